"""The ST-IPM's data as arrays with a row for each year and a column for each stock."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from salmonfc.arrays import Floats, Integers
from salmonfc.errors import CannotForecastError
from salmonfc.history import History

__all__ = ["Observations", "distances_km"]

KINDS = ("spawners", "catch", "smolts", "tags_released", "tags_recovered")
SITE_FACTS = ("latitude", "longitude", "habitat_km", "hatchery_tags")
FEWEST_STOCKS, FEWEST_YEARS = 3, 5


@dataclass(frozen=True, eq=False)
class Observations:
    """Counts for ``years``, which end the year before the forecast. NaN is "not observed".

    Smolts and tags carry the year in which the fish went to sea.
    """

    stocks: tuple[str, ...]
    years: Integers
    spawners: Floats
    catch: Floats
    smolts: Floats
    tags_released: Floats
    tags_recovered: Floats
    habitat_km: Floats
    hatchery_tags: NDArray[np.bool_]
    distance_km: Floats

    @classmethod
    def from_histories(cls, histories: Mapping[str, History]) -> Observations:
        """Gather the tables named in ``KINDS`` and the sites' ``SITE_FACTS``.

        A lognormal cannot give zero, so a count of no spawners, catch or smolts is left out.
        """
        known = list(histories.values())
        if len(known) < FEWEST_STOCKS:
            raise CannotForecastError(f"the ST-IPM needs at least {FEWEST_STOCKS} stocks")
        for history in known:
            lacking = [fact for fact in SITE_FACTS if fact not in history.site]
            if lacking:
                raise CannotForecastError(f"no {lacking[0]} for {history.stock}")
        first = min(
            (history[kind].first_year for history in known for kind in KINDS if kind in history),
            default=known[0].year,
        )
        years = np.arange(first, known[0].year)
        counts = {kind: _by_year_and_stock(known, kind, years) for kind in KINDS}
        for kind in ("spawners", "catch", "smolts", "tags_released"):
            counts[kind][counts[kind] <= 0] = np.nan
        untagged = np.isnan(counts["tags_released"] + counts["tags_recovered"])
        for kind in ("tags_released", "tags_recovered"):
            counts[kind] = np.where(untagged, np.nan, counts[kind].round())
        complete = np.isfinite(counts["spawners"] + counts["catch"])
        if complete.any(axis=1).sum() < FEWEST_YEARS:
            raise CannotForecastError(f"fewer than {FEWEST_YEARS} years of spawners and catch")
        if untagged.all() and np.isnan(counts["smolts"]).all():
            raise CannotForecastError("no smolt counts or tags, so marine survival is unknown")
        sites = {fact: np.array([history.site[fact] for history in known]) for fact in SITE_FACTS}
        return cls(
            tuple(histories),
            years,
            habitat_km=sites["habitat_km"].astype(float),
            hatchery_tags=sites["hatchery_tags"].astype(bool),
            distance_km=distances_km(sites["latitude"], sites["longitude"]),
            **counts,
        )


def _by_year_and_stock(known: list[History], kind: str, years: Integers) -> Floats:
    unobserved = np.full(len(years), np.nan)
    return np.column_stack([h[kind].at(years) if kind in h else unobserved for h in known])


def distances_km(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    """Straight-line distances between all pairs of places, on the UTM zone at their centre."""
    degrees_east = np.asarray(longitude, dtype=float)
    meridian = np.floor(degrees_east.mean() / 6) * 6 + 3
    north, east = np.radians(np.asarray(latitude, dtype=float)), np.radians(degrees_east - meridian)
    # Krüger's series for the WGS 84 ellipsoid; two terms are good to a few centimetres.
    n = 1 / (2 * 298.257223563 - 1)
    radius = 0.9996 * 6378.137 / (1 + n) * (1 + n**2 / 4)
    eccentricity = 2 * np.sqrt(n) / (1 + n)
    conformal = np.sinh(
        np.arctanh(np.sin(north)) - eccentricity * np.arctanh(eccentricity * np.sin(north))
    )
    sphere = np.arctan2(conformal, np.cos(east)) + 1j * np.arctanh(
        np.sin(east) / np.hypot(1, conformal)
    )
    first, second = n / 2 - 2 * n**2 / 3, 13 * n**2 / 48
    place = radius * (sphere + first * np.sin(2 * sphere) + second * np.sin(4 * sphere))
    return np.abs(place[:, None] - place)
