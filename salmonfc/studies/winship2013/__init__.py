"""Winship et al. (2013): thirteen ways to forecast the Sacramento Index, cross-validated."""

from salmonfc.studies.winship2013.model_set import study_data
from salmonfc.studies.winship2013.noise import noise_experiment
from salmonfc.studies.winship2013.reproduction import ERRATA, ledger, published_performance
from salmonfc.studies.winship2013.scores import FEATURED, against_model_8, featured, performance
from salmonfc.studies.winship2013.validation import (
    cross_validation,
    importance_by_year,
    later_forecasts,
)

__all__ = [
    "ERRATA",
    "FEATURED",
    "against_model_8",
    "cross_validation",
    "featured",
    "importance_by_year",
    "later_forecasts",
    "ledger",
    "noise_experiment",
    "performance",
    "published_performance",
    "study_data",
]
