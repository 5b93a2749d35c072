"""Building, rerunning and teaching from the book.

These work on the chapters as files, and know nothing of what they compute.
"""
