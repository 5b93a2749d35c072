"""Run every long fit, on any executor, and write the results that the chapters read."""

import hashlib
import io
import json
import os
import platform
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor, wait
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from salmonfc.evaluation.backtest import backtest, quantile_column
from salmonfc.files import write_atomically
from salmonfc.formats import SAVED_FIT
from salmonfc.studies.coho import plan
from salmonfc.studies.coho.data import Study
from salmonfc.studies.coho.fingerprint import fingerprint, model_print
from salmonfc.studies.coho.summaries import summarise
from salmonfc.studies.long_study import COHO

__all__ = ["remake"]

Tables = dict[str, pd.DataFrame]

_OF_THE_FIT = (
    *("draws", "divergences", "restarts", "worst_hyperparameter", "hyperparameter_rhat"),
    *("hyperparameter_ess", "autocorrelation_rhat", "cpu_seconds"),
)


def remake(
    folder: Path,
    checkpoints: Path,
    executor: Executor,
    progress: Callable[[int, int], None] | None = None,
    *,
    only_changed: bool = False,
) -> None:
    """Make the fits that ``checkpoints`` lacks, then write all the results to ``folder``.

    With ``only_changed``, results in ``folder`` whose fingerprints still match are kept.
    """
    studies, wholes = plan.studies(), plan.whole_fits()
    prints = fingerprints(studies, wholes)
    old = COHO.manifest(folder)["fingerprints"] if only_changed else {}
    current = {name for name in old if old[name] == prints.get(name)}
    kept = _stored_rows(folder, current) if current else {}
    studies = [study for study in studies if study.name not in current]
    wholes = [whole for whole in wholes if whole.name not in current]
    # A checkpoint's name follows the data and the settings; its folder follows the model.
    checkpoints = checkpoints / f"model{model_print()}"
    done = dict.fromkeys(prints, 0)
    total = len(wholes) + sum(len(study.years) for study in studies)

    def report(name: str, count: int) -> None:
        done[name] = count
        if progress:
            progress(sum(done.values()), total)

    def whole(fit: plan.WholeFit) -> Tables:
        tables = _whole_fit(fit, checkpoints / _name_for(prints[fit.name]), executor)
        report(fit.name, 1)
        return tables

    def refits(study: Study) -> Tables:
        return _refits(study, checkpoints, executor, lambda count, _: report(study.name, count))

    # These threads only wait on the executor, so that it never runs out of work between studies.
    waiters = ThreadPoolExecutor(len(prints))
    try:
        jobs = [
            *(waiters.submit(whole, w) for w in wholes),
            *(waiters.submit(refits, s) for s in studies),
        ]
        wait(jobs)  # if one fit fails, the others are still worth saving
        results = [job.result() for job in jobs]
    finally:
        waiters.shutdown(wait=False)
    _write(folder, [kept, *results], prints)


def _stored_rows(folder: Path, names: set[str]) -> Tables:
    """The rows of these studies and whole fits, whose names are each table's first column."""
    tables = {path.stem: pd.read_csv(path, encoding="utf-8") for path in folder.glob("*.csv")}
    return {name: table[table.iloc[:, 0].isin(names)] for name, table in tables.items()}


def fingerprints(studies: list[Study], wholes: list[plan.WholeFit]) -> dict[str, Any]:
    return {
        study.name: fingerprint(plan.REFIT_MODEL, map(study.data.known_before, study.years))
        for study in studies
    } | {whole.name: fingerprint(whole.model, [whole.histories]) for whole in wholes}


def _name_for(prints: dict[str, Any]) -> str:
    digest = hashlib.sha256(json.dumps([SAVED_FIT.version, prints]).encode()).hexdigest()
    return f"whole-{digest[:20]}.json"


def _whole_fit(whole: plan.WholeFit, path: Path, executor: Executor) -> Tables:
    if not path.exists():
        tables = executor.submit(summarise, whole.model, whole.histories, whole.truth).result()
        text = {name: table.to_csv(index=False) for name, table in tables.items()}
        write_atomically(path, SAVED_FIT.to_json({"tables": text}))
    text = SAVED_FIT.read_json(path, "tables")["tables"]
    tables = {name: pd.read_csv(io.StringIO(csv)) for name, csv in text.items()}
    if whole.name != "all years":
        survival = tables["states"].query("quantity == 'survival'")
        tables = {name: tables[name] for name in ("sampler", "parameters")}
        tables |= {"states": survival} if whole.truth else {}
    return {name: t.assign(fit=whole.name)[["fit", *t]] for name, t in tables.items()}


def _refits(
    study: Study, checkpoints: Path, executor: Executor, progress: Callable[[int, int], None]
) -> Tables:
    rows = backtest(
        [plan.REFIT_MODEL],
        study.data,
        study.years,
        levels=plan.LEVELS,
        parts=True,
        executor=executor,
        checkpoints=checkpoints,
        progress=progress,
    ).assign(study=study.name)
    worst = {"rhat": "max", "ess": "min"} | dict.fromkeys(_OF_THE_FIT, "first")
    numbers = ["mean", "median", *map(quantile_column, plan.LEVELS)]
    return {
        "forecasts": rows[["study", "part", "year", "stock", *numbers]],
        "refits": rows.groupby(["study", "year"]).agg(worst).reset_index(),
    }


def _rounded(value: float) -> str:
    """Four significant figures: far finer than the sampler's own error."""
    return f"{float(f'{value:.4g}'):.10g}"


def _write(folder: Path, results: list[Tables], prints: dict[str, Any]) -> None:
    texts = {}
    for name in dict.fromkeys(name for tables in results for name in tables):
        table = pd.concat([tables[name] for tables in results if name in tables])
        # Diagnostics keep more figures, lest rounding carry one across its threshold.
        exact = {
            column: table[column].map("{:.6g}".format)
            for column in ("rhat", "ess")
            if column in table
        }
        texts[f"{name}.csv"] = table.assign(**exact).to_csv(
            index=False, float_format=_rounded, lineterminator="\n"
        )
    record = {
        "made_on": f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores",
        "made_with": {package: version(package) for package in ("jax", "numpyro", "arviz")},
        "fingerprints": prints,
    }
    COHO.write(folder, texts, record)
