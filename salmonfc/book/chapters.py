"""Run chapters. The ``.py`` file is the source; the ``.ipynb`` beside it stores the outputs.

``python -m salmonfc.book.chapters chapters/NN_name.py`` numbers a chapter's figures and tables,
refreshes its outputs and lists its faults. ``--help`` gives the cheaper forms.
"""

import argparse
import hashlib
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import jupytext
import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError

from salmonfc.book.audit import faults
from salmonfc.book.numbering import renumber
from salmonfc.datasets.practice import practice_mode
from salmonfc.errors import InputError, SalmonfcError
from salmonfc.exits import clean_exit
from salmonfc.files import PROJECT_ROOT, write_atomically
from salmonfc.formats import FormatError

KERNEL = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def notebook_sources(root: Path = PROJECT_ROOT) -> list[Path]:
    """The chapters, and the reference pages that are made by code."""
    return [
        path for folder in ("chapters", "docs") for path in sorted((root / folder).glob("*.py"))
    ]


def read_source(source: Path) -> nbformat.NotebookNode:
    """A chapter's cells, numbered so that an unchanged chapter is stored byte for byte alike."""
    notebook = jupytext.read(source, fmt="py:percent")
    notebook.metadata = nbformat.from_dict(KERNEL)
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        cell.metadata.pop("lines_to_next_cell", None)
    return notebook


def execute(source: Path, *, practice: bool = False) -> nbformat.NotebookNode:
    """Run a chapter in a fresh kernel and return it with its outputs."""
    notebook = read_source(source)
    client = NotebookClient(
        notebook,
        timeout=None,
        record_timing=False,
        coalesce_streams=True,
        resources={"metadata": {"path": str(source.parent)}},
        extra_arguments=["--log-level=ERROR"],
    )
    try:
        client.execute(env=os.environ | {"SALMONFC_PRACTICE": "1" if practice else "0"})
    except DeadKernelError as error:
        raise SalmonfcError(f"{source.stem} was killed, perhaps for lack of memory.") from error
    except CellExecutionError as error:
        known = {kind.__name__ for kind in (*SalmonfcError.__subclasses__(), FormatError)}
        if error.ename in known:
            raise SalmonfcError(f"{source.stem}: {error.evalue}") from error
        raise
    notebook.metadata = nbformat.from_dict(KERNEL | {"executed_code": _code_digest(notebook)})
    return notebook


def _code_digest(notebook: nbformat.NotebookNode) -> str:
    code = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    return hashlib.sha256("\0".join(code).encode()).hexdigest()


def rerun(source: Path, *, practice: bool = False) -> None:
    """Run a chapter and store its outputs beside it."""
    _store(source, execute(source, practice=practice))


def _store(source: Path, notebook: nbformat.NotebookNode) -> None:
    write_atomically(source.with_suffix(".ipynb"), nbformat.writes(notebook) + "\n")


def _with_stored_outputs(source: Path) -> nbformat.NotebookNode:
    """A chapter whose text alone has changed, with the outputs of its last run."""
    notebook = read_source(source)
    stored = nbformat.read(source.with_suffix(".ipynb"), as_version=4)
    if stored.metadata.get("executed_code") != _code_digest(notebook):
        raise InputError(f"The code of {source.name} has changed. Run it without --text.")
    code, ran = ([c for c in each.cells if c.cell_type == "code"] for each in (notebook, stored))
    for cell, earlier in zip(code, ran, strict=True):
        cell.outputs, cell.execution_count = earlier.outputs, earlier.execution_count
    notebook.metadata = stored.metadata
    return notebook


def is_stale(source: Path) -> bool:
    """Whether the stored notebook differs from the source, or its outputs came from other code.

    The second happens when jupytext syncs an edit: it keeps the old outputs.
    """
    if not source.with_suffix(".ipynb").exists():
        return True
    stored = nbformat.read(source.with_suffix(".ipynb"), as_version=4)
    written, kept = (
        [(cell.cell_type, cell.source, cell.metadata.get("tags", [])) for cell in notebook.cells]
        for notebook in (read_source(source), stored)
    )
    return written != kept or stored.metadata.get("executed_code") != _code_digest(stored)


def _refresh(source: Path, practice: bool, text_only: bool) -> list[str]:
    if practice:
        notebook = execute(source, practice=True)
    else:
        written = source.read_text(encoding="utf-8")
        numbered = renumber(written, source.stem)
        if numbered != written:
            write_atomically(source, numbered)
        notebook = _with_stored_outputs(source) if text_only else execute(source)
        _store(source, notebook)
    return faults(notebook, source)


def _main() -> int:
    parser = argparse.ArgumentParser(description="Run chapters, store their outputs, list faults.")
    parser.add_argument("chapters", nargs="+", type=Path)
    how = parser.add_mutually_exclusive_group()
    how.add_argument("--practice", action="store_true", help="use simulated data; store nothing")
    how.add_argument("--text", action="store_true", help="only Markdown changed: keep the outputs")
    options = parser.parse_args()
    if practice_mode() and not options.practice:
        raise InputError("Stored outputs come from the real data. Unset SALMONFC_PRACTICE.")
    failed = False
    for chapter in options.chapters:
        started = time.perf_counter()
        source = chapter.with_suffix(".py")
        # In the main thread, the kernel's event loop would take over Ctrl-C.
        with ThreadPoolExecutor(1) as thread:
            found = thread.submit(_refresh, source, options.practice, options.text).result()
        print(f"{chapter}: {time.perf_counter() - started:.1f} s", *found, sep="\n  ")
        failed |= bool(found)
    return int(failed)


if __name__ == "__main__":
    with clean_exit():
        sys.exit(_main())
