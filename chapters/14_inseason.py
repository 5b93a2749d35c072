# %% [markdown]
# # Is the run early, or big?
#
# **The first fish are in. Should we change the forecast?** Not by dividing the count by the share
# that is usually in: through the first quarter of a run, that is worse than no update at all. An
# update that weighs the count against the preseason forecast also gains little at first, and may do
# harm, but by mid-run it nearly halves the error of an average of past runs. Against a stronger
# start, Bristol Bay's published forecasts, its gain is smaller, and from 2015 it is small and uncertain.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - explain why expanding an early count misleads;
# - build a regression for the fish still to come, with its interval;
# - use Bayes' rule to weigh a run's size against its timing;
# - say when the counts become worth more than a preseason forecast.
#
# **Read first:** [primer B](primer_b_how_sure.ipynb).
#
# **Time:** about 60 minutes to read, or 25 in class, and 30 more for the exercises.
# ```

# %%
import numpy as np
import pandas as pd
from scipy import stats

from salmonfc.evaluation.reliability import mean_over_years
from salmonfc.notebook import agree, check, expect, say, setup, show, table
from salmonfc.plots import style
from salmonfc.plots.inseason import plot_curves, plot_errors, plot_replay
from salmonfc.studies import inseason as study
from salmonfc.wording import day_and_month, rounded_count

setup()

# %% [markdown]
# ## The data
#
# We use daily counts of twelve runs in three river systems ([sources](../docs/data.md)).
#
# - **Bonneville Dam**, on the Columbia: spring, summer and fall Chinook, sockeye and steelhead in
#   the fish ladders since 1980, compiled by the Washington Department of Fish and Wildlife (WDFW).
# - **Bristol Bay**, Alaska: sockeye catch plus escapement since 1970, in five districts and in all.
#   The Alaska Department of Fish and Game (ADF&G) counts them, and the University of Washington's
#   Alaska Salmon Program compiled them.
# - **The Kuskokwim**, Alaska: the Chinook catch rate of ADF&G's test fishery at Bethel since 1984.
#   It is an **index**: it rises and falls with the run, but is not a count of it.
#
# We build the method on one day of one season, which we picked afterwards because it shows the
# problem well. It is the evening of 5 May 2017, and very few spring Chinook have passed Bonneville
# (Figure 14.1). Is the run tiny, or only late?

# %% tags=["hide-input"]
season = study.tracker("Spring Chinook", "2017-05-05")  # all that was known that evening
past = season.past
counts, earlier = season.now.cumulative, past.cumulative
preseason, earlier_preseason = past.run.forecast, past.run.earlier
package = season.today.runs

whole_season = study.tracker("Spring Chinook", "2017-06-15")
final = whole_season.now.to_date
show(
    plot_curves(season.curves(), 2017),
    "On 5 May 2017 the count was among the lowest on record. A tiny run and a late one look alike.",
    alt="Rising curves of spring Chinook counted by date, one a year. That for 2017 is still low in early May.",
    number="14.1",
)

# %% [markdown] tags=["slide"]
# - Slide: Early in the season, a late run and a small run look alike
# - Show: Figure 14.1
# - Say: Each grey curve is one year's running total of spring Chinook at Bonneville Dam. Where a
#   curve ends is the size of that run, and when it climbs is its timing. The blue curve is 2017, as
#   it stood on the evening of 5 May. You have a fishery to open or close tomorrow. Write down your
#   guess of the final run, and we will come back to it.
# - Mistake: Learners read a low count as a small run. The count is the run's size times the share
#   that has arrived, and we know neither.

# %% [markdown]
# Before any fish arrive we have a **preseason forecast**. Ours is a plain one, an average of past
# runs. We take two weighted means of their logs. In the first, each year counts 0.4 times as much as
# the year after it, and in the second 0.9 times. The log of the forecast is 70% of the first plus
# 30% of the second. An agency's own forecast can take its place.
#
# Each earlier season has such a forecast too, made from the seasons before it. The very first has
# none before it, so it is given the geometric mean of the first four runs.
#
# The folded cell above loaded these for us.
#
# | Name | What it holds |
# |---|---|
# | `counts` | This season's running total, on each day up to 5 May |
# | `earlier` | A matrix of the earlier seasons' running totals: a row for each year, oldest first, and a column for each day. Up to 40 seasons are kept |
# | `preseason` | This season's preseason forecast |
# | `earlier_preseason` | The preseason forecast of each earlier season |
# | `package` | The package's own forecasts for this day, to check ours against |
#
# Python picks from a matrix differently from R. It counts from 0, and a colon means "all". A
# negative position counts back from the end, and drops nothing. So `earlier[:, -1]` is the last
# column, which R would write as `earlier[, ncol(earlier)]`.

# %%
day = len(counts) - 1  # today's position: the first day is 0
count = counts[day]  # the count so far
earlier_counts = earlier[:, day]  # every row, today's column: each year's count by 5 May
earlier_runs = earlier[:, -1]  # every row, the last column: each year's final run

# %% [markdown]
# ## Expansion
#
# If half of the run is usually in by today, double the count so far. This is **expansion** by
# average timing. With $C$ for the count so far and $N$ for the final run,
#
# $$
# \text{forecast of } N = \frac{C}{\bar p}, \qquad \bar p = \frac{\sum_y w_y \, C_y / N_y}{\sum_y w_y} .
# $$
#
# Here $C_y / N_y$ is the share that was in by this date in an earlier year $y$, so $\bar p$ is the
# usual share. Timing changes over the decades, so recent years get more weight: $w_y$ is 1 for last
# year, 0.9 for the year before, 0.81 for the one before that, and so on. The whole chapter uses
# these weights.


# %%
def year_weights(years):
    years_ago = np.arange(years - 1, -1, -1)  # counts down to 0, as (years - 1):0 does in R
    return 0.9**years_ago  # ** is R's ^


def expand(counts, earlier, weights):
    """The count so far, over the share that is usually in by today."""
    day = len(counts) - 1
    shares = earlier[:, day] / earlier[:, -1]
    return counts[day] / np.average(shares, weights=weights)


weights = year_weights(len(earlier))
expanded = expand(counts, earlier, weights)
agree(expanded, package["expansion"].median, "inseason.methods.expansion")

# %% tags=["hide-input"]
say(f"""
    By 5 May the ladders had passed {rounded_count(count)} fish, on a date when
    {past.usual_share[day]:.0%} of the run is usually in. Expansion gives {rounded_count(expanded)}.

    The preseason forecast was {rounded_count(preseason)}, and the run turned out to be
    {rounded_count(final)}. So only {count / final:.0%} of it was really in. Expansion assumes that
    the timing is average, so it takes a late run for a small one, and an early run for a big one.
""")

# %% [markdown]
# We will build two models that allow for timing, give each an interval, and average them.
#
# ## Model 1: a regression for the fish still to come
#
# ### Start with one predictor
#
# We know the count so far. What we need is the **remainder**, $L = N - C$: the fish still to come.
# A forecast of $C + L$ can never be below the fish already counted.
#
# Earlier years can tell us how the remainder depends on the count on this date. We divide both by
# that year's preseason forecast, $P$, so that each is measured against what was expected. We take
# logs, because errors in runs are proportional. That gives an ordinary regression, with intercept
# $a$, slope $b_1$ and error $\varepsilon$:
#
# $$
# \log\frac{L}{P} = a + b_1 \log\frac{C}{P} + \varepsilon .
# $$
#
# The slope says what a count is worth. If timing never varied, twice the count would mean twice the
# remainder, and $b_1$ would be 1. That is what expansion assumes. If the preseason forecast were
# perfect and only timing varied, more fish so far would mean fewer to come, and $b_1$ would be
# negative. Figure 14.2 shows where this river lies.

# %%
log_count = np.log(earlier_counts / earlier_preseason)
log_remainder = np.log((earlier_runs - earlier_counts) / earlier_preseason)
line = stats.linregress(log_count, log_remainder)  # R: lm(log_remainder ~ log_count)

predicted = line.intercept + line.slope * np.log(count / preseason)
plain_forecast = count + preseason * np.exp(predicted)

# %% tags=["hide-input"]
this_year = np.log(count / preseason)
ends = np.array([min(this_year, log_count.min()), log_count.max()])
usual_odds = np.log(1 / past.usual_share[day] - 1)
ax = style.get_axes(None, 3.7)
ax.plot(log_count, log_remainder, "o", color=style.GREY, ms=4, label="Earlier years")
ax.plot(
    this_year,
    np.log((final - count) / preseason),
    "*",
    color=style.OBSERVED,
    ms=12,
    label="2017, as it turned out",
)
ax.plot(ends, line.intercept + line.slope * ends, color=style.GREEN, label="Regression")
ax.plot(ends, usual_odds + ends, "--", color=style.VERMILION, label="Expansion (slope 1)")
ax.set(xlabel="log(count by 5 May ÷ preseason forecast)")
ax.set(ylabel="log(remainder ÷ preseason forecast)")
ax.legend(ncols=2, loc="lower left", bbox_to_anchor=(0, 1), borderpad=0)
show(
    ax,
    f"The fitted slope is {line.slope:.2f}, where expansion assumes 1. A low count on 5 May says "
    "much less about the fish still to come than expansion supposes.",
    alt="A loose cloud of years, with a shallow fitted line and a steep line for expansion. 2017 lies to the left, above both.",
    number="14.2",
)
margin = stats.t.ppf(0.95, len(earlier) - 2) * line.stderr
say(f"""
    The slope's 90% confidence limits are {line.slope - margin:.2f} and {line.slope + margin:.2f}. For
    2017 the line forecasts a run of {rounded_count(plain_forecast)}, which is better than expansion,
    but still far too low.
""")

# %% [markdown] tags=["slide"]
# - Slide: A count says less about the remainder than expansion assumes
# - Show: Figure 14.2
# - Say: The usual update is expansion: if half of the run is usually in, double the count. Here each
#   dot is an earlier year, with its count by 5 May across and the fish still to come up, both as
#   logs of ratios to the preseason forecast. Expansion is the dashed line, on which half the count
#   means half the remainder. The fitted line is much flatter, because many low counts were only late
#   runs. The star is 2017, which lay above both lines.
# - Mistake: Learners think that expansion makes no assumption. It is this same regression, with the
#   slope fixed at 1.

# %% [markdown]
# We now make five refinements, one at a time. After each we keep the slopes and the forecast, and
# Table 14.1 sets them side by side.
#
# ### Add the last few days
#
# The count so far cannot tell a run that is fading from one that has just begun. The latest days
# can. So we add two predictors: the fish counted in the last two days, $C_2$, and in the last five,
# $C_5$.
#
# $$
# \log\frac{L}{P} = a + b_1 \log\frac{C}{P} + b_2 \log\frac{C_2}{P} + b_3 \log\frac{C_5}{P} + \varepsilon .
# $$
#
# These two functions lay out the data, with a row for each earlier season. The argument `constant`
# stays at zero until the last refinement.


# %%
def predictors(totals, day, preseason, constant=0):
    """The three logs on the right of the equation, from one season's running totals."""
    last_two = totals[day] - totals[day - 2]
    last_five = totals[day] - totals[day - 5]
    fish = np.maximum([totals[day], last_two, last_five], 0)  # fish can fall back over a dam
    return np.log(fish / preseason + constant)


def rows_on(day, constant=0):
    """The earlier seasons on one day: a matrix x of predictors, and the response y."""
    x, y = [], []  # two empty lists, to which each season adds a row
    for i in range(len(earlier)):
        totals = earlier[i]  # row i
        remainder = max(totals[-1] - totals[day], 0)
        x.append(predictors(totals, day, earlier_preseason[i], constant))
        y.append(np.log(remainder / earlier_preseason[i] + constant))
    return np.array(x), np.array(y)


# %% [markdown]
# We will need least squares with weights, and with a penalty, so we write it out. First subtract
# its weighted mean from each predictor and from the response, which takes care of the intercept.
# Call the results $X$ and $Y$, and put the rows' weights on the diagonal of a matrix $W$. The slopes are
#
# $$
# b = (X^\top W X + \lambda I)^{-1} X^\top W Y .
# $$
#
# $I$ is the identity matrix, and $\lambda$ is the penalty. With $\lambda = 0$, this is just what
# R's `lm(y ~ x, weights = w)` computes. In Python, `@` is R's `%*%`, and `x.T` is `t(x)`.


# %%
def least_squares(x, y, w, penalty=0):
    """The intercept, the three slopes, and the inverse matrix, which the interval will need."""
    x_mean = np.average(x, axis=0, weights=w)  # axis=0 gives a mean for each column
    y_mean = np.average(y, weights=w)
    centred = x - x_mean
    w_matrix = np.diag(w)
    inverse = np.linalg.inv(centred.T @ w_matrix @ centred + penalty * np.identity(3))
    slopes = inverse @ centred.T @ w_matrix @ (y - y_mean)
    return y_mean - x_mean @ slopes, slopes, inverse


def slopes_and_forecast(x, y, w, penalty=0, constant=0):
    """Fit these rows. Give the three slopes, and then this season's forecast."""
    intercept, slopes, _ = least_squares(x, y, w, penalty)  # _ takes a value that we do not need
    predicted = intercept + predictors(counts, day, preseason, constant) @ slopes
    remainder = preseason * (np.exp(predicted) - constant)
    return [slopes[0], slopes[1], slopes[2], count + remainder]


x, y = rows_on(day)
with_recent_days = slopes_and_forecast(x, y, np.ones(len(y)))  # equal weights

# %% tags=["hide-input"]
say(f"""
    The forecast jumps to {rounded_count(with_recent_days[3])}. Of all the fish counted in 2017,
    {(count - counts[day - 2]) / count:.0%} had come in the last two days, so the run was building fast.
""")

# %% [markdown]
# ### Weight the recent years
#
# A season from the 1980s is a poorer guide to today's river than last year's. So we give the rows
# the weights $w_y$, as we did for expansion.

# %%
with_weights = slopes_and_forecast(x, y, weights)

# %% tags=["hide-input"]
effective_years = weights.sum() ** 2 / (weights**2).sum()
say(f"""
    Weighting has a price. Our {len(weights)} seasons now hold only as much information as
    {effective_years:.0f} equally weighted ones. This is the **effective number of years**,
    $n = (\\sum w_y)^2 / \\sum w_y^2$. It is few for three slopes, and the next two refinements help
    to steady them.
""")

# %% [markdown]
# ### Look at each season on three days
#
# Fish come in pulses, and it is chance whether a pulse fell just before 5 May or just after. The
# same season could as well have come two days earlier or later. So each earlier season gives three
# rows: as it stood today, a step before, and a step after. They share its weight, as a half and
# two quarters.
#
# A long run needs a longer step. We take a tenth of the days over which the middle half of the run
# usually arrives, and at least one day.

# %%
earlier_shares = (earlier.T / earlier_runs).T  # each row, divided by its own final run
usual_share = np.average(earlier_shares, axis=0, weights=weights)  # for each day
first_quarter = np.argmax(usual_share >= 0.25)  # the first day on which this is true
third_quarter = np.argmax(usual_share >= 0.75)
step = max(1, round(0.1 * (third_quarter - first_quarter)))

three_days = [day - step, day, day + step]
row_weights = np.concatenate([weights / 4, weights / 2, weights / 4])  # R's c()


def rows_on_three_days(constant=0):
    x, y = [], []
    for each_day in three_days:
        its_x, its_y = rows_on(each_day, constant)
        x.append(its_x)
        y.append(its_y)
    return np.vstack(x), np.concatenate(y)  # np.vstack is R's rbind()


x, y = rows_on_three_days()
with_three_days = slopes_and_forecast(x, y, row_weights)

# %% [markdown]
# ### Add a ridge penalty

# %% tags=["hide-input"]
say(f"""
    The last five days include the last two, so those predictors are nearly the same: their
    correlation is {np.corrcoef(x[:, 1], x[:, 2])[0, 1]:.2f}. Least squares then cannot tell which
    deserves the credit, and may give one a large slope and the other a negative one.
""")

# %% [markdown]
# **Ridge regression** {cite:p}`hoerl1970` guards against such unstable slopes. It minimises the weighted sum of
# squared residuals plus a penalty on large slopes, $\lambda (b_1^2 + b_2^2 + b_3^2)$. This pulls the
# slopes a little towards zero, and shares the credit between similar predictors. We use $\lambda = 0.2$.

# %%
with_ridge = slopes_and_forecast(x, y, row_weights, penalty=0.2)

# %% [markdown]
# ### Add a small constant inside each log
#
# Two days may pass with no fish, and late in the season the remainder may be zero. The log of zero
# is minus infinity, and the log of a tiny count is so far below the rest that it would rule the
# fit. So we add 0.005, or half a per cent of the preseason forecast, to every ratio before taking
# its log. We subtract it again from the forecast. The finished model is
#
# $$
# \begin{aligned}
# g(\text{fish}) &= \log(\text{fish} / P + 0.005) \\
# g(L) &= a + b_1\, g(C) + b_2\, g(C_2) + b_3\, g(C_5) + \varepsilon \\
# N &= C + L .
# \end{aligned}
# $$

# %%
x, y = rows_on_three_days(constant=0.005)
finished = slopes_and_forecast(x, y, row_weights, penalty=0.2, constant=0.005)
regressed = finished[3]  # the fourth value: the forecast
agree(regressed, package["regression"].median, "inseason.methods.regression")


# %% tags=["hide-input"]
def as_in_prose(fish):
    return float(f"{fish:.3g}")


refinements = {
    "One predictor": [line.slope, np.nan, np.nan, plain_forecast],
    "+ recent days": with_recent_days,
    "+ weights": with_weights,
    "+ three days": with_three_days,
    "+ ridge penalty": with_ridge,
    "+ constant": finished,
}
headings = ["Count so far", "Last two days", "Last five days", "Forecast"]
refinements = pd.DataFrame(refinements, index=headings).T.rename_axis("Model")
table(
    refinements.assign(Forecast=refinements["Forecast"].map(as_in_prose)),
    "The three slopes, and the forecast of the 2017 run, as each refinement is added.",
    number="14.1",
)

# %% [markdown]
# Read Table 14.1 downwards. Once the recent days are in the model, the count so far says almost
# nothing about the remainder on this date. Weighting gives the two recent slopes opposite
# signs. Looking at three days evens them out, and the penalty and the constant then change little.
# Those two are safeguards for short records and for days with few fish.
#
# The slopes belong to 5 May, and the regression is fitted afresh for each date. Do not judge a
# refinement by how near it came in 2017: only a test on many seasons can judge a method.

# %% [markdown] tags=["slide"]
# - Slide: Model 1 predicts the remainder from the count and recent days
# - Show: equation
# - Text: $N$ is the final run, $C$ the count so far, $L$ the remainder, and $P$ the preseason forecast.
# - Text: $C_2$ and $C_5$ are the counts of the last two and five days.
# - Say: N is the final run, C the count so far, and L the fish still to come. C2 and C5 are the counts
#   of the last two and five days, which show whether the run is building or fading. The function g
#   takes the log of a ratio to the preseason forecast P, with a small constant so that a zero has a
#   log. We fit this to earlier seasons on the same date, and shortly before and after it, with more weight
#   on recent years and a ridge penalty to steady the slopes. Its residuals give a Student-t
#   prediction interval, as in any regression.
# - Mistake: Learners expect one set of slopes for the whole season. The regression is fitted afresh
#   for each date, because a count means more as the run goes on.

# %% [markdown]
# ### The regression's interval
#
# An 80% **prediction interval** runs from the 10% quantile of the run to the 90% quantile. We make
# it much as R's `predict(fit, interval = "prediction")` does, on the log scale, and then turn it into
# fish. The quantile at level $q$ is
#
# $$
# N_q = C + P \left[ \exp\!\left(\hat g + t_q \, s \sqrt{1 + h}\right) - 0.005 \right] ,
# $$
#
# or $C$ if that is larger. Here $\hat g$ is the predicted value of $g(L)$, and the rest are as follows.
#
# - $s^2$ is the residual variance: the weighted mean of the squared residuals, times $n / \nu$.
# - $\nu = n - 1 - k/2$ is the degrees of freedom. The sample size $n$ is the effective number of
#   years, since three rows from one season are not three seasons. A penalised slope is not wholly
#   free, so the three count as $k = 3 - \lambda \, \text{trace}(A)$, where $A$ is the inverse matrix
#   in the formula for the slopes.
# - $h = (1 + \frac12 \, d^\top A \, d \, \sum w_y) / n$ is the **leverage**, which allows for error in
#   the fitted line. Here $d$ is today's predictors less their weighted means, so an unusual season
#   gets a wider interval.
# - $t_q$ is the quantile of a Student-t distribution. Its degrees of freedom are $\nu$, rounded, plus 2.
#
# The halves in $\nu$ and $h$ give some credit for seeing each season three times. They and the
# extra 2 are working approximations, and not exact theory. We check below how often the final interval holds.


# %%
def regression_quantiles(x, y, w, today, levels):
    intercept, slopes, inverse = least_squares(x, y, w, penalty=0.2)
    n = weights.sum() ** 2 / (weights**2).sum()
    k = 3 - 0.2 * np.trace(inverse)  # the trace is the sum of the diagonal
    df = n - 1 - k / 2
    residuals = y - (intercept + x @ slopes)
    variance = np.average(residuals**2, weights=w) * n / df

    distance = today - np.average(x, axis=0, weights=w)
    leverage = 1 / n + (distance @ inverse @ distance) * w.sum() / (2 * n)

    t = stats.t.ppf(levels, round(df) + 2)  # R's qt()
    logs = intercept + today @ slopes + t * np.sqrt(variance * (1 + leverage))
    return count + preseason * np.maximum(np.exp(logs) - 0.005, 0)


levels = [0.1, 0.5, 0.9]
today = predictors(counts, day, preseason, constant=0.005)
by_regression = regression_quantiles(x, y, row_weights, today, levels)
agree(by_regression, package["regression"].quantile(levels), "inseason.methods.regression")

# %% tags=["hide-input"]
say(f"""
    The regression's forecast is {rounded_count(by_regression[1])}, with an 80% interval of
    {rounded_count(by_regression[0])} to {rounded_count(by_regression[2])}.
""")

# %% [markdown]
# ## Model 2: size and timing
#
# The second model works backwards. It supposes a final run, and asks how odd this season's counts
# would then be.

# %% tags=["hide-input"]
last_two = count - counts[day - 2]
usual_pace = np.average((earlier_counts - earlier[:, day - 2]) / earlier_runs, weights=weights)
say(f"""
    Suppose that the preseason forecast is right. Then only {count / preseason:.0%} of the run is in,
    and every earlier season had at least {earlier_shares[:, day].min():.0%} in by this date. That
    would be very odd.

    Suppose instead that expansion is right. Then the share that is in is just as usual, but
    {last_two / expanded:.0%} of the whole run came in the last two days, against a usual
    {usual_pace:.0%}. That would be odd too. A run between the two is easier to believe.
""")

# %% [markdown]
# **Bayes' rule** turns this reasoning into numbers. For each possible run $N$,
#
# $$
# \text{posterior}(N) \propto \text{prior}(N) \times \text{likelihood}(N) .
# $$
#
# The **prior** is how probable that run was before the season. The **likelihood** is how probable
# our counts would be, if that were the run. The **posterior** is how probable the run is now. We
# work out all three on a grid of possible runs, and scale the posterior so that it adds up to 1.
#
# ### The prior
#
# The prior has the preseason forecast as its median, and is as wide as that forecast's past errors. With
# $e_y = \log(N_y / P_y)$ for the error in year $y$,
#
# $$
# \text{prior}(N) \propto \frac{1}{N} \; T\!\left(\frac{\log(N / P)}{\sigma}\right), \qquad
# \sigma^2 = \frac{\sum_y w_y e_y^2 + 2 \times 0.4^2}{\sum_y w_y + 2} .
# $$
#
# $T$ is the Student-t density, a bell curve with long tails. The $1/N$ turns a density of log fish
# into one of fish, as it does in the lognormal. The variance $\sigma^2$ includes two imagined years
# with an error of 0.4, so that a short and lucky record cannot make the prior too narrow. The degrees
# of freedom are the effective number of errors, plus those two. The prior's 10% and 90% quantiles
# are the preseason forecast's own interval.


# %%
def prior_of(runs):
    errors = np.log(earlier_runs / earlier_preseason)
    errors = errors[1:]  # all but the first season, which had no past to forecast from
    w = year_weights(len(errors))
    sigma = np.sqrt((np.sum(w * errors**2) + 2 * 0.4**2) / (w.sum() + 2))
    df = round(w.sum() ** 2 / (w**2).sum()) + 2
    return stats.t.pdf(np.log(runs / preseason) / sigma, df) / runs  # stats.t.pdf is R's dt()


grid = np.linspace(count, 10 * preseason, 5000)  # evenly spaced runs, from the count so far upwards
prior = prior_of(grid)

# %% [markdown]
# ### The likelihood
#
# A supposed run implies two facts about timing: the **share** that is in, $p = C/N$, and the **pace**,
# $r = C_2/N$, which is the share that came in the last two days. We put the share on the logit scale
# and the pace on the log scale, where a bell curve suits them better. Small constants again guard
# against zeros:
#
# $$
# u = \log\frac{p + 0.001}{1 - p + 0.001}, \qquad v = \log(r + 0.005) .
# $$
#
# For earlier seasons we know the true run, so we know $u$ and $v$. We take them on the same three
# days as before, with the same weights, and find their means, variances and covariance. Those are
# only estimates, so we enlarge the variances and covariance by $(n + 1)/(n - 1)$. We also add
# $0.1^2$ to each variance, so that timing is never taken as certain.


# %%
def timing(so_far, last_two, run):
    share = np.clip(so_far / run, 0, 1)  # held between 0 and 1
    pace = np.maximum(last_two, 0) / run
    return np.log((share + 0.001) / (1 - share + 0.001)), np.log(pace + 0.005)


earlier_u, earlier_v = [], []
for each_day in three_days:
    so_far = earlier[:, each_day]
    u, v = timing(so_far, so_far - earlier[:, each_day - 2], earlier_runs)
    earlier_u.extend(u)  # adds every season's value to the list
    earlier_v.extend(v)

n = weights.sum() ** 2 / (weights**2).sum()
mean_u = np.average(earlier_u, weights=row_weights)
mean_v = np.average(earlier_v, weights=row_weights)
covariance = np.cov(earlier_u, earlier_v, aweights=row_weights, ddof=0)  # R's cov.wt(method = "ML")
covariance = covariance * (n + 1) / (n - 1) + 0.1**2 * np.identity(2)

# %% [markdown]
# Now we can score any supposed run, in two steps. First, $z_1$ is the number of standard deviations
# by which its $u$ differs from the mean. Second, $z_2$ is the same for its $v$, measured from the
# regression line of $v$ on $u$, since the pace to expect depends on how far along the run is. Then
#
# $$
# \text{likelihood}(N) \propto \frac{T(z_1) \; T(z_2)}{N^2 \, (p + 0.001)(1 - p + 0.001)(r + 0.005)} ,
# $$
#
# where $T$ has $n - 1$ degrees of freedom. The top is large when the implied timing is ordinary. The
# bottom, called the **Jacobian**, does the same job as the prior's $1/N$. We observed fish, and not
# $u$ and $v$, so it turns a density of those two into a density of the two counts.


# %%
def likelihood_of(runs):
    last_two = max(count - counts[day - 2], 0)
    u, v = timing(count, last_two, runs)
    z1 = (u - mean_u) / np.sqrt(covariance[0, 0])

    slope = covariance[0, 1] / covariance[0, 0]  # of v on u
    residual_sd = np.sqrt(covariance[1, 1] - slope * covariance[0, 1])
    z2 = (v - mean_v - slope * (u - mean_u)) / residual_sd

    share, pace = count / runs, last_two / runs
    jacobian = runs**2 * (share + 0.001) * (1 - share + 0.001) * (pace + 0.005)
    return stats.t.pdf(z1, n - 1) * stats.t.pdf(z2, n - 1) / jacobian


likelihood = likelihood_of(grid)

# %% [markdown]
# ### The posterior and its interval
#
# Multiply the two, and scale the result (Figure 14.3). To find a quantile, add up the posterior
# from the smallest run until the total reaches that level. The package spaces its grid differently,
# so we ask only for close agreement.

# %%
posterior = prior * likelihood
posterior = posterior / posterior.sum()

chance_below = np.cumsum(posterior)
by_bayes = np.interp(levels, chance_below, grid)  # the runs at which it reaches each level
packaged = package["size and timing"].quantile(levels)
agree(by_bayes, packaged, "inseason.methods.size_and_timing", tolerance=0.01)

# %% tags=["hide-input"]
ax = style.get_axes(None, 3.6)
for name, curve, colour, dashes in (
    ("Prior", prior, style.REFERENCE, ":"),
    ("Likelihood", likelihood, style.ORANGE, "--"),
    ("Posterior", posterior, style.FORECAST, "-"),
):
    ax.plot(grid, curve / curve.max(), dashes, color=colour, lw=2, label=name)
ax.fill_between(
    grid,
    posterior / posterior.max(),
    where=(grid >= by_bayes[0]) & (grid <= by_bayes[2]),
    color=style.FORECAST,
    alpha=0.18,
    lw=0,
    label="Its 80% interval",
)
ax.axvline(final, color=style.OBSERVED, lw=1, label="Final run")
ax.set(xlabel="Possible final run (fish)", ylabel="Height, relative to the curve's peak")
ax.set(xlim=(0, 2.3 * preseason), ylim=(0, 1.05))
style.fish_axis(ax.xaxis)
ax.legend(loc="upper right")
show(
    ax,
    "The counts favour a smaller run than the preseason forecast did. The posterior lies between "
    "the prior and the likelihood, and is narrower than the prior.",
    alt="Three humps over possible runs: the likelihood on the left, a wide prior on the right, and the posterior between them.",
    number="14.3",
)
say(f"""
    The posterior's median is {rounded_count(by_bayes[1])}, with an 80% interval of
    {rounded_count(by_bayes[0])} to {rounded_count(by_bayes[2])}. Like the prior, it has a long tail of
    large runs, so its median lies to the right of its peak.
""")

# %% [markdown] tags=["slide"]
# - Slide: Model 2 weighs each possible run by the timing that it implies
# - Show: Figure 14.3
# - Say: Along the bottom is every run that 2017 might turn out to be. The dotted prior is the
#   preseason forecast, as wide as its past errors. The dashed likelihood asks how ordinary our counts
#   would be for each run: a big run would have to be very late, and a tiny one would have had too much
#   of itself arrive in the last two days. Multiply the two and you have the posterior, whose middle
#   80% is shaded. What would happen to it if we had a much better preseason forecast?
# - Mistake: Learners read the likelihood as the chance of each run. It is the chance of the counts,
#   given that run, and it needs the prior to become a forecast.

# %% [markdown]
# ## Average the two
#
# The two models use much the same counts, but make different assumptions, and we need not choose
# between them. We average them quantile by quantile: the two medians, the two lower bounds and the
# two upper bounds. We call the result **the update** (Table 14.2).

# %%
update = (by_regression + by_bayes) / 2
agree(update, package["combined"].quantile(levels), "inseason.update", tolerance=0.01)

# %% tags=["hide-input"]
both = {
    "Preseason forecast": package["preseason"].quantile(levels),
    "Expansion": [np.nan, expanded, np.nan],
    "Regression": by_regression,
    "Size and timing": by_bayes,
    "The update": update,
    "Final run": [np.nan, final, np.nan],
}
table(
    pd.DataFrame(both, index=["10%", "Median", "90%"])
    .T.map(as_in_prose)
    .rename_axis("On 5 May 2017"),
    "Each forecast of the run, with the bounds of its 80% interval. The update is the average of "
    "the two models above it.",
    number="14.2",
)

# %% [markdown] tags=["slide"]
# - Slide: The update is the average of the two models, bound by bound
# - Show: Table 14.2
# - Say: Each row is a forecast that could have been made on 5 May 2017, with its 80% interval.
#   Expansion is far too low, and gives no interval to warn us. The two models reach much the same
#   answer by different routes, and the update is their plain average in each column. The last row is
#   what came. How does your own guess compare?
# - Mistake: Learners expect an average of two models to have a much narrower interval. Both use the
#   same counts, so we average their bounds and claim no extra certainty.

# %% [markdown]
# That is the whole method on most days. The package adds a rule for each end of the season.
#
# **At the start**, a handful of fish says almost nothing, so the models take over by degrees. Each
# quantile is a weighted geometric mean, $(\text{the prior's})^{1 - \tau} \times (\text{the models'})^{\tau}$,
# where
#
# $$
# \tau = \max\left( \frac{\sqrt{\bar p \; C / P}}{0.05}, \;\; \frac{\bar p}{0.05} - 1, \;\; \frac{C / P}{0.3} \right), \text{ up to } 1 .
# $$
#
# So the models have all the weight once 5% of a run has come on time, or 10% is due, or 30% of the
# preseason forecast has been counted.
#
# **At the end**, the models always expect a few more fish, but often none come. So we find the weighted
# share of earlier seasons that had no fish after this date. If that is 30%, say, then every quantile
# up to the 30% one is set to the count so far.
#
# Figure 14.4 repeats the update on every day of the 2017 season.

# %% tags=["hide-input"]
replay = pd.DataFrame(row for known in whole_season.earlier_days for row in known.rows())
show(
    plot_replay(replay[replay["date"] >= "2017-04-01"], final),
    "Expansion forecast a collapse for weeks. The update erred less, but swung as the fish came in pulses.",
    alt="Daily forecasts from April to mid-June. Expansion stays far below the final run until late May, while the update swings below and above it.",
    number="14.4",
)
in_may = replay[(replay["method"] == "combined") & (replay["date"].dt.month == 5)]
missed = (final < in_may["q10"]) | (final > in_may["q90"])
say(f"""
    So 5 May was one of the update's good days. During May its forecast ranged from
    {rounded_count(in_may["median"].min())} to {rounded_count(in_may["median"].max())}, and its
    interval missed the run on {missed.sum()} days. A season so unlike the earlier ones is hard for
    any method that learns from them.
""")

# %% [markdown] tags=["slide"]
# - Slide: In a very late season the update erred less, but it swung
# - Show: Figure 14.4
# - Say: This is the forecast as it could have been made on each evening of 2017. The flat black line
#   is the run that came. Expansion, the dashed line, announced a collapse for weeks. The update did
#   better, but each pulse of fish threw it up and each lull pulled it down, and on most days in May
#   its band missed the run. What would you have told the fleet in the second week of May?
# - Mistake: Learners count each day's miss as separate evidence against the interval. The days of
#   one season err together, so it takes many seasons to test an interval.

# %% [markdown]
# ## When are the counts worth more than the preseason forecast?
#
# One season cannot tell us. So we **backtest** the eleven runs that are counted in fish: we forecast
# each season of 2005–25 from the seasons before it. To line up runs of different lengths, we
# forecast on the day when a given share is usually in. The score is the mean absolute
# [log error](primer_b_how_sure.ipynb), on which 0.1 is a miss of about 10% (Figure 14.5).
#
# No forecast uses a later year's counts, but we had seen all these years when we chose the design.
# So the scores may flatter the update a little.

# %% tags=["hide-input"]
in_fish = [*study.BONNEVILLE, *study.BRISTOL_BAY]
record = study.by_stage(in_fish, [0.03, 0.1, 0.25, 0.35, 0.5, 0.75, 0.9])
errors = record.pivot_table(index="stage", columns="method", values="error")
show(
    plot_errors(errors[["preseason", "expansion", "combined"]]),
    "Expansion is worse than no update until well into the run. The update gains slowly at first, "
    "then fast. The preseason forecast here is an average of past runs.",
    alt="Error against the share of the run usually in. The preseason line is flat. Expansion starts far above it and crosses it before half-way. The update starts on it and falls.",
    number="14.5",
)
by_run = record[record["stage"] == 0.5].pivot_table(index="stock", columns="method", values="error")
run_gains = by_run["preseason"] - by_run["combined"]
say(f"""
    At mid-run the update's error is {errors.at[0.5, "combined"]:.2f}, against
    {errors.at[0.5, "preseason"]:.2f} for the average of past runs and
    {errors.at[0.5, "expansion"]:.2f} for expansion.

    So the update has {1 - errors.at[0.5, "combined"] / errors.at[0.5, "preseason"]:.0%} less error than
    the average of past runs.

    The gain is not evenly spread. Bonneville's sockeye alone supply
    {run_gains["Sockeye"] / run_gains.sum():.0%} of it, because the average of past runs forecasts
    them so badly, with an error of {by_run.at["Sockeye", "preseason"]:.2f}.

    Table 14.3 gives the gain at each stage. Its limits come from resampling whole years, since
    neighbouring runs have good and bad years together. The last column tests the 80% interval,
    which held about as often as it should.
""")
staged = record[record["stage"].isin(study.STAGES)]
held = {"Interval held": ".0%"}
table(
    study.scoreboard(staged.assign(period="all"), "period").loc["all"],
    "Mean absolute log error of eleven runs, 2005–25. The gain is the preseason forecast's error "
    "less the update's, with 90% limits.",
    held,
    number="14.3",
)

# %% [markdown] tags=["slide"]
# - Slide: By mid-run the update far outdoes an average of past runs
# - Show: Figure 14.5
# - Say: We forecast eleven runs in each year from 2005, using only earlier seasons. Across is how far
#   along the run usually is, and up is the error, so lower is better. The dotted line is making no
#   update, and staying with an average of past runs. Expansion is far worse than that through the
#   first quarter of the run. The update gains a little at first, and much more by mid-run.
# - Mistake: Learners quote this gain as what their agency would get. It is measured against a plain
#   average, and a good preseason forecast leaves less to gain.

# %% [markdown]
# ### Against a published forecast
#
# An average of past runs is easy to beat. For a harder test, we start the update from the preseason
# forecasts that were published for Bristol Bay, up to 2023.

# %% tags=["hide-input"]
published = study.by_stage(study.BRISTOL_BAY, of_record=True)
bay = published.pivot_table(index="stage", columns="method", values="error")
bay_gains = study.gain(published, "preseason", ["period", "stage"]).set_index(["period", "stage"])


def with_limits(row):
    return "{:z.2f} (90% limits {:z.2f} to {:z.2f})".format(*row[["gain", "low", "high"]]).replace(
        "-", "−"
    )


say(f"""
    Bristol Bay's published forecasts have an error of {bay.at[0.5, "preseason"]:.2f}. Starting from
    them, the update's error is {bay.at[0.25, "combined"]:.2f} with a quarter of the run in, and
    {bay.at[0.5, "combined"]:.2f} at mid-run.

    Most of that gain came before 2015. From 2015 the gain at mid-run is only
    {with_limits(bay_gains.loc[study.LATER, 0.5])}. In those years we cannot say that the update
    helped at all.
""")

# %% [markdown]
# ### From what date?
#
# A manager needs the answer as a date, and it differs from river to river. Figure 14.6 gives it
# for Bonneville's spring Chinook, starting again from the average of past runs.

# %% tags=["hide-input"]
spring = study.by_date("Spring Chinook", "04-10", "05-31")
by_day = spring.pivot_table(index="day", columns="method", values="error")
gains = study.gain(spring, "preseason", ["day"]).set_index("day")


def from_when(is_better):
    """The day from which something is true to the end."""
    always = is_better[::-1].cummin()[::-1]
    return day_and_month(always.idxmax()) if always.any() else "no date in this range"


show(
    plot_errors(by_day[["preseason", "expansion", "combined"]]),
    "For spring Chinook at Bonneville in 2005–25, even the update was worse than no update for most "
    "of April. By mid-May it was a great help. In April, expansion is off the top of the figure.",
    alt="Error by date in April and May. The update stays above the flat preseason line through most of April, then falls steeply.",
    number="14.6",
)
worst_day = gains["gain"].idxmin()
say(f"""
    On its worst day, {day_and_month(worst_day)}, the update's error is
    {by_day.at[worst_day, "combined"]:.2f}, against {by_day.at[worst_day, "preseason"]:.2f} with no
    update. The 90% limits of that loss {"exclude" if gains.at[worst_day, "high"] < 0 else "include"} zero.

    The update stays ahead of the preseason forecast from {from_when(gains["gain"] > 0)}, and the 90%
    limits of its gain exclude zero from {from_when(gains["low"] > 0)}. Expansion does not stay ahead
    until {from_when(by_day["expansion"] < by_day["preseason"])}.
""")

# %% [markdown] tags=["slide"]
# - Slide: For spring Chinook, an April update was worse than none
# - Show: Figure 14.6
# - Say: This is the same test for one run, by calendar date. Through most of April the update lies
#   above the dotted line, so a manager would have done better to ignore the counts. It crosses near
#   the end of April and then falls fast, just as much of the run is going by. That is the case for
#   fishing lightly at first, and opening further as the count comes in. On what date does your
#   fishery have to decide?
# - Mistake: Learners assume that more data can never hurt. An early count mostly reflects timing,
#   and a model fitted to few seasons can take that for size.

# %% [markdown] tags=["fold"]
# ### What waiting a week buys
#
# Waiting usually sharpens the forecast, but it lets fish swim past the fishery. Table 14.4
# shows both sides for the spring Chinook.

# %% tags=["hide-input"]
updates = spring[spring["method"] == "combined"]
passed = (updates["to_date"] / updates["observed"]).groupby(updates["day"]).mean()
weekly = pd.DataFrame({"error": by_day["combined"], "passed": passed}).iloc[7::7]
waiting = pd.DataFrame(
    {
        "Error now": weekly["error"],
        "Error a week later": weekly["error"].shift(-1),
        "Share of the run that passes meanwhile": weekly["passed"].diff().shift(-1),
    }
).iloc[:6]
waiting.index = pd.Index([day_and_month(date) for date in waiting.index], name="Decide on")
table(
    waiting,
    "Waiting a week in mid-April does not lower the error. It falls most in a week when much of the run goes by.",
    {"Share of the run that passes meanwhile": ".0%"},
    number="14.4",
)
best = (waiting["Error now"] - waiting["Error a week later"]).idxmax()
error_now, error_later, gone = waiting.loc[best]
say(f"""The week from {best} buys most: the error falls from {error_now:.2f} to {error_later:.2f}. Its price
is the {gone:.0%} of the run that passes. This is the case for fishing lightly at first, and opening further
as the count comes in.""")

# %% [markdown] tags=["fold"]
# ### A better start
#
# Bonneville also counts jacks, the young males that foretell the next year's adult Chinook. With
# the option `--annual`, each season starts from what [`salmonfc forecast`](10_own_stock.ipynb) would
# have made of the yearly totals and jacks known then. That forecast takes the place of $P$ in both
# models, and its past errors set the width of the prior. It clearly helps only the spring Chinook
# (Table 14.5).

# %% tags=["hide-input"]
starts = {
    "Average": study.by_stage(study.BONNEVILLE),
    "Annual": study.by_stage(study.BONNEVILLE, annual=True),
}
by_start = pd.concat(starts, names=["start"]).query("method == 'combined'").reset_index("start")
by_start = by_start.pivot(index=["stock", "year", "stage"], columns="start", values="error")
by_start = by_start.assign(Gain=by_start["Average"] - by_start["Annual"]).reset_index()
each_start = by_start.groupby("stock")[["Average", "Annual"]].mean()
each_start[["Gain", "Low", "High"]] = mean_over_years(by_start, "Gain", ["stock"]).set_index(
    "stock"
)[["Gain", "low", "high"]]
table(
    each_start.rename_axis(index="Run", columns=None),
    "The update's error over the four stages of 2005–25, by its start, and the gain with its 90% "
    "limits. Only the three Chinook runs have jacks.",
    ".3f",
    number="14.5",
)

# %% [markdown]
# ## Limits
#
# **It comes too late for most ocean fisheries.** Their seasons are set in spring, and most of their
# catch is taken before the fish reach a river. They depend on the preseason forecast and its
# [buffer](02_buffers.ipynb).

# %% tags=["hide-input"]
index = study.by_stage([study.KUSKOKWIM])
river = index.pivot_table(index="stage", columns="method", values="error")
wdfw = study.against_wdfw()
from_annual = study.against_wdfw(annual=True).query("method == 'combined'")
wdfw = pd.concat([wdfw, from_annual.assign(method="annual")], ignore_index=True)
agency = wdfw.groupby("method")["error"].mean()
theirs = agency[list(study.WDFW_MODELS)]
seasons = wdfw.groupby(["stock", "year"]).ngroups
say(f"""
    **An index can say much less than a count.** The share of the Kuskokwim run that the test fishery
    catches changes from year to year, so even a whole season's index leaves the run uncertain. With
    three quarters of the run in, the update's error is {river.at[0.75, "combined"]:.2f}, against
    {river.at[0.75, "preseason"]:.2f} before the season.

    **A model built for one river can do better.** WDFW's three models for Bonneville also use river
    flow and the previous year's jacks or young fish. On the same days of 2024–25 their errors are
    {theirs.min():.3f} to {theirs.max():.3f}, and ours is {agency["combined"]:.3f}.

    That comparison has only {seasons} seasons, and WDFW's forecasts for 2024 were made afterwards.
    Starting from a preseason forecast that uses jacks, our error falls to {agency["annual"]:.3f}.
""")

# %% [markdown]
# To try your own river, see [In-season updates](../docs/inseason.md).

# %% [markdown] tags=["slide"]
# - Slide: The gain depends on the start, the counts and the fishery
# - Text: Against Bristol Bay's published forecasts the gain is smaller, and from 2015 it is uncertain.
# - Text: A test fishery's index may add almost nothing, if the share that it catches varies.
# - Text: Counts in a river come too late for most ocean fisheries.
# - Say: The large gain that we saw was against an average of past runs. Where an agency already has a
#   good preseason forecast, there is less error left to remove. On the Kuskokwim, the test fishery's
#   index hardly improved on the preseason forecast at any stage. We had also seen all of these years
#   when we designed the method, so backtest it on your own river before you rely on it.
# - Mistake: Learners treat an index as a count. Even a whole season's index has to be turned into
#   fish, by a ratio that changes from year to year.

# %% [markdown] tags=["fold"]
# ### Further details and scores
#
# In the preseason forecast, odd and even years are averaged apart if that has been clearly better, as
# it is for pink salmon.
#
# For an index, the two models forecast the season's total index. The package turns that into fish
# by the recent ratio of run to index. It then averages the result with the preseason forecast, on
# the log scale, weighting each by one over the variance of its past errors.

# %% tags=["hide-input"]
table(
    study.scoreboard(staged, "period"),
    "The eleven runs, before and from 2015. The update's constants were set on the earlier period, "
    "but we had seen both when we chose its design.",
    held,
    number="14.6",
)
table(
    study.scoreboard(published, "period"),
    "Bristol Bay, starting from the published preseason forecasts, which end in 2023.",
    held,
    number="14.7",
)
table(study.scoreboard(index, "period"), "The Kuskokwim index, to 2023.", held, number="14.8")
each_run = wdfw.pivot_table(index=["stock", "year"], columns="method", values="error")
each_run.loc[("All", f"{wdfw['date'].groupby(wdfw['stock']).nunique().sum()} days"), :] = agency
table(
    each_run[[*study.WDFW_MODELS, "combined", "annual", "expansion"]].rename(
        columns={"combined": "update", "annual": "update, --annual"}
    ),
    "WDFW's stored forecasts beside ours: mean absolute log error on the same days.",
    ".3f",
    number="14.9",
)
alone = staged.pivot_table(index="method", columns="stage", values="error", sort=False)
table(
    alone.rename(index={"combined": "update"}, columns="{:.0%} in".format),
    "Every method on the eleven runs, 2005–25. The two models and their average score much alike.",
    ".3f",
    number="14.10",
)

# %% [markdown]
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
bay_2013 = study.tracker("Bristol Bay", "2013-06-26").today.runs
run_2013 = study.tracker("Bristol Bay", "2013-09-30").now.to_date
expect(
    "inseason-early",
    bay_2013["expansion"].median,
    hint="Change only the date, and write it as year-month-day.",
    mistakes={
        "That is 26 July. June is month 06.": study.tracker("Bristol Bay", "2013-07-26")
        .today.runs["expansion"]
        .median
    },
    lesson=f"""
        The true run was {run_2013 / 1e6:.0f} million. Expansion said
        {bay_2013["expansion"].median / 1e6:.0f} million, because it took an early run for a huge
        one. The update said {bay_2013["combined"].median / 1e6:.0f} million: an early run pulls it
        up as well, but not nearly so far.
    """,
)
if_late = count / usual_share[day - 7]
expect(
    "inseason-late",
    if_late,
    hint="A run that is a week late stands today where a usual run stood seven days ago.",
    mistakes={
        "That is a run that is a week early.": count / usual_share[day + 7],
        "That is a run that is on time.": expanded,
    },
    lesson=f"""
        Supposing a week's delay moves the forecast from {rounded_count(expanded)} to
        {rounded_count(if_late)}, and the true run was {rounded_count(final)}. Early in a run,
        expansion depends heavily on what you assume about the timing.
    """,
)

# %% [markdown]
# ```{exercise} An early run
# :label: inseason-early
# :class: change
# :minutes: 5
# Bristol Bay's run of 2013 was early. What did expansion say on 26 June of that year, and what did
# the update say? Change the date, keeping its quotation marks, and see which was nearer to the true run.
# ```

# %%
my_date = "2013-07-05"  # change this
my_runs = study.tracker("Bristol Bay", my_date).today.runs  # each method's forecast on that date
my_expansion = my_runs["expansion"].median
my_update = my_runs["combined"].median
say(f"Expansion says {rounded_count(my_expansion)}, and the update {rounded_count(my_update)}.")
check("inseason-early", my_expansion)

# %% [markdown]
# ```{solution-start} inseason-early
# :class: dropdown
# ```

# %%
my_runs = study.tracker("Bristol Bay", "2013-06-26").today.runs
check("inseason-early", my_runs["expansion"].median)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Suppose that it is late
# :label: inseason-late
# :class: fill
# :minutes: 10
# On 5 May 2017 a biologist says that the river is high and cold, and the spring Chinook are a week
# late. Finish the function, so that it expands the count on that belief. Start from the line for
# `shares` in `expand`, and ask which day's column of `earlier` you now need.
# ```


# %%
def expand_if_late(counts, earlier, weights, days_late):
    day = len(counts) - 1
    shares = ...  # fill in this line
    return counts[day] / np.average(shares, weights=weights)


check("inseason-late", expand_if_late, counts, earlier, weights, 7)

# %% [markdown]
# ```{solution-start} inseason-late
# :class: dropdown
# ```


# %%
def expand_if_late(counts, earlier, weights, days_late):
    day = len(counts) - 1
    shares = earlier[:, day - days_late] / earlier[:, -1]
    return counts[day] / np.average(shares, weights=weights)


check("inseason-late", expand_if_late, counts, earlier, weights, 7)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} When the update is fooled
# :label: inseason-fooled
# :class: open
# :minutes: 15
# The cell below makes `may_first`, with a row for each year's update of the spring Chinook on 1 May.
# It has the count `to_date`, the forecast's `median`, its bounds `q10` and `q90`, and the `observed`
# run. Add a column of absolute log errors, and find the worst year. Did its interval hold, and was
# that run early or late? What would you tell a manager, and what other data might help?
# ```

# %%
my_rows = study.by_date("Spring Chinook", "05-01", "05-01")  # every method, from 1 May to 1 May
my_rows = my_rows[my_rows["method"] == "combined"]  # keep the update
may_first = my_rows.set_index("year")[["to_date", "median", "q10", "q90", "observed"]]
table(may_first.round(-2), formats=",.0f", folded="Show may_first")

# Add a column like this one. Then may_first["share_in"].idxmax() is the year of its largest value.
may_first["share_in"] = may_first["to_date"] / may_first["observed"]

# %% [markdown]
# ```{solution-start} inseason-fooled
# :class: dropdown
# ```

# %%
may_first["error"] = np.abs(np.log(may_first["median"] / may_first["observed"]))
my_year = may_first["error"].idxmax()
my_worst = may_first.loc[my_year]
my_held = my_worst["q10"] <= my_worst["observed"] <= my_worst["q90"]
say(f"""
    In {my_year} the update said {rounded_count(my_worst["median"])}, and the run was
    {rounded_count(my_worst["observed"])}. Its interval {"held" if my_held else "did not hold"}.

    On 1 May of that year {my_worst["share_in"]:.0%} of the run was in, against
    {may_first["share_in"].mean():.0%} in an average year. The update learns what timing is possible
    from earlier seasons, so a season far later than most of them fools it.

    One year in five should fall outside an 80% interval, so tell the manager that the plan needs a
    way to change course. River flow and temperature, or a test fishery downstream, might say
    something about timing that the count cannot.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ## Key points
#
# - Expansion takes a late run for a small one, and early in a season it is worse than no update.
# - A regression predicts the fish still to come from the count so far and the last few days.
# - Bayes' rule weighs each possible run by the preseason forecast and by the timing that the run implies.
# - By mid-run, the average of these two models is much better than an average of past runs.
# - The gain is smaller against a good preseason forecast, and in some rivers the earliest updates may do harm.

# %% [markdown]
# ## Further reading
#
# - {cite:t}`fried1988` apply Bayesian probability to in-season forecasts of Bristol Bay's sockeye,
#   one of the runs tested here.
# - {cite:t}`staton2019` evaluate Bayesian updates of run size with and without outside information
#   on timing, which our update lacks.
# - {cite:t}`michielsens2019` use a Bayesian model of a run's arrival over time for in-season
#   assessment and management.
# - {cite:t}`hoerl1970` set out ridge regression, for predictors that are correlated with each other.
