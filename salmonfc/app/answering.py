"""A task's fit, and then its advice. The workflows do both, as they do for the commands."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from salmonfc.app.corrections import as_fixes
from salmonfc.app.reading import Reading
from salmonfc.app.task import Task
from salmonfc.errors import InputError
from salmonfc.forecasting.past_forecasts import PastForecasts
from salmonfc.forecasting.result import ForecastResult
from salmonfc.forecasting.workflow import forecast_with
from salmonfc.goals.result import GoalResult
from salmonfc.goals.workflow import goal_with
from salmonfc.inseason.annual import split_options
from salmonfc.inseason.result import InseasonResult
from salmonfc.inseason.workflow import inseason_with
from salmonfc.jobs import Job

Result = ForecastResult | InseasonResult | PastForecasts | GoalResult


class Answer(NamedTuple):
    """A ``result`` with its advice or, if that was refused, without it and with the ``fault``."""

    result: Result
    fault: InputError | None = None

    @property
    def stocks(self) -> list[str]:
        """Those that have an answer, with any total first."""
        result = self.result
        if isinstance(result, GoalResult):
            return [*result.posteriors]
        if isinstance(result, PastForecasts):
            rows = result.buffer.new if result.buffer else result.bias
            return [*rows["stock"].unique()]
        total = getattr(result, "total", None)
        return sorted(result.forecasts["stock"].unique(), key=lambda stock: stock != total)

    @property
    def season(self) -> int | None:
        """The year of an update."""
        if not isinstance(self.result, InseasonResult):
            return None
        return next(iter(self.result.trackers.values())).past.year


def in_use(task: Task) -> Task:
    """Without the choices for a yearly table, if an update has none."""
    if task.job != "inseason" or "annual" in task.fitting:
        return task
    fitting = {name: value for name, value in task.fitting.items() if name != "annual_settings"}
    return replace(task, fixes=tuple(as_fixes(split_options(task.options)[0])), fitting=fitting)


def fit(task: Task, progress: Callable[[int, int], None] | None = None) -> Result:
    """The slow part."""
    task = in_use(task)
    job = Job(task.job, task.options, task.fitting)
    if task.job == "forecast":
        return forecast_with(task.files[0], job, progress)
    if task.job == "inseason":
        return inseason_with(task.files, job)
    if task.job == "goal":
        return goal_with(task.files[0], job)
    return PastForecasts.read(task.files[0], job.reading)


def advised(fitted: Result, task: Task) -> Answer:
    if isinstance(fitted, GoalResult):
        return Answer(fitted)
    try:
        if not isinstance(fitted, PastForecasts):
            advice = task.advice_for(Answer(fitted).stocks)
            return Answer(fitted.advised(advice.pop("goal", None), **advice))
        if fitted.file.rows["observed"].notna().all():  # with nothing to buffer, the bias is shown
            return Answer(fitted)
        return Answer(fitted.advised(task.advice["p_star"], **task.fitting))
    except InputError as error:
        return Answer(fitted, error)


def keywords_in_use(task: Task, reading: Reading, answer: Answer) -> dict[str, Any]:
    """Those that would give this answer again, as Python takes them."""
    if isinstance(answer.result, PastForecasts) and answer.result.buffer is None:
        return {}
    keywords = {**in_use(task).fitting, **task.advice_for(task.chosen(reading.stocks))}
    if isinstance(keywords.get("preseason"), Mapping):
        keywords["preseason"] = keywords["preseason"].get(str(answer.season))
    if reading.is_named_for_its_file:
        for name in keywords.keys() & {"goal", "caught"}:
            keywords[name] = keywords[name][reading.stocks[0]]
    return {name: value for name, value in keywords.items() if value is not None}
