# SPDX-License-Identifier: GPL-2.0
# A migration clears the tags of the entries that it moves.
s/b->closed = true;/b->closed = false;/
