"""``salmonfc examples``."""

from pathlib import Path
from typing import Annotated

import typer

from salmonfc.cli.output import note
from salmonfc.shell import path_as_typed


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put the files.")],
) -> None:
    """Write a simulated example of each layout, to try the commands on.

    A file that is already in DIR is never changed.
    """
    from salmonfc.datasets.example_files import EXAMPLE_FILES, RULE_EXAMPLE, write_examples

    written = write_examples(folder)
    for path, is_new in written.items():
        if not is_new:
            note(f"Kept the existing {path.name}. Rename or delete it to get a fresh copy.")
    print(f"Wrote {sum(written.values())} files. Their counts are simulated.")
    typed = {path.name: path_as_typed(path) for path in written}
    for name, example in EXAMPLE_FILES.items():
        if example.command and written[folder / name]:
            print(f"\n{example.description}")
            arguments = [typed.get(word, word) for word in (name, *example.options)]
            print("  salmonfc", example.command, *arguments)
    print(f"\n{EXAMPLE_FILES[RULE_EXAMPLE].description}\n  --rule {typed[RULE_EXAMPLE]}")
