"""A result in words, alike for the terminal and the report."""

from salmonfc.forecasting.result import ForecastResult
from salmonfc.forecasting.standings import METRIC_NAMES
from salmonfc.wording import listed

__all__ = ["leaders_in_words", "skipped_in_words"]

_MEANINGS = {
    "escapement": "Escapement leaves out the harvest, so this is not a forecast of the run.",
    "catch": "The catch leaves out the escapement, so this is not a forecast of the run.",
    "recruits": (
        "A brood's recruits come back over several years, so this is no one year's run. "
        "To forecast a run, give the recruits by age."
    ),
}


def meaning(result: ForecastResult) -> str:
    """A caution if what is forecast could be mistaken for the run, or else nothing."""
    return _MEANINGS.get(result.counted, "")


def leaders_in_words(result: ForecastResult, stock: str) -> str:
    """Which single model has done best, and whether that depends on the metric."""
    if stock not in result.leaders.index:
        return "There are too few years to rank the models."
    metrics: dict[str, list[str]] = {}
    for metric, model in result.leaders.loc[stock].items():
        metrics.setdefault(model, []).append(METRIC_NAMES[metric])
    if len(metrics) == 1:
        words = f"The best single model by all four metrics is {next(iter(metrics))}."
    else:
        winners = "; ".join(f"{model} ({', '.join(names)})" for model, names in metrics.items())
        words = f"The best single model depends on the metric: {winners}."
    new = result.forecasts[result.forecasts["stock"] == stock]
    if len(new) and (absent := [model for model in metrics if model not in set(new["model"])]):
        words += f" {listed(absent)} gave no forecast for {new['year'].iloc[0]}."
    return words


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


def skipped_in_brief(result: ForecastResult) -> str:
    """How many models were skipped, and which further columns would let them run."""
    if result.skipped.empty:
        return ""
    count = result.skipped["model"].nunique()
    where = " for one stock or more" if result.ranking["stock"].nunique() > 1 else ""
    words = f"Skipped {count} model{'s' * (count > 1)}{where}."
    unlocked = result.skipped[result.skipped["needs"] != ""].groupby("needs")["model"].nunique()
    gains = [f"{models} with {needs}" for needs, models in unlocked.nlargest(3).items()]
    return f"{words} More columns would unlock {'; '.join(gains)}." if gains else words
