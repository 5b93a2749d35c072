"""However a table is saved as text, it reads the same or the message says why not."""

import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from salmonfc.errors import InputError
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.records import read_records
from salmonfc.tables import grid
from salmonfc.tables.numerals import all_readings, readings

HEADER = "stock,year,forecast,observed\n"
CLEAN = HEADER + "Rivière,2020,1234.5,900\nRivière,2021,2000,1500\n"
EXPECTED = [["Rivière", 2020, 1234.5, 900], ["Rivière", 2021, 2000, 1500]]
EUROPEAN = CLEAN.replace(",", ";").replace("1234.5", "1.234,5").replace("2000", "2.000")

SAME = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "decomposed accent": CLEAN.replace("è", "e\u0300", 1),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "end-of-file mark": CLEAN + "\x1a",
    "pipes": CLEAN.replace(",", "|"),
    "aligned with spaces": CLEAN.replace(",", "   "),
    "declared delimiter": "sep=;\n" + CLEAN.replace(",", ";"),
    "decimal commas": EUROPEAN,
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"').replace("1500", '"1,500"'),
    "thousands spaces": CLEAN.replace("1234.5", "1\u202f234.5").replace("1500", "1 500"),
    "exponents": CLEAN.replace("1234.5", "1.2345E+03").replace("2020", "2.02E+03"),
    "full-width digits": CLEAN.replace("900", "\uff19\uff10\uff10"),
    "padding": CLEAN.replace(",", " ,\xa0").replace("ère", "ère\u200b\x00", 1),
    "numbers kept as text": CLEAN.replace("900", '="900"').replace("1500", "'1500"),
    "years with points": CLEAN.replace("2020", "2020.0").replace("2021", '"2,021"'),
    "dates as years": CLEAN.replace("2020", "2020-07-01").replace("2021", "1/7/2021"),
    "other headers": CLEAN.replace(HEADER, "River,Run Year,FORECAST (fish),Actual\n"),
    "title": 'Forecasts, by year; "draft\n,,,\n\n' + CLEAN,
    "units": CLEAN.replace(HEADER, HEADER + ",,(fish),(fish)\n"),
    "comments": CLEAN.replace("900\n", "900\n# revised, twice\n"),
    "footer": CLEAN + "Total,,3234.5,2400\nRivière,Mean,1,2\n\nSource: survey,2021\nDraft only\n",
    "repeated header": CLEAN.replace("900\n", "900\n" + HEADER),
    "trailing delimiters": HEADER + CLEAN.removeprefix(HEADER).replace("\n", ",\n"),
    "newest first": HEADER + "".join(CLEAN.splitlines(keepends=True)[:0:-1]),
    "name written once": CLEAN.replace("Rivière,2021", ",2021"),
    "name in another case": CLEAN.replace("Rivière,2021", "RIVIÈRE ,2021"),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_ways_of_saving_give_the_same_records(saved, content):
    assert read_records(saved(content)).to_numpy().tolist() == EXPECTED


@pytest.mark.parametrize(
    ("way", "note"),
    [
        ("Windows-1252", "gives 'Rivière' in row 2"),
        ("footer", "rows 4, 5, 7 and 8"),
        ("name written once", "the name above"),
        ("name in another case", "'RIVIÈRE' as 'Rivière'"),
    ],
)
def test_assumptions_are_noted(saved, way, note):
    assert read_records(saved(CLEAN)).attrs["notes"] == ()
    assert note in " ".join(read_records(saved(SAME[way])).attrs["notes"])


REFUSED = {
    "is empty": b" \n,,\n",
    "no data below the header": HEADER,
    "not a workbook": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500),
    "is a PDF": b"%PDF-1.7\n",
    "not a text file": bytes(range(256)),
    "damaged": b"PK\x03\x04 cut short",
    "row 2: the text is not in the encoding": CLEAN.replace("Rivière", "Амур").encode("cp1251"),
    "row 4: the text is not in the encoding": CLEAN.encode() + b"\xe9,2020,1,1\n",
    "row 2: a cell opens a quotation": CLEAN.replace("Rivière", '"Rivière', 1),
    "row 4: a cell opens a quotation": CLEAN + '"A,2020,1,1\n"A,2021,1,1\n',
    "row 3: there are 5 cells": CLEAN.replace("2000", "2,000"),
    "row 4: there are 5 cells": CLEAN + "A,2022,2,000,\n",
    "columns 3 and 5 .* same name": HEADER.replace("\n", ",Forecast\n") + "A,2020,1,2,3\n",
    "row 5, column 'observed': 'x' is not": "Title\n\n" + CLEAN.replace("1500", "x"),
    "'900²' is not a number": CLEAN.replace("900", "900²"),
    "row 3, column 'year': '20211' is not a year": CLEAN.replace("2021", "20211"),
    "row 3, column 'year': an empty cell": CLEAN.replace("2021", ""),
    "'2020.5' is not a year": CLEAN.replace("2020", "2020.5"),
    "row 4, column 'stock': an empty cell": CLEAN + ",2022,1,1\n",
    "row 5, column 'stock': an empty cell": HEADER
    + "A,2020,1,1\nB,2020,1,1\nA,2021,1,1\n,2022,1,1",
}


@pytest.mark.parametrize(("message", "content"), REFUSED.items(), ids=range(len(REFUSED)))
def test_faulty_files_are_refused_with_place_and_cause(saved, message, content):
    with pytest.raises(InputError, match=f"river.csv.*{message}"):
        read_records(saved(content))


def test_a_path_that_is_not_a_file(tmp_path):
    with pytest.raises(InputError, match="is a folder"):
        read_records(tmp_path)
    with pytest.raises(InputError, match="no such file"):
        read_records(tmp_path / "absent.csv")


def test_encoding_option(saved):
    path = saved(CLEAN.replace("Rivière", "Амур").encode("cp1251"))
    assert set(read_records(path, ReadOptions(encoding="cp1251"))["stock"]) == {"Амур"}
    with pytest.raises(InputError, match="no text encoding named 'hex'"):
        read_records(path, ReadOptions(encoding="hex"))


@pytest.mark.parametrize(
    ("rows", "as_point", "as_comma"),
    [
        ("stock;year;forecast;observed\nA;2020;1,234;5", 1234, 1.234),
        ("stock;year;forecast;observed\nA;2020;1.234;5", 1.234, 1234),
        (HEADER + "A,2020,3.926,5\nA,2021,607,5", 3.926, 3926),
    ],
)
def test_an_ambiguous_number_needs_the_decimal_option(saved, rows, as_point, as_comma):
    with pytest.raises(InputError, match=r"(?s)row 2, column 'forecast'.*could be.*--decimal"):
        read_records(saved(rows))
    for mark, expected in (("point", as_point), ("comma", as_comma)):
        assert read_records(saved(rows), ReadOptions(decimal=mark))["forecast"][0] == expected


def test_one_misplaced_comma_does_not_rescale_a_column(saved):
    rows = HEADER + 'A,2020,"1,234",5\nA,2021,"2,345",5\nA,2022,"34,56",5\n'
    with pytest.raises(InputError, match="could be"):
        read_records(saved(rows))


@given(st.floats(0, 1e11), st.integers(0, 6), st.sampled_from(["", ",", " ", "'"]))
def test_formatted_numbers_read_back_as_python_reads_them(number, places, separator):
    expected = float(f"{number:.{places}f}")
    text = f"{number:,.{places}f}".replace(",", separator)
    assert readings(text)[0] == expected
    assert readings(text.translate(str.maketrans(".,", ",.")))[1] == expected


@given(st.from_regex(r"[0-9]{1,5}(\.[0-9]{1,5})?", fullmatch=True))
def test_the_short_cut_for_plain_numbers_agrees_with_the_general_path(text):
    assert tuple(all_readings(np.array([text], dtype=object))[:, 0]) == readings(text)


@pytest.mark.parametrize("name", ["NA", "null", "007", "#2 Creek", "Total", "=1+1", 'A, "B"; C'])
def test_odd_stock_names_stay_as_they_are(saved, name):
    text = io.StringIO()
    csv.writer(text).writerows([[name, 2020, 1, 2], [name, 2021, 3, ""]])
    assert read_records(saved(HEADER + text.getvalue()))["stock"].tolist() == [name, name]


def test_the_size_limit(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(50 * 1024**2 + 1)
    with pytest.raises(InputError, match=r"limits are 50 MB.*1,000,000 rows"):
        read_records(tmp_path / "large.csv")


def test_the_row_limit_counts_data_rows_only(saved, monkeypatch):
    monkeypatch.setattr(grid, "MAX_ROWS", 2)
    assert len(read_records(saved("Title\n" + CLEAN + ",,,\n" * 500))) == 2
    for extra in (1, 500):
        with pytest.raises(InputError, match="too many rows"):
            read_records(saved(CLEAN + "A,2020,1,1\n" * extra))


@pytest.mark.parametrize("text", ['{\n "COLUMNS": ["YEAR"], "DATA": [[2019]]}', '[{"year": 2019}]'])
def test_json_is_called_json(saved, text):
    with pytest.raises(InputError, match=r"this is JSON.*CSV or a workbook"):
        read_records(saved(text))
