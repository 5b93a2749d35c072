"""``salmonfc buffer``."""

from typing import Annotated

import typer

from salmonfc.cli.advising import Report, Xlsx
from salmonfc.cli.output import CsvFlag, note, print_table, write_outputs
from salmonfc.cli.reading import FileArgument, reading_options
from salmonfc.errors import InputError
from salmonfc.inputs.options import ReadOptions
from salmonfc.provenance import Provenance
from salmonfc.reports.page import check_outputs

_METHOD_HELP = (
    "drift (the default: recent errors can count for more), lognormal (Satterthwaite and "
    "Shelton's), student-t (allows for a short record), pooled (borrows from the file's other "
    "stocks) or conformal (assumes no shape)."
)


@reading_options()
def command(
    file: FileArgument,
    options: ReadOptions,
    p_star: Annotated[
        float, typer.Option(metavar="P", help="The accepted chance of over-forecasting, as 0.4.")
    ],
    method: Annotated[str | None, typer.Option(metavar="NAME", help=_METHOD_HELP)] = None,
    assume_unbiased: Annotated[
        bool,
        typer.Option(
            "--assume-unbiased", help="Use the lognormal method without its bias correction."
        ),
    ] = False,
    csv: CsvFlag = False,
    report: Report = None,
    xlsx: Xlsx = None,
) -> None:
    """Adjust the forecasts that have no outcome yet.

    FILE has the columns stock, year, forecast and observed. Each forecast whose observed value is
    empty is adjusted from the errors of earlier years.
    """
    from salmonfc.inputs.records import read_records
    from salmonfc.reports.records import BufferReport

    check_outputs(report, xlsx, file)
    records = read_records(file, options)
    for remark in records.attrs["notes"]:
        note(remark)
    provenance = Provenance.of(file, options=options)
    found = BufferReport(records, provenance, p_star, method, assume_unbiased)
    buffered = found.buffered
    for row in buffered[buffered["warning"] != ""].itertuples():
        note(f"Warning: {row.stock} {row.year}: {row.warning}.")
    if buffered["adjusted"].isna().all():
        raise InputError(f"{file}: no forecast has enough earlier outcomes to be adjusted.")
    write_outputs({report: found.write_page, xlsx: found.write_workbook})
    print_table(
        buffered.drop(columns="warning"),
        csv=csv,
        formats={
            "forecast": ",.12g",
            "multiplier": ".3f",
            "adjusted": _format(buffered["adjusted"].min()),
        },
    )


def _format(smallest: float) -> str:
    """Whole fish, unless the file seems to be in thousands or millions."""
    return ",.0f" if smallest >= 100 else ",.3f"
