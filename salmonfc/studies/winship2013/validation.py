"""Every model's forecasts: in the paper's two cross-validations, and in the years since."""

from collections.abc import Sequence
from functools import cache

import pandas as pd

from salmonfc.datasets.ocean import ocean_covariates
from salmonfc.datasets.practice import practice_mode
from salmonfc.datasets.sacramento import STOCK, sacramento_dataset
from salmonfc.evaluation.backtest import backtest
from salmonfc.history import Dataset
from salmonfc.models.jack_index.selection import SelectedCovariates
from salmonfc.studies.winship2013.model_set import (
    LARGEST_SEARCHES,
    LATER_YEARS,
    YEARS,
    Validation,
    Variant,
    study_data,
    variants,
    whole_record,
)

KEYS = ["validation", "model", "number", "variables", "selection"]


def cross_validation() -> pd.DataFrame:
    """Leave-one-out predictions of 1983–2012, and one-year-ahead forecasts of 1995–2012.

    The columns are the backtest's, with ``validation`` and the model's ``number``, count of
    ``variables`` and ``selection``: "none", "inside" the validation, "averaged" or on "all data".
    As in the paper, the forecast is the ``mean``, and Model 8 is run only one year ahead.
    """
    return _cross_validation(practice_mode()).copy()


@cache
def _cross_validation(_practice: bool) -> pd.DataFrame:
    data = study_data()
    everything = variants(whole_record(data))
    sets: dict[Validation, list[Variant]] = {
        "leave-one-out": [variant for variant in everything if variant.number != 8],
        "one-ahead": everything,
    }
    runs = [run_variants(chosen, data, YEARS[kind], kind) for kind, chosen in sets.items()]
    return pd.concat(runs, ignore_index=True)


def later_forecasts() -> pd.DataFrame:
    """One-year-ahead forecasts of 2013–2022, with the columns of :func:`cross_validation`.

    Here "all data" keeps the variables that were best up to 2012, so it is a true forecast too.
    Where a model's inputs have run out, ``skipped`` says so.
    """
    frozen = variants(whole_record(study_data()))
    data = sacramento_dataset(covariates=ocean_covariates())
    return run_variants(frozen, data, LATER_YEARS, "one-ahead")


def run_variants(
    chosen: Sequence[Variant], data: Dataset, years: range, validation: Validation
) -> pd.DataFrame:
    """Backtest some variants, and label the rows with ``KEYS``."""
    models = [variant.model for variant in chosen]
    labels = pd.DataFrame(chosen).assign(model=[m.name for m in models], validation=validation)
    forecasts = backtest(models, data, years, validation=validation, levels=(0.1, 0.9))
    columns = ["year", "mean", "median", "q10", "q90", "observed", "skipped", "chosen"]
    return labels.merge(forecasts, on="model").reindex(columns=KEYS + columns)


def importance_by_year(variables: int = 4) -> pd.DataFrame:
    """Relative variable importance in Models 5, 11 and 12, in each fold of both validations.

    The columns are ``validation, number, year, name, importance``, where ``year`` is the one
    left out or forecast.
    """
    data = study_data()
    views = {"leave-one-out": data.leaving_out, "one-ahead": data.known_before}
    rows = []
    for validation, years in YEARS.items():
        for year in years:
            history = views[validation](year)[STOCK]
            for number, largest in LARGEST_SEARCHES.items():
                importance = SelectedCovariates(largest.form, variables).importance(history)
                rows += [(validation, number, year, *item) for item in importance.items()]
    return pd.DataFrame(rows, columns=["validation", "number", "year", "name", "importance"])
