# %% [markdown]
# # The guessing game
#
# Every spring, biologists forecast how many salmon will return, and fishing seasons are set from
# those numbers. Later they estimate how many really came. How close are the two?
#
# You will make three guesses, and check each against the record. It takes ten minutes.
#
# ## Run a cell
#
# This page is a **notebook**. Its grey boxes are **cells** of code. Click the first one below, hold
# Shift, and press Enter. That runs the cell and moves on to the next. Keep pressing Shift+Enter until
# a table appears. A `[*]` beside a cell means that it is still working.

# %% tags=["hide-input"]
# This cell fetches the record, and sets up the three answers. Run it without reading it.
import matplotlib.pyplot as plt
import numpy as np

from salmonfc.notebook import say, setup, show, table
from salmonfc.plots import style
from salmonfc.studies.satterthwaite2023 import forecast_records

setup()
records = forecast_records()
ratios = records["forecast"] / records["observed"]
factors = np.exp(np.abs(np.log(ratios)))  # twice and half are both a factor of 2


def is_a_guess(guess, least, most):
    if isinstance(guess, int | float) and least <= guess <= most:
        return True
    say(f"Replace `None` with a number from {least} to {most}, and run the cell again.")
    return False


def reveal_typical_miss(guess):
    if is_a_guess(guess, 1, 10):
        say(f"""
            Half of the forecasts were off by more than a factor of **{factors.median():.2f}**. You
            guessed {guess:g}, and {(factors > guess).mean():.0%} of them were off by more than that.
        """)


def reveal_bad_misses(guess):
    if is_a_guess(guess, 0, 100):
        say(f"""
            You guessed {guess:g}. In every 100 forecasts, **{100 * (factors > 2).mean():.0f}** were
            off by more than a factor of 2: {100 * (ratios > 2).mean():.0f} too high, and
            {100 * (ratios < 0.5).mean():.0f} too low.
        """)


def reveal_range(low, high):
    if not (is_a_guess(low, 1, 100) and is_a_guess(high, 100, 1000)):
        return
    runs = 100 / ratios  # each run, if its forecast had been 100
    say(f"""
        Your range held **{runs.between(low, high).mean():.0%}** of the runs. To hold the middle 80%,
        it had to reach from {runs.quantile(0.1):.0f} to {runs.quantile(0.9):.0f} thousand fish.
    """)
    _, ax = plt.subplots(figsize=(style.WIDTH, 3))
    ax.hist(runs.clip(6, 800), np.geomspace(6, 800, 36), color=style.GREY)
    ax.axvspan(low, high, color=style.FORECAST, alpha=0.25, label="Your range")
    ax.set(xscale="log", xlabel="Run after a forecast of 100 (thousand fish)", ylabel="Forecasts")
    ax.set_xticks([10, 25, 50, 100, 200, 400], ["10", "25", "50", "100", "200", "400"])
    ax.legend()
    show(
        ax,
        "Every run in the record, scaled as if its forecast had been 100 thousand fish. The few "
        "that lie beyond the axis are counted in the end bars.",
        alt="A wide histogram of runs around the forecast, with your range shaded.",
    )


say(f"""
    The record has {len(records)} forecasts of {records["stock"].nunique()} Chinook and coho stocks, as
    printed by the Pacific Fishery Management Council (2022). Here are the latest for one stock, with
    the outcomes covered up.
""")
latest = records[records["stock"] == "KRFC"].tail(3)
table(
    latest[["year", "forecast"]].assign(observed="?"),
    "Forecasts of Klamath River fall Chinook, in fish.",
)

# %% [markdown]
# ## Guess 1: the typical miss
#
# We measure a miss as a factor: the larger of forecast and run, divided by the smaller. A perfect
# forecast has a factor of 1. If 100,000 fish are forecast and 80,000 come, the factor is 1.25.
#
# **What factor is typical, so that half of the forecasts do better and half do worse?** Replace `None`
# with your guess, and run the cell.

# %%
my_factor = None  # change this

reveal_typical_miss(my_factor)

# %% [markdown]
# ## Guess 2: the bad misses
#
# **Of every 100 forecasts, how many are more than twice the run, or less than half of it?**

# %%
my_count = None  # change this

reveal_bad_misses(my_count)

# %% [markdown]
# ## Guess 3: a range that you would bet on
#
# This year's forecast is 100 thousand fish. **Give a range that you are 80% sure will hold the run,**
# in thousands.

# %%
my_low = None  # change this: at most 100
my_high = None  # change this: at least 100

reveal_range(my_low, my_high)

# %% [markdown]
# ## Talk it over
#
# 1. Was your range too wide or too narrow? What about your neighbour's?
# 2. A season is planned as if the forecast were exact. Who pays when it is too high, and who pays
#    when it is too low?
#
# You have just compared a stated chance with what happened. The rest of the course does that
# with more care. Go on to [a first forecast](primer_a_first_forecast.ipynb) to make one yourself, or to
# [bias and spread](01_bias.ipynb) to look harder at this record.
