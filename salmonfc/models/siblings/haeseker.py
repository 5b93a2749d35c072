"""Kept until its importers have switched to ``hybrid``."""

from salmonfc.models.siblings.hybrid import Sibling, sibling_forecast, sibling_pairs

__all__ = ["Sibling", "sibling_forecast", "sibling_pairs"]
