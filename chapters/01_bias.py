# %% [markdown]
# # Forecast bias and spread
#
# **How wrong are the forecasts that we set seasons by, and do they lean one way?** In a typical
# year a West Coast forecast misses by a factor of about one and a half, and coho forecasts miss by
# more than Chinook. Most have been too high on average, but for all except a few stocks the record is
# too short and too noisy to tell that from chance.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - measure a forecast's bias and spread from its track record;
# - say how many years it takes to detect a bias;
# - check whether a lognormal distribution describes the errors.
#
# **Read first:** [primer B](primer_b_how_sure.ipynb).
#
# **Time:** about 30 minutes to read, or 25 in class, and 25 more for the exercises.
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
# were {cite:p}`pfmc2022`. We follow {cite:t}`satterthwaite2023`.
#
# A **forecast record** is a table with the columns `stock`, `year`, `forecast` and `observed`, which
# is the postseason estimate. In the code, `records` holds every stock's record, and `klamath` holds
# the rows for Klamath River fall Chinook (Figure 1.1). Stocks keep the Council's short names, which
# the [glossary](../docs/glossary.md) spells out.

# %% tags=["hide-input"]
records = study.forecast_records()
klamath = records[records["stock"] == "KRFC"]
show(
    plots.plot_record(klamath),
    "The forecast of Klamath River fall Chinook (KRFC) follows the big swings, but its misses (grey "
    "lines) are often as large as a poor year's whole run.",
    alt="Klamath forecasts and observed abundances by year, joined by vertical lines.",
    number="1.1",
)
stocks = records.groupby("species")["stock"].nunique()
say(f"""
    We have {len(records)} pairs of forecast and outcome, for {stocks["Chinook"]} Chinook and
    {stocks["coho"]} coho stocks. A few overlap: OPI-H Total, the hatchery coho of the Oregon
    Production Index area, is the sum of four other stocks.
""")

# %% [markdown] tags=["slide"]
# - Slide: A forecast can miss by as much as a poor year's whole run
# - Show: Figure 1.1
# - Say: This is the record for Klamath River fall Chinook. Each blue square is the forecast made in
#   spring, and the black dot is the estimate made after the season. The grey line between them is
#   the miss. We will ask two things of such a record: whether the misses lean one way, which is
#   bias, and how large they are, which is spread. Ask the room whether they can see a lean by eye.
# - Mistake: Looking only at the longest grey lines. A short line in a poor year can be the larger
#   share of the run, and do more harm.

# %% [markdown]
# ## Bias and spread
#
# A miss of 10,000 fish is trivial for one river and ruinous for another. So we divide the observed
# abundance $o$ by the forecast $f$. Taking the logarithm of this ratio makes "half as many" and "twice
# as many" errors of equal size.
#
# We suppose that the ratio is **lognormal**: each year's log ratio is an independent draw from one
# normal distribution.
#
# $$
# \begin{aligned}
# \log(o/f) &\sim \text{Normal}(\mu, \sigma), \\
# C &= \exp(\mu).
# \end{aligned}
# $$
#
# We estimate $\mu$ by the mean of a stock's log ratios. Undoing the log gives the **correction
# factor** $C$, the median of the lognormal. A $C$ of 0.8 says that runs typically come in at 80% of
# the forecast, so multiplying the forecast by 0.8 would remove its bias.
#
# Take care with the direction. The primers divided the forecast by the outcome, and here we follow
# the paper and do the reverse. So *a $C$ below 1 means that forecasts are too high.*
#
# The **spread**, $\sigma$, is the standard deviation of the log ratios. It measures the scatter that
# would remain after the bias was removed.

# %% [markdown] tags=["slide"]
# - Slide: Two numbers describe a record: its bias and its spread
# - Show: equation
# - Text: $o$ is the observed run, and $f$ the forecast.
# - Text: $C$ is the correction factor, and $\sigma$ the spread.
# - Say: For each year, divide what was observed, o, by what was forecast, f, and take the log. We
#   treat those logs as draws from a bell curve with centre mu and spread sigma. Undoing the log of
#   the centre gives C, the correction factor, which is the number to multiply the forecast by. If
#   runs typically come in at four fifths of the forecast, C is four fifths. Sigma is the scatter
#   that would be left after that correction.
# - Mistake: Reading a C below 1 as a forecast that is too low. It is the run that came in low, so
#   the forecast was too high.

# %% [markdown]
# A record of $n$ years gives only an estimate of $\mu$. Like any mean, it has a standard error of
# $\sigma/\sqrt{n}$. So the **confidence limits** of $C$ are
#
# $$
# \exp\left(\mu \pm z\,\sigma / \sqrt{n}\right),
# $$
#
# where $z$ is a standard normal quantile: 1.28 for 80% limits, or 1.96 for 95% limits. The paper
# reports both. If the limits include 1, the record cannot tell the forecast from an unbiased one.


# %%
def bias_and_spread(record):
    logs = np.log(record["observed"] / record["forecast"])
    mu = logs.mean()
    sigma = logs.std()  # like sd in R
    standard_error = sigma / np.sqrt(len(logs))
    z = stats.norm.ppf(0.90)  # like qnorm; 80% limits leave 10% in each tail
    low = np.exp(mu - z * standard_error)
    high = np.exp(mu + z * standard_error)
    return pd.Series({"c": np.exp(mu), "low": low, "high": high, "sigma": sigma})


ours = bias_and_spread(klamath)

# %% tags=["hide-input"]
agree(ours, bias.bias_summary(klamath)[["c", "ci80_low", "ci80_high", "sigma"]], "bias_summary")
say(rf"""
    For the Klamath, $C$ is **{ours["c"]:.2f}**, with 80% limits of {ours["low"]:.2f} to
    {ours["high"]:.2f}. The forecasts have been a little too high, but that could be chance.

    The spread matters more: $\sigma$ is **{ours["sigma"]:.2f}**. About a third of a normal
    distribution lies more than $\sigma$ from its centre. So even a corrected forecast would miss by
    more than a factor of $e^\sigma$, or {np.exp(ours["sigma"]):.1f}, in about one year in three.
""")

# %% [markdown] tags=["slide"]
# - Slide: The bias is an estimate, so it needs confidence limits
# - Show: function bias_and_spread
# - Say: This is the whole method, and a spreadsheet could do it. Take the log of each year's ratio,
#   and find the mean and the standard deviation. The mean is uncertain, by the spread divided by
#   the square root of the number of years. Step that far each way, times z, and undo the logs to
#   get limits for C. If the limits include 1, the record cannot tell this forecast from an unbiased
#   one.
# - Mistake: Taking these limits as the range for next year's run. They say how well we know the
#   average lean, and one year's ratio varies far more.

# %% [markdown]
# ## Every stock
#
# The package does the same for every stock (Figures 1.2 and 1.3).

# %% tags=["hide-input"]
pairs = bias.log_ratios(records)
summary = bias.bias_summary(records).merge(records[["stock", "species"]].drop_duplicates())


def plot_species(species):
    ax = plots.plot_bias_intervals(summary[summary["species"] == species])
    ax.set_xlim(0.9 * summary["ci95_low"].min(), max(2.1, summary["ci95_high"].max()))
    return ax


show(
    plot_species("Chinook"),
    "Most Chinook forecasts have been too high, but few clearly so. Points are the correction factor "
    "$C$, with 80% (thick) and 95% (thin) limits.",
    alt="Each Chinook stock's correction factor with its limits, sorted, against a line at one.",
    number="1.2",
)
show(
    plot_species("coho"),
    "Coho forecasts have a larger spread, so their limits tend to be wider. Only one stock's limits "
    "lie wholly below 1. The scale is that of Figure 1.2.",
    alt="Each coho stock's correction factor with its limits, sorted, against a line at one.",
    number="1.3",
)

# %% tags=["hide-input"]
clear = summary.loc[summary["ci95_high"] < 1, "stock"]
misses = pairs.assign(miss=pairs["log_ratio"].abs())
coho, chinook = (misses[misses["species"] == name] for name in ("coho", "Chinook"))
wider = np.expm1(difference_over_years(coho, chinook, "miss"))
typical = np.exp(misses["miss"].median())
say(f"""
    Of the {len(summary)} stocks, {(summary["c"] < 1).sum()} lean high, but only {len(clear)} have 95%
    limits wholly below 1. They are {" and ".join(", ".join(clear).rsplit(", ", 1))}.

    Over all stocks and years, the median miss is a factor of {typical:.2f}. That is, in half of the
    years the larger of forecast and run is more than {typical - 1:.0%} above the smaller.

    Coho forecasts miss by more. The factor by which they miss is on average
    {wider["difference"]:.0%} larger than for Chinook (90% limits {wider["low"]:.0%} to
    {wider["high"]:.0%}).
""")

# %% [markdown] tags=["slide"]
# - Slide: Most Chinook forecasts lean high, but few clearly do
# - Show: Figure 1.2
# - Say: Each row is a Chinook stock, and its point is the correction factor. Points to the left of
#   the dotted line are forecasts that have been too high. The thick bar gives 80% limits and the
#   thin bar 95% limits. Most points are on the left, but most bars cross the line. Ask the room to
#   find a stock that they know, and to say whether they would correct its forecast.
# - Mistake: Calling a forecast unbiased because its bar crosses the line. The same bar often
#   includes a bias large enough to matter.

# %% [markdown] tags=["slide"]
# - Slide: Coho forecasts miss by more, so their bias is harder to see
# - Show: Figure 1.3
# - Say: These are the coho stocks, on the same scale. Again most points lie on the side of
#   forecasts that were too high. The bars tend to be longer, although most of these records are
#   longer too, because coho forecasts scatter more from year to year. Only one stock's bar stays
#   clear of the dotted line.
# - Mistake: Counting each row as separate evidence. The stocks share an ocean, and OPI-H Total is
#   the sum of four other rows.

# %% [markdown] tags=["fold"]
# ### Each stock's ratios and numbers
#
# Figure 1.4 shows the years behind each estimate, and Table 1.1 gives the numbers. It states the
# spread in two more ways. The coefficient of variation, $\text{CV} = \sqrt{e^{\sigma^2} - 1}$, is the
# ratio's standard deviation as a share of its mean. And $\sigma_0$ is the spread around a ratio of 1,
# which the [next chapter](02_buffers.ipynb) uses.

# %% tags=["hide-input"]
show(
    plots.plot_ratio_boxes(pairs),
    "Each stock's yearly ratios. Boxes hold the middle half of the years. The scatter within a "
    "stock is nearly always larger than its lean.",
    alt="Box plots of observed over forecast for 36 stocks, mostly between one half and two.",
    number="1.4",
    wide=True,
)
shown = summary.assign(
    years=summary["first_year"].astype(str) + "–" + summary["last_year"].astype(str),
    **{
        f"{level}% limits": [
            f"{a:.2f}–{b:.2f}" for a, b in summary[[f"ci{level}_low", f"ci{level}_high"]].to_numpy()
        ]
        for level in (80, 95)
    },
).rename(columns={"c": "C", "cv": "CV", "sigma": "σ", "sigma0": "σ₀"})
table(
    shown[["stock", "years", "C", "80% limits", "95% limits", "CV", "σ", "σ₀"]],
    "Correction factor and spread, for the years that the Council's report gives one by one.",
    {"CV": ".0%"},
    number="1.1",
)

common = study.common_period(records, 2001, 2020)
both = bias.bias_summary(common).merge(summary, on="stock", suffixes=("", "_all"))
shift = np.abs(np.log(both["c"] / both["c_all"]))
say(f"""
    The records cover different years, with different ocean conditions, but this matters little for
    most stocks. We can keep only 2001–2020 for the
    {len(both)} stocks that have all of those years. That moves $C$ by a median of
    {np.expm1(shift.median()):.0%}, and by at most {np.expm1(shift.max()):.0%}
    ({both.loc[shift.idxmax(), "stock"]}).
""")

# %% [markdown]
# ## When do forecasts miss?
#
# Figure 1.5 sets each year's error against the size of that year's run.

# %% tags=["hide-input"]
by_abundance = plots.plot_error_by_abundance(pairs)
by_abundance.set_figheight(3.6)
show(
    by_abundance,
    "Small runs are over-forecast, and large runs under-forecast. Each point is one stock in one "
    "year, and each line is a smooth trend for one stock.",
    alt="Percent error against relative abundance; nearly all of the stocks' lines slope down.",
    number="1.5",
)

# %% [markdown] tags=["slide"]
# - Slide: Forecasts are too high just when there are fewest fish
# - Show: Figure 1.5
# - Say: Across is the size of the run, compared with that stock's usual run. Up is the forecast's
#   error, so points above the dotted line were too high. Each coloured line is one stock, and
#   nearly all slope down. Much of this cannot be avoided, because a small run is partly bad luck
#   that nobody could foresee. It still matters, since it means that we plan for too many fish in
#   the years with fewest to spare.
# - Mistake: Proposing to correct the forecast only in poor years. We learn which years were poor
#   after the season is over.

# %% [markdown]
# Much of this pattern is unavoidable. A small run is partly bad luck that no forecaster could have
# seen, so even an ideal forecast is too high in such years. But it matters: forecasts are too high
# just when there are fewest fish to spare.

# %% [markdown] tags=["fold"]
# ### Does the bias change over time?
#
# To look for a trend, we regress each stock's log ratio on the year $y$:
#
# $$
# \log(o/f) = a + b\,y + \varepsilon,
# $$
#
# where $a$ is the intercept and $\varepsilon$ is noise. A negative slope $b$ means that runs are
# falling further behind the forecasts.

# %% tags=["hide-input"]
trends = bias.bias_trends(records)
trending = trends[trends["p"] < 0.05]
overlapping = [
    *("OPI-H Total", "Col. Hat early", "Col. Hat late"),
    *("OR Coast N of Blanco", "CA+OR Co S of Blanco"),
]
say(f"""
    The slope is significant ($p < 0.05$) for {len(trending)} stocks, where chance would give about
    {0.05 * len(trends):.0f}. In {(trending["slope"] < 0).sum()} of them it is negative.

    That is less evidence than it seems, because the stocks are not independent.
    OPI-H Total and its own parts supply {trending["stock"].isin(overlapping).sum()} of these trends,
    and the other stocks share an ocean.
""")

# %% [markdown]
# Figure 1.6 draws the regressions, and Table 1.2 sets them beside the paper's. Most of our
# records start later than the paper's.

# %% tags=["hide-input"]
show(
    plots.plot_trends(pairs),
    "Ratios by year, for Chinook (blue) and coho (orange). Solid lines have $p < 0.05$, and a line "
    "that slopes down means growing over-forecasting.",
    alt="A small panel for each stock, showing yearly ratios and a fitted trend line.",
    number="1.6",
    wide=True,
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
# A record shows over-forecasting when the upper limit of $C$ is below 1. With 80% limits, that needs
# an estimate of $C$ below $\exp(-1.28\,\sigma/\sqrt{n})$. Figure 1.7 draws this threshold. It rises
# slowly, because halving the standard error takes four times as many years.

# %% tags=["hide-input"]
ax = plots.plot_power([0.3, 0.5, 0.7], confidences=[0.8])
ax.set(ylim=(0.5, 1), xlim=(0, 50), xticks=range(0, 51, 5))
show(
    ax,
    "A bias shows only if the estimate of $C$ lies below the curve. With a noisy forecast "
    "(σ = 0.7), an estimate of 0.9 would not count as bias even after 50 years.",
    alt="Curves of the largest detectable ratio, rising slowly towards one as years are added.",
    number="1.7",
)
even_chance = bias.years_to_detect(c=0.8, sigma=0.5, power=0.5)
good_chance = bias.years_to_detect(c=0.8, sigma=0.5, power=0.8)
say(f"""
    Take a spread of 0.5, and a true $C$ of 0.8. The middle curve reaches that $C$ after
    **{even_chance} years**. Even then we have only an even chance of seeing the bias, because the
    estimate is as likely to fall above the true value as below it.

    A four-in-five chance takes **{good_chance} years**. So when a short record shows "no significant
    bias", a large bias may still be there.
""")

# %% [markdown] tags=["slide"]
# - Slide: It can take decades to show that a forecast is biased
# - Show: Figure 1.7
# - Say: Each curve is for a forecast with a different spread. Choose a length of record along the
#   bottom, and go up to the curve. The bias shows only if the estimate of C is below that height.
#   Follow the middle curve until it reaches four fifths, and read off the years: that gives just an
#   even chance of detecting runs that come in a fifth short. Ask the room how long a forecast
#   method usually lasts before it is changed.
# - Mistake: Reading no significant bias as no bias. A short, noisy record would give that result
#   for all but the worst forecasts.

# %% [markdown] tags=["fold"]
# ### The same with 95% limits

# %% tags=["hide-input"]
show(
    plots.plot_power(),
    "With 95% limits (dashed), a bias takes more than twice as many years to show.",
    alt="Curves of the largest detectable ratio for three spreads, with 80% and 95% limits.",
    number="1.8",
)

# %% [markdown]
# ## Is the lognormal good enough?
#
# Our limits, and the [next chapter](02_buffers.ipynb), rest on two assumptions about the log ratios.
# The first is that they are normal, which we check with the Shapiro–Wilk test.
#
# The second is that years are independent. We check this with the **autocorrelation**: the correlation
# between one year's log ratio and the next year's. By chance alone, it is seldom above
# $1.96/\sqrt{n}$.

# %% tags=["hide-input"]
checks = bias.lognormal_checks(records)
rejected = checks["shapiro_p"] < 0.05
persistent = checks["autocorrelation"] > 1.96 / np.sqrt(checks["n"])
say(f"""
    Normality is rejected ($p < 0.05$) for {rejected.sum()} of the {len(checks)} stocks, though records
    this short could hide a poor fit.

    Independence is the weaker assumption. For {persistent.sum()} stocks the autocorrelation is above
    that mark, so one year's error tends to recur in the next. Their records hold less information than
    their length suggests, and their limits are too narrow.
""")

# %% [markdown] tags=["slide"]
# - Slide: The lognormal fits well enough, but errors can come in streaks
# - Text: Shape: few stocks fail a test of normality, though short records could hide a poor fit.
# - Text: Independence: for some stocks an error tends to recur, so their limits are too narrow.
# - Text: Constancy: methods and oceans change, and some stocks' forecasts have grown too high over
#   time.
# - Say: Everything so far assumed that each year's log ratio is a fresh draw from one bell curve.
#   The shape holds up, as far as records this short can tell. The weaker assumptions are that years
#   are independent and that the bias stays the same. Remember too that the postseason estimate has
#   errors of its own, which we have charged to the forecast.
# - Mistake: Taking a passed test as proof of the model. With so few years, these tests can find
#   only gross departures.

# %% [markdown] tags=["fold"]
# ### Each stock's histogram

# %% tags=["hide-input"]
show(
    plots.plot_lognormal_fits(pairs),
    "Each stock's ratios on a log scale, under the fitted curve. With so few years, even truly "
    "lognormal errors would look this ragged.",
    alt="A small histogram of ratios for each stock, overlaid with a bell curve.",
    number="1.9",
    wide=True,
)

# %% [markdown]
# ## Limits
#
# - Postseason estimates have errors of their own, which we count as forecast error.
# - We took the bias as constant, but several stocks show a trend towards over-forecasting. Methods
#   change too, so a long record may describe one that is no longer used.
# - Sacramento's (SRFC) values before 2014 come from our backtest: they are what today's model would
#   have said, given only the earlier years.
# - The limits for $C$ use normal quantiles, as the paper's do. Student's $t$ would widen them a
#   little.
#
# To measure your own forecasts, run `salmonfc bias FILE` ([how](../docs/bias-and-buffers.md)).
#
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
queets = records[records["stock"] == "Queets River"]
theirs = bias_and_spread(queets)
noisier = theirs["sigma"] / ours["sigma"]
least, most = noisier / np.sqrt(stats.f.ppf([0.9, 0.1], len(queets) - 1, len(klamath) - 1))
expect(
    "bias-other-stock",
    theirs,
    hint="Spell the stock's name as the exercise does, with its capitals, inside the quotes.",
    mistakes={"That is still the Klamath. Change the name, and run the cell again.": ours},
    lesson=f"""
        The Queets has a $C$ of {theirs["c"]:.2f}, against the Klamath's {ours["c"]:.2f}. That gap is far
        smaller than the uncertainty in either, so we cannot call one more biased.

        But it is noisier, with {noisier:.1f} times the spread (80% limits {least:.1f} to {most:.1f}).
        Two forecasts can have much the same bias and still carry different risks.
    """,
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
    lesson=f"""
        The two decades agree for {((early < 1) == (late < 1)).sum()} of {len(early)} stocks, and
        tossing a coin would give half. For most stocks, one decade's lean is a poor guide to the
        next. That is a warning for anyone who would correct for it.
    """,
)

# %% [markdown]
# ```{exercise} Another river
# :label: bias-other-stock
# :class: change
# :minutes: 5
# The cell below measures the Klamath's forecast. In its first line, replace `KRFC` with
# `Queets River`, a coho stock, and keep the quotation marks. Then press Shift+Enter to run it. Is the
# Queets forecast more biased than the Klamath's ($C$ further from 1), or noisier (a larger spread)?
# ```

# %%
my_stock = "KRFC"  # change this

my_result = bias_and_spread(records[records["stock"] == my_stock])
say(f"""
    For {my_stock}, $C$ is {my_result["c"]:.2f} (80% limits {my_result["low"]:.2f} to
    {my_result["high"]:.2f}). The spread is {my_result["sigma"]:.2f}.
""")
check("bias-other-stock", my_result)

# %% [markdown]
# ```{solution-start} bias-other-stock
# :class: dropdown
# ```

# %%
my_stock = "Queets River"
my_result = bias_and_spread(records[records["stock"] == my_stock])
check("bias-other-stock", my_result)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Does bias persist?
# :label: bias-halves
# :class: fill
# :minutes: 10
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


check("bias-halves", count_agreeing, early, late)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A new model on trial
# :label: bias-manager
# :class: open
# :minutes: 10
# A new coho model has a spread of $\sigma = 0.7$. Your manager proposes to review it after five
# years, and to drop it if its 80% limits show over-forecasting. What would you tell her?
# ```

# %% [markdown]
# You need no code for this.
#
# 1. In Figure 1.7, find five years on the curve for $\sigma = 0.7$. How far short of the forecasts
#    must the runs fall before the review drops the model?
# 2. Suppose that runs really do come in a fifth short, so that $C$ is 0.8. Is the review likely to
#    notice? When does the curve reach 0.8?
# 3. Suppose that the model has no bias. Its 80% limits will miss the truth one time in five, equally
#    often on each side. How often is this good model dropped?
# 4. What would you propose in place of the review?

# %% [markdown]
# ```{solution-start} bias-manager
# :class: dropdown
# ```

# %% tags=["hide-input"]
threshold = bias.detectable_ratio(5, sigma=0.7)
noticed = stats.norm.cdf(np.log(threshold / 0.8) / (0.7 / np.sqrt(5)))
say(f"""
    1. The review drops the model only if runs have typically come in at under {threshold:.0%} of the
       forecast.
    2. No: it has about a {noticed:.0%} chance. An even chance takes
       {bias.years_to_detect(0.8, sigma=0.7)} years, and a four-in-five chance takes
       {bias.years_to_detect(0.8, sigma=0.7, power=0.8)}.
    3. One time in ten, or more often if errors come in streaks.
    4. Five years can say little either way. Backtest the model now, on as many past years as the data
       allow. Then set seasons that allow for its spread, which matters more than a modest bias.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown] tags=["fold"]
# ## Published beside computed
#
# The authors had the Council's own spreadsheet, with unrounded values and every early year. We have
# the printed report. It rounds to 100 fish, which is coarse for a stock as small as Skagit Hatchery.
# Table 1.3 compares the stocks for which the report gives all of the paper's years.
#
# Our Sacramento backtest, whose values are also called hindcasts, uses jacks: the males that return
# at age two, a year ahead of most of their brood. The count of 1982's jacks is our estimate
# ([sources](../docs/data.md)).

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

# %% [markdown]
# ## Key points
#
# - The correction factor is the typical ratio of run to forecast. Below one, forecasts have been too
#   high.
# - For most stocks, the scatter from year to year is much larger than the bias.
# - Forecasts tend to be too high in poor years, when there are fewest fish to spare.
# - A modest bias can take decades to detect, so "not significant" does not mean "unbiased".
# - The lognormal describes the errors well enough, but for some stocks they come in streaks.

# %% [markdown]
# ## Further reading
#
# - {cite:t}`satterthwaite2023` is the study that this chapter and the next three follow.
# - {cite:t}`pfmc2022` prints the forecasts and the postseason estimates, stock by stock.
# - {cite:t}`wainwright2021` warns that the relationships behind salmon forecasts may not last.
