"""How the table was read: its series at once, its roles in sight, and the menus that correct it."""

from htmltools import Tag, TagChild, TagList, tags

from salmonfc.app.controls import WORK_IT_OUT, box_field, button, field, given, menu, ticks, worded
from salmonfc.app.corrections import roles_given, summed_headers
from salmonfc.app.panes.parts import check_in_words, quiet, table
from salmonfc.app.panes.scene import Scene
from salmonfc.app.reading import MOST_SHOWN, Column
from salmonfc.inputs.checks import folded
from salmonfc.inspection import KINDS, ROLES, Inspection
from salmonfc.plain import LABELS, fix_in_words, reworded
from salmonfc.plain import ROLES as ROLE_NAMES
from salmonfc.plots.series import plot_daily_counts, plot_totals
from salmonfc.reports.drawing import Picture, one_panel
from salmonfc.reports.figures import rows_of
from salmonfc.summary import warnings_of
from salmonfc.tables.numerals import comparable
from salmonfc.tables.options import ALL
from salmonfc.wording import capitalised, long_date

_MENUS = {
    "forecast": ("measure", "layout", "ages", "return-age"),
    "goal": ("measure", "layout", "ages", "return-age", "min-age"),
    "inseason": ("measure", "dates", "counts"),
    "buffer": (),
}
_HELP = {
    "measure": "Only a whole run allows advice on the catch.",
    "layout": "A row of a brood table holds the offspring of one year's spawners.",
    "ages": "As in the headings of the age columns.",
    "return-age": "For recruits that have no ages, as of pinks.",
    "min-age": "Younger fish are left out of the recruits.",
    "dates": "Whether 6/7 is in June or in July.",
    "counts": "Whether each count includes the days before it.",
    "decimal": "It decides what 1,234 means.",
    "encoding": "Try another if accents look wrong.",
    "sheet": "Sheets that are read together must be alike.",
}
_UNNAMED = "The stock is named after its file or sheet. To rename it, add a column headed Stock."
_NOT_COUNTS = (
    "year",
    "brood year",
    "month",
    "age",
    "date",
    "stock",
    "stock id",
    "record",
    "forecast",
)


def data_pane(scene: Scene) -> TagList:
    found = scene.reading.found
    return TagList(
        _series(scene, found) if found and scene.reading.stocks else None,
        _corrections(scene),
        _roles(scene) if scene.reading.columns else None,
        _sum(scene),
        _rows_to_keep(scene),
        tags.h3("Correct the reading"),
        _menus(scene),
    )


def _series(scene: Scene, found: Inspection) -> TagList:
    stock = scene.stock if scene.stock in scene.reading.stocks else scene.reading.stocks[0]
    stocks = found.stocks().head(MOST_SHOWN)
    header, rows = [*stocks], stocks.to_numpy().tolist()
    if len(rows) > 1 and "measure" in _MENUS[scene.task.job]:
        header.append(LABELS["measure"])
        rows = [[*row, _measure_of(scene, found, row[0])] for row in rows]
    recent, old = folded(found.checks)
    # The answer has its own stock's warnings beside it.
    beside_answer = warnings_of(stock, recent) if scene.has_answer else []
    notes = [check for check in recent if check not in beside_answer]
    asking = [check for check in notes if check.message in scene.reading.answers]
    plain = [check for check in notes if check not in asking]
    listed, folded_away = (plain, old) if len(plain) <= 4 else ([], plain + old)
    is_named = len(rows) > 1
    items = [
        [tags.li(check_in_words(scene, c, is_named)) for c in own[:MOST_SHOWN]]
        for own in (listed, folded_away)
    ]
    return TagList(
        [tags.div(check_in_words(scene, check, is_named), class_="question") for check in asking],
        tags.p(f"The table was read as {found.layout}."),
        quiet(_UNNAMED if scene.reading.is_named_for_its_file else ""),
        scene.figure(_picture(found, stock)),
        table(header, rows, "words") if rows else None,
        tags.ul(items[0], class_="quiet") if listed else None,
        tags.details(
            tags.summary(f"Notes on the data ({len(folded_away)})"),
            tags.ul(items[1], class_="quiet"),
            id="notes",
        )
        if folded_away
        else None,
    )


def _picture(found: Inspection, stock: str) -> Picture:
    if not found.counts.empty:
        counts = rows_of(stock, found.counts)
        return one_panel(
            lambda ax: plot_daily_counts(counts, ax),
            "A bar for each date's count, in a cluster for each season.",
            f"{stock}, as it was read. The last count is on {long_date(counts['date'].max())}.",
            height=2.5,
        )
    counted = found.measures.of(stock) if found.counted == "mixed" else found.counted
    years = {year for check in warnings_of(stock, found.checks) for year in check.years}
    return one_panel(
        lambda ax: plot_totals(rows_of(stock, found.totals), capitalised(counted), years, ax),
        "The totals, joined from year to year.",
        f"{stock}, as it was read. Look for a slip, such as an extra zero.",
        height=2.5,
    )


def _measure_of(scene: Scene, found: Inspection, stock: str) -> Tag:
    own = [fix.value.rpartition("=") for fix in scene.task.fixes if fix.option == "measure"]
    chosen = next((measure for name, _, measure in own if name == stock), None)
    blank = "Not said" if stock not in found.measures.known else WORK_IT_OUT
    if chosen is None and stock in found.measures.known:
        blank = f"As read: {found.measures.of(stock)}"
    label = f"{LABELS['measure']} for {stock}"
    return menu("measure", worded("measure", blank), chosen, stock, aria_label=label)


def _corrections(scene: Scene) -> TagChild:
    chips = [
        button(f"{words} ✕", "remove", fix, "chip", "data", aria_label=f"Take back {words}")
        for fix, words in ((fix, fix_in_words(fix)) for fix in scene.task.fixes)
    ]
    return (
        TagList(tags.h3("Your corrections"), tags.div(chips, class_="buttons")) if chips else None
    )


def _roles(scene: Scene) -> TagList:
    job, chosen = scene.task.job, roles_given(scene.task.fixes)
    roles = [*ROLES[KINDS[job]], *(["covariate"] if job == "forecast" else [])]
    choices = {"": WORK_IT_OUT} | {role: ROLE_NAMES[role] for role in roles}
    rows = [
        [
            TagList(column.name, tags.small(column.begins)),
            menu(
                "role",
                choices,
                chosen.get(column.name),
                column.name,
                aria_label=f"Role of {column.name}",
            ),
            _read_as(column),
        ]
        for column in scene.reading.columns
    ]
    return TagList(
        tags.h3("The columns, and their roles"),
        table(["Column", "Role", "Read as"], rows, "roles"),
    )


def _read_as(column: Column) -> TagChild:
    if column.role:
        role = column.role.replace("covariate", "indicator").replace("record", "agency's forecast")
        return capitalised(role)
    return (
        tags.span(f"Not used: {reworded(column.reason)}", class_="quiet") if column.reason else ""
    )


def _sum(scene: Scene) -> TagChild:
    """Such as catch and escapement, or hatchery and wild fish."""
    found, job = scene.reading.found, scene.task.job
    role = "observed" if job == "buffer" else "fish"
    counts = [c.name for c in scene.reading.columns if c.is_amount and c.role not in _NOT_COUNTS]
    columns = (found.options if found else scene.task.options).columns
    # Ages are added up already, and a column for each year must not be.
    is_wide = "age_columns" in columns or any(name.isdecimal() for name in counts)
    if len(counts) < 2 or is_wide or job == "goal":
        return None
    summed = summed_headers(columns.get(role, ""))
    states = {name: name in summed for name in counts}
    about = f"The ticked columns make up the {'outcome' if job == 'buffer' else 'fish'}."
    return ticks("sum", "Add these together", states, about, role)


def _rows_to_keep(scene: Scene) -> TagChild:
    groups = []
    for column in scene.reading.columns:
        prefix = f"{column.name}="
        values = [
            f.value for f in scene.task.fixes if f.option == "where" and f.value.startswith(prefix)
        ]
        kept = {comparable(value.removeprefix(prefix)) for value in values}
        if column.kinds and (kept or column.role not in ("stock", "date", "month")):
            states = {kind: bool({comparable(kind), ALL} & kept) for kind in column.kinds}
            about = "Ticked rows are added together. With none ticked, no row is left out."
            groups.append(
                ticks("where", f"{LABELS['where']}, by {column.name}", states, about, column.name)
            )
    return groups


def _menus(scene: Scene) -> Tag:
    task, sheets, fields = scene.task, scene.reading.sheets, []
    ages = {"": WORK_IT_OUT} | {str(age): f"Age {age}" for age in range(1, 8)}
    for option in ("sheet", *_MENUS[task.job], "decimal", "encoding"):
        choices = ages if option.endswith("-age") else worded(option)
        if option == "sheet":
            choices |= {name: name for name in sheets}
        if option != "sheet" or len(sheets) > 1:
            fields.append(
                field(LABELS[option], menu(option, choices, given(task, option)), _HELP[option])
            )
    codes = " ".join(fix.value for fix in task.fixes if fix.option == "missing")
    fields.append(box_field(task, "missing", codes, "Such as -99, with a space between codes."))
    return tags.div(fields, class_="fields")
