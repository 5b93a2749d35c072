"""``salmonfc reproduce``."""

from typing import Annotated

import typer

from salmonfc.cli.output import CsvFlag, note, print_table


def command(
    source: Annotated[
        str | None, typer.Argument(help="A paper, such as winship2013. The default is all.")
    ] = None,
    csv: CsvFlag = False,
) -> None:
    """Set the papers' printed numbers beside ours."""
    from salmonfc.evaluation.ledger import DIFFERS
    from salmonfc.studies.sources import reproduce

    ledger = reproduce(source)
    if csv:
        print_table(ledger, csv=True)
        return
    counts = ledger.groupby(["source", "table"], sort=False)["status"].value_counts()
    print_table(counts.unstack(fill_value=0).reset_index().rename_axis(columns=None), csv=False)
    shown = ["table", "row", "column", "published", "computed"]
    for (name, reason), rows in ledger[ledger["status"] == DIFFERS].groupby(["source", "reason"]):
        print(f"\n{name} differs: {reason}")
        print_table(rows[shown], csv=False, formats={"published": ",g", "computed": ",g"})
    note("\nAdd --csv to list every number.")
