"""The coastwide benchmark: how well salmon can be forecast, and what calibrates the forecast."""
