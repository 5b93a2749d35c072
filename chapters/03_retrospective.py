# %% [markdown]
# # Replaying the Sacramento fishery
#
# **Sacramento River fall Chinook were declared overfished after the 2017 season. Would a buffer have
# prevented it?** A strong one would have, at the cost of about a fifth of the harvest. That is about
# as much as the fishery caught, over the same years, beyond what its managers had planned.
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

from salmonfc.buffers.scenarios import RAW, Scenario
from salmonfc.management.control_rule import SACRAMENTO_RULE as RULE
from salmonfc.management.retrospective import reference_replays, replay, summarise_replay
from salmonfc.notebook import say, setup, show, show_ledger, table
from salmonfc.plots import management as plots
from salmonfc.plots.bias import plot_record
from salmonfc.studies import satterthwaite2023 as study

setup()

# %% [markdown]
# ## The data
#
# This stock supplies most of California's ocean salmon catch. Its abundance $N$ is measured by the
# **Sacramento Index**: ocean harvest plus river harvest plus **escapement**, the adults that reach
# the spawning grounds and hatcheries. The Council's Salmon Technical Team compiles it from state and
# federal surveys {cite:p}`pfmc2022`.
#
# Since 2014 the index has been forecast from the previous year's jacks (two-year-old spawners), by
# Model 8 of {cite:t}`winship2013`, which has [a chapter of its own](05_sacramento_index.ipynb). To
# give a buffer a track record to learn from, we run that model on the earlier years as well. The
# replay follows {cite:t}`satterthwaite2023`.

# %%
records = study.sacramento_records()
seasons = study.sacramento_seasons()
show(
    plot_record(records),
    "The Sacramento Index and its forecasts. Hindcasts use only earlier years, and one estimated "
    "jack count. The forecast was too high in each year from 2014 to 2018, as the stock declined.",
    alt="The Sacramento Index and its forecasts from 1995 to 2021, with lows in 2009 and 2017.",
)

# %% [markdown]
# ## From forecast to spawners
#
# The **control rule** turns a forecast into the highest **exploitation rate** $F$ allowed: the share
# of the fish that may be caught. Over most of its range it takes whatever exceeds the escapement
# goal, $S_{\text{MSY}}$. When fish are few it still allows a small catch, so that fisheries on other
# stocks can go on.

# %%
show(
    plots.plot_control_rule(RULE, seasons["forecast"].dropna()),
    f"The control rule. The escapement goal is {RULE.s_msy:,.0f} and the minimum stock size "
    f"threshold (MSST) is {RULE.msst:,.0f}. No forecast of 2014–2021 fell on the lower steps.",
    alt="The allowed exploitation rate rises in steps and then a curve, to 70% at high abundance.",
)

# %% [markdown]
# Three more things stand between the rule and the river.
#
# 1. **Guidance.** In 2018 and 2019 the Council raised the escapement target to some $E$, which limits
#    the rate to $1 - E/f$.
# 2. **Other stocks.** Ocean fisheries catch weaker stocks too, so the adopted plan,
#    $F_{\text{plan}}$, is often below the limit. We assume that no other forecast could have raised
#    it.
# 3. **Implementation error.** Managers set dates and quotas, and not the rate itself. We assume that
#    any other plan would have been missed by the same proportion as the real one.
#
# So the replayed rate is
#
# $$
# \begin{aligned}
# F = {} & \min\left(F_{\text{rule}},\ F_{\text{guidance}},\ F_{\text{plan}}\right) \\
# & \times F_{\text{realised}} / F_{\text{plan}},
# \end{aligned}
# $$
#
# the harvest is $FN$, and the escapement is what remains. Here is 2017, with a bias correction and a
# buffer at $P^* = 0.33$ from the [last chapter](02_buffers.ipynb).

# %%
cautious = Scenario(0.33)
season = seasons.set_index("year").loc[2017]
adjusted = season["forecast"] * cautious.multiplier(records[records["year"] < 2017])

plan = min(RULE.allowed_rate(adjusted), season["planned_rate"])  # 2017 had no guidance
overshoot = (1 - season["escapement"] / season["index"]) / season["planned_rate"]
escapement = season["index"] * (1 - plan * overshoot)

say(f"""
    The forecast drops from {season["forecast"]:,.0f} to {adjusted:,.0f}, and the planned rate from
    {season["planned_rate"]:.0%} to {plan:.0%}. That year's fishery took {overshoot:.2f} times its
    planned share. The escapement would have been **{escapement:,.0f}**, and not
    {season["escapement"]:,.0f}.
""")

# %% [markdown]
# One call replays every year under all 12 scenarios, re-estimating each multiplier every spring.
# Start with what really happened.

# %%
replayed = study.retrospective()
actual = replayed[replayed["scenario"] == RAW.label]
show(
    plots.plot_rates(actual),
    "The fishery took a larger share than planned in every year. The gap was widest in 2017, when "
    "the run was smallest.",
    alt="Allowed, planned and realised exploitation rates by year; realised is above planned.",
)

# %% [markdown]
# ## Status under each policy
#
# Status rests on the geometric mean of the last three escapements. The stock is **overfished** while
# that mean is below MSST. It is then **rebuilding** until the mean reaches the goal, when it is
# **rebuilt**.

# %%
compared = [RAW.label, Scenario(0.5).label, cautious.label]
show(
    plots.plot_escapements(replayed[replayed["scenario"].isin(compared)], RULE),
    "What happened (black), and two replays. The buffer does little in good years, and lifts the "
    "worst ones just enough to keep the three-year mean above MSST.",
    alt="Escapement and its three-year mean under three scenarios, against the goal and MSST.",
)

# %%
show(
    plots.plot_status_grid(replayed),
    "Replayed escapement and status. Any adjustment shortens the overfished spell, and the "
    "strongest avoid it. None keeps 2017 itself above MSST.",
    alt="A grid of scenarios by years, coloured by status; the overfished block shrinks with P*.",
)

# %% [markdown]
# ## What would it have cost?
#
# Two yardsticks put the lost harvest in proportion: the real plans carried out exactly, and the
# control rule applied to the true abundance.

# %%
references = reference_replays(seasons, RULE)
summary = summarise_replay(pd.concat([replayed, references], ignore_index=True), RULE)
summary = summary.set_index("scenario")
summary.insert(1, "change", summary["mean_harvest"] / summary.at[RAW.label, "mean_harvest"] - 1)
headings = ["mean harvest", "change", "overfished", "rebuilding", "below goal", "below MSST"]
table(
    summary.set_axis(headings, axis=1),
    "Mean yearly harvest in fish, and the number of years in each state, 2014–2021.",
    {"change": ".0%"},
)

# %% tags=["hide-input"]
lost = summary.at[RAW.label, "mean_harvest"] - summary["mean_harvest"]
exact = "No implementation error"
lowest_mean = references.loc[references["scenario"] == exact, "three_year_mean"].min()
margin = (actual["three_year_mean"] - RULE.msst).abs()
say(f"""
    A corrected buffer at 0.33 costs {lost[cautious.label]:,.0f} fish a year. Implementation error
    added {lost[exact]:,.0f}. So the buffer would have brought the catch back to about what managers
    had meant to allow. With perfect knowledge, the harvest would have been within
    {abs(summary.at["Perfect knowledge", "change"]):.0%} of the real one: nearly as many fish, taken
    in different years.

    Counts of years are fragile. In {actual.at[margin.idxmin(), "year"]} the real three-year mean
    was within {margin.min():,.0f} fish of MSST, which is less than the rounding of the data.
""")

# %% [markdown]
# ## Published beside computed

# %% tags=["hide-input"]
ledger = study.ledger("3")
columns = {"mean_harvest": "Harvest", "years_overfished": "Overfished"}
table(
    study.beside_published(ledger, columns).rename_axis("scenario"),
    "The paper's Table 3, and the two harvests in its text. Harvests must agree within 0.5%, and "
    "counts exactly.",
    ",.0f",
)
show_ledger(ledger)
say(f"""
    The table's caption says 2014–2020, but its values are those of 2014–2021. We also differ from
    one sentence of the paper, which says that removing implementation error would not have avoided
    overfished status. In our replay the lowest three-year mean is then {lowest_mean:,.0f}, against
    an MSST of {RULE.msst:,.0f}.
""")

# %% [markdown]
# ## Limits
#
# - These are eight years, and they include a decline. A buffer looks its best in just such a period.
#   The [next chapter](04_prospective.ipynb) tries thousands of futures instead.
# - Extra spawners produce no extra fish here, so the cost of a buffer is probably overstated.
# - Every scenario keeps the guidance of 2018 and 2019, although it was a response to the overfished
#   status that some scenarios avoid.
# - Planned rates are derived from the Council's expected escapements, and several forecasts are known
#   to us only to the nearest hundred or thousand fish ([sources](../docs/data.md)).
#
# ## Exercises

# %% [markdown]
# ```{exercise} The mildest buffer that works
# :label: retrospective-threshold
# Try values of $P^*$ from 0.30 to 0.45, with the bias correction. What is the highest that avoids
# overfished status?
# ```

# %% [markdown]
# ```{solution-start} retrospective-threshold
# :class: dropdown
# ```

# %%
trials = [Scenario(percent / 100) for percent in range(30, 46)]
tried = summarise_replay(study.retrospective(trials), RULE)
fewest = tried[tried["years_overfished"] == tried["years_overfished"].min()].iloc[-1]
say(f"""
    It is "{fewest["scenario"]}", with {fewest["years_overfished"]} years overfished and a mean
    harvest of {fewest["mean_harvest"]:,.0f}. We found it with hindsight, so it is no guide to the
    next eight years.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A perfect forecast
# :label: retrospective-perfect
# Replay the seasons with the true index as the forecast, keeping the real implementation error. Is a
# perfect forecast enough to meet the escapement goal?
# ```

# %% [markdown]
# ```{solution-start} retrospective-perfect
# :class: dropdown
# ```

# %%
truth = seasons.assign(scenario="Perfect forecast", adjusted=seasons["index"])
perfect = summarise_replay(replay(seasons, truth, RULE), RULE).iloc[0]
say(f"""
    The goal is still missed in {perfect["years_below_smsy"]} of {len(actual)} years, with
    {perfect["years_overfished"]} overfished. In lean years the rule aims exactly at the goal, so
    any overshoot in the fishery misses it.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Who pays, and when?
# :label: retrospective-manager
# A fishing association hears that the buffer at 0.33 costs "a fifth of the harvest". Work out the
# loss year by year. What should they be told?
# ```

# %% [markdown]
# ```{solution-start} retrospective-manager
# :class: dropdown
# ```

# %%
harvest = replayed.pivot(index="year", columns="scenario", values="harvest")
loss = 1 - harvest[cautious.label] / harvest[RAW.label]
table(loss.to_frame("share of harvest lost"), "The buffer's cost by year.", ".0%")
say(f"""
    The loss is nothing in {np.isclose(loss, 0).sum()} of the years, and {loss.max():.0%} in
    {loss.idxmax()}. It falls mostly on seasons that are already poor, which an average hides.
""")

# %% [markdown]
# ```{solution-end}
# ```
