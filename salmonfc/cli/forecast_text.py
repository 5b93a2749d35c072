"""A forecast in the terminal: the answer, then warnings, then the best models, then notes."""

import pandas as pd

from salmonfc.cli.output import note, print_table
from salmonfc.cli.summary_text import print_cautions, print_notes, print_warnings
from salmonfc.forecasting.panel import ENSEMBLE
from salmonfc.forecasting.result import ForecastResult
from salmonfc.forecasting.summary import (
    leaders_in_words,
    skipped_in_brief,
    skipped_in_words,
    summarise,
)
from salmonfc.summary import Number
from salmonfc.wording import interval, rounded_count

_CSV_COLUMNS = ["stock", "year", "model", "mean", "median", "q10", "q90"]
_TOP_MODELS = 5


def print_forecast(result: ForecastResult, *, csv: bool, verbose: bool) -> None:
    """Results go to standard output, and the rest to standard error."""
    summary = summarise(result)
    stocks = [stock for stock in summary.stocks if stock != result.total]
    if csv:
        others = [name for name in result.forecasts if name not in _CSV_COLUMNS]
        print_table(result.forecasts[_CSV_COLUMNS + others], csv=True)
    elif len(stocks) == 1:
        print(summary.title)
        for label, value, detail in [*summary.stocks[stocks[0]].numbers, *_ages(result)]:
            print(f"  {label:<14}{value} ({detail})" if detail else f"  {label:<14}{value}")
    else:
        print(summary.title)
        print_table(summary.overview, csv=False)
    print_warnings(summary.checks, verbose)
    print_cautions(summary, csv)

    if not csv and len(stocks) > 1 and result.ages["age"].nunique() > 1:
        ages = result.ages.pivot(index="stock", columns="age", values="median")
        ages = ages.loc[result.ages["stock"].unique()].add_prefix("age ").map(rounded_count)
        print("\nMedians by age")
        print_table(ages.reset_index(), csv=False)
    if not csv and (verbose or len(stocks) == 1):
        for stock in stocks:
            _print_models(result, stock, verbose)

    print_notes(summary.layout, summary.checks, verbose)
    if verbose:
        for line in skipped_in_words(result):
            note(f"Skipped {line}")
    elif len(result.skipped):
        note(f"{skipped_in_brief(result)} See --verbose.")


def _ages(result: ForecastResult) -> list[Number]:
    if len(result.ages) < 2:
        return []
    numbers = []
    for age in result.ages.to_dict("records"):
        detail = "" if pd.isna(age["q10"]) else interval(age)
        numbers.append(Number(f"age {age['age']}", rounded_count(age["median"]), detail))
    return numbers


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
