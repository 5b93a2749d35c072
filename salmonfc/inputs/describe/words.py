"""The one vocabulary: what a heading means, from its whole words or its usual name."""

import re
from functools import lru_cache
from typing import NamedTuple

from salmonfc.tables.cells import key, plain

_WORDS = {
    "year": "year years yr yrs annual",
    "period": "month week day mmdd doy julian jday yday",
    "brood": "brood broods parent parents parental cohort",
    "run": "return returns returning ret rtn rtrn tr run runs abundance abund",
    "recruits": "recruit recruits recruitment rec recr recs production progeny",
    "spawners": "spawner spawners spawn spawning spwn spwnr spn spw esc escp escap escape "
    "escapement escapements nosa ssb",
    "females": "efs ets effective",
    "catch": "catch catches harvest harvests harvested harv hvst hrv landings fishery bycatch "
    "removals",
    "fishery": "commercial sport recreational subsistence troll gillnet seine personal ceremonial "
    "creel dipnet setnet",
    "index": "cpue",
    "smolts": "smolt smolts outmigrant outmigrants",
    "jacks": "jack jacks",
    "total": "total totals tot ttl sum all",
    "cumulative": "cum cumm cuml cumul cumulative cummulative cumulated running ytd ttd",
    "count": "fish count counts number numbers num no n nbr value adult adults estimate estimated "
    "est size passage",
    "species": "species",
    "salmon": "salmon sockeye chinook coho chum pink pinks steelhead",
    "stock": "stock stocks population populations pop popn river stream creek lake tributary "
    "watershed waterbody system basin site location area district cu mu unit name section series",
    "age": "age ages aged",
    "freshwater": "freshwater fresh fw",
    "ocean": "ocean marine salt saltwater sea sw msw grilse",
    "share": "p pct perc percent percentage prop proportion proportions share shares frac "
    "fraction comp composition",
    "forecast": "forecast forecasts forecasted fc fcst fcast predicted prediction pred preseason "
    "pre projected projection expected outlook",
    "observed": "observed obs actual actuals postseason post realized realised",
    "ratio": "per ratio rate rates rps survival productivity",
    "statistic": "cv sd se mean avg average median quantile percentile",
    "code": "code id",
    # These tell apart two versions of the same fish, which must not be added together.
    "version": "flag use method quality source",
    "lag": "lag lagged",
    "remark": "var variance lower upper lcl ucl ci low high min max log ln diff difference error "
    "err residual goal target type comment comments note notes date timing weight length anomaly "
    "rank quota allocation allowable ghl tac",
    "conditions": "temp temps tempc tempf wtemp temperature sst pdo npgo salinity flow flows "
    "outflow inflow discharge cfs kcfs cms spill gauge gage level depth height turbid turbidity "
    "secchi hours effort lat lon long latitude longitude",
    "gear": "vessel boat set haul",
    "survey": "survey surveys aerial live peak redd redds carcass carcasses",
    "maker": "model agency",
    # A part of the run, which must not be taken for the whole unless there is nothing else.
    "part": "hatchery hor male males female females stray strays marked unmarked wild natural",
    "": "of the in at by and plus to for class classes group calendar season thousand thousands "
    "million millions terminal old olds yo older european gilbert rich gr s table data water air",
}
_CONCEPTS = {word: concept for concept, words in _WORDS.items() for word in words.split()}
_REMARKS = frozenset({"remark", "statistic", "code", "version", "lag"})
_PLACES = "creek|cr|ck|river|lake|bay|brook|slough|inlet|sound|harbou?r|fork|falls|island|cove|dam"
_PHRASES = {
    r"\b(1,?)?000'?s?\b": " ",
    # A "pre-harvest abundance" is no forecast or harvest, and "Year or average" holds years.
    r"pre[-_ ]?(harvest|fishery)|( or |/ ?)(avg|average|mean|period)": " ",
    r"personal[-_. ]?use": "personal",
    r"to[-_. ]?date": " cumulative ",
    r"(?<![a-z])q[-_.]?\d\d": " quantile ",
    # A "post-weir harvest" is no outcome, and a "lower river catch" is no confidence limit.
    r"(?<![a-z])(pre|post|lower|upper|low|high)(?![a-z])(?=[\W_]+(?!season|harvest)[a-z].*"
    r"(catch|harv))": " ? ",
}
_SUMMARY = re.compile(
    r"(?<![^\W_])((sub)?totals?|sum|(geo)?mean|averages?|avg|median|min(imum)?|max(imum)?|sd|cv"
    rf"|goal|st\.? ?dev|percent)(?![^\W_]| ({_PLACES})\W*$)",
    re.IGNORECASE,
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
    "index": "index",
    "count": "count",
    "conditions": "conditions",
    "stock": "stock",
    "salmon": "count",
    "cumulative": "remark",
}
UNKNOWN_WORD = "?"
# Words from outside the field of runs and ages. In a yearly table, they say as little as a name.
FOREIGN = frozenset(
    {UNKNOWN_WORD, "period", "cumulative", "conditions", "index", "gear", "maker", "survey"}
)
YEARS = ("year", "return_year", "brood_year")


def _keys(names: str) -> tuple[str, ...]:
    return tuple(names.split())


# The usual names, as keys (see cells.key). Where a table has several, the earliest wins.
STOCK = _keys(
    "stock stockname stocks population populationname pop river rivername stream creek cu cuname "
    "conservationunit system watershed stockid"
)
RETURN_YEAR = _keys("returnyear runyear returnyr runyr retyear retyr ry")
BROOD_YEAR = _keys("broodyear broodyr brood by")
YEAR = _keys("year yr years calendaryear")
SEASON = _keys("season date")
AGE = _keys("age ageclass totalage europeanage gilbertrichage grage agegroup")
SPAWNERS = _keys(
    "spawners spawner totalspawners escapement totalescapement esc spawningescapement "
    "effectivefemalespawners efs"
)
SMOLTS = _keys("smolts smolt outmigrants")
JACKS = _keys("jacks jack jackreturns jackescapement")
RECRUITS = _keys("totalrecruits recruits recruitment")
TOTAL = (
    *_keys("total totals totalreturns totalreturn totalrun totalabundance"),
    *_keys("returns return run runsize terminalrun abundance"),
    *RECRUITS,
)
FISH = TOTAL + _keys("fish count number numberoffish value n observed adults")
FORECAST = _keys("forecast forecasts preseasonforecast preseason predicted")
OBSERVED = _keys("observed obs actual postseasonestimate postseason")
FINAL_RUN = _keys(
    "run finalrun totalrun runsize runs final observed actual fish postseason return returns "
    "totalreturn abundance total n escapement"
)
WEEK_START = _keys("weekstarting weekbeginning weekstart weekof")
DAY_OF_MONTH = _keys("day mday dayofmonth")
DATE = (
    *_keys("date countdate sampledate surveydate dates datetime timestamp"),
    *_keys("weekending weekend enddate"),
    *WEEK_START,
    *_keys("monthday mmdd dayofyear doy yday julianday juliandate julian jday jdate"),
    *DAY_OF_MONTH,
    *_keys("week statweek statisticalweek"),
)
DAILY_COUNT = _keys(
    "fish count dailycount daily counts fishcount weeklycount number passage dailypassage cpue "
    "dailycpue index value n"
)


class Meaning(NamedTuple):
    """A header's role, or "". It ``is_sure`` if no word in it could narrow or change that role."""

    role: str = ""
    is_sure: bool = False


@lru_cache(maxsize=4096)
def concepts(header: str) -> frozenset[str]:
    """What the words of a header stand for. Any word that is not known gives ``UNKNOWN_WORD``."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", plain(header)[:200])
    text = text.casefold().replace("?", " ").replace("%", " pct ").replace("#", " n ")
    for phrase, meaning in _PHRASES.items():
        text = re.sub(phrase, meaning, text)
    # The word before "Creek" is its name, as in "Long Lake" and "Goal Creek".
    name = re.search(rf"([a-z]+)[ _]({_PLACES})\W*$", text)
    if name and _CONCEPTS.get(name[1]) in (*_REMARKS, "conditions", "period", "fishery"):
        text = f"{text[: name.start()]} ? {name[2]}"
    found = set()
    for word in re.findall(r"[^\W\d_]+|\d+|\?", text):
        parts = [word] if word in _CONCEPTS else _run_together(word)
        found |= {_CONCEPTS[part] for part in parts} or {UNKNOWN_WORD}
    # One fishery's fish are a part of the catch.
    if "fishery" in found:
        found |= {"part"} if found & {"run", "recruits"} else {"part", "catch"}
    return frozenset(found - {"", "fishery"})


@lru_cache(maxsize=4096)
def _run_together(text: str) -> tuple[str, ...]:
    """The words of "runsize", or none unless the text is made wholly of known words."""
    for end in range(min(len(text), 15), 1, -1):
        word, rest = text[:end], text[end:]
        if word in _CONCEPTS and (end > 2 or word == "yr") and (not rest or _run_together(rest)):
            return (word, *_run_together(rest))
    return ()


def is_understood(header: str) -> bool:
    found = header_meaning(header)
    return found.is_sure or found.role == "ratio"


def is_summary(label: str) -> bool:
    """Whether a row's label is such as "Total" or "10-year average", and not "Goal Creek"."""
    return _SUMMARY.search(label) is not None


def is_sea_age(header: str) -> bool:
    """Such as "1SW", "MSW" or "2-salt", which leave out the years in fresh water."""
    words = concepts(re.sub(r"(?<![\d.])[1-6](?![\d.])", " ", header, count=1))
    has_age = re.search(r"(?i)\d|msw|grilse", header) is not None
    return has_age and "ocean" in words and words <= {"ocean", "age", "count", "run", "salmon"}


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
    if is_sea_age(header):
        return Meaning("sea_age", True)
    words = concepts(header)
    role = _role(words)
    doubtful = FOREIGN | ({"part", "stock"} - {role})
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
        "remark": words & _REMARKS or (is_year and words & {"smolts", "ocean", "age"}),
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
