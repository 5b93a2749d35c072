"""Indicators and an agency's forecast, on simulated stocks with a known truth."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from salmonfc import InputError, ReadOptions, forecast
from salmonfc.forecasting.summary import summarise

pytestmark = pytest.mark.filterwarnings("error")

NUMBERS = ["mean", "median", "q10", "q90"]


def stock(seed=0, years=30):
    """Warm water shrinks the run. The last row is the year to forecast."""
    rng = np.random.default_rng(seed)
    warmth = rng.normal(size=years + 1)
    runs = np.exp(9 - 0.5 * warmth + rng.normal(0, 0.2, years + 1)).round()
    table = pd.DataFrame({"Year": 1995 + np.arange(years + 1), "Run": runs, "SST": 10 + warmth})
    table["Flow"] = rng.normal(size=years + 1)
    table["Agency"] = (1.3 * runs * rng.lognormal(0, 0.3, years + 1)).round()
    table.loc[years, "Run"] = np.nan
    return table


def with_indicators(table, *arguments, names=("SST", "Flow"), lag="run-0", **keywords):
    options = ReadOptions(covariates=names)
    return forecast(table, *arguments, options=options, covariate_lag=lag, **keywords)


def rows_of(result, model):
    rows = pd.concat([result.track_record, result.forecasts])
    return rows[rows["model"] == model].set_index("year")


def error(result):
    rows = result.ensemble_record.dropna(subset="observed").tail(15)
    return np.log(rows["median"] / rows["observed"]).abs().mean()


def findings(result):
    return " ".join(summarise(result).stocks["Stock"].findings)


def warnings(result):
    return " ".join(check.message for check in result.checks if check.is_warning)


@pytest.fixture(scope="module")
def blind():
    return forecast(stock())


def test_a_good_indicator_is_used_and_its_direction_and_gain_are_told(blind):
    result = with_indicators(stock())
    assert error(result) < 0.6 * error(blind)
    sst, flow = result.indicators.itertuples()
    assert (sst.indicator, sst.chance > 0.99, flow.chance < 0.5) == ("SST", True, True)
    assert np.log1p(sst.effect) == pytest.approx(-0.5 * stock()["SST"].std(), abs=0.1)
    assert "Higher values of SST go with smaller runs" in findings(result)
    assert "have paid" in findings(result)
    steps = result.steps.set_index("step")["median"]
    assert steps["calibration"] == pytest.approx(blind.ensemble["median"].item())
    assert steps["indicators"] == result.ensemble["median"].item()


def test_noise_is_said_to_have_bought_nothing_or_no_more_than_luck():
    said = []
    for seed in range(6):
        noise = np.random.default_rng([1, seed]).normal(size=31)
        said.append(findings(with_indicators(stock().assign(Flow=noise), names=["Flow"])))
    assert sum("bought nothing" in words for words in said) >= 3
    assert not any("have paid" in words for words in said)


def test_an_indicator_that_began_late_counts_from_its_seventh_year(blind):
    table = stock()
    table.loc[table["Year"] < 2010, "SST"] = np.nan
    medians = rows_of(with_indicators(table, names=["SST"]), "ensemble")["median"]
    moved = ~np.isclose(medians, rows_of(blind, "ensemble")["median"])
    assert medians.index[moved].tolist() == list(range(2016, 2026))


def test_an_unknown_lag_is_found_and_the_runs_own_year_is_never_tried():
    table = stock()
    two_before = with_indicators(table.assign(SST=table["SST"].shift(-2)), lag=None).indicators
    assert two_before.loc[0, ["indicator", "timing"]].tolist() == ["SST", "2 years before the run"]
    assert with_indicators(table, lag=None).indicators["chance"].max() < 0.5


def test_smolts_and_skewed_covariates_are_taken_in_logs():
    table = stock()
    juveniles = np.exp(22 - 1.5 * table["SST"])
    as_smolts = forecast(table.assign(Smolts=juveniles.shift(-1)))
    as_covariate = with_indicators(table.assign(Fry=juveniles), names=["Fry"])
    for result in (as_smolts, as_covariate):
        assert result.indicators.loc[0, "in_logs"]
        assert error(result) < 0.3


def test_a_broods_indicator_is_set_against_each_of_its_ages():
    rng = np.random.default_rng(1)
    survey = rng.normal(size=45)
    recruits = np.exp(9 + 0.6 * survey)
    # The ages err apart, so siblings say little.
    ages = {
        f"Age{age}": recruits * share * rng.lognormal(0, 0.3, 45)
        for age, share in ((3, 0.7), (4, 0.3))
    }
    table = pd.DataFrame({"Brood year": 1975 + np.arange(45), **ages, "Survey": survey})
    result = with_indicators(table, 2020, names=["Survey"], lag=None)
    assert error(result) < 0.7 * error(forecast(table, 2020))


def test_a_missing_or_wild_value_of_an_indicator_that_matters_is_a_warning(blind):
    table = stock()
    table.loc[30, "SST"] = np.nan
    result = with_indicators(table, names=["SST"])
    assert "SST has helped, but has no value" in warnings(result)
    assert result.ensemble[NUMBERS].to_numpy() == pytest.approx(blind.ensemble[NUMBERS].to_numpy())
    table.loc[30, "SST"] = 105
    assert "SD from its mean" in warnings(with_indicators(table))


def test_the_combined_forecast_is_worked_by_hand_and_the_advice_follows_it(blind):
    table = stock()
    result = forecast(table, record="agency", goal=3000, p_star=0.25)
    errors = np.log(table["Run"] / table["Agency"]).dropna()
    weights = 0.9 ** np.arange(30)[::-1]
    theirs = table["Agency"].iloc[-1] * np.exp(weights @ errors / (weights.sum() + 5))
    new = result.forecasts.set_index("model")
    assert new.loc["ensemble", "median"] == blind.ensemble["median"].item()
    assert new.loc["record", "median"] == table["Agency"].iloc[-1]
    assert new.loc["combined", "median"] == pytest.approx(
        np.sqrt(theirs * new.loc["ensemble", "median"])
    )
    assert result.ensemble["model"].item() == result.recommended == "combined"
    assert new["catch"].dropna().to_dict() == {
        "combined": pytest.approx(new.loc["combined", "q25"] - 3000)
    }
    assert {"record", "combined"} <= set(result.ranking["model"]) - set(result.leaders.iloc[0])
    widths = np.log(new["q90"] / new["q10"])
    assert widths["combined"] < 0.8 * widths["ensemble"]
    assert "On the same 20 years" in findings(result)
    assert error(result) < error(blind)


def test_a_year_without_an_agency_forecast_is_ours_and_says_so(blind):
    table = stock()
    table.loc[[20, 30], "Agency"] = [0, np.nan]
    result = forecast(table, record="Agency")
    ours, combined = (
        rows_of(result, name).loc[[2015, 2025], NUMBERS] for name in ("ensemble", "combined")
    )
    pd.testing.assert_frame_equal(ours, combined)
    assert "no agency forecast for 2025" in warnings(result)
    assert any("no agency forecast in 2015" in check.message for check in result.checks)


def test_forecasts_in_another_unit_are_refused_and_a_slip_is_a_warning():
    table = stock()
    with pytest.raises(InputError, match="same unit"):
        forecast(table.assign(Agency=table["Agency"] / 1000), record="Agency")
    for row, warning in ((30, "unusually far from ours"), (28, "2023 is far from both")):
        is_slip = table.index == row
        slipped = table.assign(Agency=table["Agency"].mask(is_slip, table["Agency"] * 20))
        assert warning in warnings(forecast(slipped, record="Agency"))
        with pytest.raises(InputError, match=f"for {1995 + row}, 9, is nowhere near"):
            forecast(table.assign(Agency=table["Agency"].mask(is_slip, 9)), record="Agency")


@pytest.mark.parametrize(("column", "value"), [("SST", -999), ("SST", 104), ("Smolts", 0)])
def test_a_stray_earlier_value_is_pointed_out(column, value):
    table = stock().assign(Smolts=np.exp(stock()["SST"].shift(-1)))
    assert "far from its other" not in warnings(with_indicators(table))
    table.loc[20, column] = value
    assert f"{column} is {value} in 2015" in warnings(with_indicators(table))


def test_other_lags_do_not_stand_in_for_one_that_has_helped():
    table = stock().assign(SST=stock()["SST"].shift(-1))
    table.loc[29, "SST"] = np.nan
    result = with_indicators(table, names=["SST"], lag=None)
    assert "It acts 1 year before the run" in warnings(result)
    assert result.steps["change"].iloc[-1] == 0
    assert "Not used: SST" in findings(result)


def test_smolts_in_the_row_of_their_adults_are_questioned():
    table = stock().assign(Smolts=np.exp(22 - stock()["SST"]))
    assert "--covariate Smolts --covariate-lag run-0" in warnings(forecast(table))
    assert error(with_indicators(table, names=["Smolts"])) < 0.3
    by_year_at_sea = table.assign(Smolts=table["Smolts"].shift(-1).ffill())
    assert "--covariate" not in warnings(forecast(by_year_at_sea))


def test_a_total_adds_up_the_combined_forecasts():
    table = pd.concat([stock(1).assign(Stock="A"), stock(2).assign(Stock="B", Agency=np.nan)])
    result = forecast(table, record="Agency", total="Both")
    means = result.ensemble.set_index("stock")["mean"]
    assert means["Both"] == pytest.approx(means["A"] + means["B"])
    assert set(result.ensemble["model"]) == {"combined"}


def test_an_unused_column_of_forecasts_is_offered_and_the_offer_works(cli, tmp_path):
    stock().rename(columns={"Agency": "Preseason forecast"}).to_csv(tmp_path / "a.csv", index=False)
    assert '--record "Preseason forecast"' in cli("forecast", tmp_path / "a.csv").stderr.replace(
        "'", '"'
    )
    done = cli("forecast", tmp_path / "a.csv", "--record", "Preseason forecast", "--csv")
    assert pd.read_csv(io.StringIO(done.stdout))["model"][:3].tolist() == [
        "ensemble",
        "combined",
        "record",
    ]
    assert "--record" not in done.stderr


@settings(max_examples=4, derandomize=True, deadline=None)
@given(st.integers(0, 10_000), st.integers(2006, 2013), st.sampled_from(["run-0", None]))
def test_no_step_looks_ahead(seed, year, lag):
    table, rng = stock(seed, years=20), np.random.default_rng(seed)
    table = table.assign(Age3=table["Run"] * 0.3, Age4=table["Run"] * rng.uniform(0.5, 0.9, 21))
    table = table.assign(Smolts=rng.lognormal(12, 0.4, 21)).drop(columns="Run")
    changed = table.copy()
    changed.loc[table["Year"] >= year, ["Age3", "Age4", "Smolts"]] *= 7
    changed.loc[table["Year"] > year, "Agency"] *= 2
    changed.loc[table["Year"] >= year + (lag is not None), ["SST", "Flow"]] *= 30
    keywords = {"lag": lag, "record": "Agency", "min_age": 4}
    then, whole = with_indicators(table, year, **keywords), with_indicators(changed, **keywords)
    recorded = whole.track_record.query("year == @year").reset_index(drop=True)
    pd.testing.assert_frame_equal(recorded[NUMBERS], then.forecasts[NUMBERS])


@settings(max_examples=4, derandomize=True, deadline=None)
@given(st.integers(0, 10_000), st.sampled_from([1000, 0.001]))
def test_no_step_depends_on_a_unit(seed, unit):
    table = stock(seed, years=16)
    table = table.assign(Smolts=np.exp(20 - table["SST"].shift(-1)))
    scaled = table.assign(
        **table[["Run", "Agency"]] * unit, SST=table["SST"] * 1.8 + 32, Smolts=table["Smolts"] * 50
    )
    one, other = (with_indicators(each, record="Agency") for each in (table, scaled))
    pd.testing.assert_frame_equal(
        other.ensemble_record[NUMBERS], one.ensemble_record[NUMBERS] * unit, rtol=1e-5
    )
    pd.testing.assert_frame_equal(other.indicators, one.indicators, rtol=1e-5)
