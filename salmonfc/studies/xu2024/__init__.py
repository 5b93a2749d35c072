"""Xu et al. (2024): 37 models for 18 stocks of Fraser River sockeye."""

from salmonfc.studies.xu2024.hindsight import with_later_broods
from salmonfc.studies.xu2024.look_ahead import brood_effects, look_ahead_test
from salmonfc.studies.xu2024.refit import BIOLOGICAL, MODELS, NAIVE, dataset, plain_name, refits
from salmonfc.studies.xu2024.reproduction import ERRATA, ledger, table_s2
from salmonfc.studies.xu2024.stored import (
    FAMILIES,
    performance,
    relative_mae,
    relative_mae_limits,
    side_by_side,
    stored_forecasts,
    with_official,
)

__all__ = [
    "BIOLOGICAL",
    "ERRATA",
    "FAMILIES",
    "MODELS",
    "NAIVE",
    "brood_effects",
    "dataset",
    "ledger",
    "look_ahead_test",
    "performance",
    "plain_name",
    "refits",
    "relative_mae",
    "relative_mae_limits",
    "side_by_side",
    "stored_forecasts",
    "table_s2",
    "with_later_broods",
    "with_official",
]
