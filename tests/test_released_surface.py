"""Programs written against a release keep working: its modules, names, arguments and flags."""

import ast
import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest
import typer.main

from salmonfc._moved import MOVED
from salmonfc.cli.main import app
from salmonfc.files import PROJECT_ROOT

RELEASED = Path(__file__).with_name("released_surface.txt").read_text().splitlines()[1:]


def lost_arguments(released, thing):
    """How a call that the released signature allowed could fail today."""
    today = inspect.signature(thing)
    positional, _, keywords = (part.split() for part in released.partition("*"))
    names = [name.rstrip("=") for name in positional]
    if list(today.parameters)[: len(names)] != names:
        return f"no longer starts with {names}"
    try:
        today.bind(*names, **{name.rstrip("="): None for name in keywords})
        required = [name for name in positional if "=" not in name]
        today.bind(*required, **{name: None for name in keywords if "=" not in name})
    except TypeError as error:
        return str(error)
    return ""


def fault(line):
    path, name, arguments = re.fullmatch(r"([\w.]+):?([^(]*)\(?(.*?)\)?", line).groups()
    if " " in name:
        command, flag = name.split()
        options = typer.main.get_command(app).commands[command].params
        return "" if any(flag in option.opts for option in options) else "is gone"
    thing = import_module(path)
    if name and name.split(".")[0] not in thing.__all__:
        return "is not in __all__"
    for part in filter(None, name.split(".")):
        if not hasattr(thing, part):
            return "" if part in getattr(thing, "__dataclass_fields__", ()) else "is gone"
        thing = getattr(thing, part)
    return lost_arguments(arguments, thing) if arguments else ""


def test_everything_released_is_still_there():
    faults = {}
    for line in RELEASED:
        try:
            faults[line] = fault(line)
        except ModuleNotFoundError as error:
            if error.name not in ("jax", "numpyro", "arviz"):
                faults[line] = str(error)
    assert {line: found for line, found in faults.items() if found} == {}


@pytest.mark.parametrize(
    "line",
    [
        "salmonfc:forecasts",
        "salmonfc:Dataset.gone",
        "salmonfc:forecast --gone",
        "salmonfc:forecast(year source)",
        "salmonfc:forecast(source=)",
        "salmonfc:forecast(source * gone=)",
    ],
)
def test_a_break_is_noticed(line):
    assert fault(line)


def test_a_submodule_gains_a_public_name_only_for_a_chapter():
    released = {line.partition("(")[0].replace(".", "/") for line in RELEASED}
    for old, homes in MOVED.items():
        names = [
            line.partition(":")[2]
            for line in released
            if line.startswith(f"salmonfc/{old.replace('.', '/')}:")
        ]
        released |= {
            f"salmonfc/{home.replace('.', '/')}:{name}" for home in homes for name in names
        }
    chapters = " ".join(path.read_text("utf-8") for path in PROJECT_ROOT.glob("chapters/*.py"))
    unneeded = []
    for path in PROJECT_ROOT.glob("salmonfc/**/*.py"):
        module = path.relative_to(PROJECT_ROOT).with_suffix("").as_posix().removesuffix("/__init__")
        listed = re.search(r"^__all__.* = (\[[^]]*\])", path.read_text("utf-8"), re.MULTILINE)
        for name in ast.literal_eval(listed[1]) if listed else []:
            if f"{module}:{name}" not in released and not re.search(rf"\b{name}\b", chapters):
                unneeded.append(f"{module}:{name}")
    assert unneeded == []


def test_an_old_path_gives_the_same_object_as_the_new():
    assert (
        import_module("salmonfc.cli.report").write_report is import_module("salmonfc").write_report
    )


def test_our_own_code_and_docs_use_no_old_path():
    old = re.compile(rf"salmonfc[./]({'|'.join(MOVED).replace('.', '(?:[./]| import )')})\b")
    folders = [PROJECT_ROOT / name for name in ("salmonfc", "chapters", "docs", "benchmarks")]
    files = [
        path for folder in folders for path in folder.rglob("*") if path.suffix in (".py", ".md")
    ]
    assert [path.name for path in files if old.search(path.read_text(encoding="utf-8"))] == []
