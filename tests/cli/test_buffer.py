import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from salmonfc.buffers.methods import DEFAULT_METHOD, METHODS
from salmonfc.errors import InputError
from salmonfc.forecasting.buffered import buffer_forecasts

HEADER = "stock,year,forecast,observed\n"
# Ratios of 1/2, 1 and 1/4: their logs have mean −log 2 and SD log 2.
SHORT = HEADER + "A,2001,100,50\nA,2002,100,100\nA,2003,100,25\nA,2004,200,\n"
SD = np.log(2)


@pytest.fixture
def buffer(cli, tmp_path):
    def run(text, *options):
        (tmp_path / "records.csv").write_text(text, encoding="utf-8")
        return cli("buffer", tmp_path / "records.csv", *options)

    return run


def rows(result):
    assert result.returncode == 0, result.stderr
    return pd.read_csv(io.StringIO(result.stdout))


@pytest.mark.parametrize(
    ("options", "multiplier"),
    [
        (["--method", "lognormal"], stats.lognorm.ppf(0.25, SD, scale=0.5)),
        (["--assume-unbiased"], stats.lognorm.ppf(0.25, SD * np.sqrt(5 / 2))),
        (["--method", "student-t"], np.exp(stats.t.ppf(0.25, 2, -SD, SD * np.sqrt(4 / 3)))),
        (["--method", "pooled"], np.exp(stats.t.ppf(0.25, 2, -SD, SD * np.sqrt(4 / 3)))),
        (["--method", "conformal"], 0.25),
    ],
)
def test_values_match_closed_forms(buffer, options, multiplier):
    result = buffer(SHORT, "--p-star", 0.25, "--csv", *options)
    assert result.stdout.startswith("stock,year,forecast,multiplier,adjusted,")
    row = rows(result).iloc[0]
    assert (row["year"], row["n"]) == (2004, 3)
    assert (row["multiplier"], row["adjusted"]) == pytest.approx((multiplier, 200 * multiplier))
    assert "only 3 earlier years" in result.stderr


def test_the_command_and_the_function_share_their_default(buffer):
    printed = rows(buffer(SHORT, "--p-star", 0.4, "--csv"))
    computed = buffer_forecasts(pd.read_csv(io.StringIO(SHORT)), 0.4)
    assert printed["method"].item() == DEFAULT_METHOD
    pd.testing.assert_frame_equal(printed, computed.drop(columns="warning"), check_dtype=False)


@pytest.mark.parametrize("method", METHODS)
def test_a_record_without_scatter_gives_its_one_ratio(buffer, method):
    text = HEADER + "".join(f"{s},2001,10,8\n{s},2002,20,16\n{s},2003,50,\n" for s in "AB")
    adjusted = rows(buffer(text, "--p-star", 0.4, "--method", method, "--csv"))["adjusted"]
    np.testing.assert_allclose(adjusted, [40, 40], rtol=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_a_stock_that_is_too_short_is_left_blank_with_a_warning(buffer, method):
    result = buffer(SHORT + "B,2003,9,8\nB,2004,9,\n", "--p-star", 0.4, "--method", method, "--csv")
    assert rows(result)["adjusted"].isna().tolist() == [False, True]
    assert "B 2004: not adjusted (needs 2 earlier years" in result.stderr


def test_a_gap_in_the_record_is_adjusted_from_the_years_before_it(buffer):
    options = ("--p-star", 0.4, "--csv")
    both = rows(buffer(SHORT + "A,2005,100,900\nA,2006,100,\n", *options))
    assert both["n"].tolist() == [3, 4]
    assert both["adjusted"][0] == rows(buffer(SHORT, *options))["adjusted"].item()


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (SHORT, ["--p-star", 0.1, "--method", "conformal"], "needs 9 earlier years"),
        (SHORT, ["--p-star", 0.4, "--method", "magic"], "Choose from lognormal, student-t"),
        (SHORT, ["--p-star", 0.4, "--method", "drift", "--assume-unbiased"], "always corrects"),
        (SHORT, ["--p-star", 40], "probability"),
        (SHORT.replace("200,", "200,5"), ["--p-star", 0.4], "nothing to adjust"),
    ],
)
def test_what_cannot_be_done_is_explained(buffer, text, options, words):
    result = buffer(text, *options)
    assert (result.returncode, result.stdout) == (2, "")
    assert words in result.stderr


def test_large_forecasts_print_in_full(buffer):
    text = SHORT.replace("200,", "12345678,")
    printed = buffer(text, "--p-star", 0.5, "--method", "lognormal").stdout
    assert printed.split()[-7:-2] == ["A", "2004", "12,345,678", "0.500", "6,172,839"]


def test_help_names_every_method(cli):
    text = "".join(cli("buffer", "--help").stdout.split())
    assert all(method in text for method in METHODS)
    assert f"{DEFAULT_METHOD}(thedefault" in text


def test_the_function_checks_a_frame_and_leaves_it_alone():
    frame = pd.read_csv(io.StringIO(SHORT)).iloc[::-1]
    before = frame.copy()
    assert buffer_forecasts(frame, 0.5, "lognormal")["adjusted"].item() == pytest.approx(100)
    pd.testing.assert_frame_equal(frame, before)
    with pytest.raises(InputError, match="observed"):
        buffer_forecasts(frame.drop(columns="observed"), 0.4)


def test_the_manuals_examples_are_what_the_commands_print(cli, tmp_path, monkeypatch):
    manual = (Path(__file__).parents[2] / "docs" / "bias-and-buffers.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    Path("records.csv").write_text(re.search(r"```text\n(.*?)```", manual, re.S)[1], "utf-8")
    examples = re.findall(r"```console\n\$ salmonfc (.*?)\n(.*?)```", manual, re.S)
    assert len(examples) == 2
    for command, printed in examples:
        assert cli(*command.split()).stdout.startswith(printed)
