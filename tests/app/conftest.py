"""One real server for each test process, and Chromium to drive it."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager
from types import SimpleNamespace

import pytest


@contextmanager
def serving(folder, stderr=None):
    """Run `salmonfc app`, with its temporary files in ``folder``."""
    command = [sys.executable, "-m", "salmonfc", "app", "--no-browser", "--port", "0"]
    variables = os.environ | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(folder))
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=stderr, text=True, env=variables
    ) as process:
        try:
            address = re.search(r"http://\S+", process.stdout.readline())[0]
            yield SimpleNamespace(address=address, folder=folder, process=process)
        finally:
            process.terminate()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def own_server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server"), subprocess.PIPE) as running:
        yield running
