"""What holds for every forecaster: no look-ahead, any unit, and awkward data."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from fixtures.histories import TWO_AGES
from hypothesis import given, settings
from hypothesis import strategies as st

from salmonfc.datasets.fraser import COVARIATES
from salmonfc.errors import InputError
from salmonfc.evaluation.backtest import backtest
from salmonfc.evaluation.pairs import least_correlated_average
from salmonfc.forecasting.candidates import candidate_models
from salmonfc.history import AgeClass, Dataset
from salmonfc.models.covariates import Parents
from salmonfc.models.jack_index.latent import LatentCovariates
from salmonfc.models.jack_index.selection import SelectedCovariates
from salmonfc.models.jack_index.simple import JackPowerLaw, MeanIndex
from salmonfc.models.jack_index.trend import JackTrend
from salmonfc.models.naive import RecruitsPerSpawner, ReturnAverage, Window
from salmonfc.models.stock_recruit.single_stock import StockRecruit
from salmonfc.studies import haeseker2008
from salmonfc.studies.xu2024 import refit

HAESEKER = haeseker2008.models("chum")
SMOLTS = [
    StockRecruit("power", parents=Parents("smolts")),
    RecruitsPerSpawner(parents=Parents("smolts")),
]
XU = [
    *refit.return_models(),
    *refit.survival_models(),
    *refit.biological_models(),
    refit.AgeFiveSibling(),
]
PRINTED = [*refit.return_models(as_run=False), *refit.survival_models(as_run=False)]
JACKS = [
    MeanIndex(),
    JackPowerLaw(2),
    JackTrend(),
    JackTrend(log=True),
    LatentCovariates(2),
    *(SelectedCovariates(form, 2) for form in ("ratio", "log", "additive")),
]
NAMES = ("SST", *COVARIATES)
NUMBERS = ["mean", "median", "q10", "q90"]


def without_freshwater(data):
    returns = data.tables["returns"].drop(columns="freshwater_age")
    return replace(data, tables={**data.tables, "returns": returns})


def with_jacks(tables):
    youngest = tables["returns"].query("age == 3 and fish > 0")
    return Dataset({**tables, "jacks": youngest[["stock", "year", "fish"]]})


def altered_from(data, year, rng):
    """Rescale, blank and drop the later rows, and add an age class that only they hold."""
    tables = {}
    for kind, frame in data.tables.items():
        later, column = frame["year"] >= year, "fish" if "fish" in frame else "value"
        factors = rng.choice([0, 0.01, 3, 500, np.nan], len(frame))
        changed = frame.assign(**{column: frame[column].mask(later, frame[column] * factors)})
        tables[kind] = changed[~later | (rng.random(len(frame)) > 0.2)]
    stray = tables["returns"].tail(1).assign(year=year, age=9, fish=1e9)
    return Dataset(tables | {"returns": pd.concat([tables["returns"], stray])})


@pytest.mark.parametrize("models", [HAESEKER + SMOLTS, XU, PRINTED], ids=["2008", "2024", "S1"])
@settings(max_examples=8)
@given(seed=st.integers(0, 1000), year=st.integers(1992, 2003))
def test_later_data_cannot_change_a_forecast(simulate, models, seed, year):
    if models[0] is HAESEKER[0]:
        data = simulate(seed, stocks=3)
    else:
        data = without_freshwater(simulate(seed, shares=TWO_AGES, names=NAMES))
    altered = altered_from(data, year, np.random.default_rng(seed))
    before, after = (backtest(models, d, [year], parts=True) for d in (data, altered))
    assert (before["skipped"] == "").all()
    pd.testing.assert_frame_equal(
        before.drop(columns="observed"), after.drop(columns="observed"), check_exact=True
    )


@settings(max_examples=3)
@given(seed=st.integers(0, 1000))
def test_later_data_cannot_change_the_pair_average(simulate, seed):
    data = simulate(seed, stocks=3)
    runs = [
        least_correlated_average(backtest(HAESEKER[:5], d, range(1990, 1999), levels=()), "pair")
        .query("year <= 1995")
        .drop(columns="observed")
        for d in (data, altered_from(data, 1995, np.random.default_rng(seed)))
    ]
    assert runs[0].query("year == 1995")["mean"].notna().all()
    pd.testing.assert_frame_equal(*runs)


@pytest.mark.filterwarnings("error")
@settings(max_examples=60)
@given(
    seed=st.integers(0, 10**6),
    years=st.integers(6, 30),
    classes=st.sets(st.tuples(st.integers(0, 2), st.integers(1, 3)), min_size=1, max_size=5),
    zeros=st.sampled_from([0, 0.1, 0.6, 1]),
    gaps=st.sampled_from([0, 0.05, 0.4]),
    constant=st.booleans(),
)
def test_awkward_stocks_get_a_forecast_or_a_reason(
    simulate, seed, years, classes, zeros, gaps, constant
):
    shares = {AgeClass(f + o + 1, f): 1 / len(classes) for f, o in sorted(classes)}
    data, rng, tables = simulate(seed, 3, years + 2, shares), np.random.default_rng(seed), {}
    for kind, frame in data.tables.items():
        column = "fish" if "fish" in frame else "value"
        values = pd.Series(100.0, frame.index) if constant else frame[column]
        values = values.mask(rng.random(len(frame)) < zeros, 0).mask(rng.random(len(frame)) < gaps)
        tables[kind] = frame.assign(**{column: values})
    extra = [
        StockRecruit("larkin", errors="kalman"),
        StockRecruit("power", errors="ar1", share_cycle=2),
        StockRecruit(fit_cycle=2),
        ReturnAverage(Window(2, None, 2, geometric=True), split_cycle=2),
    ]
    result = backtest(HAESEKER + SMOLTS + extra, Dataset(tables), [1960 + years], parts=True)
    made = result[result["skipped"] == ""]
    assert np.isfinite(made[["mean", "median"]].to_numpy()).all()
    assert (made["median"] >= 0).all()
    assert not (made["q10"] > made["median"] * (1 + 1e-9)).any()
    assert not (made["q90"] < made["median"] * (1 - 1e-9)).any()
    assert result.loc[result["skipped"] != "", "median"].isna().all()


@pytest.mark.parametrize(
    "make", [lambda: Window(0), lambda: StockRecruit("hockey"), lambda: Parents("eggs")]
)
def test_bad_settings_are_refused(make):
    with pytest.raises(InputError):
        make()


def test_every_model_runs_leave_one_out(simulate):
    result = backtest(HAESEKER, simulate(8, stocks=3), [1990], validation="leave-one-out")
    assert result[NUMBERS].notna().all(axis=None)


@pytest.mark.parametrize("unit", [1000, 0.001])
def test_no_forecast_depends_on_the_unit_of_the_counts(simulate, unit):
    data, rng = simulate(9, stocks=3), np.random.default_rng(9)
    returns = data.tables["returns"]
    returns = returns.assign(fish=returns["fish"].mask(rng.random(len(returns)) < 0.05, 0))
    tables = {**data.tables, "returns": returns}
    scaled = {
        kind: frame.assign(fish=unit * frame["fish"]) if "fish" in frame else frame
        for kind, frame in tables.items()
    }
    models = {model.name: model for model in [*candidate_models(data), *HAESEKER, *JACKS]}
    before, after = (
        backtest(models.values(), with_jacks(each), [1975, 2000], parts=True)
        for each in (tables, scaled)
    )
    assert (before.query("year == 2000")["skipped"] == "").all()
    assert before["skipped"].equals(after["skipped"])
    np.testing.assert_allclose(after[NUMBERS], unit * before[NUMBERS], rtol=1e-5)
