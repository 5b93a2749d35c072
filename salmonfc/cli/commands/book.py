"""``salmonfc book``."""

from pathlib import Path
from typing import Annotated

import typer

from salmonfc.cli.output import note
from salmonfc.datasets.practice import practice_mode
from salmonfc.errors import require_extra
from salmonfc.files import IN_CHECKOUT, PROJECT_ROOT


def command(
    folder: Annotated[
        Path | None,
        typer.Argument(metavar="[DIR]", help="Where to put the HTML. The default is _build/html."),
    ] = None,
    rerun: Annotated[
        bool, typer.Option("--rerun", help="Run every chapter on the real data first.")
    ] = False,
    practice: Annotated[
        bool, typer.Option("--practice", help="Run every chapter on simulated data first.")
    ] = False,
    repository: Annotated[
        str | None,
        typer.Option(
            "--repository",
            metavar="URL",
            help="The source's public git address. Each chapter then gets a button for Binder.",
        ),
    ] = None,
) -> None:
    """Build the book as HTML, from the chapters' stored outputs."""
    practice = practice or practice_mode()
    if rerun or practice:
        require_extra("coho", "Running the coho chapters", "numpyro", "arviz")
    from salmonfc.book.build import build_book

    output = folder or (PROJECT_ROOT if IN_CHECKOUT else Path.cwd()) / "_build" / "html"
    front_page = build_book(
        output, run=rerun, practice=practice, report=note, repository=repository
    )
    print(f"Open {front_page.resolve()}")
