"""``salmonfc data``."""

from pathlib import Path
from typing import Annotated

import typer

from salmonfc.cli.output import note


def command(
    to: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Also copy the files here, to carry them offline."),
    ] = None,
) -> None:
    """Get and verify every public data file, for offline use."""
    from salmonfc.datasets.registry import copy_to, data_files, fetch

    keys = list(data_files())
    for number, key in enumerate(keys, start=1):
        path = copy_to(key, to) if to else fetch(key)
        note(f"[{number}/{len(keys)}] {path}")
    print(f"{len(keys)} files verified.")
    if to:
        print(f"To use this copy, set SALMONFC_DATA to {to.resolve()}")
