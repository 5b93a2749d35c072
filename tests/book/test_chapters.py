import os
import subprocess
import sys

import nbformat
import pytest

from salmonfc.book.audit import faults
from salmonfc.book.chapters import execute, is_stale, notebook_sources, read_source, rerun
from salmonfc.book.numbering import renumber
from salmonfc.book.opening import Opening
from salmonfc.datasets.practice import PRACTICE_NOTICE
from salmonfc.errors import SalmonfcError

SOURCES = notebook_sources()
CHAPTERS = [source for source in SOURCES if source.parent.name == "chapters"]
every_notebook = pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.stem)


def nbval(source):
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "-q"]
    quick = ["-p", "no:cacheprovider", "-p", "no:hypothesispytest", "-p", "no:xdist"]
    notebook = source.with_suffix(".ipynb")
    text_only = os.environ | {"SALMONFC_TEXT_ONLY": "1"}  # the practice run draws the figures
    return subprocess.run(
        [*command, *quick, notebook], capture_output=True, encoding="utf-8", env=text_only
    )


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def text_of(notebook):
    return "\n".join(
        output.get("data", {}).get("text/markdown", "") for output in outputs(notebook)
    )


@pytest.fixture
def no_data(monkeypatch, tmp_path):
    monkeypatch.setenv("SALMONFC_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("SALMONFC_DATA", raising=False)


@pytest.mark.nbval
@pytest.mark.real_data
@pytest.mark.parametrize(
    "source",
    [
        source if source in CHAPTERS else pytest.param(source, marks=pytest.mark.slow)
        for source in SOURCES
    ],
    ids=lambda path: path.stem,
)
def test_rerunning_gives_the_stored_outputs(source):
    result = nbval(source)
    assert result.returncode == 0, result.stdout


@pytest.mark.slow
@every_notebook
def test_runs_on_practice_data_alone_with_its_checks_and_says_so(source, no_data):
    notebook = execute(source, practice=True)
    assert PRACTICE_NOTICE in text_of(notebook)
    assert faults(notebook, source) == []


@every_notebook
def test_stored_outputs_are_current_real_and_clean(source):
    assert not is_stale(source), f"run: python -m salmonfc.book.chapters {source}"
    stored = nbformat.read(source.with_suffix(".ipynb"), as_version=4)
    assert PRACTICE_NOTICE not in text_of(stored)
    assert faults(stored, source) == []
    assert {output.output_type for output in outputs(stored)} <= {"display_data", "execute_result"}
    assert not any("NBVAL" in cell.source or "nbval" in str(cell.metadata) for cell in stored.cells)


@pytest.mark.parametrize("source", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_can_be_taught(source):
    assert Opening.read(read_source(source).cells[0].source).goals
    written = source.read_text(encoding="utf-8")
    assert renumber(written, source.stem) == written


@pytest.fixture
def small_chapter(tmp_path):
    source = tmp_path / "small.py"
    source.write_text(
        "# %%\nfrom IPython.display import HTML, Markdown\nMarkdown(f'C is {0.93}')\n\n"
        "# %%\nHTML(f'<td>{1234}</td>')\n"
    )
    rerun(source)
    return source


@pytest.mark.slow
def test_nbval_fails_on_a_changed_number_in_prose_or_a_table(small_chapter):
    assert "2 passed" in nbval(small_chapter).stdout
    stored = small_chapter.with_suffix(".ipynb")
    edited = stored.read_text().replace("C is 0.93", "C is 0.94").replace(">1234<", ">1235<")
    stored.write_text(edited)
    assert "2 failed" in nbval(small_chapter).stdout


@pytest.mark.slow
def test_an_edited_source_is_stale_even_after_syncing(small_chapter):
    assert not is_stale(small_chapter)
    small_chapter.write_text(small_chapter.read_text().replace("{0.93}", "{0.5}"))
    assert is_stale(small_chapter)
    update = [sys.executable, "-m", "jupytext", "--update", "--to", "ipynb", small_chapter]
    subprocess.run(update, check=True, capture_output=True)
    assert "{0.5}" in small_chapter.with_suffix(".ipynb").read_text()
    assert is_stale(small_chapter)


@pytest.mark.slow
def test_a_killed_kernel_gets_a_short_message(tmp_path):
    (tmp_path / "greedy.py").write_text("# %%\nimport os\nos._exit(9)\n")
    with pytest.raises(SalmonfcError, match="greedy was killed"):
        execute(tmp_path / "greedy.py")


@pytest.mark.slow
def test_missing_data_stop_a_chapter_with_a_short_message(no_data):
    with pytest.raises(SalmonfcError, match=r"^01_bias: The data file .*--practice") as stopped:
        execute(CHAPTERS[0])
    assert "Traceback" not in str(stopped.value)
