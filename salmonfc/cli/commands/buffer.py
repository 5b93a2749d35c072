"""``salmonfc buffer``."""

from typing import Annotated

import typer

from salmonfc.cli.advising import Report
from salmonfc.cli.output import CsvFlag, note, print_table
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
) -> None:
    """Adjust the forecasts that have no outcome yet.

    FILE has the columns stock, year, forecast and observed. Each forecast whose observed value is
    empty is adjusted from the errors of earlier years.
    """
    from salmonfc.forecasting.buffered import buffer_forecasts
    from salmonfc.inputs.records import read_records

    check_outputs(report, None, file)
    records = read_records(file, options)
    for remark in records.attrs["notes"]:
        note(remark)
    buffered = buffer_forecasts(records, p_star, method, assume_unbiased=assume_unbiased)
    for row in buffered[buffered["warning"] != ""].itertuples():
        note(f"Warning: {row.stock} {row.year}: {row.warning}.")
    if buffered["adjusted"].isna().all():
        raise InputError(f"{file}: no forecast has enough earlier outcomes to be adjusted.")
    if report:
        from salmonfc.reports.records import write_buffer_report

        provenance = Provenance.of(file, options=options)
        write_buffer_report(records, report, provenance, p_star, method, assume_unbiased)
        note(f"Wrote {report}.")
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
