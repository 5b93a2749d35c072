"""A wide PowerPoint file, with one point on a slide, in type that a room can read."""

import datetime
import io
import math
from collections.abc import Sequence
from typing import Any

import pptx
from matplotlib.figure import Figure
from PIL import Image
from pptx.dml.color import RGBColor
from pptx.enum.dml import MSO_THEME_COLOR
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.oxml.ns import qn
from pptx.util import Inches, Pt
from pygments.lexers import PythonLexer
from pygments.styles import get_style_by_name

from salmonfc.book.rich_text import Run, paragraphs
from salmonfc.book.slides import Code, Equations, Exhibit, Picture, Table

Box = tuple[float, float, float, float]  # left, top, width and height, in inches

_PAGE = (13.333, 7.5)
_TITLE: Box = (0.5, 0.3, 12.33, 1.0)
_BODY: Box = (0.5, 1.4, 12.33, 5.75)
# A figure gets the slide's whole height, with its point and caption at its side.
_SIDE_TITLE: Box = (0.4, 0.4, 3.9, 2.6)
_SIDE_TEXT: Box = (0.4, 3.1, 3.9, 4.1)
_FIGURE: Box = (4.45, 0.3, 8.6, 6.9)
# A table has its caption below it, and an equation its key.
_ABOVE_TEXT: Box = (0.5, 1.4, 12.33, 4.7)
_FOOT_TEXT: Box = (0.5, 6.2, 12.33, 1.1)
_EQUATIONS: Box = (0.5, 1.3, 12.33, 3.5)
_KEY: Box = (0.9, 4.9, 11.5, 2.3)
_COVER, _WORDS, _TITLE_ONLY = range(3)
_CODE_FONT = "Consolas"
_DPI = 150  # of equations


class Presentation:
    """Titles and text are the layouts' placeholders, so another theme can restyle them."""

    def __init__(self, title: str) -> None:
        self._file: Any = pptx.Presentation()
        self._file.slide_width, self._file.slide_height = map(Inches, _PAGE)
        about = self._file.core_properties
        about.title, about.author, about.last_modified_by, about.comments = title, "", "", ""
        about.created = about.modified = datetime.datetime.now(datetime.UTC)
        self._widen_layouts()

    def cover(self, title: str, subtitle: str, notes: str) -> None:
        slide = self._slide(_COVER, title, notes)
        slide.shapes.title.text_frame.paragraphs[0].runs[0].font.size = Pt(48)
        _write(slide.placeholders[1].text_frame, paragraphs(subtitle), 32)

    def words(self, title: str, items: Sequence[str], notes: str) -> None:
        """A list, whose items are in Markdown."""
        lines = [line for item in items for line in paragraphs(item)]
        frame = self._slide(_WORDS, title, notes).placeholders[1].text_frame
        _write(frame, lines, _fitting_size(lines, _BODY, 32))

    def exhibit(self, title: str, exhibit: Exhibit, words: Sequence[str], notes: str) -> None:
        """A figure, table, function or equation, with a few ``words`` that say what it shows."""
        slide = self._slide(_TITLE_ONLY, title, notes)
        match exhibit:
            case Picture():
                _place(slide.shapes.title, _SIDE_TITLE)
                slide.shapes.title.text_frame.vertical_anchor = MSO_ANCHOR.TOP
                _add_picture(slide, exhibit.png, exhibit.alt, _FIGURE)
                _add_text(slide, words, _SIDE_TEXT, 22)
            case Equations(lines=lines):
                _add_picture(slide, _typeset(lines), " ; ".join(lines), _EQUATIONS, enlarge=False)
                _add_text(slide, words, _KEY, 26)
            case Code(source=source):
                _add_code(slide, source)
            case Table(rows=rows):
                left, lowest, *size = _FOOT_TEXT
                below = min(lowest, _add_table(slide, rows) + 0.5)  # a heading may wrap
                _add_text(slide, words, (left, below, size[0], size[1]), 22)

    def content(self) -> bytes:
        saved = io.BytesIO()
        self._file.save(saved)
        return saved.getvalue()

    def _slide(self, layout: int, title: str, notes: str) -> Any:
        slide = self._file.slides.add_slide(self._file.slide_layouts[layout])
        slide.shapes.title.text = title
        slide.notes_slide.notes_text_frame.text = notes
        return slide

    def _widen_layouts(self) -> None:
        """The library's blank file has eleven layouts, for a narrow screen. We keep three."""
        master, layouts = self._file.slide_master, self._file.slide_layouts
        for layout in list(layouts):
            if layout.name not in ("Title Slide", "Title and Content", "Title Only"):
                layouts.remove(layout)
        title, body, *footers = master.placeholders
        _place(title, _TITLE)
        _place(body, _BODY)
        for at, footer in enumerate(footers):
            _place(footer, (0.5 + 4.11 * at, 7.15, 4.11, 0.3))
        _place(layouts[_COVER].placeholders[0], (0.9, 1.5, 11.5, 1.6))
        _place(layouts[_COVER].placeholders[1], (0.9, 3.4, 11.5, 2.8))
        style = master.element.find(f".//{qn('p:titleStyle')}/{qn('a:lvl1pPr')}")
        style.set("algn", "l")
        style.find(qn("a:defRPr")).attrib.update({"sz": "3000", "b": "1"})
        style.find(f".//{qn('a:schemeClr')}").set("val", "tx2")


def _place(shape: Any, box: Box) -> None:
    shape.left, shape.top, shape.width, shape.height = map(Inches, box)


def _fitting_size(lines: list[list[Run]], box: Box, largest: int) -> int:
    """The largest type in which the paragraphs fit, if a letter is half as wide as it is high."""
    *_, width, height = box
    lengths = [sum(len(run.text) for run in line) for line in lines]
    for size in range(largest, 18, -2):
        per_row = (width - 0.6) * 72 / (0.5 * size)
        rows = sum(math.ceil(length / per_row) for length in lengths)
        if (1.2 * rows + 0.6 * len(lines)) * size <= height * 72:
            return size
    return 18


def _write(frame: Any, lines: list[list[Run]], size: int) -> None:
    frame.word_wrap, frame.auto_size = True, MSO_AUTO_SIZE.NONE
    for at, line in enumerate(lines):
        paragraph = frame.add_paragraph() if at else frame.paragraphs[0]
        paragraph.alignment, paragraph.space_before = PP_ALIGN.LEFT, Pt(0.6 * size)
        for styled in line:
            run = paragraph.add_run()
            run.text, run.font.size = styled.text, Pt(size)
            run.font.bold, run.font.italic = styled.bold or None, styled.italic or None
            run.font.color.theme_color = MSO_THEME_COLOR.TEXT_1
            if styled.code:
                run.font.name = _CODE_FONT
            if styled.script:
                run.font._rPr.set("baseline", "30000" if styled.script == "^" else "-25000")


def _add_text(slide: Any, items: Sequence[str], box: Box, largest: int) -> None:
    lines = [line for item in items for line in paragraphs(item)]
    if lines:
        frame = slide.shapes.add_textbox(*map(Inches, box)).text_frame
        _write(frame, lines, _fitting_size(lines, box, largest))


def _add_picture(slide: Any, png: bytes, alt: str, box: Box, *, enlarge: bool = True) -> None:
    """In the middle of the box."""
    left, top, room_across, room_down = box
    image = Image.open(io.BytesIO(png))
    inches_per_pixel = min(room_across / image.width, room_down / image.height)
    if not enlarge:
        inches_per_pixel = min(inches_per_pixel, 1 / _DPI)
    width, height = image.width * inches_per_pixel, image.height * inches_per_pixel
    placed = left + (room_across - width) / 2, top + (room_down - height) / 2, width, height
    picture = slide.shapes.add_picture(io.BytesIO(png), *map(Inches, placed))
    picture.element.nvPicPr.cNvPr.set("descr", alt)


def _typeset(lines: list[str]) -> bytes:
    """The lines, centred one below another. Each is drawn alone, since their heights differ."""
    images = []
    for line in lines:
        figure, drawn = Figure(), io.BytesIO()
        figure.text(0, 0, f"${line}$", size=40, math_fontfamily="stix")
        figure.savefig(drawn, format="png", dpi=_DPI, bbox_inches="tight", pad_inches=0.12)
        images.append(Image.open(drawn))
    size = max(image.width for image in images), sum(image.height for image in images)
    stacked, top, saved = Image.new("RGB", size, "white"), 0, io.BytesIO()
    for image in images:
        stacked.paste(image, ((stacked.width - image.width) // 2, top))
        top += image.height
    stacked.save(saved, format="png")
    return saved.getvalue()


def _add_code(slide: Any, source: str) -> None:
    lines = source.splitlines()
    *_, width, height = _BODY
    across = (width - 0.2) * 72 / (0.6 * max(map(len, lines)))
    size = int(min(26, across, height * 72 / (1.2 * len(lines))))
    frame = slide.shapes.add_textbox(*map(Inches, _BODY)).text_frame
    frame.word_wrap, frame.auto_size = True, MSO_AUTO_SIZE.NONE
    paragraph, colours = frame.paragraphs[0], get_style_by_name("vs")
    for kind, text in PythonLexer(ensurenl=False).get_tokens(source):
        for at, piece in enumerate(text.split("\n")):
            if at:
                paragraph = frame.add_paragraph()
            run = paragraph.add_run()
            run.text, run.font.name, run.font.size = piece, _CODE_FONT, Pt(size)
            colour = colours.style_for_token(kind)["color"] or "000000"
            run.font.color.rgb = RGBColor.from_string(colour)


def _add_table(slide: Any, rows: list[list[str]]) -> float:
    """Returns how far down the slide it reaches."""
    left, top, width, height = _ABOVE_TEXT
    # A heading may wrap between its words, and so may a cell of over 36 characters.
    lengths = [
        2 + max(*map(len, heading.split() or [""]), len(heading) / 2, min(36, max(map(len, cells))))
        for heading, *cells in zip(*rows, strict=True)
    ]
    size = int(
        min(
            26,
            width * 72 / (0.55 * sum(lengths)),
            (height * 72 - 8 * len(rows)) / (1.2 * len(rows) + 1.2),
        )
    )
    width = min(width, 0.8 * size / 72 * sum(lengths))
    placed = left + 0.1, top, width, min(height - 0.4, 0.65 * len(rows))
    table = slide.shapes.add_table(len(rows), len(lengths), *map(Inches, placed)).table
    for column, length in zip(table.columns, lengths, strict=True):
        column.width = Inches(width * length / sum(lengths))
    for row, texts in zip(table.rows, rows, strict=True):
        for at, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
            cell.text, cell.vertical_anchor = text or " ", MSO_ANCHOR.MIDDLE
            paragraph = cell.text_frame.paragraphs[0]
            is_numeric = at > 0 and not any(line[at][:1].isalpha() for line in rows[1:])
            paragraph.alignment = PP_ALIGN.RIGHT if is_numeric else PP_ALIGN.LEFT
            for run in paragraph.runs:
                run.font.size = Pt(size)
    return top + placed[3]
