"""A simulated file in each layout that the commands read, and a real control rule, to copy from."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from salmonfc.datasets.practice import daily, layouts
from salmonfc.files import DATA_DIR, write_atomically

RULE_EXAMPLE = "sacramento_rule.csv"
_LABEL = "# Simulated example: these numbers describe no real stock.\n"


class ExampleFile(NamedTuple):
    """What a file holds, and the ``command`` and ``options`` to try it with.

    A file with no command is only named in another's options.
    """

    description: str
    table: Callable[[], pd.DataFrame]
    command: str = "forecast"
    options: tuple[str, ...] = ()
    label: str = _LABEL

    def text(self) -> str:
        return self.label + self.table().to_csv(index=False, lineterminator="\n")


EXAMPLE_FILES = {
    "brood_table.csv": ExampleFile("Chinook by brood year, with spawners", layouts.brood_table),
    "return_table.csv": ExampleFile("Three sockeye stocks by return year", layouts.return_table),
    "long_table.csv": ExampleFile("Chum, a row for each year and age", layouts.long_table),
    "totals.csv": ExampleFile("Coho totals, with jacks and smolts", layouts.totals),
    "stock_columns.csv": ExampleFile(
        "Totals, a column for each stock",
        layouts.stock_columns,
        options=("--layout", "stock-columns"),
    ),
    "forecastr.csv": ExampleFile("Chinook in ForecastR's format", layouts.forecastr),
    "odd_year_pinks.csv": ExampleFile("Pinks that return in odd years", layouts.odd_year_pinks),
    "spawner_recruit.csv": ExampleFile("Spawners and recruits, no ages", layouts.spawner_recruit),
    "past_forecasts.csv": ExampleFile(
        "Forecasts and their outcomes", layouts.past_forecasts, "buffer", ("--p-star", "0.4")
    ),
    "daily_counts.csv": ExampleFile("A weir's counts, in mid-run", daily.long_example, "inseason"),
    "daily_counts_wide.csv": ExampleFile(
        "A test fishery's index, a column for each year",
        daily.wide_example,
        "inseason",
        ("--runs", "daily_runs.csv"),
    ),
    "daily_runs.csv": ExampleFile("The final runs behind that index", daily.runs_example, ""),
    RULE_EXAMPLE: ExampleFile(
        "The Pacific Fishery Management Council's control rule for Sacramento fall Chinook",
        lambda: pd.read_csv(DATA_DIR / RULE_EXAMPLE),
        command="",
        label="# The Council's control rule for Sacramento fall Chinook, as in 2022\n",
    ),
}


def write_examples(folder: Path) -> dict[Path, bool]:
    """Write the examples that ``folder`` lacks, and say of each whether it was written."""
    written = {}
    for name, example in EXAMPLE_FILES.items():
        path = Path(folder) / name
        written[path] = not (path.exists() or path.is_symlink())
        if written[path]:
            write_atomically(path, example.text())
    return written
