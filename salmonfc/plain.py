"""Each option in a biologist's words, for those who have not typed a command.

Messages are written once, with options in them. The app and the memo reword those here.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from salmonfc.tables.options import ALL, Fix
from salmonfc.wording import joined, listed, percent

# The app's controls have these labels, so a reworded message names the control to use.
LABELS = {
    "sheet": "Sheet",
    "encoding": "Text encoding",
    "decimal": "Decimal mark",
    "layout": "Layout",
    "column": "Roles",
    "where": "Rows to keep",
    "missing": "Codes for no count",
    "measure": "What is counted",
    "ages": "How ages are written",
    "return-age": "Age of all recruits",
    "min-age": "Youngest age to count",
    "dates": "Order in dates",
    "counts": "Daily or cumulative",
    "record": "Agency's forecast",
    "covariate": "Indicators",
    "covariate-lag": "When indicators act",
    "year": "Year to forecast",
    "stock": "Stocks to include",
    "total": "Name for their total",
    "weighting": "Weighting of the models",
    "calibration": "Coastwide calibration",
    "model": "Models to use",
    "skip-model": "Models left out",
    "date": "Use counts up to",
    "season": "Season",
    "preseason": "Preseason forecast",
    "runs": "Final runs",
    "annual": "Yearly table",
    "annual-settings": "Settings for the yearly table",
    "method": "Buffer method",
    "assume-unbiased": "Assume no bias",
    "goal": "Escapement goal",
    "p-star": "Accepted risk",
    "caught": "Catch so far",
    "max-rate": "Cap on the harvest rate",
    "loss": "Loss after the fishery",
    "catch-bias": "Catch over its plan",
    "catch-spread": "Spread of the catch",
    "rule": "Control rule",
}
VALUES = {
    "measure": {
        "run": "the whole run",
        "escapement": "escapement",
        "catch": "the catch alone",
        "index": "an index",
    },
    "layout": {
        "return": "ages, by return year",
        "brood": "ages, by brood year",
        "totals": "totals, by return year",
        "long": "a row for each year and age",
        "stock-columns": "a column for each stock",
        "spawner-recruit": "spawners and their recruits",
        "forecastr": "a ForecastR file",
    },
    "ages": {
        "total": "total age, as 4",
        "european": "European, as 1.2",
        "gilbert-rich": "Gilbert-Rich, as 42",
    },
    "covariate-lag": {
        "run-0": "lagged already",
        "run-1": "1 year before the return",
        "run-2": "2 years before the return",
        "run-3": "3 years before the return",
        "brood+0": "in the brood year",
        "brood+1": "1 year after the brood",
        "brood+2": "2 years after the brood",
        "brood+3": "3 years after the brood",
    },
    "dates": {"month-first": "month first", "day-first": "day first"},
    "counts": {"daily": "each day's own", "cumulative": "running totals"},
    "decimal": {"point": "a point, as 0.5", "comma": "a comma, as 0,5"},
    "encoding": {
        "utf-8": "Unicode",
        "cp1252": "Western (Windows)",
        "mac-roman": "Western (Mac)",
        "cp1251": "Cyrillic",
        "shift-jis": "Japanese",
    },
    "sheet": {ALL: "every sheet"},
    "weighting": {
        "blend": "a blend (recommended)",
        "equal": "equal weights",
        "inverse-error": "by past error",
        "stacking": "the best past mixture",
        "best": "the best model alone",
    },
    "method": {
        "drift": "favour recent errors",
        "lognormal": "Satterthwaite and Shelton's",
        "student-t": "allow for a short record",
        "pooled": "borrow from other stocks",
        "conformal": "assume no shape",
    },
}
ROLES = {
    "stock": "Stock",
    "year": "Year",
    "brood_year": "Brood year",
    "date": "Date",
    "month": "Month",
    "age": "Age",
    "freshwater_age": "Freshwater age",
    "ocean_age": "Ocean age",
    "age_columns": "Fish of one age",
    "fish": "Fish",
    "spawners": "Spawners",
    "recruits": "Recruits",
    "smolts": "Smolts",
    "jacks": "Jacks",
    "species": "Species",
    "record": "Agency's forecast",
    "covariate": "Indicator",
    "forecast": "Forecast",
    "observed": "Observed",
    "run": "Final run",
    "preseason": "Preseason forecast",
}
SHARES = ("p-star", "max-rate", "loss", "catch-bias", "catch-spread")
# The keywords in Python that differ from their options by more than a hyphen.
_OPTION_OF = {
    "stocks": "stock",
    "columns": "column",
    "covariates": "covariate",
    "calibrate": "calibration",
}

# Passages about commands, which no label can stand for.
_REWORDED = {
    "`salmonfc examples DIR` writes one of each.": "The examples have one of each.",
    "Use salmonfc inseason, or get each season's total from salmonfc inspect --csv.": (
        "They suit an in-season update."
    ),
    "salmonfc inspect, without --min-age, says why": "with no youngest age, the roles say why",
    "Those options are for salmonfc forecast. Run it on that table with --save-settings "
    "annual.toml, and add --annual-settings annual.toml here.": (
        "Make a preseason forecast from that table, save its settings, and give them here as "
        "--annual-settings."
    ),
    "The rows that --where keeps are": "The rows that you keep are",
    ", or as a sum such as fish=Catch+Escapement": ", which several columns may share",
    "Forecast the run, with --column fish=Harvest+Escapement": (
        "To forecast the run, tick both the catch and the escapement under “Add these together”"
    ),
    "use --no-calibration": "untick --calibration",
    "use --column fish=A+B": "tick them under “Add these together”",
    "see --column fish=A+B": "tick it under “Add these together”",
}
_OPTION = re.compile(
    rf"(?<![\w-])--({'|'.join(LABELS)})(?![\w-])"
    r"""(?: ("[^"]*"|'[^']*'|[\w./](?:[\w=+.:/-]*[\w=+/-])?))?"""
)
_GOES_ON = frozenset(
    ("a", "and", "changes", "keeps", "makes", "need", "or", "says", "takes", "to", "too", "were")
)
_PLACEHOLDER = re.compile(r"(^|=)(HEADER|NAME|N)$")
_ASIDE = re.compile(r" \((see )?--[a-z-]+\)")


def option_of(keyword: str) -> str:
    return _OPTION_OF.get(keyword, keyword.replace("_", "-"))


def value_in_words(option: str, value: str) -> str:
    return VALUES.get(option, {}).get(value, value)


def fix_in_words(fix: Fix) -> str:
    """Such as "Layout: ages, by brood year"."""
    left, _, right = fix.value.partition("=")
    if fix.option == "column":
        return f"{ROLES.get(left, left)}: {right}"
    if fix.option == "where":
        return f"Rows of every {left}" if right == ALL else f"{left}: {right or '(empty)'}"
    if fix.option == "measure" and right:
        return f"{left} counts {value_in_words('measure', right)}"
    return f"{LABELS[fix.option]}: {value_in_words(*fix)}"


def remedy_in_words(fixes: Sequence[Fix]) -> str:
    """What some options do together, such as "Add Hatchery and Wild together"."""
    kept: dict[str, list[str]] = {}
    steps = []
    for fix in fixes:
        left, _, right = fix.value.partition("=")
        if fix.option == "where":
            kept.setdefault(left, []).append(right or "(empty)")
        elif fix.option == "column" and left in ("fish", "observed") and "+" in right.rstrip("+"):
            steps.append(f"Add {listed(right.split('+'))} together")
        else:
            steps.append(fix_in_words(fix))
    for header, values in kept.items():
        if values == [ALL]:
            steps.append(f"Add the rows of every {header} together")
        elif len(values) > 1:
            steps.append(f"Add {listed(values)} together")
        else:
            steps.append(f"Keep only {values[0]} ({header})")
    return "; ".join(steps)


def reworded(message: str) -> str:
    """A message in which each option is named by the label of its control."""
    for passage, words in _REWORDED.items():
        message = message.replace(passage, words)
    message = _OPTION.sub(_as_label, message)
    return message.replace("” “", "” and “")


def _as_label(match: re.Match[str]) -> str:
    option, value = match[1], _value_in(match)
    if value is None:
        return f"“{LABELS[option]}”{match[0].removeprefix(f'--{option}')}"
    if _PLACEHOLDER.search(value) and option == "column":
        role = value.partition("=")[0]
        return f"the role “{ROLES.get(role, role)}”"
    if _PLACEHOLDER.search(value) or option in (*SHARES, "goal", "caught"):
        return f"“{LABELS[option]}”"
    return f"“{fix_in_words(Fix(option, value))}”"


def _value_in(match: re.Match[str]) -> str | None:
    """The word after an option, unless that is the sentence going on."""
    word = match[2]
    if word is None or word in _GOES_ON:
        return None
    return word[1:-1] if word[0] in "'\"" else word


def offered_in(message: str) -> list[tuple[Fix, ...]]:
    """The options that a message spells out in full. Those side by side go together."""
    offers: list[tuple[Fix, ...]] = []
    end = -2
    for match in _OPTION.finditer(message):
        value = _value_in(match)
        if value is None or _PLACEHOLDER.search(value) or value == "fish=A+B":
            continue
        if match.start() == end + 1:
            offers[-1] += (Fix(match[1], value),)
        else:
            offers.append((Fix(match[1], value),))
        end = match.end()
    return offers


def for_a_reader(message: str) -> str:
    """A message without its advice on what to type, which a memo's reader cannot take."""
    kept: list[str] = []
    for sentence in re.split(r"(?<=\.) (?=[A-Z-])", _ASIDE.sub("", message)):
        option = _OPTION.search(sentence.replace("--no-", "--"))
        # A clause that ends before the option may still state a fact.
        fact = re.match(r"(.*)(;|: say) ", sentence[: option.start()]) if option else None
        if option is None:
            kept.append(sentence)
        elif fact:
            kept.append(f"{fact[1]}.")
        elif not kept:
            kept.append(reworded(sentence))
    return joined(*kept)


def settings_in_words(options: Mapping[str, Any]) -> list[tuple[str, str]]:
    """A label and a value for each of a result's keywords."""
    rows = []
    for keyword, value in options.items():
        option = option_of(keyword)
        label = LABELS.get(option, keyword.replace("_", " ").capitalize())
        rows.append((label, "; ".join(_values_in_words(option, value))))
    return rows


def _values_in_words(option: str, value: Any) -> Iterator[str]:
    if isinstance(value, Mapping):
        for name, part in value.items():
            name = ROLES.get(name, name) if option == "column" else name or "Other stocks"
            yield f"{name}: {' + '.join(_values_in_words(option, part))}"
    elif isinstance(value, tuple) and option == "goal":
        yield " to ".join(f"{end:,.12g}" for end in value)
    elif isinstance(value, list | tuple):
        for part in value:
            yield from _values_in_words(option, part)
    elif isinstance(value, bool):
        yield "yes" if value else "no"
    elif option in SHARES:
        yield percent(value)
    elif option in ("goal", "caught", "preseason"):
        ends = re.split(r"(?<=\d)-", str(value))
        yield " to ".join(f"{float(end):,.12g}" for end in ends)
    else:
        yield value_in_words(option, str(value))
