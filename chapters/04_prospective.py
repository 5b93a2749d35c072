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
# **Time:** about 45 minutes, and 30 more for the exercises.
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
# The [replay](03_retrospective.ipynb) had only eight years. A **closed-loop simulation** makes as
# many as we like, from a model of the stock, its forecast and its fishery {cite:p}`punt2016`. Following
# {cite:t}`satterthwaite2023`, we fit one to the Council's record for 1995–2021 {cite:p}`pfmc2022`.
# **Every result in this chapter is simulated.**

# %%
records = study.sacramento_records()
fishery = study.sacramento_fishery_model()
stock, error, rule = fishery.abundance, fishery.forecast_error, fishery.rule

# %% [markdown]
# ## One turn of the loop
#
# Each simulated year has four steps.
#
# 1. **Nature sets the run.** Good and bad years come in spells, so log abundance keeps a share $\rho$
#    of last year's departure from its average.
# 2. **Biologists forecast it,** with an error that is partly random and partly depends on the run
#    (Figure 4.1).
# 3. **Managers plan.** They buffer the forecast, apply the control rule, and stay under a limit that
#    protects other stocks.
# 4. **The fleet fishes.** Its rate scatters around the plan, in a beta distribution, which stays
#    between 0 and 1.
#
# Three standard normal numbers supply all of a year's luck.


# %%
def one_year(last_run, multiplier, ocean_luck, forecast_luck, fishing_luck):
    """The run, and the spawners that it leaves."""
    rho = stock.autocorrelation
    # The mean of the logs is a little below the log of the mean.
    average = np.log(stock.mean) - stock.sd**2 / 2
    surprise = stock.sd * np.sqrt(1 - rho**2) * ocean_luck
    run = np.exp(average + rho * (np.log(last_run) - average) + surprise)

    # The cap is the largest run on record.
    bias = error.intercept + error.slope * min(run, error.cap)
    forecast = run * np.exp(bias + error.sd * forecast_luck)

    plan = min(rule.allowed_rate(multiplier * forecast), fishery.rate_limit)

    caught = beta.ppf(norm.cdf(fishing_luck), *fishery.implementation.beta_shapes(plan))
    return run, run * (1 - caught)


# %% tags=["hide-input"]
show(
    plots.plot_forecast_error(records, error),
    "The forecast's error model. Small runs tend to be over-forecast. The line is held level "
    "beyond the largest run on record.",
    alt="Forecast over observed falls as abundance rises, with a fitted line and an 80% band.",
    number="4.1",
)
say(rf"""
    The record gives $\rho = {stock.autocorrelation:.2f}$. As in the paper, plans are limited to
    {fishery.rate_limit:.0%}, and the fleet's rate has an SD of {fishery.implementation.cv:.0%} of the
    plan.
""")

# %% [markdown]
# A future is that function in a loop. Given the same luck, the package makes the same one.

# %%
luck = [source.standard_normal(25) for source in np.random.default_rng(0).spawn(3)]
run, future = fishery.last_abundance, []
for this_years_luck in zip(*luck, strict=True):
    run, spawners = one_year(run, 1.0, *this_years_luck)
    future.append(spawners)

packaged = simulate_paths(fishery, {"no buffer": 1.0}, replicates=1, seed=0)
agree(future, packaged.escapement, "simulate_paths", tolerance=1e-3)

# %% [markdown]
# ## Many futures, the same luck
#
# To compare policies we give them all the same luck (Figure 4.2). These **common random
# numbers** work like a paired experiment: any difference is due to the policies.

# %% tags=["hide-input"]
cautious, uncorrected = Scenario(0.33), Scenario(0.33, correct_bias=False)
paths = simulate_paths(fishery, study.multipliers([RAW, cautious]), replicates=2)
labels = {"scenario": [RAW.label, cautious.label], "replicate": [1, 2], "year": range(1, 26)}
index = pd.MultiIndex.from_product(labels.values(), names=list(labels))
futures = pd.DataFrame({"escapement": paths.escapement.ravel()}, index).reset_index()
show(
    plots.plot_futures(futures, rule),
    "Two simulated futures, each under two policies. The lines part only when the forecast is "
    "low: otherwise, both plans sit at the limit.",
    alt="Simulated escapement over 25 years, with and without a buffer, in two panels.",
    number="4.2",
)

# %% [markdown]
# Now run many futures, with each scenario's multiplier estimated once from the whole record.

# %%
simulation = simulate(fishery, study.multipliers(), replicates=2000, years=25)
summary = simulation.summary().set_index("scenario")
changes = simulation.change_from(RAW.label).set_index("scenario")

# %% tags=["hide-input"]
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
table(
    results.loc[
        [RAW.label, uncorrected.label, cautious.label, standard_error],
        ["overfished", "below goal", "mean harvest", "median harvest"],
    ],
    "Simulated shares of years, and yearly harvest in fish. The Monte Carlo standard error (SE) "
    "says how much a result would change with other luck.",
    shares,
    number="4.1",
)
raw, change = summary.loc[RAW.label], changes.loc[cautious.label]
removed = -changes["p_overfished"] / raw["p_overfished"]
unpaired_se = np.hypot(raw["mean_harvest_se"], summary.at[cautious.label, "mean_harvest_se"])
many = simulate_paths(fishery, study.multipliers([RAW, cautious]), replicates=2000)
lean = many.abundance[0] < np.median(many.abundance[0])
lean_loss = 1 - many.harvest[1][lean].sum() / many.harvest[0][lean].sum()
say(f"""
    In Table 4.1, the corrected buffer removes {removed[cautious.label]:.0%} of the overfished
    years. Without the correction it removes {removed[uncorrected.label]:.0%}.

    The corrected buffer costs {-change["mean_harvest"]:,.0f} fish a year. Thanks to the shared luck, that difference has
    an SE of only {change["mean_harvest_se"]:,.0f}, where separate luck would give {unpaired_se:,.0f}.

    That is {-change["mean_harvest"] / raw["mean_harvest"]:.0%} of the mean harvest, which is swollen by
    booms that no buffer touches. In the leaner half of the years the loss is {lean_loss:.0%}, much as in
    the replay.
""")

# %% [markdown] tags=["fold"]
# ### All twelve scenarios

# %%
table(results, "Simulated shares of years, and yearly harvest in fish.", shares, number="4.2")

# %% [markdown]
# ## Risk against harvest
#
# Is the corrected buffer better, or only larger? Figure 4.3 compares them at equal cost.

# %%
show(
    plots.plot_risk_against_harvest(summary.reset_index().join(pd.DataFrame(study.SCENARIOS))),
    "Both kinds of buffer lie on one curve, because each is only a multiplier. Each further cut in "
    "risk costs more fish. Neither axis starts at zero.",
    alt="Years overfished against mean harvest for 12 scenarios; both fall as P* is lowered.",
    number="4.3",
)

# %% [markdown]
# Try it yourself. Move $P^*$, and switch the bias correction on and off.

# %% tags=["hide-input"]
grid = [Scenario(p / 100, corrected) for corrected in (False, True) for p in range(5, 51)]
explored = simulate(fishery, study.multipliers(grid)).summary().join(pd.DataFrame(grid))
HTML(buffer_explorer(explored))

# %% [markdown]
# ## How far to trust the level of risk
#
# Our copy of the authors' manuscript lacks the simulation's mean abundance. We have used the record's *geometric*
# mean, **an inference** that we picked because it fits the paper's results. The ordinary mean is
# higher.

# %%
ordinary = study.sacramento_fishery_model("arithmetic")
richer = simulate(ordinary, study.multipliers([RAW, cautious])).summary()["p_overfished"]
say(f"""
    With it, the stock is overfished in {richer[0]:.0%} of years and not {raw["p_overfished"]:.0%}. That
    one choice does more than the buffer, which still removes {1 - richer[1] / richer[0]:.0%} of the
    risk. Trust the simulation to compare policies, and not to predict the stock's status.
""")

# %% [markdown]
# ## Limits
#
# - Spawners have no effect on later abundance, so being overfished does no lasting harm here.
# - The fleet hits its plan on average. In 2014–2021 it overshot every year.
# - Managers see the true escapement, never update their multiplier, and face an unchanging ocean.
# - The Monte Carlo errors ignore doubt about the fitted parameters.
#
# The [strategy chapter](12_strategy.ipynb) takes up all four.
#
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
looser = simulate(replace(fishery, rate_limit=0.65), {"no buffer": 1.0}).summary().iloc[0]
expect(
    "prospective-limit",
    looser[["p_overfished", "mean_harvest"]],
    hint="The limit is a fraction between 0 and 1.",
)
expect(
    "prospective-status",
    np.prod(future[:3]) ** (1 / 3),
    hint="Multiply the three numbers together. In Python, `x ** (1 / 3)` is a cube root.",
    mistakes={
        "That is the ordinary mean, which lets one good year hide two bad ones.": np.mean(
            future[:3]
        )
    },
)

# %% [markdown]
# ```{exercise} Looser limits from other stocks
# :label: prospective-limit
# :class: change
# Let managers plan to take up to 65%. What happens to risk and harvest?
# ```

# %%
my_limit = 0.60  # change this
mine = simulate(replace(fishery, rate_limit=my_limit), {"no buffer": 1.0}).summary().iloc[0]
say(f"Overfished in {mine['p_overfished']:.0%} of years.")
say(f"The mean harvest is {mine['mean_harvest']:,.0f} fish.")
check("prospective-limit", mine[["p_overfished", "mean_harvest"]])

# %% [markdown]
# ```{solution-start} prospective-limit
# :class: dropdown
# ```

# %%
my_limit = 0.65
mine = simulate(replace(fishery, rate_limit=my_limit), {"no buffer": 1.0}).summary().iloc[0]
say(f"""
    Mean harvest rises by {mine["mean_harvest"] / raw["mean_harvest"] - 1:.0%}, and years overfished go
    from {raw["p_overfished"]:.0%} to {mine["p_overfished"]:.0%}. Limits set for other stocks have been
    acting as a buffer for this one.
""")
check("prospective-limit", mine[["p_overfished", "mean_harvest"]])

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Declare the status
# :label: prospective-status
# :class: fill
# Status rests on the geometric mean of three escapements. Work it out for the first three years of
# our `future`. Is it below `rule.msst`?
# ```


# %%
def three_year_mean(first, second, third):
    return ...  # fill in this line


check("prospective-status", three_year_mean, *future[:3])

# %% [markdown]
# ```{solution-start} prospective-status
# :class: dropdown
# ```


# %%
def three_year_mean(first, second, third):
    return (first * second * third) ** (1 / 3)


level = three_year_mean(*future[:3])
say(f"""
    It is {level:,.0f}, so the stock is {"" if level < rule.msst else "not "}overfished. The simulation
    makes this test in every year of every future, and reports the share that fail.
""")
check("prospective-status", level)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Meeting a risk standard
# :label: prospective-manager
# :class: open
# The Council will accept being overfished one year in five. Use the slider to find the cheapest
# corrected buffer that meets this. How sure is the answer?
# ```

# %% [markdown]
# ```{solution-start} prospective-manager
# :class: dropdown
# ```

# %%
corrected = explored[explored["correct_bias"]]
best = corrected[corrected["p_overfished"] <= max(0.2, corrected["p_overfished"].min())].iloc[-1]
say(f"""
    About $P^* = {best["p_star"]:.2f}$. But with the ordinary mean abundance, the raw forecast is
    overfished in only {richer[0]:.0%} of years, and needs no buffer at all. A standard for risk must
    also say which abundance it assumes.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown] tags=["fold"]
# ## Simulating another stock
#
# A `Fishery` can be built from any reference points. This imaginary coho stock has unbiased but noisy
# forecasts (Table 4.3).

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
    number="4.3",
)

# %% [markdown] tags=["fold"]
# ## Published beside computed
#
# The paper's results are reproduced if the simulated *arithmetic* mean abundance equals the record's
# *geometric* mean. We picked that reading from several by its fit to Table 4.4, so the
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
    number="4.4",
)
show_ledger(ledger, number="4.5")

# %% [markdown]
# The paper's mean harvest sometimes *rises* with a stronger buffer, which it puts down to simulation
# noise. With common random numbers, and no feedback from spawners, that cannot happen.
