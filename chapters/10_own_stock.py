# %% [markdown]
# # Forecast your own stock
#
# **My models disagree, and the meeting is next week. What run do I forecast?** Start with one good
# model that you can explain, which predicts each age from its younger siblings and its parents. Then
# combine all the models, with weights and an interval learnt from their earlier errors.
# [Chapter 16](16_fishery.ipynb) turns that forecast into a fishing plan.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - fit, check and backtest a sibling regression whose level drifts;
# - read a ranking of models, and build an ensemble's weights and interval from earlier errors;
# - follow each step from the models to the answer, and overrule one.
#
# **Read first:** [chapter 6](06_sibling_ricker.ipynb).
#
# **Time:** about 50 minutes to read, or 25 in class, and 25 more for the exercises.
# ```

# %%
import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.ticker import LogLocator
from scipy import stats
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
# in fresh water and three at sea. With their winter as eggs, those fish are five years old.
#
# If you can use only one model, use *Dynamic sibling + parents*. [Across the coast](13_coastwide.ipynb)
# its error is within a few per cent of that of all our models combined, though we picked it after
# seeing those scores. We build it for age 1.3, and the other ages work in the same way.
#
# ### Plot the data
#
# Two counts bear on this year's fish of age 1.3. Their **younger siblings** are the fish of age 1.2
# that came back last year. Their **parents** spawned five years ago. This table has no spawners, so
# that year's whole run stands in for them. We line up the logs of all three (Figure 10.1).

# %%
wood = prize_returns().query("River == 'Wood'").set_index("ReturnYear")


def lined_up(year):
    """The logs as they were known before `year`, whose own row has no older fish yet."""
    known = wood.loc[: year - 1]  # the rows up to and including last year
    known = known.reindex(range(wood.index.min(), year + 1))  # add an empty row for `year`
    siblings = known["AgeClass_1.2"].shift(1)  # shift is dplyr's lag()
    # A very low count rests on a few scales and is mostly noise, so raise it to 5% of the median.
    siblings = siblings.clip(lower=0.05 * siblings.median())
    parents = known["Total_Returns"].shift(5)
    rows = pd.DataFrame({"older": known["AgeClass_1.3"], "siblings": siblings, "parents": parents})
    return np.log(rows.dropna(subset=["siblings", "parents"]))


logs = lined_up(2025)

# %% tags=["hide-input"]
fish = np.exp(logs)
figure, axes = plt.subplots(1, 2, sharey=True, figsize=(style.WIDTH, 3.5))
labels = {"siblings": "Age 1.2, a year\nbefore", "parents": "Whole run, five years\nbefore"}
for ax, (column, label) in zip(axes, labels.items(), strict=True):
    dots = ax.scatter(fish[column], fish["older"], c=fish.index, s=20, ec=style.INK, lw=0.3)
    ax.set(xscale="log", yscale="log", xlabel=f"{label} (fish)")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 3)))
        style.fish_axis(axis)
axes[0].set_ylabel("Age 1.3 (fish)")
figure.colorbar(dots, ax=axes, label="Return year", location="top", shrink=0.6, aspect=30)
show(
    figure,
    "Age 1.3 rises with both counts, on these log scales. But the colours show that all three have "
    "grown over the decades, so part of each pattern is only that trend.",
    alt="Two loose, rising clouds of points, coloured by year.",
    number="10.1",
)

# %% [markdown] tags=["slide"]
# - Slide: Younger siblings and parents both hint at this year's fish
# - Show: Figure 10.1
# - Say: Each dot is one year's return of five-year-old sockeye to Wood River. On the left it is set
#   against their siblings, which came back a year earlier, and on the right against their parents'
#   run. Both clouds rise. Now look at the colours: the recent years sit high in both panels. The
#   whole stock has grown, so a model needs a level that can change over time.
# - Mistake: Learners take a rising cloud as proof of a useful predictor. Two counts that both grow
#   over the decades will rise together, even if one says nothing about the other.

# %% [markdown]
# ### Fit it
#
# The model is a regression on those two logs, with one addition. Its intercept, the **level**
# $\alpha_y$, **drifts**: it takes a small random step each year, as survival and the age at maturity
# change. With $N_y$ for the fish of age 1.3 in year $y$, and slopes $b$ and $c$,
#
# $$
# \begin{aligned}
# \log N_y &= \alpha_y + b \log(\text{siblings}) + c \log(\text{parents}) + \varepsilon_y \\
# \alpha_y &= \alpha_{y-1} + \eta_y .
# \end{aligned}
# $$
#
# The noise $\varepsilon_y$ and the step $\eta_y$ are normal, with means of zero. Their variances are
# the **observation variance** and the **state variance**. The second divided by the first is the
# **signal-to-noise ratio**, $\lambda$. If $\lambda = 0$, the level never moves.

# %% [markdown] tags=["slide"]
# - Slide: One good model: a sibling regression whose level drifts
# - Show: equation
# - Text: $N$ is the fish of one age in year $y$.
# - Text: The level $\alpha$ takes a random step $\eta$ each year.
# - Say: N is the number of fish of one age in year y. The first line is an ordinary regression on
#   logs, with slope b for the younger siblings, slope c for the parents, and noise epsilon. The second
#   line lets the intercept alpha take a random step, eta, each year. A Kalman filter follows that
#   level as the years go by. We fit each age in this way, and add up the ages.
# - Mistake: Learners think that the slopes drift too. Only the level does, although our estimates of
#   the slopes improve with each year.

# %% [markdown]
# [Primer C](primer_c_drift.ipynb) followed such a level with the Kalman filter. Here the filter
# estimates three numbers: the level, $b$ and $c$. Its uncertainty about them is a 3 × 3 covariance
# matrix, in units of the observation variance. We start with no idea of the level, so it gets a
# huge variance. Each slope starts at 0 with a variance of 0.5, which keeps a short record from
# giving a wild one.
#
# Each year, the filter predicts the log count. Its miss is the **innovation**, $v_y$, which has
# variance $F_y$. It then moves each estimate by a multiple of the innovation, called the **Kalman
# gain**. The less sure an estimate is, the further it moves.
#
# The innovations also score $\lambda$. Over $n$ years, its log likelihood is
# $-\frac12 \left[ \sum \log F_y + (n - 1) \log \sum v_y^2 / F_y \right]$. This is high when the
# innovations were small and the filter expected them to be. It has $n - 1$ because the first year
# only sets the level.


# %%
def kalman_fit(rows, ratio):
    """The level and two slopes after these rows, and the log likelihood of this ratio."""
    estimates = np.zeros(3)
    covariance = np.diag([1e7, 0.5, 0.5])
    squares, log_variances = 0, 0
    for row in rows.itertuples():  # one year at a time
        x = np.array([1, row.siblings, row.parents])
        covariance[0, 0] += ratio  # the level has taken a step; [0, 0] is R's [1, 1]
        innovation = row.older - x @ estimates  # @ is R's %*%
        variance = x @ covariance @ x + 1  # our uncertainty, plus the noise
        gain = covariance @ x / variance
        estimates = estimates + gain * innovation
        covariance = covariance - np.outer(gain, gain) * variance  # we are now surer
        squares += innovation**2 / variance
        log_variances += np.log(variance)
    log_likelihood = -(log_variances + (len(rows) - 1) * np.log(squares)) / 2
    return estimates, log_likelihood


# %% [markdown]
# A few dozen years cannot pin down $\lambda$, so we do not choose one value. We fit six, from no drift to
# steps as large as the noise, and average the estimates in proportion to their likelihoods.


# %%
def dynamic_fit(rows):
    estimates, log_likelihoods = [], []
    for ratio in [0, 0.01, 0.03, 0.1, 0.3, 1]:
        estimate, log_likelihood = kalman_fit(rows, ratio)
        estimates.append(estimate)
        log_likelihoods.append(log_likelihood)
    weights = np.exp(np.array(log_likelihoods) - max(log_likelihoods))  # relative to the best
    return np.average(estimates, axis=0, weights=weights)  # a mean for each of the three


level, b, c = dynamic_fit(logs.loc[:2024])

wood_result = salmonfc.forecast(prize_returns(), stocks="Wood")
fits = {fit.part: fit for fit in wood_result.fits("Dynamic sibling + parents")}  # named by age
agree([level, b, c], fits["age 1.3"].coefficients, "ForecastResult.fits", tolerance=1e-3)

# %% tags=["hide-input"]
say(f"""
    The slope on the siblings is {b:.2f}: twice as many of them means {2**b:.2f} times as many fish of
    age 1.3.

    The slope on the parents is only {c:.2f}, once the siblings and the level are allowed for. Parents
    matter more at age 1.2, which has few younger siblings to go on. There their slope is
    {fits["age 1.2"].coefficients["log(parents)"]:.2f}.
""")

# %% [markdown]
# ### Forecast, and check the residuals
#
# The forecast is the equation, with the latest level and this year's two counts. Before trusting it,
# look at the **residuals**, the logs of each count over its fitted value (Figure 10.2). They should
# look like noise. A long spell on one side would be a change that the level had failed to follow.

# %%
due = logs.loc[2025]
age_forecast = np.exp(level + b * due["siblings"] + c * due["parents"])

# %% tags=["hide-input"]
show(
    plot_fit(fits["age 1.3"], stacked=True),
    f"The forecast of age 1.3 is {rounded_count(age_forecast)}. The fitted values do not lie on one "
    "line, since each has its own parents and its own year's level, as estimated from the whole "
    "record.",
    alt="Counts and fitted values against siblings, with a star for 2025; and below, residuals by year.",
    number="10.2",
)

# %% [markdown] tags=["slide"]
# - Slide: Check the fit and its residuals before you trust the forecast
# - Show: Figure 10.2
# - Say: In the top panel the dots are the counts, the crosses are the fitted values, and the star is
#   this year's forecast. A star far from the dots would be an extrapolation. The bottom panel shows
#   the residuals in order of time. Look for a long spell on one side, above all in the latest years.
#   Do you see one?
# - Mistake: Learners quote the size of the residuals as the forecast's error. The fit has seen those
#   answers, so only a backtest gives a fair figure.

# %% [markdown]
# ### Backtest it
#
# Residuals flatter a model, because it has seen the answers. A
# [backtest](primer_a_first_forecast.ipynb) forecasts each past year from only the years before it.

# %%
backtest = {}
for year in range(2005, 2025):  # 2005 to 2024: a range stops before its end
    then = lined_up(year)
    estimates = dynamic_fit(then.loc[: year - 1])
    backtest[year] = estimates @ [1, then.at[year, "siblings"], then.at[year, "parents"]]
age_errors = pd.Series(backtest) - logs.loc[2005:2024, "older"]


# %% tags=["hide-input"]
def with_limits(gains):
    """A mean gain over years, with its 90% limits."""
    low, high = stats.t.interval(0.9, gains.count() - 1, gains.mean(), gains.sem())
    return f"{gains.mean():z.2f} (90% limits {low:z.2f} to {high:z.2f})".replace("-", "−")


last_year = logs["older"].diff().loc[2005:2024]
residuals = pd.Series(fits["age 1.3"].residuals, fits["age 1.3"].years).loc[2005:2024]
added_up = sum(fit.due.item() for fit in fits.values())
whole = wood_result.forecasts.set_index("model").at["Dynamic sibling + parents", "median"]
say(f"""
    The backtest's mean absolute log error is {age_errors.abs().mean():.2f}, where the same years'
    residuals average {residuals.abs().mean():.2f}. Repeating last year's count would score
    {last_year.abs().mean():.2f}.

    So the model gains {with_limits(last_year.abs() - age_errors.abs())} over that simple rule. One age
    of one stock is a small test, which is why we rely on the whole coast's.

    The package fits each age in this way. An age with no younger siblings has only its parents, and
    one that has been under 1% of the run on average gets its five-year mean. The fitted ages'
    forecasts add up to {rounded_count(added_up)}.

    But each of those is a median, and an age can come in far above its median and not so far below.
    So the package draws many possible values of each age, independently, from a Student-t around its
    log forecast, with the variance that the filter gives for the next innovation. It adds the ages in
    each draw, and takes the median of those sums. That is {rounded_count(whole)}, and is this model's
    forecast of the run. Its interval is made as the ensemble's is, below.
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

# %% tags=["hide-input"]
totals = result.dataset.select([stock]).tables["totals"].set_index("year")["fish"].dropna()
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
# | Time series | Exponential smoothing and ARIMA use past totals to learn how long good and bad spells last |
# | [Sibling](06_sibling_ricker.ipynb) and [jack](05_sacramento_index.ipynb) | Fish that came back young foretell the rest of their brood |
# | [Stock-recruit](07_fraser.ipynb) | Spawners, or smolts, foretell their offspring |
# | Dynamic | Siblings, parents or both, with a level that drifts, as above. *Kalman sibling* is alike, but works in fish and not in logs |
#
# The [page of models](../docs/models.md) gives the equation behind each name.

# %% tags=["hide-input"]
models = result.forecasts.set_index("model").drop("ensemble")
low, high = models["median"].min(), models["median"].max()
show(
    plot_model_forecasts(result.forecasts),
    f"The {len(models)} models' forecasts for {result.year} run from {rounded_count(low)} to "
    f"{rounded_count(high)}. Bars are 80% prediction intervals. The percentages are the models' "
    "weights in the ensemble. The top row is the final answer, which we build below in several steps.",
    alt="A row for each model, with a square for its forecast and a bar for its interval.",
    number="10.3",
)

# %% [markdown] tags=["slide"]
# - Slide: Reasonable models give very different forecasts
# - Show: Figure 10.3
# - Say: Each row is a model fitted to the same table. The square is its forecast, and the bar is its
#   80% interval. Compare the lowest square with the highest: the choice of model could decide the
#   fishery. The top row combines them all, with the weights shown beside their names. Which row would
#   you sign, and how would you defend it?
# - Mistake: Learners pick the model whose answer looks right to them. A forecast chosen for its answer
#   has no track record.

# %% [markdown]
# Which deserve our trust? Table 10.1 scores the models' backtests on the same recent years, in
# four ways.
#
# - **Off by** is the median ratio between forecast and run, with the larger on top.
# - **MAPE** is the mean absolute error as a percentage of the run. It favours low forecasts, which
#   can never be more than 100% wrong.
# - **MAE** and **RMSE** are the mean absolute and root mean squared errors, in fish. They depend
#   mostly on the big years.

# %% tags=["hide-input"]
names = {"factor": "Off by", "mape": "MAPE (%)", "mae": "MAE", "rmse": "RMSE", "bias": "Bias"}
singles = result.ranking.query("model != 'ensemble'").set_index("model")
best = singles.index.isin([*singles.index[:5], *result.leaders.to_numpy().flat])
table(
    singles.loc[best, list(names)].rename(columns=names).rename_axis("Model"),
    f"The best single models over {singles['n'].max()} years, by the mean of their four ranks, "
    "with the winner of each score. Bias is the median of forecast over run, so above 1 is too high.",
    {"MAPE (%)": ".0f"},
    number="10.1",
)
say(leaders_in_words(result, stock))
if "Dynamic sibling + parents" in singles.index:
    place = singles.index.get_loc("Dynamic sibling + parents") + 1
    say(f"""
        The model that we built is number {place} of {len(singles)} for this stock. We recommend it
        for its record on the whole coast, which is a much larger test.
    """)

# %% [markdown]
# Look at the gaps between the leaders. If they are small, or the order changes with the score, then
# the model on top owes some of its place to luck, and may not be on top next year.
#
# ## Combine them
#
# An **ensemble** avoids the choice. Ours is a weighted mean of the logs of the models' forecasts,
# $f_m$. The weights $w_m$ come from the backtest. Let $e_{my} = \log(\text{forecast}/\text{run})$ be
# the error of model $m$ in year $y$. Rivers change, so old errors are discounted: $d_y$ is 1 for the
# latest year, 0.9 for the year before, 0.81 for the one before that, and so on.
#
# There are two classic ways to set weights, and we take half of each.
#
# - **Inverse error** {cite:p}`bates1969` gives weights $u_m$ in proportion to one over each model's
#   squared errors. A model with half the squared error gets twice the weight. These weights are
#   steady, but they give something even to useless models.
# - **Stacking** {cite:p}`wolpert1992,breiman1996` finds the weights $s_m$ whose combined forecast
#   would have erred least. If one model tends to be too high when another is too low, it uses both.
#   These weights jump about from year to year.
#
# $$
# \begin{aligned}
# u_m &\propto 1 \,/\, \sum_y \, d_y \, e_{my}^2 \\
# s_m &\;\text{ minimise }\; \sum_y \, d_y \left( \sum_m \, s_m e_{my} \right)^2 \\
# w_m &= (u_m + s_m) / 2 \\
# \log f &= \sum_m \, w_m \log f_m .
# \end{aligned}
# $$
#
# Each set of weights adds up to 1, and no weight is negative. The ensemble's forecast is $f$.

# %% [markdown] tags=["slide"]
# - Slide: An ensemble weights each model by its earlier errors
# - Show: equation
# - Text: $e$ is model $m$'s log error in year $y$, and $d$ discounts older years.
# - Text: The weight $w$ is half inverse error, $u$, and half stacking, $s$.
# - Say: Here e is the log error of model m in year y, and d discounts older years. The first line
#   gives inverse-error weights, u, which favour the models that have erred least on their own. The
#   second gives stacking weights, s, which make the combined error as small as possible. We take half
#   of each as the weight w. The ensemble's forecast f is then the weighted mean of the models' log
#   forecasts.
# - Mistake: Learners expect the weights to follow the ranking. Stacking can favour a middling model
#   whose errors cancel those of the others.

# %% [markdown]
# Stacking is a least-squares problem. We solve it with `nnls`, a regression whose coefficients cannot
# be negative. Each year is a row, and its target is an error of zero.


# %%
def ensemble_weights(errors):
    """Weights from log errors, with a row for each year and a column for each model."""
    years, count = errors.shape
    discounts = 0.9 ** (errors.index.max() - errors.index)
    faded = errors.mul(np.sqrt(discounts), axis=0)  # so each squared error is discounted by d
    for year in faded.index:
        # A model that missed a year is charged that year's worst error.
        row = faded.loc[year]
        faded.loc[year] = row.fillna(row[row.abs().idxmax()])

    inverse = 1 / (faded**2).sum()  # a sum for each column

    tie_breakers = 1e-4 * np.identity(count)  # of equally good weights, prefer the most even
    rows = np.vstack([faded, tie_breakers, np.ones(count)])  # R's rbind()
    targets = np.append(np.zeros(years + count), 1)  # the last row asks for a sum of 1
    stacked, _ = nnls(rows, targets)

    return (inverse / inverse.sum() + stacked / stacked.sum()) / 2


# %% [markdown]
# The folded cell below makes two tables. `errors` holds the backtest's log errors, for the models that
# have at least three. `models` holds each model's `median` forecast, and the package's `weight` for it.

# %% tags=["hide-input"]
record = result.track_record.query("median > 0 and observed > 0")
record = record.assign(error=np.log(record["median"] / record["observed"]))
members = models.index[models["weight"] > 0]  # a model that reads an indicator is not among them
errors = record.pivot(index="year", columns="model", values="error").reindex(columns=members)
errors = errors.dropna(axis="columns", thresh=3).dropna(how="all")
has_no_zeros = totals.all()

# %%
weights = ensemble_weights(errors)
weighted_mean = (models["median"] ** models["weight"]).prod()  # the last equation, without logs

if has_no_zeros:  # a run of zero has no log, and we have left out the package's rule for it
    agree(weights, models.loc[weights.index, "weight"], "ForecastResult.forecasts", tolerance=1e-3)
    agree(weighted_mean, result.steps["median"].iloc[0], "ForecastResult.steps")

# %% tags=["hide-input"]
show(
    plot_weights(
        pd.concat([result.track_record.query("year >= @result.year - 35"), result.forecasts])
    ),
    "The weights as they stood in each year, each time from earlier years only. "
    f"{weights.idxmax()} has the most for {result.year}, {weights.max():.0%}.",
    alt="Stacked bands of weight over the years, with the models that now weigh most named.",
    number="10.4",
)

# %% [markdown]
# The weights in Figure 10.4 need not follow the ranking. They count recent years for more, and
# stacking rewards a model for erring differently from the rest.

# %% [markdown] tags=["slide"]
# - Slide: The weights move as the models' records change
# - Show: Figure 10.4
# - Say: Each coloured band is one model, and its thickness is that model's weight in that year. Every
#   year's weights use only the errors that were known by then. Follow one band from left to right,
#   and see how it swells and shrinks. The grey band is all the other models together. Had we picked
#   one model twenty years ago, would it be the one that we would pick today?
# - Mistake: Learners read a large weight as evidence that a model's biology is right. It shows only
#   that the model has lately helped the combined forecast.

# %% [markdown]
# ## Give it an interval
#
# A regression's own interval assumes that the regression is right. We ask instead how far off the
# whole ensemble has been. In the backtest, each year's ensemble has weights from the years before it. Let
# $e_y$ be its log error in year $y$, with the same discounts $d_y$. Then
#
# $$
# \begin{aligned}
# \bar e &= \sum_y \, d_y \, |e_y| \;/\; \sum_y \, d_y \\
# \nu &= (\sum_y \, d_y)^2 \;/\; \sum_y \, d_y^2 \\
# \text{80\% interval} &= f \times \exp(\pm \, \bar e \; t_{0.9} / k) .
# \end{aligned}
# $$
#
# The mean absolute error $\bar e$ sets the width. The shape is a Student-t distribution, whose 90%
# quantile is $t_{0.9}$. Dividing by $k$, that distribution's own mean absolute value, scales it to
# match $\bar e$. Its degrees of freedom, $\nu$, are the effective number of errors, so a short record
# gives longer tails. We need at least three errors.


# %%
def interval(forecast, errors):
    """An 80% interval from a forecast's own earlier log errors, labelled by year."""
    discounts = 0.9 ** (errors.index.max() - errors.index.to_numpy())
    mean_error = np.average(errors.abs(), weights=discounts)
    t = stats.t(df=discounts.sum() ** 2 / (discounts**2).sum())
    k = t.expect(abs)  # the mean of |t|
    factor = np.exp(mean_error * t.ppf(0.9) / k)  # ppf is R's qt()
    return forecast / factor, forecast * factor


plain = salmonfc.forecast(source, stocks=stock, calibrate=False)  # without the next section's step
tested = plain.track_record.query("model == 'ensemble' and median > 0 and observed > 0")
tested = tested.set_index("year")
own_errors = np.log(tested["median"] / tested["observed"])
lower, upper = interval(weighted_mean, own_errors)

if has_no_zeros and len(plain.steps) == 1:  # no indicator or agency's forecast has moved it
    agree([lower, upper], plain.ensemble[["q10", "q90"]], "ForecastResult.ensemble")

# %% [markdown] tags=["slide"]
# - Slide: The interval is as wide as the ensemble's own past errors
# - Show: equation
# - Text: $e$ is the ensemble's log error, $d$ the discount, and $f$ the forecast.
# - Text: $t$ is a Student-t with $\nu$ degrees of freedom, and $k$ is its mean size.
# - Say: Here e is the ensemble's log error in each year of its backtest, and d discounts older years.
#   The first line is the mean size of those errors. The second, nu, is how many equally weighted
#   years they are worth. The third multiplies and divides the forecast f by one factor, taken from a
#   Student-t with nu degrees of freedom, and k scales that distribution to match our errors. So a
#   stock that has been hard to forecast gets a wide interval.
# - Mistake: Learners use the spread among the models as the interval. The models share their data,
#   and can all be wrong together.

# %% [markdown]
# ## From the mean to the answer
#
# Up to three more steps follow, and later chapters build them.
# [Coastwide calibration](13_coastwide.ipynb) adjusts the forecast and its interval by what other
# stocks' errors have taught. It assumes that your stock errs as the rest of the coast has, recent
# shortfalls included, so it can cut the forecast of a healthy stock. Any
# [indicators, and an agency's own forecast](15_knowledge.ipynb), then correct the result. Every
# forecast shows its steps, and you can overrule each one.

# %% tags=["hide-input"]
answer, working = result.ensemble.iloc[0], summarise(result).stocks[stock]
steps = [f"1. {label.capitalize()}: {value} ({why})." for label, value, why in working.steps]
bounds = f"{rounded_count(answer['q10'])} to {rounded_count(answer['q90'])}"
final = (
    f"The forecast is **{rounded_count(answer['median'])}**, with an 80% interval of **{bounds}**."
)
if has_no_zeros:
    final += f" Before any adjustment, the interval was {rounded_count(lower)} to {rounded_count(upper)}."
findings = [re.sub(r"--[a-z-]+", r"`\g<0>`", finding) for finding in working.findings]
say("\n\n".join(["\n".join(steps), final, *findings]))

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
# on. Several in a row below the bars suggest that the stock is declining faster than the models learn.

# %% [markdown] tags=["slide"]
# - Slide: Judge the whole method by the forecasts it would have issued
# - Show: Figure 10.5
# - Say: Each square is the forecast that this method would have made from earlier years only, and its
#   bar is the 80% interval. These include a last step, coastwide calibration, which adjusts them by
#   other stocks' errors. The black dots are the runs that came. Count the dots that miss their bars,
#   and see which side they fall on. The last bar is the new forecast, and this record is the reason
#   to believe it.
# - Mistake: Learners treat every miss as a failure. An 80% interval should miss about one year in five.

# %% [markdown]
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
# arrive, [daily counts](14_inseason.ipynb) can sharpen the forecast. The
# [guide](../docs/guide.ipynb) says which method suits the data that you have.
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
# - To forecast the sum of several stocks, `--total` allows for how closely their past errors have
#   moved together. If the stocks are declining together, added bounds are safer: add up their lower
#   bounds, and their upper bounds. In [our test](13_coastwide.ipynb), that did better on the Fraser,
#   but was needlessly wide in Bristol Bay.
#
# ## Exercises
#
# These use the Chilko sockeye of the Fraser River, whichever table you chose above. The answer key
# makes their usual forecast, and calls it `chilko`.

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
chilko = salmonfc.forecast(prize_returns(), stocks="Chilko")
past = chilko.advised(None, p_star=0.25).ensemble_record.dropna(subset=["buffered", "observed"])
past = past.tail(20)


def chilko_forecast(model):
    return salmonfc.forecast(prize_returns(), stocks="Chilko", model=model).ensemble.iloc[0]


one_model, all_models = chilko_forecast("Dynamic sibling + parents"), chilko.ensemble.iloc[0]
expect(
    "own-stock-overrule",
    one_model["median"],
    hint='The first line should read: `my_model = "Dynamic sibling + parents"`',
    mistakes={
        "That model leaves out the parents.": chilko_forecast("Dynamic sibling")["median"],
    },
    lesson=f"""
        This one model gives {rounded_count(one_model["median"])}, and all the models together give
        {rounded_count(all_models["median"])}. Set that gap beside the ensemble's 80% interval, which
        runs from {rounded_count(all_models["q10"])} to {rounded_count(all_models["q90"])}. A good
        model that you can explain is a fair choice, if you choose it before you see its answer.
    """,
)
was_too_high = past["buffered"] > past["observed"]
expect(
    "own-stock-promise",
    was_too_high.mean(),
    hint="Compare the columns `buffered` and `observed`. The mean of True and False is a share.",
    mistakes={
        "That is how often it was too low.": (past["buffered"] < past["observed"]).mean(),
        "That is a count of years. Give the share.": was_too_high.sum(),
    },
    lesson=f"""
        It was too high in {was_too_high.sum()} of the {len(past)} years. So few years are a loose
        test: if the risk really is one in four, any count from
        {stats.binom.ppf(0.05, len(past), 0.25):.0f} to {stats.binom.ppf(0.95, len(past), 0.25):.0f}
        would be no surprise. A sharper test needs many stocks.
    """,
)

# %% [markdown]
# ```{exercise} Sign for one model
# :label: own-stock-overrule
# :class: change
# :minutes: 5
# Your committee wants a forecast from one model that it can explain. Give it the one that we built,
# *Dynamic sibling + parents*. In the first line below, type that name in place of *Last year*, and
# keep the quotation marks. Then press Shift+Enter. How far is it from the ensemble's forecast, and
# would the difference change your decision?
# ```

# %%
my_model = "Last year"  # change the words between the quotation marks

my_result = salmonfc.forecast(prize_returns(), stocks="Chilko", model=my_model)
alone = my_result.ensemble["median"].item()
together = chilko.ensemble["median"].item()
say(f"{my_model} gives {rounded_count(alone)}. The ensemble gives {rounded_count(together)}.")
check("own-stock-overrule", alone)

# %% [markdown]
# ```{solution-start} own-stock-overrule
# :class: dropdown
# ```

# %%
my_model = "Dynamic sibling + parents"

my_result = salmonfc.forecast(prize_returns(), stocks="Chilko", model=my_model)
check("own-stock-overrule", my_result.ensemble["median"].item())

# %% [markdown]
# A single model's interval comes from its own earlier errors. Coastwide calibration is left out,
# because it was learnt with all the models.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Was the promise kept?
# :label: own-stock-promise
# :class: fill
# :minutes: 5
# `past` holds Chilko's last 20 years. Its column `buffered` is a cautious forecast, the 25% quantile,
# which should be above the `observed` run in only one year of four. Finish the function, to give the
# share of years when it was. A column is written `rows["observed"]`.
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


check("own-stock-promise", share_too_high, past)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} What are the ages worth?
# :label: own-stock-ages
# :class: open
# :minutes: 15
# Reading scales costs money. The cell below forecasts Chilko from its totals alone, and finds the
# size of each year's log error, with ages and without. Compare their means. Is the gain large beside
# its standard error? Would you keep paying for the ages?
# ```

# %%
my_table = prize_returns().query("River == 'Chilko'")[["River", "ReturnYear", "Total_Returns"]]
from_totals = salmonfc.forecast(my_table)


def misses(forecast):
    """The absolute log error in each of the last 20 years."""
    rows = forecast.ensemble_record.dropna(subset="observed").tail(20)
    return np.log(rows["median"] / rows["observed"]).abs()


with_ages, without_ages = misses(chilko), misses(from_totals)
# Take one from the other. Then .mean() gives the mean, and .sem() its standard error.

# %% [markdown]
# ```{solution-start} own-stock-ages
# :class: dropdown
# ```

# %%
gain = without_ages - with_ages
say(f"""
    Ages take the mean absolute log error from {without_ages.mean():.2f} to {with_ages.mean():.2f}.

    That gain has a standard error of {gain.sem():.2f}, so it is
    {"more than" if gain.mean() > 2 * gain.sem() else "within"} what chance would give. Before you
    decide, see what ages buy [across the coast](13_coastwide.ipynb). They also build the brood
    table, on which the escapement goal itself often rests.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ## Key points
#
# - A regression on younger siblings and parents, with a level that drifts, is a good single model.
# - Check how your table was read, and judge a model by its backtest rather than by its residuals.
# - The best model changes with the score and the years, so combine models with weights from their earlier errors.
# - The ensemble's interval comes from its own earlier errors, and should miss about one year in five.
# - Coastwide calibration can move the forecast, so read each step before you sign it.

# %% [markdown]
# ## Further reading
#
# - {cite:t}`bates1969` is the classic paper on combining forecasts, and {cite:t}`clemen1989` reviews
#   the work that followed.
# - {cite:t}`wolpert1992` introduces stacking, and {cite:t}`breiman1996` applies it to regressions.
# - {cite:t}`velezespino2019` describe ForecastR, an R tool for salmon forecasts whose files this
#   package reads.
