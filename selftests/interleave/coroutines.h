/* SPDX-License-Identifier: GPL-2.0 */
/* In place of the shim's threads.h: RCU, mutexes and preemption, on coroutines. */

/* Checks that @p is not freed, and may switch to another task. */
void sched_access(const volatile void *p);
/* Does switch. Whatever waits calls this in a loop. */
void sched_wait(void);
u32 sched_current(void);
void msleep(unsigned int ms);

#define shim_access(p)		sched_access(p)
#define shim_spin(spins)	((void)(spins), sched_wait())
#define shim_thread_number()	sched_current()
#define nr_cpu_ids		2U
#undef data_race
#define data_race(x)		({ sched_access(NULL); (x); })

struct rcu_head {
	struct rcu_head *next;
	void (*fn)(struct rcu_head *rcu);
};

void rcu_read_lock(void);
void rcu_read_unlock(void);
void call_rcu(struct rcu_head *rcu, void (*fn)(struct rcu_head *rcu));
void synchronize_rcu(void);

struct mutex {
	bool held;
};

#define DEFINE_MUTEX(name)	struct mutex name
#define mutex_init(m)		((m)->held = false)
#define mutex_destroy(m)

void mutex_lock(struct mutex *mutex);
void mutex_unlock(struct mutex *mutex);
