"""What a reader returns: a tidy table, and how it was read."""

from dataclasses import dataclass

import pandas as pd

from salmonfc.inputs.checks import DataCheck
from salmonfc.tables.table import ColumnUse


@dataclass(frozen=True, eq=False)
class TidyFile:
    """A file of forecast records, daily counts, final runs or coho counts.

    Attributes:
        rows: The table, with our own column names.
        layout: The layout that was recognised, in words.
        notes: Sentences on anything that was assumed or left out.
        columns: Each column's role, or why it was not used.
        simulated: Whether a line above the header says that the numbers are simulated.
    """

    rows: pd.DataFrame
    layout: str
    notes: tuple[str, ...]
    columns: tuple[ColumnUse, ...] = ()
    simulated: bool = False

    @property
    def checks(self) -> tuple[DataCheck, ...]:
        return tuple(DataCheck("assumption", note) for note in self.notes)
