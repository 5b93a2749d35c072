"""``salmonfc bias``."""

from salmonfc.cli.advising import Report, Xlsx
from salmonfc.cli.output import CsvFlag, note, print_table, write_outputs
from salmonfc.cli.reading import FileArgument, reading_options
from salmonfc.inputs.options import ReadOptions
from salmonfc.provenance import Provenance
from salmonfc.reports.page import check_outputs

_KEY = """
c       median of observed / forecast; below 1 means that forecasts run high
cv      spread of that ratio, as a fraction
sigma   its SD on the log scale; sigma0 is the same, assuming no bias
ci..    80% and 95% confidence limits for c"""


@reading_options()
def command(
    file: FileArgument,
    options: ReadOptions,
    csv: CsvFlag = False,
    report: Report = None,
    xlsx: Xlsx = None,
) -> None:
    """Measure the bias and spread of past forecasts.

    FILE has the columns stock, year, forecast and observed.
    """
    from salmonfc.inputs.records import read_records
    from salmonfc.reports.records import BiasReport

    check_outputs(report, xlsx, file)
    records = read_records(file, options)
    for remark in records.attrs["notes"]:
        note(remark)
    found = BiasReport(records, Provenance.of(file, options=options))
    summary = found.summary
    years = summary.set_index("stock")["n"].reindex(records["stock"].unique(), fill_value=0)
    for stock, count in years[years < 2].items():
        consequence = "its spread is unknown" if count else "it is left out"
        note(f"Warning: {stock} has {'one outcome' if count else 'no outcome'}, so {consequence}.")
    write_outputs({report: found.write_page, xlsx: found.write_workbook})
    formats = dict.fromkeys(summary.select_dtypes("float"), ".2f")
    print_table(summary, csv=csv, formats=formats)
    if not csv:
        print(_KEY)
