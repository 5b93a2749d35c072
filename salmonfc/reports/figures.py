"""The figures that the reports and the app share. One that cannot be drawn is None."""

import numpy as np
import pandas as pd

from salmonfc.forecasting.past_forecasts import PastForecasts
from salmonfc.forecasting.result import ForecastResult
from salmonfc.inseason.result import InseasonResult
from salmonfc.management.advice import Advice
from salmonfc.management.reference_points import RickerPosterior
from salmonfc.plots.advice import plot_rate_risks, plot_replayed_escapement
from salmonfc.plots.bias import plot_record
from salmonfc.plots.buffers import plot_buffer
from salmonfc.plots.fits import plot_fit
from salmonfc.plots.forecasts import plot_model_forecasts, plot_track_record
from salmonfc.plots.goals import plot_brood_residuals, plot_ricker_curve, plot_yield_profile
from salmonfc.plots.inseason import plot_curves, plot_replay, plot_same_date
from salmonfc.plots.series import plot_stock_forecasts
from salmonfc.reports.drawing import Picture, one_panel

_MOST_SIDE_BY_SIDE = 35


def rows_of(stock: str, table: pd.DataFrame) -> pd.DataFrame:
    return table[table["stock"] == stock]


def main_chart(result: ForecastResult | InseasonResult, stock: str) -> Picture:
    """The one that goes on a first page."""
    if isinstance(result, ForecastResult):
        return track_record(result, stock)
    return season_so_far(result, stock)[0]


def all_stocks(result: ForecastResult | InseasonResult) -> Picture | None:
    rows = result.ensemble if isinstance(result, ForecastResult) else result.forecasts
    if len(rows) > _MOST_SIDE_BY_SIDE:
        return None
    return one_panel(
        lambda ax: plot_stock_forecasts(rows, ax),
        "For each stock, a square for its forecast on a bar for its interval.",
        "Each stock's forecast, and its 80% interval (bar).",
        height=0.8 + 0.2 * len(rows),
    )


def risk_curve(advice: Advice | None, stock: str) -> Picture | None:
    is_shared = advice is not None and stock == advice.total and bool(advice.sharing)
    if advice is None or not (advice.can_advise_catch(stock) or is_shared):
        return None
    rates = np.linspace(0, 0.96, 49).tolist()
    rate = advice.table.at[stock, "rate"] if advice.p_star else 0
    whose = "each stock's goal" if is_shared else "the goal"
    return one_panel(
        lambda ax: plot_rate_risks(advice.risks_by_rate(stock, rates), advice.p_star, rate, ax),
        "Curves of the chance of too few spawners, which rise with the harvest rate.",
        f"The higher the harvest rate, the greater the chance of missing {whose}.",
    )


def replayed_escapement(advice: Advice | None, stock: str) -> Picture | None:
    if advice is None or not advice.can_advise_catch(stock):
        return None
    replay = advice.replay_plans(stock)
    if replay.empty:
        return None
    return one_panel(
        lambda ax: plot_replayed_escapement(replay, advice.goals[stock], ax),
        "Escapement by year under each plan, with a line at the goal.",
        "The fish that each plan would have left to spawn. Points under the line miss the goal.",
    )


def track_record(result: ForecastResult, stock: str) -> Picture:
    past, new = rows_of(stock, result.track_record), rows_of(stock, result.forecasts)
    return one_panel(
        lambda ax: plot_track_record(past, new, ax, label=result.abundance),
        "The counts by year, with the forecasts and their 80% intervals.",
        "Each forecast and its 80% interval (bar) uses only the years before it.",
    )


def model_forecasts(result: ForecastResult, stock: str) -> Picture:
    forecasts = rows_of(stock, result.forecasts)
    return one_panel(
        lambda ax: plot_model_forecasts(forecasts, ax, label=result.abundance),
        "Each model's forecast and 80% interval, beside the ensemble's.",
        "The ensemble is built on an average of these models, with the weights shown.",
        height=0.9 + 0.2 * len(forecasts),
    )


def model_fit(result: ForecastResult, stock: str, model: str) -> Picture:
    """The model's fit for the age, or other part, of which it forecasts the most."""
    fit = result.fits(model, stock)[0]
    what = "fit" if fit.response else "earlier forecasts"
    return Picture(
        lambda figure: plot_fit(fit, figure),
        "The counts with the fitted values and the forecast, beside the residuals by year.",
        f"{model}: its {what} for {fit.part if fit.part != 'total' else 'the total'}. A star far "
        "from the dots is an extrapolation. A long spell of residuals on one side is a change "
        "that the model has missed.",
        height=3.1,
    )


def season_so_far(result: InseasonResult, stock: str) -> list[Picture]:
    tracker = result.trackers[stock]
    counted = "Index" if tracker.past.fish_per_count else "Fish"
    curves = one_panel(
        lambda ax: plot_curves(tracker.curves(), tracker.past.year, counted, ax),
        "Rising curves of the count to date, one for each year.",
        "This season over earlier ones. A curve that is high early in the season may be a big run, "
        "or only an early one.",
    )
    day_by_day = one_panel(
        lambda ax: plot_replay(rows_of(stock, result.replay), ax=ax),
        "A line of daily forecasts inside a shaded band.",
        "The forecast as it could have been made at the end of each day. Expansion, the count so "
        "far over the share usually in, is shown for comparison and may run off the top.",
    )
    return [curves, day_by_day]


def same_date(result: InseasonResult, stock: str) -> Picture | None:
    record = rows_of(stock, result.track_record)
    if record.empty:
        return None
    return one_panel(
        lambda ax: plot_same_date(record, ax),
        "For each year, a bar for the interval and a dot for the final run.",
        "Each year's update and its 80% interval (bar), from the counts to this date and the "
        "seasons before it.",
    )


def ricker_fit(posterior: RickerPosterior) -> list[Picture]:
    pictures = [
        one_panel(
            lambda ax: plot_ricker_curve(posterior, ax),
            "Recruits against spawners, with a fitted curve and the line of replacement.",
            "The curve is a median brood's recruits. Yield is its height above the line on which "
            "recruits only replace their spawners.",
            height=3.9,
        ),
        one_panel(
            lambda ax: plot_brood_residuals(posterior, ax),
            "Points above and below zero, by brood year.",
            "The residuals over time. A long spell on one side is a change in productivity.",
            height=2.6,
        ),
    ]
    if posterior.has_points:
        profile = one_panel(
            lambda ax: plot_yield_profile(posterior, ax),
            "A hump-shaped curve of chance against escapement.",
            "The yield profile, from all the broods and from each half that shows a peak in yield.",
        )
        pictures.insert(1, profile)
    return pictures


def past_forecasts(result: PastForecasts, stock: str) -> Picture:
    return one_panel(
        lambda ax: plot_record(rows_of(stock, result.file.rows), ax),
        "Forecasts and outcomes by year.",
        "Each year's forecast, joined to its outcome.",
    )


def likely_runs(result: PastForecasts, stock: str) -> Picture | None:
    buffer = result.buffer
    if buffer is None or stock not in set(buffer.new["stock"]):
        return None
    newest = rows_of(stock, buffer.new).iloc[-1]
    if pd.isna(newest["adjusted"]):
        return None
    ratios = buffer.likely_ratios(stock, newest["year"], newest["forecast"])
    return one_panel(
        lambda ax: plot_buffer(newest["forecast"], ratios, buffer.p_star, ax),
        "A skewed curve, with lines at the raw, corrected and buffered forecasts.",
        f"The runs that the record makes likely in {newest['year']}. The shaded part is the chance "
        "that the buffered forecast is too high.",
        height=3.2,
    )
