"""The habits of real spreadsheets."""

import zipfile
from datetime import datetime

import pandas as pd
import pytest
import xlsxwriter

from salmonfc.errors import InputError
from salmonfc.inputs.daily import read_daily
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
    with pytest.raises(InputError, match=r"(?s)--sheet Old.*--sheet New"):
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


def test_the_sheet_with_the_usual_headers_wins(workbook):
    found = read_records(workbook(Counts=[["Year", "Total"], [2020, 5]], Data=[HEADER, *ROWS]))
    assert found.to_numpy().tolist() == ROWS
    assert found.attrs["notes"] == ("There may be more tables in sheet 'Counts'; see --sheet.",)


def test_all_sheets_are_read_each_in_its_own_layout_and_named_after_it(workbook):
    path = workbook(
        Notes=[["About", "this"]],
        Mill=[["Run year", 1.2, 1.3], [2000, 1, 2]],
        Elk=[["Return year", "Age4", "Age5"], [2001, 3, 4]],
    )
    found = read_stocks(path, ReadOptions(sheet="all"))
    assert found.dataset.tables["totals"].to_numpy().tolist() == [
        ["Mill", 2000, 3],
        ["Elk", 2001, 7],
    ]
    classes = found.dataset.known_before(2002)
    assert [str(classes[stock]["returns"].columns[0]) for stock in classes] == ["age 1.2", "age 4"]
    assert "No table was recognised in sheet 'Notes'" in str(found.checks[0])

    path = workbook(Mill=[HEADER[1:], ROWS[0][1:]], Elk=[HEADER[1:], ROWS[1][1:]])
    assert [row[0] for row in records(path, sheet="all")] == ["Mill", "Elk"]
    assert records(path, sheet="all", where={"year": 2021}) == [["Elk", 2021, 2000, 1500]]
    with pytest.raises(InputError, match="A 2020 is in two tables"):
        records(workbook(Old=[HEADER, *ROWS], New=[HEADER, *ROWS]), sheet="all")


def test_a_stray_cell_in_the_far_corner_is_refused_before_it_takes_the_memory(workbook):
    def stray(book):
        book["Data"]["XFD1048576"] = 1

    with pytest.raises(InputError, match="spread over 1,048,576 rows and 16,384 columns"):
        records(workbook(stray, Data=[HEADER, *ROWS]))


def ods(path, last_cell, repeats=1):
    def text(value):
        shown = f"<text:p>{value}</text:p>"
        return f'<table:table-cell office:value-type="string">{shown}</table:table-cell>'

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "calcext")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Data"><table:table-row>{"".join(map(text, HEADER))}'
            f'</table:table-row><table:table-row table:number-rows-repeated="{repeats}">'
            f"{text('A')}{text(2020)}{text(5)}{last_cell}</table:table-row>"
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return path


def test_an_ods_file_has_the_same_guards(tmp_path):
    path = tmp_path / "river.ods"
    number = '<table:table-cell office:value-type="float" office:value="7"/>'
    assert records(ods(path, number)) == [["A", 2020, 5, 7]]
    with pytest.raises(InputError, match="too many cells"):
        records(ods(path, number, repeats=10**9))
    with pytest.raises(InputError, match=r"row 2, column 'observed'.*without its result"):
        records(ods(path, '<table:table-cell table:formula="of:=1+1"/>'))
    error = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
    with pytest.raises(InputError, match="'#DIV/0!' is not a number"):
        records(ods(path, f"<table:table-cell {error}><text:p>#DIV/0!</text:p></table:table-cell>"))


def written(path, rows, change=lambda book, sheet: None, **options):
    """A workbook from a program that cannot calculate."""
    with xlsxwriter.Workbook(path, options) as book:
        sheet = book.add_worksheet("Data")
        for at, row in enumerate(rows):
            sheet.write_row(at, 0, row)
        change(book, sheet)
    return path


def test_a_formula_whose_result_is_only_a_placeholder_is_refused(tmp_path):
    rows = [["Year", "Catch", "Escapement", "Run"], [2020, 5, 7, "=B2+C2"], [2021, 1, 2, 3]]
    with pytest.raises(InputError, match="row 2, column 'Run': the formula was saved without"):
        read_stocks(written(tmp_path / "a.xlsx", rows))


def test_a_hidden_row_is_a_warning(tmp_path):
    def hide(_book, sheet):
        sheet.set_row(2, options={"hidden": True})

    file = read_stocks(
        written(tmp_path / "a.xlsx", [["Year", "Run"], [2024, 900], [2025, 5]], hide)
    )
    assert any(check.is_warning and "too, in row 3" in check.message for check in file.checks)


def test_only_visible_sheets_are_numbered(tmp_path):
    def hide_the_first(book, sheet):
        shown = book.add_worksheet("Shown")
        shown.write_row(0, 0, HEADER)
        shown.write_row(1, 0, ROWS[1])
        shown.activate()
        sheet.hide()

    assert (
        records(written(tmp_path / "a.xlsx", [HEADER, ROWS[0]], hide_the_first), sheet=1)
        == ROWS[1:]
    )


def test_a_long_text_counts_once_for_each_cell_that_uses_it(tmp_path):
    rows = [["Year", "Run", "Note"], *[[2020, 5, "x" * 32_000]] * 7000]
    with pytest.raises(InputError, match="MB of text"):
        read_stocks(written(tmp_path / "a.xlsx", rows))


def test_plain_day_numbers_count_from_1904_if_the_workbook_does(tmp_path):
    day = (pd.Timestamp("2025-07-10") - pd.Timestamp("1904-01-01")).days
    path = written(tmp_path / "a.xlsx", [["Date", "Count"], [day, 5]], date_1904=True)
    assert read_daily(path).rows["date"].tolist() == [pd.Timestamp("2025-07-10")]
