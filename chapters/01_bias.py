# %% [markdown]
# # Forecast bias and spread
#
# **How wrong are the forecasts that we set seasons by, and do they lean one way?** In a typical
# year a West Coast forecast misses by a factor of about one and a half, and coho forecasts miss by
# more than Chinook. Most lean high, especially when runs are small, but for most stocks the record
# is too short and too noisy to prove it.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - measure a forecast's bias and spread from its track record;
# - say how many years it takes to detect a bias;
# - check whether a lognormal distribution describes the errors.
#
# **Time:** about 40 minutes, and 25 more for the exercises.
# ```

# %%
import numpy as np

from salmonfc.buffers import bias
from salmonfc.notebook import say, setup, show, show_ledger, table
from salmonfc.plots import bias as plots
from salmonfc.studies import satterthwaite2023 as study

setup()

# %% [markdown]
# ## The data
#
# Each spring the Pacific Fishery Management Council's Salmon Technical Team gathers the forecasts
# of state, tribal and federal biologists, and prints them beside the *postseason estimates* of how
# many fish there really were {cite:p}`pfmc2022`. We read that report, and follow the analysis of
# {cite:t}`satterthwaite2023`.
#
# A **forecast record** is a table of stock, year, forecast and observed. Yours can look the same.
# Stocks keep the Council's short names, which the [glossary](../docs/glossary.md) spells out.

# %%
records = study.forecast_records()
pairs = bias.log_ratios(records)
klamath = records[records["stock"] == "KRFC"]
show(
    plots.plot_record(klamath),
    "Klamath River fall Chinook (KRFC). The forecast follows the big swings, but the grey gaps "
    "are often as large as a poor year's whole run.",
    alt="Klamath forecasts and observed abundances by year, joined by vertical lines.",
)

# %% tags=["hide-input"]
stocks = records.groupby("species")["stock"].nunique()
hindcast_years = records.loc[records["hindcast"], "year"]
say(f"""
    We have {len(records)} such pairs, for {stocks["Chinook"]} Chinook and {stocks["coho"]} coho
    stocks. For Sacramento River fall Chinook (SRFC), the values for
    {hindcast_years.min()}–{hindcast_years.max()} are **hindcasts**: what today's model would have
    said, given only the earlier years. We compute them, using one estimated jack count.
""")

# %% [markdown]
# ## Errors as ratios
#
# A miss of 10,000 fish is trivial for one river and ruinous for another, so we work with the ratio
# of the observed value $o$ to the forecast $f$. Taking its logarithm makes "twice as many" and
# "half as many" errors of equal size. We suppose that
#
# $$
# \log(o/f) \sim \text{Normal}(\mu, \sigma).
# $$
#
# The **bias** is $C = e^{\mu}$, the median of $o/f$: the number by which to multiply the forecast.
# *A $C$ below 1 means that forecasts run high.* The **spread** is $\sigma$, which can also be given
# as a coefficient of variation, $\text{CV} = \sqrt{e^{\sigma^2} - 1}$. From $n$ years, an 80%
# confidence interval for $C$ is
#
# $$
# \exp\left(\mu \pm 1.28\,\sigma/\sqrt{n}\right).
# $$
#
# Someone who trusts the forecast to be unbiased would measure the spread around zero instead:
#
# $$
# \sigma_0 = \sqrt{\frac{\sum \log(o/f)^2}{n-1}}.
# $$
#
# Here it all is for the Klamath.

# %%
logs = np.log(klamath["observed"] / klamath["forecast"])
n, mu, sigma = len(logs), logs.mean(), logs.std(ddof=1)
low, high = np.exp(mu + np.array([-1.28, 1.28]) * sigma / np.sqrt(n))
sigma0 = np.sqrt((logs**2).sum() / (n - 1))

say(rf"""
    Over {n} years, $C$ is **{np.exp(mu):.2f}** (80% interval {low:.2f} to {high:.2f}), $\sigma$ is
    **{sigma:.2f}** and $\sigma_0$ is {sigma0:.2f}. So about one year in three, the run is more than
    {np.exp(sigma):.1f} times larger or smaller than the corrected forecast.
""")

# %% [markdown]
# ## Every stock
#
# One call does the same for all of the stocks.

# %%
summary = bias.bias_summary(records).merge(records[["stock", "species"]].drop_duplicates())
show(
    plots.plot_ratio_boxes(pairs),
    "Each stock's yearly ratios. Boxes hold the middle half of the years. The scatter within a "
    "stock is nearly always larger than its lean, and it is wider for coho.",
    alt="Box plots of observed over forecast for 36 stocks, mostly between one half and two.",
)

# %%
show(
    plots.plot_bias_intervals(summary),
    "The bias $C$, with 80% (thick) and 95% (thin) intervals. Most estimates lie left of 1, but "
    "few intervals do.",
    alt="Each stock's bias with confidence intervals, sorted, against a line at one.",
)

# %% tags=["hide-input"]
median_cv = summary.groupby("species")["cv"].median()
clear = summary.loc[summary["ci95_high"] < 1, "stock"]
say(f"""
    The median miss is a factor of {np.exp(pairs["log_ratio"].abs().median()):.2f}, and the median
    CV is {median_cv["Chinook"]:.0%} for Chinook and {median_cv["coho"]:.0%} for coho. Of the
    {len(summary)} stocks, {(summary["c"] < 1).sum()} are over-forecast on average. The 80% interval
    lies wholly below 1 for {(summary["ci80_high"] < 1).sum()} of them, and the 95% interval for
    {len(clear)}: {", ".join(clear)}.
""")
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
    "Bias and spread, for the years that the report prints singly.",
    {"CV": ".0%"},
)

# %% [markdown]
# ### A common period
#
# Records of different lengths have seen different oceans. For a fair comparison between stocks, keep
# only those with every year from 2001 to 2020.

# %%
common = bias.bias_summary(study.common_period(records, 2001, 2020))
both = common.merge(summary, on="stock", suffixes=("", "_all"))
shift = np.abs(np.log(both["c"] / both["c_all"]))

say(f"""
    That leaves {len(common)} stocks, of which {(common["c"] < 1).sum()} are over-forecast. The
    choice of years moves $C$ by a median of {np.expm1(shift.median()):.0%}, and by at most
    {np.expm1(shift.max()):.0%} ({both.loc[shift.idxmax(), "stock"]}).
""")

# %% [markdown]
# ## When do forecasts miss?
#
# ### In small runs

# %%
show(
    plots.plot_error_by_abundance(pairs),
    "Forecast error against the size of the run, with a smooth line for each stock. Small runs are "
    "over-forecast, and large runs under-forecast.",
    alt="Percent error against relative abundance; nearly all of the stocks' lines slope down.",
)

# %% [markdown]
# Much of this pattern is unavoidable. A run that turns out small is partly a piece of bad luck that
# no forecaster could have seen, so even an ideal forecast is too high in such years. The observed
# value also sits on both axes, which is why we attach no $p$ value. But the pattern matters: errors
# are at their most dangerous just when there are fewest fish to spare.
#
# ### Over time
#
# Regressing $\log(o/f)$ on year shows whether a forecast is drifting. A line that slopes *down*
# means growing over-forecasting.

# %%
trends = bias.bias_trends(records)
show(
    plots.plot_trends(pairs),
    "Ratios by year, for Chinook (blue) and coho (orange). Solid lines have $p < 0.05$.",
    alt="A small panel for each stock, showing yearly ratios and a fitted trend line.",
)

# %% tags=["hide-input"]
drifting = trends[trends["p"] < 0.05]
say(f"""
    Of {len(trends)} trends, {len(drifting)} have $p < 0.05$, and {(drifting["slope"] < 0).sum()} of
    those slope down. Chance alone would give about {0.05 * len(trends):.0f}, if stocks and years
    were independent. They are not: neighbouring stocks share an ocean, so several of these trends
    may be one event. Our records also start later than the paper's, and it finds fewer trends.
""")

# %% [markdown]
# ## How long until we know?
#
# The interval for $C$ narrows only with $\sqrt{n}$. The 80% interval excludes 1 when the estimate
# falls below $\exp(-1.28\,\sigma/\sqrt{n})$.

# %%
show(
    plots.plot_power(),
    "A bias shows only if the estimate of $C$ lies below the curve. With a noisy forecast, a "
    "career's worth of data cannot reveal a bias of 10%.",
    alt="Curves of the largest detectable ratio, rising slowly towards one as years are added.",
)
years = [bias.years_to_detect(0.8, 0.5, confidence=0.8, power=power) for power in (0.5, 0.8)]
say(rf"""
    Take a forecast whose runs come in 20% short ($C = 0.8$), with $\sigma = 0.5$. After
    **{years[0]} years** the 80% interval has an even chance of showing the bias. For a four-in-five
    chance you need **{years[1]} years**. "No significant bias" is weak comfort.
""")

# %% [markdown]
# ## Is the lognormal good enough?
#
# The [next chapter](02_buffers.ipynb) leans on this distribution, so we should check it.

# %%
checks = bias.lognormal_checks(records)
show(
    plots.plot_lognormal_fits(pairs),
    "Each stock's ratios on a log scale, under the fitted curve. With 10 to 40 years, even truly "
    "lognormal errors would look this ragged.",
    alt="A small histogram of ratios for each stock, overlaid with a bell curve.",
)

# %% tags=["hide-input"]
persistent = checks["autocorrelation"] > 1.96 / np.sqrt(checks["n"])
say(f"""
    The Shapiro–Wilk test rejects the lognormal at the 5% level for
    {(checks["shapiro_p"] < 0.05).sum()} of {len(checks)} stocks, though it has little power on such
    short records. Independence is the weaker assumption: {persistent.sum()} stocks have errors that
    clearly persist from one year to the next, so their intervals above are too narrow.
""")

# %% [markdown]
# ## Published beside computed
#
# The authors had the Council's own spreadsheet, with unrounded values and every early year. We have
# the printed report. These are the stocks for which it gives the paper's whole span.

# %% tags=["hide-input"]
ledger = study.ledger("1", "S1", "S2")
comparable = ledger[(ledger["table"] == "1") & (ledger["status"] != "no data")]
columns = {"c": "C", "sigma": "σ", "sigma0": "σ₀"}
table(study.beside_published(comparable, columns).rename_axis("stock"), "The paper's Table 1.")
show_ledger(ledger)

# %% [markdown]
# Table S.1 is labelled 2001–2020, but it matches the records of 2000–2019, so we compare it with
# those. The [reproduction report](../docs/reproduction.ipynb) lists every difference and erratum.
#
# ## Limits
#
# - Postseason estimates have errors of their own, which we count as forecast error.
# - Forecast methods change. A long record may describe a method that is no longer used.
# - The intervals follow the paper in using normal quantiles. Student's $t$ would widen them a little.
# - The report rounds to 100 fish, which is coarse for a stock as small as Skagit Hatchery.
#
# To measure your own forecasts, run `salmonfc bias FILE` ([how](../docs/bias-and-buffers.md)).
#
# ## Exercises

# %% [markdown]
# ```{exercise} Another river
# :label: bias-other-stock
# Repeat the hand calculation for `"Queets River"` coho. Is its forecast more biased than the
# Klamath's, or noisier, or both?
# ```

# %% [markdown]
# ```{solution-start} bias-other-stock
# :class: dropdown
# ```

# %%
queets = records[records["stock"] == "Queets River"]
queets_logs = np.log(queets["observed"] / queets["forecast"])
say(rf"""
    For the Queets, $C$ is {np.exp(queets_logs.mean()):.2f} and $\sigma$ is {queets_logs.std():.2f},
    against {np.exp(mu):.2f} and {sigma:.2f} for the Klamath. The biases differ by far less than
    their uncertainty; the spread is the real difference.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Does bias persist?
# :label: bias-halves
# Estimate each stock's $C$ for 2001–2010 and again for 2011–2020. How often do the two decades agree
# on the direction of the bias?
# ```

# %% [markdown]
# ```{solution-start} bias-halves
# :class: dropdown
# ```

# %%
whole = study.common_period(records, 2001, 2020)
early = bias.bias_summary(whole[whole["year"] <= 2010])["c"]
late = bias.bias_summary(whole[whole["year"] > 2010])["c"]
say(f"""
    They agree for {((early < 1) == (late < 1)).sum()} of {len(early)} stocks. The first decade has
    {(early < 1).sum()} over-forecast stocks and the second {(late < 1).sum()}. One decade's bias
    is a poor guide to the next, which is a warning for anyone who would correct for it.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A new model on trial
# :label: bias-manager
# A new model for a coho stock has $\sigma = 0.7$. Your manager proposes to review it after five
# years, and to drop it if the 80% interval shows over-forecasting. What would you tell her?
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
    {needed} years. And a model with no bias at all would be dropped about one time in ten. It is
    better to test the model on past years now, and to manage for its spread.
""")

# %% [markdown]
# ```{solution-end}
# ```
