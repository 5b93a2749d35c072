"""How well the date on which a count will reach its goal is foretold, on the real daily counts."""

import numpy as np
import pandas as pd

from salmonfc.evaluation.reliability import mean_over_years
from salmonfc.inseason.methods import LEVELS
from salmonfc.inseason.milestones import days_to_pass
from salmonfc.inseason.update import COMBINED
from salmonfc.studies import inseason as study

GOAL_SHARES = (0.5, 1.0)  # trial goals, as shares of the preseason forecast


def cases(stock, year):
    opening = study.tracker(stock, f"{year}-01-01")
    whole = study.tracker(stock, f"{year}-12-31").now.cumulative
    for stage in (0.1, 0.25, 0.5):
        tracker = opening.on(opening.past.day_of(stage))
        for goal in np.multiply(GOAL_SHARES, tracker.past.count.forecast):
            if tracker.now.to_date >= goal:
                continue
            stated = np.mean(tracker.today.runs[COMBINED].quantile(LEVELS) >= goal)
            row = {"year": year, "stated": stated, "met": float(whole[-1] >= goal)}
            days = days_to_pass(tracker.past, tracker.now, tracker.today, goal)
            if row["met"] and days:
                day = np.argmax(whole >= goal)
                row |= {"held": float(days[0] <= day <= days[2]), "off": abs(days[1] - day)}
            yield row


if __name__ == "__main__":
    counts = study.counts()
    years = counts["date"].dt.year.groupby(counts["stock"]).unique()
    rows = pd.DataFrame(
        row
        for stock in (*study.BONNEVILLE, *study.BRISTOL_BAY)
        for year in study.YEARS
        if year in years[stock]
        for row in cases(stock, year)
    )
    print(mean_over_years(rows, "held"), f"Median error: {rows['off'].median()} days", sep="\n")
    bands = pd.cut(rows["stated"], [0, 0.1, 0.3, 0.5, 0.7, 0.9, 1], include_lowest=True)
    print(
        rows.groupby(bands).agg(stated=("stated", "mean"), met=("met", "mean"), n=("met", "size"))
    )
