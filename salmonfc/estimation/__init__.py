"""Arrays in, estimates out: regression, the Kalman filter, ARMA, splines and distributions.

Nothing here knows about salmon, tables or files.
"""
