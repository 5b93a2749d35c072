import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

from salmonfc.book.build import build_book
from salmonfc.book.folding import book_cells
from salmonfc.datasets.practice import PRACTICE_NOTICE
from salmonfc.errors import InputError, SalmonfcError
from salmonfc.files import PROJECT_ROOT

CHAPTER = """\
# %% [markdown]
# # Small

# %%
from salmonfc.notebook import setup

setup()
"""


@pytest.fixture
def small_book(tmp_path):
    """The real configuration, with one small chapter that has never been run."""
    root = tmp_path / "book"
    (root / "docs" / "static").mkdir(parents=True)
    (root / "chapters").mkdir()
    for name in ("_config.yml", "references.bib", "docs/static/favicon.svg"):
        (root / name).write_bytes((PROJECT_ROOT / name).read_bytes())
    (root / "_toc.yml").write_text("format: jb-book\nroot: chapters/small\n")
    (root / "chapters" / "small.py").write_text(CHAPTER)
    return root


def test_stale_outputs_are_not_built(small_book, tmp_path):
    with pytest.raises(InputError, match=r"small\.py are out of date"):
        build_book(tmp_path / "html", root=small_book)


def test_someone_elses_folder_is_refused(small_book, tmp_path):
    (tmp_path / "html").mkdir()
    (tmp_path / "html" / "index.html").write_text("mine")
    with pytest.raises(InputError, match="already in use"):
        build_book(tmp_path / "html", practice=True, root=small_book)
    assert (tmp_path / "html" / "index.html").read_text() == "mine"


@pytest.mark.parametrize("contents", [b"", b"format_version 2\nindex.html", b"\xff\nindex.html"])
def test_an_unreadable_list_of_built_files_is_refused(small_book, tmp_path, contents):
    (tmp_path / "html").mkdir()
    (tmp_path / "html" / "index.html").write_text("mine")
    (tmp_path / "html" / ".salmonfc-book").write_bytes(contents)
    with pytest.raises(InputError, match="damaged, or from a later salmonfc"):
        build_book(tmp_path / "html", practice=True, root=small_book)
    assert (tmp_path / "html" / "index.html").read_text() == "mine"


@pytest.mark.slow
def test_practice_is_announced_and_only_a_real_rerun_is_stored(small_book, tmp_path):
    html, stored = tmp_path / "html", small_book / "chapters" / "small.ipynb"
    build_book(html, practice=True, root=small_book)
    assert (html / "chapters" / "small.html").read_text("utf-8").count(PRACTICE_NOTICE) == 2
    assert not stored.exists()

    (html / "notes.txt").write_text("mine")
    build_book(html, run=True, root=small_book)
    assert PRACTICE_NOTICE not in (html / "chapters" / "small.html").read_text("utf-8")
    assert stored.exists()
    assert (html / "notes.txt").read_text() == "mine"


@pytest.mark.slow
def test_a_warning_fails_the_build(small_book, tmp_path):
    (small_book / "chapters" / "small.py").write_text("# %% [markdown]\n# # A\n# [b](gone.md)\n")
    with pytest.raises(SalmonfcError, match="gone") as failure:
        build_book(tmp_path / "html", practice=True, root=small_book)
    assert "\x1b" not in str(failure.value)
    assert not (tmp_path / "html").exists()


def test_only_the_presentation_at_the_end_of_a_cell_is_folded():
    output = new_output("display_data", {"text/markdown": "2"})
    cell = new_code_cell("x = 1 + 1\n\nsay(\n    f'{x}'\n)", outputs=[output])
    work, folded = book_cells([cell], "1")
    assert (work.source, work.outputs) == ("x = 1 + 1", [])
    assert (folded.source, folded.outputs) == ("say(\n    f'{x}'\n)", [output])
    assert folded.metadata.tags == ["hide-input"]


def test_the_book_gives_no_answer_away_outside_a_solution():
    verdict = new_output("display_data", {"text/markdown": "Not yet. Hint: two"})
    heading, starter = book_cells(
        [
            new_code_cell("expect('sum', 2)", metadata={"tags": ["answer-key"]}),
            new_markdown_cell(
                "```{exercise} Add\n:label: sum\n:class: fill\n:minutes: 5\nOne and one.\n```"
            ),
            new_code_cell("say(...)", outputs=[verdict]),
        ],
        "5",
    )
    assert (
        heading.source == "### Exercise 5.1. Add\n\n*Fill in a line, about 5 minutes.* One and one."
    )
    assert (starter.source, starter.outputs, starter.metadata) == ("say(...)", [], {})
