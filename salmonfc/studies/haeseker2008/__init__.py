"""Haeseker et al. (2008): eleven models across the sockeye and chum of the North Pacific."""

from salmonfc.studies.haeseker2008.conclusions import claims
from salmonfc.studies.haeseker2008.forecasts import (
    MODELS,
    STOCK_RECRUIT,
    dataset,
    models,
    retrospective,
)
from salmonfc.studies.haeseker2008.reproduction import ERRATA, ledger, published_errors
from salmonfc.studies.haeseker2008.results import (
    best_models,
    compared,
    error_correlations,
    first_places,
    mean_ranks,
    overall_errors,
    stock_list,
    stock_scores,
    switching_test,
)

__all__ = [
    "ERRATA",
    "MODELS",
    "STOCK_RECRUIT",
    "best_models",
    "claims",
    "compared",
    "dataset",
    "error_correlations",
    "first_places",
    "ledger",
    "mean_ranks",
    "models",
    "overall_errors",
    "published_errors",
    "retrospective",
    "stock_list",
    "stock_scores",
    "switching_test",
]
