# %% [markdown]
# # How sure is it?
#
# **The forecast is one number. How far off could it be, and is this method really better than the
# last one?** Past errors answer both. For these sockeye, a range that holds four years in five runs
# from less than half the forecast to more than double. And 35 years can just show a large gain in skill,
# but not a modest one.
#
# ```{admonition} Learning goals
# :class: tip
# After this primer you can:
#
# - turn past errors into an interval, and tell its median from its mean;
# - score a quantile by pinball loss, and a whole distribution by CRPS;
# - bootstrap the difference between two methods.
#
# **Time:** about 25 minutes, and 15 more for the exercises.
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
# return, the mean of the last five years, and the sibling regression. Counts are in millions.

# %%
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
log_errors = np.log(forecasts.div(observed, axis="index"))

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(style.WIDTH, 3))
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

# %% [markdown]
# ## From errors to an interval
#
# Take the curve in Figure B.1 as good enough, and find its spread $\sigma$ from earlier years alone.
# Then a forecast stands for a whole distribution of returns, called **lognormal**.
#
# Its **quantile** at level 0.1 is the number that the return falls below one year in ten. The
# quantiles at 0.1 and 0.9 bound an **80% interval**. `norm.ppf` gives a standard normal quantile, like
# `qnorm` in R.


# %%
def spread(method, year):
    earlier = log_errors.loc[: year - 1, method]
    return np.sqrt((earlier**2).mean())


def quantile(method, year, level):
    return forecasts.loc[year, method] * np.exp(spread(method, year) * norm.ppf(level))


years = range(1990, 2025)
outcomes = observed.loc[years]
low = pd.Series({year: quantile("sibling", year, 0.1) for year in years})
high = pd.Series({year: quantile("sibling", year, 0.9) for year in years})
inside = outcomes.between(low, high)

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(style.WIDTH, 3.6))
ax.vlines(years, low * 1e6, high * 1e6, color=style.SKY, linewidth=5, label="80% interval")
ax.plot(outcomes[inside] * 1e6, "o", color=style.OBSERVED, label="Return inside it")
ax.plot(outcomes[~inside] * 1e6, "X", color=style.VERMILION, markersize=8, label="Return outside")
ax.set(
    yscale="log",
    xlabel="Return year",
    ylabel="Five-year-olds (fish)",
    yticks=[5e5, 1e6, 2e6, 5e6, 1e7],
)
style.fish_axis(ax.yaxis)
fig.legend(loc="outside upper left", ncols=3)
show(
    ax,
    "The 80% intervals are wide, and some returns still fall outside. Here all of those fall above, "
    "in the years when the forecast ran low.",
    alt="Intervals for 1990 to 2024 on a log axis, with the few returns outside them marked.",
    number="B.2",
)
say(f"""
    The intervals in Figure B.2 held {inside.sum()} of {len(inside)} returns. That share,
    {inside.mean():.0%}, is their **coverage**. For 2024 the interval was {low[2024]:.1f} to
    {high[2024]:.1f} million.
""")

# %% [markdown]
# ## Mean or median?
#
# A regression on logs gives the **median**: the return is as likely to be above it as below. But a
# return can be far above the forecast, and never below zero. So the **mean** is larger, by a factor of
# $e^{\sigma^2/2}$.

# %%
median, sigma = forecasts.loc[2024, "sibling"], spread("sibling", 2024)
mean = median * np.exp(sigma**2 / 2)

say(f"""
    For 2024, $\\sigma$ is {sigma:.2f}. The median is {median:.1f} million, and the mean
    {mean:.1f} million.
""")

# %% [markdown]
# Use the median for an even chance of being too high. Use means to add up stocks or years, since
# medians do not add. Either way, say which one you give.
#
# ## Scoring a quantile
#
# Coverage alone is easy to game: give an absurdly wide interval four years in five, and an
# impossible one in the fifth. We need a score that an honest forecaster wins.
#
# A manager who plans on the 0.1 quantile is saying that a fish too many is nine times as bad as a fish
# too few. **Pinball loss** charges just that: 0.9 for each unit too high, and 0.1 for each unit too
# low {cite:p}`koenker1978`. In the long run, the true quantile loses least.


# %%
def pinball(stated, outcome, level):
    too_high = stated > outcome
    return np.where(too_high, (1 - level) * (stated - outcome), level * (outcome - stated))


say(f"""
    Say that we state 2 million as the 0.1 quantile. If 1 million come, we lose
    {pinball(2, 1, 0.1):.1f}. If 3 million come, we lose only {pinball(2, 3, 0.1):.1f}.
""")

# %% [markdown]
# ## Scoring the whole distribution
#
# Average the pinball loss over all levels, and double it. That is the continuous ranked probability
# score, **CRPS** {cite:p}`gneiting2007`. Lower is better. For a forecast of a single number it is the
# absolute error, so think of it as an MAE that gives credit for honest doubt.
#
# We score the logs, so that the largest runs do not decide everything.

# %%
levels = np.arange(0.005, 1, 0.01)


def crps(quantiles, outcome):
    return 2 * pinball(np.log(quantiles), np.log(outcome), levels).mean()


scores = pd.DataFrame(index=years)
for name in methods:
    scores[name] = [crps(quantile(name, year, levels), observed[year]) for year in years]

log_quantiles = np.log([quantile("sibling", year, levels) for year in years])
agree(scores["sibling"], probabilistic.crps(log_quantiles, np.log(outcomes), levels), "crps")

# %% [markdown]
# ## Is the winner really better?
#
# Another 35 years would give other scores. The **bootstrap** shows how different they might be
# {cite:p}`efron1979`. Draw 35 of our years at random, allowing repeats, and work out the mean gain of
# one method over another. Do that thousands of times.
#
# We resample each year's *difference* in score. A year that was hard for both methods then cancels
# out.


# %%
def bootstrap(gains):
    rng = np.random.default_rng(1)  # a fixed seed gives the same draws on every run
    resamples = rng.choice(gains, size=(5000, len(gains)))
    return np.quantile(resamples.mean(axis=1), [0.025, 0.975])


rivals = pd.DataFrame(columns=["its CRPS", "sibling's gain", "95% from", "to"], dtype=float)
for name in ["last year", "five-year mean"]:
    gains = scores[name] - scores["sibling"]
    rivals.loc[name] = [scores[name].mean(), gains.mean(), *bootstrap(gains)]

table(
    rivals.rename_axis("rival"),
    f"The sibling forecast's CRPS is {scores['sibling'].mean():.2f}. Here is its gain over each "
    "rival in 1990–2024, with a 95% interval.",
    number="B.1",
)

# %% tags=["hide-input"]
verdicts = {
    True: "is above zero, so the gain is more than luck would explain",
    False: "includes zero, so the gain could be luck",
}
say(f"""
    Against last year's return, the interval in Table B.1
    {verdicts[rivals.loc["last year", "95% from"] > 0]}. Against the five-year mean it
    {verdicts[rivals.loc["five-year mean", "95% from"] > 0]}. An interval that includes zero does
    not show that two methods are equal, only that this record cannot part them.
""")

# %% [markdown]
# ## Limits
#
# - We took $\sigma$ as known, and the errors as centred on zero. With a short record or a biased
#   method, such intervals are too narrow. [Calibration](11_calibration.ipynb) puts them to the test.
# - This bootstrap treats years as independent. If errors come in long runs, its interval is too
#   narrow as well. The [next primer](primer_c_drift.ipynb) is about such runs.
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
)

# %% [markdown]
# ```{exercise} A number to plan on
# :label: sure-cautious
# :class: change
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
say(f"""
    Plan on {my_plan:.2f} million, which is {1 - my_plan / median:.0%} below the median. A cut of
    this kind is a [buffer](02_buffers.ipynb).
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} The chance of falling short
# :label: sure-shortfall
# :class: fill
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
say(f"""
    It was {chance_below(2, median, sigma):.0%}, with a forecast of {median:.1f} million. A manager
    can do more with that chance than with the forecast alone.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Ten years of evidence
# :label: sure-decade
# :class: open
# Methods are often compared on ten years. Bootstrap the sibling forecast's gain over last year's
# return in several ten-year spans. What would you have told a manager each time?
# ```

# %% [markdown]
# ```{solution-start} sure-decade
# :class: dropdown
# ```

# %%
yearly_gains = scores["last year"] - scores["sibling"]
spans = [yearly_gains.loc[first : first + 9] for first in range(1990, 2016)]
clear = sum(bootstrap(span)[0] > 0 for span in spans)
behind = sum(span.mean() < 0 for span in spans)
say(f"""
    Of {len(spans)} overlapping spans, the gain is clear of zero in {clear}, and the sibling forecast
    is behind in {behind}. Ten years often cannot show even a large gain. Report the interval, and
    look at other stocks before you change methods.
""")

# %% [markdown]
# ```{solution-end}
# ```
