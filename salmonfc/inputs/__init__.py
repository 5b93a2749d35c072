"""Columns of cells to tidy salmon tables. Nothing here forecasts, prints or plots.

Each reader (``stocks``, ``daily``, ``records``, ``wdfw``) has its table described by ``describe``,
reads it as described, and checks the result. If it is refused, ``remedies`` tries the ways out.
"""
