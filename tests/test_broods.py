import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from salmonfc.broods import (
    age_table,
    brood_table,
    return_shares,
    to_broods,
    to_returns,
    total_returns,
)
from salmonfc.history import AgeClass, Dataset

CELLS = st.dictionaries(
    st.tuples(st.integers(1990, 2005), st.integers(0, 3), st.integers(1, 4)),
    st.integers(1, 10**6),
    min_size=1,
)


def history_of(returns, year):
    totals = returns.groupby(["stock", "year"], as_index=False)["fish"].sum()
    return Dataset({"totals": totals, "returns": returns}).known_before(year)["A"]


def broods_of(by_age, years=range(2000, 2008)):
    rows = [("A", year, age, fish) for year in years for age, fish in by_age.items()]
    return pd.DataFrame(rows, columns=["stock", "brood_year", "age", "fish"])


@given(CELLS)
def test_tables_convert_both_ways(cells):
    rows = [("A", year, f + o + 1, f, fish) for (year, f, o), fish in cells.items()]
    returns = pd.DataFrame(rows, columns=["stock", "year", "age", "freshwater_age", "fish"])
    pd.testing.assert_frame_equal(to_returns(to_broods(returns)), returns)
    history = history_of(returns, 2010)
    broods, wide = brood_table(history), age_table(to_broods(returns))
    for (year, f, o), fish in cells.items():
        assert broods.fish.at([year - f - o - 1], AgeClass(f + o + 1, f)) == [fish]
        assert wide.loc[year - f - o - 1, f"age {f}.{o}"] == fish
    assert np.nansum(broods.fish.values) == sum(cells.values())
    back = broods.to_returns()
    assert back.first_year == history["returns"].first_year
    np.testing.assert_array_equal(back.values, history["returns"].values)


def test_a_brood_is_known_only_as_far_as_it_has_returned():
    broods = brood_table(history_of(to_returns(broods_of({3: 10, 4: 60, 5: 30})), 2008))
    assert broods.years[~np.isnan(broods.recruits)].tolist() == [2000, 2001, 2002]
    assert broods.fish.at([2003], AgeClass(4)) == [60]
    assert np.isnan(broods.fish.at([2003], AgeClass(5)))
    assert broods.age_shares() == pytest.approx([0.1, 0.6, 0.3])


def test_a_rare_old_class_does_not_hold_up_a_brood():
    broods = brood_table(history_of(to_returns(broods_of({4: 700, 5: 299, 7: 1})), 2010))
    assert broods.ages.tolist() == [4, 5]
    assert broods.recruits[~np.isnan(broods.recruits)].tolist() == [1000, 1000, 1000, 999, 999]


def test_part_years_at_the_ends_are_not_totals_and_do_not_sway_shares():
    returns = to_returns(broods_of({2: 1, 4: 700, 5: 299}))
    assert total_returns(returns)["year"].tolist() == list(range(2005, 2012))
    history = history_of(returns, 2010)
    assert brood_table(history).ages.tolist() == [4, 5]
    assert return_shares(history["returns"], 2012, 4)[4] == pytest.approx(0.7)
