"""``salmonfc workshop``."""

from pathlib import Path
from typing import Annotated

import typer

from salmonfc.cli.output import note
from salmonfc.datasets.practice import practice_mode
from salmonfc.shell import path_as_typed


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put the notebooks.")],
    practice: Annotated[
        bool, typer.Option("--practice", help="Set them to run on simulated data.")
    ] = False,
) -> None:
    """Write participants' notebooks, with the solutions removed.

    A notebook that is already in DIR is never changed.
    """
    from salmonfc.book.workshop import write_workshop

    written = write_workshop(folder, practice=practice or practice_mode())
    for path, is_new in written.items():
        if not is_new:
            note(f"Kept the existing {path.name}. Rename or delete it to get a fresh copy.")
    print(f"Wrote {sum(written.values())} notebooks.")
    print(f"To open them (this needs the extra 'lab'): jupyter lab {path_as_typed(folder)}")
