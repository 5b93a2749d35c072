"""What a table's counts are: the whole run, or only its escapement, its catch or an index."""

import re
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from salmonfc.inputs.describe.abundance import row_sums, spawner_columns
from salmonfc.inputs.describe.draft import Draft
from salmonfc.inputs.describe.words import concepts, header_meaning
from salmonfc.inputs.description import Description
from salmonfc.tables.cells import text_of

_QUALIFIER = re.compile(r"^Average_|(?i:observed|actual|forecast(ed)?|predicted)")
# These do not say that the catch is included.
_VAGUE = re.compile(r"(?i)abund(ance)?|(spring|summer|fall|winter|early|late)[-_ ]?run")
_MEASURES = {"spawners": "escapement", "catch": "catch", "index": "index", "run": "run"}


def measure_in(*headers: str) -> str | None:
    """What columns with these headings count between them, if they say. "Total" does not."""
    said = set()
    for header in headers:
        name = _QUALIFIER.sub("", header)
        role = header_meaning(name).role.replace("recruits", "run")
        if role == "count" and "survey" in concepts(name):
            role = "index"
        if role != "run" or concepts(_VAGUE.sub("", name)) & {"run", "recruits", "brood", "catch"}:
            said.add(_MEASURES.get(role))
    if said == {"escapement", "catch"}:
        return "run"
    return said.pop() if len(said) == 1 else None


def measures_by_name(stocks: Iterable[str]) -> dict[str, str]:
    """The stocks whose names end in what is counted, as in "Mill Creek escapement"."""
    endings = {name: re.findall(r"[^\W\d_]{2,}", re.sub(r"\(.*", "", name)) for name in stocks}
    said = {name: measure_in(*words[-1:]) for name, words in endings.items()}
    # "Spring run" is a name, and "Catch and escapement" is neither alone.
    return {
        name: measure
        for name, measure in said.items()
        if measure and measure != "run" and not {"catch", "spawners"} <= concepts(name)
    }


def with_measures(draft: Draft, found: Description) -> Description:
    """From the names of the columns of fish or, if those say nothing, from what is around them."""
    table, fish = found.table, found.roles.get("fish")
    if found.stocks:
        return replace(
            found, measure=measure_in_title(draft), measures=measures_by_name(found.stocks.values())
        )
    if found.ages and not found.ages[0].whole:
        ages = [table.header[at] for each in found.ages for at in each.labels]
        said = measure_in(*(re.sub(r"[\d._]+", " ", name) for name in ages))
        said = said or _beside_ages(draft, found)
    elif fish == draft.chosen.get("spawners"):
        said = "escapement"
    else:
        assert fish is not None
        said = measure_in(*(draft.name(at) for at in table.sums.get(fish, (fish,))))
    if said:
        return replace(found, measure=said)

    stock = found.roles.get("stock")
    names = [table.name] if stock is None else map(text_of, table.codes(stock)[1])
    # A file's name, such as "catch_and_escapement", says too little. A sheet's is a stock's.
    measures = measures_by_name(set(names) - {table.file})
    # A column may say what each stock's rows count. "Spring run" is no such label.
    for at in range(min(len(table.header), 100)):
        labels = [text_of(cell) for cell in table.sample(at)[:10]]
        are_measures = all(measure_in(label) and header_meaning(label).is_sure for label in labels)
        if labels and are_measures and at != stock:
            by_stock = pd.Series(table.text(at)).groupby(draft.stock_of_each_row()).unique()
            for name, own in by_stock.items():
                measure = measure_in(*filter(None, own))
                measures |= {name: measure} if measure else {}
            return replace(found, measures=measures, roles={**found.roles, "measure": at})
    # Beside spawners, or by brood, what returns is the run.
    is_run = "brood_year" in found.roles or bool(spawner_columns(draft))
    is_run |= bool(found.ages and "run" in draft.words(found.dated_by))
    said = measure_in_title(draft) if "year" in found.roles and not spawner_columns(draft) else None
    return replace(found, measure=said or ("run" if is_run else None), measures=measures)


def _beside_ages(draft: Draft, found: Description) -> str | None:
    """What the ages add up to, if a column beside them holds their sum."""
    top, fish = found.table.top(), found.roles.get("fish")
    summed = row_sums(top, [at for each in found.ages for at in each.labels])
    for at in spawner_columns(draft) if found.layout == "return" else ():
        spawners = pd.Series(top.peek_numbers(at))
        if abs((summed / spawners[spawners > 0].reindex(spawners.index)).median() - 1) < 0.005:
            return "escapement"
    return None if fish is None else measure_in(top.header[fish])


def measure_in_title(draft: Draft) -> str | None:
    said = concepts(_VAGUE.sub("", " ".join(draft.table.titles[:2]))) & {
        "recruits",
        "brood",
        *_MEASURES,
    }
    return _MEASURES.get(min(said), "run") if len(said) == 1 else None
