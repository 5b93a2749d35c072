# %% [markdown]
# # A life-cycle model of Washington coho
#
# **Nobody counts the smolts or tags the fish on my river. Can its neighbours tell me what is
# happening to it?** In part, yes. Coho that enter the sea within about a hundred kilometres of each
# other share their good and bad years, so a model of all the stocks together can estimate marine
# survival even where it is not measured. It says much less about how productive each river is.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - follow a coho cohort from spawners to smolts to returning adults, in equations;
# - explain how a hierarchical model and a spatial field let stocks share information;
# - read a Bayesian fit's diagnostics;
# - check a model against its data, its priors and a known truth.
#
# **Time:** about 75 minutes, and 35 more for the exercises.
# ```

# %%
import inspect

import numpy as np
import pandas as pd

from salmonfc.datasets.practice.coho import monitoring_design
from salmonfc.datasets.published import published_table
from salmonfc.inputs.wdfw import coho_dataset
from salmonfc.models.stipm.forecaster import STIPM
from salmonfc.models.stipm.observations import distances_km
from salmonfc.models.stipm.settings import Sampling
from salmonfc.models.stipm.simulator import World, beverton_holt, simulate
from salmonfc.notebook import say, setup, show, show_ledger, table
from salmonfc.plots import coho_model as plots
from salmonfc.plots.coho_forecasts import plot_ribbons
from salmonfc.studies import defilippo2021 as study
from salmonfc.studies.coho import data, stored, summaries, views

setup()

# %% [markdown]
# ## The data
#
# Most Washington coho live three years. Adults spawn in the autumn. Their young spend over a year
# in the stream, and go to sea as **smolts** in the second spring. The survivors return eighteen
# months later, to be caught or to spawn. The **return** is the catch plus the spawners.
#
# {cite:t}`defilippo2021` gathered four kinds of data on the state's natural-origin stocks, from the
# Washington Department of Fish and Wildlife (WDFW), the tribal co-managers and the Salish Sea Marine
# Survival Project:
#
# - **spawners** and **catch**, as rebuilt after each season by FRAM, the fishery model that the
#   Pacific Fishery Management Council uses;
# - **smolts**, estimated from traps on a few rivers;
# - **coded-wire tags**, put in smolts and later found in adults, which measure marine survival.
#   Often the tagged fish are from a nearby hatchery.

# %%
counts, sites = data.defilippo_table(), study.stock_summary()
trapped, tagged = sites["smolt_years"] > 0, sites["cwt_years"] > 0
examples = [sites["smolt_years"].idxmax(), sites.loc[trapped, "habitat_km"].idxmax(), data.WILLAPA]
show(
    plots.plot_stock_map(sites, labelled=examples),
    f"Where the {len(sites)} stocks enter the sea. Only {trapped.sum()} have smolt counts and "
    f"{tagged.sum()} have tags; {(~trapped & ~tagged).sum()} have neither. Coastline: Natural Earth.",
    alt="A map of western Washington, with stocks along the coast and around Puget Sound.",
)

# %% [markdown]
# ## The model
#
# An **integrated population model** describes the whole life cycle once, and treats every kind of
# data as a noisy view of it. This one is also *spatiotemporal*, hence its name, the ST-IPM. In the
# equations, $i$ is a stock and $y$ a year.
#
# ### Fresh water
#
# A stream can rear only so many young. Smolts $R$ follow a **Beverton–Holt curve** of the spawners
# $S$ of two years before:
#
# $$R_{i,y} = \frac{S_{i,y-2}}{1/a_i + S_{i,y-2}/(K_i d_i)}\; e^{\varepsilon_{i,y}}$$
#
# **Productivity** $a$ is the smolts per spawner in an empty stream. **Capacity** $K$ is the most
# smolts that a kilometre can rear, and $d$ is the stock's kilometres of habitat. The yearly luck
# $\varepsilon$ is normal, with an SD of its own for each stock.
#
# The model is **hierarchical**: each stock's $a$, $K$ and SD come from distributions that all the
# stocks share. The means and SDs of those distributions, called **hyperparameters**, are estimated
# too. A stock with few data is thereby drawn towards the typical one.
#
# ### The sea
#
# Marine survival $\lambda$ is modelled on the logit scale, $x = \log(\lambda / (1-\lambda))$. Each
# stock has a usual level $\mu$, and keeps a share $\phi$, its **autocorrelation**, of last year's
# departure from that level:
#
# $$x_{i,y} = \mu_i + \phi_i\,(x_{i,y-1} - \mu_i) + \xi_{i,y}$$
#
# The shock $\xi$ has a local part, and a shared part with SD $\gamma$. For two stocks a distance $D$
# apart, the shared parts have correlation
#
# $$\exp\left(-D^2 / 2\rho^2\right).$$
#
# This is a **Gaussian field**, and $\rho$ is its **length scale**. It is how a tagged stock speaks
# for its untagged neighbours.
#
# ### The fishery and the counts
#
# The return is $N_{i,y} = R_{i,y-1}\,\lambda_{i,y-1}$. A share $F$ of it is caught, and the rest
# spawn. The logit of $F$ takes a random step each year, and the stocks' steps are correlated.
#
# Smolts, catch and spawners are each counted with lognormal error. The data cannot separate all
# three errors, so the spawners' SD is fixed at 0.2. Tag recoveries are **beta-binomial**, which is a
# binomial with extra scatter. Hatchery fish get an offset to their logit survival.
#
# ### One cohort by hand
#
# The long fits in this chapter are stored with the book. Here are their estimates for one river,
# carried through one generation.

# %%
estimates = stored.parameters()
river = examples[1]
own = estimates[estimates["stock"] == river].set_index("quantity")["median"]
spawners = counts.loc[counts["stock"] == river, "spawners"].median()
most_smolts = own["capacity"] * sites.loc[river, "habitat_km"]
smolts = spawners / (1 / own["productivity"] + spawners / most_smolts)
adults = smolts * own["usual_survival"]

# %% tags=["hide-input"]
say(f"""
    {river} has {sites.loc[river, "habitat_km"]:,.0f} km of habitat, each able to rear
    {own["capacity"]:,.0f} smolts. At {own["productivity"]:.0f} smolts a spawner, its usual
    {round(spawners, -2):,.0f} spawners fill {smolts / most_smolts:.0%} of that room, with
    {round(smolts, -4):,.0f} smolts. At its usual survival of {own["usual_survival"]:.1%}, about
    **{round(adults, -3):,.0f}** adults return.
""")

# %% [markdown]
# ### The model as code
#
# The model is written in NumPyro, a Python relative of Stan. Each `sample` names an unknown or an
# observation, and gives its distribution. These are the top level and the marine part; the rest is
# in the same module, `salmonfc.models.stipm.model`.

# %%
from salmonfc.models.stipm import model

source = "\n".join(inspect.getsource(part) for part in (model.stipm, model.marine_survival))
say(f"```python\n{source}```")

# %% [markdown]
# ## Fitting it
#
# A Bayesian fit combines **priors**, which say what was plausible beforehand, with the data. The
# result is the **posterior**, which we know through thousands of random **draws**, made by several
# independent **chains** of Hamiltonian Monte Carlo. Three checks say whether to trust them:
#
# - **R-hat** compares the chains. It is 1 when they agree, and we ask for 1.01 or less.
# - The **effective sample size** (ESS) is the number of independent draws that ours are worth. We
#   ask for 400.
# - A **divergence** is a draw on which the sampler lost its way. Many of them mean that a part of
#   the posterior is being missed. When over 0.2% diverge, the package drops the draws and
#   **restarts** with shorter steps.
#
# ```{note}
# Sampled as written, the model is very slow, because thousands of its unknowns are tightly tied
# together. The package samples other variables, such as "how far the smolts lie from what this
# cohort's counts imply", and converts back. The posterior is exactly the same.
# ```

# %% tags=["hide-input"]
hyper = estimates[estimates["stock"] == ""].set_index("quantity")
checks = stored.sampler().set_index("fit")[["draws", "divergences", "restarts"]]
for name in checks.index:
    top = stored.parameters(name).query("stock == ''").sort_values("rhat")
    checks.loc[name, "worst hyperparameter"] = top["quantity"].iloc[-1].replace("_", " ")
    checks.loc[name, ["its R-hat", "its ESS"]] = top[["rhat", "ess"]].iloc[-1].tolist()
table(checks, "The three stored fits of this chapter.", {"its R-hat": ".3f", "its ESS": ",.0f"})

# %% [markdown]
# ## What the streams can produce

# %%
show(
    plots.plot_stock_parameters(
        estimates, ["capacity", "productivity", "smolt_sd"], sites.index[trapped], "Smolts counted"
    ),
    "Each stock's curve, as medians with 50% and 95% intervals. Capacity differs clearly among "
    "stocks. Most intervals for productivity are wide, and overlap.",
    alt="Three columns of intervals, with a row for each stock.",
)

# %%
curves = stored.curves()
shown = [
    *sites["smolt_years"].nlargest(3).index,
    *sites.loc[~trapped, "mean_return"].nlargest(3).index,
]
show(
    plots.plot_curves(
        curves.set_index("stock").loc[shown].reset_index(),
        views.estimated_broods(),
        views.broods(counts),
    ),
    "Beverton–Holt curves for the three longest smolt records (top) and the three largest stocks "
    "with none (bottom). Where the broods lie on the flat of the curve, they say little about its "
    "first slope, which is productivity.",
    alt="Six curves of smolts against spawners, which rise steeply and then level off.",
)

# %% [markdown]
# ## What happens at sea

# %%
survival = stored.states("survival")
show(
    plots.plot_survival_grid(survival, views.neighbours_together(sites)),
    "Estimated marine survival, with neighbouring stocks in adjacent rows. Good and bad years run "
    "down whole blocks of rows. The last two years have no adults yet, so they are predictions.",
    alt="A grid of survival by stock and year, brightest in the first years.",
)

# %% tags=["hide-input"]
yearly = survival.groupby("year")["median"].median()
memory = estimates.loc[estimates["quantity"] == "autocorrelation", "median"]
say(f"""
    The typical stock's usual survival is **{hyper.loc["typical_survival", "median"]:.1%}**. The
    middle stock's ranged from {yearly.max():.1%} for the smolts of {yearly.idxmax()} to
    {yearly.min():.1%} for those of {yearly.idxmin()}. Autocorrelation is above 0.5 in
    {(memory > 0.5).sum()} of the {len(memory)} stocks, which is what gives a forecast some grip.
""")

# %%
length = hyper.loc["length_scale_km"]
distances = distances_km(sites["latitude"], sites["longitude"])
show(
    plots.plot_correlation(length, distances),
    f"The shared shock fades with distance: its correlation is one half at "
    f"{length['median'] * np.sqrt(2 * np.log(2)):.0f} km. The marks along the bottom are the "
    "distances between pairs of stocks.",
    alt="A curve that falls from 1 at no distance to near 0 at 200 km.",
)

# %% [markdown]
# ## Checking the model
#
# ### Could it have made these data?
#
# The fitted returns should follow the counts, without chasing every one.

# %%
totals = counts[["stock", "year"]].assign(observed=counts["spawners"] + counts["catch"])
returns = stored.states("return").merge(totals, how="left")
show(
    plot_ribbons(returns[returns["stock"].isin(shown)]),
    "Estimated returns, with 50% and 95% intervals, and the counted returns as dots.",
    alt="Six time series in which the bands follow the dots closely.",
)

# %% [markdown]
# A **posterior predictive check** goes further. The fitted model repeats each count many times, and
# we ask what share of its repeats fall below the real one. Many shares near 0% or 100% would mean
# that the data are wilder than the model allows.

# %%
ranks = stored.ranks()[["spawners", "catch", "smolts", "tags"]]
outside = (ranks - 0.5).abs().gt(0.475).sum() / ranks.count()
show(
    plots.plot_ranks(ranks),
    "The share of counts outside the model's 95% interval is "
    + ", ".join(f"{share:.1%} for {kind}" for kind, share in outside.items())
    + ". Spawners and catch crowd the middle, because each estimate leans heavily on the very count that it "
    "is checked against. The check can find a bad model, but it cannot prove a good one.",
    alt="Four histograms. The one for spawners has a tall peak in the middle.",
)

# %% [markdown]
# ### Did the priors decide the answer?
#
# The priors on productivity and capacity come from an earlier study of coho streams. We set them
# beside the posterior, and beside a second fit in which those four priors are made vague.

# %%
vague = stored.parameters("vague priors").query("stock == ''")
sources = {
    "Prior": views.prior_intervals(),
    "Posterior": hyper.reset_index(),
    "With vague priors": vague,
}
curve_names = ["typical_productivity", "typical_capacity", "sd_log_productivity", "sd_log_capacity"]
show(
    plots.plot_sources(sources, [*curve_names, "length_scale_km", "shared_survival_sd"]),
    "Medians with 50% and 95% intervals. The data settle capacity and the spatial field. "
    "Productivity moves when its prior is loosened.",
    alt="Six panels, each with a wide prior interval and two narrower posterior ones.",
)

# %% tags=["hide-input"]
both = estimates.merge(stored.parameters("vague priors"), on=["quantity", "stock"])
change = (both["median_y"] / both["median_x"] - 1).groupby(both["quantity"])
say(f"""
    Vague priors change the typical productivity by
    {change.median()["typical_productivity"]:+.0%}, and the typical capacity by
    {change.median()["typical_capacity"]:+.0%}. Yet the middle stock's forecast for the year after
    the data moves by only **{change.get_group("forecast").abs().median():.0%}**. The prior matters
    to a biological reference point, and little to next year's forecast.
""")

# %% [markdown]
# ### Can it find a truth that we know?
#
# We simulated every stock from the model, with the same gaps in the data as the real ones, and
# fitted the result.

# %%
recovered = pd.concat([stored.parameters("recovery"), stored.states("survival", "recovery")])
names = ["capacity", "productivity", "smolt_sd", "usual_survival", "autocorrelation", "survival"]
inside = recovered["truth"].between(recovered["q025"], recovered["q975"])
top_level = inside[recovered["stock"] == ""]
show(
    plots.plot_recovery(recovered, names),
    f"**Simulated data.** Medians and 95% intervals against the truth. The intervals hold "
    f"{inside.mean():.0%} of the true values, and {top_level.sum()} of the {len(top_level)} "
    "hyperparameters. Where the data say little, as for productivity, estimates huddle around the "
    "typical value, and the highest are missed.",
    alt="Six scatter plots of estimate against truth, around the one-to-one line.",
)

# %% [markdown]
# Now try it yourself. This cell simulates ten imaginary stocks and fits them, in well under a
# minute. The chains are short, so the fit is a sketch; `STIPM()` with no settings goes on until every
# forecast meets the standard above. The result is an ArviZ object.

# %%
made_up = simulate(monitoring_design(), World(sd_log_smolt_sd=0.3), seed=3)
known = coho_dataset(made_up.table).known_before(2020)
quick = STIPM(sampling=Sampling(draws=200, most_draws=200))
fit = quick.fit(known)
show(
    plots.plot_recovery(summaries.summarise_states(fit, made_up.truth), ["return", "survival"]),
    "**Simulated data, fitted live.** Returns, which are counted, are recovered more sharply than "
    "survival, which for most stocks is not.",
    alt="Two scatter plots of estimate against truth. The one for returns is tighter.",
)

# %% [markdown]
# ## Published beside computed

# %% tags=["hide-input"]
printed = published_table("defilippo2021_results").set_index("quantity")
beside = printed.add_prefix("published ").join(hyper[["median", "q025", "q975"]])
beside.columns = ["Published", "from", "to", "Computed", "from ", "to "]
beside = beside.rename(index=lambda name: name.replace("_", " "))
table(beside, "Posterior medians and 95% intervals, in the paper and here.", ".3g")
ledger = study.ledger()
show_ledger(ledger[ledger["table"].isin(["S1", "S2", "Parameters", "Marine survival"])])

# %% [markdown]
# A median counts as a match if it lies within the published interval, and a limit if it is within
# 10%. Several of the paper's equations differ from the model that was run; the
# [reproduction report](../docs/reproduction.ipynb) lists them.
#
# ## Limits
#
# - **Productivity is probably too high.** The data do not tell hatchery strays from wild spawners,
#   and FRAM can assign catch to the wrong stock. The authors advise caution with these estimates.
# - **For a stock with neither smolts nor tags, capacity and usual survival cannot be told apart.**
#   Only their product is seen. The split comes from the other stocks.
# - **Distance is a straight line,** even where that crosses the Olympic Mountains.
# - **The counts are themselves estimates,** and the model gives every stock the same counting error.
# - **Nothing drifts.** Habitat, the curves and usual survival are taken as fixed for three decades.
#
# A good fit is not yet a good forecast. The [next chapter](09_coho_evaluation.ipynb) tests that.
#
# ## Exercises

# %% [markdown]
# ```{exercise} Half the spawners
# :label: coho-model-half
# Repeat the cohort by hand with half as many spawners, and then with half the marine survival.
# Which costs more adults?
# ```

# %% [markdown]
# ```{solution-start} coho-model-half
# :class: dropdown
# ```

# %%
fewer = beverton_holt(spawners / 2, own["productivity"], most_smolts) * own["usual_survival"]
say(f"""
    Half the spawners cost {1 - fewer / adults:.0%} of the adults, because the young that remain
    have more room. Half the survival costs 50%: nothing at sea makes up for it.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} What is a tagging programme worth?
# :label: coho-model-tags
# Compare the width of the 95% intervals for yearly survival, as the ratio of their limits, among
# stocks with wild tags, with smolt counts but no wild tags, and with neither.
# ```

# %% [markdown]
# ```{solution-start} coho-model-tags
# :class: dropdown
# ```

# %%
kind = pd.Series("Neither", sites.index).mask(trapped, "Smolt counts")
kind = kind.mask(tagged & ~sites["hatchery_tags"], "Wild tags")
width = (survival["q975"] / survival["q025"]).groupby(survival["stock"].map(kind)).median()
table(width.rename_axis("Data").to_frame("Upper limit ÷ lower"), "Median width.", ".1f")
say("""
    Neighbours can say which years were good, but only a stock's own smolts or wild tags fix the
    *level* of its survival. Hatchery tags cannot, because their offset is unknown too.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Where should the next tags go?
# :label: coho-model-gap
# A manager can tag one more stock. Which untagged stock is farthest from a tagged one? How strongly
# is its whole survival shock, local part included, correlated with that neighbour's?
# ```

# %% [markdown]
# ```{solution-start} coho-model-gap
# :class: dropdown
# ```

# %%
nearest = pd.Series(distances[:, tagged].min(axis=1), sites.index).round(3)
shared, local = hyper.loc[["shared_survival_sd", "local_survival_sd"], "median"] ** 2
correlation = shared / (shared + local) * np.exp(-0.5 * (nearest.max() / length["median"]) ** 2)
say(f"""
    {nearest.idxmax()} is {nearest.max():.0f} km from the nearest tags, which gives a correlation
    of {correlation:.2f}. Even two stocks that share a river mouth reach only
    {shared / (shared + local):.2f}, because of the local part. A fuller answer would weigh each
    stock's size and risk, and allow for its neighbours' smolt traps.
""")

# %% [markdown]
# ```{solution-end}
# ```
