"""The command, and the Python, that do the same as the page."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from salmonfc.app.task import Task
from salmonfc.inputs.options import ReadOptions
from salmonfc.plain import option_of
from salmonfc.shell import as_typed, path_as_typed


def command(task: Task, keywords: Mapping[str, Any], shell: str | None = None) -> str:
    """``keywords`` are those in use, for fitting and for advice."""
    name = "bias" if _is_bias(task, keywords) else task.job
    words = ["salmonfc", name, *(path_as_typed(file.name, shell) for file in task.files)]
    for option, text in task.fixes:
        words += [f"--{option}", as_typed(text, shell)]
    for keyword, value in keywords.items():
        option = option_of(keyword)
        if isinstance(value, bool):
            words.append(f"--{option}" if value else f"--no-{option}")
        elif isinstance(value, Path):
            words += [f"--{option}", path_as_typed(value.name, shell)]
        else:
            for text in _texts(value):
                words += [f"--{option}", as_typed(text, shell)]
    return " ".join(words)


def python(task: Task, keywords: Mapping[str, Any]) -> str:
    names = [file.name for file in task.files]
    reading = [repr(names if len(names) > 1 else names[0])]
    if task.fixes:
        options, usual = task.options, ReadOptions()
        parts = [part.name for part in fields(options)]
        differing = [part for part in parts if getattr(options, part) != getattr(usual, part)]
        listed = ", ".join(f"{part}={getattr(options, part)!r}" for part in differing)
        reading.append(f"options=salmonfc.ReadOptions({listed})")
    given = [
        f"{keyword}={value.name if isinstance(value, Path) else value!r}"
        for keyword, value in keywords.items()
    ]
    if task.job == "buffer":
        function = "bias_summary" if _is_bias(task, keywords) else "buffer_forecasts"
        calls = [_call("records", "read_records", reading)]
        calls.append(_call("result", function, ["records", *given]))
    else:
        calls = [_call("result", task.job, reading + given)]
    return "\n".join(["import salmonfc\n", *calls])


def _is_bias(task: Task, keywords: Mapping[str, Any]) -> bool:
    return task.job == "buffer" and "p_star" not in keywords


def _texts(value: Any) -> Iterator[str]:
    """What follows an option, each time that it is given."""
    if isinstance(value, Mapping):
        yield from (f"{stock}={next(_texts(fish))}" for stock, fish in value.items())
    elif isinstance(value, list):
        yield from map(str, value)
    elif isinstance(value, tuple):
        yield "-".join(f"{end:.12g}" for end in value)
    else:
        yield f"{value:.12g}" if isinstance(value, float) else str(value)


def _call(target: str, function: str, arguments: list[str]) -> str:
    return f"{target} = salmonfc.{function}(\n" + "".join(f"    {a},\n" for a in arguments) + ")"
