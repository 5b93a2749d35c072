"""From a track record of forecasts to a bias, a distribution and a buffer.

The work is done on tidy records; nothing here opens a file.
"""
