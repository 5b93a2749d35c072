"""Set up an environment in .venv, then build the book or run the tests. Needs only Python 3.11+.

python3 tasks.py book [--rerun] [--practice]
python3 tasks.py test [--all] [pytest arguments]
python3 tasks.py minimums [pytest arguments]
python3 tasks.py app
python3 tasks.py setup
"""

import hashlib
import os
import subprocess
import sys
import venv
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
LONGEST_ROOT = 97  # Windows allows a path 259 characters, and the deepest in .venv adds 162


def run(module: str, *arguments: str, python: Path = PYTHON) -> None:
    """Run a module in the environment, and stop if it fails."""
    print(f"> {module}", *arguments, flush=True)
    status = subprocess.call([str(python), "-m", module, *arguments], cwd=ROOT)
    if status:
        sys.exit(status)


def is_too_deep(root: Path) -> bool:
    """Whether Windows would refuse the longest paths in the environment."""
    if sys.platform != "win32" or len(str(root)) <= LONGEST_ROOT:
        return False
    import winreg

    settings = r"SYSTEM\CurrentControlSet\Control\FileSystem"
    with suppress(OSError), winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, settings) as key:
        return not winreg.QueryValueEx(key, "LongPathsEnabled")[0]
    return True


def setup() -> None:
    """Install the pinned packages, unless they are already there."""
    wanted = hashlib.sha256(str(ROOT).encode())
    for name in ("requirements.txt", "pyproject.toml"):
        wanted.update((ROOT / name).read_bytes())
    stamp = VENV / "installed.sha256"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted.hexdigest():
        return
    if is_too_deep(ROOT):
        sys.exit(
            f"This folder's path has {len(str(ROOT))} characters, and Windows leaves room for "
            f"{LONGEST_ROOT}. Move it nearer the top of the drive, or turn on long paths."
        )
    print("Setting up .venv. This takes a few minutes, once.", flush=True)
    venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    install = ("install", "--quiet", "--disable-pip-version-check", "--no-deps")
    run("pip", *install, "--requirement", "requirements.txt")
    run("pip", *install, "--no-build-isolation", "--editable", ".")
    stamp.write_text(wanted.hexdigest())


def book(*arguments: str) -> None:
    run("salmonfc", "book", *arguments)


def app(*arguments: str) -> None:
    with suppress(KeyboardInterrupt):  # the usual way to end it
        run("salmonfc", "app", *arguments)


def test(*arguments: str) -> None:
    """Lint, type-check, run the quick tests and rerun each chapter. --all adds the slow tests."""
    run("ruff", "check", ".")
    run("ruff", "format", "--check", ".")
    run("mypy")
    if "--all" in arguments:
        pytest(*(argument for argument in arguments if argument != "--all"))
    else:
        pytest("-m", "not slow", *arguments)


def minimums(*arguments: str) -> None:
    """Run the quick tests with the oldest versions that pyproject.toml allows."""
    folder = ROOT / ".venv-minimums"
    python = folder / PYTHON.relative_to(VENV)
    uv = ("--quiet", "--system-certs")
    run("uv", *uv, "venv", "--clear", "--python", str(PYTHON), str(folder))
    lowest = ("--resolution=lowest-direct", "--requirements=pyproject.toml", "--all-extras")
    run("uv", *uv, "pip", "install", f"--python={python}", *lowest, "--editable=.")
    pytest("-m", "not slow and not nbval", *arguments, python=python)


def pytest(*arguments: str, python: Path = PYTHON) -> None:
    # One thread a process: the tests already keep the cores busy.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    spread = ("--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal")
    run("pytest", *spread, "--durations=15", *arguments, python=python)


def main() -> None:
    tasks = {task.__name__: task for task in (book, app, test, minimums)}
    tasks["setup"] = lambda *_: print(f"Ready: {PYTHON}")
    if len(sys.argv) < 2 or sys.argv[1] not in tasks:
        sys.exit(__doc__)
    if sys.version_info < (3, 11):  # noqa: UP036 (this file is what an old Python meets first)
        sys.exit("salmonfc needs Python 3.11 or later.")
    beside = ROOT.parent / "shared" / "data"
    if beside.is_dir():
        os.environ.setdefault("SALMONFC_DATA", str(beside))
    setup()
    tasks[sys.argv[1]](*sys.argv[2:])


if __name__ == "__main__":
    main()
