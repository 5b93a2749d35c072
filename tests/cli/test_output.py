import csv
import io
import subprocess
import sys

import pandas as pd
import pytest

from salmonfc import errors
from salmonfc.cli.output import print_table


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize("name", ["=1+1", " @a", "x;=1+1", "x\t=1+1", 'x";"=1+1', "x\n=1+1"])
def test_no_way_of_splitting_the_csv_finds_a_formula(capsys, name, delimiter):
    print_table(pd.DataFrame({"stock": [name], "fish": 5, "model": name}), csv=True)
    rows = csv.reader(io.StringIO(capsys.readouterr().out), delimiter=delimiter)
    assert [cell for row in rows for cell in row if cell.lstrip().startswith(("=", "@"))] == []


def test_csv_keeps_names_and_every_digit(capsys):
    frame = pd.DataFrame(
        {"stock": ['Wood, "upper"', "x;=1+1"], "year": 2001, "c": [-1 / 3, None], "ok": True}
    )
    print_table(frame, csv=True)
    printed = pd.read_csv(io.StringIO(capsys.readouterr().out))
    pd.testing.assert_frame_equal(printed, frame, rtol=1e-15)


def test_a_missing_extra_is_named(cli, monkeypatch):
    monkeypatch.setattr(errors, "find_spec", lambda _: None)
    result = cli("coho", "any.csv", "--year", "2020")
    assert (result.returncode, '".[coho]"' in result.stderr) == (2, True)


def test_reproduce_refuses_unknown_sources_and_practice_data(cli, practice):
    assert "winship2013" in cli("reproduce", "nobody1999").stderr
    assert "Simulated data cannot" in cli("reproduce", "winship2013").stderr


def test_the_command_line_starts_without_the_numerical_libraries():
    code = "import sys, salmonfc.cli.main; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "typer" in loaded
    assert not {"numpy", "pandas", "matplotlib", "jax"} & set(loaded)
