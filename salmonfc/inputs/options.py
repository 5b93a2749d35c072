"""What a user can say about a file that does not speak for itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, get_args

from salmonfc.errors import InputError

__all__ = ["ReadOptions"]

DecimalMark = Literal["point", "comma"]
LayoutName = Literal["forecastr", "long", "brood", "return", "totals", "stock-columns"]
AgeNotation = Literal["total", "european", "gilbert-rich"]


@dataclass(frozen=True)
class ReadOptions:
    """How to read a table. Whatever is left out is worked out from the file.

    Args:
        encoding: The character encoding of a text file, such as ``"cp1251"``.
        decimal: The decimal mark, which decides what ``1,234`` and ``1.234`` mean.
        sheet: The name of a workbook's sheet, or its number from 1.
        columns: Headers by role, such as ``{"fish": "Terminal run"}``.
        layout: How a table of abundance is arranged.
        ages: How ages are written: ``4``, ``1.2`` or ``42``.
        covariates: Headers of the columns to use as covariates.
    """

    encoding: str | None = None
    decimal: DecimalMark | None = None
    sheet: str | int | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    layout: LayoutName | None = None
    ages: AgeNotation | None = None
    covariates: Sequence[str] = ()

    def __post_init__(self) -> None:
        for name, kind in (("decimal", DecimalMark), ("layout", LayoutName), ("ages", AgeNotation)):
            if (given := getattr(self, name)) not in (None, *get_args(kind)):
                raise InputError(f"{name} cannot be {given!r}. Choose from {get_args(kind)}.")
        if isinstance(self.covariates, str):
            object.__setattr__(self, "covariates", (self.covariates,))
