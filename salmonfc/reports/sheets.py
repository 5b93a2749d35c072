"""The tables that each kind of result puts in a workbook. The first is the answer."""

import pandas as pd

from salmonfc.forecasting.past_forecasts import PastForecasts
from salmonfc.forecasting.result import ForecastResult
from salmonfc.goals.result import GoalResult
from salmonfc.history import Dataset
from salmonfc.inseason.result import InseasonResult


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
