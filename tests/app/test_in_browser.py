"""The whole path in Chromium for each job, against the command line's numbers."""

import io
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from fixtures.pages import numbers, shown
from playwright.sync_api import expect

from salmonfc.datasets.example_files import EXAMPLE_FILES, write_examples
from salmonfc.tables.grid import MAX_BYTES

pytestmark = pytest.mark.slow
expect.set_options(timeout=90_000)

HOSTILE = "<img src=x onerror=alert(1)> $(Wood)"
TABLET = {"width": 768, "height": 1024}


@pytest.fixture
def new_tab(browser, server):
    """Pages at tablet width. None may call another host, log an error or open a dialog."""
    faults = []
    context = browser.new_context(viewport=TABLET)
    context.set_default_timeout(90_000)
    ours = (server.address, "data:", "blob:")
    context.on("request", lambda r: r.url.startswith(ours) or faults.append(r.url))

    def open_page():
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: faults.append(dialog.message))
        page.goto(server.address)
        expect(page.locator("#choose-example option")).not_to_have_count(1)
        return page

    yield open_page
    for page in context.pages:
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        assert page.locator(".shiny-output-error:not(:empty)").count() == 0
    context.close()
    assert faults == []


def choose(page, job, example):
    page.get_by_role("radio", name=job).check()
    page.locator("#choose-example").select_option(example)


def run(page):
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.locator("#memo")).to_be_visible()


def tiles(page, *labels):
    """The numbers on these tiles, with those of their small print."""
    return [
        numbers(
            BeautifulSoup(
                page.locator(f".tiles dt:text-is('{label}') + dd").inner_html(), "html.parser"
            )
        )
        for label in labels
    ]


def download(page, what):
    with page.expect_download() as started:
        page.get_by_role("link", name=f"Download the {what}").click()
    return Path(started.value.path()).read_bytes()


@pytest.fixture
def same_elsewhere(cli, monkeypatch, tmp_path):
    """Run the command and the Python that a page shows, and return the CSV and the result."""
    write_examples(tmp_path)
    monkeypatch.chdir(tmp_path)

    def repeat(page):
        done = cli(*shlex.split(page.locator("#command").inner_text())[1:], "--csv")
        assert done.returncode == 0, done.stderr
        names = {}
        exec(page.locator("#python").inner_text(), names)
        return pd.read_csv(io.StringIO(done.stdout)), names["result"]

    return repeat


def test_a_refusal_its_repair_and_a_forecast_with_advice(new_tab, same_elsewhere, tmp_path):
    rows = [
        f"{HOSTILE},{year},{origin},{size + 170 * (year * 7 % 11)}"
        for year in range(2005, 2025)
        for origin, size in (("Wild", 4000), ("Hatchery", 9000))
    ]
    (tmp_path / "my river.csv").write_text("\n".join(["River,Year,Origin,Total", *rows]))
    page = new_tab()
    page.locator("#choose-upload").set_input_files(tmp_path / "my river.csv")
    expect(page.get_by_role("alert")).to_contain_text(re.compile(r"^\s*my river.csv, row 3"))
    expect(page.locator("tr:has(.offending)")).to_contain_text("Hatchery")
    expect(page.locator("#fit-run")).to_be_disabled()
    page.get_by_role("button", name="Use --where Origin=Hatchery", exact=True).click()
    page.get_by_text("Correct the reading").click()
    page.get_by_label("Rows to keep by Origin").select_option("Wild")
    expect(page.locator("#check-reading")).to_contain_text("2024: 4,000")
    run(page)
    page.locator("#weigh-goal").fill("3500")
    page.locator("#weigh-catch_bias").fill("10")
    page.locator("#weigh-risk").fill("40")
    expect(page.locator("#memo")).to_contain_text(re.compile("40%.*10% over"))
    expect(page.locator("#memo")).to_contain_text(HOSTILE)

    table, result = same_elsewhere(page)
    s = table.iloc[0]
    short = max(1, round(100 * s["p_short"]))
    assert tiles(page, "median", "buffered", "goal", "catch") == [
        shown(s["median"]),
        shown(s["buffered"], 40),
        [3500, short],
        shown(s["catch"], 40, round(100 * s["p_half"])),
    ]
    assert tiles(page, "harvest rate")[0][:2] == [round(100 * s["rate"]), 40]
    assert result.ensemble["catch"].item() == pytest.approx(s["catch"])
    answer = pd.read_excel(io.BytesIO(download(page, "workbook")), engine="calamine").iloc[0]
    assert (answer["stock"], answer["catch"]) == (HOSTILE, pytest.approx(s["catch"]))
    assert f"catch of up to {shown(s['catch'])[0]:,.0f} has" in download(page, "report").decode()

    page.get_by_role("button", name="Remove --where").click()
    expect(page.locator("#memo")).to_be_hidden()


def test_a_long_odd_name_is_kept_and_the_command_finds_its_file(new_tab, same_elsewhere, tmp_path):
    stock = "-Columbia River " + "fall Chinook, " * 8 + "$(wild) & all"
    rows = [f"{year},{4000 + 170 * (year * 7 % 11)}" for year in range(2005, 2025)]
    (tmp_path / f"{stock}.csv").write_text("\n".join(["Year,Total", *rows]))
    page = new_tab()
    page.locator("#choose-upload").set_input_files(tmp_path / f"{stock}.csv")
    run(page)
    page.locator("#weigh-goal").fill("3500")
    expect(page.locator("#memo")).to_contain_text("3,500")
    table, result = same_elsewhere(page)
    assert result.ensemble["stock"].tolist() == [stock]
    assert tiles(page, "median") == [shown(table.at[0, "median"])]


def test_another_file_forgets_the_last_ones_goal_and_runs(new_tab):
    page = new_tab()
    choose(page, "In-season update", "daily_counts_wide.csv")
    run(page)
    page.locator("#weigh-goal").fill("1000")
    expect(page.locator("#command")).to_contain_text(re.compile("--runs.*--goal"))
    page.locator("#choose-example").select_option("daily_counts.csv")
    expect(page.locator("#layout")).to_contain_text("daily_counts.csv")
    run(page)
    expect(page.locator("#command")).to_have_text(
        "salmonfc inseason daily_counts.csv --p-star 0.25"
    )
    expect(page.locator("#weigh-goal")).to_have_value("")
    expect(page.locator("#fit-year")).to_be_hidden()


def test_an_update_in_season(new_tab, same_elsewhere):
    page = new_tab()
    choose(page, "In-season update", "daily_counts_wide.csv")
    run(page)
    page.locator("#weigh-goal").fill("1000")
    expect(page.locator(".tiles")).to_contain_text("at most")
    table, result = same_elsewhere(page)
    s = table.iloc[0]
    assert tiles(page, "final run", "buffered", "catch") == [
        shown(s["median"]),
        shown(s["buffered"], 25),
        shown(s["catch"], 25, round(100 * s["p_half"])),
    ]
    assert tiles(page, "harvest rate")[0][:2] == [round(100 * s["rate"]), 25]
    assert result.forecasts["median"].item() == pytest.approx(s["median"])
    assert "Simulated" in download(page, "report").decode()
    assert download(page, "workbook").startswith(b"PK")


def test_a_buffer_by_keyboard_alone(new_tab, same_elsewhere):
    page = new_tab()

    def tab_to(selector):
        for _ in range(30):
            page.keyboard.press("Tab")
            if page.locator(f"{selector}:focus").count():
                return
        pytest.fail(f"the keyboard cannot reach {selector}")

    tab_to("[name=choose-job]")
    page.keyboard.press("ArrowUp")
    expect(page.locator("#choose-example")).to_contain_text(
        EXAMPLE_FILES["past_forecasts.csv"].description
    )
    tab_to("#choose-example")
    page.keyboard.press("ArrowDown")
    expect(page.locator("#fit-run")).to_be_enabled()
    tab_to("#fit-run")
    page.keyboard.press("Enter")
    expect(page.locator("#memo")).to_contain_text("25%")
    tab_to("#weigh-risk")
    page.keyboard.press("ArrowRight")
    expect(page.locator("#memo")).to_contain_text("26%")
    table, result = same_elsewhere(page)
    s = table.iloc[0]
    assert tiles(page, "forecast", "multiplier", "buffered") == [
        [s["forecast"]],
        [round(s["multiplier"], 2), s["n"]],
        shown(s["adjusted"], 26),
    ]
    assert result["adjusted"].tolist() == pytest.approx(table["adjusted"].tolist())
    tab_to("#hand_on-report")
    with page.expect_download() as started:
        page.keyboard.press("Enter")
    assert started.value.suggested_filename == "past_forecasts_buffer.html"
    assert download(page, "workbook").startswith(b"PK")


def test_tabs_share_nothing_and_a_bad_file_stops_neither(new_tab, server):
    first, second = new_tab(), new_tab()
    choose(first, "Preseason forecast", "totals.csv")
    expect(first.locator("#layout")).to_contain_text("totals.csv")
    junk = {"name": "junk.xlsx", "mimeType": "text/plain", "buffer": b"PK\x03\x04junk"}
    second.locator("#choose-upload").set_input_files(junk)
    expect(second.get_by_role("alert")).to_contain_text("junk.xlsx")
    expect(first.locator("#layout")).to_contain_text("totals.csv")
    assert list(server.folder.rglob("junk.xlsx"))
    second.close()
    run(first)
    assert not list(server.folder.rglob("junk.xlsx"))


def test_a_file_over_the_limit_is_refused_and_replaces_the_last(new_tab, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    page = new_tab()
    choose(page, "Preseason forecast", "totals.csv")
    expect(page.locator("#fit-run")).to_be_enabled()
    page.locator("#choose-upload").set_input_files(tmp_path / "huge.csv")
    expect(page.locator(".shiny-notification")).to_contain_text("huge.csv: the file is too large")
    expect(page.locator("#fit-run")).to_be_disabled()
