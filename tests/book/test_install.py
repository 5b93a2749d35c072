"""Install as a user would, into a clean environment outside the checkout."""

import io
import os
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from salmonfc.files import PROJECT_ROOT

pytestmark = pytest.mark.slow


def run(*command, cwd, check=True):
    clean = {name: value for name, value in os.environ.items() if name != "SALMONFC_DATA"}
    result = subprocess.run(command, cwd=cwd, env=clean, capture_output=True, encoding="utf-8")
    assert not (check and result.returncode), result.stdout + result.stderr
    return result


def uv(*arguments, cwd):
    return run(sys.executable, "-m", "uv", "--quiet", "--system-certs", *arguments, cwd=cwd)


def wheel(folder):
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=PROJECT_ROOT)
    return next(folder.glob("*.whl")).as_uri()


def git_url(folder):
    """A repository of the working tree as it is, committed or not."""
    unwanted = shutil.ignore_patterns(".*", "_build", "dist", "__pycache__")
    source = shutil.copytree(PROJECT_ROOT, folder / "source", ignore=unwanted)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for arguments in (["init"], ["add", "."], [*identity, "commit", "--no-gpg-sign", "-m", "All"]):
        run("git", *arguments, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("origin", [wheel, git_url])
def test_an_installed_copy_forecasts_teaches_and_builds_the_book(origin, tmp_path):
    address, home = origin(tmp_path), tmp_path / "home"
    home.mkdir()
    uv("venv", "--python", sys.executable, "env", cwd=home)
    salmonfc = home / "env" / ("Scripts" if os.name == "nt" else "bin") / "salmonfc"
    install = ["pip", "install", "--python", "env", "-c", PROJECT_ROOT / "requirements.txt"]

    uv(*install, f"salmonfc @ {address}", cwd=home)
    fish = np.random.default_rng(0).lognormal(np.log(5000), 0.2, 25).round()
    pd.DataFrame({"year": range(2000, 2025), "total": fish}).to_csv(home / "run.csv", index=False)
    printed = run(salmonfc, "forecast", "run.csv", "--csv", "--report", "run.html", cwd=home)
    ensemble = pd.read_csv(io.StringIO(printed.stdout)).set_index("model").loc["ensemble"]
    assert ensemble["year"] == 2025
    assert ensemble["q10"] < 5000 < ensemble["q90"]
    assert (home / "run.html").exists()

    run(salmonfc, "workshop", "kit", cwd=home)
    chapters = [path.stem for path in (PROJECT_ROOT / "chapters").glob("*.py")]
    assert {path.stem for path in (home / "kit").iterdir()} == {"00_start_here", *chapters}

    run(salmonfc, "book", "html", cwd=home)
    assert all((home / "html" / "chapters" / f"{name}.html").exists() for name in chapters)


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
