"""Figures in one style. Each function takes tidy frames, and most take an optional Axes.

They draw what they are given, and write no files.
"""
