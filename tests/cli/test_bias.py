import io

import pandas as pd
import pytest

HEADER = "stock,year,forecast,observed\n"
GOOD = HEADER + "A,2001,100,50\nA,2002,100,100\nA,2003,100,25\nA,2004,200,\n"


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "records.csv").write_text(text, encoding="utf-8")
        return tmp_path / "records.csv"

    return write


def test_bias_prints_the_closed_form(cli, file):
    result = cli("bias", file(GOOD), "--csv")
    assert result.stdout.startswith("stock,n,c,cv,sigma,sigma0,")
    row = pd.read_csv(io.StringIO(result.stdout)).iloc[0]
    assert (row["n"], row["c"], row["sigma"]) == pytest.approx((3, 0.5, 0.693147))
    assert "0.50" in cli("bias", file(GOOD)).stdout


def test_bias_says_which_stocks_are_too_short(cli, file):
    result = cli("bias", file(GOOD + "B,2001,5,\nC,2001,5,6\n"))
    assert result.returncode == 0
    assert "B has no outcome" in result.stderr
    assert "C has one outcome" in result.stderr


def test_names_stay_text_in_a_spreadsheet(cli, file):
    result = cli("bias", file(GOOD.replace("A,", "=1+1,")), "--csv")
    assert result.stdout.splitlines()[1].startswith("'=1+1,")


@pytest.mark.parametrize("command", [["bias"], ["buffer", "--p-star", "0.4"]])
@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("stock,year,forecast\nA,2001,100\n", "observed"),
        (GOOD + "A,2002,100,90\n", "2002"),
        (GOOD + "A,2000,0,90\n", "positive"),
        (GOOD + "A,2000,100,-1\n", "positive"),
        (GOOD + "A,2000,lots,90\n", "lots"),
        (HEADER + "A,2001,100,\n", "No stock has|enough earlier"),
    ],
)
def test_bad_files_get_a_clear_error(cli, file, command, text, words):
    result = cli(*command, file(text))
    assert (result.returncode, result.stdout) == (2, "")
    assert any(word in result.stderr for word in words.split("|"))
