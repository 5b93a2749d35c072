"""Messages without their options, for the app and the memo."""

import ast
import re

import pytest

from salmonfc.files import PROJECT_ROOT
from salmonfc.plain import for_a_reader, offered_in, remedy_in_words, reworded, settings_in_words
from salmonfc.tables.options import Fix

# The rooms whose messages can reach the page.
ROOMS = ("tables", "inputs", "forecasting", "inseason", "goals", "advising", "management")


def messages():
    package = PROJECT_ROOT / "salmonfc"
    paths = [path for room in ROOMS for path in (package / room).rglob("*.py")]
    for path in [*paths, package / "settings.py"]:
        if path.stem in ("coho", "wdfw"):
            continue
        tree = ast.parse(path.read_text(encoding="utf-8"))
        docstrings = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        for node in ast.walk(tree):
            is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
            if is_text and id(node) not in docstrings and re.search("--[a-z]", node.value):
                yield node.value


def test_every_option_that_a_message_names_has_a_label():
    found = list(messages())
    assert len(found) > 60
    assert [text for text in map(reworded, found) if re.search("--[a-z]|salmonfc", text)] == []


@pytest.mark.parametrize(
    ("message", "words"),
    [
        ("If so, say --measure run.", "If so, say “What is counted: the whole run”."),
        ("Or use --stock to choose one.", "Or use “Stocks to include” to choose one."),
        ("If not, use --column fish=HEADER.", "If not, use the role “Fish”."),
        ('Add --record "ADF&G 2.0".', "Add “Agency's forecast: ADF&G 2.0”."),
        ("Mill--year Creek and --unknown stay.", "Mill--year Creek and --unknown stay."),
    ],
)
def test_an_option_becomes_its_controls_label(message, words):
    assert reworded(message) == words


def test_only_options_that_are_spelt_out_are_offered():
    message = "Use --column fish=HEADER, --min-age 3, or --covariate Smolts --covariate-lag run-0."
    together = Fix("covariate", "Smolts"), Fix("covariate-lag", "run-0")
    assert offered_in(message) == [(Fix("min-age", "3"),), together]


def test_a_reader_loses_the_instructions_and_keeps_the_facts():
    message = "It leaves out deaths (see --loss). It helps; to stop, use --no-calibration. "
    assert (
        for_a_reader(f"{message}Say --measure run. Last.")
        == "It leaves out deaths. It helps. Last."
    )
    assert for_a_reader("Those in --runs were not used.") == "Those in “Final runs” were not used."


def test_remedies_and_settings_in_words():
    both = [Fix("where", "Origin=Hatchery"), Fix("where", "Origin=Wild")]
    assert remedy_in_words(both) == "Add Hatchery and Wild together"
    assert remedy_in_words(both[1:]) == "Keep only Wild (Origin)"
    assert remedy_in_words([Fix("column", "fish=Catch+Weir")]) == "Add Catch and Weir together"
    assert settings_in_words({"goal": {"A": "20000-40000"}, "loss": 0.2, "calibrate": False}) == [
        ("Escapement goal", "A: 20,000 to 40,000"),
        ("Loss after the fishery", "20%"),
        ("Coastwide calibration", "no"),
    ]
