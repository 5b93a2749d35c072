"""A model's fit, laid open so that it can be plotted and checked. Counts are in fish."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from salmonfc.arrays import Floats, Integers
from salmonfc.estimation.regression import fit_line


@dataclass(frozen=True, eq=False)
class ModelFit:
    """One equation, as it was fitted for one forecast.

    Attributes:
        part: What is forecast, such as "age 4".
        response: The left side of the equation, or nothing if the model has no regression.
        coefficients: Each term's coefficient. "level" and "intercept" multiply nothing.
        years: The year of each point, which is a brood year if ``by_brood``.
        fitted: What the equation gives in those years.
        due: The forecast. There is one for each brood that is due, if ``by_brood``.
        predictor: The name of the main predictor, if there is one.
        x, due_x: Its values in ``years``, and for each of ``due``.
        parameters: Estimates that are not coefficients, such as an autocorrelation.
        due_year: The year of the run that is forecast.
    """

    part: str
    response: str
    coefficients: Mapping[str, float]
    years: Integers
    observed: Floats
    fitted: Floats
    due: Floats
    predictor: str = ""
    x: Floats = field(default_factory=lambda: np.empty(0))
    due_x: Floats = field(default_factory=lambda: np.empty(0))
    parameters: Mapping[str, float | str] = field(default_factory=dict)
    by_brood: bool = False
    due_year: int = 0

    @property
    def residuals(self) -> Floats:
        """log(observed / fitted), or NaN where either is zero."""
        are_fish = (self.observed > 0) & (self.fitted > 0)
        return np.log(
            np.where(are_fish, self.observed, np.nan) / np.where(are_fish, self.fitted, 1)
        )


def sibling_fit(
    part: str,
    coefficients: Mapping[str, float],
    years: Integers,
    younger: Floats,
    observed: Floats,
    fitted: Floats,
    in_logs: bool = True,
) -> ModelFit:
    """A regression on the younger siblings. ``younger`` and ``fitted`` end with the year due."""
    response = f"log({part})" if in_logs else part
    return ModelFit(
        part,
        response,
        coefficients,
        years,
        observed,
        fitted[:-1],
        fitted[-1:],
        "younger siblings",
        younger[:-1],
        younger[-1:],
    )


def log_line_fit(part: str, years: Integers, younger: Floats, observed: Floats) -> ModelFit:
    """The straight line through the logs. ``younger`` ends with the year due."""
    line = fit_line(np.log(younger[:-1]), np.log(observed))
    coefficients = {"intercept": line.at(0), "log(younger siblings)": line.slope}
    fitted = np.exp(line.at(0) + line.slope * np.log(younger))
    return sibling_fit(part, coefficients, years, younger, observed, fitted)
