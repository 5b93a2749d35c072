"""What a table is taken to be: its layout, each column's role, and what its counts measure."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from salmonfc.inputs.options import ALREADY_LAGGED, LAYOUTS, AgeNotation, ReadOptions
from salmonfc.tables.cells import key
from salmonfc.tables.headers import scale_of
from salmonfc.tables.options import Doubt, Fix
from salmonfc.tables.table import FILE, Table
from salmonfc.wording import listed, quoted

_LABELS = (
    *("stock", "stock_id", "species", "measure", "abundance", "hatchery_tags"),
    *("year", "brood_year", "forecasting_year", "date", "month", "age"),
)
_FOUND_ONLY = ("share", "measure", "forecasting_year", "abundance")  # no option gives these roles
_COVARIATES = {"covariates": "covariate", "lagged_covariates": "lagged covariate"}


class ColumnUse(NamedTuple):
    """What became of a column: its ``role``, or else the ``reason`` why it was not used."""

    header: str
    role: str = ""
    reason: str = ""


def unused_headers(columns: Iterable[ColumnUse]) -> list[str]:
    """The headers of the columns that have no role, quoted for a message."""
    return [quoted(use.header) for use in columns if not use.role]


class Ages(NamedTuple):
    """A set of age columns, with their labels. ``whole`` is 1 or 100 if they are shares."""

    labels: Mapping[int, str]
    notation: AgeNotation
    whole: int | None = None


@dataclass(frozen=True, eq=False)
class Description:
    """All that a reader needs, so that it has nothing to guess. Columns are given by position.

    Attributes:
        table: The cells, with years down the side and any sum as a column of its own.
        roles: The column for each role. ``fish`` is the stated total if there are ``ages``.
        ages: The sets of age columns of a wide table.
        notation: How the column of ages in a long table is written.
        whole: What the column ``share`` adds up to, if a long table's ``fish`` is a year's total.
        stocks: The columns of a table with one for each stock, and their names.
        seasons: The columns of daily counts with one for each year, and their years.
        covariates: The columns of predictors, and the tidy table to which each belongs.
        lags: The columns that were counted so many years before their row's.
        measure: What the counts are, if the table says. ``measures`` are single stocks' own.
        pinks: The stocks that are called pink salmon.
        cumulative: The columns whose headings call them running totals.
        date_forms: What the dates' heading says of them: "mmdd", "weeks" or "week starts".
        season: The year of dates that have none, if the sheet or the file is named for one.
        is_year_assumed: Whether a bare "Year" beside ages was taken to be the return year.
        catches: The columns that look like catch, beside an escapement that is read.
        rivals: The options that would read other columns as the fish.
        uses: Words for what a column was read as, where its role does not say enough.
        reasons: Why a column was set aside.
        guesses: What was assumed, in sentences.
    """

    table: Table
    layout: str
    roles: Mapping[str, int]
    ages: Sequence[Ages] = ()
    notation: AgeNotation | None = None
    whole: int | None = None
    stocks: Mapping[int, str] = field(default_factory=dict)
    seasons: Mapping[int, int] = field(default_factory=dict)
    covariates: Mapping[int, str] = field(default_factory=dict)
    lags: Mapping[int, int] = field(default_factory=dict)
    measure: str | None = None
    measures: Mapping[str, str] = field(default_factory=dict)
    pinks: frozenset[str] = frozenset()
    cumulative: frozenset[int] = frozenset()
    date_forms: frozenset[str] = frozenset()
    season: int | None = None
    is_year_assumed: bool = False
    catches: Sequence[int] = ()
    rivals: Sequence[Sequence[Fix]] = ()
    uses: Mapping[int, str] = field(default_factory=dict)
    reasons: Mapping[int, str] = field(default_factory=dict)
    guesses: tuple[str, ...] = ()

    @property
    def dated_by(self) -> int:
        """The column of return years, or else that of brood years."""
        return self.roles["year" if "year" in self.roles else "brood_year"]

    def used(self) -> dict[int, str]:
        """What each column that is read is read as."""
        table = self.table
        used = {table.named(name): "chooses the rows" for name in table.options.where}
        for total, parts in table.sums.items():
            used |= dict.fromkeys(parts, f"part of {table.names([total])}")
        used |= {at: role.replace("_", " ") for role, at in reversed(list(self.roles.items()))}
        used |= {at: f"fish of the stock {table.names([at])}" for at in self.stocks}
        used |= {at: _COVARIATES.get(kind, "predictor") for at, kind in self.covariates.items()}
        return used | dict.fromkeys(self.seasons, "fish") | dict(self.uses)

    def columns(self) -> tuple[ColumnUse, ...]:
        """What became of each column, except empty ones and row numbers without a name."""
        table, used, found = self.table, self.used(), []
        width = max(len(table.header), *map(len, table.rows[:1000]))
        for at, name in enumerate([*table.header, *[""] * width][:width]):
            if at in used and at not in self.reasons:
                found.append(ColumnUse(name or f"column {at + 1}", used[at]))
            elif name != FILE and (name or (at and table.sample(at))):
                reason = "no role has this name" if name else "it has no name"
                reason = self.reasons.get(at, reason if table.sample(at) else "it is empty")
                found.append(ColumnUse(name or f"column {at + 1}", reason=reason))
        return tuple(found)

    def notes(self) -> Iterator[str]:
        """All that was assumed, from the file to the description. Ask once the table is read."""
        table = self.table
        yield from (*table.notes, *self.guesses)
        labels = {self.roles.get(role) for role in _LABELS}
        labels.update(map(table.named, table.options.where))
        numbers = [at for at in self.used() if at not in labels and at not in self.reasons]
        yield from table.notes_on(numbers)
        if any(scale_of(table.header[at]) != 1 for at in numbers if at not in self.covariates):
            yield "The headers give a scale, such as thousands. Results are on that scale too."
        if any(table.holds_seasons(at) for role, at in self.roles.items() if "year" in role):
            yield "A season such as 2019-20 is dated by its first year."
        hidden = sorted(table.hidden & {*table.row_numbers.tolist()}) if table.hidden else []
        if hidden:
            yield Doubt(f"Hidden cells were read too, in {listed(hidden, 'row')}.")

    def as_options(self, given: ReadOptions) -> ReadOptions:
        """The options that would read this table, or next year's, in the same way."""
        table = self.table
        roles = {role: table.sums.get(at, [at]) for role, at in self.roles.items()}
        roles["age_columns"] = sorted(at for each in self.ages for at in each.labels)
        columns = {}
        for role, own in roles.items():
            names = [table.header[at] for at in own]
            # A column without a name of its own may be elsewhere next year.
            are_named = all(
                name not in ("", FILE) and table.header.count(name) == 1 for name in names
            )
            if names and are_named and role not in _FOUND_ONLY:
                columns[role] = "+".join(names)
        known = set(map(key, columns))
        for role, name in given.columns.items():
            if key(role) not in known and key(name) not in map(key, columns.values()):
                columns[role] = name
        notations = {each.notation for each in self.ages}
        named = {self.covariates.get(table.named(name)) for name in given.covariates}
        is_lagged = named == {"lagged_covariates"} and self.layout in ("totals", "return")
        is_one_of_several = len(table.sheets) > 1 and table.name == table.file
        return replace(
            given,
            columns=columns,
            layout=self.layout if self.layout in LAYOUTS else None,  # type: ignore[arg-type]
            ages=given.ages or (notations.pop() if len(notations) == 1 else self.notation),
            sheet=given.sheet or (table.sheet if is_one_of_several else None),
            covariate_lag=given.covariate_lag or (ALREADY_LAGGED if is_lagged else None),
        )
