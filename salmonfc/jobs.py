"""A job: the choices that a user typed, laid over those that they saved, and how to save them."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

from pandas import DataFrame

from salmonfc.errors import InputError
from salmonfc.files import check_output
from salmonfc.inputs.description import ColumnUse, unused_headers
from salmonfc.inputs.options import OTHER_STOCKS, ReadOptions, as_measure, by_stock
from salmonfc.settings_file import KEYS, Sections, read_settings, write_settings
from salmonfc.tables.cells import key
from salmonfc.tables.selection import values_of
from salmonfc.wording import as_spelt, listed

PathName = str | PathLike[str]

_BUFFERING = ("method", "assume_unbiased", "p_star")
FILE_KEYWORDS = ("runs", "annual", "annual_settings", "rule")
_ADVICE = tuple(KEYS["advice"])
# The keys, beyond those for reading, that each command takes.
_TAKES = {
    "forecast": ("stocks", "total", "weighting", "calibrate", "model", "skip_model", *_ADVICE),
    "inseason": ("stocks", "season", *FILE_KEYWORDS, "preseason", *_ADVICE),
    "goal": ("stocks",),
    "bias": _BUFFERING,
    "buffer": _BUFFERING,
    "coho": ("lag", "first_year", "predictive", "max_draws", "seed"),
}


@dataclass(frozen=True)
class Job:
    """A command's choices. ``fitting`` and ``advice`` hold keywords, of which None is unset.

    Attributes:
        settings: A file of saved choices, which these override.
        save_settings: Where to save the choices once the job is done.
    """

    command: str
    reading: ReadOptions
    fitting: Mapping[str, Any] = field(default_factory=dict)
    advice: Mapping[str, Any] = field(default_factory=dict)
    settings: PathName | None = None
    save_settings: PathName | None = None

    @contextmanager
    def settled(self) -> Iterator["Job"]:
        """This job with the saved choices filled in. A refusal then says that they were used."""
        if self.save_settings is not None:
            check_output(Path(self.save_settings), (".toml",))
        fitting, advice = _set(self.fitting), _set(self.advice)
        if self.settings is None:
            yield replace(self, fitting=fitting, advice=advice)
            return
        command, saved = self._saved(Path(self.settings))
        if "stocks" in fitting:
            _keep_to(values_of(fitting["stocks"]), saved, advice)
        if "model" in fitting:  # a model that is named now must not stay left out
            named = [*map(str, values_of(fitting["model"]))]
            skipped = map(str, values_of(saved["fitting"].get("skip_model", [])))
            saved["fitting"]["skip_model"] = [s for s in skipped if as_spelt(s, named) not in named]
        goals = saved["advice"].get("goal")
        if isinstance(goals, dict) and isinstance(advice.get("goal"), Mapping):
            advice["goal"] = goals | {as_spelt(s, [*goals]): n for s, n in advice["goal"].items()}
        try:
            reading = _over(self.reading, ReadOptions(**saved["reading"]))
            fitting, advice = saved["fitting"] | fitting, saved["advice"] | advice
            yield replace(self, command=command, reading=reading, fitting=fitting, advice=advice)
        except InputError as error:
            used = f"The settings in {self.settings} were used. If they no longer fit, edit them."
            error.args = (f"{error}\n{used}",)
            raise

    def _saved(self, path: Path) -> tuple[str, Sections]:
        command, saved = read_settings(path)
        command = command or self.command
        if self.command != "inspect" and _TAKES.get(command) != _TAKES[self.command]:
            raise InputError(f"{path} is for salmonfc {command}, and not for {self.command}.")
        for name in (*saved["fitting"], *saved["advice"]):
            if name not in _TAKES.get(command, [name]):
                raise InputError(f"{path}: salmonfc {command} has no setting {name!r}. Delete it.")
        for section in (saved["fitting"], saved["advice"]):
            for name in section.keys() & FILE_KEYWORDS:
                section[name] = path.parent / section[name]
        return command, saved

    def save(
        self, layout: str, again: ReadOptions, columns: Sequence[ColumnUse], **kept: Any
    ) -> None:
        """Write the settings, if that was asked for.

        Args:
            layout: How the table was read, in words.
            again: The options that repeat that reading.
            kept: Keywords for fitting that take the place of those given.
        """
        if self.save_settings is None:
            return
        path, fitting, advice = Path(self.save_settings), {**self.fitting, **kept}, {**self.advice}
        remarks = [f"The table was read as {layout}."]
        unused = unused_headers(columns)
        if unused:
            remarks.append(f"Not used: {listed(list(dict.fromkeys(unused)), 'column', most=12)}.")
        if again.measure is None and self.command in ("forecast", "inseason"):
            remarks.append(
                'To say what the counts are, add such as measure = "run" under [reading].'
            )
        has_frames = False
        for section in (fitting, advice):
            for name in section.keys() & FILE_KEYWORDS:
                if isinstance(section[name], DataFrame):
                    section[name], has_frames = None, True
                else:
                    section[name] = _from_folder(path.parent, Path(section[name]))
        if has_frames or fitting.get("extra_models"):
            remarks.append("A data frame, or a model of your own, cannot be kept here.")
        # A lone goal is the chosen stock's, and must not pass to another that is chosen later.
        stocks = values_of(fitting.get("stocks", []))
        if isinstance(advice.get("goal"), Real | Sequence) and len(stocks) == 1:
            advice["goal"] = {stocks[0]: advice["goal"]}
        fitting["stocks"] = [str(stock) for stock in stocks]
        sections = {"reading": asdict(again), "fitting": fitting, "advice": advice}
        write_settings(path, self.command, _plain(sections), remarks)


def _set(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords that are set. Names may come from an iterator, which can be read only once."""
    given = {name: value for name, value in keywords.items() if value is not None}
    for name in ("stocks", "model", "skip_model"):
        if not isinstance(given.get(name, ""), str):
            given[name] = list(given[name])
    return given


def _plain(value: Any) -> Any:
    """As TOML can hold it, without what is empty."""
    if isinstance(value, Mapping):
        parts = {str(name): _plain(part) for name, part in value.items() if part is not None}
        return {name: part for name, part in parts.items() if name in KEYS or part not in ([], {})}
    if isinstance(value, list | tuple | set):
        return [_plain(part) if isinstance(part, Real) else str(part) for part in value]
    if isinstance(value, Real) and not isinstance(value, bool):
        return int(float(value)) if float(value).is_integer() else float(value)
    return value


def _from_folder(folder: Path, file: Path) -> str:
    with suppress(ValueError):  # on Windows, they may be on two drives
        return Path(os.path.relpath(file, folder)).as_posix()
    return file.absolute().as_posix()


def _keep_to(stocks: list[Any], saved: Sections, typed: Mapping[str, Any]) -> None:
    """Other stocks are chosen now, so the saved total, and whatever is not theirs, lapse."""
    goal, total = saved["advice"].get("goal"), saved["fitting"].pop("total", None)
    earlier = [*map(str, values_of(saved["fitting"].get("stocks", [])))]
    if total or (len(earlier) == 1 and [as_spelt(s, earlier) for s in stocks] != earlier):
        saved["advice"].pop("rule", None)
        saved["fitting"].pop("preseason", None)
    if isinstance(goal, dict):
        goal = {name: fish for name, fish in goal.items() if as_spelt(name, stocks) in stocks}
    elif total or "stocks" in saved["fitting"]:
        goal = None
    saved["advice"]["goal"] = goal
    # A cap or a loss still holds for any goal or rule that is typed now.
    if not goal and "rule" not in saved["advice"] and typed.keys().isdisjoint(("goal", "rule")):
        for name in ("goal", "catch_bias", "catch_spread", "max_rate", "loss"):
            saved["advice"].pop(name, None)


def _over(given: ReadOptions, saved: ReadOptions) -> ReadOptions:
    """The saved options, with each that is given in its place."""
    typed = {
        name: value for name, value in asdict(given).items() if value not in (None, (), [], {})
    }
    retaken = {key(name) for pair in given.columns.items() for name in pair}
    columns = {r: h for r, h in saved.columns.items() if retaken.isdisjoint((key(r), key(h)))}
    refiltered = set(map(key, given.where))
    where = {name: kept for name, kept in saved.where.items() if key(name) not in refiltered}
    # What was saved about the counts need not hold of other columns, rows or sheets.
    are_others = given.where or given.sheet or retaken & {"fish", "count", "agecolumns"}
    measure = dict(by_stock(given.measure))
    if not are_others and OTHER_STOCKS not in measure:
        measure = {**by_stock(saved.measure), **measure}
    typed["measure"] = as_measure(measure)
    typed |= {"columns": columns | dict(given.columns), "where": where | dict(given.where)}
    return replace(saved, **typed)
