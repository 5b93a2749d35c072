# %% [markdown]
# # When the past stops applying
#
# **The forecast has been too low for years on end. Should we stop trusting the old data?** Trust
# them less, by degrees. A Kalman filter does so with one setting, the drift: too little and it lags
# behind a change, too much and it chases noise. For these sockeye a little drift removes the
# bias, though the better accuracy could be luck.
#
# ```{admonition} Learning goals
# :class: tip
# After this primer you can:
#
# - write a running mean, exponential smoothing and a Kalman filter as the same update;
# - say what the filter's drift and gain mean;
# - let the intercept of a sibling regression change over time.
#
# **Time:** about 25 minutes, and 15 more for the exercises.
# ```

# %%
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
# \log(\text{age 5}) = a + b \log(\text{siblings}).
# $$
#
# It took the intercept $a$ as fixed. But if fish come to mature later, or to survive their last year
# better, each four-year-old stands for more five-year-olds, and $a$ rises.
#
# To watch $a$, we fit the slope $b$ to the years before 1990 and hold it there. Each year then gives
# one noisy **reading** of the intercept: the value that would have made its forecast exact.

# %%
naknek = prize_returns().query("River == 'Naknek'").set_index("ReturnYear")
log_age5 = np.log(naknek["AgeClass_1.3"] / 1e6).iloc[1:]
log_siblings = np.log(naknek["AgeClass_1.2"] / 1e6).shift(1).iloc[1:]

slope, _ = np.polyfit(log_siblings.loc[:1989], log_age5.loc[:1989], deg=1)
readings = log_age5 - slope * log_siblings

# %% [markdown]
# ## A running mean
#
# With a fixed intercept, the best estimate is the mean of the readings so far. A mean can be kept up
# to date without adding everything again. Move the old estimate part of the way to the new reading:
#
# $$
# \text{estimate} \leftarrow \text{estimate} + \text{gain} \times \text{surprise}.
# $$
#
# The surprise is the reading minus the old estimate, and the **gain** is the share of it that we
# believe. For a mean, the gain of the $n$th reading is $1/n$.


# %%
def running_mean(readings):
    estimate, for_year = 0, {}
    for n, (year, reading) in enumerate(readings.items(), start=1):
        estimate += (reading - estimate) / n
        for_year[year + 1] = estimate  # what next year's forecast will use
    return pd.Series(for_year)


# %% [markdown]
# ## Exponential smoothing
#
# After 50 years that gain is 0.02, and the mean has all but stopped listening. The cure is to hold the
# gain steady. Each reading then counts for a fixed share less with every year that passes, which is
# **exponential smoothing** {cite:p}`brown1959`.


# %%
def smoothed(readings, gain):
    estimate, for_year = readings.iloc[0], {}
    for year, reading in readings.items():
        estimate += gain * (reading - estimate)
        for_year[year + 1] = estimate
    return pd.Series(for_year)


# %% tags=["hide-input"]
def plot_estimates(estimates):
    fig, ax = plt.subplots(figsize=(style.WIDTH, 3.6))
    ax.plot(readings, "o", color=style.GREY, markersize=3.5, label="Reading")
    for (name, line), dashes in zip(estimates.items(), ["--", "-", ":"], strict=False):
        ax.plot(line, dashes, label=name, linewidth=2)
    ax.set(xlabel="Return year", ylabel="Intercept (log scale)")
    fig.legend(loc="outside upper left", ncols=4)
    return ax


show(
    plot_estimates(
        {"Running mean": running_mean(readings), "Smoothed, gain 0.2": smoothed(readings, 0.2)}
    ),
    "The intercept rose until the 2000s and then fell back. The running mean stayed below it for "
    "decades, and the smoothed estimate followed it. Each line uses only earlier readings.",
    alt="Yearly readings that rise to about 2005 and fall, with a slow line and a quicker one.",
    number="C.1",
)

# %% [markdown]
# ## The Kalman filter
#
# Smoothing follows the change in Figure C.1, but where should its gain come from? The **Kalman
# filter** works it out from a model {cite:p}`kalman1960`. The true intercept takes a small random step
# each year, and a reading is that intercept plus noise.
#
# The filter keeps track of its **doubt**, the variance of its estimate. Each step adds to the doubt,
# and each reading takes some away. We measure variances in units of the noise's, which leaves one
# setting. The **drift** is the variance of a step, as a share of the variance of the noise.


# %%
def kalman(readings, drift):
    estimate, doubt, for_year = 0, 1e9, {}  # at first we know nothing
    for year, reading in readings.items():
        gain = doubt / (doubt + 1)  # the more doubt, the more we believe the reading
        estimate += gain * (reading - estimate)
        doubt = gain + drift  # what is left after the reading, plus next year's step
        for_year[year + 1] = estimate
    return pd.Series(for_year)


# %% [markdown]
# The update is the same line as before. With no drift, the gains are 1, 1/2, 1/3 and so on: the
# running mean. With some, the gain soon settles at a steady value, and the filter becomes exponential
# smoothing {cite:p}`muth1960`.
#
# The package reaches its estimate by another route, with matrices. Given the same drift and no slope
# to fit, it should agree.

# %%
through_2025 = np.append(readings.index, 2025)
no_predictors = np.empty((len(through_2025), 0))
packaged = averaged_drift(no_predictors, readings.to_numpy(), through_2025, ratios=np.array([0.1]))

agree(kalman(readings, drift=0.1)[2025], packaged.location, "averaged_drift")

# %% [markdown]
# ## Change the drift
#
# Put other values in this list, run the cell again, and watch Figure C.2.

# %%
drifts = [0, 0.1, 10]

show(
    plot_estimates({f"Drift {drift}": kalman(readings, drift) for drift in drifts}),
    "With no drift the filter lags. With a great deal it copies last year's reading, noise and all.",
    alt="The readings with three filtered lines: one nearly flat, one smooth and one jagged.",
    number="C.2",
)

# %% [markdown]
# Which forecasts best? The slope is fixed, so a year's log error is just its estimate minus its
# reading. Each estimate used only earlier years, so this is already a backtest.


# %%
def log_errors(estimates):
    return (estimates - readings).loc[1990:2024]


errors = pd.DataFrame(
    {drift: log_errors(kalman(readings, drift)) for drift in [0, 0.01, 0.1, 1, 10]}
)
scores = pd.DataFrame({"bias": errors.mean(), "MAE": errors.abs().mean()})

table(
    scores.rename_axis("drift"),
    "Log errors in the 35 years from 1990 to 2024. A negative bias is too low.",
    {"drift": "g"},
    number="C.1",
)

# %% tags=["hide-input"]
savings = errors[0].abs() - errors[0.1].abs()
resampled = np.random.default_rng(1).choice(savings, size=(5000, len(savings))).mean(axis=1)
least, most = np.quantile(resampled, [0.025, 0.975])
interval = f"{least:.2f} to {most:.2f}".replace("-", "−")
verdict = "could be luck" if least <= 0 else "is more than luck would explain"
say(f"""
    The biases in Table C.1 are logs. With a fixed intercept, the forecast is typically
    {np.exp(scores.loc[0, "bias"]):.2f} times the return. With a drift of 0.1 it is
    {np.exp(scores.loc[0.1, "bias"]):.2f} times.

    That drift takes {savings.mean():.2f} off the MAE. The [bootstrap](primer_b_how_sure.ipynb) gives
    this a 95% interval of {interval}, so it {verdict}.
""")

# %% [markdown]
# To pick the best row of that table and quote its score would be peeking. The package's
# `DynamicSibling` model avoids the choice. Each year it refits the slope, tries six drifts, and
# averages them by how well each explains the years so far.
#
# ## Limits
#
# - We chose this stock because its intercept moves. Where it does not, drift only adds noise.
# - The filter follows a change, and never foresees one. It was too high after the fall in
#   Figure C.1, just as it had been too low on the way up.
# - It does not say why the intercept moved. A change in how fish are aged would look the same.
#
# The same filter can track the productivity of spawners {cite:p}`peterman2000`, as it does among the
# [sibling and Ricker models](06_sibling_ricker.ipynb).
#
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
expect(
    "drift-memory",
    lambda gain: abs(gain - 0.5) < 0.02,
    hint="More drift gives a larger gain. Try values between 0.1 and 1.",
)
with_gap = readings.mask(readings.index.isin([2020, 2021, 2022]))
seen = with_gap.dropna()
expect(
    "drift-gap",
    averaged_drift(
        np.empty((len(seen) + 1, 0)),
        seen.to_numpy(),
        np.append(seen.index, 2025),
        ratios=np.array([0.1]),
    ).location,
    hint="No reading takes any doubt away, but the intercept still takes its step.",
    mistakes={
        "That leaves the doubt as it was. The intercept moves even when nobody looks.": kalman(
            seen, 0.1
        )[2025]
    },
    tolerance=1e-5,
)

# %% [markdown]
# ```{exercise} Meeting the reading halfway
# :label: drift-memory
# :class: change
# The code finds the filter's steady gain, by feeding it a long run of zeros and then a 1. Find a drift
# at which the filter moves halfway to each new reading.
# ```

# %%
my_drift = 0.01  # change this

my_gain = kalman(pd.Series([0] * 200 + [1]), my_drift).iloc[-1]
say(f"The gain settles at {my_gain:.2f}.")
check("drift-memory", my_gain)

# %% [markdown]
# ```{solution-start} drift-memory
# :class: dropdown
# ```

# %%
my_gain = kalman(pd.Series([0] * 200 + [1]), 0.5).iloc[-1]
check("drift-memory", my_gain)
say(f"""
    A drift of 0.5 gives a gain of {my_gain:.2f}. The last three readings then carry
    {1 - (1 - my_gain) ** 3:.0%} of the weight, however long the record is.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Years with no count
# :label: drift-gap
# :class: fill
# Suppose that no scales were read in 2020–2022: `with_gap` is `readings` with those years missing.
# With no reading, the estimate stays where it is. What happens to the doubt?
# ```


# %%
def kalman_with_gaps(readings, drift):
    estimate, doubt = 0, 1e9
    for reading in readings:
        if np.isnan(reading):
            doubt = ...  # fill in this line
        else:
            gain = doubt / (doubt + 1)
            estimate += gain * (reading - estimate)
            doubt = gain + drift
    return estimate


check("drift-gap", kalman_with_gaps, with_gap, 0.1)

# %% [markdown]
# ```{solution-start} drift-gap
# :class: dropdown
# ```


# %%
def kalman_with_gaps(readings, drift):
    estimate, doubt = 0, 1e9
    for reading in readings:
        if np.isnan(reading):
            doubt = doubt + drift
        else:
            gain = doubt / (doubt + 1)
            estimate += gain * (reading - estimate)
            doubt = gain + drift
    return estimate


check("drift-gap", kalman_with_gaps, with_gap, 0.1)
say("""
    The doubt grows by one step for each missing year, so the first reading after the gap gets a
    larger gain. Exponential smoothing has no way to do that.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} When nothing drifts
# :label: drift-none
# :class: open
# Shuffle the readings, so that no drift is left in them, and filter them again. What does allowing for
# drift cost when there is none? Is that a fair price for the insurance?
# ```

# %% [markdown]
# ```{solution-start} drift-none
# :class: dropdown
# ```

# %%
rng, costs = np.random.default_rng(1), []
for _ in range(200):
    shuffled = pd.Series(rng.permutation(readings), index=readings.index)
    fixed, drifting = (
        (kalman(shuffled, drift) - shuffled).loc[1990:].abs().mean() for drift in [0, 0.1]
    )
    costs.append(drifting - fixed)
say(f"""
    Over 200 shuffles, a drift of 0.1 adds {np.mean(costs):.2f} to the MAE. On the readings in their
    true order it took off {savings.mean():.2f}. The insurance pays if changes like this one are
    common, which only a test on many stocks can tell.
""")

# %% [markdown]
# ```{solution-end}
# ```
