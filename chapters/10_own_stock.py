# %% [markdown]
# # Forecast your own stock
#
# **My models disagree, and the meeting is next week. What run do I forecast?** Start with one good model that you can explain: each age from its younger siblings and
# its parents. Then average all the models, with weights and an interval learnt from their earlier
# errors. [Chapter 16](16_fishery.ipynb) turns that forecast into a fishing plan.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - fit, check and backtest a sibling regression whose level drifts;
# - read a ranking of models, and build an ensemble's weights from earlier errors;
# - follow each step from the models to the answer, and overrule one.
#
# **Time:** about 50 minutes, and 25 more for the exercises.
# ```

# %%
import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.ticker import LogLocator
from scipy.optimize import nnls

import salmonfc
from salmonfc.datasets.examples import prize_returns
from salmonfc.forecasting.summary import leaders_in_words, not_the_run, skipped_in_brief, summarise
from salmonfc.notebook import agree, check, expect, say, setup, show, table
from salmonfc.plots import style
from salmonfc.plots.fits import plot_fit
from salmonfc.plots.forecasts import plot_model_forecasts, plot_track_record, plot_weights
from salmonfc.reports.forecast import memo
from salmonfc.wording import rounded_count

setup()

# %% [markdown]
# ## One good model
#
# Our example is the sockeye of Wood River, in Bristol Bay, counted by the Alaska Department of Fish
# and Game. It is one of 14 stocks in the table of the 2025 Salmon Prize, a forecasting competition.
# A row is a return year, and a column such as `AgeClass_1.3` holds the fish that spent one winter
# in fresh water and three at sea. Those fish are five years old.
#
# If you can use only one model, use *dynamic sibling + parents*. [Across the coast](13_coastwide.ipynb)
# it comes within a few per cent of all our models together, though we picked it after seeing those scores.
# We build it for age 1.3, and the other ages work in the same way.
#
# ### Plot the data
#
# Two counts bear on this year's fish of age 1.3. Their **younger siblings** are the fish of age 1.2
# that came back last year. Their **parents** spawned five years ago. This table has no spawners, so
# that year's whole return stands in for them. We line up the logs of all three (Figure 10.1).

# %%
wood = prize_returns().query("River == 'Wood'").set_index("ReturnYear")


def lined_up(year):
    """The logs as they were known before `year`, whose own row has no older fish yet."""
    known = wood.loc[: year - 1].reindex(range(wood.index.min(), year + 1))
    siblings = known["AgeClass_1.2"].shift(1)
    # A very low count rests on a few scales and is mostly noise, so we hold it up.
    siblings = siblings.clip(lower=0.05 * siblings.median())
    parents = known["Total_Returns"].shift(5)
    rows = pd.DataFrame({"older": known["AgeClass_1.3"], "siblings": siblings, "parents": parents})
    return np.log(rows.dropna(subset=["siblings", "parents"]))


logs = lined_up(2025)

# %% tags=["hide-input"]
fish = np.exp(logs)
figure, axes = plt.subplots(1, 2, sharey=True, figsize=(style.WIDTH, 3.1))
labels = {"siblings": "Age 1.2, a year before", "parents": "Whole return, five years before"}
for ax, (column, label) in zip(axes, labels.items(), strict=True):
    dots = ax.scatter(fish[column], fish["older"], c=fish.index, s=20, ec=style.INK, lw=0.3)
    ax.set(xscale="log", yscale="log", xlabel=f"{label} (fish)")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 3)))
        style.fish_axis(axis)
axes[0].set_ylabel("Age 1.3 (fish)")
figure.colorbar(dots, label="Return year")
show(
    figure,
    "Age 1.3 rises with both counts, on these log scales. But the colours show that all three have "
    "grown over the decades, so part of each pattern is only that trend.",
    alt="Two loose, rising clouds of points, coloured by year.",
    number="10.1",
)

# %% [markdown]
# ### Fit it
#
# The model is a regression on those two logs, with one addition. Its intercept, the **level**
# $\alpha_y$, takes a small random step each year, as survival and the age at maturity change:
#
# $$
# \log N_y = \alpha_y + b \log(\text{siblings}) + c \log(\text{parents}) + \varepsilon_y .
# $$
#
# [Primer C](primer_c_drift.ipynb) followed such a level with the Kalman filter. Here the filter
# follows three numbers: the level, $b$ and $c$. Its doubt about them is now a 3 × 3 matrix of
# variances and covariances, in units of the variance of $\varepsilon$. The **drift** is the variance
# of the level's yearly step, in the same units.
#
# We start with no idea of the level, which a huge variance expresses. We do expect modest slopes, so
# each starts at 0 with a variance of 0.5. That keeps a short record from giving a wild one.
#
# The filter also scores itself. A drift is likely if the surprises were small, and if it did not get
# there by claiming large variances for them. The log likelihood adds up those two parts. It counts
# one year fewer than we have, since the first year only sets the level.


# %%
def kalman_fit(rows, drift):
    """The level and two slopes after these rows, and how well this drift explains them."""
    estimates = np.zeros(3)
    doubt = np.diag([1e7, 0.5, 0.5])
    squares, log_variances = 0, 0
    for row in rows.itertuples():
        x = np.array([1, row.siblings, row.parents])
        doubt[0, 0] += drift  # the level has taken a step
        surprise = row.older - x @ estimates
        variance = x @ doubt @ x + 1  # of that surprise: our doubt, plus the noise
        gain = doubt @ x / variance
        estimates = estimates + gain * surprise
        doubt = doubt - np.outer(gain, gain) * variance
        squares += surprise**2 / variance
        log_variances += np.log(variance)
    log_likelihood = -(log_variances + (len(rows) - 1) * np.log(squares)) / 2
    return estimates, log_likelihood


# %% [markdown]
# How much drift? A few dozen years cannot pin it down, so we do not choose. We fit six values, from
# none to steps as large as the noise, and average the estimates in proportion to their likelihoods.


# %%
def dynamic_fit(rows):
    estimates, log_likelihoods = [], []
    for drift in [0, 0.01, 0.03, 0.1, 0.3, 1]:
        estimate, log_likelihood = kalman_fit(rows, drift)
        estimates.append(estimate)
        log_likelihoods.append(log_likelihood)
    weights = np.exp(np.array(log_likelihoods) - max(log_likelihoods))
    return np.average(estimates, axis=0, weights=weights)


level, b, c = dynamic_fit(logs.loc[:2024])

wood_result = salmonfc.forecast(prize_returns(), stocks="Wood")
fits = {fit.part: fit for fit in wood_result.fits("Dynamic sibling + parents")}
agree([level, b, c], fits["age 1.3"].coefficients, "ForecastResult.fits", tolerance=1e-3)

# %% tags=["hide-input"]
say(f"""
    The slope on the siblings is {b:.2f}: twice as many of them means {2**b:.2f} times as many fish of
    age 1.3. The slope on the parents is only {c:.2f}, now that the siblings and the level are allowed
    for. They matter where the siblings are few: at the younger age 1.2, their slope is
    {fits["age 1.2"].coefficients["log(parents)"]:.2f}.
""")

# %% [markdown]
# ### Check the residuals, and forecast
#
# A **residual** is the log of the count over its fitted value. Residuals should look like noise. A
# long spell on one side would be a change that the level had failed to follow (Figure 10.2). The
# forecast is the equation, with today's level and this year's two counts.

# %%
due = logs.loc[2025]
age_forecast = np.exp(level + b * due["siblings"] + c * due["parents"])

show(
    plot_fit(fits["age 1.3"]),
    f"The forecast of age 1.3 is {rounded_count(age_forecast)}. The fitted values lie on no one line, "
    "since each has its own parents and its own year's level.",
    alt="Counts and fitted values against siblings, with a star for 2025; and residuals by year.",
    number="10.2",
)

# %% [markdown]
# ### Backtest it
#
# Residuals flatter a model, because it has seen the answers. A
# [backtest](primer_a_first_forecast.ipynb) stands at the start of each past year, hides all that
# came later, and forecasts.

# %%
backtest = {}
for year in range(2005, 2025):
    then = lined_up(year)
    estimates = dynamic_fit(then.loc[: year - 1])
    backtest[year] = estimates @ [1, then.at[year, "siblings"], then.at[year, "parents"]]
age_errors = pd.Series(backtest) - logs.loc[2005:2024, "older"]

# %% tags=["hide-input"]
last_year = logs["older"].diff().loc[2005:2024]
residuals = pd.Series(fits["age 1.3"].residuals, fits["age 1.3"].years).loc[2005:2024]
gain = last_year.abs() - age_errors.abs()
by_age = "; ".join(f"{part}, {rounded_count(fit.due.item())}" for part, fit in fits.items())
whole = wood_result.forecasts.set_index("model").at["Dynamic sibling + parents", "median"]
say(f"""
    The mean absolute log error is {age_errors.abs().mean():.2f}, where the same years' residuals
    average {residuals.abs().mean():.2f}. Repeating last year's count would score
    {last_year.abs().mean():.2f}. That gap has a standard error of {gain.sem():.2f}, so it is
    {"more than" if gain.mean() > 2 * gain.sem() else "within"} what chance would give. One age of one
    stock is a small test, which is why we lean on the whole coast's.

    The package fits each age in this way: {by_age}. An age with no younger siblings would have only
    its parents, and one that is under 1% of the run gets its five-year mean. The forecast of the
    whole run is {rounded_count(whole)}. That is more than the ages add up to, because each is a
    median, and an age can come in far above its median but not so far below.
""")

# %% [markdown]
# ## Read your own table
#
# **This is the one cell to change.** Brood tables, return tables, plain totals and ForecastR's
# files {cite:p}`velezespino2019` all work [as they are](../docs/input-files.md). Every number and
# verdict from here to the exercises is worked out from the table that you name.

# %%
source = prize_returns()  # or your own file: source = "my_river.xlsx"
stock = "Wood"  # or None, for the first stock in the file

# %% [markdown]
# One call does the forecasting. Before you look at its answer, check the last totals against your
# own records: a misread table gives a forecast that looks just as sure as a right one.

# %%
stock = stock or salmonfc.read_stocks(source).dataset.stocks[0]
result = salmonfc.forecast(source, stocks=stock)
totals = result.dataset.select([stock]).tables["totals"].set_index("year")["fish"].dropna()

# %% tags=["hide-input"]
if len(totals) < 6:
    raise salmonfc.InputError("This chapter needs six totals. `salmonfc forecast` takes fewer.")
latest = "; ".join(f"{year}: {fish:,.8g}" for year, fish in totals.tail(3).round(3).items())
notes = [
    f"{stock} has {len(totals)} totals. The last are {latest}.",
    *(found.message for found in result.checks),
    not_the_run(result),
    skipped_in_brief(result),
]
say(f"It was read as {result.layout}.\n\n" + "\n".join(f"- {line}" for line in notes if line))

# %% [markdown]
# ## Try every model
#
# Each model that the table can feed makes a forecast (Figure 10.3).
#
# | Family | The idea |
# |---|---|
# | Naive | Next year will be like last year, like four years ago, or like a recent mean |
# | Time series | Exponential smoothing and ARIMA learn how long good and bad spells last |
# | [Sibling](06_sibling_ricker.ipynb) and [jack](05_sacramento_index.ipynb) | Fish that came back young foretell the rest of their brood |
# | [Stock-recruit](07_fraser.ipynb) | Spawners, or smolts, foretell their offspring |
# | Dynamic | Siblings, parents or both, with a level that drifts, as above |

# %%
models = result.forecasts.set_index("model").drop("ensemble")
low, high = models["median"].min(), models["median"].max()
show(
    plot_model_forecasts(result.forecasts),
    f"The {len(models)} models' forecasts for {result.year} run from {rounded_count(low)} to "
    f"{rounded_count(high)}. Bars are 80% intervals. The percentages are the models' weights in "
    "the ensemble, at the top, which we build below.",
    alt="A row for each model, with a square for its forecast and a bar for its interval.",
    number="10.3",
)

# %% [markdown]
# Which deserve our trust? Table 10.1 scores the models' backtests on the same recent years, in four
# ways.
#
# - **Off by** is the typical ratio between forecast and run, whichever is the larger.
# - **MAPE** is the mean absolute error as a percentage of the run. It favours low forecasts, which
#   can never be more than 100% wrong.
# - **MAE** and **RMSE** are the mean absolute and root mean squared errors, in fish. Big years rule
#   them.

# %% tags=["hide-input"]
names = {"factor": "off by", "mape": "MAPE (%)", "mae": "MAE", "rmse": "RMSE"}
singles = result.ranking.query("model != 'ensemble'").set_index("model").join(models["weight"])
best = singles.index.isin([*singles.index[:5], *result.leaders.to_numpy().flat])
table(
    singles.loc[best, ["weight", *names, "bias"]].rename(columns=names),
    f"The best single models over {singles['n'].max()} years, by the mean of their four ranks, "
    "with the winner of each score. Bias is the median of forecast over run, so above 1 is too high.",
    {"MAPE (%)": ".0f", "weight": ".0%"},
    number="10.1",
)
say(leaders_in_words(result, stock))

# %% [markdown]
# Look at the gaps between the leaders. If they are small, or the order changes with the score, then
# the model on top owes some of its place to luck, and luck does not carry over to next year.
#
# ## Combine them
#
# An *ensemble* avoids the choice. Ours is a weighted mean of the logs of the forecasts $f_m$,
#
# $$
# \log f = \sum_m w_m \log f_m .
# $$
#
# The weights $w_m$ come from each model's earlier log errors, $\log(\text{forecast}/\text{run})$.
# Rivers change, so each year further back counts 0.9 times as much as the one after it. There are
# two classic ways to set them, and we take half of each.
#
# - **Inverse error** {cite:p}`bates1969` gives each model a weight in proportion to one over its
#   sum of squared errors. It is steady, but it gives something even to poor models.
# - **Stacking** {cite:p}`breiman1996` finds the mixture that would have erred least so far. It can
#   see that two models' errors cancel, so it can give weight to a poor model. It jumps about from
#   year to year. We find it with `nnls`, a regression whose coefficients cannot be negative.


# %%
def ensemble_weights(errors, discount=0.9):
    """Weights from log errors, with a row for each year and a column for each model."""
    years_ago = errors.index.max() - errors.index
    faded = errors.mul(np.sqrt(discount) ** years_ago, axis=0)
    # A model that missed a year is charged that year's worst error, so absence earns nothing.
    faded = faded.apply(lambda year: year.fillna(max(year.dropna(), key=abs)), axis=1)

    inverse = 1 / (faded**2).sum()

    # Least squares with no weight below zero. The faint middle rows break ties between mixtures,
    # and the last row asks for weights that sum to 1.
    count = faded.shape[1]
    rows = np.vstack([faded, 1e-4 * np.eye(count), np.ones(count)])
    stacked = nnls(rows, [0] * (len(rows) - 1) + [1])[0]

    return (inverse / inverse.sum() + stacked / stacked.sum()) / 2


# %% [markdown]
# We feed it the backtest's errors, for the models that have at least three. The package does the
# same for every past year, each time with only the years before it (Figure 10.4).

# %%
record = result.track_record.query("median > 0 and observed > 0")
record = record.assign(error=np.log(record["median"] / record["observed"]))
members = models.index[models["weight"] > 0]  # a model that reads an indicator is not among them
errors = record.pivot(index="year", columns="model", values="error").reindex(columns=members)
errors = errors.dropna(axis="columns", thresh=3).dropna(how="all")

weights = ensemble_weights(errors)
if totals.all():  # a run of zero has no log, and the package has a rule for that which we left out
    agree(weights, models.loc[weights.index, "weight"], "ForecastResult.forecasts", tolerance=1e-3)
combined = (models["median"] ** models["weight"]).prod()  # the weighted mean of the logs, undone
if totals.all():
    agree(combined, result.steps["median"].iloc[0], "ForecastResult.steps")

# %%
show(
    plot_weights(
        pd.concat([result.track_record.query("year >= @result.year - 35"), result.forecasts])
    ),
    f"The weights as they stood in each year. {weights.idxmax()} now has the most, "
    f"{weights.max():.0%}. Where the bands swell and shrink, the lead was changing hands.",
    alt="Stacked bands of weight over the years, with the models that now weigh most named.",
    number="10.4",
)

# %% [markdown]
# ## From the mean to the answer
#
# A regression's own interval assumes that the regression is right. We ask something plainer: how
# far off has this whole procedure been? The size of the ensemble's earlier
# [log errors](primer_b_how_sure.ipynb) sets the width of its interval.
#
# Up to three more steps follow, and later chapters build them. [Calibration](13_coastwide.ipynb)
# adjusts the centre and the spread by what other stocks' errors have taught. Any
# [indicators, and an agency's own forecast](15_knowledge.ipynb), then correct the result. Every
# forecast shows its steps, and you can overrule each one.

# %% tags=["hide-input"]
answer, working = result.ensemble.iloc[0], summarise(result).stocks[stock]
steps = [f"1. {label.capitalize()}: {value} ({why})." for label, value, why in working.steps]
interval = f"{rounded_count(answer['q10'])} to {rounded_count(answer['q90'])}"
final = f"The forecast is **{rounded_count(answer['median'])}**, with an 80% interval of **{interval}**."
findings = [re.sub(r"--[a-z-]+", r"`\g<0>`", finding) for finding in working.findings]
say("\n".join([*steps, "", final, *findings]))

# %% tags=["hide-input"]
held, tried = result.coverage.reindex([stock], fill_value=0).iloc[0]
show(
    plot_track_record(result.track_record, result.forecasts),
    "The forecasts and 80% intervals that this method would have issued, each from earlier years "
    f"only. The interval held the run in {held} of the last {tried} years.",
    alt="Observed returns by year, beside bars that show the forecast intervals.",
    number="10.5",
)

# %% [markdown]
# In Figure 10.5, about one run in five should miss its bar. Look at which side the misses fall
# on. Several in a row below the bars mean that the stock is declining faster than the models learn.
#
# ## Hand it on
#
# Here is the result as a paragraph for a memo.

# %% tags=["hide-input"]
say(f"> {memo(result)}")

# %% [markdown]
# One command takes all of these steps. It writes a memo to sign, a full report, and a workbook.
#
# ```text
# salmonfc forecast my_river.xlsx --memo forecast.docx --report forecast.html --xlsx forecast.xlsx
# ```
#
# Here, that is `salmonfc.write_memo(result, "forecast.docx")`. `salmonfc app` does the same in a
# browser, and the [manual](../docs/forecast.md) has the other options, such as `--skip-model`. Give it
# an escapement goal, and it [advises on the fishery](16_fishery.ipynb) too. Once the fish start to
# arrive, [daily counts](../docs/inseason.md) can sharpen the forecast.
#
# ## Limits
#
# - One stock cannot show that a method works.
#   [The coastwide chapter](13_coastwide.ipynb#does-combining-help) compares these weights with a
#   plain average, and with picking the best model so far.
# - With under 15 years of totals, treat the ranking as noise and the interval as rough.
# - The interval assumes that next year will be no more surprising than the past. A first marine
#   heatwave or landslide will fall outside it.
# - The backtest uses today's table. At the time, the last year's counts and ages were preliminary,
#   so real forecasts would have been somewhat worse.
# - Neighbours share good and bad years, but not wholly. To forecast their sum, use `--total`, and
#   do not add up their bounds.
#
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
lesson = salmonfc.forecast(prize_returns(), stocks="Chilko")
past = lesson.advised(None, p_star=0.25).ensemble_record.dropna(subset=["buffered", "observed"])
past = past.tail(20)

expect(
    "own-stock-overrule",
    salmonfc.forecast(prize_returns(), stocks="Chilko", model="Dynamic sibling + parents")
    .ensemble["median"]
    .item(),
    hint="Write the model's name as it is printed in the figure of all the models.",
)
expect(
    "own-stock-promise",
    (past["buffered"] > past["observed"]).mean(),
    hint="Compare the columns `buffered` and `observed`. The mean of True and False is a share.",
    mistakes={
        "That is how often it was too low.": (past["buffered"] < past["observed"]).mean(),
        "That is a count of years. Give the share.": (past["buffered"] > past["observed"]).sum(),
    },
)

# %% [markdown]
# These use the Chilko sockeye of the Fraser River, whichever table you chose above. Their
# forecast is in `lesson`.

# %% [markdown]
# ```{exercise} Sign for one model
# :label: own-stock-overrule
# :class: change
# Your committee wants a forecast that it can work out by hand. Give it the model that we built,
# alone. How far is that from the ensemble?
# ```

# %%
my_model = "Last year"  # change this
alone = (
    salmonfc.forecast(prize_returns(), stocks="Chilko", model=my_model).ensemble["median"].item()
)
say(f"{my_model} alone gives {rounded_count(alone)}.")
check("own-stock-overrule", alone)

# %% [markdown]
# ```{solution-start} own-stock-overrule
# :class: dropdown
# ```

# %%
chosen = salmonfc.forecast(prize_returns(), stocks="Chilko", model="Dynamic sibling + parents")
alone = chosen.ensemble["median"].item()
say(f"""
    It gives {rounded_count(alone)}, against the ensemble's
    {rounded_count(lesson.ensemble["median"].item())}. Its interval comes from its own earlier
    errors, since the calibration was learnt with all the models. Choose before you see the numbers:
    a model that is picked for its answer has no track record.
""")
check("own-stock-overrule", alone)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Was the promise kept?
# :label: own-stock-promise
# :class: fill
# `past` holds Chilko's last 20 years. Its column `buffered` is a forecast that should be above the
# `observed` run in one year of four. Finish the function, to give the share of years when it was.
# ```


# %%
def share_too_high(rows):
    too_high = ...  # fill in this line
    return too_high.mean()


check("own-stock-promise", share_too_high, past)

# %% [markdown]
# ```{solution-start} own-stock-promise
# :class: dropdown
# ```


# %%
def share_too_high(rows):
    too_high = rows["buffered"] > rows["observed"]
    return too_high.mean()


say(f"""
    It was too high in {share_too_high(past):.0%} of the years. Twenty years test a promise only
    loosely: a true risk of 25% gives anything from 2 to 8 such years, nine times in ten. The
    [next chapter](11_calibration.ipynb) pools many stocks to do better.
""")
check("own-stock-promise", share_too_high, past)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} What are the ages worth?
# :label: own-stock-ages
# :class: open
# Reading scales costs money. Forecast Chilko from its totals alone, and compare the track record
# with the one that uses ages. Would you keep paying for them?
# ```

# %% [markdown]
# ```{solution-start} own-stock-ages
# :class: dropdown
# ```

# %%
chilko = prize_returns().query("River == 'Chilko'")[["River", "ReturnYear", "Total_Returns"]]
misses = {}
for name, version in {"ages": lesson, "totals": salmonfc.forecast(chilko)}.items():
    rows = version.ensemble_record.dropna(subset="observed").tail(20)
    misses[name] = np.log(rows["median"] / rows["observed"]).abs()
gain = misses["totals"] - misses["ages"]
say(f"""
    Ages take the mean absolute log error from {misses["totals"].mean():.2f} to
    {misses["ages"].mean():.2f}. That gain has a standard error of {gain.sem():.2f}, so it is
    {"more than" if gain.mean() > 2 * gain.sem() else "within"} what chance would give. Before you
    decide, see what ages buy [across the coast](13_coastwide.ipynb). They also build the brood
    table, on which the escapement goal itself often rests.
""")

# %% [markdown]
# ```{solution-end}
# ```
