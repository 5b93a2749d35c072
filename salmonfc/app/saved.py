"""A task's choices as a settings file, which is also how the browser keeps them."""

from collections.abc import Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

from salmonfc.app.corrections import as_fixes
from salmonfc.app.task import JOBS, LONE, USUAL_RISK, Task
from salmonfc.errors import InputError
from salmonfc.inputs.options import ReadOptions
from salmonfc.inseason.annual import joined_options, split_options
from salmonfc.inspection import Inspection
from salmonfc.jobs import FILE_KEYWORDS, Job
from salmonfc.settings_file import KEYS, read_settings
from salmonfc.tables.selection import values_of

_USUAL = {"weighting": "blend", "calibrate": True, "assume_unbiased": False}


def with_settings(task: Task, path: Path) -> Task:
    """The task's files, with the choices in a settings file in place of its own.

    Any other file that the settings name is asked for. Its path is never opened.
    """
    command = read_settings(path)[0] or task.job
    command = "buffer" if command == "bias" else command
    if command not in JOBS:
        raise InputError(f"{path.name} is for the command {command!r}, which this page cannot do.")
    with Job(command, ReadOptions(), settings=path).settled() as job:
        keywords = {**job.fitting, **job.advice}
    files = [name for name in FILE_KEYWORDS if name in keywords]
    awaited = {name: PureWindowsPath(keywords.pop(name)).name for name in files}
    for name in keywords.keys() & {"stocks", "model", "skip_model"}:
        keywords[name] = [str(each) for each in values_of(keywords[name])]
    if "goal" in keywords:
        goals = keywords["goal"]
        goals = goals if isinstance(goals, Mapping) else {LONE: goals}
        keywords["goal"] = {s: tuple(g) if isinstance(g, list) else g for s, g in goals.items()}
    given = {name: v for name, v in keywords.items() if v not in ([], _USUAL.get(name))}
    return Task(
        command,
        task.files if command == "inseason" else task.files[:1],
        tuple(as_fixes(job.reading)),
        {name: value for name, value in given.items() if name not in KEYS["advice"]},
        {"p_star": USUAL_RISK} | {n: value for n, value in given.items() if n in KEYS["advice"]},
        awaited=awaited,
    )


def save_settings(
    path: Path,
    task: Task,
    keywords: Mapping[str, Any],
    season: int | None,
    found: Inspection | None = None,
) -> None:
    """Write these ``keywords``, with the reading that was ``found``, or else its corrections."""
    kept = dict(keywords)
    for name in kept.keys() & FILE_KEYWORDS:
        kept[name] = path.with_name(kept[name].name)
    if not isinstance(kept.get("preseason", {}), Mapping):
        kept["preseason"] = {season: kept["preseason"]}
    advice = {name: kept.pop(name) for name in KEYS["advice"] if name in kept}
    job = Job(task.job, task.options, kept, advice, save_settings=path)
    if found is None:
        job.save("the page was told", task.options, ())
    else:
        again = found.options
        if "annual" in task.fitting:
            again = joined_options(again, split_options(task.options)[1])
        job.save(found.layout, again, found.columns)
