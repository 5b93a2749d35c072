"""One module for each paper or chapter: its stocks, years and models, and its comparison.

These may read the public data and our stored results, but never a user's file.
"""
