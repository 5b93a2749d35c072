"""A Word document in named styles, so that an agency's template can restyle all of it."""

import datetime
import io
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import docx
import pandas as pd
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Inches, Pt, RGBColor

from salmonfc.plots.style import WIDTH
from salmonfc.reports.drawing import Picture
from salmonfc.wording import capitalised

TEXT_WIDTH = 6.5  # inches, which fits A4 too
WARNING, NOTE, FIELD = "Warning", "Note", "Memo Field"
_CELL, _FIGURES, _PICTURE, _TABLE = "Table Text", "Table Number", "Figure", "Memo Table"
_INK, _BLUE, _GREY = "222222", "0B3C56", "555555"
# Each style's size, space before and space after, in points, and its colour.
_LOOKS = {
    "Normal": (10.5, 0, 6, _INK),
    "Title": (19, 0, 6, _BLUE),
    "Heading 1": (13, 9, 3, _BLUE),
    "Heading 2": (11, 7, 2, _BLUE),
    "Caption": (9, 4, 3, _GREY),
    "Footer": (8.5, 0, 0, _GREY),
    "List Bullet": (10.5, 0, 6, _INK),
    WARNING: (10, 2, 5, _INK),
    NOTE: (9, 3, 6, _GREY),
    FIELD: (10.5, 0, 1, _INK),
    _CELL: (9.5, 1, 1, _INK),
    _FIGURES: (9.5, 1, 1, _INK),
    _PICTURE: (10.5, 4, 0, _INK),
}
_TABLE_STYLE = f"""
<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="MemoTable">
  <w:name w:val="{_TABLE}"/><w:basedOn w:val="TableNormal"/>
  <w:tblPr><w:tblBorders>
    <w:top w:val="single" w:sz="6" w:color="777777"/>
    <w:bottom w:val="single" w:sz="6" w:color="777777"/>
    <w:insideH w:val="single" w:sz="2" w:color="D0D0D0"/>
  </w:tblBorders></w:tblPr>
  <w:tblStylePr w:type="firstRow">
    <w:rPr><w:b/></w:rPr><w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="EEF4F8"/></w:tcPr>
  </w:tblStylePr>
</w:style>"""
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NUMERIC = re.compile(r"([\d,.%×–−+() ]|to|of|under|over)+")


class Document:
    """Text is only ever added as text: no part of it becomes a field, a link or markup."""

    def __init__(self, title: str, footer: str) -> None:
        self._word: Any = docx.Document()
        self._numbered: Counter[str] = Counter()
        self._set_styles()
        about = self._word.core_properties
        about.title, about.author, about.comments = _clean(title)[:255], "", ""
        about.created = about.modified = datetime.datetime.now(datetime.UTC)
        about.last_modified_by = ""
        section = self._word.sections[0]
        section.left_margin = section.right_margin = Inches(1)
        section.top_margin = section.bottom_margin = Inches(0.85)
        line = section.footer.paragraphs[0]
        line.add_run(f"{footer} Page ")
        _add_field(line, "PAGE", "1")
        self.paragraph(title, "Title")

    def paragraph(self, text: str, style: str = "Normal", lead: str = "") -> None:
        """A paragraph, unless it is empty. Its ``lead`` is in bold."""
        if not text:
            return
        paragraph = self._word.add_paragraph(style=style)
        if lead:
            paragraph.add_run(_clean(lead), "Strong")
        paragraph.add_run(_clean(text))

    def heading(self, text: str, level: int = 1, *, new_page: bool = False) -> None:
        heading = self._word.add_heading(_clean(text), level)
        heading.paragraph_format.page_break_before = new_page or None

    def figure(self, picture: Picture, height: float | None = None) -> None:
        """As wide as the text. ``height`` is in inches on the page."""
        drawn = height * WIDTH / TEXT_WIDTH if height else picture.height
        run = self._word.add_paragraph(style=_PICTURE).add_run()
        shape = run.add_picture(io.BytesIO(picture.png(drawn)), width=Inches(TEXT_WIDTH))
        shape._inline.docPr.set("descr", _clean(picture.alt))
        self._caption("Figure", picture.caption)

    def table(self, title: str, rows: pd.DataFrame, note: str = "") -> None:
        """Rows of text under a numbered caption. The header repeats on each page."""
        self._caption("Table", f"{title}.").paragraph_format.keep_with_next = True
        header = [capitalised(str(name)) for name in rows]
        lines = [header, *rows.astype(str).to_numpy().tolist()]
        table = self._word.add_table(0, len(header), _TABLE)
        table.autofit = False
        _add(table._tbl.tblPr, "w:tblCaption", val=_clean(title))
        for column, width in zip(table.columns, _widths(lines), strict=True):
            column.width = Inches(width)
        are_numbers = [all(map(_NUMERIC.fullmatch, rows[name].astype(str))) for name in rows]
        for number, line in enumerate(lines):
            row = table.add_row()
            _add(row._tr.get_or_add_trPr(), "w:cantSplit")
            if number == 0:
                _add(row._tr.trPr, "w:tblHeader")
            for at, (cell, text) in enumerate(zip(row.cells, line, strict=True)):
                paragraph = cell.paragraphs[0]
                paragraph.style = self._styles[_FIGURES if at and are_numbers[at] else _CELL]
                paragraph.add_run(_clean(text))
                if len(lines) <= 16 and (note or number < len(lines) - 1):
                    paragraph.paragraph_format.keep_with_next = True
        self.paragraph(note, NOTE)

    def content(self) -> bytes:
        saved = io.BytesIO()
        self._word.save(saved)
        return saved.getvalue()

    def _caption(self, kind: str, text: str) -> Any:
        """Word numbers it, so that figures and tables can be added or moved."""
        self._numbered[kind] += 1
        caption = self._word.add_paragraph(f"{kind} ", "Caption")
        _add_field(caption, rf"SEQ {kind} \* ARABIC", str(self._numbered[kind]))
        caption.add_run(f". {_clean(text)}")
        return caption

    def _set_styles(self) -> None:
        styles, self._styles = self._word.styles, {}
        styles.element.append(parse_xml(_TABLE_STYLE))
        for name, (size, before, after, colour) in _LOOKS.items():
            if name not in styles:
                styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
            style = self._styles[name] = styles[name]
            if name == WARNING:  # Word wants the shading before the spacing
                _add(style.element.get_or_add_pPr(), "w:shd", val="clear", fill="FDEBDC")
            style.font.size, style.font.color.rgb = Pt(size), RGBColor.from_string(colour)
            style.paragraph_format.space_before = Pt(before)
            style.paragraph_format.space_after = Pt(after)
            style.paragraph_format.line_spacing = 1.0
        styles["Normal"].font.name = "Calibri"
        styles["Caption"].font.bold = False
        styles[_FIGURES].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        styles[_PICTURE].paragraph_format.keep_with_next = True
        field = styles[FIELD].paragraph_format
        field.left_indent, field.first_line_indent = Inches(1.15), Inches(-1.15)
        field.tab_stops.add_tab_stop(Inches(1.15))
        # The library's blank document is an old one, which Word opens in compatibility mode.
        for setting in self._word.settings.element.iter(qn("w:compatSetting")):
            if setting.get(qn("w:name")) == "compatibilityMode":
                setting.set(qn("w:val"), "15")


def _clean(text: str) -> str:
    return _NOT_IN_XML.sub(" ", text)


def _add(parent: Any, tag: str, **attributes: str) -> Any:
    element = OxmlElement(tag, {qn(f"w:{name}"): value for name, value in attributes.items()})
    parent.append(element)
    return element


def _add_field(paragraph: Any, code: str, shown: str) -> None:
    """A number that Word keeps up to date."""
    _add(paragraph.add_run()._r, "w:fldChar", fldCharType="begin")
    _add(paragraph.add_run()._r, "w:instrText").text = code
    _add(paragraph.add_run()._r, "w:fldChar", fldCharType="separate")
    paragraph.add_run(shown)
    _add(paragraph.add_run()._r, "w:fldChar", fldCharType="end")


def _widths(lines: Sequence[Sequence[str]]) -> list[float]:
    """In inches. A heading may wrap, and so may a long cell if there is no room."""
    wanted, least = [], []
    for heading, *cells in zip(*lines, strict=True):
        longest_word = max(map(len, " ".join([heading, *cells]).split()), default=0)
        longest = max(map(len, cells), default=0)
        is_numeric = all(map(_NUMERIC.fullmatch, cells))
        fewest = max(min(longest_word, 16), longest if is_numeric else 0)
        least.append(0.17 + 0.066 * fewest)
        wanted.append(0.17 + 0.066 * max(fewest, min(longest, 80), len(heading) * 0.6))
    if sum(wanted) <= TEXT_WIDTH or sum(least) >= TEXT_WIDTH:
        widths = wanted if sum(wanted) <= TEXT_WIDTH else least
        return [width * TEXT_WIDTH / sum(widths) for width in widths]
    share = (TEXT_WIDTH - sum(least)) / (sum(wanted) - sum(least))
    return [low + share * (high - low) for low, high in zip(least, wanted, strict=True)]
