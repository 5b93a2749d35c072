"""Time the ST-IPM on Willapa's forecast of 2019 at lag 3. Run: python benchmarks/stipm.py [PART]

fit       one fit to the convergence standard (the default; about a minute)
baseline  the same model in the authors' coordinates (about seven minutes)
centred   that baseline with its shocks centred, as the paper prints them (about five minutes)
growth    the cost of a gradient and of a draw, by years and stocks (about two minutes)
refits    the stored measurements of the 49 refits
"""

# The clock starts before the slow imports.
# ruff: noqa: E402
import sys
import time

STARTED = time.perf_counter()

import numpy as np
import pandas as pd

from salmonfc.datasets.practice.coho import monitoring_design
from salmonfc.inputs.wdfw import coho_dataset
from salmonfc.models.stipm.forecaster import STIPM
from salmonfc.models.stipm.settings import Sampling
from salmonfc.models.stipm.simulator import simulate
from salmonfc.studies.coho import stored
from salmonfc.studies.coho.data import auerbach


def efficiency(log_forecasts, cpu):
    from salmonfc.models.stipm.diagnostics import convergence

    found = convergence(np.asarray(log_forecasts), range(log_forecasts.shape[-1]))
    print(f"  worst forecast: R-hat {found['rhat'].max():.3f}, ESS {found['ess'].min():.0f}")
    print(f"  median forecast: ESS {found['ess'].median():.0f}")
    print(f"  {found['ess'].min() / cpu:.3g} effective draws of the worst forecast per CPU second")


def fit():
    result = STIPM().fit(auerbach(3).data.known_before(2019), states=False)
    wall, cpu, statistics = time.perf_counter() - STARTED, time.process_time(), result.sample_stats
    print(f"Whole run: {wall:.0f} s wall, {cpu:.0f} s CPU (target: under 180 s wall; aim: 60)")
    fitting, compiling = statistics.attrs["cpu_seconds"], statistics.attrs["compile_cpu_seconds"]
    print(f"  the fit took {fitting:.0f} s CPU, of which compiling took {compiling:.0f}")
    print(
        f"  {statistics['n_steps'].size} draws of {float(statistics['n_steps'].mean()):.0f} steps"
    )
    efficiency(result.posterior["log_forecast"], fitting)
    print("  (with compiling and warm-up; target: 50 times the baseline; aim: 150)")
    if sys.platform == "linux":
        import resource

        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        print(f"  peak memory {peak:.2f} GB (target: under 4)")


def baseline(standard_shocks=True):
    from stipm_baseline import sample_in_authors_coordinates

    known, wall, cpu = auerbach(3).data.known_before(2019), time.perf_counter(), time.process_time()
    log_forecasts, steps = sample_in_authors_coordinates(known, standard_shocks=standard_shocks)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    shocks = "non-centred" if standard_shocks else "centred"
    print(f"Authors' coordinates, {shocks} shocks: {wall:.0f} s wall, {cpu:.0f} s CPU")
    print(f"  {steps.size} draws of {steps.mean():.0f} steps")
    efficiency(log_forecasts, cpu)


def centred():
    baseline(standard_shocks=False)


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
    model = STIPM(sampling=Sampling(chains=2, warmup=100, draws=50, most_draws=50))
    print("Simulated data, in CPU time\nyears stocks  compile s  ms a step  steps  ms a draw")
    for years, stocks in ((10, 30), (20, 30), (40, 30), (20, 15), (20, 60)):
        marks = []
        result = model.fit(
            simulated(years, stocks),
            states=False,
            progress=lambda *_, marks=marks: marks.append(time.process_time()),
        )
        steps, draw = result.sample_stats["n_steps"], 1e3 * (marks[-1] - marks[-2]) / 100
        compiling, steps = result.sample_stats.attrs["compile_cpu_seconds"], float(steps.mean())
        print(
            f"{years:5} {stocks:6} {compiling:10.0f} {draw / steps:10.2f} {steps:6.0f} {draw:10.1f}"
        )


def refits():
    seconds = stored.refit_diagnostics()["cpu_seconds"]
    print(f"{len(seconds)} refits: {seconds.sum() / 60:.0f} CPU min (target: 2 h wall; aim: 1)")
    print(f"  each: median {seconds.median():.0f} s, longest {seconds.max():.0f} s")


PARTS = {part.__name__: part for part in (fit, baseline, centred, growth, refits)}
for name in sys.argv[1:] or ["fit", "refits"]:
    PARTS[name]()
