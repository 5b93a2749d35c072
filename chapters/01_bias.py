# %% [markdown]
# # Forecast bias and spread
#
# **How wrong are the forecasts that we set seasons by, and do they lean one way?** In a typical
# year a West Coast forecast misses by a factor of about one and a half, and coho forecasts miss by
# more than Chinook. Most have leaned high, but for all except a few stocks the record is too short
# and too noisy to tell that from chance.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - measure a forecast's bias and spread from its track record;
# - say how many years it takes to detect a bias;
# - check whether a lognormal distribution describes the errors.
#
# **Time:** about 35 minutes, and 25 more for the exercises.
# ```

# %%
import numpy as np
import pandas as pd
from scipy import stats

from salmonfc.buffers import bias
from salmonfc.evaluation.reliability import difference_over_years
from salmonfc.notebook import agree, check, expect, say, setup, show, show_ledger, table
from salmonfc.plots import bias as plots
from salmonfc.studies import satterthwaite2023 as study

setup()

# %% [markdown]
# ## The data
#
# Each spring the Pacific Fishery Management Council gathers the forecasts of state, tribal and
# federal biologists, and prints them beside the *postseason estimates* of how many fish there really
# were {cite:p}`pfmc2022`. We read that report, and follow {cite:t}`satterthwaite2023`.
#
# A **forecast record** is a table of stock, year, forecast and observed (Figure 1.1). Stocks
# keep the Council's short names, which the [glossary](../docs/glossary.md) spells out.

# %%
records = study.forecast_records()
klamath = records[records["stock"] == "KRFC"]
show(
    plots.plot_record(klamath),
    "Klamath River fall Chinook (KRFC). The forecast follows the big swings, but the grey gaps "
    "are often as large as a poor year's whole run.",
    alt="Klamath forecasts and observed abundances by year, joined by vertical lines.",
    number="1.1",
)

# %% tags=["hide-input"]
stocks = records.groupby("species")["stock"].nunique()
say(f"""
    We have {len(records)} such pairs, for {stocks["Chinook"]} Chinook and {stocks["coho"]} coho
    stocks. They overlap: one, OPI-H Total, is the sum of four other hatchery coho stocks.
""")

# %% [markdown]
# ## Errors as ratios
#
# A miss of 10,000 fish is trivial for one river and ruinous for another, so we work with the ratio
# of the observed value $o$ to the forecast $f$. Its logarithm makes "twice as many" and "half as
# many" errors of equal size. We suppose that the ratio is **lognormal**:
#
# $$
# \log(o/f) \sim \text{Normal}(\mu, \sigma).
# $$
#
# The **correction factor** $C = e^{\mu}$ is the median ratio: the number by which to multiply the
# forecast. It points the other way from the error, $f - o$: *a $C$ below 1 means that forecasts are
# biased high.*
#
# The **spread** is $\sigma$. From $n$ years, $\mu$ has a standard error of $\sigma/\sqrt{n}$, which gives an interval for $C$.


# %%
def bias_and_spread(record):
    """One stock's correction factor, its 80% interval, and the spread."""
    logs = np.log(record["observed"] / record["forecast"])
    mu, sigma = logs.mean(), logs.std()
    margin = stats.norm.ppf(0.90) * sigma / np.sqrt(len(logs))  # 10% is left in each tail
    return pd.Series(
        {"c": np.exp(mu), "low": np.exp(mu - margin), "high": np.exp(mu + margin), "sigma": sigma}
    )


ours = bias_and_spread(klamath)
agree(ours, bias.bias_summary(klamath)[["c", "ci80_low", "ci80_high", "sigma"]], "bias_summary")
say(rf"""
    For the Klamath, $C$ is **{ours["c"]:.2f}**, and its 80% interval runs from {ours["low"]:.2f} to
    {ours["high"]:.2f}.

    The spread matters more. With a $\sigma$ of **{ours["sigma"]:.2f}**, about one run in three is
    over {np.exp(ours["sigma"]):.1f} times larger or smaller than the corrected forecast.
""")

# %% [markdown]
# ## Every stock
#
# The package does the same for all of the stocks (Figure 1.2).

# %%
pairs = bias.log_ratios(records)
summary = bias.bias_summary(records).merge(records[["stock", "species"]].drop_duplicates())
show(
    plots.plot_bias_intervals(summary),
    "The correction factor $C$, with 80% (thick) and 95% (thin) intervals. Most estimates lie left "
    "of 1, but few whole intervals do.",
    alt="Each stock's correction factor with confidence intervals, sorted, against a line at one.",
    number="1.2",
)

# %% tags=["hide-input"]
clear = summary.loc[summary["ci95_high"] < 1, "stock"]
misses = pairs.assign(miss=pairs["log_ratio"].abs())
coho, chinook = (misses[misses["species"] == name] for name in ("coho", "Chinook"))
wider = np.expm1(difference_over_years(coho, chinook, "miss"))
say(f"""
    Of the {len(summary)} stocks, {(summary["c"] < 1).sum()} lean high, but only {len(clear)} have a
    95% interval wholly below 1. They are {" and ".join(", ".join(clear).rsplit(", ", 1))}.

    The median miss is a factor of {np.exp(misses["miss"].median()):.2f}.

    The factor by which coho forecasts miss is on average {wider["difference"]:.0%} larger than
    Chinook's (90% limits {wider["low"]:.0%} to {wider["high"]:.0%}).
""")

# %% [markdown] tags=["fold"]
# ### Each stock's ratios and numbers
#
# Figure 1.3 shows the years behind each estimate. Table 1.1 gives the spread in two more
# ways: as a coefficient of variation, $\text{CV} = \sqrt{e^{\sigma^2} - 1}$; and as $\sigma_0$, which
# is measured around a ratio of 1 and is used in the [next chapter](02_buffers.ipynb).

# %% tags=["hide-input"]
show(
    plots.plot_ratio_boxes(pairs),
    "Each stock's yearly ratios. Boxes hold the middle half of the years. The scatter within a "
    "stock is nearly always larger than its lean.",
    alt="Box plots of observed over forecast for 36 stocks, mostly between one half and two.",
    number="1.3",
)
shown = summary.assign(
    years=summary["first_year"].astype(str) + "–" + summary["last_year"].astype(str),
    **{
        f"{level}% interval": [
            f"{a:.2f}–{b:.2f}" for a, b in summary[[f"ci{level}_low", f"ci{level}_high"]].to_numpy()
        ]
        for level in (80, 95)
    },
).rename(columns={"c": "C", "cv": "CV", "sigma": "σ", "sigma0": "σ₀"})
table(
    shown[["stock", "years", "C", "80% interval", "95% interval", "CV", "σ", "σ₀"]],
    "Correction factor and spread, for the years that the report prints singly.",
    {"CV": ".0%"},
    number="1.1",
)

common = study.common_period(records, 2001, 2020)
both = bias.bias_summary(common).merge(summary, on="stock", suffixes=("", "_all"))
shift = np.abs(np.log(both["c"] / both["c_all"]))
say(f"""
    Records of different lengths have seen different oceans. Keeping only 2001–2020, for the
    {len(both)} stocks that have all of those years, moves $C$ by a median of
    {np.expm1(shift.median()):.0%}, and by at most {np.expm1(shift.max()):.0%}
    ({both.loc[shift.idxmax(), "stock"]}).
""")

# %% [markdown]
# ## When do forecasts miss?

# %%
show(
    plots.plot_error_by_abundance(pairs),
    "Forecast error against the size of the run, with a smooth line for each stock. Small runs are "
    "over-forecast, and large runs under-forecast.",
    alt="Percent error against relative abundance; nearly all of the stocks' lines slope down.",
    number="1.4",
)

# %% [markdown]
# Much of the pattern in Figure 1.4 is unavoidable. A small run is partly bad luck that no
# forecaster could have seen, so even an ideal forecast is too high in such years. But it matters:
# errors are most dangerous just when there are fewest fish to spare.
#
# A forecast can also drift over time. To see whether it does, regress $\log(o/f)$ on year.

# %%
trends = bias.bias_trends(records)
drifting = trends[trends["p"] < 0.05]

# %% tags=["hide-input"]
overlapping = [
    *("OPI-H Total", "Col. Hat early", "Col. Hat late"),
    *("OR Coast N of Blanco", "CA+OR Co S of Blanco"),
]
say(f"""
    Of the trends, {len(drifting)} have $p < 0.05$, where chance would give about
    {0.05 * len(trends):.0f}. In {(drifting["slope"] < 0).sum()} of them, over-forecasting is growing.

    These are not separate findings: {drifting["stock"].isin(overlapping).sum()} are OPI-H Total and
    its own parts, and the rest share an ocean.
""")

# %% [markdown] tags=["fold"]
# ### Each stock's trend
#
# Figure 1.5 draws the regressions, and Table 1.2 sets them beside the paper's. Most of our
# records start later than its do.

# %% tags=["hide-input"]
show(
    plots.plot_trends(pairs),
    "Ratios by year, for Chinook (blue) and coho (orange). Solid lines have $p < 0.05$, and a line "
    "that slopes down means growing over-forecasting.",
    alt="A small panel for each stock, showing yearly ratios and a fitted trend line.",
    number="1.5",
)
ledger = study.ledger("1", "S1", "S2")
columns = {"first_year": "From", "slope": "Slope", "p": "p"}
beside = study.beside_published(ledger[ledger["table"] == "S2"], columns)
table(
    beside.rename_axis("stock"),
    r"The yearly change in $\log(o/f)$, here and in the paper's Table S.2.",
    dict(zip(beside, [".0f", ".0f", ".3f", ".3f", ".2f", ".2f"], strict=True)),
    number="1.2",
)
say(f"""
    With its longer records, the paper has {(beside["p, paper"] < 0.05).sum()} trends with
    $p < 0.05$. Whether a trend appears depends on the year in which the record starts.
""")

# %% [markdown]
# ## How long until we know?
#
# The interval for $C$ narrows only with $\sqrt{n}$, so a bias is slow to show (Figure 1.6).

# %%
even_chance = bias.years_to_detect(c=0.8, sigma=0.5, power=0.5)
good_chance = bias.years_to_detect(c=0.8, sigma=0.5, power=0.8)
show(
    plots.plot_power(),
    "A bias shows only if the estimate of $C$ lies below the curve. With a noisy forecast, a "
    "career's worth of data cannot reveal that runs come in 10% short.",
    alt="Curves of the largest detectable ratio, rising slowly towards one as years are added.",
    number="1.6",
)
say(f"""
    Take a typical spread, and runs that come in a fifth short. After **{even_chance} years** the
    80% interval has an even chance of showing the bias. For a four-in-five chance you need
    **{good_chance} years**. "No significant bias" is weak comfort.
""")

# %% [markdown]
# ## Is the lognormal good enough?
#
# The [next chapter](02_buffers.ipynb) leans on this distribution, so we test it.

# %%
checks = bias.lognormal_checks(records)
rejected = checks["shapiro_p"] < 0.05  # the Shapiro–Wilk test of normality, on the logs
persistent = checks["autocorrelation"] > 1.96 / np.sqrt(checks["n"])
say(f"""
    The shape is rejected for {rejected.sum()} of {len(checks)} stocks, though records this short
    hide much. Independence is the weaker assumption: for {persistent.sum()} stocks, one year's error
    tends to recur in the next, so their intervals are too narrow.
""")

# %% [markdown] tags=["fold"]
# ### Each stock's histogram

# %%
show(
    plots.plot_lognormal_fits(pairs),
    "Each stock's ratios on a log scale, under the fitted curve. With so few years, even truly "
    "lognormal errors would look this ragged.",
    alt="A small histogram of ratios for each stock, overlaid with a bell curve.",
    number="1.7",
)

# %% [markdown]
# ## Limits
#
# - Postseason estimates have errors of their own, which we count as forecast error.
# - Forecast methods change. A long record may describe one that is no longer used.
# - Sacramento's (SRFC) values before 2014 are our **hindcasts**: what today's model would have said,
#   given only the earlier years.
# - The intervals for $C$ use normal quantiles, as the paper's do. Student's $t$ would widen them a
#   little.
#
# To measure your own forecasts, run `salmonfc bias FILE` ([how](../docs/bias-and-buffers.md)).
#
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
queets = records[records["stock"] == "Queets River"]
expect(
    "bias-other-stock",
    bias_and_spread(queets),
    hint="Spell the stock's name as the exercise does, with its capitals, inside the quotes.",
)
decades = study.common_period(records, 2001, 2020)
early = bias.bias_summary(decades[decades["year"] <= 2010])["c"]
late = bias.bias_summary(decades[decades["year"] > 2010])["c"]
expect(
    "bias-halves",
    ((early < 1) == (late < 1)).sum(),
    hint="`early < 1` is True where the first decade leaned high. `==` compares two such columns.",
    mistakes={
        "That counts the stocks that leaned high twice. Leaning low twice is agreement too.": (
            (early < 1) & (late < 1)
        ).sum()
    },
)

# %% [markdown]
# ```{exercise} Another river
# :label: bias-other-stock
# :class: change
# Change the stock to `"Queets River"`, a coho. Is its forecast more biased than the Klamath's, or
# noisier?
# ```

# %%
my_stock = "KRFC"  # change this
my_result = bias_and_spread(records[records["stock"] == my_stock])
say(f"$C$ is {my_result['c']:.2f} and the spread is {my_result['sigma']:.2f}.")
check("bias-other-stock", my_result)

# %% [markdown]
# ```{solution-start} bias-other-stock
# :class: dropdown
# ```

# %%
my_stock = "Queets River"
my_result = bias_and_spread(records[records["stock"] == my_stock])
variance_ratios = stats.f.ppf([0.9, 0.1], len(queets) - 1, len(klamath) - 1)
least, most = my_result["sigma"] / ours["sigma"] / np.sqrt(variance_ratios)
say(f"""
    Its $C$ is {my_result["c"]:.2f} against the Klamath's {ours["c"]:.2f}, a gap far smaller than the
    width of either interval. It is noisier, with {my_result["sigma"] / ours["sigma"]:.1f} times the spread (80%
    interval {least:.1f} to {most:.1f}).
""")
check("bias-other-stock", my_result)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Does bias persist?
# :label: bias-halves
# :class: fill
# `early` and `late` hold each stock's $C$ for 2001–2010 and for 2011–2020. Count the stocks that
# leaned the same way in both decades.
# ```


# %%
def count_agreeing(early, late):
    same_way = ...  # fill in: True where both are below 1, or neither is
    return same_way.sum()


check("bias-halves", count_agreeing, early, late)

# %% [markdown]
# ```{solution-start} bias-halves
# :class: dropdown
# ```


# %%
def count_agreeing(early, late):
    same_way = (early < 1) == (late < 1)
    return same_way.sum()


say(f"""
    They agree for {count_agreeing(early, late)} of {len(early)} stocks, and tossing a coin would give
    half. One decade's bias is a poor guide to the next, which is a warning for anyone who would
    correct for it.
""")
check("bias-halves", count_agreeing, early, late)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A new model on trial
# :label: bias-manager
# :class: open
# A new coho model has $\sigma = 0.7$. Your manager proposes to drop it after five years if the 80%
# interval shows over-forecasting. What would you tell her? Start from Figure 1.6.
# ```

# %% [markdown]
# ```{solution-start} bias-manager
# :class: dropdown
# ```

# %%
threshold = bias.detectable_ratio(5, sigma=0.7)
needed = bias.years_to_detect(0.8, sigma=0.7, power=0.8)
say(f"""
    After five years the review would flag the model only if runs had come in at under
    {threshold:.0%} of the forecast. To catch a true $C$ of 0.8 four times in five would take
    {needed} years. And a model with no bias at all would be dropped at least one time in ten. It is
    better to test the model on past years now, and to manage for its spread.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown] tags=["fold"]
# ## Published beside computed
#
# The authors had the Council's own spreadsheet, with unrounded values and every early year. We have
# the printed report, which rounds to 100 fish: coarse for a stock as small as Skagit Hatchery. Table
# 1.3 has the stocks for which it gives the paper's whole span.
#
# Our Sacramento hindcasts are made from jacks, the males that return at age two, a year ahead of
# most of their brood. The count of 1982's jacks is our estimate ([sources](../docs/data.md)).

# %% tags=["hide-input"]
comparable = ledger[(ledger["table"] == "1") & (ledger["status"] != "no data")]
columns = {"c": "C", "sigma": "σ", "sigma0": "σ₀"}
table(
    study.beside_published(comparable, columns).rename_axis("stock"),
    "Correction factor and spread, here and in the paper's Table 1.",
    number="1.3",
)
show_ledger(ledger, number="1.4")

# %% [markdown]
# Their Table S.1 is labelled 2001–2020, but it matches the records of 2000–2019, so we compare it with
# those. The [reproduction report](../docs/reproduction.ipynb) lists every difference and erratum.
