/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Every difference between supported kernels. Stable kernels backport
 * interfaces, so test for the feature and never for the version.
 */
#ifndef _LINUX_UHASH_COMPAT_H
#define _LINUX_UHASH_COMPAT_H

#if __has_include(<linux/unaligned.h>)
#include <linux/unaligned.h>
#else
#include <asm/unaligned.h>
#endif

#endif /* _LINUX_UHASH_COMPAT_H */
