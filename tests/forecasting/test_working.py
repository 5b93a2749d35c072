"""Seeing into a forecast, and overruling it."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from salmonfc import InputError, ReadOptions, backtest, forecast, write_report, write_workbook
from salmonfc.datasets.example_files import EXAMPLE_FILES
from salmonfc.forecasting.candidates import candidate_models
from salmonfc.forecasting.explanation import equation_in_words
from salmonfc.forecasting.summary import summarise
from salmonfc.models.fits import ModelFit
from salmonfc.plots.fits import plot_fit

pytestmark = pytest.mark.filterwarnings("error")

RUNS = pd.DataFrame(
    {"year": range(2000, 2024), "run": np.random.default_rng(2).lognormal(7, 0.4, 24).round()}
)


@pytest.fixture(scope="module")
def broods(tmp_path_factory):
    path = tmp_path_factory.mktemp("working") / "brood_table.csv"
    path.write_text(EXAMPLE_FILES["brood_table.csv"].text(), encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def result(broods):
    return forecast(broods)


def notes(result):
    return " ".join(check.message for check in result.checks)


def test_the_steps_lead_from_the_weighted_mean_to_the_answer(result, broods):
    models, plain = result.forecasts.dropna(subset="weight"), forecast(broods, calibrate=False)
    mean, answer = np.prod(models["median"] ** models["weight"]), result.ensemble["median"].item()
    assert result.steps["median"].tolist() == pytest.approx([mean, answer])
    assert result.steps["change"].iloc[1] == pytest.approx(answer / mean - 1)
    assert plain.steps["step"].tolist() == ["weighted mean"]

    rows = (each.ensemble_record.dropna(subset="observed").tail(20) for each in (result, plain))
    after, before = (np.log(each["median"] / each["observed"]).abs().mean() for each in rows)
    (finding,) = summarise(result).stocks["Alder River"].findings
    assert f"by {after / before - 1:+.0%} (" in finding
    assert "--no-calibration" in finding


def test_every_output_shows_the_steps_and_their_harm(cli, result, broods, tmp_path):
    own = summarise(result).stocks["Alder River"]
    write_report(result, tmp_path / "a.html")
    write_workbook(result, tmp_path / "a.xlsx")
    sheet = pd.read_excel(tmp_path / "a.xlsx", "Working", engine="openpyxl").to_csv()
    page = (tmp_path / "a.html").read_text(encoding="utf-8").replace("&#39;", "'")
    assert all(words in page for words in (own.steps[1].detail, own.findings[0].partition(";")[0]))
    shown = [cli("forecast", broods).stdout, sheet]
    for text in [*shown, cli("forecast", broods, "--csv").stderr]:
        assert all(
            words in text for words in (own.steps[1].detail, own.steps[0].value, *own.findings)
        )
    for text in shown:
        assert all(words in text for words in (own.weights, own.equations[0].text, "10-year mean"))


def test_each_fit_gives_its_models_own_forecast_and_can_be_drawn(result):
    parts = backtest(candidate_models(result.dataset), result.dataset, [2025], parts=True)
    medians, compared = parts.set_index(["model", "part"])["median"], set()
    for model in result.forecasts["model"][1:]:
        for fit in result.fits(model):
            assert np.nanmean(fit.residuals) == pytest.approx(0, abs=0.25)
            if fit.response and not fit.by_brood:
                due = medians[model, fit.part]
                assert fit.due.item() == pytest.approx(due)
                compared.add(model)
    assert len(compared) == 11


@pytest.mark.parametrize("model", ["Ricker Kalman", "Jack ratio", "Dynamic sibling", "ARIMA"])
def test_the_plot_has_this_years_point_and_the_residuals(result, model):
    from matplotlib.figure import Figure

    fit = result.fits(model)[0]
    data, residuals = plot_fit(fit, Figure()).axes
    assert data.lines[-1].get_ydata().tolist() == fit.due.tolist()
    assert residuals.lines[-1].get_ydata() == pytest.approx(np.log(fit.observed / fit.fitted))


def test_a_stacked_plot_has_the_residuals_below_the_data(result):
    from matplotlib.figure import Figure

    data, residuals = plot_fit(result.fits("Dynamic sibling")[0], Figure(), stacked=True).axes
    assert residuals.get_position().y1 < data.get_position().y0
    assert residuals.get_xlabel() == "Year"


def test_coefficients_are_those_of_statsmodels(result):
    returns = result.dataset.tables["returns"].pivot(index="year", columns="age", values="fish")
    pairs = np.log(pd.concat([returns[4], returns[3].shift()], axis=1)).dropna()
    fit = next(fit for fit in result.fits("log-power sibling") if fit.part == "age 4")
    expected = sm.OLS(pairs[4], sm.add_constant(pairs[3])).fit()
    assert list(fit.coefficients.values()) == pytest.approx(expected.params.tolist())
    assert fit.residuals == pytest.approx(expected.resid.to_numpy())

    (ricker,) = result.fits("Ricker")
    expected = sm.OLS(np.log(ricker.observed / ricker.x), sm.add_constant(ricker.x)).fit()
    assert list(ricker.coefficients.values()) == pytest.approx(expected.params.tolist())
    assert ricker.due == pytest.approx(
        ricker.due_x * np.exp(expected.predict(sm.add_constant(ricker.due_x)))
    )


@pytest.mark.parametrize("model", ["Dynamic sibling", "Dynamic parents", "Kalman sibling"])
def test_a_printed_equation_gives_the_forecast(result, model):
    fit = next(fit for fit in result.fits(model) if fit.predictor)
    level, slope = fit.coefficients.values()
    x, due = fit.due_x.item(), fit.due.item()
    if fit.response.startswith("log"):
        x, due = np.log([x, due])
    assert level + slope * x == pytest.approx(due)


def test_an_equation_in_words():
    terms = {"intercept": -1.234, "spawners": -2e-5}
    fit = ModelFit("recruits", "log(R)", terms, *[np.empty(0)] * 4, parameters={"phi": 0.5})
    assert equation_in_words(fit) == "log(R) = −1.23 − 2e−05 × spawners; phi 0.5"


def test_one_model_alone_is_the_answer_and_is_not_calibrated():
    alone = forecast(RUNS, model="LAST YEAR")
    assert alone.forecasts["median"].tolist() == pytest.approx([RUNS["run"].iloc[-1]] * 2)
    assert (alone.vintages, "calibration was left out" in notes(alone)) == ({}, True)


def test_a_skipped_model_has_no_part_and_the_calibration_applies_while_most_remain():
    skipped = forecast(RUNS, skip_model=["arima", "last year"])
    assert {"ARIMA", "Last year"}.isdisjoint(
        pd.concat([skipped.forecasts, skipped.track_record])["model"]
    )
    assert skipped.forecasts["weight"].sum() == pytest.approx(1)
    assert (list(skipped.vintages), "still applies" in notes(skipped)) == (["Stock"], True)
    assert not forecast(
        RUNS, skip_model=["ARIMA", "Last year", "4-year mean", "Dynamic parents"]
    ).vintages


def test_a_model_of_indicators_has_weight_only_if_it_is_named():
    table = RUNS.assign(smolts=RUNS["run"].shift(-1).fillna(900) * 20)
    assert forecast(table).forecasts.set_index("model").loc["Return rate", "weight"] == 0
    named = forecast(table, model="return rate")
    assert named.ensemble["median"].item() == pytest.approx(900)
    assert named.indicators.empty
    assert len(forecast(table, model=["Last year", "Indicators"]).indicators) == 1


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"model": "Rickr"}, "The nearest is 'Ricker'"),
        ({"skip_model": "ensemble"}, "No model named 'ensemble'"),
        ({"model": "Ricker"}, "Ricker: no data on"),
        ({"model": "ARIMA", "skip_model": "arima"}, "No model is left"),
        ({"model": "indicators"}, "No model is left"),
        ({"model": []}, "list of models is empty"),
    ],
)
def test_a_choice_that_cannot_work_says_why(keywords, message):
    with pytest.raises(InputError, match=message):
        forecast(RUNS, **keywords)


def test_a_stock_that_has_none_of_the_chosen_models_does_not_stop_the_others():
    table = pd.concat([RUNS.assign(stock="A"), RUNS.iloc[1::2].assign(stock="Odd")])
    result = forecast(table, model="Last year")
    assert result.ensemble["stock"].tolist() == ["A"]
    assert {check.stock for check in summarise(result).unanswered} == {"Odd"}


def test_the_choices_are_saved_and_a_model_named_later_is_no_longer_skipped(tmp_path):
    table = RUNS.assign(Age3=RUNS["run"] // 5, Age4=RUNS["run"], Ours=1100)
    table, path = table.drop(columns="run"), tmp_path / "job.toml"
    first = forecast(table, skip_model="arima", record="Ours", min_age=4, save_settings=path)
    pd.testing.assert_frame_equal(forecast(table, settings=path).forecasts, first.forecasts)
    assert "ARIMA" in set(forecast(table, settings=path, model="ARIMA").forecasts["model"])
    same = ReadOptions(columns={"record": "Ours"}, min_age=4)
    assert forecast(table, options=same, skip_model="ARIMA").forecasts.equals(first.forecasts)


def test_a_chosen_model_that_cannot_run_is_a_warning():
    result = forecast(RUNS, model=["Ricker", "4 year mean"])
    assert result.forecasts["model"].tolist() == ["ensemble", "4-year mean"]
    assert any(c.is_warning and "Ricker was chosen" in c.message for c in result.checks)
