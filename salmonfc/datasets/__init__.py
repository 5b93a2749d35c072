"""The public data: a pinned registry, a reader for each source, and simulated stand-ins.

This is the only package that downloads. It knows no forecasting workflow.
"""
