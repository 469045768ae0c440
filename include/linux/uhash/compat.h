/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Every difference between supported kernels and machines. Stable kernels backport
 * interfaces, so test for the feature and never for the version.
 */
#ifndef _LINUX_UHASH_COMPAT_H
#define _LINUX_UHASH_COMPAT_H

#if __has_include(<linux/unaligned.h>)
#include <linux/unaligned.h>
#else
#include <asm/unaligned.h>
#endif

/* Whether a 64 by 64 bit product is cheap. UML has the instruction, but not the option. */
#if defined(__SIZEOF_INT128__) && (defined(CONFIG_ARCH_SUPPORTS_INT128) || defined(__x86_64__))
#define __UHASH_WIDE_MULTIPLY	1
#else
#define __UHASH_WIDE_MULTIPLY	0
#endif

#endif /* _LINUX_UHASH_COMPAT_H */
