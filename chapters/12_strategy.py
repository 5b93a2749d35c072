# %% [markdown]
# # What a better forecast buys
#
# **To keep Sacramento fall Chinook from being overfished, should we improve the forecast, make the
# fishery stick to its plan, or use a buffer?** In these simulations, what matters is to allow for the
# fishery's overshoot, by ending it or by a large buffer. The buffer's price is more lean seasons, and
# catch beyond the limit set for other stocks. A better forecast does little alone, but pays once there
# is a buffer.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - extend a simulation one assumption at a time, and see which ones matter;
# - compare remedies at equal cost, allowing for what the data leave uncertain;
# - give the chance of missing an escapement goal, for a forecast and a plan.
#
# **Time:** about 55 minutes, and 30 more for the exercises.
# ```

# %%
from dataclasses import replace

import numpy as np
import pandas as pd

from salmonfc.buffers.scenarios import Scenario
from salmonfc.buffers.track_record import predict_ratio
from salmonfc.datasets.pfmc import sacramento_fishery
from salmonfc.management.escapement_risk import miss_probability
from salmonfc.management.operating_model import Implementation, ObservationError
from salmonfc.management.production import Production
from salmonfc.management.simulation import simulate, simulate_paths
from salmonfc.management.updating import UpdatedBuffer
from salmonfc.notebook import agree, check, expect, say, setup, show, table
from salmonfc.plots import strategy as plots
from salmonfc.studies import satterthwaite2023 as paper
from salmonfc.studies import strategy as study

setup()

# %% [markdown]
# ## The data
#
# A **management strategy evaluation** tries out ways of managing a stock on a simulated one
# {cite:p}`punt2016`. [Chapter 4](04_prospective.ipynb) built a small one, after
# {cite:t}`satterthwaite2023`. They name what it leaves out, and here we put those things in.
#
# We use the Council's record of abundance and escapement in 1983–2021 {cite:p}`pfmc2022`, and the
# forecasts and plans of the [replay](03_retrospective.ipynb). **Everything about the future is
# simulated.**

# %%
history, records, seasons = sacramento_fishery(), paper.sacramento_records(), study.past_seasons()
rule = paper.sacramento_fishery_model().rule

# %% [markdown]
# ## Fisheries overshoot their plans
#
# The paper's fleet takes the planned exploitation rate $F$ on average. The real one took more in every
# year (Figure 12.1). We describe this by an **overshoot** $k$, which is 1 if plans hold:
#
# $$
# \text{mean realised } F = 1 - (1 - F_\text{plan})^{k}.
# $$
#
# A closed fishery then stays closed, and no rate can pass 100%.

# %%
fleet = Implementation.fit(seasons["planned_rate"], seasons["realised_rate"])
show(
    plots.plot_implementation(seasons, fleet),
    f"With $k = {fleet.overshoot:.2f}$, a plan to take half takes {fleet.mean_rate(0.5):.0%}. The curve "
    "at low rates is an assumption: no plan in these years was that small.",
    alt="Eight realised exploitation rates, all above the planned ones, with a fitted curve and band.",
    number="12.1",
)

# %% [markdown]
# We also let spawners affect the run three years later, and let managers see only noisy estimates of
# catch and escapement. Call the result "today". Table 12.1 adds these things one at a time.

# %%
fishery = replace(
    paper.sacramento_fishery_model(),
    abundance=Production.fit(history),
    implementation=fleet,
    observation=ObservationError(escapement_sd=0.2, harvest_sd=0.2),
)
cautious = Scenario(0.33)
buffer = UpdatedBuffer.from_records(cautious, records)  # worked out afresh each simulated spring

# %% tags=["hide-input"]
policies = {"raw forecast": 1.0, "fixed": cautious.multiplier(records), "corrected buffer": buffer}
steps = pd.concat(
    {
        name: simulate(step, policies).summary().set_index("scenario")
        for name, step in study.additions(fishery).items()
    },
    names=["simulation"],
)
risk = steps["p_overfished"].unstack(sort=False)
table(
    risk.drop(columns="fixed"),
    "The share of simulated years overfished, without and with a corrected buffer at 0.33. Monte "
    f"Carlo errors are {100 * steps['p_overfished_se'].max():.1f} points or less.",
    ".0%",
    number="12.1",
)
say("""
    The second row only changes which years count as typical, and the level of risk hangs on that. Of
    the new mechanisms, **the overshoot is the one that matters.**
""")

# %% [markdown] tags=["fold"]
# ### Why spawners and counting matter so little
#
# Abundance $N$ depends on the escapement $S$ three years earlier, the usual age of return, through a
# Beverton–Holt curve {cite:p}`beverton1957`:
#
# $$
# N_y = K\,\frac{S_{y-3}}{S_{y-3} + h}\,e^{\varepsilon_y}.
# $$
#
# $K$ is the typical abundance with unlimited spawners, $h$ is the escapement that gives half of it,
# and $\varepsilon$ carries good and bad spells from year to year. The fit gives thousands of plausible
# curves (a Bayesian *posterior*), and each simulated future follows one of them (Figure 12.2).

# %% tags=["hide-input"]
half = fishery.abundance.curves["half_saturation"]
loss = 1 - (rule.s_msy + half) / (rule.s_msy + 2 * half)
show(
    plots.plot_production(
        history, fishery.abundance, Production.fit(history, half_saturation=rule.s_msy)
    ),
    "The fitted curve is nearly flat across the whole record. The dashed curve, kept for a stress "
    "test, assumes that $h$ equals the goal.",
    alt="A wide scatter of abundance against earlier escapement, with a nearly flat fitted curve.",
    number="12.2",
)
wrong = steps.loc[("+ observation error", "raw forecast"), ["false_alarm", "unnoticed"]].sum()
say(f"""
    **The record shows no clear effect of spawners.** Falling from the goal to half of it would cost
    {loss.median():.0%} of the next generation (90% limits {loss.quantile(0.05):.0%} to
    {loss.quantile(0.95):.0%}). The curve cannot slope downwards, so these limits could never have
    included a gain.

    Counting errors leave the true stock almost as it was, although the declared status is then wrong in
    {wrong:.0%} of years. Updating the buffer, rather than fixing it, changes the risk by
    {100 * (risk["corrected buffer"] - risk["fixed"]).abs().max():.1f} points at most.
""")

# %% [markdown]
# We have no measure of the counting errors, so we assume a log-scale SD of 0.2, which
# {cite:t}`defilippo2021` use for coho escapements. The fitted forecast errors already contain the real
# ones, so some are counted twice. And a wrong status does no harm here, since none brings a
# rebuilding plan.
#
# ```{warning}
# A flat curve does not show that natural spawners are unimportant. The index counts hatchery and wild
# fish together, and the Council's "natural" escapement means fish that spawned in rivers, wherever they
# were born. A hatchery that gets enough parents releases about as many young after a poor run as
# after a good one, which flattens the curve of the mixture. The wild part could depend strongly on
# its spawners, or be in decline, without this record showing it.
# ```

# %% [markdown]
# ## Three remedies
#
# Table 12.2 tries three changes to today's fishery: the buffer; a forecast with half the error, far
# more than any [rival model](05_sacramento_index.ipynb) gains; and a fleet that meets its plan.

# %%
effects = study.lever_effects(fishery, buffer)

# %% tags=["hide-input"]
headings = {
    "p_overfished": "overfished",
    "f_below_upper": "allowed rate < 25%",
    "mean_harvest": "mean harvest",
    "median_harvest": "median harvest",
}
shares = dict.fromkeys(list(headings.values())[:2], ".0%")
thousands = {"mean_harvest": -3, "median_harvest": -3}
full_name = {"Buffer, P* 0.33": "Corrected buffer, P* 0.33"}
table(
    effects[list(headings)]
    .round(thousands)
    .rename(full_name)
    .rename(columns=headings)
    .rename_axis("remedy"),
    "Each remedy alone: shares of simulated years, and yearly harvest in fish.",
    shares,
    number="12.2",
)
run = 300_000
say(f"""
    The better forecast buys almost nothing, because the rule aims at the goal and the fleet overshoots.
    A perfectly forecast run of {run:,} leaves {round(run * (1 - fleet.mean_rate(rule.allowed_rate(run))), -3):,.0f}
    spawners, below the overfished threshold of {rule.msst:,.0f}.
""")

# %% [markdown]
# ## Comparing them at equal harvest
#
# Ending the overshoot looks best. But it also gives up the most fish, and any remedy lowers risk if it
# catches less. A fair contest holds the harvest equal.
#
# A buffer can be of any size. Multiplying the forecast by 1.0, 0.9 and so on traces a fishery's
# **frontier**: the pairs of risk and harvest open to its managers. We read the risk off it at one
# harvest.


# %%
def risk_at(fishery, harvest):
    """Years overfished, with the buffer that leaves this median harvest."""
    multipliers = {f"× {tenths / 10}": tenths / 10 for tenths in range(3, 11)}
    frontier = simulate(fishery, multipliers, replicates=4000).summary()
    rising = frontier.loc[: frontier["median_harvest"].idxmax()]  # up to the largest catch
    return np.interp(harvest, rising["median_harvest"], rising["p_overfished"])


harvest = effects.at["No overshoot", "median_harvest"]
frontiers = study.frontier(study.improved_fisheries(fishery), np.arange(3, 11) / 10)
equal = study.at_harvest(frontiers, harvest)
agree(risk_at(fishery, harvest), equal.at["Today", "p_overfished"], "at_harvest")

# %% tags=["hide-input"]
show(
    plots.plot_frontier(
        frontiers.query("fishery != 'Both' and median_harvest > 0.9 * @harvest"), harvest
    ),
    "Simulated frontiers; lower and further right is better. Open markers have no buffer. Near the "
    "dotted line, a large buffer does about as well as a small one with no overshoot.",
    alt="Three frontiers. Each falls steeply at first, so the first steps of a buffer cost little harvest.",
    number="12.3",
)
within_limit = replace(fishery, rate_limit=1 - (1 - fishery.rate_limit) ** (1 / fleet.overshoot))
limited = study.frontier({"Buffer, within the limit": within_limit}, np.arange(3, 11) / 10)
remedies = {
    "No overshoot": "No overshoot",
    "Today": "Large buffer",
    "Half the forecast error": "Large buffer and half the error",
}
contest = pd.concat(
    [equal.loc[list(remedies)].rename(remedies), study.at_harvest(limited, harvest)]
)
table(
    contest[["multiplier", *headings]]
    .round(thousands)
    .rename(columns=headings)
    .rename_axis("remedy"),
    "The remedies at equal median harvest, simulated.",
    shares,
    number="12.3",
)
at, lean = contest["p_overfished"], contest["f_below_upper"]
say(f"""
    Today's risk is {effects.at["Today", "p_overfished"]:.0%}. At equal harvest it falls to
    {at["No overshoot"]:.0%} by ending the overshoot, and to {at["Large buffer"]:.0%} with a large buffer (Figure
    12.3 and Table 12.3).

    The buffer has two prices. The allowed rate is under a quarter in {lean["Large buffer"]:.0%} of years,
    against {lean["No overshoot"]:.0%} with no overshoot.

    And in good years the fleet still takes {fleet.mean_rate(fishery.rate_limit):.0%}, beyond the
    {fishery.rate_limit:.0%} limit that protects other stocks. Plan low enough to respect that limit, and
    the buffer's lead is gone: the risk is {at["Buffer, within the limit"]:.0%}.

    With a buffer, the better forecast pays. It takes the risk from {at["Large buffer"]:.0%} to
    {at["Large buffer and half the error"]:.0%} for the same catch, and gains more with a milder buffer.
""")

# %% [markdown]
# ### How sure is that?
#
# More futures would make these numbers steadier, but no truer: the overshoot rests on only eight
# seasons. So we build 100 plausible worlds, refitting the errors to years drawn at random from their
# records, and hold the contest in each.

# %%
worlds = study.equal_harvest_risks(study.plausible_worlds(fishery, 100))

# %% tags=["hide-input"]
lead = 100 * (worlds["No overshoot"] - worlds["Large buffer"])
extra = 100 * (worlds["Large buffer"] - worlds["Large buffer and half the error"])
say(f"""
    The buffer beats ending the overshoot in {(lead > 0).sum()} of them. But the middle 90% run from
    {-lead.quantile(0.05):.0f} points worse to {lead.quantile(0.95):.0f} better, so neither is surely the
    safer. The buffer also loses its lead if runs are smaller than we have assumed (Table 12.4).

    Adding the better forecast helps in {(extra > 0).sum()} worlds, typically by {extra.median():.0f} points.
""")

# %% [markdown] tags=["fold"]
# ### Each remedy alone, and stress tests
#
# Figure 12.4 tries the remedies of Table 12.2 in the same worlds. Table 12.4 changes
# assumptions that these data cannot settle. In its last two rows *productivity*, the fish that each spawner
# gives, halves for good after five years. If that is *unforeseen*, the forecast goes on predicting the fish that would have come.

# %% tags=["hide-input"]
changes = study.lever_ranges(fishery, buffer, worlds=100).replace({"lever": full_name})
show(
    plots.plot_lever_ranges(changes),
    "The median and middle 90% of 100 simulated worlds, with a little Monte Carlo error. Alone, the "
    "better forecast cannot be told from no change.",
    alt="Ending the overshoot cuts risk and harvest most, a buffer less, and a better forecast hardly at all.",
    number="12.4",
)
cases = study.stress_tests(fishery)
stressed = study.equal_harvest_risks(cases.values(), replicates=2000).set_axis(list(cases))
small = {
    name: simulate(case, {"raw": 1.0, "buffered": buffer}).summary() for name, case in cases.items()
}
stressed.insert(0, "No remedy", [both.at[0, "p_overfished"] for both in small.values()])
table(
    stressed.rename_axis("assumption"),
    "The share of simulated years overfished. In each row, the three remedies have the same median "
    "harvest.",
    ".0%",
    number="12.4",
)
gain = {name: both["mean_harvest"].pct_change()[1] for name, both in small.items()}
paths = simulate_paths(fishery, {"raw": 1.0}, replicates=2000)
beyond = paths.abundance > history["index"].max()
say(f"""
    Every remedy helps in every row. But where fish are fewer, the buffer loses its lead over ending the
    overshoot, since there are fewer good years in which to make up the catch.

    Feedback changes what the corrected buffer at 0.33 costs: it takes {-gain["As fitted"]:.1%} off the mean harvest as fitted, but
    *adds* {gain["Strong feedback"]:.1%} with strong feedback, when the spared fish repay it.

    We hold the median harvest equal because the mean leans on booms. Of the simulated runs,
    {beyond.mean():.0%} are larger than any on record, and they supply
    {paths.harvest[beyond].sum() / paths.harvest.sum():.0%} of the catch.
""")

# %% [markdown]
# ## This season's chance of missing the goal
#
# A manager in April has a narrower question: with this forecast and this plan, how likely are we to
# miss the goal? There are two unknowns. The track record gives a distribution for the run (the
# [last chapter's](11_calibration.ipynb) Student-t), and the fleet's record one for the rate. Draw both
# many times, and count.

# %%
ratio = predict_ratio(np.log(records["observed"] / records["forecast"]))


def chance_of_missing(forecast, plan, fleet):
    """The share of 200,000 imagined seasons that leave fewer spawners than the goal."""
    rng = np.random.default_rng(1)
    runs = forecast * ratio.quantile(rng.uniform(size=200_000))
    caught = fleet.realised_rate(np.array(plan), rng.standard_normal(200_000))
    return np.mean(runs * (1 - caught) < rule.s_msy)


forecast, plan = 400_000, 0.50
chance = miss_probability(forecast, plan, rule.s_msy, ratio, fleet)
agree(chance_of_missing(forecast, plan, fleet), chance, "miss_probability", tolerance=0.02)

# %% tags=["hide-input"]
low, high = study.miss_probability_range(forecast, plan)
say(f"""
    On paper, taking half of that forecast leaves far more than the goal. Yet the chance of a miss is **{chance:.0%}** (90%
    limits {low:.0%} to {high:.0%}). Figure 12.5 covers other forecasts and plans.
""")
forecasts, plans = np.arange(100_000, 1_000_001, 10_000), np.arange(0, 73, 2) / 100
grid = miss_probability(forecasts[:, None], plans, rule.s_msy, ratio, fleet)
chances = pd.DataFrame(grid, pd.Index(forecasts, name="forecast"), plans)
show(
    plots.plot_miss_probability(chances, rule),
    "The chance of missing the goal. Planning all that the rule allows makes a miss likelier than "
    "not, unless the forecast is very large.",
    alt="Contours of the chance of a miss, rising with the planned rate and falling with the forecast.",
    number="12.5",
)

# %% [markdown] tags=["fold"]
# ### The same chances as a table

# %% tags=["hide-input"]
card = chances.loc[
    [150_000, 200_000, 300_000, 400_000, 600_000, 800_000], [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6]
]
table(
    card.rename(columns="{:.0%}".format),
    "The chance of missing the goal, by forecast and planned exploitation rate.",
    ".0%",
    number="12.5",
)
past = miss_probability(seasons["forecast"], seasons["planned_rate"], rule.s_msy, ratio, fleet)
say(f"""
    For the {len(seasons)} real seasons, these chances add up to {past.sum():.1f} misses, and there were
    {(seasons["escapement"] < rule.s_msy).sum()}. That is a check of sense and no more, since the same
    seasons helped to fit the model.
""")

# %% [markdown]
# ## Limits
#
# - **Real managers react.** Ours keep their overshoot for 25 years, and always fish up to the rule or
#   the limit. The real fishery [nearly stopped in 2008–2009](03_retrospective.ipynb), and California's
#   was closed in 2023 and 2024 {cite:p}`fishbio2024`. "Today" is no prediction.
# - **Each buffer was sized knowing its world.** Real managers would have to guess.
# - **Nothing here measures the risk to wild fish.** The index mixes them with hatchery fish, which can
#   hide the effect of spawners.
# - **The 100 worlds share one structure,** in which forecast and implementation errors are independent.
#   The chance of a miss also takes the forecast to be equally good at every size.
# - **Fish are not livelihoods.** We put no price on lean seasons, on other stocks, or on the work that
#   a remedy would take.
#
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
perfect = replace(fishery, forecast_error=fishery.forecast_error.scaled(0))
expect(
    "strategy-perfect",
    simulate(perfect, {"raw": 1.0}, 4000).summary()["p_overfished"],
    hint="Every error is multiplied by `my_scale`. What would leave none?",
)
options = np.arange(71) / 100
misses = miss_probability(forecast, options, rule.s_msy, ratio, fleet)
expect(
    "strategy-april",
    options[misses <= 1 / 3].max(),
    hint="`options[misses <= 0.5]` would keep the plans with at most an even chance of a miss.",
    mistakes={"Those are the plans that are too risky.": options.max()},
)

# %% [markdown]
# ```{exercise} A perfect forecast
# :label: strategy-perfect
# :class: change
# Halving the forecast's error did little. Remove it altogether. Does that beat the buffer of Table
# 12.2?
# ```

# %%
my_scale = 0.5  # change this
my_fishery = replace(fishery, forecast_error=fishery.forecast_error.scaled(my_scale))
my_risk = simulate(my_fishery, {"raw": 1.0}, 4000).summary().at[0, "p_overfished"]
say(f"The stock is overfished in {my_risk:.0%} of years.")
check("strategy-perfect", my_risk)

# %% [markdown]
# ```{solution-start} strategy-perfect
# :class: dropdown
# ```

# %%
my_scale = 0
my_fishery = replace(fishery, forecast_error=fishery.forecast_error.scaled(my_scale))
my_risk = simulate(my_fishery, {"raw": 1.0}, 4000).summary().at[0, "p_overfished"]
say(f"""
    It is overfished in {my_risk:.0%} of years, against {effects["p_overfished"].iloc[1]:.0%} with the
    buffer. Even a perfect forecast does nothing about the overshoot.
""")
check("strategy-perfect", my_risk)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Advice for April
# :label: strategy-april
# :class: fill
# The Council will accept one chance in three of missing the goal. `options` holds planned rates, and
# `misses` the chance for each, at a forecast of 400,000. What is the highest rate that it can plan?
# ```


# %%
def highest_plan(options, misses):
    acceptable = ...  # fill in: the options whose chance of a miss is low enough
    return acceptable.max()


check("strategy-april", highest_plan, options, misses)

# %% [markdown]
# ```{solution-start} strategy-april
# :class: dropdown
# ```


# %%
def highest_plan(options, misses):
    acceptable = options[misses <= 1 / 3]
    return acceptable.max()


now = highest_plan(options, misses)
on_plan = miss_probability(forecast, options, rule.s_msy, ratio, replace(fleet, overshoot=1))
say(f"""
    Plan no more than {now:.0%}, where the rule allows {rule.allowed_rate(forecast):.1%}.

    That plan would really take about {fleet.mean_rate(now):.0%}. If plans held, the Council could plan
    {highest_plan(options, on_plan):.0%}, so allowing for the overshoot is one way to cure it.
""")
check("strategy-april", now)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A short memory
# :label: strategy-window
# :class: open
# Runs halve for good, and the forecast does not notice. Would a buffer that remembers only ten years
# cope better? Say what you expect, then try
# `replace(buffer, window=10)` on the fisheries in `study.stress_tests(fishery)`.
# ```

# %% [markdown]
# ```{solution-start} strategy-window
# :class: dropdown
# ```

# %%
memories = {"all years": buffer, "ten years": replace(buffer, window=10)}
tests = study.stress_tests(fishery)
results = pd.concat(
    {
        name: simulate(tests[name], memories).summary().set_index("scenario")
        for name in ("As fitted", "Productivity halves, unforeseen")
    },
    names=["assumption"],
)
table(
    results[list(headings)].round(thousands).rename(columns=headings),
    "Shares of simulated years, and yearly harvest, by the buffer's memory.",
    shares,
)
say("""
    After the shift, the short memory learns the new bias sooner, and cuts the risk. Check the harvest
    before calling it better: it does so by cutting the forecast further.
""")

# %% [markdown]
# ```{solution-end}
# ```
