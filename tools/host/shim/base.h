/* SPDX-License-Identifier: GPL-2.0 */
/* Types, compiler annotations, arithmetic, errors and lists. */

typedef uint8_t u8;
typedef uint16_t u16;
typedef uint32_t u32;
typedef unsigned long long u64;
typedef int32_t s32;
typedef long long s64;
typedef uint32_t __be32;
typedef unsigned int gfp_t;

#define U8_MAX		0xff
#define U16_MAX		0xffff
#define U32_MAX		0xffffffffU
#define U64_MAX		(~0ULL)
#define BITS_PER_LONG	(__SIZEOF_LONG__ * 8)
#define PAGE_SIZE	4096UL
#define ERESTARTSYS	512

#undef __always_inline
#define __always_inline		inline __attribute__((__always_inline__))
#define noinline		__attribute__((__noinline__))
#define __aligned(n)		__attribute__((__aligned__(n)))
#define __maybe_unused		__attribute__((__unused__))
#define __must_check
#define __pure			__attribute__((__pure__))
#define __printf(a, b)		__attribute__((__format__(__printf__, a, b)))
#define ____cacheline_aligned_in_smp	__aligned(64)
#define __init
#define __rcu
#define __force
#define __ro_after_init
#define __acquires(lock)
#define __releases(lock)
#define EXPORT_SYMBOL_GPL(symbol)

#define likely(x)		__builtin_expect(!!(x), 1)
#define unlikely(x)		__builtin_expect(!!(x), 0)
#define prefetchw(p)		__builtin_prefetch(p, 1)
#define barrier()		asm volatile("" ::: "memory")
#define OPTIMIZER_HIDE_VAR(x)	asm volatile("" : "+r"(x))
#define data_race(x)		({ barrier(); (x); })
#define static_assert(x, ...)	_Static_assert(x, #x)
#define BUILD_BUG_ON_ZERO(x)	((int)sizeof(struct { int:(-!!(x)); }))
#define __same_type(a, b)	__builtin_types_compatible_p(typeof(a), typeof(b))
#define typeof_member(t, m)	typeof(((t *)0)->m)
#define sizeof_field(t, m)	sizeof(((t *)0)->m)
#define offsetofend(t, m)	(offsetof(t, m) + sizeof_field(t, m))
#define container_of(p, t, m)	((t *)((char *)(p) - offsetof(t, m)))
#define ARRAY_SIZE(a)		(sizeof(a) / sizeof((a)[0]))
#define __text_of(x)		#x
/* An option that is set expands to 1, and one that is not to its own name. */
#define IS_ENABLED(option)	(sizeof(__text_of(option)) == 2)

#define min(a, b)		({ __auto_type min_a = (a); __auto_type min_b = (b); \
				   min_a < min_b ? min_a : min_b; })
#define max(a, b)		({ __auto_type max_a = (a); __auto_type max_b = (b); \
				   max_a > max_b ? max_a : max_b; })
#define min_t(t, a, b)		min((t)(a), (t)(b))
#define max_t(t, a, b)		max((t)(a), (t)(b))
#define min3(a, b, c)		({ __auto_type min_ab = min(a, b); min(min_ab, c); })
#define max3(a, b, c)		({ __auto_type max_ab = max(a, b); max(max_ab, c); })
#define clamp(x, lo, hi)	min(max(x, lo), hi)
#define clamp_t(t, x, lo, hi)	clamp((t)(x), (t)(lo), (t)(hi))
#define swap(a, b)		({ __auto_type swapped = (a); (a) = (b); (b) = swapped; })
#define DIV_ROUND_UP(n, d)	(((n) + (d) - 1) / (d))
#define roundup(n, d)		({ __auto_type rounded = (n); DIV_ROUND_UP(rounded, d) * (d); })
#define round_down(n, d)	((n) / (d) * (d))
#define ALIGN(n, d)		roundup(n, d)
#define IS_ALIGNED(n, d)	((n) % (d) == 0)
#define array_size(n, size)	((size_t)(n) * (size))
#define struct_size(p, m, n)	(sizeof(*(p)) + array_size(n, sizeof((p)->m[0])))

#define upper_32_bits(n)	((u32)((u64)(n) >> 32))
#define lower_32_bits(n)	((u32)(n))
#define hweight64(x)		__builtin_popcountll(x)
#define get_unaligned_be32(p)	be32toh(__unaligned(u32, p))
#define get_unaligned_be64(p)	be64toh(__unaligned(u64, p))

#define div_u64(n, d)			((u64)(n) / (u32)(d))
#define div64_u64(n, d)			((u64)(n) / (u64)(d))
#define div_u64_rem(n, d, rest)		({ *(rest) = (u64)(n) % (u32)(d); div_u64(n, d); })
#define div64_u64_rem(n, d, rest)	({ *(rest) = (u64)(n) % (u64)(d); div64_u64(n, d); })
#define mul_u64_u64_shr(a, b, shift)	((u64)((unsigned __int128)(a) * (b) >> (shift)))
#define mul_u64_u64_div_u64(a, b, d)	((u64)((unsigned __int128)(a) * (b) / (d)))

static inline u32 int_sqrt64(u64 n)
{
	u32 root = 0, bit;

	for (bit = 1U << 31; bit; bit /= 2)
		if ((u64)(root | bit) * (root | bit) <= n)
			root |= bit;
	return root;
}

#define ERR_PTR(err)		((void *)(long)(err))
#define PTR_ERR(p)		((long)(p))
#define IS_ERR(p)		((unsigned long)(p) >= -4095UL)

#define PTR_ERR_OR_ZERO(p)	({ void *result = (p); IS_ERR(result) ? PTR_ERR(result) : 0; })

#define WARN_ON_ONCE(x)		({ if (x) shim_bug(__FILE__, __LINE__, #x); false; })
#define pr_notice_ratelimited(...)	({ if (0) printf(__VA_ARGS__); })
#define kbasename(path)		basename(path)
#define memzero_explicit	explicit_bzero

void shim_bug(const char *file, int line, const char *what);

struct list_head {
	struct list_head *next, *prev;
};

#define LIST_HEAD(name)		struct list_head name = { &name, &name }
#define list_for_each_entry(p, head, m)						\
	for (struct list_head *at = (head)->next;				\
	     at != (head) && (p = container_of(at, typeof(*p), m), true); at = at->next)

static inline void list_add_tail(struct list_head *node, struct list_head *head)
{
	*node = (struct list_head){ head, head->prev };
	node->prev->next = node;
	head->prev = node;
}

static inline void list_del(struct list_head *node)
{
	node->prev->next = node->next;
	node->next->prev = node->prev;
}
