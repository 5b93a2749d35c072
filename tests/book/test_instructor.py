"""The decks, the answer key and the handout."""

import io
import re
import shutil
import subprocess

import pptx
import pypdfium2
import pytest
from pptx.enum.shapes import MSO_SHAPE_TYPE

from salmonfc.book.cells import exercises, in_view
from salmonfc.book.contents import chapters
from salmonfc.book.deck import deck
from salmonfc.book.participant import participant_notebook
from salmonfc.book.printouts import answer_key
from salmonfc.book.rich_text import paragraphs, to_text
from salmonfc.book.slides import figures

BOOK = chapters()


def texts(slide):
    frames = [shape.text_frame for shape in slide.shapes if shape.has_text_frame]
    for shape in slide.shapes:
        if shape.has_table:
            frames += [cell.text_frame for cell in shape.table.iter_cells()]
    return [run for frame in frames for paragraph in frame.paragraphs for run in paragraph.runs]


@pytest.mark.parametrize("chapter", BOOK, ids=lambda chapter: chapter.name)
def test_a_deck_has_its_chapters_figures_in_large_type_with_notes(chapter):
    slides = pptx.Presentation(io.BytesIO(deck(chapter))).slides
    shapes = [shape for slide in slides for shape in slide.shapes]
    pictures = {shape.image.blob for shape in shapes if shape.shape_type == MSO_SHAPE_TYPE.PICTURE}
    assert {figure.png for figure in figures(list(in_view(chapter.cells))).values()} <= pictures

    notebook = "\n".join(cell.source for cell in participant_notebook(chapter).cells)
    for slide in slides:
        notes = slide.notes_slide.notes_text_frame.text
        assert slide.shapes.title.text
        assert notes.startswith("Say: ")
        prose = [run.text for run in texts(slide) if run.font.name != "Consolas"]
        assert not re.search(r"\$|\\|\*\*|\{cite|\]\(|`", " ".join([*prose, notes]))
        for run in texts(slide):
            assert run.font.size is None or run.font.size.pt >= 18, run.text
        figure = re.match(r"(Figure|Table) (\w+\.\d+)", slide.shapes[-1].text_frame.text)
        if figure:
            heading = re.search(f'Run: The cell that shows {figure[0]}, under "(.*)"', notes)[1]
            section = notebook.partition(f"# {heading}\n")[2].partition("\n## ")[0]
            assert f'number="{figure[2]}"' in section
            assert "Usual mistakes: " in notes


@pytest.mark.parametrize(
    ("markdown", "text"),
    [
        (r"A **risk** of $P^* \le 0.5$", "A risk of P* ≤ 0.5"),
        (r"$S_{\text{MSY}}$ and $e^{\sigma^2}$", "S_MSY and e^σ^2"),
        (r"$\log(o/f)$, $\bar r$", "log(o/f), r̄"),
        ("[A page](../docs/data.md) by {cite:t}`ricker1954`", "A page by Ricker (1954)"),
    ],
)
def test_markdown_becomes_plain_text(markdown, text):
    assert to_text(markdown) == text


def test_a_subscript_stays_one():
    ((letter, below),) = paragraphs(r"$S_\text{MSY}$")
    assert (letter.text, letter.script, below.text, below.script) == ("S", "", "MSY", "_")


def test_the_key_answers_every_exercise():
    answers = answer_key(BOOK).split("<h3>Exercise ")[1:]
    assert len(answers) == sum(len(exercises(chapter.cells)) for chapter in BOOK)
    for answer in answers:
        assert re.search("<p>|<ol>", answer.partition("</div>")[2])
        assert "Not yet" not in answer


@pytest.mark.slow
def test_libreoffice_opens_every_deck_and_no_text_leaves_its_slide(tmp_path, unavailable):
    if not shutil.which("loimpress"):
        unavailable("needs LibreOffice Impress")
    for chapter in BOOK:
        (tmp_path / f"{chapter.name}.pptx").write_bytes(deck(chapter))
    decks = sorted(tmp_path.glob("*.pptx"))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to", "pdf", *decks]
    subprocess.run(convert, cwd=tmp_path, check=True, capture_output=True)
    for path in decks:
        pages = pypdfium2.PdfDocument(path.with_suffix(".pdf"))
        assert len(pages) == len(pptx.Presentation(path).slides)
        for number, page in enumerate(pages, 1):
            text = page.get_textpage()
            for left, bottom, right, top in map(text.get_rect, range(text.count_rects())):
                margins = left, bottom, page.get_width() - right, page.get_height() - top
                assert min(margins) > 10, f"{path.name}, slide {number}"
