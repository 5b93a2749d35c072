"""Shared fixtures. Tests that need the real data skip without it, and fail for that in CI."""

import os
import signal
import subprocess
import sys
from functools import cache
from pathlib import Path

import matplotlib as mpl
import pandas as pd
import pytest
from hypothesis import settings

from salmonfc.datasets.registry import data_files, fetch
from salmonfc.errors import MissingDataError

pytest_plugins = [
    "fixtures.browser",
    "fixtures.coho",
    "fixtures.jack_stocks",
    "fixtures.saved_files",
]

CHECKS = Path(os.environ.get("SALMONFC_CHECKS", Path(__file__).parents[2] / "shared" / "checks"))

os.environ["SALMONFC_OFFLINE"] = "1"
os.environ.pop("SALMONFC_PRACTICE", None)
mpl.use("Agg")
settings.register_profile("quick", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("quick")


def skip_or_fail(reason):
    if os.environ.get("SALMONFC_NO_SKIPS") == "1":
        pytest.fail(reason)
    pytest.skip(reason)


@cache
def have_real_data():
    try:
        return all(fetch(key) for key in data_files())
    except MissingDataError:
        return False


def pytest_runtest_setup(item):
    if item.get_closest_marker("real_data") and not have_real_data():
        skip_or_fail("needs the real data: run `salmonfc data`")


@pytest.fixture(scope="session")
def unavailable():
    return skip_or_fail


@pytest.fixture(scope="session")
def check_table():
    """Read a table of expected values that came from other people's files or programs."""

    def read(name, **options):
        if not (CHECKS / name).exists():
            skip_or_fail("needs the reference tables: set SALMONFC_CHECKS")
        return pd.read_csv(CHECKS / name, **options)

    return read


@pytest.fixture
def with_a_terminal():
    """Commands started now hear a hang-up, even if the tests themselves run under nohup."""
    usual = signal.signal(signal.SIGHUP, signal.SIG_DFL)
    yield
    signal.signal(signal.SIGHUP, usual)


@pytest.fixture
def practice(monkeypatch):
    monkeypatch.setenv("SALMONFC_PRACTICE", "1")


@pytest.fixture
def cli(monkeypatch, capsys):
    """Run a command in this process; the result has returncode, stdout and stderr."""
    from salmonfc.cli.main import main

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["salmonfc", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        printed = capsys.readouterr()
        return subprocess.CompletedProcess(arguments, stopped.value.code, printed.out, printed.err)

    return run
