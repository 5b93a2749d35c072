"""Columns of cells to tidy salmon tables. Nothing here forecasts, prints or plots.

``stocks._read`` runs the stages for a table of abundance in turn: ``shapes``, ``layouts`` (what
each column is), ``counts``, ``row_years`` (brood or return), ``extras``, ``totals`` and ``checks``.
"""
