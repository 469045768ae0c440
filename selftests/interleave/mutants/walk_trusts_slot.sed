# SPDX-License-Identifier: GPL-2.0
# A walk takes the object in a slot without checking that the slot still has its tag.
s/return unlikely((__uhash_line_meta(head) ^ tags) & bits);/return false;/
