"""Haeseker et al. (2008): eleven models across the sockeye and chum of the North Pacific."""
