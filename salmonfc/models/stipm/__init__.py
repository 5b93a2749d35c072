"""The spatiotemporal integrated population model (ST-IPM) of DeFilippo et al. (2021)."""
