# SPDX-License-Identifier: GPL-2.0
# A migration does not tell an entry's new bucket when the entry expires.
s/uhash_bucket_expect(&to, place.slot->expires);/;/
