"""Numbers, lists and names as they are written in messages."""

import datetime
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence, Sized
from difflib import SequenceMatcher
from typing import Any

import numpy as np
from numpy.typing import NDArray


def quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(items: Sequence[object] | NDArray[Any], noun: str = "", *, most: int = 6) -> str:
    """Such as "rows 3, 4 and 9", or "a, b and 12 more"."""
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    text = " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
    return f"{plural(noun, len(items))} {text}" if noun else text


def for_some(names: Sequence[str], everyone: Sized) -> str:
    """Such as " for A and B", or nothing if those are ``everyone``."""
    return "" if len(names) == len(everyone) else f" for {listed(names)}"


def plural(noun: str, count: float) -> str:
    return f"{noun}s" if count > 1 else noun


def joined(*sentences: str) -> str:
    """A paragraph of the sentences that are not empty."""
    return " ".join(sentence for sentence in sentences if sentence)


def capitalised(text: str) -> str:
    """With a capital at the start, and the rest left alone."""
    return text[:1].upper() + text[1:]


def spans(years: Iterable[int]) -> str:
    """Such as "1990-1993 and 2001"."""
    ordered = sorted(set(years))
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    return listed([f"{run[0]}-{run[-1]}" if len(run) > 1 else run[0] for run in runs])


def day_and_month(date: datetime.date) -> str:
    return f"{date.day} {date:%B}"


def long_date(date: datetime.date) -> str:
    return f"{date.day} {date:%B %Y}"


def rounded_count(count: float | None) -> str:
    """Three significant figures, which is more than any forecast deserves: 1,230,000 or 0.456."""
    if count is None or np.isnan(count):
        return "–"
    rounded = float(f"{count:.3g}")
    return f"{rounded:,.0f}" if abs(rounded) >= 100 else f"{rounded:g}"


def in_full(count: float) -> str:
    """A count that was given, and so is not rounded: 1,234,567, or 0.456 if it is small."""
    return f"{count:,.0f}" if abs(count) >= 100 else f"{count:.3g}"


def interval(row: Mapping[str, Any], low: str = "q10", high: str = "q90") -> str:
    """A row's 80% interval, or another, as "800 to 1,250"."""
    return "–" if np.isnan(row[low]) else f"{rounded_count(row[low])} to {rounded_count(row[high])}"


def between(row: Mapping[str, Any], low: str = "q10", high: str = "q90") -> str:
    """The same for a sentence, as "between 800 and 1,250"."""
    return f"between {rounded_count(row[low])} and {rounded_count(row[high])}"


def chance(probability: float | None) -> str:
    """An estimated chance, as a whole percentage that never claims certainty."""
    if probability is None or np.isnan(probability):
        return "–"
    if 0.01 <= probability <= 0.99:
        return f"{probability:.0%}"
    return "under 1%" if probability < 0.01 else "over 99%"


def a_chance(probability: float) -> str:
    """Such as "a 25% chance", "an 8% chance" or "a chance of under 1%"."""
    words = chance(probability)
    if not words[0].isdigit():
        return f"a chance of {words}"
    return f"an {words} chance" if words.startswith(("8", "11", "18")) else f"a {words} chance"


def harvest_rate(rate: float | None) -> str:
    """A whole percentage, unless that would pass for no fishing, or for taking every fish."""
    if rate is None or np.isnan(rate):
        return "–"
    return f"{rate:.1%}" if 0 < rate < 0.01 or 0.99 < rate < 1 else f"{rate:.0%}"


def change(fraction: float) -> str:
    """A change with its sign, as "+12%" or "−15%"."""
    return "0%" if abs(fraction) < 0.005 else f"{fraction:+,.0%}".replace("-", "−")


def percent(share: float) -> str:
    """A share that the user chose, with all its digits: 0.125 is "12.5%"."""
    return f"{100 * share:g}%"


def as_spelt(name: str, names: Sequence[str]) -> str:
    """The one of ``names`` that ``name`` stands for, or else ``name`` itself.

    Case and punctuation may differ, except after a digit: "Area 12" is not "Area 1-2".
    """
    for simplified in (str.casefold, _without_punctuation):
        wanted = simplified(_composed(name).strip())
        alike = [each for each in names if simplified(_composed(each)) == wanted]
        if len(alike) == 1:
            return alike[0]
    return name


def nearest(name: str, names: Iterable[str]) -> str:
    """The one of ``names`` that a misspelt ``name`` is most like."""
    return max(names, key=lambda each: SequenceMatcher(None, name[:100].lower(), each).ratio())


def _composed(name: str) -> str:
    """An accent may be typed as a character of its own, and a letter in its full-width form."""
    return unicodedata.normalize("NFKC", str(name))


def _without_punctuation(name: str) -> str:
    return re.sub(r"(?<![\d\W])[\W_]+(?=\w|$)", "", name.casefold())
