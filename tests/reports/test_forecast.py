"""Every number on the page and in the workbook, against the result that it shows."""

import hashlib

import numpy as np
import openpyxl
import pandas as pd
import pytest
from fixtures.pages import cells, numbers, shown, written
from matplotlib.figure import Figure

import salmonfc
from salmonfc.datasets.example_files import EXAMPLE_FILES
from salmonfc.forecasting.past_risk import past_risk
from salmonfc.forecasting.summary import summarise
from salmonfc.plots import forecasts as plots

STOCKS = ["石狩川 $x^$", "=1+1", "<b>Third</b>"]


@pytest.fixture(scope="module")
def several(tmp_path_factory):
    rng = np.random.default_rng(1)
    runs = pd.DataFrame({"stock": np.repeat(STOCKS, 20), "year": [*range(2004, 2024)] * 3})
    runs["total"] = (rng.lognormal(8, 0.4, 60) * np.repeat([1, 7, 40], 20)).round()
    path = tmp_path_factory.mktemp("several") / "runs.csv"
    runs.to_csv(path, index=False)
    goals = {STOCKS[0]: 1700, STOCKS[1]: 25_000, STOCKS[2]: 80_000, "Bay": 100_000}
    return salmonfc.forecast(path, 2023, p_star=0.3, goal=goals, catch_bias=0.15, total="Bay")


@pytest.fixture(scope="module")
def by_age(tmp_path_factory):
    path = tmp_path_factory.mktemp("by_age") / "brood_table.csv"
    path.write_text(EXAMPLE_FILES["brood_table.csv"].text(), encoding="utf-8")
    return salmonfc.forecast(path, goal=15_000, p_star=0.3)


def page_of(result, folder):
    return written(lambda path: salmonfc.write_report(result, path), folder / "report.html")


@pytest.fixture(scope="module")
def page(several, tmp_path_factory):
    return page_of(several, tmp_path_factory.mktemp("page"))


def recent(result, stock):
    """Last year's run and the ten-year mean, from the file itself."""
    runs = pd.read_csv(result.source).pivot(index="year", columns="stock", values="total")
    runs = runs.assign(Bay=runs.sum(axis=1)).loc[2013:2022, stock]
    return runs[2022], runs.mean()


def test_the_table_of_stocks(several, page):
    rows = page.select_one("table").select("tbody tr")
    assert [row.th.text for row in rows] == several.ensemble["stock"].tolist()
    ranks = several.ranking.query("model == 'ensemble'").set_index("stock")
    for row, s in zip(rows, several.ensemble.itertuples(), strict=True):
        assert cells(row) == [
            *shown(s.median, s.q10, s.q90, s.buffered, s.observed),
            *([round(ranks.loc[s.stock, "factor"], 2)] if s.stock in ranks.index else []),
            *several.coverage.loc[s.stock, ["held", "n"]],
        ]


def test_the_table_of_advice(several, page):
    rows = page.select("table")[1].select("tbody tr")
    for row, s in zip(rows, several.ensemble.itertuples(), strict=True):
        catches = shown(s.rate * 1.15 * s.q10, s.rate * 1.15 * s.q90) if s.rate else []
        short, half = (max(1, round(100 * chance)) for chance in (s.p_short, s.p_half))
        expected = [s.goal, short, round(100 * s.rate), *catches, *shown(s.catch), half]
        assert cells(row) == pytest.approx(expected, rel=0.01)


def test_each_stocks_headline_and_advice(several, page):
    for section, s in zip(page.select(".stock"), several.ensemble.itertuples(), strict=True):
        goal, short = several.advice.goals[s.stock], max(1, round(100 * s.p_short))
        last, mean = (
            [*shown(run), round(100 * abs(s.median / run - 1))] for run in recent(several, s.stock)
        )
        headline = numbers(section.select_one(".headline dl"))
        expected = [
            *shown(s.median), 80, *shown(s.q10, s.q90), *several.coverage.loc[s.stock],
            *shown(s.buffered), 30, *shown(s.observed), *last, 10, *mean,
            goal, short, round(100 * s.rate),
        ]  # fmt: skip
        assert headline[: len(expected)] == expected
        ending = [*shown(s.catch), 30, max(1, round(100 * s.p_half))] if s.catch else [0, 30]
        assert headline[-len(ending) :] == ending
        assert numbers(section.select(".headline p")[-1]) == shown(s.q25, s.q75, s.mean)
        assert numbers(section.select_one(".advice"))[:2] == [goal, short]
        assert "It leaves out deaths after the fishery" in section.select_one(".plans").text
        replay = several.advice.replay_plans(s.stock).groupby("rule")
        rows = section.select(".plans table")[-1].select("tbody tr")
        assert len(rows) == 4
        for row in rows:
            years = replay.get_group(row.th.text)
            missed, closed = (years["escapement"] < goal - 1e-6).sum(), (years["plan"] == 0).sum()
            deep, lowest = (years["escapement"] < goal / 2).sum(), years["escapement"].min()
            catch = shown(years["catch"].mean())
            assert cells(row) == [*catch, closed, missed, len(years), deep, *shown(lowest)]


def test_the_memo_leads_with_the_total(several, page):
    s = several.ensemble.set_index("stock").loc["Bay"]
    held = several.coverage.loc["Bay", ["held", "n"]]
    expected = [2023, *shown(s["median"]), 80, *shown(s["q10"], s["q90"]), *held, 2022]
    assert numbers(page.select_one(".memo"))[:8] == expected
    (short,) = several.ensemble.query("p_short > 0.5")["stock"]
    ending = f"the escapement goal of {short} is likelier to be missed than met."
    assert page.select_one(".memo").text.strip().endswith(ending)


def test_the_ages_record_and_ranking(by_age, tmp_path):
    page = page_of(by_age, tmp_path)
    ages, _, _, steps, ranking = (table.select("tbody tr") for table in page.select("table"))
    for row, age in zip(ages, by_age.ages.itertuples(), strict=True):
        assert numbers(row) == [age.age, *shown(age.median, age.q10, age.q90)]
    assert [cells(row)[0] for row in steps] == shown(*by_age.steps["median"])
    medians, weights = (by_age.forecasts.set_index("model")[name] for name in ("median", "weight"))
    for row, m in zip(ranking, by_age.ranking.itertuples(), strict=True):
        assert row.th.text.casefold() == m.model.casefold()
        weight = [] if m.model == "ensemble" else [round(100 * weights[m.model])]
        assert cells(row) == [
            m.rank, *weight, *shown(medians[m.model]), round(m.factor, 2), round(m.mape),
            *shown(m.mae, m.rmse), round(m.bias, 2),
        ]  # fmt: skip
    own = by_age.ranking.set_index("model").loc["ensemble"]
    record = numbers(page.find("h3", string="Track record").find_next("p"))
    assert record == [own["n"], round(own["factor"], 2), 80, *by_age.coverage.iloc[0]]
    assert "Simulated" in page.select_one(".notice").text
    assert "zero bias and spread" in page.select_one(".advice").text


def test_the_figure_draws_the_results_interval(by_age):
    ax = plots.plot_track_record(by_age.track_record, by_age.forecasts, Figure().subplots())
    s = by_age.ensemble.iloc[0]
    bar = ax.collections[-1].get_segments()[0].tolist()
    assert bar == [[s["year"], s["q10"]], [s["year"], s["q90"]]]


def test_the_page_says_how_often_this_method_has_been_too_high(by_age, page, tmp_path):
    assert past_risk(0.3, chinook=False) in page.select_one("#coastwide").text
    plain = page_of(salmonfc.forecast(by_age.source, calibrate=False), tmp_path)
    assert past_risk(0.5, calibrated=False, chinook=False) in plain.select_one("#coastwide").text
    kings = pd.DataFrame(
        {"stock": "Kenai kings", "year": range(2015, 2025), "fish": range(90, 100)}
    )
    assert "for Chinook" in summarise(salmonfc.forecast(kings)).coastwide
    assert ("Calibration." in page.text, "Calibration." in plain.text) == (True, False)


def test_the_page_records_how_it_was_made(several, page):
    footer = page.footer.get_text(" ")
    assert hashlib.sha256(several.source.read_bytes()).hexdigest() in footer
    assert all(words in footer for words in ("salmonfc 0.", "p_star = 0.3", "catch_bias = 0.15"))
    assert "Simulated" not in page.text


def test_the_workbook_holds_every_digit_and_no_formula(several, tmp_path):
    salmonfc.write_workbook(several, tmp_path / "out.xlsx")
    sheets = pd.read_excel(tmp_path / "out.xlsx", sheet_name=None, engine="openpyxl")
    columns = ["stock", "year", "median", "q10", "q90", "buffered", "p_short", "catch"]
    same = {"check_dtype": False, "rtol": 1e-14}
    pd.testing.assert_frame_equal(sheets["Answer"][columns], several.ensemble[columns], **same)
    keys = ["stock", "year", "model", "median", "observed"]
    pd.testing.assert_frame_equal(sheets["Track record"][keys], several.track_record[keys], **same)
    models = sheets["Models"].set_index(["stock", "model"])
    for row in several.ranking.itertuples():
        assert models.loc[(row.stock, row.model), "mape"] == pytest.approx(row.mape)
    data = sheets["Data"].query("table == 'totals'").set_index(["stock", "year"])["value"]
    assert data.to_dict() == pd.read_csv(several.source, index_col=[0, 1])["total"].to_dict()
    assert {check.message for check in several.checks} <= set(sheets["Checks"]["message"])
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}


@pytest.mark.parametrize(("flag", "name"), [("--report", "a.html"), ("--xlsx", "a.xlsx")])
def test_an_unwritable_output_is_found_before_the_file_is_read(cli, tmp_path, flag, name):
    (tmp_path / "bad.csv").write_text("not a table")
    done = cli("forecast", tmp_path / "bad.csv", flag, tmp_path / "bad.csv" / name)
    assert (done.returncode, "Cannot write" in done.stderr) == (2, True)


def test_a_workbook_never_replaces_its_input(cli, workbook):
    path = workbook(Runs=[["year", "total"], [2020, 5], [2021, 6]])
    before = path.read_bytes()
    assert "is the input file" in cli("forecast", path, "--xlsx", path).stderr
    with pytest.raises(salmonfc.InputError, match="is the input file"):
        salmonfc.write_workbook(salmonfc.forecast(path), path)
    assert path.read_bytes() == before
