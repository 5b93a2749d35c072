"""Satterthwaite and Shelton (2023): bias, buffers, and their effect on Sacramento fall Chinook."""

from salmonfc.studies.satterthwaite2023.analyses import (
    BUFFER_SCENARIOS,
    SCENARIOS,
    buffer_scores,
    buffered_records,
    common_period,
    forecast_records,
    multipliers,
    retrospective,
    sacramento_fishery_model,
    sacramento_records,
    sacramento_seasons,
)
from salmonfc.studies.satterthwaite2023.comparison import ERRATA, beside_published, ledger

__all__ = [
    "BUFFER_SCENARIOS",
    "ERRATA",
    "SCENARIOS",
    "beside_published",
    "buffer_scores",
    "buffered_records",
    "common_period",
    "forecast_records",
    "ledger",
    "multipliers",
    "retrospective",
    "sacramento_fishery_model",
    "sacramento_records",
    "sacramento_seasons",
]
