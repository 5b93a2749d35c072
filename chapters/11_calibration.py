# %% [markdown]
# # Are the stated risks true?
#
# **If we buffer a forecast so that it should be too high one year in three, is it?** Not for coho or
# Fraser sockeye, where it has been too high about one year in two. For Chinook the rate is within
# chance of the promise, though the record is too short to confirm it. Letting the bias drift narrows
# the gap.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - check a stated probability with a reliability plot;
# - put confidence limits on a rate by resampling whole years;
# - estimate a bias that drifts, or one that borrows from other stocks;
# - compare buffer methods, and allow for having picked the winner.
#
# **Read first:** [chapter 2](02_buffers.ipynb) and [primer C](primer_c_drift.ipynb).
#
# **Time:** about 60 minutes to read, or 25 in class, and 30 more for the exercises.
# ```

# %%
import numpy as np
import pandas as pd
from scipy import stats

from salmonfc import buffer_forecasts
from salmonfc.buffers.methods import DEFAULT_METHOD, METHODS
from salmonfc.evaluation import reliability as calibration
from salmonfc.notebook import agree, check, expect, say, setup, show, table
from salmonfc.plots import calibration as plots
from salmonfc.studies import calibration as study
from salmonfc.studies.satterthwaite2023 import forecast_records
from salmonfc.studies.xu2024 import refits

setup()

# %% [markdown]
# ## The data
#
# A [corrected buffer](02_buffers.ipynb) makes a promise: the buffered forecast will be too high with
# probability $P^*$. Forecasts are **calibrated** if such stated chances come true
# {cite:p}`gneiting2007calibration`. One stock has too few years to show whether they do, so we use two
# collections:
#
# - **Chinook and coho:** the Pacific Fishery Management Council's stocks {cite:p}`pfmc2022`. A stock is
#   buffered once it has ten years of outcomes, as in {cite:t}`satterthwaite2023`.
# - **Sockeye:** the official Fraser River forecasts for 2009–2020, from {cite:t}`xu2024`. With so
#   short a record we start after five years.
#
# Every buffer is worked out from earlier years only, at first by chapter 2's **lognormal method**.

# %% tags=["hide-input"]
council, fraser = study.council_forecasts(), study.fraser_forecasts()
forecasts = pd.concat([council.assign(record="Council"), fraser.assign(record="Fraser")])
paper = forecasts[forecasts["model"] == "lognormal"]  # the method of the earlier chapters
scored = paper[paper["record"] == "Council"].copy()

# %% [markdown] tags=["slide"]
# - Slide: A buffer makes a promise that we can check by counting
# - Text: A buffer at P* = 0.33 should be above the outcome one time in three.
# - Text: Forecasts are calibrated if their stated chances come true.
# - Text: Buffer each past forecast from earlier years only, and count how often it was too high.
# - Say: A manager who accepts a one-in-three risk is trusting that number. No single year can prove it
#   wrong, so we count over many stocks and years. We have the Council's Chinook and coho, and the
#   Fraser's sockeye. Ask the room how far from a third the count would have to be to worry them.
# - Mistake: Confusing calibrated with accurate. A very uncertain forecast is calibrated if it is honest
#   about how uncertain it is.

# %% [markdown]
# ## Counting the broken promises
#
# The table `scored` has a row for each of the Council's stocks in each year. Its column `q33` is the
# forecast buffered at $P^* = 0.33$. How often was that above the `observed` run?

# %%
scored["too_high"] = scored["q33"] > scored["observed"]
rate = scored["too_high"].mean()

# %% tags=["hide-input"]
coin_margin = stats.norm.ppf(0.95) * np.sqrt(rate * (1 - rate) / len(scored))
say(f"""
    It was too high in {scored["too_high"].sum()} of {len(scored)} cases, or **{rate:.0%}**.

    Could that be bad luck? If the cases were independent, like tosses of a coin, the 90% confidence
    limits would be {rate - coin_margin:.0%} to {rate + coin_margin:.0%}. But the stocks share an
    ocean, and a poor year at sea brings many of them in low together (Figure 11.1).
""")
yearly = calibration.reliability(paper, [0.33], by=["record", "year"])
show(
    plots.plot_yearly_rates(yearly[yearly["n"] >= 10], 0.33),
    "In some years the buffer was too high for most stocks, and in others for few. Years with fewer "
    "than ten stocks are not shown.",
    alt="The yearly share of over-forecast stocks swings widely, mostly above the promised third.",
    number="11.1",
)

# %% [markdown] tags=["slide"]
# - Slide: Stocks have their bad years together
# - Show: Figure 11.1
# - Say: Each point is the share of stocks whose buffered forecast was too high that year. The dashed
#   line is the promise, and most points lie above it. Notice how far the share swings from year to
#   year. The stocks share an ocean, so one poor year at sea breaks many promises at once.
# - Mistake: Counting every stock in every year as a separate piece of evidence. Thirty stocks in one
#   bad year are partly the same event, counted thirty times.

# %% [markdown]
# ## Resampling whole years
#
# How different might the rate have been in other years? A **bootstrap** builds many imitation records
# from the real one, and sees how much the rate varies among them.
#
# Drawing single rows would split up each bad year, and make the imitations too much alike. So we draw
# whole years, each with all its stocks. A bad spell may outlast one year, so we draw two
# neighbouring years at a time. This is a **block bootstrap** {cite:p}`kunsch1989`.
#
# For example, take a record of 2011–2016. We pick three starting years at random, say 2014, 2011 and
# 2014 again. The imitation is then 2014, 2015, 2011, 2012, 2014 and 2015.


# %%
def imitation_rate(too_high, stocks, rng):
    """The overall rate in one imitation record. The inputs have a count for each year."""
    years = len(stocks)
    drawn = []
    while len(drawn) < years:
        start = rng.integers(years)  # a position, from 0 to years - 1
        drawn.append(start)
        drawn.append((start + 1) % years)  # % is R's %%: the last year pairs with the first
    drawn = drawn[:years]  # drop the spare year, if there is one
    return too_high[drawn].sum() / stocks[drawn].sum()


too_high = scored.groupby("year")["too_high"].sum().to_numpy()
stocks = scored.groupby("year").size().to_numpy()
rng = np.random.default_rng(0)
imitations = []
for _ in range(2000):
    imitations.append(imitation_rate(too_high, stocks, rng))

# %% [markdown]
# The standard deviation of these rates is the standard error of the real one. The 90% limits lie about
# 1.64 standard errors to either side. With few blocks they must be wider, so we use Student's $t$, and
# take the number of blocks as the sample size. A year with few stocks counts as less than a full year.

# %%
effective_years = stocks.sum() ** 2 / np.sum(stocks**2)  # all the years, if their counts are equal
blocks = effective_years / 2
standard_error = np.std(imitations) * np.sqrt(blocks / (blocks - 1))
margin = stats.t.ppf(0.95, blocks - 1) * standard_error  # ppf is R's qt

limits = calibration.reliability(scored, [0.33])[["low", "high"]]
agree([rate - margin, rate + margin], limits, "reliability")

# %% tags=["hide-input"]
say(f"""
    The limits are **{rate - margin:.0%} to {rate + margin:.0%}**, which is {margin / coin_margin:.1f}
    times as wide as for coin tosses. They {"still exclude" if rate - margin > 0.33 else "include"} the
    promised third.
""")

# %% [markdown]
# The same recipe gives limits for any average over stocks and years, such as a mean error. To compare
# two methods, first subtract their scores for each stock and year, and resample those differences. If
# the 90% limits exclude zero, luck in the years is an unlikely explanation.

# %% [markdown] tags=["slide"]
# - Slide: To put limits on the rate, resample whole years
# - Show: function imitation_rate
# - Say: This builds one imitation of our record. It picks a year at random, takes that year and the
#   next with all their stocks, and repeats until the record is as long as the real one. Some years
#   come up twice, and some not at all. We do that two thousand times, and the spread of the rates is
#   the standard error. Student's t then turns it into limits, because there are so few blocks.
# - Mistake: Resampling single rows. That breaks up the shared years, and the limits come out too narrow.

# %% [markdown]
# ## The promise, species by species
#
# One overall rate can hide differences, so we count each species separately. We also repeat the count
# at every $P^*$ from 0.1 to 0.9. Plotting the realised rate against the stated chance gives a
# **reliability plot** (Figure 11.2).

# %% tags=["hide-input"]
rates = calibration.reliability(paper, study.DECILES, by=["species"])
show(
    plots.plot_reliability(rates, panel="species"),
    "Calibrated forecasts would follow the dotted line. Coho and sockeye lie above it, so their real "
    "risk is greater than the stated one. Bands are 90% limits.",
    alt="Chinook lie near the diagonal; coho and sockeye lie well above it.",
    number="11.2",
)
at_a_third = calibration.reliability(forecasts, [0.33], by=["species", "model"])
at_a_third["text"] = [
    f"{row.rate:.0%} ({row.low:.0%} to {row.high:.0%})" for row in at_a_third.itertuples()
]
stated = at_a_third.set_index(["model", "species"])["text"].unstack(sort=False)
by_species = [scored[scored["species"] == name] for name in ("coho", "Chinook")]
gap = 100 * calibration.difference_over_years(*by_species, "too_high")
say(f"""
    For coho, the buffer that promised a third was too high in **{stated.at["lognormal", "coho"]}** of
    cases.

    For sockeye the rate was **{stated.at["lognormal", "sockeye"]}**. Both broke the promise.

    For Chinook it was **{stated.at["lognormal", "Chinook"]}**, which is within chance of a third.

    That does not show Chinook to be safe. Their rate is {gap["difference"]:.0f} points below coho's, but
    the limits of that gap run from {gap["low"]:.0f} to {gap["high"]:.0f}. We also chose to split by
    species after seeing the data.
""")

# %% [markdown] tags=["slide"]
# - Slide: For coho and sockeye, the real risk exceeds the stated one
# - Show: Figure 11.2
# - Say: Across is the chance that we stated, and up is how often the forecast really was too high. A
#   calibrated method follows the dotted line. Find a third on the bottom axis and read upwards: for
#   coho and sockeye you reach about a half. The Chinook band covers the line, but it is wide.
# - Mistake: Concluding that Chinook forecasts are calibrated. Their limits include the promise, and
#   also rates well above it.

# %% [markdown] tags=["fold"]
# ### Where the outcomes fell
#
# To see *how* forecasts fail, note the percentile of each one at which the outcome fell. This is the
# **probability integral transform**, or PIT (Figure 11.3). Calibrated forecasts give a flat
# histogram. A slope means bias, a U shape means too little spread, and a hump means too much.

# %% tags=["hide-input"]
bins = calibration.pit_histogram(paper, study.DECILES, by=["species"])
show(
    plots.plot_pit(bins, panel="species"),
    "Coho and sockeye crowd into the low percentiles: runs were smaller than even the bias-corrected "
    "forecasts. Lines are 90% limits.",
    alt="Three histograms; those of coho and sockeye have tall bars at low percentiles.",
    number="11.3",
)
sizes = {"stocks": ("stock", "nunique"), "from": ("year", "min"), "to": ("year", "max")}
table(
    paper.groupby("species").agg(**sizes, forecasts=("year", "size")),
    "The forecasts that we can score. Sacramento's before 2014 are our hindcasts.",
    number="11.1",
)

# %% [markdown]
# ## Other ways to set a buffer
#
# Write $x_y = \log(o_y/f_y)$ for the log ratio of the observed run to the forecast in year $y$. It is
# negative if the forecast was too high. The lognormal method multiplies the forecast by
# $\exp(\bar x + z\,s)$. Here $\bar x$ and $s$ are the mean and standard deviation of the stock's $n$ past
# log ratios, and $z$ is the normal quantile at $P^*$. We try four alternatives.
#
# The **Student-t method** allows for $\bar x$ and $s$ being only estimates. It replaces $z\,s$ with
# $t\,s\sqrt{1 + 1/n}$, as a regression's prediction interval does, where $t$ has $n - 1$ degrees of
# freedom.
#
# The **conformal method** assumes no shape for the errors {cite:p}`vovk2005`. It sorts the past ratios
# $o/f$, and multiplies the forecast by the one of rank $P^*(n+1)$. If that is not a whole number, it
# interpolates between the two ranks on either side.
#
# ### Letting the bias drift
#
# If a stock's forecasts have lately begun to run high, the mean of all years is out of date. The
# **drifting-bias method** lets the bias $b_y$ follow a random walk, and tracks it with a
# [Kalman filter](primer_c_drift.ipynb) {cite:p}`kalman1960`:
#
# $$
# \begin{aligned}
# x_y &= b_y + \varepsilon_y \\
# b_y &= b_{y-1} + w_y \\
# \hat b_y &= \hat b_{y-1} + K_y\,(x_y - \hat b_{y-1}).
# \end{aligned}
# $$
#
# The error $\varepsilon_y$ lasts for one year, while the step $w_y$ stays in the bias. Each year, the
# estimate $\hat b$ moves towards the newest log ratio by a share $K_y$, the Kalman gain, so recent
# years count most.
#
# The gain depends on the signal-to-noise ratio $\lambda$, which is the state variance (of $w$) divided by
# the observation variance (of $\varepsilon$). The function below filters one stock's log ratios for a given
# $\lambda$. It keeps its variances in units of the observation variance, which is unknown at first. At the
# end it estimates that variance from the innovations, the filter's own yearly misses. Their likelihood
# says how well this $\lambda$ has predicted the past.

# %% [markdown] tags=["slide"]
# - Slide: The drifting-bias method gives recent years more weight
# - Show: equation
# - Text: $x$ is log(run ÷ forecast), $b$ the bias, and $w$ its yearly step.
# - Text: $K$ is the Kalman gain.
# - Say: Here x is the log of the run over its forecast. It is the bias b, plus an error epsilon that
#   lasts one year. The bias itself takes a random step w each year. The last line is the Kalman filter:
#   move the estimate towards the newest ratio by a share K, the gain. We do not know how large the
#   steps are, so we try six signal-to-noise ratios and weight each by how well it has predicted.
# - Mistake: Expecting the method to project a trend. It only catches up with one, so it lags behind a
#   bias that keeps worsening.


# %%
def filter_bias(logs, ratio):
    """The bias, the variance of next year's log ratio about it, and the log likelihood."""
    bias, variance = logs[0], 1  # start from the first year's value
    squares, log_variances = 0, 0
    for x in logs[1:]:  # every year after the first
        variance = variance + ratio  # the bias has taken a step
        innovation, innovation_variance = x - bias, variance + 1
        gain = variance / innovation_variance
        bias = bias + gain * innovation
        variance = (1 - gain) * variance
        squares += innovation**2 / innovation_variance
        log_variances += np.log(innovation_variance)
    df = len(logs) - 1
    observation_variance = squares / df
    next_variance = observation_variance * (variance + ratio + 1)  # the estimate, a step, and noise
    return bias, next_variance, -(log_variances + df * np.log(squares)) / 2


# %% [markdown]
# A short record cannot pin $\lambda$ down. So we try six values, and average their biases in proportion to
# their likelihoods. We average their variances in the same way, and add the disagreement among the six
# biases. That gives a centre and a spread, and the buffer is a Student-t quantile with $n - 1$ degrees
# of freedom.


# %%
def drifting_multiplier(logs, p_star):
    fits = []
    for ratio in [0, 0.01, 0.03, 0.1, 0.3, 1]:
        fits.append(filter_bias(logs, ratio))
    biases, variances, log_likelihoods = np.array(fits).T  # its three columns
    weights = np.exp(log_likelihoods - log_likelihoods.max())
    centre = np.average(biases, weights=weights)
    spread = np.sqrt(np.average(variances + (biases - centre) ** 2, weights=weights))
    return np.exp(centre + spread * stats.t.ppf(p_star, len(logs) - 1))


records = forecast_records()  # each stock's forecast and observed run, by year
klamath = records.query("stock == 'KRFC' and year < 2021")
klamath_logs = np.log(klamath["observed"] / klamath["forecast"]).to_numpy()
multiplier = drifting_multiplier(klamath_logs, 0.33)

# %% tags=["hide-input"]
in_spring = records.copy()
in_spring.loc[in_spring["year"] >= 2021, "observed"] = np.nan
by_method = {
    method: buffer_forecasts(in_spring.query("stock == 'KRFC'"), 0.33, method)["multiplier"].item()
    for method in ("drift", "lognormal")
}
agree(multiplier, by_method["drift"], "buffer_forecasts")
say(f"""
    For the Klamath's fall Chinook in 2021, at $P^* = 0.33$, the multiplier is **{multiplier:.2f}**. The
    lognormal method, which counts every year alike, gives {by_method["lognormal"]:.2f}.
""")

# %% [markdown]
# ### Borrowing from other stocks
#
# A short record gives a noisy estimate of the bias. The **pooled method** moves each stock's estimate
# part of the way towards the mean of all stocks, which is called **shrinkage** {cite:p}`efron1975`.
# For stock $i$, the pooled bias is
#
# $$
# \begin{aligned}
# \hat b_i &= \bar x_i + B_i\,(\mu - \bar x_i) \\
# B_i &= \frac{v_i}{v_i + \tau^2}.
# \end{aligned}
# $$
#
# Here $\mu$ is the mean of all the stocks' biases, whatever their species, weighted by $1/(v_i + \tau^2)$, and $v_i = s_i^2/n_i$ is the sampling variance
# of the stock's own mean. The variance of the true biases, $\tau^2$, is the stocks' scatter less what
# sampling alone would give {cite:p}`dersimonian1986`. So the share $B_i$ is large when a record is
# noisy, or when stocks differ little. The buffer is again the Student-t one, centred on $\hat b_i$.
# The fold below gives the formula for $\tau^2$, and the spread.

# %% [markdown] tags=["slide"]
# - Slide: Pooling shrinks a noisy estimate towards the mean of all stocks
# - Show: equation
# - Text: A stock's own mean moves a share $B$ of the way to $\mu$, the mean of all stocks.
# - Text: $v$ is its sampling variance, and $\tau^2$ the true variance among stocks.
# - Say: Start from the stock's own mean log ratio, x bar, and move it a share B of the way to mu, the
#   mean of all stocks. In that share, v is the sampling variance of the stock's own mean, and tau
#   squared is how much the stocks truly differ. A short, noisy record has a large v, so it moves a long
#   way. Ask what happens if the stocks do not differ at all: every one gets the common mean.
# - Mistake: Expecting pooling to cure a change that all stocks share. It reduces noise, but it still
#   gives old years as much weight as new ones.

# %% [markdown] tags=["fold"]
# #### Pooling, step by step
#
# Two details complete the method. A stock's variance $s_i^2$ is noisy too, so we average it with the
# median of the other stocks' variances, counted as four more years. And $\mu$ weights each stock by
# $1/(v_i + \tau^2)$, so that precise estimates count for more.


# %%
def true_variance(estimates, noise):
    """Tau squared: the stocks' weighted scatter, less what sampling noise would give."""
    weight = 1 / noise
    centre = np.average(estimates, weights=weight)
    scatter = np.sum(weight * (estimates - centre) ** 2)
    from_noise = len(estimates) - 1
    scale = weight.sum() - np.sum(weight**2) / weight.sum()
    return max(scatter - from_noise, 0) / scale


def pool(past):
    """Each stock's own bias, and the same shrunk towards the mean of all stocks."""
    logs = np.log(past["observed"] / past["forecast"]).groupby(past["stock"])
    own, variance, years = logs.mean(), logs.var(), logs.count()

    others = variance.copy()
    for stock in variance.index:
        others[stock] = variance.drop(stock).median()
    steadied = ((years - 1) * variance + 4 * others) / (years - 1 + 4)
    noise = steadied / years

    between = true_variance(own, noise)
    everyone = np.average(own, weights=1 / (noise + between))
    share = noise / (noise + between)
    pooled = own + share * (everyone - own)
    return pd.DataFrame({"own": own, "everyone": everyone, "share": share, "pooled": pooled})


# %% [markdown]
# We try it as if 2021 were still to come. At $P^* = 0.5$, the package's multiplier is the correction
# factor alone, which is $e^{\hat b_i}$.

# %%
biases = pool(records[records["year"] < 2021])
packaged = buffer_forecasts(in_spring, 0.5, "pooled")  # in_spring hides the outcomes from 2021
agree(np.exp(biases.loc[packaged["stock"], "pooled"]), packaged["multiplier"], "buffer_forecasts")

# %% tags=["hide-input"]
columbia = biases.loc["Lower Col. N"]
known_years = len(
    records.query("stock == 'Lower Col. N' and year < 2021").dropna(subset="observed")
)
say(f"""
    Lower Columbia natural coho have only {known_years} years. These give a correction factor of
    {np.exp(columbia["own"]):.2f}, where all stocks together give {np.exp(columbia["everyone"]):.2f}.

    Pooling moves it {columbia["share"]:.0%} of the way, to **{np.exp(columbia["pooled"]):.2f}**. The
    Klamath, with its long record, moves only {biases.at["KRFC", "share"]:.0%} of the way.

    For the buffer's spread, we add the remaining variance of the pooled bias to the stock's steadied
    variance, and take the square root. The four borrowed years also add to the degrees of freedom.
""")

# %% [markdown]
# ## Which method is best?
#
# The first test is the same count as before, for all five methods (Table 11.2).

# %% tags=["hide-input"]
LABELS = {
    "lognormal": "Lognormal",
    "student-t": "Student-t",
    "pooled": "Pooled",
    "drift": "Drifting bias",
    "conformal": "Conformal",
}
table(
    stated.rename(index=LABELS).rename_axis("method"),
    "How often each method's buffer at 0.33 was too high, with 90% limits.",
    number="11.2",
)
counted = council.assign(too_high=council["q33"] > council["observed"])
rivals = [counted[counted["model"] == name] for name in ("lognormal", "drift")]
fewer = 100 * calibration.difference_over_years(*rivals, "too_high")
say(f"""
    The drifting-bias method comes nearest for coho and sockeye, and its limits include a third, though its estimates are still higher. On
    the Council's stocks, its rate is {fewer["difference"]:.0f} points below the lognormal method's
    (limits {fewer["low"]:.0f} to {fewer["high"]:.0f}).
""")

# %% [markdown] tags=["slide"]
# - Slide: The drifting-bias method comes nearest to the promise
# - Show: Table 11.2
# - Say: Every entry should be a third. Read down the coho column first: four methods give nearly the
#   same rate, and only the drifting-bias method brings it down much. It also does best for sockeye,
#   with wider limits. So the trouble seems to be an out-of-date bias, more than the
#   shape of the errors. Even its estimates are above a third, though their limits include it.
# - Mistake: Comparing two methods by whether their limits overlap. They face the same years, so take
#   the difference first, and put limits on that.

# %% [markdown]
# The right rate is not enough. A buffer that was absurdly high in a third of years, and zero in the
# rest, would have it. So the second test is [pinball loss](primer_b_how_sure.ipynb), which also counts
# the size of each miss {cite:p}`koenker1978`. It multiplies a miss by $1 - P^*$ if the buffer was too
# high, and by $P^*$ if it was too low. We measure misses in logs, and average over $P^*$ of 0.25, 0.33
# and 0.40.
#
# We pick the method with the lowest loss on the Council's stocks. But the best of five may have won by
# luck, so Figure 11.4 also shows the Fraser sockeye, which had no part in the choice.

# %% tags=["hide-input"]
parts = {
    "Council": council,
    "Council, to 2014": council[council["year"] <= 2014],
    "Council, from 2015": council[council["year"] > 2014],
    "Fraser": fraser,
}
losses = pd.concat(
    calibration.pinball_scores(part, study.P_STARS, baseline="lognormal").assign(part=name)
    for name, part in parts.items()
)
changes = losses[losses["model"] != "lognormal"].replace({"model": LABELS})
whole = changes["part"].isin(["Council", "Fraser"])
show(
    plots.plot_loss_changes(changes[whole], panel="part"),
    "Compared with the lognormal method, the drifting-bias and pooled methods gain a few per cent in "
    "both collections. Most of the 90% limits include zero.",
    alt="Drifting bias and pooling have slightly lower loss in both panels, with wide limits.",
    number="11.4",
)
loss = 100 * losses.set_index(["part", "model"])
drifting, pooled = loss.loc["Council", "drift"], loss.loc["Council", "pooled"]
on_fraser = -loss.loc["Fraser", "change"]
say(f"""
    The drifting-bias method does best on the Council's stocks, lowering the loss by
    **{-drifting["change"]:.1f}%**. That could be chance: its limits run from {-drifting["low"]:.0f}%
    better to {drifting["high"]:.0f}% worse.

    Pooling lowers the loss by {-pooled["change"]:.1f}%. This is the smaller gain, but its limits
    ({-pooled["high"]:.1f}% to {-pooled["low"]:.1f}%) exclude zero.

    For Fraser sockeye the two methods score almost the same: drifting bias gains
    {on_fraser["drift"]:.1f}%, and pooling {on_fraser["pooled"]:.1f}%.

    So pinball loss cannot choose between them. `salmonfc buffer` uses `--method {DEFAULT_METHOD}`
    [by default](../docs/bias-and-buffers.md), because it comes nearer to its promise and needs only one
    stock's record.
""")

# %% [markdown] tags=["slide"]
# - Slide: Drifting bias and pooling each gain a few per cent
# - Show: Figure 11.4
# - Say: Pinball loss counts how far a buffer missed, as well as on which side. Left of the dotted line
#   is better than the lognormal method. The drifting-bias method gains most on the Council's stocks,
#   but its limits include zero, while pooling gains less with narrower limits. The Fraser had no part
#   in the choice, and there the two score alike. We prefer drifting bias because it also comes nearest
#   to the promised rate.
# - Mistake: Quoting the winner's gain as what to expect in future. The best of five is partly the
#   luckiest of five.

# %% [markdown] tags=["fold"]
# ### The methods in detail
#
# The conformal method works because, if the order of the years tells us nothing, the next ratio is
# equally likely to take any rank. It then falls below the $k$th smallest of $n$ with probability
# $k/(n+1)$. Between ranks we interpolate. The method cannot go beyond the record: with under nine years,
# as for most Fraser forecasts, its 80% interval is only the range of past ratios.
#
# No method's settings were tuned on either collection. Figure 11.5 splits the Council's years in
# two. Table 11.3 applies all five methods to two stocks, and Table 11.4 has their rates at each $P^*$.
# Table 11.5 tries them on simulated stocks, where we know the truth.

# %% tags=["hide-input"]
show(
    plots.plot_loss_changes(changes[~whole], panel="part"),
    "The drifting-bias and pooled methods gain a little on the lognormal method in both periods, but "
    "their 90% limits include zero.",
    alt="Drifting bias and pooling have slightly lower loss in both periods, with wide limits.",
    number="11.5",
)
buffered = pd.concat(buffer_forecasts(in_spring, 0.33, method) for method in METHODS)
multipliers = buffered.set_index(["method", "stock"])["multiplier"].unstack(sort=False)
table(
    multipliers[["KRFC", "Lower Col. N"]].rename(index=LABELS),
    "Multipliers for 2021 at $P^* = 0.33$. The drifting-bias method cuts the Klamath's (KRFC) most, "
    "because its recent forecasts ran high.",
    number="11.3",
)

groups = ["species", "model"]
levels = calibration.reliability(forecasts, study.P_STARS, by=groups)
inside = calibration.coverage(forecasts, [0.8], by=groups).set_index(groups)["rate"]
wide = levels.set_index([*groups, "level"])["rate"].unstack().rename(columns="P* {:.2f}".format)
margins = 100 * (levels["high"] - levels["rate"]).groupby(levels["species"]).mean()
table(
    wide.assign(**{"80% coverage": inside})
    .loc[inside.index]
    .sort_index(level=0, sort_remaining=False)
    .rename(index=LABELS)
    .rename_axis(["species", "method"]),
    "How often each buffer was too high, and how often its central 80% interval held the outcome. "
    f"The rates' limits are about ±{margins['Chinook']:.0f} points for Chinook, ±{margins['coho']:.0f} "
    f"for coho and ±{margins['sockeye']:.0f} for sockeye.",
    ".0%",
    number="11.4",
)

# %% tags=["hide-input"]
truths = {"steady": {}, "drifting": {"drift": 0.2}, "worsening": {"trend": -0.03}}
simulated = pd.concat(
    study.one_year_ahead(study.simulated_records(80, **truth), min_years=10).assign(world=name)
    for name, truth in truths.items()
)
known = calibration.reliability(simulated, [0.33], by=["world", "model"])
table(
    known.set_index(["model", "world"])["rate"]
    .unstack(sort=False)
    .rename(index=LABELS)
    .rename_axis("method"),
    "Simulated stocks whose bias is steady, drifts, or worsens by 3% a year: how often a buffer at "
    f"0.33 was too high, to about ±{100 * (known['high'] - known['rate']).mean():.0f} points.",
    ".0%",
    number="11.5",
)
say("""
    With a steady bias, all five keep the promise. A bias that drifts does little harm to the overall
    rate, because it is as often too low as too high. A bias that keeps worsening defeats them all, since
    each learns only from the past. The drifting-bias method lags least. The real coho and sockeye
    resemble this last case.
""")

# %% [markdown]
# ## Intervals that come from a model
#
# Many models give their own prediction intervals, so a model's 33% quantile could serve as the buffered
# forecast. It needs the same check. Figure 11.6 tries the Ricker stock–recruit model of
# [chapter 7](07_fraser.ipynb), and the coho life-cycle model of [chapter 8](08_coho_model.ipynb)
# {cite:p}`defilippo2021`.

# %% tags=["hide-input"]
sockeye, coho = study.fraser_model_forecasts(), study.coho_model_forecasts()
ricker, life_cycle = sockeye[sockeye["model"] == "Ricker"], coho[coho["model"] == "ST-IPM"]
two_models = pd.concat(
    [
        ricker.assign(model="Sockeye: Ricker model"),
        life_cycle.assign(model="Coho: life-cycle model"),
    ]
)
show(
    plots.plot_reliability(calibration.reliability(two_models, study.DECILES), panel="model"),
    "The sockeye model's quantiles are far too high. The coho model's are within chance of the line.",
    alt="The Ricker curve bows far above the diagonal; the coho model's lies a little above it.",
    number="11.6",
)
first, second = calibration.reliability(two_models, [0.33]).itertuples()
say(f"""
    The Ricker model's quantile was too high in **{first.rate:.0%}** of cases ({first.low:.0%} to
    {first.high:.0%}). The likely cause is that the model takes productivity to be constant, when it has
    fallen.

    For the coho model the rate is **{second.rate:.0%}** ({second.low:.0%} to {second.high:.0%}). That
    shows no clear fault, though it could hide a sizeable one.
""")

# %% [markdown] tags=["slide"]
# - Slide: A model's own intervals need the same check
# - Show: Figure 11.6
# - Say: These quantiles come straight from two fitted models, with no buffer. On the left, the Ricker
#   model's curve bows far above the line, so runs came in low much more often than it allowed. It
#   assumes that productivity is constant, and productivity has fallen. The coho model, on the right,
#   stays close to the line.
# - Mistake: Trusting an interval because the model was fitted with care. The interval covers only the
#   uncertainty that the model knows about.

# %% [markdown] tags=["fold"]
# ### The other models
#
# Figures 11.7 and 11.8 add the models' rivals. The life-cycle model appears under its authors' name
# for it, ST-IPM. Table 11.6 also has that model as {cite:t}`auerbach2021` ran it, with data that lag by
# one to three years.
#
# The coho models distinguish the true run from our imperfect count of it. We can only score against
# counts, so we use quantiles that include the error of counting. The papers report narrower intervals,
# which leave it out.

# %% tags=["hide-input"]
show(
    plots.plot_reliability(calibration.reliability(sockeye, study.DECILES), panel="model"),
    "All three of the Fraser's plain stock-recruit models are too high, at every level.",
    alt="Three reliability curves that bow far above the diagonal.",
    number="11.7",
)
show(
    plots.plot_reliability(calibration.reliability(coho, study.DECILES), panel="model"),
    "The coho models all lie much nearer the diagonal.",
    alt="Four reliability curves on or a little above the diagonal, with MA(1) furthest from it.",
    number="11.8",
    wide=True,
)
lagged = study.coho_forecasts_by_lag()
every = pd.concat([sockeye, coho, lagged.assign(model="ST-IPM, lag " + lagged["lag"].astype(str))])
narrower = study.coho_model_forecasts(predictive=False)
coverages = {
    name: calibration.coverage(rows, [0.8]).set_index("model")["rate"]
    for name, rows in [("80% coverage", every), ("without counting error", narrower)]
}
table(
    calibration.reliability(every, [0.33])
    .set_index("model")[["n", "rate", "low", "high"]]
    .rename(columns={"rate": "too high at 0.33"})
    .assign(**coverages),
    "How often each model's 33% quantile was too high, with limits, and its intervals' coverage.",
    ".0%",
    number="11.6",
)

# %% [markdown]
# ## Limits
#
# - **There are few independent years.** Nearly all are from 2006–2021, and the Fraser shares them, so
#   it is not a fully separate test. In improving years, the same buffers could be too cautious.
# - **The confidence limits are approximate.** They do not allow for changes that last a decade, nor for
#   having compared several methods.
# - **These rates are averages.** A method can be calibrated overall and still fail for your stock, or
#   in the lean years when it matters most.
# - **Outcomes are estimates too**, and one coho stock is the sum of four others.
#
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
key_long = calibration.reliability(scored, [0.33], block=4).iloc[0]
key_coho = calibration.reliability(scored[scored["species"] == "coho"], [0.33], block=4).iloc[0]
expect(
    "calibration-blocks",
    key_long[["low", "high"]],
    hint="`my_block` is the number of neighbouring years that are drawn together.",
    mistakes={"Those are still blocks of two years.": limits},
    lesson=f"""
        The limits are {key_long["low"]:.0%} to {key_long["high"]:.0%}, which
        {"excludes" if key_long["low"] > 0.33 else "includes"} the promised third. If bad spells last
        four years, the record holds only a handful of them, and the verdict is less sure than it looked.

        For coho alone, the limits are {key_coho["low"]:.0%} to {key_coho["high"]:.0%}.
    """,
)
key_held = calibration.coverage(scored, [0.8]).iloc[0]
key_below = (scored["observed"] < scored["q10"]).mean()
key_above = (scored["observed"] > scored["q90"]).mean()
expect(
    "calibration-coverage",
    key_held["rate"],
    hint='`rows["observed"] >= rows["q10"]` is one condition. Put each in brackets, and join them with `&`.',
    mistakes={
        "That checks only the lower bound.": 1 - key_below,
        "That checks only the upper bound.": 1 - key_above,
        "Every outcome meets one condition or the other. Join them with `&`, not `|`.": 1.0,
    },
    lesson=f"""
        The interval held {key_held["rate"]:.0%} of outcomes (limits {key_held["low"]:.0%} to
        {key_held["high"]:.0%}).

        Check each side too: {key_below:.0%} fell below it and {key_above:.0%} above, where each should
        be a tenth. An interval can hold nearly as often as it should and still sit too high.
    """,
)

# %% [markdown]
# ```{exercise} Longer spells of bad years
# :label: calibration-blocks
# :class: change
# :minutes: 5
# Resample blocks of four years, and not two. Do the limits for the Council's stocks still exclude 33%?
# ```

# %%
my_block = 2  # change this
mine = calibration.reliability(scored, [0.33], block=my_block).iloc[0]
say(f"The limits are {mine['low']:.0%} to {mine['high']:.0%}.")
check("calibration-blocks", mine[["low", "high"]])

# %% [markdown]
# ```{solution-start} calibration-blocks
# :class: dropdown
# ```

# %%
my_block = 4
mine = calibration.reliability(scored, [0.33], block=my_block).iloc[0]
check("calibration-blocks", mine[["low", "high"]])

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Does the interval hold?
# :label: calibration-coverage
# :class: fill
# :minutes: 10
# The columns `q10` and `q90` of `scored` bound an 80% prediction interval. What share of the
# `observed` runs fell inside it?
# ```


# %%
def share_inside(rows):
    inside = ...  # fill in: True where the outcome is between the two bounds
    return inside.mean()


check("calibration-coverage", share_inside, scored)

# %% [markdown]
# ```{solution-start} calibration-coverage
# :class: dropdown
# ```


# %%
def share_inside(rows):
    inside = (rows["observed"] >= rows["q10"]) & (rows["observed"] <= rows["q90"])
    return inside.mean()


check("calibration-coverage", share_inside, scored)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Repair a model's intervals
# :label: calibration-repair
# :class: open
# :minutes: 15
# A Fraser manager has the Ricker model, and wants a number that is too high one year in three. How would
# you get one, and test it?
# ```

# %% [markdown]
# One way is to treat the model's past medians as a track record, like any agency's.
#
# 1. Get them with `refits(["Ricker"], years=range(1999, 2021))`, and rename the column `median` with
#    `.rename(columns={"median": "forecast"})`.
# 2. Keep the columns `stock`, `year`, `forecast` and `observed`. Pass that table to
#    `study.one_year_ahead(..., min_years=10)`, which buffers it by all five methods.
# 3. Count the broken promises with `calibration.reliability(..., [0.33])`. The drifting-bias method's
#    rows are called `drift`.
# 4. Do the same for `ricker`, which holds the model's own quantiles. What would you tell the manager?

# %% [markdown]
# ```{solution-start} calibration-repair
# :class: dropdown
# ```

# %%
track = refits(["Ricker"], years=range(1999, 2021)).rename(columns={"median": "forecast"})
repaired = study.one_year_ahead(track[["stock", "year", "forecast", "observed"]], min_years=10)
two_buffers = repaired[repaired["model"].isin(["lognormal", "drift"])]
compared = calibration.common_rows(pd.concat([ricker, two_buffers]))  # the same stocks and years
verdict = calibration.reliability(compared, [0.33]).set_index("model")[["rate", "low", "high"]]
change = calibration.pinball_scores(compared, [0.33], "Ricker").set_index("model").loc["drift"]

table(
    verdict.rename(index={"lognormal": "Lognormal", "drift": "Drifting bias"}),
    "Too high at 0.33, with 90% limits: the model's own quantile, and two buffers on its median.",
    ".0%",
)
say(f"""
    The drifting-bias method lowers the pinball loss by {-change["change"]:.0%}. With so few years, the
    limits are wide: from {-change["low"]:.0%} better to {abs(change["high"]):.0%}
    {"worse" if change["high"] > 0 else "better"}.

    Give the manager that buffer, but say that it has still been too high
    {verdict.loc["drift", "rate"]:.0%} of the time. Check it again each year.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ## Key points
#
# - Check a stated risk by counting how often it came true, using forecasts made from earlier years only.
# - Stocks share good and bad years, so get confidence limits by resampling whole years, never single rows.
# - For coho and Fraser sockeye, buffered forecasts were too high more often than they promised.
# - The drifting-bias method comes nearest to its promise, but its gain in pinball loss could be chance.
# - A model's own prediction intervals can be badly calibrated, and need the same check.

# %% [markdown]
# ## Further reading
#
# - {cite:t}`gneiting2007calibration` set out what calibration means, and why a forecast should be sharp
#   as well.
# - {cite:t}`kunsch1989` gives the theory of the bootstrap for observations that are not independent.
# - {cite:t}`efron1975` show shrinkage at work in data analysis.
# - {cite:t}`satterthwaite2023` propose the buffers whose promise we have tested.
