"""Forecast your own stock: backtest the models that its data allow, combine and calibrate them.

The workflows here may read a user's table. Nothing prints or plots.
"""
