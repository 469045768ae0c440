# SPDX-License-Identifier: GPL-2.0
#
# Prints the cases passed, failed and skipped in the runner's output. A test that
# fails, times out or falls short of its plan without a failing case counts as
# one failure, as does each of the "tests" that never reports, or a bad "status".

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
