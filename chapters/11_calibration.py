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
# - put honest limits on a rate when stocks share their years;
# - let stocks borrow from each other's records;
# - compare buffer methods, and allow for having picked the winner.
#
# **Time:** about 50 minutes, and 30 more for the exercises.
# ```

# %%
import numpy as np
import pandas as pd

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
# A [corrected buffer](02_buffers.ipynb) makes a promise: the adjusted forecast will be too high with
# probability $P^*$. Forecasts that keep such promises are **calibrated**
# {cite:p}`gneiting2007calibration`. One year cannot show whether they do, so we use two collections:
#
# - **Chinook and coho:** the Council's stocks {cite:p}`pfmc2022`. As in the paper that
#   we follow {cite:p}`satterthwaite2023`, a stock is buffered once it has ten years of outcomes.
# - **Sockeye:** the official Fraser River forecasts for 2009–2020, from {cite:t}`xu2024`. With so
#   short a record we start after five years.
#
# Every buffer is worked out from earlier years only.

# %%
council, fraser = study.council_forecasts(), study.fraser_forecasts()
forecasts = pd.concat([council.assign(record="Council"), fraser.assign(record="Fraser")])
paper = forecasts[forecasts["model"] == "lognormal"]  # the method of the earlier chapters

# %% [markdown]
# ## Counting the broken promises
#
# The check is a count. Column `q33` holds each forecast buffered at $P^* = 0.33$. How often was it
# above the outcome?

# %%
scored = paper[paper["record"] == "Council"]
scored = scored.assign(too_high=scored["q33"] > scored["observed"])
say(f"""
    For the Council's stocks, in {scored["too_high"].sum()} of {len(scored)} cases, or
    **{scored["too_high"].mean():.0%}**. But these are not so many tosses of a coin. The stocks swim in
    one ocean, and it surprises their forecasters together (Figure 11.1).
""")

# %% tags=["hide-input"]
yearly = calibration.reliability(paper, [0.33], by=["record", "year"])
show(
    plots.plot_yearly_rates(yearly[yearly["n"] >= 10], 0.33),
    "The share of stocks for which the buffer was too high, in years with ten stocks or more. Good "
    "and bad years are shared.",
    alt="The yearly share of over-forecast stocks swings widely, mostly above the promised third.",
    number="11.1",
)

# %% [markdown]
# So the real sample is the years. For honest limits we use a **block bootstrap**
# {cite:p}`kunsch1989`: build many imitation records by drawing pairs of neighbouring years, with all
# of their stocks, and see how much the rate varies. All limits here are 90% limits made in this way.
#
# One overall rate can also hide a split, so we count by species. Repeating the count at every $P^*$
# gives a **reliability plot** (Figure 11.2).

# %%
rates = calibration.reliability(paper, study.DECILES, by=["species"])
at_a_third = calibration.reliability(forecasts, [0.33], by=["species", "model"])

# %% tags=["hide-input"]
show(
    plots.plot_reliability(rates, panel="species"),
    "Calibrated forecasts would follow the dotted line. Above it, the real risk is greater than the "
    "stated one.",
    alt="Chinook lie near the diagonal; coho and sockeye lie well above it.",
    number="11.2",
)
at_a_third["text"] = [
    f"{row.rate:.0%} ({row.low:.0%} to {row.high:.0%})" for row in at_a_third.itertuples()
]
stated = at_a_third.set_index(["model", "species"])["text"].unstack(sort=False)
by_species = [scored[scored["species"] == name] for name in ("coho", "Chinook")]
gap = 100 * calibration.difference_over_years(*by_species, "too_high")
say(f"""
    At a stated 33%, the buffer was too high for coho in **{stated.at["lognormal", "coho"]}** of cases,
    and for sockeye in **{stated.at["lognormal", "sockeye"]}**. Both broke the promise.

    For Chinook the rate is **{stated.at["lognormal", "Chinook"]}**, which is within chance of it.

    That does not show Chinook to be safe. Their rate is {gap["difference"]:.0f} points below coho's, with
    limits from {gap["low"]:.0f} to {gap["high"]:.0f}, and we chose this split after seeing the data.
""")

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
    "forecasts.",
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
# ## Borrowing from other stocks
#
# One reason to miss is that a short record gives a noisy correction factor. **Pooling** draws each
# stock's factor towards that of all stocks {cite:p}`efron1975`. It takes three steps: find how
# noisy each stock's own estimate is; find how much stocks truly differ {cite:p}`dersimonian1986`; and
# pull each estimate in by noise's share of the two.


# %%
def true_variance(estimates, noise):
    """How much stocks really differ: their scatter, less what noise would give."""
    weight = 1 / noise
    scatter = (weight * (estimates - np.average(estimates, weights=weight)) ** 2).sum()
    from_noise = len(estimates) - 1
    return max(scatter - from_noise, 0) / (weight.sum() - (weight**2).sum() / weight.sum())


def pool(past):
    """Each stock's own correction factor, and the same drawn towards everyone's."""
    logs = np.log(past["observed"] / past["forecast"]).groupby(past["stock"])
    own, variance, years = logs.mean(), logs.var(), logs.count()

    # Steady each variance with the others' median, counted as four more years.
    others = np.array([variance.drop(stock).median() for stock in variance.index])
    noise = ((years - 1) * variance + 4 * others) / (years - 1 + 4) / years

    between = true_variance(own, noise)
    everyone = np.average(own, weights=1 / (noise + between))
    pull = noise / (noise + between)
    pooled = own + pull * (everyone - own)
    factors = np.exp(pd.DataFrame({"own": own, "everyone": everyone, "pooled": pooled}))
    return factors.assign(years=years, pull=pull)


# %% [markdown]
# Try it as if 2021 were still to come.
# At $P^* = 0.5$, the package's multiplier is the correction factor alone.

# %%
records = forecast_records()
factors = pool(records[records["year"] < 2021])

in_spring = records.assign(observed=records["observed"].where(records["year"] < 2021))
packaged = buffer_forecasts(in_spring, 0.5, "pooled")
agree(factors.loc[packaged["stock"], "pooled"], packaged["multiplier"], "buffer_forecasts")

# %% tags=["hide-input"]
columbia = factors.loc["Lower Col. N"]
say(f"""
    Lower Columbia natural coho have only {columbia["years"]:.0f} years. These give a factor of
    {columbia["own"]:.2f}, where all stocks together give {columbia["everyone"]:.2f}.

    Pooling pulls it {columbia["pull"]:.0%} of the way, to **{columbia["pooled"]:.2f}**. The Klamath, with
    its long record, is pulled only {factors.at["KRFC", "pull"]:.0%} of the way.
""")

# %% [markdown]
# ## Which method is best?
#
# Pooling is one of four rivals to the paper's *lognormal* method. Each drops one of its assumptions.
#
# | Method | What it allows for |
# |---|---|
# | Student-t | The bias and spread are only estimates, so the interval is wider |
# | Pooled | The same, and other stocks have something to tell |
# | Drift | The bias wanders, so recent years count for more. A [Kalman filter](primer_c_drift.ipynb) tracks it {cite:p}`kalman1960` |
# | Conformal | Errors may have any shape, so it uses the ranked past ratios {cite:p}`vovk2005` |

# %% tags=["hide-input"]
table(
    stated.rename_axis("method"),
    "How often each method's buffer at 0.33 was too high, with limits.",
    number="11.2",
)
counted = council.assign(too_high=council["q33"] > council["observed"])
rivals = [counted[counted["model"] == name] for name in ("lognormal", "drift")]
fewer = 100 * calibration.difference_over_years(*rivals, "too_high")
say(f"""
    Drift comes nearest for coho and sockeye, though it is still high. On the Council's stocks, it lowers
    the paper's rate by {fewer["difference"]:.0f} points ({fewer["low"]:.0f} to {fewer["high"]:.0f}).
""")

# %% [markdown]
# The right rate (Table 11.2) is not enough. A buffer that was absurdly high in a third of years, and zero in the
# rest, would have it. [Pinball loss](primer_b_how_sure.ipynb) also asks how far off it
# was {cite:p}`koenker1978`. We take it on the log scale, at $P^*$ of 0.25, 0.33 and 0.40.
#
# We pick the method with the lowest loss on the Council's stocks. But a winner may have won by luck,
# so Figure 11.4 also shows the Fraser sockeye, which had no part in the choice.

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
    "Pinball loss, relative to the paper's method. Drift and pooling gain a few per cent in every "
    "part, but most limits include zero.",
    alt="Drift and pooled have slightly lower loss than the paper's method in all four panels, with wide limits.",
    number="11.4",
)
loss = losses.set_index(["part", "model"])
winner = loss.loc["Council", "loss"].idxmin()
best, pooled = (100 * loss.loc["Council", name] for name in (winner, "pooled"))
say(f"""
    The winner is **{winner}**, by {-best["change"]:.1f}%. That could be chance: its limits run from
    {-best["low"]:.0f}% better to {best["high"]:.0f}% worse.

    Pooling gains less, {-pooled["change"]:.1f}%, but more surely ({-pooled["high"]:.1f}% to
    {-pooled["low"]:.1f}%). On the Fraser the two tie.

    `salmonfc buffer` uses {DEFAULT_METHOD} [by default](../docs/bias-and-buffers.md), since it also comes
    nearest to its promise and needs only one stock. That is a preference, and no proof.
""")

# %% [markdown] tags=["fold"]
# ### The methods in detail
#
# The paper's method takes the past values of $x = \log(o/f)$, with mean $\bar x$ and SD $s$, and
# multiplies the forecast by $\exp(\bar x + z_{P^*}\,s)$. Student-t replaces that with
#
# $$
# \exp\left(\bar x + t_{n-1,\,P^*}\; s\,\sqrt{1 + 1/n}\right).
# $$
#
# Drift lets the mean $b$ take a random step each year:
#
# $$
# x_y = b_y + \text{noise}, \qquad b_y = b_{y-1} + \text{step}.
# $$
#
# We run its filter with six sizes of step, from none to as large as the noise, and weight them by how
# well each foretold that stock's earlier years. Conformal uses the past ratio of rank $P^*(n+1)$,
# since the next falls below the $k$th smallest of $n$ with probability $k/(n+1)$. It cannot go beyond
# the record: with under nine years, as for most Fraser forecasts, its 80% interval is only the range
# of past ratios. No method's settings were tuned on either record.
#
# Table 11.3 applies all five to two stocks. Table 11.4 has their rates at each $P^*$,
# and Table 11.5 tries them where we know the truth.

# %% tags=["hide-input"]
buffered = pd.concat(buffer_forecasts(in_spring, 0.33, method) for method in METHODS)
multipliers = buffered.set_index(["method", "stock"])["multiplier"].unstack(sort=False)
table(
    multipliers[["KRFC", "Lower Col. N"]],
    "Multipliers for 2021 at $P^* = 0.33$. Drift cuts the Klamath's most, because its recent "
    "forecasts ran high.",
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
    .sort_index(level=0, sort_remaining=False),
    "How often each buffer was too high, and how often its central 80% interval held the outcome. "
    f"The rates' limits are about ±{margins['Chinook']:.0f} points for Chinook, ±{margins['coho']:.0f} "
    f"for coho and ±{margins['sockeye']:.0f} for sockeye.",
    ".0%",
    number="11.4",
)

# %%
truths = {"steady": {}, "wandering": {"drift": 0.2}, "worsening": {"trend": -0.03}}
simulated = pd.concat(
    study.one_year_ahead(study.simulated_records(80, **truth), min_years=10).assign(world=name)
    for name, truth in truths.items()
)
known = calibration.reliability(simulated, [0.33], by=["world", "model"])
table(
    known.set_index(["model", "world"])["rate"].unstack(sort=False),
    "Simulated stocks whose bias is steady, wanders, or worsens by 3% a year: how often a buffer at "
    f"0.33 was too high, to about ±{100 * (known['high'] - known['rate']).mean():.0f} points.",
    ".0%",
    number="11.5",
)
say("""
    With a steady bias, all five keep the promise. A bias that wanders both ways does little harm to the
    overall rate, since its errors cancel. One that keeps worsening defeats them all, because each looks
    backwards; drift just lags the least. The real coho and sockeye resemble that last world.
""")

# %% [markdown]
# ## Intervals that come from a model
#
# Many models state their own uncertainty, and a buffer could be taken straight from it. The same check
# applies. Figure 11.5 tries the [Fraser chapter's](07_fraser.ipynb) Ricker model, and the
# [coho life-cycle model](08_coho_model.ipynb) (ST-IPM) of {cite:t}`defilippo2021`.

# %%
sockeye, coho = study.fraser_model_forecasts(), study.coho_model_forecasts()
ricker, life_cycle = sockeye[sockeye["model"] == "Ricker"], coho[coho["model"] == "ST-IPM"]
two_models = pd.concat([ricker, life_cycle])

# %% tags=["hide-input"]
show(
    plots.plot_reliability(calibration.reliability(two_models, study.DECILES), panel="model"),
    "The sockeye model's quantiles (left) are far too high. The coho model's lean high, within limits.",
    alt="The Ricker curve bows far above the diagonal; the ST-IPM's lies a little above it.",
    number="11.5",
)
first, second = calibration.reliability(two_models, [0.33]).itertuples()
say(f"""
    The Ricker model's 33rd percentile was too high in **{first.rate:.0%}** of cases ({first.low:.0%} to
    {first.high:.0%}). The likely cause is that it takes productivity to be constant, when it has fallen.

    For the coho model the rate is **{second.rate:.0%}** ({second.low:.0%} to {second.high:.0%}). That
    shows no clear fault, though it could hide a sizeable one.
""")

# %% [markdown] tags=["fold"]
# ### The other models
#
# Figures 11.6 and 11.7 add the models' rivals, and Table 11.6 the ST-IPM as
# {cite:t}`auerbach2021` ran it, with data that lag by one to three years. The coho models tell the
# true return from the count of it. We can only score against counts, so we use quantiles that include
# the error of counting. The papers report the narrower intervals, without it.

# %% tags=["hide-input"]
show(
    plots.plot_reliability(calibration.reliability(sockeye, study.DECILES), panel="model"),
    "All three of the Fraser's plain stock-recruit models are too high, at every level.",
    alt="Three reliability curves that bow far above the diagonal.",
    number="11.6",
)
show(
    plots.plot_reliability(calibration.reliability(coho, study.DECILES), panel="model"),
    "The coho models all lie much nearer the diagonal.",
    alt="Four reliability curves on or a little above the diagonal, with MA(1) furthest from it.",
    number="11.7",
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
    "How often each model's 33rd percentile was too high, with limits, and its intervals' coverage.",
    ".0%",
    number="11.6",
)

# %% [markdown]
# ## Limits
#
# - **There are few independent years.** Nearly all are from 2006–2021, and the Fraser shares them, so
#   it is not a fully separate test. In a run of improving years, the same buffers could be too cautious.
# - **The limits are approximate.** They do not allow for changes that last a decade, nor for having
#   compared several methods.
# - **Calibration on average is not calibration for your stock**, nor in the lean years when it matters
#   most.
# - **Outcomes are estimates too**, and one coho stock is the sum of four others.
#
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
expect(
    "calibration-blocks",
    calibration.reliability(scored, [0.33], block=4)[["low", "high"]],
    hint="`my_block` is the number of neighbouring years that are drawn together.",
)
expect(
    "calibration-coverage",
    calibration.coverage(scored, [0.8])["rate"],
    hint='`rows["observed"] >= rows["q10"]` is one condition. Put each in brackets, and join them with `&`.',
)

# %% [markdown]
# ```{exercise} Longer runs of bad years
# :label: calibration-blocks
# :class: change
# Resample runs of four years, and not two. Do the limits for the Council's stocks still exclude 33%?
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
split = calibration.reliability(scored, [0.33], by=["species"], block=my_block).set_index("species")
say(f"""
    They are {mine["low"]:.0%} to {mine["high"]:.0%}, which {"excludes" if mine["low"] > 0.33 else "includes"}
    the promise. If bad spells last that long, the record holds only a handful of them, and the
    verdict on all stocks together is less sure than it looked.

    For coho alone it stands: the limits are {split.at["coho", "low"]:.0%} to {split.at["coho", "high"]:.0%}.
""")
check("calibration-blocks", mine[["low", "high"]])

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Does the interval hold?
# :label: calibration-coverage
# :class: fill
# Columns `q10` and `q90` bound an 80% interval. What share of the `observed` values fell inside it?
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


held = calibration.coverage(scored, [0.8]).iloc[0]
say(f"""
    It is {share_inside(scored):.0%} ({held["low"]:.0%} to {held["high"]:.0%}). That is short of 80%, but
    within chance of it. An interval can hold about as often as it should and still sit too high.
""")
check("calibration-coverage", share_inside, scored)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Repair a model's intervals
# :label: calibration-repair
# :class: open
# A Fraser manager has the Ricker model, and wants a number that is too high one year in three. How would
# you get one, and test it? `refits(["Ricker"], years=range(1999, 2021))` gives its past forecasts.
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
gain = -calibration.pinball_scores(rivals, [0.33], "Ricker").set_index("model").loc["drift"]

table(
    verdict, "Too high at 0.33: the model's own percentile, and two buffers on its median.", ".0%"
)
say(f"""
    Treat the model's medians as a track record, and buffer them. Drift lowers pinball loss by
    {gain["change"]:.0%}, though give or take {gain["low"] - gain["change"]:.0%} on so few years.

    Tell the manager that it has still been too high {verdict.loc["drift", "rate"]:.0%} of the time, and
    check it again each year.
""")

# %% [markdown]
# ```{solution-end}
# ```
