"""Time the closed-loop simulation and the report reader. Run: python benchmarks/simulation.py"""

import tracemalloc

import numpy as np
from scipy import stats
from timing import timed

from salmonfc.datasets.pfmc import report_records
from salmonfc.management.operating_model import Implementation
from salmonfc.management.simulation import simulate
from salmonfc.studies.satterthwaite2023 import multipliers, sacramento_fishery_model

timed("Preseason Report I, first load", report_records)
timed("Preseason Report I, repeat load", report_records)

fishery, factors = sacramento_fishery_model(), multipliers()
_, small = timed("Table 4", lambda: simulate(fishery, factors).summary())
tracemalloc.start()
_, large = timed("100 times the replicates", lambda: simulate(fishery, factors, 200_000).summary())
peak = tracemalloc.get_traced_memory()[1] / 1e6
tracemalloc.stop()
print(f"  {large / small:.0f} times the time, {peak:.0f} MB of arrays")

rng, error = np.random.default_rng(0), Implementation()
planned, shock = rng.uniform(0.1, 0.6, 600_000), rng.standard_normal(600_000)
_, ours = timed("600,000 beta quantiles, tabulated", lambda: error.realised_rate(planned, shock))
levels, shapes = stats.norm.cdf(shock), error.beta_shapes(planned)
_, exact = timed("600,000 beta quantiles, scipy", lambda: stats.beta.ppf(levels, *shapes))
print(f"  the table is {exact / ours:.0f} times faster")
