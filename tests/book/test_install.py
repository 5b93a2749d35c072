"""Install as a user would, into a clean environment outside the checkout."""

import io
import re
import shutil
import subprocess
import sys
from http.client import HTTPConnection
from zipfile import ZipFile

import pandas as pd
import pytest
from fixtures.installing import install, run, wheel

from salmonfc import forecast as forecast_here
from salmonfc.files import PROJECT_ROOT

pytestmark = pytest.mark.slow


def git_url(folder):
    """A repository of the working tree as it is, committed or not."""
    unwanted = shutil.ignore_patterns(".*", "_build", "dist", "__pycache__")
    source = shutil.copytree(PROJECT_ROOT, folder / "source", ignore=unwanted)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for arguments in (["init"], ["add", "."], [*identity, "commit", "--no-gpg-sign", "-m", "All"]):
        run("git", *arguments, cwd=source)
    return f"git+{source.as_uri()}"


def test_git_installs_the_same_files_as_the_wheel(tmp_path):
    """So the wheel's tests stand for both."""
    salmonfc = install(f"salmonfc @ {git_url(tmp_path)}", tmp_path / "home")
    run(salmonfc, "examples", ".", cwd=tmp_path / "home")
    (package,) = tmp_path.glob("home/env/**/site-packages/salmonfc")
    files = (path for path in package.rglob("*") if path.is_file() and path.suffix != ".pyc")
    installed = {path.relative_to(package.parent).as_posix(): path.read_bytes() for path in files}
    with ZipFile(wheel(tmp_path)) as built:
        names = [name for name in built.namelist() if re.match(r"salmonfc/(?!.*\.pyc$)", name)]
        assert sorted(installed) == sorted(names)
        assert [name for name in names if built.read(name) != installed[name]] == []


def test_an_installed_copy_runs_its_commands(tmp_path):
    """`salmonfc workshop` is run by the test that reads the book."""
    address, home = wheel(tmp_path).as_uri(), tmp_path / "home"
    salmonfc = install(f"salmonfc @ {address}", home)
    run(salmonfc, "examples", ".", cwd=home)
    forecast = ["forecast", "totals.csv", "--csv", "--report", "run.html", "--xlsx", "run.xlsx"]
    ensemble = pd.read_csv(io.StringIO(run(salmonfc, *forecast, cwd=home).stdout)).iloc[0]
    here = forecast_here(home / "totals.csv").ensemble.iloc[0]
    assert ensemble[["median", "q10"]].tolist() == pytest.approx(here[["median", "q10"]].tolist())
    for command in (
        "inspect brood_table.csv",
        "inseason daily_counts.csv --report season.html",
        "bias past_forecasts.csv",
        "buffer past_forecasts.csv --p-star 0.4 --report buffer.html",
        "goal brood_table.csv --report goal.html",
        "book html --repository https://github.com/owner/name",
    ):
        run(salmonfc, *command.split(), cwd=home)
    chapter = (home / "html" / "chapters" / "01_bias.html").read_text(encoding="utf-8")
    assert 'href="https://mybinder.org/v2/gh/owner/name/HEAD?urlpath=lab' in chapter

    assert '".[coho]"' in run(salmonfc, "coho", "a", "--year=2020", cwd=home, check=False).stderr
    assert '".[app]"' in run(salmonfc, "app", cwd=home, check=False).stderr
    install(f"salmonfc[app,book] @ {address}", home)
    start = [salmonfc, "app", "--no-browser"]
    with subprocess.Popen(start, cwd=home, stdout=subprocess.PIPE, text=True) as app:
        try:
            page = HTTPConnection(re.search(r"//(\S+)", app.stdout.readline())[1], timeout=90)
            page.request("GET", "/static/app.js")
            assert page.getresponse().status == 200
        finally:
            app.terminate()


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13"])
@pytest.mark.parametrize(
    "system",
    [
        "x86_64-pc-windows-msvc",
        "x86_64-apple-darwin",
        "aarch64-apple-darwin",
        "x86_64-manylinux_2_28",
    ],
)
def test_every_pin_has_a_wheel(system, python, monkeypatch):
    monkeypatch.setenv("MACOSX_DEPLOYMENT_TARGET", "14.0")
    target = [f"--python-platform={system}", f"--python-version={python}", "--only-binary=:all:"]
    compile_pins = [sys.executable, "-m", "uv", "--system-certs", "pip", "compile"]
    resolved = run(*compile_pins, "requirements.txt", *target, cwd=PROJECT_ROOT)
    assert "\npandas==" in resolved.stdout
