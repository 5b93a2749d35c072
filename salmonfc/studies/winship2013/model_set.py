"""The paper's data, years and models (its Table 2)."""

from typing import Literal, NamedTuple

from salmonfc.datasets.ocean import ocean_covariates
from salmonfc.datasets.sacramento import STOCK, sacramento_dataset
from salmonfc.history import Dataset, History
from salmonfc.models.base import Forecaster
from salmonfc.models.jack_index.autocorrelated import AutocorrelatedJacks
from salmonfc.models.jack_index.latent import LatentCovariates
from salmonfc.models.jack_index.selection import SelectedCovariates
from salmonfc.models.jack_index.simple import JackPowerLaw, JackRatio, MeanIndex
from salmonfc.models.jack_index.trend import JackTrend

Validation = Literal["leave-one-out", "one-ahead"]

VINTAGE = 2013
YEARS: dict[Validation, range] = {
    "leave-one-out": range(1983, VINTAGE),
    "one-ahead": range(1995, VINTAGE),
}
LATER_YEARS = range(VINTAGE, 2023)
FIRST_LOG_MODEL = 6

# How a model's variables are chosen.
NO_CHOICE, INSIDE, AVERAGED, ALL_DATA = "none", "inside", "averaged", "all data"

LARGEST_SEARCHES = {
    5: SelectedCovariates("ratio", 6),
    11: SelectedCovariates("log", 6),
    12: SelectedCovariates("additive", 5),
}
_MOST_COMPONENTS = 6


class Variant(NamedTuple):
    """A row of the paper's tables. ``variables`` counts last year's jacks."""

    number: int
    variables: int
    selection: str
    model: Forecaster


def study_data() -> Dataset:
    """The index and jacks as they stood in 2013, with the 13 local ocean covariates."""
    return sacramento_dataset(VINTAGE, ocean_covariates())


def whole_record(data: Dataset) -> History:
    """All of the paper's years at once."""
    return data.known_before(VINTAGE)[STOCK]


def variants(record: History) -> list[Variant]:
    """Every model, size and way of choosing variables. "all data" chooses them on ``record``."""
    found = [
        Variant(1, 0, NO_CHOICE, MeanIndex()),
        Variant(2, 1, NO_CHOICE, JackRatio()),
        Variant(3, 2, NO_CHOICE, JackRatio(lags=2)),
        Variant(4, 2, NO_CHOICE, JackTrend()),
        Variant(6, 0, NO_CHOICE, MeanIndex(log=True)),
        Variant(7, 1, NO_CHOICE, JackPowerLaw()),
        Variant(8, 1, NO_CHOICE, AutocorrelatedJacks()),
        Variant(9, 2, NO_CHOICE, JackPowerLaw(lags=2)),
        Variant(10, 2, NO_CHOICE, JackTrend(log=True)),
    ]
    for number, largest in LARGEST_SEARCHES.items():
        for size in range(1, largest.variables + 1):
            best = SelectedCovariates(largest.form, size)
            found += [
                Variant(number, size, INSIDE, best),
                Variant(number, size, AVERAGED, SelectedCovariates(best.form, size, averaged=True)),
                Variant(number, size, ALL_DATA, best.fixed_on(record)),
            ]
    sizes = range(1, _MOST_COMPONENTS + 1)
    found += [Variant(13, size, NO_CHOICE, LatentCovariates(size)) for size in sizes]
    return sorted(found, key=lambda variant: variant.number)
