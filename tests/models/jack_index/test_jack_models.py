from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from sklearn.cross_decomposition import PLSRegression

from salmonfc.errors import CannotForecastError, InputError
from salmonfc.evaluation.backtest import backtest
from salmonfc.models.jack_index.autocorrelated import AutocorrelatedJacks
from salmonfc.models.jack_index.latent import LatentCovariates
from salmonfc.models.jack_index.selection import OLDER_JACKS, SelectedCovariates
from salmonfc.models.jack_index.simple import JackPowerLaw, JackRatio, MeanIndex
from salmonfc.models.jack_index.trend import JackTrend, trend_surface

COVARIATES = ["x1", "x2", "x3", "x4"]
MODELS = [
    *(kind(log) for kind in (MeanIndex, JackTrend) for log in (False, True)),
    *(kind(lags) for kind in (JackRatio, JackPowerLaw) for lags in (1, 2)),
    AutocorrelatedJacks(),
    LatentCovariates(2),
    *(
        SelectedCovariates(form, 3, averaged)
        for form in ("ratio", "log", "additive")
        for averaged in (False, True)
    ),
]
each_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)


def statsmodels_fit(rows, form, names):
    """The last row's mean forecast and fitted value, and the log likelihood."""
    columns = {"jacks": rows["jacks"], OLDER_JACKS: rows["jacks"].shift()}
    if form == "ratio":
        columns |= {name: rows[name] * rows["jacks"] for name in COVARIATES}
        design = pd.DataFrame(columns)[["jacks", *names]].dropna()
        train = design.index[:-1]
        fit = sm.WLS(rows["index"][train], design[:-1], 1 / rows["jacks"][train]).fit()
        mean = fit.predict(design[-1:]).item()
        return mean, mean, fit.llf
    design = np.log(pd.DataFrame(columns)).join(rows[COVARIATES])[["jacks", *names]].dropna()
    design = sm.add_constant(design)
    fit = sm.OLS(np.log(rows["index"][design.index[:-1]]), design[:-1]).fit()
    fitted = fit.predict(design[-1:]).item()
    return np.exp(fitted + fit.scale / 2), fitted, fit.llf


def test_the_means_and_the_ratio_have_closed_forms(stock, before_last):
    history, past = before_last(stock), stock[:-1]
    logs = np.log(past["index"])
    assert MeanIndex().forecast(history).total.mean == pytest.approx(past["index"].mean())
    geometric = MeanIndex(log=True).forecast(history).total
    assert geometric.median == pytest.approx(np.exp(logs.mean()))
    assert geometric.mean == pytest.approx(np.exp(logs.mean() + logs.var() / 2))
    ratio, jacks = past["index"].sum() / past["jacks"].sum(), stock["jacks"].iloc[-1]
    variance = ((past["index"] - ratio * past["jacks"]) ** 2 / past["jacks"]).sum() / 29
    forecast = JackRatio().forecast(history).total
    assert (forecast.mean, forecast.sd**2) == pytest.approx((ratio * jacks, variance * jacks))


@pytest.mark.parametrize(
    ("model", "form", "names"),
    [
        (JackRatio(2), "ratio", [OLDER_JACKS]),
        (JackPowerLaw(), "log", []),
        (JackPowerLaw(2), "log", [OLDER_JACKS]),
        (SelectedCovariates("ratio", 1), "ratio", []),
        (SelectedCovariates("additive", 1), "log", []),
    ],
)
def test_regressions_agree_with_statsmodels(model, form, names, stock, before_last):
    expected, *_ = statsmodels_fit(stock, form, names)
    assert model.forecast(before_last(stock)).total.mean == pytest.approx(expected)


@pytest.mark.parametrize("missing", [[], [4, 11, 12], [28, 29]])
def test_model_8_agrees_with_a_state_space_fit(missing, stock, before_last):
    stock.loc[missing, "index"] = np.nan
    jacks = sm.add_constant(np.log(stock["jacks"].to_numpy()))
    oracle = sm.tsa.SARIMAX(np.log(stock["index"].to_numpy()[:-1]), jacks[:-1], order=(1, 0, 0))
    expected = oracle.fit([5, 0.8, 0, 0.2], method="bfgs", disp=False).get_forecast(exog=jacks[-1:])
    forecast = AutocorrelatedJacks().forecast(before_last(stock)).total
    assert forecast.mu == pytest.approx(expected.predicted_mean.item(), abs=1e-3)
    assert forecast.sigma == pytest.approx(expected.se_mean.item(), rel=1e-3)


def test_model_8_will_not_leave_a_year_out(stock, as_dataset):
    with pytest.raises(CannotForecastError, match="only forwards"):
        AutocorrelatedJacks().forecast(as_dataset(stock).leaving_out(2000)["F"])


@pytest.mark.parametrize("name", "ABCDEF")
def test_trends_agree_with_mgcv(name, stocks, mgcv, before_last):
    rows, expected = stocks[name], mgcv[mgcv["stock"] == name].set_index("model")
    history, jacks = before_last(rows), rows["jacks"].iloc[-1]
    ratio, power = JackTrend().forecast(history), JackTrend(log=True).forecast(history)
    assert ratio.total.mean == pytest.approx(expected["prediction"][4], rel=1e-4)
    assert ratio.total.sd**2 == pytest.approx(expected["variance"][4] * jacks, rel=1e-4)
    assert ratio.details["smooth_df"] == pytest.approx(expected["edf"][4], abs=1e-3)
    mean = np.exp(expected["prediction"][10] + expected["variance"][10] / 2)
    assert power.total.mean == pytest.approx(mean, rel=1e-4)
    assert power.details["smooth_df"] == pytest.approx(expected["edf"][10] - 2, abs=1e-3)
    surface = trend_surface(history, [1990, history.year], [1000, jacks])
    assert surface.set_index(["year", "jacks"])["mean"][history.year, jacks] == pytest.approx(
        mean, rel=1e-4
    )


@pytest.mark.parametrize("form", ["ratio", "log"])
@pytest.mark.parametrize("variables", [2, 4])
def test_selection_and_averaging_agree_with_a_loop(form, variables, stock, before_last):
    stock.loc[0, "index"] = np.nan  # every subset must have the same years
    subsets = list(combinations([OLDER_JACKS, *COVARIATES], variables - 1))
    fits = [statsmodels_fit(stock[int(OLDER_JACKS not in s) :], form, s) for s in subsets]
    means, fitted, log_likelihoods = np.transpose(fits)
    weights = np.exp(log_likelihoods) / np.exp(log_likelihoods).sum()
    history, model = before_last(stock), SelectedCovariates(form, variables)

    best = model.forecast(history)
    assert best.details["chosen"] == ", ".join(subsets[weights.argmax()])
    assert best.total.mean == pytest.approx(means[weights.argmax()])
    averaged = SelectedCovariates(form, variables, averaged=True).forecast(history).total
    assert averaged.mean == pytest.approx(weights @ means)
    assert (averaged.mu if form == "log" else averaged.mean) == pytest.approx(weights @ fitted)
    assert model.importance(history)["x2"] == pytest.approx(weights @ ["x2" in s for s in subsets])
    assert model.fixed_on(history).forecast(history).total.mean == pytest.approx(best.total.mean)


def test_model_12_chooses_as_mgcv_would(stock, mgcv, before_last):
    pairs = mgcv[(mgcv["stock"] == "F") & (mgcv["terms"].str.count("x") == 2)]
    k = pairs["edf"] + 1
    best = pairs.loc[(2 * k * 30 / (29 - k) - 2 * pairs["log_likelihood"]).idxmin()]
    model = SelectedCovariates("additive", 3, candidates=tuple(COVARIATES))
    forecast = model.forecast(before_last(stock))
    assert forecast.details["chosen"].replace(",", "") == best["terms"]
    assert forecast.total.mu == pytest.approx(best["prediction"], abs=1e-4)


def test_model_13_agrees_with_scikit_learn(stock, before_last):
    jacks = np.log(stock["jacks"])
    predictors = np.column_stack([jacks, jacks.shift(), stock[COVARIATES]])[1:]
    response = np.log(stock["index"][1:-1])
    fitted = PLSRegression(2).fit(predictors[:-1], response).predict(predictors)
    variance = ((response - fitted[:-1]) ** 2).sum() / (29 - 3)
    forecast = LatentCovariates(2).forecast(before_last(stock)).total
    assert forecast.mean == pytest.approx(np.exp(fitted[-1] + variance / 2))


@each_model
def test_later_data_do_not_change_a_forecast(model, stock, as_dataset):
    stock.loc[[3, 19], "x1"] = np.nan
    altered = stock.copy()
    altered.loc[altered["year"] >= 2000, "index"] *= 9
    altered.loc[altered["year"] > 2000, ["jacks", *COVARIATES]] *= 9
    first, second = (backtest([model], as_dataset(rows), [2000]) for rows in (stock, altered))
    assert first["mean"].item() == second["mean"].item() > 0


@pytest.mark.parametrize("form", ["ratio", "log", "additive"])
def test_a_year_left_out_has_no_say_in_the_choice(form, stock, as_dataset):
    altered = stock.assign(index=stock["index"].where(stock["year"] != 1995, 1e9))
    first, second = (
        SelectedCovariates(form).forecast(as_dataset(rows).leaving_out(1995)["F"])
        for rows in (stock, altered)
    )
    assert first == second


@pytest.mark.parametrize("gap", [5, 14])
def test_gaps_take_the_mean_of_the_training_years(gap, stock, as_dataset):
    model, left_out = SelectedCovariates("log", 2, candidates=("x1",)), 14
    stock.loc[gap, "x1"] = np.nan
    filled = stock.fillna({"x1": stock["x1"].drop(left_out).mean()})
    first, second = (
        model.forecast(as_dataset(rows).leaving_out(1981 + left_out)["F"]).total.mean
        for rows in (stock, filled)
    )
    assert first == pytest.approx(second)


def test_a_series_that_has_lapsed_or_barely_begun_is_dropped(stock, before_last):
    stock.loc[29:, "x1"] = np.nan
    stock.loc[:20, "x2"] = np.nan
    history = before_last(stock)
    assert list(SelectedCovariates().importance(history)) == [OLDER_JACKS, "x3", "x4"]
    with pytest.raises(CannotForecastError, match="too little data on x1"):
        SelectedCovariates("log", 3, candidates=("x1", "x3")).forecast(history)
    with pytest.raises(CannotForecastError, match="no data on x9"):
        SelectedCovariates("log", 2, candidates=("x9",)).forecast(history)
    stock.loc[30, ["x2", "x3"]] = np.nan
    with pytest.raises(CannotForecastError, match="covariates are missing"):
        LatentCovariates().forecast(before_last(stock))


@each_model
def test_any_length_of_record_gives_a_forecast_or_a_reason(model, stock, as_dataset):
    stock.loc[2, "jacks"] = 0
    forecasts = backtest([model], as_dataset(stock), range(1980, 1998))
    assert (np.isfinite(forecasts["q90"]) == (forecasts["skipped"] == "")).all()
    assert forecasts["skipped"].iloc[1]
    assert not forecasts["skipped"].iloc[-1]


def test_zeros_that_have_no_log_are_named(stock, before_last):
    with pytest.raises(CannotForecastError, match="no jacks were counted in 2010"):
        JackRatio().forecast(before_last(stock.assign(jacks=[1] * 30 + [0])))
    stock.loc[4, "index"] = 0
    with pytest.raises(CannotForecastError, match="index of 1985"):
        JackPowerLaw().forecast(before_last(stock))


@pytest.mark.parametrize(
    "make",
    [
        lambda: JackRatio(3),
        lambda: LatentCovariates(0),
        lambda: SelectedCovariates("cubic"),
        lambda: SelectedCovariates(variables=0),
        lambda: SelectedCovariates(variables=3, candidates=("x1", "x1")),
        lambda: SelectedCovariates(variables=2, candidates="x1"),
    ],
)
def test_bad_settings_are_refused(make):
    with pytest.raises(InputError):
        make()
