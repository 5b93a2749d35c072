# %% [markdown]
# # What a better forecast buys
#
# **To keep Sacramento fall Chinook from being overfished, should we improve the forecast, make the
# fishery stick to its plan, or use a buffer?** In these simulations, sticking to the plan removes
# the most risk, and gives up the most fish. A buffer removes less risk at little cost in harvest.
# Halving the forecast's error does almost nothing on its own, though it makes both of the other
# remedies work better.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - extend a closed-loop simulation one assumption at a time, and see which ones matter;
# - compare remedies in fish and in risk, allowing for what the data leave uncertain;
# - give the chance of missing an escapement goal, for a forecast and a planned exploitation rate.
#
# **Time:** about 60 minutes, and 30 more for the exercises.
# ```

# %%
from dataclasses import replace

import numpy as np
import pandas as pd

from salmonfc.buffers.bias import log_ratios
from salmonfc.buffers.scenarios import Scenario
from salmonfc.buffers.track_record import predict_ratio
from salmonfc.datasets.pfmc import sacramento_fishery
from salmonfc.management.escapement_risk import miss_probability
from salmonfc.management.operating_model import Implementation, ObservationError
from salmonfc.management.production import Production, ProductivityShift
from salmonfc.management.simulation import simulate, simulate_paths
from salmonfc.management.updating import UpdatedBuffer
from salmonfc.notebook import say, setup, show, table
from salmonfc.plots import strategy as plots
from salmonfc.studies import satterthwaite2023 as paper
from salmonfc.studies import strategy as study

setup()

# %% [markdown]
# ## The data
#
# A **management strategy evaluation** tries out ways of managing a stock on a simulated one, where
# mistakes cost nothing. The [prospective chapter](04_prospective.ipynb) built a small one, after
# {cite:t}`satterthwaite2023`. They name what it leaves out, and this chapter puts those things in.
#
# We use the Pacific Fishery Management Council's record of abundance and escapement in 1983–2021
# {cite:p}`pfmc2022`. From the [replay](03_retrospective.ipynb) we take the forecasts for 1995–2021
# (our hindcasts before 2014), and the exploitation rates that were planned in 2014–2021.
# **Everything about the future is simulated.**

# %%
history = sacramento_fishery()
records = paper.sacramento_records()
seasons = study.past_seasons()
rule = paper.sacramento_fishery_model().rule

# %% [markdown]
# ## What the paper left out
#
# ### Spawners make the next generation
#
# In the paper's simulation, a fish left to spawn earns nothing. We let abundance $N$ depend on the
# escapement $S$ three years earlier, three being the usual age of return, through a Beverton–Holt
# curve:
#
# $$
# N_y = K\,\frac{S_{y-3}}{S_{y-3} + h}\,e^{\varepsilon_y}.
# $$
#
# $K$ is the typical abundance with unlimited spawners, and $h$ is the escapement that gives half of
# it. If $h$ is near zero, spawners hardly matter. As before, $\varepsilon$ carries good and bad
# spells from one year to the next. Rather than one best curve, the fit gives thousands of plausible
# ones (a Bayesian *posterior*), and each simulated future follows one of them.

# %%
production = Production.fit(history)
strong = Production.fit(history, half_saturation=rule.s_msy)

half = production.curves["half_saturation"]
filled_at_goal = rule.s_msy / (rule.s_msy + half)
filled_at_half_goal = (rule.s_msy / 2) / (rule.s_msy / 2 + half)
loss = 1 - filled_at_half_goal / filled_at_goal

# %% tags=["hide-input"]
show(
    plots.plot_production(history, production, strong),
    "Abundance against the escapement that produced it. The fitted curve is nearly flat across "
    "the whole record. The dashed curve, kept for a stress test, assumes that $h$ equals the goal.",
    alt="A wide scatter of abundance against earlier escapement, with a nearly flat fitted curve.",
)
say(f"""
    **The record shows no clear effect of spawners.** The median $h$ is {half.median():,.0f} fish
    (90% limits {half.quantile(0.05):,.0f} to {half.quantile(0.95):,.0f}), and no escapement on record
    was below {history["escapement"].min():,.0f}. Falling from the goal to half of it would cost
    {loss.median():.0%} of the next generation ({loss.quantile(0.05):.0%} to {loss.quantile(0.95):.0%}).
    The curve cannot slope downwards, so these limits could never have included a gain.
""")

# %% [markdown]
# ```{warning}
# This does not show that natural spawners are unimportant. The index counts hatchery and wild fish
# together, and the Council's "natural" escapement means fish that spawned in rivers, wherever they
# were born. A hatchery that gets enough parents releases about as many young after a poor run as
# after a good one, which flattens the curve of the mixture. The wild part could depend strongly on
# its spawners, or be in decline, without this record showing it.
# ```
#
# ### Fisheries overshoot their plans
#
# The paper's fleet takes the planned rate on average. The real one took more in every year from 2014
# to 2021. We describe this **implementation error** by an *overshoot* $k$, which multiplies the
# planned fishing mortality, $-\log(1-F)$:
#
# $$
# \text{mean realised } F = 1 - (1 - F_\text{plan})^{k}.
# $$
#
# A closed fishery then stays closed, and no rate can pass 100%.

# %%
planned, realised = seasons["planned_rate"], seasons["realised_rate"]
yearly_overshoot = np.log(1 - realised) / np.log(1 - planned)
fleet = Implementation.fit(planned, realised)

# %% tags=["hide-input"]
show(
    plots.plot_implementation(seasons, fleet),
    "Every season lies above the dotted line of plans met. The curve at low rates is an assumption: "
    "no plan in these years was that small.",
    alt="Eight realised exploitation rates, all above the planned ones, with a fitted curve and band.",
)
say(f"""
    The yearly overshoot ran from {yearly_overshoot.min():.2f} to {yearly_overshoot.max():.2f}. The
    fit gives $k = {fleet.overshoot:.2f}$, with a CV of {fleet.cv:.0%} in the realised rate, so a plan
    to take 50% takes {fleet.mean_rate(0.5):.0%} on average.
""")

# %% [markdown]
# ### Three more options
#
# - **Observation error.** Managers see estimates of escapement and harvest, not the truth. We have
#   no measure of their error, so we assume a log-scale SD of 0.2 for both, the value that
#   {cite:t}`defilippo2021` fix for coho escapements.
# - **Updated buffers.** Each spring the simulated managers add last year's estimate to the track
#   record and work out the paper's buffer afresh.
# - **A productivity shift.** Abundance drops for good. We keep this one for the stress tests.
#
# All are options of the one simulator. Here is a fishery with the first three additions, and a
# buffer at $P^* = 0.33$ that is updated every year:

# %%
fishery = replace(
    paper.sacramento_fishery_model(),
    abundance=production,
    implementation=fleet,
    observation=ObservationError(escapement_sd=0.2, harvest_sd=0.2),
)
cautious = Scenario(0.33)
buffer = UpdatedBuffer.from_records(cautious, records)

# %% [markdown]
# ## Which additions matter?
#
# We start from the paper's simulation and add one thing at a time. With nothing added, the simulator
# gives exactly the results of the prospective chapter. A stock is *overfished* when the geometric
# mean of its last three escapements is below the minimum stock size threshold.

# %%
policies = {"raw": 1.0, "fixed": cautious.multiplier(records), "updated": buffer}
steps = pd.concat(
    {
        name: simulate(step, policies).summary().set_index("scenario")
        for name, step in study.additions(fishery).items()
    },
    names=["simulation"],
)
risk = steps["p_overfished"].unstack(sort=False)

# %% tags=["hide-input"]
raw = steps.xs("raw", level="scenario")
shown = risk.set_axis(["raw forecast", "fixed buffer", "updated buffer"], axis=1)
table(
    shown.assign(**{"median harvest, raw": raw["median_harvest"].round(-3)}),
    "The share of years overfished, in 2,000 simulated futures of 25 years. Each row adds to the one "
    f"above. Monte Carlo errors are {100 * steps['p_overfished_se'].max():.1f} points or less.",
    dict.fromkeys(shown, ".1%"),
)
original, refitted, feedback, observed, overshot = risk["raw"]
say(f"""
    The first step is not a new mechanism. Fitting the curve to the longer record gives more fish than
    the paper simulates, which alone takes the risk from {original:.1%} to {refitted:.1%}. So the
    *level* of risk depends heavily on which years are taken as typical.

    Feedback from spawners then changes the risk by only {100 * (feedback - refitted):+.1f} points.
    Observation error leaves the true stock almost as it was, although the declared status is then wrong in
    {raw["false_alarm"].iloc[3] + raw["unnoticed"].iloc[3]:.1%} of years. Updating the buffer, rather
    than fixing it, changes the risk by {100 * (risk["updated"] - risk["fixed"]).abs().max():.1f}
    points at most. **The overshoot is the addition that matters:** it takes the risk from
    {observed:.1%} to {overshot:.1%}.
""")

# %% [markdown]
# ## Three remedies
#
# Call the last of those fisheries "today". We compare three changes to it, one at a time: the
# updated buffer; a forecast whose every log error is halved, which is far more than any model in the
# [Sacramento Index chapter](05_sacramento_index.ipynb) gains over the present one; and a fleet that
# meets its plan on average.

# %%
effects = study.lever_effects(fishery, buffer)

# %% tags=["hide-input"]
headings = {
    "p_overfished": "overfished",
    "below_smsy": "below goal",
    "f_below_upper": "allowed F < 25%",
    "mean_harvest": "mean harvest",
    "median_harvest": "median harvest",
}
table(
    effects.round({"mean_harvest": -3, "median_harvest": -3}).rename(columns=headings),
    "Shares of years, and yearly harvest in fish, in 4,000 simulated futures with the same luck.",
    dict.fromkeys(list(headings.values())[:3], ".1%"),
)

# %% [markdown]
# More futures would make these numbers steadier, but no truer. The larger doubt is whether we have
# the right world, since the overshoot rests on 8 years and the forecast error on 27. So we build 100
# plausible worlds. Each has one of the production curves, and refits the forecast error and the
# overshoot to years drawn at random from their records. Then we try every remedy in every world.

# %%
changes = study.lever_ranges(fishery, buffer, worlds=100)
limits = changes.groupby("lever", sort=False)[list(headings)].quantile([0.05, 0.5, 0.95])

# %% tags=["hide-input"]
show(
    plots.plot_lever_ranges(changes),
    "What each remedy changes: the median and the middle 90% of 100 simulated worlds. The ranges "
    "include a little Monte Carlo error.",
    alt="Ending the overshoot cuts risk and harvest most, a buffer less, and a better forecast hardly at all.",
)
spread = limits[["p_overfished", "mean_harvest"]].round({"mean_harvest": -3}).unstack(sort=False)
spread.columns = [
    f"{headings[measure]}, {name}"
    for measure in ("p_overfished", "mean_harvest")
    for name in ("low", "median", "high")
]
formats = dict.fromkeys(spread.columns[:3], "+.0%") | dict.fromkeys(spread.columns[3:], "+,.0f")
table(spread, "The same changes, in percentage points and in fish a year.", formats)
safest = changes.loc[changes.groupby("world")["p_overfished"].idxmin(), "lever"].value_counts()
say(f"""
    "{safest.index[0]}" removes the most risk in {safest.iloc[0]} of the 100 worlds. The buffer clearly
    lowers risk too, and its cost in mean harvest cannot be told from zero. **The better forecast is a null result:** its range
    for years overfished includes no change, and the goal is, if anything, missed slightly more often.
""")

# %% [markdown]
# Why does a better forecast buy so little? Suppose that it were perfect, and follow one middling run
# through the rule and the fleet.

# %%
run = 300_000
plan = rule.allowed_rate(run)
spawners = run * (1 - fleet.mean_rate(plan))

say(f"""
    With {run:,} fish correctly forecast, the rule allows {plan:.0%}, to leave {rule.s_msy:,.0f}. The
    fleet takes {fleet.mean_rate(plan):.0%} and leaves {round(spawners, -3):,.0f}, against a threshold of
    {rule.msst:,.0f}. Halving the error prevents some very bad years, but the gain is likely
    cancelled by the loss of the under-forecasts, which were sparing fish by accident.
""")

# %% [markdown]
# ## The frontier
#
# Remedies can be combined, and a buffer can be of any size. For each of four fisheries we multiply
# the forecast by 1.0, 0.9, and so on down to 0.3. Each line is that fishery's **frontier**: the
# pairs of risk and harvest among which a buffer lets managers choose.

# %%
frontier = study.frontier(study.improved_fisheries(fishery), np.arange(10, 2, -1) / 10)

# %% tags=["hide-input"]
show(
    plots.plot_frontier(frontier),
    "Simulated risk against harvest; lower and further right is better. Open markers are raw "
    "forecasts, and each step down a line takes another tenth off the forecast.",
    alt="Four frontiers. Each falls steeply at first, so the first steps of a buffer cost little harvest.",
)
points = frontier.set_index(["fishery", "multiplier"])
at = points["p_overfished"]
paths = simulate_paths(fishery, {"raw": 1.0}, replicates=2000)
beyond = paths.abundance > history["index"].max()
say(f"""
    The lines start steeply, because a modest buffer acts mostly in lean years, when there is little to
    catch.
    And here the better forecast earns its keep. With a multiplier of 0.6, halving the error takes the
    risk from {at["Today", 0.6]:.0%} to {at["Half the forecast error", 0.6]:.0%}. With no buffer and no
    overshoot, it takes it from {at["No overshoot", 1.0]:.0%} to {at["Both", 1.0]:.0%}. None of the
    policies gets much below {at.min():.0%}, since some runs are too small even if hardly fished.

    A large buffer can match the risk of a fleet that meets its plan, and catch more. A multiplier of 0.5
    gives a risk of {at["Today", 0.5]:.0%} and a median harvest of
    {round(points.loc[("Today", 0.5), "median_harvest"], -3):,.0f}, beside {at["No overshoot", 1.0]:.0%} and
    {round(points.loc[("No overshoot", 1.0), "median_harvest"], -3):,.0f}. Its price is more years with an
    allowed rate under 25%: {points.loc[("Today", 0.5), "f_below_upper"]:.0%} of them, beside
    {points.loc[("No overshoot", 1.0), "f_below_upper"]:.0%}.

    Two cautions go with the harvests. Much of what "today" gains over "no overshoot" is caught in
    good years, beyond the {fishery.rate_limit:.0%} limit that stands for the needs of other stocks, whose
    losses we do not count. And the mean leans on booms: {beyond.mean():.0%} of simulated runs are
    larger than any on record, and they supply {paths.harvest[beyond].sum() / paths.harvest.sum():.0%} of
    the catch. The median is the better guide to an ordinary year.
""")

# %% [markdown]
# ## Stress tests
#
# Some assumptions cannot be settled by these data, so we change them and see whether the advice
# survives. In the last two tests, abundance halves for good after five years. If that is
# *unforeseen*, the forecast goes on predicting the fish that would have come.

# %%
stressed = pd.concat(
    {name: study.lever_effects(case, buffer) for name, case in study.stress_tests(fishery).items()},
    names=["assumption"],
)

# %% tags=["hide-input"]
table(
    stressed["p_overfished"].unstack(sort=False), "The share of simulated years overfished.", ".0%"
)
harvests = stressed["mean_harvest"].unstack(sort=False)
gain = harvests.iloc[:, 1] / harvests["Today"] - 1
say(f"""
    The level of risk moves a great deal, but the buffer and the end of the overshoot always do more
    than the better forecast. Which of those two does more depends on the overshoot being as large as
    it was. Feedback changes what a buffer costs: it takes {-gain["As fitted"]:.1%} off the mean harvest
    as fitted, but *adds* {gain["Strong feedback"]:.1%} with strong feedback, when the spared fish repay it.
""")

# %% [markdown]
# ## This season's chance of missing the goal
#
# A manager in April has a narrower question: with this forecast $f$ and this plan, how likely are we
# to miss the goal? The escapement will be
#
# $$
# S = f \times \frac{o}{f} \times (1 - F_\text{realised}),
# $$
#
# and we have a distribution for each unknown: the track record's for $o/f$ (the Student-t of the
# [previous chapter](11_calibration.ipynb)), and the fleet's for $F$. Draw both many times, and count.

# %%
ratio = predict_ratio(log_ratios(records)["log_ratio"])
forecast, plan = 400_000, 0.50

rng = np.random.default_rng(1)
runs = forecast * ratio.quantile(rng.uniform(size=20_000))
rates = fleet.realised_rate(np.array(plan), rng.standard_normal(20_000))
by_hand = np.mean(runs * (1 - rates) < rule.s_msy)

# %% tags=["hide-input"]
chance = miss_probability(forecast, plan, rule.s_msy, ratio, fleet)
low, high = study.miss_probability_range(forecast, plan)
as_planned = miss_probability(forecast, plan, rule.s_msy, ratio, replace(fleet, overshoot=1))
say(f"""
    On paper this plan leaves {forecast * (1 - plan):,.0f} spawners, well above the goal. Yet
    {by_hand:.0%} of the draws miss it. `miss_probability` does the same sum without random numbers and
    gives **{chance:.0%}** (90% limits {low:.0%} to {high:.0%}, from resampling the years of both
    records). Without the overshoot it would be {as_planned:.0%}.
""")

# %%
forecasts, plans = np.arange(100_000, 1_000_001, 10_000), np.arange(0, 73, 2) / 100
grid = miss_probability(forecasts[:, None], plans, rule.s_msy, ratio, fleet)
chances = pd.DataFrame(grid, pd.Index(forecasts, name="forecast"), plans)

# %% tags=["hide-input"]
show(
    plots.plot_miss_probability(chances, rule),
    "The chance of missing the escapement goal. Find the forecast along the bottom and the plan up "
    "the side. Planning all that the rule allows makes a miss likelier than not, unless the forecast "
    "is large.",
    alt="Contours of the chance of a miss, rising with the planned rate and falling with the forecast.",
)
card = chances.loc[
    [150_000, 200_000, 300_000, 400_000, 600_000, 800_000], [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6]
]
table(
    card.rename(columns="{:.0%}".format),
    "The same chances, by forecast and planned exploitation rate.",
    ".0%",
)
past = miss_probability(seasons["forecast"], planned, rule.s_msy, ratio, fleet)
say(f"""
    For the {len(seasons)} real seasons, these chances add up to {past.sum():.1f} misses, and there were
    {(seasons["escapement"] < rule.s_msy).sum()}. That is a check of sense and no more, since the same
    seasons helped to fit the model.
""")

# %% [markdown]
# ## Limits
#
# - **Eight years of overshoot are projected over 25.** Managers would notice it and revise the models
#   with which they plan. "Today" shows what happens if they do not; it is no prediction.
# - **Feedback may be understated.** The index mixes ages and origins, and errors in the escapements
#   blur any curve. Nothing here measures the risk to wild fish.
# - **The 100 worlds share one structure.** Their ranges leave out the doubts that the stress tests
#   explore. They also treat the years of each record as independent.
# - **Status has no consequences.** A real declaration brings a rebuilding plan. Its absence is one
#   reason that observation error does so little here. The fitted errors also already contain the real
#   observation error, so adding more counts some of it twice.
# - **Forecast and implementation errors are independent**, and the chance of a miss takes the forecast's
#   proportional error to be the same at every forecast size.
# - **Fish are not livelihoods.** A buffer's cost falls in lean years, and we put no price on that, nor
#   on the work that a better forecast or a better plan would take.
#
# ## Exercises

# %% [markdown]
# ```{exercise} A perfect forecast
# :label: strategy-perfect
# `fishery.forecast_error.scaled(0)` is a forecast with no error at all. How often is the stock
# overfished with it, with and without the overshoot?
# ```

# %% [markdown]
# ```{solution-start} strategy-perfect
# :class: dropdown
# ```

# %%
perfect = replace(fishery, forecast_error=fishery.forecast_error.scaled(0))
on_plan = replace(perfect, implementation=replace(fleet, overshoot=1))
first, second = (
    simulate(case, {"raw": 1.0}, 4000).summary().iloc[0] for case in (perfect, on_plan)
)

say(f"""
    With the overshoot, {first["p_overfished"]:.0%} of years, beside today's
    {effects.loc["Today", "p_overfished"]:.0%}: perfection does more than halving, but less than the buffer.
    Without the overshoot, {second["p_overfished"]:.0%}. Even then the goal
    is missed in {second["below_smsy"]:.0%} of years, partly because the rule aims exactly at it.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A short memory
# :label: strategy-window
# Let productivity halve, unforeseen, after five years. Does a buffer that uses only the latest ten
# years (`window=10`) cope better than one that uses them all? What does the short memory do when
# nothing changes?
# ```

# %% [markdown]
# ```{solution-start} strategy-window
# :class: dropdown
# ```

# %%
memories = policies | {"ten-year window": replace(buffer, window=10)}
cases = {
    "no shift": fishery,
    "unforeseen shift": replace(fishery, shift=ProductivityShift(0.5, 5, foreseen=False)),
}
results = pd.DataFrame(
    {
        name: simulate(case, memories).summary().set_index("scenario")["p_overfished"]
        for name, case in cases.items()
    }
)
table(results, "The share of simulated years overfished.", ".0%")
say("""
    After the shift, the short memory learns the new bias soonest. When nothing changes it does no harm
    by this measure, probably because forecasts run high in lean spells and a short memory follows them.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Advice for April
# :label: strategy-april
# The forecast is 400,000, and the Council will accept one chance in three of missing the goal. What is
# the highest exploitation rate that it can plan? What would it be if the overshoot were cured? Set both
# beside what the control rule allows.
# ```

# %% [markdown]
# ```{solution-start} strategy-april
# :class: dropdown
# ```

# %%
options = np.arange(71) / 100
now, cured = (
    options[miss_probability(400_000, options, rule.s_msy, ratio, case) <= 1 / 3].max()
    for case in (fleet, replace(fleet, overshoot=1))
)
say(f"""
    Plan no more than {now:.0%}, or {cured:.0%} if plans held on average. The rule allows
    {rule.allowed_rate(400_000):.1%}. The first plan would really take about {fleet.mean_rate(now):.0%},
    so the two catch nearly the same number of fish: allowing for the overshoot is one way to cure it.
""")

# %% [markdown]
# ```{solution-end}
# ```
