# %% [markdown]
# # When the past stops applying
#
# **The forecast has been too low for years on end. Should we stop trusting the old data?** Trust
# them less, by degrees. A Kalman filter does so with one setting, the signal-to-noise ratio: set too
# low it lags behind a change, and set too high it chases noise. For these sockeye a small ratio
# removes most of the bias, though the better accuracy could be luck.
#
# ```{admonition} Learning goals
# :class: tip
# After this primer you can:
#
# - write a running mean, exponential smoothing and a Kalman filter as the same update;
# - write the state and observation equations for an intercept that drifts;
# - say how the signal-to-noise ratio sets the Kalman gain, and test it in a backtest.
#
# **Read first:** [primer A](primer_a_first_forecast.ipynb).
#
# **Time:** about 30 minutes to read, or 25 in class, and 25 more for the exercises.
# ```

# %%
from itertools import cycle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from salmonfc.datasets.examples import prize_returns
from salmonfc.estimation.drift import averaged_drift
from salmonfc.notebook import agree, check, expect, say, setup, show, table
from salmonfc.plots import style

setup()

# %% [markdown]
# ## A line that moves
#
# The [first primer](primer_a_first_forecast.ipynb) forecast the Naknek River's five-year-old sockeye
# from their siblings:
#
# $$
# \log(\text{age5}_y) = a + b \log(\text{age4}_{y-1}) + \varepsilon_y,
# $$
#
# where $y$ is the return year and $\varepsilon_y$ is noise. It took the intercept $a$ as fixed. But if
# fish come to mature later, or to survive their last year better, each four-year-old stands for more
# five-year-olds, and $a$ rises.
#
# To watch $a$, we fit the slope $b$ to the years before 1990 and hold it there. Each year then gives
# one noisy **observation** of the intercept, $z_y$. It is the intercept that would have made that
# year's forecast exact:
#
# $$
# z_y = \log(\text{age5}_y) - b \log(\text{age4}_{y-1}).
# $$
#
# In the code, `log_age5` and `log_siblings` hold those two logs by year, from counts in millions.

# %% tags=["hide-input"]
naknek = prize_returns().query("River == 'Naknek'").set_index("ReturnYear")
log_age5 = np.log(naknek["AgeClass_1.3"] / 1e6).iloc[1:]
log_siblings = np.log(naknek["AgeClass_1.2"] / 1e6).shift(1).iloc[1:]

# %%
slope, intercept = np.polyfit(log_siblings.loc[:1989], log_age5.loc[:1989], deg=1)
observations = log_age5 - slope * log_siblings

# %% [markdown] tags=["slide"]
# - Slide: Each year gives one noisy observation of the intercept
# - Show: equation
# - Text: $z_y$ is the intercept that would have made year $y$'s forecast exact. $b$ is the fixed slope.
# - Say: We forecast the Naknek's five-year-old sockeye by regressing their log on the log of last
#   year's four-year-olds. If fish come to mature later, the intercept of that line rises. To watch
#   it, we fix the slope b from the early years, and take the siblings' part away from each year's
#   log return. What is left, z, is the intercept that would have made the forecast for year y
#   exact.
# - Mistake: Taking z for the true intercept. It is the intercept plus that year's noise, and our
#   task is to separate them.

# %% [markdown]
# ## A running mean
#
# With a fixed intercept, the best estimate is the mean of the observations so far. A mean can be kept
# up to date without adding everything again. Say that three observations average 1, and the fourth
# is 3. It is 2 above the old mean, and the mean moves a quarter of that way, to 1.5.
#
# Every method in this primer makes the same update:
#
# $$
# \begin{aligned}
# \text{innovation} &= \text{observation} - \text{old estimate}, \\
# \text{new estimate} &= \text{old estimate} + \text{gain} \times \text{innovation}.
# \end{aligned}
# $$
#
# The **innovation** is the part of the observation that we did not foresee. The **gain** is the share
# of it that we accept. For a mean, the gain of the $n$th observation is $1/n$.

# %% [markdown] tags=["slide"]
# - Slide: Move the estimate part of the way to each new observation
# - Show: equation
# - Text: A running mean has a gain of $1/n$. Exponential smoothing has a constant gain.
# - Say: The innovation is the gap between the new observation and what we expected. The gain is the
#   share of that gap by which we move. If the gain of the nth observation is one over n, this
#   update gives the ordinary mean. If the gain stays constant, old years fade away, and that is
#   exponential smoothing. Ask the room what gains of zero and of one would do.
# - Mistake: Thinking that a larger gain is better because it learns faster. It also takes in more
#   of each year's noise.


# %%
def running_mean(observations):
    estimate, n = 0, 0
    for_year = {}
    for year, observation in observations.items():  # each year with its value
        n = n + 1
        innovation = observation - estimate
        estimate = estimate + innovation / n
        for_year[year + 1] = estimate  # what next year's forecast will use
    return pd.Series(for_year)


# %% [markdown]
# ## Exponential smoothing
#
# After 50 years that gain is 0.02, so a new observation hardly moves the mean. The cure is to hold the
# gain steady. With a gain of 0.2, each observation counts 0.8 times as much as the one after it, and
# old years fade away. This is **exponential smoothing** {cite:p}`brown1959`.


# %%
def smoothed(observations, gain):
    estimate = observations.iloc[0]  # start at the first; Python counts from 0
    for_year = {}
    for year, observation in observations.items():
        innovation = observation - estimate
        estimate = estimate + gain * innovation
        for_year[year + 1] = estimate
    return pd.Series(for_year)


# %% tags=["hide-input"]
def plot_estimates(estimates):
    fig, ax = plt.subplots(figsize=(style.WIDTH, 3.6))
    ax.plot(observations, "o", color=style.GREY, markersize=3.5, label="Observation")
    looks = [("--", 2), ("-", 2), ("-", 0.8)]
    for (name, line), (dashes, width) in zip(estimates.items(), cycle(looks)):
        ax.plot(line, dashes, label=name, linewidth=width)
    ax.set(xlabel="Return year", ylabel="Intercept (log scale)")
    fig.legend(loc="outside upper center", ncols=4, columnspacing=1)
    return ax


show(
    plot_estimates(
        {
            "Running mean": running_mean(observations),
            "Smoothed, gain 0.2": smoothed(observations, 0.2),
        }
    ),
    "The intercept rose until the 2000s and then fell back. The running mean stayed below it for "
    "decades, and the smoothed estimate followed it. Each line uses only earlier observations.",
    alt="Yearly observations that rise to about 2005 and fall, with a slow line and a quicker one.",
    number="C.1",
)

# %% [markdown] tags=["slide"]
# - Slide: A running mean falls behind when the intercept moves
# - Show: Figure C.1
# - Say: The grey points are the yearly observations of the intercept. The dashed line is the mean
#   of all earlier points, and the solid line is exponential smoothing. Point at the years when
#   nearly every point is above the dashed line: in each of them, its forecast was too low. The
#   smoothed line climbs with the points and comes down again, a few years late.
# - Mistake: Reading the lines as curves fitted through all the points. Each year's value uses only
#   earlier points, so both lines must lag.

# %% [markdown]
# ## A model of drift
#
# Smoothing follows the change in Figure C.1, but we chose its gain by hand. To work out the right
# gain, we need a model of how the intercept moves.
#
# Suppose that each year's true intercept, $a_y$, is last year's plus a small random step. Such a
# series is a **random walk**, and we say that the intercept **drifts**. We never see it directly, but
# only with noise added:
#
# $$
# \begin{aligned}
# a_y &= a_{y-1} + w_y, & w_y &\sim \text{Normal}(0, \sigma_w), \\
# z_y &= a_y + \varepsilon_y, & \varepsilon_y &\sim \text{Normal}(0, \sigma_\varepsilon).
# \end{aligned}
# $$
#
# The first line is the **state equation**, because the hidden quantity $a_y$ is called the state. The
# variance of its step $w_y$ is the **state variance**, $\sigma_w^2$. A step lasts: it carries into
# every later year.
#
# The second line is the **observation equation**. The variance of its noise is the **observation
# variance**, $\sigma_\varepsilon^2$. Noise affects one year only. Here it includes both errors of
# counting and each brood's own luck.
#
# The **signal-to-noise ratio** is the one variance divided by the other,
# $\lambda = \sigma_w^2 / \sigma_\varepsilon^2$. If it is zero, the intercept is fixed. If it is large,
# most of what we see from year to year is lasting change.

# %% [markdown] tags=["slide"]
# - Slide: The intercept takes a random walk, and we see it through noise
# - Show: equation
# - Text: $a$ is the true intercept, and $w$ its yearly step, which lasts.
# - Text: $z$ is what we observe, and $\varepsilon$ its noise, which does not.
# - Say: The first line is the state equation: the true intercept a is last year's plus a random
#   step, w. The variance of that step is the state variance. The second line is the observation
#   equation: what we see, z, is the intercept plus noise, epsilon, whose variance is the
#   observation variance. A step lasts for ever, but noise is gone next year. The state variance
#   divided by the observation variance is the signal-to-noise ratio.
# - Mistake: Taking drift to mean a steady trend. A random walk is as likely to step down as up,
#   whatever it did last year.
# - Mistake: Taking the observation variance to be counting error alone. It includes anything that
#   affects just one year.

# %% [markdown]
# ## The Kalman filter
#
# The **Kalman filter** finds the best gain for this model {cite:p}`kalman1960`. Before year $y$ is
# observed, it holds an estimate of the intercept, $\hat{a}_y$, and the variance of that estimate,
# $V_y$, which says how far off it may be.
#
# If the estimate and the observation have the same variance, they deserve equal weight, and the gain
# is a half. If the estimate has the smaller variance, we should move it less. The **Kalman gain**,
# $K_y$, does just that:
#
# $$
# \begin{aligned}
# K_y &= V_y / (V_y + \sigma_\varepsilon^2), \\
# \hat{a}_{y+1} &= \hat{a}_y + K_y\,(z_y - \hat{a}_y), \\
# V_{y+1} &= (1 - K_y)\,V_y + \sigma_w^2.
# \end{aligned}
# $$
#
# The second line is our usual update, with the innovation in brackets. The third has two parts. The
# observation has taught us something, so the estimate's variance shrinks by the factor $1 - K_y$. Then
# the intercept takes its next step, which adds the state variance.
#
# Doubling all the variances would leave the gain as it was. So we can set the observation variance
# to 1, and the signal-to-noise ratio is the filter's only setting.

# %% [markdown] tags=["slide"]
# - Slide: The Kalman gain weighs the estimate against the observation
# - Show: equation
# - Text: $K$ is the Kalman gain, $z$ the observation, and $V$ the variance of the estimate.
# - Text: $\sigma_\varepsilon^2$ is the observation variance, and $\sigma_w^2$ the state variance.
# - Say: The filter holds an estimate of the intercept, a-hat, and that estimate's variance, V. The
#   first line sets the Kalman gain, K, by comparing V with the observation variance: the less sure
#   the estimate, the more it moves. The second line is the usual update, with the innovation in
#   brackets. In the third, the observation shrinks V, and then next year's step adds the state
#   variance. That addition stops the gain from falling to zero.
# - Mistake: Confusing V with the state variance. The state variance is a constant of the model, and
#   V changes as the filter learns.


# %%
def kalman(observations, signal_to_noise):
    observation_variance = 1
    state_variance = signal_to_noise * observation_variance
    estimate = 0
    estimate_variance = 1e9  # huge, because at first we know nothing
    for_year = {}
    for year, observation in observations.items():
        innovation = observation - estimate
        kalman_gain = estimate_variance / (estimate_variance + observation_variance)
        estimate = estimate + kalman_gain * innovation
        estimate_variance = (1 - kalman_gain) * estimate_variance + state_variance
        for_year[year + 1] = estimate
    return pd.Series(for_year)


# %% [markdown]
# With a ratio of zero, the gains are 1, 1/2, 1/3 and so on: the running mean. With a positive ratio,
# the gain settles at a steady value, and the filter becomes exponential smoothing
# {cite:p}`muth1960`.
#
# The package reaches its estimate by another route, with matrices. Given the same ratio and no slope
# to fit, it should agree with ours.

# %% tags=["hide-input"]
through_2025 = np.append(observations.index, 2025)
no_predictors = np.empty((len(through_2025), 0))
packaged = averaged_drift(
    no_predictors, observations.to_numpy(), through_2025, ratios=np.array([0.1])
)

agree(kalman(observations, signal_to_noise=0.1)[2025], packaged.location, "averaged_drift")

# %% [markdown]
# ## Change the signal-to-noise ratio
#
# Put other values in this list, run the cell again, and watch Figure C.2. The function
# `plot_estimates` only draws the lines.

# %%
lines = {}
for signal_to_noise in [0, 0.1, 10]:
    lines[f"λ = {signal_to_noise}"] = kalman(observations, signal_to_noise)

show(
    plot_estimates(lines),
    "With a signal-to-noise ratio (λ) of zero the filter lags. With a large one it copies last "
    "year's observation, noise and all.",
    alt="The observations with three filtered lines: one nearly flat, one smooth and one jagged.",
    number="C.2",
)

# %% [markdown] tags=["slide"]
# - Slide: Too low a ratio lags, and too high a ratio chases noise
# - Show: Figure C.2
# - Say: These are three Kalman filters that differ only in lambda, the signal-to-noise ratio. At
#   zero, the dashed line, the filter is the running mean. With a large ratio, the thin line, it
#   copies last year's point. The thick solid line lies between them, and follows the slow rise and
#   fall without jumping at each point. Ask the room to vote on which will forecast best.
# - Mistake: Choosing the jagged line because it looks most like the points. It reaches each of them
#   a year too late.

# %% [markdown]
# Which forecasts best? To forecast year $y$, we put the filter's estimate into the regression:
#
# $$
# \text{forecast}_y = \exp\left(\hat{a}_y + b \log(\text{age4}_{y-1})\right).
# $$
#
# Its **log error**, the log of forecast ÷ return, is then just $\hat{a}_y - z_y$. Each estimate used
# only earlier years, so scoring these errors from 1990 on is already a backtest.


# %%
def log_errors(observations, signal_to_noise):
    estimates = kalman(observations, signal_to_noise)
    return (estimates - observations).loc[1990:2024]  # pandas lines the two up by year


errors = pd.DataFrame()
for signal_to_noise in [0, 0.01, 0.1, 1, 10]:
    errors[signal_to_noise] = log_errors(observations, signal_to_noise)
scores = pd.DataFrame({"bias": errors.mean(), "MAE": errors.abs().mean()})

# %% tags=["hide-input"]
table(
    scores.rename_axis("signal-to-noise ratio"),
    "The mean log error (bias) and mean absolute log error (MAE) in 1990–2024. A negative bias "
    "means that forecasts were too low.",
    {"signal-to-noise ratio": "g"},
    number="C.1",
)

savings = errors[0].abs() - errors[0.1].abs()
resampled = np.random.default_rng(1).choice(savings, size=(5000, len(savings))).mean(axis=1)
least, most = np.quantile(resampled, [0.025, 0.975])
limits = f"{least:.2f} to {most:.2f}".replace("-", "−")
verdict = "could be luck" if least <= 0 else "is more than luck would explain"
say(f"""
    Undo the logs in Table C.1 to read the biases. With a fixed intercept, the forecast is typically
    {np.exp(scores.loc[0, "bias"]):.2f} times the return. With a ratio of 0.1 it is
    {np.exp(scores.loc[0.1, "bias"]):.2f} times.

    That ratio also takes {savings.mean():.2f} off the MAE. Resampling the years (the
    [bootstrap](primer_b_how_sure.ipynb)) gives this saving 95% confidence limits of {limits}, so it
    {verdict}.
""")

# %% [markdown] tags=["slide"]
# - Slide: A small ratio removes most of the bias, but errors stay large
# - Show: Table C.1
# - Say: Each row is a backtest of the filter with one signal-to-noise ratio, scored by log errors.
#   The top row has a fixed intercept, and its negative bias says that forecasts ran low. The
#   other rows have a bias near zero. The mean absolute error falls and then rises again, as lagging
#   gives way to chasing noise. The saving is small enough that it could be luck.
# - Mistake: Quoting the best row as the filter's skill. We picked that row after seeing the scores,
#   which is peeking.

# %% [markdown]
# We singled out that row after seeing the scores, which is peeking. The package's `DynamicSibling`
# model avoids the choice. Each year it tries six ratios from 0 to 1, refitting the slope for each. It
# then averages their forecasts, giving more weight to the ratios that better explain the years so far.
#
# ## Limits
#
# - We chose this stock because its intercept moves. Where it does not, allowing for drift only adds
#   noise.
# - The filter follows a change, and never foresees one. It was too high after the fall in
#   Figure C.1, just as it had been too low on the way up.
# - It does not say why the intercept moved. A change in how fish are aged would look the same.
#
# The same filter can track the productivity of spawners {cite:p}`peterman2000`, as it does among the
# [sibling and Ricker models](06_sibling_ricker.ipynb).

# %% [markdown] tags=["slide"]
# - Slide: The filter follows a change, but cannot foresee or explain it
# - Text: It is too low while the intercept rises, and too high after it falls.
# - Text: Where nothing drifts, it only adds noise. We chose this stock because it does drift.
# - Text: A change in how fish are aged would look the same as a change in the fish.
# - Say: Allowing for drift costs a little accuracy when nothing changes, and saves some when
#   something does. Only a test on many stocks can say whether it pays in general. A few dozen years
#   cannot fix the signal-to-noise ratio, so the package averages the forecasts from several. When
#   the filter does find a change, ask the people who collect the data before you explain it.
# - Mistake: Extending the filter's recent rise into the future. Under a random walk, the best guess
#   for every later year is today's estimate.

# %% [markdown]
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
expect(
    "drift-memory",
    lambda gain: abs(gain - 0.5) < 0.02,
    hint="A larger ratio gives a larger gain. Try values between 0.1 and 1.",
    mistakes={
        "A ratio of 1 goes more than halfway. The estimate's variance is the state variance plus "
        "what was left over from last year.": (np.sqrt(5) - 1) / 2
    },
    lesson=f"""
        A ratio of 0.5 gives a Kalman gain of a half. The last three observations then carry
        {1 - 0.5**3:.0%} of the weight, however long the record is.
    """,
)
with_gap = observations.mask(observations.index.isin([2020, 2021, 2022]))
seen = with_gap.dropna()


def gain_in_2023(known):
    nudged = known + (known.index == 2023)
    return (kalman(nudged, 0.1) - kalman(known, 0.1))[2024]


usual_gain = gain_in_2023(observations)
variance_after_gap = usual_gain / (1 - usual_gain) + 3 * 0.1
expect(
    "drift-gap",
    averaged_drift(
        np.empty((len(seen) + 1, 0)),
        seen.to_numpy(),
        np.append(seen.index, 2025),
        ratios=np.array([0.1]),
    ).location,
    hint="No observation shrinks the estimate's variance, but the intercept still takes its step.",
    mistakes={
        "That leaves the estimate's variance as it was. The intercept moves even in a year when "
        "nobody observes it.": kalman(seen, 0.1)[2025]
    },
    tolerance=1e-5,
    lesson=f"""
        Each missing year adds the state variance to the estimate's variance. So the first observation
        after the gap gets a Kalman gain of {variance_after_gap / (variance_after_gap + 1):.2f}, in
        place of the usual {usual_gain:.2f}. Exponential smoothing, with its fixed gain, cannot do that.
    """,
)

# %% [markdown]
# ```{exercise} Meeting the observation halfway
# :label: drift-memory
# :class: change
# :minutes: 5
# The code feeds the filter a long series of zeros and then a 1. The estimate moves from 0 towards 1 by
# exactly the steady Kalman gain. Find a signal-to-noise ratio at which it moves halfway.
# ```

# %%
my_signal_to_noise = 0.01  # change this

zeros_then_one = pd.Series([0] * 200 + [1])  # c(rep(0, 200), 1) in R
my_gain = kalman(zeros_then_one, my_signal_to_noise).iloc[-1]
say(f"The Kalman gain settles at {my_gain:.2f}.")
check("drift-memory", my_gain)

# %% [markdown]
# ```{solution-start} drift-memory
# :class: dropdown
# ```

# %%
zeros_then_one = pd.Series([0] * 200 + [1])
my_gain = kalman(zeros_then_one, 0.5).iloc[-1]
check("drift-memory", my_gain)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Years with no count
# :label: drift-gap
# :class: fill
# :minutes: 10
# Suppose that three years have no observation: `with_gap` is `observations` with 2020–2022 missing.
# In such a year the estimate stays where it is. What happens to its variance?
# ```


# %%
def kalman_with_gaps(observations, signal_to_noise):
    observation_variance = 1
    state_variance = signal_to_noise * observation_variance
    estimate, estimate_variance = 0, 1e9
    for observation in observations:
        if np.isnan(observation):  # like is.na in R
            estimate_variance = ...  # fill in this line
        else:
            innovation = observation - estimate
            kalman_gain = estimate_variance / (estimate_variance + observation_variance)
            estimate = estimate + kalman_gain * innovation
            estimate_variance = (1 - kalman_gain) * estimate_variance + state_variance
    return estimate


check("drift-gap", kalman_with_gaps, with_gap, 0.1)

# %% [markdown]
# ```{solution-start} drift-gap
# :class: dropdown
# ```


# %%
def kalman_with_gaps(observations, signal_to_noise):
    observation_variance = 1
    state_variance = signal_to_noise * observation_variance
    estimate, estimate_variance = 0, 1e9
    for observation in observations:
        if np.isnan(observation):
            estimate_variance = estimate_variance + state_variance
        else:
            innovation = observation - estimate
            kalman_gain = estimate_variance / (estimate_variance + observation_variance)
            estimate = estimate + kalman_gain * innovation
            estimate_variance = (1 - kalman_gain) * estimate_variance + state_variance
    return estimate


check("drift-gap", kalman_with_gaps, with_gap, 0.1)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} When nothing drifts
# :label: drift-none
# :class: open
# :minutes: 10
# What does allowing for drift cost when there is none? Shuffling the observations among the years
# destroys any drift, and the code does that once. Try other seeds, and then average the cost over many
# shuffles. Is it a fair price for the saving in Table C.1?
# ```


# %%
def cost_after_shuffle(signal_to_noise, seed):
    # Shuffle the values alone, and leave the years in order. Do not use
    # observations.sample(frac=1): each value would keep its year, and the result would be wrong.
    values = np.random.default_rng(seed).permutation(observations.to_numpy())
    shuffled = pd.Series(values, index=observations.index)
    fixed_mae = log_errors(shuffled, 0).abs().mean()
    drifting_mae = log_errors(shuffled, signal_to_noise).abs().mean()
    return drifting_mae - fixed_mae


my_seed = 1  # change this
say(f"In this shuffle, a ratio of 0.1 changes the MAE by {cost_after_shuffle(0.1, my_seed):+.3f}.")

# %% [markdown]
# ```{solution-start} drift-none
# :class: dropdown
# ```

# %%
costs = []
for seed in range(200):
    costs.append(cost_after_shuffle(0.1, seed))

saving = scores.loc[0, "MAE"] - scores.loc[0.1, "MAE"]
say(f"""
    One shuffle says little, and in {np.mean(np.array(costs) < 0):.0%} of them the filter even
    comes out ahead. Over all {len(costs)}, it adds an average of {np.mean(costs):.2f} to the MAE.

    With the observations in their true order, the same ratio took {saving:.2f} off the MAE. So the
    price is fair if changes like this one are common, which only a test on many stocks can tell.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ## Key points
#
# - A running mean, exponential smoothing and the Kalman filter all move an estimate by a gain times
#   the innovation.
# - The state equation says how the intercept drifts, and the observation equation adds noise that
#   lasts one year.
# - The signal-to-noise ratio, state variance divided by observation variance, sets the Kalman gain.
# - Too low a ratio lags behind a change, and too high a ratio chases noise.
# - The filter follows a change after it has begun, and cannot say what caused it.

# %% [markdown]
# ## Further reading
#
# - {cite:t}`holmes2021` teach time series models like this one for fisheries, with code in R.
# - {cite:t}`peterman2000` compare ways to detect changes in salmon productivity, the Kalman filter
#   among them.
# - {cite:t}`muth1960` shows when exponential smoothing is the best forecast.
