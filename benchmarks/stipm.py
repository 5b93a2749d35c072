"""Time the ST-IPM on Willapa's forecast of 2019 at lag 3. Run: python benchmarks/stipm.py [PART]

fit       whole fits with five seeds (the default; about two minutes)
baseline  the same model in the authors' coordinates, with three seeds (about an hour)
growth    the cost of a gradient and of a draw, by years and stocks (about a minute)
refits    the stored measurements of the 49 refits
"""

import multiprocessing
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

from salmonfc.datasets.practice.coho import monitoring_design
from salmonfc.inputs.wdfw import coho_dataset
from salmonfc.models.stipm.forecaster import STIPM
from salmonfc.models.stipm.settings import Sampling
from salmonfc.models.stipm.simulator import simulate
from salmonfc.studies.coho import stored
from salmonfc.studies.coho.data import auerbach


def tuned(histories, seed):
    """Log forecasts by chain, draw and stock; each draw's steps; CPU seconds by phase."""
    sampling, marks = Sampling(seed=seed), {}
    result = STIPM(sampling=sampling).fit(
        histories, states=False, progress=lambda done, _: marks.update({done: time.process_time()})
    )
    spent, drawing = result.sample_stats.attrs, time.process_time() - marks[sampling.warmup]
    seconds = {"compile": spent["compile_cpu_seconds"]}
    seconds |= {"warm-up": spent["cpu_seconds"] - seconds["compile"] - drawing, "sampling": drawing}
    return result.posterior["log_forecast"].values, result.sample_stats["n_steps"].values, seconds


def in_authors_coordinates(histories, seed):
    from stipm_baseline import sample_in_authors_coordinates

    return sample_in_authors_coordinates(histories, seed)


def measure(sample, seed):
    from salmonfc.models.stipm.diagnostics import convergence

    histories = auerbach(3).data.known_before(2019)
    log_forecasts, steps, seconds = sample(histories, seed)
    found = convergence(log_forecasts, histories)
    row = seconds | {"draws": steps.size, "steps": steps.mean(), "R-hat": found["rhat"].max()}
    row |= {"worst ESS": found["ess"].min(), "median ESS": found["ess"].median()}
    if sys.platform == "linux":
        import resource

        row["peak GB"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    return row


def efficiency(sample, seeds):
    """Each seed has a new process, so that it pays for its own imports and compiling."""
    rows = []
    for seed in range(seeds):
        started = time.perf_counter()
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            row = process.submit(measure, sample, seed).result()
        rows.append(row | {"wall": time.perf_counter() - started})
        print(f"seed {seed}:", *(f"{name} {value:.5g}," for name, value in rows[-1].items()))
    mean = pd.DataFrame(rows).mean()
    print("mean:", *(f"{name} {value:.4g}," for name, value in mean.items()))
    print("Effective draws of the worst forecast per CPU second")
    for phases in (["sampling"], ["sampling", "warm-up"], ["sampling", "warm-up", "compile"]):
        print(f"  {mean['worst ESS'] / mean[phases].sum():7.2f}  counting {', '.join(phases)}")


def fit():
    efficiency(tuned, 5)


def baseline():
    efficiency(in_authors_coordinates, 3)


def simulated(years, stocks):
    """Copies of the ten practice stocks, spread over western Washington."""
    rng, ten = np.random.default_rng(0), monitoring_design().query("year == 2010")
    sites = (
        ten.iloc[np.arange(stocks) % 10]
        .drop(columns="year")
        .assign(
            stock=[f"Stock {number}" for number in range(stocks)],
            latitude=rng.uniform(46.5, 49, stocks),
            longitude=rng.uniform(-124.6, -122.2, stocks),
        )
    )
    design = sites.merge(pd.DataFrame({"year": range(2020 - years, 2020)}), how="cross")
    return coho_dataset(simulate(design, seed=0).table).known_before(2020)


def growth():
    model = STIPM(sampling=Sampling(draws=50, most_draws=50))
    print("Simulated data, in CPU time\nyears stocks  compile s  ms a step  steps  ms a draw")
    for years, stocks in ((10, 30), (20, 30), (40, 30), (20, 15), (20, 60)):
        marks = []
        result = model.fit(
            simulated(years, stocks),
            states=False,
            progress=lambda *_, marks=marks: marks.append(time.process_time()),
        )
        steps, draw = result.sample_stats["n_steps"], 1e3 * (marks[-1] - marks[-2]) / 200
        compiling, steps = result.sample_stats.attrs["compile_cpu_seconds"], float(steps.mean())
        print(
            f"{years:5} {stocks:6} {compiling:10.0f} {draw / steps:10.2f} {steps:6.0f} {draw:10.1f}"
        )


def refits():
    seconds = stored.refit_diagnostics()["cpu_seconds"]
    print(f"{len(seconds)} refits: {seconds.sum() / 60:.0f} CPU min")
    print(f"  each: median {seconds.median():.0f} s, longest {seconds.max():.0f} s")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (fit, baseline, growth, refits)}
    for name in sys.argv[1:] or ["fit", "refits"]:
        parts[name]()
