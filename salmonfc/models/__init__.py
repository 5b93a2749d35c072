"""Forecast models. They never read files, print or plot."""
