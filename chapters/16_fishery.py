# %% [markdown]
# # From forecast to fishery
#
# **How many fish should we leave to spawn, and how do we fish so that we do?** A stock's own broods
# show which escapements give the most yield, but as a wide range and not as one number. Given a goal,
# plan to take a share of the run, and not a number of fish. Both plans miss the goal in a poor year,
# but the share misses it by less, at the price of a less steady catch. Where stocks are fished together, the weakest one sets that share.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - fit a Ricker curve, and find the escapement that gives the maximum sustained yield;
# - read a goal range from a yield profile, and say how sure it is;
# - turn a forecast and a goal into a harvest rate, and say why a quota is riskier;
# - find the rate that the weakest stock allows.
#
# **Time:** about 60 minutes, and 25 more for the exercises.
# ```

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.ticker import PercentFormatter
from scipy.special import lambertw

import salmonfc
from salmonfc.datasets.examples import prize_returns
from salmonfc.datasets.practice import practice_mode
from salmonfc.datasets.sacramento import sacramento_dataset
from salmonfc.datasets.situk import situk_broods
from salmonfc.management.control_rule import SACRAMENTO_RULE
from salmonfc.notebook import agree, check, expect, say, setup, show, table
from salmonfc.plots import style
from salmonfc.plots.advice import plot_rate_risks, plot_replayed_escapement
from salmonfc.plots.goals import plot_ricker_curve, plot_yield_profile
from salmonfc.studies import fishery as study
from salmonfc.studies.strategy import past_seasons
from salmonfc.wording import chance, listed, rounded_count

setup()

# %% [markdown]
# ## Where a goal comes from
#
# The Situk is a small river near Yakutat, in Alaska. The Alaska Department of Fish and Game (ADF&G)
# has estimated its sockeye **spawners** in each year from 1976 to 2018. It has also added up each
# year's **recruits**: all the adult offspring of those spawners, whether they were caught or not. The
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
# cuts that. The error $\varepsilon$ is a brood's luck. This is a plain regression.

# %%
broods = situk_broods()
spawners = broods["spawners"].to_numpy()
log_ratio = np.log(broods["recruits"] / broods["spawners"]).to_numpy()

slope, intercept = np.polyfit(spawners, log_ratio, 1)

# %% [markdown]
# ### The yield curve
#
# Suppose that we leave $S$ spawners every year. Of their recruits, $S$ must be left to spawn in their
# turn, and the rest can be caught. That surplus is the **sustained yield**. It is small with few
# spawners, and small again with a crowd. The escapement at its peak is $S_\text{MSY}$, where MSY stands
# for *maximum sustained yield*. We can find the peak by trying every escapement.


# %%
def sustained_yield(escapement, ln_alpha, beta):
    recruits = escapement * np.exp(ln_alpha - beta * escapement)
    return recruits - escapement


escapements = np.arange(0, 150_000, 10)
yields = sustained_yield(escapements, intercept, -slope)
best_escapement = escapements[yields.argmax()]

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
    u_msy = 1 - np.real(lambertw(np.exp(1 - ln_alpha)))
    return u_msy / beta


# %% tags=["hide-input"]
situk = salmonfc.goal(broods)
posterior = situk.posteriors["Situk"]
points = situk.estimates.set_index("quantity")[["q05", "median", "q95"]]
say(f"""
    The search gives {best_escapement:,} spawners, and the formula gives
    {round(s_msy(intercept, -slope), -1):,.0f}. The yield there is {rounded_count(yields.max())} fish a year
    (Figure 16.1).
""")
show(
    plot_ricker_curve(posterior),
    "The Situk's broods and their curve. Yield is the height of the curve above the dashed line, on "
    "which recruits only replace their spawners. It is greatest to the left of the curve's own peak.",
    alt="Scattered broods around a humped curve, with a bar where it is furthest above a diagonal.",
    number="16.1",
)

# %% [markdown]
# ### How sure is it?
#
# The broods scatter widely, so many curves fit them almost as well. We want a few thousand such curves,
# each drawn in proportion to how well it fits. They are the **posterior**, and each has its own
# $S_\text{MSY}$. We start with all values of $\ln\alpha$ and $\beta$ equally plausible, which is called a
# *flat prior*.
#
# There is one complication. Good broods may follow good ones, and then the errors are not independent.
# We let each error keep a share $\phi$ of the one before, which makes them **AR(1)**. If we knew $\phi$,
# we could subtract $\phi$ times each row from the next row. That leaves independent errors, and a plain
# regression again. The first row has none before it, so it is shrunk to have the same variance.
#
# The function below does this for one $\phi$. It also gives the *evidence* for that $\phi$, which is its
# likelihood averaged over all values of the other parameters. The evidence is high when the residuals
# are small. Its other two terms allow for the shrunken row, and for how tightly the line is pinned.


# %%
def fit_given(phi):
    rows = np.column_stack([np.ones(len(spawners)), -spawners, log_ratio])
    first = rows[0] * np.sqrt(1 - phi**2)
    rest = rows[1:] - phi * rows[:-1]
    rows = np.vstack([first, rest])
    x, y = rows[:, :2], rows[:, 2]

    unscaled = np.linalg.inv(x.T @ x)  # the estimates' covariance, divided by the errors' variance
    estimates = unscaled @ x.T @ y  # of ln(alpha) and beta
    squares = np.sum((y - x @ estimates) ** 2)
    evidence = squares ** (-(len(y) - 2) / 2) * np.sqrt((1 - phi**2) * np.linalg.det(unscaled))
    return {"estimates": estimates, "unscaled": unscaled, "squares": squares, "evidence": evidence}


# %% [markdown]
# Now a curve is drawn in three steps. Pick a $\phi$, in proportion to its evidence. Draw the errors'
# variance, which has a scaled inverse chi-squared distribution. Then draw $\ln\alpha$ and $\beta$ from a
# normal distribution about their estimates. Every draw is exact, so there is no sampler to check.


# %%
def draw_curves(count):
    rng = np.random.default_rng(1)
    fits = [fit_given(phi) for phi in np.linspace(-0.99, 0.99, 199)]
    evidence = np.array([fit["evidence"] for fit in fits])
    curves = []
    for fit in rng.choice(fits, count, p=evidence / evidence.sum()):
        variance = fit["squares"] / rng.chisquare(len(spawners) - 2)
        noise = np.linalg.cholesky(variance * fit["unscaled"]) @ rng.standard_normal(2)
        ln_alpha, beta = fit["estimates"] + noise
        if ln_alpha > 0 and beta > 0:  # otherwise the yield has no peak
            curves.append({"ln_alpha": ln_alpha, "beta": beta})
    return pd.DataFrame(curves)


curves = draw_curves(10_000)
curves["s_msy"] = s_msy(curves["ln_alpha"], curves["beta"])
agree(curves["s_msy"].quantile([0.05, 0.5, 0.95]), points.loc["s_msy"], "goal", tolerance=0.02)

# %% [markdown]
# ### From a point to a range
#
# The top of the yield curve is flat, so an escapement need not be exact to be good. Call it good if it
# gives at least 90% of the maximum yield. For any escapement, we can count the curves on which it is
# good. That share, plotted against the escapement, is the **yield profile** (Figure 16.2).


# %%
def chance_of_good_yield(escapement):
    ours = sustained_yield(escapement, curves["ln_alpha"], curves["beta"])
    most = sustained_yield(curves["s_msy"], curves["ln_alpha"], curves["beta"])
    return (ours >= 0.9 * most).mean()


agree(chance_of_good_yield(60_000), posterior.chance_of_good_yield(60_000), "goal", tolerance=0.03)


# %% tags=["hide-input"]
low, middle, high = map(rounded_count, points.loc["s_msy"])
likely = situk.ranges.set_index("chance").loc[0.5]
halves = situk.halves.query("quantity == 's_msy'")["median"].map(rounded_count).tolist()
show(
    plot_yield_profile(posterior),
    "The Situk's yield profile. The shaded escapements are more likely than not to give 90% of the "
    "maximum. The two halves of the record would have led to different goals.",
    alt="A broad hump, with one to its left for the later broods and one to its right for the earlier.",
    number="16.2",
)
say(f"""
    $S_\\text{{MSY}}$ is {middle}, with a 90% interval of {low} to {high}. Little luck carries over between
    the Situk's broods: $\\phi$ is about {points.at["phi", "median"]:.1f}.

    Escapements from {rounded_count(likely["low"])} to {rounded_count(likely["high"])} are likely to be
    good. Goal ranges can be read from profiles like this one. For comparison, the goal that was adopted
    in 1995 was 30,000 to 70,000.

    The earlier half of the record puts $S_\\text{{MSY}}$ at {halves[0]}, and the later half at
    {halves[1]}. The interval supposes that one curve held throughout, so always look at the halves.
""")

# %% [markdown]
# ## Goals across the coast
#
# The Situk's interval is unusually narrow. We fit the same model to every stock of the
# [coastwide benchmark](13_coastwide.ipynb) that has 30 complete broods or more (Figure 16.3).

# %% tags=["hide-input"]
coast = study.coast_goals()
found = coast.dropna(subset="median")
width = found["q95"] / found["q05"]
moved = (coast["later"] / coast["earlier"]).dropna()
apart = np.maximum(moved, 1 / moved)

figure, (left, right) = plt.subplots(1, 2, figsize=(style.WIDTH, 3))
left.hist(width.clip(upper=16), 2 ** np.linspace(0, 4, 21), color=style.BLUE, ec="white")
left.axvline(points.at["s_msy", "q95"] / points.at["s_msy", "q05"], color=style.INK, label="Situk")
left.set(xscale="log", xlabel="Top of the 90% interval ÷ its bottom", ylabel="Stocks")
left.legend()
right.hist(moved.clip(1 / 8, 8), 2 ** np.linspace(-3, 3, 19), color=style.BLUE, ec="white")
right.set(xscale="log", xlabel="Later half's estimate ÷ earlier half's", ylabel="Stocks")
for ax in (left, right):
    style.ratio_axis(ax.xaxis)
show(
    figure,
    "$S_\\text{MSY}$ is seldom pinned down (left), and it changes with the years that are used "
    "(right). The end bars hold any stocks beyond them.",
    alt="Two histograms of ratios. The first peaks near 2, and the second spreads on both sides of 1.",
    number="16.3",
)
say(f"""
    Of {len(coast)} stocks, {len(coast) - len(found)} show no clear peak in yield, and get no
    $S_\\text{{MSY}}$. For the rest, the top of its interval is typically {width.median():.1f} times the
    bottom.

    Both halves of the record give an estimate for only {len(moved)} stocks. The two typically differ by a
    factor of {apart.median():.1f}, and for one stock in five by over {apart.quantile(0.8):.1f}. Half a record is short, so
    chance may explain much of that. Either way, a goal depends on when it was set.
""")

# %% [markdown]
# Even those intervals take the counts as exact. Errors in counting spawners do two things. A count that
# is too high shows many spawners and few recruits for each, which looks like density dependence. But
# errors also spread the broods sideways, which flattens any line. To see which wins, we **simulate** a
# stock whose curve we know, and count its spawners with more and more error (Table 16.1).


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
# So these are reference points for a review. The goal itself is a decision, which also weighs other
# stocks, other uses of the fish, and risk. From here on we take it as given.
#
# ## From a goal to a plan
#
# Sacramento fall Chinook are caught mostly at sea, so their season is fixed before any can be counted.
# The Council's goal for them is 122,000 spawners {cite:p}`pfmc2022`. We forecast their run as in
# [chapter 10](10_own_stock.ipynb).
#
# The manager chooses $P^*$, the chance of missing the goal that can be accepted
# {cite:p}`shertzer2008`. We then plan for a poor run: the forecast's $P^*$ quantile, $q$. The real run has
# that chance of being smaller. There are two ways to take what that run could spare above the goal $G$.
#
# - A **quota** takes $q - G$ fish, whatever the run turns out to be. The package calls it a *fixed catch*.
# - A **harvest rate** takes the share $1 - G/q$ of whatever comes.


# %%
def plans(run, goal, p_star):
    """`run` holds a forecast's quantiles, indexed by their levels."""
    poor_run = np.interp(p_star, run.index, run)
    quota = max(0, poor_run - goal)
    rate = quota / poor_run
    return quota, rate


goal, p_star = 122_000, 0.25
sacramento = salmonfc.forecast(sacramento_dataset())
quota, rate = plans(sacramento.quantiles.loc["SRFC", sacramento.year], goal, p_star)

advised = sacramento.advised(goal, p_star)
agree([quota, rate], advised.ensemble[["catch", "rate"]], "ForecastResult.advised")

# %% tags=["hide-input"]
poor_run = quota + goal
runs = pd.Series([poor_run / 4, poor_run / 2, poor_run, 2 * poor_run], name="If the run is")
left_by = {"the quota leaves": (runs - quota).clip(lower=0), "the rate leaves": runs * (1 - rate)}
say(f"""
    For {sacramento.year}, at $P^* = {p_star}$, we plan for a run of {rounded_count(poor_run)}. The quota is
    {rounded_count(quota)}, and the rate is {rate:.0%}.

    If exactly that run comes, both plans leave the goal. If a smaller one comes, both miss it, so they
    have the same chance of a miss. They differ in how far they miss (Table 16.2).
""")
table(
    pd.DataFrame({runs.name: runs} | left_by).round(-3),
    "The rate eases off as the run shrinks, and the quota does not. From a large run, the rate takes more.",
    number="16.2",
)

# %% [markdown]
# A **control rule** sets the rate from the forecast by an agreed formula. The Council's, from
# [chapter 3](03_retrospective.ipynb), aims at the goal itself and allows a little fishing even on a small
# run. We hand it to the package as a table, and replay all the plans on earlier years
# (Figure 16.4).

# %%
forecasts = np.arange(0, 500_001, 5000)
rule = pd.DataFrame({"run": forecasts, "rate": SACRAMENTO_RULE.allowed_rate(forecasts)})
replayed = sacramento.advised(goal, p_star, rule=rule).advice.replay_plans("SRFC")

# %% tags=["hide-input"]
by_plan = replayed.query("rule != 'Fishing to the median'").groupby("rule", sort=False)
missed, deep, lowest = by_plan["missed"].sum(), by_plan["deep"].sum(), by_plan["escapement"].min()
opened = replayed.query("rule == 'Harvest rate' and plan > 0")
shown = replayed.query("rule in ('Harvest rate', 'Fixed catch', 'No fishing')")
ax = plot_replayed_escapement(shown, goal)
for line in ax.lines:
    line.set_clip_on(True)
ax.set_ylim(-0.1 * goal, 5 * goal)
show(
    ax,
    "What a rate and a fixed catch would have left on the Sacramento. They miss the goal in the same "
    "years, but the fixed catch falls further. The largest escapements are off the top.",
    alt="Escapement by year. Where the dots are below the goal, the crosses are lower still.",
    number="16.4",
)
summary = {"mean catch": by_plan["catch"].mean().round(-3), "goal missed": missed}
summary |= {"under half of it": deep, "lowest escapement": lowest.round(-3)}
table(
    pd.DataFrame(summary).rename_axis("Plan"),
    f"The plans in {replayed['year'].nunique()} years, each from our forecast as it could have been "
    "made then, and each met exactly.",
    number="16.3",
)
say(f"""
    The rate opened a fishery in {len(opened)} of those years, and missed the goal in {opened["missed"].sum()} of them,
    where $P^*$ would lead us to expect {p_star * len(opened):.1f}. A plan can be no better than its forecast's
    interval. But one stock is too little to judge plans by, so we turn to the coast.
""")

# %% [markdown]
# ## A quota against a rate
#
# We replay both plans on the benchmark's forecasts from 2005. Its tables hold no goals, so each
# stock gets a trial goal: the median of its earlier spawners. Each forecast is taken to be
# lognormal, with its own median and the width of its 80% interval. Call it a **deep miss** when under
# half the goal is left.

# %%
seasons = study.coast_seasons()
as_quota = study.replay(seasons, "quota", p_star=0.25)
as_rate = study.replay(seasons, "rate", p_star=0.25)

# %% tags=["hide-input"]
quotas, rates = (rows[rows["opened"]] for rows in (as_quota, as_rate))
say(f"""
    At $P^* = 0.25$, the fishery opens in {len(quotas):,} of {len(seasons):,} seasons.

    Either plan misses the goal in {quotas["missed"].mean():.0%} of the open seasons. A quota leaves under
    half the goal in {quotas["deep"].mean():.0%} of them, and a rate in {rates["deep"].mean():.0%}.

    In {quotas["none"].mean():.0%}, the quota is larger than the whole run.
""")

# %% [markdown]
# That contest is not yet fair, for three reasons.
#
# 1. **The plans catch different amounts.** At the same $P^*$ the rate catches more, since it gains from
#    large runs. So we change each plan's $P^*$ until both take the same share of each stock's fish, on
#    average.
# 2. **Fleets overshoot.** On the Sacramento they did so in every year of
#    [chapter 12](12_strategy.ipynb). As there, we measure it on the scale of fishing mortality,
#    $-\ln(1 - \text{rate})$, so that no rate can pass 100%. We give both plans that overshoot, and its scatter.
# 3. **A rate is harder to meet than a quota.** Landings can be counted as they come, but a rate is set
#    through days and areas. Nor would a real fleet find the last fish of a collapsed run. So our last
#    case favours the quota: it is met exactly, and stops at the highest rate in those Sacramento years,
#    while the rate still overshoots.
#
# The plans will no longer open in the same seasons, so from here we count the closed ones too.

# %%
past = past_seasons()
overshoots = np.log(1 - past["realised_rate"]) / np.log(1 - past["planned_rate"])

exact = study.Fleet()
eager = study.Fleet(overshoot=np.exp(np.log(overshoots).mean()), spread=np.log(overshoots).std())
careful = study.Fleet(reach=past["realised_rate"].max())
cases = {
    "Both met exactly": {"quota": exact, "rate": exact},
    "Both overshoot": {"quota": eager, "rate": eager},
    "Only the rate overshoots": {"quota": careful, "rate": eager},
}
share = study.harvest(as_quota)
contests = {case: study.at_equal_harvest(seasons, share, cases[case]) for case in cases}

# %% tags=["hide-input"]
say(f"""
    The eager fleet typically takes {1 - 0.5**eager.overshoot:.0%} when the plan is half. The careful one never
    takes over {careful.reach:.0%} of a run.
""")
figure, axes = plt.subplots(1, 3, sharex=True, sharey=True, figsize=(style.WIDTH, 3.2))
looks = {"quota": {"color": style.VERMILION, "ls": "--"}, "rate": {"color": style.BLUE}}
for ax, (case, fleets) in zip(axes, cases.items(), strict=True):
    for plan, fleet in fleets.items():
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
    "Each curve traces a plan from a very small $P^*$ to a large one. For the same catch, the rate has "
    f"fewer deep misses. With no fishing at all, {unfished:.0%} of these runs are under half their goal.",
    alt="Three panels, in each of which the quota's curve is above the rate's. The last gap is the least.",
    number="16.5",
)


def in_points(contest):
    low, middle, high = -100 * contest[["high", "difference", "low"]]
    return f"{middle:.1f} ({low:.1f} to {high:.1f})".replace("-", "−")


rows = pd.DataFrame(contests).T.rename_axis("Case")
names = {"quota deep": "deep, quota", "rate deep": "deep, rate"}
closed = {"quota closed": "closed, quota", "rate closed": "closed, rate"}
lead = "rate's lead (points)"
rows[lead] = rows.apply(in_points, axis=1)
table(
    rows[[*names, lead, *closed]].rename(columns=names | closed),
    f"Shares of all seasons, when each plan takes {share:.0%} of the fish (the dotted line). The lead "
    "in deep misses is in percentage points, with 90% limits from resampling whole years.",
    ".0%",
    number="16.4",
)
hardest = contests["Only the rate overshoots"]
evenly = study.at_equal_harvest(
    seasons, study.harvest(as_quota, True), cases["Only the rate overshoots"], by_season=True
)
say(f"""
    In the case that favours the quota, it has a deep miss in {hardest["quota deep"]:.0%} of all seasons,
    and the rate in {hardest["rate deep"]:.0%} (Figure 16.5 and Table 16.4). Under heavy fishing, that gap
    nearly closes.

    The rate has a price. It takes so much from large runs that, to catch no more than the quota, it must
    use a $P^*$ of {hardest["rate p_star"]:.2f} against the quota's {hardest["quota p_star"]:.2f}.

    So it opens less often. It is closed in {hardest["rate closed"]:.0%} of the seasons, and the quota in
    {hardest["quota closed"]:.0%}. A fleet that needs a steady catch, or that cannot handle a glut, will value
    the rate's fish less.

    We therefore held that contest again, with a large run counting no more than a small one. The rate's
    lead in deep misses is then {in_points(evenly)} points.

    It is still closed more often, in {evenly["rate closed"]:.0%} of the seasons against {evenly["quota closed"]:.0%}.
""")

# %% [markdown]
# ## The weak stock
#
# A net in the ocean cannot tell one river's fish from another's. Stocks that are fished together
# therefore share one rate, and each of their goals puts a limit on it. The lowest limit is the one that
# counts.
#
# Here are Fraser sockeye from the table of chapter 10. **Their goals are made up for this lesson**, and
# are no agency's. We give the total a goal too, which is the sum of theirs.

# %%
fraser = prize_returns().query("System == 'Fraser River'")
trial_goals = {"Raft": 10_000, "Late Stuart": 90_000}
goals = {river: trial_goals.get(river, 100_000) for river in fraser["River"].unique()}
together = salmonfc.forecast(fraser, total="Fraser")

own_rates = {}
for river in goals:
    run = together.quantiles.loc[river, together.year]
    own_rates[river] = plans(run, goals[river], p_star=0.25)[1]
shared_rate = min(own_rates.values())

advice = together.advised(goals | {"Fraser": sum(goals.values())}, p_star=0.25).advice
agree([*own_rates.values(), shared_rate], advice.table["rate"], "Advice.table")

# %% tags=["hide-input"]
weakest, total_run = advice.weakest, together.quantiles.loc["Fraser", together.year]
total_quota, total_rate = plans(total_run, sum(goals.values()), 0.25)
at_total_rate = advice.risks_by_rate("Fraser", [total_rate]).set_index("stock")["p_miss"]
show(
    plot_rate_risks(advice.risks_by_rate("Fraser", np.arange(0, 0.91, 0.02)), 0.25, shared_rate),
    f"Each stock's chance of missing its made-up goal in {together.year}, as the shared rate rises. "
    f"A stock's own limit is where it crosses the dotted line. {weakest} is the weakest.",
    alt="A rising curve for each stock. The highest is far above the lowest at every rate.",
    number="16.6",
)
say(f"""
    Taken as one stock, the total could bear a rate of {total_rate:.0%}, or a quota of
    {rounded_count(total_quota)}. But that protects only the sum. At that rate,
    {listed(at_total_rate.index[at_total_rate > 0.5].tolist()) or "no stock"} would more likely than not miss
    their goals.

    {weakest}'s chance of missing its goal is {chance(advice.table.at[weakest, "p_short"])} with no fishing at
    all. The rate that every stock allows is **{shared_rate:.0%}** (Figure 16.6).
""")
closing = [river for river in own_rates if own_rates[river] == 0]
others = {river: limit for river, limit in own_rates.items() if limit > 0}
if closing and others:
    say(f"""
        Any of these would close the fishery alone: {listed(closing)}. Without them, the limit would be
        {min(others, key=others.get)}'s, at {min(others.values()):.0%}.
    """)

# %% [markdown]
# Even a small stock can thus close a large fishery. Managers then have three choices. They can accept more
# risk for the weak stocks, and the figure says how much. They can move the fishery to places and weeks in
# which those are absent. Or they can give up the catch. The sum of the stocks hides that choice.
#
# ## On your own stock
#
# ```text
# salmonfc goal my_broods.xlsx --report goal.html
# salmonfc forecast my_river.xlsx --goal 30000-60000 --p-star 0.25 --max-rate 0.6 --report advice.html
# ```
#
# The manual covers [reference points](../docs/goal.md) and [advice](../docs/advice.md), with your own
# control rule, and what is left to catch in season.
#
# ## Limits
#
# - The advice limits how often the goal is missed, and not by how much. Do not set a quota
#   unless the fishery can close in season.
# - We assumed that every uncaught fish spawns. In a warm summer many Fraser sockeye die on
#   the way upriver. The first exercise allows for that.
# - The replays fix each plan before the season. A fishery that is run day by day to a goal range, as
#   Bristol Bay's is, should do better than either plan. We have not tested that.
# - The replays keep the runs that really came, so lost spawners cost nothing later.
#   [Chapter 12](12_strategy.ipynb) follows plans over generations.
# - The overshoot comes from eight seasons of one fishery, and the trial goals are no agency's.
# - A narrow range of spawners, hatchery strays, or a change in the river or the ocean would each bias a
#   Ricker curve. Another shape of curve would give another goal.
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


def chilko_rate(**allowing):
    return chilko.advised(chilko_goal, 0.25, **allowing).ensemble["rate"].item()


expect(
    "fishery-allow",
    chilko_rate(loss=0.3, catch_bias=0.2),
    hint="Both are fractions: 5% would be 0.05.",
    mistakes={
        "That allows for the loss, but not for the overshoot.": chilko_rate(loss=0.3),
        "That allows for the overshoot, but not for the loss.": chilko_rate(catch_bias=0.2),
        "The two numbers are the wrong way round.": chilko_rate(loss=0.2, catch_bias=0.3),
    },
)
expect(
    "fishery-deep",
    (chilko_runs - chilko_quota < chilko_goal / 2).mean(),
    hint="Take the quota from each run, and compare what is left with half of the goal.",
    mistakes={
        "That is the chance of any miss.": (chilko_runs - chilko_quota < chilko_goal).mean(),
    },
)

# %% [markdown]
# The first two use the Chilko sockeye of the Fraser River. Their forecast is in `chilko`, and
# `chilko_goal` is a made-up goal of 100,000.

# %% [markdown]
# ```{exercise} A warm river and an eager fleet
# :label: fishery-allow
# :class: change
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
say(f"""
    Plan on {mine["rate"]:.0%}, where the plain answer was {chilko_rate():.0%}. The fleet will then take about
    {1.2 * mine["rate"]:.0%}.

    That is still a high rate, because the made-up goal is small beside this run. Weaker stocks swim with
    Chilko's, so a real plan would cap it, with `max_rate`.
""")
check("fishery-allow", mine["rate"])

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Would you sign this quota?
# :label: fishery-deep
# :class: fill
# A manager accepts a 40% risk, and asks for the fixed catch, `chilko_quota`. `chilko_runs` holds 1,000
# equally likely runs. Finish the function, to give the chance that under half the goal is left.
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


risks = chilko.advised(chilko_goal, 0.4).advice.plans("Chilko")
say(f"""
    The chance is {chance_of_deep_miss(chilko_runs, chilko_quota, chilko_goal):.0%}, so nearly every miss is a
    deep one. There is a chance of {chance(risks.at["Fixed catch", "p_none"])} that the whole run is smaller than
    the quota. Do not sign it.

    A rate with the same chance of a miss has a chance of {chance(risks.at["Harvest rate", "p_half"])} of a deep one.
""")
check("fishery-deep", chance_of_deep_miss, chilko_runs, chilko_quota, chilko_goal)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} The review of 1995
# :label: fishery-review
# :class: open
# In 1995, only the Situk's broods up to 1989 had returned. Run `salmonfc.goal` on those rows of
# `broods`. What goal would you have proposed, and what would you have warned the committee of?
# ```

# %% [markdown]
# ```{solution-start} fishery-review
# :class: dropdown
# ```

# %%
then = salmonfc.goal(broods.query("brood_year <= 1989"))
estimate = then.estimates.set_index("quantity").loc["s_msy", ["median", "q05", "q95"]]
found_then = "Those broods show no clear peak in yield."
if estimate.notna().all():
    found_then = "They give {} spawners, with a 90% interval of {} to {}.".format(
        *map(rounded_count, estimate)
    )
warnings = [f"- {doubt.message}" for doubt in then.checks if doubt.is_warning]
say("\n".join([f"{found_then} The package warns:", "", *warnings]))
say(f"""
    The whole record gives {rounded_count(points.at["s_msy", "median"])}. A wide goal range is honest about such
    doubt. It also lets escapement vary, which gives the next review more to learn from.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown] tags=["fold"]
# ## Comparison with the published posterior
#
# ADF&G published its own posterior for the Situk with these data. Our
# points are for a median brood. ADF&G often gives them for the mean recruits instead, which are higher,
# since good broods are further above the curve than poor ones are below it (Table 16.5).

# %%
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
        "ADF&G's posterior and ours. The medians agree closely, and our intervals are a little wider. "
        "We have not traced that to a cause; the priors may differ.",
        number="16.5",
    )
    table(
        pd.DataFrame({"ADF&G": study.ADFG_PROFILE, "ours": profile}).rename_axis("Escapement"),
        "The chance of 90% of the maximum yield. ADF&G's figures rest on only 150 draws.",
        number="16.6",
    )
