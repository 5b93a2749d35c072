"""Columns of cells to tidy salmon tables. Nothing here forecasts, prints or plots.

``stocks._read`` runs the stages for a table of abundance in turn: ``shapes``, ``layouts``,
``counts``, ``row_years``, ``extras``, ``totals``, ``due_years``, ``checks`` and ``remarks``.
"""
