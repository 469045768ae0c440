/* SPDX-License-Identifier: GPL-2.0 */
/* What all tables have in common: keys and options. */
#ifndef _LINUX_UHASH_TABLE_H
#define _LINUX_UHASH_TABLE_H

#include <linux/bitops.h>
#include <linux/compiler.h>
#include <linux/err.h>
#include <linux/stddef.h>
#include <linux/string.h>
#include <linux/types.h>
#include <linux/uhash/private/compat.h>

/* The longest name of a table, without its NUL. */
#define UHASH_NAME_MAX	63

/**
 * enum uhash_flags - Flags for &struct uhash_opts.
 * @UHASH_F_ACCOUNT: Charge all of the table's memory, whenever it is allocated,
 *	to the memory cgroup of the task that created the table.
 * @UHASH_F_NUMA_NODE: Prefer memory from &uhash_opts.numa_node.
 * @UHASH_F_HIDE_KEYS: Leave the keys out of debugfs. Set it if they hold
 *	secrets or kernel addresses.
 * @UHASH_F_SIPHASH: Cache and dictionary only: use SipHash from the start.
 * @UHASH_F_FKS: Perfect table, map and index only: use the FKS layout.
 * @UHASH_F_ON_DEMAND: Sampler only: allocate room for keys as they come.
 * @UHASH_F_ACCOUNT_CALLER: Prefix table only: charge each build to the memory cgroup
 *	of the task that asks for it. Not with %UHASH_F_ACCOUNT.
 * @UHASH_F_EVICT: Cache only: at the cap, evict an entry rather than refuse the new one.
 */
enum uhash_flags {
	UHASH_F_ACCOUNT		= 1 << 0,
	UHASH_F_NUMA_NODE	= 1 << 1,
	UHASH_F_HIDE_KEYS	= 1 << 2,
	UHASH_F_SIPHASH		= 1 << 3,
	UHASH_F_FKS		= 1 << 4,
	UHASH_F_ON_DEMAND	= 1 << 5,
	UHASH_F_ACCOUNT_CALLER	= 1 << 6,
	UHASH_F_EVICT		= 1 << 7,
};

/**
 * struct uhash_opts - Options of a new table. Zero means the default.
 * @flags: A set of &enum uhash_flags.
 * @numa_node: The node for %UHASH_F_NUMA_NODE.
 * @size_hint: Start with room for this many entries, and keep it.
 * @max_entries: Refuse entries beyond this many with -E2BIG, or see %UHASH_F_EVICT.
 *
 * A table refuses an option that does not apply to it with -EINVAL.
 */
struct uhash_opts {
	u32 flags;
	int numa_node;
	u32 size_hint;
	u32 max_entries;
};

/**
 * struct uhash_key - A key's bytes. Keys are equal when all bytes are.
 * @data: The first byte. May be NULL if @len is 0.
 * @len: The number of bytes.
 */
struct uhash_key {
	const void *data;
	u32 len;
};

/**
 * struct uhash_duplicate - The positions of two equal keys in an array.
 * @first: The earlier one.
 * @second: The later one.
 */
struct uhash_duplicate {
	u32 first;
	u32 second;
};

/**
 * enum uhash_probing - The slots that a flat table tries for a key, in step i.
 * @UHASH_PROBE_LINEAR: h + i. The most probes, but the fewest cache lines.
 * @UHASH_PROBE_QUADRATIC: h + (i + i^2) / 2.
 * @UHASH_PROBE_DOUBLE: h + i * h2, for a second, odd hash value h2.
 */
enum uhash_probing {
	UHASH_PROBE_LINEAR,
	UHASH_PROBE_QUADRATIC,
	UHASH_PROBE_DOUBLE,
};

/**
 * struct uhash_params - What a table knows at compile time.
 * @key_offset: Offset of a fixed-size key in the object.
 * @key_len: Size of a fixed-size key; 0 with @get_key.
 * @get_key: Returns a variable-length key. It is called in any context, under
 *	the table's locks, and must do nothing else.
 * @link_offset: With @multi, offset of the object's &struct uhash_dict_link.
 * @multi: Dictionary only: allow several objects under one key.
 * @entry_size: Cache, flat table and perfect map only: the size of an entry.
 * @probing: Flat table only: the probe sequence.
 * @gather_key: Dictionary only: puts the object's key together in @key_len zeroed
 *	bytes, at most %UHASH_DICT_MAX_GATHER. It is called as @get_key is.
 *
 * The ``DEFINE_UHASH_*`` macros fill this in. To use the generic layer directly,
 * pass the same static const instance to every call on a table: its values
 * specialise the inline code. Other tables ignore the flat table's members, so
 * one instance can serve both.
 */
struct uhash_params {
	u32 key_offset;
	u32 key_len;
	struct uhash_key (*get_key)(const void *obj);
	u32 link_offset;
	bool multi;
	u32 entry_size;
	enum uhash_probing probing;
	void (*gather_key)(const void *obj, void *key);
};

static __always_inline struct uhash_key
__uhash_key_of(const struct uhash_params *params, const void *obj)
{
	if (params->get_key)
		return params->get_key(obj);
	return (struct uhash_key){ obj + params->key_offset, params->key_len };
}

/* Element @i of an array of fixed-size keys, or of struct uhash_key. */
static __always_inline struct uhash_key
__uhash_key_at(const struct uhash_params *params, const void *keys, size_t i)
{
	if (params->get_key)
		return ((const struct uhash_key *)keys)[i];
	return (struct uhash_key){ keys + i * params->key_len, params->key_len };
}

/* Whether word @i is equal; the last word of a key overlaps the one before. */
static __always_inline bool __uhash_same(const void *a, const void *b, u32 len, u32 i)
{
	u32 at = 8 * i + 8 <= len ? 8 * i : len - 8;

	return 8 * i >= len ||
	       likely(get_unaligned((const u64 *)(a + at)) == get_unaligned((const u64 *)(b + at)));
}

/* Compares keys inline. memcmp() is a call, and on several architectures a loop over bytes. */
static __always_inline bool __uhash_equal(const void *a, const void *b, u32 len)
{
	u32 i;

	if (len < 4)
		return !len || !memcmp(a, b, len);
	if (len < 8)
		return get_unaligned_le32(a) == get_unaligned_le32(b) &&
		       get_unaligned_le32(a + len - 4) == get_unaligned_le32(b + len - 4);
	if (__builtin_constant_p(len) && len <= 64)
		return __uhash_same(a, b, len, 0) && __uhash_same(a, b, len, 1) &&
		       __uhash_same(a, b, len, 2) && __uhash_same(a, b, len, 3) &&
		       __uhash_same(a, b, len, 4) && __uhash_same(a, b, len, 5) &&
		       __uhash_same(a, b, len, 6) && __uhash_same(a, b, len, 7);
	for (i = 0; i < len - 8; i += 8)
		if (!__uhash_same(a + i, b + i, 8, 0))
			return false;
	return __uhash_same(a + len - 8, b + len - 8, 8, 0);
}

static __always_inline bool
__uhash_has_key(const struct uhash_params *params, const void *obj, struct uhash_key key)
{
	struct uhash_key own = __uhash_key_of(params, obj);

	return own.len == key.len && __uhash_equal(own.data, key.data, key.len);
}

#define __UHASH_BYTE_ONES	0x0101010101010101ULL

/* The byte of a hash that a bucket keeps for each slot. It is never 0, which marks a free one. */
static __always_inline u32 __uhash_tag(u32 hash)
{
	return (u8)hash + !(u8)hash;
}

/* Tells the compiler that @obj is not NULL, so that it drops the caller's test after a hit. */
static __always_inline void *__uhash_not_null(void *obj)
{
	if (!obj)
		__builtin_unreachable();
	return obj;
}

/* @size times the number of the first byte in @match, which has only bytes' top bits set. */
static __always_inline size_t __uhash_byte_offset(u64 match, size_t size)
{
	/* __ffs64() returns an int on some kernels, which costs an instruction to widen. */
	size_t bit = BITS_PER_LONG == 64 ? __ffs(match) : __ffs64(match);

	return size % 8 ? bit / 8 * size : (bit - 7) * (size / 8);
}

/* The lookups that a batch overlaps: about as many cache misses as a core can wait for. */
#define __UHASH_BATCH	32

/* The last pass of a batch: clears the candidates that do not have their key. */
static __always_inline u32 __uhash_verify_batch(const struct uhash_params *params, const void *keys,
						u32 from, u32 n, void **objs)
{
	u32 i, found = 0;

	for (i = 0; i < n; i++) {
		if (objs[i] &&
		    __uhash_has_key(params, objs[i], __uhash_key_at(params, keys, from + i)))
			found++;
		else
			objs[i] = NULL;
	}
	return found;
}

/* Turns the result of a get_or_insert into that of an insert. */
static __always_inline int __uhash_insert_result(const void *old)
{
	if (likely(!old))
		return 0;
	return IS_ERR(old) ? PTR_ERR(old) : -EEXIST;
}

#endif /* _LINUX_UHASH_TABLE_H */
