"""Last year's covariates, lined up with a sample, with their gaps filled from its own years."""

from collections.abc import Sequence

import numpy as np

from salmonfc.arrays import Floats
from salmonfc.errors import CannotForecastError
from salmonfc.history import History
from salmonfc.models.jack_index.sample import Sample

OLDER_JACKS = "older jacks"
LAPSED_AFTER = 2  # years in a row without a value


def covariate_matrix(
    history: History, sample: Sample, wanted: Sequence[str] | None = None
) -> tuple[list[str], Floats]:
    """The usable covariates' names, and their values in the year before each of the sample's.

    A gap takes the mean of the training years. A series that has lapsed is dropped, and so is
    one that most training years lack.
    """
    if wanted is not None and not wanted:
        return [], np.empty((len(sample.years), 0))
    table = history["covariates"]
    present = ~np.isnan(table.values)
    if 2 * present[table.years == history.year - 1].sum() < len(table.columns):
        raise CannotForecastError("most of last year's covariates are missing")
    names = list(table.columns if wanted is None else wanted)
    values = np.column_stack([table.at(sample.years - 1, name) for name in names])
    columns = [table.columns.index(name) for name in names]
    current = present[table.years >= history.year - LAPSED_AFTER][:, columns].any(axis=0)
    usable = current & (2 * np.isnan(values[:-1]).sum(axis=0) < len(sample.index))
    values = values[:, usable]
    filled = np.where(np.isnan(values), np.nanmean(values[:-1], axis=0), values)
    return [name for name, kept in zip(names, usable, strict=True) if kept], filled
