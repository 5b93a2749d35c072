"""The forecasters: worked examples, no look-ahead, awkward data and honest intervals."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from salmonfc.broods import age_table, to_broods, total_returns
from salmonfc.datasets.fraser import COVARIATES
from salmonfc.errors import CannotForecastError, InputError
from salmonfc.estimation.distributions import Point
from salmonfc.estimation.predictive import LogT, independent_sum, joint_sum
from salmonfc.estimation.regression import Prediction
from salmonfc.evaluation.backtest import backtest
from salmonfc.evaluation.pairs import least_correlated_average
from salmonfc.history import AgeClass, Dataset
from salmonfc.models.covariates import Covariate, Parents, pink_index
from salmonfc.models.naive import RecruitsPerSpawner, ReturnAverage, Window
from salmonfc.models.siblings.hybrid import Sibling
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
NAMES = ("SST", *COVARIATES)
TWO_AGES = {AgeClass(4, 1): 0.7, AgeClass(5, 1): 0.3}
NUMBERS = ["mean", "median", "q10", "q90"]


def without_freshwater(data):
    returns = data.tables["returns"].drop(columns="freshwater_age")
    return replace(data, tables={**data.tables, "returns": returns})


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
    ("window", "expected"),
    [
        (Window(), 32),
        (Window(4), 4),
        (Window(count=4), 44 / 3),
        (Window(2, None, 2), 2),
        (Window(1, None, geometric=True), 2048 ** (1 / 4)),
    ],
)
def test_windows(window, expected):
    series = np.array([0, 2, 4, 8, np.nan, 32])
    assert window.predict(series, 6).median == pytest.approx(expected)


def test_a_naive_model_does_not_reach_past_a_gap_and_learns_its_spread():
    with pytest.raises(CannotForecastError, match="no data"):
        Window().predict(np.array([5, np.nan]), 2)
    assert Window().predict(np.array([5.0, 6.0]), 2) == Point(6)
    assert Window().predict(np.array([1.0, 2, 1, 2, 1]), 5).scale == pytest.approx(np.log(2))


@pytest.mark.parametrize(
    "make", [lambda: Window(0), lambda: StockRecruit("hockey"), lambda: Parents("eggs")]
)
def test_bad_settings_are_refused(make):
    with pytest.raises(InputError):
        make()


@pytest.mark.parametrize("curve", ["ricker", "power", "larkin"])
def test_curves_match_a_calculation_by_hand(simulate, curve):
    data = simulate(1, shares=TWO_AGES)
    wide = age_table(to_broods(data.tables["returns"]))
    spawners = data.tables["spawners"].set_index("year")["fish"]
    sst = data.tables["covariates"].set_index("year")["value"].shift(-2)
    density = {
        "ricker": [spawners],
        "power": [np.log(spawners)],
        "larkin": [spawners.shift(lag) for lag in range(4)],
    }[curve]
    design = sm.add_constant(pd.concat([*density, sst], axis=1, ignore_index=True)).dropna()
    offset, recruits = np.log(spawners) * (curve != "power"), wide.sum(axis=1).loc[:1994]
    fit = sm.OLS((np.log(recruits) - offset)[design.loc[:1994].index], design.loc[:1994]).fit()
    shares = wide.loc[:1994].div(recruits, axis=0).mean().to_numpy()
    new, due = fit.get_prediction(design.loc[[1996, 1995]]), offset[[1996, 1995]].to_numpy()

    forecast = StockRecruit(curve, (Covariate("SST"),)).forecast(data.known_before(2000)["stock 0"])
    medians = np.exp(new.predicted_mean + due) * shares
    assert forecast.total.mean == pytest.approx(medians.sum() * np.exp(fit.scale / 2))
    limits = np.exp(new.conf_int(obs=True, alpha=0.2)[0] + due[0]) * shares[0]
    assert forecast.parts["age 4"].quantile([0.1, 0.9]) == pytest.approx(limits)


def test_cycle_line_models_use_only_their_line(simulate):
    data = simulate(2, shares=TWO_AGES)
    wide = age_table(to_broods(data.tables["returns"])).loc[:1994]
    spawners, recruits = data.tables["spawners"].set_index("year")["fish"], wide.sum(axis=1)
    line, shares = np.arange(1960, 1994, 4), wide["age 1.2"] / recruits
    history = data.known_before(2000)["stock 0"]
    curve = np.polyfit(spawners[line], np.log(recruits / spawners)[line], 1)
    brood = spawners[1996] * np.exp(np.polyval(curve, spawners[1996]))
    plain, by_line, by_share = (
        StockRecruit(**options).forecast(history).parts["age 4"].median
        for options in ({}, {"fit_cycle": 4}, {"share_cycle": 4})
    )
    assert by_line == pytest.approx(brood * shares.mean())
    assert by_share / plain == pytest.approx(shares[line].mean() / shares.mean())


def test_sibling_models_match_a_calculation_by_hand(simulate):
    data = simulate(3)
    wide, history = age_table(data.tables["returns"]), data.known_before(2000)["stock 0"]
    expected, variances = wide.loc[1996].copy(), {}
    for older, younger in (("age 1.2", "age 1.1"), ("age 1.3", "age 1.2")):
        logs = np.log(pd.concat([wide[older], wide[younger].shift()], axis=1))
        design = sm.add_constant(logs[younger])
        fit = sm.OLS(logs[older].loc[:1999], design.loc[:1999], missing="drop").fit()
        expected[older] = np.exp(fit.params @ design.loc[2000] + fit.scale / 2)
        variances[older] = fit.scale
    assert Sibling().forecast(history).total.mean == pytest.approx(expected.sum())
    weak = max(variances, key=variances.get)
    expected[weak] = wide.loc[1996, weak]
    hybrid = Sibling(threshold=np.mean([*variances.values()])).forecast(history)
    assert hybrid.total.mean == pytest.approx(expected.sum())
    assert Sibling(threshold=0).forecast(history).total.mean == pytest.approx(wide.loc[1996].sum())


def test_sibling_needs_siblings_but_survives_a_zero(simulate):
    with pytest.raises(CannotForecastError, match="younger sibling"):
        Sibling().forecast(simulate(shares={AgeClass(4, 0): 1}).known_before(2000)["stock 0"])
    returns = simulate(shares=TWO_AGES).tables["returns"]
    returns = returns.assign(fish=returns["fish"].mask(returns["year"] == 1999, 0))
    history = Dataset({"totals": total_returns(returns), "returns": returns}).known_before(2000)
    assert Sibling().forecast(history["stock 0"]).details["sibling_share"] == 0


def test_covariates_go_by_ocean_entry(simulate):
    data = simulate(4)
    history, sst = data.known_before(2000)["stock 0"], data.tables["covariates"].set_index("year")
    wide = age_table(to_broods(data.tables["returns"])).loc[:1994]
    late = (wide["age 2.2"] / wide.sum(axis=1)).mean()
    expected = [sst["value"][[1992, 1993]] @ [1 - late, late], sst["value"][1999]]
    assert Covariate("SST").values(history, np.array([1990, 1997])) == pytest.approx(expected)


def test_pink_index_is_the_mean_standardised_residual(simulate):
    data = simulate(5)
    spawners, returns = (
        data.tables[kind].pivot(index="year", columns="name", values="value").loc[:1999]
        for kind in ("pink_spawners", "pink_returns")
    )
    survival, scores = np.log(returns.shift(-2) / spawners).dropna(), []
    for name in survival:
        residuals = sm.OLS(survival[name], sm.add_constant(spawners[name].loc[:1997])).fit().resid
        scores.append(residuals / residuals.std())
    index = pink_index(data.known_before(2000)["stock 0"])
    assert index.at(survival.index + 1, "index") == pytest.approx(np.mean(scores, axis=0))


def test_sums_match_random_draws():
    levels, rng = [0.025, 0.1, 0.5, 0.9, 0.975], np.random.default_rng(6)
    location = np.array([9.0, 10.0, 8.5, 9.5])
    shape = 0.6 ** np.abs(np.arange(4)[:, None] - np.arange(4))
    draws = stats.multivariate_t(location, 0.5 * shape, df=12, seed=rng).rvs(400_000)
    expected = np.quantile(np.exp(draws).sum(axis=1), levels)
    total = joint_sum(Prediction(location, shape, 0.5, 12))
    assert total.quantile(levels) == pytest.approx(expected, rel=0.03)
    parts = [LogT(m, 0.7, df, 0.4) for m, df in zip(location, (5, 9, 20, 40), strict=True)]
    draws = sum(np.exp(p.location + p.scale * rng.standard_t(p.df, 400_000)) for p in parts)
    total = independent_sum([*parts, Point(1000)])
    assert total.quantile(levels) == pytest.approx(np.quantile(draws + 1000, levels), rel=0.03)


def test_a_sum_of_naive_parts_is_centred_on_the_sum_of_their_values(simulate):
    forecast = RecruitsPerSpawner().forecast(simulate().known_before(2000)["stock 0"])
    expected = sum(part.median for part in forecast.parts.values())
    assert [forecast.total.mean, forecast.total.median] == pytest.approx([expected] * 2)


def test_intervals_cover_when_the_model_is_true(simulate):
    data = simulate(7, stocks=60, shares=TWO_AGES, phi=0.0, age_precision=1e4)
    result = backtest([StockRecruit()], data, range(1985, 2005, 2))
    assert result["observed"].between(result["q10"], result["q90"]).mean() == pytest.approx(
        0.8, abs=0.05
    )


def test_every_model_runs_leave_one_out(simulate):
    result = backtest(HAESEKER, simulate(8, stocks=3), [1990], validation="leave-one-out")
    assert result[NUMBERS].notna().all(axis=None)
