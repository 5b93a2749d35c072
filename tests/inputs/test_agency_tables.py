"""One simulated stock, kept in the many ways that agencies keep theirs, must read the same."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.records import read_records
from salmonfc.inputs.stocks import read_stocks
from salmonfc.tables.options import Fix, TableError


def simulate():
    """A row for each year, as a brood (b4, b5, b6) and as a run (a4, a5, a6)."""
    rng = np.random.default_rng(3)
    years = pd.RangeIndex(1985, 2021, name="y")
    fish = rng.lognormal(10, 0.7, (len(years), 1)) * rng.dirichlet([9, 15, 5], len(years))
    table = pd.DataFrame(fish // 2 * 2, years, ["b4", "b5", "b6"])
    for age in (4, 5, 6):
        table[f"a{age}"] = table[f"b{age}"].shift(age)
        table.loc[2021 - age :, f"b{age}"] = np.nan
    table["run"] = table["a4"] + table["a5"] + table["a6"]
    table["rec"] = table["b4"] + table["b5"] + table["b6"]
    table["esc"] = (table["run"] * rng.uniform(0.4, 0.8, len(years))).round()
    table["catch"] = table["run"] - table["esc"]
    for age in (4, 5, 6):
        table[f"p{age}"] = table[f"a{age}"] / table["run"]
        table[f"pc{age}"] = 100 * table[f"p{age}"]
        table[f"h{age}"] = table[f"a{age}"] / 2
    return table.assign(rps=(table["rec"] / table["esc"]).round(2), half=table["run"] / 2)


STOCK = simulate()
RUNS = STOCK["run"].dropna()


def lines(form, rows=RUNS.index):
    """``form`` filled in for each year, as in "{y},{run}". It may span several lines."""
    text = STOCK.loc[rows].reset_index().map(lambda cell: "" if pd.isna(cell) else f"{cell:.12g}")
    return "".join(form.format(**row) + "\n" for row in text.to_dict("records"))


def broods(form):
    return lines(form, STOCK.index)


def by_age(form):
    return lines("\n".join(form.replace("@", str(age)) for age in (4, 5, 6)))


def across(label, column):
    return f"{label}," + ",".join(lines(f"{{{column}}}").split()) + "\n"


WITH_AGES = {
    "report heading on three rows": "Table 7.-Brood table, 1985-2020.\n\n,,Age class,,,,Return\n"
    "Brood,Parent,,,,Total,per\nyear,escapement,1.2,1.3,2.3,return,spawner\n"
    + broods("{y},{esc},{b4},{b5},{b6},{rec},{rps}")
    + "Average,1,2,3,4,5,6\n1985-94,1,2,3,4,5,6\na Preliminary.\n",
    "brood alone above the first column": "Brood,,,,\nYear,Esc.,1.2,1.3,2.3\n"
    + broods("{y},{esc},{b4},{b5},{b6}"),
    "the year last": "Age,Age,Age,Run year\n4,5,6,\n" + lines("{a4},{a5},{a6},{y}"),
    "spacer columns": "BY,,Spawners,,Age 4,Age 5,,Age 6,,Total\n"
    + broods("{y},,{esc},,{b4},{b5},,{b6},,{rec}"),
    "bare year with two signs": "Year,Escapement,4,5,6,Recruits,R/S\n"
    + broods("{y},{esc},{b4},{b5},{b6},{rec},{rps}"),
    "short names": "brd_yr,spwn,rec_age_4,rec_age_5,rec_age_6\n"
    + broods("{y},{esc},{b4},{b5},{b6}"),
    "stray signs": "Brood year*,Escapement¹,#4,Age-5*,6+ a/\n" + broods("{y},{esc},{b4},{b5},{b6}"),
    "footnoted cells": "Return year,Age4,Age5,Age6\n" + lines("{y} a/,{a4}*,{a5},{a6}"),
    "counts beside percentages": ",Age 4,,Age 5,,Age 6,\nRun year,N,%,N,%,N,%\n"
    + lines("{y},{a4},{pc4},{a5},{pc5},{a6},{pc6}"),
    "two blocks under spanning words": ",Number,,,Percent,,\nRun year,4,5,6,4,5,6\n"
    + lines("{y},{a4},{a5},{a6},{pc4},{pc5},{pc6}"),
    "shares first": "Run year,p4,p5,p6,Age4,Age5,Age6\n"
    + lines("{y},{p4},{p5},{p6},{a4},{a5},{a6}"),
    "catch and escapement by age": ",Catch,,,Escapement,,\n"
    "Run year,Age 4,Age 5,Age 6,Age 4,Age 5,Age 6\n" + lines("{y},{h4},{h5},{h6},{h4},{h5},{h6}"),
    "percent signs beside catch and escapement": "Year,Harvest,Escapement,Age 4,Age 5,Age 6\n"
    + lines("{y},{catch},{esc},{pc4}%,{pc5}%,{pc6}%"),
    "shares of a brood": "Brood year,Recruits,% age 4,% age 5,% age 6\n"
    + (STOCK[["b4", "b5", "b6"]].fillna(0).pipe(lambda b: b.div(b.sum(axis=1), axis=0) * 100))
    .assign(total=STOCK[["b4", "b5", "b6"]].sum(axis=1))[["total", "b4", "b5", "b6"]]
    .dropna()
    .to_csv(header=False),
    "two notations": "Return year,1.2,1.3,2.3,Age 4,Age 5,Age 6\n"
    + lines("{y},{a4},{a5},{a6},{a4},{a5},{a6}"),
    "a brood table beside": "Return year,Age4,Age5,Age6,,Brood year,Age4,Age5,Age6\n"
    + lines("{y},{a4},{a5},{a6},,{y},{b4},{b5},{b6}"),
    "the year repeated on the right": "Year,Age4,Age5,Age6,Total,Year\n"
    + lines("{y},{a4},{a5},{a6},{run},{y}"),
    "row numbers from R": "X1,retYr,age4,age5,age6\n" + lines("7,{y},{a4},{a5},{a6}"),
    "long, with shares": "Return year,Total run,Age,Proportion\n" + by_age("{y},{run},@,{p@}"),
    "long, total written once": "Return year,Age,Total,Num\n"
    + lines("{y},4,{run},{a4}\n{y},5,,{a5}\n{y},6,,{a6}"),
    "long, catch and escapement": "Run year,Age,Catch,Escapement\n" + by_age("{y},@,{h@},{h@}"),
    "long, freshwater and ocean ages": "retYr,fwA,oA,ret\n"
    + lines("{y},1,2,{a4}\n{y},1,3,{a5}\n{y},2,3,{a6}"),
    "long by a bare brood year": "Year,Spawners,Age,Recruits\n"
    + broods("{y},{esc},4,{b4}\n{y},{esc},5,{b5}\n{y},{esc},6,{b6}"),
    "a younger age set beside its siblings": "Year (t),Age 4 (t-1),Age 5 (t),Age 6 (t)\n"
    + pd.concat([STOCK["a4"].shift(), STOCK[["a5", "a6"]]], axis=1).loc[1991:].to_csv(header=False)
    + f"2021,{STOCK['a4'][2020]},,\n",
    "ages down, years across": across("Age", "y") + "".join(across(a, f"a{a}") for a in "456"),
    "transposed": across("Run year", "y")
    + across("Escapement", "esc")
    + "".join(across(f"Age {age}", f"a{age}") for age in "456")
    + across("Total run", "run"),
}
WITHOUT_AGES = {
    "species as the header": "Year,Sockeye\n" + lines("{y},{run}"),
    "an unusual name": "Survey year,Escapement,Kenai total run\n" + lines("{y},{esc},{run}"),
    "run names a season": "Year,Run,Total adults\n" + lines("{y},Fall,{run}"),
    "a title with a comma": "Returns by year, total run\nYear,Esc,Total\n"
    + lines("{y},{esc},{run}"),
    "a comma in the title of a tabbed file": "Returns by year, total run\nYear\tTotal\n"
    + lines("{y}\t{run}"),
    "a small table above": "Goal year,Adults wanted\n2021,500\n\nYear,Run\n" + lines("{y},{run}"),
    "facts above": "Stock:,Mill Creek\nSpecies:,Sockeye\nYear,Return\n" + lines("{y},{run}"),
    "several catches and their total": "Year,Sport catch,Net catch,Total catch,Escapement\n"
    + lines("{y},1,2,{catch},{esc}"),
    "a heading continued below": "Year,Spawning,Total,Harvest\n,escapement,run,rate\n"
    + lines("{y},{esc},{run},{rps}"),
    "years at sea": "Year,Total,1-salt,2-salt,3-salt\n" + lines("{y},{run},{a4},{a5},{a6}"),
    "one age beside catch and escapement": "Run year,Catch,Escapement,Age6\n"
    + lines("{y},{catch},{esc},{a6}"),
    "scales read": "Year,Total,Age4,Age5\n" + lines("{y},{run},{pc4},{pc6}"),
    "rows name the quantity": "Year,Parameter,Value\n"
    + lines("{y},Catch,{catch}\n{y},Spawners,{esc}"),
    "years across": across("Stock", "y") + across("Mill Creek", "run"),
    "a run beside its brood year": "Brood year,Escapement,Catch,Total run\n"
    + lines("{y},{esc},{catch},{run}"),
    "years or averages": "Year or Avg.,Total adults\n1986-1990,5\n" + lines("{y},{run}"),
    "seasons": "Run year,Total\n"
    + "".join(f"{y}-{(y + 1) % 100:02},{n}\n" for y, n in RUNS.items()),
    "a run beside recruits": "Year,Escapement,Run,Recruits\n" + lines("{y},{esc},{run},{rec}"),
    "row names without a header": "year run\n" + lines('"7" {y} {run}'),
    "continued to the right": "Year,Run,,Year,Run\n"
    + "".join(f"{y},{n},,{y + 15},{RUNS[y + 15]}\n" for y, n in RUNS.iloc[:15].items()),
}


def totals(result):
    return result.dataset.tables["totals"].set_index("year")["fish"]


@pytest.mark.parametrize("name", WITH_AGES | WITHOUT_AGES)
def test_every_way_of_keeping_a_stock_gives_its_runs(saved, name):
    result = read_stocks(saved((WITH_AGES | WITHOUT_AGES)[name]))
    assert totals(result).to_dict() == pytest.approx(RUNS.to_dict())
    assert (result.counted, result.forecast_year) == ("run", 2021)
    assert ("returns" in result.dataset.tables) == (name in WITH_AGES)
    if name in WITH_AGES:
        five = result.dataset.tables["returns"].query("age == 5").set_index("year")["fish"]
        np.testing.assert_allclose(five[RUNS.index], STOCK["a5"][RUNS.index])
    spawners = result.dataset.tables.get("spawners")
    if spawners is not None and "long, c" not in name:
        assert spawners["fish"].tolist() == STOCK["esc"].dropna().tolist()
    assert not {"biology", "fixed age shares"} & {check.topic for check in result.checks}


@pytest.mark.parametrize("name", WITH_AGES | WITHOUT_AGES)
def test_a_description_given_as_options_reads_the_same(saved, name):
    path = saved((WITH_AGES | WITHOUT_AGES)[name])
    first = read_stocks(path)
    again = read_stocks(path, first.options)
    assert (again.options, again.measures) == (first.options, first.measures)
    assert again.dataset.tables.keys() == first.dataset.tables.keys()
    for kind, table in first.dataset.tables.items():
        pd.testing.assert_frame_equal(again.dataset.tables[kind], table)


TWO_STOCKS = {
    "an unusual stock column": "Site,Year,Return\n" + lines("Mill,{y},{run}\nElk,{y},{esc}"),
    "a line above each block": "Year,Return\nMill\n"
    + lines("{y},{run}")
    + "Elk\n"
    + lines("{y},{esc}"),
    "one table below another": "Mill\nYear,Return\n"
    + lines("{y},{run}")
    + "\nElk\nYear,Return\n"
    + lines("{y},{esc}"),
    "columns for each": ",Mill,,Elk,\nYear,Spawners,Run,Spawners,Run\n"
    + lines("{y},1,{run},1,{esc}"),
    "years across": across("", "y") + across("Mill", "run") + across("Elk", "esc"),
}


@pytest.mark.parametrize("text", TWO_STOCKS.values(), ids=TWO_STOCKS)
def test_stocks_are_told_apart(saved, text):
    sums = read_stocks(saved(text)).dataset.tables["totals"].groupby("stock")["fish"].sum()
    assert sums.to_dict() == {"Mill": RUNS.sum(), "Elk": STOCK["esc"].sum()}


COUNTED = {
    "escapement": [
        "Year,Chinook escapement\n" + lines("{y},{esc}"),
        "Year,Observed escapement\n" + lines("{y},{esc}"),
        "ANALYSIS_YR,Run,MAX_ESTIMATE\n" + lines("{y},Fall,{esc}"),
        "year,S_obs,n_age4_obs,n_age5_obs\n" + lines("{y},{esc},{pc4},{pc5}"),
        "Brood year,Spawners\n" + lines("{y},{esc}"),
        "Year,Escapement,Age4,Age5,Age6\n" + lines("{y},{run},{a4},{a5},{a6}"),
        "Year,Escapement,P4,P5,P6\n" + lines("{y},{esc},{p4},{p5},{p6}"),
        "Weir escapement counts\n\nYear,Total\n" + lines("{y},{esc}"),
    ],
    "catch": ["Year,Harvest\n" + lines("{y},{catch}")],
    "recruits": [
        "Year,Spawners,Recruits\n" + lines("{y},{esc},{rec}"),
        "Brood year,Escapement,Total run,Recruits\n" + lines("{y},{esc},{run},{rec}"),
        "byr,S,R\n" + lines("{y},{esc},{rec}"),
        "Year,Escapement,Return,R/S\n" + lines("{y},{esc},{rec},{rps}"),
    ],
}


@pytest.mark.parametrize(("kind", "text"), [(k, t) for k in COUNTED for t in COUNTED[k]], ids=len)
def test_what_is_not_a_run_is_not_called_one(saved, kind, text):
    assert read_stocks(saved(text)).counted == kind


def test_a_stock_of_numbers_beside_recruits_is_the_spawners(saved):
    found = read_stocks(saved("Brood year,Stock,Recruits\n" + lines("{y},{esc},{rec}"))).dataset
    assert found.tables["spawners"]["fish"].tolist() == STOCK["esc"].dropna().tolist()
    coded = read_stocks(saved("Year,Stock,Run\n" + lines("{y},101,{run}\n{y},102,{esc}")))
    assert coded.dataset.stocks == ("101", "102")


def test_a_complete_brood_table_under_a_bare_year_is_warned_of(saved):
    path = saved("Year,Age4,Age5,Age6\n" + lines("{y},{b4},{b5},{b6}", range(1985, 2015)))
    (warning,) = (str(c) for c in read_stocks(path).checks if c.topic == "biology")
    assert totals(read_stocks(path, typed(warning)))[2010] == RUNS[2010]


def test_a_forecast_among_the_counts_is_warned_of(saved):
    result = read_stocks(saved("Year,Run,Notes\n" + lines("{y},{run},") + "2021,900,Forecast\n"))
    assert "'Forecast' is written in row 32" in " ".join(map(str, result.checks))


def test_a_run_that_lacks_its_catch_is_warned_of(saved):
    text = "Year,Catch,Escapement,Total\n" + lines("{y},{catch},{esc},{run}") + "2021,,70,70\n"
    assert "The catch is empty in row 32" in " ".join(map(str, read_stocks(saved(text)).checks))


def test_lagged_jacks_go_back_to_their_year(saved):
    result = read_stocks(saved("Year,Adults,Jacks (t-1)\n" + lines("{y},{run},{y}")))
    jacks = result.dataset.tables["jacks"]
    assert (jacks["year"] + 1).tolist() == jacks["fish"].tolist()


def test_broods_still_at_sea_have_no_recruits(saved):
    result = read_stocks(saved("BY,S,R\n" + lines("{y},{esc},{run}") + "2021,5,0\n2022,5,0\n"))
    assert (totals(result).tolist(), result.forecast_year) == (RUNS.tolist(), 2021)


@pytest.mark.parametrize("ages", ["1.0,1.1,2.0,2.1", "1,2,1.1,2.1"])
def test_coho_jacks_are_european_ages_too(saved, ages):
    result = read_stocks(saved(f"Run year,{ages}\n" + lines("{y},{h4},{h4},{a5},{a6}")))
    assert totals(result).tolist() == RUNS.tolist()


def test_records_may_have_columns_for_each_stock(saved):
    header = "Year,Mill Creek forecast,Mill Creek actual,Elk forecast,Elk actual\n"
    records = read_records(saved(header + lines("{y},1,2,3,4")))
    pairs = records.drop(columns="year").drop_duplicates().to_numpy().tolist()
    assert pairs == [["Mill Creek", 1, 2], ["Elk", 3, 4]]


def test_pinks_with_zeros_between_their_runs_are_told_how_to_skip_the_empty_year(saved):
    runs = RUNS.where(RUNS.index % 2 == 0, 0)
    result = read_stocks(saved(runs.rename_axis("Year").to_csv()))
    assert (result.forecast_year, totals(result).tolist()) == (2021, runs.tolist())
    assert any("--year 2022" in check.message for check in result.checks)


@pytest.mark.parametrize("catches", ["Sport catch,Net catch", "Subsistence,Commercial"])
def test_several_catches_are_not_added_unasked_but_the_offered_sum_works(saved, catches):
    path = saved(f"Year,{catches},Escapement\n" + lines("{y},0,{catch},{esc}"))
    (warning,) = (str(c) for c in read_stocks(path).checks if c.topic == "escapement only")
    assert totals(read_stocks(path, typed(warning))).tolist() == RUNS.tolist()


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Mill Creek pink salmon\n\nBY,S,R\n" + lines("{y},{esc},{run}"), {}),
        ("Stock,BY,S,R\n" + lines("Mill-Pink,{y},{esc},{run}"), {}),
        ("BY,S,R\n" + lines("{y},{esc},{run}", RUNS.index[::2]), {}),
        ("Stock,BY,S,R\n" + lines("Pink Creek,{y},{esc},{run}"), {"return_age": 3}),
    ],
    ids=["title", "name", "alternate years", "option"],
)
def test_recruits_of_one_age_become_runs(saved, text, options):
    found = totals(read_stocks(saved(text), ReadOptions(**options)))
    assert found[1991 + options.get("return_age", 2)] == RUNS[1991]
    if options:
        assert read_stocks(saved(text)).counted == "recruits"


def test_even_year_pinks_skip_a_year_unless_another_stock_is_due(saved):
    pinks = "Stock,Year,Run\n" + lines("Pink,{y},{run}", RUNS.index[1::2])
    assert read_stocks(saved(pinks)).forecast_year == 2022
    both = read_stocks(saved(pinks + lines("Chum,{y},{run}")))
    assert (both.forecast_year, both.forecast_years) == (2021, {"Pink": 2022, "Chum": 2021})


def test_spawners_above_the_run_are_a_warning_where_no_other_reading_helps(saved):
    result = read_stocks(saved("Return year,Spawners,Run\n" + lines("{y},{run},{esc}")))
    assert "more spawners than returning fish in 1991-2020" in str(result.checks[-1])


def test_kinds_of_row_that_are_both_kept_are_added_with_their_spawners(saved):
    text = "Stock,Year,Origin,Run,Spawners\n" + lines("Mill,{y},H,{half},1\n,,W,{half},2")
    text = re.sub(r"(?m)^Mill(?!,1991)", "", text)
    wild = read_stocks(saved(text), ReadOptions(where={"origin": "w"}))
    assert (wild.dataset.stocks, totals(wild).tolist()) == (("Mill",), (RUNS / 2).tolist())
    text = "Year,Origin,Run,Spawners\n" + lines("{y},H,{half},1\n{y},W,{half},2\n{y},X,5,5")
    both = read_stocks(saved(text), ReadOptions(where={"Origin": ["H", "W"]}))
    assert totals(both).tolist() == RUNS.tolist()
    assert set(both.dataset.tables["spawners"]["fish"]) == {3}


def typed(message):
    """The first options that a message offers, as a user would copy them."""
    offered = re.search(r'(?:--[a-z-]+ (?:"[^"]+"|[\w=+-]+) ?)+', message)[0]
    words, options = shlex.split(offered), ReadOptions()
    for flag, value in zip(words[::2], words[1::2], strict=True):
        options = options.with_fix(Fix(flag[2:], value))
    return options


REFUSED = {
    "the last years lack their older ages": "Year,Age4,Age5,Age6\n" + broods("{y},{b4},{b5},{b6}"),
    "a column holds recruits": "Year,Spawners,Recruits\n" + lines("{y},{esc},{run}"),
    "could be a brood year or a return year": "BY,RY,Age4,Age5\n" + lines("{y},{y},{a4},{a5}"),
    "no column for 'year'": "When,Run\n" + lines("{y},{run}"),
    "no column for 'fish'": "Year,PostSI,ExploitR\n" + lines("{y},{run},{p4}"),
    "could be in any of": "Year,Wild return,Hatchery return\n" + lines("{y},{half},{half}"),
    "have the same name": "Year,Esc,Esc,Run\n" + lines("{y},{esc},{half},{run}"),
    "(?s)any of .* 'Chilko'.*stock-columns": "Year,Late Run,Adams,Chilko\n"
    + lines("{y},{a4},{a5},{a6}"),
    "2 sets of ages": ",Wild,,Hatchery,\nRun year,Age 4,Age 5,Age 4,Age 5\n"
    + lines("{y},{a4},{a5},{h4},{h5}"),
    "the same at every age": "Run year,Age,Total,Aged\n" + by_age("{y},@,{run},{a@}"),
    "differ in 'Species' .* and 'Type'": "Year,Species,Type,Run\n"
    + lines("{y},Coho,Wild,{run}\n{y},Chum,Wild,{esc}\n{y},Chum,Hatchery,{half}"),
    "differ in 'Trib'": "Trib,Year,Run\n" + lines("Elk,{y},{run}\nMill Creek,{y},{esc}"),
    "more than one way": "Run year,21,22,32\n" + lines("{y},{a4},{a5},{a6}"),
    "could be 1234 or 1.234": "Year;Run\n2000;1,234\n2001;2,345\n",
    "not in the encoding": ("Stock,Year,Run\n" + "Амур" + ",2000,5\n").encode("cp1251"),
}


@pytest.mark.parametrize(("cause", "text"), REFUSED.items(), ids=range(len(REFUSED)))
def test_the_option_that_a_refusal_offers_works(saved, cause, text):
    path = saved(text)
    with pytest.raises(TableError, match=cause) as refusal:
        read_stocks(path)
    assert len(totals(read_stocks(path, typed(str(refusal.value)))))
    assert refusal.value.fixes
    later = []
    for fix in refusal.value.fixes:
        try:
            read_stocks(path, ReadOptions().with_fix(fix))
        except TableError as next_refusal:
            later.append(next_refusal)
    assert all(error.fixes and not re.search(cause, str(error)) for error in later)


def test_a_refusal_carries_its_row_and_column(saved):
    with pytest.raises(TableError) as refusal:
        read_stocks(saved("Title\nYear,Run\n2000,5\n2001,x\n"))
    assert (refusal.value.row, refusal.value.column, refusal.value.fixes) == (
        4,
        "Run",
        (Fix("missing", "x"),),
    )


@settings(max_examples=12)
@given(st.sampled_from([1000, 0.001]), st.sampled_from("ab"), st.integers(0, 1000))
def test_no_reading_depends_on_the_unit(factor, rows, seed):
    rng = np.random.default_rng(seed)
    table = STOCK[["esc", "rec" if rows == "b" else "run", *(f"{rows}{age}" for age in "456")]]
    table = table.set_axis(["Spawners", "Total", "Age4", "Age5", "Age6"], axis=1)
    # Specks from a run reconstruction, some to be kept and some to be read as 0.
    table = table.assign(Age3=10 ** rng.uniform(-10, 1, len(table))).rename_axis("Year")
    table["Total"] += rng.choice([0, 1, 900], len(table))
    fish, scaled = read_stocks(table), read_stocks(table * factor)
    found = [
        [(c.topic, c.years, c.is_warning) for c in file.checks if c.topic != "unit"]
        for file in (fish, scaled)
    ]
    assert (scaled.layout, found[1]) == (fish.layout, found[0])
    for kind, frame in fish.dataset.tables.items():
        expected = frame.assign(fish=frame["fish"] * factor)
        pd.testing.assert_frame_equal(scaled.dataset.tables[kind], expected, atol=0)


RECORDS = {
    "short names": "yr,fc,tot\n" + lines("{y},{esc},{run}"),
    "long names": "Return Year,Preseason Forecast Run,Post-season Run,Pre/Post,Forecast error\n"
    + lines("{y},{esc},{run},1,2"),
    "two rows": ",Preseason,Postseason\nYear,forecast,estimate\n" + lines("{y},{esc},{run}"),
    "a year with no forecast": "Year,Forecast,Actual\n1990,No forecast,5\n"
    + lines("{y},{esc},{run}"),
    "a year once for its rows": "Year,Kind,Fish\n"
    + lines("{y},Forecast,{esc}\n,Actual,{run}").replace("Actual", "ACTUAL", 1),
    "rows": "Year,Series,Run\n" + lines("{y},Observed,{run}\n{y},Forecast,{esc}"),
    "years across": across("Year", "y") + across("Forecast", "esc") + across("Actual", "run"),
}


@pytest.mark.parametrize("text", RECORDS.values(), ids=RECORDS)
def test_every_way_of_keeping_forecasts_gives_the_same_records(saved, text):
    expected = [["river", year, STOCK["esc"][year], run] for year, run in RUNS.items()]
    assert read_records(saved(text)).to_numpy().tolist() == expected
