"""Backtest the coast, learn the calibration, score it, and store the results."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from pathlib import Path

import pandas as pd

from salmonfc.forecasting.calibration import Calibration
from salmonfc.studies.coastwide import scoring
from salmonfc.studies.coastwide.backtests import panels, saved_backtests
from salmonfc.studies.coastwide.benchmark import FIRST_YEAR, TRAINING_YEARS
from salmonfc.studies.coastwide.fingerprint import behaviour_print, data_print, short_hash
from salmonfc.studies.coastwide.learning import learn
from salmonfc.studies.coastwide.scoring import Case
from salmonfc.studies.coastwide.stocks import AGES, SPAWNERS, TOTALS, Stock
from salmonfc.studies.coastwide.stored import packed
from salmonfc.studies.long_study import COASTWIDE

FIRST_VINTAGE = 1980
_LEARNT_FROM = (TOTALS, AGES, SPAWNERS)


def backtest_cases(
    stocks: list[Stock],
    checkpoints: Path,
    executor: Executor,
    progress: Callable[[int, int], None] | None = None,
) -> list[Case]:
    """Every view of every stock. Saved backtests are reused until a model or their data change."""
    folder = checkpoints / short_hash(repr(behaviour_print()["models"]))
    backtests = saved_backtests(stocks, folder, executor, progress)
    return [
        Case(stock, view, panel)
        for stock, rows in zip(stocks, backtests, strict=True)
        for view, panel in panels(stock, rows).items()
    ]


def learn_and_score(stocks: list[Stock], cases: list[Case], folder: Path) -> Calibration:
    """Write the scores to ``folder``, and return the calibration that they are the scores of."""
    calibration = _learn(cases, FIRST_VINTAGE)
    tables = {
        "ensemble": _ensemble_scores(cases, calibration),
        "models": (scoring.model_scores(case) for case in cases if case.view == SPAWNERS),
        "agencies": [scoring.agency_scores(cases, calibration)],
        "totals": scoring.total_scores(cases, calibration),
    }
    files = {f"{name}.csv.gz": packed(pd.concat(frames)) for name, frames in tables.items()}
    manifest = {
        "data": data_print(stocks),
        "calibration": short_hash(calibration.to_json()),
        "behaviour": behaviour_print(),
    }
    COASTWIDE.write(folder, files, manifest)
    return calibration


def _learn(cases: Sequence[Case], first: int) -> Calibration:
    teachers = [case.signals for case in cases if case.view in _LEARNT_FROM]
    first = max(first, min(signals.years[0] for signals in teachers) + TRAINING_YEARS)
    last = max(signals.years[-1] for signals in teachers) + 1
    return learn(teachers, range(first, last + 1))


def _ensemble_scores(cases: Sequence[Case], calibration: Calibration) -> Iterator[pd.DataFrame]:
    for method, used in ((scoring.UNCALIBRATED, None), (scoring.CALIBRATED, calibration)):
        yield from (scoring.ensemble_scores(case, method, used) for case in cases)
    whole = [case for case in cases if case.view == SPAWNERS]
    for region in dict.fromkeys(case.stock.region for case in whole):
        elsewhere = _learn([case for case in cases if case.stock.region != region], FIRST_YEAR)
        for case in whole:
            if case.stock.region == region:
                yield scoring.ensemble_scores(case, scoring.NEW_REGION, elsewhere)
