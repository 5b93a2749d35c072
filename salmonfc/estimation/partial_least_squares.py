"""Partial least squares regression on one response, with centred and scaled predictors.

The tests hold it to scikit-learn's, and ``benchmarks/estimation.py`` measures the gain.
"""

import numpy as np

from salmonfc.arrays import Floats
from salmonfc.errors import CannotForecastError

_EXHAUSTED = 1e-10


def partial_least_squares(predictors: Floats, response: Floats, components: int) -> Floats:
    """Fitted values, then predictions for the rows of ``predictors`` beyond those of ``response``.

    Each component is the weighted sum of predictors that covaries most with the response, once the
    earlier components have been taken out of both. Only the fitted rows set the scaling.
    """
    rows = len(response)
    if rows < components + 2:
        raise CannotForecastError(f"needs {components + 2} years of data, and has {rows}")
    varying = predictors[:, np.ptp(predictors[:rows], axis=0) > 0]
    left = (varying - varying[:rows].mean(axis=0)) / varying[:rows].std(axis=0)
    centred = response - response.mean()
    fitted = np.full(len(predictors), response.mean())
    for found in range(components):
        direction = left[:rows].T @ centred
        if np.linalg.norm(direction) <= _EXHAUSTED * np.linalg.norm(centred):
            raise CannotForecastError(f"the predictors hold only {found} components")
        scores = left @ direction
        projection = scores[:rows] / (scores[:rows] @ scores[:rows])
        fitted += scores * (projection @ centred)
        left = left - np.outer(scores, projection @ left[:rows])
    return fitted
