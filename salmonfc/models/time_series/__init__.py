"""Time-series models, which see only the totals of earlier years."""
