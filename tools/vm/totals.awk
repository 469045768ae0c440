# SPDX-License-Identifier: GPL-2.0
#
# Prints how many cases passed, failed and were skipped in the output of kselftest's runner.
# The caller sets "tests" to the number of tests, and "status" to the runner's exit status.
#
# Some failures show in no case, and count as one each: a test that fails, times out or
# falls short of its plan, a test that never reports, and a bad status when nothing else
# failed.

/^# 1\.\.[0-9]+/	{ plan = substr($2, 4) + 0 }
/^# ok .* # SKIP/	{ cases++; skipped++; next }
/^# ok /		{ cases++; passed++ }
/^# not ok /		{ cases++; failed++; explained = 1 }

/^(not )?ok / {
	if (!explained && ($1 == "not" || !plan || cases != plan))
		failed++
	reported++
	plan = cases = explained = 0
}

END {
	if (reported < tests)
		failed += tests - reported
	if (status && !failed)
		failed++
	print passed + 0, failed + 0, skipped + 0
}
