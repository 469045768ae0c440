/* SPDX-License-Identifier: GPL-2.0 */
/* Bits, bitmaps and byte order. */

#define BIT(n)			(1UL << (n))
#define BIT_ULL(n)		(1ULL << (n))
#define GENMASK(high, low)	(2 * BIT(high) - BIT(low))
#define BITS_TO_LONGS(n)	DIV_ROUND_UP(n, BITS_PER_LONG)
#define __word(n, map)		((map)[(n) / BITS_PER_LONG])
#define __mask(n)		BIT((n) % BITS_PER_LONG)

#define __ffs(x)		((unsigned long)__builtin_ctzl(x))
#define __ffs64(x)		((unsigned long)__builtin_ctzll(x))
#define hweight32(x)		__builtin_popcount(x)
#define swab32(x)		__builtin_bswap32(x)
#define is_power_of_2(x)	(__builtin_popcountll(x) == 1)
#define roundup_pow_of_two(x)	BIT(order_base_2(x))
#define ilog2(x)		(fls64(x) - 1)

static inline u64 ror64(u64 x, unsigned int n)
{
	return x >> (n & 63) | x << (-n & 63);
}

static inline int fls64(u64 x)
{
	return x ? 64 - __builtin_clzll(x) : 0;
}

static inline int order_base_2(u64 x)
{
	return x ? fls64(x - 1) : 0;
}

#define __unaligned(type, p)	(((struct { type v; } __attribute__((__packed__)) *)(p))->v)
#define get_unaligned(p)		__unaligned(typeof(*(p)), p)
#define put_unaligned(x, p)		(get_unaligned(p) = (x))
#define get_unaligned_le32(p)		le32toh(__unaligned(u32, p))
#define get_unaligned_le64(p)		le64toh(__unaligned(u64, p))
#define put_unaligned_le32(x, p)	(__unaligned(u32, p) = htole32(x))
#define put_unaligned_be32(x, p)	(__unaligned(u32, p) = htobe32(x))
#define put_unaligned_le64(x, p)	(__unaligned(u64, p) = htole64(x))

static inline bool test_bit(size_t n, const unsigned long *map)
{
	return __atomic_load_n(&__word(n, map), __ATOMIC_RELAXED) & __mask(n);
}

static inline bool test_and_set_bit(size_t n, unsigned long *map)
{
	return __atomic_fetch_or(&__word(n, map), __mask(n), __ATOMIC_SEQ_CST) & __mask(n);
}

static inline bool test_and_clear_bit(size_t n, unsigned long *map)
{
	return __atomic_fetch_and(&__word(n, map), ~__mask(n), __ATOMIC_SEQ_CST) & __mask(n);
}

#define set_bit		test_and_set_bit
#define clear_bit	test_and_clear_bit

static inline void __set_bit(size_t n, unsigned long *map)
{
	__word(n, map) |= __mask(n);
}

static inline void __clear_bit(size_t n, unsigned long *map)
{
	__word(n, map) &= ~__mask(n);
}

static inline bool __test_and_set_bit(size_t n, unsigned long *map)
{
	bool was = test_bit(n, map);

	__set_bit(n, map);
	return was;
}

static inline void bitmap_clear(unsigned long *map, size_t from, size_t count)
{
	while (count--)
		__clear_bit(from++, map);
}

static inline size_t find_next_zero_bit(const unsigned long *map, size_t size, size_t from)
{
	while (from < size && test_bit(from, map))
		from++;
	return from;
}

static inline void memset32(u32 *to, u32 value, size_t count)
{
	while (count--)
		to[count] = value;
}
