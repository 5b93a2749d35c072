"""The project's shape: its layers, its public names, and docs that must follow the code."""

import re
import subprocess
import sys

import pytest

import salmonfc
from salmonfc.datasets.registry import data_files
from salmonfc.files import PROJECT_ROOT


def page(name):
    return (PROJECT_ROOT / "docs" / name).read_text(encoding="utf-8")


def test_imports_run_one_way():
    check = "from importlinter.cli import lint_imports_command as check; check()"
    command = [sys.executable, "-X", "utf8", "-c", check, "--no-cache"]
    result = subprocess.run(command, cwd=PROJECT_ROOT, capture_output=True, encoding="utf-8")
    assert re.search(r"[1-9] kept, 0 broken", result.stdout), result.stdout + result.stderr


@pytest.mark.parametrize("name", salmonfc.__all__)
def test_a_public_name_loads_and_is_documented(name):
    assert getattr(salmonfc, name).__doc__
    assert re.search(rf"^\.\. auto\w+:: {name}\b", page("api.md"), re.MULTILINE)


def test_every_data_file_is_credited_with_its_licence():
    for file in data_files().values():
        source = f"From the GitHub repository {file.repo}. Licence: {file.licence}."
        assert f": {file.credit.rstrip('.')}.\n  {source}" in page("data.md")


def test_the_example_model_runs():
    namespace = {"__name__": __name__}
    exec(re.search(r"```python\n(.*?)```", page("contributing.md"), re.DOTALL)[1], namespace)
    scores = namespace["scores"].iloc[0]
    # Three of the five years are always the other kind of year.
    assert scores["n"] == 15
    assert scores["msa"] == pytest.approx(100 * ((1250 / 800) ** 0.6 - 1))
