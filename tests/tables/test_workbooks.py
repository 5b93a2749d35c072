"""The habits of real spreadsheets."""

import zipfile
from datetime import datetime

import pytest

from salmonfc.errors import InputError
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.records import read_records
from salmonfc.inputs.stocks import read_stocks

HEADER = ["stock", "year", "forecast", "observed"]
ROWS = [["A", 2020, 1.234, 900], ["A", 2021, 2000, 1500]]


def records(path, **options):
    return read_records(path, ReadOptions(**options)).to_numpy().tolist()


def rewrite(path, old, new):
    """Change a sheet's XML, to make what openpyxl does not write."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts["xl/worksheets/sheet1.xml"]
    parts["xl/worksheets/sheet1.xml"] = parts["xl/worksheets/sheet1.xml"].replace(old, new)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def test_the_table_is_found_behind_notes_titles_and_margins(workbook):
    table = [
        ["Forecasts"],
        [],
        *([None, *row] for row in [HEADER, *ROWS]),
        [None, "Total", None, 9],
    ]
    assert records(workbook(Notes=[["About", "this"]], Empty=[], Data=table)) == ROWS


def test_two_sheets_of_data_need_a_choice_unless_one_is_hidden(workbook):
    sheets = {"Old": [HEADER, ROWS[0]], "New": [HEADER, *ROWS]}
    path = workbook(**sheets)
    with pytest.raises(InputError, match=r"\['Old', 'New'\].*--sheet"):
        records(path)
    assert records(path, sheet="new") == records(path, sheet=2) == ROWS
    with pytest.raises(InputError, match="no sheet 'Other'"):
        records(path, sheet="Other")

    def hide(book):
        book["Old"].sheet_state, book.active = "hidden", 1

    assert records(workbook(hide, **sheets)) == ROWS


def test_contents_decide_the_format_not_the_name(workbook, saved):
    assert records(saved(workbook(Data=[HEADER, *ROWS]).read_bytes(), "renamed.csv")) == ROWS
    assert records(saved(",".join(HEADER) + "\nA,2021,2000,1500", "renamed.xls")) == ROWS[1:]


def test_a_merged_name_covers_its_rows_but_a_merged_number_is_refused(workbook):
    rows = [HEADER, *ROWS, ["A", 2022, 1, 2]]
    assert records(workbook(lambda book: book["D"].merge_cells("A2:A3"), D=rows)) == rows[1:]
    with pytest.raises(InputError, match=r"row 3, column 'observed'.*merged"):
        records(workbook(lambda book: book["D"].merge_cells("D2:D3"), D=rows))


def test_formulas_give_their_saved_results_and_never_pass_for_blanks(workbook):
    path = workbook(Data=[HEADER, ROWS[0], ["A", 2021, 2000, "=C3-500"]])
    with pytest.raises(InputError, match=r"sheet 'Data', row 3, column 'observed'.*its result"):
        records(path)
    with zipfile.ZipFile(path) as archive:
        empty = archive.read("xl/worksheets/sheet1.xml").split(b"</f>")[1].split(b"</c>")[0]
    assert records(rewrite(path, b"</f>" + empty, b"</f><v>1500</v>")) == ROWS


def test_dates_and_years_formatted_as_dates(workbook):
    def format_as_date(book):
        book["Data"]["B3"].number_format = "yyyy-mm-dd"

    rows = [HEADER, ["A", datetime(2020, 7, 1), 1.234, 900], ROWS[1]]
    assert records(workbook(format_as_date, Data=rows)) == ROWS


@pytest.mark.parametrize("cell", [True, "#DIV/0!", datetime(2020, 1, 2)])
def test_other_kinds_of_cell_are_not_numbers(workbook, cell):
    with pytest.raises(InputError, match=r"row 3, column 'observed'.*not a number"):
        records(workbook(Data=[HEADER, ["A", 2020, 1, 1], ["A", 2021, 1, cell]]))


def test_a_sheet_that_understates_its_size_loses_no_rows(workbook):
    assert records(rewrite(workbook(Data=[HEADER, *ROWS]), b"A1:D3", b"A1:D2")) == ROWS


def test_a_workbook_is_measured_unpacked(workbook):
    path = workbook(Data=[HEADER, *ROWS])
    rewrite(path, b"<sheetData>", b" " * 50 * 1024**2 + b"<sheetData>")
    assert path.stat().st_size < 1024**2
    with pytest.raises(InputError, match=r"unpacks to 50\.0 MB"):
        records(path)


@pytest.mark.parametrize("merges", [[], ["A1:A2", "B1:C1"]])
def test_ages_under_a_spanning_heading(workbook, merges):
    def merge(book):
        for cells in merges:
            book["Data"].merge_cells(cells)

    rows = [["Brood year", "Returns at age"], [None, 1.2, 1.3], [2000, 10, 20], [2001, 30, 40]]
    totals = read_stocks(workbook(merge, Data=rows)).dataset.tables["totals"]
    assert totals.to_numpy().tolist() == [["river", 2005, 50]]


def test_a_brood_and_its_spawners_may_be_merged_across_its_ages(workbook):
    def merge(book):
        for cells in ("A2:A3", "B2:B3"):
            book["Data"].merge_cells(cells)

    rows = [["Brood year", "Spawners", "Age", "Fish"], [2000, 7, 3, 1], [2000, 7, 4, 2]]
    tables = read_stocks(workbook(merge, Data=[*rows, [2001, 8, 3, 5]])).dataset.tables
    assert tables["spawners"]["fish"].tolist() == [7, 8]
    assert tables["totals"].to_numpy().tolist() == [["river", 2004, 7]]
