"""Forecast records: what is required of them, and the options that commands share."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from salmonfc.errors import InputError
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.records import read_records
from salmonfc.tables.options import Fix

HEADER = "stock,year,forecast,observed\n"


@pytest.mark.parametrize("pending", [",", ",NA", ",#N/A", ",-", ""])
def test_an_outcome_may_be_pending(saved, pending):
    records = read_records(saved(f"{HEADER}B,2021,30{pending}\nA,2020,1,2\nB,2020,10,20\n"))
    expected = {"stock": ["B", "B", "A"], "year": [2020, 2021, 2020], "forecast": [10.0, 30, 1]}
    pd.testing.assert_frame_equal(records, pd.DataFrame(expected).assign(observed=[20, np.nan, 2]))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("A,2021,0,5", "column 'forecast': '0' is not a positive number"),
        ("A,2021,5,-1", "column 'observed': '-1' is not a positive number"),
        ("A,2021,inf,5", "column 'forecast': 'inf' is not a number"),
        ("A,2021,1e999,5", "column 'forecast': '1e999' is not a number"),
        ("A,2021,1e-300,5", "column 'forecast': '1e-300' is not a believable"),
        ("a,2020,5,5", r"duplicate of row 2 \(stock A, year 2020\)"),
    ],
)
def test_bad_values_and_duplicates_name_their_row(saved, row, message):
    with pytest.raises(InputError, match=f"river.csv, row 3.*{message}"):
        read_records(saved(f"{HEADER}A,2020,1,2\n{row}\n"))


def test_missing_columns_are_named_and_can_be_supplied(saved):
    path = saved("Title\nTrib;Annum;Forecast;Seen\nA;2020;1;2\n")
    with pytest.raises(
        InputError, match=r"(?s)'year'. The columns are 'Trib', 'Annum'.*observed=Seen"
    ):
        read_records(path)
    options = ReadOptions(columns={"stock": "trib", "year": "Annum", "observed": "Seen"})
    assert read_records(path, options).to_numpy().tolist() == [["A", 2020, 1, 2]]


def test_columns_in_different_units_are_refused(saved):
    with pytest.raises(InputError, match="different units"):
        read_records(saved("stock,year,forecast (thousands),observed\nA,2020,1.5,1400\n"))


def test_a_frame_is_checked_like_a_file_and_left_unchanged():
    frame = pd.DataFrame(
        {"stock": "A", "year": [2020, 2021], "forecast": [1.234, 2], "notes": [[], []]}
    )
    frame = frame.assign(observed=pd.array([3, None], dtype="Int64")).set_index("year")
    before = frame.copy()
    np.testing.assert_equal(
        read_records(frame).iloc[:, 1:].to_numpy(), [[2020, 1.234, 3], [2021, 2, np.nan]]
    )
    pd.testing.assert_frame_equal(frame, before)
    with pytest.raises(InputError, match="DataFrame, row 2, column 'forecast'"):
        read_records(frame.assign(forecast=[1, np.inf]))
    with pytest.raises(InputError, match="no data below the header"):
        read_records(frame.iloc[:0])


def test_bad_options(saved):
    with pytest.raises(InputError, match="ROLE=HEADER"):
        ReadOptions().with_fix(Fix("column", "stock"))
    with pytest.raises(InputError, match="decimal cannot be 'dot'"):
        ReadOptions(decimal="dot")
    with pytest.raises(InputError, match="'river' is not a column's role"):
        read_records(saved(HEADER + "A,2020,1,2"), ReadOptions(columns={"river": "stock"}))


def test_the_shared_options_import_nothing_heavy():
    code = "import sys, salmonfc.cli.reading; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_missing_past_outcome_is_noted_but_a_pending_one_is_not(saved):
    records = read_records(saved(f"{HEADER}A,2019,1,\nA,2020,1,2\nA,2021,1,\nB,2019,1,\n"))
    assert records.attrs["notes"] == (
        "There is no outcome in row 2, although later years have one.",
    )
