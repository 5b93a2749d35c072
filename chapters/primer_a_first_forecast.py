# %% [markdown]
# # A first forecast
#
# **How many fish will come back next year, and how would we know whether to trust the method?** A
# brood's younger fish, which came back this year, are a good guide. To judge any method, stand in
# each past year in turn and forecast it from what was known then. A test that sees the answers
# flatters the method, and flatters a complicated one most.
#
# ```{admonition} Learning goals
# :class: tip
# After this primer you can:
#
# - follow a brood through a return table;
# - make a naive forecast and a sibling forecast;
# - write a backtest as a loop, and say what peeking does to its score.
#
# **Time:** about 25 minutes, and 15 more for the exercises. You need linear regression and no
# Python. If you know R, keep [R beside pandas](../docs/r-and-pandas.md) at hand.
# ```

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import salmonfc
from salmonfc.datasets.examples import prize_returns
from salmonfc.models.by_age import AgeMean
from salmonfc.models.siblings.regression import SiblingRegression
from salmonfc.notebook import agree, check, expect, say, setup, show, table
from salmonfc.plots import style

setup()

# %% [markdown]
# ## A return table
#
# Our fish are the sockeye of the Naknek River in Bristol Bay, Alaska. The Alaska Department of Fish
# and Game counts them, and reads their ages from scales. A **return table** has a row for each year
# and a column for each age.
#
# We keep the two commonest classes. Both spent a winter in the gravel and another in a lake. Class
# 1.2 then spent two winters at sea and came back aged four. Class 1.3 spent three, and was five.

# %%
naknek = prize_returns().query("River == 'Naknek'")
by_year = naknek.set_index("ReturnYear").rename_axis("year")
returns = pd.DataFrame({"age4": by_year["AgeClass_1.2"], "age5": by_year["AgeClass_1.3"]}) / 1e6

table(returns.tail(4), "The last rows of the return table, in millions of fish.", number="A.1")

# %% tags=["hide-input"]
say(f"""
    A **brood**, the young of one year's spawners, runs down a diagonal of Table A.1. The
    brood of 2019 sent back {returns.loc[2023, "age4"]:.2f} million four-year-olds in 2023, and then
    {returns.loc[2024, "age5"]:.2f} million five-year-olds in 2024.
""")

# %% [markdown]
# We will forecast the five-year-olds. A forecast of the whole run does the same for each class, and
# adds them up.
#
# ## Two forecasts
#
# A **naive forecast** fits nothing. The simplest says that next year will be like this one. It is the
# mark that any cleverer method must beat.
#
# A **sibling forecast** follows the diagonal {cite:p}`peterman1982`. A brood that sent back many
# four-year-olds survived well at sea, so it should have many five-year-olds to come. To line the
# siblings up, we shift the younger ones down a row.

# %%
returns["siblings"] = returns["age4"].shift(1)  # the same brood, a year earlier
pairs = returns.dropna()

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(style.WIDTH, 3.6))
ax.loglog(pairs["siblings"] * 1e6, pairs["age5"] * 1e6, "o", color=style.OBSERVED)
fitted = np.polyfit(np.log(pairs["siblings"]), np.log(pairs["age5"]), 1)
ends = pairs["siblings"].agg(["min", "max"])
ax.plot(ends * 1e6, np.exp(np.polyval(fitted, np.log(ends))) * 1e6, color=style.FORECAST)
ax.set(xlabel="Four-year-olds (fish)", ylabel="Five-year-olds, a year later (fish)")
ax.set(xticks=[1e5, 3e5, 1e6, 3e6], yticks=[3e5, 1e6, 3e6])
style.fish_axis(ax.xaxis)
style.fish_axis(ax.yaxis)
show(
    ax,
    "A brood with many four-year-olds goes on to have many five-year-olds. Each point is a brood.",
    alt="A scatter of five-year-olds against four-year-olds on log axes, around a rising line.",
    number="A.1",
)

# %% [markdown]
# On the logarithmic axes of Figure A.1 the points follow a line, so we regress one log on the
# other:
#
# $$
# \log(\text{age 5}) = a + b \log(\text{siblings}).
# $$
#
# Each method becomes a function. It is handed the rows of the `past`, and gives back one number.


# %%
def naive(past):
    return past["age5"].iloc[-1]  # -1 is the last row


def sibling(past):
    known = past.dropna()
    b, a = np.polyfit(np.log(known["siblings"]), np.log(known["age5"]), deg=1)
    newest = past["age4"].iloc[-1]
    return np.exp(a + b * np.log(newest))


before_2024 = returns.loc[:2023]
say(f"""
    In the spring of 2024, the naive forecast was {naive(before_2024):.1f} million and the sibling
    forecast {sibling(before_2024):.1f} million. In the end {returns.loc[2024, "age5"]:.1f} million
    came.
""")

# %% [markdown]
# ## The backtest
#
# One year proves nothing. A **backtest** repeats it for many: cut the table off before a year,
# forecast that year, and move on. The cut is the whole idea. A method cannot use what it is never
# handed.


# %%
def backtest(method, years):
    forecasts = {}
    for year in years:
        past = returns.loc[: year - 1]  # every row up to the year before
        forecasts[year] = method(past)
    return pd.Series(forecasts)


years = range(1990, 2025)  # 1990 to 2024
observed = returns.loc[years, "age5"]
forecasts = pd.DataFrame({"naive": backtest(naive, years), "sibling": backtest(sibling, years)})

# %% tags=["hide-input"]
fig, axes = plt.subplots(2, sharex=True, sharey=True, figsize=(style.WIDTH, 4.4))
for ax, name in zip(axes, forecasts, strict=True):
    ax.plot(observed, "o-", color=style.OBSERVED, label="Observed", linewidth=1, markersize=4)
    ax.plot(forecasts[name], color=style.FORECAST, label="Forecast")
    ax.set(title=name.capitalize(), ylim=(0, None))
fig.legend(handles=list(axes[0].lines), loc="outside upper right", ncols=2)
axes[1].set_xlabel("Return year")
fig.supylabel("Five-year-olds (millions)")
show(
    fig,
    "The naive forecast is always a year late. The sibling forecast does better, though it "
    "falls far short of the early peaks.",
    alt="Two panels of observed five-year-olds from 1990 to 2024, each with one method's forecasts.",
    number="A.2",
)

# %% [markdown]
# To put a number on Figure A.2, take each year's **error**: forecast minus observed. The mean
# error is the **bias**, positive if the forecasts run high. The mean absolute error, **MAE**, ignores
# the signs, and gives the size of a typical miss.

# %%
errors = forecasts.sub(observed, axis="index")
scores = pd.DataFrame({"bias": errors.mean(), "MAE": errors.abs().mean()})

table(scores.rename_axis("method"), "Scores for 1990–2024, in millions of fish.", number="A.2")

# %% tags=["hide-input"]
mae = scores["MAE"]
say(f"""
    In Table A.2 the siblings take {1 - mae["sibling"] / mae["naive"]:.0%} off the naive forecast's
    MAE. They still miss by {mae["sibling"]:.1f} million, in a class that averages
    {observed.mean():.1f} million. Errors this large are usual for salmon.
""")

# %% [markdown]
# ## What peeking does
#
# Here is a tempting short cut: fit the line once, to all the years, and score its fitted values. But
# then each year has helped to draw the line that "forecasts" it. That is peeking, or **look-ahead**.
#
# With a straight line the harm is small. So let the line bend: a polynomial of higher `degree` has
# more coefficients with which to chase the points.


# %%
def curve(known, degree, four_year_olds):
    coefficients = np.polyfit(np.log(known["siblings"]), np.log(known["age5"]), degree)
    return np.exp(np.polyval(coefficients, np.log(four_year_olds)))


rows = []
for degree in [1, 2, 3, 4, 5]:
    peeking = curve(pairs, degree, pairs.loc[years, "siblings"])
    honest = [curve(pairs.loc[: year - 1], degree, pairs.loc[year, "siblings"]) for year in years]
    rows.append([degree, (peeking - observed).abs().mean(), (honest - observed).abs().mean()])
by_degree = pd.DataFrame(rows, columns=["degree", "peeking", "backtest"]).set_index("degree")

table(by_degree, "MAE in millions of fish, with and without peeking.", number="A.3")
say(f"""
    By peeking, Table A.3 would have us choose degree {by_degree["peeking"].idxmin()}, and
    promise an MAE of {by_degree["peeking"].min():.2f} million. Used year by year, that curve would
    have missed by {by_degree.loc[by_degree["peeking"].idxmin(), "backtest"]:.2f} million.
""")

# %% [markdown]
# Peeking has quieter forms: choosing the predictors, or the best of many models, on the years that
# are then scored. [The Sacramento Index](05_sacramento_index.ipynb) shows one of them at work.
#
# ## The same in one call
#
# The package has this loop, and it too hands each model only the past. It forecasts every class, so
# we pick out ours. Its naive model is a mean of recent years: here, of one.

# %%
data = salmonfc.read_stocks(naknek).dataset
packaged = salmonfc.backtest([AgeMean(years=1), SiblingRegression()], data, years, parts=True)

five_year_olds = packaged.query("part == 'age 1.3'").pivot(
    index="year", columns="model", values="median"
)
agree(forecasts * 1e6, five_year_olds, "backtest")

# %% [markdown]
# ## Limits
#
# - This is one class of one stock. Siblings say nothing about a brood's youngest class, and pink
#   salmon, which all return aged two, have none.
# - We used today's table. A forecaster in 1990 had first estimates, some of them since revised.
# - A single number hides how far off it may be. That is the [next primer](primer_b_how_sure.ipynb).
#
# ## Exercises


# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
def recent_mean_mae(count):
    return (returns["age5"].rolling(count).mean().shift() - observed).abs().mean()


expect(
    "first-average",
    recent_mean_mae(5),
    hint="`my_count` is the number of recent years that go into the mean.",
    mistakes={"That is a mean of four years. `tail(n)` keeps the last n rows.": recent_mean_mae(4)},
)
ratios = before_2024["age5"] / before_2024["siblings"]
expect(
    "first-ratio",
    ratios.median() * returns.loc[2023, "age4"],
    hint="See how `sibling` finds the newest count of four-year-olds.",
    mistakes={
        "Those four-year-olds are a year too old: their siblings have already come back. The "
        "newest are in the column `age4`.": ratios.median() * returns.loc[2023, "siblings"],
        "That starts from the five-year-olds. Use the four-year-olds.": ratios.median()
        * returns.loc[2023, "age5"],
    },
)

# %% [markdown]
# ```{exercise} A steadier naive forecast
# :label: first-average
# :class: change
# Last year's return is a noisy guide. Forecast with the mean of the last five years instead. Does it
# beat the methods in Table A.2?
# ```

# %%
my_count = 1  # change this

my_forecasts = backtest(lambda past: past["age5"].tail(my_count).mean(), years)
my_mae = (my_forecasts - observed).abs().mean()
say(f"The MAE is {my_mae:.2f} million.")
check("first-average", my_mae)

# %% [markdown]
# ```{solution-start} first-average
# :class: dropdown
# ```

# %%
my_forecasts = backtest(lambda past: past["age5"].tail(5).mean(), years)
my_mae = (my_forecasts - observed).abs().mean()
check("first-average", my_mae)
say(f"""
    The MAE is {my_mae:.2f} million, against {scores.loc["naive", "MAE"]:.2f} for last year's return
    and {scores.loc["sibling", "MAE"]:.2f} for the siblings. A new method should be set against the
    best simple rival, and not the worst.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A sibling ratio
# :label: first-ratio
# :class: fill
# A simpler method skips the regression. It takes the usual number of five-year-olds for each
# four-year-old, and applies it to the newest count of four-year-olds. Finish the function.
# ```


# %%
def by_ratio(past):
    usual = (past["age5"] / past["siblings"]).median()
    newest = ...  # fill in this line
    return usual * newest


check("first-ratio", by_ratio, before_2024)

# %% [markdown]
# ```{solution-start} first-ratio
# :class: dropdown
# ```


# %%
def by_ratio(past):
    usual = (past["age5"] / past["siblings"]).median()
    newest = past["age4"].iloc[-1]
    return usual * newest


check("first-ratio", by_ratio, before_2024)
say(f"""
    Its MAE in the backtest is {(backtest(by_ratio, years) - observed).abs().mean():.2f} million. A
    ratio is the regression with its slope $b$ held at 1. The fitted slope is {fitted[0]:.2f}, which
    pulls an extreme count of four-year-olds back towards the average.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A method of your own
# :label: first-blend
# :class: open
# Write a function of `past`, and backtest it. You might average two of the methods here, or fit only
# the last 20 years. If you try ten ideas and report the best, what has happened to your test?
# ```

# %% [markdown]
# ```{solution-start} first-blend
# :class: dropdown
# ```


# %%
def blend(past):
    return (sibling(past) + past["age5"].tail(5).mean()) / 2


say(f"""
    Averaging the sibling forecast with the five-year mean gives an MAE of
    {(backtest(blend, years) - observed).abs().mean():.2f} million. The best of ten tries owes
    something to luck, because the scored years chose it. That is peeking again. Choose on the
    earlier years, and keep the later ones for a single test.
""")

# %% [markdown]
# ```{solution-end}
# ```
