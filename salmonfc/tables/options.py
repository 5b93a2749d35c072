"""What a user can say about any table, and a refusal that says which option would help."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple, Protocol

from salmonfc.errors import InputError
from salmonfc.shell import as_typed

__all__ = ["Fix", "TableError"]

DecimalMark = Literal["point", "comma"]

ALL_SHEETS = "all"


class TableOptions(Protocol):
    """The part of ``ReadOptions`` that does not depend on what the table is about."""

    @property
    def encoding(self) -> str | None: ...
    @property
    def decimal(self) -> DecimalMark | None: ...
    @property
    def sheet(self) -> str | int | None: ...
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


class TableError(InputError):
    """A table cannot be read as it is.

    Attributes:
        row: The offending row, as an editor numbers it, if there is one.
        column: The offending column's header, if there is one.
        fixes: Options of which any one overcomes this fault. If none, the file must be corrected.
    """

    def __init__(
        self,
        message: str,
        row: int | None = None,
        column: str | None = None,
        fixes: Sequence[Fix] = (),
    ) -> None:
        super().__init__(message)
        self.row, self.column, self.fixes = row, column, tuple(fixes)
