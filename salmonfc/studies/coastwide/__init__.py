"""The coastwide benchmark: how well salmon can be forecast, and what calibrates the forecast.

``python -m salmonfc.studies.coastwide`` backtests every stock and stores the scores. The names here
read those scores, or set a model of your own beside them.
"""

from salmonfc.studies.coastwide.corrections import past_corrections
from salmonfc.studies.coastwide.neighbours import correlation_by_distance, correlation_with
from salmonfc.studies.coastwide.stored import ensemble_forecasts
from salmonfc.studies.coastwide.summaries import (
    ALASKA,
    against_agencies,
    combining,
    expected_errors,
    rate_too_high,
    rates_with_limits,
    rivals,
    score_model,
    scores,
    stated_risk,
    sums_of_stocks,
    value_of_data,
)

__all__ = [
    "ALASKA",
    "against_agencies",
    "combining",
    "correlation_by_distance",
    "correlation_with",
    "ensemble_forecasts",
    "expected_errors",
    "past_corrections",
    "rate_too_high",
    "rates_with_limits",
    "rivals",
    "score_model",
    "scores",
    "stated_risk",
    "sums_of_stocks",
    "value_of_data",
]
