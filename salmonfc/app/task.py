"""What the page has been asked to do, and the command and the Python that do the same."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import reduce
from pathlib import Path
from typing import Any

from salmonfc.errors import InputError
from salmonfc.forecasting.past_forecasts import PastForecasts
from salmonfc.forecasting.workflow import forecast
from salmonfc.inputs.options import ReadOptions
from salmonfc.inseason.workflow import inseason
from salmonfc.management.advice import CatchError
from salmonfc.reports.write import Result
from salmonfc.shell import as_typed, path_as_typed
from salmonfc.tables.options import Fix


@dataclass(frozen=True)
class Task:
    """A command's name, its file, how to read that, and the arguments that need a new fit."""

    job: str
    file: Path
    fixes: tuple[Fix, ...] = ()
    arguments: Mapping[str, Any] = field(default_factory=dict)

    @property
    def options(self) -> ReadOptions:
        return reduce(ReadOptions.with_fix, self.fixes, ReadOptions())

    def fit(self, progress: Callable[[int, int], None]) -> Result:
        """The slow part."""
        options = self.options
        if self.job == "forecast":
            return forecast(self.file, options=options, progress=progress, **self.arguments)
        if self.job == "inseason":
            return inseason(self.file, options=options, **self.arguments)
        return PastForecasts.read(self.file, options)

    def command(self, advice: Mapping[str, Any], shell: str | None = None) -> str:
        words = ["salmonfc", self.job, path_as_typed(self.file.name, shell)]
        for option, text in self.fixes:
            words += [f"--{option}", as_typed(text, shell)]
        for name, value in {**self.arguments, **advice}.items():
            if value is None:
                continue
            flag = "--stock" if name == "stocks" else f"--{name.replace('_', '-')}"
            if isinstance(value, Mapping):
                value = [f"{stock}={fish:.12g}" for stock, fish in value.items()]
            for each in value if isinstance(value, list) else [value]:
                typed = path_as_typed if isinstance(each, Path) else as_typed
                words += [flag, typed(str(_plain(each)), shell)]
        return " ".join(words)

    def python(self, advice: Mapping[str, Any]) -> str:
        keywords = {**self.arguments, **advice}
        given = [
            f"{name}={_plain(value)!r}" for name, value in keywords.items() if value is not None
        ]
        reading = [repr(self.file.name)]
        if self.fixes:
            options, usual = self.options, ReadOptions()
            names = [part.name for part in fields(options)]
            changed = [name for name in names if getattr(options, name) != getattr(usual, name)]
            listed = ", ".join(f"{name}={getattr(options, name)!r}" for name in changed)
            reading.append(f"options=salmonfc.ReadOptions({listed})")
        if self.job == "buffer":
            lines = [_call("records", "read_records", reading)]
            lines.append(_call("result", "buffer_forecasts", ["records", *given]))
        else:
            lines = [_call("result", self.job, reading + given)]
        return "\n".join(["import salmonfc\n", *lines])


def catch_error(bias: float | None, spread: float | None) -> dict[str, float]:
    """The arguments for a catch's bias and spread, which the page takes in per cent."""
    given = {"catch_bias": (bias or 0) / 100, "catch_spread": (spread or 0) / 100}
    try:
        CatchError(*given.values())
    except InputError as error:
        raise InputError(f"{error} The boxes here are in per cent, so type 10 for 0.1.") from None
    return {name: value for name, value in given.items() if value}


def in_words(error: BaseException, task: Task) -> str:
    """The message, without the folders in which the page keeps its copies."""
    if not isinstance(error, InputError):
        return f"This could not be done ({type(error).__name__}). Check the file, or try another."
    return re.sub(re.escape(str(task.file.parents[1])) + r"[/\\][^/\\]+[/\\]", "", str(error))


def _plain(value: Any) -> Any:
    return value.name if isinstance(value, Path) else value


def _call(target: str, function: str, arguments: list[str]) -> str:
    return f"{target} = salmonfc.{function}(\n" + "".join(f"    {a},\n" for a in arguments) + ")"
