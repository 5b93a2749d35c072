# %% [markdown]
# # Which method, and what error?
#
# This page is the book's advice in short. Find the data that you have, see how far off a forecast
# from such data has been, and follow a link for the method.
#
# ## What a forecast looks like
#
# A forecast is a best guess, the **median**, with an **80% prediction interval**: a range that should
# hold the run in four years of five.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import salmonfc
from salmonfc.datasets.examples import prize_returns
from salmonfc.notebook import say, setup, show, table
from salmonfc.plots import style
from salmonfc.studies import coastwide as study

setup()

record = salmonfc.forecast(prize_returns().query("River == 'Naknek'")).ensemble_record
record = record.droplevel("stock")[["q10", "median", "q90", "observed"]].tail(21) / 1e6
past, new = record.iloc[:-1], record.iloc[-1]
held = past["observed"].between(past["q10"], past["q90"])

_, ax = plt.subplots(figsize=(style.WIDTH, 2.7))
for rows, colour, name in (
    (past, style.FORECAST, "Earlier forecasts"),
    (record.tail(1), style.VERMILION, f"Forecast for {new.name}"),
):
    ax.vlines(rows.index, rows["q10"], rows["q90"], color=colour, alpha=0.3, linewidth=7)
    ax.plot(rows.index, rows["median"], "s", color=colour, label=name)
ax.plot(past["observed"], "o-", color=style.OBSERVED, linewidth=0.8, markersize=4, label="Run")
ax.set(xlabel="Year", ylabel="Sockeye (millions)", ylim=(0, None))
ax.legend(ncols=3, loc="lower left", bbox_to_anchor=(0, 1), columnspacing=1, handletextpad=0.3)
style.year_axis(ax.xaxis)
show(
    ax,
    f"salmonfc's forecast for {new.name} of Alaska's Naknek River sockeye is {new['median']:.1f} "
    f"million, with an 80% chance of between {new['q10']:.1f} and {new['q90']:.1f} million. Made from "
    f"earlier years only, such intervals held the run in {held.sum()} of the last {len(held)} years. "
    "The counts are the Alaska Department of Fish and Game's.",
    alt="Twenty years of runs beside their forecasts and intervals, and then the next forecast.",
)

# %% [markdown]
# ## What error to expect
#
# We [tested the default forecast](../chapters/13_coastwide.ipynb) on stocks from Washington to
# Alaska, one year ahead, from 2005 on. The error depends on the data that you have, and at least as
# much on where your river is.
#
# A miss is given as a factor. "Within a factor of 2" means that a forecast of 10,000 fish was
# followed by a run of between 5,000 and 20,000.

# %% tags=["hide-input"]
scores = study.scores()


def from_data(kind):
    return study.scores(data=kind).query("species != 'pink' and not assumed_ages")


def within(rows, share):
    return np.exp(rows["miss"].quantile(share))


def two_regions(rows):
    in_alaska = rows["region"].isin(study.ALASKA)
    return {"Alaska": rows[in_alaska], "BC and Washington": rows[~in_alaska]}


cases = {
    "Under 10 totals": from_data("short record"),
    "10 totals or more": from_data("totals"),
    "Ages too": from_data("ages"),
    "Pinks": scores.query("species == 'pink'"),
}
expected = {
    case: {
        region: f"{within(some, 0.5):.1f}, {within(some, 0.8):.1f}"
        for region, some in two_regions(rows).items()
    }
    for case, rows in cases.items()
}
table(
    pd.DataFrame(expected).T.rename_axis("You have"),
    "Half of the forecasts were within the first factor, and four in five within the second. Only "
    "the last row has pinks, and they have their spawners.",
)
worst = {region: within(rows, 0.8) for region, rows in cases["Ages too"].groupby("region")}
hardest = max(worst, key=worst.get)
say(f"""
    Some places are harder still. With ages, four forecasts in five were within a factor of
    {worst[hardest]:.1f} in the hardest region, {hardest}. For the stocks of the
    [Fraser chapter](../chapters/07_fraser.ipynb), the factor was
    {within(study.scores(data="Fraser"), 0.8):.1f}.
""")

# %% [markdown]
# ## Whether the stated risk is true
#
# A manager who accepts a risk of one in three plans on the forecast's 33% quantile. The run should
# then fall short of the plan in 33% of years. It has done so more often in the south.

# %% tags=["hide-input"]


def fell_short(rows, level):
    rate, low, high = 100 * study.rate_too_high(rows, level).loc[0, ["rate", "low", "high"]]
    return f"{rate:.0f}% ({low:.0f}–{high:.0f})"


risks = {
    region: {f"Stated {level:.0%}": fell_short(rows, level) for level in (0.1, 0.33)}
    for region, rows in two_regions(scores).items()
}
table(
    pd.DataFrame(risks).T.rename_axis("Region"),
    "How often the run fell below the default forecast's quantile, with 90% confidence limits. We "
    "split the coast in two after seeing the results.",
)

# %% [markdown]
# ## Which method to use
#
# `salmonfc forecast FILE`, or [the app](app.md), combines every model that your data allow. If you
# want one model that you can explain instead, use one of these. We picked them after seeing the scores.
#
# | You have | One plain model |
# |---|---|
# | Under ten years of totals | Too few to fit one: average the last few runs |
# | Ten years of totals, or more | Regress the run on its parents' run, with an [intercept that drifts](../chapters/primer_c_drift.ipynb) |
# | Returns by age | Regress each age on [its younger siblings](../chapters/06_sibling_ricker.ipynb) and its parents, in the same way |
# | Pinks, with spawners | Regress the run on its spawners, in the same way |
#
# [Models](models.md) gives their equations, under "Dynamic parents" and "Dynamic sibling + parents".
#
# | If you also have | Then |
# |---|---|
# | Ten years of an agency's forecasts, with the outcomes | [Combine them with ours](../chapters/15_knowledge.ipynb): `--record`. Or [correct and buffer them](../chapters/02_buffers.ipynb): `salmonfc buffer` |
# | Six years or more of a juvenile survey | [Let it correct the forecast](../chapters/15_knowledge.ipynb): `--covariate` |
# | Smolts or tag recoveries for many coho stocks | [Pool the stocks](../chapters/09_coho_evaluation.ipynb): `salmonfc coho` |
# | Daily counts of the run so far | [Update in season](../chapters/14_inseason.ipynb): `salmonfc inseason` |
# | An escapement goal | [Turn the forecast into a harvest rate](../chapters/16_fishery.ipynb): `--goal` |
# | Spawners, or basin-wide ocean indices | Add them to the file, but expect little gain |
#
# ## Whatever you use
#
# 1. **Give the interval.** Stocks differ, and the report fits the interval to yours.
# 2. **Expect bad years to come together,** for neighbouring stocks and for several years running.
# 3. **Take extra care south of Alaska, and in a regional decline.** There the run has fallen short
#    more often than the forecast said.
# 4. **Keep an agency's forecast if there is one.** For the Chinook of the Sacramento, Klamath and
#    Columbia, [the agencies beat ours](../chapters/13_coastwide.ipynb#beside-the-agencies), which had
#    only their totals.
