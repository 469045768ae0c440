/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _UHASH_MAIN_H
#define _UHASH_MAIN_H

extern struct workqueue_struct *uhash_wq;

#endif /* _UHASH_MAIN_H */
