"""Forecasters, by family. Each turns a ``History`` into a ``Forecast``, or says why it cannot.

They leave the arithmetic to ``estimation``, and never read files, print or plot.
"""
