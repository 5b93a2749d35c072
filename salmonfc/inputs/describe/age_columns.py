"""The columns of a wide table that are ages. A table may hold several sets of them.

Beside the fish at each age there may be their shares, the same fish in another notation, or catch
and escapement apart.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from salmonfc.arrays import Floats
from salmonfc.inputs.ages import NOTATIONS, age_class, age_label, is_total_age
from salmonfc.inputs.describe.abundance import row_sums
from salmonfc.inputs.describe.draft import Draft
from salmonfc.inputs.describe.words import FOREIGN, concepts, header_meaning
from salmonfc.tables.cells import key, plain, text_of
from salmonfc.tables.options import Fix
from salmonfc.tables.table import Table
from salmonfc.wording import listed, quoted

_LABEL = re.compile(r"(?<![\d.])\d\d?(?:[._]\d)?(?![\d.]?\d)")
_STRAY_SIGNS = re.compile(r"^[-–—−#*~_>≥ ]+|(?:[*†‡#:¹²³ᵃᵇᶜᵈ]| ?[a-h]/|(?<=[\d+]) ?[ab]){1,3}$")
_PLAIN_WORDS = frozenset({"age", "total", "run", "recruits", "count", "salmon", "brood"})
_KINDS = ("share", "ocean", "catch", "spawners")
_NOT_FISH_BY_AGE = frozenset({"ratio", "smolts", "year", "forecast", "freshwater"})
# Sibling models forecast the sum of the ages, so ages must make up most of a stated total.
_LEAST_COVER, _LEAST_COVER_ALONE = 0.8, 0.95


class AgeHeader(NamedTuple):
    """A header's age. ``kind`` is "" for plain fish, and ``wording`` is "" for a usual form."""

    label: str
    kind: str = ""
    wording: str = ""


@dataclass
class AgeSet:
    """Columns that belong together, with their labels. ``whole`` is 1 or 100 if they are shares."""

    kind: str
    wording: str
    in_total_ages: bool
    labels: dict[int, str] = field(default_factory=dict)
    whole: int | None = None


def age_header(header: object) -> AgeHeader | None:
    text = plain(header)
    if len(text) > 60 or not re.search(r"\d", text) or header_meaning(text).role == "sea_age":
        return None
    bare = plain(_STRAY_SIGNS.sub("", text_of(header)))
    label = age_label(text) or age_label(bare)
    if label:
        remark = concepts("".join(re.findall(r"[(\[].*", text)))
        kind = next((kind for kind in _KINDS if kind in remark), "")
        return AgeHeader(label, kind, kind)
    labels = _LABEL.findall(text)
    if len(labels) != 1:
        return None
    rest = _LABEL.sub(" ", text)
    words = concepts(rest)
    kind = next(
        (kind for kind in _KINDS if kind in words), "" if words <= _PLAIN_WORDS else "other"
    )
    # Without the word "age", a number may be that of an area, a fishery or a lag.
    is_evident = kind != "other" and words.isdisjoint({*FOREIGN, "stock"})
    is_evident |= "part" in words and words <= {"part", *_PLAIN_WORDS}
    is_other = words & _NOT_FISH_BY_AGE or header_meaning(rest).role == "remark"
    if is_other or not ("age" in words or is_evident) or re.match("cov", key(rest)):
        return None
    other_words = f"{key(rest)}%" if "%" in rest else key(rest)
    return AgeHeader(labels[0], kind, other_words or "?")


def age_sets(draft: Draft) -> list[AgeSet]:
    """Every set of age columns. A set ends at an empty column, or where an age comes again."""
    table, headers = draft.table, {}
    for at in sorted(set(draft.free) - table.sums.keys()):
        found = age_header(table.header[at])
        is_row_number = (at, key(table.header[at])) == (0, "x1")  # as R names that column
        if found and not is_row_number:
            headers[at] = found
    jacks = _european_jacks({at: found.label for at, found in headers.items()})
    runs: list[AgeSet] = []
    previous = -1
    for at, found in headers.items():
        label = jacks.get(at, found.label)
        run = AgeSet(
            found.kind, found.wording, at not in jacks and is_total_age(label), {at: label}
        )
        if at != previous + 1 or not _joins(runs[-1:], run):
            runs.append(run)
        previous = at
    sets: list[AgeSet] = []
    for run in runs:
        if not _joins(sets, run):
            sets.append(run)
    return [each for each in _with_strays_joined(table, sets) if _are_ages(table, each)]


def _are_ages(table: Table, ages: AgeSet) -> bool:
    """No notation has the ages of "recruit25", "recruit50" and "recruit75", which are quartiles."""
    labels = ages.labels.values()
    if any("age" in key(table.header[at]) or key(table.header[at]).isdigit() for at in ages.labels):
        return True
    fitting = (sum(age_class(label, each) is not None for label in labels) for each in NOTATIONS)
    return 2 * max(fitting) > len(labels)


def _european_jacks(labels: dict[int, str]) -> dict[int, str]:
    """Among European ages, 1.0 and 2.0 are no total ages, even if a spreadsheet shows 1 and 2."""
    whole = {at: int(float(label)) for at, label in labels.items() if is_total_age(label)}
    last = max((at for at in labels if "." in labels[at] and at not in whole), default=-1)
    are_among = len(whole) > 1 and max(whole.values()) <= 3 and min(whole) < last
    return {at: f"{winters}.0" for at, winters in whole.items()} if are_among else {}


def _joins(sets: Sequence[AgeSet], run: AgeSet) -> bool:
    """Add these columns to the first set of their sort that has none of their ages."""
    for each in sets:
        is_alike = (each.wording, each.in_total_ages) == (run.wording, run.in_total_ages)
        if is_alike and set(each.labels.values()).isdisjoint(run.labels.values()):
            each.labels |= run.labels
            return True
    return False


def _with_strays_joined(table: Table, sets: list[AgeSet]) -> list[AgeSet]:
    """A lone column of fish is one of the main set, whose notation it must then follow."""
    plain_sets = [each for each in sets if not each.kind]
    main = max(plain_sets, key=lambda each: (len(each.labels), not each.wording), default=None)
    kept = []
    for each in sets:
        is_stray = each is not main and not each.kind and len(each.labels) == 1
        if (
            main
            and is_stray
            and not (each.wording and {*each.labels.values()} & {*main.labels.values()})
        ):
            main.labels |= each.labels
        else:
            kept.append(each)
    # A lone number in a header is an age only if it says so.
    return [
        each
        for each in kept
        if len(each.labels) > 1
        or (not each.wording and "age" in key(table.header[min(each.labels)]))
    ]


def sum_of(table: Table, sets: Sequence[AgeSet]) -> Floats:
    """A look at each row's sum over these sets, NaN where it has no ages."""
    return row_sums(table, [at for each in sets for at in each.labels])


def cover(table: Table, sets: Sequence[AgeSet], total: int) -> float:
    """The usual ratio of the sum of the ages to a column of totals, or NaN if they never meet."""
    sums, totals = sum_of(table, sets), table.peek_numbers(total)
    both = (sums > 0) & (totals > 0)
    return float(np.median(sums[both] / totals[both])) if both.any() else np.nan


def mark_shares(table: Table, sets: Sequence[AgeSet], total: int | None) -> None:
    """Ages that add up to 1 or 100 are shares, whatever they are called."""
    totals = np.full(len(table), np.nan) if total is None else table.peek_numbers(total)
    for each in sets:
        sums = sum_of(table, [each])
        some = sums > 0
        if any("%" in text_of(cell) for at in each.labels for cell in table.sample(at)[:5]):
            each.kind = "share"
        for whole in (1, 100):
            close = np.isclose(sums, whole, rtol=0.025) & ~np.isclose(sums, totals, rtol=0.025)
            adds_up = some.sum() > 2 and close.sum() > 0.6 * some.sum() and len(each.labels) > 1
            if each.kind == "share" and some.any():
                adds_up |= _LEAST_COVER <= np.median(sums[some]) / whole <= 1.025
            if adds_up and each.kind != "ocean":
                each.whole = whole


def choose_sets(draft: Draft, sets: list[AgeSet], total: int | None) -> list[AgeSet]:
    """The sets to read. The others are given the reason why they are not."""
    table = draft.table.top()
    for at in draft.chosen_ages:
        if not any(at in each.labels for each in sets):
            remedy = "Name the first column of the ages, as in --column age_columns=Age3."
            raise table.error("this is not one of a set of ages", remedy, column=at)
    chosen = [each for each in sets if each.labels.keys() & draft.chosen_ages]
    chosen = chosen or _likeliest(table, sets, total)
    for each in sets:
        if each not in chosen:
            reason = _reason(table, each, is_spare=bool(chosen))
            draft.reasons.update(dict.fromkeys(each.labels, reason))
            names, verb = (
                table.names([*each.labels], "column"),
                "were" if len(each.labels) > 1 else "was",
            )
            draft.notes.append(f"The {names} {verb} left out: {reason}.")
    return chosen


def _likeliest(table: Table, sets: list[AgeSet], total: int | None) -> list[AgeSet]:
    counts = [each for each in sets if not each.whole and each.kind not in ("share", "ocean")]

    def fits(group: list[AgeSet]) -> bool:
        ratio = np.nan if total is None else cover(table, group, total)
        if group[0].wording:
            return not abs(ratio - 1) > 1 - _LEAST_COVER_ALONE
        return not ratio < (_LEAST_COVER if len(group[0].labels) > 1 else _LEAST_COVER_ALONE)

    usual = [each for each in counts if not each.wording and fits([each])]
    if usual:
        return _one_of_each_notation(table, usual, total)
    kinds = {each.kind: each for each in counts}
    groups = [[each] for each in counts if not each.kind]
    if len(counts) == 2 and kinds.keys() == {"catch", "spawners"}:
        groups.append(counts)
    groups = [*filter(fits, groups)] or [[each] for each in counts if fits([each])]
    if not groups and total is not None and len(counts) > 1 and fits(counts):
        groups = [counts]
    groups = groups or [[each] for each in sets if each.whole]
    if len(groups) > 1 and total is None:
        raise _several(table, [group[0] for group in groups])
    return groups[0] if len(groups) == 1 else []


def _one_of_each_notation(table: Table, sets: list[AgeSet], total: int | None) -> list[AgeSet]:
    """Of two sets in one notation: that which makes the total, or the left of two tables."""
    chosen = []
    for in_total_ages in (False, True):
        alike = [each for each in sets if each.in_total_ages == in_total_ages]
        if len(alike) > 1 and total is not None:
            alike = [each for each in alike if abs(cover(table, [each], total) - 1) < 0.01] or alike
        if len(alike) > 1 and all(table.header[max(alike[0].labels) : min(alike[1].labels)]):
            raise _several(table, alike)
        chosen += alike[:1]
    return chosen


def _choice(table: Table, sets: Sequence[AgeSet]) -> Fix:
    return table.choice("age_columns", *(min(each.labels) for each in sets))


def _several(table: Table, sets: list[AgeSet]) -> Exception:
    candidates = [[_choice(table, sets)], *([_choice(table, [each])] for each in sets)]
    starts = listed([quoted(table.label(min(each.labels))) for each in sets])
    return table.question(
        f"there are {len(sets)} sets of ages, which start at {starts}", candidates
    )


def _reason(table: Table, ages: AgeSet, *, is_spare: bool) -> str:
    if ages.kind == "ocean":
        return "years at sea do not give a total age; head the columns as in 1.2 or Age4"
    if is_spare:
        are_shares = ages.whole or ages.kind == "share"
        return f"a second table, of {'percentages or shares' if are_shares else 'the ages again'}"
    if ages.kind == "share" and not ages.whole:
        return "shares that do not add up to 1 or 100"
    return f"not known to make up the total; to read it anyway, give {_choice(table, [ages])}"
