"""A forecast in the terminal: the answer and its warnings, its working, the models, then notes."""

from itertools import groupby, islice

import pandas as pd

from salmonfc.cli.output import note, print_table
from salmonfc.cli.summary_text import (
    number_lines,
    print_cautions,
    print_notes,
    print_tables,
    print_text_table,
    print_warnings,
)
from salmonfc.forecasting.panel import ENSEMBLE
from salmonfc.forecasting.result import ForecastResult
from salmonfc.forecasting.summary import (
    leaders_in_words,
    skipped_in_brief,
    skipped_in_words,
    summarise,
)
from salmonfc.forecasting.working import STEPS
from salmonfc.summary import StockSummary, Summary
from salmonfc.wording import change, listed, rounded_count

_CSV_COLUMNS = ["stock", "year", "model", "mean", "median", "q10", "q90"]
_TOP_MODELS, _MUCH_WEIGHT = 5, 0.05
_MOST_FINDINGS = 10


def print_forecast(result: ForecastResult, *, csv: bool, verbose: bool) -> None:
    """Results go to standard output, and the rest to standard error."""
    summary = summarise(result)
    stocks = [stock for stock in summary.stocks if stock != result.total]
    if csv:
        others = [name for name in result.forecasts if name not in _CSV_COLUMNS]
        print_table(result.forecasts[_CSV_COLUMNS + others], csv=True)
    elif len(stocks) == 1:
        own = summary.stocks[stocks[0]]
        print(summary.title)
        print(*number_lines([*own.numbers, *own.age_numbers]), sep="\n")
    else:
        _print_overview(summary, result.total)
    print_warnings(summary.checks, verbose)
    print_cautions(summary, csv)
    if not csv:
        print_tables(summary, [*summary.stocks] if verbose or len(stocks) == 1 else [result.total])
        _print_ages_by_stock(result)
    show = note if csv else print
    if verbose or len(stocks) == 1:
        for stock in stocks:
            own = summary.stocks[stock]
            title = "How it was made" if len(stocks) == 1 else f"{stock}: how it was made"
            show("\n".join(["", title, *number_lines(own.steps), *own.findings]))
            if not csv:
                _print_models(result, stock, own, verbose)
    else:
        show("\n".join(_working_in_brief(result, summary)))

    print_notes(summary.layout, summary.checks, verbose)
    if verbose:
        for line in skipped_in_words(result):
            note(f"Skipped {line}")
    elif len(result.skipped):
        note(f"{skipped_in_brief(result)} See --verbose.")


def _print_overview(summary: Summary, total: str | None) -> None:
    print(summary.title)
    print_table(summary.overview, csv=False)
    if summary.advice_overview:
        print_text_table(summary.advice_overview)
    if total and summary.stocks[total].advice:
        print(f"{total}: {summary.stocks[total].advice}")


def _print_ages_by_stock(result: ForecastResult) -> None:
    if len(result.working) > 1 and result.ages["age"].nunique() > 1:
        ages = result.ages.pivot(index="stock", columns="age", values="median")
        ages = ages.loc[result.ages["stock"].unique()].add_prefix("age ").map(rounded_count)
        print("\nMedians by age")
        print_table(ages.reset_index(), csv=False)


def _working_in_brief(result: ForecastResult, summary: Summary) -> list[str]:
    """The size of each stock's steps, and the first few findings."""
    steps = result.steps
    cells = [
        rounded_count(row.median) if pd.isna(row.change) else change(row.change)
        for row in steps.itertuples()
    ]
    table = steps.assign(cell=cells).pivot(index="stock", columns="step", values="cell")
    table = table.loc[steps["stock"].unique(), [step for step in STEPS if step in table]]
    text = table.rename_axis(columns=None).reset_index().to_string(index=False, na_rep="–")
    said = [f"{stock}: {line}" for stock, own in summary.stocks.items() for line in own.findings]
    if len(said) > _MOST_FINDINGS:
        said[_MOST_FINDINGS:] = [f"{len(said) - _MOST_FINDINGS} more like these."]
    return ["", "How they were made; --verbose gives the reasons, and the models", text, *said]


def _print_the_rest(ranked: pd.DataFrame, shown: pd.Series, recommended: str) -> None:
    """What the top of the table leaves out: the answer's own rank, and models with much weight."""
    rest = ranked[~ranked["model"].isin(shown)]
    for row in rest[rest["model"].isin([ENSEMBLE, recommended])].itertuples():
        name = "ensemble" if row.model == ENSEMBLE else "combined forecast"
        print(f"The {name}'s rank is {row.rank}.")
    heavy = rest[rest["weight"] >= _MUCH_WEIGHT].itertuples()
    named = [f"{row.model} (rank {row.rank}, weight {row.weight:.0%})" for row in heavy]
    if named:
        print(f"Further down: {listed(named)}.")


def _print_models(result: ForecastResult, stock: str, own: StockSummary, verbose: bool) -> None:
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
        _print_the_rest(ranking.merge(new, how="left"), models["model"], result.recommended)
    print(leaders_in_words(result, stock))
    if own.weights:
        print(own.weights)
    print("\nThe leading models, by weight and by rank")
    for model, fits in groupby(own.equations, lambda equation: equation.model):
        for equation in islice(fits, None if verbose else 1):
            print(f"  {model}: {equation.text}")
