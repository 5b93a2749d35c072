"""Numbers of fish as people type them, after an option or in a box."""

import re

from salmonfc.errors import InputError

_GROUPED = re.compile(r"[1-9]\d{0,2}([, ]\d{3})+(\.\d+)?")
_RANGE = re.compile(r"(?<=\d)\s*(?:[-–—]|to)\s*(?=\d)")


def parse_count(text: str, option: str) -> float:
    """A number of fish as typed after ``option``, with or without thousands marks."""
    text = text.strip()
    try:
        return float(re.sub("[, ]", "", text) if _GROUPED.fullmatch(text) else text)
    except ValueError:
        raise InputError(f"{option} takes a number of fish, as 120000, not {text!r}.") from None


def parse_goal(text: str) -> float | tuple[float, ...]:
    """A goal, or the two ends of a range."""
    ends = tuple(parse_count(end, "--goal") for end in _RANGE.split(text, maxsplit=1))
    return ends if len(ends) == 2 else ends[0]
