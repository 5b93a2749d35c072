# %% [markdown]
# # Is the run early, or big?
#
# **The first fish are in. Should we change the forecast?** Not by the usual sum, which divides the
# count by the share that is usually in: through the first quarter of a run, that is worse than no
# update at all. A regression that weighs the count against the preseason forecast gains a little in
# that time, and nearly halves the error by mid-run. This helps fisheries in and near rivers, and
# comes too late for most ocean ones.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - explain why expanding an early count misleads;
# - build an update that predicts the fish still to come;
# - say when counts become worth more than a preseason forecast, and what waiting a week buys.
#
# **Time:** about 45 minutes, and 30 more for the exercises.
# ```

# %%
import numpy as np
import pandas as pd

from salmonfc.evaluation.reliability import mean_over_years
from salmonfc.inseason.summary import long_date
from salmonfc.notebook import agree, check, expect, say, setup, show, table
from salmonfc.plots.inseason import plot_curves, plot_errors, plot_replay
from salmonfc.studies import inseason as study

setup()

# %% [markdown]
# ## The data
#
# We use daily counts of twelve runs in three river systems.
#
# - **Bonneville Dam**, on the Columbia: spring, summer and fall Chinook, sockeye and steelhead in
#   the fish ladders since 1980, compiled by the Washington Department of Fish and Wildlife (WDFW).
# - **Bristol Bay**, Alaska: sockeye catch plus escapement since 1970, in five districts and in all.
#   The Alaska Department of Fish and Game (ADF&G) counts them, and the University of Washington's
#   Alaska Salmon Program compiled them.
# - **The Kuskokwim**, Alaska: the Chinook catch rate of ADF&G's test fishery at Bethel since 1984.
#   It is an **index**: it rises and falls with the run, but is not a count of it.
#
# [Data](../docs/data.md) gives the sources in full. Our preseason forecast is a plain one, an average of earlier runs that favours the latest. We follow
# one season, picked afterwards because it makes the point: Bonneville's spring Chinook in 2017
# (Figure 14.1).

# %%
season = study.tracker("Spring Chinook", "2017-05-05")  # all that was known that evening
past, day = season.past, season.day
counts = season.now.cumulative  # this season's count to date, on each day so far
earlier = past.cumulative  # the same for whole earlier seasons, a row a year

# %% tags=["hide-input"]
whole_season = study.tracker("Spring Chinook", "2017-06-15")
final = whole_season.now.to_date
show(
    plot_curves(season.curves(), 2017),
    "On 5 May 2017 the count was among the lowest on record. A tiny run and a late one look alike.",
    alt="Rising curves of spring Chinook counted by date, one a year. That for 2017 is still near zero in early May.",
    number="14.1",
)

# %% [markdown]
# ## Expansion: the sum that everyone does
#
# If half of the run is usually in by today, double the count so far. This is
# **expansion** by average timing. Timing changes over the decades, so we give each year 0.9 of the
# weight of the year after it.

# %%
weights = 0.9 ** np.arange(len(earlier))[::-1]


def expand(counts, earlier, weights):
    """The count so far, over the share that is usually in by today."""
    day = len(counts) - 1
    shares = earlier[:, day] / earlier[:, -1]  # every year on this day, over its last day
    return counts[day] / np.average(shares, weights=weights)


expanded = expand(counts, earlier, weights)
agree(expanded, season.today.runs["expansion"].median, "inseason.methods.expansion")

# %% tags=["hide-input"]
say(f"""By 5 May the ladders had passed {counts[-1]:,.0f} fish, on a date when {past.usual_share[day]:.0%} of
the run is usually in. Expansion gives {round(expanded, -2):,.0f}.

The run turned out to be {round(final, -2):,.0f}, so the share really in was {counts[-1] / final:.0%}.
Expansion has no way to doubt the timing: it takes a late run for a small one, and an early run for a big one.""")

# %% [markdown]
# ## A regression on the fish still to come
#
# Let earlier years say how much a count on this date is worth. For each of them we know the count
# so far, $S$, and the **remainder**, $L$, that was left to come. We also know the counts of the last
# two and five days, $S_2$ and $S_5$, which show whether the run was building or fading. With $P$ for
# the preseason forecast,
#
# $$\log\frac{L}{P} = a + b_1 \log\frac{S}{P} + b_2 \log\frac{S_2}{P} + b_3 \log\frac{S_5}{P} + \text{error}.$$
#
# The forecast is $S + L$, so it is never below the fish already counted. Expansion is the special
# case $b_1 = 1$, $b_2 = b_3 = 0$. Two things steady the fit. A **ridge penalty** pulls the slopes a
# little toward zero, and we also look at each earlier season a day or so before and after today's
# date, as if it had come that much later or earlier.


# %%
def predictors(counts, day, preseason):
    """The three logs on the right of the equation, for one season or a row a season."""
    by_day = counts.T
    fish = np.array([by_day[day], by_day[day] - by_day[day - 2], by_day[day] - by_day[day - 5]])
    return np.log(fish.clip(0) / preseason + 0.005).T  # 0.005 keeps a zero from harm


def regress(counts, preseason, earlier, earlier_preseason, weights, step):
    """The count so far, plus the remainder that earlier seasons predict."""
    day = len(counts) - 1
    days = [day - step, day, day + step]  # each earlier season gives three rows
    w = np.concatenate([weights / 4, weights / 2, weights / 4])
    x = np.concatenate([predictors(earlier, d, earlier_preseason) for d in days])
    to_come = np.concatenate([(earlier[:, -1] - earlier[:, d]) / earlier_preseason for d in days])
    y = np.log(to_come.clip(0) + 0.005)
    x_mean, y_mean = np.average(x, axis=0, weights=w), np.average(y, weights=w)
    x, y = x - x_mean, y - y_mean
    # Weighted least squares, with a ridge penalty of 0.2.
    slopes = np.linalg.solve(x.T * w @ x + 0.2 * np.eye(3), x.T * w @ y)
    predicted = y_mean + (predictors(counts, day, preseason) - x_mean) @ slopes
    return counts[day] + preseason * (np.exp(predicted) - 0.005)


step = max(1, round((past.day_of(0.75) - past.day_of(0.25)) / 10))  # days; more for a long run
regressed = regress(counts, past.run.forecast, earlier, past.run.earlier, weights, step)
agree(regressed, season.today.runs["regression"].median, "inseason.methods.regression")

# %% [markdown]
# The package averages this with a second model, of **size and timing** together. Each possible
# final run implies a timing: a large run would have to be very late. The model weighs each by how
# usual that timing is, and by how far the run is from the preseason forecast. We call the average
# of the two **the update**. Figure 14.2 replays it through the season.

# %% tags=["hide-input"]
update = season.today.runs["combined"]
low, high = update.quantile([0.1, 0.9])
say(f"""On 5 May the regression says {round(regressed, -3):,.0f}. The update's 80% interval runs from
{round(low, -3):,.0f} to {round(high, -3):,.0f}: it is wide, because the counts cannot yet tell late from small.""")
replay = pd.DataFrame(row for known in whole_season.earlier_days for row in known.rows())
show(
    plot_replay(replay[replay["date"] >= "2017-04-01"], final),
    "Expansion forecast a collapse for weeks. The update erred less, but swung as the fish came in pulses.",
    alt="Daily forecasts from April to mid-June. Expansion stays far below the final run until late May, while the update swings below and above it.",
    number="14.2",
)
in_may = replay[(replay["method"] == "combined") & (replay["date"].dt.month == 5)]
missed = (final < in_may["q10"]) | (final > in_may["q90"])
say(f"""That was one of its good days. During May it ranged from {round(in_may["median"].min(), -3):,.0f} to
{round(in_may["median"].max(), -3):,.0f}, and its interval missed the run on {missed.sum()} of the {len(missed)} days.""")

# %% [markdown]
# ## When are the counts worth more?
#
# One season proves nothing. So we replay 2005–25 for the eleven runs that are counted in fish, each
# year from earlier years only. To line up runs of different lengths, we forecast on the day when a
# given share is usually in. The score is the mean absolute
# [log error](primer_b_how_sure.ipynb): 0.1 is a miss of about 10% (Figure 14.3).

# %%
in_fish = [*study.BONNEVILLE, *study.BRISTOL_BAY]
record = study.by_stage(in_fish, [0.03, 0.1, 0.25, 0.35, 0.5, 0.75, 0.9])
errors = record.pivot_table(index="stage", columns="method", values="error")

# %% tags=["hide-input"]
show(
    plot_errors(errors[["preseason", "expansion", "combined"]]),
    "Expansion is worse than no update until well into the run. The update gains slowly at first, then fast.",
    alt="Error against the share of the run usually in. The preseason line is flat. Expansion starts far above it and crosses it before half-way. The update starts on it and falls.",
    number="14.3",
)
say(f"""At mid-run the update's error is {errors.at[0.5, "combined"]:.2f}, against
{errors.at[0.5, "preseason"]:.2f} for the preseason forecast and {errors.at[0.5, "expansion"]:.2f} for expansion.

We chose the update's settings on the years before 2015, so the later years are the fairer test.
Table 14.1 keeps them apart. Its limits come from resampling whole years, since neighbouring runs
share their surprises.""")
staged = record[record["stage"].isin(study.STAGES)]
table(
    study.scoreboard(staged, "period"),
    "Mean absolute log error of eleven runs. The gain is the preseason error less the update's, with 90% limits.",
    {"Interval held": ".0%"},
    number="14.1",
)

# %% [markdown]
# A manager needs this as a date. Figure 14.4 gives it for the spring Chinook.

# %% tags=["hide-input"]
spring = study.by_date("Spring Chinook", "04-10", "05-31")
by_day = spring.pivot_table(index="day", columns="method", values="error")
gains = study.gain(spring, "preseason", ["day"]).set_index("day")


def from_when(is_better):
    """The day from which something is true to the end."""
    always = is_better[::-1].cummin()[::-1]
    return long_date(always.idxmax())[:-5] if always.any() else "no date in this range"


show(
    plot_errors(by_day[["preseason", "expansion", "combined"]]),
    "For spring Chinook at Bonneville, even the update is no help for most of April. By mid-May it is a great help.",
    alt="Error by date in April and May. The update stays a little above the flat preseason line through April, then falls steeply.",
    number="14.4",
)
say(f"""The update's error stays below the preseason forecast's from {from_when(gains["gain"] > 0)}, and
its gain is clear of zero, by 90% limits, from {from_when(gains["low"] > 0)}. Expansion does not stay
ahead of the preseason forecast until {from_when(by_day["expansion"] < by_day["preseason"])}.""")

# %% [markdown]
# ## What waiting a week buys
#
# Every day's delay sharpens the forecast, and lets fish swim past the fishery. Table 14.2
# shows both sides for the spring Chinook.

# %% tags=["hide-input"]
updates = spring[spring["method"] == "combined"]
passed = (updates["to_date"] / updates["observed"]).groupby(updates["day"]).mean()
weekly = pd.DataFrame({"error": by_day["combined"], "passed": passed}).iloc[7::7]
waiting = pd.DataFrame(
    {
        "Error now": weekly["error"],
        "Error a week later": weekly["error"].shift(-1),
        "Share of the run that passes meanwhile": weekly["passed"].diff().shift(-1),
    }
).iloc[:6]
waiting.index = pd.Index([long_date(date)[:-5] for date in waiting.index], name="Decide on")
table(
    waiting,
    "A week in mid-April teaches nothing. The week that teaches most is one in which much of the run goes by.",
    {"Share of the run that passes meanwhile": ".0%"},
    number="14.2",
)
best = (waiting["Error now"] - waiting["Error a week later"]).idxmax()
error_now, error_later, gone = waiting.loc[best]
say(f"""The week from {best} buys most: the error falls from {error_now:.2f} to {error_later:.2f}. Its price
is the {gone:.0%} of the run that passes. This is the case for fishing lightly at first, and opening further
as the count comes in.""")

# %% [markdown]
# ## A better start
#
# So far the preseason forecast has been an average of earlier runs. Bonneville also counts jacks,
# which foretell the next year's adult Chinook. With `--annual`, each season starts from what
# [`salmonfc forecast`](10_own_stock.ipynb) would have made of the yearly totals and jacks known
# then. The update trusts that start as far as its earlier errors warrant (Table 14.3).

# %% tags=["hide-input"]
starts = {
    "Average": study.by_stage(study.BONNEVILLE),
    "Annual": study.by_stage(study.BONNEVILLE, annual=True),
}
by_start = pd.concat(starts, names=["start"]).query("method == 'combined'").reset_index("start")
by_start = by_start.pivot(index=["stock", "year", "stage"], columns="start", values="error")
by_start = by_start.assign(Gain=by_start["Average"] - by_start["Annual"]).reset_index()
each_start = by_start.groupby("stock")[["Average", "Annual"]].mean()
each_start[["Gain", "Low", "High"]] = mean_over_years(by_start, "Gain", ["stock"]).set_index(
    "stock"
)[["Gain", "low", "high"]]
table(
    each_start.rename_axis(index="Run", columns=None),
    "The update's error over the four stages of 2005–25, by its start, and the gain with its 90% "
    "limits. Only the three Chinook runs have jacks.",
    ".3f",
    number="14.3",
)

# %% [markdown]
# ## Limits
#
# **It comes too late for most ocean fisheries.** Their seasons are set in spring, and most of their
# catch is taken before the fish reach a river. They depend on the preseason forecast and its
# [buffer](02_buffers.ipynb).

# %% tags=["hide-input"]
published = study.by_stage(study.BRISTOL_BAY, of_record=True)
index = study.by_stage([study.KUSKOKWIM])
wdfw = study.against_wdfw()
from_annual = study.against_wdfw(annual=True).query("method == 'combined'")
wdfw = pd.concat([wdfw, from_annual.assign(method="annual")], ignore_index=True)
bay, river = (
    rows.pivot_table(index="stage", columns="method", values="error") for rows in (published, index)
)
agency = wdfw.groupby("method")["error"].mean()
theirs = agency[list(study.WDFW_MODELS)]
seasons = wdfw.groupby(["stock", "year"]).ngroups
say(f"""**A better preseason forecast is harder to beat.** Bristol Bay's published forecasts score
{bay.at[0.25, "preseason"]:.2f}. Starting from them, the update scores {bay.at[0.25, "combined"]:.2f} with a
quarter of the run in, and {bay.at[0.5, "combined"]:.2f} with half.

**An index can say much less than a count.** The share of the Kuskokwim run that the test fishery catches changes
from year to year. Even with three quarters of the run in, the update scores {river.at[0.75, "combined"]:.2f},
against {river.at[0.75, "preseason"]:.2f} before the season.

**A model built for one river can do better.** WDFW's three models for Bonneville also use river flow and
the previous year's jacks or young fish. On the same days of 2024–25 they score {theirs.min():.3f} to {theirs.max():.3f},
and our update {agency["combined"]:.3f}, or {agency["annual"]:.3f} from the better start. That is only {seasons} runs, and their 2024 forecasts were made afterwards.""")

# %% [markdown]
# To try your own river, see [In-season updates](../docs/inseason.md).

# %% [markdown] tags=["fold"]
# ### The numbers behind these limits

# %% tags=["hide-input"]
held = {"Interval held": ".0%"}
table(
    study.scoreboard(published, "period"),
    "Bristol Bay, starting from the published preseason forecasts, which end in 2023.",
    held,
    number="14.4",
)
table(study.scoreboard(index, "period"), "The Kuskokwim index, to 2023.", held, number="14.5")
each_run = wdfw.pivot_table(index=["stock", "year"], columns="method", values="error")
each_run.loc[("All", f"{wdfw['date'].groupby(wdfw['stock']).nunique().sum()} days"), :] = agency
table(
    each_run[[*study.WDFW_MODELS, "combined", "annual", "expansion"]].rename(
        columns={"combined": "update", "annual": "update, --annual"}
    ),
    "WDFW's stored forecasts beside ours: mean absolute log error on the same days.",
    ".3f",
    number="14.6",
)
alone = staged.pivot_table(index="method", columns="stage", values="error", sort=False)
table(
    alone.rename(index={"combined": "update"}, columns="{:.0%} in".format),
    "Every method on the eleven runs, 2005–25. The two models score much alike.",
    ".3f",
    number="14.7",
)

# %% [markdown]
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
bay_2013 = study.tracker("Bristol Bay", "2013-06-26")
expect(
    "inseason-early",
    bay_2013.today.runs["expansion"].median,
    hint="Change only the date, and write it as year-month-day.",
)
expect(
    "inseason-late",
    counts[-1] / np.average(earlier[:, day - 7] / earlier[:, -1], weights=weights),
    hint="A run that is a week late stands today where a usual run stood on another day.",
    mistakes={
        "That is a run that is a week early.": counts[-1] / past.usual_share[day + 7],
        "That is a run that is on time.": expanded,
    },
)

# %% [markdown]
# ```{exercise} An early run
# :label: inseason-early
# :class: change
# Bristol Bay's run of 2013 was early. What did expansion say on 26 June of that year, and what did
# the update say?
# ```

# %%
my_date = "2013-07-20"  # change this
my_runs = study.tracker("Bristol Bay", my_date).today.runs
say(
    f"Expansion says {my_runs['expansion'].median:,.0f}, and the update {my_runs['combined'].median:,.0f}."
)
check("inseason-early", my_runs["expansion"].median)

# %% [markdown]
# ```{solution-start} inseason-early
# :class: dropdown
# ```

# %%
my_runs = study.tracker("Bristol Bay", "2013-06-26").today.runs
my_final = study.tracker("Bristol Bay", "2013-09-30").now.to_date
say(f"""Expansion said {my_runs["expansion"].median / 1e6:.0f} million, and the update
{my_runs["combined"].median / 1e6:.0f} million. The run was {my_final / 1e6:.0f} million. An early run pulls
the update up as well, only not so far.""")
check("inseason-early", my_runs["expansion"].median)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Suppose that it is late
# :label: inseason-late
# :class: fill
# On 5 May 2017 a biologist says that the river is high and cold, and the spring Chinook are a week
# late. Finish the function, so that it expands the count on that belief.
# ```


# %%
def expand_if_late(counts, earlier, weights, days_late):
    day = len(counts) - 1
    shares = ...  # fill in this line
    return counts[day] / np.average(shares, weights=weights)


check("inseason-late", expand_if_late, counts, earlier, weights, 7)

# %% [markdown]
# ```{solution-start} inseason-late
# :class: dropdown
# ```


# %%
def expand_if_late(counts, earlier, weights, days_late):
    day = len(counts) - 1
    shares = earlier[:, day - days_late] / earlier[:, -1]
    return counts[day] / np.average(shares, weights=weights)


say(f"""A week's delay multiplies the forecast by
{expand_if_late(counts, earlier, weights, 7) / expanded:.1f}. Early in a run, expansion mostly reports what
you assumed about the timing.""")
check("inseason-late", expand_if_late, counts, earlier, weights, 7)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} When the update is fooled
# :label: inseason-fooled
# :class: open
# Find the year in which the update was furthest from the spring Chinook run on 1 May. Did its
# interval hold? What would you tell a manager about relying on it, and what other data might help?
# ```

# %% [markdown]
# ```{solution-start} inseason-fooled
# :class: dropdown
# ```

# %%
my_day = updates[updates["day"] == "2025-05-01"]
my_worst = my_day.loc[my_day["error"].idxmax()]
say(f"""In {my_worst["year"]} the update said {round(my_worst["median"], -3):,.0f}, and the run was
{round(my_worst["observed"], -3):,.0f}. Its interval {"held" if my_worst["held"] else "did not hold"}.

The update learns what timing is possible from earlier seasons, so a season unlike any of them fools it.
One year in five should fall outside an 80% interval, so a plan needs a way to change course. River flow
and temperature, or a test fishery downstream, could say something about timing that the count cannot.""")

# %% [markdown]
# ```{solution-end}
# ```
