"""The columns beside the abundance: spawners, smolts, jacks, covariates, and those left unused."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from salmonfc.inputs.ages import age_class
from salmonfc.inputs.describe import words
from salmonfc.inputs.describe.abundance import beside_parts, catch_columns
from salmonfc.inputs.describe.draft import Draft
from salmonfc.inputs.describe.words import header_meaning, years_back
from salmonfc.inputs.description import Description
from salmonfc.inputs.extras import PREFIXED
from salmonfc.inputs.options import ALREADY_LAGGED, ReadOptions
from salmonfc.tables.cells import key, plain, text_of
from salmonfc.tables.options import Doubt, Fix
from salmonfc.tables.selection import filled_down
from salmonfc.wording import listed, quoted

_COUNTS = {"spawners": words.SPAWNERS, "smolts": words.SMOLTS, "jacks": words.JACKS}
_PINK = re.compile(r"(?i)(?<![a-z])(pinks?|gorbuscha|humpy|pk[eo]?)(?![a-z]| (creek|river|lake))")
_OTHER_SPECIES = re.compile("(?i)sockeye|chinook|coho|chum|steelhead")
_WHY_UNUSED = {
    **dict.fromkeys(
        ("run", "count", "recruits"), "the fish are taken from elsewhere; see --column fish=HEADER"
    ),
    "stock": "the stocks are named elsewhere; see --column stock=HEADER",
    "catch": "it is not needed; to count it, see --column fish=A+B",
    "species": "it is not needed; to keep one species, see --where",
    "ratio": "it is a ratio, not a count",
    "share": "it is a share, not a count",
    "sea_age": "it is an age at sea, which gives no total age",
    "remark": "it describes the counts; to choose rows by it, see --where",
}


def with_extras(draft: Draft, found: Description, options: ReadOptions) -> Description:
    """The description, with a role or a reason for each of the other columns."""
    table, draft.roles = found.table, dict(found.roles)
    draft.notes = list(found.guesses)
    covariates = {}
    for kind in () if found.stocks else _COUNTS:
        _optional_count(draft, found, kind, options)
    _agency_forecasts(draft, found)
    for at, header in enumerate(table.header):
        prefixed = PREFIXED.fullmatch(header)
        if prefixed and at not in {*draft.roles.values(), *found.stocks, *found.uses}:
            table.named(header)  # Refuses a repeated name.
            covariates[at] = "predictors" if prefixed[1].lower() == "pred" else "lagged_covariates"
    for at in dict.fromkeys(map(table.named, options.covariates)):
        if at not in covariates:
            is_lagged = _is_lagged(draft, found, at, options.covariate_lag)
            covariates[at] = "lagged_covariates" if is_lagged else "covariates"

    # Tables made for a regression set earlier counts beside the run that they predict.
    counts = [at for each in found.ages for at in each.labels]
    counts += [draft.roles[kind] for kind in _COUNTS if kind in draft.roles]
    lags = {at: years_back(table.header[at]) for at in counts if "year" in found.roles}
    for at in filter(lags.get, lags):
        draft.notes.append(
            f"{table.names([at])} is of an earlier year, so it was moved back by {lags[at]}."
        )
    pinks = frozenset() if "year" in found.roles else _pinks(draft)
    found = replace(found, roles=dict(draft.roles), covariates=covariates, lags=lags, pinks=pinks)
    unused = sorted(set(draft.free) - found.used().keys())
    notes = (*draft.notes, *_remarks(draft, found, unused), *_early_smolts(draft, found))
    if options.min_age is None:
        notes += tuple(_sums_of_adults(found, unused))
    reasons = {at: _why_unused(draft, at) for at in unused} | draft.reasons
    fish = found.roles.get("fish", -1)
    parts = [at for at in table.sums.get(fish, [fish]) if at >= 0]
    spawners = [at for at in parts if draft.meaning(at).role == "spawners"]
    return replace(
        found,
        guesses=notes,
        reasons={at: why for at, why in reasons.items() if why and at not in covariates},
        catches=catch_columns(draft, spawners[0]) if spawners else (),
        rivals=draft.choices("fish", [at for at in draft.other_numbers() if at not in found.uses]),
    )


def _optional_count(draft: Draft, found: Description, kind: str, options: ReadOptions) -> None:
    """Find the spawners, smolts or jacks. A doubtful name is offered, and not used."""
    column, fish = draft.find(kind, _COUNTS[kind]), found.roles.get("fish")
    if column is None:
        fits = [at for at in draft.amounts(kind) if at not in found.uses]
        sure = draft.clear(fits)
        sure = [at for at in sure if "females" not in draft.words(at)] or sure
        column = sure[0] if len(sure) == 1 else None
        for at in set(fits) - {column, fish, *found.table.sums.get(fish or 0, ())}:
            reason = f"to use it as the {kind}, give {found.table.choice(kind, at)}"
            draft.reasons.setdefault(at, reason)
    has_both_roles = {kind, "fish"} <= draft.chosen.keys()
    if column is None or (column == fish and not has_both_roles):
        draft.give(kind, None)
        return
    reason, has_ages = "", bool(found.ages) or found.layout == "long" or "age" in found.roles
    is_of_a_brood = "brood" in draft.words(column) and "brood_year" not in found.roles
    if kind == "jacks" and "year" not in found.roles:
        reason = "jacks are needed by the year of their return, and a row here is a brood"
    elif kind not in draft.chosen and kind == "jacks" and has_ages and not options.min_age:
        reason = "the jack models use the ages, unless you give --column jacks=HEADER"
    elif kind not in draft.chosen and is_of_a_brood:
        reason = "it belongs to a brood, and a row here is a year's return"
    if reason:
        draft.reasons[column] = reason
    draft.give(kind, None if reason else column)


def _agency_forecasts(draft: Draft, found: Description) -> None:
    """They change the recommended forecast, so they are used only if the user names them."""
    table, record = found.table, draft.give("record", draft.chosen.get("record"))
    if found.layout == "brood" or len(found.stocks) > 1:
        if record is None:
            return
        cause, column = "a row here is a brood, which returns over several years", "each age"
        if found.stocks:
            cause, column = "a row here holds several stocks", "the stock"
        raise table.error(
            f"{cause}, so it cannot have one forecast of record",
            f"Give a table with a row for each return year, and a column for {column}.",
            column=record,
        )
    if record is not None and record == found.roles.get("fish"):
        cause = "these cannot be both the fish and the forecasts of them"
        raise table.error(cause, "Name another column for one of the two.", column=record)
    offered = [at for at in draft.amounts("forecast") if not PREFIXED.fullmatch(table.header[at])]
    for at in offered if record is None else ():
        if at not in found.used():
            fix = Fix("record", table.label(at))
            draft.reasons[at] = f"to score these forecasts, and combine them with ours, give {fix}"
            draft.notes.append(
                f"{table.names([at])} looks like an agency's forecasts. To score them beside "
                f"ours, and combine the two, add {fix}."
            )


def _is_lagged(draft: Draft, found: Description, column: int, lag: str | None) -> bool:
    """Whether a covariate is known before its row's fish return.

    The signs are its heading, and a value in the last row while that row's fish are still empty.
    """
    table, name = found.table, found.table.names([column])
    if lag == ALREADY_LAGGED or "year" not in found.roles:
        return True
    if lag or "brood_year" in found.roles:  # its values then show whether it is a brood's
        return False
    is_ahead = _is_ahead(found, column)
    is_named = "lag" in draft.words(column) or years_back(table.header[column]) > 0
    if is_ahead and is_named:
        return True
    message = (
        f"{name} was taken to be measured in its row's year, and known after it. "
        f"If it is lagged already, use {Fix('covariate-lag', ALREADY_LAGGED)}."
    )
    draft.notes.append(Doubt(message) if is_ahead or is_named else message)
    return False


def _fish_columns(found: Description) -> list[int]:
    by_age = [at for each in found.ages for at in each.labels]
    return by_age or [*found.stocks] or [found.roles["fish"]]


def _is_ahead(found: Description, column: int) -> bool:
    """Whether a column has a value in a later year than any of the fish."""
    table = found.table
    has_fish = ~np.all([table.missing(at) for at in _fish_columns(found)], axis=0)
    years = np.nan_to_num(table.peek_numbers(found.dated_by))
    return bool(years[~table.missing(column)].max(initial=0) > years[has_fish].max(initial=0))


def _early_smolts(draft: Draft, found: Description) -> Iterator[str]:
    """Smolts are often kept in the row of the adults that they will produce."""
    smolts = found.roles.get("smolts")
    if smolts is None or "brood_year" in found.roles or found.lags.get(smolts):
        return
    # Smolts that are dated by going to sea may be ahead too, but do not move with their row's fish.
    fish = np.nansum([found.table.peek_numbers(at) for at in _fish_columns(found)], axis=0)
    counts = pd.DataFrame({"fish": fish, "smolts": found.table.peek_numbers(smolts)})
    changes = np.log(counts.where(counts > 0)).diff()
    move_together = changes.corr("spearman", min_periods=8).at["fish", "smolts"] > 0.4
    if move_together and _is_ahead(found, smolts):
        fixes = Fix("covariate", draft.table.label(smolts)), Fix("covariate-lag", ALREADY_LAGGED)
        yield Doubt(
            f"{draft.table.names([smolts])} has a value in a year with no fish yet. If each count "
            f"stands in the row of the fish that it will produce, add {fixes[0]} {fixes[1]}."
        )


def _sums_of_adults(found: Description, unused: list[int]) -> Iterator[str]:
    """A column that adds up only the older ages suggests that the user means only those."""
    table = found.table
    sums = [at for at in unused if "adult" in key(table.header[at]) and table.is_numeric(at)]
    if found.layout == "brood" and "fish" in found.roles:  # a return year's total is followed
        sums.append(found.roles["fish"])
    if not sums or len(found.ages) != 1 or found.ages[0].whole:
        return
    labels, notation, _ = found.ages[0]
    classes = {at: age_class(label, notation) for at, label in labels.items()}
    ages = np.array([each.age if each else 0 for each in classes.values()])
    fish = np.nan_to_num([table.peek_numbers(at) for at in classes])
    for at, age in product(sums, np.unique(ages)[1:].tolist()):
        stated, young = table.peek_numbers(at), fish[ages < age].sum(axis=0)
        is_near = np.abs(stated - fish[ages >= age].sum(axis=0)) < np.fmin(stated / 100, young / 4)
        if is_near.sum() >= max(3, 0.8 * np.count_nonzero(stated * young > 0)):
            yield Doubt(
                f"{table.names([at])} is the sum of ages {age} and up, but every age is forecast. "
                f"To forecast only those, add {Fix('min-age', str(age))}."
            )


def _pinks(draft: Draft) -> frozenset[str]:
    """The stocks that a column of species, or else their names or the title, call pink salmon."""
    table = draft.table
    if "fish" not in draft.roles:
        return frozenset()
    named = draft.clearest(draft.meant_as("species"))
    species = draft.give("species", draft.chosen.get("species", next(iter(named), None)))
    names = draft.stock_of_each_row().drop_duplicates()
    if species is None:
        labels = names + ", " + " ".join([*table.titles, *table.header])
    else:
        labels = filled_down(table.text(species))[names.index]
    pairs = zip(names, map(plain, labels), strict=True)
    return frozenset(
        n for n, label in pairs if _PINK.search(label) and not _OTHER_SPECIES.search(label)
    )


def _why_unused(draft: Draft, column: int) -> str:
    role = draft.meaning(column).role
    is_series = len(draft.table.sample(column)) > 4 and draft.holds_numbers(column)
    if is_series and draft.table.header[column] and role in ("", "remark", "conditions", "index"):
        return "a column of numbers can be a predictor; see --covariate"
    return _WHY_UNUSED.get(role, "")


def _remarks(draft: Draft, found: Description, unused: list[int]) -> Iterator[str]:
    """What the unused columns say about those that are read."""
    table, fish = found.table, found.roles.get("fish")
    at_sea = [at for at in draft.meant_as("sea_age") if table.is_numeric(at)]
    if len(at_sea) > 1 and "jacks" not in found.roles:
        older, youngest = table.choice("fish", *at_sea[1:]), table.choice("jacks", at_sea[0])
        yield (
            f"{table.names(at_sea)} are sea ages, which give no total age. To forecast the older "
            f"fish from the youngest, use {older} {youngest}."
        )
    if fish is None:
        return
    # People add next year's forecast as a last row, and say so in a column of notes.
    for column in unused:
        texts = [text for text in map(text_of, table.sample(column)) if text[:1].isalpha()]
        for text in (text for text in texts if header_meaning(text) == ("forecast", True)):
            rows = table.row_numbers[(table.text(column) == text) & ~table.missing(fish)]
            if len(rows):
                cause = f"{quoted(text)} is written in {listed(rows, 'row')}, which was read"
                yield Doubt(f"{cause} as observed. If it was not, delete its fish.")
    # A spreadsheet's sum passes over a catch that is not in yet.
    adds_up, lacks_catch = beside_parts(draft, fish)
    if 0 < 2 * lacks_catch.sum() < adds_up.sum():
        rows = listed(table.row_numbers[lacks_catch], "row")
        cause = f"The catch is empty in {rows}, so the run there is only the escapement."
        yield Doubt(f"{cause} Write 0 for no catch, or leave the run empty too.")
