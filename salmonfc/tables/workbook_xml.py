"""What calamine does not tell about a zipped workbook, taken from its XML.

Calamine shows an error or an uncalculated formula as an empty cell, and sets aside memory for a
sheet's whole rectangle, however few of its cells are filled.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import reduce
from xml.etree import ElementTree

from salmonfc.tables import grid
from salmonfc.tables.cells import Uncalculated
from salmonfc.tables.grid import too_large
from salmonfc.tables.options import TableError

MAX_CELLS = 20_000_000
# Calamine copies a shared text into every cell that uses it.
MAX_TEXT_BYTES, _SHORT_TEXT = 4 * grid.MAX_BYTES, 100

Place = tuple[int, int]

_CELL = rb"<(?:\w+:)?c"
_PLACE = rb"""\sr=["']([A-Za-z]+)(\d+)["']"""
_FILLED = re.compile(_CELL + rb"(?=\s)[^<>]*?" + _PLACE + rb"[^<>]*(?<!/)>")
_UNPLACED = re.compile(_CELL + rb"(?:>|\s(?![^<>]*\br=))")
_SUSPECT = re.compile(
    _CELL + rb"""((?:\s[^<>]*)?(?<!/))>\s*(<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</[\w:]+>))?"""
    rb"\s*(?:<(?:\w+:)?v>([^<]*))?"
)
_FORMULA_OR_ERROR = re.compile(rb"""[<:]f[\s>/]|t=["']e["']""")
_HIDDEN_ROW = re.compile(rb"""row\s(?=[^<>]*\bhidden=["'](?:1|true))[^<>]*?\br=["'](\d+)""")
_SHARED_TEXT = re.compile(rb"""\st=["']s["'][^<>]*>\s*<(?:\w+:)?v>\s*(\d{1,9})""")


@dataclass
class Extras:
    """A sheet's faulty cells and merged ranges, by place from 0, and its hidden rows' numbers."""

    faults: dict[Place, object] = field(default_factory=dict)
    merges: list[tuple[Place, Place]] = field(default_factory=list)
    hidden: set[int] = field(default_factory=set)


class Archive:
    """A workbook's parts, refused at once if they are too large. An xls file has none."""

    def __init__(self, data: bytes, source: str) -> None:
        self.day_zero = grid.DAY_ZERO
        self._paths: dict[str, str] = {}
        self._extras: dict[str, Extras] = {}
        if not data.startswith(b"PK"):
            return
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        size = sum(part.file_size for part in self._zip.infolist())
        if size > grid.MAX_BYTES:
            raise too_large(source, f"the workbook unpacks to {size / 1024**2:,.1f} MB")
        self._parts = {name.lower().replace("\\", "/"): name for name in self._zip.namelist()}
        if "content.xml" in self._parts:
            self._extras = _ods_extras(self._tree("content.xml"), source)
            return
        book = self._tree("xl/workbook.xml")
        if any(each.get("date1904") in ("1", "true") for each in _all(book, "workbookPr")):
            self.day_zero = date(1904, 1, 1)
        # Programs that cannot calculate write 0 for each result, and ask for them all to be redone.
        self._zeros_stand_in = any(
            each.get("fullCalcOnLoad") in ("1", "true") for each in _all(book, "calcPr")
        )
        texts = [name for path, name in self._parts.items() if path.endswith("sharedstrings.xml")]
        pieces = re.split(rb"<(?:\w+:)?si\b", self._zip.read(texts[0]) if texts else b"")
        self._text_sizes = dict(enumerate(map(len, pieces[1:])))
        self._text_bytes = 0
        links = _all(self._tree("xl/_rels/workbook.xml.rels"), "Relationship")
        targets = {link["Id"]: link["Target"].lower().lstrip("/") for link in links}
        for sheet in _all(book, "sheet"):
            self._paths[sheet["name"]] = "xl/" + targets[sheet["id"]].removeprefix("xl/")

    def _tree(self, path: str) -> ElementTree.Element:
        return ElementTree.fromstring(self._zip.read(self._parts[path]))

    def extras(self, title: str, source: str) -> Extras:
        if title not in self._paths:
            return self._extras.get(title, Extras())
        xml = self._zip.read(self._parts[self._paths[title]])
        _check_extent(xml, source)
        if max(self._text_sizes.values(), default=0) > _SHORT_TEXT:
            uses = map(int, _SHARED_TEXT.findall(xml))
            self._text_bytes += sum(self._text_sizes.get(number, 0) for number in uses)
        if self._text_bytes > MAX_TEXT_BYTES:
            raise too_large(source, f"its cells hold {self._text_bytes / 1024**2:,.0f} MB of text")
        hidden = set(map(int, _HIDDEN_ROW.findall(xml))) if b"hidden=" in xml else set()
        return Extras(dict(_xlsx_faults(xml, source, self._zeros_stand_in)), hidden=hidden)


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.attrib.items()}


def _all(tree: ElementTree.Element, tag: str) -> list[dict[str, str]]:
    """The attributes of each such element, in any namespace: Strict Open XML has its own."""
    return [_attributes(element) for element in tree.iterfind(f".//{{*}}{tag}")]


def _column(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - 64, letters.upper(), 0)


def _check_extent(xml: bytes, source: str) -> None:
    places = _FILLED.findall(xml)
    height = max(map(int, {number for _, number in places}), default=0)
    width = max(map(_column, {letters for letters, _ in places}), default=0)
    if _UNPLACED.search(xml):
        # A cell that does not give its place follows the one before it.
        rows = re.split(rb"<(?:\w+:)?row\b", xml)
        numbered = re.findall(rb"""row\s[^<>]*?\br=["'](\d+)""", xml)
        height += len(rows) + max(map(int, numbered), default=0)
        width += max(len(_UNPLACED.findall(row)) for row in rows)
    if height * width > MAX_CELLS or width > grid.MAX_COLUMNS:
        raise too_large(source, f"its cells are spread over {height:,} rows and {width:,} columns")


def _xlsx_faults(xml: bytes, source: str, zeros_stand_in: bool) -> Iterator[tuple[Place, object]]:
    for attributes, formula, value in (
        _SUSPECT.findall(xml) if _FORMULA_OR_ERROR.search(xml) else ()
    ):
        has_result = value and not (zeros_stand_in and value == b"0")
        if value and re.search(rb"""\st=["']e["']""", attributes):
            cell: object = value.decode()
        elif (
            formula and not has_result and not re.search(rb"""\st=["'](inlineS|s)tr""", attributes)
        ):
            cell = Uncalculated()
        else:
            continue
        place = re.search(_PLACE, attributes)
        if place is None:
            raise TableError(
                f"{source}: a formula has no result. "
                "Open the workbook in your spreadsheet program and save it again."
            )
        yield (int(place[2]) - 1, _column(place[1]) - 1), cell


def _ods_extras(content: ElementTree.Element, source: str) -> dict[str, Extras]:
    """Calamine reads every sheet of an ods file on opening it, so all are measured together."""
    found, room = {}, MAX_CELLS
    for table in content.iterfind(".//{*}table"):
        extras = found[_attributes(table).get("name", "")] = Extras()
        top = height = width = 0
        for row in table.iterfind(".//{*}table-row"):
            rows, left = int(_attributes(row).get("number-rows-repeated", 1)), 0
            if _attributes(row).get("visibility") in ("collapse", "filter"):
                extras.hidden.add(top + 1)
            for cell in row:
                facts = _attributes(cell)
                columns = int(facts.get("number-columns-repeated", 1))
                if "value-type" in facts or "formula" in facts:
                    height, width = top + rows, max(width, left + columns)
                    if height * width > room or width > grid.MAX_COLUMNS:
                        raise too_large(source, "the workbook has too many cells")
                    fault = _ods_fault(cell)
                    if fault is not None:
                        places = ((top + i, left + j) for i in range(rows) for j in range(columns))
                        extras.faults.update(dict.fromkeys(places, fault))
                span = int(facts.get("number-rows-spanned", 1))
                if span > 1:
                    extras.merges.append(((top, left), (top + span - 1, left)))
                left += columns
            top += rows
        room -= height * width
    return found


def _ods_fault(cell: ElementTree.Element) -> object | None:
    text = "".join(cell.itertext())
    if "error" in cell.attrib.values():
        return text or "#VALUE!"
    is_uncalculated = "value-type" not in _attributes(cell) and not len(cell)
    return Uncalculated() if is_uncalculated else None
