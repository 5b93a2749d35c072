"""Sums and means of earlier years, in which recent ones count for more. Rows are years."""

import numpy as np

from salmonfc.arrays import Floats


def earlier_sums(values: Floats, discount: float) -> tuple[Floats, Floats]:
    """For each row, the weighted sum of the known values above it, and the sum of their weights.

    The row just above has a weight of 1, and each further one has ``discount`` times the last's.
    """
    known = np.isfinite(values)
    ago = np.subtract.outer(np.arange(len(values)), np.arange(len(values)))
    weights = np.where(ago > 0, discount ** np.maximum(ago - 1, 0), 0.0)
    return weights @ np.where(known, values, 0.0), weights @ known


def earlier_mean(
    values: Floats, discount: float, usual: Floats | float = 0, worth: float = 0
) -> Floats:
    """The discounted mean of the rows above, with ``usual`` counting as ``worth`` more rows."""
    sums, count = earlier_sums(values, discount)
    return (sums + worth * usual) / np.where(count + worth > 0, count + worth, np.nan)
