"""Every model's backtest of every stock, from each kind of data that a forecaster might have."""

import hashlib
import zlib
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor, as_completed
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from salmonfc.datasets.coastwide import coastwide_dataset, escapement_dataset
from salmonfc.datasets.ocean import ocean_covariates
from salmonfc.evaluation.backtest import backtest
from salmonfc.files import replacing
from salmonfc.forecasting.candidates import candidate_models
from salmonfc.forecasting.panel import Panel
from salmonfc.history import Dataset
from salmonfc.models.indicators import CovariateLag

# Each of these adds a table to those before it.
TOTALS, AGES, SPAWNERS, OCEAN = LADDER = ("totals", "ages", "spawners", "ocean")
SHORT, ESCAPEMENT = "short record", "escapement"

_TABLES = ("totals", "returns", "spawners", "covariates")
_INDICES = ("summer PDO", "summer NPGO")
_SHORT_YEARS, _SHORT_STARTS = 10, range(2003, 2014)
# Any other model that can forecast from the poorer data would only repeat itself.
_USE_WHAT_THEY_CAN = ("Dynamic parents", "Dynamic sibling + parents")


@dataclass(frozen=True)
class Stock:
    """One stock, as each kind of data shows it."""

    name: str
    views: Mapping[str, Dataset]
    sea_entry: CovariateLag | None = None

    @property
    def digest(self) -> str:
        """A hash of the data, to six significant figures, which is the same on any machine."""
        digest = hashlib.sha256(repr((self.name, self.sea_entry)).encode())
        for view, data in self.views.items():
            for kind, table in data.year_tables[self.name].items():
                numbers = " ".join(f"{value:.6g}" for value in table.values.ravel().tolist())
                digest.update(repr((view, kind, table.first_year, table.columns, numbers)).encode())
        return digest.hexdigest()[:20]

    def panels(self, rows: pd.DataFrame) -> dict[str, Panel]:
        """The panel of each view, from the result of :func:`backtest_views`."""
        by_view = rows.groupby("view", sort=False)
        return {str(view): Panel.from_rows(own, self.views[str(view)]) for view, own in by_view}


def benchmark_stocks() -> Iterator[Stock]:
    """The stocks with ages, and then those with only an escapement."""
    coast, escapements = coastwide_dataset(), escapement_dataset()
    indices = ocean_covariates(["PDO", "NPGO"]).query("name in @_INDICES")
    assert coast.sites is not None
    for name, species in coast.sites[["stock", "species"]].to_numpy():
        tables = {**coast.select([name]).tables, "covariates": indices.assign(stock=name)}
        views = {
            view: Dataset({kind: tables[kind] for kind in _TABLES[: rung + 1]})
            for rung, view in enumerate(LADDER)
        }
        # The last years of a long record, as if counting had begun then. Starts are staggered.
        start = _SHORT_STARTS[zlib.crc32(name.encode()) % len(_SHORT_STARTS)]
        late = tables["totals"][tables["totals"]["year"].between(start, start + _SHORT_YEARS - 1)]
        if len(late) > 1:
            views[SHORT] = Dataset({"totals": late})
        winters = 2 if species in ("sockeye", "coho") else 1
        yield Stock(name, views, CovariateLag(winters, from_brood=True))
    for name in escapements.stocks:
        yield Stock(name, {ESCAPEMENT: Dataset(escapements.select([name]).tables)})


def backtest_views(stock: Stock) -> pd.DataFrame:
    """The forecasts that ``salmonfc forecast`` combines: ``view, year, model, mean, median``."""
    views: dict[str, pd.DataFrame] = {}
    for view, data in stock.views.items():
        years = data.tables["totals"]["year"]
        models = candidate_models(data, stock.sea_entry if view == OCEAN else None)
        names, frames = [model.name for model in models], []
        if view in LADDER[1:]:
            poorer = views[LADDER[LADDER.index(view) - 1]]
            settled = set(poorer.dropna(subset="median")["model"]) - set(_USE_WHAT_THEY_CAN)
            models = [model for model in models if model.name not in settled]
            frames.append(poorer[poorer["model"].isin(settled)])
        frames.append(backtest(models, data, range(years.min() + 1, years.max() + 1), levels=()))
        rows = pd.concat(frames).assign(view=view)
        views[view] = rows.iloc[rows["model"].map(names.index).argsort(kind="stable")]
    return pd.concat(views.values())[["view", "year", "model", "part", "mean", "median"]]


def saved_backtests(
    stocks: list[Stock],
    folder: Path,
    executor: Executor,
    progress: Callable[[int, int], None] | None = None,
) -> Iterator[tuple[Stock, pd.DataFrame]]:
    """Each stock's backtest, in order. Each is saved in ``folder`` as it ends, and reused."""
    paths = {stock.name: folder / f"{stock.digest}.csv.gz" for stock in stocks}
    running = {
        executor.submit(backtest_views, stock): paths[stock.name]
        for stock in stocks
        if not paths[stock.name].exists()
    }
    for done, future in enumerate(as_completed(running), len(stocks) - len(running) + 1):
        with replacing(running[future]) as temporary:
            future.result().to_csv(temporary, index=False, compression="gzip")
        if progress:
            progress(done, len(stocks))
    for stock in stocks:
        yield stock, pd.read_csv(paths[stock.name], float_precision="round_trip")
