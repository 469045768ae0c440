# SPDX-License-Identifier: GPL-2.0
# A lookup follows the links of a node that may have left the tree.
s/while (rb && !__uhash_seq_changed(&b->bucket->seq, b->seq)) {/while (rb) {/
