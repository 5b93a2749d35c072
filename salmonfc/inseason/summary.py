"""An update in plain sentences, for the command and the report."""

import numpy as np
import pandas as pd

from salmonfc.forecasting.result import rounded_count
from salmonfc.inseason.result import InseasonResult
from salmonfc.inseason.update import COMBINED, EXPANSION, PRESEASON


def long_date(date: pd.Timestamp) -> str:
    return f"{date.day} {date:%B %Y}"


def answer_in_words(result: InseasonResult, stock: str) -> str:
    """The count so far, and the final run with its interval."""
    row = result.forecasts.set_index("stock").loc[stock]
    is_index = result.trackers[stock].past.fish_per_count is not None
    so_far = f"{row['to_date']:,.0f}" if row["to_date"] >= 100 else f"{row['to_date']:.3g}"
    counted = f"the index stood at {so_far}" if is_index else f"the count was {so_far}"
    opening = f"By {long_date(row['date'])} {counted}"
    before = f"The preseason forecast was {rounded_count(row['preseason'])}."
    if row["q10"] == row["q90"]:
        return f"{opening}, and the season is over. {before}"
    median, low, high = (rounded_count(row[name]) for name in ("median", "q10", "q90"))
    return (
        f"{opening}, probably {min(row['share_in'], 0.99):.0%} of the season's. The final run is "
        f"forecast at {median}, with an 80% interval of {low} to {high}. {before}"
    )


def timing_in_words(result: InseasonResult, stock: str) -> str:
    """Whether the run looks early or late, and how sure that is."""
    low, middle, high = result.trackers[stock].today.days_early
    timing = result.forecasts.set_index("stock").at[stock, "timing"]
    if np.isnan(middle):
        return "It is too soon to say whether the run is early or late."
    verdict = "about on time" if timing == "on time" else f"about {_days(middle)}"
    if round(low) == round(high):
        return f"The run looks {verdict}."
    return f"The run looks {verdict} (80% interval: {_days(low)} to {_days(high)})."


def record_in_words(result: InseasonResult, stock: str) -> str:
    """How the update has done on this date, beside the two simpler forecasts."""
    if not result.trackers[stock].earlier_years:
        return "There are too few earlier seasons to test the update on this stock."
    skill = result.skill.loc[stock]
    years, held = int(skill.at[COMBINED, "n"]), skill.at[COMBINED, "held"]
    off = {method: f"{factor:.2f}" for method, factor in skill["factor"].dropna().items()}
    expansion = f", and {off[EXPANSION]} for expansion by usual timing" if EXPANSION in off else ""
    return (
        f"On this date in {years} earlier season{'s' * (years > 1)}, the update was typically off "
        f"by a factor of {off[COMBINED]}, against {off[PRESEASON]} for the preseason "
        f"forecast{expansion}. Its 80% interval held the run in {round(held * years)} of {years}."
    )


def _days(early: float) -> str:
    days = abs(round(early))
    return f"{days} day{'s' * (days > 1)} {'early' if early > 0 else 'late'}" if days else "on time"
