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
# **Read first:** nothing.
#
# **Time:** about 25 minutes to read, or 25 in class, and 20 more for the exercises.
# ```

# %% [markdown]
# You need linear regression and no Python. If you know R, keep
# [R beside pandas](../docs/r-and-pandas.md) at hand. The first cell loads our tools: `say`, `table`
# and `show` display a sentence, a table and a figure.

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
# In the code the table is `returns`, with the columns `age4` and `age5`.

# %% tags=["hide-input"]
naknek = prize_returns().query("River == 'Naknek'")
by_year = naknek.set_index("ReturnYear").rename_axis("year")
returns = pd.DataFrame({"age4": by_year["AgeClass_1.2"], "age5": by_year["AgeClass_1.3"]}) / 1e6

table(returns.tail(4), "The last rows of the return table, in millions of fish.", number="A.1")
say(f"""
    A **brood**, the young of one year's spawners, runs down a diagonal of Table A.1. The
    brood of 2019 sent back {returns.loc[2023, "age4"]:.2f} million four-year-olds in 2023, and then
    {returns.loc[2024, "age5"]:.2f} million five-year-olds in 2024.
""")

# %% [markdown] tags=["slide"]
# - Slide: A brood runs down a diagonal of the return table
# - Show: Table A.1
# - Say: These are sockeye from the Naknek River in Alaska, in millions of fish. Each row is a year
#   of return, and each column is an age. Point at the four-year-olds of 2023, then move one row
#   down and one column to the right. Those five-year-olds were spawned in the same year, and went
#   to sea in the same spring. So part of each brood is counted a year before the rest arrives.
# - Mistake: Reading along a row to follow a brood. The fish in one row came back together, but were
#   spawned in different years.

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
pairs = returns.dropna()  # drop the first year, which has no count of siblings

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(style.WIDTH, 3.4))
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

# %% [markdown] tags=["slide"]
# - Slide: This year's four-year-olds foretell next year's five-year-olds
# - Show: Figure A.1
# - Say: Each point is one brood. Across is the number that came back aged four, and up is the
#   number that came back a year later, aged five. Both axes are logarithmic, so equal steps are
#   equal multiples. The points rise, because a brood that survived well at sea is strong at both
#   ages. Ask the room how far from the line a typical brood falls.
# - Mistake: Taking the scatter to be small. On log axes, a short distance from the line can be
#   double or half the forecast.

# %% [markdown]
# On the logarithmic axes of Figure A.1 the points follow a line, so we regress one log on the
# other:
#
# $$
# \log(\text{age5}_y) = a + b \log(\text{age4}_{y-1}) + \varepsilon_y.
# $$
#
# Here $y$ is the return year, $a$ and $b$ are the intercept and slope, and $\varepsilon_y$ is the
# scatter about the line. Logs are natural logs. To forecast, we put in the newest count of
# four-year-olds, and undo the log with `exp`.
#
# Each method becomes a function. It is handed the rows of the `past`, and gives back one number.

# %% [markdown] tags=["slide"]
# - Slide: The sibling forecast is a regression of one log count on another
# - Show: equation
# - Text: $y$ is the return year, $a$ and $b$ are the intercept and slope, and $\varepsilon$ is the scatter.
# - Say: On the left is the log of the five-year-olds that return in year y. On the right is the log
#   of the four-year-olds of the year before, with an intercept a and a slope b. Epsilon is the
#   scatter about the line. We fit a and b by least squares, put in the newest count of
#   four-year-olds, and undo the log. Its rival is the naive forecast, which says that next year
#   will be like this one.
# - Mistake: Regressing on the four-year-olds of the same year. They are another brood, and have not
#   been counted when the forecast is due.


# %%
def naive(past):
    return past["age5"].iloc[-1]  # -1 is the last row


def sibling(past):
    known = past.dropna()
    # Like lm(y ~ x) in R, but x goes in first and the slope comes out first.
    b, a = np.polyfit(np.log(known["siblings"]), np.log(known["age5"]), deg=1)
    newest = past["age4"].iloc[-1]
    return np.exp(a + b * np.log(newest))


before_2024 = returns.loc[:2023]  # every row up to and including 2023
say(f"""
    In the spring of 2024, the naive forecast was {naive(before_2024):.1f} million and the sibling
    forecast {sibling(before_2024):.1f} million. In the end {returns.loc[2024, "age5"]:.1f} million
    came.
""")

# %% [markdown]
# ## The backtest
#
# One year proves nothing. A **backtest** repeats it for many: cut the table off before a year,
# forecast that year, and move on. The cut keeps the test fair, because a method cannot use rows
# that it is never handed.


# %%
def backtest(method, years):
    forecasts = {}  # empty for now; like a named list in R
    for year in years:
        past = returns.loc[: year - 1]  # every row up to the year before
        forecasts[year] = method(past)
    return pd.Series(forecasts)


years = range(1990, 2025)  # 1990 to 2024: a range stops before its end
observed = returns.loc[years, "age5"]
forecasts = pd.DataFrame({"naive": backtest(naive, years), "sibling": backtest(sibling, years)})

# %% [markdown] tags=["slide"]
# - Slide: A backtest forecasts each year from the years before it
# - Show: function backtest
# - Say: One good year proves nothing, so we repeat the forecast for many. For each year, the loop
#   cuts the table off at the year before and hands only that part to the method. The regression is
#   fitted afresh each time. Point at the line that makes the cut, because that line is what keeps
#   the test fair.
# - Mistake: Leaving out only the year being forecast, as cross-validation does. Later years were
#   not known either, so they must go too.

# %% tags=["hide-input"]
fig, axes = plt.subplots(2, sharex=True, sharey=True, figsize=(style.WIDTH, 4.2))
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

# %% [markdown] tags=["slide"]
# - Slide: The naive forecast is always a year late
# - Show: Figure A.2
# - Say: Black is what came back, and blue is what each method would have forecast. In the top panel
#   the blue line is the black one moved a year to the right, so it misses every turn. In the bottom
#   panel the siblings give warning of some of the turns. Point at the early peaks, where even they
#   fall far short.
# - Mistake: Judging by how alike the two lines look. What counts is the vertical gap in each year.

# %% [markdown]
# To put a number on Figure A.2, take each year's **error**: forecast minus observed. The mean
# error is the **bias**, positive if the forecasts run high. The mean absolute error, **MAE**, ignores
# the signs, and gives the size of a typical miss.

# %%
errors = forecasts.sub(observed, axis="index")  # subtract `observed` from each column
scores = pd.DataFrame({"bias": errors.mean(), "MAE": errors.abs().mean()})

table(scores.rename_axis("method"), "Scores for 1990–2024, in millions of fish.", number="A.2")

# %% tags=["hide-input"]
mae = scores["MAE"]
say(f"""
    In Table A.2 the siblings take {1 - mae["sibling"] / mae["naive"]:.0%} off the naive forecast's
    MAE. They still miss by {mae["sibling"]:.1f} million, in a class that averages
    {observed.mean():.1f} million. Errors this large are usual for salmon.
""")

# %% [markdown] tags=["slide"]
# - Slide: Bias says which way we miss, and MAE says by how much
# - Show: Table A.2
# - Say: An error is the forecast minus what was observed. The bias is the mean error, so a negative
#   bias means that forecasts ran low. The mean absolute error, MAE, drops the signs and gives the
#   size of a typical miss. The sibling forecast has the smaller MAE, though it has leaned low. Ask
#   the room which of the two they would plan a fishery on.
# - Mistake: Taking a bias near zero for accuracy. The naive forecast's large errors cancel, because
#   each rise that it misses is followed by a fall.

# %% [markdown]
# ## What peeking does
#
# Here is a tempting short cut: fit the line once, to all the years, and score its fitted values. But
# then each year has helped to draw the line that "forecasts" it. That is peeking, or **look-ahead**.
#
# With a straight line the harm is small. So let the line bend: a polynomial of higher `degree` has
# more coefficients with which to chase the points. Degree 1 is our line, degree 2 adds the square
# of log siblings, and so on.


# %%
def curve(known, degree, four_year_olds):
    coefficients = np.polyfit(np.log(known["siblings"]), np.log(known["age5"]), degree)
    return np.exp(np.polyval(coefficients, np.log(four_year_olds)))


by_degree = pd.DataFrame()
for degree in [1, 2, 3, 4, 5]:
    peeking, honest = pd.Series(dtype=float), pd.Series(dtype=float)  # empty, to fill by year
    for year in years:
        siblings = pairs.loc[year, "siblings"]
        peeking[year] = curve(pairs, degree, siblings)  # fitted to all years
        honest[year] = curve(pairs.loc[: year - 1], degree, siblings)  # to earlier years only
    by_degree.loc[degree, "peeking"] = (peeking - observed).abs().mean()
    by_degree.loc[degree, "backtest"] = (honest - observed).abs().mean()

# %% tags=["hide-input"]
table(
    by_degree.rename_axis("degree"),
    "MAE in millions of fish, with and without peeking.",
    number="A.3",
)
say(f"""
    By peeking, Table A.3 would have us choose degree {by_degree["peeking"].idxmin()}, and
    promise an MAE of {by_degree["peeking"].min():.2f} million. Used year by year, that curve would
    have missed by {by_degree.loc[by_degree["peeking"].idxmin(), "backtest"]:.2f} million.
""")

# %% [markdown] tags=["slide"]
# - Slide: Peeking makes the most complicated curve look best
# - Show: Table A.3
# - Say: Each row lets the regression bend more. In the peeking column the curve was fitted once to
#   all years, and then scored on years that it had seen. In the backtest column it saw only earlier
#   years. Ask the room to choose a degree from the peeking column, and then look across. The curve
#   that fits the past best gives the worst forecasts.
# - Mistake: Quoting a model's fit, such as its R-squared, as its skill in forecasting. Only years
#   that it has not seen can measure that.

# %% [markdown]
# Peeking has quieter forms: choosing the predictors, or the best of many models, on the years that
# are then scored. [The Sacramento Index](05_sacramento_index.ipynb) shows one of them at work.
#
# ## The same in one call
#
# The package has this loop, and it too hands each model only the past. It forecasts every class, so
# we pick out ours. Its naive model is a mean of recent years: here, of one. `naknek` is the
# river's whole return table, counted in fish, and `agree` checks that two sets of numbers match.

# %%
data = salmonfc.read_stocks(naknek).dataset
packaged = salmonfc.backtest([AgeMean(years=1), SiblingRegression()], data, years, parts=True)

age5_rows = packaged[packaged["part"] == "age 1.3"]
five_year_olds = age5_rows.pivot(index="year", columns="model", values="median")  # long to wide
agree(forecasts * 1e6, five_year_olds, "backtest")

# %% [markdown]
# ## Limits
#
# - This is one class of one stock. Siblings say nothing about a brood's youngest class, and pink
#   salmon, which all return aged two, have none.
# - We used today's table. A forecaster in 1990 had first estimates, some of them since revised.
# - A single number hides how far off it may be. That is the [next primer](primer_b_how_sure.ipynb).

# %% [markdown] tags=["slide"]
# - Slide: A backtest is only as realistic as the table that it is given
# - Text: We tested one age class of one stock. A brood's youngest class has no siblings to go by.
# - Text: We used today's table. A forecaster at the time had first estimates, some since revised.
# - Text: Choosing the best of many methods on the scored years is also peeking.
# - Say: The backtest is our best guide to how a method will do, but it can still flatter. The
#   counts have been revised since, and we may have tried many ideas before settling on this one. A
#   result for one class of one river need not hold for another. And a single number does not say
#   how far off it may be, which is the subject of the next primer.
# - Mistake: Believing that a backtest rules out all look-ahead. It protects each fit, but not our
#   choice among methods.

# %% [markdown]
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
    lesson=f"""
        The five-year mean has an MAE of {recent_mean_mae(5):.2f} million, against
        {mae["naive"]:.2f} for last year's return and {mae["sibling"]:.2f} for the siblings. Set a
        new method against the best simple rival, and not the worst.
    """,
)
ratios = before_2024["age5"] / before_2024["siblings"]
usual_ratios = (returns["age5"] / returns["siblings"]).expanding().median().shift()
ratio_mae = (usual_ratios * returns["siblings"] - observed).abs().mean()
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
    lesson=f"""
        In the backtest the ratio has an MAE of {ratio_mae:.2f} million, against the regression's
        {mae["sibling"]:.2f}. A ratio is the regression with its slope $b$ held at one. The fitted
        slope is {fitted[0]:.2f}, and a slope below one pulls an extreme count of four-year-olds back
        towards the average.
    """,
)

# %% [markdown]
# ```{exercise} A steadier naive forecast
# :label: first-average
# :class: change
# :minutes: 5
# Last year's return is a noisy guide. Forecast with the mean of the last five years instead. Does it
# beat the methods in Table A.2?
# ```

# %%
my_count = 1  # change this


def recent_mean(past):
    return past["age5"].tail(my_count).mean()


my_mae = (backtest(recent_mean, years) - observed).abs().mean()
say(f"The MAE is {my_mae:.2f} million.")
check("first-average", my_mae)

# %% [markdown]
# ```{solution-start} first-average
# :class: dropdown
# ```


# %%
my_count = 5


def recent_mean(past):
    return past["age5"].tail(my_count).mean()


my_mae = (backtest(recent_mean, years) - observed).abs().mean()
check("first-average", my_mae)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A sibling ratio
# :label: first-ratio
# :class: fill
# :minutes: 5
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

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A method of your own
# :label: first-own
# :class: open
# :minutes: 10
# Change `my_method`, and backtest it. You might average two of the methods here, or fit only the
# last 20 years, which are `past.tail(20)`. If you try ten ideas and report the best, what has
# happened to your test?
# ```


# %%
def my_method(past):
    return sibling(past)  # change this; use only `past`, since `returns` holds the answers


my_mae = (backtest(my_method, years) - observed).abs().mean()
say(f"Your MAE is {my_mae:.2f} million. Compare it with Table A.2.")

# %% [markdown]
# ```{solution-start} first-own
# :class: dropdown
# ```


# %%
def my_method(past):
    recent = past["age5"].tail(5).mean()
    return (sibling(past) + recent) / 2


my_mae = (backtest(my_method, years) - observed).abs().mean()
say(f"""
    Averaging the sibling forecast with the five-year mean gives an MAE of {my_mae:.2f} million,
    against {scores.loc["sibling", "MAE"]:.2f} for the siblings alone.

    We could keep trying, but the best of ten tries would owe something to luck, because the scored
    years chose it. That is peeking again. Choose on the earlier years, and keep the later ones for a
    single test.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ## Key points
#
# - A brood's younger fish come back first, so they can forecast their older siblings.
# - A backtest forecasts each past year from only the years before it.
# - Bias says which way a method misses, and MAE says by how much.
# - A method is worth using only if it beats a naive forecast in a backtest.
# - Scoring a model on the years that fitted it flatters it, and flatters a complicated model most.

# %% [markdown]
# ## Further reading
#
# - {cite:t}`peterman1982` sets out the model of age structure behind the sibling forecast.
# - {cite:t}`haeseker2008` backtest naive, sibling and other models on many sockeye and chum stocks.
# - {cite:t}`hyndman2021` is a general textbook of forecasting, and is free online.
# - {cite:t}`quinn2005` describes the lives of Pacific salmon, for readers who are new to the fish.
