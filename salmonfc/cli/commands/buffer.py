"""``salmonfc buffer``."""

from typing import Annotated

import typer

from salmonfc.cli.output import CsvFlag, note, print_table
from salmonfc.cli.reading import Columns, Decimal, Encoding, FileArgument, Sheet, read_options
from salmonfc.errors import InputError

_FEWEST_YEARS, _ADVISED_YEARS = 2, 10


def command(
    file: FileArgument,
    p_star: Annotated[
        float, typer.Option(metavar="P", help="The accepted chance of over-forecasting, as 0.4.")
    ],
    assume_unbiased: Annotated[
        bool, typer.Option("--assume-unbiased", help="Buffer without correcting for past bias.")
    ] = False,
    csv: CsvFlag = False,
    encoding: Encoding = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    columns: Columns = None,
) -> None:
    """Adjust the forecasts that have no outcome yet.

    FILE has the columns stock, year, forecast and observed. Each forecast whose observed value is
    empty is adjusted from the errors of earlier years.
    """
    from salmonfc.evaluation.buffers import adjust
    from salmonfc.inputs.records import read_records
    from salmonfc.models.track_record import PlugInLogNormal

    records = read_records(file, read_options(encoding, decimal, sheet, columns))
    for remark in records.attrs["notes"]:
        note(remark)
    pending = records["observed"].isna()
    if not pending.any():
        raise InputError(
            f"{file}: every forecast has an outcome, so there is nothing to adjust. "
            "Add a row with the new forecast, and leave its observed value empty."
        )
    records["n"] = (~pending).groupby(records["stock"]).cumsum()
    model = PlugInLogNormal(correct_bias=not assume_unbiased, min_years=_FEWEST_YEARS)
    adjusted = adjust(records, p_star, model, records.loc[pending, "year"])
    adjusted = adjusted[adjusted["observed"].isna()]
    for row in adjusted.itertuples():
        if row.skipped:
            note(f"Warning: {row.stock} {row.year} is not adjusted: it {row.skipped}.")
        elif row.n < _ADVISED_YEARS:
            note(f"Warning: {row.stock} {row.year} rests on only {row.n} earlier years.")
    if adjusted["adjusted"].isna().all():
        raise InputError(f"{file}: no forecast has enough earlier outcomes to be adjusted.")
    print_table(
        adjusted[["stock", "year", "forecast", "multiplier", "adjusted", "n"]],
        csv=csv,
        formats={"forecast": ",.6g", "multiplier": ".3f", "adjusted": ",.6g"},
    )
