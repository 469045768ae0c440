# SPDX-License-Identifier: GPL-2.0
# An entry is moved from the tree to a slot without waiting for its holder.
s/struct uhash_place place = uhash_node_place(rb);/& uhash_seq_restore(\&place.slot->seq);/
