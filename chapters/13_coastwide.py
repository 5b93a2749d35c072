# %% [markdown]
# # How well can salmon be forecast?
#
# **Would more data, or a cleverer model, give us a much better forecast?** Probably not. Ages help,
# above all for sockeye, but spawners and basin-wide ocean indices add little, and one plain model
# comes near the best that we can do. What can be improved is the stated risk, by learning from the
# errors of the whole coast, though the true risk is still higher for Chinook, chum and the Fraser.
# If you only want to know what to use, go to [the guide](#a-guide).
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - say which data are worth collecting for a forecast, and what error to expect;
# - calibrate one stock's forecast with other stocks' earlier errors;
# - explain why two hundred stocks are far fewer than two hundred tests;
# - score a model of your own on the whole coast.
#
# **Time:** about 45 minutes, and 30 more for the exercises.
# ```

# %%
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

import salmonfc
from salmonfc.datasets.coastwide import coastwide_dataset
from salmonfc.estimation.distributions import Point
from salmonfc.forecasting.calibration import shipped_calibration
from salmonfc.forecasting.candidates import candidate_models
from salmonfc.forecasting.panel import Panel
from salmonfc.models.base import Forecast, StockForecaster
from salmonfc.notebook import agree, check, expect, say, setup, show, table
from salmonfc.plots import coastwide as plots
from salmonfc.plots.calibration import plot_yearly_rates
from salmonfc.plots.forecasts import plot_stock_gains
from salmonfc.studies import coastwide as study
from salmonfc.studies import ensemble_evidence

setup()

# %% [markdown]
# ## The data
#
# Fisheries and Oceans Canada (DFO) has compiled brood tables from Washington to Arctic Alaska. The
# counts are those of DFO, the Pacific Salmon Commission, and the fish and game agencies of Alaska
# and Washington ([sources](../docs/data.md)). We use each stock whose runs can be rebuilt from its
# ages. Odd-year and even-year pinks never meet, so they count as separate stocks.
#
# The test is that of [`salmonfc forecast`](10_own_stock.ipynb), one year ahead, for every run from
# 2005 on that has ten totals before it. The backtests take minutes, so we read their stored scores.

# %%
coast = coastwide_dataset()
scores = study.scores()

# %% tags=["hide-input"]
assumed = scores.loc[scores["assumed_ages"], "stock"].nunique()
say(f"""
    That makes {len(scores):,} forecasts of {scores["stock"].nunique()} stocks. In {assumed} of
    them the ages were not read from scales each year, but assumed, with the same shares every time.
    Such ages only repeat the totals, so we set those stocks aside when we ask what ages are worth.

    A forecast's **error** is the log of forecast ÷ run, and a method's error is the mean size of
    these. The default forecast's is {scores["miss"].mean():.2f}: on average it is off by a factor of
    {np.exp(scores["miss"].mean()):.1f}. Bars and brackets are 90% limits, from
    [resampling whole years](11_calibration.ipynb).
""")

# %% [markdown]
# ## Which data buy skill?
#
# We forecast each stock four times: from its totals alone, then with ages, with spawners as well,
# and last with two indices of the North Pacific's climate in the summer when the fish went to sea.
# These are the Pacific Decadal Oscillation {cite:p}`mantua1997` and the North Pacific Gyre
# Oscillation, which we have for 1981–2020. Figure 13.1 shows what each step buys.

# %%
ladder = study.value_of_data()
show(
    plots.plot_value_of_data(ladder),
    "Ages do nearly all the good. Each row has the data of the rows above it too; further left is "
    "better. Pinks all return at two, so their ages say nothing.",
    alt="Five panels of three points. Sockeye and Chinook lie left of 1, and no panel's points move "
    "much from the first row to the third.",
    number="13.1",
)

# %% tags=["hide-input"]
gain = 1 - ladder.query("data == 'ages'").set_index("species")["ratio"]
say(f"""
    Ages cut the error by {gain["sockeye"]:.0%} for sockeye and {gain["Chinook"]:.0%} for Chinook.
    A brood's young fish have already lived through the months at sea that largely decide its size,
    which leaves its parents and the climate little to add. [Local surveys](15_knowledge.ipynb) can
    do more.
""")

# %% [markdown]
# ## How near is the ceiling?
#
# The default forecast combines two dozen models. Figure 13.2 sets some of them beside it, with
# the three automatic models of statsforecast, a general forecasting library. Those see only the log
# totals.

# %%
rivals = study.rivals()
show(
    plots.plot_ratios(rivals, "method", "Error ÷ error of the default forecast"),
    "One dynamic sibling regression comes close to the whole ensemble. Each method is compared on "
    "the forecasts that it could make, so the sibling models leave out pinks.",
    alt="Points with limits, from just above 1 for the dynamic sibling model to about 1.4 for "
    "last year's run and the Ricker curve.",
    number="13.2",
)

# %% tags=["hide-input"]
rival = rivals.set_index("method")


def more(method):
    ratio, low, high = rival.loc[method, ["ratio", "low", "high"]] - 1
    return f"{ratio:.0%} ({low:.0%} to {high:.0%})".replace("-", "−")


from_totals = study.scores(data="totals")["miss"].mean() / scores["miss"].mean()
say(f"""
    "Dynamic sibling + parents" regresses each age on its younger siblings and its parents, with an
    [intercept that drifts](primer_c_drift.ipynb). Its error is only
    {more("Dynamic sibling + parents")} larger than the default's. We single it out with hindsight,
    but that so many models add so little suggests that past returns have little more to tell.

    The fair match for statsforecast is our forecast from totals alone, which would stand at
    {from_totals:.2f} in the figure.
""")

# %% [markdown]
# ### Does combining help?
#
# The usual practice is to pick the model that has done best so far. Combining them
# {cite:p}`bates1969` does a little better.

# %% tags=["hide-input"]
prize = ensemble_evidence.evidence().query("data == 'Prize' and period == 'from 2005'")
by_stock = prize.query("kind == 'weighting'").pivot(index="stock", columns="method", values="crps")
combining = study.combining().set_index("method")


def worse(method):
    ratio, low, high = 100 * (combining.loc[method, ["ratio", "low", "high"]] - 1)
    return f"{ratio:.0f}% ({low:.0f}% to {high:.0f}%)".replace("-", "−")


say(f"""
    Before calibration, picking has an error {worse("Best model so far")} larger than the
    ensemble's. A plain average of all the models has one {worse("Equal weights")} larger.
""")

# %% [markdown] tags=["fold"]
# ### The same question, on the Salmon Prize stocks
#
# The models and their weights were settled without any return after 2004 of the 14 sockeye stocks
# of the Salmon Prize, a forecasting contest. Figure 13.3 scores 2005–2024, before calibration,
# by [CRPS](primer_b_how_sure.ipynb) and by mean absolute percent error (MAPE).

# %% tags=["hide-input"]
show(
    plot_stock_gains(prize, {"blend": "Ensemble", "best": "Best model so far"}),
    "The gain from combining is small beside the differences between rivers.",
    alt="Pairs of points for each stock, with the ensemble usually a little to the left.",
    number="13.3",
)


# %% tags=["hide-input"]
def crps_gain(method):
    gains = by_stock[method] - by_stock["blend"]
    low, high = stats.ttest_1samp(gains, 0).confidence_interval(0.9)
    return f"{gains.mean():.3f} ({low:.3f} to {high:.3f})".replace("-", "−")


single = ensemble_evidence.best_single_model(prize)
blend = ensemble_evidence.pooled(prize).loc["blend"]
say(f"""
    The ensemble has the lower CRPS in {(by_stock["blend"] < by_stock["best"]).sum()} of
    {len(by_stock)} stocks, by {crps_gain("best")} on average. These limits treat the stocks as
    independent, so they are on the narrow side.

    Over a plain average the gain is {crps_gain("equal")}. These stocks alone do not show that our
    weights are any better than equal ones.

    MAPE would have chosen badly. It ranks {single.name} above the ensemble, although that model was
    on average off by a factor of {np.exp(single["log_error"]):.1f}, against
    {np.exp(blend["log_error"]):.1f}. A forecast that is far too low can never score worse than
    100%, so MAPE rewards it.
""")

# %% [markdown]
# ### Try to beat it
#
# A model is a class with a name and a `forecast` method, which is shown only what was known at the
# time. `score_model` backtests it and sets it beside the default forecast. Leave out the list of
# stocks to score the whole coast.


# %%
@dataclass(frozen=True)
class RecentMean(StockForecaster):
    years: int
    name = "Recent mean"

    def forecast(self, history):
        runs = history["totals"].column()
        recent = runs[runs > 0][-self.years :]
        return Forecast(Point(stats.gmean(recent)))


some_chum = scores.query("species == 'chum'")["stock"].unique()[:10]
score = study.score_model(RecentMean(years=1), some_chum)
table(
    score,
    "The mean of one year, which is last year's run, on a few chum: its error, the default's, "
    "and their ratio, with its limits.",
    number="13.1",
)

# %% [markdown]
# ## Is the stated risk true?
#
# A manager who plans on the 33% quantile expects the run to fall below it one year in three. An
# interval built from one stock's own errors has not kept that promise lately, because the whole
# coast has tended to come in below its forecasts.
#
# **Calibration** lets a stock learn from all the others. We pool the coast's earlier errors, and
# learn three things from them:
#
# 1. **Centre.** A regression predicts the error from *signals*: how far each model is from the
#    ensemble, the stock's recent errors, and how high the forecast stands above its past runs.
# 2. **Spread.** A second regression predicts the size of the error that is left. It trusts the
#    stock's own record more as that grows.
# 3. **Shape.** Runs collapse further than they boom, so each side gets half of a Student-t of its
#    own.
#
# The numbers learnt from the years before a forecast are that year's **vintage**. No forecast is
# ever adjusted by a later one. Here is the whole calculation for one stock.

# %%
calibration = shipped_calibration()


def calibrated_quantile(signals, vintage, level):
    # 1. Centre. The @ multiplies each signal by its coefficient, and adds them up.
    shift = signals.for_centre(calibration.models)[-1] @ vintage.centre
    # 2. Spread, in the same way.
    spread = np.exp(signals.for_size()[-1] @ vintage.size)
    # 3. Shape: this side's Student-t, stretched to the mean size that was learnt.
    middle, below, below_df, above, above_df = vintage.shape
    size, df = (below, below_df) if level < 0.5 else (above, above_df)
    t = stats.t(df)
    standard = middle + size * t.ppf(level) / t.expect(abs)
    return np.exp(signals.centre[-1] + shift + spread * standard)


name = scores.query("species == 'Chinook' and year == 2014")["stock"].iloc[0]
stock = coast.select([name])
panel = Panel.from_backtest(candidate_models(stock), stock, 2014)
signals = panel.signals(panel.weights("blend"))
vintage = calibration.vintages[2014]
ours = [calibrated_quantile(signals, vintage, p) for p in (0.1, 0.5, 0.9)]

packaged = salmonfc.forecast(stock, 2014).ensemble.loc[0, ["q10", "median", "q90"]]
agree(ours, packaged.to_list(), "forecast")

# %% tags=["hide-input"]
risk = study.stated_risk([0.1, 0.25, 0.33, 0.5, 0.9])
before = study.scores("uncalibrated")
say(f"""
    For {name} in 2014, that moves the median from {np.exp(signals.centre[-1]):,.0f} fish to
    {ours[1]:,.0f}. We settled the method on the years before 2015, so the later years in
    Table 13.2 are its real test.
""")

# %% tags=["hide-input"]


def with_limits(rows, value, digits, scale=1):
    cell = "{0:.{3}f} ({1:.{3}f}–{2:.{3}f})".format
    return [cell(*numbers, digits) for numbers in scale * rows[[value, "low", "high"]].to_numpy()]


def risk_table(groups):
    rows = risk[risk.index.isin(groups)]
    rates = {f"{level:.0%}": 100 * rows[level] for level in (0.1, 0.25, 0.33, 0.5, 0.9)}
    losses = pd.Series(with_limits(rows, "ratio", 2), rows.index).drop(
        "Uncalibrated", errors="ignore"
    )
    columns = {"n": rows["n"], **rates, "Loss ÷ uncalibrated": losses}
    return pd.DataFrame(columns, rows.index).rename_axis("Forecasts")


main = ["Uncalibrated", "Calibrated", "Before 2015", "From 2015", "Own region left out", "Chinook"]
table(
    risk_table(main),
    "How often the run fell below each quantile, in per cent, from 2005 on. Every row but the first "
    'is calibrated. The loss is [pinball loss](primer_b_how_sure.ipynb). "Own region left out" '
    "learns from the other six regions only, as if your river were somewhere new.",
    ".1f",
    number="13.2",
)

# %% tags=["hide-input"]
third = study.rate_too_high(scores, 0.33).iloc[0]
chinook_before = (before.query("species == 'Chinook'")["pit"] < 0.33).mean()
spans = (scores["pit"] < 0.33).groupby(scores["year"] // 5).mean()
say(f"""
    The run fell below the 33% quantile {risk.loc["Uncalibrated", 0.33]:.1%} of the time before
    calibration, and {risk.loc["Calibrated", 0.33]:.1%} after it ({third["low"]:.0%} to {third["high"]:.0%}).
    That is still on the high side, though within chance of the promise.

    The pinball loss falls by {1 - risk.loc["From 2015", "ratio"]:.0%} in the later years. With a
    stock's whole region left out it falls by {1 - risk.loc["Own region left out", "ratio"]:.0%} over
    all years, which is the safer guide for a new river.

    Chinook are only partly mended: their rate goes from {chinook_before:.1%} to
    {risk.loc["Chinook", 0.33]:.1%}. Chum stay high too, at {risk.loc["Chum", 0.33]:.1%}. The
    calibration is never told a stock's species.

    Nor can it foresee a bad year for everyone (Figure 13.4). Over spans of five years the
    calibrated rate has run from {spans.min():.0%} to {spans.max():.0%}. A stated risk is a long-run
    average, and a manager's term of office is short.
""")

# %% tags=["hide-input"]
long_run = pd.concat(study.scores(method, since=1985) for method in ("calibrated", "uncalibrated"))
long_run["too_high"] = long_run["pit"] < 0.33
yearly = long_run.groupby(["method", "year"])["too_high"].agg(rate="mean", n="size").reset_index()
yearly = yearly[yearly["n"] > yearly["n"].max() / 4].rename(columns={"method": "record"})
show(
    plot_yearly_rates(yearly, 0.33),
    "The share of stocks that fell below their 33% quantile. Calibration follows a long run of bad "
    "years, and leaves the swings from one year to the next.",
    alt="Two jagged lines that move together around a dashed line at 33%.",
    number="13.4",
)

# %% [markdown] tags=["fold"]
# ### By species, and on other data
#
# In Table 13.3, a stock is "in long decline" if its last few runs were under 60% of its
# long-run level. "After three too high" follows three uncalibrated forecasts in a row that were
# above the run. The short records are ten-year pieces of the long ones.
#
# The calibration has never seen the escapements, which are those of the compilation's stocks that
# have no ages, or the Council's stocks. The last row has the [Fraser chapter's](07_fraser.ipynb) 18
# stocks.

# %% tags=["hide-input"]
table(
    risk_table(risk.index.difference(main)),
    "As Table 13.2. The rates hold up on poorer data and on new stocks. They do not hold for the "
    "Fraser's sockeye, which have kept falling short.",
    ".1f",
    number="13.3",
)

# %% [markdown]
# ## Why neighbours err together
#
# Young salmon from neighbouring rivers enter the same water in the same spring, and meet the same
# food and predators. No stock's own past foretells how that will go, which is the likeliest reason
# that their forecasts miss together (Figure 13.5).

# %% tags=["hide-input"]
since_1985 = study.scores(since=1985)
sockeye = since_1985.query("species == 'sockeye'")
regions = {"With Bering Sea sockeye": "Bering Sea", "With southern BC sockeye": "Southern BC"}
maps = {
    title: study.correlation_with(sockeye, r).merge(coast.sites) for title, r in regions.items()
}
show(
    plots.plot_correlation_maps(maps),
    "A sockeye stock errs with its own region, and hardly at all with the far end of the coast. "
    "Each dot compares one stock's errors since 1985 with the mean error of a region's other "
    "sockeye. Stocks that share a river mouth are fanned out around it.",
    alt="Two maps of the coast. Red dots gather in Bristol Bay on the left, and at the Fraser "
    "on the right. The other dots are pale.",
    number="13.5",
)

# %%
correlations = study.correlation_by_distance(since_1985, coast.sites)
show(
    plots.plot_correlations(correlations),
    "Stocks of one species err together within a few hundred kilometres. Across species, or further "
    "apart, they share little.",
    alt="Two lines that fall towards zero with distance; that for one species starts higher.",
    number="13.6",
)

# %% [markdown]
# Figure 13.6 shows the same for pairs of stocks of all species. It matters to anyone who manages a sum of
# stocks, because shared errors do not cancel. `salmonfc forecast --total` learns the correlations
# from earlier years. Table 13.4 sets that beside two shortcuts: assuming that the stocks are
# independent, and adding up their bounds.

# %% tags=["hide-input"]
sums = study.sums_of_stocks()
table(
    pd.DataFrame(
        {
            "Sum of": sums["group"],
            "Correlation": sums["method"],
            "Years": sums["n"],
            "Held (%)": with_limits(sums, "held", 0, scale=100),
            "Top ÷ bottom": sums["span"],
            "Pinball loss": sums["loss"],
        }
    ),
    "The 80% interval for a region's sockeye, from 1985 on.",
    {"Top ÷ bottom": ".1f", "Pinball loss": ".3f"},
    number="13.4",
)

# %% [markdown]
# The learnt interval lies between the shortcuts, and no method is right in both places. In Bristol
# Bay it is wider than it needed to be. On the Fraser it is too narrow: the stocks declined together,
# and their forecasts were too high together, which no correlation repairs.
#
# ## Beside the agencies
#
# Figure 13.7 compares the default forecast with those that were issued at the time: by the
# University of Washington's Fisheries Research Institute (FRI) and the State of Alaska (ADF&G) for
# Bristol Bay, by DFO for the Fraser {cite:p}`xu2024`, and by the Pacific Fishery Management Council
# {cite:p}`pfmc2022`. For the Council's stocks we have totals only, and start after five of them.
#
# **The contest is tilted our way.** We use counts that have since been revised, and last year's run,
# which an agency may not have had in time. And our calibration was designed on years up to 2014.

# %% tags=["hide-input"]
agencies = study.against_agencies()
agencies["label"] = [f"{a.forecaster}, {a.first}–{a.last}" for a in agencies.itertuples()]
show(
    plots.plot_ratios(agencies, "label", "Our error, with revised data, ÷ theirs"),
    'With the advantage of revised data, we do about as well, and in places better. "Less one stock" '
    "leaves out the one that the Council forecast worst: Skagit hatchery Chinook, or coho south of "
    "Cape Blanco.",
    alt="Points with limits, between about 0.75 and 1.",
    number="13.7",
)

# %% [markdown]
# ## Limits
#
# - The stocks are those with long, aged records. There are few coho, few Chinook after 2015, and
#   nothing from south of Washington but the Council's stocks.
# - Some runs are reconstructions, which may be smoother than the truth, and easier to forecast.
# - The calibration leans towards its last several years. If the coast's luck turns, it will lag. A
#   forecast for a year after the last vintage uses that vintage, and may gain less.
# - Every error here is one year ahead.

# %% [markdown] tags=["fold"]
# ### What we changed in the compilation
#
# The ages of Puget Sound's Chinook, and of Redoubt Lake's sockeye, are a year too young: only with a
# year added do their runs line up with their spawners. We left out a second copy of Frazer Lake's
# sockeye, and pink returns dated after 2024, the year of their source. A few series overlap, and
# many Fraser and Bristol Bay stocks appear in other chapters too.
#
# `python -m salmonfc.studies.coastwide` remakes the scores and the vintages.
# `benchmarks/statsforecast_peer.py` remakes statsforecast's.

# %% [markdown]
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
expect(
    "coast-own-model",
    study.score_model(RecentMean(4), some_chum)["ratio"].item(),
    hint="`years` is how many of the latest runs are averaged.",
)
earlier, recent = before.query("year < 2015"), before.query("year >= 2015")
expect(
    "coast-level",
    earlier["pit"].quantile(0.33),
    hint="A third of the earlier `pit` values lie below the number that you want.",
    mistakes={"That is how often the 33% quantile was too high.": (earlier["pit"] < 0.33).mean()},
)

# %% [markdown]
# ```{exercise} A longer memory
# :label: coast-own-model
# :class: change
# Last year's run is a noisy guide. Does the mean of the last four do better on those chum?
# ```

# %%
my_years = 1  # change this
my_ratio = study.score_model(RecentMean(my_years), some_chum)["ratio"].item()
say(f"Its error is {my_ratio:.2f} times the default's.")
check("coast-own-model", my_ratio)

# %% [markdown]
# ```{solution-start} coast-own-model
# :class: dropdown
# ```

# %%
my_ratio = study.score_model(RecentMean(4), some_chum)["ratio"].item()
say(f"""
    Its error is {my_ratio:.2f} times the default's; compare Table 13.1. If you try many lengths
    and keep the best, its score will flatter it, so test the winner on other stocks.
""")
check("coast-own-model", my_ratio)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} The simplest calibration
# :label: coast-level
# :class: fill
# The column `pit` is the chance that a forecast gave to a run as small as the one that came. So a
# run fell below the 33% quantile if its `pit` is under 0.33. `earlier` holds the uncalibrated
# forecasts before 2015. Which level should a manager have used, to be too high 33% of the time?
# ```


# %%
def level_to_use(forecasts, risk):
    level = ...  # fill in this line; column.quantile(0.5) would give a column's median
    return level


check("coast-level", level_to_use, earlier, 0.33)

# %% [markdown]
# ```{solution-start} coast-level
# :class: dropdown
# ```


# %%
def level_to_use(forecasts, risk):
    level = forecasts["pit"].quantile(risk)
    return level


my_level = level_to_use(earlier, 0.33)
say(f"""
    The {my_level:.0%} quantile. Used from 2015 on, it was too high
    {(recent["pit"] < my_level).mean():.0%} of the time. That can mend a rate on average, but it
    leaves every median where it was, and cannot help a stock that has no interval yet.
""")
check("coast-level", level_to_use, earlier, 0.33)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Spend a budget
# :label: coast-budget
# :class: open
# You count a sockeye run and a pink run, as totals only. You can pay for one more thing: ageing
# scales, counting spawners, or a consultant's model with climate indices. What would you buy for
# each, and what would you tell the manager to expect?
# ```

# %% [markdown]
# ```{solution-start} coast-budget
# :class: dropdown
# ```

# %% [markdown]
# For the sockeye, buy the ages, and allow several years before a sibling regression can be fitted.
# For the pinks, none of the three is likely to help the forecast much, so the money may do more in
# [counting the run as it arrives](14_inseason.ipynb). Spawners are still needed to set a goal. In
# both cases, tell the manager to plan on the interval and not on the median.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ## A guide
#
# Find the data that you have in Table 13.5. `salmonfc forecast FILE` uses whatever is there. The
# numbers are its errors. The last column is what to fit instead, if you want one model that you can
# explain.

# %% tags=["hide-input"]
advice = {
    "short record": ("Under ten years of totals", "Too few to fit one: average the last few runs"),
    "totals": ("Ten years or more", "Dynamic parents: regress the run on its parents' run"),
    "ages": ("Returns by age", "Dynamic sibling + parents: regress each age on both"),
    "pink": ("Pinks, with spawners", "Dynamic parents: regress the run on its spawners"),
}
guide = pd.DataFrame(advice, index=["You have", "One plain model"]).T
guide[["Half within ×", "Four in five within ×"]] = study.expected_errors()[["half", "most"]]
table(
    guide[["You have", "Half within ×", "Four in five within ×", "One plain model"]],
    "The factor by which the default forecast missed, up or down, from 2005 on. Within a factor "
    "of 2 means that a forecast of 10,000 was followed by a run of 5,000 to 20,000. Only the last "
    "row has pinks.",
    ".1f",
    number="13.5",
)

# %% [markdown]
# | If you also have | Then |
# |---|---|
# | Ten years of someone's forecasts, with the outcomes | [Combine them with ours](15_knowledge.ipynb): `--record`. Or [correct and buffer them](02_buffers.ipynb): `salmonfc buffer` |
# | Six years or more of a juvenile survey | [Let it correct the forecast](15_knowledge.ipynb): `--covariate` |
# | Smolts or tag recoveries for many coho stocks | [Pool the stocks](09_coho_evaluation.ipynb): `salmonfc coho` |
# | Daily counts of the run so far | [Update in season](14_inseason.ipynb): `salmonfc inseason` |
# | An escapement goal | [Turn the forecast into a harvest rate](16_fishery.ipynb): `--goal` |
# | Spawners, or ocean indices | Add them to the file, but expect little gain |
#
# Whatever you use:
#
# 1. **Give the interval.** Stocks differ, and the report fits it to yours.
# 2. **Expect bad years to come together,** for neighbouring stocks and for several years running.
# 3. **Take extra care with Chinook and chum, and in a regional decline.** There the run has fallen short more
#    often than the forecast said.
