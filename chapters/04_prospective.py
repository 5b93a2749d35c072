# %% [markdown]
# # Simulating the next 25 years
#
# **If we adopted a buffer for good, how much risk would it remove, and how much harvest?** For
# Sacramento fall Chinook, a moderate buffer removes nearly a third of the overfished years, for
# less than a twentieth of the mean harvest. The cost falls on lean years, so the fishery would feel it
# more than that average suggests.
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

from salmonfc.buffers.scenarios import RAW, Scenario
from salmonfc.management.simulation import simulate, simulate_paths
from salmonfc.notebook import say, setup, show, show_ledger, table
from salmonfc.plots import management as plots
from salmonfc.plots.explorer import buffer_explorer
from salmonfc.studies import satterthwaite2023 as study

setup()

# %% [markdown]
# ## The data
#
# The [replay](03_retrospective.ipynb) had only eight years to work with. Following
# {cite:t}`satterthwaite2023`, we now fit a simple model of the stock and its forecast to the
# Council's record for 1995–2021 {cite:p}`pfmc2022`, and simulate many futures. **Every result in this
# chapter is simulated.**

# %%
records = study.sacramento_records()
fishery = study.sacramento_fishery_model()
abundance, error, rule = fishery.abundance, fishery.forecast_error, fishery.rule

# %% [markdown]
# ## One turn of the loop
#
# Each simulated year has four steps.
#
# **1. Nature sets the abundance $N$.** Good and bad years come in runs, so log abundance keeps a
# share $\rho$ of last year's departure from its long-run average $m$:
#
# $$
# \log N_y = m + \rho\,(\log N_{y-1} - m) + \varepsilon_y.
# $$
#
# **2. Biologists forecast it.** Their error has a random part, and a part that depends on $N$:
#
# $$
# \log(f/N) = a + b\,N + \eta_y.
# $$
#
# **3. Managers plan.** They adjust the forecast, apply the control rule, and hold the result under a
# limit that protects other stocks.
#
# **4. The fleet fishes.** The realised rate is drawn from a beta distribution centred on the plan.

# %% tags=["hide-input"]
show(
    plots.plot_forecast_error(records, error),
    "The forecast's error model. Small runs tend to be over-forecast. The line is held level "
    "beyond the largest run on record.",
    alt="Forecast over observed falls as abundance rises, with a fitted line and an 80% band.",
)
say(rf"""
    The fit gives $a = {error.intercept:.3f}$, $b = {error.slope * 1e6:.3f}$ per million fish, and
    an SD of {error.sd:.3f} for $\eta$. Log abundance has an SD of {abundance.sd:.3f}, and
    $\rho = {abundance.autocorrelation:.3f}$. As in the paper, plans are limited to
    {fishery.rate_limit:.0%}, and the realised rate has a CV of {fishery.implementation.cv:.0%}.
""")

# %% [markdown]
# Here is one year by hand. Three standard normal *shocks* supply all of the luck: a poor ocean, a
# forecast that is a little high, and a good season for the fleet.

# %%
ocean_luck, forecast_luck, fishing_luck = np.array([[-0.7], [0.3], [1.0]])

run = abundance.step(fishery.last_abundance, ocean_luck)
forecast = error.forecast(run, forecast_luck)
planned = np.minimum(rule.allowed_rate(forecast), fishery.rate_limit)
realised = fishery.implementation.realised_rate(planned, fishing_luck)

say(f"""
    The run is {run[0]:,.0f} but the forecast is {forecast[0]:,.0f}. Managers plan to take
    {planned[0]:.0%}, the fleet takes {realised[0]:.0%}, and {run[0] * (1 - realised[0]):,.0f} fish
    spawn, against a goal of {rule.s_msy:,.0f}.
""")

# %% [markdown]
# ## Many futures, the same luck
#
# To compare policies we give them all the same shocks. These **common random numbers** work like a
# paired experiment: any difference between two policies is due to the policies.

# %%
cautious = Scenario(0.33)
paths = simulate_paths(fishery, study.multipliers([RAW, cautious]), replicates=2)
labels = {"scenario": [RAW.label, cautious.label], "replicate": [1, 2], "year": range(1, 26)}
index = pd.MultiIndex.from_product(labels.values(), names=list(labels))
futures = pd.DataFrame({"escapement": paths.escapement.ravel()}, index).reset_index()
show(
    plots.plot_futures(futures, rule),
    "Two simulated futures, each under two policies. The lines part only when the forecast is "
    "low: otherwise, both plans sit at the limit.",
    alt="Simulated escapement over 25 years, with and without a buffer, in two panels.",
)

# %% [markdown]
# Now for the whole experiment: 12 scenarios, each with 2,000 futures of 25 years. Each scenario's
# multiplier is estimated once, from the whole record.

# %%
simulation = simulate(fishery, study.multipliers(), replicates=2000, years=25)
summary = simulation.summary()

# %% tags=["hide-input"]
headings = {
    "p_overfished": "overfished",
    "below_smsy": "below goal",
    "below_msst": "below MSST",
    "f_below_upper": "allowed F < 25%",
    "f_below_lower": "allowed F < 10%",
    "mean_harvest": "mean harvest",
    "median_harvest": "median harvest",
}
shown = summary.set_index("scenario")[list(headings)]
shown.loc["Largest Monte Carlo SE"] = [summary[f"{name}_se"].max() for name in headings]
table(
    shown.rename(columns=headings),
    "Simulated shares of years, and yearly harvest in fish.",
    dict.fromkeys(list(headings.values())[:5], ".1%"),
)

# %% [markdown]
# The **Monte Carlo standard error** (SE) says how much a result would change with other random
# numbers. For harvest it is as large as the gaps between neighbouring scenarios. But the scenarios
# share their luck, so their *differences* are known far better.

# %%
raw, buffered = summary.set_index("scenario").loc[[RAW.label, cautious.label]].itertuples()
change = simulation.change_from(RAW.label).set_index("scenario").loc[cautious.label]
unpaired_se = np.hypot(raw.mean_harvest_se, buffered.mean_harvest_se)

say(f"""
    A corrected buffer at 0.33 costs {-change["mean_harvest"]:,.0f} fish a year, with an SE of only
    {change["mean_harvest_se"]:,.0f}. Separate random numbers would have given an SE of
    {unpaired_se:,.0f}. The buffer removes {-change["p_overfished"] / raw.p_overfished:.0%} of the
    overfished years, for {-change["mean_harvest"] / raw.mean_harvest:.0%} of the mean harvest and
    {1 - buffered.median_harvest / raw.median_harvest:.0%} of the median.
""")

# %% [markdown]
# ## Risk against harvest

# %%
show(
    plots.plot_risk_against_harvest(summary.join(pd.DataFrame(study.SCENARIOS))),
    "The simulated trade-off; note that neither axis starts at zero. Both families lie on one "
    "curve, because each scenario is only a multiplier. The curve flattens to the left: each "
    "further cut in risk costs more fish.",
    alt="Years overfished against mean harvest for 12 scenarios; both fall as P* is lowered.",
)

# %% [markdown]
# Try it yourself. Move $P^*$, and switch the bias correction on and off.

# %% tags=["hide-input"]
grid = [Scenario(p / 100, corrected) for corrected in (False, True) for p in range(5, 51)]
explored = simulate(fishery, study.multipliers(grid)).summary().join(pd.DataFrame(grid))
HTML(buffer_explorer(explored))

# %% [markdown]
# ## How many fish, on average?
#
# Our copy of the paper lacks one number, the simulation's mean abundance. Its Table 4 is reproduced
# if the simulated *arithmetic* mean equals the record's *geometric* mean, and that is what we have
# used so far. **This is an inference**: it was picked from several readings because it fits the
# table. The plainer reading uses the record's arithmetic mean, which is higher.

# %%
readings = {}
for mean in ("geometric", "arithmetic"):
    model = study.sacramento_fishery_model(mean)
    results = simulate(model, study.multipliers([RAW, cautious])).summary()
    readings[f"{mean}, {model.abundance.mean:,.0f}"] = results.set_index("scenario")

both = pd.concat(readings, names=["mean abundance"])
shown = both[["p_overfished", "below_smsy", "mean_harvest"]].rename(columns=headings)
table(shown, "Both readings, simulated.", {"overfished": ".1%", "below goal": ".1%"})

# %% [markdown]
# The reading moves the level of risk by more than this buffer does. The direction of the buffer's
# effect, and its small cost, hold under both. Trust the simulation to compare policies, and not to
# predict how often the stock will be overfished.
#
# ## Published beside computed
#
# For this comparison we run 40,000 futures, so that most of the Monte Carlo error is the paper's.
# Since the reading above was chosen by its fit to this table, agreement is a check on everything
# else, and not on that choice.

# %% tags=["hide-input"]
ledger = study.ledger("4")
columns = {"p_overfished": "Overfished", "mean_harvest": "Mean harvest"}
table(
    study.beside_published(ledger, columns).rename_axis("scenario"),
    "The paper's Table 4. Probabilities must agree within 0.02, frequencies within 2 points, and "
    "harvests within 5%.",
)
show_ledger(ledger)

# %% [markdown]
# The paper's mean harvest sometimes *rises* with a stronger buffer, which it puts down to simulation
# noise. With common random numbers, and no feedback from spawners, that cannot happen.
#
# ## Limits
#
# - Spawners have no effect on later abundance, so being overfished does no lasting harm here.
# - The fleet hits its plan on average. In 2014–2021 it overshot every year.
# - Managers see the true escapement, never update their multiplier, and face an unchanging ocean.
# - The parameters come from 27 years, and the Monte Carlo errors ignore their uncertainty.
#
# The [strategy chapter](12_strategy.ipynb) relaxes the first three.
#
# ## Exercises

# %% [markdown]
# ```{exercise} Looser limits from other stocks
# :label: prospective-limit
# Raise `rate_limit` from 0.60 to 0.70 with `replace(fishery, rate_limit=...)`. What happens to risk
# and harvest under the raw forecast?
# ```

# %% [markdown]
# ```{solution-start} prospective-limit
# :class: dropdown
# ```

# %%
looser = simulate(replace(fishery, rate_limit=0.70), {RAW.label: 1.0}).summary().iloc[0]
say(f"""
    Mean harvest goes from {raw.mean_harvest:,.0f} to {looser["mean_harvest"]:,.0f}, and years
    overfished from {raw.p_overfished:.0%} to {looser["p_overfished"]:.0%}. Limits set for other
    stocks have been acting as a buffer for this one.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Another stock
# :label: prospective-own-stock
# An imaginary coho stock averages 40,000 fish, with a log-scale SD of 0.6 and an autocorrelation of
# 0.3. Its goal is 17,000 and its MSST 8,500. Forecasts are unbiased, with $\sigma = 0.7$. What does
# cutting them by 20% do?
# ```

# %% [markdown]
# ```{solution-start} prospective-own-stock
# :class: dropdown
# ```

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
results = simulate(coho, {"Raw forecast": 1.0, "Cut by 20%": 0.8}).summary().set_index("scenario")
shown = results[["p_overfished", "below_smsy", "mean_harvest"]].rename(columns=headings)
table(shown, "An imaginary stock, simulated.", {"overfished": ".1%", "below goal": ".1%"})

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Meeting a risk standard
# :label: prospective-manager
# The Council wants Sacramento fall Chinook to be overfished in no more than one year in five. With
# the bias correction, which $P^*$ meets that at least cost? How sure is the answer?
# ```

# %% [markdown]
# ```{solution-start} prospective-manager
# :class: dropdown
# ```

# %%
options = [Scenario(percent / 100) for percent in range(2, 51, 2)]
for mean in ("geometric", "arithmetic"):
    results = simulate(study.sacramento_fishery_model(mean), study.multipliers(options)).summary()
    best = results[results["p_overfished"] <= max(0.2, results["p_overfished"].min())].iloc[-1]
    say(f'With the {mean} mean: "{best["scenario"]}", overfished {best["p_overfished"]:.1%}.')
say("The answer hangs on the assumed abundance, so a standard for risk must state that too.")

# %% [markdown]
# ```{solution-end}
# ```
