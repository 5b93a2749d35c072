# %% [markdown]
# # Replaying the Sacramento fishery
#
# **Sacramento River fall Chinook were declared overfished after the 2017 season. Would a buffer have
# prevented it?** In a replay, a corrected buffer at $P^* = 0.33$ does. It costs a fifth of the
# harvest, about what the fishery caught beyond its managers' plans. Without the bias correction it takes
# a stronger buffer, which costs as much.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - follow a forecast through the control rule to harvest, escapement and stock status;
# - tell forecast error from implementation error;
# - replay past seasons under another policy, and say what a replay cannot show.
#
# **Time:** about 40 minutes, and 25 more for the exercises.
# ```

# %%
import numpy as np
import pandas as pd

from salmonfc.buffers.scenarios import RAW, Scenario, adjust_scenarios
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
# This stock supplies most of California's ocean salmon catch. Its abundance is measured by the
# **Sacramento Index** {cite:p}`ofarrell2013,pfmc2022`: the harvest plus the **escapement**, the adults
# that reach the spawning grounds and hatcheries.
#
# Since 2014 the index has been [forecast from jacks](05_sacramento_index.ipynb), the males that
# return a year early. To give a buffer a track record, we run that model on earlier years too (Figure
# 3.1). The replay follows {cite:t}`satterthwaite2023`.

# %%
records = study.sacramento_records()
seasons = study.sacramento_seasons()
show(
    plot_record(records),
    "The forecast was too high in each year from 2014 to 2018, as the stock declined.",
    alt="The Sacramento Index and its forecasts from 1995 to 2021, with lows in 2009 and 2017.",
    number="3.1",
)

# %% [markdown]
# ## From forecast to spawners
#
# The **control rule** turns a forecast into the highest **exploitation rate** allowed: the share
# of the fish that may be caught (Figure 3.2). Mostly it takes whatever exceeds the escapement goal.
# When fish are few it still allows a small catch, so that fisheries on other stocks can go on.

# %%
show(
    plots.plot_control_rule(RULE, seasons["forecast"].dropna()),
    f"The control rule. The goal is {RULE.s_msy:,.0f} spawners, and the minimum stock size "
    f"threshold (MSST) is {RULE.msst:,.0f}.",
    alt="The allowed exploitation rate rises in steps and then a curve, to 70% at high abundance.",
    number="3.2",
)

# %% [markdown]
# Three more things stand between the rule and the river.
#
# 1. **Other stocks.** Ocean fisheries catch weaker stocks too, so the plan is often below the rule's
#    limit. We assume that no other forecast could have raised it.
# 2. **Guidance.** In 2018 and 2019 the Council asked for more spawners than the usual goal.
# 3. **Implementation error.** Managers set dates and quotas, and not the rate itself.
#    We assume that any other plan would have been missed by the same proportion as the real one.


# %%
def replay_season(season, forecast):
    """The spawners that a past season would have left, had managers used this forecast."""
    plan = min(RULE.allowed_rate(forecast), season["planned_rate"])
    if pd.notna(season["guidance"]):
        plan = min(plan, max(1 - season["guidance"] / forecast, 0))
    really_caught = 1 - season["escapement"] / season["index"]
    caught = plan * really_caught / season["planned_rate"]
    return season["index"] * (1 - caught)


# %% [markdown]
# Try it with the [last chapter's](02_buffers.ipynb) corrected buffer at 0.33, worked out afresh each
# spring. The package's `replay` takes a table with the columns `year` and `adjusted`.

# %%
cautious = Scenario(0.33)
forecasts = adjust_scenarios(records, [cautious])
buffered = forecasts.set_index("year")["adjusted"]
by_year = seasons.dropna(subset="forecast").set_index("year")

ours = {year: replay_season(season, buffered[year]) for year, season in by_year.iterrows()}
agree(ours, replay(seasons, forecasts, RULE)["escapement"], "replay")
say(f"""
    In 2017 the buffer would have left **{ours[2017]:,.0f}** spawners, and not
    {by_year.at[2017, "escapement"]:,.0f}.
""")

# %% [markdown]
# Figure 3.3 shows how far the real seasons strayed from their plans.

# %%
replayed = study.retrospective()  # the same, for each of the paper's 12 scenarios
actual = replayed[replayed["scenario"] == RAW.label]
show(
    plots.plot_rates(actual),
    "The real fishery took a larger share than planned in every year. The gap was widest in 2017, "
    "when the run was smallest.",
    alt="Allowed, planned and realised exploitation rates by year; realised is above planned.",
    number="3.3",
)

# %% [markdown]
# ## Would it have been overfished?
#
# The stock is **overfished** while the geometric mean of its last three escapements is below the
# **minimum stock size threshold** (MSST). It is then **rebuilding** until that mean reaches the goal.

# %% tags=["hide-input"]
compared = [RAW.label, Scenario(0.5).label, cautious.label]
show(
    plots.plot_escapements(replayed[replayed["scenario"].isin(compared)], RULE),
    "What happened (black), a bias correction alone, and the corrected buffer. Only the last keeps "
    "the three-year mean above MSST.",
    alt="Escapement and its three-year mean under three scenarios, against the goal and MSST.",
    number="3.4",
)
spawners = replayed.pivot(index="year", columns="scenario", values="escapement")
added = spawners[cautious.label] - spawners[RAW.label]
say(f"""
    The buffer acts when the *forecast* is low, whatever the run (Figure 3.4). It adds
    {round(added[2017], -3):,.0f} spawners in 2017, when they were needed. But it adds
    {round(added[2019], -3):,.0f} in 2019, when a large run met the goal anyway.
""")

# %% [markdown]
# ## What would it have cost?
#
# Table 3.1 adds two yardsticks: the real plans carried out exactly, and the rule applied exactly
# to the true abundance.

# %%
references = reference_replays(seasons, RULE)
summary = summarise_replay(pd.concat([replayed, references], ignore_index=True), RULE)

# %% tags=["hide-input"]
summary = summary.set_index("scenario")
summary.insert(1, "change", summary["mean_harvest"] / summary.at[RAW.label, "mean_harvest"] - 1)
summary.columns = ["mean harvest", "change", "overfished", "rebuilding", "below goal", "below MSST"]
mild, strong = (Scenario(p_star, correct_bias=False).label for p_star in (0.33, 0.25))
exact = "No implementation error"
table(
    summary.loc[[*compared, mild, strong, exact, "Perfect knowledge"]].iloc[:, :4],
    "Yearly harvest in fish, and years in each state, 2014–2021.",
    {"change": ".0%"},
    number="3.1",
)
cost = -summary["change"]
finer = summarise_replay(study.retrospective([Scenario(p / 100) for p in range(33, 41)]), RULE)
mildest = finer[finer["years_overfished"] == finer["years_overfished"].min()].iloc[-1]
say(f"""
    The corrected buffer at 0.33 avoids overfished status for {cost[cautious.label]:.0%} of the harvest,
    and the uncorrected one at 0.25 for {cost[strong]:.0%}. Tuned with hindsight, a buffer can just do
    it for {1 - mildest["mean_harvest"] / summary.at[RAW.label, "mean harvest"]:.0%}.

    Keeping to the real plans avoids it too, for {cost[exact]:.0%}. With perfect knowledge the
    price is only {cost["Perfect knowledge"]:.0%}: nearly as many fish, taken in different years.
""")

# %% [markdown] tags=["fold"]
# ### All twelve scenarios

# %% tags=["hide-input"]
show(
    plots.plot_status_grid(replayed),
    "Replayed escapement and status. The strongest adjustments avoid the overfished spell, but none "
    "keeps 2017 itself above MSST.",
    alt="A grid of scenarios by years, coloured by status; the overfished block shrinks with P*.",
    number="3.5",
)
table(
    summary,
    "Yearly harvest in fish, and years in each state, 2014–2021.",
    {"change": ".0%"},
    number="3.2",
)
margin = (actual["three_year_mean"] - RULE.msst).abs()
say(f"""
    Counts of years are fragile. In {actual.at[margin.idxmin(), "year"]} the real three-year mean
    was within {margin.min():,.0f} fish of MSST, which is less than the rounding of the data.
""")

# %% [markdown]
# ## Before and since

# %% tags=["hide-input"]
history = sacramento_index().set_index("year")
rate, issued = history["exploitation_rate"], sacramento_figure("issued_forecast")
say(f"""
    The rule is only a ceiling. When the stock collapsed in 2008 and 2009, the fishery took
    {rate[2008]:.0%} and {rate[2009]:.1%} of it. In 2022, just after our replay ends, it took
    {rate[2022]:.0%} and left {round(history.at[2022, "escapement"], -2):,.0f} spawners.

    The Council's next two forecasts were {issued[2023]:,.0f} and {issued[2024]:,.0f}, at which the rule
    allows {RULE.allowed_rate(issued[2023]):.0%} and {RULE.allowed_rate(issued[2024]):.0%}.
""")

# %% [markdown]
# Yet California's ocean salmon fisheries were closed in both 2023 and 2024. We have those forecasts
# and closures from press reports {cite:p}`fishbio2024`.
#
# ## Limits
#
# - We found the buffers that work with hindsight, in eight years that include a decline. The
#   [next chapter](04_prospective.ipynb) tries thousands of futures instead.
# - Extra spawners produce no extra fish here, so a buffer's cost may be overstated.
# - Every scenario keeps the guidance, although it was a response to being overfished.
#
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
before_2017 = records[records["year"] < 2017]
expect(
    "retrospective-stronger",
    replay_season(
        by_year.loc[2017], by_year.at[2017, "forecast"] * Scenario(0.1).multiplier(before_2017)
    ),
    hint="Write one year in ten as a fraction between 0 and 1.",
)
expect(
    "retrospective-perfect",
    replay(seasons, seasons.assign(adjusted=seasons["index"]), RULE)["escapement"],
    hint='The true abundance is a column of `seasons`. `seasons["year"]` picks out a column.',
    mistakes={"Those are the real forecasts. Which column holds the truth?": actual["escapement"]},
)

# %% [markdown]
# ```{exercise} Could 2017 have been saved?
# :label: retrospective-stronger
# :class: change
# Accept too high a forecast only one year in ten. How many more fish spawn in 2017? Use Figure 3.2
# to explain it.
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
say(f"""
    Only {my_spawners - ours[2017]:,.0f} more. The forecast falls to {my_forecast:,.0f}, but the rule is
    flat over most of that fall, and still allows {RULE.allowed_rate(my_forecast):.0%}. A buffer can do
    only what the rule lets it.
""")
check("retrospective-stronger", my_spawners)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A perfect forecast
# :label: retrospective-perfect
# :class: fill
# Replay the seasons with the true `index` as the forecast. Is that enough to meet the goal?
# ```


# %%
def with_perfect_forecasts(seasons):
    truth = ...  # fill in: the column of true abundances
    return replay(seasons, seasons.assign(adjusted=truth), RULE)["escapement"]


check("retrospective-perfect", with_perfect_forecasts, seasons)

# %% [markdown]
# ```{solution-start} retrospective-perfect
# :class: dropdown
# ```


# %%
def with_perfect_forecasts(seasons):
    truth = seasons["index"]
    return replay(seasons, seasons.assign(adjusted=truth), RULE)["escapement"]


missed = with_perfect_forecasts(seasons) < RULE.s_msy
say(f"""
    The goal is still missed in {missed.sum()} of {len(missed)} years. In lean years the rule aims
    exactly at the goal, so any overshoot in the fishery misses it.
""")
check("retrospective-perfect", with_perfect_forecasts, seasons)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Who pays, and when?
# :label: retrospective-manager
# :class: open
# A fishing association hears that the corrected buffer costs "a fifth of the harvest". From Figure
# 3.4, or the `harvest` in `replayed`, what should they be told about single years?
# ```

# %% [markdown]
# ```{solution-start} retrospective-manager
# :class: dropdown
# ```

# %%
harvest = replayed.pivot(index="year", columns="scenario", values="harvest")
real, lost = harvest[RAW.label], harvest[RAW.label] - harvest[cautious.label]
share = lost / real
table(
    pd.DataFrame({"real harvest": real, "fish lost": lost, "share lost": share}),
    "The corrected buffer's cost by year.",
    {"share lost": ".0%"},
)
say(f"""
    The average hides a wide range. The loss is nothing in {np.isclose(share, 0).sum()} of the years,
    and {share.max():.0%} in {share.idxmax()}, when the season was already poor.

    But {lost[[2019, 2021]].sum() / lost.sum():.0%} of the lost fish are in 2019 and 2021, two of the
    better seasons for the fleet. Both runs were under-forecast, and the buffer cut them further.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown] tags=["fold"]
# ## Published beside computed
#
# Our planned rates are derived from the Council's expected escapements, several forecasts are known
# to us only to the nearest hundred or thousand fish, and the hindcasts use our estimate of 1982's
# jacks ([sources](../docs/data.md)). Table 3.3 shows how little that matters.

# %% tags=["hide-input"]
ledger = study.ledger("3")
columns = {"mean_harvest": "Harvest", "years_overfished": "Overfished"}
table(
    study.beside_published(ledger, columns).rename_axis("scenario"),
    "The paper's Table 3, and the two harvests in its text. We count a harvest as a match within "
    "0.5%, and a number of years only if it is the same.",
    ",.0f",
    number="3.3",
)
show_ledger(ledger, number="3.4")
lowest_mean = references.loc[references["scenario"] == exact, "three_year_mean"].min()
say(f"""
    Their table's caption says 2014–2020, but its values are those of 2014–2021. We also differ from
    one sentence of the paper, which says that removing implementation error would not have avoided
    overfished status. In our replay the lowest three-year mean is then {lowest_mean:,.0f}, against
    an MSST of {RULE.msst:,.0f}.
""")
