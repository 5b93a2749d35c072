"""Build the HTML. The work is done on a copy, so a failed build leaves the old book whole."""

import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat

from salmonfc.book.chapters import is_stale, notebook_sources, rerun
from salmonfc.book.contents import chapters
from salmonfc.book.folding import book_cells
from salmonfc.book.in_jupyter import make_readable_in_jupyter
from salmonfc.book.inserts import fill_in_pages
from salmonfc.book.launching import binder_address, buttons
from salmonfc.book.numbering import chapter_number
from salmonfc.book.participant import notebook_text, participant_notebook
from salmonfc.errors import InputError, SalmonfcError
from salmonfc.exits import scratch_folder
from salmonfc.files import IN_CHECKOUT, PROJECT_ROOT, write_atomically
from salmonfc.parallel import available_cores

BOOK_PARTS = ("_config.yml", "_toc.yml", "references.bib", "chapters", "docs")
_CONTENTS = ".salmonfc-book"  # lists what a build wrote, so that the next removes nothing else
_CONTENTS_HEADER = "format_version 1"
_MOST_KERNELS = 4


def build_book(
    output: Path,
    *,
    run: bool = False,
    practice: bool = False,
    report: Callable[[str], None] = print,
    root: Path = PROJECT_ROOT,
    repository: str | None = None,
    for_jupyter: bool = False,
) -> Path:
    """Build the book into ``output``, with warnings as errors, and return its front page.

    Args:
        run: Rerun the chapters first. In a checkout this also renews their stored outputs.
        practice: Rerun them on simulated data, leaving the stored outputs alone.
        report: Receives progress messages.
        root: The folder that holds the book's sources.
        repository: The public address of those sources. Chapters then have a button for Binder.
        for_jupyter: Make the pages readable inside JupyterLab too, and larger.
    """
    binder = "" if repository is None else binder_address(repository)
    earlier = _earlier_files(output)
    with scratch_folder() as stage:
        for name in BOOK_PARTS:
            _copy(root / name, stage / name)
        if run or practice:
            _run_all(stage, practice, report, root if IN_CHECKOUT and not practice else None)
        else:
            _refuse_stale(stage)
        report("Building the HTML.")
        _lay_out(stage, practice, binder)
        html = _render(stage, practice)
        if for_jupyter:
            make_readable_in_jupyter(html)
        _publish(html, output, earlier)
    return output / "index.html"


def _refuse_stale(root: Path) -> None:
    stale = ", ".join(source.name for source in notebook_sources(root) if is_stale(source))
    if stale:
        raise InputError(f"The stored outputs of {stale} are out of date. Build with --rerun.")


def _copy(source: Path, target: Path) -> None:
    """Copy contents alone: an installed package's files may be read-only."""
    if source.is_dir():
        target.mkdir()
        for child in source.iterdir():
            if not child.name.startswith((".", "__")):
                _copy(child, target / child.name)
    else:
        shutil.copyfile(source, target)


def _run_all(
    stage: Path, practice: bool, report: Callable[[str], None], keep_in: Path | None
) -> None:
    """Each chapter's outputs are kept as it ends, so a build that is stopped loses little."""

    def run(source: Path) -> None:
        started = time.perf_counter()
        rerun(source, practice=practice)
        if keep_in:
            stored = source.with_suffix(".ipynb")
            write_atomically(keep_in / stored.relative_to(stage), stored.read_bytes())
        report(f"Ran {source.stem} in {time.perf_counter() - started:.0f} s.")

    pool = ThreadPoolExecutor(min(available_cores(), _MOST_KERNELS))
    try:
        list(pool.map(run, notebook_sources(stage)))
    finally:
        # After Ctrl-C, waiting for a kernel would outlast the time allowed for tidying up.
        pool.shutdown(wait=not isinstance(sys.exception(), SystemExit), cancel_futures=True)


def _lay_out(stage: Path, practice: bool, binder: str) -> None:
    """Rewrite the staged notebooks as pages of the book."""
    fill_in_pages(stage)
    downloads = {
        chapter.name: notebook_text(participant_notebook(chapter, practice=practice, in_kit=False))
        for chapter in chapters(stage)
    }
    for stored in stage.glob("*/*.ipynb"):
        notebook = nbformat.read(stored, as_version=4)
        notebook.cells = list(book_cells(notebook.cells, chapter_number(stored.stem)))
        if stored.stem in downloads:
            title, _, rest = notebook.cells[0].source.partition("\n")
            offered = buttons(stored.stem, downloads[stored.stem], binder)
            notebook.cells[0].source = f"{title}\n\n{offered}\n{rest}"
        nbformat.write(notebook, stored)


def _render(stage: Path, practice: bool) -> Path:
    jupyter_book = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    result = subprocess.run(
        [*jupyter_book, "build", str(stage), "--warningiserror", "--keep-going", "--quiet"],
        env=os.environ | {"SALMONFC_PRACTICE": str(int(practice)), "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if result.returncode < 0:
        raise SalmonfcError("The build was killed, perhaps for lack of memory.")
    if result.returncode:
        plain = re.sub(r"\x1b\[[\d;]*m", "", result.stderr)  # without Sphinx's colours
        warnings = plain.partition("Traceback")[0].strip() or plain
        raise SalmonfcError(f"The book did not build:\n{warnings.replace(f'{stage}{os.sep}', '')}")
    return stage / "_build" / "html"


def _earlier_files(output: Path) -> set[Path]:
    """What the last build put in ``output``. Any other folder that has files in it is refused."""
    if (output / _CONTENTS).is_file():
        lines = (output / _CONTENTS).read_text(encoding="utf-8", errors="replace").splitlines()
        if lines[:1] != [_CONTENTS_HEADER]:
            raise InputError(
                f"{output / _CONTENTS} is damaged, or from a later salmonfc, so the old book's "
                "files cannot be told from yours. Name a new or empty folder for the book."
            )
        listed = {output / name for name in lines[1:]}
        return listed & set(output.rglob("*"))
    if output.exists() and (not output.is_dir() or any(output.iterdir())):
        raise InputError(f"{output} is already in use. Name a new or empty folder for the book.")
    return set()


def _publish(html: Path, output: Path, earlier: set[Path]) -> None:
    names = sorted(path.relative_to(html) for path in html.rglob("*") if path.is_file())
    write_atomically(
        output / _CONTENTS, "\n".join([_CONTENTS_HEADER, *(n.as_posix() for n in names)])
    )
    for outdated in earlier - {output / name for name in names}:
        outdated.unlink()
    # The front page goes last, so that a book that has one is whole.
    shutil.copytree(html, output, ignore=shutil.ignore_patterns("index.html"), dirs_exist_ok=True)
    for page in html.rglob("index.html"):
        shutil.copyfile(page, output / page.relative_to(html))
