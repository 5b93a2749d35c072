import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from salmonfc.errors import InputError
from salmonfc.estimation.distributions import LogNormal, Point
from salmonfc.evaluation.backtest import backtest, quantile_column
from salmonfc.history import AgeClass, Dataset
from salmonfc.models.base import Forecast, StockForecaster

TOTALS = pd.DataFrame({"stock": "A", "year": range(2000, 2006), "fish": [1.0, 2, 3, 4, 5, 6]})


@dataclass(frozen=True)
class LastYear(StockForecaster):
    name: str = "last year"
    sigma: float = 0.5

    def forecast(self, history):
        latest = history["totals"].column()[-1]
        return Forecast(
            LogNormal(np.log(latest), self.sigma), {"age 4": Point(1)}, {"seen": latest}
        )


def test_rows_hold_the_distribution_the_outcome_and_any_reason():
    rows = backtest([LastYear()], Dataset({"totals": TOTALS}), [2000, 2003, 2006])
    np.testing.assert_allclose(rows["median"], [np.nan, 3, 6])
    np.testing.assert_allclose(rows["observed"], [1, 4, np.nan])
    assert rows["skipped"].tolist() == ["no data on totals", "", ""]
    assert rows.loc[1, "mean"] == pytest.approx(3 * np.exp(0.125))
    assert rows.loc[1, "q975"] == pytest.approx(3 * np.exp(0.98), rel=1e-4)
    assert rows.loc[1, "seen"] == 3


@given(st.integers(1998, 2008), st.integers(0, 4))
def test_a_view_ends_at_each_tables_lag(year, lag):
    data = Dataset({"totals": TOTALS, "smolts": TOTALS}, lags={"smolts": lag})
    tables = data.known_before(year)["A"].tables
    assert list(tables["totals"].years) == [y for y in TOTALS["year"] if y < year]
    assert list(tables["smolts"].years) == [y for y in TOTALS["year"] if y <= year - lag]


def test_a_view_hides_age_classes_that_have_not_yet_appeared():
    returns = TOTALS.assign(age=[4, 4, 4, 4, 5, 5], freshwater_age=1)
    history = Dataset({"totals": TOTALS, "returns": returns}).known_before(2004)["A"]
    assert history["returns"].columns == (AgeClass(4, 1),)
    with pytest.raises(ValueError, match="read-only"):
        history["totals"].values[0] = 9


def test_leave_one_out_hides_only_the_outcome():
    history = Dataset({"totals": TOTALS, "jacks": TOTALS}).leaving_out(2002)["A"]
    np.testing.assert_allclose(history["totals"].column(), [1, 2, np.nan, 4, 5, 6])
    np.testing.assert_allclose(history["jacks"].column(), TOTALS["fish"])


def test_a_total_age_is_scored_against_all_of_its_classes():
    returns = pd.concat([TOTALS.assign(age=4, freshwater_age=winters) for winters in (1, 2)])
    rows = backtest(
        [LastYear()], Dataset({"totals": TOTALS, "returns": returns}), [2003], parts=True
    )
    assert dict(zip(rows["part"], rows["observed"], strict=True)) == {"total": 4, "age 4": 8}


def test_look_ahead_duplicates_and_shared_names_are_refused():
    with pytest.raises(InputError, match="at least 1"):
        Dataset({"totals": TOTALS}, lags={"totals": 0})
    with pytest.raises(InputError, match="repeated rows for A in 2005"):
        Dataset({"totals": pd.concat([TOTALS, TOTALS.tail(1)])}).known_before(2003)
    with pytest.raises(InputError, match="name of its own"):
        backtest([LastYear(), LastYear(sigma=1)], Dataset({"totals": TOTALS}), [2003])


def test_an_interrupted_run_keeps_its_finished_fits_and_resumes(tmp_path, monkeypatch):
    data, years, fitted = Dataset({"totals": TOTALS}), range(2001, 2006), []
    expected, real = backtest([LastYear()], data, years), LastYear.forecast

    def fails_once(self, history):
        fitted.append(history.year)
        if fitted.count(2003) == 1 and history.year == 2003:
            raise RuntimeError("killed")
        return real(self, history)

    monkeypatch.setattr(LastYear, "forecast", fails_once)
    with ThreadPoolExecutor(2) as pool, pytest.raises(RuntimeError):
        backtest([LastYear()], data, years, executor=pool, checkpoints=tmp_path)
    resumed = backtest([LastYear()], data, years, checkpoints=tmp_path)
    pd.testing.assert_frame_equal(resumed, expected)
    assert sorted(fitted) == [2001, 2002, 2003, 2003, 2004, 2005]


def test_saved_fits_are_not_reused_for_other_settings_or_data(tmp_path):
    for model, scale in [(LastYear(), 1), (LastYear(sigma=1), 1), (LastYear(), 2)]:
        data = Dataset({"totals": TOTALS.assign(fish=scale * TOTALS["fish"])})
        saved = backtest([model], data, [2003], checkpoints=tmp_path)
        pd.testing.assert_frame_equal(saved, backtest([model], data, [2003]))


@pytest.mark.parametrize(
    ("content", "words"),
    [("{", "not a saved fit"), (json.dumps({"format_version": 99, "rows": []}), "version 99")],
)
def test_an_unreadable_saved_fit_is_named(tmp_path, content, words):
    arguments = [LastYear()], Dataset({"totals": TOTALS}), [2003]
    backtest(*arguments, checkpoints=tmp_path)
    next(tmp_path.iterdir()).write_text(content)
    with pytest.raises(InputError, match=words):
        backtest(*arguments, checkpoints=tmp_path)


def test_quantile_columns_are_named_as_the_commands_print_them():
    assert list(map(quantile_column, [0.025, 0.1, 0.25, 0.975])) == ["q025", "q10", "q25", "q975"]


def test_rows_go_by_year_and_then_model_however_long_the_record():
    totals = pd.DataFrame({"stock": "A", "year": range(1700, 2000), "fish": np.arange(1.0, 301)})
    rows = backtest([LastYear(), LastYear("other")], Dataset({"totals": totals}), range(1701, 2000))
    assert rows["model"].tolist() == ["last year", "other"] * 299
    assert rows["seen"].tolist() == np.arange(1, 300).repeat(2).tolist()
