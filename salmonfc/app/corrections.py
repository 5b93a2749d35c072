"""How the menus and buttons change the options for reading."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields
from functools import reduce

from salmonfc.inputs.options import ReadOptions, by_stock
from salmonfc.inspection import SUMMABLE
from salmonfc.plain import option_of
from salmonfc.tables.options import Fix
from salmonfc.tables.selection import values_of

Fixes = tuple[Fix, ...]

_REPEATABLE = ("where", "covariate", "missing")


def with_values(fixes: Sequence[Fix], option: str, values: Iterable[str], of: str = "") -> Fixes:
    """With these values in place of an option's own, or of those ``of`` one column or stock."""
    prefix = f"{of}=" if of else ""
    kept = [fix for fix in fixes if not (fix.option == option and fix.value.startswith(prefix))]
    return (*kept, *(Fix(option, prefix + value) for value in values))


def with_remedy(fixes: Sequence[Fix], remedy: Iterable[Fix]) -> Fixes:
    """With the answer to a question."""
    return reduce(_with_fix, remedy, tuple(fixes))


def _with_fix(fixes: Fixes, fix: Fix) -> Fixes:
    if fix.option in _REPEATABLE:
        return (*(each for each in fixes if each != fix), fix)
    if fix.option == "record":
        return with_values(fixes, "column", [fix.value], "record")
    if fix.option == "column":
        role, _, headers = fix.value.partition("=")
        return with_values(fixes, "column", [headers], role)
    if fix.option == "measure":
        stock, _, measure = fix.value.rpartition("=")
        return with_values(fixes, "measure", [measure], stock)
    return with_values(fixes, fix.option, [fix.value])


def with_role(fixes: Sequence[Fix], header: str, role: str) -> Fixes:
    """With one column's role changed, or left to the reader. Counts that share a role are added."""
    changed, sharing = [], []
    for fix in fixes:
        if fix.option == "column":
            its_role, headers = _role_and_headers(fix)
            others = [name for name in headers if name != header]
            if its_role == role:
                sharing = others if role in SUMMABLE else []
            elif others:
                changed.append(Fix("column", f"{its_role}={'+'.join(others)}"))
        elif fix != Fix("covariate", header):
            changed.append(fix)
    if role == "covariate":
        changed.append(Fix("covariate", header))
    elif role:
        changed.append(Fix("column", f"{role}={'+'.join([*sharing, header])}"))
    return tuple(changed)


def roles_given(fixes: Sequence[Fix]) -> dict[str, str]:
    """The role that the user has given to each header."""
    roles = {fix.value: "covariate" for fix in fixes if fix.option == "covariate"}
    for role, headers in (_role_and_headers(fix) for fix in fixes if fix.option == "column"):
        roles = dict.fromkeys(headers, role) | roles
    return roles


def summed_headers(headers: str) -> list[str]:
    """The parts of "A+B". A header may itself end in a plus, as "Age 5+" does."""
    parts: list[str] = []
    for part in headers.split("+"):
        if part or not parts:
            parts.append(part)
        else:
            parts[-1] += "+"
    return parts


def _role_and_headers(fix: Fix) -> tuple[str, list[str]]:
    role, _, headers = fix.value.partition("=")
    return role, summed_headers(headers) if role in SUMMABLE else [headers]


def as_fixes(options: ReadOptions) -> Iterator[Fix]:
    """The options, one by one, as they would be typed."""
    for part in fields(options):
        option, value = option_of(part.name), getattr(options, part.name)
        if option in ("column", "where"):
            for name, values in value.items():
                yield from (Fix(option, f"{name}={each}") for each in values_of(values))
        elif option == "measure":
            for stock, measure in by_stock(value).items():
                yield Fix(option, f"{stock}={measure}" if stock else measure)
        elif value is not None:
            yield from (Fix(option, str(each)) for each in values_of(value))
