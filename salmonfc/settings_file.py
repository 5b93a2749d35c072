"""The settings file: a job's choices as TOML, with comments, for a person to read and edit."""

import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from salmonfc.errors import InputError
from salmonfc.files import write_atomically
from salmonfc.formats import SETTINGS, FormatError
from salmonfc.tables.delimited import decode
from salmonfc.tables.options import TableError
from salmonfc.tables.sources import read_bytes
from salmonfc.wording import nearest, quoted

Sections = dict[str, dict[str, Any]]

MAX_BYTES = 1024**2


class Kind(NamedTuple):
    """The types that a value may have. A list or a table must hold the same types."""

    words: str
    types: tuple[type, ...]
    within: tuple[type, ...] = ()


_TEXT = Kind('text in quotation marks, as "Wild"', (str,))
_WHOLE = Kind("a whole number", (int,))
_NUMBER = Kind("a number, with no quotation marks or commas", (int, float))
_TRUTH = Kind("true or false", (bool,))
_LIST = Kind('a list, as ["A", "B"]', (str, int, float), (list,))

# Each section's keys, which are the keywords in Python, with their kinds and their comments.
KEYS: dict[str, dict[str, tuple[Kind, str]]] = {
    "reading": {
        "sheet": (Kind("a sheet's name or number", (str, int)), "the workbook's sheet, or all"),
        "encoding": (_TEXT, "of the text"),
        "decimal": (_TEXT, "the decimal mark: point or comma"),
        "layout": (_TEXT, "how the table is arranged"),
        "ages": (_TEXT, "how ages are written: total, european or gilbert-rich"),
        "return_age": (_WHOLE, "the age of all recruits"),
        "min_age": (_WHOLE, "forecast these ages and up; younger fish only predict"),
        "dates": (_TEXT, "day-first or month-first"),
        "counts": (_TEXT, "daily or cumulative"),
        "missing": (_LIST, "codes that mean no count"),
        "covariates": (_LIST, "columns to use as predictors"),
        "covariate_lag": (_TEXT, "when they act; run-0 if they are lagged already"),
        "measure": (_TEXT._replace(within=(dict,)), "run, escapement, catch or index"),
        "columns": (
            Kind('a header, or several as in "Catch+Escapement"', (str,), (dict,)),
            "the header for each role; + adds columns",
        ),
        "where": (_LIST._replace(within=(dict, list)), "the rows to keep, and to add together"),
    },
    "fitting": {
        "stocks": (_LIST, "forecast only these"),
        "total": (_TEXT, "the name of their sum"),
        "weighting": (_TEXT, "blend, equal, inverse-error, stacking or best"),
        "calibrate": (_TRUTH, "adjust by what other stocks' errors have taught"),
        "model": (_LIST, "use only these models"),
        "skip_model": (_LIST, "leave out these models"),
        "season": (_TEXT, "its first and last day"),
        "runs": (_TEXT, "the table of final runs, from this file's folder"),
        "annual": (_TEXT, "the yearly table to forecast from, from this file's folder"),
        "annual_settings": (_TEXT, "the settings for that forecast"),
        "preseason": (_NUMBER._replace(within=(dict,)), "used only in the season that it is for"),
        "method": (_TEXT, "of buffering"),
        "assume_unbiased": (_TRUTH, "leave out the bias correction"),
        "lag": (_WHOLE, "the years by which spawners and catch are out of date"),
        "first_year": (_WHOLE, "earlier years are left out"),
        "predictive": (_TRUTH, "forecast the count, with its error"),
        "max_draws": (_WHOLE, "a chain gives up after so many"),
        "seed": (_WHOLE, "of the random numbers"),
    },
    "advice": {
        "p_star": (_NUMBER, "the accepted risk"),
        "catch_bias": (_NUMBER, "how far catches run over their plans, as a fraction"),
        "catch_spread": (_NUMBER, "the SD of log(catch / plan)"),
        "max_rate": (_NUMBER, "a cap on the planned harvest rate"),
        "loss": (_NUMBER, "the share that dies after the fishery"),
        "rule": (_TEXT, "the table of a control rule, from this file's folder"),
        "goal": (_NUMBER._replace(within=(dict, list)), "the escapement goal, or [low, high]"),
    },
}
_ONLY_TABLES = ("columns", "where")


def read_settings(path: Path) -> tuple[str, Sections]:
    """The command that the file is for, and its choices. Every key and type is checked."""
    data = read_bytes(path, str(path))
    if len(data) > MAX_BYTES:
        raise InputError(f"{path} is over {MAX_BYTES // 1024**2} MB, so it is no settings file.")
    try:
        text = decode(data, str(path), None)[0].lstrip("\ufeff")
        document = tomllib.loads("\n".join(text.split("\r\n")).replace("\r", "\n"))
    except TableError:
        raise InputError(f"{path} is not a settings file in UTF-8. Save it so.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path} is not a settings file, or has a slip: {error}. Write text in straight "
            'quotation marks, numbers without commas, and a folder as "data/runs.csv".'
        ) from None
    if not isinstance(document.get("version"), int):
        raise FormatError(f"{path} is not a settings file: it has no line such as version = 1.")
    SETTINGS.check(document.pop("version"), path)
    command = str(document.pop("command", ""))
    for section, values in document.items():
        if section not in KEYS or not isinstance(values, dict):
            raise _unknown(path, section, "")
        for name, value in values.items():
            _check_setting(path, section, name, value)
    return command, {section: document.get(section, {}) for section in KEYS}


def _check_setting(path: Path, section: str, name: str, value: object) -> None:
    if name not in KEYS[section]:
        raise _unknown(path, name, section)
    kind = KEYS[section][name][0]
    if name in _ONLY_TABLES and not isinstance(value, dict):
        raise InputError(f"{path}: {name} is a table. Head it [{section}.{name}].")
    if not _fits(value, kind.types, kind.within):
        if isinstance(value, dict) and dict in kind.within:
            name = next(key for key in value if not _fits(value[key], kind.types, kind.within[1:]))
            value = value[name]
        raise InputError(f"{path}: {name} must be {kind.words}, not {quoted(str(value))}.")


def _fits(value: object, types: tuple[type, ...], within: tuple[type, ...]) -> bool:
    if type(value) not in within:
        return type(value) in types
    parts = value.values() if isinstance(value, dict) else value
    inner = within[within.index(type(value)) + 1 :]
    return all(_fits(part, types, inner) for part in parts)  # type: ignore[attr-defined]


def _unknown(path: Path, name: str, section: str) -> InputError:
    if name in ("year", "date"):
        return InputError(f"{path}: the {name} is not kept in settings. Give it with --{name}.")
    if name == "caught":
        return InputError(f"{path}: the catch so far is not kept in settings. Use --caught.")
    homes = {key: f"under [{each}]" for each, keys in KEYS.items() for key in keys}
    homes |= dict.fromkeys(("version", "command"), "at the top") | dict.fromkeys(KEYS, "a heading")
    near, place = nearest(name, homes), f" under [{section}]" if section else ""
    fault = f"{path}: there is no setting {quoted(name)}{place}."
    return InputError(f"{fault} The nearest is {near!r}, {homes[near]}.")


def write_settings(path: Path, command: str, sections: Sections, remarks: Sequence[str]) -> None:
    """Write the choices that are set, below some ``remarks`` on how the table was read."""
    import tomlkit

    document = tomlkit.document()
    opening = f"To repeat this job on any year's file: salmonfc {command} FILE --settings THIS_FILE"
    for line in (
        opening,
        "Edit any line. An option typed with the command overrides it.",
        *remarks,
    ):
        document.add(tomlkit.comment("".join(filter(str.isprintable, line))))
    document.update(version=SETTINGS.version, command=command)
    for section, keys in KEYS.items():
        table = tomlkit.table()
        given = [name for name in keys if name in sections[section]]
        # In TOML, a table takes in every line below it.
        for name in sorted(given, key=lambda name: isinstance(sections[section][name], Mapping)):
            table[name] = tomlkit.item(sections[section][name]).comment(keys[name][1])
        if given:
            document[section] = table
    write_atomically(path, tomlkit.dumps(document))
