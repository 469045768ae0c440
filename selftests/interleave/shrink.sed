# SPDX-License-Identifier: GPL-2.0
# Makes overflow lines, trees, equal tags, forks, floods and credit common in a table of forty.
s/^\(#define __UHASH_LINE_SLOTS\s\).*/\1 2/
s/^\(#define __UHASH_META_TAG_ONES\s\).*/\1 0x01010000ULL/
s/return (u8)hash + !(u8)hash;/return 1 + (u8)hash % 3;/
s/^\(#define UHASH_DICT_MIN_BITS\s\).*/\1 1/
s/^\(#define UHASH_DICT_MAX_LOAD\s\).*/\1 4/
s/^\(#define UHASH_DICT_FORK_LINES\s\).*/\1 3/
s/^\(#define UHASH_DICT_FORK_BITS\s\).*/\1 3/
s/^\(#define UHASH_FLOOD_MARGIN\s\).*/\1 6/
s/^\(#define UHASH_DICT_CPU_LINES\s\).*/\1 2/
s/^\(#define SHRINK_MAX_CHAIN\s\).*/\1 5/
s/^\(#define TRIM_SLACK\s\).*/\1 1/
s/^\(#define MIN_BUCKETS\s\).*/\1 4/
s/^\(#define MIN_BATCH\s\).*/\1 1/
s/^\(#define MAX_BATCH\s\).*/\1 2/
s/^\(#define BUCKETS_PER_CREDIT\s\).*/\1 2/
s/^\(#define __UHASH_BUCKET_SLOTS\s\).*/\1 3/
s/^\(#define UHASH_CACHE_LOAD\s\).*/\1 3/
s/^\(#define REFILTER_NODES\s\).*/\1 2/
s/^\(#define NEIGHBOURS\s\).*/\1 2/
s/^\(#define TICK\s\).*/\1 (HZ \/ 16)/
