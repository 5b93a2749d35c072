"""Read the built book in Chromium, from disk and with no network."""

import re
from pathlib import Path
from urllib.parse import unquote, urlparse
from urllib.request import url2pathname

import nbformat
import pypdfium2
import pytest
from fixtures.installing import install, run, wheel

from salmonfc.files import PROJECT_ROOT

pytestmark = pytest.mark.slow

SCREENS = {"desktop": {"width": 1366, "height": 900}, "phone": {"width": 375, "height": 700}}

INSPECT = r"""async () => {
  await window.MathJax?.startup?.promise;
  await Promise.all([...document.images].map((image) => image.decode().catch(() => {})));
  const all = (selector) => [...document.querySelectorAll(selector)];
  const prose = document.querySelector("article, main").cloneNode(true);
  const notProse = "pre, code, script, style, math, mjx-container";
  prose.querySelectorAll(notProse).forEach((e) => e.remove());
  const root = document.documentElement;
  return {
    links: all("a[href]").map((link) => link.href),
    ids: all("[id]").map((element) => element.id),
    faults: [
      ...all("mjx-merror, mjx-mtext[style*=red]").map((e) => `bad maths: ${e.textContent}`),
      ...(prose.textContent.match(/.{0,30}(\$|\\[(\[]|\\[a-z]{3}|\*\*|\{cite).{0,30}/g) ?? [])
        .map((text) => `unrendered: ${text}`),
      ...all("img").filter((e) => !e.naturalWidth).map((e) => `broken image: ${e.src}`),
      ...all("article img").filter((e) => e.alt.length < 20 || /\.(png|svg)$/.test(e.alt))
        .map((e) => `no alt text: ${e.src}`),
      ...(root.scrollWidth > root.clientWidth ? [`overflow to ${root.scrollWidth}px`] : []),
    ],
  };
}"""


def inspect_pages(browser, html, screen):
    """Every page's faults at one screen size, broken links among them."""
    faults, links, ids = [], set(), {}
    context = browser.new_context(viewport=screen, offline=True)
    page = context.new_page()

    def fault(text):
        faults.append(f"{Path(urlparse(page.url).path).name}: {text}")

    page.on("console", lambda message: message.type == "error" and fault(message.text))
    page.on("pageerror", fault)
    # Moving to the next page can cancel a request for the icon, which is no fault of the page.
    page.on(
        "requestfailed", lambda r: r.failure != "net::ERR_ABORTED" and fault(f"failed: {r.url}")
    )
    page.on("request", lambda request: request.url.startswith("http") and fault(request.url))
    for path in [*html.glob("chapters/*.html"), *html.glob("docs/*.html"), html / "genindex.html"]:
        page.goto(path.as_uri())
        found = page.evaluate(INSPECT)
        for text in found["faults"]:
            fault(text)
        links.update(link for link in found["links"] if link.startswith("file:"))
        ids[path] = {"", *found["ids"]}
    context.close()
    for link in map(urlparse, links):
        target, anchor = Path(url2pathname(link.path)), unquote(link.fragment)
        if not target.exists() or anchor not in ids.get(target, {anchor}):
            faults.append(f"broken link: {link.geturl()}")
    return faults, set(ids)


def test_the_inspection_sees_each_kind_of_fault(browser, tmp_path):
    (tmp_path / "genindex.html").write_text(
        '<article style="width:900px">$x$ <img src="gone.png"> <a href="#nowhere">a</a></article>'
        "<script>console.error('oops')</script>"
    )
    faults = "\n".join(inspect_pages(browser, tmp_path, SCREENS["phone"])[0])
    for kind in (
        "unrendered",
        "failed",
        "broken image",
        "no alt",
        "overflow",
        "broken link",
        "oops",
    ):
        assert kind in faults


def broken_links(kit):
    """From the kit's notebooks."""
    broken = []
    for path in kit.glob("*.ipynb"):
        cells = nbformat.read(path, as_version=4).cells
        prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
        for link in re.findall(r"\]\((?!http)([^)]+)\)", prose):
            name, _, anchor = link.partition("#")
            if not (kit / name).is_file():
                broken.append(link)
            elif anchor and f'id="{anchor}"' not in (kit / name).read_text(encoding="utf-8"):
                broken.append(f"the section of {link}")
    return broken


def check_printouts(browser, folder):
    page = browser.new_context(offline=True).new_page()
    for name in ("answer_key.html", "handout.html"):
        page.goto((folder / name).as_uri())
        assert page.evaluate(INSPECT)["faults"] == []
        assert page.locator("math").count()
    for paper in ("A4", "Letter"):
        assert len(pypdfium2.PdfDocument(page.pdf(format=paper))) == 1


def test_the_book_works_offline(browser, tmp_path):
    """The book and the kit around it, as an installed copy with no extras makes them."""
    salmonfc = install(f"salmonfc @ {wheel(tmp_path).as_uri()}", tmp_path / "home")
    run(salmonfc, "workshop", "kit", "--instructor", cwd=tmp_path)
    html = tmp_path / "kit" / "book"
    assert broken_links(tmp_path / "kit") == []
    check_printouts(browser, tmp_path / "kit" / "instructor")
    sources = {
        path.stem for path in PROJECT_ROOT.glob("[cd]*/*") if path.suffix in (".md", ".ipynb")
    }
    for name, screen in SCREENS.items():
        faults, pages = inspect_pages(browser, html, screen)
        assert faults == [], name
        assert {path.stem for path in pages} == sources | {"genindex"}

    page = browser.new_context(offline=True).new_page()
    page.goto((html / "search.html").as_uri() + "?q=Ricker")
    page.wait_for_selector("#search-results a[href*='06_sibling_ricker']")

    page.goto((html / "docs" / "models.html").as_uri())
    page.get_by_role("row", name="Larkin").get_by_role("link").click()
    page.locator("dt:target").get_by_text("[source]").click()
    assert "class StockRecruit(" in page.locator("#StockRecruit").inner_text()
    page.goto((html / "docs" / "api.html").as_uri())
    assert "year (int | None)" in page.locator("dl:has(> [id='salmonfc.forecast'])").inner_text()

    page.goto((html / "chapters" / "primer_a_first_forecast.html").as_uri())
    assert page.locator("a[href='#figure-a-1']").inner_text() == "Figure A.1"
    verdict = page.locator(".salmonfc-solution").first.get_by_text("Right.")
    assert not verdict.is_visible()
    page.locator(".salmonfc-solution > summary").first.click()
    assert verdict.is_visible()
    assert "Say:" not in page.content()
    with page.expect_download() as started:
        page.get_by_text("Download the notebook").click()
    assert started.value.suggested_filename == "primer_a_first_forecast.ipynb"
    assert "# A. A first forecast" in Path(started.value.path()).read_text(encoding="utf-8")

    page.goto((html / "chapters" / "introduction.html").as_uri())
    assert page.locator("article img").first.bounding_box()["y"] < 400
    doors = page.locator(".sd-card-title").all_inner_texts()
    assert doors == ["Make a forecast", "Learn", "Teach"]

    page.goto((html / "chapters" / "01_bias.html").as_uri())
    folded = page.locator("#published-beside-computed table").first
    assert not folded.is_visible()
    page.locator("#published-beside-computed > details > summary").click()
    assert folded.is_visible()

    page.goto((html / "chapters" / "04_prospective.html").as_uri())
    assert page.wait_for_selector("mjx-container")

    def shown(name):
        text = page.locator(f".buffer-explorer [name={name}]").inner_text()
        return float(text.removesuffix("%").removesuffix(" fish").replace(",", ""))

    states = [(shown("overfished"), shown("mean"))]
    page.check(".buffer-explorer [name=corrected]")
    states.append((shown("overfished"), shown("mean")))
    page.locator(".buffer-explorer [name=pStar]").press("Home")
    states.append((shown("overfished"), shown("mean")))
    assert shown("p") == 0.05
    for measure in zip(*states, strict=True):
        assert measure[0] > measure[1] > measure[2]
