# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh

# is_listening PID: succeeds once that uhashctl has joined the netlink group and waits for events
is_listening()
{
	awk '$2 == 16 && $4 !~ /^0*$/ { found = 1 } END { exit !found }' "/proc/$1/net/netlink" &&
		grep -q '^State:.S' "/proc/$1/status"
}

# upset DUMPS COUNTERS ARGUMENT...
# Replaces this shell with a uhashctl whose requests helpers/upset.c disturbs. DUMPS has a
# letter for each dump of the flows, and COUNTERS one for each request for the counters.
# upset.c explains the letters.
upset()
{
	export UPSET_DUMPS="$1" UPSET_COUNTERS="$2" LD_PRELOAD="$COLLECTION/upset.so"
	shift 2
	exec uhashctl "$@"
}

is_stopped()
{
	grep -q '^State:.T' "/proc/$1/status"
}
