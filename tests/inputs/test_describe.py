"""Headings are weighed against their values, and the finished tables are checked."""

import copy

import numpy as np
import pandas as pd
import pytest

import salmonfc
from salmonfc import InputError, ReadOptions, read_stocks
from salmonfc.datasets.practice.daily import simulate_counts
from salmonfc.forecasting.summary import summarise
from salmonfc.inputs.counts import read_counts
from salmonfc.inputs.daily import read_daily
from salmonfc.inputs.describe.annual import describe_annual
from salmonfc.inputs.outliers import far_outside
from salmonfc.inputs.stocks import stock_reader
from salmonfc.inspection import inspect_file
from salmonfc.tables.options import TableError
from salmonfc.wording import rounded_count

RNG = np.random.default_rng(5)
YEARS = np.arange(1995, 2025)
RUN, CATCH = RNG.lognormal([[9], [8]], 0.3, (2, len(YEARS))).round()
DAILY = simulate_counts(["Mill"], range(2012, 2021))[["date", "fish"]]
RUNNING = DAILY.groupby(DAILY["date"].dt.year)["fish"].cumsum()


def warnings(file):
    return " ".join(str(check) for check in file.checks if check.is_warning)


def test_reading_changes_neither_the_table_nor_its_description(saved):
    path = saved('Year,Harvest,Escapement\n2000,"1,200*",300\n2001,5,7\n')
    (table,) = stock_reader().tables(path, ReadOptions())
    found = describe_annual(table, ReadOptions())
    before = copy.deepcopy((table.header, table.rows, table.notes, found.roles, [*found.notes()]))
    assert read_counts(found).cells["fish"].tolist() == [1500, 12]
    assert (table.header, table.rows, table.notes, found.roles, [*found.notes()]) == before
    assert (found.layout, found.measure) == ("totals", "run")


@pytest.mark.parametrize("name", ["Cumming Creek", "Long Lake", "Temple Creek", "John Day"])
def test_part_of_a_name_is_no_keyword(name):
    table = DAILY.rename(columns={"fish": name}).assign(Coho=DAILY["fish"], WaterTemp=12.5)
    sums = read_daily(table).rows.groupby("stock")["fish"].sum()
    assert sums.to_dict() == dict.fromkeys([name, "Coho"], DAILY["fish"].sum())


def test_goal_creek_is_a_stock_and_a_goal_is_not(saved):
    rows = pd.DataFrame([RUN, CATCH, RUN], ["Mill", "Goal Creek", "Escapement goal"], YEARS)
    assert read_stocks(saved(rows.rename_axis("Stock").to_csv())).dataset.stocks == (
        "Mill",
        "Goal Creek",
    )


def test_years_in_a_heading_are_no_unit():
    table = pd.DataFrame({"Year": YEARS, "Forecast (2000-2025)": RUN, "Observed": CATCH})
    assert salmonfc.read_records(table)["forecast"].tolist() == RUN.tolist()


def test_only_the_examples_own_label_makes_data_simulated(saved):
    table = "Year,Run\n2020,5\n"
    assert not read_stocks(saved(f"Observed (not simulated) returns\n{table}")).simulated
    assert read_stocks(saved(f"# Simulated example: no real stock.\n{table}")).simulated


def test_counts_of_about_two_thousand_are_fish():
    fish = RNG.integers(1850, 2150, len(YEARS))
    assert read_stocks(pd.DataFrame({"Year": YEARS, "Run": fish})).totals["fish"].tolist() == [
        *fish
    ]


def test_a_table_with_no_header_does_not_lose_its_first_row(saved):
    path = saved(pd.DataFrame({"a": YEARS, "b": RUN}).to_csv(index=False, header=False))
    with pytest.raises(TableError, match="Add a row of column names"):
        read_stocks(path, ReadOptions(columns={"year": "column 1", "fish": "column 2"}))


def test_a_heading_that_says_cumulative_over_daily_counts_is_a_question():
    with pytest.raises(TableError, match="called running totals") as raised:
        read_daily(DAILY.rename(columns={"fish": "Cumulative"}))
    assert [str(remedy) for remedy in raised.value.remedies] == ["--counts daily"]


@pytest.mark.parametrize("daily_years", [[2020], range(2012, 2020)])
def test_each_season_is_daily_or_a_running_total_by_itself(daily_years):
    mixed = DAILY.assign(fish=DAILY["fish"].where(DAILY["date"].dt.year.isin(daily_years), RUNNING))
    file = read_daily(mixed)
    assert file.rows["fish"].tolist() == DAILY["fish"].tolist()
    assert "read as running totals" in warnings(file)
    with pytest.raises(TableError, match="Leave out --counts"):
        read_daily(mixed, ReadOptions(counts="cumulative"))


def test_the_steady_start_of_a_big_run_is_not_a_running_total():
    start = DAILY[DAILY["date"] < "2020-07-05"].copy()
    now = start["date"].dt.year == 2020
    start.loc[now, "fish"] = np.sort(start["fish"][now]) * 2 + np.arange(now.sum())
    assert read_daily(start).rows["fish"].tolist() == start["fish"].tolist()


def test_fractions_of_fish_are_a_warning_until_the_user_says_what_they_are():
    for read, table in (
        (read_daily, DAILY.assign(fish=DAILY["fish"] / 700)),
        (read_stocks, pd.DataFrame({"Year": YEARS, "Total": RUN / 700})),
    ):
        assert "not whole fish" in warnings(read(table))
        assert warnings(read(table, ReadOptions(measure="index"))) == ""


def test_an_unknown_column_beside_catch_and_escapement_may_be_more_catch():
    table = pd.DataFrame({"Year": YEARS, "Escapement": RUN, "Harvest": CATCH})
    assert warnings(read_stocks(table.assign(SST=RUN / 999))) == ""
    assert "'Tribal' is not in the run" in warnings(read_stocks(table.assign(Tribal=CATCH // 2)))


def test_a_measure_may_differ_by_stock():
    table = pd.concat(pd.DataFrame({"Stock": name, "Year": YEARS, "Fish": RUN}) for name in "AB")
    typed = ReadOptions(measure={"a": "run", "b": "escapement"})
    labelled = table.assign(Kind=table["Stock"].map({"A": "Total run", "B": "Escapement"}))
    for source, options in ((table, typed), (labelled, None)):
        result = salmonfc.forecast(
            source,
            options=options,
            total="Both",
            goal={"A": 900, "B": 900, "Both": 900},
            p_star=0.3,
        )
        assert result.advice.table["catch"].notna().to_dict() == {
            "A": True,
            "B": False,
            "Both": False,
        }
        headings = [stock.heading for stock in summarise(result).stocks.values()]
        assert headings[:2] == ["Run forecast for 2025", "Escapement forecast for 2025"]
        assert "unlike counts" in warnings(result)
    with pytest.raises(InputError, match="a measure for 'C'"):
        read_stocks(table, ReadOptions(measure={"C": "run"}))


@pytest.mark.parametrize("measure", ["escapement", "index"])
def test_in_season_only_a_run_gets_a_catch(measure):
    result = salmonfc.inseason(
        DAILY, "2020-07-12", goal=9000, p_star=0.3, options=ReadOptions(measure=measure)
    )
    assert result.forecasts[["p_short", "catch"]].notna().to_numpy().tolist() == [[True, False]]


def test_a_code_for_no_count_is_not_a_number():
    table = pd.DataFrame(
        {"Year": [2020, 2021, 2022], "Catch": [1, "9999.0", 3], "Escapement": [5, 6, "x"]}
    )
    totals = read_stocks(
        table, ReadOptions(columns={"fish": "Catch+Escapement"}, missing=[9999, "X"])
    ).totals
    assert totals[["year", "fish"]].to_numpy().tolist() == [[2020, 6]]


def test_a_total_and_its_parts_are_not_offered_to_be_added():
    parts = {"Wild": RUN, "Hatchery": CATCH, "Total": RUN + CATCH}
    table = pd.concat(
        pd.DataFrame({"Year": YEARS, "Origin": name, "Run": fish}) for name, fish in parts.items()
    )
    with pytest.raises(TableError) as raised:
        read_stocks(table)
    assert str(raised.value.remedies[0]) == "--where Origin=Total"
    assert all(len(remedy.fixes) == 1 for remedy in raised.value.remedies)


def test_files_with_the_same_columns_are_one_table(tmp_path):
    table, files = (
        pd.DataFrame({"Year": YEARS, "Run": RUN}),
        [tmp_path / "a.csv", tmp_path / "b.csv"],
    )
    table[:20].to_csv(files[0], index=False)
    table[20:][["Run", "Year"]].to_csv(files[1], index=False)
    assert inspect_file(files).totals["fish"].tolist() == RUN.tolist()
    table.to_csv(files[1], index=False)
    assert inspect_file(files).totals.groupby("stock").size().to_dict() == {"a": 20, "b": 30}


def test_daily_files_that_overlap_must_agree():
    early, late = DAILY[:400], DAILY[390:]
    assert read_daily([early, late]).rows["fish"].tolist() == DAILY["fish"].tolist()
    with pytest.raises(TableError, match="another count"):
        read_daily([early, late.assign(fish=late["fish"] + 1)])


def test_notes_about_long_ago_are_no_warnings():
    table = pd.DataFrame({"Year": YEARS, "Run": RUN})
    assert warnings(read_stocks(table.drop(3))) == ""
    assert warnings(read_stocks(table.drop(27))).endswith("no total for 2022.")


def test_a_later_slip_is_not_held_against_an_earlier_forecast():
    table = pd.DataFrame({"Year": YEARS, "Run": [*RUN[:-1], 10 * RUN[-1]]})
    assert "far outside" in warnings(read_stocks(table))
    assert warnings(read_stocks(table, as_of=2024)) == ""


def test_an_extra_zero_is_found_and_honest_records_are_seldom_doubted():
    records = np.random.default_rng(0).lognormal(9, 0.3, (400, 25))
    assert np.mean([far_outside(record) is not None for record in records]) < 0.01
    records[:, 7] *= 10
    assert np.mean([far_outside(record) == 7 for record in records]) > 0.9


def test_in_season_a_suspect_day_or_season_comes_with_the_update_without_it():
    counts = DAILY[DAILY["date"] <= "2020-07-12"]
    for slip in (counts["date"] == "2020-07-11", counts["date"].dt.year == 2018):
        result = salmonfc.inseason(
            counts.assign(fish=counts["fish"].mask(slip, 20 * counts["fish"]))
        )
        without = salmonfc.inseason(counts[~slip]).forecasts["median"][0]
        assert f"Without it, the forecast is {rounded_count(without)}" in warnings(result)
    assert warnings(salmonfc.inseason(counts)).count("far outside") == 0


def test_one_stock_s_runs_are_never_used_for_another():
    counts = simulate_counts(["Alder", "Birch"], range(2012, 2021))
    runs = pd.DataFrame({"stock": "Alder", "year": range(2012, 2020), "run": RUN[:8]})
    for source in (counts, counts[counts["stock"] == "Birch"]):
        with pytest.raises(InputError, match=r"no rows for 'Birch'\. It has 'Alder'"):
            salmonfc.inseason(source, runs=runs, stocks=["Birch"])
    assert len(salmonfc.inseason(DAILY, runs=runs).forecasts) == 1


def test_a_run_that_was_split_evenly_between_two_ages_is_read_with_a_warning():
    file = read_stocks(pd.DataFrame({"Return year": YEARS, "Age4": RUN, "Age5": RUN}))
    assert file.totals["fish"].tolist() == (2 * RUN).tolist()
    assert "same age shares" in warnings(file)


def test_a_total_that_only_adds_up_the_catches_is_not_the_run():
    catches = pd.DataFrame({"Year": YEARS, "Troll": CATCH, "Sport": CATCH // 5})
    caught = CATCH + CATCH // 5
    assert read_stocks(catches.assign(Total=caught)).counted == "catch"
    file = read_stocks(catches.assign(Net=70, Total=caught + 70, Escapement=RUN))
    assert file.totals["fish"].tolist() == [*(caught + 70 + RUN)]
    assert (file.measures.known, warnings(file)) == ({"Stock": "run"}, "")
    whole = read_stocks(catches.assign(Weir=RUN, Total=caught + RUN, Spawners=RUN - 50))
    assert whole.totals["fish"].tolist() == [*(caught + RUN)]


def test_a_quota_is_no_catch():
    table = pd.DataFrame({"Year": YEARS, "Harvest": CATCH, "Harvest quota": 2 * CATCH})
    assert read_stocks(table.assign(Escapement=RUN)).totals["fish"].tolist() == [*(RUN + CATCH)]


def test_a_kind_of_row_that_is_missing_from_a_sum_is_a_warning():
    table = pd.concat([pd.DataFrame({"Year": YEARS, "Origin": name, "Run": RUN}) for name in "HW"])
    table.iloc[-1, 1] = "Natural"
    file = read_stocks(table, ReadOptions(where={"Origin": ["H", "W"]}))
    assert "'Origin' has no row for 2024" in warnings(file)
    assert "the rows whose 'Origin' is 'Natural'" in " ".join(map(str, file.checks))


def test_a_likely_code_for_no_count_is_a_warning():
    table = pd.DataFrame({"Year": YEARS, "Run": np.where(YEARS % 10, RUN, 99999)})
    assert "--missing 99999 gives" in warnings(read_stocks(table))
    coded = DAILY["fish"].mask(DAILY["date"].between("2018-07-03", "2018-07-05"), -1)
    assert '--missing "-1"' in warnings(read_daily(DAILY.assign(fish=coded)))


def test_a_sum_among_the_stocks_of_a_total_is_a_warning():
    table = pd.DataFrame({"Year": YEARS, "Mill": RUN, "Elk": CATCH, "Bay": RUN + CATCH})
    result = salmonfc.forecast(table, total="All", options=ReadOptions(layout="stock-columns"))
    assert warnings(result).startswith("All: Bay looks like a sum already")


def test_forecasts_and_outcomes_of_different_things_are_a_warning():
    table = pd.DataFrame({"Year": YEARS, "Forecast run": RUN, "Actual harvest": CATCH})
    assert "one is run and one catch" in warnings(inspect_file(table))


def test_surveys_and_files_of_two_species_are_warnings():
    assert "counted twice" in warnings(read_daily(DAILY.rename(columns={"fish": "Live count"})))
    files = [
        DAILY[:400].rename(columns={"fish": "Sockeye"}),
        DAILY[400:].rename(columns={"fish": "Coho"}),
    ]
    assert "'Coho' and 'Sockeye' were joined" in warnings(read_daily(files))


@pytest.mark.parametrize("title", ["{}", "Mill weir, {}", '"Mill weir, {}"'])
def test_a_report_for_each_year_may_give_the_year_in_its_title(saved, title):
    days = DAILY.assign(date=DAILY["date"].dt.strftime("%d-%b")).groupby(DAILY["date"].dt.year)
    text = "".join(f"{title.format(y)}\n{own.to_csv(index=False)}Total,2011\n\n" for y, own in days)
    pd.testing.assert_frame_equal(
        read_daily(saved(text)).rows[["date", "fish"]], DAILY, check_dtype=False
    )


@pytest.mark.parametrize("year", [2017, 2020])
def test_zeros_until_counting_starts_in_mid_run_are_a_warning(year):
    counts = DAILY[DAILY["date"] <= "2020-07-20"]
    unwatched = counts["date"].between(f"{year}-01-01", f"{year}-07-03")
    result = salmonfc.inseason(counts.assign(fish=counts["fish"].mask(unwatched, 0)))
    assert "If nobody counted" in warnings(result)
    assert "If nobody counted" not in warnings(salmonfc.inseason(counts))


def test_an_extra_zero_on_last_year_s_jacks_is_found_although_the_total_is_usual():
    jacks = CATCH // 10
    table = pd.DataFrame(
        {"Return year": YEARS, "Age3": [*jacks[:-1], 10 * jacks.max()], "Age4": RUN}
    )
    assert warnings(read_stocks(table)).startswith("Stock: Age 3 in 2024")
    assert warnings(read_stocks(table.assign(Age3=jacks))) == ""


@pytest.mark.parametrize(
    ("title", "known"),
    [("Weir escapement", ["escapement"]), ("Gillnet test fishing", []), ("Spring run Chinook", [])],
)
def test_only_some_titles_say_what_daily_counts_are(saved, title, known):
    file = read_daily(saved(f"{title}\n{DAILY.to_csv(index=False)}"))
    assert [*file.measures.known.values()] == known


def test_the_name_of_a_run_does_not_say_that_its_catch_is_counted():
    assert read_stocks(pd.DataFrame({"Year": YEARS, "Fall run": RUN})).measures.known == {}
