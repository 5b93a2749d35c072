# %% [markdown]
# # Bias corrections and buffers
#
# **Should we lower the forecast before we set the season?** Doing so would have cut the average
# percent error for most stocks, but chiefly because that score favours low forecasts. By a score that
# treats high and low misses alike, accuracy hardly changes. What a buffer does change is how often we
# plan for more fish than come.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - turn a track record into a bias correction and a $P^*$ buffer;
# - test an adjustment using only what was known at the time;
# - explain why the choice of score decides which adjustment wins.
#
# **Read first:** [chapter 1](01_bias.ipynb).
#
# **Time:** about 30 minutes to read, or 20 in class, and 20 more for the exercises.
# ```

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.stats import norm

from salmonfc.buffers.scenarios import RAW, Scenario
from salmonfc.buffers.track_record import fit_ratios
from salmonfc.evaluation.metrics import score
from salmonfc.evaluation.reliability import mean_over_years
from salmonfc.notebook import agree, check, expect, say, setup, show, show_ledger, table
from salmonfc.plots import style
from salmonfc.plots.buffers import plot_buffer, plot_score_grid
from salmonfc.studies import satterthwaite2023 as study

setup()

# %% [markdown]
# ## The data
#
# We use the Council's forecast records from the [last chapter](01_bias.ipynb) {cite:p}`pfmc2022`,
# and the method of {cite:t}`satterthwaite2023`.
#
# Our example is Sacramento River fall Chinook in the spring of 2017. In the code, `forecast` is that
# year's forecast, and `observed` is the run that followed. The table `past` holds the stock's record
# up to 2016. Its forecasts before 2014 come from our backtest of today's model.

# %% tags=["hide-input"]
sacramento = study.sacramento_records().set_index("year", drop=False)
past = sacramento.loc[:2016]
forecast, observed = sacramento.loc[2017, ["forecast", "observed"]]
logs = np.log(past["observed"] / past["forecast"])
ratio = fit_ratios(logs)


def fish(count):
    return f"{round(count, -2):,.0f}"


# %% [markdown]
# ## From a track record to a multiplier
#
# As in the last chapter, we take the ratio of observed to forecast abundance, $o/f$, to be lognormal.
# Its median is the correction factor $C$, and the standard deviation of its log is the spread
# $\sigma$. This year's forecast then stands for a whole distribution of possible runs (Figure 2.1).

# %% tags=["hide-input"]
say(f"""
    The forecast for 2017 was {fish(forecast)} fish, and the record gave a $C$ of {ratio.median:.2f}.
    Multiplying the two gives {fish(forecast * ratio.median)}. This is a **bias correction**. It moves
    the forecast to the median of the distribution, where it has an even chance of being too high.

    A manager may want better odds than that. The chance of over-forecasting that she will accept is
    called $P^*$ ("P-star"). If she chooses 0.33, she plans on the number that the run falls below one
    year in three: **{fish(forecast * ratio.quantile(0.33))}** fish. This deliberate cut is a **buffer**.

    The run turned out to be {fish(observed)}, so even the buffered forecast was too high.
""")
ax = plot_buffer(forecast, ratio, p_star=0.33)
ax.plot(observed, 0, "^", color=style.OBSERVED, markersize=9, clip_on=False, label="Actual run")
ax.legend()
show(
    ax,
    "A buffer lowers the chance of planning for too many fish, but does not remove it. The curve "
    "shows the Sacramento runs that the record made likely in 2017. The shaded third lies below the "
    "buffered forecast.",
    alt="A skewed distribution of abundance, with lines at the raw, corrected and buffered values.",
    number="2.1",
)

# %% [markdown] tags=["slide"]
# - Slide: A buffer plans on a run that we will probably reach
# - Show: Figure 2.1
# - Say: It is the spring of 2017, and the solid line is the forecast for Sacramento fall Chinook.
#   The curve shows the runs that could follow, judging by past errors. A bias correction moves the
#   forecast to the dashed line, with half of the curve on each side. A buffer moves it further,
#   until only the shaded third is below it, and that accepted chance is called P*. The triangle is
#   the run that came: ask the room whether the buffer failed.
# - Mistake: Reading a P* of 0.33 as a cut of 33%. It is the chance of being too high, and the size
#   of the cut depends on the spread.
# - Mistake: Judging a buffer by one year. This one is meant to be too high one year in three.

# %% [markdown]
# In general, the adjusted forecast is the quantile of that distribution at level $P^*$:
#
# $$
# f_{\text{adjusted}} = f \times C \times \exp\left(\sigma\, z_{P^*}\right).
# $$
#
# Here $z_{P^*}$ is the standard normal quantile (`qnorm` in R, `NORM.S.INV` in Excel). At
# $P^* = 0.5$ it is zero, which leaves the bias correction alone. At 0.33 it is −0.44, so the last term
# lowers the forecast. The larger the spread, the deeper the cut. Groundfish catch limits are set in
# much this way {cite:p}`shertzer2008,ralston2011`.

# %% [markdown] tags=["slide"]
# - Slide: The cut depends on the bias, the spread and the risk we accept
# - Show: equation
# - Text: $f$ is the forecast, $C$ the correction factor, and $\sigma$ the spread.
# - Text: $z$ is the normal quantile at $P^*$, the accepted chance of being too high.
# - Say: Start with the forecast, f. Multiply by the correction factor, C, to remove its past bias.
#   The last term is the buffer: sigma is the spread of past log errors, and z is the standard
#   normal quantile at P*. At a P* of one half z is zero, and below that it is negative, so the
#   forecast comes down. The record supplies C and sigma, and managers choose P*.
# - Mistake: Asking the analyst for the correct P*. It states how much risk is acceptable, and no
#   record of errors can settle that.

# %% [markdown]
# That is a **corrected buffer**, because it includes $C$. But we saw that $C$ is hard to estimate. An
# **uncorrected buffer** takes it to be 1, and measures the spread of the log ratios around zero and
# not around their mean. Any real bias then counts as extra spread. One function does both.


# %%
def multiplier(past, p_star, correct_bias=True):
    logs = np.log(past["observed"] / past["forecast"])
    mu = 0
    if correct_bias:
        mu = logs.mean()
    c = np.exp(mu)
    squares = (logs - mu) ** 2  # ** is R's ^
    sigma = np.sqrt(squares.sum() / (len(logs) - 1))
    return c * np.exp(sigma * norm.ppf(p_star))


corrected = multiplier(past, 0.33)
uncorrected = multiplier(past, 0.33, correct_bias=False)

# %% tags=["hide-input"]
say(f"""
    For 2017, with a spread of {ratio.sigma:.2f}, the corrected buffer multiplies the forecast by
    {corrected:.2f}. The uncorrected buffer multiplies it by {uncorrected:.2f}.
""")
packaged = [Scenario(0.33).multiplier(past), Scenario(0.33, correct_bias=False).multiplier(past)]
agree([corrected, uncorrected], packaged, "Scenario.multiplier")

# %% [markdown] tags=["slide"]
# - Slide: A buffer can be made with or without a bias correction
# - Show: function multiplier
# - Say: The function takes a stock's past record and a P*, and gives the number to multiply the
#   next forecast by. A corrected buffer centres the errors on their past mean. But a short record
#   gives a poor estimate of that mean, so an uncorrected buffer takes it to be zero. Any real bias
#   then shows up as extra spread. Point at the if, which is the only place where the two differ.
# - Mistake: Taking uncorrected to mean unchanged. An uncorrected buffer still cuts the forecast
#   whenever P* is below one half.

# %% [markdown]
# ## Testing it one year ahead
#
# A correction would seem to remove all bias if we scored it on the years that it was fitted to. So we
# use a backtest. Each stock's year 11 is adjusted using years 1–10, its year 12 using years 1–11, and
# so on. Like the paper, we leave out the four shortest records.
#
# We score the size of the misses in two ways. The **mean absolute percent error** (MAPE) takes each
# miss as a percentage of the run. The **median symmetric accuracy** (MSA) takes each miss as a factor,
# so that double and half count alike {cite:p}`morley2018`:
#
# $$
# \begin{aligned}
# \text{MAPE} &= 100 \times \text{mean}\left(\lvert f - o \rvert / o\right), \\
# \text{MSA} &= 100 \times \left(\exp\left(\text{median}\, \lvert \log(f/o) \rvert\right) - 1\right).
# \end{aligned}
# $$
#
# Lower is better for both. An MSA of 50% means that the median miss is a factor of 1.5.

# %% [markdown] tags=["slide"]
# - Slide: We backtest each adjustment, and score its misses in two ways
# - Show: equation
# - Text: $f$ is the adjusted forecast, and $o$ the observed run. Lower is better for both.
# - Say: After its first ten years, each stock's forecast is adjusted using only the years before
#   it. We then compare the adjusted forecast, f, with the observed run, o. MAPE, the mean absolute
#   percent error, takes each miss as a percentage of the run. MSA, the median symmetric accuracy,
#   takes each miss as a factor, so that double and half count alike. Ask the room to work out the
#   percent error of a forecast that is double the run, and of one that is half of it.
# - Mistake: Thinking that a higher MSA is better because of the word accuracy. It measures error,
#   and zero is perfect.

# %% tags=["hide-input"]
buffered = study.buffered_records()  # a row for each stock, year and adjustment
buffered["too_high"] = (buffered["adjusted"] > buffered["observed"]).astype(float)
pooled = score(buffered, "scenario", ["mpe", "mape", "mlar", "msa"], point="adjusted")
pooled = pooled.set_index("scenario").rename(columns=str.upper).rename_axis("adjustment")
pooled["median cut"] = 1 - buffered.groupby("scenario")["multiplier"].median()
pooled["years too high"] = buffered.groupby("scenario")["too_high"].mean()
table(
    pooled[["median cut", "MAPE", "MSA", "years too high"]],
    "All stocks and test years together, with scores in per cent. MAPE falls as the cut deepens, with "
    "or without the correction. MSA hardly moves.",
    {"median cut": ".0%", "MAPE": ".0f", "MSA": ".0f", "years too high": ".0%"},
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
improved = changes.groupby("stock")["percent"].mean() < 0
say(f"""
    By MAPE, buffers look like a clear gain (Table 2.1). The strongest corrected buffer lowers it by
    {-percent["percent"]:.0f} points (90% confidence limits {-percent["high"]:.0f} to
    {-percent["low"]:.0f}).

    The gain is widespread, too: MAPE falls for {improved.sum()} of the {len(improved)} stocks.

    Yet MSA gives no sign that the forecasts are closer. With that buffer, the average factor by which
    they miss is {np.expm1(log["log"]):.0%}
    larger (90% limits from {-np.expm1(log["low"]):.0%} smaller to {np.expm1(log["high"]):.0%} larger).
""")

# %% [markdown] tags=["slide"]
# - Slide: Buffers improve one score, and leave the other as it was
# - Show: Table 2.1
# - Say: The top row is the forecast as it was issued, and each other row is an adjustment, tested
#   on all the stocks. A smaller P* makes a deeper cut. Run down the MAPE column, which improves
#   with every deeper cut. Now run down the MSA column, which goes nowhere. Ask the room how the
#   same forecasts can be much better by one score and no better by another.
# - Mistake: Picking the row with the best score and calling it the best policy. The scores
#   disagree, and neither counts fish caught or spawners left.

# %% [markdown]
# ## The score picks the winner
#
# The scores disagree because percent error is lopsided. A forecast that is double the run is 100% too
# high, but one that is half of it is only 50% too low. Even a forecast of no fish at all is only 100%
# too low, whereas a high forecast can be wrong by any amount.
#
# So lowering a forecast improves MAPE *even when there is no bias to remove*. To show this, we simulate
# runs with a known median of 1,000 fish and a spread of 0.7. Then we score a range of forecasts against
# them.


# %% tags=["hide-input"]
def mape(forecast, runs):
    return 100 * np.mean(np.abs(forecast - runs) / runs)


def msa(forecast, runs):
    median_log_miss = np.median(np.abs(np.log(forecast / runs)))
    return 100 * (np.exp(median_log_miss) - 1)


rng = np.random.default_rng(1)
runs = rng.lognormal(np.log(1000), 0.7, size=100_000)  # like rlnorm in R

trials = pd.DataFrame()
for guess in range(400, 1501, 50):  # 400, 450, ..., 1500
    trials.loc[guess, "MAPE"] = mape(guess, runs)
    trials.loc[guess, "MSA"] = msa(guess, runs)

fig, ax = plt.subplots(figsize=(style.WIDTH, 3.3))
for name, line, colour in [("MAPE", "-", style.VERMILION), ("MSA", "--", style.BLUE)]:
    ax.plot(trials[name], line, color=colour, label=name)
    ax.plot(trials[name].idxmin(), trials[name].min(), "o", color=colour, markersize=7)
ax.axvline(1000, color=style.INK, linewidth=1, linestyle=":", label="True median")
ax.set(xlabel="Forecast (fish)", ylabel="Score (%; lower is better)", ylim=(40, None))
fig.legend(loc="outside upper center", ncols=3)
show(
    fig,
    "On simulated runs, MAPE prefers a forecast that is far too low, and MSA prefers the true median. "
    "Dots mark each score's best.",
    alt="Two U-shaped curves of score against forecast. MAPE is lowest near 600, and MSA at 1,000.",
    number="2.2",
)
say(rf"""
    In Figure 2.2, MAPE is best for a forecast of about {trials["MAPE"].idxmin():,}. Theory
    agrees: with lognormal errors, the lowest MAPE is at the median times $e^{{-\sigma^2}}$, which here
    is {1000 * np.exp(-(0.7**2)):.0f}. The noisier the forecast, the deeper the cut that MAPE rewards.
""")

# %% [markdown] tags=["slide"]
# - Slide: Percent error rewards a low forecast, even with no bias
# - Show: Figure 2.2
# - Say: Here we know the truth, because we simulated the runs, and the dotted line is their median.
#   Along the bottom are forecasts that we might issue, and each curve is a score. MSA is best at
#   the true median. MAPE is best far to the left, because a low forecast can be at most a hundred
#   per cent wrong, and a high one has no such limit. So a cut would improve MAPE even for a
#   forecast with no bias.
# - Mistake: Taking a fall in MAPE as proof that a forecast has improved. Check first whether it has
#   simply been lowered.

# %% [markdown]
# ## What a buffer does change
#
# A buffer makes forecasts too high less often, as the last column of Table 2.1 shows. If the method
# worked exactly, that column would equal $P^*$.

# %% tags=["hide-input"]
strongest = buffered[buffered["scenario"] == cautious]
by_species = mean_over_years(strongest, "too_high", ["species"]).set_index("species")
rates = {
    species: f"{row['too_high']:.0%} of the time (90% limits {row['low']:.0%} to {row['high']:.0%})"
    for species, row in by_species.iterrows()
}
say(f"""
    With a corrected buffer at 0.33, the share of forecasts that are too high falls from
    {pooled.at[RAW.label, "years too high"]:.0%} to {pooled.at[cautious, "years too high"]:.0%}. That is
    still above the promised third.

    For Chinook the promise may have been kept: buffered forecasts were too high
    {rates["Chinook"]}.

    For coho it was not: they were too high {rates["coho"]}.
    [Chapter 11](11_calibration.ipynb) looks into this.
""")

# %% [markdown] tags=["slide"]
# - Slide: Choose a buffer for the risk that it removes, not for accuracy
# - Text: A buffer makes the forecast too high less often, and too low more often.
# - Text: In the backtest, buffered forecasts were still too high more often than P* promised.
# - Text: Whether a buffer is worth its cost depends on harvest and spawners, which no score here
#   counts.
# - Say: A buffer chooses the side on which we would rather be wrong. Too high a forecast risks
#   overfishing, and too low a forecast gives up catch. The method takes the bias and spread as
#   known and constant, and they are neither, so its promise is only rough. It fell short most
#   clearly for coho. The next chapter follows a buffer through to the fishery.
# - Mistake: Quoting P* as the risk that was achieved. It is the risk that was intended, and only a
#   backtest shows what happened.

# %% [markdown] tags=["fold"]
# ### Scores of bias, and each stock's scores
#
# The paper also scores the direction of the misses (Table 2.2). The **mean percent error** (MPE) is
# the mean of $100\,(f-o)/o$, and is lopsided in the same way as MAPE. The **median log accuracy ratio**
# (MLAR) is the median of $\log(f/o)$, and treats double and half alike {cite:p}`morley2018`. Both are
# positive when forecasts are too high.
#
# Figure 2.3 and Tables 2.3 and 2.4 give the scores by stock, as the paper does. Table 2.5
# counts the winners. Each is the best of eight, picked afterwards on a few test years, so read the
# pattern and not any one stock's choice.

# %% tags=["hide-input"]
table(
    pooled[["MPE", "MLAR"]],
    "Bias over all stocks and test years. By MPE every adjustment leaves the forecasts too high, but "
    "by MLAR the strongest buffers make them too low.",
    {"MPE": ".0f"},
    number="2.2",
)
scores = study.buffer_scores(buffered)
show(
    plot_score_grid(scores, "mpe"),
    "Mean percent error by stock and adjustment. Red is too high, and a box marks each stock's "
    "best. Most boxes are under the strongest buffers. The Columbia Chinook rows rest on only six "
    "test years.",
    alt="A heat map of mean percent error, red for raw forecasts and paler as the buffer grows.",
    number="2.3",
    wide=True,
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
# - The method takes $C$ and $\sigma$ as known and constant. In fact they are estimated from a short
#   record, and can change.
# - Each adjustment was tested without hindsight. But to pick the best row of Table 2.1 is to use
#   hindsight, and that row's score would flatter it.
# - A better score need not mean a better fishery. The [next chapter](03_retrospective.ipynb) follows
#   the adjusted forecast through to harvest and spawners.
# - Use a buffered forecast only in the rule that sets a stock's allowed catch. Models that share a quota
#   among stocks need the best estimate of each.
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
    lesson=f"""
        The Council would have planned on {fish(forecast * multiplier(past, 0.25))} fish, which is
        {1 - multiplier(past, 0.25):.0%} below the raw forecast. The run was {fish(observed)}. A smaller
        $P^*$ means a deeper cut every year, and still does not rule out too high a forecast.
    """,
)
hindsight = norm.cdf(np.log(observed / forecast), logs.mean(), logs.std())
expect(
    "buffers-hindsight",
    hindsight,
    hint="Take `mu` away from the log ratio, then divide by `sigma`.",
    mistakes={"That is the chance of a larger run. Check the sign.": 1 - hindsight},
    lesson=f"""
        It is {hindsight:.2f}. The track record gave a run this low about one chance in
        {1 / hindsight:.0f}, so 2017 was an ordinary miss.
    """,
)

# %% [markdown]
# ```{exercise} A more cautious council
# :label: buffers-p-star
# :class: change
# :minutes: 5
# Suppose that the Council will accept too high a forecast only one year in four. What would it have
# planned on in 2017? In the first line below, replace `0.33` with that chance, written as a decimal.
# Then press Shift+Enter to run the cell.
# ```

# %%
my_p_star = 0.33  # change this

my_forecast = forecast * multiplier(past, my_p_star)
say(f"It would plan on {round(my_forecast, -2):,.0f} fish.")
check("buffers-p-star", my_forecast)

# %% [markdown]
# ```{solution-start} buffers-p-star
# :class: dropdown
# ```

# %%
my_p_star = 0.25
my_forecast = forecast * multiplier(past, my_p_star)
check("buffers-p-star", my_forecast)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} How surprising was 2017?
# :label: buffers-hindsight
# :class: fill
# :minutes: 5
# What chance did the track record give to a run as small as that of 2017? This is also the $P^*$ at
# which the adjusted forecast would have equalled the run. `logs` holds the log ratios up to 2016, and
# `norm.cdf` is R's `pnorm`.
# ```


# %%
def chance_this_low(log_ratio, mu, sigma):
    z = ...  # fill in: how many spreads the log ratio is above mu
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


check("buffers-hindsight", chance_this_low, np.log(observed / forecast), logs.mean(), logs.std())

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} One policy for all stocks
# :label: buffers-manager
# :class: open
# :minutes: 10
# The Council wants an uncorrected buffer at $P^* = 0.40$ for every stock. The code finds each stock's
# cut, and lists the first few. Whose forecasts would be cut most, and whose least? Do Chinook and coho
# differ? Is the policy fair?
# ```

# %%
records = study.forecast_records()  # every stock's record
cuts = pd.DataFrame()
for stock in records["stock"].unique():
    record = records[records["stock"] == stock]
    cuts.loc[stock, "species"] = record["species"].iloc[0]
    cuts.loc[stock, "cut"] = 1 - multiplier(record, 0.40, correct_bias=False)

my_rows = cuts.head(5)  # change this: try cuts.sort_values("cut").tail(5)
table(my_rows.rename_axis("stock"), formats=".0%")

# %% [markdown]
# ```{solution-start} buffers-manager
# :class: dropdown
# ```

# %%
cut = cuts["cut"]
medians = cuts.groupby("species")["cut"].median()
say(f"""
    The cut runs from {cut.min():.0%} ({cut.idxmin()}) to {cut.max():.0%} ({cut.idxmax()}).

    The median cut is {medians["Chinook"]:.0%} for Chinook and {medians["coho"]:.0%} for coho.

    The policy is fair in that it aims at the same risk for every stock. But its cost is uneven, and
    falls on those who fish the stocks that are hardest to forecast. That does give everyone a reason
    to improve the forecasts.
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

# %% [markdown]
# ## Key points
#
# - A bias correction moves the forecast to the median of the runs that its track record makes likely.
# - A buffer lowers it further, until the chance of its being too high is $P^*$.
# - Percent error favours low forecasts, so a cut can improve it without bringing forecasts closer.
# - Buffers made forecasts too high less often, though still more often than they promised.
# - Choosing $P^*$ is a decision about risk, which no score of accuracy can make.

# %% [markdown]
# ## Further reading
#
# - {cite:t}`satterthwaite2023` propose these buffers for salmon, and discuss how a council might use
#   them.
# - {cite:t}`shertzer2008` set catch limits from a chosen probability, the idea behind $P^*$.
# - {cite:t}`ralston2011` estimate the spread of stock assessments, on which the Council based its
#   groundfish buffers.
# - {cite:t}`morley2018` explain scores that are built on the log ratio, such as MSA.
