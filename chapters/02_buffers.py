# %% [markdown]
# # Bias corrections and buffers
#
# **Should we shade the forecast down before we set the season?** Doing so would have cut the
# average percent error for most stocks, and a cautious buffer helps more than correcting for past
# bias does. But percent error itself favours low forecasts: a buffer is a choice about risk, and not
# a way to be more accurate.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - turn a track record into a bias correction and a $P^*$ buffer;
# - test an adjustment using only what was known at the time;
# - explain why the choice of score decides which adjustment wins.
#
# **Time:** about 35 minutes, and 25 more for the exercises.
# ```

# %%
import numpy as np
from scipy.stats import norm

from salmonfc.buffers.scenarios import RAW, Scenario, adjust_scenarios
from salmonfc.buffers.track_record import fit_ratios
from salmonfc.evaluation.metrics import score
from salmonfc.notebook import say, setup, show, show_ledger, table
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
# at $P^* = 0.5$, which leaves a plain **bias correction**, and negative below that, which adds a
# **buffer**. The Council already treats groundfish assessments in much this way.
#
# Since $C$ is hard to estimate, there is a second version, which we call *uncorrected*. It assumes
# that $C = 1$ and uses $\sigma_0$, the spread around 1.
#
# Let us stand in the spring of 2017, with the Sacramento forecast in hand and only earlier years to
# learn from.

# %%
sacramento = study.sacramento_records().set_index("year")
past = sacramento.loc[:2016]
forecast, observed = sacramento.loc[2017, ["forecast", "observed"]]

logs = np.log(past["observed"] / past["forecast"])
c, sigma = np.exp(logs.mean()), logs.std(ddof=1)
buffer = np.exp(sigma * norm.ppf(0.33))

say(f"""
    The forecast is {forecast:,.0f}. The bias correction multiplies it by {c:.3f}, and a buffer at
    $P^* = 0.33$ by a further {buffer:.3f}, giving **{forecast * c * buffer:,.0f}**. The run turned
    out to be {observed:,.0f}.
""")

# %%
show(
    plot_buffer(forecast, fit_ratios(logs), p_star=0.33),
    "What the track record said about 2017. The shaded third of the distribution is the chance "
    "that even the buffered forecast is too high.",
    alt="A skewed distribution of abundance, with lines at the raw, corrected and buffered values.",
)

# %% [markdown]
# ## Testing it one year ahead
#
# A correction fitted to the years on which it is scored would look perfect. So each stock's first
# ten years serve only for training. Year 11 is adjusted using years 1–10, year 12 using years 1–11,
# and so on. We then score the adjusted forecasts in three ways, all zero for a perfect forecast:
#
# | Score | Definition | Measures |
# |---|---|---|
# | MPE, mean percent error | mean of $100\,(f-o)/o$ | Bias; positive is too high |
# | MAPE, mean absolute percent error | mean of $100\,\lvert f-o\rvert/o$ | Size of the errors |
# | MLAR, median log accuracy ratio | median of $\log(f/o)$ | Bias; treats double and half alike |

# %%
buffered = study.buffered_records()
scores = study.buffer_scores(buffered)
show(
    plot_score_grid(scores, "mpe"),
    "Mean percent error by stock and adjustment. Red is too high, and a box marks each stock's "
    "best. Most boxes are under the strongest buffers. The Columbia Chinook rows rest on only six "
    "test years.",
    alt="A heat map of mean percent error, red for raw forecasts and paler as the buffer grows.",
)

# %% [markdown]
# ## The score picks the winner
#
# Now count the stocks for which each adjustment comes closest to zero, under each score.

# %%
sizes = scores.set_index(["stock", "scenario"])[["mpe", "mape", "mlar"]].abs()
is_best = sizes == sizes.groupby("stock").transform("min")
wins = is_best.groupby("scenario", sort=False).sum().rename(columns=str.upper)
table(wins, "The number of stocks for which each adjustment does best.")

# %% tags=["hide-input"]
strongest = wins.loc[[Scenario(0.33).label, Scenario(0.33, correct_bias=False).label]].sum()
by_mape = sizes["mape"].unstack()
helped = by_mape.lt(by_mape[RAW.label], axis=0).sum()
say(f"""
    The two strongest buffers win {strongest["MPE"]} of {len(by_mape)} stocks by MPE and
    {strongest["MAPE"]} by MAPE, but {strongest["MLAR"]} by MLAR. A bias correction alone lowers
    MAPE for {helped[Scenario(0.5).label]} stocks, whereas an uncorrected buffer at 0.40 lowers it
    for {helped[Scenario(0.4, correct_bias=False).label]}.
""")

# %% [markdown]
# Why the disagreement? Percent error is lopsided. A forecast that is double the run scores +100%,
# and one that is half of it scores only −50%. If errors are lognormal, a forecast that is too high
# exactly half of the time still has an MPE of
#
# $$
# 100\left(e^{\sigma^2/2} - 1\right),
# $$
#
# and the forecast with the lowest MAPE is the median times $e^{-\sigma^2}$. Shading down improves
# both scores *even when there is no bias to remove*.
#
# Pooling the stocks shows this. We add a score of size that has no such tilt, the median symmetric
# accuracy (MSA): an MSA of 50% means that the typical miss is a factor of 1.5, in either direction.

# %%
pooled = score(buffered, "scenario", ["mpe", "mape", "mlar", "msa"], point="adjusted")
pooled = pooled.drop(columns="n").set_index("scenario").rename(columns=str.upper)
too_high = buffered["adjusted"] > buffered["observed"]
pooled["years too high"] = too_high.groupby(buffered["scenario"]).mean()
table(
    pooled,
    "All test years together. MPE, MAPE and MSA are in per cent.",
    {"MPE": ".0f", "MAPE": ".0f", "MSA": ".0f", "years too high": ".0%"},
)

# %% tags=["hide-input"]
raw, cautious = pooled.loc[RAW.label], pooled.loc[Scenario(0.33).label]
say(f"""
    A corrected buffer at 0.33 takes MAPE from {raw["MAPE"]:.0f}% to {cautious["MAPE"]:.0f}%, while
    MSA goes from {raw["MSA"]:.0f}% to {cautious["MSA"]:.0f}%. What the buffer really changes is
    the side on which we err: the share of years with too high a forecast falls from
    {raw["years too high"]:.0%} to {cautious["years too high"]:.0%}. Notice that it promised 33%.
""")

# %% [markdown]
# Whether buffers keep that promise is the subject of [a later chapter](11_calibration.ipynb).
#
# ## Published beside computed
#
# Three stocks have the paper's whole span of years in the printed report. For the others our test
# years start later, so the figure above shows our estimate, and not the paper's.

# %% tags=["hide-input"]
ledger = study.ledger("2", "S3")
comparable = ledger[(ledger["table"] == "2") & (ledger["status"] != "no data")]
columns = {"raw": "Raw", "corrected_50": "Corrected", "corrected_33": "Corrected, P* 0.33"}
table(
    study.beside_published(comparable, columns).rename_axis("stock"),
    "Mean percent error, from the paper's Table 2.",
    ".0f",
)
show_ledger(ledger)

# %% [markdown]
# ## Limits
#
# - The method takes $C$ and $\sigma$ as known and constant. They are neither.
# - Choosing each stock's best adjustment from the figure would use hindsight. The one-year-ahead test
#   protects each column, but not a choice among the columns.
# - A better score is not a better fishery. The [next chapter](03_retrospective.ipynb) follows the
#   adjusted forecast through to harvest and spawners.
# - A buffer belongs in the control rule. Harvest models that share a quota among several stocks need
#   each stock's best estimate, without a buffer.
#
# To adjust your own forecasts in this way, run `salmonfc buffer FILE --p-star 0.4 --method lognormal`
# ([how](../docs/bias-and-buffers.md)).
#
# ## Exercises

# %% [markdown]
# ```{exercise} A more cautious council
# :label: buffers-p-star
# Redo the 2017 calculation with $P^* = 0.25$. Then find the $P^*$ at which the adjusted forecast
# would have equalled the run.
# ```

# %% [markdown]
# ```{solution-start} buffers-p-star
# :class: dropdown
# ```

# %%
lower = forecast * c * np.exp(sigma * norm.ppf(0.25))
exact = norm.cdf(np.log(observed / (forecast * c)) / sigma)
say(f"""
    At 0.25 the adjusted forecast is {lower:,.0f}. It would have equalled the run at
    $P^* = {exact:.2f}$: the track record gave an outcome this low about one chance in
    {1 / exact:.0f}.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Improving a forecast that has no bias
# :label: buffers-no-bias
# Simulate a long record whose forecasts have no bias and $\sigma = 0.7$. Which adjustments do MAPE
# and MSA prefer?
# ```

# %% [markdown]
# ```{solution-start} buffers-no-bias
# :class: dropdown
# ```

# %%
import pandas as pd

runs = 1000 * np.random.default_rng(1).lognormal(0, 0.7, size=1000)
fair = pd.DataFrame({"stock": "simulated", "year": range(1000), "forecast": 1000, "observed": runs})
adjusted = adjust_scenarios(fair, [RAW, Scenario(0.4), Scenario(0.25), Scenario(0.1)])
table(
    score(adjusted, "scenario", ["mape", "msa"], point="adjusted"),
    "Simulated, unbiased forecasts. MAPE rewards a heavy buffer, which MSA shows to be further "
    "from the truth.",
    ".0f",
)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} One policy for all stocks
# :label: buffers-manager
# The Council wants a single $P^*$ of 0.40, with no bias correction. By how much would that cut next
# year's forecasts, and who would bear most of the cut?
# ```

# %% [markdown]
# ```{solution-start} buffers-manager
# :class: dropdown
# ```

# %%
policy = Scenario(0.40, correct_bias=False)
by_stock = study.forecast_records().groupby(["species", "stock"])
cuts = pd.Series({names: 1 - policy.multiplier(rows) for names, rows in by_stock})
say(f"""
    The median cut is {cuts["Chinook"].median():.0%} for Chinook and {cuts["coho"].median():.0%}
    for coho. It runs from {cuts.min():.0%} ({cuts.idxmin()[1]}) to {cuts.max():.0%}
    ({cuts.idxmax()[1]}). The same risk costs more where the forecast is worse, which gives
    everyone a reason to improve it.
""")

# %% [markdown]
# ```{solution-end}
# ```
