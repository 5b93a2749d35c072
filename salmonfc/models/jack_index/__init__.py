"""Forecasts of an abundance index from the jacks of earlier years (Winship et al. 2013)."""
