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

from salmonfc.arrays import Floats
from salmonfc.files import DATA_DIR
from salmonfc.forecasting.intervals import Ensemble, Spread
from salmonfc.forecasting.signals import Signals
from salmonfc.formats import CALIBRATION

__all__ = ["Calibration", "shipped_calibration"]

STORED = DATA_DIR / "calibration.json"

_FALLBACK = (
    "The coastwide calibration was left out, because {}. "
    "The interval comes from this stock's own errors."
)


class Vintage(NamedTuple):
    """The surprise is ``signals @ centre + scale * z``, where ``log(scale) = signals @ size``.

    Attributes:
        shape: Of *z*, which is half of a Student-t on each side of its median: that median, then
            the mean distance and degrees of freedom below it, then those above it.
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
        """Each year takes its own vintage, or the last. Where none applies, ``plain`` stands."""
        first, last = min(self.vintages), max(self.vintages)
        vintage = np.clip(plain.years, first, last)
        used = (self.vintages[year] for year in vintage.tolist())
        centre, size, shape = map(np.array, zip(*used, strict=True))
        middle, below, below_df, above, above_df = shape.T

        familiar = signals.weight_of(self.models)
        scale = np.exp(np.sum(signals.for_size() * size, axis=1))
        # Nothing was learnt about the part of the forecast that comes from other models.
        shift = familiar * (np.sum(signals.for_centre(self.models) * centre, 1) + scale * middle)

        obstacles = {
            f"it begins with the forecasts of {first}": plain.years < first,
            "most of the weight is on models that it was not learnt with": familiar < 0.5,
            **{
                f"it was not learnt on stocks with {trait}": years
                for trait, years in signals.unlike_the_coast.items()
            },
        }
        applies = ~np.any(list(obstacles.values()), axis=0)
        reason = next((text for text, years in obstacles.items() if years[-1]), "")

        def either(size: Floats, df: Floats, otherwise: Spread) -> Spread:
            return Spread(*np.where(applies, [scale * size, df], otherwise))

        return replace(
            plain,
            centre=np.where(applies, plain.centre * np.exp(shift), plain.centre),
            below=either(below, below_df, plain.below),
            above=either(above, above_df, plain.above),
            vintage=np.where(applies, vintage, 0),
            fallback=reason and _FALLBACK.format(reason),
        )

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
