"""Find the public data files, each pinned by repository, commit, path and SHA-256."""

import csv
import hashlib
import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from urllib.parse import quote

from platformdirs import user_cache_dir

from salmonfc.errors import MissingDataError
from salmonfc.files import DATA_DIR, write_atomically

__all__ = ["DataFile", "cache_dir", "copy_to", "data_files", "fetch"]

BASE_URL = "https://raw.githubusercontent.com"


@dataclass(frozen=True)
class DataFile:
    """A row of ``data/registry.csv``."""

    repo: str
    commit: str
    path: str
    size: int
    sha256: str
    licence: str
    credit: str

    @property
    def key(self) -> str:
        """Its place within a data folder: ``<owner>/<repo>/<path>``."""
        return f"{self.repo}/{self.path}"

    @property
    def url(self) -> str:
        return f"{BASE_URL}/{quote(f'{self.repo}/{self.commit}/{self.path}')}"

    def is_at(self, path: Path) -> bool:
        """Whether ``path`` holds exactly this file."""
        if not os.access(path, os.R_OK) or path.stat().st_size != self.size:
            return False
        return hashlib.sha256(path.read_bytes()).hexdigest() == self.sha256


@cache
def data_files() -> dict[str, DataFile]:
    """The registry, by key."""
    with (DATA_DIR / "registry.csv").open(encoding="utf-8", newline="") as registry:
        files = [DataFile(size=int(row.pop("bytes")), **row) for row in csv.DictReader(registry)]
    return {file.key: file for file in files}


def cache_dir() -> Path:
    """The user's cache: ``SALMONFC_CACHE``, or the system's usual place."""
    return Path(os.environ.get("SALMONFC_CACHE") or user_cache_dir("salmonfc"))


def fetch(key: str) -> Path:
    """The verified file: from ``SALMONFC_DATA``, else the cache, else a download into the cache.

    ``SALMONFC_OFFLINE=1`` rules out the download.
    """
    file = data_files()[key]
    cached = cache_dir() / "data" / key
    searched = [cache_dir() / "data"]
    folder = os.environ.get("SALMONFC_DATA")
    if folder:
        searched.insert(0, Path(folder))
        supplied = Path(folder) / key
        if file.is_at(supplied):
            return supplied
        if supplied.exists():
            raise MissingDataError(
                f"{supplied} is not the pinned version of that file: its SHA-256 differs. "
                "Move it away, then run `salmonfc data --to` on that folder for a fresh copy."
            )
    if file.is_at(cached):
        return cached
    if os.environ.get("SALMONFC_OFFLINE") == "1":
        raise _missing(file, searched, "SALMONFC_OFFLINE=1 rules out a download")
    from salmonfc.datasets.download import DownloadError, download  # slow, and seldom needed

    try:
        content = download(file.url)
    except DownloadError as error:
        raise _missing(file, searched, f"the download failed: {error}") from error
    if hashlib.sha256(content).hexdigest() != file.sha256:
        raise _missing(file, searched, f"other content came in its place: {_describe(content)}")
    write_atomically(cached, content)
    return cached


def copy_to(key: str, folder: Path) -> Path:
    """Put a verified copy in ``folder``, laid out for ``SALMONFC_DATA``. Overwrites nothing."""
    target = folder / key
    if data_files()[key].is_at(target):
        return target
    if target.exists():
        raise MissingDataError(f"{target} exists, but is not the pinned version. Move it away.")
    write_atomically(target, fetch(key).read_bytes())
    return target


def _describe(wrong_content: bytes) -> str:
    start = wrong_content[:1000].lower()
    if start.startswith(b"version https://git-lfs"):
        return "a Git LFS pointer"
    if b"<html" in start or b"<!doctype html" in start:
        return "a web page, such as a network shows when it blocks a site or wants a login"
    return f"{len(wrong_content):,} bytes whose SHA-256 differs"


def _missing(file: DataFile, searched: list[Path], cause: str) -> MissingDataError:
    return MissingDataError(
        f"The data file {file.key} is not in {' or '.join(map(str, searched))}, and {cause}. "
        "Either run `salmonfc data --to DIR` on a connected machine and set SALMONFC_DATA to "
        "DIR, or use simulated practice data (--practice, or SALMONFC_PRACTICE=1)."
    )
