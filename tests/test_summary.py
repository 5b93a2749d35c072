"""A warning stands beside its stock's number in the terminal, report, memo, workbook and app."""

import re
import sys
from io import StringIO

import docx
import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from fixtures.desk import Bench

import salmonfc
from salmonfc.app.answering import advised, fit
from salmonfc.app.task import Task
from salmonfc.datasets.practice.daily import simulate_counts
from salmonfc.reports.write import summary_of

DOUBTED, SOUND = "Alder", "Birch"


def annual():
    runs = pd.DataFrame(
        {"stock": np.repeat([DOUBTED, SOUND], 16), "year": [*range(2008, 2024)] * 2}
    )
    runs["total"] = np.random.default_rng(1).lognormal(8, 0.4, 32).round()
    return runs.drop(index=12)


def daily():
    counts = simulate_counts([DOUBTED, SOUND], range(2009, 2021)).query("date <= '2020-07-12'")
    return counts[(counts["stock"] == SOUND) | ~counts["date"].between("2020-07-05", "2020-07-07")]


def records():
    rows = annual().rename(columns={"total": "observed"}).assign(forecast=3000)
    rows.loc[rows["year"] == 2023, "observed"] = np.nan
    return rows[(rows["stock"] == SOUND) | (rows["year"] > 2018)]


JOBS = {
    "forecast": (annual, "There is no total for 2020."),
    "inseason": (daily, "There is a gap in the counts: 5 July to 7 July."),
    "buffer": (records, "rests on only 3 earlier years."),
}


@pytest.fixture(scope="module", params=JOBS)
def case(request, tmp_path_factory):
    """A job, its file, its result and the doubt about one of its two stocks."""
    job, (table, doubt) = request.param, JOBS[request.param]
    file = tmp_path_factory.mktemp(job) / "river.csv"
    table().to_csv(file, index=False)
    task = Task(job, (file,), advice={"p_star": 0.3})
    return job, file, advised(fit(task), task).result, doubt


def on_screen(cli, monkeypatch, *arguments):
    """Both streams, in the order in which a terminal shows them."""
    with monkeypatch.context() as patch:
        screen = StringIO()
        patch.setattr(sys, "stdout", screen)
        patch.setattr(sys, "stderr", screen)
        assert cli(*arguments).returncode == 0
    return screen.getvalue()


@pytest.mark.parametrize("flags", [[], ["--csv"]])
def test_in_the_terminal(case, cli, monkeypatch, flags):
    job, file, _, doubt = case
    lines = on_screen(cli, monkeypatch, job, file, "--p-star", 0.3, *flags).splitlines()
    (at,) = (number for number, line in enumerate(lines) if doubt in line)
    assert lines[at].startswith(f"Warning: {DOUBTED}")
    # Just above it is the stock's paragraph, or the last row of the table.
    assert "final run is forecast" in lines[at - 1] or lines[at - 1].strip().startswith(SOUND)


def test_in_the_report(case, tmp_path):
    _, _, result, doubt = case
    salmonfc.write_report(result, tmp_path / "page.html")
    page = BeautifulSoup((tmp_path / "page.html").read_text(encoding="utf-8"), "html.parser")
    summary = summary_of(result)
    for stock, box in zip(summary.stocks, page.select(".headline"), strict=True):
        assert [b.text for b in box.select("dd b")] == [
            n.value for n in summary.stocks[stock].numbers
        ]
        assert (doubt in box.text) == (stock == DOUBTED)
    assert f"doubts about {DOUBTED}." in page.select_one(".memo + .warning").text


def test_in_the_workbook(case, tmp_path):
    _, _, result, doubt = case
    salmonfc.write_workbook(result, tmp_path / "book.xlsx")
    sheets = pd.read_excel(tmp_path / "book.xlsx", sheet_name=None, engine="calamine")
    warnings = sheets["Answer"].set_index("stock")["warning"]
    assert doubt.rstrip(".") in warnings[DOUBTED]
    assert pd.isna(warnings[SOUND])
    assert sheets["About"]["item"].tolist()[:2] == ["Summary", "Warning"]
    assert sheets["About"].at[0, "value"] == summary_of(result).memo


@pytest.mark.parametrize("stock", [DOUBTED, SOUND])
def test_in_the_app(case, stock, tmp_path):
    job, file, result, doubt = case
    page = Bench(tmp_path).show(Task(job, (file,), advice={"p_star": 0.3}), "answer", stock).page
    tiles = [tile.contents[0].strip() for tile in page.select(".tiles dd")]
    assert tiles == [number.value for number in summary_of(result).stocks[stock].numbers[:3]]
    warnings = [doubt in warning.text for warning in page.select(".tiles + .warning")]
    assert warnings == ([True] if stock == DOUBTED else [])


@pytest.mark.parametrize("case", ["forecast", "inseason"], indirect=True)
def test_in_the_memo(case, tmp_path):
    _, _, result, doubt = case
    salmonfc.write_memo(result, tmp_path / "memo.docx")
    text = "\n".join(
        paragraph.text for paragraph in docx.Document(tmp_path / "memo.docx").paragraphs
    )
    overview, doubted, sound = re.split(f"\n(?:{DOUBTED}|{SOUND}): (?=Run|In-season)", text)
    assert f"doubts about {DOUBTED}." in overview
    assert (f"Warning. {doubt}" in doubted, doubt in sound) == (True, False)
