import numpy as np
import pandas as pd
import pytest

from salmonfc.errors import InputError
from salmonfc.notebook import agree, check, checks, expect


@pytest.fixture
def said(monkeypatch):
    """Call a function, and return what it tells the reader."""
    shown = []
    monkeypatch.setattr(checks, "_KEYS", {})
    monkeypatch.setattr(checks, "display", lambda text, metadata: shown.append(text.data))

    def call(function, *arguments, **options):
        function(*arguments, **options)
        return shown.pop()

    return call


def with_an_arrow():
    newest <- 0.25  # fmt: skip  # noqa: B015, F821
    return newest  # noqa: F821


def with_an_arrow_that_raises_nothing(newest=1):
    newest <- 0.25  # fmt: skip  # noqa: B015
    return newest


def refuse():
    raise InputError("Name a scenario.")


@pytest.mark.parametrize(
    ("answer", "given"),
    [
        (0.25, 0.2501),
        (0, 1e-17),
        (3, pd.Series([3])),
        ([1, np.nan], pd.Series([1.0, np.nan], index=[2020, 2021])),
        ("Ricker", " ricker"),
        (True, np.True_),
        (lambda rate: rate > 0.5, 0.6),
        (2, lambda: 2),
    ],
)
def test_a_right_answer_in_any_form(said, answer, given):
    expect("a", answer, hint="Think.")
    assert said(check, "a", given) == "✓ **Right.**"


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (0.26, "<summary>Hint</summary>\n\nThink.\n\n</details>"),
        (np.nan, "Think."),
        ("a quarter", "Think."),
        (0.75, "Other tail."),
        (..., "Replace the three dots"),
        (lambda: 2 * ..., "Replace the three dots"),
        (lambda: np.exp(...), "Replace the three dots"),
        (lambda: np.average(..., weights=[1, 2]), "Replace the three dots"),
        (lambda: np.ones(3)[...].max(), "Replace the three dots"),
        (lambda: np.float64(8) ^ 0.5, "a power is `**`"),
        (lambda: 8.0 ^ 0.5, "a power is `**`"),
        (lambda: eval("log(2)"), "Write `np.log`"),
        (lambda: eval("observed"), "Nothing is called `observed`"),
        (lambda: pd.Series([1, 2]) > 1 and 2, "use `&`"),
        (lambda: None, "`return` missing"),
        ([0.25, 0.25], "has 1 value, and yours 2"),
        (lambda: pd.DataFrame({"fish": [1]})["Fish"], "not there: `'Fish'`"),
        (lambda: 1 / 0, "ZeroDivisionError"),
        (refuse, "Name a scenario."),
        (with_an_arrow, "Python assigns with `=`"),
        (with_an_arrow_that_raises_nothing, "Python assigns with `=`"),
        (lambda: pd.Series([1, 2], index=[2020, 2021])[-1], "counts from the end"),
        (lambda: np.ones((3, 2))[:, -1], "counts from the end"),
        (lambda: pd.Series([1, 2], index=[2020, 2021])[1], "`x.iloc[0]`"),
        (lambda: np.ones(3)[3], "counts from 0"),
    ],
)
def test_a_wrong_answer_gets_a_message_that_keeps_the_secret(said, given, message):
    expect("a", 0.25, hint="Think.", mistakes={"Other tail.": 0.75}, lesson="It is 0.25.")
    text = said(check, "a", given)
    assert text.startswith("✗")
    assert message in text
    assert "0.25" not in text


def test_a_right_answer_gets_its_lesson(said):
    expect("a", 2, hint="Think.", lesson="Two is enough.")
    assert said(check, "a", 2) == "✓ **Right.** Two is enough."


def test_a_check_before_its_key_says_what_to_run(said):
    assert "Run the cells above" in said(check, "a", 1)


def test_agreement_needs_the_same_numbers(said):
    assert said(agree, [1, 2], np.array([1, 2 + 1e-9]), "f").startswith("✓ Each of our 2 values")
    assert "within 5%" in said(agree, 1, 1.04, "f", tolerance=0.05)
    for ours, packaged in [([1, 2], [1, 2.001]), (1, [1, 1]), (np.nan, np.nan), ([], [])]:
        assert said(agree, ours, packaged, "f").startswith("✗")
