"""Tables of abundance: layouts, ages, totals, optional columns and data checks."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from salmonfc.datasets.registry import data_files, fetch
from salmonfc.errors import InputError
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.stocks import read_stocks

BROOD = """Stock,BroodYear,Age3,Age4,Age5
A,2000,10,100,50
A,2001,20,200,60
A,2002,30,300,70
A,2003,40,400,
A,2004,45,,
"""
RETURN = """Stock,ReturnYear,Age3,Age4,Age5
A,2003,10,NA,NA
A,2004,20,100,NA
A,2005,30,200,50
A,2006,40,300,60
A,2007,45,400,70
"""
RETURNS = [
    *([2003, 3, 10], [2004, 3, 20], [2004, 4, 100], [2005, 3, 30], [2005, 4, 200], [2005, 5, 50]),
    *([2006, 3, 40], [2006, 4, 300], [2006, 5, 60], [2007, 3, 45], [2007, 4, 400], [2007, 5, 70]),
]
TOTALS = [[2005, 280], [2006, 400], [2007, 515]]
LONG = "Stock,Run_Year,Brood_Year,Age,Fish\n" + "".join(
    f"A,{year},{year - age},{age},{fish}\n" for year, age, fish in RETURNS
)
FORECASTR = (
    "Stock_Name,Stock_Abundance,Forecasting_Year,Run_Year,Brood_Year,Age_Class,"
    "Average_Escapement,Average_Terminal_Run,Cov_SST,Pred_Smolts\n"
    "A,Terminal Run,2008,2008,2004,4,NA,NA,-0.5,900\n"
    ",,NA,2008,2005,3,NA,77,0.5,800\n"
    "NA,NA,NA,2007,NA,Total,1,999,NA,NA\n"
) + "".join(f",,,{year},{year - age},{age},1,{fish},{age},{year}\n" for year, age, fish in RETURNS)


@pytest.fixture
def read(saved):
    return lambda text, **options: read_stocks(saved(text), ReadOptions(**options))


def rows(result, kind):
    return result.dataset.tables[kind].drop(columns="stock").to_numpy().tolist()


def said(result, topic):
    return " ".join(str(check) for check in result.checks if check.topic == topic)


def without(column, text):
    lines = [line.split(",") for line in text.splitlines()]
    at = lines[0].index(column)
    return "\n".join(",".join(line[:at] + line[at + 1 :]) for line in lines)


LAYOUTS = {
    "brood": (BROOD, "a wide brood table with total ages (1 stock)"),
    "brood, unreturned as 0": (BROOD.replace(",,", ",0,").replace(",\n", ",0\n"), "brood"),
    "return": (RETURN, "a wide return table"),
    "return, unobserved as 0": (RETURN.replace("NA", "0") + "A,2008,0,1e-10,0\n", "return"),
    "long": (LONG, "a long table"),
    "long by run year": (without("Brood_Year", LONG), "long"),
    "long by brood year": (without("Run_Year", LONG), "long"),
    "long without an age column": (without("Age", LONG), "long"),
    "ForecastR": (FORECASTR, "a ForecastR file"),
}


@pytest.mark.parametrize(("text", "words"), LAYOUTS.values(), ids=LAYOUTS)
def test_every_layout_gives_the_same_returns_and_only_whole_totals(read, text, words):
    result = read(text)
    assert words in result.layout
    assert (result.dataset.stocks, result.forecast_year) == (("A",), 2008)
    assert rows(result, "returns") == RETURNS
    assert rows(result, "totals") == TOTALS
    assert "A: Some main ages are not observed in 2003-2004" in said(result, "unreturned ages")


@settings(max_examples=10)
@given(st.lists(st.lists(st.integers(500, 999), min_size=3, max_size=3), min_size=3, max_size=8))
def test_totals_are_the_full_diagonals_of_a_brood_table(fish):
    table = pd.DataFrame(fish, columns=[3, 4, 5]).assign(brood_year=2000 + np.arange(len(fish)))
    diagonals = [np.trace(np.fliplr(fish), -first) for first in range(len(fish) - 2)]
    assert rows(read_stocks(table[::-1]), "totals") == [*map(list, enumerate(diagonals, 2005))]


@pytest.mark.parametrize(
    ("labels", "options"),
    [
        ("AgeClass_1.2,AgeClass_1.3,AgeClass_2.2", {}),
        ("R1.2,R1.3,R2.2", {}),
        ("12,13,22", {}),
        ("age_1_2,age_1_3,age_2_2", {}),
        ("1.2E+00,1.30,2.2", {}),
        ("42,52,53", {}),
        ("Age 4_2,Age 5_2,Age 5_3", {}),
        ("4₂,5₂,5sub3", {}),
        ("4.2,5.2,5.3", {"ages": "gilbert-rich"}),
    ],
)
def test_age_notations(read, labels, options):
    wide = f"ReturnYear,{labels}\n2000,1,2,3\n"
    long = "ReturnYear,Age,Fish\n" + "".join(
        f"2000,{label},{fish}\n" for fish, label in enumerate(labels.split(","), 1)
    )
    for text in (wide, long):
        assert rows(read(text, **options), "returns") == [
            [2000, 4, 1, 1],
            [2000, 5, 1, 2],
            [2000, 5, 2, 3],
        ]


def test_our_own_tidy_tables_read_back(read):
    returns = read("ReturnYear,1.2,1.3,2.2\n2000,1,2,3\n").dataset.tables["returns"]
    pd.testing.assert_frame_equal(read_stocks(returns).dataset.tables["returns"], returns)


REFUSED = {
    "row 3, column 'Age4': '-200' is negative": BROOD.replace(",200,", ",-200,"),
    "row 3, column 'Age4': '1e30' is too large": BROOD.replace(",200,", ",1e30,"),
    r"row 7: this is a duplicate of row 3 \(stock A, year 2001\)": BROOD + "A,2001,1,1,1",
    r"row 14: this is a duplicate of row 2 \(stock A, year 2003, age 3\)": LONG + "A,2003,2000,3,1",
    "row 14, column 'Run_Year': .* return in 2008, not 2009": LONG + "A,2009,2004,4,1",
    "row 14, column 'Age': '44' is not an age in total": LONG + "A,2008,2004,44,1",
    "row 14, column 'Age': 'jack' is not an age": LONG + "A,2008,2004,jack,1",
    "row 14, column 'Run_Year': an empty cell": LONG + "A,,,4,1",
    "'999999999' is not a year": BROOD + "A,999999999,1,1,1",
    "column 'age 4': this is a duplicate of column 4": BROOD.replace("Age5", "age 4"),
    "column '1.3': this is not an age in total": BROOD.replace("Age5", "1.3"),
    "21, 22 and 32 can be read in more than one way": BROOD.replace("Age3,Age4,Age5", "21,22,32"),
    "03, 04 and 05 can be read in more than one way": BROOD.replace("Age", "Age0"),
    "as in a brood table.*--layout": BROOD.replace("BroodYear", "Year"),
    "could be a brood year or a return year": "Year,Recruits,Age4,Age5\n2000,3,1,2",
    "no column for 'year'": BROOD.replace("BroodYear", "When"),
    "any of columns .*--column": "Year,Run,Return\n2000,1,2",
    "--layout stock-columns": "Year,Elk,Mill\n2000,1,2",
    "--column stock=Trib": "Trib,Year,Run\nElk,2000,1\nMill,2000,2",
    "no year has a total": "Year,Run\n2000,NA",
    "no year has a total, or": "ReturnYear,Age3,Age4\n2000,0,0",
    "shares and not fish": "ReturnYear,Age3,Age4\n2000,.2,.8\n2001,.3,.7\n2002,.5,.5",
    "no column 'Average_Run'": FORECASTR.replace("A,Terminal Run", "A,Run"),
    "row 3, column 'Forecasting_Year'": FORECASTR.replace(",,NA,2008", ",,2009,2008"),
}


@pytest.mark.parametrize(("message", "text"), REFUSED.items(), ids=range(len(REFUSED)))
def test_faulty_and_ambiguous_tables_are_refused(read, message, text):
    with pytest.raises(InputError, match=f"(?s)river.csv.*{message}"):
        read(text)


def test_options_settle_ambiguous_layouts(read):
    assert rows(read(BROOD.replace("BroodYear", "Year"), layout="brood"), "totals") == TOTALS
    assert "taken to be the return year" in said(read(RETURN.replace("Return", "")), "assumption")
    assert rows(read("Year,Run,Return\n2000,1,2", columns={"fish": "Return"}), "totals") == [
        [2000, 2]
    ]
    totals = read("Year,Mill,Elk\n2000,1,2", layout="stock-columns").dataset.tables["totals"]
    assert totals.to_numpy().tolist() == [["Mill", 2000, 1], ["Elk", 2000, 2]]


def test_a_year_may_head_its_ages_and_a_total_row_may_follow_them(read):
    result = read("Run year,Age,Fish\n2000,3,1\n,4,2\n,Total,9\n2001,3,3\n,4,4\n,Total,7\n")
    assert rows(result, "totals") == [[2000, 9], [2001, 7]]
    assert "not the sum of the ages in 2000." in said(result, "totals")


def test_a_stated_total_does_not_make_a_partial_year_whole(read):
    result = read(
        "ReturnYear,Age3,Age4,Total\n2000,5,,5\n2001,5,9,0\n2002,,,30\n2003,5,9,14\n2004,,,0"
    )
    assert rows(result, "totals") == [[2001, 14], [2002, 30], [2003, 14]]


def test_a_missing_minor_age_is_reported_and_an_absent_one_is_dropped(read):
    result = read("ReturnYear,Age3,Age4,Age7\n2000,2,98,1e-10\n2001,,90,0\n")
    assert rows(result, "totals") == [[2000, 100], [2001, 90]]
    assert set(result.dataset.tables["returns"]["age"]) == {3, 4}
    assert "total for 2001 lacks minor ages" in said(result, "unreturned ages")


def test_age_compositions_are_multiplied_by_the_total(read):
    result = read("ReturnYear,Total,Age3,Age4\n2000,500,20,80\n2001,200,50,50\n2002,900,0,100")
    assert [fish for *_, fish in rows(result, "returns")] == [100, 400, 100, 100, 0, 900]


def test_checks_on_totals(read):
    result = read("Stock,Year,Run,Notes\nB,2000,5,\nB,2003,0,\nB,2004,7,\nA,2001,1,\nC,2004,,x")
    assert (result.dataset.stocks, result.forecast_year) == (("B", "A"), 2005)
    assert "B: The total is 0 in 2003" in said(result, "zeros")
    assert said(result, "gaps") == "B: There is no total for 2001-2002."
    assert "B: There are only 3 years" in said(result, "short series")
    assert result.forecast_years == {"B": 2005, "A": 2002}
    assert "'Notes'. C: It was left out" in said(result, "ignored")


def test_forecastr_predictors_are_known_in_the_forecast_year_but_abundance_is_not(read):
    result = read(FORECASTR)
    history = result.dataset.known_before(2008)["A"]
    assert history["lagged_covariates"].at([2007, 2008], ("SST", 4)).tolist() == [4, -0.5]
    assert history["predictors"].at([2008], ("Smolts", 3)).tolist() == [800]
    assert result.dataset.known_before(2007)["A"]["predictors"].years[-1] == 2007
    assert result.abundance == "Terminal Run"
    assert "Abundance in 2008 was ignored" in said(result, "ignored")


def test_optional_columns_by_calendar_year_are_known_only_afterwards(read):
    text = "Year,Return,Escapement,Smolts,Jacks,SST\n2000,9,5,70,2,-1\n2001,8,4,60,3,1\n"
    result = read(text, covariates=["sst"])
    known = result.dataset.known_before(2001)["river"].tables
    assert {kind: table.values.tolist() for kind, table in known.items()} == {
        "totals": [[9]],
        "spawners": [[5]],
        "smolts": [[70]],
        "jacks": [[2]],
        "covariates": [[-1]],
    }
    assert set(read("Year,Escapement\n2000,5").dataset.tables) == {"totals"}


@pytest.mark.parametrize(
    "text",
    [
        "BroodYear,Spawners,Smolts,SST,Age3,Age4\n2000,5,70,-1,1,2\n2001,6,80,1,3,\n",
        "BroodYear,Spawners,Smolts,SST,Age,Fish\n"
        "2000,5,70,-1,3,1\n2000,5,70,-1,4,2\n2001,6,80,1,3,3\n2001,6,80,1,4,\n",
    ],
)
def test_optional_columns_by_brood_follow_their_fish(read, text):
    history = read(text, covariates=["SST"]).dataset.known_before(2005)["river"]
    assert history["spawners"].at([2000, 2001]).tolist() == [5, 6]
    assert history["predictors"].at([2004, 2005], ("Smolts", 4)).tolist() == [70, 80]
    assert history["lagged_covariates"].at([2003, 2004], ("SST", 3)).tolist() == [-1, 1]


def public_file(ending):
    return fetch(next(key for key in data_files() if key.endswith(ending)))


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("ending", "stock", "year", "column"),
    [
        ("WithAge_exclTotal.csv", "Atnarko", 2018, "Average_Escapement"),
        ("covariates_Orig.csv", "Nehalem", 2016, "Average_Terminal_Run"),
        ("WithoutAge.csv", "GSQ", 2017, "Average_Escapement"),
    ],
)
def test_forecastr_samples_read_unchanged(ending, stock, year, column):
    result = read_stocks(public_file(ending))
    assert (result.dataset.stocks, result.forecast_year) == ((stock,), year)
    counts = result.dataset.tables.get("returns", result.dataset.tables["totals"])
    expected = pd.read_csv(public_file(ending)).groupby("Run_Year")[column].sum().loc[: year - 1]
    np.testing.assert_allclose(counts.groupby("year")["fish"].sum(), expected)


@pytest.mark.real_data
def test_the_prize_brood_table_adds_up_to_the_totals_that_its_return_table_states():
    by_return, by_brood = (
        read_stocks(public_file(f"{kind}_Bristol_Columbia_Fraser.csv"))
        for kind in ("Return", "Brood")
    )
    assert (len(by_return.dataset.stocks), by_return.forecast_year) == (14, 2025)
    both = by_brood.dataset.tables["totals"].merge(
        by_return.dataset.tables["totals"], on=["stock", "year"]
    )
    differing = both[~np.isclose(both["fish_x"], both["fish_y"], rtol=0.01)]
    assert len(both) > 880
    assert differing[["stock", "year"]].to_numpy().tolist() == [["Bonneville Lock & Dam", 2003]]
