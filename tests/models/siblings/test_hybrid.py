import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from fixtures.histories import TWO_AGES

from salmonfc.broods import age_table, total_returns
from salmonfc.errors import CannotForecastError
from salmonfc.history import AgeClass, Dataset
from salmonfc.models.siblings.hybrid import Sibling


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
