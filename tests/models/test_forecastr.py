"""Our models against ForecastR's own output for its Atnarko sample."""

import numpy as np
import pandas as pd
import pytest

from salmonfc.datasets.examples import forecastr_sample
from salmonfc.estimation.drift import smoothed_drift
from salmonfc.evaluation.backtest import backtest
from salmonfc.inputs.stocks import read_stocks
from salmonfc.models.by_age import AgeMean
from salmonfc.models.siblings.regression import SiblingRegression

pytestmark = pytest.mark.real_data

FORMS = {"SibRegSimple": "simple", "SibRegLogPower": "log-power", "SibRegKalman": "kalman"}
NAMES = ["Naive1", "Naive3", "Naive5", *FORMS]


@pytest.fixture(scope="module")
def atnarko():
    return read_stocks(forecastr_sample("Atnarko")).dataset


def ours(data, name, years, *, complete_broods):
    if name in FORMS:
        model = SiblingRegression(FORMS[name], complete_broods=complete_broods)
    else:
        model = AgeMean(int(name[-1]))
    rows = backtest([model], data, years, parts=True)
    return pd.DataFrame(
        {"model": name, "age": rows["part"].str.capitalize(), "year": rows["year"]}
    ).assign(ours=rows["mean"])


def tolerance(name):
    return 0.02 if name == "SibRegKalman" else 1e-9


@pytest.mark.parametrize("name", NAMES)
def test_the_forecast_of_2018(atnarko, check_table, name):
    both = check_table("forecastr_reference.csv").merge(
        ours(atnarko, name, [2018], complete_broods=False)
    )
    assert len(both) == 5
    assert both["ours"].to_numpy() == pytest.approx(both["point"].to_numpy(), rel=tolerance(name))


@pytest.mark.parametrize("name", NAMES[:-1])
def test_the_retrospective_of_2005_to_2017(atnarko, check_table, name):
    both = check_table("forecastr_retro_by_year.csv").merge(
        ours(atnarko, name, range(2005, 2018), complete_broods=True)
    )
    assert len(both) == 65
    expected = both["forecast"].to_numpy()
    assert both["ours"].to_numpy() == pytest.approx(expected, rel=tolerance(name))


def test_the_kalman_retrospective_differs_only_where_forecastr_is_on_a_lower_peak(
    atnarko, check_table
):
    """Our search takes in every drift ratio. Kept away from zero, it gives ForecastR's values."""
    both = check_table("forecastr_retro_by_year.csv").merge(
        ours(atnarko, "SibRegKalman", range(2005, 2018), complete_broods=True)
    )
    regressed = both[~both["age"].isin(["Age 3", "Total"])]
    apart = regressed[(regressed["ours"] / regressed["forecast"] - 1).abs() > 0.02]
    assert (len(apart), len(regressed)) == (10, 39)
    broods = forecastr_sample("Atnarko").pivot(
        index="Brood_Year", columns="Age_Class", values="Average_Escapement"
    )
    for row in apart.itertuples():
        age, complete = int(row.age[-1]), broods.loc[: row.year - 7]
        pairs = complete[age - 1].to_numpy(), complete[age].to_numpy(), complete.index.to_numpy()
        ratios = np.logspace(0.5, 5, 100) if age == 4 else np.logspace(-1.1, 5, 300)
        intercepts, slope = smoothed_drift(*pairs, ratios)
        at_other_peak = intercepts[-5:].mean() + slope * broods.loc[row.year - age, age - 1]
        assert at_other_peak == pytest.approx(row.forecast, rel=0.01)
