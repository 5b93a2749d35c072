"""What a tab's worker draws, keeps and saves, with no browser."""

import io
import json
import re
import shlex
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from fixtures.desk import Bench
from fixtures.pages import numbers, shown

from salmonfc.app import answering
from salmonfc.app.changes import Change, changed
from salmonfc.app.messages import Screen, Show, View
from salmonfc.app.panes.parts import CHAPTERS
from salmonfc.app.reading import read
from salmonfc.app.saved import with_settings
from salmonfc.app.task import Task
from salmonfc.datasets.example_files import write_examples
from salmonfc.files import PROJECT_ROOT
from salmonfc.reports.drawing import Picture


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """As deep as a tab's own folders are."""
    folder = tmp_path / "tab" / "files"
    write_examples(folder)
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture
def bench(folder):
    return Bench(folder)


def river(path, years=20, seed=1, **columns):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({"Year": range(2005, 2030), "Run": rng.lognormal(9, 0.4, 25).round()})
    table.assign(**columns).head(years).to_csv(path, index=False)
    return path


def pressed(task, button):
    return changed(task, Change(button["data-name"], json.loads(button["data-value"])))


def tile(page, title):
    return numbers(page.find("dt", string=title).find_next("dd"))


def by_command(cli, bench, task):
    command = bench.show(task, "command").page.select_one("#command").text
    done = cli(*shlex.split(command)[1:], "--csv")
    assert done.returncode == 0, done.stderr
    return pd.read_csv(io.StringIO(done.stdout))


def test_a_sheet_with_headers_of_its_own_can_be_chosen(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        for sheet, header in (("North", "Year"), ("South", "Year"), ("Mine", "When")):
            table = pd.DataFrame(
                {header: ["2020", "2021"], "Run" if header == "Year" else "Weir": 5}
            )
            table.to_excel(book, sheet_name=sheet, index=False)
    reading = read(Task("forecast", (tmp_path / "a.xlsx",)))
    assert reading.refusal
    assert reading.sheets == ("North", "South", "Mine")


@pytest.mark.parametrize(
    ("job", "name", "suits"),
    [("forecast", "daily_counts.csv", "inseason"), ("inseason", "totals.csv", "forecast")],
)
def test_a_file_for_another_job_is_sent_there(bench, folder, job, name, suits):
    button = bench.show(Task(job, (folder / name,))).page.select_one("[data-name=job]")
    assert json.loads(button["data-value"]) == suits


def test_the_series_is_drawn_before_anything_is_fitted(bench, folder, monkeypatch):
    def fit(*_):
        pane = [reply for reply in bench.pipe.replies if isinstance(reply, Screen)][-1].pane
        seen.append("data:image/svg" in pane)
        raise ZeroDivisionError

    seen = []
    monkeypatch.setattr(answering, "fit", fit)
    page = bench.show(Task(files=(folder / "totals.csv",))).page
    assert seen == [True]
    assert "could not be done" in page.select_one("[role=alert]").text


def test_a_column_of_forecasts_is_offered_and_the_button_combines_them(bench, cli, folder):
    file = river(folder / "a.csv", 21, Forecast=9000 + 300 * (np.arange(25) % 5))
    file.write_text(re.sub(r"2025,[\d.]+", "2025,", file.read_text()))
    task = Task(files=(file,))
    task = pressed(task, bench.show(task).page.select_one(".question .choice"))
    combined = by_command(cli, bench, task).set_index("model").loc["combined"]
    page = bench.show(task, "answer").page
    assert tile(page, "Forecast (median)") == shown(combined["median"])
    assert "Agency's forecast" in page.text


def test_a_row_with_no_forecast_for_an_earlier_year_is_not_shown_as_left_out(bench, folder):
    agency = np.where(np.arange(25) > 8, 9000, np.nan)
    task = Task(files=(river(folder / "a.csv", 21, Forecast=agency),))
    task = changed(changed(task, Change("record", "Forecast")), Change("year", "2025"))
    before = bench.show(task, "models").page.select(".models tbody tr")
    page = bench.show(changed(task, Change("year", "2008")), "models").page
    assert 0 < len(page.select(".models tbody tr")) < len(before)
    assert "left out" not in page.select_one(".models").text


def test_a_weir_count_is_asked_about_and_then_meets_its_goal(bench, folder):
    task = changed(
        Task("inseason", (folder / "daily_counts.csv",)), Change("goal", "8000", "Example Creek")
    )
    answers = bench.show(task).page.select(".question .choice")
    page = bench.show(pressed(task, answers[1])).page
    assert "Met already" in page.select_one(".tiles").text
    assert not page.select(".question")
    assert "catch" not in page.select_one(".tiles").text


def test_an_update_asks_for_the_catch_so_far_and_then_counts_it_against_the_goal(bench, folder):
    task = changed(Task("inseason", (folder / "daily_counts.csv",)), Change("measure", "run"))
    task = changed(task, Change("goal", "8000", "Example Creek"))
    assert "caught already?" in bench.show(task).page.select_one(".question").text
    page = bench.show(changed(task, Change("caught", "9000", "Example Creek"))).page
    assert not page.select(".question")
    assert tile(page, "Goal")[1] > 80


def test_forecasts_are_first_offered_catch_plus_escapement_as_their_outcome(bench, folder):
    rows = [f"{year},{200 + year % 7},{700 + year % 5},1000" for year in range(2000, 2020)]
    (folder / "a.csv").write_text("\n".join(["Year,Harvest,Escapement,Forecast", *rows]))
    task = Task("buffer", (folder / "a.csv",))
    first = bench.show(task).page.select_one(".choice")
    assert first.b.text == "Add Harvest and Escapement together"
    assert tile(bench.show(pressed(task, first)).page, "Correction factor") == [0.9]


def test_a_change_of_risk_neither_refits_nor_redraws_the_forecast(bench, folder, monkeypatch):
    task = changed(Task(files=(folder / "totals.csv",)), Change("p_star", "10"))
    before = bench.show(task, "answer").page
    monkeypatch.setattr(answering, "fit", None)
    monkeypatch.setattr(Picture, "_saved", None)
    after = bench.show(changed(task, Change("p_star", "40")), "answer").page
    assert tile(before, "Buffered forecast")[0] < tile(after, "Buffered forecast")[0]
    assert after.img["src"] == before.img["src"] != ""


def test_only_the_last_of_many_requests_is_answered(bench, folder):
    task = Task(files=(folder / "totals.csv",))
    replies = bench.ask(*(Show(n, changed(task, Change("p_star", n)), View()) for n in (10, 20)))
    answers = [reply.answer for reply in replies if isinstance(reply, Screen) and reply.answer]
    assert {"20% chance of being too high" in answer for answer in answers} == {True}


def test_a_goal_that_cannot_be_used_leaves_the_forecast_and_is_not_kept(bench, folder):
    task = changed(Task(files=(river(folder / "a.csv"),)), Change("measure", "catch"))
    found = bench.show(changed(task, Change("goal", "5000", "a")))
    assert "cannot be held against the catch" in found.page.select_one("[role=alert]").text
    assert tile(found.page, "Forecast (median)")
    assert found.entry is None


def test_a_record_with_nothing_to_buffer_shows_its_bias(bench, cli, folder):
    rows = [f"{year},100,{70 + year % 7}" for year in range(2000, 2020)]
    (folder / "a.csv").write_text("\n".join(["year,forecast,observed", *rows]))
    task = Task("buffer", (folder / "a.csv",))
    factor = by_command(cli, bench, task).at[0, "c"]
    assert tile(bench.show(task).page, "Correction factor") == [round(factor, 2)]


@pytest.mark.parametrize(
    ("job", "name", "panes"),
    [
        ("forecast", "totals.csv", "data answer models advice"),
        ("inseason", "daily_counts.csv", "data answer models advice"),
        ("goal", "brood_table.csv", "data answer"),
        ("buffer", "past_forecasts.csv", "data overview answer"),
    ],
)
def test_no_pane_names_an_option_or_a_folder(bench, folder, job, name, panes):
    task = Task(job, (folder / name,))
    if "advice" in panes:
        task = changed(task, Change("goal", "3000-9000", bench.show(task).screen.stock))
    for pane in panes.split():
        page = bench.show(task, pane).page
        assert not page.select("[role=alert]")
        assert not re.search(rf"--[a-z]|salmonfc|{re.escape(folder.parent.name)}[/\\]", page.text)
        assert all(image["src"] and image["alt"] for image in page.select("img"))


class TestMemory:
    @pytest.fixture
    def entry(self, bench, folder):
        task = Task(files=(river(folder / "data.csv"),))
        for change in [("goal", "4000-9000", "data"), ("weighting", "equal"), ("year", "2020")]:
            task = changed(task, Change(*change))
        return json.loads(json.dumps(bench.show(task).entry))

    def test_next_years_file_is_known_by_its_counts_whatever_its_name(self, bench, folder, entry):
        file = river(folder / "river 2026.csv", 21)
        task = bench.show(Task(files=(file,), remembered=("junk", {}, entry))).task
        assert task.advice["goal"] == {"river 2026": (4000, 9000)}
        assert task.fitting == {"weighting": "equal"}
        assert "kept from last time" in task.origin

    def test_another_river_with_the_same_name_gets_nothing(self, bench, folder, entry):
        (folder / "other").mkdir()
        task = Task(files=(river(folder / "other" / "data.csv", seed=2),))
        assert bench.show(replace(task, remembered=(entry,))).task == task

    def test_a_table_with_a_new_fault_is_known_once_that_is_answered(self, bench, folder, entry):
        file = river(folder / "next.csv", 21)
        file.write_text(re.sub(r"2007,[\d.]+", "2007,-99", file.read_text()))
        asked = bench.show(Task(files=(file,), remembered=(entry,)))
        task = bench.show(pressed(asked.task, asked.page.select_one(".choice"))).task
        assert (task.options.missing, task.advice["goal"]) == (("-99",), {"next": (4000, 9000)})

    def test_a_file_that_is_saved_at_once_has_the_kept_goal(self, bench, folder, entry):
        task = Task(files=(folder / "data.csv",), remembered=(entry,))
        assert "goal = [4000, 9000]" in bench.write(task, "settings", "a.toml").read_text()

    def test_a_review_of_a_goal_keeps_its_corrections(self, bench, folder):
        task = Task("goal", (folder / "brood_table.csv",))
        entry = bench.show(changed(task, Change("min-age", "3"))).entry
        assert bench.show(replace(task, remembered=(entry,))).task.options.min_age == 3

    def test_a_tab_that_is_only_looked_at_keeps_nothing_over_another_tabs(self, bench, folder):
        task = Task(files=(folder / "totals.csv",))
        assert bench.show(task).entry
        assert bench.show(task, "answer").entry is None

    def test_starting_afresh_is_remembered_too(self, bench, folder, entry):
        task = Task(files=(folder / "data.csv",))
        later = bench.show(task).entry
        assert bench.show(replace(task, remembered=(later, entry))).task == task

    def test_an_entry_of_version_1_still_opens(self, bench, folder):
        file = folder / "a.csv"
        file.write_text("Year,Run\n2020,500\n2021,900\n2022,700\n2023,800\n")
        entry = {
            "version": 1,
            "job": "forecast",
            "stocks": "b",
            "totals": {"": {"2020": 500, "2021": 900, "2022": 650}},
            "settings": 'version = 1\ncommand = "forecast"\n[advice]\ngoal = 300\n',
        }
        assert bench.show(Task(files=(file,), remembered=(entry,))).task.advice["goal"] == {
            "a": 300
        }


def test_settings_pass_between_the_page_and_the_command(bench, cli, folder):
    given = ["--goal", "300000-900000", "--p-star", 0.3, "--preseason", 500_000, "--loss", 0.1]
    given += ["--runs", "daily_runs.csv", "--season", "06-01:08-31"]
    first = cli("inseason", "daily_counts_wide.csv", *given, "--csv", "--save-settings", "a.toml")
    task = with_settings(Task(files=(folder / "daily_counts_wide.csv",)), folder / "a.toml")
    assert "another file, daily_runs.csv" in bench.show(task).page.select_one("[role=alert]").text
    task = replace(task, fitting={**task.fitting, "runs": folder / "daily_runs.csv"}, awaited={})
    task = bench.show(task).task
    expected = pd.read_csv(io.StringIO(first.stdout))
    pd.testing.assert_frame_equal(by_command(cli, bench, task), expected)
    bench.write(task, "settings", "b.toml")
    assert (
        cli("inseason", "daily_counts_wide.csv", "--settings", "b.toml", "--csv").stdout
        == first.stdout
    )


def test_a_saved_preseason_forecast_does_not_pass_to_another_stock(cli, folder):
    counts = pd.read_csv("daily_counts.csv", comment="#")
    pd.concat([counts, counts.assign(stock="Small")]).to_csv("two.csv", index=False)
    given = ["--stock", "Example Creek", "--preseason", 40_000, "--save-settings", "a.toml"]
    assert "40000" in cli("inseason", "two.csv", *given, "--csv").stdout
    small = ["inseason", "two.csv", "--stock", "Small", "--csv"]
    assert cli(*small, "--settings", "a.toml").stdout == cli(*small).stdout


def test_a_saved_goal_for_another_stock_is_a_warning(bench, folder):
    (folder / "a.toml").write_text('version = 1\n[advice.goal]\n"Elsewhere" = 300\n')
    task = with_settings(Task(files=(folder / "totals.csv",)), folder / "a.toml")
    assert "goal for Elsewhere was not used" in bench.show(task).page.select_one(".warning").text


def test_every_chapter_that_is_linked_exists():
    assert CHAPTERS.keys() <= {path.stem for path in (PROJECT_ROOT / "chapters").glob("*.py")}
