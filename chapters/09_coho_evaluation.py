# %% [markdown]
# # Testing coho forecasts
#
# **Does the life-cycle model forecast better than a simple one, and would fresher data help more?**
# Not clearly. A simple time-series model does about as well, and on the agency's newer tables so
# does the mean of three returns. If you run the life-cycle model, blend it with that mean. Fresher
# data help about as much as any choice of model.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - test a forecast with only the data that were in hand at the time;
# - compute three scores, and ask whether a lead is more than chance;
# - check that forecast intervals hold the outcome as often as they claim;
# - weigh a better model against a faster flow of data.
#
# **Time:** about 50 minutes, and 30 more for the exercises.
# ```

# %%
from dataclasses import replace

import numpy as np
import pandas as pd

from salmonfc.evaluation.backtest import backtest
from salmonfc.evaluation.metrics import score
from salmonfc.evaluation.probabilistic import pit, quantile_matrix
from salmonfc.evaluation.ranking import gaps_from
from salmonfc.evaluation.reliability import coverage
from salmonfc.inputs.wdfw import wdfw_lags
from salmonfc.notebook import agree, check, expect, say, setup, show, show_ledger, table
from salmonfc.plots import coho_forecasts as plots
from salmonfc.plots.model_selection import plot_gaps
from salmonfc.studies import auerbach2021, defilippo2021
from salmonfc.studies.coho import data, stored
from salmonfc.studies.coho.council import beside_council
from salmonfc.studies.coho.forecasts import ensemble, trailing_mean, with_blend
from salmonfc.studies.coho.scores import accuracy, with_crps, with_errors

setup()

# %% [markdown]
# ## The data, as they stood each January
#
# The [last chapter](08_coho_model.ipynb) built the spatiotemporal integrated population model, or
# ST-IPM, from the counts of the Washington Department of Fish and Wildlife (WDFW) and the tribal
# co-managers. Its forecast is last spring's smolts times their predicted marine survival.
#
# To test it, we go back to each past January, fit it to what was known then (Figure 9.1), and
# forecast that year. {cite:t}`defilippo2021` did so for 36 stocks in 2002–2017.
# {cite:t}`auerbach2021` proposed the model for Willapa Bay, and tried it on 2009–2019 with WDFW's
# newer table of 34 stocks. They varied the **lag**: the age of the newest spawner and catch
# figures. We add 2020–2023, which neither study saw. Every forecast here converged.

# %% tags=["hide-input"]
paper = data.defilippo()
kinds = {"spawners": "Spawners", "catch": "Catch", "smolts": "Smolts", "tags_released": "Tags"}
lags = {"The paper": paper.data.lags, "WDFW, lag 1": wdfw_lags(1), "WDFW, lag 3": wdfw_lags(3)}
designs = {
    name: {label: lag.get(kind, 1) for kind, label in kinds.items()} for name, lag in lags.items()
}
show(
    plots.plot_known_years(designs, 2017),
    "The years of data (blue) that a forecast of 2017 may use. Smolts and tags are dated by the "
    "year in which the fish went to sea.",
    alt="Three grids of squares. Smolts are always known to last year; the other data lag behind.",
    number="9.1",
)

# %% [markdown]
# ## Three rivals and three scores
#
# The paper's rivals look at one stock's returns alone. In each, the log of the counted return is a
# true level plus noise, and a [Kalman filter](primer_c_drift.ipynb) follows the level
# {cite:p}`kalman1960`. They differ in how it responds to a year's shock. In the **random walk** it
# stays where it is put. In the **AR(1)** it drifts back to a mean, and in the **MA(1)** it
# remembers one shock and no more.
#
# Each score compares the median forecast with the observed return, and lower is better.
#
# - **RMSE**, the root mean squared error, is in fish, so the largest stocks rule it.
# - **MASE**, the mean absolute scaled error {cite:p}`hyndman2006`, divides each miss by the stock's
#   usual change from one year to the next. Every stock then counts alike.
# - **MSA**, the median symmetric accuracy {cite:p}`morley2018`, is the typical miss as a ratio. At
#   100%, the typical forecast is out by a factor of two.


# %%
def three_scores(forecast, returns):
    """MASE, RMSE and MSA. Both series go by year, and `returns` starts earlier."""
    observed = returns[forecast.index]
    error = forecast - observed
    usual_change = returns.diff().abs().expanding().mean().shift()  # from earlier years only
    mase = (error.abs() / usual_change).mean()
    rmse = np.sqrt((error**2).mean())
    msa = 100 * (np.exp(np.log(forecast / observed).abs().median()) - 1)
    return mase, rmse, msa


forecasts = defilippo2021.forecasts()
bay = forecasts.query("model == 'ST-IPM' and stock == 'Willapa Bay'")
counts = data.defilippo_table().query("stock == 'Willapa Bay'").set_index("year")
returns = counts["spawners"] + counts["catch"]
by_hand = three_scores(bay.set_index("year")["median"], returns)
agree(by_hand, accuracy(bay)[["mase", "rmse", "msa"]], "accuracy")

# %% [markdown]
# ## The paper's test
#
# Figure 9.2 shows some of the forecasts, and Table 9.1 scores them all.

# %% tags=["hide-input"]
ours = forecasts[forecasts["model"] == "ST-IPM"]
largest = ours.groupby("stock")["observed"].mean().nlargest(6).index
show(
    plots.plot_ribbons(ours[ours["stock"].isin(largest)]),
    "The ST-IPM's forecasts of the six largest stocks, with 50% and 95% intervals, and the returns "
    "as dots. The forecasts tend to follow a change, not to foresee it.",
    alt="Six time series of wide forecast bands, with dots scattered through them.",
    number="9.2",
)
scores = accuracy(forecasts).drop(columns="n").rename(columns=str.upper)
table(scores, "The ST-IPM leads on each score, but narrowly.", {"MSA": ".0f"}, number="9.1")

# %% [markdown]
# Is that lead real? Stocks share their good and bad years, so hundreds of forecasts hold far fewer
# than hundreds of independent tests. We [resample whole years](primer_b_how_sure.ipynb) to put
# limits on each gap (Figure 9.3).
#
# The contest is also uneven. The ST-IPM had last year's spawners, while its rivals' returns ended a
# year earlier, since a return needs the catch. So we run them again with that year added.

# %%
sooner = replace(paper.data, lags={"totals": 1})
fresher = pd.concat([ours, backtest(defilippo2021.BASELINES, sooner, paper.years, levels=())])
contests = [
    forecasts.assign(test="As in the paper"),
    fresher.assign(test="With last year's return"),
]
scaled = with_errors(pd.concat(contests, ignore_index=True))
show(
    plot_gaps(
        gaps_from(scaled, "ST-IPM", "scaled_error", by=["test"]), "MASE, minus the ST-IPM's", "test"
    ),
    "Right of the line, a rival is worse than the ST-IPM. Every gap's 90% limits include zero. One "
    "more year of returns closes the gaps, but takes a catch estimate that is seldom ready in time.",
    alt="Two panels of three intervals, all of which cross zero.",
    number="9.3",
)

# %% [markdown]
# Neither study scored its intervals. The published ones are for the *true* return, but the outcome
# that a manager sees is a count. A **predictive** interval adds the error of counting.

# %% tags=["hide-input"]
predictive = defilippo2021.forecasts(predictive=True)
limits = {"low": "90% from", "high": "to"}
own = predictive.query("model == 'ST-IPM'").dropna(subset="observed")
held = coverage(own, [0.95]).iloc[0]
say(f"""
    Even with that added, the ST-IPM's 95% predictive intervals hold only **{held["rate"]:.0%}** of the counts
    (90% limits {held["low"]:.0%} to {held["high"]:.0%}).

    The surprises are mostly bad ones: {(own["observed"] < own["q025"]).mean():.0%} of the counts
    fall below the interval, and {(own["observed"] > own["q975"]).mean():.0%} above. Yet its upper
    limit is typically {(own["q975"] / own["q025"]).median():.0f} times its lower.
""")

# %% [markdown] tags=["fold"]
# ### Stock by stock, and against the state estimates
#
# Figure 9.4 gives each stock's MASE. The counts have errors, so the paper also scored against
# the **state estimates**: the returns that the ST-IPM infers from all the years. That yardstick
# comes from one of the contestants (Table 9.2, and Figures 9.5 and 9.6).

# %% tags=["hide-input"]
mase = accuracy(forecasts, ["stock", "model"])["mase"].unstack()[scores.index]
show(
    plots.plot_stock_scores(mase, "MASE"),
    f"Stocks differ far more than models do. The ST-IPM is best in "
    f"{(mase.idxmin(axis=1) == 'ST-IPM').sum()} of the {len(mase)}.",
    alt="A row of four close markers for each stock, spreading from low scores to high.",
    number="9.4",
)
table(
    accuracy(forecasts, against_states=True).drop(columns="n").rename(columns=str.upper),
    "Scores against the state estimates. The ST-IPM's lead is as narrow as before.",
    {"MSA": ".0f"},
    number="9.2",
)
show(
    plots.plot_ribbons(with_errors(ours[ours["stock"].isin(largest)], against_states=True)),
    "The same forecasts of the six largest stocks, with the state estimates as dots (after their "
    "Figure S9). These differ little from the counts.",
    alt="Six time series of wide forecast bands, with dots scattered through them.",
    number="9.5",
)
mase = accuracy(forecasts, ["stock", "model"], against_states=True)["mase"].unstack()[scores.index]
show(
    plots.plot_stock_scores(mase, "MASE against the state estimates"),
    "Each stock's MASE against the state estimates (their Figure S10). The ST-IPM is best in "
    f"{(mase.idxmin(axis=1) == 'ST-IPM').sum()} of the {len(mase)}.",
    alt="A row of four close markers for each stock, spreading from low scores to high.",
    number="9.6",
)

# %% [markdown] tags=["fold"]
# ### Every model's intervals, and ensembles of the four
#
# Table 9.3 gives each model's **coverage**: how often its intervals hold the count.
#
# Both studies suggest an **ensemble**, a weighted average of models, and neither tested one. We
# average the four models' log quantiles for each stock. The weights come only from errors that were
# known at the time. They may be equal; in inverse proportion to each model's mean squared error;
# *stacked* {cite:p}`breiman1996`, to give the best blend of the past; or all on the best model so
# far. Table 9.4 scores them by [CRPS](primer_b_how_sure.ipynb) {cite:p}`gneiting2007`, which
# rewards a forecast for being both narrow and right.

# %% tags=["hide-input"]
covered = {
    f"{width:.0%}, {kind}": coverage(rows, [width]).set_index("model")["rate"]
    for width in (0.5, 0.95)
    for kind, rows in {"true return": forecasts, "predictive": predictive}.items()
}
table(
    pd.DataFrame(covered),
    "The share of counts inside each kind of interval.",
    ".0%",
    number="9.3",
)
blends = [ensemble(predictive, w, lag=2) for w in ("equal", "inverse-error", "stacking", "best")]
everything = with_crps(pd.concat([predictive, *blends], ignore_index=True))
table(
    gaps_from(everything, "ST-IPM", "log_crps")
    .set_index("model")[["gap", *limits]]
    .rename(columns=limits),
    f"CRPS on the log scale, minus the ST-IPM's {with_crps(own)['log_crps'].mean():.3f}, with 90% "
    "limits. Below zero is better. No ensemble is clearly better than the ST-IPM alone.",
    "+.3f",
    number="9.4",
)

# %% [markdown]
# ## A three-year mean, and four new years
#
# The Willapa report tried a plainer rival, the **trailing mean** of the three newest returns. We
# also try a **blend**, halfway in logs between that and the ST-IPM's median {cite:p}`bates1969`.


# %%
def blended(model_median, returns, lag):
    """Each year's blend, when the newest known return is `lag` years old."""
    trailing = returns.rolling(3, min_periods=1).mean()
    trailing.index = trailing.index + lag  # the year that each mean can forecast
    return np.sqrt(model_median * trailing[model_median.index])


simple = backtest([trailing_mean(lag=2)], paper.data, paper.years, levels=())
papers = with_blend(pd.concat([forecasts, simple], ignore_index=True))
packaged = papers.query("model == 'Blend' and stock == 'Willapa Bay'")["median"]
agree(blended(bay.set_index("year")["median"], returns, lag=2), packaged, "with_blend")

# %% [markdown]
# Figure 9.7 compares them in every year that we have. The score is the mean size of the log
# error, averaged over the three lags for WDFW's tables.

# %% tags=["hide-input"]
report, since = with_blend(auerbach2021.forecasts()), with_blend(auerbach2021.later_forecasts())
wdfw = pd.concat([report, since], ignore_index=True)
tests = [("The paper", papers), ("WDFW", report), ("WDFW", since), ("WDFW", wdfw)]
tests = {f"{name}\n{rows['year'].min()}–{rows['year'].max()}": rows for name, rows in tests}
misses = pd.concat(tests, names=["test", None]).reset_index(level=0)
misses["miss"] = np.log(misses["median"] / misses["observed"]).abs()
misses = misses.query("model in ['ST-IPM', 'AR(1)', 'Trailing mean', 'Blend']")
misses = misses.groupby(["test", "model", "stock", "year"], sort=False)["miss"].mean().reset_index()
gaps = gaps_from(misses, "ST-IPM", "miss", by=["test"])
show(
    plot_gaps(gaps, "Mean absolute log error, minus the ST-IPM's", "test"),
    "Left of the line, a method beats the ST-IPM; the bars are 90% limits, and rough for four years. "
    "The ST-IPM clearly beats the trailing mean on the paper's table, and not on WDFW's.",
    alt="Four panels of three intervals. Only the trailing mean's first is clear of zero.",
    number="9.7",
)

# %% tags=["hide-input"]
first, _, newest, whole = tests
means = misses.groupby(["test", "model"])["miss"].mean()
gain = gaps.query("model == 'Blend'").set_index("test")[["gap", "low", "high"]]
gain = gain.map(lambda value: f"{value:+.3f}".replace("-", "−"))
say(f"""
    In the four new years the ST-IPM's error was {means[newest, "ST-IPM"]:.2f}, the trailing mean's
    {means[newest, "Trailing mean"]:.2f}, and the blend's {means[newest, "Blend"]:.2f}.

    Over all of WDFW's years, the blend's error minus the ST-IPM's is
    **{gain["gap"][whole]}** (90% limits {gain["low"][whole]} to {gain["high"][whole]}).

    On the paper's table it is {gain["gap"][first]} ({gain["low"][first]} to {gain["high"][first]}).
""")

# %% [markdown]
# So the blend has lost little where the model was good, and gained where it was not. Its gain could
# be chance, but it is free. If you run the ST-IPM, plan on the blend, and take the range from the
# predictive interval: [`salmonfc coho --predictive`](../docs/coho.md) prints both. If you want only
# next year's return, an AR(1) does about as well for far less work.
#
# Why does the ST-IPM fare worse on WDFW's tables? It may be chance. But those tables give it twelve
# fewer years to learn from, and hold one wild value, an escapement of 0.01 fish for Area 12A in
# 2005. We have tested neither cause.
#
# ## What a delay costs
#
# The report called lag 3 the realistic worst case, and lag 1 a best case that was not yet
# practical. It scored Willapa Bay alone, but each fit forecast every stock. Table 9.5 adds the
# [CRPS](primer_b_how_sure.ipynb), which scores a whole distribution.

# %% tags=["hide-input"]
statewide = with_crps(auerbach2021.forecasts(predictive=True))
by_lag = score(statewide, ["model", "lag"], ["msa"]).set_index(["model", "lag"])
by_lag = {"MSA": by_lag["msa"], "CRPS": statewide.groupby(["model", "lag"])["log_crps"].mean()}
by_lag = pd.concat(
    [values.unstack().add_prefix(f"{name}, lag ") for name, values in by_lag.items()], axis=1
)
table(
    by_lag,
    "All stocks in the report's years. CRPS is on the log scale. The "
    "trailing mean beats the ST-IPM by MSA at every lag, and by CRPS at lags 1 and 2.",
    dict.fromkeys(by_lag.filter(like="MSA"), ".0f")
    | dict.fromkeys(by_lag.filter(like="CRPS"), ".3f"),
    number="9.5",
)
delays = statewide.query("model == 'ST-IPM'").assign(model=lambda rows: rows["lag"].astype(str))
delay = gaps_from(delays, "1", "log_crps").set_index("model").loc["3"]
say(f"""
    Two more years of delay raise the ST-IPM's CRPS by **{delay["gap"]:.3f}** (90% limits
    {delay["low"]:.3f} to {delay["high"]:.3f}). That is about as much as separates any two models here.
""")

# %% [markdown] tags=["fold"]
# ### Willapa Bay alone
#
# Eleven years of one stock give noisy scores (Table 9.6), and the report itself doubts its
# finding that lag 2 was worse than lag 3. Figures 9.8, 9.9 and 9.10 show the years.

# %% tags=["hide-input"]
willapa = auerbach2021.forecasts().query("stock == 'Willapa Bay'")
headings = {"msa": "MSA", "me": "mean error", "median_pe": "median % error", "rmse": "RMSE"}
table(
    auerbach2021.table_one(willapa).sort_index().drop(columns="n").rename(columns=headings),
    "Willapa Bay's scores, as in their Table 1. Error is forecast minus observed.",
    ",.0f",
    number="9.6",
)
bayesian = willapa[willapa["model"] != "Trailing mean"]
show(
    plots.plot_ribbons(bayesian[bayesian["lag"] == 3], panel="model", columns=2),
    "Willapa Bay at lag 3, with 50% and 95% intervals. Both models were too low in the first "
    "years, and too high in the last.",
    alt="Two panels of nearly level forecast bands, with returns that fall over the decade.",
    number="9.8",
)
of_record = beside_council(willapa[willapa["lag"] == 3])
show(
    plots.plot_errors(of_record),
    "Errors at lag 3, in the years that also have the Council's forecast. The methods mostly err "
    "together.",
    alt="Four lines of errors that rise and fall together, from negative to positive.",
    number="9.9",
)
show(
    plots.plot_lags(bayesian),
    "Median forecasts at each lag. Fresher data let a forecast follow the run more closely, but "
    "always from behind.",
    alt="Bars of returns, with three forecast lines for each of two models.",
    number="9.10",
)

# %% [markdown]
# ## Against the Council's forecasts
#
# The paper found the ST-IPM far better than the forecasts of record, but those are not public for
# its 36 stocks. The Pacific Fishery Management Council does publish forecasts for ten larger units
# {cite:p}`pfmc2022`. Our models have an advantage: they were fitted to today's revised counts. The
# Council's own returns differ from ours in some early years, so Table 9.7 scores it both ways.

# %% tags=["hide-input"]
OWN = "Council, against its own returns"
council = beside_council(forecasts).query("model in ['ST-IPM', 'AR(1)', 'Council']")
rescored = council.query("model == 'Council'").eval("observed = council_observed")
council = pd.concat([council, rescored.assign(model=OWN)], ignore_index=True)
council["miss"] = np.log(council["median"] / council["observed"]).abs()
unit_msa = (
    score(council, ["stock", "model"], ["msa"]).set_index(["stock", "model"])["msa"].unstack()
)
overall = score(council, "model", ["msa"]).set_index("model")["msa"].to_frame("MSA")
overall["units lost to the ST-IPM"] = unit_msa.gt(unit_msa["ST-IPM"], axis=0).sum().drop("ST-IPM")
overall = overall.join(
    gaps_from(council, "ST-IPM", "miss").set_index("model")[["gap", "low", "high"]]
)
table(
    overall.rename(columns=limits),
    f"The Council's {len(unit_msa)} units, in the paper's years. The gap is in mean absolute log "
    "error, from the ST-IPM's.",
    {"MSA": ".0f", "units lost to the ST-IPM": ".0f"}
    | dict.fromkeys(["gap", *limits.values()], "+.2f"),
    number="9.7",
)
at_bay = score(of_record, "model", ["msa", "rmse"]).set_index("model")
say(f"""
    The ST-IPM leads either way, but the gap is within chance. And in {at_bay["n"].max()} years at
    Willapa Bay, with the report's lag of 3, its MSA was {at_bay["msa"]["ST-IPM"]:.0f}% against the
    Council's **{at_bay["msa"]["Council"]:.0f}%**.
""")

# %% [markdown] tags=["fold"]
# ### Unit by unit
#
# Six of the units in Figure 9.11 are single stocks of ours. Four are sums, for which we add our
# medians. Table 9.8 gives the Willapa Bay comparison, which reverses that unit's result in the
# figure: it has other years, and older data for the ST-IPM.

# %% tags=["hide-input"]
show(
    plots.plot_stock_scores(unit_msa[["ST-IPM", "AR(1)", "Council", OWN]], "MSA (%)"),
    "MSA in the paper's years. Scoring the Council against its own returns helps it in some units, "
    "such as the Hoh and the Quillayute.",
    alt="Four markers for each of the Council's units, with the ST-IPM most often the lowest.",
    number="9.11",
)
table(
    at_bay.rename(columns={"n": "years", **headings}),
    f"Willapa Bay in {of_record['year'].min()}–{of_record['year'].max()}, with our models at lag 3.",
    ",.0f",
    number="9.8",
)

# %% [markdown]
# ## Limits
#
# - **The data are today's.** A forecaster at the time had rougher counts than these tests allow.
# - **The model was designed with the paper's years in view,** and we chose to blend after seeing the
#   later ones. The tests also share years and stocks, so they are not independent.
# - **The record is short.** It cannot separate models whose scores differ by a few per cent.
# - **No model here looks at the ocean.** A sudden change in survival is seen only once the adults
#   fail to return.
#
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
key_bay = bay.set_index("year")["median"]
expect(
    "coho-evaluation-lag",
    three_scores(blended(key_bay, returns, lag=1), returns)[0],
    hint="The lag is the age, in years, of the newest return that is known.",
)
expect(
    "coho-evaluation-coverage",
    own["observed"].between(own["q25"], own["q75"]).mean(),
    hint='Half of the distribution lies between `rows["q25"]` and `rows["q75"]`.',
    mistakes={
        "That is the 95% interval.": held["rate"],
        "That is the share outside.": 1 - own["observed"].between(own["q25"], own["q75"]).mean(),
    },
)

# %% [markdown]
# ```{exercise} A faster count
# :label: coho-evaluation-lag
# :class: change
# Suppose that last year's return were ready each January, for the trailing mean to use. How would
# Willapa Bay's blend score?
# ```

# %%
my_lag = 2  # change this
my_blend = blended(bay.set_index("year")["median"], returns, my_lag)
my_mase, my_rmse, my_msa = three_scores(my_blend, returns)
say(f"MASE is {my_mase:.2f}, RMSE is {my_rmse:,.0f} fish, and MSA is {my_msa:.0f}%.")
check("coho-evaluation-lag", my_mase)

# %% [markdown]
# ```{solution-start} coho-evaluation-lag
# :class: dropdown
# ```

# %%
my_mase = {
    lag: three_scores(blended(bay.set_index("year")["median"], returns, lag), returns)[0]
    for lag in (2, 1, 0)
}
say(f"""
    At lag 1 the MASE goes from {my_mase[2]:.2f} to {my_mase[1]:.2f}. At lag 0 it would be
    {my_mase[0]:.2f}, but that mean holds the very return that it forecasts. A score that is too good
    is often a lag that is too short.
""")
check("coho-evaluation-lag", my_mase[1])

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} The middle half
# :label: coho-evaluation-coverage
# :class: fill
# The 95% intervals were too narrow. What share of the counts do the 50% intervals hold? The table
# `own` has a row for each of the ST-IPM's predictive forecasts, with the count in `observed` and
# quantiles in columns such as `q025` (2.5%) and `q25` (25%).
# ```


# %%
def share_held(rows):
    inside = ...  # fill in, with rows["observed"].between(low, high)
    return inside.mean()


check("coho-evaluation-coverage", share_held, own)

# %% [markdown]
# ```{solution-start} coho-evaluation-coverage
# :class: dropdown
# ```


# %%
def share_held(rows):
    inside = rows["observed"].between(rows["q25"], rows["q75"])
    return inside.mean()


say(f"""
    They hold {share_held(own):.0%}. A forecast can be right about ordinary years and still
    underrate the extreme ones, so check more than one interval.
""")
check("coho-evaluation-coverage", share_held, own)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Do smolt traps pay?
# :label: coho-evaluation-traps
# :class: open
# The ST-IPM can use last spring's smolt count, and the AR(1) cannot. Is its lead larger in the
# stock-years that had such a count? The counts are in `data.defilippo_table()`.
# ```

# %% [markdown]
# ```{solution-start} coho-evaluation-traps
# :class: dropdown
# ```

# %%
my_traps = data.defilippo_table()[["stock", "year", "smolts"]].eval("year = year + 1")
my_rows = with_errors(forecasts.query("model in ['ST-IPM', 'AR(1)']")).merge(my_traps, how="left")
my_rows["smolts"] = np.where(my_rows["smolts"].notna(), "Counted", "Not counted")
table(
    gaps_from(my_rows, "ST-IPM", "scaled_error", by=["smolts"])[["smolts", "gap", "low", "high"]],
    "The AR(1)'s MASE minus the ST-IPM's, with 90% limits.",
    "+.3f",
)

# %% [markdown]
# Any gain is lost in the noise. A smolt count has its own error, and says nothing of the sea.
# Rivers with traps differ in other ways too, so this is no experiment.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} The chance of a poor run
# :label: coho-evaluation-risk
# :class: open
# A manager asks, in January 2019 and at lag 3, for the chance that Willapa Bay's counted return will
# fall below 20,000. What do you say? The table `statewide` has a row for each `model`, `stock`,
# `lag` and `year`, with quantiles in columns such as `q25`.
# ```

# %% [markdown]
# ```{solution-start} coho-evaluation-risk
# :class: dropdown
# ```

# %%
my_row = statewide.query(
    "model == 'ST-IPM' and stock == 'Willapa Bay' and lag == 3 and year == 2019"
)
my_levels, my_quantiles = quantile_matrix(my_row)
say(f"""
    The median is {round(my_row["median"].item(), -3):,.0f}, yet the chance of a return below 20,000
    is **{pit(my_quantiles, 20_000, my_levels).item():.0%}**. The return was
    {round(my_row["observed"].item(), -2):,.0f}. A season planned on the median alone makes no room
    for that; the chapter on [buffers](02_buffers.ipynb) shows how to.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown] tags=["fold"]
# ## Published beside computed
#
# **The refits.** Each year and lag needs a fit of its own. They are stored with the book, and each
# ran until every stock's forecast had converged (Table 9.9). The
# [last chapter](08_coho_model.ipynb) explains the checks.

# %% tags=["hide-input"]
refits = stored.refit_diagnostics()
test_names = {
    "defilippo": "The paper",
    "auerbach-lag": "The report, lag ",
    "later-lag": "Since, lag ",
}
summary = refits.groupby(refits["study"].replace(test_names, regex=True), sort=False).agg(
    fits=("year", "size"),
    draws=("draws", "sum"),
    divergences=("divergences", "sum"),
    restarts=("restarts", "sum"),
    **{"highest R-hat": ("rhat", "max"), "lowest ESS": ("ess", "min")},
)
table(
    summary,
    "The refits, and their worst forecasts.",
    {"highest R-hat": ".4f", "lowest ESS": ",.0f"},
    number="9.9",
)
say(f"""
    Some hyperparameters mix more slowly than the forecasts, with an R-hat as high as
    {refits["hyperparameter_rhat"].max():.2f} and an ESS as low as
    {refits["hyperparameter_ess"].min():.0f}. So these fits serve for forecasts; for parameters, use
    the longer one of the last chapter.
""")

# %% [markdown]
# **The later table** is the one that WDFW compiled for its forecasts of 2025. It lists smolts, and
# most tags from 2013, a year later than the report's table does, under the year of return. We move
# them back to the year of ocean entry, where nearly all of them then match the earlier table.
#
# **The rivals** are Bayesian too, but need no sampling: the Kalman filter deals with the levels
# exactly, and a grid with the few other unknowns.
#
# **The paper's numbers** are in Table 9.10. We allow 0.03 in MASE, 5% in RMSE and 5 points in MSA.

# %% tags=["hide-input"]
ledger = defilippo2021.ledger()
show_ledger(ledger[ledger["table"].isin(["S4", "Forecast skill"])], number="9.10")

# %% [markdown]
# **The report's numbers** are in Table 9.11. The trailing mean must match to the last printed
# digit. The two Bayesian models are allowed 5% of the RMSE in RMSE and mean error, a tenth of the
# MSA, and 5 points in the median per cent error.

# %% tags=["hide-input"]
show_ledger(auerbach2021.ledger(), number="9.11")
