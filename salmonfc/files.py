"""Where the project's own files are, and how output files are written."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

from salmonfc.errors import InputError

_PACKAGE = Path(__file__).resolve().parent

# A wheel carries the book and data/ inside the package; a checkout has them beside it.
IN_CHECKOUT = not (_PACKAGE / "_bundled").is_dir()
PROJECT_ROOT = _PACKAGE.parent if IN_CHECKOUT else _PACKAGE / "_bundled"
DATA_DIR = PROJECT_ROOT / "data"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path that takes the place of ``path`` only if the block succeeds."""
    temporary = path.parent / f".{uuid4().hex}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield temporary
            with temporary.open("rb+") as written:
                os.fsync(written.fileno())
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from error


def check_report(path: Path, inputs: Iterable[Path | None]) -> None:
    check_output(path, (".html", ".htm"), inputs)


def check_workbook(path: Path, inputs: Iterable[Path | None]) -> None:
    check_output(path, (".xlsx",), inputs)


def check_memo(path: Path, inputs: Iterable[Path | None]) -> None:
    check_output(path, (".docx",), inputs)


def check_output(path: Path, suffixes: Sequence[str], inputs: Iterable[Path | None] = ()) -> None:
    """Refuse, before any work is done, a file that cannot be written or would replace data."""
    try:
        files = [file for file in inputs if file and file.exists()]
        if path.exists() and any(path.samefile(file) for file in files):
            raise InputError(f"{path} is the input file. Give the output another name.")
        if path.suffix.lower() not in suffixes or path.is_dir():
            raise InputError(f"{path}: give a file name that ends in {suffixes[0]}.")
        if path.is_file():
            path.open("rb+").close()
        nearest = next((folder for folder in path.parents if folder.exists()), path.parent)
        trial = nearest / f".{uuid4().hex}.part"
        trial.touch()
        trial.unlink()
    except OSError as error:
        raise _unwritable(path, error) from error


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(
        f"Cannot write {path}: {error.strerror or error}. "
        "Choose another place, or close the program that has the file open."
    )


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write ``content`` (text as UTF-8) so that a reader never sees part of it."""
    with replacing(path) as temporary:
        temporary.write_bytes(content.encode() if isinstance(content, str) else content)
