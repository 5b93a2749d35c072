"""Models 5, 11 and 12: jacks, with the covariates that AICc prefers among all subsets."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from salmonfc.errors import CannotForecastError, InputError
from salmonfc.estimation.distributions import Distribution
from salmonfc.estimation.splines import spline_bend
from salmonfc.estimation.subsets import fit_subsets
from salmonfc.history import History, once_per_history
from salmonfc.models.base import Forecast, StockForecaster
from salmonfc.models.jack_index.covariates import OLDER_JACKS, covariate_matrix
from salmonfc.models.jack_index.sample import jack_sample
from salmonfc.models.jack_index.scales import LogScale, RatioScale, one_fit

__all__ = ["OLDER_JACKS", "SelectedCovariates"]

MODEL_NUMBERS = {"ratio": 5, "log": 11, "additive": 12}


class _Search(NamedTuple):
    best: Distribution
    averaged: Distribution
    chosen: tuple[str, ...]
    importance: dict[str, float]


@dataclass(frozen=True)
class SelectedCovariates(StockForecaster):
    r"""Last year's jacks and the other variables that AICc prefers, chosen afresh each year.

    * **Model 5**: :math:`N_y = (\beta_1 + \sum_k \gamma_k X_{k,y-1})\, J_{y-1} + \varepsilon_y`
    * **Model 11** adds :math:`\sum_k \gamma_k X_{k,y-1}` to Model 7.
    * **Model 12** adds :math:`\sum_k s_k(X_{k,y-1})`, each a penalised spline of at most two
      degrees of freedom.

    The number of ``variables`` is printed after the name, in brackets.

    Args:
        form: "ratio" is Model 5, "log" is Model 11, and "additive" is Model 12.
        variables: How many the model has, counting last year's jacks.
        averaged: Average every subset's forecast by Akaike weight, in place of taking the best.
        candidates: The variables on offer. The default is every covariate and ``OLDER_JACKS``,
            the jacks of two years before.

    :Result: A lognormal distribution, or for Model 5 a normal one. Its details name the variables
        ``chosen``.
    :Needs: Totals, jacks and covariates
    :Source: :cite:t:`winship2013`
    :Chapter: :doc:`/chapters/05_sacramento_index`
    """

    form: Literal["ratio", "log", "additive"] = "log"
    variables: int = 3
    averaged: bool = False
    candidates: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        if self.form not in MODEL_NUMBERS:
            raise InputError(f"form must be one of {list(MODEL_NUMBERS)}, not {self.form!r}.")
        if self.variables < 1:
            raise InputError("variables counts last year's jacks, so it must be at least 1.")
        if self.candidates is None:
            return
        if not isinstance(self.candidates, tuple):
            raise InputError('Give candidates as a tuple, such as ("fall sea level",).')
        if len(set(self.candidates)) < self.variables - 1:
            raise InputError(f"{self.variables} variables need {self.variables - 1} candidates.")

    @property
    def name(self) -> str:
        fixed = self.candidates is not None and len(self.candidates) == self.variables - 1
        treatment = ", fixed" if fixed else ", averaged" if self.averaged else ""
        return f"Model {MODEL_NUMBERS[self.form]} ({self.variables}{treatment})"

    def forecast(self, history: History) -> Forecast:
        search = self._search(history)
        total = search.averaged if self.averaged else search.best
        return Forecast(total, details={"chosen": ", ".join(search.chosen)})

    def fixed_on(self, history: History) -> "SelectedCovariates":
        """The model that always uses the variables that are best in ``history``.

        Its score is honest only for years that ``history`` does not hold.
        """
        return replace(self, averaged=False, candidates=self._search(history).chosen)

    def importance(self, history: History) -> dict[str, float]:
        """Each candidate's relative importance: the Akaike weight of the subsets that hold it."""
        return dict(self._search(history).importance)

    def _search(self, history: History) -> _Search:
        size = self.variables - 1
        return _search(history, self.form, size, self.candidates if size else ())


@once_per_history
def _search(history: History, form: str, size: int, offered: tuple[str, ...] | None) -> _Search:
    older = offered is None or OLDER_JACKS in offered
    wanted = None if offered is None else [name for name in offered if name != OLDER_JACKS]
    sample = jack_sample(history, lags=2 if older else 1)
    names, values = covariate_matrix(history, sample, wanted)
    if wanted and len(names) + older < size:
        lacking = ", ".join(name for name in wanted if name not in names)
        raise CannotForecastError(f"too little data on {lacking}")

    scale = RatioScale(sample) if form == "ratio" else LogScale(sample)
    design = scale.design
    base, older_jacks = np.hsplit(design, [design.shape[1] - older])
    terms, bends = np.column_stack([older_jacks, scale.effect(values)]), None
    if form == "additive" and size:
        curves = [spline_bend(column, column[:-1]) for column in values.T]
        bends = np.column_stack([np.zeros_like(older_jacks), *curves])
    fits = fit_subsets(base, terms, scale.response, size, bends)
    if older:
        names = [OLDER_JACKS, *names]
    return _Search(
        one_fit(scale, fits, fits.best),
        scale.distribution(fits.predictions[:, 0], fits.variance, fits.weights),
        tuple(names[position] for position in fits.subsets[fits.best]),
        dict(zip(names, fits.importance(len(names)).tolist(), strict=True)),
    )
