"""Daily counts as people keep them give the same table as a clean file."""

import pandas as pd
import pytest

from salmonfc.datasets.practice.daily import simulate_counts
from salmonfc.errors import InputError
from salmonfc.inputs.daily import DAILY, read_daily
from salmonfc.inputs.daily_runs import read_runs
from salmonfc.inputs.describe.daily import holds_daily_counts
from salmonfc.inputs.options import ReadOptions
from salmonfc.tables.options import TableError

TRUTH = simulate_counts(["Summer Chinook"], range(2019, 2022))[["date", "fish"]]
DATES = TRUTH["date"].dt


@pytest.fixture
def read(tmp_path):
    def read(table, title="", **options):
        text = table if isinstance(table, str) else table.to_csv(index=False, lineterminator="\n")
        (tmp_path / "weir.csv").write_text(title + text, encoding="utf-8")
        file = read_daily(tmp_path / "weir.csv", ReadOptions(**options))
        read.notes = file.notes
        return file.rows

    return read


def assert_same(counts, truth=TRUTH):
    assert counts["date"].tolist() == truth["date"].tolist()
    assert counts["fish"].tolist() == truth["fish"].tolist()


def wide(truth=TRUTH, spelling="%m/%d", values="fish"):
    dates = truth["date"].dt
    table = truth.assign(year=dates.year, day=dates.strftime("%m-%d"))
    table = table.pivot(index="day", columns="year", values=values)
    days = pd.to_datetime("2000-" + table.index)
    return table.set_axis(days.strftime(spelling)).reset_index(names="Date")


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%m/%d/%y"),
        *("%d-%b-%y", "%d%b%Y", "%B %d, %Y", "%A, %d %B %Y", "%Y-%b-%d", "%Y-%m-%dT00:00:00Z"),
        "%m/%d/%Y 12:00:00 AM",
    ],
)
def test_spellings_of_dates(read, spelling):
    counts = read(TRUTH.assign(date=DATES.strftime(spelling)), title="Weir counts\n\n")
    assert_same(counts)
    assert set(counts["stock"]) == {"weir"}


@pytest.mark.parametrize(
    "columns",
    [
        {"Year": DATES.year, "Month": DATES.month, "Day": DATES.day},
        {"Year": DATES.year, "Month": DATES.month_name(), "Day": DATES.day},
        {"Observation Date": DATES.date, "Day": DATES.day},
        {"year": DATES.year, "jdate": DATES.day_of_year},
        {"Run year": DATES.year, "Date": DATES.strftime("%d-%b")},
        {"Date": (TRUTH["date"] - pd.Timestamp("1899-12-30")).dt.days},
        {"Date": DATES.date, "Year": DATES.year, "Day": DATES.day_name(), "Temp (C)": 12.5},
        {"Date": DATES.date, "Cumulative": TRUTH.groupby(DATES.year)["fish"].cumsum()},
    ],
)
def test_dates_in_parts_and_other_columns(read, columns):
    assert_same(read(pd.DataFrame(columns | {"Chinook": TRUTH["fish"]})))


@pytest.mark.parametrize("spelling", ["%m/%d", "%d/%m", "%d-%b", "%b %d", "%d.%m.", "%Y-%m-%d"])
def test_wide_layout(read, spelling):
    table = wide(spelling=spelling).assign(**{"2010-2019 average": 5, "10 yr avg": 7})
    assert_same(read(table, title="Daily counts, 2019 to 2021\n"))


def test_wide_layout_with_any_name_for_its_days(read):
    truth = simulate_counts(["Summer Chinook"], range(2015, 2021))
    assert_same(read(wide(truth).rename(columns={"Date": "Run timing"}), title="Weir\n"), truth)


def test_wide_layout_by_day_of_the_year_allows_for_leap_years(read):
    table = TRUTH.assign(year=DATES.year, doy=DATES.day_of_year)
    assert_same(read(table.pivot(index="doy", columns="year", values="fish").reset_index()))


def test_workbook_with_real_dates(tmp_path):
    table = wide(spelling="%Y-%m-%d")
    table.assign(Date=pd.to_datetime(table["Date"])).to_excel(tmp_path / "a.xlsx", index=False)
    assert_same(read_daily(tmp_path / "a.xlsx").rows)


@pytest.mark.parametrize("labels", [["2019", "2020"], ["2019-20", "2020/2021"]])
def test_wide_season_across_new_year_and_leap_day(read, labels):
    rows = "30-Dec,1,5\n31-Dec,2,6\n1-Jan,3,7\n28-Feb,9,8\n29-Feb,4,0\n"
    counts = read(f"Date,{','.join(labels)}\n{rows}")
    assert counts["date"].dt.strftime("%y%m%d").tolist() == [
        *("191230", "191231", "200101", "200228", "200229", "201230", "201231", "210101", "210228")
    ]


def test_ambiguous_day_and_month_get_a_question(read):
    text = "date,count\n6/7/2020,1\n6/8/2020,2\n"
    with pytest.raises(TableError, match=r"(?s)row 2.*ambiguous.*--dates day-first") as refusal:
        read(text)
    assert len(refusal.value.fixes) == 2
    assert read(text, dates="day-first")["date"].dt.month.tolist() == [7, 8]
    assert read(text, dates="month-first")["date"].dt.month.tolist() == [6, 6]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("6/13/2020,1\n6/14/2020,1\n15/6/2020,1", "row 4.*other order"),
        ("2021-02-28,1\n2021-02-29,1", "row 3.*not a date"),
        ("2021-06-01,1\nsoon,1\n2021-06-03,1", "row 3.*not a date"),
        ("2021-06-01,1\n2021-06-02,lots\n2021-06-03,1", "row 3.*not a number"),
        ("2021-06-01,1\n2021-06-01,2", "row 3.*duplicate of row 2"),
        ("1-Jun,1\n2-Jun,2", "has no year"),
        ("2021-06-01,\n2021-06-02,", "no counts"),
    ],
)
def test_refusals(read, rows, message):
    with pytest.raises(InputError, match=message):
        read(f"date,count\n{rows}\n")


def test_repeated_dates_offer_the_column_that_tells_them_apart(read):
    both = pd.concat([TRUTH.assign(Ladder="North"), TRUTH.assign(Ladder="South")])
    with pytest.raises(TableError, match="--column stock=Ladder"):
        read(both)
    assert read(both, columns={"stock": "Ladder"})["stock"].unique().tolist() == ["North", "South"]
    added = read(both, where={"Ladder": ["North", "South"]})
    assert_same(added, TRUTH.assign(fish=2 * TRUTH["fish"]))


def test_a_sheet_for_each_year(tmp_path):
    with pd.ExcelWriter(tmp_path / "weir.xlsx") as book:
        for year, rows in TRUTH.assign(date=DATES.strftime("%d-%b")).groupby(DATES.year):
            rows.to_excel(book, sheet_name=str(year), index=False)
    counts = read_daily(tmp_path / "weir.xlsx", ReadOptions(sheet="all")).rows
    assert_same(counts)
    assert set(counts["stock"]) == {"weir"}


def test_hours_are_added(read):
    counts = read("date,count\n2021-06-01 06:00,1\n2021-06-01 07:00,2\n2021-06-02 06:00,4\n")
    assert counts["fish"].tolist() == [3, 4]


def test_each_species_column_is_a_stock(read):
    counts = read(pd.DataFrame({"Date": DATES.date, "Coho": TRUTH["fish"], "Chum": 3, "Flow": 90}))
    assert counts["stock"].unique().tolist() == ["Coho", "Chum"]
    assert_same(counts[counts["stock"] == "Coho"])


def test_cumulative_counts_are_recognised_despite_fallbacks(read):
    truth = TRUTH.assign(fish=TRUTH["fish"].mask(TRUTH.index == 40, -12))
    running = truth.assign(fish=truth.groupby(DATES.year)["fish"].cumsum())
    for table in (running, wide(running)):
        counts = read(table)
        assert_same(counts, truth)
        assert "cumulative" in " ".join(read.notes)
    assert_same(read(running, counts="daily"), running)


@pytest.mark.parametrize("filler", [0, None])
def test_a_running_total_bridges_a_gap(read, filler):
    running = TRUTH.assign(fish=TRUTH.groupby(DATES.year)["fish"].cumsum())
    running.loc[20:22, "fish"] = filler
    counts = read(running)
    assert counts["fish"].sum() == TRUTH["fish"].sum()
    assert counts["days"].max() == 4


def test_weekly_counts_cover_seven_days_and_a_missing_week_stays_missing(read):
    weeks = pd.date_range("2021-06-07", periods=8, freq="7D").delete(4)
    table = pd.DataFrame({"Week ending": weeks, "Count": [1, 5, 9, 20, 8, 3, 1]})
    assert set(read(table)["days"]) == {7}
    starting = read(table.rename(columns={"Week ending": "Week starting"}))
    assert starting["date"].iloc[0] == pd.Timestamp("2021-06-13")


def test_negative_counts_are_kept_but_a_code_for_no_count_is_not(read):
    counts = read("date,count\n2021-06-01,5\n2021-06-02,-2\n2021-06-03,-999\n2021-06-04,1\n")
    assert counts["fish"].tolist() == [5, -2, 1]


def test_a_yearly_table_with_dates_is_not_daily():
    def holds(frame):
        return holds_daily_counts(*DAILY.tables(frame, ReadOptions()))

    assert holds(TRUTH)
    assert holds(wide())
    by_stock = pd.DataFrame(5, [f"Creek {n}" for n in range(9)], range(2000, 2010))
    assert not holds(by_stock.reset_index(names="Name"))
    assert not holds(TRUTH.groupby(DATES.year.to_numpy()).last())


def test_runs_table():
    table = pd.DataFrame({"Year": ["2019-20", "2020-21"], "N": [900, None], "Forecast": [0, 800]})
    runs = read_runs(table).rows.fillna(-1)
    assert runs.to_dict("list") == {"year": [2019, 2020], "fish": [900, -1], "preseason": [-1, 800]}
    with pytest.raises(InputError, match="--column run=Big"):
        read_runs(pd.DataFrame({"Year": [2019], "Big": [5]}))


def test_a_year_or_month_written_only_beside_its_first_day(read):
    parts = pd.DataFrame({"Year": DATES.year.astype(str), "Month": DATES.month_name()})
    table = parts.where(parts != parts.shift()).assign(Day=DATES.day, Fish=TRUTH["fish"])
    # The rows that carry the labels have no count.
    counted = table["Month"].isna()
    assert_same(read(table.assign(Fish=table["Fish"].where(counted))), TRUTH[counted])


def test_running_totals_beside_each_year_are_passed_over(read):
    daily = wide().set_index("Date")
    pairs = {}
    for year, fish in daily.items():
        pairs |= {f"{year} Daily": fish, f"{year} Cum": fish.cumsum()}
    table = pd.DataFrame(pairs).reset_index()
    assert_same(read(table))
    two_rows = table.set_axis(["Date", *["Daily", "Cum"] * 3], axis=1)
    assert_same(read(two_rows, title=",2019,,2020,,2021,\n"))


def test_row_numbers_are_not_an_index_of_abundance(read):
    assert_same(read(TRUTH.rename(columns={"fish": "Chinook"}).reset_index()))


def test_minus_99_is_a_code_unless_fish_fall_back(read):
    coded = TRUTH.assign(fish=TRUTH["fish"].mask(TRUTH.index == 40, -99))
    assert_same(read(coded), TRUTH.drop(40))
    fallback = coded.assign(fish=coded["fish"].mask(TRUTH.index == 41, -3))
    assert_same(read(fallback), fallback)


def test_seasons_that_were_counted_weekly_are_named(read):
    read(TRUTH[(DATES.year > 2019) | (DATES.day_of_week == 0)])
    assert "count in 2019 was read as the total of about 7 days" in read.notes[0]
