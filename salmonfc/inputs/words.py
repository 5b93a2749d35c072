"""What a header means, from the words in it: "num_recruits" and "Escap." need no list of names."""

import re
from functools import lru_cache
from typing import NamedTuple

from salmonfc.tables.cells import key, plain

_WORDS = {
    "year": "year years yr yrs annual",
    "brood": "brood broods parent parents parental cohort",
    "run": "return returns returning ret rtn rtrn tr run runs abundance abund",
    "recruits": "recruit recruits recruitment rec recr recs production progeny",
    "spawners": "spawner spawners spawn spawning spwn spwnr spn spw esc escp escap escape "
    "escapement escapements nosa",
    "females": "efs ets effective",
    "catch": "catch catches harvest harvests harvested harv hvst landings fishery",
    "fishery": "commercial sport recreational subsistence troll gillnet seine",
    "smolts": "smolt smolts outmigrant outmigrants",
    "jacks": "jack jacks",
    "total": "total totals tot ttl sum all",
    "count": "fish count counts number numbers num no n nbr value adult adults estimate estimated "
    "est size passage",
    "species": "species",
    "salmon": "salmon sockeye chinook coho chum pink pinks steelhead",
    "stock": "stock stocks population populations pop popn river stream creek lake tributary "
    "watershed waterbody system basin site location area district cu mu unit name section series",
    "age": "age ages aged",
    "freshwater": "freshwater fresh fw",
    "ocean": "ocean marine salt saltwater sea sw",
    "share": "p pct perc percent percentage prop proportion proportions share shares frac "
    "fraction comp composition",
    "forecast": "forecast forecasts forecasted fc fcst fcast predicted prediction pred preseason "
    "pre projected projection expected outlook",
    "observed": "observed obs actual actuals postseason post realized realised",
    "ratio": "per ratio rate rates rps survival productivity",
    "remark": "cv sd se var variance lower upper lcl ucl ci low high min max log ln diff "
    "difference error err residual goal target flag use method type quality code id source comment "
    "comments note notes mean avg average date timing weight length lag anomaly rank cum",
    # A part of the run, which must not be taken for the whole unless there is nothing else.
    "part": "hatchery hor male males female females stray strays marked unmarked wild natural",
    "": "of the in at by and plus to for class classes group calendar season thousand thousands "
    "million millions terminal old olds yo older european gilbert rich gr s table data",
}
_CONCEPTS = {word: concept for concept, words in _WORDS.items() for word in words.split()}
_RUN_TOGETHER = re.compile(
    "|".join(sorted((w for w in _CONCEPTS if len(w) > 2 or w == "yr"), key=len, reverse=True))
)
# Whole headers that are too short to be taken apart.
_SHORT = {
    "brood_year": "by byr byear broodyear yearclass",
    "return_year": "ry ryr ryear",
    "spawners": "s sp maxestimate nosaij nosaej",
    "recruits": "r",
    "ratio": "rs logrs lnrs",
    "freshwater_age": "fage fa fwa agef",
    "ocean_age": "oage oa swa ageo",
    "species": "spp",
}
_SHORT_ROLES = {name: role for role, names in _SHORT.items() for name in names.split()}
_SUBSCRIPT = re.compile(r"(?<=^[SR])[_.](obs|est|hat|t|y)$")
_MEASURES = ("forecast", "observed", "jacks", "smolts", "catch", "spawners", "recruits", "run")
_OTHERWISE = {
    "brood": "recruits",
    "total": "run",
    "species": "species",
    "count": "count",
    "stock": "stock",
    "salmon": "count",
}
UNKNOWN_WORD = "?"
YEARS = ("year", "return_year", "brood_year")


class Meaning(NamedTuple):
    """A header's role, or "". It ``is_sure`` if no word in it could narrow or change that role."""

    role: str = ""
    is_sure: bool = False


def concepts(header: str) -> frozenset[str]:
    """What the words of a header stand for. Any word that is not known gives ``UNKNOWN_WORD``."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", plain(header)[:200])
    text = re.sub(r"\b(1,?)?000'?s?\b", " ", text.replace("%", " pct ").replace("#", " n "))
    # A "pre-harvest abundance" is no forecast or harvest, and "Year or average" holds years.
    text = re.sub(r"(?i)pre[-_ ]?(harvest|fishery)|( or |/ ?)(avg|average|mean|period)", " ", text)
    found = set()
    for word in re.findall(r"[^\W\d_]+|\d+", text.casefold()):
        parts = [word] if word in _CONCEPTS else _RUN_TOGETHER.findall(word)
        found |= {_CONCEPTS[p] for p in parts} if "".join(parts) == word else {UNKNOWN_WORD}
    # One fishery's fish are a part of the catch.
    if "fishery" in found:
        found |= {"part"} if found & {"run", "recruits"} else {"part", "catch"}
    return frozenset(found - {"", "fishery"})


def years_back(header: str) -> int:
    """How long before its row's year a column was counted, as in "Jacks (t-1)"."""
    found = re.search(
        r"(?i)\b(?:t|year) ?- ?(\d)\)|\((?:previous|prior|last) year\)", plain(header)
    )
    return int(found[1] or 1) if found else 0


@lru_cache(maxsize=4096)
def header_meaning(header: str) -> Meaning:
    if re.search(r"\w\s*/\s*(s|sp\w*|esc\w*|post\w*)\b", header, re.IGNORECASE):
        return Meaning("ratio", True)
    role = _SHORT_ROLES.get(key(_SUBSCRIPT.sub("", header)))
    if role:
        return Meaning(role, True)
    words = concepts(header)
    role = _role(words)
    doubtful = {UNKNOWN_WORD, "part", "stock"} - {role}
    if role in _MEASURES:
        doubtful |= {"ocean", "freshwater"}
    return Meaning(role, role != "" and words.isdisjoint(doubtful))


def _role(words: frozenset[str]) -> str:
    """The first role that fits. "Brood year spawners" are spawners, but "Spawn year" is a year."""
    measure = next((measure for measure in _MEASURES if measure in words), "")
    if not measure and "females" in words:
        measure = "spawners"
    is_amount = not words.isdisjoint({"total", "count"})
    is_year = "year" in words and not is_amount and not ("brood" in words and measure)
    is_age = "age" in words and not measure and "count" not in words
    fits = {
        "ratio": "ratio" in words,
        "share": "share" in words,
        "remark": "remark" in words or (is_year and words & {"smolts", "ocean", "age"}),
        "brood_year": "brood" in words and not measure and not is_amount,
        "return_year": is_year and "run" in words,
        "year": is_year,
        "freshwater_age": is_age and "freshwater" in words,
        "ocean_age": is_age and "ocean" in words,
        "age": is_age,
        "run": measure == "catch" and "spawners" in words,
    }
    role = next((role for role in fits if fits[role]), measure)
    if role:
        return role
    return next((role for concept, role in _OTHERWISE.items() if concept in words), "")
