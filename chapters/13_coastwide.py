# %% [markdown]
# # How well can salmon be forecast?
#
# **Would more data, or a cleverer model, give us a much better forecast?** Ages help for sockeye and
# Chinook, but more models of the same returns add little; we did not test juvenile counts, coho
# jacks or local ocean data. From totals alone we do worse than the agencies for the Chinook of the
# Sacramento, Klamath and Columbia, and better for those of Puget Sound, though we made that split
# after seeing the results. Learning from the whole coast's errors improves the forecast a little,
# but runs in British Columbia (BC) and Washington have still fallen short more often than in Alaska.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - say which data improved forecasts across the coast, and what error to expect;
# - calibrate one stock's forecast with other stocks' earlier errors;
# - explain why two hundred stocks are far fewer than two hundred tests;
# - score a model of your own on the whole coast.
#
# **Read first:** [chapter 10](10_own_stock.ipynb).
#
# **Time:** about 55 minutes to read, or 25 in class, and 25 more for the exercises.
# ```

# %%
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats
from scipy.optimize import minimize

import salmonfc
from salmonfc.datasets.coastwide import coastwide_dataset
from salmonfc.estimation.distributions import Point
from salmonfc.evaluation.probabilistic import PERCENTILES, pinball
from salmonfc.evaluation.reliability import difference_over_years, mean_over_years, ratio_over_years
from salmonfc.forecasting.calibration import shipped_calibration
from salmonfc.forecasting.candidates import candidate_models
from salmonfc.forecasting.intervals import Spread
from salmonfc.forecasting.panel import Panel
from salmonfc.models.base import Forecast, StockForecaster
from salmonfc.notebook import agree, check, expect, say, setup, show, table
from salmonfc.plots import coastwide as plots
from salmonfc.plots.calibration import plot_yearly_rates
from salmonfc.plots.forecasts import plot_stock_gains
from salmonfc.studies import coastwide as study
from salmonfc.studies import ensemble_evidence

setup()

# %% [markdown]
# ## The data
#
# One river gives one test of a forecast each year, which is too few to tell good methods from lucky
# ones. So this chapter tests on the whole coast. If you only want to know what to use on your own
# stock, go to [the guide](../docs/guide.ipynb).
#
# Fisheries and Oceans Canada (DFO) has compiled brood tables from Washington to Arctic Alaska. The
# counts are those of DFO, the Pacific Salmon Commission, and the fish and game agencies of Alaska
# and Washington ([sources](../docs/data.md)). We use each stock whose runs can be rebuilt from its
# ages. Odd-year and even-year pinks never meet, so they count as separate stocks.
#
# We backtest the **default forecast**, the one that [`salmonfc forecast`](10_own_stock.ipynb) gives.
# It is an ensemble of up to two dozen models, followed by the coastwide calibration that we build
# below. Every run from 2005 on that has ten totals before it is forecast from earlier years only.

# %% tags=["hide-input"]
coast = coastwide_dataset()  # the counts
scores = study.scores()  # the stored backtest: a row for each forecast


def with_limits(row, value, form=".2f", scale=1, between="–"):
    """A number and its limits, as in "0.96 (0.94–0.97)"."""
    middle, low, high = (format(scale * row[name], form) for name in (value, "low", "high"))
    text = middle if pd.isna(row["low"]) else f"{middle} ({low}{between}{high})"
    return text.replace("-", "−")


def typical_miss(rows):
    return np.exp(rows["miss"].median())


in_alaska = scores["region"].isin(study.ALASKA)
say(f"""
    That makes {len(scores):,} forecasts of {scores["stock"].nunique()} stocks. A forecast's **error**
    is log(forecast ÷ run). To score a method we take the mean size of its errors, ignoring their
    signs, and call that the method's error. The default's is {scores["miss"].mean():.2f}.

    The median miss is a factor of {typical_miss(scores):.2f}. That is, half of the runs lay between
    the forecast divided by this factor and the forecast multiplied by it. [Chapter 1](01_bias.ipynb)
    gives the agencies' median miss, but for different stocks, so the two cannot be ranked. Place
    matters: our factor is {typical_miss(scores[in_alaska]):.2f} in Alaska, and
    {typical_miss(scores[~in_alaska]):.2f} in BC and Washington.

    Bars and brackets in this chapter are 90% confidence limits. Stocks share good and bad years, so
    the limits come from [resampling whole years](11_calibration.ipynb#resampling-whole-years), and not single forecasts.
""")

# %% [markdown]
# ## Which data buy skill?
#
# We forecast each stock four times: from its totals alone, then with ages, then with spawners as
# well, and last with two indices of the North Pacific's climate in the summer when the fish went to
# sea. These are the Pacific Decadal Oscillation {cite:p}`mantua1997` and the North Pacific Gyre
# Oscillation, which we have for 1981–2020. Figure 13.1 divides each error by the error from totals
# alone, so 0.9 means an error that is a tenth smaller.

# %% tags=["hide-input"]
ladder = study.value_of_data()
coho = scores.query("species == 'coho' and not assumed_ages")["stock"].unique()
jacks = coast.tables["returns"].query("stock in @coho and age == 2 and fish > 0")
show(
    plots.plot_value_of_data(ladder),
    "Ages help sockeye and Chinook, and spawners and ocean indices add little more. Each point also "
    "has the data of those above it. Pinks all return at two, so their ages say nothing. The coho "
    f"are no test of jacks: of {len(coho)} stocks, none from Washington or Oregon, only "
    f"{jacks['stock'].nunique()} records any.",
    alt="Three points with limits for each of five species. Sockeye and Chinook lie well left of 1, "
    "and no species moves much from its first point to its third.",
    number="13.1",
)

gain = 1 - ladder.query("data == 'ages'").set_index("species")["ratio"]
assumed = scores.loc[scores["assumed_ages"], "stock"].nunique()
say(f"""
    Ages cut the error by {gain["sockeye"]:.0%} for sockeye and {gain["Chinook"]:.0%} for Chinook.
    A brood's young fish have already lived through the months at sea that largely decide its size.
    Once we have counted them, its parents and the climate have little to add.
    [Local surveys](15_knowledge.ipynb) are another matter, and are not tested here.

    The figure leaves out {assumed} stocks whose ages were assumed, and not read from scales each
    year. If the same share of every run is called age 4, the count at age 4 is just the total times
    a constant. Such ages hold no new information, so they cannot show what real ages are worth.
""")

# %% [markdown] tags=["slide"]
# - Slide: Ages improve the forecast; spawners and ocean indices add little
# - Show: Figure 13.1
# - Say: We forecast about two hundred stocks, each year from earlier years only. The dotted line is
#   the error when we know only each year's total, and further left is better. Within a species, read
#   downwards as we add ages, then spawners, then two ocean indices. For sockeye and Chinook nearly
#   all of the gain comes with the ages. Ask the room why a count of younger siblings leaves the ocean
#   so little to explain.
# - Mistake: Concluding that no other data can help. Juvenile counts, coho jacks and local ocean
#   data were not tested.

# %% [markdown]
# ## Do more models help?
#
# Figure 13.2 sets single models beside the default forecast. The closest is the *dynamic sibling +
# parents* model of [chapter 10](10_own_stock.ipynb). It forecasts each age with one regression, and
# adds the ages up:
#
# $$
# \log N_y = \alpha_y + b_1 \log(\text{siblings}) + b_2 \log(\text{parents}) + \varepsilon_y .
# $$
#
# Here $N_y$ is the return at that age in year $y$, and the siblings are the fish of the same brood
# that came back a year earlier. The intercept $\alpha_y$ [drifts](primer_c_drift.ipynb) as a random
# walk, $b_1$ and $b_2$ are slopes, and $\varepsilon_y$ is normal noise. *Dynamic parents* omits the
# siblings. Chapters [6](06_sibling_ricker.ipynb) and [10](10_own_stock.ipynb) describe our other
# models. Three more come from statsforecast, a general forecasting library.

# %% tags=["hide-input"]
rivals = study.rivals()
labels = {"Uncalibrated": "Ensemble, uncalibrated", "Equal weights": "Ensemble, equal weights"}
rivals["label"] = rivals["method"].replace(labels).str.replace(" (statsforecast)", "*")
show(
    plots.plot_ratios(rivals, "label", "Error ÷ error of the default"),
    "One dynamic sibling regression comes close to the default forecast. Each method is compared on "
    "the forecasts that it could make, so the sibling models leave out pinks. A star marks the "
    "models of statsforecast.",
    alt="Points with limits, from just above 1 for the dynamic sibling model to about 1.4 for "
    "last year's run and the Ricker curve.",
    number="13.2",
)


def larger_by(ratios, method):
    excess = ratios.set_index("method").loc[method, ["ratio", "low", "high"]] - 1
    return with_limits(excess, "ratio", ".0%", between=" to ")


say(f"""
    That one model's error is only {larger_by(rivals, "Dynamic sibling + parents")} larger than the
    default's. We picked it after seeing these scores, which flatters it. Even so, two dozen models
    add so little to it that past returns seem to have little more to tell.
""")
peers = rivals.loc[rivals["method"].str.contains("statsforecast"), "ratio"]
from_totals = study.scores(data="totals")["miss"].mean() / scores["miss"].mean()
if len(peers):
    say(f"""
        The models of statsforecast see only the totals, so the figure is unfair to them. Given only
        totals, our own error is {from_totals - 1:.0%} above the default's. That of their best model
        is {peers.min() - 1:.0%} above it.
    """)

# %% [markdown] tags=["slide"]
# - Slide: One good regression comes close to two dozen models combined
# - Show: Figure 13.2
# - Say: Each point is a method's error divided by that of the default forecast, which combines all
#   of our models. The top row regresses each age on its younger siblings and its parents, with an
#   intercept that drifts. It is only a few per cent behind. Last year's run and the Ricker curve
#   are far behind. So another model of the same returns is unlikely to gain much.
# - Mistake: Taking the top row's score at face value. It was picked after the scores were seen.
# - Mistake: Ranking the starred models against the rest. They saw no ages.

# %% [markdown]
# ### Does combining help?

# %% tags=["hide-input"]
combining = study.combining()
say(f"""
    The usual practice is to pick the model that has done best so far. That gives an error
    {larger_by(combining, "Best model so far")} larger than the ensemble's, with neither one calibrated.

    The ensemble gives more weight to the models with better records. With equal weights, its error
    would be {larger_by(combining, "Equal weights")} larger.
""")

# %% [markdown] tags=["fold"]
# ### The same question, on the Salmon Prize stocks
#
# The models and their weights were settled without any return after 2004 of the 14 sockeye stocks
# of the Salmon Prize, a forecasting contest. Figure 13.3 scores 2005–2024, before calibration. It
# uses the mean absolute percent error (MAPE), and the continuous ranked probability score
# ([CRPS](primer_b_how_sure.ipynb)), which judges the whole distribution. Lower is better for both.

# %% tags=["hide-input"]
prize = ensemble_evidence.evidence().query("data == 'Prize' and period == 'from 2005'")
by_stock = prize.query("kind == 'weighting'").pivot(index="stock", columns="method", values="crps")
show(
    plot_stock_gains(prize, {"blend": "Ensemble", "best": "Best model so far"}),
    "The gain from combining is small beside the differences between rivers.",
    alt="Pairs of points for each stock, with the ensemble usually a little to the left.",
    number="13.3",
    wide=True,
)


def crps_gain(method):
    gains = by_stock[method] - by_stock["blend"]
    low, high = stats.ttest_1samp(gains, 0).confidence_interval(0.9)
    return f"{gains.mean():.3f} ({low:.3f} to {high:.3f})".replace("-", "−")


single = ensemble_evidence.best_single_model(prize)
ensemble = ensemble_evidence.pooled(prize).loc["blend"]
say(f"""
    The ensemble has the lower CRPS in {(by_stock["blend"] < by_stock["best"]).sum()} of
    {len(by_stock)} stocks, by {crps_gain("best")} on average. These limits treat the stocks as
    independent, so they are on the narrow side.

    Over equal weights the gain is {crps_gain("equal")}. These stocks alone do not show that our
    weights are any better than equal ones.

    MAPE would have chosen badly. It ranks {single.name} above the ensemble, although that model was
    on average off by a factor of {np.exp(single["log_error"]):.1f}, against
    {np.exp(ensemble["log_error"]):.1f}. A forecast that is far too low can never score worse than
    100%, so MAPE rewards it.
""")

# %% [markdown]
# ### Try to beat it
#
# You can put a model of your own through the same test. Write it as a *class*, which is Python's way
# to bundle settings with functions. Copy this one and change the inside of `forecast`. Its `history`
# holds only what was known at the time, so look-ahead is impossible.


# %%
@dataclass(frozen=True)  # lets us write RecentMean(years=4)
class RecentMean(StockForecaster):
    years: int  # the setting, which the function reads as self.years
    name = "Recent mean"

    def forecast(self, history):
        runs = history["totals"].column()
        runs = runs[runs > 0]
        recent = runs[-self.years :]  # the last few; a minus counts from the end
        return Forecast(Point(stats.gmean(recent)))  # their geometric mean, with no interval


# `scores` has a row for each default forecast. Without a list of stocks, all are scored.
some_chum = scores.query("species == 'chum'")["stock"].unique()[:10]
score = study.score_model(RecentMean(years=1), some_chum)

# %% tags=["hide-input"]
say(f"""
    The mean of one year is just last year's run. On these chum its error is
    {with_limits(score.iloc[0], "ratio")} times the default's.
""")

# %% [markdown]
# ## Coastwide calibration, step by step
#
# A forecast is **calibrated** if its stated chances come true. A manager who plans on the 33%
# quantile, for example, expects the run to fall below it one year in three. The ensemble's intervals
# have not kept that promise lately, because the whole coast has tended to come in below its
# forecasts. One stock has too few errors to show such a tendency, but the coast has thousands.
#
# **Coastwide calibration** learns from them. Call the ensemble's median $f$ and the run $o$. The
# **correction** that the forecast needed is $c = \log(o/f)$, which is its error with the sign
# reversed. A run of 800 after a forecast of 1,000 gives $c = -0.22$. We predict the correction before
# the run, as a distribution with three parts:
#
# $$
# c = m + s\,z, \qquad q_p = f \exp(m + s\,z_p).
# $$
#
# The **centre** $m$ moves the forecast up or down. The **spread** $s$ is the expected size of the
# error that is left. The random number $z$ has a mean size of about 1, and its distribution gives the
# **shape**. If $z_p$ is its quantile at level $p$, then $q_p$ is the run's. So $q_{0.5}$ is the
# median, and the 80% prediction interval runs from $q_{0.1}$ to $q_{0.9}$.
#
# Before calibration, $m$ is zero, $s$ is the mean size of the stock's own past errors, and $z$ follows
# a Student-t distribution, [as in chapter 10](10_own_stock.ipynb#give-it-an-interval).
# We will replace the three in turn, in a small version that you can fit
# yourself. Then we will see what the package adds.

# %% [markdown] tags=["slide"]
# - Slide: Calibration learns a centre, a spread and a shape from the coast
# - Show: equation
# - Text: $c$ is log(run ÷ forecast), with centre $m$, spread $s$ and shape $z$.
# - Text: $f$ is the uncalibrated forecast, and $q_p$ the calibrated quantile.
# - Say: Here c is the correction that a forecast f turned out to need, the log of run over forecast.
#   We predict it from all stocks' earlier errors. One regression gives its centre m, and a second
#   gives its spread s. What is left over is z, whose distribution gives the shape. The second
#   equation turns a quantile of z back into fish. Everything is fitted to earlier years only, and
#   refitted each year.
# - Mistake: Thinking that this is another model of salmon. It is a model of our own forecasts' errors.

# %% tags=["hide-input"]
past = study.past_corrections()
name = scores.query("species == 'Chinook' and year == 2014")["stock"].iloc[0]
say(f"""
    The table `past` has a row for each uncalibrated forecast since 1985, with its `stock`, `year`,
    `forecast` and `correction`. Our example is the 2014 run of
    {name}. The variable `name` holds that stock's name. We may learn only from the years before that run.
""")

# %% [markdown]
# ### Step 1: shift by the coast's mean
#
# The simplest centre is the mean of all earlier corrections, $m = \bar c$. It is the same for every
# stock.

# %%
earlier = past[past["year"] < 2014]
target = past[(past["year"] == 2014) & (past["stock"] == name)].iloc[0]  # its one row

centre = earlier["correction"].mean()
median = target["forecast"] * np.exp(centre)

# %% tags=["hide-input"]
say(
    f"""
    The mean correction is {centre:.3f}. That takes our example's median from
    {target["forecast"]:,.0f} fish to {median:,.0f}, and moves both ends of its interval in the same
    proportion.
""".replace(" -0", " −0")
)

# %% [markdown]
# ### Step 2: add one signal
#
# A **signal** is anything known before the run that may foretell the correction. An obvious one is
# the stock's last correction, $x$, in the column `last`. If the last run fell short, will this one?
# We hold $x$ between −2 and 2, so that one wild year cannot dominate, and set it to zero if it is not
# yet known. Then we fit the straight line $m = b_0 + b_1 x$ to all stocks together (Figure 13.4).

# %%
line = stats.linregress(earlier["last"], earlier["correction"])  # R: lm(correction ~ last)
centre = line.intercept + line.slope * target["last"]
median = target["forecast"] * np.exp(centre)

# %% tags=["hide-input"]
show(
    plots.plot_signal(earlier["last"], earlier["correction"], "The stock's last correction"),
    "A stock's last correction says only a little about its next. Each dot is one forecast before "
    "2014, and each square is the mean of a tenth of them. Some dots lie above or below the frame.",
    alt="A wide cloud of points, with a line through it that rises very slightly.",
    number="13.4",
)
x, c = (earlier[column] - earlier[column].mean() for column in ("last", "correction"))
slope = ratio_over_years(earlier.assign(xc=x * c, xx=x * x), "xc", "xx").iloc[0]
say(
    f"""
    The slope is {with_limits(slope, "ratio", ".3f", between=" to ")}, so little of an error carries
    over to the next year. That is as it should be, since the models have already seen the last run.

    Our example's last correction was {target["last"]:.2f}, and its median becomes {median:,.0f}.
""".replace(" -", " −")
)

# %% [markdown] tags=["slide"]
# - Slide: One signal says only a little about the next error
# - Show: Figure 13.4
# - Say: Each dot is one past forecast, from anywhere on the coast. Across is the correction that the
#   stock needed last time, and up is the one that it needed next. The line sits a little below
#   zero, because runs have tended to fall short. It rises only slightly. No one stock could measure
#   so weak a slope, which is why we pool the coast, and why we go on to add more signals.
# - Mistake: Adding last year's whole miss to this year's forecast. That assumes a slope of one.

# %% [markdown]
# ### Step 3: more signals, a penalty and a discount
#
# Several weak signals may do more than one. We use four, each held between the same bounds.
#
# | Column | Signal |
# |---|---|
# | `last` | The stock's last correction |
# | `recent` | The mean of its earlier corrections, each year counting 0.9 times as much as the next |
# | `long_gap` | The mean of all its earlier log runs, minus $\log f$ |
# | `short_gap` | The same, with each year counting 0.9 times as much as the next |
#
# A gap is negative when the forecast is high for that stock. With signals $x_1$ to $x_4$, the centre
# is $m = b_0 + b_1 x_1 + \dots + b_4 x_4$. We choose the coefficients to minimise
#
# $$
# \sum_i w_i\,(c_i - m_i)^2 + \lambda \sum_{j=1}^{4} b_j^2, \qquad w_i = 0.95^{\,a_i},
# $$
#
# where $i$ runs over the earlier forecasts. This is least squares with two changes. The first is a
# **discount**: a forecast made $a_i$ years before the latest has the weight $w_i$, so the fit follows
# changes in the ocean.
#
# The second is a **ridge penalty** {cite:p}`hoerl1970`, with $\lambda = 100$. Our signals overlap, and
# plain regression could give two of them large slopes of opposite sign that fit only noise. The
# penalty charges for large slopes, and so shrinks them towards zero.

# %%
SIGNALS = ["last", "recent", "long_gap", "short_gap"]


def centre_from(signals, b):
    # b[0] is the intercept and b[1:] the slopes. The @ is R's %*%.
    return b[0] + signals @ b[1:]


def fit_centre(earlier, weights, penalty=100):
    signals = earlier[SIGNALS].to_numpy()
    corrections = earlier["correction"].to_numpy()

    def cost(b):
        residuals = corrections - centre_from(signals, b)
        return np.sum(weights * residuals**2) + penalty * np.sum(b[1:] ** 2)

    return minimize(cost, np.zeros(5)).x  # like R's optim, starting from five zeros


weights = 0.95 ** (2013 - earlier["year"].to_numpy())
b = fit_centre(earlier, weights)
centre = centre_from(target[SIGNALS], b)
median = target["forecast"] * np.exp(centre)

# %% tags=["hide-input"]
slopes = ", ".join(f"`{signal}` {value:.2f}" for signal, value in zip(SIGNALS, b[1:], strict=True))
say(
    f"""
    The slopes are: {slopes}. All are small, and since the signals overlap, no one
    slope means much alone. Our example's median becomes {median:,.0f}.
""".replace(" -", " −")
)

# %% [markdown]
# ### Step 4: the spread
#
# Next we predict the size of what is left, the residual $r = c - m$. The natural predictor is $u$,
# the mean size of the stock's own earlier corrections (the column `usual_size`). But a stock with
# very small errors has partly been lucky, so we let the coast say how far to trust $u$:
#
# $$
# \log s = g_0 + g_1 \log u .
# $$
#
# A slope $g_1$ of 1 would take each stock's record at face value, and 0 would give all stocks the same
# spread. We fit it by gamma regression, which suits a response that is always positive. In R it is
# `glm(abs(r) ~ log(u), Gamma(link = "log"), weights = w)`.


# %%
def spread_from(usual_size, g):
    return np.exp(g[0] + g[1] * np.log(usual_size))


def fit_spread(earlier, residuals, weights):
    usual_size = earlier["usual_size"].to_numpy()
    sizes = np.abs(residuals)

    def cost(g):  # minus the gamma log likelihood: least when spreads match sizes on average
        spreads = spread_from(usual_size, g)
        return np.average(sizes / spreads + np.log(spreads), weights=weights)

    return minimize(cost, np.zeros(2)).x


residuals = (earlier["correction"] - centre_from(earlier[SIGNALS], b)).to_numpy()
g = fit_spread(earlier, residuals, weights)
spread = spread_from(target["usual_size"], g)

# %% tags=["hide-input"]
say(f"""
    The slope is {g[1]:.2f}, so each stock's spread is shrunk part of the way towards the coast's. Our
    example's goes from {target["own_size"]:.2f} to {spread:.2f}. This step changes the width of the
    interval, and leaves the median alone.
""")

# %% [markdown]
# ### Step 5: the shape
#
# Dividing each earlier residual by its own spread, $z = r/s$, puts all stocks on one scale. We then
# have thousands of values of $z$, so we can read off their quantiles $z_p$ without assuming any
# distribution. Then $q_p = f \exp(m + s\,z_p)$ turns them into fish.

# %%
z = residuals / spread_from(earlier["usual_size"], g)
z_p = np.quantile(z, [0.1, 0.5, 0.9], weights=weights, method="inverted_cdf")
low, median, high = target["forecast"] * np.exp(centre + spread * z_p)

# %% tags=["hide-input"]
say(f"""
    The 10% quantile of $z$ lies {z_p[1] - z_p[0]:.2f} below its median, and the 90% quantile
    {z_p[2] - z_p[1]:.2f} above. On the log scale, runs collapse further than they boom.

    Our small calibration is complete. It gives a median of {median:,.0f}, with an 80% interval of
    {low:,.0f} to {high:,.0f}.
""")

# %% [markdown]
# ### What the package adds
#
# The package takes the same steps with more predictors. Its centre has 31 terms:
#
# - the intercept, and our four signals;
# - the last error of the Ricker model, which shows whether survival has been above or below average;
# - a *Chinook-like switch*, which we set by hand to rise from 0 to 1 as a run is spread over more ages;
# - 24 *model gaps*, each one model's log forecast minus the ensemble's. They let the coast say which
#   models deserve more weight than the stock's own short record gave them.
#
# Each term's coefficient also depends on the kind of stock, as with interactions in a regression:
#
# $$
# m = \sum_{j=1}^{31} x_j\,(b_j + A\,b^A_j + P\,b^P_j + H\,b^H_j) .
# $$
#
# $A$ is 1 if the stock has ages, and otherwise 0. The *pink switch* $P$ is 1 if there was no run the
# year before, as in a line of pinks. $H = \log(u/0.6)$ says how hard the stock has been to forecast.
# That makes 4 × 31 = 124 coefficients, which is why the penalty is needed.
#
# The spread has five more predictors: $A$, $P$, the length of the record, how much the run changes
# from year to year, and how much the models disagree.
#
# For the shape, each side of the median gets half of a Student-t, fitted to the values of $z$ on
# that side:
#
# $$
# z_p = z_{0.5} + d\,t_p / \bar t .
# $$
#
# Here $d$ is the mean distance of those values from the median, $t_p$ is the Student-t's quantile, and
# $\bar t$ is its mean size. Each side has its own $d$ and its own degrees of freedom.
#
# This fit needs every model's backtest of every stock, which takes minutes. So the package stores
# the coefficients, one set for each year, learnt from the years before it. A set is called a
# **vintage**. Below, `vintage` is that of 2014. The example's 124 predictors of the centre are in
# `for_centre`, and those of the spread are in `for_spread`.

# %% tags=["hide-input"]
calibration = shipped_calibration()
vintage = calibration.vintages[2014]
stock = coast.select([name])
panel = Panel.from_backtest(candidate_models(stock), stock, 2014)
known = panel.signals(panel.weights("blend"))
# These have a row for each year, and [-1] takes the last, which is 2014.
for_centre = known.for_centre(calibration.models)[-1]
for_spread = known.for_size()[-1]


# %%
def calibrated_quantile(forecast, level):
    centre = for_centre @ vintage.centre  # the 31 terms, then the same times A, P and H
    spread = np.exp(for_spread @ vintage.size)

    # The median of z, then d and the degrees of freedom for each side.
    middle, size_below, df_below, size_above, df_above = vintage.shape
    if level < 0.5:
        size, t = size_below, stats.t(df_below)
    else:
        size, t = size_above, stats.t(df_above)
    z_p = middle + size * t.ppf(level) / t.expect(abs)  # R's qt, over the t's mean size

    return forecast * np.exp(centre + spread * z_p)


package = salmonfc.forecast(stock, 2014)  # `stock` holds the example's counts
uncalibrated = package.steps["median"].iloc[0]
ours = [calibrated_quantile(uncalibrated, level) for level in (0.1, 0.5, 0.9)]
agree(ours, package.ensemble.loc[0, ["q10", "median", "q90"]].to_list(), "forecast")

# %% tags=["hide-input"]
switched_on = (past["many_ages"] > 0.5)[past["year"] >= 2005].groupby(past["species"]).mean()
say(f"""
    The calibration is not given a stock's species, but the two switches partly reveal it. The
    Chinook-like switch is more than half on in {switched_on["Chinook"]:.0%} of the forecasts for
    Chinook and {switched_on["sockeye"]:.0%} of those for sockeye. For other species the share is
    {switched_on.drop(["Chinook", "sockeye"]).max():.0%}.
""")

# %% [markdown]
# ### What each step gains
#
# To test the steps, we refit them before each year from 2005 on, and apply them to every stock. The
# score is the [pinball loss](primer_b_how_sure.ipynb), which charges a quantile for how far it
# missed, and so judges the interval as well as the median. We average it over the 99 percentiles of
# the log run (Table 13.1).


# %% tags=["hide-input"]
def log_factors(rows, year, levels):
    """For each step, log(quantile ÷ uncalibrated median), as forecasts by levels."""
    earlier = past[past["year"] < year]
    weights = 0.95 ** (year - 1 - earlier["year"].to_numpy())
    line = stats.linregress(earlier["last"], earlier["correction"])
    b = fit_centre(earlier, weights)
    residuals = (earlier["correction"] - centre_from(earlier[SIGNALS], b)).to_numpy()
    g = fit_spread(earlier, residuals, weights)
    z = residuals / spread_from(earlier["usual_size"], g)
    z_p = np.quantile(z, levels, weights=weights, method="inverted_cdf")

    student = np.log(Spread(np.ones(len(rows)), rows["own_df"].to_numpy()).factors(levels))
    own = rows[["own_size"]].to_numpy() * student
    centre = centre_from(rows[SIGNALS].to_numpy(), b)[:, None]
    spread = spread_from(rows[["usual_size"]].to_numpy(), g)
    return {
        "Uncalibrated": own,
        "1. Coast's mean": earlier["correction"].mean() + own,
        "2. One signal": line.intercept + line.slope * rows[["last"]].to_numpy() + own,
        "3. Four signals": centre + own,
        "4. Spread": centre + spread * student,
        "5. Shape": centre + spread * z_p,
    }


tested = past[past["year"] >= 2005].dropna(subset="own_size")
results = []
for year, rows in tested.groupby("year"):
    needed = rows["correction"].to_numpy()
    for step, factors in log_factors(rows, year, PERCENTILES).items():
        scored = rows[["stock", "year"]].assign(
            step=step,
            loss=pinball(factors, needed[:, None], PERCENTILES).mean(axis=1),
            miss=np.abs(factors[:, PERCENTILES.index(0.5)] - needed),
            rate=1.0 * (needed < factors[:, PERCENTILES.index(0.33)]),
        )
        results.append(scored)
packaged = scores.assign(step="The package", rate=1.0 * (scores["pit"] < 0.33))
results.append(packaged[scored.columns])
results = pd.concat(results).merge(tested, on=["stock", "year"], suffixes=("", "_before"))
gains = ratio_over_years(results, "loss", "loss_before", ["step"]).set_index("step")
medians = ratio_over_years(results, "miss", "miss_before", ["step"]).set_index("step")
shortfalls = mean_over_years(results, "rate", ["step"]).set_index("step")

example = log_factors(past.loc[[target.name]], 2014, [0.1, 0.5, 0.9])
example = {step: target["forecast"] * np.exp(factors[0]) for step, factors in example.items()}
example["The package"] = ours
steps = pd.DataFrame(example, index=["10%", "Median", "90%"]).T.rename_axis("After step")
steps["Loss ratio"] = gains.iloc[1:].apply(with_limits, axis=1, args=("ratio", ".3f"))
steps["Below 33%"] = shortfalls.apply(with_limits, axis=1, args=("rate", ".0f", 100))
table(
    steps,
    f"What each step does. The first three columns of numbers are quantiles for {name} in 2014, in "
    "fish. The last two are for the whole coast from 2005 on: the pinball loss divided by the "
    "uncalibrated one, and the percentage of runs below the 33% quantile.",
    dict.fromkeys(["10%", "Median", "90%"], ",.0f"),
    number="13.1",
)

saved, closer = 1 - gains["ratio"], 1 - medians["ratio"]
say(f"""
    For the coastwide rate, a simple version is enough. The coast's mean alone takes the share of runs
    below the 33% quantile from {shortfalls.loc["Uncalibrated", "rate"]:.0%} to
    {shortfalls.loc["1. Coast's mean", "rate"]:.0%}. Our five steps reach
    {shortfalls.loc["5. Shape", "rate"]:.0%}, about the same as the package.

    Lowering the loss is harder. The coast's mean saves {saved["1. Coast's mean"]:.1%} of it, and our
    five steps {saved["5. Shape"]:.1%}, so our spread and shape add nothing here. Both gains could be
    chance. The package saves {saved["The package"]:.1%}, and its limits exclude a ratio of 1.

    Most of the package's lead seems to come from its larger centre. It cuts the error of the median
    itself by {closer["The package"]:.1%}, where our four signals cut it by
    {closer["3. Four signals"]:.1%}.

    In our example the run turned out to be {panel.observed[-1]:,.0f}, so lowering the median made
    that forecast worse. Calibration assumes that a stock shares the coast's recent shortfalls. It
    gains a little on average, and can cut the forecast of a stock that is doing well.
""")

# %% [markdown] tags=["slide"]
# - Slide: Simple steps improve the stated risk; a lower loss needs more signals
# - Show: Table 13.1
# - Say: The left of the table follows one Chinook forecast through the steps. The first three steps
#   move the whole interval, the fourth changes its width, and the fifth its shape. The last two
#   columns are the test, over the whole coast. Shifting by the coast's mean already brings the rate
#   nearer to a third, but our small version hardly lowers the loss. The package has many more
#   signals, such as how far each model stands from the ensemble, and gains a few per cent.
# - Mistake: Judging the method by one stock in one year. In this example the run came in high, and
#   calibration made the forecast worse.

# %% [markdown] tags=["fold"]
# ### The remaining constants
#
# - The signal `recent` starts from zero, which counts as two years. The size $u$ has a discount of
#   0.97, and starts from the coast's usual 0.6, which counts as a year and a half.
# - The Chinook-like switch uses the effective number of ages, $1/\sum_k \pi_k^2$, where $\pi_k$ is the
#   mean share of age $k$ in earlier runs. It is 0 up to 2.2 ages, and rises in a straight line to 1
#   at 2.6. $A$ is 1 above 1.1 ages. The gap of a model that made no forecast is zero.
# - The package learns from every stock three times: with totals only, with ages, and with spawners
#   too. So its penalty is 300, three times ours. It also learns from short records, and from years
#   before 1985.
# - Its centre uses Huber's loss, so that a collapse cannot set the slopes. Each weight $w_i$ is
#   divided by the larger of $u_i$ and $\lvert r_i\rvert$, and the fit is repeated eight times.
# - Its spread uses $1/\sqrt{n}$ for a record of $n$ years, the log of the mean yearly change in the
#   log run, and the log of 0.1 plus the mean distance of the models' log forecasts from their
#   average. A residual counts as at most eight times its spread.
# - The median of $z$, and the mean distance on each side, have a discount of 0.85. The degrees of
#   freedom are fitted by maximum likelihood, between 3 and 30.
# - A stock that is unlike those learnt from, such as one with recent runs of zero, is not calibrated.

# %% [markdown]
# ## Is the stated risk true?
#
# Now we can count how often the run fell below the 33% quantile, and below the 10% one
# (Table 13.2). A rate above the stated level means that a manager took more risk than was promised.

# %% tags=["hide-input"]
LEVELS = [0.1, 0.25, 0.33, 0.5, 0.9]
rates = study.rates_with_limits(LEVELS).set_index(["level", "group"]).sort_index()
rates_before = study.rates_with_limits([0.33], calibrated=False).set_index("group")
risk = study.stated_risk(LEVELS)


def per_cent(rows):
    return rows.apply(with_limits, axis=1, args=("rate", ".0f", 100))


main = {
    "Calibrated": "Whole coast",
    "Alaska": "Alaska",
    "BC and Washington": "BC and Washington",
    "Fraser sockeye": "Fraser sockeye",
    "Chinook": "Chinook",
    "Chum": "Chum",
    "From 2015": "From 2015",
    "Own region left out": "Own region left out",
}
columns = {
    "n": risk["n"],
    "33%, uncalibrated": per_cent(rates_before),
    "33%, calibrated": per_cent(rates.loc[0.33]),
    "10%, calibrated": per_cent(rates.loc[0.1]),
}
table(
    pd.DataFrame(columns).loc[list(main)].rename(main).rename_axis("Forecasts"),
    "The percentage of runs that fell below each quantile, from 2005 on. The Fraser's sockeye are "
    'those of [chapter 7](07_fraser.ipynb). In "Own region left out", each of seven regions is '
    "calibrated from the other six, as if it were somewhere new.",
    number="13.2",
)

before = study.scores("uncalibrated")


def regional_gap(rows):
    rows = rows.assign(below=100.0 * (rows["pit"] < 0.33))
    north = rows["region"].isin(study.ALASKA)
    gap = difference_over_years(rows[~north], rows[north], "below")
    return with_limits(gap, "difference", ".0f", between=" to ")


third = rates.loc[0.33]
later_chinook = scores.query("species == 'Chinook' and year >= 2015")
council_chinook = study.scores(data="Council").query("species == 'Chinook'")


def rate_of(rows):
    return with_limits(study.rate_too_high(rows, 0.33).iloc[0], "rate", ".0%", between=" to ")


say(f"""
    Over the whole coast, calibration takes the share of runs below the 33% quantile from
    {rates_before.loc["Calibrated", "rate"]:.0%} to {third.loc["Calibrated", "rate"]:.0%}. That is
    still high, though its limits include the promise.

    The average hides a difference between regions. The run fell below the calibrated 33% quantile in
    {third.loc["Alaska", "rate"]:.0%} of Alaska's forecasts, and in
    {third.loc["BC and Washington", "rate"]:.0%} of those for BC and Washington. The gap, in percentage
    points, is {regional_gap(scores)}. We chose this split after seeing the results.

    Before calibration the gap was {regional_gap(before)}. The calibration does not know where a stock
    is, and it has lowered Alaska's rate the more. In BC and Washington, very poor runs are the clearest
    failure: even the lower limit of the rate for the 10% quantile is above the promise. There, and
    above all on the Fraser, allow for more risk than the forecast states.

    Chinook and chum also look high, but that evidence is weaker. The limits for chum include 33%.
    Over half of the Chinook forecasts are for Washington before 2015. In the {len(later_chinook)}
    forecasts from 2015 on, which span too few years to have limits, the rate is
    {(later_chinook["pit"] < 0.33).mean():.0%}.

    Nor is the rate high for the Chinook that the Pacific Fishery Management Council forecasts, which
    are a separate set of series. For those it is {rate_of(council_chinook)}.

    How well would calibration do on a new river? With a stock's whole region left out, the pinball
    loss is {with_limits(risk.loc["Own region left out"], "ratio")} times the uncalibrated one. Even
    that may be a little hopeful. No coefficient uses a later year, but we had seen the later years,
    those from 2015 included, when we chose the signals and constants.
""")

# %% [markdown] tags=["slide"]
# - Slide: Runs fall short more often in BC and Washington than in Alaska
# - Show: Table 13.2
# - Say: If forecasts were calibrated, the run would fall below the 33% quantile a third of the time.
#   In the top row, calibration takes the coast part of the way there. Now compare Alaska with BC and
#   Washington, a split that we made afterwards. Their runs still fall short more often, and the
#   Fraser most of all. Ask which rows have limits that exclude the promised rate.
# - Mistake: Reading a coastwide rate as a promise for one river.
# - Mistake: Making much of the rows for species. Their limits are wide, and the Chinook are mostly
#   Washington's.

# %% [markdown] tags=["fold"]
# ### By region and species, and on other data
#
# In Table 13.3, a stock is "in long decline" if its last few runs were under 60% of its
# long-run level. "After three too high" follows three uncalibrated forecasts in a row that were
# above the run. "Under ten totals" uses ten-year pieces of the long records.
#
# The calibration learnt nothing from the escapements, which are those of the compilation's stocks
# that have no ages, or from the Council's stocks.

# %% tags=["hide-input"]
columns = {f"{level:.0%}": per_cent(rates.loc[level]) for level in LEVELS}
columns["Loss ÷ uncalibrated"] = risk.drop("Uncalibrated").apply(
    with_limits, axis=1, args=("ratio",)
)
table(
    risk[["n"]].join(pd.DataFrame(columns)).rename_axis("Forecasts"),
    "The percentage of runs below each quantile, and the pinball loss. Every row but the first is "
    "calibrated. The rates hold up on poorer data and on new stocks, but not in Central BC or for "
    "the Fraser's sockeye. Among so many rows, a few will stray by chance.",
    number="13.3",
)

# %% [markdown]
# ## Why neighbours err together
#
# Calibration cannot foresee a year that is bad for everyone. If stocks erred independently, about a
# third of them would fall below their 33% quantile in every year. Figure 13.5 shows much wider swings.

# %% tags=["hide-input"]
long_run = pd.concat(study.scores(method, since=1985) for method in ("calibrated", "uncalibrated"))
long_run["too_high"] = long_run["pit"] < 0.33
yearly = long_run.groupby(["method", "year"])["too_high"].agg(rate="mean", n="size").reset_index()
yearly = yearly[yearly["n"] > yearly["n"].max() / 4].rename(columns={"method": "record"})
ax = plot_yearly_rates(yearly, 0.33)
ax.set(ylabel="Runs below the 33% quantile (%)", ylim=(0, 100 * yearly["rate"].max() + 10))
show(
    ax,
    "Many stocks fall short in the same years. Calibration follows a long run of bad years, but "
    "leaves the swings from one year to the next. The dashed line is the promised rate. The "
    "package's first vintages learnt from errors before 1985.",
    alt="Two jagged lines that move together around a dashed line at 33%.",
    number="13.5",
)

spans = (scores["pit"] < 0.33).groupby(scores["year"] // 5).mean()
rate, margin = third.loc["Calibrated", "rate"], third.eval("high - rate")["Calibrated"]
worth = rate * (1 - rate) * (stats.norm.ppf(0.95) / margin) ** 2
say(f"""
    Even over five years at a time, the calibrated rate has ranged from {spans.min():.0%} to
    {spans.max():.0%}. A stated risk is a long-run average.

    Shared years also weaken every test in this chapter. Our {len(scores):,} forecasts measure the
    coast's rate only as precisely as about {round(worth, -1):,.0f} independent ones would. That is
    the $n$ for which the binomial margin, $1.64\\sqrt{{p(1 - p)/n}}$, equals the one that we found.
""")

# %% [markdown] tags=["slide"]
# - Slide: Bad years come to many stocks at once
# - Show: Figure 13.5
# - Say: Each point is the share of stocks whose run fell below its 33% quantile in that year. If
#   stocks were independent, the points would stay close to the dashed line. They swing widely, with
#   or without calibration. So a stated risk is a long-run average, and thousands of forecasts are
#   worth only a few hundred independent tests.
# - Mistake: Putting binomial limits on a rate from many stocks. Resample whole years instead.

# %% [markdown]
# Young salmon from neighbouring rivers enter the same water in the same spring, and meet the same
# food and predators. No stock's own past foretells how that will go, which is the likeliest reason
# that forecasts miss together. Figure 13.6 gives the mean correlation between two stocks' errors since
# 1985, by the distance between their rivers.

# %% tags=["hide-input"]
since_1985 = study.scores(since=1985)
show(
    plots.plot_correlations(study.correlation_by_distance(since_1985, coast.sites)),
    "Stocks of one species err together within a few hundred kilometres. Across species, or further "
    "apart, they share little.",
    alt="Two lines that fall towards zero with distance; that for one species starts higher.",
    number="13.6",
)

# %% [markdown] tags=["slide"]
# - Slide: Neighbours of one species err together, so errors do not cancel
# - Show: Figure 13.6
# - Say: Each point is the mean correlation between the errors of two stocks that far apart. It is
#   highest for neighbours of one species, whose young share the same water, and fades with distance.
#   This matters when you forecast a sum of stocks. An interval that assumes independence was much
#   too narrow on the Fraser. There the stocks declined together, and adding up their bounds was safer.
# - Mistake: Expecting the errors of many stocks to average out. The shared part never does.

# %% [markdown]
# This matters to anyone who manages a sum of stocks, because shared errors do not cancel. Table 13.4
# compares three ways to make an 80% interval for a sum:
#
# - **Independent.** Draw each stock's run at random from its own forecast, add the runs, and repeat
#   many times. Highs and lows partly cancel, so the interval is the narrowest.
# - **Bounds added.** Add the stocks' lower bounds, and add their upper bounds. This assumes that all
#   stocks err alike, so the interval is the widest.
# - **Learnt.** Draw the runs with the correlations that their errors had in earlier years. To do
#   so, draw correlated normal numbers, turn each into a level with `pnorm`, and read that quantile off its
#   stock's forecast. This is called a Gaussian copula, and is what `salmonfc forecast --total` does.

# %% tags=["hide-input"]
sums = study.sums_of_stocks()
table(
    pd.DataFrame(
        {
            "Sum of": sums["group"],
            "Method": sums["method"],
            "Years": sums["n"],
            "Held the run (%)": sums.apply(with_limits, axis=1, args=("held", ".0f", 100)),
            "Upper ÷ lower bound": sums["span"],
            "Pinball loss": sums["loss"],
        }
    ),
    "The 80% interval for a region's sockeye, from 1985 on.",
    {"Upper ÷ lower bound": ".1f", "Pinball loss": ".3f"},
    number="13.4",
)

# %% [markdown]
# No method is best in both places, and the learnt interval has the least loss in neither. In Bristol
# Bay it was wider than it needed to be. On the Fraser it was too narrow, because the stocks declined
# together and their forecasts were too high together. There the added bounds held about as often as
# they should, and had the least loss. If your stocks are declining together, added bounds are safer.

# %% [markdown] tags=["fold"]
# ### The same pattern on a map

# %% tags=["hide-input"]
sockeye = since_1985.query("species == 'sockeye'")
regions = {"With Bering Sea sockeye": "Bering Sea", "With southern BC sockeye": "Southern BC"}
maps = {
    title: study.correlation_with(sockeye, r).merge(coast.sites) for title, r in regions.items()
}
show(
    plots.plot_correlation_maps(maps),
    "A sockeye stock errs with its own region, and hardly at all with the far end of the coast. "
    "Each dot compares one stock's errors since 1985 with the mean error of a region's other "
    "sockeye. Stocks that share a river mouth are fanned out around it.",
    alt="Two maps of the coast. Red dots gather in Bristol Bay on the left, and at the Fraser "
    "on the right. The other dots are pale.",
    number="13.7",
    wide=True,
)

# %% [markdown]
# ## Beside the agencies
#
# Figure 13.8 compares the default forecast with those that were issued at the time. Bristol Bay's
# came from the University of Washington's Fisheries Research Institute (FRI) and the State of Alaska
# (ADF&G), and the Fraser's from DFO {cite:p}`xu2024`. The rest are the Council's {cite:p}`pfmc2022`.
# For its stocks we have totals only, and start forecasting after five of them.
#
# **The contest is tilted our way.** We use counts that have since been revised, and last year's run,
# which an agency may not have had in time. We also designed our calibration with these years in view.

# %% tags=["hide-input"]
agencies = study.against_agencies(split_chinook=True).set_index("forecaster")
shown = {
    "Bristol Bay, ADF&G": "Bristol Bay, ADF&G",
    "Bristol Bay, FRI": "Bristol Bay, FRI",
    "Fraser, DFO": "Fraser, DFO",
    "Council, coho": "Council's coho",
    "Council, Chinook": "Council's Chinook, all",
    "Council, Chinook, Puget Sound": "Puget Sound Chinook",
    "Council, Chinook, south": "Southern Chinook",
}
rows = agencies.loc[list(shown)]
rows["label"] = [f"{shown[a.Index]}\n{a.first}–{a.last}" for a in rows.itertuples()]
show(
    plots.plot_ratios(rows, "label", "Our error ÷ the agency's"),
    "With the advantage of revised data we match or beat most agencies, but we lose for the southern "
    "Chinook: those of the Sacramento, Klamath and Columbia. The last two rows split the one above.",
    alt="Points with limits. Most lie a little below 1, Puget Sound far below, and the southern "
    "Chinook well above.",
    number="13.8",
)

south, puget = (agencies.loc[f"Council, Chinook, {area}"] for area in ("south", "Puget Sound"))
without_skagit = agencies.loc["Council, Chinook, Puget Sound, less one stock"]
say(f"""
    Our lead for the Council's Chinook as a whole hides a loss. For the {south["stocks"]:.0f} stocks of the
    Sacramento, Klamath and Columbia, our error is {with_limits(south, "ratio")} times the agencies'.
    For the {puget["stocks"]:.0f} stocks of Puget Sound it is {with_limits(puget, "ratio")} times theirs.
    We made this split after seeing the results.

    So our whole lead for Chinook is in Puget Sound, counting the Strait of Juan de Fuca. Part of it
    comes from one badly forecast stock, Skagit hatchery Chinook. Without that stock the ratio there is
    {with_limits(without_skagit, "ratio")}.

    The rest owes something to our having last year's run, which these agencies
    [may not have had](15_knowledge.ipynb#is-that-test-fair).

    The lead for coho is within chance. Without the stock that the Council forecast worst, the coho
    south of Cape Blanco, the ratio is {with_limits(agencies.loc["Council, coho, less one stock"], "ratio")}.

    In the south, the agencies have data that our forecast was not given, such as the
    [Sacramento's jacks](05_sacramento_index.ipynb). A forecast from totals alone should not replace theirs.
""")

# %% [markdown] tags=["slide"]
# - Slide: From totals alone, we lose to the agencies on southern Chinook
# - Show: Figure 13.8
# - Say: Left of the line, our error is smaller than that of the forecast issued at the time. The
#   contest favours us, because we use revised counts. Cover the last two rows, and ask what the room
#   would conclude about Chinook. Then uncover them: the whole lead is in Puget Sound, and we lose on
#   the Sacramento, Klamath and Columbia. We made that split after seeing the results.
# - Mistake: Trusting a pooled score for every stock in the pool. A large gain in one place can hide
#   a loss in another.

# %% [markdown]
# ## Limits
#
# - The stocks are those with long, aged records. There are few coho, few Chinook after 2015, and
#   nothing from south of Washington but the Council's stocks.
# - The only outside data that we tried are two basin-wide indices. We did not try smolt counts,
#   juvenile surveys, hatchery releases or local ocean indicators.
# - Some runs are reconstructions, which may be smoother than the truth, and easier to forecast.
# - The calibration leans on recent years. If the coast's runs recover, it will lag behind them. A
#   forecast for a year after the last vintage uses that vintage, and may gain less.
# - Every error here is for a forecast one year ahead.

# %% [markdown] tags=["fold"]
# ### What we changed in the compilation
#
# The ages of Puget Sound's Chinook, and of Redoubt Lake's sockeye, are a year too young: only with a
# year added do their runs line up with their spawners. We left out a second copy of Frazer Lake's
# sockeye, and pink returns dated after 2024, the year of their source. A few series overlap, and
# many Fraser and Bristol Bay stocks appear in other chapters too.
#
# `python -m salmonfc.studies.coastwide` remakes the scores and the vintages.
# `benchmarks/statsforecast_peer.py` remakes statsforecast's.

# %% [markdown]
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
four_years = study.score_model(RecentMean(4), some_chum).iloc[0]
expect(
    "coast-own-model",
    four_years["ratio"],
    hint="`years` is how many of the latest runs are averaged.",
    mistakes={"That is still last year's run alone. Change `my_years`.": score["ratio"].item()},
    lesson=f"""
        The mean of four years has {with_limits(four_years, "ratio")} times the default's error,
        against {score["ratio"].item():.2f} for last year's run. If you try many lengths and keep the
        best, its score will flatter it, so test the winner on other stocks.
    """,
)
early_pit, late_pit = (before.query(years)["pit"] for years in ("year < 2015", "year >= 2015"))
expect(
    "coast-level",
    early_pit.quantile(0.33),
    hint="A third of the earlier `pit` values lie below the number that you want.",
    mistakes={"That is how often the 33% quantile was too high.": (early_pit < 0.33).mean()},
    lesson=f"""
        The manager should have used the {early_pit.quantile(0.33):.0%} quantile. From 2015 on, the
        run fell below it {(late_pit < early_pit.quantile(0.33)).mean():.0%} of the time. Changing
        the level can mend a rate on average, but it treats all stocks alike, and cannot help one that
        has no interval yet.
    """,
)

# %% [markdown]
# ```{exercise} A longer memory
# :label: coast-own-model
# :class: change
# :minutes: 5
# Last year's run is a noisy guide. Does the mean of the last four runs do better on the chum of
# [Try to beat it](#try-to-beat-it)?
# ```

# %%
my_years = 1  # change this
my_ratio = study.score_model(RecentMean(my_years), some_chum)["ratio"].item()
say(f"Its error is {my_ratio:.2f} times the default's.")
check("coast-own-model", my_ratio)

# %% [markdown]
# ```{solution-start} coast-own-model
# :class: dropdown
# ```

# %%
my_ratio = study.score_model(RecentMean(4), some_chum)["ratio"].item()
check("coast-own-model", my_ratio)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Calibrate by changing the level
# :label: coast-level
# :class: fill
# :minutes: 10
# Another way to calibrate is to leave the forecast alone, and plan on a different quantile. The
# column `pit` is the chance that a forecast gave to a run as small as the one that came. A `pit` of
# 0.2 means that the run landed on the 20% quantile, and so fell below all the higher ones. Before
# 2015, which level should a manager have used, for the run to fall below it 33% of the time?
# ```

# %%
before_2015 = study.scores("uncalibrated").query("year < 2015")  # a row for each forecast


def level_to_use(forecasts, risk):
    level = ...  # fill in this line; column.quantile(0.5) would give a column's median
    return level


check("coast-level", level_to_use, before_2015, 0.33)

# %% [markdown]
# ```{solution-start} coast-level
# :class: dropdown
# ```


# %%
def level_to_use(forecasts, risk):
    level = forecasts["pit"].quantile(risk)
    return level


check("coast-level", level_to_use, before_2015, 0.33)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Spend a budget
# :label: coast-budget
# :class: open
# :minutes: 10
# You count a sockeye run and a pink run, as totals only. You can pay for one more thing: ageing
# scales, counting spawners, or a consultant's model with climate indices. What would you buy for
# each, and what would you tell the manager to expect?
# ```

# %% [markdown]
# 1. In Figure 13.1, find what each purchase gained for sockeye and for pinks. Each point includes the
#    data above it, so compare it with the point before.
# 2. Ask how many years would pass before the new data could be used.
# 3. Name one thing that the money could buy that this chapter did not test.
# 4. Write the manager two sentences on how far off the forecast may still be.

# %% [markdown]
# ```{solution-start} coast-budget
# :class: dropdown
# ```

# %% [markdown]
# For the sockeye, buy the ages. They give the only large gain in Figure 13.1, but allow several years
# before a sibling regression can be fitted. For the pinks, spawners and indices each gained only a few
# per cent. The indices have the merit that their past values already exist, and spawners are needed
# anyway to set a goal. The money may do more in a [survey of juveniles](15_knowledge.ipynb), or in
# [counting the run as it arrives](14_inseason.ipynb), neither of which was tested here.
#
# Tell the manager: "Even with better data, runs will often be half as large again as the forecast, or
# a third smaller. Plan on the interval, and not on the median."

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ## Key points
#
# - Ages improve forecasts of sockeye and Chinook, while spawners, basin-wide indices and further
#   models of the same returns add little.
# - Coastwide calibration learns a forecast's centre, spread and shape from all stocks' earlier
#   errors, for a modest gain.
# - Runs in BC and Washington have fallen below their calibrated quantiles more often than runs in Alaska.
# - Neighbouring stocks err together, so their errors do not cancel, and many stocks give few
#   independent tests.
# - A pooled score can hide a loss: from totals alone, we trail the agencies on southern Chinook.

# %% [markdown]
# ## Further reading
#
# - {cite:t}`gneiting2007calibration` set out what it means for a forecast distribution to be
#   calibrated, and to be sharp.
# - {cite:t}`pyper2005` compare, across species, the distances over which the environment affects
#   salmon survival.
# - {cite:t}`clemen1989` reviews the research on combining forecasts, including that which followed
#   {cite:t}`bates1969`.
# - {cite:t}`wainwright2021` warns that the relationships used in salmon forecasts may not last.
