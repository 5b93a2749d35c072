"""Totals of adults, ages that only predict, and an agency's forecasts beside ages."""

import numpy as np
import pandas as pd
import pytest

from salmonfc import InputError, ReadOptions, forecast, read_stocks

pytestmark = pytest.mark.filterwarnings("error")

rng = np.random.default_rng(47)
BROODS = rng.lognormal(9, 0.6, 27)
AGES = pd.DataFrame(
    {
        f"Age{age}": (BROODS[5 - age : 30 - age] * share * rng.lognormal(0, 0.1, 25)).round()
        for age, share in ((3, 0.2), (4, 0.6), (5, 0.2))
    },
    pd.Index(range(2000, 2025), name="Return year"),
)
ADULTS, ALL = AGES["Age4"] + AGES["Age5"], AGES.sum(axis=1)


def read(table, **options):
    return read_stocks(table.reset_index(), ReadOptions(**options))


def totals(file):
    return file.totals.set_index("year")["fish"].to_dict()


@pytest.fixture(scope="module")
def expected():
    return forecast(AGES.reset_index(), min_age=4)


def test_the_young_predict_and_are_not_forecast(expected):
    assert expected.ages["age"].tolist() == [4, 5]
    assert expected.ages["median"].sum() == pytest.approx(expected.ensemble["median"].item())
    assert expected.heading() == "Run forecast for 2025 (ages 4 and up)"
    assert expected.ensemble_record["observed"].dropna().tolist() == ADULTS[1:].tolist()
    jacks = AGES["Age3"].iloc[-1]
    for model in ("Log-power sibling", "Hybrid sibling", "Dynamic sibling", "Jack ratio"):
        assert any(fit.due_x.tolist() == pytest.approx([jacks]) for fit in expected.fits(model))
    medians = expected.forecasts.set_index("model")["median"]
    assert medians["5-year mean by age"] == pytest.approx(ADULTS.tail(5).mean())


@pytest.mark.parametrize(("total", "min_age"), [(ADULTS, None), (ADULTS, 4), (ALL, 4)])
def test_a_stated_total_changes_nothing(expected, total, min_age):
    result = forecast(AGES.assign(Total=total).reset_index(), min_age=min_age)
    pd.testing.assert_frame_equal(result.forecasts, expected.forecasts)
    said = any("sum of ages 4 and up" in check.message for check in result.checks)
    assert said == (total is ADULTS)
    assert not any(check.is_warning for check in result.checks)


def test_a_rounded_total_is_recognised_and_a_merely_small_one_is_not():
    assert "young" in read(AGES.assign(Total=ADULTS.round(-1))).dataset.tables
    for total in (ALL, (0.8 * ALL).round()):
        assert "young" not in read(AGES.assign(Total=total)).dataset.tables


def test_jacks_are_added_to_a_total_of_adults_if_they_are_asked_for():
    assert totals(read(AGES.assign(Total=ADULTS), min_age=3)) == ALL.to_dict()


def test_unaged_fish_stay_in_the_total_and_a_total_with_no_ages_is_dropped():
    table = AGES.assign(Total=ALL + 500)
    table.loc[2003, ["Age3", "Age4", "Age5"]] = np.nan
    table.loc[2010, "Age3"] = np.nan
    file = read(table, min_age=4)
    assert totals(file) == (ADULTS + 500).drop(2003).to_dict() | {2010: ADULTS[2010]}
    assert any("total in 2003 is not used" in check.message for check in file.checks)


def test_sockeye_jacks_are_known_by_their_ocean_age():
    table = AGES.set_axis(["1.1", "1.2", "1.3"], axis=1).assign(**{"2.1": AGES["Age3"] // 2})
    file = read(table.assign(Total=ADULTS))
    assert set(file.dataset.tables["returns"]["freshwater_age"]) == {1}
    assert file.measures.subset == "ocean ages 2 and up"


def test_a_last_count_of_no_jacks_is_a_count():
    table = AGES.copy()
    table.loc[2024, "Age3"] = 0
    assert read(table, min_age=4).dataset.tables["young"]["fish"].iloc[-1] == 0


@pytest.mark.parametrize(("table", "min_age"), [(AGES, 6), (ALL.to_frame("Run"), 4), (AGES, 0)])
def test_an_age_that_no_fish_has_is_refused(table, min_age):
    with pytest.raises(InputError, match="age"):
        read(table, min_age=min_age)


def test_forecasts_by_age_are_added_and_one_for_the_year_is_not():
    long = AGES.rename(columns=lambda name: int(name[3:])).melt(
        var_name="Age", value_name="Fish", ignore_index=False
    )

    def record(values, **options):
        file = read(long.assign(Forecast=values), columns={"record": "Forecast"}, **options)
        return set(file.dataset.tables["record"]["fish"])

    assert record(100 * long["Age"]) == {1200}
    assert record(100 * long["Age"], min_age=4) == {900}
    assert (
        record(700, min_age=4)
        == record(np.where(long["Age"] == 3, 700, np.nan), min_age=4)
        == {700}
    )


def test_a_brood_has_no_forecast_of_record():
    with pytest.raises(InputError, match="a row here is a brood"):
        read(AGES.rename_axis("Brood year").assign(Forecast=9000), columns={"record": "Forecast"})


def warnings(file):
    return " ".join(check.message for check in file.checks if check.is_warning)


def test_totals_that_hold_the_jacks_only_in_some_years_or_from_their_own_column():
    switching = AGES.assign(Total=ALL.where(AGES.index < 2012, ADULTS))
    apart = AGES.assign(Age3=AGES["Age3"] // 4).rename(columns={"Age3": "Jacks"})
    for table in (switching, apart.assign(Total=apart.sum(axis=1))):
        assert totals(read(table, min_age=4)) == ADULTS.to_dict()


@pytest.mark.parametrize(("year", "header"), [("Return year", "Adults"), ("Brood year", "Total")])
def test_a_sum_of_the_adults_that_is_not_followed_offers_the_option(year, header):
    table = AGES.assign(**{header: ADULTS}).rename_axis(year)
    assert "add --min-age 4" in warnings(read(table))
    assert "--min-age" not in warnings(read(table, min_age=4)) + warnings(
        read(table.assign(**{header: ALL}))
    )


def test_a_last_total_that_cannot_be_used_is_a_warning():
    table = AGES.assign(Total=ALL)
    table.loc[2024, ["Age3", "Age4", "Age5"]] = np.nan
    assert "total in 2024 is not used" in warnings(read(table, min_age=4))


def test_a_year_whose_forecasts_lack_a_main_age_has_none():
    long = AGES.rename(columns=lambda name: int(name[3:])).melt(
        var_name="Age", value_name="Fish", ignore_index=False
    )
    long["Forecast"] = long["Fish"].mask((long.index == 2024) & (long["Age"] == 4))
    file = read(long, columns={"record": "Forecast"})
    assert file.dataset.tables["record"]["year"].max() == 2023
    assert "lacks a main age in 2024" in warnings(file)


def test_a_sum_of_stocks_with_and_without_their_jacks_is_a_warning():
    table = pd.concat([AGES.assign(Total=ADULTS, Stock="A"), AGES.assign(Total=ALL, Stock="B")])
    assert "youngest fish of A only" in warnings(forecast(table.reset_index(), total="Both"))
