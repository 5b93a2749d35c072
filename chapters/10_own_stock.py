# %% [markdown]
# # From your own table to advice
#
# **My models disagree, and the meeting is next week. What run do I forecast, and how many fish can
# we catch?** Average the models, with weights and an interval learnt from their earlier errors.
# Then choose the risk of missing the escapement goal that you can accept, and read the catch off
# the forecast. This chapter takes one table through those steps, and you can swap in your own.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - check that a spreadsheet was read as you meant it;
# - read a ranking of models, and see when it depends on the score;
# - build an ensemble's weights from earlier errors;
# - turn a forecast and a goal into a catch, and hand both on in a report.
#
# **Time:** about 45 minutes, and 30 more for the exercises.
# ```

# %%
import numpy as np
import pandas as pd
from scipy.optimize import nnls

import salmonfc
from salmonfc.datasets.examples import prize_returns
from salmonfc.forecasting.summary import leaders_in_words, not_the_run, skipped_in_brief
from salmonfc.notebook import agree, check, expect, say, setup, show, table
from salmonfc.plots.advice import plot_replayed_escapement, plot_risk_curve
from salmonfc.plots.forecasts import plot_model_forecasts, plot_track_record, plot_weights
from salmonfc.reports.forecast import memo
from salmonfc.wording import rounded_count

setup()

# %% [markdown]
# ## Read the table
#
# Our example is the sockeye of Wood River, in Bristol Bay, counted by the Alaska Department of Fish
# and Game. It is one of 14 stocks in the table of the 2025 Salmon Prize, a forecasting competition.
# A row is a return year, and a column such as `AgeClass_1.2` holds the fish that spent one winter
# in fresh water and two at sea.
#
# **This is the one cell to change.** Brood tables, return tables, plain totals and ForecastR's
# files {cite:p}`velezespino2019` all work [as they are](../docs/input-files.md). Every number and
# verdict up to the exercises is worked out from the table that you name here.

# %%
source = prize_returns()  # or your own file: source = "my_river.xlsx"
stock = "Wood"  # or None, for the first stock in the file
goal = None  # your escapement goal, in the table's unit; with None we make one up
p_star = 0.25  # the chance of missing that goal that you can accept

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
# Each model that the table can feed makes a forecast (Figure 10.1).
#
# | Family | The idea |
# |---|---|
# | Naive | Next year will be like last year, like four years ago, or like a recent mean |
# | Time series | Exponential smoothing and ARIMA learn how long good and bad spells last |
# | [Sibling](06_sibling_ricker.ipynb) and [jack](05_sacramento_index.ipynb) | Fish that came back young foretell the rest of their brood |
# | [Stock-recruit](07_fraser.ipynb) | Spawners, or smolts, foretell their offspring |
# | Return rate, covariate | Juvenile counts or ocean conditions foretell survival |
# | [Dynamic](primer_c_drift.ipynb) | Siblings and parents together, with survival allowed to drift |

# %%
models = result.forecasts.set_index("model").drop("ensemble")
low, high = models["median"].min(), models["median"].max()
show(
    plot_model_forecasts(result.forecasts),
    f"The {len(models)} models' forecasts for {result.year} run from {rounded_count(low)} to "
    f"{rounded_count(high)}. Bars are 80% intervals. The percentages are the models' weights in "
    "the ensemble, at the top, which we build below.",
    alt="A row for each model, with a square for its forecast and a bar for its interval.",
    number="10.1",
)

# %% [markdown]
# Which deserve our trust? A [backtest](primer_a_first_forecast.ipynb) stands at the start of each
# past year, hides all that came later, and forecasts. Table 10.1 scores the models on the
# same recent years, in four ways.
#
# - **Off by** is the typical ratio between forecast and run, whichever is the larger.
# - **MAPE** is the mean absolute error as a percentage of the run. It favours low forecasts, which
#   can never be more than 100% wrong.
# - **MAE** and **RMSE** are the mean absolute and root mean squared errors, in fish. Big years rule
#   them.

# %% tags=["hide-input"]
names = {"factor": "off by", "mape": "MAPE (%)", "mae": "MAE", "rmse": "RMSE"}
singles = result.ranking.query("model != 'ensemble'").set_index("model")
best = singles.index.isin([*singles.index[:5], *result.leaders.to_numpy().flat])
table(
    singles.loc[best, [*names, "bias"]].rename(columns=names),
    f"The best single models over {singles['n'].max()} years, by the mean of their four ranks, "
    "with the winner of each score. Bias is the median of forecast over run, so above 1 is too high.",
    {"MAPE (%)": ".0f"},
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
#   see that two models' errors cancel, but it jumps about from year to year. We find it with
#   `nnls`, a regression whose coefficients cannot be negative.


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
# same for every past year, each time with only the years before it (Figure 10.2).

# %%
record = result.track_record.query("median > 0 and observed > 0")
record = record.assign(error=np.log(record["median"] / record["observed"]))
errors = record.pivot(index="year", columns="model", values="error").reindex(columns=models.index)
errors = errors.dropna(axis="columns", thresh=3).dropna(how="all")

weights = ensemble_weights(errors)
if totals.all():  # a run of zero has no log, and the package has a rule for that which we left out
    agree(weights, models.loc[weights.index, "weight"], "ForecastResult.forecasts", tolerance=1e-3)
combined = (models["median"] ** models["weight"]).prod()  # the weighted mean of the logs, undone

# %%
show(
    plot_weights(
        pd.concat([result.track_record.query("year >= @result.year - 35"), result.forecasts])
    ),
    f"The weights as they stood in each year. {weights.idxmax()} now has the most, "
    f"{weights.max():.0%}. Where the bands swell and shrink, the lead was changing hands.",
    alt="Stacked bands of weight over the years, with the models that now weigh most named.",
    number="10.2",
)

# %% [markdown]
# ## Say how sure it is
#
# A regression's own interval assumes that the regression is right. We ask something plainer: how
# far off has this whole procedure been? The size of the ensemble's earlier
# [log errors](primer_b_how_sure.ipynb) sets the width of its interval.
#
# One river's record is short, so a last step borrows from the others. This *calibration* adjusts
# the forecast's centre and spread by what earlier errors along the whole coast have taught.
# [The coastwide chapter](13_coastwide.ipynb) builds it, and tests whether the stated risks come
# true.

# %% tags=["hide-input"]
answer = result.ensemble.iloc[0]
effect = "does not apply, as the notes above explain"
if stock in result.vintages:
    effect = f"changes it by {answer['median'] / combined - 1:+.0%}".replace("-", "−")
say(f"""
    The weighted mean is {rounded_count(combined)}, and calibration {effect}. The final forecast is
    **{rounded_count(answer["median"])}**, with an 80% interval of
    **{rounded_count(answer["q10"])} to {rounded_count(answer["q90"])}**.
""")

# %% tags=["hide-input"]
held, tried = result.coverage.reindex([stock], fill_value=0).iloc[0]
show(
    plot_track_record(result.track_record, result.forecasts),
    "The forecasts and 80% intervals that this method would have issued, each from earlier years "
    f"only. The interval held the run in {held} of the last {tried} years.",
    alt="Observed returns by year, beside bars that show the forecast intervals.",
    number="10.3",
)

# %% [markdown]
# In Figure 10.3, about one run in five should miss its bar. Look at which side the misses fall
# on. Several in a row below the bars mean that the stock is declining faster than the models learn.
#
# ## Advise on the catch
#
# The fish that are not caught are the *escapement*. To miss an escapement goal with a chance of
# only $P^*$ {cite:p}`shertzer2008`, plan on the run that has that chance of being too high, and
# catch what it leaves over the goal:
#
# $$
# \text{catch} = \max(0,\ \text{the run's } P^* \text{ quantile} - \text{goal}) .
# $$

# %%
my_goal = goal or float(f"{totals.tail(20).median() / 2:.2g}")  # if none: half a usual recent run
run = result.quantiles.loc[stock, result.year]  # the forecast's quantiles, by level
catch = max(0, np.interp(p_star, run.index, run) - my_goal)

advised = result.advised(my_goal, p_star)
advice = advised.advice

# %% tags=["hide-input"]
if advice.can_advise_catch(stock):
    agree(catch, advised.ensemble["catch"], "ForecastResult.advised")
made_up = "" if goal else " The goal is made up for this lesson, and is no agency's."
say(f"Here is the result as a paragraph for a memo.{made_up}\n\n> {memo(advised)}")

# %% [markdown]
# The choice of $P^*$ belongs to the manager, and not to the forecaster. Figure 10.4 shows the
# price of every other choice, and Figure 10.5 shows how this one would have fared.

# %%
if advice.can_advise_catch(stock):
    show(
        plot_risk_curve(advice.risk_curve(stock), p_star, catch),
        "The larger the catch, the likelier a missed goal. Where the curve is shallow, a little "
        "more risk buys many fish.",
        alt="A curve of the chance of missing the goal, which rises with the planned catch.",
        number="10.4",
    )

# %% tags=["hide-input"]
if advice.can_advise_catch(stock):
    replay = advice.replay(stock)
    missed = replay.groupby("rule")["missed"].sum()
    show(
        plot_replayed_escapement(replay, my_goal),
        f"In {replay['year'].nunique()} past years, this advice would have missed the goal in "
        f"{missed.get('This advice', 0)}, and fishing to the median forecast in "
        f"{missed.get('Fishing to the median', 0)}. With no fishing, the count is "
        f"{missed.get('No fishing', 0)}.",
        alt="Each year's escapement under three rules, against a dashed line at the goal.",
        number="10.5",
    )

# %% [markdown]
# So far the catch equals its plan. Real catches [often overshoot](12_strategy.ipynb), and the first
# exercise allows for that.
#
# ## Hand it on
#
# One command takes all of these steps. It writes a page that you can email, and a workbook.
#
# ```text
# salmonfc forecast my_river.xlsx --goal 30000 --p-star 0.25 --report advice.html --xlsx advice.xlsx
# ```
#
# Here, that is `salmonfc.write_report(advised, "advice.html")`. `salmonfc app` does the same in a
# browser, and the [manual](../docs/forecast.md) has the other options. Once the fish start to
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
# - The replay fixes each catch before the season, and keeps the runs that really came. It does not
#   follow other escapements into later generations.
# - Neighbours share good and bad years, but not wholly. To forecast their sum, use `--total`, and
#   do not add up their bounds.
#
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
lesson = salmonfc.forecast(prize_returns(), stocks="Chilko")
lesson_goal = 100_000
past = lesson.advised(lesson_goal, 0.25).ensemble_record.dropna(subset=["buffered", "observed"])
past = past.tail(20)


def lesson_catch(bias):
    return lesson.advised(lesson_goal, 0.4, catch_bias=bias).ensemble["catch"].item()


expect(
    "own-stock-overshoot",
    lesson_catch(0.2),
    hint="The bias is a fraction of the plan: 5% over would be 0.05.",
    mistakes={
        "That is for catches that fall short of their plans.": lesson_catch(-0.2),
        "That is for catches 120% over their plans.": lesson_catch(1.2),
    },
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
# The first two use the Chilko sockeye of the Fraser River, whichever table you chose above. Their
# forecast is in `lesson`, and `lesson_goal` is a made-up goal of 100,000.

# %% [markdown]
# ```{exercise} Catches that overshoot
# :label: own-stock-overshoot
# :class: change
# The manager accepts a 40% risk, and catches typically run 20% over their plans. What is the
# largest catch to plan?
# ```

# %%
my_bias = 0.0  # change this
my_advice = lesson.advised(lesson_goal, 0.4, catch_bias=my_bias).ensemble.iloc[0]
say(f"Plan on a catch of {rounded_count(my_advice['catch'])}.")
check("own-stock-overshoot", my_advice["catch"])

# %% [markdown]
# ```{solution-start} own-stock-overshoot
# :class: dropdown
# ```

# %%
my_advice = lesson.advised(lesson_goal, 0.4, catch_bias=0.2).ensemble.iloc[0]
say(f"""
    Plan on {rounded_count(my_advice["catch"])}. The fleet will then take about
    {rounded_count(1.2 * my_advice["catch"])}, which is all that the run can spare at this risk.
""")
check("own-stock-overshoot", my_advice["catch"])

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
