# %% [markdown]
# # Testing coho forecasts
#
# **Does the life-cycle model forecast better than a simple one, and would fresher data help more?**
# On the paper's data it does a little better than simple time-series models, by no more than chance
# could explain; on the agency's newer, shorter table it does a little worse. Fresher data help.
# All the models often miss by half or more, and the life-cycle model's wide intervals are still a
# little too narrow.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - test a forecast with only the data that were in hand at the time;
# - compute and compare three scores: MASE, RMSE and MSA;
# - check that forecast intervals hold the outcome as often as they claim;
# - weigh a better model against a faster flow of data.
#
# **Time:** about 60 minutes, and 35 more for the exercises.
# ```

# %%
from dataclasses import replace

import numpy as np
import pandas as pd

from salmonfc.evaluation.backtest import backtest
from salmonfc.evaluation.metrics import score
from salmonfc.evaluation.probabilistic import pit, quantile_matrix
from salmonfc.evaluation.reliability import coverage, mean_over_years
from salmonfc.inputs.wdfw import wdfw_lags
from salmonfc.models.stipm.forecaster import STIPM
from salmonfc.models.stipm.settings import Sampling
from salmonfc.notebook import say, setup, show, show_ledger, table
from salmonfc.plots import coho_forecasts as plots
from salmonfc.plots.coho_model import plot_recovery
from salmonfc.studies import auerbach2021, defilippo2021
from salmonfc.studies.coho import data, stored, summaries
from salmonfc.studies.coho.council import beside_council
from salmonfc.studies.coho.forecasts import ensemble
from salmonfc.studies.coho.scores import accuracy, with_crps, with_errors

setup()

# %% [markdown]
# ## The data, as they stood each January
#
# The [last chapter](08_coho_model.ipynb) built the spatiotemporal integrated population model, or
# ST-IPM, from the counts of the Washington Department of Fish and Wildlife (WDFW) and the tribal
# co-managers. Its forecast is last spring's smolts times their predicted marine survival.
#
# To test it, we go back to each past January, fit it to what was known then, and forecast that
# year. This is **one-ahead** testing, and two studies did it. {cite:t}`defilippo2021` forecast 36
# stocks in 2002–2017. {cite:t}`auerbach2021` proposed the model for Willapa Bay, and tried it on
# 2009–2019 with a newer table of 34 stocks. They varied the **lag**: the age of the newest spawner
# and catch figures.

# %% tags=["hide-input"]
paper = data.defilippo()
kinds = {"spawners": "Spawners", "catch": "Catch", "smolts": "Smolts", "tags_released": "Tags"}
lags = {
    "DeFilippo et al.": paper.data.lags,
    "Willapa, lag 1": wdfw_lags(1),
    "Willapa, lag 3": wdfw_lags(3),
}
designs = {
    name: {label: lag.get(kind, 1) for kind, label in kinds.items()} for name, lag in lags.items()
}
show(
    plots.plot_known_years(designs, 2017),
    "The years of data (blue) that a forecast of 2017 may use. Smolts and tags are dated by the "
    "year in which the fish went to sea.",
    alt="Three grids of squares. Smolts are always known to last year; the other data lag behind.",
)

# %% [markdown]
# Each year and lag needs a fit of its own. They are stored with the book, and each ran until every
# stock's forecast had converged. A restart is a run that was dropped for its divergences, and
# repeated with shorter steps; its draws are not counted.

# %% tags=["hide-input"]
refits = stored.refit_diagnostics()
summary = refits.groupby("study", sort=False).agg(
    Fits=("year", "size"),
    Draws=("draws", "sum"),
    Divergences=("divergences", "sum"),
    Restarts=("restarts", "sum"),
    **{"Highest R-hat": ("rhat", "max"), "Lowest ESS": ("ess", "min")},
)
table(
    summary, "The refits, and their worst forecasts.", {"Highest R-hat": ".4f", "Lowest ESS": ".0f"}
)
worst = refits.loc[refits["hyperparameter_rhat"].idxmax()]
say(f"""
    Some hyperparameters mix more slowly than the forecasts. The worst R-hat of any is
    {worst["hyperparameter_rhat"]:.2f}, for `{worst["worst_hyperparameter"]}` in the {worst["year"]}
    fit of {worst["study"]}, and the lowest ESS is {refits["hyperparameter_ess"].min():.0f}. One
    stock's autocorrelation has an R-hat of {refits["autocorrelation_rhat"].max():.2f}, and in one fit
    {refits.eval("divergences / draws").max():.1%} of the draws diverged. So these fits serve for
    forecasts; for parameters, use the longer one of the last chapter.
""")

# %% [markdown]
# ## Three rivals and three scores
#
# The rivals look at one stock's returns alone. Each is a **state-space model**: the log of the
# counted return is a true level $x$ plus noise. They differ in how the level responds to its yearly
# shocks $e$.
#
# | Model | The level | In words |
# |---|---|---|
# | Random walk | $x_y = x_{y-1} + e_y$ | It stays where it is put |
# | AR(1) | $x_y = m + c\,(x_{y-1} - m) + e_y$ | It drifts back to a mean $m$ |
# | MA(1) | $x_y = m + c\,e_{y-1} + e_y$ | It remembers one shock |
#
# They are Bayesian too, but need no sampling: a Kalman filter deals with the levels exactly, and a
# grid with the few other unknowns.
#
# Each score compares the median forecast $f$ with the observed return $o$, and lower is better.
#
# - **RMSE**, the root mean squared error, is in fish, so the largest stocks rule it.
# - **MASE**, the mean absolute scaled error, divides each $|f-o|$ by the stock's mean change from
#   one year to the next in earlier years. Every stock then counts alike.
# - **MSA**, the median symmetric accuracy, is $\exp(\text{median}\,|\log(f/o)|) - 1$. An MSA of 100%
#   means that the typical forecast is out by a factor of two.
#
# Here they are by hand, for the ST-IPM at Willapa Bay.

# %%
forecasts = defilippo2021.forecasts()
bay = forecasts.query("model == 'ST-IPM' and stock == @data.WILLAPA").set_index("year")
counts = data.defilippo_table().query("stock == @data.WILLAPA").set_index("year")
changes = (counts["spawners"] + counts["catch"]).diff().abs()
scale = changes.expanding().mean().shift()  # earlier years only
error = bay["median"] - bay["observed"]
say(f"""
    RMSE is {np.sqrt((error**2).mean()):,.0f} fish, MASE is {(error.abs() / scale).mean():.2f},
    and MSA is {np.expm1(np.log(bay["median"] / bay["observed"]).abs().median()):.0%}.
""")

# %% [markdown]
# ## All the stocks

# %%
ours = forecasts[forecasts["model"] == "ST-IPM"]
largest = ours.groupby("stock")["observed"].mean().nlargest(6).index
show(
    plots.plot_ribbons(ours[ours["stock"].isin(largest)]),
    "The ST-IPM's one-ahead forecasts of the six largest stocks, with 50% and 95% intervals, and "
    "the returns as dots. The forecasts tend to follow a change, not to foresee it.",
    alt="Six time series of wide forecast bands, with dots scattered through them.",
)

# %% [markdown]
# The counts have errors, so the paper also scored against the **state estimates**: the returns
# that the ST-IPM infers from all the years. That yardstick comes from one of the contestants.

# %%
scores = accuracy(forecasts)
by_states = accuracy(forecasts, against_states=True).drop(columns="n")
table(
    scores.join(by_states.add_suffix(", states")),
    "Scores against the counts, then against the state estimates. MSA is in per cent.",
    {"msa": ".0f", "msa, states": ".0f"},
)

# %%
by_stock = accuracy(forecasts, ["stock", "model"])
mase = by_stock["mase"].unstack()[scores.index]
wins = by_stock.drop(columns="n").groupby("stock").rank().eq(1).groupby("model").sum()
show(
    plots.plot_stock_scores(mase, "MASE"),
    "MASE by stock. Stocks differ far more than models do.",
    alt="A row of four close markers for each stock, spreading from low scores to high.",
)
table(wins.loc[scores.index], "The number of stocks for which each model scores best.")

# %% [markdown]
# ### Is the lead real?
#
# Stocks share their good and bad years, so hundreds of forecasts hold far fewer than hundreds of
# independent tests. We resample whole years to put limits on each rival's gap.
#
# The contest is also uneven. The ST-IPM had last year's spawners, while its rivals' returns ended a
# year earlier, since a return needs the catch. So we run them again with that year added.

# %%
sooner = replace(paper.data, lags={"totals": 1})
fresher = backtest(defilippo2021.BASELINES, sooner, paper.years, levels=())
fresher["model"] += ", with last year's return"
scaled = with_errors(pd.concat([forecasts, fresher], ignore_index=True))
reference = scaled[scaled["model"] == "ST-IPM"].set_index(["stock", "year"])["scaled_error"]
scaled["gap"] = (
    scaled["scaled_error"] - scaled.join(reference.rename("own"), on=["stock", "year"])["own"]
)
gaps = mean_over_years(scaled[scaled["model"] != "ST-IPM"], "gap", ["model"]).set_index("model")
table(
    gaps[["gap", "low", "high"]], "Each rival's MASE minus the ST-IPM's, with 90% limits.", "+.3f"
)

# %% tags=["hide-input"]
say(f"""
    A positive gap favours the ST-IPM. The limits include zero for
    {(gaps["low"].lt(0) & gaps["high"].gt(0)).sum()} of the {len(gaps)} rivals. One more year of
    returns lowers the rivals' MASE by {gaps["gap"].iloc[:3].mean() - gaps["gap"].iloc[3:].mean():.2f}
    on average, and {gaps["gap"].iloc[3:].lt(0).sum()} of the three then come out ahead. That takes
    a catch estimate which is seldom ready in January.
""")

# %% [markdown]
# ### Are the intervals honest?
#
# Neither study scored its intervals. A 95% interval should hold the outcome 95% of the time, a
# property called **coverage**. The published intervals are for the *true* return, but the outcome
# that a manager sees is a count. A **predictive** interval adds the error of counting.
#
# The **CRPS** (continuous ranked probability score) judges a whole distribution. It is like an
# absolute error, and rewards a forecast for being both narrow and right. We give it in fish, and on
# the log scale, where small stocks count as much as large ones.

# %%
predictive = defilippo2021.forecasts(predictive=True)
held = {
    f"{width:.0%}, {kind}": coverage(rows, [width]).set_index("model")["rate"]
    for width in (0.5, 0.95)
    for kind, rows in {"true return": forecasts, "predictive": predictive}.items()
}
crps = with_crps(predictive).groupby("model")[["crps", "log_crps"]].mean()
table(
    pd.DataFrame(held).join(crps),
    "The share of counts inside each kind of interval, and the predictive distributions' CRPS.",
    dict.fromkeys(held, ".0%") | {"log_crps": ".3f"},
)

# %% tags=["hide-input"]
spread = predictive.query("model == 'ST-IPM'").eval("q975 / q025").median()
say(f"""
    The ST-IPM's published kind of 95% interval holds {held["95%, true return"]["ST-IPM"]:.0%} of
    the counts, and its predictive one **{held["95%, predictive"]["ST-IPM"]:.0%}**, although the
    upper limit is typically {spread:.0f} times the lower. It has the best CRPS, but surprises come
    more often than it expects. The random walk's predictive interval holds
    {held["95%, predictive"]["Random walk"]:.0%}.
""")

# %% [markdown]
# ### Would a blend do better?
#
# Both studies suggest an **ensemble**, a weighted average of models, and neither tested one. We
# average the four models' log quantiles for each stock. The weights come only from errors that were
# known at the time, which end two years before the forecast. They may be equal; in inverse
# proportion to each model's mean squared error; *stacked*, to give the best blend in hindsight; or
# all on the best model so far.

# %%
weightings = ["equal", "inverse-error", "stacking", "best"]
blends = [ensemble(predictive, weighting, lag=2) for weighting in weightings]
everything = pd.concat([predictive, *blends], ignore_index=True)
blended = accuracy(everything).join(with_crps(everything).groupby("model")["log_crps"].mean())
table(
    blended.drop(columns="n"),
    "Models and ensembles. These are predictive medians, so they differ slightly from those above.",
    {"mase": ".3f", "msa": ".0f", "log_crps": ".3f"},
)

# %% tags=["hide-input"]
change = blended["log_crps"] / blended.loc["ST-IPM", "log_crps"] - 1
say(f"""
    Beside the ST-IPM alone, inverse-error weights change the log CRPS by
    {change["Ensemble, inverse-error"]:+.1%} and equal weights by {change["Ensemble, equal"]:+.1%}.
    Backing the best model so far changes it by {change["Ensemble, best"]:+.1%}. Gentle averaging
    helps slightly; a stock's short record is a poor guide to which single model will do best next.
""")

# %% [markdown]
# ### Against the Council's forecasts
#
# The paper found the ST-IPM far better than the forecasts of record, but those are not public for
# its 36 stocks. The Council does publish forecasts for some larger units {cite:p}`pfmc2022`. Six
# are single stocks of ours, and four are sums, for which we add our medians.

# %%
council = beside_council(forecasts)
overall = score(council, "model", ["me", "rmse", "msa"]).set_index("model")
unit_msa = score(council, ["stock", "model"], ["msa"]).pivot(
    index="stock", columns="model", values="msa"
)
table(overall, "All the Council's units together; `me` is the mean error.", {"msa": ".0f"})
show(
    plots.plot_stock_scores(unit_msa[["ST-IPM", "AR(1)", "Council"]], "MSA (%)"),
    f"The ST-IPM has a lower MSA than the Council's forecast in "
    f"{(unit_msa['ST-IPM'] < unit_msa['Council']).sum()} of {len(unit_msa)} units. Our models have "
    "one advantage: they were fitted to today's revised counts.",
    alt="Three markers for each of the Council's units, with the ST-IPM most often the lowest.",
)

# %% [markdown]
# ## Willapa Bay: what a delay costs
#
# {cite:t}`auerbach2021` compared the ST-IPM with an AR(1), and with the **trailing mean** of the
# three newest returns. They called lag 3 the realistic worst case, and lag 1 a best case that was
# not yet practical.

# %%
willapa = auerbach2021.forecasts(data.WILLAPA)
bayesian = willapa[willapa["model"] != "Trailing mean"]
show(
    plots.plot_ribbons(bayesian[bayesian["lag"] == 3], panel="model", columns=2),
    "Willapa Bay at lag 3, with 50% and 95% intervals. Both models were too low in the first "
    "years, and too high in the last.",
    alt="Two panels of nearly level forecast bands, with returns that fall over the decade.",
)

# %%
oldest = willapa[willapa["lag"] == 3]
of_record = beside_council(oldest).query("model == 'Council'")
show(
    plots.plot_errors(pd.concat([oldest, of_record])),
    "Errors at lag 3, with those of the Council's forecast of record. The methods mostly err "
    "together.",
    alt="Four lines of errors that rise and fall together, from negative to positive.",
)

# %%
show(
    plots.plot_lags(bayesian),
    "Median forecasts at each lag. Fresher data let a forecast follow the run more closely, but "
    "always from behind.",
    alt="Bars of returns, with three forecast lines for each of two models.",
)
table(
    auerbach2021.table_one(willapa).sort_index().drop(columns="n"),
    "Willapa Bay's scores. `me` is the mean error, and `median_pe` the median per cent error.",
    {"msa": ".0f", "median_pe": ".0f"},
)

# %% [markdown]
# Eleven years of one stock give noisy scores, and the report itself doubts its finding that lag 2
# was worse than lag 3. But each fit forecast every stock, so we can ask the question of them all.

# %%
statewide = with_crps(auerbach2021.forecasts(predictive=True))
by_lag = score(statewide, ["model", "lag"], ["msa"]).set_index(["model", "lag"])
by_lag["log_crps"] = statewide.groupby(["model", "lag"])["log_crps"].mean()
table(by_lag.sort_index(), "All stocks in the Willapa study.", {"msa": ".0f", "log_crps": ".3f"})

# %% tags=["hide-input"]
loss = by_lag["log_crps"]
paired = statewide.pivot(index=["stock", "year", "lag"], columns="model", values="log_crps")
paired = (paired["ST-IPM"] - paired["AR(1)"]).rename("excess").reset_index()
excess = mean_over_years(paired, "excess").iloc[0]
say(f"""
    Over all the stocks, each year of delay does cost something. Going from lag 3 to lag 1 lowers the
    ST-IPM's log CRPS by **{1 - loss["ST-IPM", 1] / loss["ST-IPM", 3]:.0%}**, and the AR(1)'s by
    {1 - loss["AR(1)", 1] / loss["AR(1)", 3]:.0%}.

    The order of the models has changed, too. Averaged over the lags, the ST-IPM's log CRPS minus
    the AR(1)'s is **{excess["excess"]:+.3f}** (90% limits {excess["low"]:+.3f} to
    {excess["high"]:+.3f}), so here the simple model is ahead, though again within the reach of
    chance. Two other causes are possible, and we have tested neither. This
    table gives the model twelve fewer years to learn from, and it holds one wild value: an
    escapement of 0.01 fish for Area 12A in 2005.
""")

# %% [markdown]
# ### One refit, live
#
# This cell repeats the last of those fits, with short chains so that it takes under a minute. For
# a forecast to act on, use `salmonfc coho` on WDFW's table, as the [manual](../docs/coho.md)
# describes. It samples until the forecasts converge, and warns you if they do not.

# %%
known = data.auerbach(lag=3).data.known_before(2019)
quick = STIPM(sampling=Sampling(draws=200, most_draws=200))
live = summaries.summarise_parameters(quick.fit(known, states=False))
kept = auerbach2021.forecasts().query("model == 'ST-IPM' and lag == 3 and year == 2019")
live["truth"] = live["stock"].map(kept.set_index("stock")["median"])
show(
    plot_recovery(live, ["forecast"], against="Median of the stored fit (fish)"),
    "A short live fit's forecasts of 2019, with 95% intervals, against the stored medians. The "
    "sampler's noise is small beside the forecasts' own uncertainty. The longest interval is "
    "Area 12A's, stretched by its wild value.",
    alt="Points close to the one-to-one line, each with a long vertical interval.",
)

# %% [markdown]
# ## Published beside computed
#
# First DeFilippo et al., where we allow 0.03 in MASE, 5% in RMSE and 5 points in MSA.

# %%
ledger = defilippo2021.ledger()
show_ledger(ledger[ledger["table"].isin(["S4", "Forecast skill"])])

# %% [markdown]
# Then the Willapa report. The trailing mean must match to the last printed digit. The two Bayesian
# models are allowed 5% of the RMSE in RMSE and mean error, a tenth of the MSA, and 5 points in the
# median per cent error.

# %%
show_ledger(auerbach2021.ledger())

# %% [markdown]
# ## Limits
#
# - **The data are today's.** FRAM's estimates are revised, so a forecaster at the time had rougher
#   ones than these tests allow.
# - **The model was designed with these years in view.** No fit saw its own future, but the choice
#   of structure and of stocks did.
# - **The record is short.** Sixteen years cannot separate models whose scores differ by a few per
#   cent.
# - **No model here looks at the ocean.** A sudden change in survival is seen only once the adults
#   fail to return.
#
# ## Exercises

# %% [markdown]
# ```{exercise} Only the recent years
# :label: coho-evaluation-recent
# Score the four models on 2013 onwards. Does their order change?
# ```

# %% [markdown]
# ```{solution-start} coho-evaluation-recent
# :class: dropdown
# ```

# %%
recent = accuracy(forecasts[forecasts["year"] >= 2013])
table(recent, "Scores from 2013.", {"msa": ".0f"})
say(f"""
    By MASE the order is {", ".join(recent["mase"].sort_values().index)}. Over all the years it was
    {", ".join(scores["mase"].sort_values().index)}.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Do smolt traps pay?
# :label: coho-evaluation-traps
# The ST-IPM can use last spring's smolt count, and the AR(1) cannot. Compare their MASE in the
# stock-years that had such a count, and in the rest.
# ```

# %% [markdown]
# ```{solution-start} coho-evaluation-traps
# :class: dropdown
# ```

# %%
traps = data.defilippo_table().dropna(subset="smolts")
counted = set(zip(traps["stock"], traps["year"] + 1, strict=True))
had_count = forecasts.set_index(["stock", "year"]).index.isin(counted)
split = accuracy(
    forecasts.assign(smolts=np.where(had_count, "Counted", "Not counted")), ["smolts", "model"]
)
split = split["mase"].unstack()[["ST-IPM", "AR(1)"]]
table(split, "MASE, by whether the cohort's smolts were counted.", ".3f")
lead = split["AR(1)"] - split["ST-IPM"]
say(f"""
    The ST-IPM's lead is {lead["Counted"]:.3f} with a count, and {lead["Not counted"]:.3f} without:
    a small gain, as a smolt count has its own error and says nothing of the sea. Rivers with traps differ in
    other ways too, so this is a hint and not an experiment.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} The chance of a poor run
# :label: coho-evaluation-risk
# A manager asks, in January 2019 and at lag 3, for the chance that Willapa Bay's counted return will
# fall below 20,000. What do you say, and how would a single median have misled?
# ```

# %% [markdown]
# ```{solution-start} coho-evaluation-risk
# :class: dropdown
# ```

# %%
row = statewide.query("model == 'ST-IPM' and stock == @data.WILLAPA and lag == 3 and year == 2019")
levels, quantiles = quantile_matrix(row)
say(f"""
    The median is {round(row["median"].item(), -3):,.0f}, yet the chance of a return below 20,000
    is **{pit(quantiles, 20_000, levels).item():.0%}**. The return was
    {round(row["observed"].item(), -2):,.0f}. A season planned on the median alone makes no room for
    that; the chapter on [buffers](02_buffers.ipynb) shows how to.
""")

# %% [markdown]
# ```{solution-end}
# ```
