"""Xu et al. (2024): 37 models for 18 stocks of Fraser River sockeye."""

from salmonfc.studies.xu2024.refit import MODELS, refits

__all__ = ["MODELS", "refits"]
