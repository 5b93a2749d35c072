"""Every model's backtest of every stock, saved as each ends so that a stopped run resumes."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, as_completed
from dataclasses import replace
from pathlib import Path

import pandas as pd

from salmonfc.evaluation.backtest import backtest
from salmonfc.files import replacing
from salmonfc.forecasting.candidates import candidate_models, uses_indicators
from salmonfc.forecasting.panel import Panel
from salmonfc.studies.coastwide.stocks import LADDER, OCEAN, Stock

# Any other model that can forecast from a lower rung of the ladder would only repeat itself.
_USE_WHAT_THEY_CAN = ("Dynamic parents", "Dynamic sibling + parents")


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


def panels(stock: Stock, rows: pd.DataFrame) -> dict[str, Panel]:
    """The panel of each view, from the result of :func:`backtest_views`."""
    found = {}
    for view, data in stock.views.items():
        models = candidate_models(data, stock.sea_entry)
        unweighted = frozenset(model.name for model in models if uses_indicators(model))
        panel = Panel.from_rows(rows[rows["view"] == view], data)
        found[view] = replace(panel, unweighted=unweighted)
    return found


def saved_backtests(
    stocks: list[Stock],
    folder: Path,
    executor: Executor,
    progress: Callable[[int, int], None] | None = None,
) -> Iterator[pd.DataFrame]:
    """Each stock's backtest, in order. Those that are in ``folder`` already are not run again."""
    paths = [folder / f"{stock.digest}.csv.gz" for stock in stocks]
    running = {
        executor.submit(backtest_views, stock): path
        for stock, path in zip(stocks, paths, strict=True)
        if not path.exists()
    }
    for done, future in enumerate(as_completed(running), len(stocks) - len(running) + 1):
        with replacing(running.pop(future)) as temporary:
            future.result().to_csv(temporary, index=False, compression="gzip")
        if progress:
            progress(done, len(stocks))
    return (pd.read_csv(path) for path in paths)
