# SPDX-License-Identifier: GPL-2.0
# An update leaves a spare line with a CPU whose lines have been collected for good.
s/cpu->closed = true;/;/
