# SPDX-License-Identifier: GPL-2.0
# A lookup believes a mismatch although the object has left its slot and come back.
s/if (!params->multi || __uhash_dict_stayed(params, obj, seq))/if (true || seq)/
