"""What each hand-written estimator saves over its library. Run: python benchmarks/estimation.py

The last column is what the library's form would add to a job, its import included. A routine
stays hand-written only if that is more than a tenth of some job. It needs the real data,
or SALMONFC_PRACTICE=1.
"""

import cProfile
import pstats
import subprocess
import sys
import timeit
import warnings
from time import process_time

import numpy as np
import statsmodels.api as sm
from sklearn.cross_decomposition import PLSRegression
from threadpoolctl import threadpool_limits
from timing import cpu_seconds

from salmonfc.estimation.drift import kalman_regression, weigh_drift
from salmonfc.estimation.partial_least_squares import partial_least_squares
from salmonfc.estimation.regression import ar1_regression, fit_line, least_squares
from salmonfc.estimation.time_series import fit_arma, fit_smoothing, kpss_statistic

FORECAST = """
from salmonfc import forecast
from salmonfc.datasets.fraser import fraser_dataset
forecast(fraser_dataset(), stocks="Chilko")
"""
WINSHIP = """
from salmonfc.studies.winship2013.validation import cross_validation
cross_validation()
"""
JOBS = {"one stock's forecast": FORECAST, "Winship's cross-validation": WINSHIP}

rng = np.random.default_rng(1)
YEARS, X = np.arange(36), rng.normal(9, 1, (36, 20))
x, z = X[:-1, 0], rng.normal(9, 0.5, 35)
RATIOS = np.array([0, 0.01, 0.03, 0.1, 0.3, 1])


def local_levels():
    model = sm.tsa.UnobservedComponents(z, "llevel", exog=x, mle_regression=False)
    return [model.filter([1, ratio]) for ratio in RATIOS]


def ordinary():
    return sm.OLS(z, sm.add_constant(x)).fit()


OLS, ARIMA = "statsmodels.regression.linear_model", "statsmodels.tsa.arima.model"
STRUCTURAL = "statsmodels.tsa.statespace.structural"
# For each routine: the library's module, a call of ours, and the same work done by the library.
ROUTINES = {
    "fit_line": (OLS, lambda: fit_line(x, z), ordinary),
    "least_squares": (OLS, lambda: least_squares(x, z), ordinary),
    "ar1_regression": (
        ARIMA,
        lambda: ar1_regression(x, z, YEARS[:-1]),
        lambda: sm.tsa.ARIMA(z, x, order=(1, 0, 0)).fit(),
    ),
    "kalman_regression": (
        STRUCTURAL,
        lambda: kalman_regression(x, z, YEARS[:-1]),
        lambda: sm.tsa.UnobservedComponents(z, "llevel", exog=x).fit(disp=False),
    ),
    "weigh_drift": (STRUCTURAL, lambda: weigh_drift(X[:, :1], z, YEARS, RATIOS), local_levels),
    # A new series each time, so that no step of the filter is remembered.
    "fit_arma": (
        ARIMA,
        lambda: fit_arma(rng.permutation(z), with_mean=True),
        lambda: [sm.tsa.ARIMA(z, order=(p, 0, q)).fit() for p in (0, 1) for q in (0, 1)],
    ),
    "fit_smoothing": (
        "statsmodels.tsa.holtwinters",
        lambda: fit_smoothing(z),
        lambda: sm.tsa.SimpleExpSmoothing(z, initialization_method="estimated").fit(),
    ),
    "kpss_statistic": (
        "statsmodels.tsa.stattools",
        lambda: kpss_statistic(z),
        lambda: sm.tsa.kpss(z, nlags=1),
    ),
    "partial_least_squares": (
        "sklearn.cross_decomposition",
        lambda: partial_least_squares(X, z, 3),
        lambda: PLSRegression(3).fit(X[:-1], z).predict(X),
    ),
}


def seconds_a_call(work):
    return min(timeit.repeat(work, number=2, repeat=5, timer=process_time)) / 2


def import_seconds(module, job):
    """After the job's own imports, and SciPy's optimisers, which every job loads as it runs."""
    imports = "\n".join(line for line in job.splitlines() if "import" in line)
    code = (
        f"{imports}\nimport time, scipy.optimize, salmonfc.forecasting.workflow\n"
        f"start = time.process_time()\nimport {module}\nprint(time.process_time() - start)"
    )
    return float(subprocess.check_output([sys.executable, "-c", code]))


def calls_in(job):
    with cProfile.Profile() as profile:
        exec(job)
    functions = pstats.Stats(profile).get_stats_profile().func_profiles
    return {name: int(found.ncalls.split("/")[0]) for name, found in functions.items()}


def main():
    warnings.simplefilter("ignore")  # statsmodels warns about its starting values
    for label, job in JOBS.items():
        start = cpu_seconds()
        subprocess.run([sys.executable, "-c", job], check=True)
        whole, calls = cpu_seconds() - start, calls_in(job)
        print(f"{label}: {whole:.1f} s of CPU, from start to exit")
        print(f"  {'':<22}{'calls':>7}{'ours, ms':>10}{'theirs':>9}{'import, s':>11}{'adds':>8}")
        for name, (module, ours, theirs) in ROUTINES.items():
            count = calls.get(name)
            if count:
                fast, slow = seconds_a_call(ours), seconds_a_call(theirs)
                loading = import_seconds(module, job)
                share = (count * (slow - fast) + loading) / whole
                print(
                    f"  {name:<22}{count:>7}{1e3 * fast:>10.2f}{1e3 * slow:>9.2f}"
                    f"{loading:>11.2f}{share:>8.0%}"
                )


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
