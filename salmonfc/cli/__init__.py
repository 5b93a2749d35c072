"""The command line: it turns flags into calls, and results into text. It computes nothing.

Imports are put off until a command runs, so that ``--help`` is quick.
"""
