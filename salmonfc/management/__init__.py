"""From a forecast to a fishery: control rule, stock status, replay, simulation and catch advice.

Forecasts come in as numbers or quantiles. Nothing here reads a user's file, prints or plots.
"""
