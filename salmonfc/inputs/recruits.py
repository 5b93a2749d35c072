"""Each brood's spawners and recruits, from any table of abundance that holds them."""

from dataclasses import replace

import pandas as pd

from salmonfc.broods import BroodTable
from salmonfc.errors import CannotForecastError
from salmonfc.history import Dataset
from salmonfc.inputs.checks import DataCheck, in_alternate_years
from salmonfc.inputs.describe.annual import vocabulary
from salmonfc.inputs.describe.recruits import for_recruits, is_a_years_run
from salmonfc.inputs.describe.words import concepts, header_meaning
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.remedies import Reader
from salmonfc.inputs.return_years import PINK_AGE
from salmonfc.inputs.stocks import StockFile, stocks_from
from salmonfc.tables.headers import scale_of
from salmonfc.tables.options import Fix
from salmonfc.tables.table import Table
from salmonfc.wording import quoted

# These checks are about forecasting. A curve has its own, for gaps and for short records.
_NOT_FOR_BROODS = (
    "short series",
    "ends early",
    "alternate years",
    "gaps",
    "zeros",
    "unreturned ages",
    "indicator",
)
_NOT_RECRUITS = {
    "escapement": "the fish that returned are counted after the fishery, and recruits must "
    "include the catch. Add it or, if there was none, say --measure run",
    "catch": "the fish that returned are the catch alone, and recruits must include the escapement",
    "index": "the counts are an index, and spawners and recruits must both be fish",
}
_NO_AGES = (
    "nothing says which brood each year's fish came from. If a row's fish are the recruits from "
    "its own spawners, say --layout spawner-recruit. If all return at one age, give it with "
    "--return-age N. Otherwise, give the ages of the whole run, catch included"
)


def spawners_and_recruits(
    data: Dataset, stock: str, measure: str, return_age: int | None
) -> pd.DataFrame:
    """``year, spawners, recruits`` for each brood with spawners. Recruits are NaN until whole."""
    tables = data.year_tables[stock]
    if "spawners" not in tables:
        raise CannotForecastError("it has no spawners")
    if measure in _NOT_RECRUITS:
        raise CannotForecastError(_NOT_RECRUITS[measure])
    years, totals = tables["spawners"].years, tables["totals"]
    if "returns" in tables and measure != "recruits":
        broods = BroodTable.from_returns(tables["returns"])
        recruits = pd.Series(broods.recruits, broods.years).reindex(years).to_numpy()
    elif measure == "recruits":
        recruits = totals.at(years)
    elif return_age or in_alternate_years(totals.years[totals.column() > 0].tolist()):
        recruits = totals.at(years + (return_age or PINK_AGE))
    else:
        raise CannotForecastError(_NO_AGES)
    rows = {"year": years, "spawners": tables["spawners"].column(), "recruits": recruits}
    return pd.DataFrame(rows).dropna(subset="spawners").reset_index(drop=True)


def _from_tables(tables: list[Table], given: ReadOptions) -> StockFile:
    table, options = tables[0], for_recruits(tables[0], given)
    file = stocks_from([replace(each, options=options) for each in tables], options)
    headers = {use.role: use.header for use in file.columns}
    if "spawners" not in file.dataset.tables:
        raise _lacks_a_column(table, file)
    if file.counted == "recruits" and "fish" in file.options.columns:
        _refuse_a_years_run(table, file.options)
    if "fish" in headers and scale_of(headers["fish"]) != scale_of(headers.get("spawners", "")):
        cause = "the headers give the spawners and the recruits in different units"
        raise table.error(cause, "Put both in one unit, and name it in both headers or in neither.")
    checks = [_for_broods(check) for check in file.checks if check.topic not in _NOT_FOR_BROODS]
    if options.layout != given.layout and header_meaning(headers["brood year"]).role == "year":
        message = f"{quoted(headers['brood year'])} was taken to be the brood year."
        checks.insert(0, DataCheck("assumption", message))
    if "returns" not in file.dataset.tables:
        message = "Every brood with recruits was taken to be complete, its oldest fish included."
        checks.append(DataCheck("assumption", message))
    if concepts(headers.get("spawners", "")) & {"females", "part"}:
        message = (
            f"{quoted(headers['spawners'])} may be only some of the spawners. Yield is recruits "
            "less spawners, so S_MSY and U_MSY are wrong unless the recruits are the same kind of "
            "fish. S_max holds, as a number of those spawners."
        )
        checks.append(DataCheck("what is counted", message))
    return replace(file, checks=tuple(checks))


def _refuse_a_years_run(table: Table, options: ReadOptions) -> None:
    if is_a_years_run(table, options):
        raise table.error(
            f"{quoted(options.columns['fish'])} is each row's own catch plus escapement, so it is "
            "that year's run, and not the recruits from its spawners",
            "Read it with --layout return if the run has ages, or with --layout totals and "
            "--return-age N if all return at one age.",
        )


def _lacks_a_column(table: Table, file: StockFile) -> Exception:
    """The one series that was read may be either of the two that are needed."""
    role = "recruits" if file.counted == "escapement" else "spawners"
    candidates = [
        [Fix("column", f"{role}={use.header}")]
        for use in file.columns
        if not use.role and header_meaning(use.header).role == role
    ]
    return table.question(
        f"reference points need spawners and recruits, and no column is clearly the {role}. "
        f"{table.contents()}",
        candidates,
        f"Say which it is with --column {role}=HEADER. A run by return year is named with --column "
        "fish=HEADER, or as a sum such as fish=Catch+Escapement.",
    )


def _for_broods(check: DataCheck) -> DataCheck:
    """Old years weigh as much in a curve as recent ones do."""
    if check.topic == "fixed age shares":
        message = "The ages look assigned, and not observed, so the intervals are too narrow."
        check = replace(check, message=message)
    return replace(check, is_old=False, is_warning=None) if check.is_old else check


RECRUITS = Reader(vocabulary, _from_tables)
