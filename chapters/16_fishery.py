# %% [markdown]
# # From forecast to fishery
#
# **How many fish should we leave to spawn, and how do we fish so that we do?** A stock's own broods
# show which escapements give the most yield, but only as a wide range. Given a goal, plan to take a
# share of the run and not a fixed number of fish: in a poor year the share misses the goal by less,
# provided that the plan allows for the fleet's overshoot. The price is a less steady catch, and where
# stocks are fished together the weakest one sets the share.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - fit a Ricker curve, and find the escapement that gives the maximum sustained yield;
# - read a goal range from a yield profile, and say how sure it is;
# - turn a forecast and a goal into a harvest rate, and say when a quota is riskier;
# - find the rate that the weakest stock allows.
#
# **Read first:** [chapter 10](10_own_stock.ipynb).
#
# **Time:** about 60 minutes to read, or 25 in class, and 25 more for the exercises.
# ```

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.ticker import PercentFormatter
from scipy.special import lambertw
from scipy.stats import norm

import salmonfc
from salmonfc.datasets.coastwide import coastwide_dataset
from salmonfc.datasets.examples import prize_returns
from salmonfc.datasets.practice import practice_mode
from salmonfc.datasets.sacramento import sacramento_dataset
from salmonfc.datasets.situk import situk_broods
from salmonfc.evaluation.reliability import mean_over_years
from salmonfc.management.control_rule import SACRAMENTO_RULE
from salmonfc.notebook import agree, check, expect, say, setup, show, table
from salmonfc.plots import style
from salmonfc.plots.advice import plot_rate_risks, plot_replayed_escapement
from salmonfc.plots.goals import plot_ricker_curve, plot_yield_profile
from salmonfc.studies import fishery as study
from salmonfc.studies.coastwide import ALASKA
from salmonfc.studies.strategy import past_seasons
from salmonfc.wording import chance, listed, rounded_count

setup()

# %% [markdown]
# ## Where a goal comes from
#
# The Situk is a small river near Yakutat, in Alaska. The Alaska Department of Fish and Game (ADF&G)
# has estimated its sockeye **spawners** in each year from 1976 to 2018. It has also estimated each
# brood's **recruits**: all the adult offspring of those spawners, whether they were caught or not. The
# analysis here is ours, and ADF&G is not responsible for it.
#
# When spawners are few, all get good gravel and their young have plenty to eat, so each leaves several
# recruits. In a crowd, each leaves fewer. That is **density dependence**, and {cite:t}`ricker1954`
# described it with a straight line. For $S$ spawners and their $R$ recruits,
#
# $$
# \ln(R/S) = \ln\alpha - \beta S + \varepsilon .
# $$
#
# Here $\alpha$ is the recruits per spawner when spawners are few, and $\beta$ is how fast crowding
# cuts that. The normal error $\varepsilon$ makes some broods better than others. This is a plain
# regression of $\ln(R/S)$ on $S$.

# %%
broods = situk_broods()
spawners = broods["spawners"].to_numpy()
log_ratio = np.log(broods["recruits"] / broods["spawners"]).to_numpy()

slope, intercept = np.polyfit(spawners, log_ratio, 1)  # R's lm(log_ratio ~ spawners)

# %% [markdown]
# ### The yield curve
#
# Suppose that we leave $S$ spawners every year. In this chapter every fish that escapes the fishery
# spawns, so $S$ is also the **escapement**. Of their recruits, $S$ must be left to spawn in their
# turn, and the rest can be caught. That surplus, $\alpha S e^{-\beta S} - S$, is the **sustained yield**.
#
# The yield is small with few spawners, and small again with a crowd. Its peak is the **maximum sustained
# yield** (MSY), and the escapement that gives it is $S_\text{MSY}$. We can find the peak by trying every
# escapement.


# %%
def sustained_yield(escapement, ln_alpha, beta):
    recruits = escapement * np.exp(ln_alpha - beta * escapement)
    return recruits - escapement


escapements = np.arange(0, 150_000, 10)  # R's seq(), but it stops before the end
yields = sustained_yield(escapements, ln_alpha=intercept, beta=-slope)
best_escapement = escapements[yields.argmax()]  # argmax() is R's which.max()

# %% [markdown]
# There is also a formula {cite:p}`scheuerell2016`. It first gives $U_\text{MSY}$, the share of the run
# that is caught at the peak:
#
# $$
# U_\text{MSY} = 1 - W(e^{1 - \ln\alpha}), \qquad S_\text{MSY} = U_\text{MSY} / \beta .
# $$
#
# $W$ is Lambert's function, which undoes $x e^x$ as the logarithm undoes $e^x$.


# %%
def s_msy(ln_alpha, beta):
    u_msy = 1 - np.real(lambertw(np.exp(1 - ln_alpha)))  # lambertw gives a complex number
    return u_msy / beta


# %% tags=["hide-input"]
def narrow(ax, columns):
    """Set the legend in fewer columns, and call a fixed catch a quota."""
    legend = ax.get_legend()
    labels = [text.get_text().replace("Fixed catch", "Quota") for text in legend.get_texts()]
    ax.legend(legend.legend_handles, labels, ncols=columns, loc="lower left", bbox_to_anchor=(0, 1))
    return ax


situk = salmonfc.goal(broods)
posterior = situk.posteriors["Situk"]
points = situk.estimates.set_index("quantity")[["q05", "median", "q95"]]
say(f"""
    The search gives {rounded_count(best_escapement)} spawners, and the formula gives
    {rounded_count(s_msy(intercept, -slope))}. The yield there is {rounded_count(yields.max())} fish a year
    (Figure 16.1).
""")
show(
    narrow(plot_ricker_curve(posterior), 2),
    "The Situk's yield is greatest at fewer spawners than give the most recruits. Yield is the height of "
    "the curve above the dashed line, on which recruits only replace their spawners.",
    alt="Scattered broods around a humped curve, with a bar where it is furthest above a diagonal.",
    number="16.1",
)

# %% [markdown] tags=["slide"]
# - Slide: Yield is what is left after the spawners are replaced
# - Show: Figure 16.1
# - Say: Each point is one brood of Situk sockeye, with spawners along the bottom and their adult offspring
#   up the side. The Ricker curve bends over because crowded spawners each leave fewer recruits. On the
#   dashed line a brood only replaces itself, so anything above it can be caught. The black bar marks the
#   widest gap, and the escapement there is S_MSY.
# - Mistake: Taking the top of the curve for S_MSY. The last spawners needed to reach the top add less than
#   one recruit each, so they lower the yield.

# %% [markdown]
# ### How sure is it?
#
# The broods scatter widely, so many curves fit them almost as well as the best one. We therefore draw a
# few thousand curves, each with a chance in proportion to how well it fits. They are a sample from the
# **posterior**. Each curve has its own $S_\text{MSY}$, and the middle 90% of those values give its 90%
# limits.
#
# Good broods may follow good ones, and ignoring that would make the limits too narrow. So we let each
# brood's error keep a share $\phi$ of the one before, which is called an **AR(1)** model:
#
# $$
# \varepsilon_t = \phi\,\varepsilon_{t-1} + u_t, \qquad u_t \sim \text{Normal}(0, \sigma) .
# $$
#
# Here $t$ is the brood year, and $u_t$ is the new part of its error. If we knew $\phi$, we could subtract
# $\phi$ times each row of the data from the next row. That would leave independent errors, and a plain
# regression again. So each curve is drawn in three steps, with no values of $\ln\alpha$ and $\beta$
# favoured beforehand.
#
# 1. Pick $\phi$ from a grid between −1 and 1, in proportion to its likelihood. That is highest where
#    the regression's residual sum of squares is least, and the fold below gives it exactly.
# 2. Draw $\sigma^2$ as that sum of squares divided by a chi-squared draw, with two fewer degrees of
#    freedom than there are broods.
# 3. Draw $\ln\alpha$ and $\beta$ from a normal distribution about their estimates. Keep the curve if both
#    are positive, since otherwise the yield has no peak.

# %%
situk = salmonfc.goal(broods)
curves = situk.posteriors["Situk"].draws  # a row for each curve, with its ln_alpha, beta and s_msy

# %% tags=["hide-input"]
low, middle, high = map(rounded_count, points.loc["s_msy"])
say(f"""
    The median $S_\\text{{MSY}}$ is {middle}, with 90% limits of {low} to {high}. Little carries over
    between the Situk's broods: $\\phi$ is about {points.at["phi", "median"]:.1f}.
""")

# %% [markdown] tags=["fold"]
# ### Drawing the curves in code
#
# The first function fits the regression for one $\phi$. The first row has none before it, so it is scaled
# down to have the same error variance as the rest.
#
# It also gives the *marginal likelihood* of that $\phi$: the likelihood averaged over all values of the
# other parameters. This is high when the residuals are small. Its other two terms allow for the scaled
# first row, and for how tightly the data fix the line.


# %%
def fit_given(phi):
    rows = np.column_stack([np.ones(len(spawners)), -spawners, log_ratio])
    first = rows[0] * np.sqrt(1 - phi**2)
    rest = rows[1:] - phi * rows[:-1]  # all but the first row, less phi times all but the last
    rows = np.vstack([first, rest])
    x, y = rows[:, :2], rows[:, 2]  # the first two columns, and the third

    unscaled = np.linalg.inv(x.T @ x)  # the estimates' covariance, divided by the errors' variance
    estimates = unscaled @ x.T @ y  # of ln(alpha) and beta
    squares = np.sum((y - x @ estimates) ** 2)
    marginal = squares ** (-(len(y) - 2) / 2) * np.sqrt((1 - phi**2) * np.linalg.det(unscaled))
    return {"estimates": estimates, "unscaled": unscaled, "squares": squares, "marginal": marginal}


# %% [markdown]
# The second function takes the three steps. The variance is the residual sum of squares divided by a
# chi-squared draw. The draws are independent, so there is no Markov chain whose convergence needs checking.


# %%
def draw_curves(count):
    rng = np.random.default_rng(1)
    fits = [fit_given(phi) for phi in np.linspace(-0.99, 0.99, 199)]
    marginals = np.array([fit["marginal"] for fit in fits])
    kept = []
    for fit in rng.choice(fits, count, p=marginals / marginals.sum()):
        variance = fit["squares"] / rng.chisquare(len(spawners) - 2)
        noise = np.linalg.cholesky(variance * fit["unscaled"]) @ rng.standard_normal(2)
        ln_alpha, beta = fit["estimates"] + noise
        if ln_alpha > 0 and beta > 0:
            kept.append({"ln_alpha": ln_alpha, "beta": beta})
    return pd.DataFrame(kept)


by_hand = draw_curves(10_000)
by_hand["s_msy"] = s_msy(by_hand["ln_alpha"], by_hand["beta"])
levels = [0.05, 0.5, 0.95]
agree(by_hand["s_msy"].quantile(levels), curves["s_msy"].quantile(levels), "goal", tolerance=0.02)

# %% [markdown]
# ### From a point to a range
#
# The top of the yield curve is flat, so an escapement need not be exact to be good. Call it good if it
# gives at least 90% of the maximum yield. For any escapement, we can find the share of the curves on which
# it is good. That share, plotted against the escapement, is the **yield profile** (Figure 16.2).


# %%
def chance_of_good_yield(escapement):
    ours = sustained_yield(escapement, curves["ln_alpha"], curves["beta"])  # one for each curve
    most = sustained_yield(curves["s_msy"], curves["ln_alpha"], curves["beta"])
    is_good = ours >= 0.9 * most
    return is_good.mean()


packaged = situk.posteriors["Situk"].chance_of_good_yield(60_000)
agree(chance_of_good_yield(60_000), packaged, "goal")

# %% tags=["hide-input"]
likely = situk.ranges.set_index("chance").loc[0.5]
halves = [
    "{} ({} to {})".format(*map(rounded_count, half))
    for half in situk.halves.query("quantity == 's_msy'")[["median", "q05", "q95"]].to_numpy()
]
show(
    narrow(plot_yield_profile(posterior), 2),
    "A wide range of escapements gives nearly the maximum yield on the Situk. In the shaded range, that is "
    "more likely than not. Each half of the record alone would give a different range.",
    alt="A broad hump, with one to its left for the later broods and one to its right for the earlier.",
    number="16.2",
)
say(f"""
    Escapements from {rounded_count(likely["low"])} to {rounded_count(likely["high"])} are more likely than
    not to be good, and could serve as a goal range. For comparison, the goal adopted in 1995 was 30,000 to
    70,000.

    All this supposes that one curve held throughout, so always fit the two halves of the record as well.
    The earlier half puts $S_\\text{{MSY}}$ at {halves[0]}, and the later half at {halves[1]}.
""")

# %% [markdown] tags=["slide"]
# - Slide: A yield profile turns an unsure curve into a goal range
# - Show: Figure 16.2
# - Say: Many curves fit the broods, so we draw thousands of them. For each escapement we ask on what share
#   of those curves it gives nine-tenths of the maximum yield. That share is the solid line, and the shaded
#   range is where it is over a half. The broken lines use each half of the record alone. Which would you
#   trust for the next ten years?
# - Mistake: Reading the shaded range as the confidence limits of S_MSY. It would be wide even if we knew
#   the curve exactly, because the top of the yield curve is flat.

# %% [markdown]
# ## Goals across the coast
#
# The Situk is an unusually clear example. To see what is typical, we fit the same model to every stock of
# the [coastwide benchmark](13_coastwide.ipynb) that has 30 complete broods or more (Figure 16.3).

# %% tags=["hide-input"]
coast = study.coast_goals()
found = coast.dropna(subset="median")
width = found["q95"] / found["q05"]
moved = (coast["later"] / coast["earlier"]).dropna()
apart = np.maximum(moved, 1 / moved)

figure, (top, bottom) = plt.subplots(2, figsize=(style.WIDTH, 4.2))
top.hist(width.clip(upper=16), 2 ** np.linspace(0, 4, 21), color=style.BLUE, ec="white")
top.axvline(points.at["s_msy", "q95"] / points.at["s_msy", "q05"], color=style.INK, label="Situk")
top.set(xscale="log", xlabel="Upper 90% limit ÷ lower limit", ylabel="Stocks")
top.legend()
bottom.hist(moved.clip(1 / 8, 8), 2 ** np.linspace(-3, 3, 19), color=style.BLUE, ec="white")
bottom.set(xscale="log", xlabel="Later half's estimate ÷ earlier half's", ylabel="Stocks")
for ax in (top, bottom):
    style.ratio_axis(ax.xaxis)
show(
    figure,
    "$S_\\text{MSY}$ is seldom known well (top), and its estimate changes with the years that are used "
    "(bottom). The end bars include any stocks beyond them.",
    alt="Two histograms of ratios. The first peaks near 2, and the second spreads on both sides of 1.",
    number="16.3",
)
say(f"""
    Of {len(coast)} stocks, {len(coast) - len(found)} show no clear peak in yield, and get no
    $S_\\text{{MSY}}$. To get one, a stock needs a 95% chance that $\\beta$ is positive, and an even chance that
    $\\alpha$ is above 1.

    For the rest, the upper limit is typically {width.median():.1f} times the lower.

    Both halves of the record give an estimate for only {len(moved)} stocks, and the two typically differ by
    a factor of {apart.median():.1f}. Half a record is short, so chance may explain much of that. Either
    way, a goal depends on when it was set.
""")

# %% [markdown] tags=["slide"]
# - Slide: Most stocks' best escapement is far less sure than the Situk's
# - Show: Figure 16.3
# - Say: We fitted the same model to every stock on the coast with a long record. The top panel divides the
#   upper limit of S_MSY by the lower, and the Situk is at the narrow end. The bottom panel compares the
#   estimates from the two halves of each record. Stocks with no clear peak in yield are not even shown.
# - Mistake: Concluding that the stocks have changed. Half a record is short, so chance alone moves the
#   estimate a long way.

# %% [markdown]
# Even those limits take the counts as exact. In the simulation folded below, errors in counting spawners
# make $S_\text{MSY}$ too low for a hard-fished stock, and too high for a lightly fished one.
#
# So these estimates only inform a goal. The goal itself is a decision, which also weighs other stocks,
# other uses of the fish, and risk. From here on we take it as given.

# %% [markdown] tags=["fold"]
# ### What counting errors do
#
# Errors in counting spawners do two things. A count that is too high shows many spawners and few recruits
# for each, which looks like density dependence. But errors also spread the broods sideways, which flattens
# any line. To see which effect wins, we **simulate** a stock whose curve we know, and count its spawners
# with more and more error (Table 16.1). Its recruits are counted exactly.


# %%
def simulated_fit(usual_spawners, counting_error, rng):
    """The true curve has ln(alpha) = 1.5, and its recruits peak at 100,000 spawners."""
    true_spawners = rng.lognormal(np.log(usual_spawners), 0.4, 40)
    recruits = true_spawners * np.exp(1.5 - true_spawners / 100_000 + rng.normal(0, 0.5, 40))
    counted = true_spawners * rng.lognormal(0, counting_error, 40)
    slope, intercept = np.polyfit(counted, np.log(recruits / counted), 1)
    return intercept, -slope


# %% tags=["hide-input"]
rng, typical = np.random.default_rng(2), {("The truth", ""): (1.5, 1 / 100_000)}
for fished, usual in {"Fished hard": 40_000, "Fished lightly": 100_000}.items():
    for error in (0.1, 0.3, 0.5):
        fits = [simulated_fit(usual, error, rng) for _ in range(2000)]
        typical[f"{fished}, to {usual:,}", f"{error:.0%}"] = np.median(fits, axis=0)
biased = pd.DataFrame(typical, ["ln_alpha", "beta"]).T.rename_axis(["Stock", "Counting error"])
peaks = s_msy(biased["ln_alpha"], biased["beta"])
table(
    pd.DataFrame({"S_MSY": peaks.round(-3), "U_MSY": peaks * biased["beta"]}),
    "The typical estimates from 2,000 simulated records of 40 broods. Poor counts make a hard-fished "
    "stock seem to need fewer spawners, and to bear a higher rate. For a lightly fished one, they do "
    "the opposite. Either way, they tend to confirm the fishing that is already going on.",
    {"U_MSY": ".0%"},
    number="16.1",
)

# %% [markdown]
# ## From a goal to a plan
#
# Sacramento fall Chinook are caught mostly at sea, so their season is fixed before the run can be counted.
# The Pacific Fishery Management Council's goal for them is at least 122,000 spawners {cite:p}`pfmc2022`.
# We forecast their run as in [chapter 10](10_own_stock.ipynb).
#
# If we planned on the median forecast, we would miss the goal in about half of all years. So the manager chooses
# $P^*$, an acceptable chance of missing it {cite:p}`shertzer2008`. With $P^* = 0.25$, we plan for a run so
# poor that only one in four would be smaller. That is the forecast's $P^*$ quantile, $q$.
#
# Such a run could spare $q - G$ fish above the goal $G$. There are two ways to plan that catch:
#
# $$
# \begin{aligned}
# \text{quota} &= q - G \\
# \text{harvest rate} &= 1 - G/q
# \end{aligned}
# $$
#
# A **quota**, which the package calls a *fixed catch*, takes that many fish whatever the run turns out to
# be. A **harvest rate** takes that share of whatever comes. If $q$ is below the goal, the fishery stays
# closed.


# %%
def plans(quantiles, goal, p_star):
    """`quantiles` is a forecast: runs in fish, labelled by their levels, such as 0.25."""
    poor_run = np.interp(p_star, quantiles.index, quantiles)  # R's approx()
    quota = max(0, poor_run - goal)
    rate = quota / poor_run
    return quota, rate


goal, p_star = 122_000, 0.25
sacramento = salmonfc.forecast(sacramento_dataset())
quantiles = sacramento.quantiles.loc["SRFC", sacramento.year]  # this stock, in the year to forecast
quota, rate = plans(quantiles, goal, p_star)

advised = sacramento.advised(goal, p_star)
agree([quota, rate], advised.ensemble[["catch", "rate"]], "ForecastResult.advised")

# %% tags=["hide-input"]
poor_run = quota + goal
runs = pd.Series([poor_run / 4, poor_run / 2, poor_run, 2 * poor_run], name="If the run is")
left_by = {"the quota leaves": (runs - quota).clip(lower=0), "the rate leaves": runs * (1 - rate)}
say(f"""
    For {sacramento.year} we plan for a run of {rounded_count(poor_run)}. The quota is
    {rounded_count(quota)}, and the rate is {rate:.0%}.

    If exactly that run comes, both plans leave the goal. If a smaller one comes, both miss it, so they
    have the same chance of a miss. They differ in how far they miss (Table 16.2).
""")
table(
    pd.DataFrame({runs.name: runs} | left_by).round(-3),
    "From a small run the rate takes fewer fish than the quota, and so leaves more spawners. From a large "
    "run it takes more.",
    number="16.2",
)

# %% [markdown] tags=["slide"]
# - Slide: Plan for a poor run, with a quota or with a rate
# - Show: equation
# - Text: $G$ is the goal, and $q$ the run that has a chance $P^*$ of not being reached.
# - Say: The manager chooses P*, an acceptable chance of missing the goal G. The forecast gives q, the run
#   that has that chance of not being reached. A quota takes q minus G fish, whatever comes, and a rate
#   takes the same share of any run. Try a goal of 100 and a q of 200. What does each plan leave if only
#   100 fish come?
# - Mistake: Thinking that the same P* means the same risk. Both plans miss equally often, but in that
#   example the rate leaves half the goal and the quota leaves nothing.

# %% [markdown]
# How would these plans have done? In a **replay**, we make each past year's plan from the forecast that
# could have been made then, and apply it to the run that really came (Figure 16.4). We call it a **deep
# miss** when under half the goal is left.
#
# Table 16.3 also replays the Council's **control rule**, from [chapter 3](03_retrospective.ipynb). That is
# an agreed formula for the rate, which aims at the goal itself and allows a little fishing even on a small
# run.

# %% tags=["hide-input"]
forecasts = np.arange(0, 500_001, 5000)
rule = pd.DataFrame({"run": forecasts, "rate": SACRAMENTO_RULE.allowed_rate(forecasts)})
replayed = sacramento.advised(goal, p_star, rule=rule).advice.replay_plans("SRFC")
by_plan = replayed.query("rule != 'Fishing to the median'").groupby("rule", sort=False)
missed, deep, lowest = by_plan["missed"].sum(), by_plan["deep"].sum(), by_plan["escapement"].min()
opened = replayed.query("rule == 'Harvest rate' and plan > 0")
shown = replayed.query("rule in ('Harvest rate', 'Fixed catch', 'No fishing')")
ax = narrow(plot_replayed_escapement(shown, goal), 2)
for line in ax.lines:
    line.set_clip_on(True)
ax.set_ylim(-0.1 * goal, 5.2 * goal)
show(
    ax,
    "On the Sacramento, a rate and a quota would have missed the goal in the same years, but the quota by "
    "more. The largest unfished runs are off the top.",
    alt="Escapement by year. Where the dots are below the goal, the crosses are lower still.",
    number="16.4",
)
summary = {"Mean catch": by_plan["catch"].mean().round(-3), "Misses": missed}
summary |= {"Deep misses": deep, "Lowest escapement": lowest.round(-3)}
table(
    pd.DataFrame(summary).rename(index={"Fixed catch": "Quota"}).rename_axis("Plan"),
    f"The plans in {replayed['year'].nunique()} years on the Sacramento, each made from our forecast and "
    "met exactly. Only the control rule has a cap on its rate.",
    number="16.3",
)
say(f"""
    Table 16.3 also counts misses in years that were closed. The fishery opened in {len(opened)} years, and missed the goal in {opened["missed"].sum()} of them.
    From $P^*$ we would expect {p_star * len(opened):.1f} misses. The stated risk is only as good as the
    forecast's quantiles, and one stock is too little to judge by. So we turn to the whole coast.
""")

# %% [markdown] tags=["slide"]
# - Slide: Both plans miss in the same years, but the quota by more
# - Show: Figure 16.4
# - Say: We replayed both plans on Sacramento fall Chinook, each year with the forecast that could have been
#   made then. The dashed line is the goal, and the grey dashes are the whole run. Wherever a dot is below
#   the line, the cross is at least as low. Find the year in which the quota takes every fish. Notice too
#   that both plans miss more often than the one year in four that we asked for.
# - Mistake: Blaming the plan for every miss. In some years the whole run was below the goal.

# %% [markdown]
# ## A quota against a rate
#
# We replay both plans on the benchmark's forecasts from 2005. Its tables hold no goals, so each stock
# gets a trial goal: the median of its earlier spawners. The table `seasons` has a row for each stock and
# year, with that `goal` and the real `run`.
#
# We treat each forecast as lognormal. The table gives its `median`, and the `sd` in logs that matches the
# width of its 80% prediction interval.

# %%
seasons = study.coast_seasons()

z = norm.ppf(0.25)  # R's qnorm()
poor_runs = seasons["median"] * np.exp(z * seasons["sd"])
quotas = np.maximum(0, poor_runs - seasons["goal"])  # R's pmax()
rates = quotas / poor_runs

left_by_quota = seasons["run"] - quotas
left_by_rate = seasons["run"] * (1 - rates)
seasons["open"] = quotas > 0
seasons["missed"] = left_by_rate < seasons["goal"]  # the same for both plans
seasons["deep, quota"] = left_by_quota < seasons["goal"] / 2
seasons["deep, rate"] = left_by_rate < seasons["goal"] / 2

# %% tags=["hide-input"]
as_quota, as_rate = (study.replay(seasons, plan, p_star) for plan in ("quota", "rate"))
agree(
    [seasons["deep, quota"].sum(), seasons["deep, rate"].sum()],
    [as_quota["deep"].sum(), as_rate["deep"].sum()],
    "replay",
)
sites = coastwide_dataset().sites.set_index("stock")
area = seasons["stock"].map(sites["region"]).isin(ALASKA)
area = area.map({True: "Alaska", False: "BC and Washington"})
species = seasons["stock"].map(sites["species"]).str.capitalize()
groups = dict([("All", seasons), *seasons.groupby(area), *seasons.groupby(species)])

risks = {}
for name, rows in groups.items():
    rows = rows[rows["open"]].astype({"missed": float})
    misses = mean_over_years(rows, "missed").loc[0, ["missed", "low", "high"]].clip(0, 1)
    risks[name] = {
        "Open seasons": len(rows),
        "Goal missed": "{:.0%} ({:.0f} to {:.0f})".format(*misses * [1, 100, 100]),
        "Deep miss, quota": rows["deep, quota"].mean(),
        "Deep miss, rate": rows["deep, rate"].mean(),
    }
risks = pd.DataFrame(risks).T.infer_objects().rename_axis("Stocks")
table(
    risks,
    "At $P^* = 0.25$, the rate has fewer deep misses in every group but the few coho. Both plans miss the "
    "goal too often outside Alaska. Brackets are 90% limits, from resampling whole years.",
    ".0%",
    number="16.4",
)
say(f"""
    The fishery opens in {seasons["open"].sum():,} of {len(seasons):,} seasons. In
    {as_quota.query("opened")["none"].mean():.0%} of the open ones, the quota is larger than the whole run.
    The rate always leaves some spawners, and has about half as many deep misses (Table 16.4).

    Neither plan keeps to the stated risk everywhere. In British Columbia (BC) and Washington, the goal is
    missed in {risks.at["BC and Washington", "Goal missed"]} of open seasons, against
    {risks.at["Alaska", "Goal missed"]} in Alaska. We split the stocks after seeing the pooled result, but a
    manager outside Alaska should take $P^*$ as an understatement.
""")

# %% [markdown] tags=["slide"]
# - Slide: Across the coast, a rate halves the deep misses
# - Show: Table 16.4
# - Say: Here both plans are replayed on stocks from Washington to Alaska, with trial goals, and each plan is
#   met exactly. A deep miss leaves under half the goal. Compare the last two columns. Then look at how
#   often the goal is missed at all: we asked for one season in four. Alaska does better than that, and BC
#   and Washington do worse.
# - Mistake: Expecting the rate to meet the goal more often. It misses just as often, only by less.

# %% [markdown]
# ### When the fleet overshoots
#
# So far each plan has been met exactly. On the Sacramento, the fleet took more than the planned rate in
# all eight years of [chapter 12](12_strategy.ipynb). As there, we describe that **overshoot** by
#
# $$
# 1 - \text{realised rate} = (1 - \text{planned rate})^k .
# $$
#
# A plan is met exactly when $k = 1$, and is overshot when $k$ is larger, though the rate can never pass
# 100%. Each season draws its $k$ from a lognormal distribution fitted to those eight years. A quota is
# overshot by as many fish as the rate would be in a run of size $q$.

# %% tags=["hide-input"]
past = past_seasons()
overshoots = np.log(1 - past["realised_rate"]) / np.log(1 - past["planned_rate"])
exact = study.Fleet()
eager = study.Fleet(overshoot=np.exp(np.log(overshoots).mean()), spread=np.log(overshoots).std())
careful = study.Fleet(reach=past["realised_rate"].max())
over_quota, over_rate = (
    study.replay(seasons, plan, p_star, eager).query("opened") for plan in ("quota", "rate")
)
say(f"""
    The typical $k$ is {eager.overshoot:.2f}, and the SD of its log is {eager.spread:.2f}. So a plan to take
    half the run typically takes {1 - 0.5**eager.overshoot:.0%}.

    If we ignore that and keep the same plans, the rate misses the goal in
    {over_rate["missed"].mean():.0%} of open seasons, and the quota in {over_quota["missed"].mean():.0%}.
    The rate suffers more because its extra catch grows with the run, so even good runs can fall short.

    **The rate's lead depends on allowing for overshoot.** With both plans met exactly, a quota leaves
    under half the goal in {risks.at["All", "Deep miss, quota"]:.0%} of open seasons, and a rate in
    {risks.at["All", "Deep miss, rate"]:.0%}. With the Sacramento's overshoot and no allowance for it, that
    lead is gone: the quota does so in {over_quota["deep"].mean():.0%}, and the rate in
    {over_rate["deep"].mean():.0%}.
""")

# %% [markdown]
# To allow for overshoot, plan the rate that the fleet will turn into the one that you want. With $k$ at its
# typical value,
#
# $$
# \text{planned rate} = 1 - (G/q)^{1/k} .
# $$

# %% tags=["hide-input"]
# That plan cancels the typical overshoot, and leaves its scatter.
allowed_for = study.replay(seasons, "rate", p_star, study.Fleet(spread=eager.spread)).query(
    "opened"
)
say(f"""
    For example, to take half the run, plan on {1 - 0.5 ** (1 / eager.overshoot):.0%}. Replayed so, the rate
    misses the goal in {allowed_for["missed"].mean():.0%} of open seasons, and has a deep miss in
    {allowed_for["deep"].mean():.0%}. This supposes that we know the typical $k$, which a real manager
    must estimate.
""")

# %% [markdown]
# ### At equal harvest
#
# Those comparisons are not yet fair, because at the same $P^*$ the rate catches more fish. So we adjust
# each plan's $P^*$ until both take the same share of each stock's total run, averaged over the stocks. This
# also allows for any overshoot, with the benefit of hindsight. The plans then open in different seasons, so
# we count the closed ones too.
#
# We add a case that favours the quota. Landings can be counted as they come, so a quota may be easier to
# meet than a rate, which is set through days and areas. Nor would a real fleet find the last fish of a
# collapsed run. In this case only the rate overshoots, and the quota never takes a larger share of a run
# than the Sacramento's fleet did in those eight years (Figure 16.5).

# %% tags=["hide-input"]
HARDEST = "Only the rate overshoots"
cases = {
    "Both met exactly": {"quota": exact, "rate": exact},
    "Both overshoot": {"quota": eager, "rate": eager},
    HARDEST: {"quota": careful, "rate": eager},
}
share = study.harvest(as_quota)
contests = {case: study.at_equal_harvest(seasons, share, cases[case]) for case in cases}

figure, axes = plt.subplots(1, 2, sharex=True, sharey=True, figsize=(style.WIDTH, 3.3))
looks = {"quota": {"color": style.VERMILION, "ls": "--"}, "rate": {"color": style.BLUE}}
for ax, case in zip(axes, ["Both met exactly", HARDEST], strict=True):
    for plan, fleet in cases[case].items():
        replays = [study.replay(seasons, plan, p, fleet) for p in np.geomspace(0.002, 0.6, 25)]
        deep_misses = [rows["deep"].mean() for rows in replays]
        ax.plot(
            [*map(study.harvest, replays)], deep_misses, lw=2, label=plan.title(), **looks[plan]
        )
    ax.axvline(share, color=style.GREY, lw=1, ls=":")
    ax.set(title=case, xlim=(0, 0.38), ylim=(0, 0.4))
    ax.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
axes[0].yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
axes[0].set_ylabel("Seasons with a deep miss")
axes[0].legend(loc="upper left")
figure.supxlabel("Share of the fish caught")
unfished = (seasons["run"] < seasons["goal"] / 2).mean()
show(
    figure,
    "For the same catch, the rate has fewer deep misses, though on the right its lead fades under heavy "
    "fishing. Each curve traces a plan from a very small $P^*$ "
    f"to a large one. Even with no fishing, {unfished:.0%} of these runs are under half their goal.",
    alt="Two panels, in each of which the quota's curve is above the rate's. The second gap is smaller.",
    number="16.5",
)


def lead(contest):
    low, middle, high = (-100 * contest[["high", "difference", "low"]]).round(1) + 0.0
    return f"{middle:.1f} ({low:.1f} to {high:.1f})".replace("-", "−")


leads = {}
for name, rows in groups.items():
    quota_rows = as_quota.loc[rows.index]
    leads[name] = {
        label: lead(
            study.at_equal_harvest(
                rows, study.harvest(quota_rows, by_season), cases[HARDEST], by_season
            )
        )
        for label, by_season in {"Equal total catch": False, "Equal mean rate": True}.items()
    }
leads = pd.DataFrame(leads).T.rename_axis("Stocks")
hardest = contests[HARDEST]
say(f"""
    The dotted line is what the quota caught in Table 16.4, or {share:.0%} of the fish.

    There, with both plans met exactly, the
    rate has deep misses in {lead(contests["Both met exactly"])} fewer seasons in a hundred. In the case
    that favours the quota, its lead is {lead(hardest)}.

    The rate has a price. It takes so much from large runs that, to catch no more than the quota, it must
    use a $P^*$ as low as {hardest["rate p_star"]:.2f} in that case. It is then closed in
    {hardest["rate closed"]:.0%} of the seasons, against the quota's {hardest["quota closed"]:.0%}.

    A fleet that needs a steady catch will value a glut less. If we equalise the mean of the seasons'
    harvest rates instead, so that a large run counts no more than a small one, the lead shrinks to
    {leads.at["All", "Equal mean rate"]}. In BC and Washington it is then within chance, at
    {leads.at["BC and Washington", "Equal mean rate"]}.
""")

# %% [markdown] tags=["slide"]
# - Slide: For the same catch a rate is safer, if overshoot is allowed for
# - Show: Figure 16.5
# - Say: Any plan looks safe if it catches little, so we compare the two at the same catch. Pick a point on
#   the bottom axis and read upwards: the rate's curve is lower. On the right, the fleet overshoots the rate
#   but not the quota, and the gap narrows. To stay at the dotted line, the rate needs a much smaller P*,
#   and closes the fishery far more often.
# - Mistake: Switching to a rate and ignoring the overshoot. At an unchanged P*, an overshot rate has as many
#   deep misses as an overshot quota, and misses the goal more often.

# %% [markdown] tags=["fold"]
# ### Every case, region and species

# %% tags=["hide-input"]
rows = pd.DataFrame(contests).T.rename_axis("Case")
names = {"quota deep": "Deep miss, quota", "rate deep": "Deep miss, rate"}
closed = {"quota closed": "Closed, quota", "rate closed": "Closed, rate"}
rows["Rate's lead"] = rows.apply(lead, axis=1)
table(
    rows[[*names, "Rate's lead", *closed]].rename(columns=names | closed),
    f"Shares of all seasons, when each plan takes {share:.0%} of the fish. The lead in deep misses is in "
    "percentage points, with 90% limits from resampling whole years.",
    ".0%",
    number="16.5",
)
table(
    leads,
    "The rate's lead in deep misses when only the rate overshoots, in percentage points with 90% limits. "
    "The harvest is made equal within each group. No group favours the quota, but some leads are within "
    "chance, and the coho are too few to tell.",
    number="16.6",
)

# %% [markdown]
# ## The weak stock
#
# A net in the ocean cannot tell one river's fish from another's. Stocks that are fished together
# therefore share one harvest rate. Each stock's goal puts a limit on that rate, and to protect them all we
# must take the lowest limit.
#
# Here are five Fraser sockeye stocks from [chapter 10](10_own_stock.ipynb). **Their goals are made up for
# this lesson**, and are no agency's.

# %%
fraser = prize_returns().query("System == 'Fraser River'")
together = salmonfc.forecast(fraser, total="Fraser")  # each stock, and their total

goals = {}  # a dictionary, like a named vector in R
for river in fraser["River"].unique():
    if river == "Raft":
        goals[river] = 10_000
    elif river == "Late Stuart":
        goals[river] = 90_000
    else:
        goals[river] = 100_000

own_rates = {}
for river in goals:
    quantiles = together.quantiles.loc[river, together.year]
    own_quota, own_rate = plans(quantiles, goals[river], p_star=0.25)
    own_rates[river] = own_rate
shared_rate = min(own_rates.values())

# %% tags=["hide-input"]
advice = together.advised(goals | {"Fraser": sum(goals.values())}, p_star=0.25).advice
agree(
    [*own_rates.values(), shared_rate], advice.table.loc[[*goals, "Fraser"], "rate"], "Advice.table"
)
weakest, total_run = advice.weakest, together.quantiles.loc["Fraser", together.year]
total_quota, total_rate = plans(total_run, sum(goals.values()), 0.25)
at_total_rate = advice.risks_by_rate("Fraser", [total_rate]).set_index("stock")["p_miss"]
ax = plot_rate_risks(advice.risks_by_rate("Fraser", np.arange(0, 0.91, 0.02)), 0.25, shared_rate)
ax.figure.set_figheight(3.7)
show(
    narrow(ax, 3),
    f"The weakest stock, {weakest}, limits the shared rate in {together.year}. Each curve is a stock's "
    "chance of missing its made-up goal, and it allows only those rates at which it is below the dotted line.",
    alt="A rising curve for each stock. The highest is far above the lowest at every rate.",
    number="16.6",
)
say(f"""
    If we treated the total as one stock, with the sum of the goals, it could bear a rate of
    {total_rate:.0%}. But that protects only the sum. At that rate,
    {listed(at_total_rate.index[at_total_rate > 0.5].tolist()) or "no stock"} would more likely than not miss
    their goals.

    {weakest}'s chance of missing its goal is {chance(advice.table.at[weakest, "p_short"])} with no fishing at
    all. The rate that every stock allows is **{shared_rate:.0%}** (Figure 16.6).
""")
closing = [river for river in own_rates if own_rates[river] == 0]
others = {river: limit for river, limit in own_rates.items() if limit > 0}
if closing and others:
    say(f"""
        {listed(closing)} would each be enough to close the fishery. Without them, the limit would be
        {min(others, key=others.get)}'s, at {min(others.values()):.0%}.
    """)

# %% [markdown] tags=["slide"]
# - Slide: Where stocks are fished together, the weakest sets the rate
# - Show: Figure 16.6
# - Say: These five Fraser sockeye stocks share one harvest rate, and we made up their goals. Each curve is a
#   stock's chance of missing its goal as that rate rises. A stock allows the rates at which its curve is
#   below the dotted line. Some start above it, so they allow no fishing, though the strongest could bear a
#   great deal. What would you do as the manager?
# - Mistake: Setting the rate from the total run and the sum of the goals. One strong stock can meet that sum
#   while the others fail.

# %% [markdown]
# Even a small stock can thus close a large fishery. Managers then have three choices. They can accept more
# risk for the weak stocks, and the figure says how much. They can move the fishery to places and weeks in
# which those stocks are absent. Or they can give up the catch.
#
# ## On your own stock
#
# ```text
# salmonfc goal my_broods.xlsx --report goal.html
# salmonfc forecast my_river.xlsx --goal 30000-60000 --p-star 0.25 --max-rate 0.6 --report advice.html
# ```
#
# Add `--catch-bias 0.2` if catches typically run 20% over their plans. The command takes an overshoot as
# that percentage, which is easier to get from past seasons than $k$. The manual covers
# [goals](../docs/goal.md) and [advice](../docs/advice.md), including your own control rule.
#
# ## Limits
#
# - **$P^*$ limits how often the goal is missed, and not by how much.** Do not set a quota unless the
#   fishery can close in season.
# - **We assumed that every uncaught fish spawns.** In a warm summer many Fraser sockeye die on the way
#   upriver. The first exercise allows for that.
# - **The replays fix each plan before the season.** A fishery that is run day by day, as Bristol Bay's is,
#   should do better than either plan. We have not tested that.
# - **The replays keep the runs that really came**, so lost spawners cost nothing later.
#   [Chapter 12](12_strategy.ipynb) follows plans over generations.
# - **The replays are not an independent test.** They use today's revised counts, and we had seen these
#   years when we designed the forecast and chose to lead with a rate.
# - **The overshoot comes from eight seasons of one fishery**, and the trial goals are no agency's.
# - **A Ricker curve can mislead.** A narrow range of spawners, hatchery strays, or a change in the river or
#   the ocean would each bias it. Another shape of curve would give another goal.
#
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
chilko = salmonfc.forecast(prize_returns(), stocks="Chilko")
chilko_goal = 100_000
chilko_runs = np.interp(
    (np.arange(1000) + 0.5) / 1000, chilko.quantiles.columns, chilko.quantiles.iloc[-1]
)
chilko_quota = chilko.advised(chilko_goal, 0.4).ensemble["catch"].item()
chilko_risks = chilko.advised(chilko_goal, 0.4).advice.plans("Chilko")
chilko_deep = (chilko_runs - chilko_quota < chilko_goal / 2).mean()


def chilko_rate(**allowing):
    return chilko.advised(chilko_goal, 0.25, **allowing).ensemble["rate"].item()


allowed_rate = chilko_rate(loss=0.3, catch_bias=0.2)
expect(
    "fishery-allow",
    allowed_rate,
    hint="Both are fractions: 5% would be 0.05.",
    mistakes={
        "That allows for the loss, but not for the overshoot.": chilko_rate(loss=0.3),
        "That allows for the overshoot, but not for the loss.": chilko_rate(catch_bias=0.2),
        "The two numbers are the wrong way round.": chilko_rate(loss=0.2, catch_bias=0.3),
    },
    lesson=f"""
        Plan on {allowed_rate:.0%}, where the plain answer was {chilko_rate():.0%}. The fleet will then take
        about {1.2 * allowed_rate:.0%}. Weaker stocks swim with Chilko's, so a real plan would also cap the
        rate, with `max_rate`.
    """,
)
expect(
    "fishery-deep",
    chilko_deep,
    hint="Take the quota from each run, and compare what is left with half of the goal.",
    mistakes={
        "That is the chance of any miss.": (chilko_runs - chilko_quota < chilko_goal).mean(),
        "That leaves out the catch.": (chilko_runs < chilko_goal / 2).mean(),
    },
    lesson=f"""
        The chance of a deep miss is {chilko_deep:.0%}, and the chance that the whole run is smaller than the
        quota is {chance(chilko_risks.at["Fixed catch", "p_none"])}. Do not sign it. A rate with the same $P^*$
        cuts the chance of a deep miss to {chance(chilko_risks.at["Harvest rate", "p_half"])}.
    """,
)

# %% [markdown]
# The first two exercises use the Chilko sockeye of the Fraser River. Their forecast is in `chilko`, and
# `chilko_goal` is a made-up goal of 100,000.

# %% [markdown]
# ```{exercise} A warm river and an eager fleet
# :label: fishery-allow
# :class: change
# :minutes: 5
# Of the fish that pass the fishery, 30% are expected to die before they spawn. Catches typically run 20%
# over their plans. What rate should be planned, at $P^* = 0.25$?
# ```

# %%
my_loss = 0.0  # change this
my_bias = 0.0  # and this
mine = chilko.advised(chilko_goal, 0.25, loss=my_loss, catch_bias=my_bias).ensemble.iloc[0]
say(f"Plan on a harvest rate of {mine['rate']:.0%}.")
check("fishery-allow", mine["rate"])

# %% [markdown]
# ```{solution-start} fishery-allow
# :class: dropdown
# ```

# %%
mine = chilko.advised(chilko_goal, 0.25, loss=0.3, catch_bias=0.2).ensemble.iloc[0]
check("fishery-allow", mine["rate"])

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Would you sign this quota?
# :label: fishery-deep
# :class: fill
# :minutes: 5
# A manager accepts a 40% risk, and asks for the quota, `chilko_quota`. The forecast is in `chilko_runs`,
# as 1,000 equally likely runs. Finish the function, to give the chance that under half the goal is left.
# ```


# %%
def chance_of_deep_miss(runs, quota, goal):
    is_deep = ...  # fill in this line
    return is_deep.mean()


check("fishery-deep", chance_of_deep_miss, chilko_runs, chilko_quota, chilko_goal)

# %% [markdown]
# ```{solution-start} fishery-deep
# :class: dropdown
# ```


# %%
def chance_of_deep_miss(runs, quota, goal):
    is_deep = runs - quota < goal / 2
    return is_deep.mean()


check("fishery-deep", chance_of_deep_miss, chilko_runs, chilko_quota, chilko_goal)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} The review of 1995
# :label: fishery-review
# :class: open
# :minutes: 15
# In 1995, only the Situk's broods up to 1989 had returned. The code below estimates a goal from the broods
# up to any year. What goal range would you have proposed then, and what would you have warned the
# committee of?
# ```


# %%
def review(last_brood):
    result = salmonfc.goal(broods[broods["brood_year"] <= last_brood])
    estimates = result.estimates.set_index("quantity")
    limits = estimates.loc[["s_msy"], ["q05", "median", "q95"]]
    table(limits.round(-2), "S_MSY, between its lower and upper 90% limits (q05 and q95).")
    ranges = result.ranges.set_index("chance")[["low", "high"]]
    table(ranges.round(-2), "Escapements with at least this chance of 90% of the maximum yield.")
    for doubt in result.checks:
        if doubt.is_warning:
            say(f"Warning: {doubt.message}")


review(last_brood=2018)  # change this

# %% [markdown]
# ```{solution-start} fishery-review
# :class: dropdown
# ```

# %%
review(last_brood=1989)

# %% [markdown]
# The range with an even chance of a good yield is a reasonable proposal. Warn the committee that the record
# is short, and that the limits of $S_\text{MSY}$ are far wider than the whole record gives. Ask for another
# review when more broods have returned. A wide range also lets escapement vary, which gives that review
# more to learn from.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown] tags=["fold"]
# ## Comparison with the published posterior
#
# ADF&G published its own posterior for the Situk with these data. Our
# estimates are for a median brood. ADF&G often gives them for the mean recruits instead, which are higher,
# since good broods are further above the curve than poor ones are below it (Table 16.7).

# %% tags=["hide-input"]
labels = {
    "ln_alpha": "ln α",
    "s_msy": "S_MSY",
    "s_msy_mean": "S_MSY, mean recruits",
    "u_msy": "U_MSY",
}
compared = {}
for quantity, label in labels.items():
    spec = "{:,.0f}" if quantity.startswith("s_") else "{:.3f}"
    for source, values in {
        "ADF&G": study.ADFG_SITUK[quantity],
        "ours": points.loc[quantity],
    }.items():
        rounded = np.round(values, -2) if quantity.startswith("s_") else values
        compared[label, source] = [spec.format(value) for value in rounded]
profile = {fish: chance_of_good_yield(fish) for fish in study.ADFG_PROFILE}
if practice_mode():
    say("The comparison is left out: simulated data cannot reproduce it.")
else:
    table(
        pd.DataFrame(compared, ["5%", "median", "95%"]).T.rename_axis(["Quantity", "From"]),
        "ADF&G's posterior and ours. The medians agree closely, and our limits are a little wider. "
        "We have not traced that to a cause; the priors may differ.",
        number="16.7",
    )
    table(
        pd.DataFrame({"ADF&G": study.ADFG_PROFILE, "ours": profile}).rename_axis("Escapement"),
        "The chance of 90% of the maximum yield. ADF&G's figures rest on only 150 draws.",
        number="16.8",
    )

# %% [markdown]
# ## Key points
#
# - A Ricker curve gives the escapement of maximum sustained yield, but usually with wide limits.
# - A yield profile turns that uncertainty into a range of escapements that are likely to be good.
# - A quota and a rate miss the goal equally often when met exactly, but the rate misses by less.
# - A rate keeps that advantage only if overshoot is allowed for, and at equal harvest it closes more often.
# - Where stocks are fished together, the weakest sets the rate, and a goal for their total hides it.

# %% [markdown]
# ## Further reading
#
# - {cite:t}`hilborn1992` is a textbook of stock assessment, for more on stock, recruitment and harvest.
# - {cite:t}`walters1981` examine what errors in the counts do to a stock–recruit curve.
# - {cite:t}`shertzer2008` set catch levels from a chosen probability, which is the idea behind $P^*$.
# - {cite:t}`holt2006` study how fisheries for Fraser sockeye miss their management targets.
