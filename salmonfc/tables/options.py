"""What a user can say about any table, and a refusal that says which option would help."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple, Protocol

from salmonfc.errors import InputError
from salmonfc.shell import as_typed

__all__ = ["Fix", "TableError"]

DecimalMark = Literal["point", "comma"]

ALL = "all"  # of the sheets, or of the values in a column


class TableOptions(Protocol):
    """The part of ``ReadOptions`` that does not depend on what the table is about."""

    @property
    def encoding(self) -> str | None: ...
    @property
    def decimal(self) -> DecimalMark | None: ...
    @property
    def sheet(self) -> str | int | None: ...
    @property
    def missing(self) -> Sequence[str]: ...
    @property
    def columns(self) -> Mapping[str, str]: ...
    @property
    def covariates(self) -> Sequence[str]: ...
    @property
    def where(self) -> Mapping[str, str | Sequence[str]]: ...


class Fix(NamedTuple):
    """An option and its value, such as ``Fix("where", "Origin=Wild")``. It prints as typed."""

    option: str
    value: str

    def __str__(self) -> str:
        return f"--{self.option} {as_typed(self.value)}"


class Remedy(NamedTuple):
    """Options that were tried together, and what the table then ``gives``."""

    fixes: tuple[Fix, ...]
    gives: str

    def __str__(self) -> str:
        return " ".join(map(str, self.fixes))


class Doubt(str):
    """A note on something that could change the answer, so that it must be shown beside it."""


class TableError(InputError):
    """A table cannot be read as it is.

    Attributes:
        row: The offending row, as an editor numbers it, if there is one.
        column: The offending column's header, if there is one.
        fixes: Options of which any one overcomes this fault. If none, the file must be corrected.
        remedies: The sets of options with which the whole table was read, likeliest first.
    """

    def __init__(
        self,
        message: str,
        row: int | None = None,
        column: str | None = None,
        fixes: Sequence[Fix] = (),
        remedies: Sequence[Remedy] = (),
    ) -> None:
        super().__init__(message)
        self.row, self.column, self.fixes = row, column, tuple(fixes)
        self.remedies = tuple(remedies)


class UnansweredError(TableError):
    """A fault that an option may overcome, before any has been tried.

    Attributes:
        fault: Its place and its cause.
        candidates: Sets of options to try, likeliest first.
        otherwise: What to do if none of them is right.
    """

    def __init__(
        self, fault: TableError, candidates: Sequence[Sequence[Fix]], otherwise: str = ""
    ) -> None:
        super().__init__(f"{fault} {otherwise}".strip(), fault.row, fault.column)
        self.fault, self.candidates, self.otherwise = fault, candidates, otherwise
