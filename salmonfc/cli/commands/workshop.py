"""``salmonfc workshop``."""

from pathlib import Path
from typing import Annotated

import typer

from salmonfc.cli.output import note
from salmonfc.datasets.practice import practice_mode
from salmonfc.shell import path_as_typed


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put the kit.")],
    practice: Annotated[
        bool, typer.Option("--practice", help="Set them to run on simulated data.")
    ] = False,
    instructor: Annotated[
        bool,
        typer.Option("--instructor", help="Add slides with notes, an answer key and a handout."),
    ] = False,
) -> None:
    """Write participants' notebooks, with the solutions removed, and a copy of the book.

    A file that is already in DIR is never changed.
    """
    from salmonfc.book.workshop import START, add_book, write_workshop

    written = write_workshop(folder, practice=practice or practice_mode(), instructor=instructor)
    kept = [path.name for path, is_new in written.items() if not is_new]
    if not add_book(folder, report=note):
        kept.append("folder 'book'")
    if kept:
        note(f"Kept the existing {', '.join(kept)}. Delete one to get a fresh copy.")
    new = [path.suffix for path, is_new in written.items() if is_new]
    print(f"Wrote {new.count('.ipynb')} notebooks. The book is {folder / 'book' / 'index.html'}")
    if instructor:
        print(f"The slides, the answer key and the handout are in {folder / 'instructor'}")
    start = path_as_typed(folder / START)
    print(f"To open the notebooks (this needs the extra 'lab'): jupyter lab {start}")
