# %% [markdown]
# # Replaying the Sacramento fishery
#
# **Sacramento River fall Chinook were declared overfished after the 2017 season. Would a buffer have
# prevented it?** In a replay of 2014–2021, a corrected buffer at $P^* = 0.33$ does prevent it. It costs
# a fifth of the harvest, which is about what the fishery caught beyond its managers' plans. Without
# the bias correction it takes a lower $P^*$, and costs as much.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - follow a forecast through the control rule to harvest, escapement and stock status;
# - tell forecast error from implementation error;
# - replay past seasons under another policy, and say what a replay cannot show.
#
# **Read first:** [chapter 2](02_buffers.ipynb).
#
# **Time:** about 35 minutes to read, or 25 in class, and 25 more for the exercises.
# ```

# %%
import numpy as np
import pandas as pd

from salmonfc.buffers.scenarios import RAW, Scenario
from salmonfc.datasets.sacramento import sacramento_index
from salmonfc.datasets.sacramento_figures import sacramento_figure
from salmonfc.management.control_rule import SACRAMENTO_RULE as RULE
from salmonfc.management.retrospective import reference_replays, replay, summarise_replay
from salmonfc.notebook import agree, check, expect, say, setup, show, show_ledger, table
from salmonfc.plots import management as plots
from salmonfc.plots.bias import plot_record
from salmonfc.studies import satterthwaite2023 as study

setup()

# %% [markdown]
# ## The data
#
# This stock supplies most of California's ocean salmon catch, and the Pacific Fishery Management
# Council plans its fishery. Its run is measured by the **Sacramento Index**
# {cite:p}`ofarrell2013,pfmc2022`: the harvest plus the **escapement**, the adults that reach the
# spawning grounds and hatcheries.
#
# Since 2014 the index has been [forecast from jacks](05_sacramento_index.ipynb), the males that
# return a year early. A buffer needs a longer track record than that, so we add a backtest of the
# same model for earlier years (Figure 3.1).

# %% tags=["hide-input"]
records = study.sacramento_records()
seasons = study.sacramento_seasons()
by_year = seasons.dropna(subset="forecast").set_index("year")
replayed = study.retrospective()  # a replay for each of the paper's 12 scenarios
actual = replayed[replayed["scenario"] == RAW.label]

ax = plot_record(records)
ax.legend(ax.get_legend_handles_labels()[0], ["Run", "Backtest", "Council's forecast"])
show(
    ax,
    "The forecast was too high in each year from 2014 to 2018, as the stock declined.",
    alt="The Sacramento Index and its forecasts from 1995 to 2021, with lows in 2009 and 2017.",
    number="3.1",
)

# %% [markdown] tags=["slide"]
# - Slide: The forecast was too high five years running
# - Show: Figure 3.1
# - Say: The black line is the run of Sacramento fall Chinook: catch plus spawners. Filled squares are
#   the Council's forecasts, and hollow ones are what the same model would have said earlier. Point to
#   2014 to 2018, where every square is above the line. The stock was declared overfished after 2017.
#   Would planning on a smaller, buffered forecast have prevented that?
# - Mistake: Taking the hollow squares for forecasts that managers used. They are a backtest, there to
#   give the buffer a track record.

# %% [markdown]
# ## The control rule
#
# Managers aim to leave $S_\text{MSY}$ spawners, the escapement thought to give the **maximum
# sustained yield** (MSY): the largest catch that can be taken year after year. This is the escapement
# goal. If the forecast is twice the goal, half of the fish are surplus and may be caught.
#
# The share caught is the **exploitation rate** $F$, which other chapters call the harvest rate. The
# **control rule** gives the highest rate allowed for a forecast of $f$ fish:
#
# $$
# F_\text{rule}(f) = \min\left[F_\text{max},\ \max\left(1 - \frac{S_\text{MSY}}{f},\ F_\text{low}(f)\right)\right].
# $$
#
# The term $1 - S_\text{MSY}/f$ is the surplus share, and $F_\text{max}$ is a ceiling on it.
# $F_\text{low}$ is a small *de minimis* rate, allowed even with no surplus so that fisheries on other
# stocks can go on. It depends on a danger level below the goal, the **minimum stock size threshold**
# (MSST).

# %% [markdown] tags=["slide"]
# - Slide: The control rule lets the fishery take the forecast surplus
# - Show: equation
# - Text: $F$ is the share caught, $f$ the forecast, and $S_\text{MSY}$ the escapement goal.
# - Text: $F_\text{max}$ is a ceiling, and $F_\text{low}$ a small rate that is allowed with no surplus.
# - Say: F is the exploitation rate, the share of the run that is caught, and f is the forecast. S_MSY is
#   the escapement goal, the number of spawners thought to give the maximum sustained yield. Start in the
#   middle: if the forecast is twice the goal, half may be caught. F_max is a ceiling for large runs.
#   F_low is a small rate that is allowed even when there is no surplus.
# - Mistake: Reading the rule as a target. It is the most that managers may plan.

# %% tags=["hide-input"]
say(rf"""
    For this stock $S_\text{{MSY}}$ is {RULE.s_msy:,.0f} spawners, MSST is {RULE.msst:,.0f}, and
    $F_\text{{max}}$ is {RULE.max_rate:.0%}.

    $F_\text{{low}}$ makes the two steps at the left of Figure 3.2. It climbs from zero to
    {RULE.lower_de_minimis:.0%} at half of MSST, and is level up to MSST. It then climbs to
    {RULE.upper_de_minimis:.0%} midway between MSST and the goal, and stays there.
""")
show(
    plots.plot_control_rule(RULE, by_year["forecast"]),
    "A lower forecast cuts the allowed rate only where the rule slopes.",
    alt="The allowed exploitation rate rises in steps and then a curve, to 70% at high abundance.",
    number="3.2",
)

# %% [markdown] tags=["slide"]
# - Slide: A buffer changes the allowed rate only where the rule slopes
# - Show: Figure 3.2
# - Say: Find the forecast along the bottom, and read the allowed rate off the line. On the curve, the
#   fishery takes just the surplus over the goal. The two steps at the left are the small catches allowed
#   in bad years. A buffer moves a forecast to the left. Ask the room where that would change nothing.
# - Mistake: Expecting the fishery to close when the forecast is below the goal. The rule still allows a
#   small catch, so that fisheries on other stocks can go on.

# %% [markdown]
# ## From the rule to the spawners
#
# The rate actually caught differs from the rule's for three reasons (Figure 3.3).
#
# 1. **Other stocks.** Ocean fisheries catch weaker stocks too, so the plan is often below what the rule
#    allows.
# 2. **Guidance.** In 2018 and 2019 the Council asked for more spawners than the usual goal.
# 3. **Implementation error.** Managers set dates and quotas, and not the rate itself, so the realised
#    rate misses the plan. This would happen even with a perfect forecast.

# %% tags=["hide-input"]
show(
    plots.plot_rates(actual),
    "The real fishery took a larger share than planned in every year. The gap was widest in 2017, "
    "when the run was smallest.",
    alt="Allowed, planned and realised exploitation rates by year; realised is above planned.",
    number="3.3",
)

# %% [markdown] tags=["slide"]
# - Slide: The fishery took a larger share than planned in every year
# - Show: Figure 3.3
# - Say: Each year has three marks: what the rule allowed, what managers planned, and what the fleet
#   took. Plans are below the rule, to protect other stocks or to meet a raised goal. But every black dot
#   is above its blue square. That gap is implementation error, and it was widest in the worst year.
# - Mistake: Calling this gap forecast error. Forecast error is about how many fish there are, and
#   implementation error is about the share that is caught.

# %% [markdown]
# A **replay** keeps each year's real run $N$, and changes only the forecast $f$
# {cite:p}`satterthwaite2023`. It makes two assumptions. The new plan cannot exceed the one really
# adopted, since other stocks still need protecting. And the fleet misses the new plan by the same
# proportion as it missed the real one:
#
# $$
# \begin{aligned}
# F_\text{plan} &= \min\left[F_\text{rule}(f),\ F_\text{adopted},\ 1 - G/f\right] \\
# F &= F_\text{plan} \times F_\text{real} / F_\text{adopted} \\
# S &= N\,(1 - F).
# \end{aligned}
# $$
#
# $F_\text{adopted}$ and $F_\text{real}$ are that year's real plan and realised rate, and $S$ is the
# new escapement. $G$ is the escapement that any guidance asked for; if it exceeds the forecast, the plan
# is zero. In other years that term is left out.
#
# In code, `RULE.allowed_rate` is $F_\text{rule}$, and `season` is one year's row of data.

# %% [markdown] tags=["slide"]
# - Slide: A replay keeps the real run and changes only the forecast
# - Show: equation
# - Text: $f$ is the new forecast, $G$ any raised goal, and $F$ the share caught.
# - Text: $N$ is the real run, and $S$ the spawners that are left.
# - Say: The new plan is the lowest of three rates: the rule's at the new forecast f, the plan really
#   adopted, and the rate that leaves any raised goal G. The second line makes the fleet miss it by the
#   same proportion as in real life. If it really took a fifth more than planned, it does so again. The
#   spawners S are what is left of the real run N.
# - Mistake: Thinking that a buffer shrinks the run. It shrinks only the number that managers plan on.


# %%
def replay_season(season, forecast):
    """The spawners that a past season would have left, had managers used this forecast."""
    plan = min(RULE.allowed_rate(forecast), season["planned_rate"])
    if pd.notna(season["guidance"]):  # R's !is.na()
        guided_rate = max(1 - season["guidance"] / forecast, 0)
        plan = min(plan, guided_rate)
    real_rate = 1 - season["escapement"] / season["index"]
    new_rate = plan * real_rate / season["planned_rate"]
    return season["index"] * (1 - new_rate)


# %% [markdown]
# Try it with [chapter 2's](02_buffers.ipynb) corrected buffer at $P^* = 0.33$, which cuts a forecast
# until it should be too high only one year in three. The table `by_year` holds the seasons, and `records`
# the track record. Each year's multiplier uses only earlier years.

# %%
cautious = Scenario(0.33)
ours = {}  # like a named list in R
for year in by_year.index:
    season = by_year.loc[year]  # that year's row
    earlier = records[records["year"] < year]
    buffered = season["forecast"] * cautious.multiplier(earlier)
    ours[year] = replay_season(season, buffered)

# %% tags=["hide-input"]
with_buffer = replayed[replayed["scenario"] == cautious.label].set_index("year")
agree(ours, with_buffer["escapement"], "replay")
was, would = actual.set_index("year").loc[2017], with_buffer.loc[2017]
say(f"""
    In 2017 the buffer cuts the forecast to {round(would["forecast"], -3):,.0f}, and so the plan from
    {was["planned_rate"]:.0%} to {would["planned_rate"]:.0%}.

    The fleet overshoots as before, and takes {would["realised_rate"]:.0%}. That leaves
    **{round(ours[2017], -2):,.0f}** spawners, where the real season left {was["escapement"]:,.0f}.
""")

# %% [markdown]
# ## Would it have been overfished?
#
# The stock is **overfished** while the geometric mean of its last three escapements,
# $(S_y\,S_{y-1}\,S_{y-2})^{1/3}$ in year $y$, is below MSST. It is then **rebuilding** until that mean
# reaches the goal. Figure 3.4 compares what happened (the raw forecast) with a bias correction alone
# ($P^* = 0.50$) and with our buffer.

# %% tags=["hide-input"]
compared = [RAW.label, Scenario(0.5).label, cautious.label]
show(
    plots.plot_escapements(replayed[replayed["scenario"].isin(compared)], RULE),
    "Of the three, only the corrected buffer at 0.33 keeps the three-year mean above MSST.",
    alt="Escapement and its three-year mean under three scenarios, against the goal and MSST.",
    number="3.4",
)
spawners = replayed.pivot(index="year", columns="scenario", values="escapement")
added = spawners[cautious.label] - spawners[RAW.label]
say(f"""
    The buffer acts when the *forecast* is low, whatever the run turns out to be. It adds
    {round(added[2017], -3):,.0f} spawners in 2017, when they were needed. But it adds
    {round(added[2019], -3):,.0f} in 2019, when a large run met the goal anyway.
""")

# %% [markdown] tags=["slide"]
# - Slide: The corrected buffer would have avoided overfished status
# - Show: Figure 3.4
# - Say: The top panel is each year's escapement, and black is what really happened. The bottom panel is
#   the three-year geometric mean. The stock is overfished while that is below the dotted line, the minimum
#   stock size threshold. A bias correction alone still dips below it, and the buffer just stays above.
#   Point to 2019 at the top, where the buffer adds many spawners that were not needed to meet the goal.
# - Mistake: Judging status from one year. Even with the buffer, 2017 itself is below the threshold.

# %% [markdown]
# ## What would it have cost?
#
# Table 3.1 gives the cost of several buffers, and of
# two yardsticks. *No implementation error* carries out the real plans exactly. *Perfect knowledge*
# applies the rule exactly to the true run, with no limit for other stocks.

# %% tags=["hide-input"]
references = reference_replays(seasons, RULE)
summary = summarise_replay(pd.concat([replayed, references], ignore_index=True), RULE)
summary = summary.set_index("scenario")
summary.insert(1, "change", summary["mean_harvest"] / summary.at[RAW.label, "mean_harvest"] - 1)
summary.columns = ["mean harvest", "change", "overfished", "rebuilding", "below goal", "below MSST"]
mild, strong = (Scenario(p_star, correct_bias=False).label for p_star in (0.33, 0.25))
exact = "No implementation error"
table(
    summary.loc[[*compared, mild, strong, exact, "Perfect knowledge"]].iloc[:, :4],
    "Yearly harvest in fish, and the number of years overfished or rebuilding, 2014–2021.",
    {"change": ".0%"},
    number="3.1",
)
cost = -summary["change"]
say(f"""
    The corrected buffer at 0.33 avoids overfished status for {cost[cautious.label]:.0%} of the harvest.
    An uncorrected buffer needs a lower $P^*$ to do so, and then costs {cost[strong]:.0%}.

    Keeping to the real plans would have avoided it too, for {cost[exact]:.0%}. With perfect knowledge the
    cost is only {cost["Perfect knowledge"]:.0%}, because more is caught from the large runs.
    Table 3.2 shows how unevenly the buffer's cost falls.
""")
yearly = {
    "forecast": by_year["forecast"],
    "run": by_year["index"],
    "real harvest": actual.set_index("year")["harvest"],
    "harvest with buffer": with_buffer["harvest"],
}
table(
    pd.DataFrame(yearly).round(-3),
    "Each season in fish, as it happened and with the corrected buffer at 0.33.",
    number="3.2",
)

# %% [markdown] tags=["slide"]
# - Slide: Avoiding overfished status costs about a fifth of the harvest
# - Show: Table 3.1
# - Say: The first row is what happened. Look down the overfished column for the zeros, and then across
#   to their cost. The two buffers that work cost about the same as each other, and as simply keeping to
#   the real plans. The last row shows how cheap it would be with no errors of either kind.
# - Mistake: Comparing corrected and uncorrected buffers at the same P*. The corrected one then cuts
#   more, so compare them at the same cost.

# %% [markdown] tags=["slide"]
# - Slide: The cost falls on a few seasons
# - Show: Table 3.2
# - Say: Compare the last two columns, one year at a time. When the forecast is large, the buffer costs
#   nothing, because other stocks already hold the plan down. In 2018 it nearly closes the fishery. Leave
#   this table up while the room discusses the last exercise.
# - Mistake: Hearing "a fifth of the harvest" as a fifth off every season.

# %% [markdown] tags=["fold"]
# ### All twelve scenarios

# %% tags=["hide-input"]
show(
    plots.plot_status_grid(replayed),
    "Replayed escapement and status. The strongest adjustments avoid the overfished spell, but none "
    "keeps 2017 itself above MSST.",
    alt="A grid of scenarios by years, coloured by status; the overfished block shrinks with P*.",
    number="3.5",
    wide=True,
)
table(
    summary,
    "Yearly harvest in fish, and the number of years in each state, 2014–2021.",
    {"change": ".0%"},
    number="3.3",
)
finer = summarise_replay(study.retrospective([Scenario(p / 100) for p in range(33, 41)]), RULE)
mildest = finer[finer["years_overfished"] == finer["years_overfished"].min()].iloc[-1]
margin = (actual["three_year_mean"] - RULE.msst).abs()
say(f"""
    With hindsight we can search between these scenarios for the mildest corrected buffer that avoids
    overfished status. It costs {1 - mildest["mean_harvest"] / summary.at[RAW.label, "mean harvest"]:.0%}
    of the harvest.

    Counts of years are fragile. In {actual.at[margin.idxmin(), "year"]} the real three-year mean
    was within {margin.min():,.0f} fish of MSST, which is less than the rounding of the data.
""")

# %% [markdown] tags=["fold"]
# ## Before and since

# %% tags=["hide-input"]
history = sacramento_index().set_index("year")
rate, issued = history["exploitation_rate"], sacramento_figure("issued_forecast")
say(f"""
    Managers can fish far less than the rule allows. When the stock collapsed, the fishery took only
    {rate[2008]:.0%} of the run in 2008 and {rate[2009]:.1%} in 2009.

    The fishery can also take too much. In 2022, just after our replay ends, it took
    {rate[2022]:.0%} and left {round(history.at[2022, "escapement"], -2):,.0f} spawners.

    The next two forecasts were reported as {issued[2023]:,.0f} and {issued[2024]:,.0f} fish. The rule
    would allow {RULE.allowed_rate(issued[2023]):.0%} and {RULE.allowed_rate(issued[2024]):.0%} of those.
""")

# %% [markdown]
# Yet California's ocean salmon fisheries were closed in both 2023 and 2024. We have those two
# forecasts from a news report {cite:p}`fishbio2024`. We have not checked them, or the closures, against the
# Council's own documents.

# %% [markdown]
# ## Limits
#
# - We picked out the buffers that work with hindsight, from eight years that include a decline. The
#   [next chapter](04_prospective.ipynb) tries thousands of futures instead.
# - Extra spawners produce no extra fish here, so a buffer's cost may be overstated.
# - Every buffer is replayed with the guidance, which a stock that was never overfished might not have had.

# %% [markdown] tags=["slide"]
# - Slide: A replay shows what could have happened, in one history
# - Text: We picked the buffers that work with hindsight, from eight years that include a decline.
# - Text: Extra spawners produce no extra fish, so the cost may be overstated.
# - Text: The raised goals of 2018 and 2019 stay, even where the stock is never overfished.
# - Say: A replay is persuasive because its years are real. But there are only eight, and we knew how
#   they ended. In a run of good years the same buffer could cost fish and prevent nothing. Choosing a
#   policy for the future takes a simulation of many possible years, which is the next chapter.
# - Mistake: Concluding that this P* is the right one. It is one that happened to be enough in these years.

# %% [markdown]
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
before_2017, season_2017 = records[records["year"] < 2017], by_year.loc[2017]
low, high = (season_2017["forecast"] * Scenario(p).multiplier(before_2017) for p in (0.1, 0.9))
saved = replay_season(season_2017, low)
expect(
    "retrospective-stronger",
    saved,
    hint="Write one year in ten as a fraction between 0 and 1.",
    mistakes={
        "That accepts too high a forecast nine years in ten.": replay_season(season_2017, high)
    },
    lesson=f"""
        The stronger buffer adds only {round(saved - ours[2017], -2):,.0f} spawners. It cuts the forecast
        from {round(would["forecast"], -3):,.0f} to {round(low, -3):,.0f}.

        But the rule is flat over most of that range, so the allowed rate goes only from
        {would["allowed_rate"]:.0%} to {RULE.allowed_rate(low):.0%}. A buffer can do only what the rule lets it.
    """,
)
foreseen = replay(seasons, seasons.assign(adjusted=seasons["index"]), RULE)["escapement"]
expect(
    "retrospective-perfect",
    foreseen,
    hint='The true run is a column of `seasons`. `seasons["year"]` picks out a column.',
    mistakes={"Those are the real forecasts. Which column holds the truth?": actual["escapement"]},
    lesson=f"""
        The goal is still missed in {(foreseen < RULE.s_msy).sum()} of {len(foreseen)} years. In lean years
        the rule aims at the goal or below it, so any overshoot by the fleet leaves too few spawners. A
        perfect forecast does not remove implementation error.
    """,
)

# %% [markdown]
# ```{exercise} Could 2017 have been saved?
# :label: retrospective-stronger
# :class: change
# :minutes: 5
# Even with the buffer, 2017 fell short of MSST. Suppose that the Council accepts too high a forecast
# only one year in ten. Change the number on the first line, and run the cell. How many more fish spawn?
# Find both buffered forecasts on Figure 3.2 to see why.
# ```

# %%
my_p_star = 0.33  # change this

before_2017 = records[records["year"] < 2017]
my_forecast = by_year.at[2017, "forecast"] * Scenario(my_p_star).multiplier(before_2017)
my_spawners = replay_season(by_year.loc[2017], my_forecast)
say(f"Planning on {my_forecast:,.0f} fish leaves {my_spawners:,.0f} spawners.")
check("retrospective-stronger", my_spawners)

# %% [markdown]
# ```{solution-start} retrospective-stronger
# :class: dropdown
# ```

# %%
my_p_star = 0.10

my_forecast = by_year.at[2017, "forecast"] * Scenario(my_p_star).multiplier(before_2017)
my_spawners = replay_season(by_year.loc[2017], my_forecast)
check("retrospective-stronger", my_spawners)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A perfect forecast
# :label: retrospective-perfect
# :class: fill
# :minutes: 10
# The table `seasons` has a row for each year, with the real `forecast` and the true run, `index`. The
# package's `replay` does what our loop did, for the forecasts in a column called `adjusted`. Give it
# the true runs. Is a perfect forecast enough to meet the goal?
# ```


# %%
def with_perfect_forecasts(seasons):
    truth = ...  # fill in: the column of true runs
    forecasts = seasons.assign(adjusted=truth)  # adds a column, like R's transform()
    return replay(seasons, forecasts, RULE)["escapement"]


check("retrospective-perfect", with_perfect_forecasts, seasons)

# %% [markdown]
# ```{solution-start} retrospective-perfect
# :class: dropdown
# ```


# %%
def with_perfect_forecasts(seasons):
    truth = seasons["index"]
    forecasts = seasons.assign(adjusted=truth)
    return replay(seasons, forecasts, RULE)["escapement"]


check("retrospective-perfect", with_perfect_forecasts, seasons)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Who pays, and when?
# :label: retrospective-manager
# :class: open
# :minutes: 10
# A fishing association hears that the corrected buffer costs "a fifth of the harvest". What should they
# be told about single years? Use Table 3.2; you need no code.
# ```

# %% [markdown]
# 1. Find the years in which the buffer costs nothing. What do their forecasts have in common?
# 2. Find the year in which it takes the largest share of the harvest. Was that a good season to begin with?
# 3. Find the years in which the run was larger than the forecast. What did the buffer cost then?
# 4. Write two sentences for the association, to go with "a fifth".

# %% [markdown]
# ```{solution-start} retrospective-manager
# :class: dropdown
# ```

# %% tags=["hide-input"]
harvest = replayed.pivot(index="year", columns="scenario", values="harvest")
real, lost = harvest[RAW.label], harvest[RAW.label] - harvest[cautious.label]
share = lost / real
under = by_year.index[by_year["index"] > by_year["forecast"]]
table(
    pd.DataFrame(
        {"real harvest": real.round(-3), "fish lost": lost.round(-3), "share lost": share}
    ),
    "The corrected buffer's cost by year.",
    {"share lost": ".0%"},
)
say(f"""
    1. The buffer costs nothing in {np.isclose(share, 0).sum()} years, those with the largest forecasts. Even
       after the cut, the rule allows more than the plan that was adopted.
    2. It takes {share.max():.0%} of the harvest in {share.idxmax()}, when the season was already poor. The
       Council's guidance had raised that year's goal almost to the buffered forecast.
    3. The run beat the forecast in {" and ".join(map(str, under))}, and the buffer cut those low forecasts
       further. They account for {lost[under].sum() / lost.sum():.0%} of all the fish lost.
    4. For example: "When the forecast is large you will lose nothing. When it is small you may lose most of
       a season, and sometimes the fish will turn out to have been there."
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown] tags=["fold"]
# ## Published beside computed
#
# Our planned rates are derived from the Council's expected escapements, several forecasts are known
# to us only to the nearest hundred or thousand fish, and the backtest uses our estimate of 1982's
# jacks ([sources](../docs/data.md)). Table 3.4 shows how little that matters.

# %% tags=["hide-input"]
ledger = study.ledger("3")
columns = {"mean_harvest": "Harvest", "years_overfished": "Overfished"}
table(
    study.beside_published(ledger, columns).rename_axis("scenario"),
    "The paper's Table 3, and the two harvests in its text. We count a harvest as a match within "
    "0.5%, and a number of years only if it is the same.",
    ",.0f",
    number="3.4",
)
show_ledger(ledger, number="3.5")
lowest_mean = references.loc[references["scenario"] == exact, "three_year_mean"].min()
say(f"""
    The caption of the paper's table says 2014–2020, but its values are those of 2014–2021.

    We also differ from one sentence of the paper, which says that removing implementation error would not have avoided
    overfished status. In our replay the lowest three-year mean is then {lowest_mean:,.0f}, against
    an MSST of {RULE.msst:,.0f}.
""")

# %% [markdown]
# ## Key points
#
# - A control rule turns a forecast into an allowed rate, and a buffer lowers that rate only where the rule slopes.
# - Forecast error misjudges the run, while implementation error misses the planned rate. Both cost this stock spawners.
# - In the replay a buffer prevents overfished status, at a cost that falls heavily on a few seasons.
# - A replay tests a policy on one short history, whose ending we already know.

# %% [markdown]
# ## Further reading
#
# - {cite:t}`satterthwaite2023` is the source of this replay, and discusses what it means for the Council.
# - {cite:t}`ofarrell2013` describe the Sacramento Index.
# - {cite:t}`holt2006` study how fisheries miss their targets, for Fraser River sockeye.
