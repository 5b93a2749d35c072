import re
from itertools import pairwise

import nbformat
import pytest
from nbclient import NotebookClient

from salmonfc.book.cells import Role, has_tag, with_roles
from salmonfc.book.plain_markdown import to_plain_markdown
from salmonfc.book.workshop import write_workshop
from salmonfc.datasets.practice import PRACTICE_NOTICE
from salmonfc.files import PROJECT_ROOT

CHAPTERS = sorted((PROJECT_ROOT / "chapters").glob("*.ipynb"))


@pytest.fixture(scope="module")
def kit(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kit")
    write_workshop(folder, practice=True)
    return folder


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: path.stem)
def test_notebooks_are_plain_with_starters_and_no_solutions(kit, chapter):
    original = nbformat.read(chapter, as_version=4).cells
    notebook = nbformat.read(kit / chapter.name, as_version=4)
    nbformat.validate(notebook)
    sources = [cell.source for cell in notebook.cells]
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert not re.search(r"```\{|\{[\w:]+\}`|^:\w+:|^:::", prose, re.MULTILINE)
    assert all((kit / link).exists() for link in re.findall(r"\]\((?!http)([^)#]+)", prose))
    assert not any(cell.get("outputs") for cell in notebook.cells)

    code = {
        role: [cell.source for its, cell in with_roles(original) if its is role] for role in Role
    }
    assert prose.count("### Exercise ") == len(code[Role.EXERCISE]) >= 3
    assert not set(code[Role.SOLUTION]) & set(sources)
    hidden = {cell.source for cell in notebook.cells if "jupyter" in cell.metadata}
    assert set(code[Role.ANSWER_KEY]) <= hidden
    assert set(code[Role.STARTER]) <= set(sources) - hidden
    for text, following in pairwise(notebook.cells):
        assert not text.source.startswith("### Exercise ") or following.cell_type == "code"
    collapsed = sum("jp-MarkdownHeadingCollapsed" in cell.metadata for cell in notebook.cells)
    assert collapsed == sum(has_tag(cell, "fold") for cell in original)


def test_a_participants_work_is_never_overwritten(cli, tmp_path):
    assert cli("workshop", tmp_path).returncode == 0
    edited, deleted = (tmp_path / chapter.name for chapter in CHAPTERS[:2])
    edited.write_text("my work")
    deleted.unlink()
    result = cli("workshop", tmp_path, "--practice")
    assert (edited.read_text(), deleted.exists()) == ("my work", True)
    assert f"Kept the existing {edited.name}" in result.stderr


def test_a_file_in_place_of_the_folder_is_a_clear_error(cli, tmp_path):
    (tmp_path / "taken").write_text("mine")
    result = cli("workshop", tmp_path / "taken")
    assert (result.returncode, "Cannot write" in result.stderr) == (2, True)


def test_citations_and_admonitions_read_as_prose():
    text = "{cite:t}`satterthwaite2023` {cite:p}`xu2024,pfmc2022`\n\n```{note}\n:class: a\nHi\n```"
    assert to_plain_markdown(text) == (
        "Satterthwaite and Shelton (2023) (Xu et al., 2024; "
        "Pacific Fishery Management Council, 2022)\n\n> **Note**\n>\n> Hi"
    )


@pytest.mark.slow
@pytest.mark.parametrize("practice", [True, pytest.param(False, marks=pytest.mark.real_data)])
def test_a_room_with_no_network_can_run_a_notebook(cli, tmp_path, monkeypatch, practice):
    write_workshop(tmp_path, practice=practice)
    if not practice:
        assert cli("data", "--to", tmp_path / "data").returncode == 0
    monkeypatch.setenv("SALMONFC_CACHE", str(tmp_path / "empty"))
    monkeypatch.delenv("SALMONFC_DATA", raising=False)
    notebook = nbformat.read(tmp_path / "primer_c_drift.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": str(tmp_path)}}).execute()
    shown = nbformat.writes(notebook)
    assert (PRACTICE_NOTICE in shown) == practice
    assert (shown.count("**Not yet.**"), shown.count("**Right.**")) == (2, 0)
    assert "**Figure C.2.**" in shown
