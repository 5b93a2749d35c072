import numpy as np
import pytest
import statsmodels.api as sm

from salmonfc.broods import age_table, to_broods
from salmonfc.models.covariates import Covariate, pink_index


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
