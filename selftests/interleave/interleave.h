/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The concurrent tables' own sources on coroutines, which a seeded scheduler switches at
 * any access to shared memory. Memory is sequentially consistent here, so this
 * proves the order of the steps and not the barriers between them.
 */
#ifndef _UHASH_INTERLEAVE_H
#define _UHASH_INTERLEAVE_H

#define MAX_TASKS	12

/* main.c */
void fail(const char *what, int line) __attribute__((__noreturn__));
#define EXPECT(cond)	({ if (!(cond)) fail(#cond, __LINE__); })

/* Counts a rare event if it has @happened. Each one that is named must happen in a long run. */
void saw(const char *event, bool happened);

/* scheduler.c; the caller of sched_reset() is task 0 */
void sched_reset(u64 seed);
/* A task with a higher @weight gets more turns. */
void sched_spawn(void (*fn)(void), u32 weight);
u32 sched_running(void);
/* Runs @fn without switching. */
void sched_atomically(void (*fn)(void));
u64 draw(void);
u32 below(u32 bound);

/* memory.c */
extern u32 fail_one_in;	/* of the library's allocations; 0 for none */
extern u64 failed_allocations;
void memory_reset(void);
void *memory_alloc(size_t size);
void memory_check(const volatile void *p);
/* A word for each allocation, which outlives it. */
u32 *memory_note(const void *p);
size_t memory_in_use(void);

/* deferred.c */
void worker_task(void);
/* Waits for all callbacks and work, and ends the worker. */
void deferred_drain(void);

/* One run of a model. */
void run_cache_model(void);
void run_dict_model(void);

#endif /* _UHASH_INTERLEAVE_H */
