"""The advice in words, with its evidence."""

from htmltools import TagChild, TagList, tags

from salmonfc.app.panes.parts import further_reading, paragraphs, quiet, text_table
from salmonfc.app.panes.scene import Scene
from salmonfc.reports import figures


def advice_pane(scene: Scene) -> TagChild:
    own, summary, stock = scene.own, scene.summary, scene.stock
    advice = getattr(scene.answer.result, "advice", None)
    if not own.advice:
        return tags.p(f"For advice on the fishery, type an escapement goal for {stock}.")
    together = ""
    if scene.task.job == "forecast" and len(scene.stocks) > 1 and not scene.task.get("total"):
        together = (
            "If these stocks are fished together, give each a goal, and fill in --total. The "
            "weakest stock then sets the rate."
        )
    is_in_season = scene.task.job == "inseason"
    return TagList(
        paragraphs("" if is_in_season and own.tables else own.advice, together),
        [text_table(table) for table in own.tables[:1]],
        scene.figure(figures.risk_curve(advice, stock), follows_advice=True),
        [text_table(table) for table in own.tables[1:]],
        scene.figure(figures.replayed_escapement(advice, stock), follows_advice=True),
        tags.h3("Bear in mind"),
        quiet(own.advice if is_in_season and own.tables else ""),
        quiet(*summary.cautions, *summary.left_out, *summary.hints),
        further_reading("16_fishery", "12_strategy"),
    )
