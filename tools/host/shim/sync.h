/* SPDX-License-Identifier: GPL-2.0 */
/* Barriers, atomics, spinlocks and RCU pointers. There are no interrupts. */

/* Called before each access that another thread may race with. */
#ifndef shim_access
#ifdef CONFIG_FAULT_INJECTION
#define shim_access(p)		((void)shim_steps++)
#else
#define shim_access(p)		((void)0)
#endif
#endif

/* This thread's accesses so far, and the most that any has made with interrupts off. */
extern __thread u64 shim_steps;
extern u64 shim_longest_section;

#define __shim_at(p)		({ __auto_type shim_p = (p); shim_access(shim_p); shim_p; })

#define READ_ONCE(x)		(*(const volatile typeof(x) *)__shim_at(&(x)))
#define WRITE_ONCE(x, v)	({ typeof(x) once = (v); \
				   *(volatile typeof(x) *)__shim_at(&(x)) = once; })
#define smp_load_acquire(p)	__atomic_load_n(__shim_at(p), __ATOMIC_ACQUIRE)
#define smp_store_release(p, v)	({ typeof(*(p)) released = (v); \
				   __atomic_store_n(__shim_at(p), released, __ATOMIC_RELEASE); })
#define smp_mb()		__atomic_thread_fence(__ATOMIC_SEQ_CST)
#define smp_rmb()		__atomic_thread_fence(__ATOMIC_ACQUIRE)
#define smp_wmb()		__atomic_thread_fence(__ATOMIC_RELEASE)
#define smp_mb__after_atomic()	barrier()

typedef struct {
	int counter;
} atomic_t;

#define atomic_read(a)		READ_ONCE((a)->counter)
#define atomic_set(a, v)	WRITE_ONCE((a)->counter, v)
#define atomic_read_acquire(a)	smp_load_acquire(&(a)->counter)
#define __shim_add(a, n)	__atomic_add_fetch(__shim_at(&(a)->counter), n, __ATOMIC_SEQ_CST)
#define atomic_inc_return(a)	__shim_add(a, 1)
#define atomic_dec_return(a)	__shim_add(a, -1)
#define atomic_inc(a)		((void)atomic_inc_return(a))
#define atomic_dec(a)		((void)atomic_dec_return(a))
#define atomic_add(n, a)	((void)__shim_add(a, n))
#define atomic_sub(n, a)	((void)__shim_add(a, -(n)))
#define atomic_dec_and_test(a)	(!atomic_dec_return(a))
#define atomic_xchg(a, v)	__atomic_exchange_n(__shim_at(&(a)->counter), v, __ATOMIC_SEQ_CST)
#define atomic_dec_return_relaxed	atomic_dec_return
#define atomic_fetch_inc_release	atomic_inc
#define atomic_try_cmpxchg_relaxed(a, old, new) \
	__atomic_compare_exchange_n(__shim_at(&(a)->counter), old, new, false, __ATOMIC_RELAXED, \
				    __ATOMIC_RELAXED)

#define atomic_try_cmpxchg(a, old, new) \
	__atomic_compare_exchange_n(__shim_at(&(a)->counter), old, new, false, __ATOMIC_SEQ_CST, \
				    __ATOMIC_RELAXED)
#define atomic_set_release(a, v)	smp_store_release(&(a)->counter, v)
#define atomic_or(n, a)		__atomic_or_fetch(__shim_at(&(a)->counter), n, __ATOMIC_SEQ_CST)
#define atomic_andnot(n, a)	__atomic_and_fetch(__shim_at(&(a)->counter), ~(n), __ATOMIC_SEQ_CST)
#define xchg(p, v)		({ __atomic_exchange_n(__shim_at(p), v, __ATOMIC_SEQ_CST); })
#define cmpxchg(p, old, new)	__sync_val_compare_and_swap(__shim_at(p), old, new)

typedef struct {
	long counter;
} atomic_long_t;

#define atomic_long_inc		atomic_inc
#define atomic_long_read	atomic_read

#ifndef shim_spin
/* A holder can be preempted here, so a waiter soon gives way. */
#define shim_spin(spins)	((spins) % 1024 || sched_yield())
#endif

#define atomic_cond_read_acquire(a, condition) ({				\
	u32 spins = 0;								\
	int VAL;								\
										\
	while (VAL = atomic_read_acquire(a), !(condition))			\
		(void)shim_spin(++spins);					\
	VAL;									\
})

static inline void bit_spin_lock(int bit, unsigned long *word)
{
	u32 spins = 0;

	while (test_and_set_bit(bit, __shim_at(word)))
		while (test_bit(bit, word))
			(void)shim_spin(++spins);
}

static inline void __bit_spin_unlock(int bit, unsigned long *word)
{
	smp_store_release(word, READ_ONCE(*word) & ~BIT(bit));
}

typedef struct {
	unsigned long word;
} raw_spinlock_t, spinlock_t;

#define DEFINE_RAW_SPINLOCK(name)		raw_spinlock_t name
#define raw_spin_lock_init(lock)		((lock)->word = 0)
#define raw_spin_lock(lock)			bit_spin_lock(0, &(lock)->word)
#define raw_spin_unlock(lock)			__bit_spin_unlock(0, &(lock)->word)
#define raw_spin_lock_irqsave(lock, flags)	(local_irq_save(flags), raw_spin_lock(lock))
#define raw_spin_unlock_irqrestore(lock, flags)	(raw_spin_unlock(lock), local_irq_restore(flags))
#define spin_lock_init				raw_spin_lock_init
#define spin_lock_irqsave			raw_spin_lock_irqsave
#define spin_unlock_irqrestore			raw_spin_unlock_irqrestore
/* What the library needs of these is that they hold off a grace period. */
#define local_bh_disable			rcu_read_lock
#define local_bh_enable				rcu_read_unlock
#define preempt_disable				rcu_read_lock
#define preempt_enable				rcu_read_unlock
#define irqs_disabled()				false
#define in_nmi()				false
#define in_task()				true

#ifdef CONFIG_FAULT_INJECTION
#define local_irq_save(flags)			((flags) = shim_steps)
#define local_irq_restore(flags)		shim_end_section(shim_steps - (flags))
#else
#define local_irq_save(flags)			((flags) = 0)
#define local_irq_restore(flags)		((void)(flags))
#endif

static inline void shim_end_section(u64 steps)
{
	if (steps > __atomic_load_n(&shim_longest_section, __ATOMIC_RELAXED))
		__atomic_store_n(&shim_longest_section, steps, __ATOMIC_RELAXED);
}

/* Threads take CPU numbers in turn, and can share one: nothing may count on having it alone. */
#define smp_processor_id()	(shim_thread_number() % nr_cpu_ids)

#ifndef shim_thread_number
#define nr_cpu_ids		4U
extern __thread u32 shim_thread;
extern u32 shim_threads;
#define shim_thread_number() \
	(shim_thread ?: (shim_thread = __atomic_add_fetch(&shim_threads, 1, __ATOMIC_RELAXED)))
#endif

typedef struct {
	unsigned int sequence;
} seqcount_t;

#define seqcount_init(s)		((s)->sequence = 0)
#define raw_write_seqcount_begin(s)	({ (s)->sequence++; smp_wmb(); })
#define raw_write_seqcount_end(s)	({ smp_wmb(); (s)->sequence++; })
#define raw_read_seqcount(s)		smp_load_acquire(&(s)->sequence)
#define read_seqcount_retry(s, start)	(smp_rmb(), READ_ONCE((s)->sequence) != (start))

struct lock_class_key {};
struct lockdep_map {};

#define SINGLE_DEPTH_NESTING	1
#define mutex_lock_nested(mutex, subclass)	mutex_lock(mutex)
#define fs_reclaim_acquire(gfp)
#define fs_reclaim_release(gfp)
#define lockdep_assert_held(lock)
#define lockdep_assert_irqs_disabled()
#define lockdep_init_map_wait(map, name, key, ...)	((void)(key))
#define lock_acquire_exclusive(...)
#define lock_release(...)
#define lock_map_acquire(map)
#define lock_map_release(map)

#undef rcu_assign_pointer
#define rcu_assign_pointer(p, v)		smp_store_release(&(p), (typeof(p))(v))
#define RCU_INIT_POINTER(p, v)			WRITE_ONCE(p, v)
#define rcu_dereference_raw(p)			__atomic_load_n(__shim_at(&(p)), __ATOMIC_CONSUME)
#undef rcu_dereference
#define rcu_dereference(p)			rcu_dereference_raw(p)
#define rcu_dereference_sched(p)		rcu_dereference_raw(p)
#define rcu_access_pointer(p)			READ_ONCE(p)
#define rcu_dereference_check(p, condition)	rcu_dereference_raw(p)
#define rcu_dereference_protected(p, condition)	(p)
