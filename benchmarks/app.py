"""How soon the app answers a slider, alone and while another tab fits many stocks.

The time runs in Chromium, from the slider's move until the new number is on the page.
"""

import re
import shutil
import statistics
import subprocess
import sys

import psutil
from playwright.sync_api import sync_playwright

from salmonfc.datasets.examples import FORECASTR_SAMPLES, PRIZE_RETURNS
from salmonfc.datasets.registry import fetch

MOVE = """(risk) => new Promise((done) => {
  const answer = document.getElementById("results-answer"), start = performance.now();
  const look = () => answer.textContent.includes(`${risk}% chance of being too high`)
    ? done((performance.now() - start) / 1000) : setTimeout(look, 2);
  const slider = document.querySelector("[type=range]");
  slider.value = risk;
  slider.dispatchEvent(new Event("input", { bubbles: true }));
  look();
})"""


def opened(browser, address, job):
    page = browser.new_context().new_page()
    page.set_default_timeout(120_000)
    page.goto(address)
    page.get_by_role("radio", name=job).check()
    page.get_by_role("heading", name=job).wait_for()
    return page


def settle(page, pane=None):
    page.locator(".tiles").wait_for()
    if pane:
        page.get_by_role("navigation").get_by_role("button", name=pane).click()
    page.wait_for_timeout(1000)
    page.locator(".busy").wait_for(state="detached")


def slide(label, page):
    """Each move comes as soon as the last is answered, while its figures are still being drawn."""
    seconds = [page.evaluate(MOVE, risk) for risk in range(10, 22)]
    print(f"{label:<56} median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s")


def measure(browser, address, server):
    one = opened(browser, address, "Preseason forecast")
    one.get_by_label("Your table", exact=True).set_input_files(fetch(FORECASTR_SAMPLES["Atnarko"]))
    one.get_by_label("Escapement goal").fill("5000")
    for pane in ("Forecast", "Advice"):
        settle(one, pane)
        slide(f"One stock, on {pane}", one)
    workers = [child.memory_info().rss / 1e6 for child in psutil.Process(server.pid).children()]
    print(f"Its worker holds {max(workers):.0f} MB")

    many = opened(browser, address, "Preseason forecast")
    many.get_by_label("Your table", exact=True).set_input_files(fetch(PRIZE_RETURNS))
    many.get_by_text("Fitting").wait_for()
    slide("The same, while another tab fits 14 stocks", one)
    one.close()
    settle(many, "All stocks")
    for box in many.get_by_label(re.compile("^Goal for")).all():
        box.fill("100000")
    for pane in ("All stocks", "Advice"):
        settle(many, pane)
        slide(f"14 stocks, each with a goal, on {pane}", many)
    many.close()

    season = opened(browser, address, "In-season update")
    season.get_by_role("button", name="Try it").first.click()
    season.get_by_label("Escapement goal").fill("8000")
    settle(season, "Advice")
    slide("An update in season, on Advice", season)


if __name__ == "__main__":
    command = [sys.executable, "-m", "salmonfc", "app", "--no-browser", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://\S+", server.stdout.readline())[0]
            with sync_playwright() as playwright:
                chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                measure(chromium, address, server)
        finally:
            server.terminate()
