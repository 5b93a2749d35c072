"""From a user's table of spawners and recruits to reference points."""

from collections.abc import Iterable
from dataclasses import replace

from salmonfc.errors import CannotForecastError, InputError
from salmonfc.goals.checks import check_curve, check_left_out
from salmonfc.goals.result import GoalResult
from salmonfc.history import Dataset
from salmonfc.inputs.checks import DataCheck
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.recruits import RECRUITS, spawners_and_recruits
from salmonfc.inputs.tidy import Measures
from salmonfc.jobs import Job, PathName
from salmonfc.management.reference_points import RickerPosterior
from salmonfc.provenance import Provenance
from salmonfc.settings import GoalOptions, chosen_stocks
from salmonfc.tables.sources import Source


def goal(
    source: Source | Dataset,
    *,
    stocks: str | Iterable[str] | None = None,
    options: ReadOptions | None = None,
    settings: PathName | None = None,
    save_settings: PathName | None = None,
) -> GoalResult:
    """Estimate S_MSY and other reference points, for a review of an escapement goal.

    Each stock gets a Ricker curve with AR(1) errors, whose posterior is drawn exactly. The points
    are those of a median brood. A stock with no clear sign of density dependence gets none.

    Args:
        source: A file or frame with spawners, and either their recruits or the returns by age.
            Or a :class:`Dataset` with ``spawners`` and ``returns``.
        stocks: Fit only these.
        options: How to read an ambiguous file. Its ``columns`` may name the role "recruits".
        settings: A settings file. Any argument that is given overrides it.
        save_settings: Where to write every choice, as a settings file.

    Returns:
        The points with their 90% intervals, as its ``estimates``, and the evidence behind them.

    Raises:
        InputError: If the table is faulty, or no stock has five complete broods.

    Examples:
        >>> import salmonfc
        >>> from salmonfc.datasets.practice.layouts import spawner_recruit
        >>> salmonfc.goal(spawner_recruit())  # a simulated stock
               stock quantity  median    q05    q95
        Willow River    s_msy  41,000 34,900 50,800
        Willow River    u_msy   0.637  0.534  0.726
        Willow River    s_max  64,600 49,600 91,500
        Willow River    s_gen   9,070  5,400 15,700
    """
    job = Job("goal", options or ReadOptions(), {"stocks": stocks}, {}, settings, save_settings)
    with job.settled() as settled:
        return goal_with(source, settled)


def goal_with(source: Source | Dataset, job: Job) -> GoalResult:
    """:func:`goal`, from its settings."""
    fitting = GoalOptions(**job.fitting)
    if isinstance(source, Dataset):
        result = _fitted(source, Measures(), fitting, job.reading)
        job.save(result.layout, job.reading, ())
    else:
        file = RECRUITS.read(source, job.reading, list(fitting.stocks or ()))
        result = _fitted(file.dataset, file.measures, fitting, job.reading)
        wanted = (None, *chosen_stocks(fitting.stocks, file.dataset.stocks))
        read = [check for check in file.checks if fitting.stocks is None or check.stock in wanted]
        result = replace(
            result, checks=(*read, *result.checks), layout=file.layout, simulated=file.simulated
        )
        job.save(file.layout, file.options, file.columns)
    return replace(result, provenance=Provenance.of(source, reading=job.reading, fitting=fitting))


def _fitted(
    data: Dataset, measures: Measures, fitting: GoalOptions, reading: ReadOptions
) -> GoalResult:
    posteriors, checks = {}, list[DataCheck]()
    for stock in chosen_stocks(fitting.stocks, data.stocks):
        try:
            broods = spawners_and_recruits(data, stock, measures.of(stock), reading.return_age)
            usable = broods.query("spawners > 0 and recruits > 0").reset_index(drop=True)
            posteriors[stock] = RickerPosterior.fit(usable)
        except CannotForecastError as error:
            checks.append(DataCheck("no curve", f"No reference points: {error}.", stock))
        else:
            checks += [*check_left_out(stock, broods), *check_curve(stock, posteriors[stock])]
    if not posteriors:
        raise InputError(str(checks[0]) if checks else "The Dataset has no stocks.")
    return GoalResult(posteriors, tuple(checks), "a Dataset", measures.subset)
