# %% [markdown]
# # Are the stated risks true?
#
# **If we buffer a forecast so that it should be too high one year in three, is it?** No: the
# paper's buffer has been too high about two years in five for the Council's stocks, and more than
# one year in two for Fraser sockeye. Letting the bias drift closes much of the gap for the Council's
# stocks, but none of the five methods that we try closes it all. And because stocks share their bad
# years, the record tells us less than its size suggests.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - check a stated probability with a reliability plot and a PIT histogram;
# - put honest limits on a rate when stocks share their years;
# - compare buffer methods by pinball loss, and allow for having picked the winner.
#
# **Time:** about 60 minutes, and 30 more for the exercises.
# ```

# %%
import numpy as np
import pandas as pd

from salmonfc.buffers.methods import DEFAULT_METHOD, METHODS, buffer_forecasts
from salmonfc.evaluation import reliability as calibration
from salmonfc.notebook import say, setup, show, table
from salmonfc.plots import calibration as plots
from salmonfc.studies import calibration as study
from salmonfc.studies.satterthwaite2023 import forecast_records
from salmonfc.studies.xu2024 import refits

setup()

# %% [markdown]
# ## The data
#
# A [buffer](02_buffers.ipynb) makes a promise: the adjusted forecast will be too high with
# probability $P^*$. Forecasts that keep such promises are **calibrated**. One year cannot show
# whether they do, but hundreds can, so we use two collections of real forecasts:
#
# - **Council:** the Chinook and coho stocks of {cite:t}`satterthwaite2023`, as the Pacific Fishery
#   Management Council reports them {cite:p}`pfmc2022`. As in the paper, a stock is buffered once it has
#   ten years of outcomes, which one of the 36 never reaches. Sacramento's forecasts before 2014 are our hindcasts.
# - **Fraser:** the official sockeye forecasts of Fisheries and Oceans Canada for 2009–2020, from
#   {cite:t}`xu2024`. With so short a record we start after five years.
#
# Every buffer is worked out from earlier years only.

# %%
council, fraser = study.council_forecasts(), study.fraser_forecasts()
forecasts = pd.concat([council.assign(record="Council"), fraser.assign(record="Fraser")])
paper = forecasts[forecasts["model"] == "lognormal"]

# %% tags=["hide-input"]
sizes = {
    "stocks": ("stock", "nunique"),
    "first year": ("year", "min"),
    "last year": ("year", "max"),
}
table(
    paper.groupby("record").agg(**sizes, forecasts=("year", "size")),
    "The forecasts that we can score.",
)

# %% [markdown]
# ## Counting the broken promises
#
# The check is a count. Column `q33` holds each forecast buffered at $P^* = 0.33$ by the paper's
# method, which we call *lognormal*. How often was it above the outcome?

# %%
scored = paper[paper["record"] == "Council"]
too_high = scored["q33"] > scored["observed"]
rate = too_high.mean()
binomial_margin = 1.645 * np.sqrt(rate * (1 - rate) / len(scored))

say(f"""
    In {too_high.sum()} of {len(scored)} cases, or **{rate:.0%}**. If the cases were independent, like
    tosses of a coin, the 90% limits would be ±{100 * binomial_margin:.1f} points.
""")

# %% [markdown]
# They are not independent. The stocks swim in one ocean, and it surprises their forecasters together.

# %% tags=["hide-input"]
yearly = calibration.reliability(paper, [0.33], by=["record", "year"])
show(
    plots.plot_yearly_rates(yearly[yearly["n"] >= 10], 0.33),
    "The share of stocks for which the paper's buffer was too high, in the years with ten stocks or "
    "more. It swings more than independent errors would allow.",
    alt="The yearly share of over-forecast stocks swings widely, mostly above the promised third.",
)

# %% [markdown]
# So the real sample is the years. To get honest limits we use a **block bootstrap**: build many
# imitation records by drawing pairs of neighbouring years at random, with all of their stocks, and
# see how much the rate varies. Pairs keep some of the tendency of bad years to come in runs. All
# limits in this chapter are 90% limits made in this way, widened for the small number of pairs.
#
# Repeating the count at every $P^*$ gives a **reliability plot**.

# %%
rates = calibration.reliability(forecasts, study.DECILES, by=["record", "model"])
at_p_star = calibration.reliability(forecasts, study.P_STARS, by=["record", "model"])

# %% tags=["hide-input"]
show(
    plots.plot_reliability(rates[rates["model"] == "lognormal"], panel="record"),
    "The paper's buffer. Calibrated forecasts would follow the dotted line; above it, the real risk is "
    "greater than the stated one.",
    alt="Realised rates lie above the diagonal for the Council's stocks, and further above it for the Fraser.",
)
promised = at_p_star.set_index(["record", "model", "level"]).sort_index()
south, north = (promised.loc[record, "lognormal", 0.33] for record in ("Council", "Fraser"))
say(f"""
    At a stated 33%, the Council's rate is **{south["rate"]:.0%}** ({south["low"]:.0%} to
    {south["high"]:.0%}), and the Fraser's is **{north["rate"]:.0%}** ({north["low"]:.0%} to
    {north["high"]:.0%}). The Council's limits are {(south["high"] - south["rate"]) / binomial_margin:.1f}
    times as wide as the coin-tossing ones, and still exclude the promise, though narrowly.
""")

# %% [markdown]
# To see *how* forecasts fail, note the percentile of each one at which the outcome fell. This is the
# **probability integral transform**, or PIT. Calibrated forecasts give a flat histogram. A slope means
# bias, a U shape means too little spread, and a hump means too much.

# %% tags=["hide-input"]
show(
    plots.plot_pit(calibration.pit_histogram(paper, study.DECILES, by=["record"]), panel="record"),
    "PIT histograms for the paper's method. Outcomes crowd into the low percentiles: runs were smaller "
    "than even the bias-corrected forecasts.",
    alt="Two histograms with tall bars at low percentiles and short bars at high ones.",
)

# %% [markdown]
# ## Four other ways to buffer
#
# The paper's method takes the past values of $x = \log(o/f)$, with mean $\bar x$ and SD $s$, and
# multiplies the forecast by $\exp(\bar x + z_{P^*}\,s)$, where $z$ is a normal quantile. Each rival
# drops one of its assumptions.
#
# **Student-t** admits that $\bar x$ and $s$ are estimates from only $n$ years:
#
# $$
# \exp\left(\bar x + t_{n-1,\,P^*}\; s\,\sqrt{1 + 1/n}\right).
# $$
#
# **Pooled** lets stocks learn from each other. It draws each stock's $\bar x$ towards the mean of all,
# the more so when its own record is noisy and the stocks are alike. Its variance is averaged with that
# of the others, which counts as four years of data.
#
# **Drift** lets the bias $b$ wander, so that recent years count for more:
#
# $$
# x_y = b_y + \text{noise}, \qquad b_y = b_{y-1} + \text{step}.
# $$
#
# A Kalman filter tracks $b$. We run it with six sizes of step, from none to as large as the noise, and
# weight them by how well each foretold that stock's earlier years.
#
# **Conformal** assumes no shape at all. If the order of the years does not matter, the next ratio
# falls below the $k$th smallest of $n$ with probability $k/(n+1)$, so we use the one of rank
# $P^*(n+1)$.
#
# Here they are on Klamath River fall Chinook, as if 2021 were still to come.

# %%
records = forecast_records()
in_spring = records.assign(observed=records["observed"].where(records["year"] < 2021))
buffered = pd.concat(buffer_forecasts(in_spring, 0.33, method) for method in METHODS)
klamath = buffered[buffered["stock"] == "KRFC"].set_index("method")

table(klamath[["forecast", "multiplier", "adjusted"]], "Klamath in 2021, buffered at $P^* = 0.33$.")

# %% [markdown]
# ### First, where we know the truth
#
# Before trusting a method on real stocks, try it on simulated ones. In the first world the bias is
# steady. In the second it wanders at random. In the third, forecasts grow steadily more optimistic, by
# 3% a year.

# %%
truths = {"steady": {}, "wandering": {"drift": 0.2}, "worsening": {"trend": -0.03}}
simulated = pd.concat(
    study.one_year_ahead(study.simulated_records(80, **truth), min_years=10).assign(world=name)
    for name, truth in truths.items()
)
known = calibration.reliability(simulated, [0.33], by=["world", "model"])

# %% tags=["hide-input"]
table(
    known.set_index(["model", "world"])["rate"].unstack(sort=False),
    "Simulated stocks: how often a buffer at 0.33 was too high. Chance alone moves these rates by about "
    f"±{100 * (known['high'] - known['rate']).mean():.0f} points.",
    ".0%",
)
say("""
    With a steady bias, all five keep the promise. A bias that wanders both ways does little harm to the
    overall rate, since its errors cancel. One that keeps worsening defeats them all, because each looks
    backwards; drift just lags the least.
""")

# %% [markdown]
# ## Which method is best?
#
# We set a target in advance: a realised rate within 3 points of $P^*$, at 0.25, 0.33 and 0.40.

# %% tags=["hide-input"]
wide = at_p_star.set_index(["record", "model", "level"])["rate"].unstack()
worst = (wide - wide.columns.to_numpy()).abs().max(axis=1)
inside = calibration.coverage(forecasts, [0.8], by=["record", "model"]).set_index(
    ["record", "model"]
)
shown = wide.rename(columns="P* {:.2f}".format).assign(
    **{"largest gap": worst, "80% coverage": inside["rate"]}
)
margins = 100 * (at_p_star["high"] - at_p_star["rate"]).groupby(at_p_star["record"]).mean()
table(
    shown.loc[inside.index],
    "How often each buffer was too high, its largest gap from $P^*$, and how often its central 80% "
    f"interval held the outcome. The rates' limits are about ±{margins['Council']:.0f} points for the "
    f"Council and ±{margins['Fraser']:.0f} for the Fraser.",
    ".1%",
)
drift = promised.loc["Council", "drift", 0.33]
say(f"""
    **Every method misses the target.** The closest is {worst["Council"].idxmin()}, which is out by up to
    {100 * worst["Council"].min():.1f} points on the Council's stocks, against
    {100 * worst["Council", "lognormal"]:.1f} for the paper's method. Its limits there do include the
    promise ({drift["low"]:.0%} to {drift["high"]:.0%} at 0.33), but they are too wide for this record to
    confirm any method to within 3 points. On the Fraser the best is out by up to
    {100 * worst["Fraser"].min():.0f} points. The pattern resembles the worsening world above.
""")

# %% tags=["hide-input"]
show(
    plots.plot_reliability(
        rates[rates["model"].isin(["lognormal", "drift"])], panel="record", line="model"
    ),
    "At the low levels that buffers use, letting the bias drift moves the curve towards the diagonal.",
    alt="Reliability curves for the lognormal and drift methods; drift is nearer the diagonal in both records.",
)

# %% [markdown]
# The right rate is not enough. A buffer that was absurdly high in a third of years, and zero in the
# rest, would have it. **Pinball loss** also asks how far off the buffered forecast $q$ was:
#
# $$
# L = \begin{cases}
# (1 - P^*)\,\log(q/o) & \text{if } q > o,\\
# P^*\,\log(o/q) & \text{otherwise.}
# \end{cases}
# $$
#
# Its average is least when $q$ is the true $P^*$ quantile, so it cannot be gamed. Taking logs makes
# small stocks count as much as large ones.
#
# We pick the method with the lowest loss on the Council's stocks, averaged over the three values of
# $P^*$. But a winner's score flatters it, since it may have won by luck: this is a **selection
# effect**. So we also look at the early and late years separately, and at the Fraser, which had no
# part in the choice. No method's settings were tuned on either record.

# %%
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

# %% tags=["hide-input"]
show(
    plots.plot_loss_changes(losses[losses["model"] != "lognormal"], panel="part"),
    "Pinball loss, relative to the paper's method on the same forecasts. The gains are a few per cent, "
    "and most of their limits include zero.",
    alt="Drift and pooled have slightly lower loss than the paper's method in all four panels, with wide limits.",
)
loss = losses.set_index(["part", "model"])
winners = {name: loss.loc[name, "loss"].idxmin() for name in parts}
best, pooled = (100 * loss.loc["Council", name] for name in (winners["Council"], "pooled"))
say(f"""
    On the Council's stocks the winner is **{winners["Council"]}**, whose loss is {-best["change"]:.1f}%
    below the paper's. That gain could be chance: its limits run from {-best["low"]:.0f}% better to
    {best["high"]:.0f}% worse. Pooling gains less, {-pooled["change"]:.1f}%, but more surely
    ({-pooled["high"]:.1f}% to {-pooled["low"]:.1f}%). Student-t and conformal make little difference.

    The choice survives the splits. The early years alone pick {winners["Council, to 2014"]}, and the late
    years {winners["Council, from 2015"]}. On the Fraser, drift gains
    {-loss.loc[("Fraser", "drift"), "change"]:.1%} and pooling {-loss.loc[("Fraser", "pooled"), "change"]:.1%},
    which is a tie. So `salmonfc buffer` uses **{DEFAULT_METHOD}** unless told otherwise: it scores at least
    as well as the others, comes nearest to its promise, and needs only one stock. That is a preference
    on modest evidence, and no proof.
""")

# %% [markdown]
# The earlier chapters keep the paper's method, and so can you, with `--method lognormal`
# ([how](../docs/bias-and-buffers.md)).
#
# ## Intervals that come from a model
#
# Many models state their own uncertainty, and {cite:t}`satterthwaite2023` suggest taking a buffer
# straight from it. The same checks apply. First, the three plain stock-recruit models of the
# [Fraser chapter](07_fraser.ipynb), refitted each year for 2009–2020.

# %%
sockeye = study.fraser_model_forecasts()
sockeye_rates = calibration.reliability(sockeye, study.DECILES)
sockeye_bins = calibration.pit_histogram(sockeye, study.DECILES)

# %% tags=["hide-input"]
show(
    plots.plot_reliability(sockeye_rates, panel="model"),
    "The Fraser models' own quantiles are far too high, at every level.",
    alt="Three reliability curves that bow far above the diagonal.",
)
show(
    plots.plot_pit(sockeye_bins, panel="model"),
    "Returns fell in the lowest tenth of the forecast four or five times as often as they should.",
    alt="Three PIT histograms, each with one very tall bar at the lowest percentiles.",
)
ricker = sockeye[sockeye["model"] == "Ricker"]
high, held = (
    calibration.reliability(ricker, [0.33]).iloc[0],
    calibration.coverage(ricker, [0.8]).iloc[0],
)
say(f"""
    The Ricker model's 33rd percentile was too high in **{high["rate"]:.0%}** of cases ({high["low"]:.0%}
    to {high["high"]:.0%}), and its 80% interval held {held["rate"]:.0%} of returns ({held["low"]:.0%} to
    {held["high"]:.0%}). The likely cause is that these models take productivity to be constant, and
    their intervals make no allowance for its having fallen.
""")

# %% [markdown]
# Next, Washington's coho, with the spatiotemporal integrated population model (ST-IPM) of
# {cite:t}`defilippo2021` and the three time-series models of the
# [coho evaluation](09_coho_evaluation.ipynb). These models tell the true return from the count of it.
# We can only score against counts, so we use quantiles that include the error of counting.

# %%
coho = study.coho_model_forecasts()
coho_rates = calibration.reliability(coho, study.DECILES)
coho_bins = calibration.pit_histogram(coho, study.DECILES)

# %% tags=["hide-input"]
show(
    plots.plot_reliability(coho_rates, panel="model"),
    "The coho models' own quantiles lie much nearer the diagonal than the Fraser's. The ST-IPM and MA(1) lean high.",
    alt="Four reliability curves on or a little above the diagonal, with MA(1) furthest from it.",
)
show(
    plots.plot_pit(coho_bins, panel="model"),
    "The histograms are fairly flat, but very poor returns surprise the ST-IPM and MA(1) too often.",
    alt="Four nearly flat PIT histograms; the lowest bar stands out for the ST-IPM and MA(1).",
)

# %% [markdown]
# The table adds two things: the coverage of the narrower intervals for the true return, which are the
# ones that the papers report; and the ST-IPM as {cite:t}`auerbach2021` ran it, with data that lag by
# one, two or three years.

# %% tags=["hide-input"]
lagged = study.coho_forecasts_by_lag()
every = pd.concat([coho, lagged.assign(model="ST-IPM, lag " + lagged["lag"].astype(str))])
checks = calibration.reliability(every, [0.33]).set_index("model")
held = calibration.coverage(every, [0.8]).set_index("model")
narrower = calibration.coverage(study.coho_model_forecasts(predictive=False), [0.8]).set_index(
    "model"
)
coverages = {"80% coverage": held["rate"], "without counting error": narrower["rate"]}
table(
    checks[["n", "rate", "low", "high"]]
    .rename(columns={"rate": "too high at 0.33"})
    .assign(**coverages),
    "How often each coho model's 33rd percentile was too high, with limits, and its intervals' coverage.",
    ".0%",
)
stipm, covers = checks.loc["ST-IPM"], held.loc["ST-IPM"]
say(f"""
    The ST-IPM's 33rd percentile was too high in **{stipm["rate"]:.0%}** of cases ({stipm["low"]:.0%} to
    {stipm["high"]:.0%}), and its 80% interval held {covers["rate"]:.0%} of the counts ({covers["low"]:.0%}
    to {covers["high"]:.0%}). The limits include the promised 33% in
    {((checks["low"] <= 0.33) & (checks["high"] >= 0.33)).sum()} of the table's {len(checks)} rows. So at
    this level the record shows no clear fault, though with limits so wide it could hide a sizeable one.
""")

# %% [markdown]
# ## Limits
#
# - **There are few independent years.** Nearly all of the Council's scored forecasts are from 2006–2021,
#   and all of the Fraser's from 2014–2020. The two records share those years and an ocean, so the Fraser
#   is not a fully independent test. In a run of improving years, the same buffers could be too cautious.
# - **The limits are approximate.** They allow for shared years and short runs of them, but not for
#   changes that last a decade, nor for having compared several methods.
# - **Calibration on average is not calibration for your stock**, nor in the lean years when it matters
#   most. The first exercise splits the record by species.
# - **Conformal buffers cannot go beyond the record.** With fewer than nine years, the 80% interval is
#   only the range of past ratios, as it is for most of the Fraser forecasts here.
# - **Outcomes are estimates too**, and some of the Council's stocks are sums that include others.
#
# ## Exercises

# %% [markdown]
# ```{exercise} Chinook and coho
# :label: calibration-species
# Split the Council's forecasts by `species`. At $P^* = 0.25$, does the paper's buffer fail for both?
# ```

# %% [markdown]
# ```{solution-start} calibration-species
# :class: dropdown
# ```

# %%
two_methods = council[council["model"].isin(["lognormal", "drift"])]
by_species = calibration.reliability(two_methods, [0.25], by=["species", "model"])

table(
    by_species.drop(columns=["level", "years"]),
    "Over-forecasts at a stated 25%, with limits.",
    ".0%",
)
say(
    "The failure lies mostly with coho. For Chinook, the limits of both methods include the promise."
)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Longer runs of bad years
# :label: calibration-blocks
# Resample single years, and then runs of two, three and four (`block=`). Does the verdict on the
# paper's buffer at 0.33 depend on the choice?
# ```

# %% [markdown]
# ```{solution-start} calibration-blocks
# :class: dropdown
# ```

# %%
by_block = pd.concat(
    calibration.reliability(scored, [0.33], block=block).assign(block=block)
    for block in (1, 2, 3, 4)
).set_index("block")

table(
    by_block[["rate", "low", "high"]],
    "The Council's rate, with limits from blocks of each length.",
    ".1%",
)
say(f"The limits exclude 33% for {(by_block['low'] > 0.33).sum()} of the four lengths.")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Repair a model's intervals
# :label: calibration-repair
# A Fraser manager wants a number that is too high one year in three, and has the Ricker model. Treat its
# medians from 1999 as a track record, and buffer them. For 2009–2020, is that better than the model's own
# 33rd percentile? What would you tell the manager?
# ```

# %% [markdown]
# ```{solution-start} calibration-repair
# :class: dropdown
# ```

# %%
track = refits(["Ricker"], years=range(1999, 2021)).rename(columns={"median": "forecast"})
repaired = study.one_year_ahead(track[["stock", "year", "forecast", "observed"]], min_years=10)
rivals = calibration.common_rows(
    pd.concat([ricker, repaired[repaired["model"].isin(["lognormal", "drift"])]])
)
verdict = calibration.reliability(rivals, [0.33]).set_index("model")[["rate", "low", "high"]]
verdict["change in loss"] = calibration.pinball_scores(rivals, [0.33], "Ricker").set_index("model")[
    "change"
]

table(verdict, "The model's own 33rd percentile, and two buffers on its median.", ".0%")
say(f"""
    The track record repairs much of the damage. Use the drift buffer, but say that it has been too high
    {verdict.loc["drift", "rate"]:.0%} of the time, and check it again each year.
""")

# %% [markdown]
# ```{solution-end}
# ```
