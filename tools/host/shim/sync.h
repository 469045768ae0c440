/* SPDX-License-Identifier: GPL-2.0 */
/* Barriers, atomics, locks and RCU. There are no interrupts, only threads. */

#define _LGPL_SOURCE
#define URCU_API_MAP
#include <urcu/urcu-memb.h>

#define READ_ONCE(x)		(*(const volatile typeof(x) *)&(x))
#define WRITE_ONCE(x, v)	(*(volatile typeof(x) *)&(x) = (v))
#define smp_load_acquire(p)	__atomic_load_n(p, __ATOMIC_ACQUIRE)
#define smp_store_release(p, v)	__atomic_store_n(p, v, __ATOMIC_RELEASE)
#define smp_mb()		__atomic_thread_fence(__ATOMIC_SEQ_CST)
#define smp_rmb()		__atomic_thread_fence(__ATOMIC_ACQUIRE)
#define smp_wmb()		__atomic_thread_fence(__ATOMIC_RELEASE)
#define smp_mb__after_atomic()	barrier()

typedef struct {
	int counter;
} atomic_t;

#define atomic_read(a)		READ_ONCE((a)->counter)
#define atomic_set(a, v)	WRITE_ONCE((a)->counter, v)
#define atomic_inc_return(a)	__atomic_add_fetch(&(a)->counter, 1, __ATOMIC_SEQ_CST)
#define atomic_dec_return(a)	__atomic_sub_fetch(&(a)->counter, 1, __ATOMIC_SEQ_CST)
#define atomic_inc(a)		((void)atomic_inc_return(a))
#define atomic_dec(a)		((void)atomic_dec_return(a))
#define atomic_dec_and_test(a)	(!atomic_dec_return(a))
#define atomic_try_cmpxchg_relaxed(a, old, new) \
	__atomic_compare_exchange_n(&(a)->counter, old, new, false, __ATOMIC_RELAXED, \
				    __ATOMIC_RELAXED)

/* A holder can be preempted here, so a waiter soon gives way. */
static inline void bit_spin_lock(int bit, unsigned long *word)
{
	u32 spins = 0;

	while (test_and_set_bit(bit, word))
		while (test_bit(bit, word))
			if (++spins % 1024 == 0)
				sched_yield();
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
#define irqs_disabled()				false
#define local_irq_save(flags)			((flags) = 0)
#define local_irq_restore(flags)		((void)(flags))

typedef struct {
	unsigned int sequence;
} seqcount_t;

#define seqcount_init(s)		((s)->sequence = 0)
#define raw_write_seqcount_begin(s)	({ (s)->sequence++; smp_wmb(); })
#define raw_write_seqcount_end(s)	({ smp_wmb(); (s)->sequence++; })
#define raw_read_seqcount(s)		smp_load_acquire(&(s)->sequence)
#define read_seqcount_retry(s, start)	(smp_rmb(), READ_ONCE((s)->sequence) != (start))

struct mutex {
	pthread_mutex_t posix;
};

#define DEFINE_MUTEX(name)	struct mutex name = { PTHREAD_MUTEX_INITIALIZER }
#define mutex_init(m)		pthread_mutex_init(&(m)->posix, NULL)
#define mutex_destroy(m)	pthread_mutex_destroy(&(m)->posix)
#define mutex_lock(m)		pthread_mutex_lock(&(m)->posix)
#define mutex_unlock(m)		pthread_mutex_unlock(&(m)->posix)

struct lock_class_key {};
struct lockdep_map {};

#define SINGLE_DEPTH_NESTING	1
#define lockdep_assert_held(lock)
#define lockdep_assert_irqs_disabled()
#define lockdep_register_key(key)
#define lockdep_unregister_key(key)
#define lockdep_init_map_wait(...)
#define lock_acquire_exclusive(...)
#define lock_release(...)

#undef rcu_assign_pointer
#define rcu_assign_pointer(p, v)		smp_store_release(&(p), (typeof(p))(v))
#define RCU_INIT_POINTER(p, v)			WRITE_ONCE(p, v)
#define rcu_dereference_raw(p)			__atomic_load_n(&(p), __ATOMIC_CONSUME)
#undef rcu_dereference
#define rcu_dereference(p)			rcu_dereference_raw(p)
#define rcu_access_pointer(p)			READ_ONCE(p)
#define rcu_dereference_check(p, condition)	rcu_dereference_raw(p)
#define rcu_dereference_protected(p, condition)	(p)
