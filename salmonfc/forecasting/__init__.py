"""Forecast your own stock: backtest the models that the data allow, rank them and combine them."""
