"""The memo, and the first page of each other output, against the results that they show."""

import datetime
import re
import shutil
import subprocess

import docx
import numpy as np
import openpyxl
import pandas as pd
import pypdfium2
import pytest

import salmonfc
from salmonfc.datasets.example_files import write_examples
from salmonfc.forecasting.past_forecasts import PastForecasts
from salmonfc.reports.key import HEADINGS

# Headings that need no key.
PLAIN = frozenset(
    {"stock", "year", "date", "age", "model", "method", "topic", "message", "item", "value"}
    | {"detail", "kind", "name", "warning", "spawners", "recruits", "plan", "escapement", "half"}
)
HOSTILE = ['=1+1 {PAGE} </w:t><w:br/> & "x"', "石狩川 $x^$", "Third\x07"]


def fish(count):
    return f"{float(f'{count:.3g}'):,.0f}"


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    write_examples(folder)
    return folder


@pytest.fixture(scope="module")
def runs():
    rng = np.random.default_rng(3)
    table = pd.DataFrame({"Year": range(2000, 2026), "Run": rng.lognormal(9, 0.4, 26).round()})
    table["Agency"] = (table["Run"] * rng.lognormal(0, 0.3, 26)).round()
    table["SST"] = rng.normal(size=26).round(2)
    table.loc[[21, 25], "Run"] = np.nan
    return table


@pytest.fixture(scope="module")
def results(examples, runs):
    rule, advice = examples / "sacramento_rule.csv", {"p_star": 0.25, "catch_bias": 0.1}
    many = pd.concat(
        runs.assign(
            Stock=name, Run=runs["Run"].sample(frac=1, random_state=at).to_numpy() * (at + 1)
        )
        .dropna()[["Stock", "Run"]]
        .assign(Year=range(2001, 2025))
        for at, name in enumerate(HOSTILE)
    )
    return {
        "ages": salmonfc.forecast(examples / "brood_table.csv", goal=(30_000, 60_000), **advice),
        "crowded": salmonfc.forecast(
            runs,
            record="Agency",
            options=salmonfc.ReadOptions(covariates=["SST"]),
            skip_model="arima",
            goal=(4000, 9000),
            rule=rule,
            loss=0.1,
            **advice,
        ),
        "many": salmonfc.forecast(many, total="Bay", goal={HOSTILE[0]: 3000}, p_star=0.25),
        "inseason": salmonfc.inseason(
            examples / "daily_counts.csv", goal=8000, caught=2000, **advice
        ),
    }


def memo_of(result, folder):
    salmonfc.write_memo(result, folder / "memo.docx")
    return docx.Document(folder / "memo.docx")


def pages_of(memo):
    """The text between the page breaks that the memo asks for."""
    pages = [""]
    for block in memo.iter_inner_content():
        if isinstance(block, docx.table.Table):
            pages[-1] += "\n".join(" | ".join(c.text for c in row.cells) for row in block.rows)
            continue
        if block.paragraph_format.page_break_before:
            pages.append("")
        pages[-1] += f"\n{block.text}\n"
    return pages


def test_the_first_page_stands_alone(results, runs, tmp_path):
    result = results["crowded"]
    first, s = pages_of(memo_of(result, tmp_path))[0], result.ensemble.iloc[0]
    today, recent = datetime.date.today(), runs.set_index("Year").loc[2015:2024, "Run"]
    for words in (
        f"Date\t{today.day} {today:%B %Y}",
        "Prepared by\t[",
        "Counted\tThe run",
        f"Forecast (median) | {fish(s['median'])} |",
        f"80% interval | {fish(s['q10'])} to {fish(s['q90'])} |",
        f"Agency's forecast | {runs['Agency'].iloc[-1]:,.0f} |",
        f"Last year | {fish(recent[2024])} |",
        f"10-year mean | {fish(recent.mean())} |",
        f"Goal: 4,000 to 9,000. Harvest rate: {s['rate']:.0%} at most.",
        "Warning. There is no total for 2021.",
        "Figure 1.",
    ):
        assert words in first


def test_the_evidence_follows_in_order(results, tmp_path):
    result = results["ages"]
    memo = memo_of(result, tmp_path)
    headings = [p.text for p in memo.paragraphs if p.style.name == "Heading 1"]
    wanted = ["Forecast", "Advice", "Ages", "Track record", "Methods", "Data and settings"]
    assert [heading for heading in headings if heading in wanted] == wanted
    rest = pages_of(memo)[1]
    for age in result.ages.itertuples():
        assert f"{age.age} | {fish(age.median)} | {fish(age.q10)} to {fish(age.q90)}" in rest
    last = result.ensemble_record.iloc[-2]
    assert re.search(rf"2024 \| {fish(last['median'])} \| .* \| {fish(last['observed'])}", rest)
    assert "Escapement goal | Alder River: 30,000 to 60,000" in rest
    assert "Simulated" in memo.sections[0].footer.paragraphs[0].text


def method_of(result, folder):
    texts = [paragraph.text for paragraph in memo_of(result, folder).paragraphs]
    return texts[texts.index("Methods") + 1]


def test_the_methods_are_those_that_were_run(results, runs, tmp_path):
    steps = ("was calibrated", "indicator SST", "agency's own", "left out ARIMA")
    crowded, usual = method_of(results["crowded"], tmp_path), method_of(results["ages"], tmp_path)
    assert [step in crowded for step in steps] == [True] * 4
    assert [step in usual for step in steps] == [True, False, False, False]
    assert f"{results['ages'].forecasts['weight'].count()} models were" in usual
    alone = method_of(salmonfc.forecast(runs[["Year", "Run"]], model="last year"), tmp_path)
    assert alone.startswith("One model, Last year, was")
    assert "No coastwide calibration" in alone
    assert "could not be applied" in pages_of(docx.Document(tmp_path / "memo.docx"))[-1]
    assert "no earlier years" in method_of(salmonfc.forecast(runs[["Year", "Run"]][:1]), tmp_path)
    assert "None was given" in method_of(results["inseason"], tmp_path)


def test_an_update_is_set_beside_the_preseason_and_recent_runs(results, examples, tmp_path):
    result = results["inseason"]
    first, s = pages_of(memo_of(result, tmp_path))[0], result.forecasts.iloc[0]
    counts = pd.read_csv(examples / "daily_counts.csv", comment="#", parse_dates=["date"])
    totals = counts.groupby(counts["date"].dt.year)["count"].sum()
    for words in (
        f"Final run | {fish(s['median'])} |",
        f"Preseason forecast | {fish(s['preseason'])} |",
        f"Last year | {fish(totals[2024])} |",
        f"Count so far | {totals[2025]:,} |",
        f"Left to catch: {fish(s['catch_left'])} at most",
    ):
        assert words in first


def test_many_stocks_get_an_overview_and_a_page_each_and_names_stay_text(results, tmp_path):
    memo = memo_of(results["many"], tmp_path)
    overview, *pages, _methods = pages_of(memo)
    for page, s in zip(pages, results["many"].ensemble.itertuples(), strict=True):
        name = s.stock.replace("\x07", " ")
        assert f"{name} | {fish(s.median)} |" in overview
        assert page.strip().startswith(f"{name}: Run forecast for 2025")
    fields = memo.element.xpath("//w:instrText/text()")
    assert {field.split()[0] for field in fields} == {"SEQ"}
    assert not memo.element.xpath("//w:hyperlink | //w:br")


@pytest.mark.parametrize("case", ["crowded", "many", "inseason"])
def test_it_is_made_of_styles_captions_and_alt_text(results, case, tmp_path):
    memo = memo_of(results[case], tmp_path)
    captions = [p.text.split()[0] for p in memo.paragraphs if p.style.name == "Caption"]
    assert captions.count("Table") == len(memo.tables) == len(memo.element.xpath("//w:tblHeader"))
    alts = memo.element.xpath("//wp:docPr/@descr")
    assert captions.count("Figure") == len(memo.inline_shapes) == len([*filter(None, alts)]) > 0
    assert not memo.element.xpath("//w:r/w:rPr/*[not(self::w:rStyle)]")
    assert "--" not in "".join(pages_of(memo))


def test_the_commands_write_it_and_refuse_a_bad_name_first(cli, examples, tmp_path):
    for job, file in (("forecast", "totals.csv"), ("inseason", "daily_counts.csv")):
        assert cli(job, examples / file, "--memo", tmp_path / f"{job}.docx").returncode == 0
        assert docx.Document(tmp_path / f"{job}.docx").tables
    done = cli("forecast", tmp_path / "absent.csv", "--memo", tmp_path / "memo.pdf")
    assert (done.returncode, "ends in .docx" in done.stderr) == (2, True)
    with pytest.raises(salmonfc.InputError, match="write_report"):
        salmonfc.write_memo(salmonfc.goal(examples / "brood_table.csv"), tmp_path / "goal.docx")


def test_a_workbook_opens_on_words_a_chart_and_a_key_to_every_heading(results, examples, tmp_path):
    records = PastForecasts.read(examples / "past_forecasts.csv", salmonfc.ReadOptions())
    others = [records, records.advised(0.4), salmonfc.goal(examples / "brood_table.csv")]
    explained = {name for names in HEADINGS for name in names.split(", ")}
    for result in [*results.values(), *others]:
        salmonfc.write_workbook(result, tmp_path / "a.xlsx")
        front, answer, *rest = openpyxl.load_workbook(tmp_path / "a.xlsx")
        assert (front.title, answer.title, len(front._charts)) == ("Summary", "Answer", 1)
        labels = {name for (cell,) in front["A1:A400"] for name in str(cell.value).split(", ")}
        sheets = [sheet for sheet in (answer, *rest) if sheet.title != "Your table"]
        headings = {cell.value for sheet in sheets for cell in sheet[1]}
        assert headings - PLAIN <= explained & labels
        assert {sheet.title for sheet in rest} <= labels


def test_the_workbook_charts_the_forecasts_and_holds_the_users_table(results, examples, tmp_path):
    result = results["ages"]
    salmonfc.write_workbook(result, tmp_path / "a.xlsx")
    front = openpyxl.load_workbook(tmp_path / "a.xlsx")["Summary"]
    cells = front._charts[0].series[1].yVal.numRef.f.partition("!")[2].replace("$", "")
    charted = [cell.value for (cell,) in front[cells]]
    assert charted == pytest.approx(result.ensemble_record["median"].tail(30).tolist())
    given = pd.read_csv(examples / "brood_table.csv", comment="#")
    kept = pd.read_excel(tmp_path / "a.xlsx", "Your table", engine="openpyxl")
    pd.testing.assert_frame_equal(kept, given, check_dtype=False)


def test_a_table_that_has_changed_since_is_left_out_of_the_workbook(runs, tmp_path):
    runs[["Year", "Run"]].to_csv(tmp_path / "a.csv", index=False)
    result = salmonfc.forecast(tmp_path / "a.csv")
    runs[["Year", "Run"]].head(9).to_csv(tmp_path / "a.csv", index=False)
    salmonfc.write_workbook(result, tmp_path / "a.xlsx")
    assert "Your table" not in openpyxl.load_workbook(tmp_path / "a.xlsx").sheetnames


def printed(path):
    texts = [page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(path)]
    return [" ".join(text.split()) for text in texts]


@pytest.mark.slow
def test_in_libreoffice_each_stock_fits_its_page(results, tmp_path, unavailable):
    if not shutil.which("soffice"):
        unavailable("needs LibreOffice Writer: put soffice on PATH")
    for name, result in results.items():
        salmonfc.write_memo(result, tmp_path / f"{name}.docx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", *tmp_path.glob("*.docx")]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    for name in results:
        assert "Figure 1." in printed(tmp_path / f"{name}.pdf")[0], name
    pages = printed(tmp_path / "many.pdf")
    assert [f"Figure {n}." in page for n, page in enumerate(pages[:5], start=1)] == [True] * 5


@pytest.mark.slow
@pytest.mark.parametrize("case", ["ages", "crowded", "inseason"])
def test_the_reports_first_printed_page_stands_alone(browser, results, case, tmp_path):
    salmonfc.write_report(results[case], tmp_path / "a.html")
    page = browser.new_page()
    page.goto((tmp_path / "a.html").as_uri())
    caption = page.locator(".chart figcaption").inner_text()[:25]
    page.pdf(path=tmp_path / "a.pdf", format="Letter", prefer_css_page_size=True)
    first = printed(tmp_path / "a.pdf")[0]
    for words in ("Prepared by", "80% interval", "10-year mean", "harvest rate of up to", caption):
        assert words in first
    assert "Track record" not in first
