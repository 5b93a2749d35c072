"""The yearly job in Chromium, and each other job, against the command line's numbers."""

import io
import re
import shlex

import docx
import pandas as pd
import psutil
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
    faults, contexts = [], []
    ours = (server.address, "data:", "blob:")

    def open_page(in_new_browser=False):
        if in_new_browser or not contexts:
            contexts.append(browser.new_context(viewport=TABLET))
            contexts[-1].set_default_timeout(90_000)
            contexts[-1].on("request", lambda r: r.url.startswith(ours) or faults.append(r.url))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: faults.append(dialog.message))
        page.goto(server.address)
        expect(page.locator(".examples")).to_be_visible()
        return page

    yield open_page
    for context in contexts:
        for page in context.pages:
            for part in page.locator("html, aside, main").all():
                assert part.evaluate("part => part.scrollWidth <= part.clientWidth")
            assert page.locator(".failed, .shiny-output-error:not(:empty)").count() == 0
        context.close()
    assert faults == []


@pytest.fixture
def by_command(cli, monkeypatch, tmp_path):
    write_examples(tmp_path)
    monkeypatch.chdir(tmp_path)

    def table(*arguments):
        done = cli(*arguments, "--csv")
        assert done.returncode == 0, done.stderr
        return pd.read_csv(io.StringIO(done.stdout))

    return table


def press(page, name):
    page.get_by_role("button", name=name).first.click()


def look_at(page, pane):
    button = page.get_by_role("navigation").get_by_role("button", name=pane, exact=True)
    button.click()
    expect(button).to_have_attribute("aria-current", "page")
    settle(page)


def settle(page):
    expect(page.locator(".busy")).to_have_count(0)


def try_example(page, job, name):
    page.get_by_role("radio", name=job).check()
    press(page, f"Try it: {EXAMPLE_FILES[name].description}")
    expect(page.locator(".tiles")).to_be_visible()


def upload(page, label, *files):
    page.get_by_label(label, exact=True).set_input_files(files)


def tiles(page, *titles):
    """The numbers on these tiles, with those of their small print."""
    settle(page)
    texts = [page.locator(f'.tiles dt:text-is("{title}") + dd').inner_html() for title in titles]
    return [numbers(BeautifulSoup(text, "html.parser")) for text in texts]


def save(page, what, folder):
    with page.expect_download() as started:
        press(page, what)
    started.value.save_as(folder / started.value.suggested_filename)
    return folder / started.value.suggested_filename


def same_elsewhere(page, by_command):
    """Run the command and the Python that a page shows, and return the CSV and the result."""
    look_at(page, "Same command")
    names = {}
    exec(page.locator("#python").inner_text(), names)
    return by_command(*shlex.split(page.locator("#command").inner_text())[1:]), names["result"]


def awkward(path, last_year):
    """With a title, semicolons, thousands marks, and a row for each origin."""
    rows = [
        f"{HOSTILE};{year};{origin};{size + 170 * (year * 7 % 11):,}"
        for year in range(2005, last_year + 1)
        for origin, size in (("Wild", 4000), ("Hatchery", 9000))
    ]
    lines = ["Returns to the river", "", "River;Year;Origin;Total return", *rows]
    path.write_text("\r\n".join(lines).replace(",", " "), encoding="utf-16")
    return path


def assert_memo_matches(path, s):
    memo = docx.Document(path)
    values = {row.cells[0].text: row.cells[1].text for row in memo.tables[0].rows}
    median, low, high = shown(s["median"], s["q10"], s["q90"])
    assert values["Forecast (median)"] == f"{median:,.0f}"
    assert values["80% interval"] == f"{low:,.0f} to {high:,.0f}"
    text = "\n".join(paragraph.text for paragraph in memo.paragraphs)
    assert text.startswith(f"{HOSTILE}: Run forecast for {s['year']}")
    assert f"Goal: 9,000 to 14,000. Harvest rate: {s['rate']:.0%} at most." in text
    assert "left out ARIMA" in text


def test_two_years(new_tab, by_command, tmp_path):
    options = ["--where", "Origin=Wild", "--where", "Origin=Hatchery", "--skip-model", "arima"]
    options += ["--goal", "9000-14000", "--p-star", 0.4]
    first, second = awkward(tmp_path / "my river.csv", 2024), awkward(tmp_path / "next.csv", 2025)

    page = new_tab()
    upload(page, "Your table", first)
    expect(page.get_by_role("alert")).to_contain_text("my river.csv, row 5")
    expect(page.locator("tr:has(mark)")).to_contain_text("Hatchery")
    expect(page.get_by_role("button", name="Memo")).to_have_count(0)
    press(page, re.compile("Add Wild and Hatchery together.*13,000 in 2024"))
    expect(page.locator("figure img")).to_have_attribute("src", re.compile("^data:"))
    look_at(page, "Models")
    page.get_by_label("Use ARIMA").uncheck()
    expect(page.locator("tr:has-text('ARIMA')")).to_contain_text("left out")
    page.get_by_label("Escapement goal").fill("9,000 - 14,000")
    page.get_by_label("Accepted risk").fill("40")
    expect(page.locator(".tiles")).to_contain_text(re.compile("40%.*9,000 to 14,000", re.S))

    s = by_command("forecast", first, *options).iloc[0]
    assert tiles(page, "Forecast (median)", "Buffered forecast", "Fixed catch") == [
        shown(s["median"]),
        shown(s["buffered"], 40),
        shown(s["catch"], 40, max(1, round(100 * s["p_half"]))),
    ]
    assert_memo_matches(save(page, "Memo", tmp_path), s)
    settings = save(page, "Settings, for", tmp_path)
    answer = pd.read_excel(save(page, "Workbook", tmp_path), "Answer", engine="calamine").iloc[0]
    assert (answer["stock"], answer["catch"]) == (HOSTILE, pytest.approx(s["catch"]))
    assert f"catch of up to {shown(s['catch'])[0]:,.0f} has" in save(
        page, "Report", tmp_path
    ).read_text("utf-8")
    table, result = same_elsewhere(page, by_command)
    assert table.at[0, "rate"] == result.ensemble.at[0, "rate"] == s["rate"]

    # A colleague's browser, which has kept nothing: three actions, with no waiting between them.
    s = by_command("forecast", second, *options).iloc[0]
    assert by_command("forecast", second, "--settings", settings).iloc[0].equals(s)
    other = new_tab(in_new_browser=True)
    upload(other, "Your table", second)
    upload(other, "Saved settings", settings)
    assert_memo_matches(save(other, "Memo", tmp_path), s)

    # The first browser needs no settings file, even after a reload.
    page.reload()
    expect(page.locator("#kept")).to_contain_text("9,000 to 14,000")
    upload(page, "Your table", second)
    assert_memo_matches(save(page, "Memo", tmp_path), s)
    expect(page.get_by_label("Escapement goal")).to_have_value("9,000-14,000")
    press(page, "Start afresh")
    expect(page.get_by_role("alert")).to_contain_text("A question about your table")


def test_a_long_odd_name_is_kept_and_the_command_finds_its_file(new_tab, by_command, tmp_path):
    stock = "-Columbia River " + "fall Chinook, " * 8 + "$(wild) & all"
    rows = [f"{year},{4000 + 170 * (year * 7 % 11)},{year % 7}00" for year in range(2005, 2025)]
    (tmp_path / f"{stock}.csv").write_text("\n".join(["Year,Total,Other", *rows]))
    page = new_tab()
    upload(page, "Your table", tmp_path / f"{stock}.csv")
    page.get_by_role("group", name="Add these together").get_by_label("Other").check()
    expect(page.locator("#results-pane")).to_contain_text("2024: 4,100")
    page.get_by_label("Escapement goal").fill("3500")
    expect(page.locator(".tiles")).to_contain_text("3,500")
    table, result = same_elsewhere(page, by_command)
    assert result.ensemble["stock"].tolist() == [stock]
    assert tiles(page, "Forecast (median)") == [shown(table.at[0, "median"])]


def test_many_stocks_and_the_weakest(new_tab, by_command):
    page = new_tab()
    try_example(page, "Preseason forecast", "return_table.csv")
    for stock in ("Heron Lake", "Loon Lake"):
        page.get_by_role("group", name="Stocks to include").get_by_label(stock).check()
    page.get_by_label("Name for their total").fill("Bay")
    look_at(page, "All stocks")
    expect(page.locator("#results-answer h2")).to_contain_text("Bay")
    page.get_by_label("Goal for Loon Lake", exact=True).fill("200000")
    page.get_by_label("Goal for Heron Lake", exact=True).fill("500000")
    expect(page.locator("#results-pane")).to_contain_text(re.compile("500,000.*200,000", re.S))
    expect(page.locator(".tiles")).to_contain_text("Set by Loon Lake, the weakest stock")
    table, _ = same_elsewhere(page, by_command)
    rate = table.query("stock == 'Bay'")["rate"].item()
    assert tiles(page, "Harvest rate")[0][0] == round(100 * rate)


def test_an_update_in_season_and_then_another_file(new_tab, by_command, tmp_path):
    page = new_tab()
    try_example(page, "In-season update", "daily_counts_wide.csv")
    page.get_by_label("Use counts up to").fill("2025-07-01")
    page.get_by_label("First day").fill("2025-05-15")
    page.get_by_label("Last day").fill("2025-08-31")
    page.get_by_label("Escapement goal").fill("4000")
    page.get_by_label("Catch so far").fill("1,000")
    expect(page.locator(".tiles")).to_contain_text("After the 1,000 caught")
    table, result = same_elsewhere(page, by_command)
    s = table.iloc[0]
    assert (s["date"], result.provenance.options["season"]) == ("2025-07-01", "05-15:08-31")
    assert [tile[0] for tile in tiles(page, "Final run", "Left to catch")] == shown(
        s["median"], s["catch_left"]
    )
    assert "Simulated" in docx.Document(save(page, "Memo", tmp_path)).paragraphs[6].text

    look_at(page, "Examples")
    assert save(page, "Download: A weir", tmp_path).name == "daily_counts.csv"
    press(page, "Try it: A weir")
    expect(page.locator("#results-answer h2")).to_contain_text("10 July 2025")
    look_at(page, "Same command")
    expect(page.locator("#command")).to_have_text(
        "salmonfc inseason daily_counts.csv --p-star 0.25"
    )
    expect(page.get_by_label("Escapement goal")).to_have_value("")


def test_a_choice_that_fails_can_be_undone(new_tab):
    page = new_tab()
    try_example(page, "Preseason forecast", "totals.csv")
    before = tiles(page, "Forecast (median)")
    page.get_by_text("Year, ages and weighting").click()
    page.get_by_label("Year to forecast").fill("1900")
    expect(page.get_by_role("alert")).to_contain_text("no totals before 1900")
    press(page, "Undo the last change")
    expect(page.get_by_label("Year to forecast")).to_have_value("")
    assert tiles(page, "Forecast (median)") == before


def test_a_tick_that_is_overruled_comes_back(new_tab):
    page = new_tab()
    try_example(page, "Preseason forecast", "totals.csv")
    look_at(page, "Models")
    press(page, "Forecast with this model alone")
    ticked = page.locator(".models :checked")
    expect(ticked).to_have_count(1)
    name = ticked.get_attribute("aria-label")
    ticked.click()  # with none chosen, every model is used
    expect(page.locator(".models")).not_to_contain_text("left out")
    expect(page.get_by_label(name, exact=True)).to_be_checked()


def test_another_river_with_the_same_file_name_gets_no_goal(new_tab):
    def table(size):
        rows = [f"{year},{size + 170 * (year * 7 % 11)}" for year in range(2005, 2025)]
        content = "\n".join(["Year,Run", *rows]).encode()
        return {"name": "data.csv", "mimeType": "text/csv", "buffer": content}

    page = new_tab()
    upload(page, "Your table", table(4000))
    page.get_by_label("Escapement goal").fill("3000")
    page.get_by_text("Year, ages and weighting").click()
    page.get_by_label("Year to forecast").fill("2040")
    expect(page.get_by_role("alert")).to_contain_text("too old")
    upload(page, "Your table", table(40_000))
    expect(page.locator("#results-pane")).to_contain_text("2024: 40,000")
    expect(page.get_by_label("Escapement goal")).to_have_value("")


def test_a_review_of_a_goal(new_tab, by_command):
    page = new_tab()
    try_example(page, "Review a goal", "spawner_recruit.csv")
    look_at(page, "Reference points")
    expect(page.locator("figure img[src]")).to_have_count(3)
    s = same_elsewhere(page, by_command)[0].set_index("quantity").loc["s_msy"]
    assert tiles(page, "S_MSY") == [shown(s["median"], 90, s["q05"], s["q95"])]
    expect(page.get_by_label("Accepted risk")).to_be_hidden()


def tab_to(page, selector, key="Tab"):
    for _ in range(60):
        page.keyboard.press(key)
        if page.locator(f"{selector}:focus").count():
            return
    pytest.fail(f"the keyboard cannot reach {selector}")


def test_by_keyboard_alone(new_tab, by_command):
    page = new_tab()
    tab_to(page, "[aria-label^='Try it: Coho']")
    page.keyboard.press("Enter")
    expect(page.locator(".tiles")).to_be_visible()
    tab_to(page, "[data-name=goal]", "Shift+Tab")
    page.keyboard.type("3000-9000", delay=400)  # the page is redrawn between the keys
    tab_to(page, "[type=range]")
    page.keyboard.press("ArrowRight")
    expect(page.locator(".tiles")).to_contain_text(re.compile("26%.*3,000 to 9,000", re.S))
    tab_to(page, "nav :text-is('Models')")
    page.keyboard.press("Enter")
    settle(page)
    tab_to(page, "[aria-label='Use ARIMA']")
    page.keyboard.press("Space")
    expect(page.locator("tr:has-text('ARIMA')")).to_contain_text("left out")
    expect(page.get_by_label("Use ARIMA")).to_be_focused()
    tab_to(page, ".saving .strong", "Shift+Tab")
    with page.expect_download() as started:
        page.keyboard.press("Enter")
    assert started.value.suggested_filename == "totals_forecast.docx"

    tab_to(page, "[name=job]", "Shift+Tab")
    page.keyboard.press("ArrowUp")
    expect(page.locator("#results-pane h2")).to_have_text("Buffer a forecast")
    tab_to(page, "[aria-label^='Try it']")
    page.keyboard.press("Enter")
    expect(page.locator(".tiles")).to_be_visible()
    s = same_elsewhere(page, by_command)[0].iloc[0]
    assert tiles(page, "Multiplier", "Buffered forecast") == [
        [round(s["multiplier"], 2), s["n"]],
        shown(s["adjusted"], 25),
    ]


def test_tabs_share_no_files_and_a_bad_one_stops_neither(new_tab, server):
    first, second = new_tab(), new_tab()
    junk = {"name": "junk.xlsx", "mimeType": "text/plain", "buffer": b"PK\x03\x04junk"}
    upload(second, "Your table", junk)
    expect(second.get_by_role("alert")).to_contain_text("junk.xlsx")
    assert list(server.folder.rglob("junk.xlsx"))
    second.close()
    try_example(first, "Preseason forecast", "totals.csv")
    assert not list(server.folder.rglob("junk.xlsx"))


def test_a_worker_that_hangs_or_dies_holds_up_no_other_tab(new_tab, server, by_command, tmp_path):
    def children():
        return set(psutil.Process(server.process.pid).children())

    sound = new_tab()
    try_example(sound, "Preseason forecast", "totals.csv")
    before, doomed = children(), new_tab()
    (worker,) = children() - before
    worker.suspend()
    upload(doomed, "Your table", tmp_path / "totals.csv")
    expect(doomed.locator(".busy")).to_be_visible()
    sound.get_by_label("Accepted risk").fill("10")
    expect(sound.locator(".tiles")).to_contain_text("10% chance")

    worker.kill()  # as the system does to a reader that takes all the memory
    expect(doomed.get_by_role("alert")).to_contain_text("stopped unexpectedly")
    press(doomed, "Try again")
    expect(doomed.locator(".tiles")).to_be_visible()
    assert tiles(doomed, "Forecast (median)") == tiles(sound, "Forecast (median)")


def test_a_file_over_the_limit_is_refused_and_replaces_the_last(new_tab, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    page = new_tab()
    try_example(page, "Preseason forecast", "totals.csv")
    upload(page, "Your table", tmp_path / "huge.csv")
    expect(page.get_by_role("alert")).to_contain_text("huge.csv: the file is too large")
    expect(page.locator(".tiles")).to_have_count(0)
