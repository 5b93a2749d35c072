"""A result in words, alike for the terminal and the report."""

from salmonfc.forecasting.result import ForecastResult
from salmonfc.forecasting.standings import METRIC_NAMES

__all__ = ["leaders_in_words", "skipped_in_words"]


def leaders_in_words(result: ForecastResult, stock: str) -> str:
    """Which single model has done best, and whether that depends on the metric."""
    if stock not in result.leaders.index:
        return "There are too few years to rank the models."
    metrics: dict[str, list[str]] = {}
    for metric, model in result.leaders.loc[stock].items():
        metrics.setdefault(model, []).append(METRIC_NAMES[metric])
    if len(metrics) == 1:
        return f"The best single model by all four metrics is {next(iter(metrics))}."
    winners = "; ".join(f"{model} ({', '.join(names)})" for model, names in metrics.items())
    return f"The best single model depends on the metric: {winners}."


def skipped_in_words(result: ForecastResult, stock: str | None = None) -> list[str]:
    """A line for each reason why models were skipped, for one stock or for all."""
    skipped = result.skipped if stock is None else result.skipped[result.skipped["stock"] == stock]
    everyone = result.skipped["stock"].nunique() if stock is None else 1
    stocks = skipped.groupby(["reason", "model"], sort=False)["stock"].agg(tuple).reset_index()
    lines = []
    for (reason, names), rows in stocks.groupby(["reason", "stock"], sort=False):
        some = ", ".join(names) if len(names) <= 3 else f"{len(names)} stocks"
        where = "" if len(names) == everyone else f" for {some}"
        lines.append(f"{', '.join(rows['model'])}{where}: {reason}.")
    return lines
