"""The models, with a tick box and the plots for each. In season, the methods and their record."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
from htmltools import TagChild, TagList, tags

from salmonfc.app.controls import button, tick
from salmonfc.app.panes.parts import paragraphs, quiet, table, text_table
from salmonfc.app.panes.scene import Scene
from salmonfc.forecasting.explanation import equation_in_words, leading_models
from salmonfc.forecasting.result import ForecastResult
from salmonfc.forecasting.summary import leaders_in_words, skipped_in_words
from salmonfc.forecasting.working import INDICATORS
from salmonfc.inseason.result import InseasonResult
from salmonfc.plots.forecasts import NOT_MODELS
from salmonfc.reports import figures
from salmonfc.reports.figures import rows_of
from salmonfc.wording import as_spelt, rounded_count

_FIT_WIDTH = 5.8  # inches, since it stands beside the table
_HEADER = ("Model", "Rank", "Weight", "Forecast", "Off by", "Bias")


def models_pane(scene: Scene) -> TagChild:
    result, stock = scene.answer.result, scene.stock
    if isinstance(result, InseasonResult):
        return TagList(
            paragraphs(scene.own.record),
            scene.figure(figures.same_date(result, stock)),
            text_table(scene.own.rivals),
            tags.h3("The method"),
            paragraphs(scene.summary.method),
        )
    assert isinstance(result, ForecastResult)
    if stock not in result.working:
        return tags.p(
            f"{stock} is a sum. Choose one of its stocks above, to see that one's models."
        )
    fitted = [*result.working[stock].details]
    model = scene.view.model if scene.view.model in fitted else _first(result, stock, fitted)
    is_overruled = scene.task.overrules_models
    everywhere = " That holds for every stock." if len(scene.stocks) > 1 else ""
    skipped = [tags.li(line) for line in skipped_in_words(result, stock)]
    return TagList(
        tags.p(
            f"Untick a model to leave it out.{everywhere} Choose its name to see its fit. ",
            button("Use every model again", "only_model", look="link") if is_overruled else None,
        ),
        tags.div(
            tags.div(table(_HEADER, _rows(scene, result, model), "numbers models")),
            tags.div(_fit(scene, result, model), id="fit"),
            class_="beside",
        ),
        quiet(
            "All are scored on the same earlier years. Rank combines four measures of error. "
            "“Off by” is one: the typical ratio between "
            "forecast and run. A bias above 1 is too high. The ensemble's forecast is after any "
            "calibration and indicators, so it need not be the models' mean.",
            f"{leaders_in_words(result, stock)} {scene.own.weights}",
        ),
        scene.figure(figures.model_forecasts(result, stock)),
        tags.details(tags.summary("Models that could not be used"), tags.ul(skipped), id="skipped")
        if skipped
        else None,
        tags.h3("The method"),
        paragraphs(scene.summary.method),
    )


def _first(result: ForecastResult, stock: str, fitted: list[str]) -> str:
    return next(iter(leading_models(result, stock)), fitted[0])


def _rows(scene: Scene, result: ForecastResult, shown: str) -> list[list[TagChild]]:
    stock, fitting = scene.stock, scene.task.fitting
    new = rows_of(stock, result.forecasts)[["model", "median", "weight"]]
    models = new.merge(rows_of(stock, result.ranking), how="left").sort_values(
        "rank", kind="stable"
    )
    by_name = {row["model"]: row for row in models.to_dict("records")}
    order = scene.model_order.setdefault(stock, [])
    left_out = [as_spelt(name, order) for name in fitting.get("skip_model", ())]
    order += [name for name in (*by_name, *left_out) if name not in (*order, INDICATORS)]

    rows: list[list[TagChild]] = []
    for name in sorted(order, key=lambda name: name not in NOT_MODELS):
        if name in NOT_MODELS and name in by_name:
            rows.append([tags.b(NOT_MODELS[name]), *_scores(by_name[name])])
        elif name in by_name:
            plots = button(
                name, "model", name, "link", aria_current="true" if name == shown else None
            )
            rows.append([_ticked(name, True, plots), *_scores(by_name[name])])
        elif name not in NOT_MODELS and _is_left_out(name, left_out, fitting):
            rows.append([_ticked(name, False, name), "", "", "left out", "", ""])
    is_corrected = INDICATORS in result.working[stock].medians
    if is_corrected or INDICATORS in left_out:
        words = "The correction by indicators"
        rows.append([_ticked(INDICATORS, is_corrected, words), *[""] * (len(_HEADER) - 1)])
    return rows


def _is_left_out(name: str, skipped: list[str], fitting: Mapping[str, Any]) -> bool:
    """A model may also be missing because it has no forecast for this year."""
    return name in skipped or name not in fitting.get("model", [name])


def _ticked(name: str, is_used: bool, label: TagChild) -> TagList:
    return TagList(tick("models", name, is_used, aria_label=f"Use {name}"), label)


def _scores(row: dict[str, Any]) -> list[str]:
    def shown(name: str, form: str) -> str:
        return form.format(row[name]) if pd.notna(row[name]) else "–"

    return [
        shown("rank", "{:g}"),
        shown("weight", "{:.0%}"),
        rounded_count(row["median"]),
        shown("factor", "× {:.2f}"),
        shown("bias", "× {:.2f}"),
    ]


def _fit(scene: Scene, result: ForecastResult, model: str) -> TagList:
    equations = [tags.li(equation_in_words(fit)) for fit in result.fits(model, scene.stock)]
    is_alone = scene.task.get("model") == [model]
    return TagList(
        tags.h3(model),
        scene.figure(replace(figures.model_fit(result, scene.stock, model), width=_FIT_WIDTH)),
        tags.ul(equations, class_="quiet"),
        None if is_alone else button("Forecast with this model alone", "only_model", model),
    )
