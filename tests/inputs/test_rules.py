"""A control rule, as people keep one."""

import numpy as np
import pytest

from salmonfc import InputError, read_stocks
from salmonfc.datasets.example_files import EXAMPLE_FILES, RULE_EXAMPLE
from salmonfc.inputs.rules import read_rule
from salmonfc.management.control_rule import SACRAMENTO_RULE
from salmonfc.settings import AdviceOptions


def saved(tmp_path, text):
    (tmp_path / "rule.csv").write_text(text, encoding="utf-8")
    return tmp_path / "rule.csv"


@pytest.mark.parametrize(
    "text",
    [
        "run,rate\n0,0\n50000,0\n50000,0.005\n150000,0.4\n",
        "Run size,Harvest rate\n0,0%\n50000,0%\n50000,0.5%\n150000,40%\n",
        "Forecast;ER\n0;0\n50 000;0\n50 000;0,005\n150 000;0,4\n",
        'Ours\n\nHarvest rate (%),Abundance\n0,0\n0,"50,000"\n0.5,"50,000"\n40,"150,000"\n',
        "run,rate,notes\n150000,0.4,cap\n50000,0.005,\n50000,0,closed\n0,0,\n",
    ],
)
def test_each_way_of_keeping_it_gives_the_same_rule(tmp_path, text):
    rows = read_rule(saved(tmp_path, text)).rows
    assert rows.to_numpy().tolist() == [[0, 0], [50_000, 0], [50_000, 0.005], [150_000, 0.4]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("run,rate\n0,0\n900,25\n", "row 3, column 'rate': '25' is not a rate from 0 to 1"),
        ("run,rate\n0,-0.1\n900,0.2\n", "not a rate"),
        ("run,rate\n0,0\n900,\n", "row 3, column 'rate': an empty cell"),
        ("run,rate\n<900,0\n900+,0.2\n", "not a number"),
        ("run,rate\n9,0\n9,0.1\n9,0.2\n", "three times"),
        ("run,rate (%)\n0,0.5\n900,1\n", "a fraction, or in per cent"),
        ("run,escapement rate\n0,1\n900,0.8\n", "no column for the rule's rate"),
        ("Run at least,rate\n0,0\n900,0.1\n", "each edge twice"),
        ("run,rate\n<900,0%\n900-2000,10%\n>2000,30%\n", "each edge twice"),
        ("run (thousands),rate\n0,0\n60,0.5\n", "a unit of its own"),
        ("run,catch\n0,0\n900,20\n", "no column for the rule's rate"),
        ("run,sport rate,net rate\n0,0,0\n900,0.1,0.2\n", "could be in any of"),
    ],
)
def test_a_faulty_rule_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_rule(saved(tmp_path, text))


def test_a_row_that_is_passed_over_is_a_warning(tmp_path):
    checks = read_rule(saved(tmp_path, "run,rate\n<900,0%\n900,10%\n2000,30%\n")).checks
    assert [check.is_warning for check in checks if "row 2" in check.message] == [True]


def test_a_rule_finds_its_stock(tmp_path):
    lone = AdviceOptions(rule=saved(tmp_path, "run,rate\n0,0\n9,0.5\n"))
    assert [*lone.rules(["A"]), *lone.rules(["A", "B"], "All")] == ["A", "All"]
    with pytest.raises(InputError, match="whose it is"):
        lone.rules(["A", "B"])
    named = AdviceOptions(rule=saved(tmp_path, "stock,run,rate\nb,0,0.1\nC,0,0.2\n"))
    assert {s: rule.allowed_rate(5) for s, rule in named.rules(["A", "B"]).items()} == {"B": 0.1}
    with pytest.raises(InputError, match="is for 'b' and 'C'"):
        named.rules(["A"])


def test_the_example_is_the_councils_rule(tmp_path):
    path = saved(tmp_path, EXAMPLE_FILES[RULE_EXAMPLE].text())
    runs = np.arange(0, 1e6, 100)
    rates = AdviceOptions(rule=path).rules(["A"])["A"].allowed_rate(runs)
    assert rates == pytest.approx(SACRAMENTO_RULE.allowed_rate(runs), abs=0.001)
    with pytest.raises(InputError, match="Give it with --rule"):
        read_stocks(path)
