"""The page of R beside pandas runs in both languages, and they give the same numbers."""

import ast
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from salmonfc.files import PROJECT_ROOT

PAGE = (PROJECT_ROOT / "docs" / "r-and-pandas.md").read_text(encoding="utf-8")
PAIRS = re.findall(r"```r\n(.*?)```\s*```python\n(.*?)```", PAGE, re.DOTALL)
# Left out of the comparison: random draws, and what the two show in different orders.
UNLIKE = ("coef(", "rnorm(", "sample(", "left_join(")
UNLIKE_IN_PYTHON = ("rng.", "runs.merge")

# Prints the numbers in each value that the console would show, a line for each, row by row.
SHOW_NUMBERS = r"""
unlike <- commandArgs(TRUE)
for (statement in parse("page.R")) {
  capture.output(result <- withVisible(eval(statement)))
  if (result$visible && !any(startsWith(deparse(statement)[1], unlike))) {
    value <- result$value
    if (is.data.frame(value)) value <- as.matrix(Filter(is.numeric, value))
    cat("numbers:", sprintf("%.12g", t(value)), "\n")
  }
}
"""


def python_numbers(names):
    shown = []
    for statement in ast.parse("\n".join(python for _, python in PAIRS)).body:
        code = ast.unparse(statement)
        if isinstance(statement, ast.Expr) and not code.startswith(UNLIKE_IN_PYTHON):
            value = eval(code, names)
            if isinstance(value, pd.DataFrame):
                value = value.select_dtypes("number")
            shown.append(np.ravel(value).astype(float).tolist())
        else:
            exec(code, names)
    return shown


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_the_python_runs(cli, folder):
    cli("examples", "demo")
    names = {}
    python_numbers(names)
    assert len(PAIRS) == PAGE.count("```r\n") == PAGE.count("```python\n")
    assert names["wide"].loc[2021, "A"] == 150
    assert (names["a"], names["b"]) == pytest.approx((1 / 3, 1.5))


@pytest.mark.slow
def test_the_r_runs_and_agrees(folder, unavailable):
    packages = ["Rscript", "-e", "library(dplyr); library(tidyr)"]
    if not shutil.which("Rscript") or subprocess.run(packages, capture_output=True).returncode:
        unavailable("needs Rscript, with dplyr and tidyr")
    (folder / "page.R").write_text("\n".join(r for r, _ in PAIRS))
    (folder / "show.R").write_text(SHOW_NUMBERS)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    ran = subprocess.run(
        ["Rscript", "show.R", *UNLIKE],
        capture_output=True,
        encoding="utf-8",
        env=os.environ | {"PATH": path},
    )
    assert ran.returncode == 0, ran.stderr
    lines = re.findall("^numbers:(.*)", ran.stdout.replace("NA", "nan"), re.MULTILINE)
    in_r = [[float(word) for word in line.split()] for line in lines]
    in_python = python_numbers({})
    assert len(in_r) > 25
    for from_r, from_python in zip(in_r, in_python, strict=True):
        assert from_r == pytest.approx(from_python, nan_ok=True)
