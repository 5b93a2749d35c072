"""The stocks of the benchmark, each as it looks through one or more kinds of data."""

import hashlib
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from salmonfc.datasets.coastwide import coastwide_dataset, escapement_dataset
from salmonfc.datasets.fraser import fraser_dataset
from salmonfc.datasets.ocean import ocean_covariates
from salmonfc.history import Dataset
from salmonfc.inputs.age_shares import fixed_age_shares
from salmonfc.models.indicators import CovariateLag
from salmonfc.studies.satterthwaite2023 import forecast_records

# Each of these views adds a table to those before it.
TOTALS, AGES, SPAWNERS, OCEAN = LADDER = ("totals", "ages", "spawners", "ocean")
# The calibration learns nothing from these.
SHORT, ESCAPEMENT, COUNCIL, FRASER = "short record", "escapement", "Council", "Fraser"

_TABLES = ("totals", "returns", "spawners", "covariates")
_INDICES = ["summer PDO", "summer NPGO"]
_SHORT_YEARS, _SHORT_STARTS = 10, range(2003, 2014)


@dataclass(frozen=True)
class Stock:
    """One stock's data, by view.

    Attributes:
        assumed_ages: Whether its fish were given fixed shares of ages, or all the same age.
    """

    name: str
    species: str
    views: Mapping[str, Dataset]
    region: str = ""
    assumed_ages: bool = False

    @property
    def sea_entry(self) -> CovariateLag:
        """When the ocean indices act."""
        return CovariateLag(2 if self.species in ("sockeye", "coho") else 1, from_brood=True)

    @property
    def digest(self) -> str:
        """A hash of the data, to six significant figures, which is the same on any machine."""
        lag = self.sea_entry if OCEAN in self.views else None
        digest = hashlib.sha256(repr((self.name, lag)).encode())
        for view, data in self.views.items():
            for kind, table in data.year_tables[self.name].items():
                numbers = " ".join(f"{value:.6g}" for value in table.values.ravel().tolist())
                digest.update(repr((view, kind, table.first_year, table.columns, numbers)).encode())
        return digest.hexdigest()[:20]


def benchmark_stocks() -> list[Stock]:
    """The coast's stocks with ages, then those with escapements, then the agencies' own series."""
    indices = ocean_covariates(["PDO", "NPGO"])
    stocks = list(aged_stocks(coastwide_dataset(), indices[indices["name"].isin(_INDICES)]))
    escapements, fraser = escapement_dataset(), fraser_dataset()
    for site in _sites(escapements).itertuples():
        view = {ESCAPEMENT: _only(escapements, site.stock, 1)}
        stocks.append(Stock(site.stock, site.species, view, site.region))
    stocks += [Stock(name, "sockeye", {FRASER: _only(fraser, name, 3)}) for name in fraser.stocks]
    for (name, species), rows in forecast_records().groupby(["stock", "species"], sort=False):
        totals = rows[["stock", "year"]].assign(fish=rows["observed"])
        stocks.append(Stock(name, species, {COUNCIL: Dataset({"totals": totals})}))
    return stocks


def aged_stocks(coast: Dataset, indices: pd.DataFrame) -> Iterator[Stock]:
    """Each stock at every rung of the ladder, and as a short record."""
    fixed = fixed_age_shares(coast.tables["returns"])
    for site in _sites(coast).itertuples():
        name = site.stock
        whole = Dataset({**coast.select([name]).tables, "covariates": indices.assign(stock=name)})
        views = {view: _only(whole, name, count) for count, view in enumerate(LADDER, start=1)}
        # Ten years of a long record, as if counting had begun then. The starts are staggered.
        start = _SHORT_STARTS[zlib.crc32(name.encode()) % len(_SHORT_STARTS)]
        totals = whole.tables["totals"]
        late = totals[totals["year"].between(start, start + _SHORT_YEARS - 1)]
        if len(late) > 1:
            views[SHORT] = Dataset({"totals": late})
        one_age = site.species != "pink" and whole.tables["returns"]["age"].nunique() == 1
        yield Stock(name, site.species, views, site.region, one_age or name in fixed)


def _only(data: Dataset, stock: str, tables: int) -> Dataset:
    chosen = data.select([stock]).tables
    return Dataset({kind: chosen[kind] for kind in _TABLES[:tables]})


def _sites(data: Dataset) -> pd.DataFrame:
    assert data.sites is not None
    return data.sites
