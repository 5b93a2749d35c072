"""What a result was made from, so that whoever receives it can make it again."""

import hashlib
from collections.abc import Mapping, Sized
from dataclasses import dataclass, field, fields, is_dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, Self


@dataclass(frozen=True)
class Provenance:
    """The SHA-256 of each input file, and the options that were given."""

    files: Mapping[Path, str] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, *sources: object, **options: Any) -> Self:
        """Hash those ``sources`` that are files. Call it when they are read: they may change."""
        paths = [
            Path(source).absolute() for source in sources if isinstance(source, str | PathLike)
        ]
        return cls({path: _digest(path) for path in paths if path.is_file()}).updated(**options)

    def updated(self, **options: Any) -> Self:
        """With these options too. A dataclass of options is spread out, and unset ones left out."""
        flat = dict(self.options)
        for name, value in options.items():
            if is_dataclass(value):
                flat |= {part.name: getattr(value, part.name) for part in fields(value)}
            else:
                flat[name] = value
        given = {name: value for name, value in flat.items() if _is_given(value)}
        return replace(self, options=given)

    def lines(self) -> list[tuple[str, str]]:
        """Labels and values to show. A file's folder is left out, as it may be private."""
        from importlib.metadata import version

        options = "; ".join(f"{name} = {_written(value)}" for name, value in self.options.items())
        return [
            ("Made by", f"salmonfc {version('salmonfc')}"),
            *((f"SHA-256 of {path.name}", digest) for path, digest in self.files.items()),
            ("Options", options or "none"),
        ]


def _is_given(value: object) -> bool:
    return len(value) > 0 if isinstance(value, Sized) else value is not None


def _written(value: object) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key}: {_written(part)}" for key, part in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_written, value))
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
