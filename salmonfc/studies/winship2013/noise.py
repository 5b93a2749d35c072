"""What choosing variables on all the data does when there is nothing to find."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from salmonfc.datasets.sacramento import sacramento_dataset
from salmonfc.errors import InputError
from salmonfc.evaluation.metrics import rmse
from salmonfc.history import Dataset
from salmonfc.models.jack_index.selection import SelectedCovariates
from salmonfc.studies.winship2013.model_set import (
    ALL_DATA,
    INSIDE,
    VINTAGE,
    YEARS,
    Variant,
    whole_record,
)
from salmonfc.studies.winship2013.validation import run_variants


def noise_experiment(
    covariates: int = 22,
    variables: Iterable[int] = range(1, 7),
    replicates: int = 20,
    seed: int = 1,
) -> pd.DataFrame:
    """Score Model 11 by leave-one-out when its candidates are independent random numbers.

    The index and last year's jacks are the study's own. The older jacks are not on offer, so no
    choice can truly improve on one variable.

    Returns:
        ``rmse`` and ``log_rmse`` for each ``replicate``, number of ``variables`` and
        ``selection``: "inside" the validation, or on "all data".
    """
    if covariates < 1 or replicates < 1:
        raise InputError("The experiment needs at least one covariate and one replicate.")
    names = tuple(f"noise {number}" for number in range(1, covariates + 1))
    models = [SelectedCovariates("log", size, candidates=names) for size in variables]
    record, years = sacramento_dataset(VINTAGE), YEARS["leave-one-out"]
    cells = pd.MultiIndex.from_product(
        [record.stocks, range(years.start - 1, VINTAGE), names], names=["stock", "year", "name"]
    ).to_frame(index=False)
    rng = np.random.default_rng(seed)
    rows = []
    for replicate in range(1, replicates + 1):
        noise = cells.assign(value=rng.standard_normal(len(cells)))
        data = Dataset({**record.tables, "covariates": noise})
        for selection in (INSIDE, ALL_DATA):
            chosen = [
                Variant(
                    11,
                    model.variables,
                    selection,
                    model if selection == INSIDE else model.fixed_on(whole_record(data)),
                )
                for model in models
            ]
            forecasts = run_variants(chosen, data, years, "leave-one-out")
            for size, fold in forecasts.groupby("variables"):
                mean, median, observed = fold[["mean", "median", "observed"]].to_numpy().T
                scores = rmse(mean, observed), rmse(np.log(median), np.log(observed))
                rows.append((replicate, size, selection, *scores))
    return pd.DataFrame(rows, columns=["replicate", "variables", "selection", "rmse", "log_rmse"])
