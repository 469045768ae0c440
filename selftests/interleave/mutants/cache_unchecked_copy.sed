# SPDX-License-Identifier: GPL-2.0
# A lookup does not check that the entry stood still while it was copied.
s/if (likely(!__uhash_seq_changed(&guess.slot->seq, seq))) {/{/
