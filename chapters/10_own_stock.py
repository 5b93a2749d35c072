# %% [markdown]
# # Forecast your own stock
#
# **My models disagree. Which number do I take to the meeting, and how sure can I be?** Take a
# weighted average of them all, with the weights and the interval both learnt from earlier errors.
# Across the book's stocks that has usually beaten trusting whichever model had done best so far,
# and its 80% intervals have held about four runs in five. Expect them to be wide.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - go from your own spreadsheet to a forecast, an interval and a report;
# - read a ranking of models, and see when it depends on the metric;
# - work out an ensemble and its interval by hand, using earlier years only;
# - say what the ensemble has and has not achieved on stocks that it had never seen.
#
# **Time:** about 45 minutes, and 30 more for the exercises.
# ```

# %%
import numpy as np
import pandas as pd
from scipy import stats

import salmonfc
from salmonfc.datasets.examples import forecastr_sample, prize_returns
from salmonfc.estimation.ensembles import stacking_weights
from salmonfc.forecasting.result import rounded_count
from salmonfc.forecasting.summary import leaders_in_words, skipped_in_words
from salmonfc.notebook import say, setup, show, table
from salmonfc.plots.forecasts import (
    plot_model_forecasts,
    plot_stock_gains,
    plot_track_record,
    plot_weights,
)
from salmonfc.studies import ensemble_evidence as study

setup()

# %% [markdown]
# ## The data
#
# Our example is the sockeye of Wood River, in Bristol Bay, Alaska. It comes from the return table
# of the 2025 Salmon Prize, a forecasting competition, which holds 14 stocks counted by the Alaska
# Department of Fish and Game, the Pacific Salmon Commission and Columbia River agencies. A row is a
# return year, and a column such as `AgeClass_1.2` holds the fish that spent one winter in fresh
# water and two at sea.
#
# **This is the one cell to change.** Put the name of your own CSV or Excel file in it, and rerun
# the chapter. Brood tables, return tables, long tables, plain totals and ForecastR files all work
# [as they are](../docs/input-files.md).

# %%
source = prize_returns()  # or your own file: source = "my_river.xlsx"
stock = "Wood"  # or None, for the first stock in the file

# %% [markdown]
# One call does the rest. Read what it says about the data before you look at any forecast.

# %%
data = salmonfc.read_stocks(source)
stock = stock or data.dataset.stocks[0]
result = salmonfc.forecast(source, stocks=stock)

# %% tags=["hide-input"]
notes = [*map(str, result.checks), *(f"Skipped {line}" for line in skipped_in_words(result))]
say(f"The file was read as {result.layout}.\n\n" + "\n".join(f"- {line}" for line in notes))

# %% [markdown]
# ## Many models, many answers
#
# Every model that the data can feed is tried. Most are old friends.
#
# | Family | The idea |
# |---|---|
# | Naive | Next year will be like last year, like four years ago, or like a recent mean |
# | Time series | Exponential smoothing and ARIMA learn how long good and bad spells last |
# | [Sibling](06_sibling_ricker.ipynb) and [jack](05_sacramento_index.ipynb) | Fish that came back young foretell the rest of their brood |
# | [Stock-recruit](07_fraser.ipynb) | Spawners, or smolts, foretell their offspring |
# | Return rate, covariate | Juvenile counts or ocean conditions foretell survival |
# | Dynamic | Siblings and parents together, with survival allowed to drift |
#
# The last family is our addition. For the count $z$ of one age class in year $y$,
#
# $$
# \begin{aligned}
# \log z_y = a_y &+ b_1 \log(\text{siblings}) \\ &+ b_2 \log(\text{parents}) + \varepsilon_y ,
# \end{aligned}
# $$
#
# where the level $a_y$ takes a small random step each year. If spawners were not counted, the whole
# return in the brood year stands in for the parents.

# %%
show(
    plot_model_forecasts(result.forecasts),
    "Each model's forecast and 80% interval, with the weight that it has earned. The ensemble, "
    "at the top, is their weighted average.",
    alt="A row for each model, with a square for its forecast and a bar for its interval.",
)

# %% tags=["hide-input"]
models = result.forecasts.set_index("model").drop("ensemble")
low, high = models["median"].min(), models["median"].max()
say(f"""
    For {result.year}, the {len(models)} models run from {rounded_count(low)} to
    {rounded_count(high)}: a factor of {high / low:.1f}.
    Each of them could be defended in a meeting. We need a basis for choosing.
""")

# %% [markdown]
# ## Ranking them
#
# The basis is a *backtest*. Stand at the start of each past year, hide all that came later, refit
# every model and forecast. Then score them all on the same years, up to the last twenty:
#
# - **Off by** is the typical ratio between forecast $f$ and outcome $o$, whichever is the larger.
#   It treats double and half alike.
# - **MAPE** is the mean of $100\,\lvert f-o\rvert/o$. It [favours low forecasts](02_buffers.ipynb).
# - **MAE** and **RMSE** are the mean absolute and root mean squared errors, in fish. Big years rule
#   them.

# %%
names = {"factor": "off by", "mape": "MAPE", "mae": "MAE", "rmse": "RMSE"}
ranking = result.ranking[["rank", "model", *names, "bias"]].rename(columns=names)
table(
    ranking.head(8),
    "The top of the ranking, by the mean of the four metrics' ranks. Bias is the median of $f/o$.",
    {"MAPE": ".0f", "MAE": ",.0f", "RMSE": ",.0f"},
)
say(leaders_in_words(result, stock))

# %% [markdown]
# Look at how close the leaders are. Twenty noisy years cannot separate them, so the model on top is
# there partly by luck, and luck does not carry over to next year.
#
# ## Combining them
#
# An *ensemble* avoids the choice. Ours is a weighted mean of the logs of the models' forecasts,
#
# $$
# \log f = \sum_m w_m \log f_m ,
# $$
#
# with weights that come from each model's earlier log errors, $e = \log(f/o)$. Rivers change, so
# each year further back counts only 0.9 times as much as the one after it. There are two classic
# ways to set the weights.
#
# - **Inverse error** makes $w_m$ proportional to one over the model's mean squared error. It is
#   steady, but it gives something even to poor models.
# - **Stacking** finds the mixture that would have done best so far. It can see that two models'
#   errors cancel, but it jumps about from year to year.
#
# We take half of each. Here it is by hand, on the years that all of the models forecast.

# %%
record = result.track_record.query("median > 0 and observed > 0")
record = record.assign(error=np.log(record["median"] / record["observed"]))
errors = record.pivot(index="year", columns="model", values="error")
common = errors[models.index.intersection(errors.columns)].dropna()
faded = common.mul(np.sqrt(0.9) ** (result.year - common.index), axis=0)

inverse = 1 / (faded**2).sum()
weights = (inverse / inverse.sum() + stacking_weights(faded.to_numpy())) / 2
by_hand = np.exp((weights * np.log(models["median"])).sum())

# %% tags=["hide-input"]
ensemble = result.ensemble.iloc[0]
say(f"""
    That gives **{rounded_count(by_hand)}**, which is within
    {abs(by_hand / ensemble["median"] - 1):.2%} of the package's forecast. The package also uses the
    earliest years, which only some of the models could forecast.
""")

# %%
show(
    plot_weights(result.track_record.query("year >= @result.year - 35")),
    "The weights as they stood in each year. The lead has changed hands several times.",
    alt="Stacked bands of weight over the years, which swell and shrink as models gain and lose.",
)

# %% [markdown]
# ## How sure are we?
#
# A regression's own interval assumes that the regression is right. We ask something plainer: how
# far off has this whole procedure been? We take next year's log error to follow a Student-$t$
# curve, as wide on average as the ensemble's earlier errors. A short record gives it few degrees of
# freedom, and so long tails.

# %%
past = errors["ensemble"].dropna()
fading = 0.9 ** (result.year - past.index.to_numpy())
size = np.average(past.abs(), weights=fading)
curve = stats.t(df=fading.sum() ** 2 / (fading**2).sum())
factor = np.exp(size * curve.ppf(0.9) / curve.expect(abs))

say(f"""
    The mean absolute log error is {size:.2f}, so the 80% interval is the forecast divided and
    multiplied by {factor:.2f}. The package's runs from **{rounded_count(ensemble["q10"])} to
    {rounded_count(ensemble["q90"])}**, a factor of {ensemble["q90"] / ensemble["median"]:.2f}.
""")

# %%
held, tried = result.coverage.loc[stock]
show(
    plot_track_record(result.track_record, result.forecasts),
    "The forecasts and 80% intervals that this method would have issued, each from earlier years "
    f"only. The interval held the run in {held} of the last {tried} years.",
    alt="Observed returns by year, mostly within bars that show the forecast intervals.",
)

# %% [markdown]
# These are errors of the *total*, so if the ages tend to surprise us together, that is already in
# them. Adding up each age's bounds would assume that they always do.

# %%
if len(result.ages):
    ages = result.ages.set_index("age")[["median", "q10", "q90"]].rename(index=str)
    ages.loc["Sum of the ages"] = ages.sum()
    ages.loc["Total"] = ensemble[["median", "q10", "q90"]].astype(float)
    table(ages, "The forecast by total age, with 80% intervals.", ",.0f")

# %% [markdown]
# ## A page for the manager
#
# The command line does all of this at once, and writes one page that you can email. It holds the
# forecast, the track record, the ranking, the data checks and the methods.
#
# ```text
# salmonfc forecast my_river.xlsx --p-star 0.4 --report forecast.html
# ```
#
# In Python, that is `salmonfc.write_report(result, "forecast.html")`. The
# [manual](../docs/forecast.md) has the other options.
#
# ## Does it work?
#
# One stock proves nothing, and neither does a method that was adjusted until it looked good. So we
# settled the models, the weights and the intervals without using any Salmon Prize return after
# 2004, and then scored 2005–2024.
#
# We add two scores. *Coverage* is the share of 80% intervals that held the run. The *CRPS*, or
# continuous ranked probability score, is like a mean absolute error for a whole distribution: it
# punishes intervals for being misplaced and for being needlessly wide. We take it on the log scale.

# %% tags=["hide-input"]
scores = study.evidence()
labels = {
    "blend": "Ensemble (half and half)",
    "stacking": "Stacking",
    "inverse-error": "Inverse error",
    "equal": "Equal weights",
    "best": "Best model so far, by log error",
    "best by MAPE": "Best model so far, by MAPE",
}
headings = {"mape": "MAPE", "crps": "CRPS", "coverage": "coverage (%)"}
formats = {"MAPE": ".0f", "CRPS": ".3f", "coverage (%)": ".0f"}
early = study.pooled(scores.query("period == 'to 2004'")).loc[list(labels)]
table(
    early[list(headings)].rename(index=labels, columns=headings),
    f"The years behind the choice: {early['n'].iloc[0]:,} forecasts to 2004, of the Prize stocks "
    "and of the sockeye and chum of [an earlier chapter](06_sibling_ricker.ipynb).",
    formats,
)

# %%
prize = scores.query("data == 'Prize' and period == 'from 2005'")
test = study.pooled(prize).loc[list(labels)]
table(
    test[list(headings)].rename(index=labels, columns=headings),
    f"The test: {test['n'].iloc[0]} forecasts of the Prize stocks, 2005–2024.",
    formats,
)

# %% tags=["hide-input"]
ours, picked = test.loc["blend"], test.loc["best"]
by_stock = prize.query("kind == 'weighting'").pivot(index="stock", columns="method", values="crps")
say(f"""
    Against picking the best model so far, the ensemble's MAPE is {ours["mape"]:.0f}% to
    {picked["mape"]:.0f}%, and its CRPS {ours["crps"]:.3f} to {picked["crps"]:.3f}. It has the lower
    CRPS for {(by_stock["blend"] < by_stock["best"]).sum()} of {len(by_stock)} stocks, and its
    intervals held {ours["coverage"]:.0f}% of the runs. Equal weights have a CRPS of
    {test.loc["equal", "crps"]:.3f}, so by that score most of the gain comes from combining at all.
""")

# %%
show(
    plot_stock_gains(prize, {"blend": "Ensemble", "best": "Best model so far"}),
    "The test, by stock; further left is better. The gains are modest beside the differences "
    "between rivers. The five Fraser stocks, at the bottom, were hard for every method.",
    alt="Pairs of points for each stock, with the ensemble usually a little to the left.",
)

# %% [markdown]
# ### Where it falls short
#
# We had hoped for a MAPE 10% below that of the best single model, chosen with hindsight.

# %% tags=["hide-input"]
single, sharpest = study.best_single_model(prize), study.best_single_model(prize, "crps")
say(f"""
    **We missed that.** Of the models that forecast every year, {single.name} has a MAPE of
    {single["mape"]:.0f}%, against the ensemble's {ours["mape"]:.0f}%. Yet its CRPS is
    {single["crps"]:.2f} against {ours["crps"]:.2f}, and on average it was off by a factor of
    {np.exp(single["log_error"]):.1f} against {np.exp(ours["log_error"]):.1f}. A forecast that is
    far too low can never score worse than 100%, while one that misses a collapse can score
    thousands. By CRPS the best single model is {sharpest.name}, at {sharpest["crps"]:.3f}: about
    as good as the ensemble, had we known to pick it.
""")

# %% tags=["hide-input"]
others = scores[scores["data"].str.startswith("Haeseker")]
wide = study.pooled(others, ["data", "period", "method"]).unstack("method")
columns = {
    "MAPE": ("mape", "blend"),
    "MAPE, picking": ("mape", "best"),
    "CRPS": ("crps", "blend"),
    "CRPS, picking": ("crps", "best"),
    "coverage (%)": ("coverage", "blend"),
}
table(
    pd.DataFrame({name: wide[key] for name, key in columns.items()}),
    "The ensemble, and picking the best model so far, on the wider set of stocks. These helped to "
    "shape the method, except for Fraser and Bristol Bay from 2005.",
    formats | {"MAPE, picking": ".0f", "CRPS, picking": ".3f"},
)

# %% [markdown]
# On the wider set of {cite:t}`haeseker2008`, the ensemble wins by CRPS in every row, though only
# just for sockeye since 2005. There it loses by MAPE, and both MAPEs are enormous.
#
# ## Beside ForecastR
#
# Many agencies use ForecastR, an R package from the Pacific Salmon Commission, and its files run
# here unchanged. This is its sample of Atnarko River Chinook.

# %%
atnarko = salmonfc.forecast(forecastr_sample("Atnarko"))
shared = ["ensemble", "5-year mean by age", "Simple sibling", "Log-power sibling", "Kalman sibling"]
table(
    atnarko.forecasts.set_index("model").loc[shared, ["mean", "median", "q10", "q90"]],
    f"Atnarko escapement in {atnarko.year}. For its four models, ForecastR's forecast is the mean.",
    ",.0f",
)

# %% [markdown]
# The project's tests hold the first three of those models to ForecastR's own output, digit for
# digit, and this Kalman forecast to within 2%. In some backtest years the two Kalman models
# [part company](../docs/forecast.md#agreement-with-forecastr), because ForecastR's search stops on
# the lower of two peaks in the likelihood.
#
# ## Limits
#
# - The intervals assume that next year will be no more surprising than the recent past. A first
#   marine heatwave or landslide will fall outside them.
# - Each stock is forecast alone. Neighbours share good and bad years, so do not add up their
#   intervals.
# - The backtest uses today's table. At the time, last year's counts and ages were preliminary, so
#   real forecasts would have been somewhat worse.
# - The evidence is nearly all from sockeye and chum with at least 15 years of data. With fewer
#   than that, treat the ranking as noise and the interval as rough.
#
# ## Exercises

# %% [markdown]
# ```{exercise} Plain averaging
# :label: own-stock-equal
# Forecast the same stock with `weighting="equal"`. How far does the forecast move, compared with
# the width of its interval?
# ```

# %% [markdown]
# ```{solution-start} own-stock-equal
# :class: dropdown
# ```

# %%
equal = salmonfc.forecast(source, stocks=stock, weighting="equal").ensemble.iloc[0]
move = abs(equal["median"] - ensemble["median"])
say(f"""
    It moves by {move / ensemble["median"]:.0%}, which is
    {move / (ensemble["q90"] - ensemble["q10"]):.0%} of the width of the 80% interval. The
    uncertainty deserves more of the meeting's time than the weights do.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} What are the ages worth?
# :label: own-stock-ages
# Reading scales costs money. Forecast Wood River from its totals alone, and compare the track
# record with the one that uses ages.
# ```

# %% [markdown]
# ```{solution-start} own-stock-ages
# :class: dropdown
# ```

# %%
wood = prize_returns().query("River == 'Wood'")
versions = {"With ages": wood, "Totals only": wood[["River", "ReturnYear", "Total_Returns"]]}
rankings = {name: salmonfc.forecast(rows).ranking for name, rows in versions.items()}
both = pd.DataFrame({name: r.set_index("model").loc["ensemble"] for name, r in rankings.items()}).T
table(
    both[["n", "factor", "mape"]].infer_objects().rename(columns=names).rename_axis("data"),
    "The ensemble's record with and without ages. Without them, no sibling model can run.",
    {"MAPE": ".0f"},
)
say(f"""
    Ages take MAPE from {both.loc["Totals only", "mape"]:.0f}% to
    {both.loc["With ages", "mape"]:.0f}%, but the typical year's miss hardly changes. On this river
    they help mainly with the larger errors.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A cautious number for Chilko
# :label: own-stock-buffer
# A Fraser manager wants a planning number for Chilko that will be too high in only one year of
# four. What is it, and would that promise have been kept since 2005?
# ```

# %% [markdown]
# ```{solution-start} own-stock-buffer
# :class: dropdown
# ```

# %%
chilko = salmonfc.forecast(prize_returns(), stocks="Chilko", p_star=0.25)
now = chilko.ensemble.iloc[0]
since = chilko.track_record.query("model == 'ensemble' and year >= 2005")
too_high = (since["buffered"] > since["observed"]).sum()
say(f"""
    Plan on {rounded_count(now["buffered"])}, which is {now["buffered"] / now["median"]:.0%} of the
    forecast. That rule was too high in {too_high} of {len(since)} years, where it promised
    {len(since) / 4:.0f}. So few years test a promise only loosely; the
    [next chapter](11_calibration.ipynb) does it properly.
""")

# %% [markdown]
# ```{solution-end}
# ```
