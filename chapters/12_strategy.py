# %% [markdown]
# # What a better forecast buys
#
# **To keep Sacramento fall Chinook from being overfished, should we improve the forecast, make the
# fishery stick to its plan, or use a buffer?** In these simulations a better forecast does little alone,
# because the fleet catches more than is planned. Ending that overshoot, or offsetting it with a large
# buffer, removes over half of the risk for about a sixth of the median harvest. Neither is surely the safer,
# and a better forecast helps once there is a buffer.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - extend a simulation one assumption at a time, and see which ones matter;
# - compare remedies at equal cost, allowing for what the data leave uncertain;
# - give the chance of missing an escapement goal, for a forecast and a plan.
#
# **Read first:** [chapter 4](04_prospective.ipynb) and [chapter 11](11_calibration.ipynb).
#
# **Time:** about 50 minutes to read, or 25 in class, and 30 more for the exercises.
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
# A **management strategy evaluation** tries out ways of managing a stock on a simulated one, the
# **operating model** {cite:p}`punt2016`. [Chapter 4](04_prospective.ipynb) built a small one, after
# {cite:t}`satterthwaite2023`. Here we add three things that their paper leaves out: a fleet that overshoots
# its plans, an effect of spawners on later runs, and errors in counting.
#
# We use the Council's runs and escapements of 1983–2021 {cite:p}`pfmc2022`, and the forecasts and plans
# of the [replay](03_retrospective.ipynb). **Everything about the future is simulated.**
#
# ## Fisheries overshoot their plans
#
# In chapter 4 the fleet took the planned exploitation rate, $F_\text{plan}$, on average. The real fleet
# took more in every year (Figure 12.1).
#
# Suppose that a plan lets half of the fish survive, but the fleet fishes twice as hard as expected. Then
# half of a half survive, and it catches three quarters. In general, with an **overshoot** $k$, the mean
# realised rate is
#
# $$
# \bar F = 1 - (1 - F_\text{plan})^{k}.
# $$
#
# Plans hold if $k = 1$. We choose $k$ so that the eight real plans give, on average, the rates that were
# realised. Each year's rate $F$ then scatters around $\bar F$ in a beta distribution.

# %% tags=["hide-input"]
history, records, seasons = sacramento_fishery(), paper.sacramento_records(), study.past_seasons()
rule = paper.sacramento_fishery_model().rule
fleet = Implementation.fit(seasons["planned_rate"], seasons["realised_rate"])
show(
    plots.plot_implementation(seasons, fleet),
    f"With $k = {fleet.overshoot:.2f}$, a plan to take half takes {fleet.mean_rate(0.5):.0%}. Single years "
    f"have an SD of {fleet.cv:.0%} of the mean rate. The curve at low rates is an assumption: no plan in "
    "these years was that small.",
    alt="Eight realised exploitation rates, all above the planned ones, with a fitted curve and band.",
    number="12.1",
)

# %% [markdown] tags=["slide"]
# - Slide: The real fleet caught more than planned in all eight seasons
# - Show: Figure 12.1
# - Say: Each dot is a Sacramento season, with the planned rate along the bottom and the realised rate up
#   the side. If plans held, the dots would scatter around the dotted line, but all are above it. The blue
#   curve is a fleet that fishes k times as hard as planned, and we call k the overshoot. We put that fleet
#   into the operating model: chapter 4's simulated stock, forecast and fishery.
# - Mistake: Trusting the curve at low rates. No plan in these years was that small.

# %% [markdown]
# ## The rest of the operating model
#
# Next, we let the run $N_y$ in year $y$ depend on the escapement $S$ three years earlier, the usual age of
# return. A Beverton–Holt curve {cite:p}`beverton1957` rises with spawners and then levels off:
#
# $$
# \begin{aligned}
# N_y &= K\,\frac{S_{y-3}}{S_{y-3} + h}\,e^{\varepsilon_y} \\
# \varepsilon_y &= \rho\,\varepsilon_{y-1} + \sigma\,u_y.
# \end{aligned}
# $$
#
# $K$ is the median run with unlimited spawners, and $h$ is the escapement that gives half of it. The
# departure $\varepsilon$ is an **AR(1)**, which makes good and bad spells. It keeps a share $\rho$ of last
# year's value, and adds $\sigma$ times a standard normal draw $u_y$.
#
# A Bayesian fit gives thousands of plausible sets of these four constants, called the **posterior**. Each
# simulated future follows one set.

# %% [markdown] tags=["slide"]
# - Slide: The operating model lets spawners affect later runs
# - Show: equation
# - Text: $N$ is the run, and $S$ the spawners of three years before.
# - Text: $K$ is the ceiling, $h$ the spawners that give half of it, and $\varepsilon$ an AR(1).
# - Say: The run N depends on the spawners S three years before, through a Beverton–Holt curve. K is the
#   median run with unlimited spawners, and h is the escapement that gives half of that. Epsilon is an
#   AR(1): it keeps a share rho of last year's value and adds noise of SD sigma, which makes good and bad
#   spells. For this stock h comes out far below the escapement goal, so the curve is nearly flat.
# - Mistake: Concluding that spawners do not matter to wild fish. The run includes hatchery fish, which can
#   flatten the curve.

# %% tags=["hide-input"]
counting = ObservationError(escapement_sd=0.2, harvest_sd=0.2)
fishery = replace(
    paper.sacramento_fishery_model(),
    abundance=Production.fit(history),
    implementation=fleet,
    observation=counting,
)
cautious = Scenario(0.33)
buffer = UpdatedBuffer.from_records(cautious, records)  # worked out afresh each simulated spring
typical = fishery.abundance.curves.median()
say(rf"""
    The posterior medians are $K$ = {round(typical["capacity"], -3):,.0f} and $h$ =
    {round(typical["half_saturation"], -3):,.0f} fish. Since $h$ is far below any usual escapement, the
    curve is nearly flat.

    Spells matter far more: $\rho$ = {typical["autocorrelation"]:.2f} and $\sigma$ = {typical["sd"]:.2f}.

    Last, managers see catch and escapement with an **observation error**, which we assume is lognormal
    with an SD of {counting.escapement_sd} on the log scale. They update their buffer each spring from
    those counts. All else is as in chapter 4.
""")

# %% [markdown]
# We call the whole model the **baseline** (`fishery` in the code). Table 12.1 builds it one piece at a
# time. As before, **risk** is the share of years overfished, in futures of 25 years.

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
effects = study.lever_effects(fishery, buffer)
raw_risk, real = risk["raw forecast"], history["index"] - history["escapement"]
say(f"""
    In the second row we fit the runs to 1983–2021, and the simulated runs become larger (chapter 4 set them low, to
    match the paper). That alone cuts the
    risk from {raw_risk.iloc[0]:.0%} to {raw_risk.iloc[1]:.0%}. So use this simulation to compare policies,
    and not to predict the risk.

    Spawners and observation error then change almost nothing. **The overshoot is the addition that matters:**
    it takes the risk from {raw_risk.iloc[3]:.0%} to {raw_risk.iloc[4]:.0%}.

    The baseline is not the present fishery. It catches a mean of
    {round(effects.at[study.TODAY, "mean_harvest"], -3):,.0f} fish a year, where the real fishery caught
    {round(real[history["year"].isin(seasons["year"])].mean(), -3):,.0f} in 2014–2021 and {round(real.mean(), -3):,.0f} over the
    whole record. Its runs are much larger than recent ones, and some exceed any on record.
""")

# %% [markdown] tags=["slide"]
# - Slide: Of the three additions, only the overshoot changes the risk much
# - Show: Table 12.1
# - Say: Each row adds one thing to the row above, and the last row is our baseline. The second row only
#   refits the runs to a longer record, which makes them larger and halves the risk. Feedback from spawners
#   and errors in counting change almost nothing. Then the overshoot more than doubles the risk.
# - Mistake: Reading the last row as the real stock's risk. The baseline has far larger runs and catches
#   than recent years did, and serves only to compare policies.

# %% [markdown] tags=["fold"]
# ### Why spawners and counting matter so little
#
# Figure 12.2 shows the fitted Beverton–Holt curve. The fit's priors are flat in $\log K$, in $\log \sigma$,
# and in $\rho$ between −0.9 and 0.9. They are also flat in $h / (h + \text{median } S)$, which runs from 0,
# where spawners do not matter, to 1, where the run is proportional to them.

# %% tags=["hide-input"]
half = fishery.abundance.curves["half_saturation"]
loss = 1 - (rule.s_msy + half) / (rule.s_msy + 2 * half)
show(
    plots.plot_production(
        history, fishery.abundance, Production.fit(history, half_saturation=rule.s_msy)
    ),
    "The fitted curve is nearly flat across the whole record. The dashed curve, kept for a stress "
    "test, assumes that $h$ equals the escapement goal.",
    alt="A wide scatter of abundance against earlier escapement, with a nearly flat fitted curve.",
    number="12.2",
    wide=True,
)
wrong = steps.loc[("+ observation error", "raw forecast"), ["false_alarm", "unnoticed"]].sum()
say(f"""
    **The record shows no clear effect of spawners.** Falling from the goal to half of it would cost
    {loss.median():.0%} of the next generation (90% limits {loss.quantile(0.05):.0%} to
    {loss.quantile(0.95):.0%}). The curve cannot slope downwards, so these limits could never have
    included a gain.

    Observation errors leave the true stock almost as it was, although the declared status is then wrong in
    {wrong:.0%} of years.

    Updating the buffer, rather than fixing it, changes the risk by
    {100 * (risk["corrected buffer"] - risk["fixed"]).abs().max():.1f} points at most.
""")

# %% [markdown]
# We have no measure of the observation errors, so we assume a log-scale SD of 0.2, which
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
# Table 12.2 tries three changes to the baseline, one at a time. The first is a corrected buffer at
# $P^* = 0.33$. The second halves every log error of the forecast, far more than any
# [rival model](05_sacramento_index.ipynb) gains. The third ends the overshoot, by setting $k = 1$.

# %% tags=["hide-input"]
headings = {
    "p_overfished": "overfished",
    "f_below_upper": "lean seasons",
    "mean_harvest": "mean harvest",
    "median_harvest": "median harvest",
}
shares = dict.fromkeys(list(headings.values())[:2], ".0%")
thousands = {"mean_harvest": -3, "median_harvest": -3}
full_name = {study.TODAY: "Baseline", "Buffer, P* 0.33": "Corrected buffer, P* 0.33"}
table(
    effects[list(headings)]
    .round(thousands)
    .rename(full_name)
    .rename(columns=headings)
    .rename_axis("remedy"),
    "Each remedy alone: shares of simulated years, and yearly harvest in fish. In a lean season the "
    f"control rule allows a rate of less than {rule.upper_de_minimis:.0%}.",
    shares,
    number="12.2",
)
run = 300_000
left = run * (1 - fleet.mean_rate(rule.allowed_rate(run)))
say(rf"""
    The better forecast buys almost nothing. To see why, take a perfectly forecast run of {run:,}. The rule
    plans to leave exactly the goal, $S_\text{{MSY}}$, the {rule.s_msy:,.0f} spawners thought to give the maximum
    sustained yield (MSY). The fleet overshoots and leaves {round(left, -3):,.0f}, which is below even the
    threshold for being overfished.
""")

# %% [markdown] tags=["slide"]
# - Slide: Alone, a better forecast buys almost nothing
# - Show: Table 12.2
# - Say: Before showing this, ask the room which of the three remedies will cut the risk most. Halving the
#   forecast's error hardly moves it. The rule plans to leave exactly the escapement goal, S_MSY, so a fleet
#   that overshoots misses the goal even when the forecast is right. Ending the overshoot cuts the risk most,
#   but look at what it does to the harvest.
# - Mistake: Declaring the last row the winner. It also catches the fewest fish, so this is not yet a fair test.

# %% [markdown]
# ## Comparing them at equal harvest
#
# Ending the overshoot looks best, but it also gives up the most fish. A fair test makes the other remedies
# give up as many. We match the *median* harvest, because the mean is swollen by a few huge runs.
#
# A buffer can be of any size. Multiplying the forecast by 1.0, 0.9 and so on traces a **frontier**: the pairs
# of risk and harvest open to managers (Figure 12.3). We read the risk off it at the median harvest that ending
# the overshoot leaves. The package's `simulate` runs the operating model.


# %%
def risk_at(fishery, harvest):
    """The risk, with the buffer that leaves this median harvest."""
    harvests = []
    risks = []
    for multiplier in [0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0]:
        result = simulate(fishery, {"buffer": multiplier}, replicates=4000).summary()
        harvests.append(result.at[0, "median_harvest"])  # row 0 is the first
        risks.append(result.at[0, "p_overfished"])
    # Keep the points up to the largest harvest: [:n] is the first n.
    n = np.argmax(harvests) + 1
    return np.interp(harvest, harvests[:n], risks[:n])  # R's approx()


# %% tags=["hide-input"]
harvest = effects.at["No overshoot", "median_harvest"]
frontiers = study.frontier(study.improved_fisheries(fishery), np.arange(3, 11) / 10)
equal = study.at_harvest(frontiers, harvest)
agree(risk_at(fishery, harvest), equal.at[study.TODAY, "p_overfished"], "at_harvest")

drawn = frontiers.query("fishery != 'Both' and median_harvest > 0.9 * @harvest")
show(
    plots.plot_frontier(drawn.replace({"fishery": full_name}), harvest),
    "Compare the remedies where their frontiers meet the dotted line; lower is safer. Open markers have "
    "no buffer. Each frontier falls steeply at first, so a mild buffer costs little median harvest.",
    alt="Three frontiers of risk against median harvest, each falling steeply and then levelling off.",
    number="12.3",
)
within_limit = replace(fishery, rate_limit=1 - (1 - fishery.rate_limit) ** (1 / fleet.overshoot))
limited = study.frontier({"Buffer, within the limit": within_limit}, np.arange(3, 11) / 10)
remedies = {
    "No overshoot": "No overshoot",
    study.TODAY: "Large buffer",
    "Half the forecast error": "Large buffer and half the error",
}
baseline = effects.loc[[study.TODAY]].rename(full_name).assign(multiplier=1.0)
contest = pd.concat(
    [baseline, equal.loc[list(remedies)].rename(remedies), study.at_harvest(limited, harvest)]
)
table(
    contest[["multiplier", *headings]]
    .round(thousands)
    .rename(columns=headings)
    .rename_axis("remedy"),
    "The four remedies have the same median harvest as each other, which is less than the baseline's.",
    shares,
    number="12.3",
)
at = contest["p_overfished"]
say(f"""
    Every remedy in Table 12.3 gives up {1 - harvest / contest.at["Baseline", "median_harvest"]:.0%} of the
    baseline's median harvest.

    For that price, the risk falls from {at["Baseline"]:.0%} to {at["No overshoot"]:.0%} by ending the overshoot,
    or to {at["Large buffer"]:.0%} with a large buffer. But the buffer brings more lean seasons.

    The buffer looks safer only because its fleet still takes {fleet.mean_rate(fishery.rate_limit):.0%} of a
    large run, which makes up for catching less from small ones. That breaks the {fishery.rate_limit:.0%} limit
    that protects weaker stocks. If managers plan low enough to keep the limit (the last row), they can afford
    only a mild buffer. The risk is then {at["Buffer, within the limit"]:.0%}, and the lead is gone.

    With a large buffer, the better forecast does help. It takes the risk from {at["Large buffer"]:.0%} to
    {at["Large buffer and half the error"]:.0%} for the same median harvest. It gains more with a milder buffer.
""")

# %% [markdown] tags=["slide"]
# - Slide: To compare remedies fairly, read their risks at one harvest
# - Show: Figure 12.3
# - Say: Each line is one fishery under larger and larger buffers, and is called its frontier. The open marker
#   has no buffer, and the labels are what the forecast is multiplied by. The dotted line is the median harvest
#   that is left when the overshoot ends. Follow the black baseline down to the dotted line, and see how large a
#   buffer that same harvest pays for.
# - Mistake: Comparing the open markers. They have different harvests, and catching less nearly always lowers risk.

# %% [markdown] tags=["slide"]
# - Slide: The large buffer leads only by breaking the limit for other stocks
# - Show: Table 12.3
# - Say: The four remedies share a median harvest, which is below the baseline's. The large buffer has a lower
#   risk than ending the overshoot, but many more lean seasons. It makes up its catch in good years, when the
#   fleet still overshoots the limit that protects weaker stocks. The last row keeps that limit, and the lead
#   disappears.
# - Mistake: Saying that the risk falls from the baseline's at no cost. The remedies are equal in harvest to
#   each other, and not to the baseline.

# %% [markdown]
# ### How sure is that?
#
# More futures would not make these numbers truer, since the overshoot rests on only eight seasons. So we
# build 100 plausible **worlds**. Each takes one curve from the posterior, and refits the overshoot and the
# forecast's error to a bootstrap sample of past years (drawn at random, with repeats).

# %% tags=["hide-input"]
worlds = study.equal_harvest_risks(study.plausible_worlds(fishery, 100))
lead = 100 * (worlds["No overshoot"] - worlds["Large buffer"])
extra = 100 * (worlds["Large buffer"] - worlds["Large buffer and half the error"])
cases = study.stress_tests(fishery)
stressed = study.equal_harvest_risks(cases.values(), replicates=2000).set_axis(list(cases))
smaller = stressed.loc["The paper's abundance"]
say(f"""
    At equal harvest, the large buffer is safer than ending the overshoot in {(lead > 0).sum()} worlds. But the 90% limits of its
    lead run from {-lead.quantile(0.05):.0f} percentage points worse to {lead.quantile(0.95):.0f} better, so neither
    remedy is surely the safer.

    The lead also needs large runs. With the paper's smaller ones the two remedies about tie: the risk is
    {smaller["Large buffer"]:.0%} with the buffer, and {smaller["No overshoot"]:.0%} with no overshoot. If runs
    halve, the buffer falls behind (Table 12.4).

    Adding the better forecast to the buffer helps in {(extra > 0).sum()} worlds, typically by
    {extra.median():.0f} points.
""")

# %% [markdown] tags=["slide"]
# - Slide: Neither remedy is surely the safer
# - Text: We repeat the comparison in 100 worlds, each refitted to a random sample of past years.
# - Text: The large buffer leads in most, but the 90% limits of its lead include zero.
# - Text: With the paper's smaller runs the two tie. If runs halve, the buffer falls behind.
# - Say: The overshoot comes from only eight seasons, so we ask what else the data would allow. Both remedies
#   cut the risk under every assumption that we tried, but their order changes. We also sized each buffer
#   knowing the true model, which real managers could not do. The firm conclusion is to allow for the overshoot
#   in one way or the other.
# - Mistake: Running more futures to settle it. That shrinks the Monte Carlo error, and not the uncertainty in
#   the model.

# %% [markdown] tags=["fold"]
# ### Each remedy alone, and stress tests
#
# Figure 12.4 tries the remedies of Table 12.2 in the same 100 worlds.
#
# Table 12.4 is a **stress test**: each row changes one assumption that these data cannot settle. *Strong
# feedback* is the dashed curve of Figure 12.2, and *half the overshoot* replaces $k$ by $\sqrt{k}$. In the last
# two rows *productivity*, the fish that each spawner gives, halves for good after five years. If that is
# *unforeseen*, the forecast goes on predicting the fish that would have come.

# %% tags=["hide-input"]
changes = study.lever_ranges(fishery, buffer, worlds=100).replace({"lever": full_name})
show(
    plots.plot_lever_ranges(changes),
    "The median and middle 90% of 100 simulated worlds, with a little Monte Carlo error. Alone, the "
    "better forecast cannot be told from no change.",
    alt="Ending the overshoot cuts risk and harvest most, a buffer less, and a better forecast hardly at all.",
    number="12.4",
    wide=True,
)
small = {
    name: simulate(case, {"raw": 1.0, "buffered": buffer}).summary() for name, case in cases.items()
}
stressed.insert(0, "Baseline", [both.at[0, "p_overfished"] for both in small.values()])
table(
    stressed.rename_axis("assumption"),
    "The share of simulated years overfished. In each row, the three remedies have the same median "
    "harvest as each other, and the baseline has its own.",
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
    *adds* {gain["Strong feedback"]:.1%} with strong feedback, because the extra spawners bring larger runs.

    We hold the median harvest equal because a few huge runs swell the mean. Of the simulated runs,
    {beyond.mean():.0%} are larger than any on record, and they supply
    {paths.harvest[beyond].sum() / paths.harvest.sum():.0%} of the catch.
""")

# %% [markdown]
# ## This season's chance of missing the goal
#
# A manager in April has a narrower question: with this forecast $f$ and this plan, how likely are we to miss
# the goal? There are two unknowns. The rate $F$ comes from the fleet's beta distribution, and the run $N$ from
# [chapter 11's](11_calibration.ipynb) Student-t:
#
# $$
# \begin{aligned}
# \log (N / f) &= \bar r + s \sqrt{1 + 1/n}\; t_{n-1} \\
# \text{chance of a miss} &= \Pr\left[N\,(1 - F) < S_\text{MSY}\right].
# \end{aligned}
# $$
#
# Here $\bar r$ and $s$ are the mean and SD of the $n$ past values of log(run ÷ forecast), and $t_{n-1}$ is a
# Student-t draw with $n - 1$ degrees of freedom. We draw many seasons and count the misses. In the code,
# `records` is the track record, `fleet` the model of Figure 12.1, and `rule` the control rule.


# %%
def chance_of_missing(forecast, plan, draws=200_000):
    """The share of imagined seasons that leave fewer spawners than the goal."""
    rng = np.random.default_rng(1)
    past = np.log(records["observed"] / records["forecast"])
    n = len(past)
    spread = past.std() * np.sqrt(1 + 1 / n)
    runs = forecast * np.exp(past.mean() + spread * rng.standard_t(n - 1, size=draws))
    rates = fleet.realised_rate(np.array(plan), rng.normal(size=draws))  # beta draws
    spawners = runs * (1 - rates)
    return np.mean(spawners < rule.s_msy)


# %% tags=["hide-input"]
forecast, plan = 400_000, 0.50
ratio = predict_ratio(np.log(records["observed"] / records["forecast"]))
chance = miss_probability(forecast, plan, rule.s_msy, ratio, fleet)
agree(chance_of_missing(forecast, plan), chance, "miss_probability", tolerance=0.02)
low, high = study.miss_probability_range(forecast, plan)
say(f"""
    Take a forecast of {forecast:,} and a plan to catch half. On paper that leaves {forecast * (1 - plan):,.0f}
    spawners, far more than the goal.

    Yet the chance of a miss is **{chance:.0%}** (90% limits {low:.0%} to {high:.0%}, from a bootstrap of past
    years). Figure 12.5 covers other forecasts and plans.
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

# %% [markdown] tags=["slide"]
# - Slide: Planning all that the rule allows usually misses the goal
# - Show: Figure 12.5
# - Say: This chart is for a single season. For each forecast and plan we draw many runs from the forecast's
#   track record, and many rates from the fleet's, and count how often too few fish spawn. Find the forecast
#   along the bottom and the plan up the side, and read the chance off the contours. The blue line is the most
#   that the rule allows. Ask the room to pick a chance that they could accept, and read off the plan.
# - Mistake: Expecting a plan that aims at the goal to meet it half of the time. The forecast leans high and the
#   fleet overshoots, and both make a miss likelier.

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
# - **Real managers react.** Ours never correct their overshoot, and always fish up to the rule or the limit.
#   The real fishery [nearly stopped in 2008–2009](03_retrospective.ipynb#before-and-since). California's was closed in 2023 and
#   2024, though the rule allowed fishing at the reported forecasts. We have those forecasts from a news
#   report {cite:p}`fishbio2024`, and have not checked them against the Council's documents.
# - **We sized each large buffer with knowledge that managers lack.** In each world we tried many multipliers,
#   and kept the one that gave the right harvest. Real managers must pick one without knowing the true overshoot
#   or future runs, so they could lose more fish or run more risk.
# - **Nothing here measures the risk to wild fish.** The index mixes them with hatchery fish, which can
#   hide the effect of spawners.
# - **All the worlds use the same equations,** in which forecast and implementation errors are independent.
#   The chance of a miss also takes the forecast to be equally good at every size.
# - **We count only fish.** We put no price on lean seasons, on other stocks, or on the work that a remedy
#   would take.
#
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
perfect = replace(fishery, forecast_error=fishery.forecast_error.scaled(0))
perfect_risk = simulate(perfect, {"raw": 1.0}, 4000).summary().at[0, "p_overfished"]
expect(
    "strategy-perfect",
    perfect_risk,
    hint="Every error is multiplied by `my_scale`. What would leave none?",
    mistakes={"A scale of 1 keeps the whole error.": effects.at[study.TODAY, "p_overfished"]},
    lesson=f"""
        With a perfect forecast the risk is {perfect_risk:.0%}, against {effects["p_overfished"].iloc[1]:.0%}
        with the real forecast and a buffer. Even a perfect forecast does nothing about the overshoot.
    """,
)
options = np.arange(71) / 100
misses = miss_probability(forecast, options, rule.s_msy, ratio, fleet)
on_plan = miss_probability(forecast, options, rule.s_msy, ratio, replace(fleet, overshoot=1))
highest = options[misses <= 1 / 3].max()
expect(
    "strategy-april",
    highest,
    hint="`options[misses <= 0.5]` would keep the plans with at most an even chance of a miss.",
    mistakes={
        "Those are the plans that are too risky.": options.max(),
        "That is a chance of a miss. Pick from `options`.": misses[misses <= 1 / 3].max(),
    },
    lesson=f"""
        Plan no more than {highest:.0%}, where the rule allows {rule.allowed_rate(forecast):.1%}.

        That plan would really take about {fleet.mean_rate(highest):.0%}. If plans held, the Council could plan
        {options[on_plan <= 1 / 3].max():.0%}. So planning low has much the same effect as ending the overshoot.
    """,
)

# %% [markdown]
# ```{exercise} A perfect forecast
# :label: strategy-perfect
# :class: change
# :minutes: 5
# Halving the forecast's error did little. Remove it altogether. Does that beat the buffer of Table
# 12.2?
# ```

# %%
my_scale = 0.5  # change this

my_error = fishery.forecast_error.scaled(my_scale)
my_fishery = replace(fishery, forecast_error=my_error)  # a copy, with one part changed
my_risk = simulate(my_fishery, {"raw": 1.0}, replicates=4000).summary().at[0, "p_overfished"]
say(f"The stock is overfished in {my_risk:.0%} of years.")
check("strategy-perfect", my_risk)

# %% [markdown]
# ```{solution-start} strategy-perfect
# :class: dropdown
# ```

# %%
my_scale = 0

my_error = fishery.forecast_error.scaled(my_scale)
my_fishery = replace(fishery, forecast_error=my_error)
my_risk = simulate(my_fishery, {"raw": 1.0}, replicates=4000).summary().at[0, "p_overfished"]
check("strategy-perfect", my_risk)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Advice for April
# :label: strategy-april
# :class: fill
# :minutes: 10
# The forecast is 400,000, and the Council will accept one chance in three of missing the goal. `options`
# holds planned rates, and `misses` the chance for each, from the package's version of our function. What is
# the highest rate that the Council can plan?
# ```

# %%
options = np.arange(71) / 100  # 0, 0.01, ..., 0.70
ratio = predict_ratio(np.log(records["observed"] / records["forecast"]))  # the Student-t
misses = miss_probability(400_000, options, rule.s_msy, ratio, fleet)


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


check("strategy-april", highest_plan, options, misses)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A short memory
# :label: strategy-window
# :class: open
# :minutes: 15
# Runs halve for good, and the forecast does not notice. Our `buffer`, the corrected one at 0.33, is updated
# each spring from all past years. Would it cope better if it remembered only ten? Say what you expect, then
# try it, and look at harvest as well as risk. What does the short memory do if runs never halve?
# ```

# %%
my_window = 25  # the years that the buffer remembers
my_case = "Productivity halves, unforeseen"  # or "As fitted", in which runs never halve

my_fishery = study.stress_tests(fishery)[my_case]
my_buffers = {"all years": buffer, "my window": replace(buffer, window=my_window)}
mine = simulate(my_fishery, my_buffers).summary()
table(mine[["scenario", "p_overfished", "mean_harvest", "median_harvest"]])

# %% [markdown]
# ```{solution-start} strategy-window
# :class: dropdown
# ```

# %%
memories = {"all years": buffer, "ten years": replace(buffer, window=10)}
tests = study.stress_tests(fishery)
steady = simulate(tests["As fitted"], memories).summary()
halved = simulate(tests["Productivity halves, unforeseen"], memories).summary()

# %% tags=["hide-input"]
results = pd.concat({"As fitted": steady, "Halved": halved}, names=["runs"]).droplevel(1)
results = results.rename(columns={"scenario": "memory"}).set_index("memory", append=True)
table(
    results[list(headings)].round(thousands).rename(columns=headings),
    "Shares of simulated years, and yearly harvest, by the buffer's memory.",
    shares,
)
say(f"""
    After runs halve, the short memory learns the new bias sooner. It cuts the risk from
    {halved.at[0, "p_overfished"]:.0%} to {halved.at[1, "p_overfished"]:.0%}.

    It does so by cutting the forecast further, which costs {-halved["median_harvest"].pct_change()[1]:.0%} of
    the median harvest and brings more lean seasons. So this is not a comparison at equal cost. If runs never
    halve, the memory makes little difference.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ## Key points
#
# - Adding assumptions one at a time shows which matter: here, the size of the runs and the fleet's overshoot.
# - A better forecast does little while the rule aims exactly at the goal and the fleet overshoots.
# - Compare remedies at equal harvest, since catching less lowers the risk by itself.
# - Ending the overshoot and a large buffer both cut the risk, and neither is surely the safer.
# - A season's chance of missing the goal must allow for both forecast error and implementation error.

# %% [markdown]
# ## Further reading
#
# - {cite:t}`punt2016` set out good practice for management strategy evaluation.
# - {cite:t}`holt2006` study how fisheries miss their targets, for Fraser River sockeye.
# - {cite:t}`rupp2012` ask how forecast skill affects the management of Oregon coast coho.
# - {cite:t}`hilborn1992` is a textbook on stock assessment and decisions under uncertainty.
