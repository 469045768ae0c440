# SPDX-License-Identifier: GPL-2.0
# A walk trusts the next table beyond the buckets that have moved.
s/limit = min(limit, last_hash(&b));/limit = last_hash(\&b);/
