import re

import nbformat
import pytest
from nbclient import NotebookClient

from salmonfc.book.cells import Role, has_tag, said, with_roles
from salmonfc.book.contents import chapter_map, chapters
from salmonfc.book.participant import participant_notebook
from salmonfc.book.plain_markdown import linked_in_kit, to_plain_markdown
from salmonfc.book.workshop import GAME, START, write_workshop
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
    assert all((kit / link).exists() for link in re.findall(r"\]\((?!http|book/)([^)]+)", prose))
    assert not any(cell.get("outputs") for cell in notebook.cells)

    code = {
        role: [cell.source for its, cell in with_roles(original) if its is role] for role in Role
    }
    assert prose.count("### Exercise ") == len(code[Role.EXERCISE]) >= 3
    assert not {*code[Role.SOLUTION], *code[Role.SLIDE]} & set(sources)
    hidden = {cell.source for cell in notebook.cells if "jupyter" in cell.metadata}
    assert set(code[Role.ANSWER_KEY]) <= hidden
    for role, cell in with_roles(original):
        if role is Role.STARTER and cell.cell_type == "code" and not has_tag(cell, "hide-input"):
            assert cell.source in set(sources) - hidden
    collapsed = sum("jp-MarkdownHeadingCollapsed" in cell.metadata for cell in notebook.cells)
    assert collapsed == sum(has_tag(cell, "fold") for cell in original)


def test_the_start_page_lists_each_notebook_after_those_that_it_needs(kit):
    text = nbformat.read(kit / START, as_version=4).cells[0].source
    listed = re.findall(r"\]\((\w+)\.ipynb\)", text)
    assert sorted(listed) == sorted(path.stem for path in [kit / GAME, *CHAPTERS])
    for chapter in chapters():
        assert set(chapter.opening.needs) <= set(listed[: listed.index(chapter.name)])


def test_the_map_hangs_each_chapter_from_one_that_it_needs():
    book = {chapter.name: chapter for chapter in chapters()}
    rows = re.findall(r"( *)- .*\((\w+)\.ipynb\)(.*)", chapter_map(list(book.values())))
    assert sorted(name for _, name, _ in rows) == sorted(book)
    path = []
    for indent, name, remark in rows:
        path = path[: len(indent) // 2]
        also = [other for other in book if book[other].number in re.findall(r"\w+", remark)]
        assert {*path[-1:], *also} == set(book[name].opening.needs)
        path.append(name)


def test_links_lead_into_the_kit():
    links = "[a](01_bias.ipynb) [b](01_bias.ipynb#x) [c](../docs/data.md) [d](#y) [e](https://a.b)"
    assert linked_in_kit(links, "02_buffers") == (
        "[a](01_bias.ipynb) [b](book/chapters/01_bias.html#x) [c](book/docs/data.html) "
        "[d](book/chapters/02_buffers.html#y) [e](https://a.b)"
    )


def test_a_notebook_that_is_downloaded_alone_has_no_link_to_break():
    for chapter in chapters():
        cells = participant_notebook(chapter, in_kit=False).cells
        prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
        assert re.findall(r"\]\((?!http)[^)]*\)", prose) == []


def test_a_participants_work_is_never_overwritten(cli, tmp_path):
    (tmp_path / "book").mkdir()
    (tmp_path / "book" / "index.html").write_text("my book")
    assert cli("workshop", tmp_path).returncode == 0
    edited, deleted = (tmp_path / chapter.name for chapter in CHAPTERS[:2])
    edited.write_text("my work")
    deleted.unlink()
    result = cli("workshop", tmp_path, "--practice")
    assert (edited.read_text(), deleted.exists()) == ("my work", True)
    assert re.search(f"Kept the existing .*{edited.name}", result.stderr)
    assert (tmp_path / "book" / "index.html").read_text() == "my book"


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


@pytest.mark.slow
@pytest.mark.parametrize("practice", [True, pytest.param(False, marks=pytest.mark.real_data)])
def test_the_guessing_game_keeps_its_answers_until_there_is_a_guess(tmp_path, practice):
    write_workshop(tmp_path, practice=practice)
    notebook = nbformat.read(tmp_path / GAME, as_version=4)
    guesses = [
        "reveal_typical_miss(1.2)",
        "reveal_bad_misses(5)",
        "reveal_range(80, 120)",
        "reveal_range('80', 120)",
    ]
    notebook.cells += map(nbformat.v4.new_code_cell, guesses)
    NotebookClient(notebook).execute()
    before, after = said(notebook.cells[:-4]), said(notebook.cells[-4:])
    assert (before.count("Replace `None`"), after.count("Replace `None`")) == (3, 1)
    assert "factor" not in before
    assert "Your range held" in after
    if not practice:
        miss = re.search(r"a factor of \*\*(.*?)\*\*", after)[1]
        assert miss in said(nbformat.read(CHAPTERS[0], as_version=4).cells)
