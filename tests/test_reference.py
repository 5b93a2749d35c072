"""The reference names everything, imports from where it says, and has examples that run."""

import doctest
import inspect
import pkgutil
import re
from dataclasses import fields, is_dataclass
from importlib import import_module

import pandas as pd
import pytest

import salmonfc
from salmonfc.book.model_index import model_index
from salmonfc.buffers.methods import METHODS
from salmonfc.files import PROJECT_ROOT
from salmonfc.forecasting.candidates import candidate_models


def listed_on(page):
    """Each name on a page, imported from the module that is shown before it."""
    found, current = {}, None
    text = (PROJECT_ROOT / "docs" / page).read_text(encoding="utf-8")
    for directive, path in re.findall(r"^\.\. (auto[cfe]\w+|currentmodule):: ([\w.]+)", text, re.M):
        if directive == "currentmodule":
            current = path
        else:
            module, _, name = path.rpartition(".")
            assert name in import_module(module or current).__all__, path
            found[name] = getattr(import_module(module or current), name)
    return found


API, MODELS = listed_on("api.md"), listed_on("models.md")
del MODELS["Window"]


def undocumented(thing):
    """What a docstring lacks: any of the arguments or fields, or a function's result."""
    if inspect.isclass(thing):
        wanted = [f"\n    {part.name}:" for part in fields(thing)] if is_dataclass(thing) else []
    else:
        names = [name for name in inspect.signature(thing).parameters if name != "self"]
        wanted = [*(f"\n    {name}:" for name in names), "\nReturns:"]
    return [part.strip() for part in wanted if part not in inspect.getdoc(thing)]


def test_a_bare_docstring_is_noticed():
    def bare(year):
        """Forecast a year."""

    assert undocumented(bare) == ["year:", "Returns:"]


def test_every_top_level_name_is_on_the_page():
    assert set(salmonfc.__all__) <= set(API)


@pytest.mark.parametrize("name", API | MODELS)
def test_arguments_and_results_are_described(name):
    assert undocumented((API | MODELS)[name]) == []


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=pytest.mark.real_data) if name == "reproduce" else name
        for name in salmonfc.__all__
    ],
)
def test_the_example_runs_and_prints_what_it_shows(name, monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    example = doctest.DocTestParser().get_doctest(API[name].__doc__, {}, name, None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example)
    assert tried > 1
    assert failed == 0


def test_every_public_model_is_on_its_page():
    from salmonfc.models.base import Forecaster

    public = set()
    for package in ("models", "buffers"):
        path = import_module(f"salmonfc.{package}").__path__
        for found in pkgutil.walk_packages(path, f"salmonfc.{package}."):
            if ".stipm." not in found.name or found.name.endswith(
                "forecaster"
            ):  # the rest need JAX
                module = import_module(found.name)
                public |= {
                    getattr(module, name)
                    for name in getattr(module, "__all__", ())
                    if inspect.isclass(getattr(module, name))
                }
    models = {
        kind for kind in public if issubclass(kind, Forecaster) and not inspect.isabstract(kind)
    }
    assert models == set(MODELS.values())


@pytest.mark.parametrize("name", MODELS)
def test_a_model_gives_its_equation_data_source_and_chapter(name):
    text = MODELS[name].__doc__
    for part in (":math:", ":Result:", ":Needs:", ":Source:"):
        assert part in text
    assert (PROJECT_ROOT / f"{re.search(r':Chapter: :doc:`/(.*)`', text)[1]}.ipynb").exists()


def test_every_printed_name_is_in_bold_under_the_class_that_the_table_links_to():
    rows = re.findall(r"^\| (.*?) \|.*\.(\w+)` \|$", model_index(), re.M)
    rows += [(name, kind.__name__) for name, kind in METHODS.items()]
    assert [name for name, kind in rows if f"**{name}**" not in MODELS[kind].__doc__] == []
    totals = pd.DataFrame({"stock": "A", "year": [2000], "fish": 1})
    assert {model.name for model in candidate_models(salmonfc.Dataset({"totals": totals}))} <= dict(
        rows
    ).keys()
    assert "| Ricker | ages and spawners |" in model_index()
