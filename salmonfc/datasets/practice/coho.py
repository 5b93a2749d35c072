"""An imaginary coho monitoring programme, for the ST-IPM's simulator to fill with counts."""

import numpy as np
import pandas as pd

FIRST_YEAR, LAST_YEAR = 2000, 2019

# Name, latitude, longitude, km of habitat, first year of smolt trapping, and the origin of tags.
# The first takes the name of the chapters' worked example; the others are invented.
_STOCKS = (
    ("Willapa Bay", 46.7, -124.1, 2000.0, None, "hatchery"),
    ("Alder Creek", 47.0, -124.1, 900.0, 2000, "wild"),
    ("Bracken River", 47.5, -124.4, 350.0, 2000, None),
    ("Cedar Fork", 47.9, -124.6, 500.0, None, None),
    ("Dogwood Creek", 48.2, -123.6, 60.0, None, "hatchery"),
    ("Eagle River", 48.4, -122.5, 1000.0, 2003, "hatchery"),
    ("Fern Creek", 48.0, -122.3, 250.0, None, None),
    ("Gravel River", 47.6, -122.8, 100.0, None, "wild"),
    ("Heron Creek", 47.3, -122.5, 40.0, None, None),
    ("Iris River", 47.1, -122.8, 150.0, 2002, "wild"),
)
_TAGS_RELEASED = {"hatchery": 80_000.0, "wild": 20_000.0}


def monitoring_design(last_year: int = LAST_YEAR) -> pd.DataFrame:
    """A joined table in which a count is 1 where it would be made, and NaN where it would not."""
    years = np.arange(FIRST_YEAR, last_year + 1)
    stocks = []
    for name, latitude, longitude, habitat_km, trapped_from, tags in _STOCKS:
        released = np.where(years < last_year, _TAGS_RELEASED[tags] if tags else np.nan, np.nan)
        counts = {
            "spawners": 1.0,
            "catch": 1.0,
            "smolts": np.where(years >= (trapped_from or np.inf), 1.0, np.nan),
            "tags_released": released,
            "tags_recovered": np.sign(released),
        }
        site = {"latitude": latitude, "longitude": longitude, "habitat_km": habitat_km}
        columns = {"stock": name, "year": years, **counts, **site}
        stocks.append(pd.DataFrame(columns).assign(hatchery_tags=tags == "hatchery"))
    return pd.concat(stocks).sort_values(["stock", "year"], ignore_index=True)
