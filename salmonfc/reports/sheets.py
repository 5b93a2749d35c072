"""The tables that each kind of result puts in a workbook. The first is the answer."""

from contextlib import suppress

import numpy as np
import pandas as pd

from salmonfc.errors import InputError
from salmonfc.forecasting.past_forecasts import PastForecasts
from salmonfc.forecasting.result import ForecastResult
from salmonfc.goals.result import GoalResult
from salmonfc.history import Dataset
from salmonfc.inputs.stocks import stock_reader
from salmonfc.inseason.result import InseasonResult
from salmonfc.inseason.update import COMBINED
from salmonfc.provenance import Provenance
from salmonfc.reports.front_sheet import Chart
from salmonfc.tables.options import ALL

_BOUNDS = {"q10": "80% interval, low", "q90": "80% interval, high"}
_CHARTED_YEARS = 30


def sheets_of(
    result: ForecastResult | InseasonResult | PastForecasts | GoalResult,
) -> dict[str, pd.DataFrame]:
    if isinstance(result, GoalResult):
        return {
            "Answer": result.estimates,
            "Ranges": result.ranges,
            "Halves": result.halves,
            "Yield profile": result.profile,
            "Data": result.broods,
        }
    if isinstance(result, ForecastResult):
        return _preseason(result)
    if isinstance(result, InseasonResult):
        return {
            "Answer": result.forecasts,
            "Models": result.methods,
            "Day by day": result.replay,
            "Track record": result.track_record,
            "Data": result.counts,
        }
    if result.buffer is None:
        return {"Answer": result.bias, "Data": result.file.rows}
    return {
        "Answer": result.buffer.new,
        "Bias": result.bias,
        "Track record": result.buffer.past,
        "Data": result.file.rows,
    }


def advice_sheets(result: object) -> dict[str, pd.DataFrame]:
    """The evidence for any advice, and for a season's timing. Empty tables are left out."""
    sheets = {}
    if isinstance(result, InseasonResult):
        sheets = {"Timing": result.by_timing, "Goal dates": result.goal_dates.reset_index()}
    advice = result.advice if isinstance(result, ForecastResult | InseasonResult) else None
    stocks = [*filter(advice.is_fishable, advice.stocks)] if advice else []
    if advice and stocks:
        plans = pd.concat({stock: advice.plans(stock) for stock in stocks}, names=["stock"])
        replays = pd.concat({s: advice.replay_plans(s) for s in stocks}, names=["stock"])
        sheets |= {"Plans": plans.reset_index(), "Replay": replays.reset_index("stock")}
    if advice and advice.total and advice.sharing:
        sheets["Shared rate"] = advice.risks_by_rate(advice.total, [n / 20 for n in range(19)])
    return {name: rows.dropna(axis=1, how="all") for name, rows in sheets.items() if len(rows)}


def table_as_given(result: object) -> dict[str, pd.DataFrame]:
    """A forecast's table in its own layout, if its file is still as it was."""
    if not isinstance(result, ForecastResult) or result.source is None:
        return {}
    if not Provenance.of(result.source).files.items() <= result.provenance.files.items():
        return {}
    frames = []
    with suppress(InputError):  # the file may be gone
        for table in stock_reader().tables(result.source, result.options):
            columns: dict[str, object] = (
                {"Sheet": table.sheet} if result.options.sheet == ALL else {}
            )
            for at in range(len(table.header)):
                cells = table.text(at).astype(object)
                if table.is_numeric(at):
                    numbers = table.peek_numbers(at)
                    cells = np.where(np.isnan(numbers), cells, numbers.astype(object))
                columns[table.label(at)] = cells
            frames.append(pd.DataFrame(columns).infer_objects())
    return {"Your table": pd.concat(frames, ignore_index=True)} if frames else {}


def chart_of(result: ForecastResult | InseasonResult | PastForecasts | GoalResult) -> Chart:
    """The chart on the first sheet. Of many stocks, only forecasts can share one."""
    if isinstance(result, GoalResult):
        stock = next(iter(result.posteriors))
        rows = result.broods[result.broods["stock"] == stock].sort_values("spawners")
        rows = _named(rows, {"spawners": "Spawners", "recruits": "Recruits"})
        return Chart(f"{stock}: each brood's recruits and spawners", rows, "Recruits")
    if isinstance(result, PastForecasts):
        stock = result.file.rows["stock"].iloc[0]
        rows = result.file.rows[result.file.rows["stock"] == stock].sort_values("year")
        rows = _named(rows, {"year": "Year", "observed": "Observed", "forecast": "Forecast"})
        return Chart(f"{stock}: forecasts and outcomes", rows, "Fish")
    answers = result.ensemble if isinstance(result, ForecastResult) else result.forecasts
    unit = "In the table's unit"
    if len(answers) > 1:
        rows = _named(answers, {"stock": "Stock", "median": "Forecast", **_BOUNDS})
        return Chart("Each stock's forecast", rows, unit)
    if isinstance(result, InseasonResult):
        rows = result.replay[result.replay["method"] == COMBINED]
        rows = _named(rows, {"date": "Date", "median": "Update", **_BOUNDS})
        return Chart("The forecast of the final run, day by day", rows, unit)
    rows = result.ensemble_record.loc[answers["stock"].iloc[0]].tail(_CHARTED_YEARS).reset_index()
    rows = _named(rows, {"year": "Year", "observed": "Observed", "median": "Forecast", **_BOUNDS})
    return Chart("Each year's forecast, from the years before it", rows, unit)


def _named(rows: pd.DataFrame, names: dict[str, str]) -> pd.DataFrame:
    return rows[[*names]].rename(columns=names)


def _preseason(result: ForecastResult) -> dict[str, pd.DataFrame]:
    models = result.forecasts.merge(result.ranking, on=["stock", "model"], how="outer", sort=False)
    skipped = result.skipped[["stock", "model", "reason"]].rename(columns={"reason": "skipped"})
    models = models.merge(skipped, how="outer").sort_values(["stock", "rank"], kind="stable")
    return {
        "Answer": result.ensemble.drop(columns="model").dropna(axis=1, how="all"),
        "Ages": result.ages,
        "Models": models.dropna(axis=1, how="all"),
        "Track record": result.track_record.dropna(axis=1, how="all"),
        "Data": _as_read(result.dataset),
    }


def _as_read(dataset: Dataset | None) -> pd.DataFrame:
    """Every table in one, with a row for each value."""
    if dataset is None:
        return pd.DataFrame()
    tables = {kind: rows.rename(columns={"fish": "value"}) for kind, rows in dataset.tables.items()}
    rows = pd.concat(tables, names=["table"]).reset_index("table").dropna(subset="value")
    details = [name for name in rows if name not in ("stock", "table", "year", "value")]
    return rows[["stock", "table", "year", *details, "value"]].dropna(axis=1, how="all")
