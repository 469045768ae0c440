# SPDX-License-Identifier: GPL-2.0
# A lookup trusts a miss in a bucket that was changing.
s/found = __uhash_seq_changed(&b.bucket->seq, b.seq) ? -EAGAIN : 0;/found = 0;/
