/* SPDX-License-Identifier: GPL-2.0 */
/* Takes out two costs that UML adds to SMP code, so that this is measured as it runs on x86. */

/* UML makes every barrier, acquire and release a fence. These are what x86 itself needs. */
#define __smp_mb()			asm volatile("lock; addl $0,-4(%%rsp)" ::: "memory", "cc")
#define __smp_rmb()			barrier()
#define __smp_wmb()			barrier()
#define __smp_mb__before_atomic()	barrier()
#define __smp_mb__after_atomic()	barrier()
#define __smp_store_release(p, v)	({ barrier(); WRITE_ONCE(*(p), v); })
#define __smp_load_acquire(p)		({ __auto_type __loaded = READ_ONCE(*(p)); \
					   barrier(); __loaded; })

/*
 * UML makes a system call whenever interrupts go off or on, to hold back other CPUs' signals.
 * The guest has one CPU. These keep the functions' declarations, and drop the calls.
 */
#define __only_declare_void(function)	function(void)
#define __only_declare_(function)	((void)0)
#define os_local_ipi_disable(args)	__only_declare_##args(os_local_ipi_disable)
#define os_local_ipi_enable(args)	__only_declare_##args(os_local_ipi_enable)
