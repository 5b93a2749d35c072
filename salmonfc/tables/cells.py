"""What one cell says: its text, whether it is missing, and the year that it holds."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date

FIRST_YEAR, LAST_YEAR = 1800, 2200

_MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "nd", "n.d.", "\\n"}
    | {".", "-", "--", "---", "–", "—", "?", "n/d", "nc", "ns", "unk", "unknown", "tbd"}
    | {f"no {thing}" for thing in ("count", "data", "estimate", "forecast", "survey")}
)
_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]"
)
_EXCEL_TEXT = re.compile(r'="(.*)"')
# As in 1,234*, 1,234 a/, 1,234 (b) and 2023a. Later letters could be units, such as k and m.
_FOOTNOTED = re.compile(r"(.*\d) ?(?:(?:[*†‡ᵃᵇᶜᵈᵉ]|[a-h]/|[(\[][a-h][)\]]){1,3}|[a-e])")
_YEAR = re.compile(r"\+?0*(\d)[,. ']?(\d{3})(?:[.,]0+)?", re.ASCII)
_SCIENTIFIC = re.compile(r"\d[.,]\d*e\+?0*3", re.ASCII | re.IGNORECASE)
_SPAN = re.compile(
    r"\D{0,20}(\d{4})(?:(?: ?(?:[-–/]|to) ?|\D{1,20}(?=\d{4}))(\d{4}|\d\d))?\D{0,20}"
)
_DATE = re.compile(
    r"(?:(\d{4})[-/.]\d\d?[-/.]\d\d?"
    r"|(?:\d\d?[-/. ](?:\d\d?|[A-Za-z]{3,9})|[A-Za-z]{3,9}[.,]? \d\d?,?)[-/. ](\d{4}))"
    r"(?:[ T]\d\d?:\d\d.*)?",
    re.ASCII,
)


@dataclass(frozen=True)
class Merged:
    """A workbook cell that is covered by the merged cell above it."""

    value: object


@dataclass(frozen=True)
class Uncalculated:
    """A workbook formula that was saved without its result."""


def text_of(cell: object) -> str:
    """A cell as a person sees it, without stray spaces and invisible characters."""
    if isinstance(cell, str):
        if not (cell.isascii() and cell.isprintable()):
            cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
        text = " ".join(cell.split())
        guarded = text.startswith("=") and _EXCEL_TEXT.fullmatch(text)
        return guarded[1] if guarded else text
    if isinstance(cell, Merged):
        return text_of(cell.value)
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return "=formula" if isinstance(cell, Uncalculated) else str(cell)


def plain(cell: object) -> str:
    """The text with full-width and subscript digits, and minus signs, in their ASCII forms."""
    text = text_of(cell)
    if text.isascii():
        return text
    # A superscript is a footnote mark, and must not join the number before it.
    text = re.sub("[⁰¹²³⁴-⁹]", "*", text)
    return unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'")


def without_footnote(cell: object) -> object:
    """A number or a year without the footnote mark that follows it."""
    found = isinstance(cell, str) and len(cell) < 40 and _FOOTNOTED.fullmatch(text_of(cell))
    return found[1] if found else cell


def key(cell: object) -> str:
    """A header reduced to lower-case letters and digits, so that its spellings compare equal."""
    return "".join(filter(str.isalnum, plain(cell).casefold()))


def is_missing(cell: object) -> bool:
    return text_of(cell).casefold() in _MISSING


def years_spanned(cell: object) -> range:
    """The years of a label such as "X2019", "2019-20", "Oct 2019 - Mar 2020" or "1971-75"."""
    found = _SPAN.fullmatch(plain(cell))
    first = year_of(found[1]) if found else None
    if found is None or first is None:
        return range(0)
    return range(first, first + (int(found[2] or first) - first) % 100 + 1)


def season_of(cell: object) -> int | None:
    """The year in which the season that a label names starts. A date or a period names none."""
    years = years_spanned(cell)
    if years:
        return years[0] if len(years) <= 2 else None
    return year_of(cell) if len(plain(cell)) < 8 else None


def year_of(cell: object) -> int | None:
    """The calendar year in a number or a date, if it is a believable one."""
    if isinstance(cell, date):
        year = cell.year
    else:
        text = plain(without_footnote(cell)).removeprefix("'").strip("[]()")
        as_year = _YEAR.fullmatch(text)
        as_date = None if as_year else _DATE.fullmatch(text)
        if as_year:
            year = int(as_year[1] + as_year[2])
        elif as_date:
            year = int(as_date[1] or as_date[2])
        elif _SCIENTIFIC.fullmatch(text) and float(text.replace(",", ".")).is_integer():
            year = int(float(text.replace(",", ".")))
        else:
            return None
    return year if FIRST_YEAR <= year <= LAST_YEAR else None
