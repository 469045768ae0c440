# SPDX-License-Identifier: GPL-2.0
# A cursor does not go after the entries that a reseed took from under it.
s/^\tif (!cursor->skipped)$/\tif (true)/
