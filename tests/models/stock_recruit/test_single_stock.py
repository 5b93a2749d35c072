import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from fixtures.histories import TWO_AGES

from salmonfc.broods import age_table, to_broods
from salmonfc.evaluation.backtest import backtest
from salmonfc.models.covariates import Covariate
from salmonfc.models.stock_recruit.single_stock import StockRecruit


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


def test_intervals_cover_when_the_model_is_true(simulate):
    data = simulate(7, stocks=60, shares=TWO_AGES, phi=0.0, age_precision=1e4)
    result = backtest([StockRecruit()], data, range(1985, 2005, 2))
    assert result["observed"].between(result["q10"], result["q90"]).mean() == pytest.approx(
        0.8, abs=0.05
    )
