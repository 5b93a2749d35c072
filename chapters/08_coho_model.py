# %% [markdown]
# # A life-cycle model of Washington coho
#
# **Nobody counts the smolts or tags the fish on my river. Can its neighbours tell me what is
# happening to it?** In part. Coho that enter the sea within about a hundred kilometres of each
# other tend to share their good and bad years, so the neighbours' tags help to show *which years*
# were good at sea. They say much less about the *level* of your river's survival, or about how many
# smolts it produces.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - write the equations that take coho from spawners to smolts to returning adults;
# - explain a prior, a posterior and partial pooling, with an example of each;
# - say what a stock can learn from its neighbours, and what it cannot;
# - check a Bayesian model against its data, its priors and a known truth.
#
# **Read first:** [chapter 6](06_sibling_ricker.ipynb).
#
# **Time:** about 50 minutes to read, or 25 in class, and 25 more for the exercises.
# ```

# %%
import inspect

import numpy as np
import pandas as pd
from scipy.special import logit
from scipy.stats import norm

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
# in the stream, and go to sea as **smolts** in the second spring. The survivors come back eighteen
# months later, to be caught or to spawn. The **run** is the catch plus the spawners.
#
# {cite:t}`defilippo2021` gathered four kinds of data on the state's natural-origin stocks
# (Figure 8.1). They came from the Washington Department of Fish and Wildlife (WDFW), the tribal
# co-managers and the Salish Sea Marine Survival Project.
#
# - **Spawners** and **catch** are known for every stock. They are rebuilt after each season with
#   FRAM, the fishery model that the Pacific Fishery Management Council uses.
# - **Smolts** are estimated from traps on a few rivers.
# - **Coded-wire tags** are put in smolts on some rivers, and the share later found in adults
#   measures survival at sea. Often the tagged fish are from a nearby hatchery.

# %% tags=["hide-input"]
counts, sites = data.defilippo_table(), study.stock_summary()
trapped, tagged = sites["smolt_years"] > 0, sites["cwt_years"] > 0
river = sites.loc[trapped, "habitat_km"].idxmax()  # our example: the largest with a smolt trap
show(
    plots.plot_stock_map(sites, labelled=[river, data.WILLAPA]),
    f"Most stocks lack some of the data. Of the {len(sites)}, only {trapped.sum()} have smolt "
    f"counts and {tagged.sum()} have tags. Each is drawn where it enters the sea. Coastline: "
    "Natural Earth.",
    alt="A map of western Washington, with stocks along the coast and around Puget Sound.",
    number="8.1",
)

# %% [markdown] tags=["slide"]
# - Slide: Every stock has adult counts, but few have traps or tags
# - Show: Figure 8.1
# - Say: Each mark is a coho stock, placed where it enters the sea. At the grey circles we know only
#   the spawners and the catch. Traps count the smolts that leave a river, and tags measure their
#   survival at sea. Suppose that you manage a grey circle, and its run falls. How would you know
#   whether to blame the stream or the sea?
# - Mistake: Taking the counts as exact. All four kinds are estimates, with errors of their own.

# %% [markdown]
# ## The life cycle, one stage at a time
#
# A regression links one count to another. With so many gaps in the counts, we do better to describe
# the *true* numbers of fish at each stage of life, and then say how the data relate to them.
#
# ### Stage 1: spawners make smolts
#
# In a nearly empty stream, twice the spawners give twice the smolts. In a crowded one the young
# compete for space, and extra spawners add almost nothing. The **Beverton–Holt curve**
# {cite:p}`beverton1957` does both. It gives the smolts $R$ of year $y$ from the spawners $S$ of two
# years before:
#
# $$R_y = \frac{S_{y-2}}{1/a + S_{y-2}/(K d)}\; e^{\varepsilon_y}$$
#
# **Productivity** $a$ is the smolts per spawner in an empty stream. **Capacity** $K$ is the most
# smolts that a kilometre can rear, and $d$ is the known kilometres of habitat, so the curve levels
# off at $Kd$. The residual $\varepsilon_y$ is normal with mean zero, as in a regression on logs.
#
# ### Stage 2: smolts survive the sea
#
# A share $\lambda$ of the smolts, the **marine survival**, live to form the next year's run $N$:
#
# $$N_{y+1} = \lambda_y R_y$$
#
# ### Stage 3: the fishery takes its share
#
# A share $F$ of the run, the **harvest rate**, becomes the catch $C$. The rest spawn, and the cycle
# starts again:
#
# $$C_y = F_y N_y, \qquad S_y = (1 - F_y)\, N_y$$
#
# Here are the three stages in code, for a year whose residual is zero.


# %%
def cohort(spawners, productivity, most_smolts, survival, harvest_rate):
    """Follow one year's spawners through to the next generation."""
    smolts = spawners / (1 / productivity + spawners / most_smolts)  # stage 1
    run = survival * smolts  # stage 2
    catch = harvest_rate * run  # stage 3
    left = run - catch
    # A Series is like a named vector in R.
    return pd.Series({"smolts": smolts, "run": run, "catch": catch, "left": left})


# %% tags=["hide-input"]
estimates = stored.parameters()
hyper = estimates[estimates["stock"] == ""].set_index("quantity")
own = estimates[estimates["stock"] == river].set_index("quantity")["median"]
own_counts, habitat_km = counts.query("stock == @river"), sites.loc[river, "habitat_km"]
spawners = own_counts["spawners"].median()
productivity, most_smolts = own["productivity"], own["capacity"] * habitat_km
survival = own["usual_survival"]
harvest_rate = stored.states("harvest_rate").query("stock == @river")["median"].median()
say(f"""
    We try it on {river}, with estimates from the fit that this chapter builds up to. The river
    usually has {round(spawners, -2):,.0f} `spawners`, and its `productivity` is
    {productivity:.0f} smolts per spawner. Its ceiling $Kd$, or `most_smolts`, is
    {most_smolts / 1e6:.1f} million.

    Its usual `survival` is {survival:.1%}, and its usual `harvest_rate` is {harvest_rate:.0%}.
""")

# %%
fish = cohort(spawners, productivity, most_smolts, survival, harvest_rate)
packaged = views.model_cohort(spawners, productivity, most_smolts, survival, harvest_rate)
agree([fish["smolts"], fish["run"]], packaged, "life_cycle")
say(f"""
    These spawners make {fish["smolts"] / 1e6:.1f} million smolts. About
    **{round(fish["run"], -3):,.0f}** come back as adults, and the fishery leaves
    {round(fish["left"], -3):,.0f} to spawn.
""")

# %% [markdown] tags=["slide"]
# - Slide: Three stages take one year's spawners to the next generation
# - Show: function cohort
# - Say: The first line is the Beverton–Holt curve. With few spawners, smolts are spawners times
#   productivity; with many, they level off at the most that the streams can rear. A small share of
#   the smolts survive the sea and form the run. The fishery takes its share, and the rest spawn.
#   Which would cost more adults: half the spawners, or half the survival?
# - Mistake: Reading productivity as the usual smolts per spawner. It applies only to an empty
#   stream, and a crowded one gives far fewer.

# %% [markdown]
# ### Stage 4: people count the fish, with error
#
# We never see the true numbers. Each count of smolts, catch or spawners scatters about the truth:
#
# $$\log(\text{count}) \sim \text{Normal}\bigl(\log(\text{true number}),\ \sigma\bigr)$$
#
# The sign $\sim$ reads "is drawn from", and each kind of count has its own standard deviation (SD),
# $\sigma$. The data cannot separate all three SDs, so the spawners' is fixed at 0.2, an error of
# about 20%.
#
# Tags are like coin tosses. Of $T$ tagged smolts, each is recovered with some chance $\pi$:
#
# $$\text{tags recovered} \sim \text{Binomial}(T,\ \pi)$$
#
# For wild fish, $\pi$ is drawn each year from a beta distribution whose peak is at the marine survival
# $\lambda$. That allows more scatter than a plain binomial would. For hatchery fish the peak is shifted,
# by an amount that is estimated for each stock, since they may survive better or worse than wild ones.
#
# Fitting all four kinds of data to one life cycle makes an **integrated population model**
# (Figure 8.2). A missing count needs no filling in: that year just has one equation fewer. Our
# model also links stocks across space and time, so it is called the spatiotemporal integrated
# population model, or **ST-IPM**.

# %% tags=["hide-input"]
show(
    plot_model_diagram(),
    "One cohort, from top to bottom. A stock that lacks some of the data on the right can still "
    "learn from other stocks, through the boxes on the left.",
    alt="Spawners lead down to smolts, the run, and catch and spawners. Shared influences point in "
    "from the left, and arrows lead right to surveys, traps, tags and catch records.",
    number="8.2",
)

# %% [markdown] tags=["slide"]
# - Slide: One life cycle explains all four kinds of data
# - Show: Figure 8.2
# - Say: Read down the middle: these are the true numbers, which nobody sees. On the right are the
#   counts, each of which is a true number with an error. Cover the traps and the tags with your
#   hand, and you have a typical stock. Its gaps are filled from the left, by what it shares with
#   other stocks. The whole is called the spatiotemporal integrated population model, or ST-IPM.
# - Mistake: Thinking that missing counts must be filled in before fitting. The model estimates the
#   true number whether or not it was counted.

# %% [markdown]
# ## Prior and posterior: an example
#
# The model has thousands of unknowns, and many have few data of their own. **Bayesian** fitting
# copes by adding what we knew beforehand. To see how, take just one unknown: a river's capacity.
# Pretend that its streams are always full, so that each year's smolts per kilometre measure $K$.
#
# 1. The **prior** says how plausible each value of $K$ is before we see this river's counts. Here it
#    is a normal curve for $\log K$, which describes Washington's rivers in general.
# 2. The **likelihood** says how probable the counts would be under each value of $K$. Least squares
#    uses this alone, and picks its peak.
# 3. The **posterior** says how plausible each value is afterwards. By Bayes' rule, it is the
#    product of the two, rescaled to add up to 1.
#
# $$\text{posterior}(K) \propto \text{prior}(K) \times \text{likelihood}(\text{counts} \mid K)$$
#
# Read $\propto$ as "is proportional to", and the bar as "given". With one unknown, we can simply try
# many candidate values.

# %% tags=["hide-input"]
log_counts = np.log(own_counts["smolts"].dropna().to_numpy() / habitat_km)
count_sd = log_counts.std(ddof=1)
prior_mean = np.log(hyper.loc["typical_capacity", "median"])
prior_sd = hyper.loc["sd_log_capacity", "median"]
say(f"""
    Below, `log_counts` holds the log of {river}'s smolts per km in each year, and `count_sd` is
    their SD, {count_sd:.2f}. The prior has a `prior_mean` of log({np.exp(prior_mean):,.0f}) and a
    `prior_sd` of {prior_sd:.2f}. The next section says where those two come from.
""")


# %%
def posterior(log_counts, count_sd, prior_mean, prior_sd):
    """The probability of each candidate capacity, given the counts."""
    candidates = np.linspace(prior_mean - 4 * prior_sd, prior_mean + 4 * prior_sd, 4001)
    plausibility = norm.pdf(candidates, prior_mean, prior_sd)  # norm.pdf is R's dnorm
    for count in log_counts:
        likelihood = norm.pdf(count, candidates, count_sd)
        plausibility = plausibility * likelihood
    probability = plausibility / plausibility.sum()
    return pd.Series(probability, index=np.exp(candidates))


first_year = log_counts[:1]  # [:1] keeps only the first value
after_one = posterior(first_year, count_sd, prior_mean, prior_sd)

# %% tags=["hide-input"]
prior = posterior([], count_sd, prior_mean, prior_sd)
support = norm.pdf(first_year[0], np.log(prior.index), count_sd)
updating = {"Prior": prior, "Likelihood": support / support.sum(), "Posterior": after_one}
show(
    plots.plot_updating(pd.DataFrame(updating), "Capacity (smolts per km, on a log scale)"),
    f"The posterior is a compromise, and is narrower than either source. The prior peaks at "
    f"{np.exp(prior_mean):,.0f} smolts per km, the first year's count is "
    f"{np.exp(first_year[0]):,.0f}, and the posterior peaks at {round(after_one.idxmax(), -1):,.0f}.",
    alt="Three bell curves. The posterior lies between the prior and the likelihood, and is tallest.",
    number="8.3",
)

# %% [markdown] tags=["slide"]
# - Slide: The posterior is the prior times the likelihood
# - Show: Figure 8.3
# - Say: Take one unknown, a river's capacity, and one year of smolt counts. The dashed curve is the
#   prior: what Washington's rivers are like in general. The dotted curve is the likelihood: how well
#   each capacity explains this river's count. Multiply them, point by point, and you have the
#   posterior. Where would it move if we had thirty years of counts?
# - Mistake: Thinking that the posterior sits halfway. It lies nearer to whichever curve is narrower.

# %% [markdown]
# We report a posterior by its median and its 95% **credible interval**, the range that holds 95% of
# its probability.
#
# ## Partial pooling: learning from the other stocks
#
# We could give every river the same capacity, but rivers differ. We could fit each one alone, but
# most have no trap. Our example did something in between, called **partial pooling**. Its posterior
# for $\log K$ is centred on a weighted mean:
#
# $$w\,\bar{z} + (1 - w)\,m, \qquad w = \frac{\tau^2}{\tau^2 + s^2/n}$$
#
# Here $\bar{z}$ is the mean of the river's $n$ log counts, and $s$ is their SD. The prior has
# mean $m$ and SD $\tau$. The pull towards $m$ is called **shrinkage**, and it weakens as the river's
# own record grows (Table 8.1).

# %% tags=["hide-input"]
pooling = []
for years in (0, 1, 3, len(log_counts)):
    below = posterior(log_counts[:years], count_sd, prior_mean, prior_sd).cumsum()
    low, middle, high = np.interp([0.025, 0.5, 0.975], below, below.index).round(-1)
    pooling.append(
        {
            "years counted": years,
            "counts alone": np.exp(log_counts[:years].mean()).round(-1) if years else np.nan,
            "weight w": years * prior_sd**2 / (years * prior_sd**2 + count_sd**2),
            "posterior median": middle,
            "95% interval": f"{low:,.0f} to {high:,.0f}",
        }
    )
table(
    pd.DataFrame(pooling),
    f"The example's capacity for {river}, in smolts per km. With no counts it gets the typical "
    "river's value and a wide interval. With many, its own counts decide.",
    {"counts alone": ",.0f", "posterior median": ",.0f"},
    number="8.1",
)

# %% [markdown] tags=["slide"]
# - Slide: With few data, a stock is pulled towards the typical stock
# - Show: Table 8.1
# - Say: Each row gives the same river more years of counts. With none, it gets the typical river's
#   capacity and a very wide interval. As years are added, the weight on its own counts climbs
#   towards one. This is partial pooling. A hierarchical model does it for all the stocks at once,
#   and estimates the typical value and the spread among stocks as it goes.
# - Mistake: Thinking that pooling makes all stocks the same. A stock with a long record keeps almost
#   exactly its own value.

# %% [markdown]
# Where did $m$ and $\tau$ come from? The ST-IPM estimates them from all the stocks together, by
# supposing that each stock $i$ is drawn from one distribution:
#
# $$\log K_i \sim \text{Normal}(m,\ \tau)$$
#
# This makes it a **hierarchical model**, like a regression with a random effect for each stock. The
# shared $m$ and $\tau$ are **hyperparameters**. Productivity, the residuals' SD and usual marine
# survival are pooled in the same way.
#
# Hyperparameters need priors too. Those for productivity and capacity are centred on an earlier
# study of coho streams {cite:p}`barrowman2003`, and the rest are wide. They are listed with
# [the model's code](#the-model-in-code).
#
# Our example pretended that streams are always full, so it put capacity too low. The ST-IPM fits
# each stock's whole curve instead (Figure 8.4).

# %% tags=["hide-input"]
shown = [
    *sites["smolt_years"].nlargest(3).index,
    *sites.loc[~trapped, "mean_return"].nlargest(3).index,
]
curves, broods = stored.curves().set_index("stock"), views.estimated_broods()
four = [river, next(stock for stock in shown if stock != river), *shown[3:5]]
show(
    plots.plot_curves(curves.loc[four].reset_index(), broods, views.broods(counts), columns=2),
    "A smolt trap narrows a stock's curve (top). Stocks without one (bottom) still get a "
    "curve, but even its height is uncertain. Bands are 50% and 95% credible intervals.",
    alt="Four curves of smolts against spawners, which rise and then level off.",
    number="8.4",
)
of_stock = estimates.pivot(index="stock", columns="quantity", values="median")
uncrowded = broods["spawners"] * broods["stock"].map(of_stock["productivity"])
ceiling = broods["stock"].map(of_stock["capacity"] * sites["habitat_km"])
say(f"""
    For a typical stock and year, the spawners are enough to fill
    {(uncrowded / (uncrowded + ceiling)).median():.0%} of the capacity. Streams are seldom nearly
    empty, so the data say less about productivity, the curve's first slope, than about its height.
""")

# %% [markdown] tags=["slide"]
# - Slide: A stock with no trap gets a curve, but an uncertain one
# - Show: Figure 8.4
# - Say: Each panel shows smolts against the spawners that produced them. Crosses are trap counts,
#   and dots are the model's estimates of the true numbers. The lower two stocks have no crosses, so
#   their curves rest on their adults and on the other stocks. Compare the widths of the bands.
# - Mistake: Taking the dots as evidence that the curve fits. They are estimates from the same model,
#   and only the crosses are data.

# %% [markdown] tags=["fold"]
# ### More stocks' curves
#
# Figure 8.5 shows six curves, and Figure 8.6 gives the three numbers behind every stock's curve.

# %% tags=["hide-input"]
show(
    plots.plot_curves(curves.loc[shown].reset_index(), broods, views.broods(counts)),
    "The curves are better known for the three longest smolt records (top) than for the three "
    "largest stocks with none (bottom). Bands are 50% and 95% credible intervals.",
    alt="Six curves of smolts against spawners, which rise steeply and then level off.",
    number="8.5",
    wide=True,
)
show(
    plots.plot_stock_parameters(
        estimates, ["capacity", "productivity", "smolt_sd"], sites.index[trapped], "Smolts counted"
    ),
    "Capacity differs clearly among stocks, while most intervals for productivity are wide and "
    "overlap. The marks are medians with 50% and 95% credible intervals.",
    alt="Three columns of intervals, with a row for each stock.",
    number="8.6",
    wide=True,
)

# %% [markdown]
# ## Survival at sea: learning from the neighbours
#
# Marine survival must stay between 0 and 1. So, as in logistic regression, we model its **logit**,
# $x = \log(\lambda / (1-\lambda))$. Poor years at sea tend to come in spells, which an **AR(1)**
# describes: each year keeps a share of last year's departure from the usual level.
#
# $$x_y = \mu + \phi\,(x_{y-1} - \mu) + u_y + v_y$$
#
# Each stock has its own usual level $\mu$, and its own share $\phi$, the **autocorrelation**. If
# $\phi$ is 0.6, a stock whose logit was 1 below usual is expected to be 0.6 below next year.
#
# The last two terms are the year's random **shock**, and both are normal with mean zero. The local
# part $v_y$ belongs to one stock alone. The shared part $u_y$ is alike in nearby stocks, whose smolts
# meet much the same sea. The raw tags show why we want it.

# %% tags=["hide-input"]
distances = distances_km(sites["latitude"], sites["longitude"])
apart = pd.DataFrame(distances, sites.index, sites.index)
tags = counts.query("tags_recovered > 0").eval("share = tags_recovered / tags_released")
changes = logit(tags.pivot(index="year", columns="stock", values="share")).diff()
together = changes.corr(min_periods=10)
once = np.triu_indices(len(together), 1)
pairs = {"km": apart.loc[together.index, together.index], "correlation": together}
pairs = pd.DataFrame({name: grid.to_numpy()[once] for name, grid in pairs.items()}).dropna()
third = max(1, len(pairs) // 3)
near, far = pairs.nsmallest(third, "km"), pairs.nlargest(third, "km")
say(f"""
    Take each pair of stocks with long tag records, and correlate their year-to-year changes in logit
    survival. The correlation averages {near["correlation"].mean():.2f} in the closest third of the
    pairs, and {far["correlation"].mean():.2f} in the most distant third.
""")

# %% [markdown]
# The model turns this into a smooth rule, its **spatial correlation**. For stocks $i$ and $j$ whose
# river mouths are $D$ km apart:
#
# $$\text{correlation}(u_i, u_j) = \exp\left(-\frac{D^2}{2\rho^2}\right)$$
#
# The **length scale** $\rho$ sets how fast the likeness fades, and is estimated with everything else
# (Figure 8.7). Shocks that are linked in this way are called a **Gaussian field**.

# %% tags=["hide-input"]
length = hyper.loc["length_scale_km"]
length_scale = length["median"]
halved = length[["median", "q025", "q975"]] * np.sqrt(2 * np.log(2))
show(
    plots.plot_correlation(length, distances),
    f"The shared shock's correlation falls to one half at {halved['median']:.0f} km (95% credible "
    f"interval {halved['q025']:.0f} to {halved['q975']:.0f}). The marks along the bottom are the "
    "distances between pairs of stocks.",
    alt="A curve that falls from 1 at no distance to near 0 at 200 km.",
    number="8.7",
)
alike = np.exp(-0.5 * (apart / length_scale) ** 2)
others = apart.loc[river, ~tagged]
shared_sd, local_sd = hyper.loc[["shared_survival_sd", "local_survival_sd"], "median"]
say(f"""
    The estimate of $\\rho$ is {length_scale:.0f} km. The shared part has an SD of {shared_sd:.2f} and
    the local part {local_sd:.2f}, so most of a year's shock is shared.

    Suppose that {river}'s shared shock is −1 in logits, a very bad year. For untagged {others.idxmin()},
    {others.min():.0f} km away, we then expect −{alike.loc[river, others.idxmin()]:.2f}. For
    {others.idxmax()}, the most distant untagged stock, we learn almost nothing.
""")

# %% [markdown] tags=["slide"]
# - Slide: Neighbours share their good and bad years at sea
# - Show: Figure 8.7
# - Say: Each year, a stock's survival keeps part of last year's departure from usual, and gets a new
#   random shock. Most of that shock is shared with nearby stocks, and this curve says how strongly.
#   Find the distance at which it falls to one half. If the tags show a bad year on one river, we
#   expect nearly as bad a year next door, and learn little about the far side of the state.
# - Mistake: Reading a correlation near one as equal survival. Neighbours move up and down together,
#   but each has its own usual level and a local shock.

# %% [markdown]
# ### What the neighbours cannot tell you
#
# A run of 10,000 could be 100,000 smolts that survived at 10%, or 500,000 that survived at 2%. Adult
# counts cannot tell these apart. Nor can the spatial correlation, which links the stocks' shocks and
# not their usual levels.
#
# Only the stock's own trap or wild tags can settle the level (Table 8.2). Hatchery tags do not,
# because hatchery fish survive at a different level.

# %% tags=["hide-input"]
yearly_survival = stored.states("survival")
kind = pd.Series("Neither", sites.index).mask(trapped, "Smolt counts, no wild tags")
kind = kind.mask(tagged & ~sites["hatchery_tags"], "Wild tags")
width = yearly_survival["q975"] / yearly_survival["q025"]
width = width.groupby(yearly_survival["stock"].map(kind)).median()
level = pd.DataFrame({"stocks": kind.value_counts(), "upper limit ÷ lower": width})
table(
    level.sort_values("upper limit ÷ lower").rename_axis("the stock's own data"),
    "A year's marine survival is least certain where there is neither a trap nor wild tags. The "
    "last column is the typical width of its 95% credible interval, as a ratio.",
    ".1f",
    number="8.2",
)

# %% [markdown] tags=["slide"]
# - Slide: Only a trap or wild tags can settle the level of survival
# - Show: Table 8.2
# - Say: Many smolts with poor survival give the same run as few smolts with good survival. The last
#   column divides the top of the interval for survival by its bottom, so smaller is surer. Most
#   stocks are in the last row. Their neighbours help to show which years were good, but leave the
#   level uncertain.
# - Mistake: Expecting hatchery tags to do as well as wild ones. They follow the same ups and downs,
#   but at a level of their own.

# %% [markdown] tags=["fold"]
# ### Every stock's survival, and which stocks move together
#
# Figure 8.8 shows the estimates for every stock and year, and Figure 8.9 the correlation for every
# pair of stocks.

# %% tags=["hide-input"]
order = views.neighbours_together(sites)
yearly = yearly_survival.groupby("year")["median"].median()
say(f"""
    The typical stock's usual survival is {hyper.loc["typical_survival", "median"]:.1%}. The median
    over stocks was highest for the smolts of {yearly.idxmax()}, at {yearly.max():.1%}, and lowest
    for those of {yearly.idxmin()}, at {yearly.min():.1%}.

    Autocorrelation is above 0.5 in {(of_stock["autocorrelation"] > 0.5).sum()} of the {len(sites)}
    stocks. That is why recent survival helps to forecast the next year's.
""")
show(
    plots.plot_survival_grid(yearly_survival, order),
    "Good and bad years run down whole blocks of neighbouring stocks, which are in adjacent rows. "
    "The last two years have no adults yet, so their survival is a prediction.",
    alt="A grid of survival by stock and year, brightest in the first years.",
    number="8.8",
    wide=True,
)
show(
    plots.plot_pair_correlations(alike.loc[order, order]),
    "Correlations between pairs of stocks, at the median length scale (the paper's Figure 5). The "
    "blocks come from distance alone: the model estimates one length scale, and no pair by itself.",
    alt="A square grid of correlations, with bright blocks of neighbouring stocks on the diagonal.",
    number="8.9",
    wide=True,
)

# %% [markdown]
# ## From the fit to a forecast
#
# One piece remains. The harvest rate follows a **random walk**: each year starts from the last, and
# takes a normal step $\eta_y$. All stocks' steps are equally correlated, whatever their distance.
#
# $$\text{logit}(F_y) = \text{logit}(F_{y-1}) + \eta_y$$
#
# With thousands of unknowns, we cannot try every combination as we did for one. Instead a sampler,
# **Markov chain Monte Carlo**, makes thousands of random **draws** from the posterior. Each draw is
# one complete, plausible history of every stock. The long fits are stored with the book.
#
# A forecast takes three steps:
#
# 1. In each draw, take last spring's smolts. The fit has already weighed the curve against any trap count.
# 2. Multiply them by that draw's survival, which the AR(1) has carried forward with random shocks.
# 3. Over all the draws, take the median as the forecast. The 2.5% and 97.5% quantiles give a 95%
#    **prediction interval** for the true run.

# %% tags=["hide-input"]
ahead = estimates.set_index(["quantity", "stock"]).loc[("forecast", river)]
say(f"""
    For {river}, the forecast for the year after the data end is
    **{round(ahead["median"], -3):,.0f}** fish, with a 95% interval of
    {round(ahead["q025"], -3):,.0f} to {round(ahead["q975"], -3):,.0f}. It is so wide mainly because
    the smolts' survival has not yet been seen.
""")

# %% [markdown] tags=["fold"]
# ### The model in code
#
# The model is written in NumPyro, a Python relative of Stan. Each `sample` names an unknown or an
# observation, and gives its distribution. These are the top level and the marine part; the rest is
# in the same module, `salmonfc.models.stipm.model`.
#
# | Quantity | Prior |
# |---|---|
# | Stocks' mean log productivity, and their SD | Normal(4.27, 0.75), and Normal(0.43, 0.25) above zero |
# | Stocks' mean log capacity, and their SD | Normal(7.27, 2), and Normal(0.64, 0.25) above zero |
# | Stocks' mean usual logit survival, and their mean logit survival and harvest rate in the first year | Normal(0, 10) |
# | Stocks' mean hatchery offset, and their mean log SD of the smolt residuals | Normal(0, 5) |
# | Every other SD: among stocks, of the shocks and steps, and of the counts of smolts and catch | Normal(0, 5) above zero |
# | Each stock's autocorrelation, and the correlation of the harvest steps | Uniform over its possible range |
# | The length scale | Exponential, with a mean of 100 km |
# | The concentration of the tags' beta distribution | Uniform(2, 500) |
# | The log runs of the first two years | Normal(0, 10) |
#
# Three details complete the model. Tag recoveries are **beta-binomial**, which is a binomial with
# extra scatter. Hatchery fish get an offset to their logit survival, which is pooled among stocks.
# And a stock's log productivity and log capacity are drawn together, so they may be correlated.

# %% tags=["hide-input"]
from salmonfc.models.stipm import model

source = "\n".join(inspect.getsource(part) for part in (model.stipm, model.marine_survival))
say(f"```python\n{source}```")

# %% [markdown] tags=["fold"]
# ### Can the draws be trusted?
#
# The sampler is Hamiltonian Monte Carlo {cite:p}`duane1987,monnahan2017`. It moves through the
# posterior in steps, and its sequence of draws is called a **chain**. We run several independent
# chains, and Table 8.3 gives three checks on them.
#
# - **R-hat** compares the chains {cite:p}`gelman1992,vehtari2021`. It is 1 when they agree, and we
#   ask for 1.01 or less.
# - The **effective sample size** (ESS) is the number of independent draws that ours are worth, since
#   each draw resembles the one before. We ask for 400.
# - A **divergence** is a draw on which the steps were too long to follow the posterior's shape.
#   Many of them mean that a part of the posterior is being missed. When over 0.2% diverge, the
#   package drops the draws and **restarts** with shorter steps.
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
    number="8.3",
)

# %% [markdown]
# ## Checking the model
#
# **Does it follow the data?** It should, without passing through every count, since the counts have
# errors (Figure 8.10).

# %% tags=["hide-input"]
fits = views.fits_to_counts(counts)
show(
    plots.plot_fits(fits.query("stock == @river")),
    f"One model follows all four kinds of data (dots) for {river}, and smooths the noisy smolt "
    "counts most. Lines are medians, and the top panels add 50% and 95% credible intervals. For "
    "survival, the dots are the shares of wild tags recovered.",
    alt="Four time series, of smolts, survival, catch and spawners, with lines that follow dots.",
    number="8.10",
)

# %% [markdown] tags=["slide"]
# - Slide: One fit must agree with all four kinds of data at once
# - Show: Figure 8.10
# - Say: The dots are one river's data, and the lines are the model's estimates of the truth. The
#   lines are tied together, because smolts times survival must equal catch plus spawners. Where the
#   counts disagree, the model gives way on the noisiest, such as the smolts. To forecast, it
#   multiplies the newest smolts by a predicted survival, once for each draw from the posterior.
# - Mistake: Taking a close fit as proof of good forecasts. Each estimate here has seen the count
#   beside it, so forecasts need a backtest.

# %% tags=["hide-input"]
vague = stored.parameters("vague priors")
both = estimates.merge(vague, on=["quantity", "stock"])
change = (both["median_y"] / both["median_x"] - 1).groupby(both["quantity"])
recovered = pd.concat([stored.parameters("recovery"), stored.states("survival", "recovery")])
inside = recovered["truth"].between(recovered["q025"], recovered["q975"])
by_stock = inside[recovered["quantity"] == "productivity"]
say(f"""
    **Did the priors decide the answer?** We fitted the model again with very wide, or *vague*, priors
    on the curves. Typical productivity rose by {change.median()["typical_productivity"]:.0%}, but
    the median change in a stock's forecast was only
    {change.get_group("forecast").abs().median():.0%}. So the priors would matter to an escapement
    goal, which depends on productivity, but they matter little to next year's forecast.

    **Can it find a truth that we know?** We simulated one set of data from the model, with the same
    gaps as the real data, and fitted it. The 95% credible intervals held {inside.mean():.0%} of the
    true values, most of which are yearly survivals, and {by_stock.mean():.0%} of the productivities.
    That tests the fitting, and not whether nature follows the model.
""")

# %% [markdown] tags=["fold"]
# ### The checks in full
#
# Figure 8.11 shows the fit to more stocks. A **posterior predictive check** goes further
# (Figure 8.12). The fitted model repeats each count many times, and we ask what share of its
# repeats fall below the real one. Many shares near 0% or 100% would mean that the data are wilder
# than the model allows. Figure 8.13 shows the priors, and Figure 8.14 the known truth.

# %% tags=["hide-input"]
show(
    plots.plot_fits(fits[fits["stock"].isin([shown[0], shown[1], shown[3], shown[4]])]),
    "Two stocks with smolt traps and two without (after the paper's Figure S2). With neither a trap nor "
    "wild tags, the bands are wide. The lines for catch and spawners come from the median run and "
    "harvest rate.",
    alt="Sixteen time series: smolts, survival, catch and spawners for four stocks.",
    number="8.11",
    wide=True,
)
ranks = stored.ranks()[["spawners", "catch", "smolts", "tags"]]
outside = (ranks - 0.5).abs().gt(0.475).sum() / ranks.count()
show(
    plots.plot_ranks(ranks),
    f"For each kind of count, at most {outside.max():.1%} lie outside the model's 95% interval. "
    "Spawners and catch crowd the middle, because each estimate leans on the very count that it is "
    "checked against. The check can find a bad model, but it cannot prove a good one.",
    alt="Four histograms. The one for spawners has a tall peak in the middle.",
    number="8.12",
    wide=True,
)
sources = {
    "Prior": views.prior_intervals(),
    "Posterior": hyper.reset_index(),
    "With vague priors": vague.query("stock == ''"),
}
curve_names = ["typical_productivity", "typical_capacity", "sd_log_productivity", "sd_log_capacity"]
show(
    plots.plot_sources(sources, [*curve_names, "length_scale_km", "shared_survival_sd"]),
    "The data settle capacity and the spatial correlation, but productivity moves when its prior "
    "is loosened. The marks are medians with 50% and 95% intervals.",
    alt="Six panels, each with a wide prior interval and two narrower posterior ones.",
    number="8.13",
    wide=True,
)
names = ["capacity", "productivity", "smolt_sd", "usual_survival", "autocorrelation", "survival"]
top_level = inside[recovered["stock"] == ""]
show(
    plots.plot_recovery(recovered, names),
    f"**Simulated data.** Medians and 95% intervals against the truth. The intervals also hold "
    f"{top_level.sum()} of the {len(top_level)} hyperparameters. Where the data say little, as for "
    "productivity, estimates shrink towards the typical value, and the highest are missed.",
    alt="Six scatter plots of estimate against truth, around the one-to-one line.",
    number="8.14",
    wide=True,
)

# %% [markdown] tags=["fold"]
# ### Fit it yourself
#
# This cell simulates ten imaginary stocks and fits them, in under a minute (Figure 8.15). The
# chains are short, so the fit is rough; `STIPM()` with no settings goes on until every forecast
# has converged. The result, `fit`, holds the draws in the format of the ArviZ package.

# %%
made_up = simulate(monitoring_design(), World(sd_log_smolt_sd=0.3), seed=3)
known = coho_dataset(made_up.table).known_before(2020)
quick = STIPM(sampling=Sampling(draws=200, most_draws=200))
fit = quick.fit(known)
show(
    plots.plot_recovery(summaries.summarise_states(fit, made_up.truth), ["return", "survival"]),
    "**Simulated data, fitted live.** Every stock's run is counted, and is recovered sharply. "
    "Most stocks' survival is not measured, and is recovered loosely.",
    alt="Two scatter plots of estimate against truth. The one for runs is tighter.",
    number="8.15",
    wide=True,
)

# %% [markdown]
# ## Limits
#
# - **Productivity is probably too high.** The data do not tell hatchery strays from wild spawners,
#   and FRAM can assign catch to the wrong stock. The authors advise caution with these estimates.
# - **Distance is a straight line,** even where that crosses the Olympic Mountains.
# - **Every stock is given the same counting error,** though some are surveyed better than others.
# - **Habitat, the curves and usual survival are fixed** for three decades, so the model has no place
#   for a lasting change in any of them.
#
# A model that fits the past may still forecast poorly. The [next chapter](09_coho_evaluation.ipynb)
# tests its forecasts.
#
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
key_run = cohort(spawners / 2, productivity, most_smolts, survival, harvest_rate)["run"]
key_50, key_150 = np.exp(-0.5 * (np.array([50, 150]) / length_scale) ** 2)
expect(
    "coho-model-half",
    key_run,
    hint="`my_share` is a share of the usual spawners, between 0 and 1.",
    mistakes={
        "That is half the run. Halve the spawners, and leave survival alone.": fish["run"] / 2
    },
    lesson=f"""
        Half the spawners cost {1 - key_run / fish["run"]:.0%} of the run, because the young that
        remain have more room. Half the survival would cost half of the run, since nothing in the
        model makes up for a loss at sea.
    """,
)
expect(
    "coho-model-distance",
    key_50,
    hint="The formula is under 'Survival at sea'. A square is `km**2`.",
    mistakes={
        "The 2 is missing from the divisor.": np.exp(-((50 / length_scale) ** 2)),
        "The minus sign is missing.": np.exp(0.5 * (50 / length_scale) ** 2),
    },
    lesson=f"""
        The correlation is {key_50:.2f} at 50 km, and only {key_150:.2f} at 150 km. Tags are a good
        guide to nearby rivers, and a poor guide to distant ones.
    """,
)

# %% [markdown]
# ```{exercise} Half the spawners
# :label: coho-model-half
# :class: change
# :minutes: 5
# Run the example river's cohort with half as many spawners. Does that cost more adults than half the
# marine survival would? Guess first.
# ```

# %%
my_share = 1.0  # change this
my_fish = cohort(my_share * spawners, productivity, most_smolts, survival, harvest_rate)
say(f"The run is {my_fish['run'] / fish['run']:.0%} of the usual one.")
check("coho-model-half", my_fish["run"])

# %% [markdown]
# ```{solution-start} coho-model-half
# :class: dropdown
# ```

# %%
my_fish = cohort(0.5 * spawners, productivity, most_smolts, survival, harvest_rate)
check("coho-model-half", my_fish["run"])

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} How alike are two rivers?
# :label: coho-model-distance
# :class: fill
# :minutes: 5
# Write the formula for the spatial correlation. The check tries it on two river mouths 50 km apart,
# with `length_scale`, the estimate of $\rho$ in km.
# ```


# %%
def shared_correlation(km, length_scale):
    correlation = ...  # fill in this line, with np.exp
    return correlation


check("coho-model-distance", shared_correlation, 50, length_scale)

# %% [markdown]
# ```{solution-start} coho-model-distance
# :class: dropdown
# ```


# %%
def shared_correlation(km, length_scale):
    correlation = np.exp(-(km**2) / (2 * length_scale**2))
    return correlation


check("coho-model-distance", shared_correlation, 50, length_scale)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Where should the next tags go?
# :label: coho-model-gap
# :class: open
# :minutes: 15
# A manager can tag one more stock. Which would you choose? The starter lists the untagged stocks,
# with each one's distance from the nearest tags and its mean run.
#
# Find how well each is served now, as the correlation of its *whole* shock with that neighbour's.
# This is the spatial correlation times the share of the shock's variance that is shared. The two
# parts' SDs are `shared_sd` and `local_sd`, and $\rho$ is `length_scale`.
# ```

# %%
# `apart` holds the km between each two stocks, `tagged` is True for those with tags,
# and `sites` has a row of facts for each stock.
my_km = apart.loc[~tagged, tagged].min(axis=1)  # ~ means "not"; axis=1 takes each row's minimum
my_stocks = pd.DataFrame({"km to tags": my_km, "mean run": sites.loc[~tagged, "mean_return"]})
# Add a column here, as my_stocks["correlation"] = ...
table(my_stocks.sort_values("km to tags", ascending=False), "The untagged stocks.")

# %% [markdown]
# ```{solution-start} coho-model-gap
# :class: dropdown
# ```

# %%
my_km = apart.loc[~tagged, tagged].min(axis=1).round(3)
my_stocks = pd.DataFrame({"km to tags": my_km, "mean run": sites.loc[~tagged, "mean_return"]})
my_share = shared_sd**2 / (shared_sd**2 + local_sd**2)
my_stocks["correlation"] = my_share * np.exp(-(my_km**2) / (2 * length_scale**2))
table(
    my_stocks.nlargest(5, "km to tags"),
    "The untagged stocks that are farthest from any tags.",
    {"km to tags": ".0f"},
)
say(f"""
    {my_km.idxmax()} is farthest from any tags, and its whole shock has a correlation of
    {my_stocks["correlation"].min():.2f} with its tagged neighbour's. Even two stocks that share a
    river mouth reach only {my_share:.2f}, because part of each shock is local.

    Distance is not the only guide. The largest untagged stock is {my_stocks["mean run"].idxmax()},
    and a manager might put size or risk first. Wherever the tags go, put them in wild fish, so that
    they also settle the level of survival.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown] tags=["fold"]
# ## Published beside computed
#
# In Tables 8.4 and 8.5, a median counts as a match if it lies within the published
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
    number="8.4",
)
ledger = study.ledger()
of_this_fit = ledger["table"].isin(["S1", "S2", "Parameters", "Marine survival"])
show_ledger(ledger[of_this_fit], number="8.5")

# %% [markdown]
# ## Key points
#
# - An integrated population model describes the true life cycle once, and treats each kind of count
#   as a noisy measurement of it.
# - A posterior combines a prior, which says what was plausible beforehand, with the likelihood of
#   the data.
# - Partial pooling pulls a stock with few data towards the typical stock, and leaves a well-counted
#   stock nearly alone.
# - Neighbours help to show which years were good at sea, but settling the level of survival takes a
#   trap or wild tags.
# - The priors matter to estimates of productivity, and little to next year's forecast.

# %% [markdown]
# ## Further reading
#
# - {cite:t}`defilippo2021` present the ST-IPM, with all of its priors and its results for each stock.
# - {cite:t}`barrowman2003` fit hierarchical spawner-to-smolt curves to coho, and supply the priors
#   used here.
# - {cite:t}`maunder2013` review integrated analysis in fisheries stock assessment.
# - {cite:t}`monnahan2017` introduce Hamiltonian Monte Carlo, the sampler behind these fits.
