"""Adjust an ensemble's centre, spread and shape by what the whole coast's earlier errors taught.

The parameters are in ``data/calibration.json``, a set for each year. That year's *vintage* was
learnt from the years before it, by ``python -m salmonfc.studies.coastwide``.
"""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from salmonfc.arrays import Floats
from salmonfc.files import DATA_DIR
from salmonfc.forecasting.intervals import Ensemble, Spread
from salmonfc.forecasting.signals import CONTEXTS, PREDICTOR_WORDS, Signals
from salmonfc.formats import CALIBRATION

__all__ = ["Calibration", "shipped_calibration"]

STORED = DATA_DIR / "calibration.json"

_DISAGREEMENT = "when the models disagreed as they do here"
LEFT_OUT = (
    "The coastwide calibration was left out, because {}. "
    "The interval comes from this stock's own errors."
)


class Vintage(NamedTuple):
    """One year's coefficients, in a regression of the error on what was known beforehand::

        log(run / uncalibrated median) = X @ centre + scale * z,    log(scale) = W @ size

    X is ``Signals.for_centre``, such as the stock's last error. W is ``Signals.for_size``, such as
    the usual size of its errors. *z* is a two-piece Student-t, so the two tails may differ.

    Attributes:
        centre: The coefficients of X.
        size: The coefficients of W.
        shape: Five numbers that describe *z*: (1) its median; below that, (2) its mean absolute
            deviation and (3) its degrees of freedom; (4, 5) the same two above it.
    """

    centre: Floats
    size: Floats
    shape: Floats


@dataclass(frozen=True, eq=False)
class Calibration:
    """Vintages by year, with no year missing, and the models that they have coefficients for."""

    models: tuple[str, ...]
    vintages: Mapping[int, Vintage]

    def apply(self, plain: Ensemble, signals: Signals) -> Ensemble:
        """Calibrate each year of the ``plain``, or uncalibrated, ensemble by that year's vintage.

        A year after the last vintage uses the last. A year that cannot be calibrated is left as it
        is, and its ``vintage`` is 0.
        """
        vintage_years = np.clip(plain.years, min(self.vintages), max(self.vintages))
        used = [self.vintages[year] for year in vintage_years.tolist()]
        centre_coefficients = np.array([vintage.centre for vintage in used])
        scale_coefficients = np.array([vintage.size for vintage in used])
        z_median, below, below_df, above, above_df = np.array([vintage.shape for vintage in used]).T

        scale = np.exp(np.sum(signals.for_size() * scale_coefficients, axis=1))
        expected_error = np.sum(signals.for_centre(self.models) * centre_coefficients, axis=1)
        # Nothing was learnt about other models, such as a user's own, so their share is not moved.
        known_weight = signals.weight_of(self.models)
        shift = known_weight * (expected_error + scale * z_median)

        applies, fallback = np.ones(len(plain.years), dtype=bool), ""
        for reason, is_blocked in self._obstacles(plain, signals, known_weight).items():
            applies &= ~is_blocked
            if is_blocked[-1] and not fallback:  # the user is told of the newest year alone
                fallback = LEFT_OUT.format(reason)

        def side(deviation: Floats, df: Floats, uncalibrated: Spread) -> Spread:
            size = np.where(applies, scale * deviation, uncalibrated.size)
            return Spread(size, np.where(applies, df, uncalibrated.df))

        return replace(
            plain,
            centre=np.where(applies, plain.centre * np.exp(shift), plain.centre),
            below=side(below, below_df, plain.below),
            above=side(above, above_df, plain.above),
            vintage=np.where(applies, vintage_years, 0),
            fallback=fallback,
        )

    def reason(self, signals: Signals, vintage_year: int, shift: float) -> str:
        """Where most of the last year's ``shift`` comes from, in words."""
        vintage = self.vintages[vintage_year]
        terms = signals.for_centre(self.models)[-1] * vintage.centre
        # Each predictor comes once for each context, and the models' distances come last.
        by_predictor = terms.reshape(CONTEXTS, -1).sum(axis=0)
        conditions = [*PREDICTOR_WORDS, *[_DISAGREEMENT] * len(self.models)]
        parts = pd.Series(by_predictor).groupby(conditions).sum()
        parts[PREDICTOR_WORDS[0]] += shift - parts.sum()
        side, condition = ("above", parts.idxmax()) if shift > 0 else ("below", parts.idxmin())
        return f"mainly because other stocks' runs came in {side} their weighted means {condition}"

    def _obstacles(
        self, plain: Ensemble, signals: Signals, known_weight: Floats
    ) -> dict[str, NDArray[np.bool_]]:
        """Each reason not to calibrate, and whether it holds in each year."""
        first = min(self.vintages)
        obstacles = {
            f"it begins with the forecasts of {first}": plain.years < first,
            "most of the weight is on models that it was not learnt with": known_weight < 0.5,
        }
        for trait, has_trait in signals.unlike_the_coast.items():
            obstacles[f"it was not learnt on stocks with {trait}"] = has_trait
        return obstacles

    def to_json(self) -> str:
        """A line for each vintage."""
        lines = (
            f'"{year}":' + _compact({name: v.tolist() for name, v in vintage._asdict().items()})
            for year, vintage in self.vintages.items()
        )
        head = f'"format_version":{CALIBRATION.version},"models":{_compact(self.models)}'
        return "{" + head + ',"vintages":{\n' + ",\n".join(lines) + "\n}}\n"

    @classmethod
    def from_json(cls, text: str) -> Calibration:
        stored = CALIBRATION.from_json(text, "The stored text", "models", "vintages")
        vintages = {
            int(year): Vintage(**{name: np.array(values) for name, values in parts.items()})
            for year, parts in stored["vintages"].items()
        }
        return cls(tuple(stored["models"]), vintages)


@cache
def shipped_calibration() -> Calibration:
    """The calibration that ``salmonfc forecast`` uses."""
    return Calibration.from_json(STORED.read_text(encoding="utf-8"))


def _compact(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"))
