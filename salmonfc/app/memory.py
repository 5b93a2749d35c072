"""What the browser keeps of a job, and how a later upload is known to be of the same stock.

A name is not enough: two rivers' files may both be called data.csv. So an entry holds each stock's
last few totals, rounded, and an upload must agree with them.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from salmonfc.app.reading import Reading, inspected, or_none
from salmonfc.app.saved import save_settings, with_settings
from salmonfc.app.task import LONE, Task
from salmonfc.inspection import Inspection
from salmonfc.plain import fix_in_words, settings_in_words
from salmonfc.tables.sources import opened_once
from salmonfc.wording import listed

VERSION = 1
_YEARS, _MOST_STOCKS = 8, 20
_REVISION = 0.05  # how far a typical year's count may have been revised
_MOST_READINGS, _BYTES_FOR_READINGS = 20, 8_000_000


def entry_for(task: Task, reading: Reading, season: int | None, scratch: Path) -> dict[str, Any]:
    """For the browser's storage. ``scratch`` is a settings file that may be written."""
    assert reading.found is not None
    keywords = {**task.fitting, **({} if task.job == "goal" else task.advice)}
    for name in ("year", "date", "caught"):  # they would be wrong next time
        keywords.pop(name, None)
    goals = {s: goal for s, goal in keywords.pop("goal", {}).items() if s != LONE}
    if reading.is_named_for_its_file and reading.stocks[0] in goals:
        keywords["goal"] = goals[reading.stocks[0]]
    elif goals:
        keywords["goal"] = goals
    save_settings(scratch, task, keywords, season)
    return {
        "version": VERSION,
        "job": task.job,
        "file": task.files[0].name,
        "stocks": listed(reading.stocks, most=3),
        "totals": _last_totals(reading.found, reading.is_named_for_its_file),
        "settings": scratch.read_text(encoding="utf-8"),
        "choices": "" if _is_usual(task) else _in_words(task, keywords),
    }


def recalled(task: Task, scratch: Path) -> Task | None:
    """The task, with the choices of the latest entry for its stocks, or None if there is none.

    A correction that has been made already takes the place of any like it in the entry.
    """
    entries, task = task.remembered, replace(task, remembered=())
    corrected = {fix.option for fix in task.fixes}
    sources, readings = opened_once(task.files), dict[object, Inspection | None]()
    size = 1 + sum(file.stat().st_size for file in task.files)
    most = min(max(_BYTES_FOR_READINGS // size, 1), _MOST_READINGS)

    def from_entry(entry: Mapping[str, Any]) -> Task | None:
        if (entry["version"], entry["job"]) != (VERSION, task.job):
            return None
        scratch.write_text(entry["settings"], encoding="utf-8")
        earlier = with_settings(task, scratch)
        kept = [fix for fix in earlier.fixes if fix.option not in corrected]
        earlier = replace(earlier, fixes=(*kept, *task.fixes))
        if earlier.fixes not in readings and len(readings) < most:
            readings[earlier.fixes] = or_none(lambda: inspected(earlier, sources))
        found = readings.get(earlier.fixes)
        return earlier if found and _agrees(entry["totals"], found) else None

    for entry in entries:
        earlier = or_none(partial(from_entry, entry))
        if earlier and _is_usual(replace(earlier, fixes=earlier.fixes[len(task.fixes) :])):
            return task
        if earlier:
            origin = f"Your choices for {entry['stocks']} were kept from last time."
            return replace(earlier, origin=origin)
    return None


def _is_usual(task: Task) -> bool:
    fitting = task.fitting.keys() - {"year", "date"}
    advice = {name: value for name, value in task.advice.items() if name != "caught"}
    return not (task.fixes or fitting or task.awaited) and advice == Task().advice


def _in_words(task: Task, keywords: Mapping[str, Any]) -> str:
    shown = {name: v.name if isinstance(v, Path) else v for name, v in keywords.items()}
    shown = dict(sorted(shown.items(), key=lambda pair: pair[0] != "goal"))
    choices = [f"{label}: {value}" for label, value in settings_in_words(shown)]
    return ". ".join([*choices, *map(fix_in_words, task.fixes[:4])])[:300]


def _last_totals(found: Inspection, is_unnamed: bool) -> dict[str, dict[str, float]]:
    totals = {}
    for stock, own in list(found.totals.groupby("stock", sort=False))[:_MOST_STOCKS]:
        last = own[own["fish"] > 0].sort_values("year").tail(_YEARS)
        years = {str(row.year): float(f"{row.fish:.3g}") for row in last.itertuples()}
        totals[LONE if is_unnamed else stock] = years
    return totals


def _agrees(kept: Mapping[str, Mapping[str, float]], found: Inspection) -> bool:
    """Whether half of the stocks that are in both have much the same counts as before."""
    now = {s: own.set_index("year")["fish"] for s, own in found.totals.groupby("stock", sort=False)}
    if len(now) == 1:
        now[LONE] = next(iter(now.values()))
    verdicts = []
    for stock in kept.keys() & now.keys():
        before = np.array([*kept[stock].values()])
        ratios = now[stock].reindex([*map(int, kept[stock])]).to_numpy() / before
        verdicts.append(2 * (np.abs(ratios - 1) < _REVISION).sum() > len(before))
    return bool(verdicts) and 2 * sum(verdicts) >= len(verdicts)
