"""Backtests, scores and the statistics of forecast error."""
