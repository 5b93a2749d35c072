# %% [markdown]
# # Simulating the next 25 years
#
# **If we adopted a buffer for good, how much risk would it remove, and how much harvest?** For
# simulated Sacramento fall Chinook, a corrected buffer at $P^* = 0.33$ removes nearly a third of the
# overfished years, for less than a twentieth of the mean harvest. The cost falls mostly on lean years,
# so the fishery would feel it more than that average suggests.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - build a closed-loop simulation from a stock's own record;
# - use common random numbers and Monte Carlo errors to compare policies;
# - read a trade-off between risk and harvest, and test what it depends on.
#
# **Read first:** [chapter 3](03_retrospective.ipynb).
#
# **Time:** about 40 minutes to read, or 25 in class, and 25 more for the exercises.
# ```

# %%
from dataclasses import replace

import numpy as np
import pandas as pd
from IPython.display import HTML
from scipy.stats import beta, norm

from salmonfc.buffers.scenarios import RAW, Scenario
from salmonfc.management.simulation import simulate, simulate_paths
from salmonfc.notebook import agree, check, expect, say, setup, show, show_ledger, table
from salmonfc.plots import management as plots
from salmonfc.plots.explorer import buffer_explorer
from salmonfc.studies import satterthwaite2023 as study

setup()

# %% [markdown]
# ## The data
#
# The [replay](03_retrospective.ipynb) had only eight years. A **closed-loop simulation** makes as many
# as we like, by imitating the stock, its forecast and its fishery.
# The equations that stand in for the real world are its **operating model** {cite:p}`punt2016`.
#
# Following {cite:t}`satterthwaite2023`, we fit one to the Sacramento runs and forecasts of 1995–2021
# {cite:p}`pfmc2022`. **Every result in this chapter is simulated.**

# %% [markdown] tags=["slide"]
# - Slide: A simulation tries a policy on thousands of possible futures
# - Text: Nature sets the run, and biologists forecast it with error.
# - Text: Managers buffer the forecast and apply the control rule.
# - Text: The fleet misses the plan a little. We count the spawners, and start the next year.
# - Say: A replay has only the few years that really happened. Here we invent years that behave like
#   the Sacramento record, and manage each one. The equations that stand in for the real world are called
#   the operating model. We know the true run in every year, but our simulated managers see only a forecast.
# - Mistake: Taking a simulated future for a prediction. It is one of many things that could happen.

# %% [markdown]
# ## The operating model
#
# Each simulated year $y$ has four steps.
#
# 1. **Nature sets the run, $N_y$.** Good and bad years come in spells, so the log of the run keeps a share
#    of last year's departure from its average. This is a first-order autoregression, or **AR(1)**.
# 2. **Biologists make a forecast, $f_y$.** Its log error follows a regression on the run, because small
#    runs have tended to be over-forecast (Figure 4.1).
# 3. **Managers plan.** They multiply the forecast by the buffer's multiplier $m$, and apply chapter 3's
#    control rule, $F_\text{rule}$. A fixed limit protects other stocks.
# 4. **The fleet fishes, leaving $S_y$ spawners.** Its exploitation rate $F_y$ scatters around the plan in a
#    beta distribution, which stays between 0 and 1.
#
# $$
# \begin{aligned}
# \log N_y &= \mu + \rho\,(\log N_{y-1} - \mu) + \sigma_N \sqrt{1 - \rho^2}\; u_y \\
# \log (f_y / N_y) &= a + b\,\min(N_y, N_\text{max}) + \sigma_f\, v_y \\
# F_\text{plan} &= \min\left[F_\text{rule}(m f_y),\ F_\text{limit}\right] \\
# S_y &= N_y\,(1 - F_y), \quad F_y \sim \text{Beta}(\text{mean } F_\text{plan},\ \text{SD } c\,F_\text{plan}).
# \end{aligned}
# $$
#
# The year's luck comes from $F_y$ and from two standard normal draws, $u_y$ and $v_y$. The first line's
# random term is the **innovation**, the part of the run that last year could not foretell. The factor
# $\sqrt{1 - \rho^2}$ keeps the long-run SD at $\sigma_N$. Table 4.1 defines the constants.

# %% [markdown] tags=["slide"]
# - Slide: Four equations make one simulated year
# - Show: equation
# - Text: $N$ is the run, $f$ its forecast, $m$ the buffer, and $S$ the spawners.
# - Text: $u$ and $v$ are random draws, and $F$ is the share caught.
# - Say: The first line is an AR(1): the log run N keeps a share rho of last year's departure from its
#   average mu, plus a random part. The second makes the forecast f, with a bias that depends on the run,
#   and noise. In the third, managers multiply it by the buffer m and apply the control rule, up to a limit
#   for other stocks. In the fourth, the fleet's rate F scatters around the plan and leaves S spawners.
#   Ask which symbol is the policy: only m.
# - Mistake: Assuming that more spawners bring more fish later. S is not in the first line, so here they do not.

# %% tags=["hide-input"]
records = study.sacramento_records()
fishery = study.sacramento_fishery_model()
stock, error, rule = fishery.abundance, fishery.forecast_error, fishery.rule
constants = [
    ("μ", "Mean of the log run", f"{np.log(stock.mean) - stock.sd**2 / 2:.2f}"),
    ("σ_N", "SD of the log run", f"{stock.sd:.2f}"),
    ("ρ", "Share kept from last year", f"{stock.autocorrelation:.2f}"),
    ("a", "Intercept of the log error", f"{error.intercept:.2f}"),
    ("b", "Its slope", f"{error.slope * 1e6:.2f} ÷ 1,000,000".replace("-", "−")),
    ("σ_f", "SD about that line", f"{error.sd:.2f}"),
    ("N_max", "Largest run on record", f"{round(error.cap, -3):,.0f}"),
    ("F_limit", "Limit for other stocks", f"{fishery.rate_limit:.2f}"),
    ("c", "Fleet's SD ÷ its plan", f"{fishery.implementation.cv:.2f}"),
]
table(
    pd.DataFrame(constants, columns=["symbol", "meaning", "value"]),
    "The operating model's constants. The last two are the paper's assumptions, and the rest come from "
    "the record.",
    number="4.1",
)
say(f"""
    We set $\\mu$ low, for a reason that we [come back to](#how-far-to-trust-the-level-of-risk). The
    typical simulated run, $e^\\mu$, is {round(stock.mean * np.exp(-(stock.sd**2) / 2), -3):,.0f}
    fish, where the record's is {round(stock.mean, -3):,.0f}.

    Each future starts from the run of 2021, which was {round(fishery.last_abundance, -3):,.0f}. The real
    escapements of 2020 and 2021 count towards its first years' status.
""")
show(
    plots.plot_forecast_error(records, error),
    "Small runs tend to be over-forecast. The line is held level beyond the largest run on record.",
    alt="Forecast over observed falls as abundance rises, with a fitted line and an 80% band.",
    number="4.1",
)

# %% [markdown] tags=["slide"]
# - Slide: The forecast tends to be too high when the run is small
# - Show: Figure 4.1
# - Say: Each dot is a past year. Above the dotted line, the forecast was too high. The dots on the left,
#   the small runs, are mostly above it, so the errors come when they do most harm. The simulation draws
#   its forecasts from around the blue line.
# - Mistake: Thinking that managers could use this line to correct a forecast. Its horizontal axis is the
#   true run, which they do not know in spring.

# %% [markdown]
# In code, the fitted model is `fishery`, and `stock`, `error` and `rule` are its
# parts for the first three steps.


# %%
def one_year(last_run, multiplier, ocean_luck, forecast_luck, fishing_luck):
    """The run, and the spawners that it leaves. Each luck is a standard normal draw."""
    rho = stock.autocorrelation
    mu = np.log(stock.mean) - stock.sd**2 / 2  # the mean log is below the log of the mean
    innovation = stock.sd * np.sqrt(1 - rho**2) * ocean_luck
    run = np.exp(mu + rho * (np.log(last_run) - mu) + innovation)

    bias = error.intercept + error.slope * min(run, error.cap)
    forecast = run * np.exp(bias + error.sd * forecast_luck)

    plan = min(rule.allowed_rate(multiplier * forecast), fishery.rate_limit)

    shape1, shape2 = fishery.implementation.beta_shapes(plan)  # for this mean and SD
    rate = beta.ppf(norm.cdf(fishing_luck), shape1, shape2)  # R's qbeta(pnorm(...), ...)
    return run, run * (1 - rate)


# %% [markdown]
# A future is that function in a loop, starting from the run of 2021. A multiplier of 1 means no buffer.

# %%
ocean, forecasting, fishing = np.random.default_rng(0).spawn(3)  # three streams of random numbers
run = fishery.last_abundance
future = []
for _ in range(25):  # 25 times
    run, spawners = one_year(run, 1.0, ocean.normal(), forecasting.normal(), fishing.normal())
    future.append(spawners)

# %% tags=["hide-input"]
packaged = simulate_paths(fishery, {"no buffer": 1.0}, replicates=1, seed=0)
agree(future, packaged.escapement, "simulate_paths", tolerance=1e-3)

# %% [markdown]
# ## Many futures, the same luck
#
# If each policy met different runs, a poor one could win by luck. So we give every policy the same random
# draws (Figure 4.2). These **common random numbers** work like a paired experiment.

# %% tags=["hide-input"]
cautious, uncorrected = Scenario(0.33), Scenario(0.33, correct_bias=False)
paths = simulate_paths(fishery, study.multipliers([RAW, cautious]), replicates=2)
labels = {"scenario": [RAW.label, cautious.label], "replicate": [1, 2], "year": range(1, 26)}
index = pd.MultiIndex.from_product(labels.values(), names=list(labels))
futures = pd.DataFrame({"escapement": paths.escapement.ravel()}, index).reset_index()
show(
    plots.plot_futures(futures, rule),
    "Two simulated futures, each under two policies. The lines coincide when both plans sit at the "
    "limit for other stocks. They part when the buffered forecast, which is not drawn, is too low for that.",
    alt="Simulated escapement over 25 years, with and without a buffer, in two panels.",
    number="4.2",
)

# %% [markdown] tags=["slide"]
# - Slide: Every policy meets the same good and bad years
# - Show: Figure 4.2
# - Say: Each panel is one simulated future, managed twice: without a buffer in black, and with one in
#   blue. The runs, the forecast errors and the fleet's luck are the same for both. In good years the lines
#   coincide, since both plans are at the limit for other stocks. They part only when the forecast is low.
#   Notice that the two futures differ far more than the two policies do.
# - Mistake: Judging a policy from one future. It takes thousands to average the luck away.

# %% [markdown]
# We simulate 2,000 futures for each buffer, with its multiplier estimated once from the whole record.
# Our measure of **risk** is the share of years overfished: those in which the geometric mean of the last
# three escapements is below the minimum stock size threshold (MSST).
#
# Other random draws would give slightly different results. The **Monte Carlo standard error** (SE) says
# how different. For a mean, it is the SD of the futures' own results divided by $\sqrt{2000}$.

# %% tags=["hide-input"]
multipliers = study.multipliers()
simulation = simulate(fishery, multipliers, replicates=2000, years=25)
summary = simulation.summary().set_index("scenario")
changes = simulation.change_from(RAW.label).set_index("scenario")
headings = {
    "p_overfished": "overfished",
    "below_smsy": "below goal",
    "below_msst": "below MSST",
    "f_below_upper": "allowed rate < 25%",
    "f_below_lower": "allowed rate < 10%",
    "mean_harvest": "mean harvest",
    "median_harvest": "median harvest",
}
shares = dict.fromkeys(list(headings.values())[:5], ".1%")
results, standard_error = summary[list(headings)].rename(columns=headings), "Largest Monte Carlo SE"
results.loc[standard_error] = [summary[f"{name}_se"].max() for name in headings]
results.insert(0, "multiplier", pd.Series(multipliers))
table(
    results.loc[
        [RAW.label, uncorrected.label, cautious.label, standard_error],
        ["multiplier", "overfished", "below goal", "mean harvest", "median harvest"],
    ],
    r"Shares of simulated years overfished and below the escapement goal, $S_\text{MSY}$, and yearly harvest in fish.",
    shares,
    number="4.2",
)
raw, change = summary.loc[RAW.label], changes.loc[cautious.label]
removed = -changes["p_overfished"] / raw["p_overfished"]
unpaired_se = np.hypot(raw["mean_harvest_se"], summary.at[cautious.label, "mean_harvest_se"])
many = simulate_paths(fishery, study.multipliers([RAW, cautious]), replicates=2000)
lean = many.abundance[0] < np.median(many.abundance[0])
lean_loss = 1 - many.harvest[1][lean].sum() / many.harvest[0][lean].sum()
say(f"""
    In Table 4.2, the corrected buffer takes the risk from {raw["p_overfished"]:.1%} to
    {summary.at[cautious.label, "p_overfished"]:.1%}. So it removes {removed[cautious.label]:.0%} of the
    overfished years.

    It costs {round(-change["mean_harvest"], -2):,.0f} fish a year. Because the luck is shared, that
    difference has an SE of only {round(change["mean_harvest_se"], -1):,.0f} fish. With separate luck it
    would be {round(unpaired_se, -2):,.0f}.

    The cost is only {-change["mean_harvest"] / raw["mean_harvest"]:.0%} of the mean harvest, because the
    mean is swollen by huge runs that no buffer touches. In the half of the years with the smallest runs,
    the fishery loses {lean_loss:.0%}, much as in the replay.
""")

# %% [markdown] tags=["slide"]
# - Slide: A buffer removes much of the risk, for little of the mean harvest
# - Show: Table 4.2
# - Say: Compare the first row with the third. The share of years overfished falls by nearly a third,
#   while the mean harvest hardly moves. The median falls further, because the cost lands on lean years.
#   The last row says how much each number would change with other random draws.
# - Mistake: Using the last row to judge a difference between policies. They share their luck, so the
#   difference is far more precise than either result.
# - Mistake: Quoting only the mean harvest. It is swollen by huge runs that no buffer touches.

# %% [markdown] tags=["fold"]
# ### All twelve scenarios

# %% tags=["hide-input"]
table(results, "Simulated shares of years, and yearly harvest in fish.", shares, number="4.3")

# %% [markdown]
# ## Risk against harvest
#
# At the same $P^*$, the corrected buffer removes more risk than the uncorrected one, but it also costs more
# fish. Is it better, or only larger? Figure 4.3 compares the two at equal cost.

# %% tags=["hide-input"]
show(
    plots.plot_risk_against_harvest(summary.reset_index().join(pd.DataFrame(study.SCENARIOS))),
    "Both kinds of buffer lie on one curve, because each is only a multiplier. Each further cut in "
    "risk costs more fish. Neither axis starts at zero.",
    alt="Years overfished against mean harvest for 12 scenarios; both fall as P* is lowered.",
    number="4.3",
)

# %% [markdown] tags=["slide"]
# - Slide: Corrected or not, buffers lie on one curve of risk and harvest
# - Show: Figure 4.3
# - Say: Each point is a policy, and the best place to be is low and to the right. Start at the raw
#   forecast, top right, and follow the curve down as P* falls. The first steps remove risk cheaply, and
#   later ones cost more. Circles and squares share the curve, since any buffer is only a multiplier. Open
#   the chapter's slider here, and let the room choose a point.
# - Mistake: Looking for the best point. The curve shows the choices, and picking one is a policy decision.

# %% [markdown]
# Try it with the slider. Move $P^*$, and switch the bias correction on and off.

# %% tags=["hide-input"]
grid = [Scenario(p / 100, corrected) for corrected in (False, True) for p in range(5, 51)]
explored = simulate(fishery, study.multipliers(grid)).summary().join(pd.DataFrame(grid))
HTML(buffer_explorer(explored))

# %% [markdown]
# ## How far to trust the level of risk
#
# The risk depends on how large the simulated runs are, and our copy of the paper lacks that number. We
# set their mean to the record's *geometric* mean, **a choice that we made because it reproduces the
# paper's results**. The record's ordinary mean would be as natural a choice.

# %% tags=["hide-input"]
ordinary = study.sacramento_fishery_model("arithmetic")
richer = simulate(ordinary, study.multipliers([RAW, cautious])).summary()["p_overfished"]
both_means = pd.DataFrame(
    [
        [stock.mean, *summary.loc[[RAW.label, cautious.label], "p_overfished"]],
        [ordinary.abundance.mean, *richer],
    ],
    pd.Index(["Geometric mean", "Ordinary mean"], name="runs set to"),
    ["mean run", "raw forecast", "corrected buffer"],
)
table(
    both_means.round({"mean run": -3}),
    "The share of simulated years overfished, without and with a corrected buffer at 0.33.",
    {"raw forecast": ".1%", "corrected buffer": ".1%"},
    number="4.4",
)
say(f"""
    That one choice moves the risk about as much as the buffer does (Table 4.4). Yet the buffer removes
    a similar share of the risk either way: {removed[cautious.label]:.0%} or
    {1 - richer[1] / richer[0]:.0%}. So use the simulation to compare policies, and not to predict the
    stock's status.
""")

# %% [markdown] tags=["slide"]
# - Slide: Trust the comparison of policies more than the level of risk
# - Show: Table 4.4
# - Say: The two rows differ in one assumption, the average size of future runs. Read down a column: that
#   assumption moves the risk about as much as the buffer does. Now read across: in both rows the buffer
#   removes about a third of the risk. The comparison survives, and the level does not.
# - Mistake: Taking a small Monte Carlo error as a sign that the risk is well known. More futures cannot
#   mend a wrong assumption.

# %% [markdown]
# ## Limits
#
# - Spawners have no effect on later runs, so being overfished does no lasting harm here.
# - The fleet meets its plan on average. In 2014–2021 the real one overshot every year.
# - Managers see the true escapement, never update their multiplier, and face an unchanging ocean.
# - The Monte Carlo errors leave out the uncertainty in the fitted constants.
#
# The [strategy chapter](12_strategy.ipynb) takes up all four.

# %% [markdown] tags=["slide"]
# - Slide: The simulated world is simpler than the real one
# - Text: Spawners have no effect on later runs.
# - Text: The fleet meets its plan on average, though the real one overshot every year.
# - Text: Counts are exact, the ocean never changes, and the fitted constants are taken as true.
# - Say: A simulation can answer only for the world that we gave it. Ask the room which of these
#   omissions matters most, and which way it would move the risk. Chapter 12 puts them in, and finds that
#   the fleet's overshoot matters far more than spawners or counting errors.
# - Mistake: Assuming that all the omissions push one way. Feedback from spawners makes a buffer cheaper,
#   while an overshoot raises the risk under every policy.

# %% [markdown]
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
looser, unlimited = (
    simulate(replace(fishery, rate_limit=limit), {"no buffer": 1.0}).summary().iloc[0]
    for limit in (0.65, 1.0)
)
expect(
    "prospective-limit",
    looser[["p_overfished", "mean_harvest"]],
    hint="The limit is a fraction between 0 and 1.",
    mistakes={
        "That removes the limit altogether. Write 65% as a fraction.": unlimited[
            ["p_overfished", "mean_harvest"]
        ]
    },
    lesson=f"""
        Mean harvest rises by {looser["mean_harvest"] / raw["mean_harvest"] - 1:.0%}, and the risk goes
        from {raw["p_overfished"]:.0%} to {looser["p_overfished"]:.0%}. Limits set for other stocks have
        been protecting this one too.
    """,
)
level, plain_mean = np.prod(future[:3]) ** (1 / 3), np.mean(future[:3])
expect(
    "prospective-status",
    level,
    hint="Multiply the three numbers together. In Python, `x ** (1 / 3)` is a cube root.",
    mistakes={"That is the ordinary mean, which lets one good year hide two bad ones.": plain_mean},
    lesson=f"""
        The geometric mean is {level:,.0f}, against an MSST of {rule.msst:,.0f}, so the stock is
        {"" if level < rule.msst else "not "}overfished. The simulation makes this test in every year of
        every future, and reports the share that fail.
    """,
)

# %% [markdown]
# ```{exercise} Looser limits from other stocks
# :label: prospective-limit
# :class: change
# :minutes: 5
# Suppose that the other stocks recover, and managers may plan to take up to 65%. What happens to risk
# and harvest? The package's `simulate` runs our loop for 2,000 futures.
# ```

# %%
my_limit = 0.60  # change this

my_fishery = replace(fishery, rate_limit=my_limit)  # a copy, with one part changed
mine = simulate(my_fishery, {"no buffer": 1.0}).summary().iloc[0]  # its first row
say(f"Overfished in {mine['p_overfished']:.0%} of years.")
say(f"The mean harvest is {mine['mean_harvest']:,.0f} fish.")
check("prospective-limit", mine[["p_overfished", "mean_harvest"]])

# %% [markdown]
# ```{solution-start} prospective-limit
# :class: dropdown
# ```

# %%
my_limit = 0.65

my_fishery = replace(fishery, rate_limit=my_limit)
mine = simulate(my_fishery, {"no buffer": 1.0}).summary().iloc[0]
check("prospective-limit", mine[["p_overfished", "mean_harvest"]])

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Declare the status
# :label: prospective-status
# :class: fill
# :minutes: 5
# Status rests on the geometric mean of three escapements. Work it out for the first three years of
# the `future` that our loop made. Is it below MSST?
# ```


# %%
def three_year_mean(first, second, third):
    return ...  # fill in this line


check("prospective-status", three_year_mean, future[0], future[1], future[2])  # counting from 0

# %% [markdown]
# ```{solution-start} prospective-status
# :class: dropdown
# ```


# %%
def three_year_mean(first, second, third):
    return (first * second * third) ** (1 / 3)


check("prospective-status", three_year_mean, future[0], future[1], future[2])

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Meeting a risk standard
# :label: prospective-manager
# :class: open
# :minutes: 15
# The Council will accept being overfished one year in five. Use the slider under Figure 4.3 to find the
# cheapest corrected buffer that meets this standard. How sure is the answer? You need no code.
# ```

# %% [markdown]
# 1. With $P^*$ at 0.50 and the box unticked, note the mean and median harvest of the raw forecast.
# 2. Tick "Correct for past bias". Move $P^*$ down until "Years overfished" is no more than 20%.
# 3. How much mean harvest has the fishery given up, and how much median harvest?
# 4. Look at Table 4.4. Would you choose the same buffer if its second row were the truth?

# %% [markdown]
# ```{solution-start} prospective-manager
# :class: dropdown
# ```

# %% tags=["hide-input"]
corrected = explored[explored["correct_bias"]]


def cheapest(standard):
    reachable = max(standard, corrected["p_overfished"].min())
    return corrected[corrected["p_overfished"] <= reachable].iloc[-1]


best = cheapest(0.2)
margin = norm.ppf(0.95) * best["p_overfished_se"]
say(f"""
    The slider gives $P^* = {best["p_star"]:.2f}$. That costs
    {1 - best["mean_harvest"] / raw["mean_harvest"]:.0%} of the mean harvest, and
    {1 - best["median_harvest"] / raw["median_harvest"]:.0%} of the median.

    Other random draws would change the answer only a little. Its 90% limits from Monte Carlo error are
    about {cheapest(0.2 - margin)["p_star"]:.2f} to {cheapest(0.2 + margin)["p_star"]:.2f}.

    The size of future runs matters far more. In the second row of Table 4.4, the raw forecast is
    overfished in only {richer[0]:.0%} of years, and meets the standard with no buffer at all. So a standard
    for risk must also say what runs it assumes.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown] tags=["fold"]
# ## Simulating another stock
#
# A `Fishery` can be built from any reference points. This imaginary coho stock has unbiased but noisy
# forecasts (Table 4.5).

# %%
from salmonfc.management.control_rule import ControlRule
from salmonfc.management.operating_model import Abundance, Fishery, ForecastError

coho = Fishery(
    rule=ControlRule(s_msy=17_000, msst=8_500),
    abundance=Abundance(mean=40_000, sd=0.6, autocorrelation=0.3),
    forecast_error=ForecastError(intercept=0, slope=0, sd=0.7),
    last_abundance=40_000,
    last_escapements=(17_000, 17_000),
)
imagined = simulate(coho, {"Raw forecast": 1.0, "Cut by 20%": 0.8}).summary().set_index("scenario")
table(
    imagined[["p_overfished", "below_smsy", "mean_harvest"]].rename(columns=headings),
    "An imaginary stock, simulated.",
    shares,
    number="4.5",
)

# %% [markdown] tags=["fold"]
# ## Published beside computed
#
# The paper's results are reproduced if the simulated *arithmetic* mean abundance equals the record's
# *geometric* mean. We picked that reading from several by its fit to Table 4.6, so the
# agreement is a check on everything else, and not on that choice. We run 40,000 futures here, so that
# most of the Monte Carlo error is the paper's.

# %% tags=["hide-input"]
say(f"""
    The simulated mean is {stock.mean:,.0f} fish, where the record's own is
    {ordinary.abundance.mean:,.0f}. Log abundance has an SD of {stock.sd:.3f}.

    The log of forecast over run has an intercept of {error.intercept:.3f}, falls by
    {-error.slope * 1e6:.3f} per million fish, and has an SD of {error.sd:.3f}.
""")
ledger = study.ledger("4")
columns = {"p_overfished": "Overfished", "mean_harvest": "Mean harvest"}
table(
    study.beside_published(ledger, columns).rename_axis("scenario"),
    "The paper's Table 4. We count a match within 2 points for shares of years, and within 5% for "
    "harvests.",
    dict.fromkeys(["Overfished, paper", "Overfished, ours"], ".0%"),
    number="4.6",
)
show_ledger(ledger, number="4.7")

# %% [markdown]
# The paper's mean harvest sometimes *rises* with a stronger buffer, which it puts down to simulation
# noise. With common random numbers, and no feedback from spawners, that cannot happen.

# %% [markdown]
# ## Key points
#
# - An operating model simulates the run, the forecast, the plan and the catch, one year after another.
# - Giving every policy the same random draws makes the differences between policies precise.
# - A buffer trades harvest for lower risk, and its cost falls mostly on lean years.
# - Corrected and uncorrected buffers offer the same trade, because each only multiplies the forecast.
# - The level of risk depends on assumptions, so trust the simulation mainly to compare policies.

# %% [markdown]
# ## Further reading
#
# - {cite:t}`satterthwaite2023` is the source of this simulation, and says what it leaves out.
# - {cite:t}`punt2016` set out good practice for testing management by simulation.
# - {cite:t}`rupp2012` ask how forecast skill affects the management of Oregon coast coho.
