# %% [markdown]
# # Bias corrections and buffers
#
# **Should we shade the forecast down before we set the season?** Doing so would have cut the
# average percent error for most stocks, but chiefly because that score favours low forecasts. By an
# even-handed score, accuracy hardly changes. A buffer is a choice about which way to err.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - turn a track record into a bias correction and a $P^*$ buffer;
# - test an adjustment using only what was known at the time;
# - explain why the choice of score decides which adjustment wins.
#
# **Time:** about 30 minutes, and 25 more for the exercises.
# ```

# %%
import numpy as np
import pandas as pd
from scipy.stats import norm

from salmonfc.buffers.scenarios import RAW, Scenario
from salmonfc.buffers.track_record import fit_ratios
from salmonfc.evaluation.metrics import score
from salmonfc.evaluation.reliability import mean_over_years
from salmonfc.notebook import agree, check, expect, say, setup, show, show_ledger, table
from salmonfc.plots.buffers import plot_buffer, plot_score_grid
from salmonfc.studies import satterthwaite2023 as study

setup()

# %% [markdown]
# ## The data
#
# We use the Council's forecast records from the [last chapter](01_bias.ipynb) {cite:p}`pfmc2022`,
# and the method of {cite:t}`satterthwaite2023`. Like them, we leave out the four shortest records.
#
# ## From a track record to a multiplier
#
# If past ratios of observed to forecast, $o/f$, are lognormal with median $C$ and spread $\sigma$,
# then this year's forecast implies a whole distribution of possible runs. A manager chooses
# $P^*$ ("P-star"), the chance of over-forecasting that she will accept, and plans on that quantile:
#
# $$
# f_{\text{adjusted}} = f \times C \times \exp\left(\sigma\, z_{P^*}\right).
# $$
#
# Here $z_{P^*}$ is the standard normal quantile (`qnorm` in R, `NORM.S.INV` in Excel). It is zero
# at $P^* = 0.5$, which leaves a plain **bias correction**, and negative below that, which makes a
# **corrected buffer**. Groundfish catch limits are set in much this way
# {cite:p}`shertzer2008,ralston2011`.
#
# Since $C$ is hard to estimate, an **uncorrected buffer** assumes that it is 1, and measures the
# spread around 1. One function does both.


# %%
def multiplier(past, p_star, correct_bias=True):
    """What to multiply the next forecast by, given one stock's past record."""
    logs = np.log(past["observed"] / past["forecast"])
    mu = logs.mean() if correct_bias else 0  # C is exp(mu)
    sigma = np.sqrt(((logs - mu) ** 2).sum() / (len(logs) - 1))
    return np.exp(mu + sigma * norm.ppf(p_star))


# %% [markdown]
# Stand in the spring of 2017, with the Sacramento forecast in hand and only earlier years to learn
# from (Figure 2.1).

# %%
sacramento = study.sacramento_records().set_index("year", drop=False)
past = sacramento.loc[:2016]
forecast, observed = sacramento.loc[2017, ["forecast", "observed"]]
logs = np.log(past["observed"] / past["forecast"])

ours = [multiplier(past, 0.33), multiplier(past, 0.33, correct_bias=False)]
packaged = [Scenario(0.33).multiplier(past), Scenario(0.33, correct_bias=False).multiplier(past)]
agree(ours, packaged, "Scenario.multiplier")

# %% tags=["hide-input"]
say(f"""
    A corrected buffer at $P^* = 0.33$ takes the forecast from {forecast:,.0f} to
    **{forecast * ours[0]:,.0f}**. The run turned out to be {observed:,.0f}.
""")
show(
    plot_buffer(forecast, fit_ratios(logs), p_star=0.33),
    "What the track record said about 2017. The shaded third of the distribution is the chance "
    "that even the buffered forecast is too high.",
    alt="A skewed distribution of abundance, with lines at the raw, corrected and buffered values.",
    number="2.1",
)

# %% [markdown]
# ## Testing it one year ahead
#
# A correction fitted to the years on which it is scored would look perfect. So each stock's year 11
# is adjusted using years 1–10, year 12 using years 1–11, and so on. We score the results in four
# ways, all zero for a perfect forecast. The last two are from {cite:t}`morley2018`.
#
# | Score | Definition | Measures |
# |---|---|---|
# | MPE, mean percent error | mean of $100\,(f-o)/o$ | Bias; positive is too high |
# | MAPE, mean absolute percent error | mean of $100\,\lvert f-o\rvert/o$ | Size of the errors |
# | MLAR, median log accuracy ratio | median of $\log(f/o)$ | Bias; double and half count alike |
# | MSA, median symmetric accuracy | 50% if the median miss is a factor of 1.5 | Size; double and half count alike |

# %%
buffered = study.buffered_records()  # a row for each stock, year and adjustment
pooled = score(buffered, "scenario", ["mpe", "mape", "mlar", "msa"], point="adjusted")

# %% tags=["hide-input"]
pooled = pooled.drop(columns="n").set_index("scenario").rename(columns=str.upper)
pooled.insert(0, "median cut", 1 - buffered.groupby("scenario")["multiplier"].median())
too_high = buffered["adjusted"] > buffered["observed"]
pooled["years too high"] = too_high.groupby(buffered["scenario"]).mean()
table(
    pooled,
    "All stocks and test years together. MAPE follows the size of the cut, with or without the "
    "correction. MSA hardly moves.",
    {"median cut": ".0%", "MPE": ".0f", "MAPE": ".0f", "MSA": ".0f", "years too high": ".0%"},
    number="2.1",
)

cautious = Scenario(0.33).label
adjusted = buffered.pivot(
    index=["stock", "year", "observed"], columns="scenario", values="adjusted"
)
ratios = adjusted.div(adjusted.index.get_level_values("observed"), axis=0)
errors = {"percent": 100 * (ratios - 1).abs(), "log": np.log(ratios).abs()}
changes = pd.DataFrame({name: size[cautious] - size[RAW.label] for name, size in errors.items()})
percent, log = (mean_over_years(changes.reset_index(), name).iloc[0] for name in errors)
say(f"""
    In Table 2.1, a corrected buffer at 0.33 lowers MAPE by {-percent["percent"]:.0f} points (90%
    limits {-percent["high"]:.0f} to {-percent["low"]:.0f}).

    Yet there is no sign that the forecasts are closer. The average factor by which they miss is
    {np.expm1(log["log"]):.0%} larger (from {-np.expm1(log["low"]):.0%} smaller to
    {np.expm1(log["high"]):.0%} larger).
""")

# %% [markdown]
# ## The score picks the winner
#
# Why the disagreement? Percent error is lopsided. A forecast that is double the run scores +100%,
# and one that is half of it scores only −50%. With lognormal errors, the forecast with the lowest
# MAPE is the median times $e^{-\sigma^2}$. Shading down improves that score *even when there is no
# bias to remove*, as we can show by simulation.

# %%
runs = 1000 * np.random.default_rng(1).lognormal(0, 0.7, size=100_000)  # the true median is 1,000
guesses = [1000, 800, 600]
trials = pd.concat(pd.DataFrame({"forecast": guess, "observed": runs}) for guess in guesses)
table(
    score(trials, "forecast", ["mape", "msa"], point="forecast")
    .drop(columns="n")
    .rename(columns={"mape": "MAPE", "msa": "MSA"}),
    "Simulated runs with a median of 1,000. MAPE prefers a forecast that is far too low, and MSA "
    "prefers the truth.",
    ".0f",
    number="2.2",
)

# %% tags=["hide-input"]
say(f"""
    What a buffer really changes is the side on which we err. At 0.33, the share of years with too
    high a forecast falls from {pooled.at[RAW.label, "years too high"]:.0%} to
    {pooled.at[cautious, "years too high"]:.0%}. That is still above the promised third, mostly among coho:
    a [later chapter](11_calibration.ipynb) looks into it.
""")

# %% [markdown] tags=["fold"]
# ### Each stock's scores
#
# Figure 2.2 and Tables 2.3 and 2.4 give the scores by stock, as the paper does. Table 2.5
# counts the winners. Each is the best of eight, picked afterwards on a few test years, so read the
# pattern and not any one stock's choice.

# %% tags=["hide-input"]
scores = study.buffer_scores(buffered)
show(
    plot_score_grid(scores, "mpe"),
    "Mean percent error by stock and adjustment. Red is too high, and a box marks each stock's "
    "best. Most boxes are under the strongest buffers. The Columbia Chinook rows rest on only six "
    "test years.",
    alt="A heat map of mean percent error, red for raw forecasts and paler as the buffer grows.",
    number="2.2",
)
by_stock = scores.set_index(["stock", "scenario"])[["mpe", "mape", "mlar"]]
table(by_stock["mape"].unstack(sort=False), "MAPE by stock, in per cent.", ".0f", number="2.3")
table(by_stock["mlar"].unstack(sort=False), "MLAR by stock.", number="2.4")
is_best = by_stock.abs() == by_stock.abs().groupby("stock").transform("min")
table(
    is_best.groupby("scenario", sort=False).sum().rename(columns=str.upper),
    "The number of stocks for which each adjustment comes closest to zero. The percent scores "
    "favour the strongest buffers, and MLAR much less so.",
    number="2.5",
)

# %% [markdown]
# ## Limits
#
# - The method takes $C$ and $\sigma$ as known and constant. They are neither.
# - The one-year-ahead test protects each adjustment from hindsight, but not a choice among them.
# - A better score is not a better fishery. The [next chapter](03_retrospective.ipynb) follows the
#   adjusted forecast through to harvest and spawners.
# - A buffer belongs in the rule that sets the catch. Models that share a quota among stocks need each
#   stock's best estimate.
#
# To adjust your own forecasts, run `salmonfc buffer FILE --p-star 0.4 --method lognormal`
# ([how](../docs/bias-and-buffers.md)).
#
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
expect(
    "buffers-p-star",
    forecast * multiplier(past, 0.25),
    hint="$P^*$ is the chance of being too high, written as a fraction between 0 and 1.",
    mistakes={"That is too high three years in four.": forecast * multiplier(past, 0.75)},
)
hindsight = norm.cdf(np.log(observed / forecast), logs.mean(), logs.std())
expect(
    "buffers-hindsight",
    hindsight,
    hint="Take `mu` away from the log ratio, then divide by `sigma`.",
    mistakes={"That is the chance of a larger run. Check the sign.": 1 - hindsight},
)

# %% [markdown]
# ```{exercise} A more cautious council
# :label: buffers-p-star
# :class: change
# The Council will accept too high a forecast only one year in four. What would it have planned on in
# 2017?
# ```

# %%
my_p_star = 0.33  # change this
my_forecast = forecast * multiplier(past, my_p_star)
say(f"It would plan on {my_forecast:,.0f} fish.")
check("buffers-p-star", my_forecast)

# %% [markdown]
# ```{solution-start} buffers-p-star
# :class: dropdown
# ```

# %%
my_p_star = 0.25
my_forecast = forecast * multiplier(past, my_p_star)
say(f"It would plan on {my_forecast:,.0f} fish, against a run of {observed:,.0f}.")
check("buffers-p-star", my_forecast)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} How surprising was 2017?
# :label: buffers-hindsight
# :class: fill
# Run the method backwards, to find the $P^*$ at which the adjusted forecast equals the run.
# ```


# %%
def chance_this_low(log_ratio, mu, sigma):
    z = ...  # fill in: the standard normal value that this log ratio stands for
    return norm.cdf(z)


check("buffers-hindsight", chance_this_low, np.log(observed / forecast), logs.mean(), logs.std())

# %% [markdown]
# ```{solution-start} buffers-hindsight
# :class: dropdown
# ```


# %%
def chance_this_low(log_ratio, mu, sigma):
    z = (log_ratio - mu) / sigma
    return norm.cdf(z)


chance = chance_this_low(np.log(observed / forecast), logs.mean(), logs.std())
say(f"""
    It is {chance:.2f}. The track record gave an outcome this low about one chance in {1 / chance:.0f},
    so 2017 was an ordinary miss.
""")
check("buffers-hindsight", chance)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} One policy for all stocks
# :label: buffers-manager
# :class: open
# The Council wants one uncorrected buffer, at 0.40. Whose forecasts would be cut most, and is that
# fair? `study.forecast_records()` has every stock's record.
# ```

# %% [markdown]
# ```{solution-start} buffers-manager
# :class: dropdown
# ```

# %%
stocks = study.forecast_records().groupby(["species", "stock"])
cuts = pd.Series({names: 1 - multiplier(rows, 0.40, correct_bias=False) for names, rows in stocks})
say(f"""
    The median cut is {cuts["Chinook"].median():.0%} for Chinook and {cuts["coho"].median():.0%}
    for coho. It runs from {cuts.min():.0%} ({cuts.idxmin()[1]}) to {cuts.max():.0%}
    ({cuts.idxmax()[1]}). The same risk costs more where the forecast is worse, which gives
    everyone a reason to improve it.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown] tags=["fold"]
# ## Published beside computed
#
# Three stocks have the paper's whole span of years in the printed report (Table 2.6). For the
# others our test years start later, so the scores by stock are our estimates, and not the paper's.

# %% tags=["hide-input"]
ledger = study.ledger("2", "S3")
comparable = ledger[ledger["status"] != "no data"]
columns = {"raw": "Raw", "corrected_50": "Corrected", "corrected_33": "Corrected, P* 0.33"}
beside = {}
for name, printed, prefix, digits in [
    ("MPE", "2", "", ".0f"),
    ("MAPE", "S3", "mape_pct:", ".0f"),
    ("MLAR", "S3", "mlar:", ".2f"),
]:
    labels = {prefix + column: label for column, label in columns.items()}
    values = study.beside_published(comparable[comparable["table"] == printed], labels)
    beside[name] = values.map(f"{{:{digits}}}".format).replace("-", "−", regex=True)
table(
    pd.concat(beside, names=["score", "stock"]),
    "Scores here and in the paper's Tables 2 and S.3.",
    number="2.6",
)
show_ledger(ledger, number="2.7")
