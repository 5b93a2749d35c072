# %% [markdown]
# # A life-cycle model of Washington coho
#
# **Nobody counts the smolts or tags the fish on my river. Can its neighbours tell me what is
# happening to it?** In part. Coho that enter the sea within about a hundred kilometres of each
# other share their good and bad years, so the neighbours show *which years* were good at sea. They
# do not show the *level* of your river's survival, and they say little about how productive it is.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - follow a coho cohort from spawners to smolts to returning adults;
# - explain how a hierarchical model and a spatial field let stocks share information;
# - check a Bayesian model against its data, its priors and a known truth.
#
# **Time:** about 60 minutes, and 30 more for the exercises.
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
from salmonfc.models.stipm.simulator import World, simulate
from salmonfc.notebook import agree, check, expect, say, setup, show, show_ledger, table
from salmonfc.plots import coho_model as plots
from salmonfc.plots.coho_diagram import plot_model_diagram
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
# {cite:t}`defilippo2021` gathered four kinds of data on the state's natural-origin stocks
# (Figure 8.1), from the Washington Department of Fish and Wildlife (WDFW), the tribal co-managers
# and the Salish Sea Marine Survival Project:
#
# - **spawners** and **catch**, as rebuilt after each season by FRAM, the fishery model that the
#   Pacific Fishery Management Council uses;
# - **smolts**, estimated from traps on a few rivers;
# - **coded-wire tags**, put in smolts and later found in adults, which measure marine survival.
#   Often the tagged fish are from a nearby hatchery.

# %%
counts, sites = data.defilippo_table(), study.stock_summary()
trapped, tagged = sites["smolt_years"] > 0, sites["cwt_years"] > 0
river = sites.loc[trapped, "habitat_km"].idxmax()  # our example: the largest with a smolt trap
show(
    plots.plot_stock_map(sites, labelled=[river, data.WILLAPA]),
    f"Where the {len(sites)} stocks enter the sea. Only {trapped.sum()} have smolt counts and "
    f"{tagged.sum()} have tags. Coastline: Natural Earth.",
    alt="A map of western Washington, with stocks along the coast and around Puget Sound.",
    number="8.1",
)

# %% [markdown]
# ## The model
#
# An **integrated population model** describes the whole life cycle once, and treats every kind of
# data as a noisy view of it (Figure 8.2). This one is also *spatiotemporal*, hence its name,
# the ST-IPM.

# %% tags=["hide-input"]
show(
    plot_model_diagram(),
    "One cohort, from left to right; its spawners start the next. A stock that lacks some of the "
    "data below still learns from the other stocks, through the boxes above.",
    alt="Spawners lead to smolts, the return, and spawners and catch. Shared influences point down "
    "to each step, and arrows lead from the stages to surveys, traps, tags and catch records.",
    number="8.2",
)

# %% [markdown]
# A stream can rear only so many young. In year $y$, a stock's smolts $R$ follow a **Beverton–Holt
# curve** {cite:p}`beverton1957` of the spawners $S$ of two years before:
#
# $$R_y = \frac{S_{y-2}}{1/a + S_{y-2}/(K d)}\; e^{\varepsilon_y}$$
#
# **Productivity** $a$ is the smolts per spawner in an empty stream. **Capacity** $K$ is the most
# smolts that a kilometre can rear, and $d$ is the kilometres of habitat. The last term is the
# year's luck. A share $\lambda$ of the smolts survive the sea, and a share $F$ of those are caught.
# Without the luck, that is a few lines of code.


# %%
def cohort(spawners, productivity, most_smolts, survival, harvest_rate):
    """One brood's smolts, return, catch and next spawners."""
    smolts = spawners / (1 / productivity + spawners / most_smolts)
    adults = smolts * survival
    catch = adults * harvest_rate
    return pd.Series({"smolts": smolts, "return": adults, "catch": catch, "left": adults - catch})


# %% [markdown]
# The long fits in this chapter are stored with the book. We take their estimates for one river.

# %%
estimates = stored.parameters()
own = estimates[estimates["stock"] == river].set_index("quantity")["median"]
usual = {
    "spawners": counts.query("stock == @river")["spawners"].median(),
    "productivity": own["productivity"],
    "most_smolts": own["capacity"] * sites.loc[river, "habitat_km"],
    "survival": own["usual_survival"],
    "harvest_rate": stored.states("harvest_rate").query("stock == @river")["median"].median(),
}
fish = cohort(**usual)
agree(fish[["smolts", "return"]], views.model_cohort(**usual), "life_cycle")
say(f"""
    {river}'s usual {round(usual["spawners"], -2):,.0f} spawners make
    {round(fish["smolts"], -4):,.0f} smolts, which fill {fish["smolts"] / usual["most_smolts"]:.0%}
    of the room in its streams.

    At a survival of {usual["survival"]:.1%}, about **{round(fish["return"], -3):,.0f}** adults
    return, and the fishery leaves {round(fish["left"], -3):,.0f} to spawn.
""")

# %% [markdown]
# ### How stocks share information
#
# The model is **hierarchical** {cite:p}`barrowman2003`: each stock's $a$ and $K$ come from
# distributions that all the stocks share. Their means and spreads, called **hyperparameters**, are
# estimated too. A stock with few data is thereby drawn towards the typical one.
#
# Marine survival is modelled on the **logit** scale, $x = \log(\lambda / (1-\lambda))$, which
# stretches a share over all the numbers. Each stock has a usual level $\mu$, and keeps a share
# $\phi$, its **autocorrelation**, of last year's departure from that level:
#
# $$x_y = \mu + \phi\,(x_{y-1} - \mu) + \xi_y$$
#
# The year's surprise, or **shock** $\xi$, has a local part and a shared part. For two stocks a
# distance $D$ apart, the shared parts have correlation $\exp(-D^2 / 2\rho^2)$. This is a **Gaussian
# field**, and $\rho$ is its **length scale**. It is how a tagged stock speaks for its untagged
# neighbours.
#
# A Bayesian fit combines **priors**, which say what was plausible beforehand, with the data. The
# result is the **posterior**, which we know through thousands of random **draws**.

# %% [markdown] tags=["fold"]
# ### The rest of the model, and its code
#
# The luck $\varepsilon$ is normal, with an SD for each stock that is hierarchical too. The logit of
# $F$ takes a random step each year, and the stocks' steps are correlated.
#
# Smolts, catch and spawners are each counted with lognormal error. The data cannot separate all
# three errors, so the spawners' SD is fixed at 0.2. Tag recoveries are **beta-binomial**, which is a
# binomial with extra scatter. Hatchery fish get an offset to their logit survival.
#
# The model is written in NumPyro, a Python relative of Stan. Each `sample` names an unknown or an
# observation, and gives its distribution. These are the top level and the marine part; the rest is
# in the same module, `salmonfc.models.stipm.model`.

# %% tags=["hide-input"]
from salmonfc.models.stipm import model

source = "\n".join(inspect.getsource(part) for part in (model.stipm, model.marine_survival))
say(f"```python\n{source}```")

# %% [markdown] tags=["fold"]
# ### Can the draws be trusted?
#
# They are made by several independent **chains** of Hamiltonian Monte Carlo
# {cite:p}`duane1987,monnahan2017`. Table 8.1 gives three checks.
#
# - **R-hat** compares the chains {cite:p}`gelman1992,vehtari2021`. It is 1 when they agree, and we
#   ask for 1.01 or less.
# - The **effective sample size** (ESS) is the number of independent draws that ours are worth. We
#   ask for 400.
# - A **divergence** is a draw on which the sampler lost its way. Many of them mean that a part of
#   the posterior is being missed. When over 0.2% diverge, the package drops the draws and
#   **restarts** with shorter steps.
#
# Sampled as written, the model is very slow, even with the No-U-Turn sampler {cite:p}`hoffman2014`,
# because thousands of its unknowns are tightly tied together. The package samples other variables,
# such as "how far the smolts lie from what this cohort's counts imply", and converts back. The
# posterior is exactly the same.

# %% tags=["hide-input"]
checks = stored.sampler().set_index("fit")[["draws", "divergences", "restarts"]]
for name in checks.index:
    top = stored.parameters(name).query("stock == ''")
    checks.loc[name, ["highest R-hat", "lowest ESS"]] = top["rhat"].max(), top["ess"].min()
table(
    checks,
    "The three stored fits of this chapter, and their worst hyperparameters.",
    {"highest R-hat": ".3f", "lowest ESS": ",.0f"},
    number="8.1",
)

# %% [markdown]
# ## What the streams can produce
#
# In most stocks the broods lie on the flat of the curve (Figure 8.3). So the data say more
# about capacity than about productivity, which is the curve's first slope.

# %% tags=["hide-input"]
shown = [
    *sites["smolt_years"].nlargest(3).index,
    *sites.loc[~trapped, "mean_return"].nlargest(3).index,
]
curves = stored.curves().set_index("stock").loc[shown].reset_index()
show(
    plots.plot_curves(curves, views.estimated_broods(), views.broods(counts)),
    "Beverton–Holt curves with 50% and 95% intervals, for the three longest smolt records (top) "
    "and the three largest stocks with none (bottom). Without a trap, even the height is uncertain.",
    alt="Six curves of smolts against spawners, which rise steeply and then level off.",
    number="8.3",
)

# %% [markdown] tags=["fold"]
# ### Every stock's curve
#
# Figure 8.4 gives the three numbers behind each stock's curve.

# %% tags=["hide-input"]
show(
    plots.plot_stock_parameters(
        estimates, ["capacity", "productivity", "smolt_sd"], sites.index[trapped], "Smolts counted"
    ),
    "Medians with 50% and 95% intervals. Capacity differs clearly among stocks. Most intervals for "
    "productivity are wide, and overlap.",
    alt="Three columns of intervals, with a row for each stock.",
    number="8.4",
)

# %% [markdown]
# ## What happens at sea
#
# Neighbours rise and fall together (Figure 8.5), and the likeness fades with distance
# (Figure 8.6).

# %%
survival, order = stored.states("survival"), views.neighbours_together(sites)
show(
    plots.plot_survival_grid(survival, order),
    "Estimated marine survival, with neighbouring stocks in adjacent rows. Good and bad years run "
    "down whole blocks of rows. The last two years have no adults yet, so they are predictions.",
    alt="A grid of survival by stock and year, brightest in the first years.",
    number="8.5",
)

# %%
hyper = estimates[estimates["stock"] == ""].set_index("quantity")
length = hyper.loc["length_scale_km"]
distances = distances_km(sites["latitude"], sites["longitude"])
halved = length[["median", "q025", "q975"]] * np.sqrt(2 * np.log(2))
show(
    plots.plot_correlation(length, distances),
    f"The shared shock's correlation is one half at {halved['median']:.0f} km (95% interval "
    f"{halved['q025']:.0f} to {halved['q975']:.0f}). The marks along the bottom are the distances "
    "between pairs of stocks.",
    alt="A curve that falls from 1 at no distance to near 0 at 200 km.",
    number="8.6",
)

# %% [markdown]
# But many smolts with poor survival give the same adults as few smolts with good survival. Only a
# stock's own trap or wild tags can tell the two apart (Table 8.2). Hatchery tags cannot, because
# hatchery fish survive differently.

# %% tags=["hide-input"]
kind = pd.Series("Neither", sites.index).mask(trapped, "Smolt counts, no wild tags")
kind = kind.mask(tagged & ~sites["hatchery_tags"], "Wild tags")
width = (survival["q975"] / survival["q025"]).groupby(survival["stock"].map(kind)).median()
level = pd.DataFrame({"stocks": kind.value_counts(), "upper limit ÷ lower": width})
table(
    level.sort_values("upper limit ÷ lower").rename_axis("the stock's own data"),
    "The typical width of the 95% interval for a year's marine survival.",
    ".1f",
    number="8.2",
)

# %% [markdown] tags=["fold"]
# ### Which stocks move together?

# %% tags=["hide-input"]
yearly = survival.groupby("year")["median"].median()
memory = estimates.loc[estimates["quantity"] == "autocorrelation", "median"]
say(f"""
    The typical stock's usual survival is {hyper.loc["typical_survival", "median"]:.1%}. The middle
    stock's ranged from {yearly.max():.1%} for the smolts of {yearly.idxmax()} to {yearly.min():.1%}
    for those of {yearly.idxmin()}.

    Autocorrelation is above 0.5 in {(memory > 0.5).sum()} of the {len(memory)} stocks, which is
    what gives a forecast some grip. Figure 8.7 shows how alike each pair's shocks are.
""")
alike = pd.DataFrame(np.exp(-0.5 * (distances / length["median"]) ** 2), sites.index, sites.index)
show(
    plots.plot_pair_correlations(alike.loc[order, order]),
    "Correlations between pairs of stocks, at the median length scale (their Figure 5). The blocks "
    "come from distance alone: the model estimates one length scale, and no pair by itself.",
    alt="A square grid of correlations, with bright blocks of neighbouring stocks on the diagonal.",
    number="8.7",
)

# %% [markdown]
# ## Checking the model
#
# **Does it follow the data?** It should, without chasing every count (Figure 8.8).

# %% tags=["hide-input"]
fits = views.fits_to_counts(counts)
show(
    plots.plot_fits(fits.query("stock == @river")),
    "One model accounts for all four kinds of data (dots). Lines are medians, and bands are 50% and "
    "95% intervals. For survival, the dots are the shares of wild tags recovered.",
    alt="Four time series, of smolts, survival, catch and spawners, with lines that follow dots.",
    number="8.8",
)

# %% tags=["hide-input"]
vague = stored.parameters("vague priors")
both = estimates.merge(vague, on=["quantity", "stock"])
change = (both["median_y"] / both["median_x"] - 1).groupby(both["quantity"])
recovered = pd.concat([stored.parameters("recovery"), stored.states("survival", "recovery")])
inside = recovered["truth"].between(recovered["q025"], recovered["q975"])
by_stock = inside[recovered["quantity"] == "productivity"]
say(f"""
    **Did the priors decide the answer?** Those on the curves come from an earlier study of coho
    streams. Making them vague raises the typical productivity by
    {change.median()["typical_productivity"]:.0%}, but the middle stock's forecast by only
    {change.get_group("forecast").abs().median():.0%}. The prior matters to a spawning goal, and
    little to next year's forecast.

    **Can it find a truth that we know?** We simulated every stock from the model once, with the real
    gaps in the data, and fitted the result. The 95% intervals held {inside.mean():.0%} of the true
    values, most of which are yearly survivals, and {by_stock.mean():.0%} of the productivities.
    That tests the fitting, and not whether nature follows the model.
""")

# %% [markdown] tags=["fold"]
# ### The checks in full
#
# Figure 8.9 shows the fit to more stocks. A **posterior predictive check** goes further
# (Figure 8.10). The fitted model repeats each count many times, and we ask what share of its
# repeats fall below the real one. Many shares near 0% or 100% would mean that the data are wilder
# than the model allows. Figure 8.11 shows the priors, and Figure 8.12 the known truth.

# %% tags=["hide-input"]
show(
    plots.plot_fits(fits[fits["stock"].isin([shown[0], shown[1], shown[3], shown[4]])]),
    "Two stocks with smolt traps and two without (after their Figure S2). With neither a trap nor wild "
    "tags, the bands are wide. The lines for catch and spawners come from the median return and "
    "harvest rate.",
    alt="Sixteen time series: smolts, survival, catch and spawners for four stocks.",
    number="8.9",
)
ranks = stored.ranks()[["spawners", "catch", "smolts", "tags"]]
outside = (ranks - 0.5).abs().gt(0.475).sum() / ranks.count()
show(
    plots.plot_ranks(ranks),
    f"For each kind of count, at most {outside.max():.1%} lie outside the model's 95% interval. "
    "Spawners and catch crowd the middle, because each estimate leans on the very count that it is "
    "checked against. The check can find a bad model, but it cannot prove a good one.",
    alt="Four histograms. The one for spawners has a tall peak in the middle.",
    number="8.10",
)
sources = {
    "Prior": views.prior_intervals(),
    "Posterior": hyper.reset_index(),
    "With vague priors": vague.query("stock == ''"),
}
curve_names = ["typical_productivity", "typical_capacity", "sd_log_productivity", "sd_log_capacity"]
show(
    plots.plot_sources(sources, [*curve_names, "length_scale_km", "shared_survival_sd"]),
    "Medians with 50% and 95% intervals. The data settle capacity and the spatial field. "
    "Productivity moves when its prior is loosened.",
    alt="Six panels, each with a wide prior interval and two narrower posterior ones.",
    number="8.11",
)
names = ["capacity", "productivity", "smolt_sd", "usual_survival", "autocorrelation", "survival"]
top_level = inside[recovered["stock"] == ""]
show(
    plots.plot_recovery(recovered, names),
    f"**Simulated data.** Medians and 95% intervals against the truth. The intervals also hold "
    f"{top_level.sum()} of the {len(top_level)} hyperparameters. Where the data say little, as for "
    "productivity, estimates huddle around the typical value, and the highest are missed.",
    alt="Six scatter plots of estimate against truth, around the one-to-one line.",
    number="8.12",
)

# %% [markdown] tags=["fold"]
# ### Fit it yourself
#
# This cell simulates ten imaginary stocks and fits them, in under a minute (Figure 8.13). The
# chains are short, so the fit is a sketch; `STIPM()` with no settings goes on until every forecast
# has converged. The result is an ArviZ object.

# %%
made_up = simulate(monitoring_design(), World(sd_log_smolt_sd=0.3), seed=3)
known = coho_dataset(made_up.table).known_before(2020)
quick = STIPM(sampling=Sampling(draws=200, most_draws=200))
fit = quick.fit(known)
show(
    plots.plot_recovery(summaries.summarise_states(fit, made_up.truth), ["return", "survival"]),
    "**Simulated data, fitted live.** Every stock's return is counted, and is recovered sharply. "
    "Most stocks' survival is not measured, and is recovered loosely.",
    alt="Two scatter plots of estimate against truth. The one for returns is tighter.",
    number="8.13",
)

# %% [markdown]
# ## Limits
#
# - **Productivity is probably too high.** The data do not tell hatchery strays from wild spawners,
#   and FRAM can assign catch to the wrong stock. The authors advise caution with these estimates.
# - **Distance is a straight line,** even where that crosses the Olympic Mountains.
# - **The counts are themselves estimates,** and the model gives every stock the same counting error.
# - **Nothing drifts.** Habitat, the curves and usual survival are taken as fixed for three decades.
#
# A good fit is not yet a good forecast. The [next chapter](09_coho_evaluation.ipynb) tests that.
#
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
expect(
    "coho-model-half",
    cohort(**usual | {"spawners": usual["spawners"] / 2})["return"],
    hint="`my_share` is a share of the usual spawners, between 0 and 1.",
)
expect(
    "coho-model-distance",
    np.exp(-0.5 * (50 / length["median"]) ** 2),
    hint="The formula is under 'How stocks share information'. A square is `km**2`.",
    mistakes={
        "The 2 is missing from the divisor.": np.exp(-((50 / length["median"]) ** 2)),
        "The minus sign is missing.": np.exp(0.5 * (50 / length["median"]) ** 2),
    },
)

# %% [markdown]
# ```{exercise} Half the spawners
# :label: coho-model-half
# :class: change
# Run the cohort with half as many spawners. Does that cost more adults than half the marine
# survival would?
# ```

# %%
my_share = 1.0  # change this
my_fish = cohort(**usual | {"spawners": my_share * usual["spawners"]})  # all else as usual
say(f"The return is {my_fish['return'] / fish['return']:.0%} of the usual one.")
check("coho-model-half", my_fish["return"])

# %% [markdown]
# ```{solution-start} coho-model-half
# :class: dropdown
# ```

# %%
my_fish = cohort(**usual | {"spawners": 0.5 * usual["spawners"]})
say(f"""
    Half the spawners cost {1 - my_fish["return"] / fish["return"]:.0%} of the adults, because the
    young that remain have more room. Half the survival costs half: nothing at sea makes up for it.
""")
check("coho-model-half", my_fish["return"])

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} How alike are two rivers?
# :label: coho-model-distance
# :class: fill
# Write the Gaussian field's correlation, and find it for two river mouths 50 km apart.
# ```


# %%
def shared_correlation(km, length_scale):
    correlation = ...  # fill in this line, with np.exp
    return correlation


check("coho-model-distance", shared_correlation, 50, length["median"])

# %% [markdown]
# ```{solution-start} coho-model-distance
# :class: dropdown
# ```


# %%
def shared_correlation(km, length_scale):
    correlation = np.exp(-(km**2) / (2 * length_scale**2))
    return correlation


say(f"""
    It is {shared_correlation(50, length["median"]):.2f} at 50 km, and only
    {shared_correlation(150, length["median"]):.2f} at 150 km.
""")
check("coho-model-distance", shared_correlation, 50, length["median"])

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Where should the next tags go?
# :label: coho-model-gap
# :class: open
# A manager can tag one more stock. Which would you choose? `distances` has a row and a column for
# each stock in `sites`, and `tagged` says which have tags. Remember that part of each shock is
# local: see `hyper`.
# ```

# %% [markdown]
# ```{solution-start} coho-model-gap
# :class: dropdown
# ```

# %%
my_km = pd.Series(distances[:, tagged].min(axis=1), sites.index).round(3)
my_shared, my_local = hyper.loc[["shared_survival_sd", "local_survival_sd"], "median"] ** 2
my_most = my_shared / (my_shared + my_local)
say(f"""
    {my_km.idxmax()} is farthest from any tags, at {my_km.max():.0f} km. Its whole shock has a
    correlation of {my_most * np.exp(-0.5 * (my_km.max() / length["median"]) ** 2):.2f} with that
    neighbour's. Even two stocks that share a river mouth reach only {my_most:.2f}. A fuller answer
    would weigh each stock's size and risk, and prefer wild tags, which also fix the level.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown] tags=["fold"]
# ## Published beside computed
#
# In Tables 8.3 and 8.4, a median counts as a match if it lies within the published
# interval, and a limit if it is within 10%. Several of the paper's equations differ from the model
# that was run; the [reproduction report](../docs/reproduction.ipynb) lists them.

# %% tags=["hide-input"]
printed = published_table("defilippo2021_results").set_index("quantity")
beside = printed.add_prefix("published ").join(hyper[["median", "q025", "q975"]])
beside.columns = ["Published", "from", "to", "Computed", "from ", "to "]
table(
    beside.rename(index=lambda name: name.replace("_", " ")),
    "Posterior medians and 95% intervals, in the paper and here.",
    ".3g",
    number="8.3",
)
ledger = study.ledger()
of_this_fit = ledger["table"].isin(["S1", "S2", "Parameters", "Marine survival"])
show_ledger(ledger[of_this_fit], number="8.4")
