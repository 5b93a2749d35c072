# %% [markdown]
# # How sure is it?
#
# **The forecast is one number. How far off could it be, and is this method really better than the
# last one?** Past errors answer both. For these sockeye, a range that holds four years in five runs
# from less than half the forecast to more than double. A record of 35 years is just long enough to
# show a large gain in skill, but not a modest one.
#
# ```{admonition} Learning goals
# :class: tip
# After this primer you can:
#
# - turn past errors into a prediction interval, and tell its median from its mean;
# - score a quantile by pinball loss, and a whole distribution by CRPS;
# - bootstrap the difference between two methods.
#
# **Read first:** [primer A](primer_a_first_forecast.ipynb).
#
# **Time:** about 25 minutes to read, or 25 in class, and 20 more for the exercises.
# ```

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.stats import norm

import salmonfc
from salmonfc.datasets.examples import prize_returns
from salmonfc.evaluation import probabilistic
from salmonfc.models.by_age import AgeMean
from salmonfc.models.siblings.regression import SiblingRegression
from salmonfc.notebook import agree, check, expect, say, setup, show, table
from salmonfc.plots import style

setup()

# %% [markdown]
# ## The data
#
# We go on with the Naknek River's five-year-old sockeye, from the
# [first primer](primer_a_first_forecast.ipynb). The package backtests three methods: last year's
# return, the mean of the last five years, and the sibling regression. The table `forecasts` has a
# column for each of these `methods` and a row for each year from 1975, and `observed` holds what
# came back. Counts are in millions.

# %% tags=["hide-input"]
data = salmonfc.read_stocks(prize_returns().query("River == 'Naknek'")).dataset
methods = {"last year": AgeMean(1), "five-year mean": AgeMean(5), "sibling": SiblingRegression()}

forecasts = pd.DataFrame()
for name, method in methods.items():
    rows = salmonfc.backtest([method], data, range(1975, 2025), parts=True)
    rows = rows.query("part == 'age 1.3'").set_index("year")
    forecasts[name] = rows["median"] / 1e6
observed = rows["observed"] / 1e6

# %% [markdown]
# ## Errors are ratios
#
# A miss of a million fish is a disaster in a small run, and hardly noticed in a large one. So we
# divide the forecast $f$ by the observed return $o$, and take the logarithm. This **log error** is
# +0.69 for a forecast that is double the return, and −0.69 for one that is half of it.

# %%
log_errors = np.log(forecasts.div(observed, axis="index"))  # divide each column by `observed`

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(style.WIDTH, 3.2))
misses, grid = log_errors["sibling"], np.linspace(-2.5, 2.5, 101)
ax.hist(misses, np.arange(-2.5, 2.6, 0.25), color=style.SKY, edgecolor="white")
ax.plot(grid, 0.25 * len(misses) * norm.pdf(grid, 0, np.sqrt((misses**2).mean())), color=style.INK)
ax.set(xlabel="Log error, and forecast ÷ observed", ylabel="Years")
ratios = {"1/8": 1 / 8, "1/4": 1 / 4, "1/2": 1 / 2, "1": 1, "2": 2, "4": 4, "8": 8}
ax.set_xticks(
    np.log(list(ratios.values())),
    [f"{np.log(ratio):.2f}\n× {name}".replace("-", "−") for name, ratio in ratios.items()],
)
show(
    ax,
    "The sibling forecast's log errors since 1975. A normal curve centred on zero is only a rough "
    "fit, since the forecasts have leaned low.",
    alt="A histogram of log errors from about −2 to +1, under a bell curve centred on zero.",
    number="B.1",
)

# %% [markdown] tags=["slide"]
# - Slide: On a log scale, double and half are errors of equal size
# - Show: Figure B.1
# - Say: These are the errors of the sibling forecast for the Naknek's five-year-old sockeye. Each
#   is the log of the forecast divided by the return, and the second row of labels turns that back
#   into a ratio. Zero is a perfect forecast, and bars to its left are forecasts that were too low.
#   The bell curve is only a rough fit, but it lets us describe the errors with one number, their
#   spread. Ask the room how often the forecast missed by more than a factor of two.
# - Mistake: Measuring errors in fish. The few largest runs then decide everything, and an interval
#   can reach below zero.

# %% [markdown]
# ## From errors to an interval
#
# Take the curve in Figure B.1 as good enough. Then a forecast stands for a whole distribution of
# returns, called **lognormal** because their logs are normal.
#
# Its **quantile** at level 0.1 is the number that the return falls below one year in ten. The
# quantiles at 0.1 and 0.9 bound an 80% **prediction interval**. To find the quantile $q_p$ at any
# level $p$, we need the spread $\sigma$ of the log errors in the $n$ earlier years:
#
# $$
# \begin{aligned}
# \sigma &= \sqrt{\frac{1}{n} \sum \left(\log(f/o)\right)^2}, \\
# q_p &= f \times \exp(\sigma z_p).
# \end{aligned}
# $$
#
# In the second line $f$ is the new forecast, and $z_p$ is the standard normal quantile: `norm.ppf`
# here, and `qnorm` in R.

# %% [markdown] tags=["slide"]
# - Slide: The spread of past errors turns a forecast into any quantile
# - Show: equation
# - Text: $f$ is the forecast, $o$ the observed return, and $n$ the number of earlier years.
# - Text: $q_p$ is the quantile at level $p$, and $z_p$ the standard normal quantile.
# - Say: The first line gives the spread, sigma: the root mean square of the log errors in the n
#   earlier years, where f is the forecast and o the observed return. The second gives the quantile
#   q at level p, the number that the return falls below with chance p. In it, z is the standard
#   normal quantile, which is negative for levels under a half. The quantiles at 0.1 and 0.9 bound
#   an 80% prediction interval.
# - Mistake: Using the confidence limits of the regression line. They describe the line, and are far
#   too narrow for one year's return.


# %%
def spread(method, year):
    earlier = log_errors.loc[: year - 1, method]
    return np.sqrt((earlier**2).mean())  # ** is R's ^


def quantile(method, year, level):
    return forecasts.loc[year, method] * np.exp(spread(method, year) * norm.ppf(level))


years = range(1990, 2025)
low, high = pd.Series(dtype=float), pd.Series(dtype=float)  # empty, to fill by year
for year in years:
    low[year] = quantile("sibling", year, 0.1)
    high[year] = quantile("sibling", year, 0.9)

outcomes = observed.loc[years]
inside = outcomes.between(low, high)

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(style.WIDTH, 3.6))
ax.vlines(years, low * 1e6, high * 1e6, color=style.SKY, linewidth=5, label="80% interval")
ax.plot(outcomes[inside] * 1e6, "o", color=style.OBSERVED, label="Return inside")
ax.plot(outcomes[~inside] * 1e6, "X", color=style.VERMILION, markersize=8, label="Return outside")
ax.set(
    yscale="log",
    xlabel="Return year",
    ylabel="Five-year-olds (fish)",
    yticks=[5e5, 1e6, 2e6, 5e6, 1e7],
)
style.fish_axis(ax.yaxis)
fig.legend(loc="outside upper center", ncols=3, columnspacing=1)
show(
    ax,
    "The 80% intervals are wide, and some returns still fall outside. Here all of those fall above, "
    "in the years when the forecast ran low.",
    alt="Intervals for 1990 to 2024 on a log axis, with the few returns outside them marked.",
    number="B.2",
)
say(f"""
    The intervals in Figure B.2 held {inside.sum()} of {len(inside)} returns. That share,
    {inside.mean():.0%}, is their **coverage**.

    For 2024 the interval was {low[2024]:.1f} to {high[2024]:.1f} million.
""")

# %% [markdown] tags=["slide"]
# - Slide: An interval that holds four years in five is wide
# - Show: Figure B.2
# - Say: Each bar is an 80% interval, made from earlier years' errors alone. Dots are returns that
#   fell inside, and crosses are those that did not. The share inside is the coverage, and it should
#   be near four in five. Read the two ends of the last bar from the axis, and ask the room how they
#   would plan for both. Notice that all the crosses are on one side, which is a sign of bias.
# - Mistake: Counting each cross as a failure. One return in five should fall outside, and intervals
#   that never miss are too wide.

# %% [markdown]
# ## Mean or median?
#
# A regression on logs gives the **median**: the return is as likely to be above it as below. But a
# return can be far above the forecast, and never below zero. So the **mean** is larger, by a factor of
# $e^{\sigma^2/2}$.

# %%
median = forecasts.loc[2024, "sibling"]
sigma = spread("sibling", 2024)
mean = median * np.exp(sigma**2 / 2)

say(f"""
    For 2024, $\\sigma$ is {sigma:.2f}. The median is {median:.1f} million, and the mean
    {mean:.1f} million.
""")

# %% [markdown]
# Use the median for an even chance of being too high. Use means to add up stocks or years, since
# medians do not add. Either way, say which one you give.

# %% [markdown] tags=["slide"]
# - Slide: Say whether a forecast is a median or a mean
# - Text: The median is as likely to be too high as too low. A regression on logs gives it.
# - Text: The mean is larger, because a return can be far above the forecast but never below zero.
# - Text: Means can be added across stocks or years. Medians cannot.
# - Say: A lognormal distribution has a long upper tail, so it has two different centres. Undoing
#   the log of a fitted value gives the median. To get the mean, multiply by exp of half of sigma
#   squared. With errors as large as salmon's, the gap is big enough to change a fishing plan.
# - Mistake: Adding the medians of several stocks and calling the sum the median of their total. It
#   is usually too low.

# %% [markdown]
# ## Scoring a quantile
#
# Coverage alone is easy to game: give an absurdly wide interval four years in five, and an
# impossible one in the fifth. We need a score that an honest forecaster wins.
#
# A manager who plans on the 0.1 quantile is saying that a fish too many is nine times as bad as a fish
# too few. **Pinball loss** charges just that: 0.9 for each unit too high, and 0.1 for each unit too
# low {cite:p}`koenker1978`. For a stated quantile $q$ at level $p$, and an outcome $o$:
#
# $$
# \begin{aligned}
# \text{loss} &= (1 - p)(q - o) && \text{if } q > o, \\
# \text{loss} &= p\,(o - q) && \text{otherwise}.
# \end{aligned}
# $$
#
# In the long run, the true quantile loses least.


# %%
def pinball(stated, outcome, level):
    loss_if_high = (1 - level) * (stated - outcome)
    loss_if_low = level * (outcome - stated)
    return np.where(stated > outcome, loss_if_high, loss_if_low)  # like ifelse in R


say(f"""
    Say that we state 2 million as the 0.1 quantile. If 1 million come, we lose
    {pinball(2, 1, 0.1):.1f}. If 3 million come, we lose only {pinball(2, 3, 0.1):.1f}.
""")

# %% [markdown] tags=["slide"]
# - Slide: Pinball loss rewards a forecaster who states the true quantile
# - Show: function pinball
# - Say: Coverage can be gamed, so we need a score. Suppose that we state a low quantile, at level
#   0.1. If the outcome is below it, we pay 0.9 for each unit of the gap, and if it is above, we pay
#   only 0.1. Those charges push us down until we are too high just one year in ten. Ask the room
#   what the loss becomes at level 0.5: it is half the absolute error.
# - Mistake: Thinking that a very low quantile is safe from loss. It pays a small charge on a large
#   gap, every year.

# %% [markdown]
# ## Scoring the whole distribution
#
# Average the pinball loss over all levels, and double it. That is the continuous ranked probability
# score, **CRPS** {cite:p}`gneiting2007`. Lower is better. For a forecast of a single number it is the
# absolute error, so think of it as an MAE that gives credit for an interval of the right width.
#
# We use 100 evenly spaced levels. We score the logs, so that the largest runs do not decide
# everything.

# %%
levels = np.arange(0.005, 1, 0.01)  # 0.005, 0.015, ..., 0.995


def crps(quantiles, outcome):
    return 2 * pinball(np.log(quantiles), np.log(outcome), levels).mean()


scores = pd.DataFrame(index=years)
for name in methods:
    for year in years:
        scores.loc[year, name] = crps(quantile(name, year, levels), observed[year])

# %% tags=["hide-input"]
log_quantiles = np.log([quantile("sibling", year, levels) for year in years])
agree(scores["sibling"], probabilistic.crps(log_quantiles, np.log(outcomes), levels), "crps")

# %% [markdown] tags=["slide"]
# - Slide: CRPS scores the whole distribution with one number
# - Show: function crps
# - Say: A forecast distribution has a quantile at every level. We take the pinball loss of each,
#   average them, and double the result. That is the continuous ranked probability score, and lower
#   is better. A forecast loses by being off centre, too narrow or too wide. For a forecast of a
#   single number, CRPS is just the absolute error.
# - Mistake: Reading this CRPS as a number of fish. We score logs, so it is on the scale of the log
#   error.

# %% [markdown]
# ## Is the winner really better?
#
# Another 35 years would give other scores. The **bootstrap** shows how different they might be
# {cite:p}`efron1979`. Draw 35 of our years at random, allowing repeats, and work out the mean gain of
# one method over another. Do that thousands of times. The middle 95% of those means gives the gain's
# 95% **confidence limits**.
#
# A year's gain is the rival's CRPS minus the sibling forecast's. By resampling this *difference*, we
# let a year that was hard for both methods cancel out.


# %%
def bootstrap(gains):
    rng = np.random.default_rng(1)  # a fixed seed gives the same draws on every run
    resamples = rng.choice(gains, size=(5000, len(gains)))  # a row for each redrawn record
    means = resamples.mean(axis=1)  # like rowMeans in R
    return np.quantile(means, [0.025, 0.975])


rivals = pd.DataFrame(columns=["its CRPS", "sibling's gain", "lower", "upper"], dtype=float)
for name in ["last year", "five-year mean"]:
    gains = scores[name] - scores["sibling"]
    lower, upper = bootstrap(gains)
    rivals.loc[name] = [scores[name].mean(), gains.mean(), lower, upper]

# %% [markdown] tags=["slide"]
# - Slide: The bootstrap shows how much of a gain could be luck
# - Show: function bootstrap
# - Say: For each year, take the rival's score minus the sibling forecast's, and call it the gain.
#   Another set of years would have given another mean gain. To see how different, we draw years
#   from our own record at random, with repeats, and take the mean again. We do that thousands of
#   times. The middle 95% of those means gives the confidence limits.
# - Mistake: Resampling each method's scores separately. Keep each year's pair together, so that a
#   year that was hard for both cancels out.

# %% tags=["hide-input"]
table(
    rivals.rename_axis("rival"),
    f"The sibling forecast's CRPS is {scores['sibling'].mean():.2f}. Here is its gain over each "
    "rival in 1990–2024, with its lower and upper 95% limits.",
    number="B.1",
)

verdicts = {
    True: "exclude zero, so the gain is more than luck would explain",
    False: "include zero, so the gain could be luck",
}
say(f"""
    Against last year's return, the limits in Table B.1
    {verdicts[rivals.loc["last year", "lower"] > 0]}. Against the five-year mean they
    {verdicts[rivals.loc["five-year mean", "lower"] > 0]}. Limits that include zero do not show that
    two methods are equal, only that this record cannot tell them apart.
""")

# %% [markdown] tags=["slide"]
# - Slide: A long record can show a large gain, but not a modest one
# - Show: Table B.1
# - Say: Each row is a rival to the sibling forecast, and a positive gain means that the siblings
#   did better. Look at the lower limit. Against last year's return it is just above zero, so that
#   gain is more than luck would explain. Against the five-year mean it is below zero, so that gain
#   could be luck. Ask the room how many years their own methods were compared on.
# - Mistake: Reading limits that include zero as proof that two methods are equal. They also include
#   a gain that would be worth having.

# %% [markdown]
# ## Limits
#
# - We took $\sigma$ as known, and the errors as centred on zero. With a short record or a biased
#   method, such intervals can mislead. [Chapter 11](11_calibration.ipynb) puts them to the test.
# - This bootstrap treats years as independent. If errors come in long streaks, its limits are too
#   narrow as well. The [next primer](primer_c_drift.ipynb) is about such streaks.
#
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
expect(
    "sure-cautious",
    quantile("sibling", 2024, 0.25),
    hint="The level is the chance, between 0 and 1, that the return falls below the quantile.",
    mistakes={
        "The return would fall short of that three years in four.": quantile("sibling", 2024, 0.75)
    },
    lesson=f"""
        Plan on {quantile("sibling", 2024, 0.25):.2f} million, which is
        {1 - quantile("sibling", 2024, 0.25) / median:.0%} below the median. A cut of this kind is
        called a buffer, and is the subject of chapter 2.
    """,
)
short_of_goal = norm.cdf(np.log(2 / median) / sigma)
expect(
    "sure-shortfall",
    short_of_goal,
    hint="Turn `quantile` around: how many spreads is the goal from the forecast, in logs?",
    mistakes={
        "That is the chance of reaching the goal. Turn the ratio over.": 1 - short_of_goal,
        "The spread is that of log errors, so take logs first.": norm.cdf((2 - median) / sigma),
    },
    lesson=f"""
        The chance was {short_of_goal:.0%}, with a forecast of {median:.1f} million. A manager can do
        more with that chance than with the forecast alone.
    """,
)

# %% [markdown]
# ```{exercise} A number to plan on
# :label: sure-cautious
# :class: change
# :minutes: 5
# A manager wants a figure for 2024 that the return will reach three years in four. Find it.
# ```

# %%
my_level = 0.5  # change this

my_plan = quantile("sibling", 2024, my_level)
say(f"Plan on {my_plan:.2f} million.")
check("sure-cautious", my_plan)

# %% [markdown]
# ```{solution-start} sure-cautious
# :class: dropdown
# ```

# %%
my_plan = quantile("sibling", 2024, 0.25)
check("sure-cautious", my_plan)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} The chance of falling short
# :label: sure-shortfall
# :class: fill
# :minutes: 5
# What was the chance that fewer than 2 million would come in 2024? `norm.cdf(z)` is the chance that a
# standard normal value is below `z`.
# ```


# %%
def chance_below(goal, forecast, sigma):
    z = ...  # fill in this line
    return norm.cdf(z)


check("sure-shortfall", chance_below, 2, median, sigma)

# %% [markdown]
# ```{solution-start} sure-shortfall
# :class: dropdown
# ```


# %%
def chance_below(goal, forecast, sigma):
    z = np.log(goal / forecast) / sigma
    return norm.cdf(z)


check("sure-shortfall", chance_below, 2, median, sigma)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Ten years of evidence
# :label: sure-decade
# :class: open
# :minutes: 10
# Methods are often compared on ten years. Bootstrap the sibling forecast's gain over last year's
# return in several ten-year spans. What would you have told a manager each time?
# ```

# %%
my_first_year = 1990  # change this, to any year up to 2015

yearly_gains = scores["last year"] - scores["sibling"]
decade = yearly_gains.loc[my_first_year : my_first_year + 9]  # .loc includes both ends
lower, upper = bootstrap(decade)
say(f"The mean gain is {decade.mean():.2f}, with 95% limits of {lower:.2f} to {upper:.2f}.")

# %% [markdown]
# ```{solution-start} sure-decade
# :class: dropdown
# ```

# %%
yearly_gains = scores["last year"] - scores["sibling"]
first_years = range(1990, 2016)
clearly_ahead, behind = 0, 0
for first in first_years:
    decade = yearly_gains.loc[first : first + 9]
    lower, upper = bootstrap(decade)
    if lower > 0:
        clearly_ahead = clearly_ahead + 1
    if decade.mean() < 0:
        behind = behind + 1

say(f"""
    Of {len(first_years)} overlapping spans, the 95% limits are both above zero in {clearly_ahead},
    and the sibling forecast is behind in {behind}. Ten years often cannot show even a large gain.
    Report the limits, and look at other stocks before you change methods.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ## Key points
#
# - Measure errors as log ratios, so that double and half count alike.
# - The spread of earlier log errors turns a forecast into a prediction interval.
# - A regression on logs gives the median, and the mean is larger.
# - Pinball loss scores one quantile, and CRPS scores the whole distribution.
# - Before calling a method better, put confidence limits on its gain over the rival.

# %% [markdown]
# ## Further reading
#
# - {cite:t}`gneiting2007` give the theory of scores that an honest forecaster wins, such as CRPS.
# - {cite:t}`koenker1978` use pinball loss to fit a regression to a quantile.
# - {cite:t}`efron1979` introduces the bootstrap.
