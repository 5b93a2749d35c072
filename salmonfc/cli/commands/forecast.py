"""``salmonfc forecast``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from salmonfc.cli.output import CsvFlag, note, print_table
from salmonfc.cli.reading import (
    Ages,
    Columns,
    Covariates,
    Decimal,
    Encoding,
    FileArgument,
    Layout,
    Sheet,
    read_options,
)
from salmonfc.progress import progress_bar

if TYPE_CHECKING:
    from salmonfc.forecasting.result import ForecastResult

_CSV_COLUMNS = ["stock", "year", "model", "mean", "median", "q10", "q90"]


def command(
    file: FileArgument,
    year: Annotated[
        int | None,
        typer.Option(metavar="Y", help="The year to forecast, from earlier data only."),
    ] = None,
    report: Annotated[
        Path | None,
        typer.Option(metavar="OUT.html", help="Also write a self-contained page for a manager."),
    ] = None,
    p_star: Annotated[
        float | None,
        typer.Option(
            metavar="P", help="Add a forecast with this chance of being too high, as 0.4."
        ),
    ] = None,
    stocks: Annotated[
        list[str] | None,
        typer.Option("--stock", metavar="NAME", help="Forecast only this stock. May be repeated."),
    ] = None,
    weighting: Annotated[
        Literal["blend", "equal", "inverse-error", "stacking", "best"],
        typer.Option(help="How the ensemble weights the models."),
    ] = "blend",
    csv: CsvFlag = False,
    covariates: Covariates = None,
    covariate_lag: Annotated[
        str | None,
        typer.Option(metavar="LAG", help="When those covariates act, as brood+2 or run-1."),
    ] = None,
    layout: Layout = None,
    ages: Ages = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    columns: Columns = None,
) -> None:
    """Backtest, rank and combine models, and forecast your own stocks.

    FILE is a ForecastR file, a brood or return table, a long table by age, or a series of totals.
    The recommended forecast is the model "ensemble"; q10 and q90 bound its 80% interval.
    """
    from salmonfc.forecasting.summary import skipped_in_words
    from salmonfc.forecasting.workflow import forecast
    from salmonfc.reports.forecast import check_destination, write_report

    if report:
        check_destination(report, file)
    options = read_options(encoding, decimal, sheet, columns, layout, ages, covariates)
    with progress_bar("Backtesting", unit="stock") as progress:
        result = forecast(
            file,
            year,
            stocks=stocks,
            weighting=weighting,
            p_star=p_star,
            covariate_lag=covariate_lag,
            options=options,
            progress=progress,
        )
    note(f"Read {file} as {result.layout}.")
    for check in result.checks:
        note(str(check))
    for line in skipped_in_words(result):
        note(f"Skipped {line}")
    if report:
        with progress_bar("Drawing", unit="stock") as progress:
            write_report(result, report, progress)
        note(f"Wrote {report}.")
    if csv:
        others = [name for name in result.forecasts if name not in _CSV_COLUMNS]
        print_table(result.forecasts[_CSV_COLUMNS + others], csv=True)
    else:
        _print_summary(result)


def _print_summary(result: "ForecastResult") -> None:
    from salmonfc.forecasting.result import rounded_count
    from salmonfc.forecasting.summary import leaders_in_words

    ensemble = result.ensemble.set_index("stock").dropna(axis=1, how="all")
    wanted = ["median", "q10", "q90", "mean", "buffered", "observed"]
    shown = ensemble.filter(wanted).map(rounded_count)
    held = result.coverage
    shown["80% interval held"] = held["held"].astype(str) + " of " + held["n"].astype(str)
    print(f"Ensemble forecast for {result.year}")
    print_table(shown.reset_index(), csv=False)
    if len(ensemble) == 1 and len(result.ranking):
        models = result.forecasts.merge(result.ranking, how="left").sort_values(
            "rank", kind="stable"
        )
        models["median"] = models["median"].map(rounded_count)
        print(f"\nModels, ranked on {result.ranking['n'].iloc[0]} earlier years")
        print_table(
            models[["rank", "model", "median", "weight", "factor", "mape", "bias"]].rename(
                columns={"factor": "off by", "mape": "MAPE"}
            ),
            csv=False,
            formats={"rank": "g", "weight": ".0%", "off by": ".2f", "MAPE": ".0f", "bias": ".2f"},
        )
    print()
    for stock in ensemble.index:
        print(f"{stock}: {leaders_in_words(result, stock)}")
