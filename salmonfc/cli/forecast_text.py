"""A forecast in the terminal: the answer, then warnings, then the best models, then notes."""

import sys
from collections.abc import Iterable
from typing import Any

import pandas as pd

from salmonfc.cli.output import note, print_table
from salmonfc.forecasting.panel import ENSEMBLE
from salmonfc.forecasting.result import ForecastResult, rounded_count
from salmonfc.forecasting.summary import (
    leaders_in_words,
    meaning,
    skipped_in_brief,
    skipped_in_words,
)
from salmonfc.inputs.checks import DataCheck
from salmonfc.reports.advice import chance
from salmonfc.reports.page import SIMULATED
from salmonfc.wording import listed

_CSV_COLUMNS = ["stock", "year", "model", "mean", "median", "q10", "q90"]
_ROUTINE_TOPICS = (
    "alternate years",
    "assumption",
    "calibration",
    "covariate timing",
    "ignored",
    "unreturned ages",
)
_TOP_MODELS, _MOST_LINES = 5, 10


def print_forecast(result: ForecastResult, *, csv: bool, verbose: bool) -> None:
    """Results go to standard output, and the rest to standard error."""
    cautions = [meaning(result), *(result.advice.notes if result.advice else ())]
    cautions = [line for line in (*cautions, SIMULATED * result.simulated) if line]
    stocks = [stock for stock in result.ensemble["stock"] if stock != result.total]
    if csv:
        others = [name for name in result.forecasts if name not in _CSV_COLUMNS]
        print_table(result.forecasts[_CSV_COLUMNS + others], csv=True)
        _aside(cautions)
    else:
        (_print_one_stock if len(stocks) == 1 else _print_stocks)(result)
        print(*cautions, sep="\n", end="\n" if cautions else "")
    warnings = [check for check in result.checks if check.topic not in _ROUTINE_TOPICS]
    _aside([f"Warning: {line}" for line in gathered(warnings, verbose)])
    if not csv and (verbose or len(stocks) == 1):
        for stock in stocks:
            _print_models(result, stock, verbose)

    routine = [check for check in result.checks if check.topic in _ROUTINE_TOPICS]
    notes = [f"Read as {result.layout}.", *gathered(routine, verbose)]
    if verbose:
        notes += [f"Skipped {line}" for line in skipped_in_words(result)]
    elif skipped := skipped_in_brief(result):
        notes.append(f"{skipped} See --verbose.")
    _aside(notes)


def _aside(lines: list[str]) -> None:
    if lines:
        sys.stdout.flush()  # keeps the order when both streams go to one file
        note("\n".join(["", *lines]))


def gathered(checks: Iterable[DataCheck], verbose: bool) -> list[str]:
    """A line for each message, naming its stocks. Only --verbose lists a great many."""
    stocks: dict[str, list[str]] = {}
    for check in checks:
        stocks.setdefault(check.message, []).extend([check.stock] if check.stock else [])
    general = [message for message, names in stocks.items() if not names]
    lines = [
        f"{listed(names, most=len(names) if verbose else 3)}: {message}"
        for message, names in stocks.items()
        if names
    ]
    if not verbose and len(lines) > _MOST_LINES + 1:
        lines[_MOST_LINES:] = [f"{len(lines) - _MOST_LINES} more like these. See --verbose."]
    return general + lines


def _print_one_stock(result: ForecastResult) -> None:
    row = result.ensemble.iloc[0]
    risk = f"{100 * (result.p_star or 0):g}%"
    lines = {"median": rounded_count(row["median"])}
    if pd.notna(row["q10"]):
        lines["80% interval"] = _interval(row)
        if row["stock"] in result.coverage.index:
            held, tried = result.coverage.loc[row["stock"]]
            lines["80% interval"] += f" (such intervals held {held} of the last {tried})"
    if result.p_star is not None and pd.notna(row["buffered"]):
        lines["buffered"] = f"{rounded_count(row['buffered'])} ({risk} chance of being too high)"
    if pd.notna(row["observed"]):
        lines["observed"] = rounded_count(row["observed"])
    if pd.notna(row.get("p_short")):
        lines["goal"] = f"{row['goal']:,.10g} ({chance(row['p_short'])} chance of falling short)"
    if pd.notna(row.get("catch")):
        lines["catch"] = rounded_count(row["catch"]) + (
            f" at most, for a {risk} chance of missing the goal"
            if row["catch"]
            else f" (no fish can be spared at a {risk} chance of missing the goal)"
        )
    for age in result.ages.to_dict("records") if len(result.ages) > 1 else ():
        bounds = f" ({_interval(age)})" if pd.notna(age["q10"]) else ""
        lines[f"age {age['age']}"] = rounded_count(age["median"]) + bounds
    print(f"{row['stock']}: {result.heading()}")
    for name, words in lines.items():
        print(f"  {name:<14}{words}")


def _interval(row: Any) -> str:
    return f"{rounded_count(row['q10'])} to {rounded_count(row['q90'])}"


def _print_stocks(result: ForecastResult) -> None:
    ensemble = result.ensemble.set_index("stock").dropna(axis=1, how="all")
    columns = ["median", "q10", "q90", "buffered", "observed", "goal", "p_short", "catch"]
    shown = ensemble.filter(columns).map(rounded_count)
    if "p_short" in shown:
        shown["p_short"] = ensemble["p_short"].map(chance)
    if ensemble["year"].nunique() > 1:
        shown.insert(0, "year", ensemble["year"])
    held = result.coverage
    shown["80% interval held"] = held["held"].astype(str) + " of " + held["n"].astype(str)
    print(result.heading())
    print_table(shown.reset_index(), csv=False)
    if result.ages["age"].nunique() > 1:
        ages = result.ages.pivot(index="stock", columns="age", values="median")
        ages = ages.loc[result.ages["stock"].unique()].add_prefix("age ").map(rounded_count)
        print("\nMedians by age")
        print_table(ages.reset_index(), csv=False)


def _print_models(result: ForecastResult, stock: str, verbose: bool) -> None:
    """The ranking without gaps: a model that gave no forecast keeps its place, and says so."""
    ranking, new = (table[table["stock"] == stock] for table in (result.ranking, result.forecasts))
    if len(ranking):
        models = ranking.merge(new, how="left")
        if verbose:
            models = pd.concat([models, new[~new["model"].isin(ranking["model"])]])
        else:
            above = models["median"].notna().cumsum().shift(fill_value=0)
            models = models[above < _TOP_MODELS]
        models = models.assign(
            median=models["median"].map(rounded_count).mask(models["median"].isna(), "no forecast")
        )
        which = f"{stock}: models" if verbose else "The top models"
        print(f"\n{which}, ranked on {ranking['n'].iloc[0]} earlier years")
        print_table(
            models[["rank", "model", "median", "weight", "factor", "mape", "bias"]].rename(
                columns={"factor": "off by", "mape": "MAPE"}
            ),
            csv=False,
            formats={"rank": "g", "weight": ".0%", "off by": ".2f", "MAPE": ".0f", "bias": ".2f"},
        )
        for rank in ranking.loc[~ranking["model"].isin(models["model"])].itertuples():
            if rank.model == ENSEMBLE:
                print(f"The ensemble's rank is {rank.rank}.")
    print(leaders_in_words(result, stock))
    if stock in result.vintages:
        print("The ensemble is a weighted mean of all models, calibrated on coastwide errors.")
