"""Figures in one style. Each function takes tidy frames."""
