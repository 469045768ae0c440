# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Paths and helpers for the scripts that build and test uhash. Those scripts keep stdout for
# results and report progress on stderr, so that the output of "make -s" can be piped. $RIG
# is this directory.

set -euo pipefail

RIG=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
TOP=${RIG%/tools/vm}
BUILD=$TOP/build
CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/uhash
PATH=$PATH:/usr/sbin:/sbin
export TOP BUILD CACHE

# The builds started here are not sub-makes of the caller's make, and must not
# inherit its variables.
unset MAKEFLAGS MFLAGS MAKELEVEL MAKEOVERRIDES ARCH KDIR DESTDIR

say()
{
	echo "uhash: $*" >&2
}

die()
{
	say "$@"
	exit 1
}

as_root()
{
	if [ "$(id -u)" = 0 ]; then
		"$@"
	elif command -v sudo >/dev/null; then
		sudo "$@"
	else
		die "need root or sudo to run: $*"
	fi
}

# step DESCRIPTION COMMAND...
# Runs a long command quietly, with a line of progress every 20 seconds. Prints its warnings,
# and if it fails, prints its errors and dies.
step()
{
	local what=$1 log pid ticker status=0 start=$SECONDS

	shift
	log=$(mktemp)
	say "$what"
	"$@" >"$log" 2>&1 </dev/null &
	pid=$!
	while sleep 20; do
		say "  $((SECONDS - start)) s: $(tail -n 1 "$log" | cut -c 1-60)"
	done >/dev/null &
	ticker=$!
	# Background jobs ignore Ctrl-C, so the trap has to end them.
	trap 'kill_tree "$pid" "$ticker"; exit 130' INT TERM
	wait "$pid" || status=$?
	trap - INT TERM
	kill_tree "$ticker"
	if [ "$status" != 0 ]; then
		grep -m 20 -E 'error:|ERROR:' "$log" >&2 || tail -n 40 "$log" >&2
		die "$what: failed; the whole log is in $log"
	fi
	grep -E -A 4 'warning:|WARNING:' "$log" >&2 || true
	rm -f "$log"
}

kill_tree()
{
	local pid children

	for pid; do
		read -ra children < <(pgrep -d ' ' -P "$pid" 2>/dev/null) || true
		kill "$pid" 2>/dev/null || true
		kill_tree "${children[@]}"
	done
}
