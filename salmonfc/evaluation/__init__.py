"""Backtests, scores and the statistics of forecast error.

These take tidy frames. The only files that they touch are a backtest's saved fits.
"""
