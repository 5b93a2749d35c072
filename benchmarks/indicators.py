"""What indicators buy, when simulated ones are planted in real stocks; and what they cost in time.

The correction's settings were chosen on 40 of the coast's stocks. This scores 40 others.
"""

import time
import zlib
from dataclasses import replace

import numpy as np
import pandas as pd

import salmonfc
from salmonfc.datasets.coastwide import coastwide_dataset
from salmonfc.datasets.examples import prize_returns
from salmonfc.studies.knowledge import error_ratio

YEARS, SCORED, LATE = np.arange(1900, 2040), 15, 20


def held_out(coast):
    """Long, recent series with no zeros, in an arbitrary order. Every second one was for tuning."""
    totals = coast.tables["totals"].dropna().groupby("stock")
    kept = (totals.size() >= 33) & (totals["year"].max() >= 2014) & (totals["fish"].min() > 0)
    return sorted(kept.index[kept], key=lambda name: zlib.crc32(name.encode()))[1:80:2]


def noise(rng, memory=0.0):
    values = rng.normal(size=len(YEARS))
    for step in range(1, len(YEARS)):
        values[step] = memory * values[step - 1] + np.sqrt(1 - memory**2) * values[step]
    return pd.Series(values, YEARS)


def record(tables, series=()):
    """Each year's log error, and whether the interval held. ``series`` are lagged already."""
    stock, last = tables["totals"]["stock"].iloc[0], int(tables["totals"].dropna()["year"].max())
    if series:
        wide = pd.DataFrame({f"series {number}": one for number, one in enumerate(series)})
        tidy = wide.rename_axis("year").reset_index().melt("year", var_name="name").dropna()
        tables = tables | {"covariates": tidy.assign(stock=stock)}
    result = salmonfc.forecast(salmonfc.Dataset(tables), last, covariate_lag="run-0")
    rows = result.ensemble_record.loc[stock].dropna(subset="observed")
    held = rows["observed"].between(rows["q10"], rows["q90"])
    return pd.DataFrame({"error": np.log(rows["observed"] / rows["median"]), "held": held})


def trials(tables, rng):
    """Each case's record with its indicators, and without them."""
    plain = record(tables)
    sd, first_late = plain["error"].tail(25).std(ddof=0), plain.index[-1] - LATE + 1
    # A driver multiplies the runs, and so about doubles the variance of the errors.
    driver = noise(rng)
    driven = tables | {
        kind: rows.assign(fish=rows["fish"] * np.exp(sd * rows["year"].map(driver)))
        for kind, rows in tables.items()
        if kind != "spawners"
    }
    blind = record(driven)
    yield "A driver, if its effect were known", plain, blind
    yield "A driver", record(driven, [driver]), blind
    yield (
        "A driver among ten of noise",
        record(driven, [driver, *(noise(rng) for _ in range(10))]),
        blind,
    )
    yield "A driver, measured for 20 years", record(driven, [driver.loc[first_late:]]), blind
    survey = np.log(tables["totals"].set_index("year")["fish"]) + sd * noise(rng)
    yield "A survey as good as the forecast", record(tables, [survey]), plain
    yield "That survey, for 20 years", record(tables, [survey.loc[first_late:]]), plain
    for name, memory in (("white", 0), ("autocorrelated", 0.8)):
        series = [noise(rng, memory) for _ in range(20)]
        yield f"20 series of {name} noise", record(tables, series), plain


def accuracy():
    coast, rows = coastwide_dataset(), []
    for number, stock in enumerate(held_out(coast)):
        kinds = ("totals", "returns", "spawners") if number % 2 else ("totals",)
        tables = {kind: coast.select([stock]).tables[kind] for kind in kinds}
        for case, used, unused in trials(tables, np.random.default_rng([22, number])):
            both = used.assign(error=used["error"].abs(), without=unused["error"].abs())
            rows.append(both.tail(SCORED).reset_index().assign(case=case))
    for case, own in pd.concat(rows).groupby("case", sort=False):
        ratio, low, high = error_ratio(own, "error", "without")
        print(f"{case:<36}{ratio:.3f} ({low:.2f} to {high:.2f}); held {own['held'].mean():.0%}")


def seconds(table, options):
    times = []
    for _ in range(5):
        start = time.process_time()
        salmonfc.forecast(table, 2024, options=options)
        times.append(time.process_time() - start)
    return min(times)


def speed():
    wood, rng = prize_returns().query("River == 'Wood'"), np.random.default_rng(0)
    series = {f"Series {letter}": rng.normal(size=len(wood)) for letter in "ABCDEFGHIJKLMNOPQRST"}
    options = salmonfc.ReadOptions(covariates=list(series))
    for name, table in {"ages": wood, "totals": wood[["ReturnYear", "Total_Returns"]]}.items():
        alone = seconds(table, salmonfc.ReadOptions())
        for lag in ("run-0", None):
            times = seconds(table.assign(**series), replace(options, covariate_lag=lag)) / alone
            print(f"{len(table)} years of {name}, 20 indicators, lag {lag}: {times:.1f} times")


speed()
accuracy()
