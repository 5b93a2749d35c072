"""Age classes, written as total ages (4), European (1.2) or Gilbert-Rich (42 or 4_2)."""

import re
from collections.abc import Collection

from salmonfc.history import AgeClass
from salmonfc.inputs.options import OLDEST, AgeNotation
from salmonfc.tables.cells import plain

NOTATIONS: tuple[AgeNotation, ...] = ("european", "gilbert-rich", "total")
AGE_REMEDY = "Write every age as a total (4), European (1.2) or Gilbert-Rich (4_2); see --ages."
NOTATION_IN_WORDS = {
    "total": "total ages",
    "european": "European ages",
    "gilbert-rich": "Gilbert-Rich ages",
}

_LONGEST_LABEL = 50
_SCIENTIFIC = re.compile(r"\d([.,]\d*)?e[-+]?\d\d?", re.ASCII)
_WORDS = r"(?:(?:age|class|ages|total|returns?|recruits?|run|rec|ret|[arxn])[ ._-]*)*"
_LABEL = re.compile(
    rf"'?{_WORDS}(\d\d?(?:[._,]\d0*|[ _]?sub[ _]?\d)?)\+?"
    r"(?:[ ._-]*(?:s|yo|yrs?|years?|olds?|returns?|recruits?|fish))*\s*(?:\(.*\)|\[.*\])?",
    re.ASCII,
)
# Possible as total ages, but far more likely to be European ages without their point.
_TWO_FACED = frozenset({"01", "02", "03", "04", "05", "10", "11", "12"})


def age_label(cell: object) -> str | None:
    """The age in a header or cell, as "4", "42", "4_2" or "1.2"; None if there is none."""
    text = plain(cell).casefold()
    if _SCIENTIFIC.fullmatch(text):
        text = f"{float(text.replace(',', '.')):g}"
    found = _LABEL.fullmatch(text) if len(text) <= _LONGEST_LABEL else None
    if found is None:
        return None
    label = re.sub(r"[ _]?sub[ _]?", "_", found[1]).replace(",", ".")
    return re.sub(r"(?<=\.\d)0+|(?<=\d\d)\.0+", "", label)


def age_class(label: str, notation: AgeNotation) -> AgeClass | None:
    """The class that a label means in one notation, if it is possible there."""
    if notation == "total":
        whole = label.removesuffix(".0")
        return AgeClass(int(whole)) if whole.isdigit() and 1 <= int(whole) <= OLDEST else None
    if notation == "european" and label == "1":
        label = "1.0"  # As a spreadsheet stores it.
    digits = [int(digit) for digit in label if digit.isdigit()]
    if len(digits) != 2:
        return None
    first, second = digits
    if notation == "european":
        possible = first <= 4 and first + second < OLDEST
        return AgeClass(first + second + 1, first) if possible else None
    return AgeClass(first, second - 1) if first >= second >= 1 else None


def is_total_age(label: str) -> bool:
    return age_class(label, "total") is not None and label not in _TWO_FACED


def likely_notation(labels: Collection[str]) -> AgeNotation | None:
    """The notation that most labels are in, or None if they could as well be in another.

    ``labels`` holds one label for each row or column, so that a slip is outvoted.
    """
    pairs = [label for label in labels if not is_total_age(label)]
    # The jacks of European notation, 1.0 and 2.0, are no evidence for total ages.
    if 2 * len(pairs) <= sum(label not in ("1.0", "2.0") for label in labels):
        return "total"
    pairs = sorted(set(pairs))
    european = all(age_class(label, "european") for label in pairs)
    gilbert_rich = all(age_class(label, "gilbert-rich") for label in pairs)
    if any("." in label for label in pairs):
        # Hardly any stock spends three winters in fresh water: 3.2 and 4.2 may be Gilbert-Rich.
        return None if gilbert_rich and pairs[0] >= "3" else "european"
    if pairs[-1] < "1":
        return None  # 03 and 04 may be total ages.
    if not gilbert_rich:
        return "european" if european or pairs[0] < "2" else "gilbert-rich"
    return "gilbert-rich" if pairs[-1] >= "4" or all("_" in label for label in pairs) else None
