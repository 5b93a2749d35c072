"""Ocean conditions off central California, from NOAA's California Current assessment."""

from collections.abc import Iterable

import pandas as pd

from salmonfc.datasets.practice import practice_mode
from salmonfc.datasets.practice.ocean import simulate_ocean
from salmonfc.datasets.registry import fetch
from salmonfc.errors import InputError

__all__ = ["LOCAL_SERIES", "ocean_covariates"]

SPRING_TRANSITION = "spring transition"
LOCAL_SERIES = ("sea level", "upwelling", SPRING_TRANSITION, "temperature", "northward wind")
SEASONS = {"spring": (3, 4, 5), "summer": (6, 7, 8), "fall": (9, 10, 11)}

_FILES = {
    "sea level": ("SL2", "sea_level"),
    "upwelling": ("UI2", "upwelling_index"),
    SPRING_TRANSITION: ("STI", "sti"),
    "temperature": ("SST2", "SST"),
    "northward wind": ("VWND2", "vwnd"),
    "PDO": ("PDO", "PDO"),
    "NPGO": ("NPGO", "NPGO"),
}
_FIRST_YEAR, _LATITUDE = 1981, 39
# One month cannot stand for a season: the seasonal cycle would pass for an anomaly.
_FEWEST_MONTHS = 2


def ocean_covariates(series: Iterable[str] = LOCAL_SERIES) -> pd.DataFrame:
    """Seasonal means from 1981, as ``year, name, value``, with names like "fall sea level".

    The seasons are March–May, June–August and September–November. One with fewer than two
    months of data has no row.

    Args:
        series: Any of "sea level" (mm, San Francisco), "upwelling" (Bakun's index at 39°N),
            "spring transition" (day of the year at 39°N; one value a year), "temperature" (°C)
            and "northward wind" (m/s), both at buoy 46014, and the basin-wide "PDO" and "NPGO".
    """
    wanted = list(dict.fromkeys([series] if isinstance(series, str) else series))
    if not wanted or not set(wanted) <= set(_FILES):
        raise InputError(f"Choose ocean series from {list(_FILES)}, not {wanted}.")
    columns: dict[str, pd.Series] = {}
    for name in wanted:
        periods = [""] if name == SPRING_TRANSITION else list(SEASONS)
        wide = simulate_ocean(name, periods) if practice_mode() else _read(name)
        columns |= {f"{period} {name}".strip(): wide[period] for period in periods}
    recent = pd.DataFrame(columns).sort_index().loc[_FIRST_YEAR:].rename_axis("year")
    tidy = recent.reset_index().melt("year", var_name="name").dropna()
    return tidy.astype({"year": "int64"}).reset_index(drop=True)


def _read(name: str) -> dict[str, pd.Series]:
    code, column = _FILES[name]
    source = pd.read_csv(fetch(f"noaa-iea/ecoidx/data-raw/cciea_OC_{code}_raw.csv"))
    dates = pd.to_datetime(source["time"]).dt
    values = source[column].set_axis(dates.year)
    if name == SPRING_TRANSITION:
        return {"": values[(source["latitude"] == _LATITUDE).to_numpy()]}
    means = {}
    for season, months in SEASONS.items():
        by_year = values[dates.month.isin(months).to_numpy()].groupby(level=0)
        means[season] = by_year.mean().where(by_year.count() >= _FEWEST_MONTHS)
    return means
