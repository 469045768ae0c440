# SPDX-License-Identifier: GPL-2.0
# A lookup believes a mismatch although the object has been replaced and given a new key.
s/if (__uhash_line_match(line, match) != obj)/if (false)/
