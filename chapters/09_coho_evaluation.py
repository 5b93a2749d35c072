# %% [markdown]
# # Testing coho forecasts
#
# **Does the life-cycle model forecast better than a simple one, and would fresher data help more?**
# It is not clearly better: a simple time-series model does about as well, and on the agency's newer
# data so does the mean of three past runs. If you use the life-cycle model, average its forecast
# with that mean, and expect more very poor runs than its intervals allow. Fresher data help it
# about as much as a change of model would.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - test a forecast with only the data that were in hand at the time;
# - compute three scores, and ask whether a lead is more than chance;
# - check that prediction intervals hold the outcome as often as they claim;
# - weigh a better model against a faster flow of data.
#
# **Read first:** [chapter 8](08_coho_model.ipynb).
#
# **Time:** about 40 minutes to read, or 25 in class, and 30 more for the exercises.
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
# The [last chapter](08_coho_model.ipynb) built a life-cycle model, the ST-IPM, from the counts of the
# Washington Department of Fish and Wildlife (WDFW) and the tribal co-managers. Its forecast is last
# spring's smolts times their predicted marine survival.
#
# We test it with a **backtest**: go back to each past January, fit the model to what was known then,
# and forecast that year's run. There are three such tests.
#
# - **The paper**, {cite:t}`defilippo2021`, forecast 36 stocks in 2002–2017.
# - **The report**, {cite:t}`auerbach2021`, proposed the model for Willapa Bay. It forecast 2009–2019
#   from WDFW's newer table of 34 stocks.
# - **Four new years**, 2020–2023, come from a later WDFW table that neither study saw.
#
# Counts take time to compile. The **lag** is the age of the newest spawner and catch figures: at lag
# 3, a forecast of 2017 has them only up to 2014 (Figure 9.1). On WDFW's tables we try lags 1 to 3.

# %% tags=["hide-input"]
paper = data.defilippo()
kinds = {"spawners": "Spawners", "catch": "Catch", "smolts": "Smolts", "tags_released": "Tags"}
lags = {"The paper": paper.data.lags, "WDFW, lag 1": wdfw_lags(1), "WDFW, lag 3": wdfw_lags(3)}
designs = {
    name: {label: lag.get(kind, 1) for kind, label in kinds.items()} for name, lag in lags.items()
}
show(
    plots.plot_known_years(designs, 2017),
    "A forecast of 2017 may use only the data in blue; the grey years are not yet compiled. Smolts "
    "and tags are dated by the year in which the fish went to sea.",
    alt="Three grids of squares. Smolts are always known to last year; the other data lag behind.",
    number="9.1",
)

# %% [markdown] tags=["slide"]
# - Slide: A fair test uses only the data that were ready at the time
# - Show: Figure 9.1
# - Say: The life-cycle model, or ST-IPM, forecasts a coho run as smolts times marine survival. To test
#   it, we stand in a past January, at the dotted line, and fit it to the blue squares alone. The lag
#   is the age of the newest spawner and catch figures. The top panel is the original paper's test,
#   and the others use the state agency's newer table. How old are your own newest figures in January?
# - Mistake: Giving a backtest every year before the one forecast. Some of those counts did not yet
#   exist, so that is look-ahead.

# %% [markdown]
# ## Three simple rivals
#
# The paper's rivals see only one stock's past runs. Each takes the log of the counted run in year
# $y$ to be a true level $x_y$ plus a normal counting error. They differ in how that level moves:
#
# $$
# \begin{aligned}
# \text{Random walk:}\quad x_y &= x_{y-1} + \varepsilon_y \\
# \text{AR(1):}\quad x_y &= m + c\,(x_{y-1} - m) + \varepsilon_y \\
# \text{MA(1):}\quad x_y &= m + c\,\varepsilon_{y-1} + \varepsilon_y
# \end{aligned}
# $$
#
# Here $\varepsilon_y$ is the year's normal random shock, $m$ is the long-term mean, and $c$ lies
# between −1 and 1. After a poor year, the **random walk** expects the level to stay low. The
# **AR(1)** expects it to return gradually to the mean. The **MA(1)**, or moving-average model,
# carries part of a shock into the next year and no further.
#
# All three are Bayesian, with wide priors, and estimate the level with a
# [Kalman filter](primer_c_drift.ipynb) {cite:p}`kalman1960`.

# %% [markdown] tags=["slide"]
# - Slide: The rivals need nothing but one stock's past runs
# - Show: equation
# - Text: $x$ is the true log run, $m$ its long-term mean, and $\varepsilon$ the year's shock.
# - Say: Here x is the true log run, which we count with error, and epsilon is the year's random shock.
#   The random walk starts each year from the last. The AR(1) keeps a share c of last year's
#   departure from the mean m. The MA(1) keeps a share of last year's shock only. None of them knows
#   about smolts, tags or neighbours, so the life-cycle model ought to beat them.
# - Mistake: Confusing the MA(1) with a mean of recent runs. It carries forward a shock, not the runs.

# %% [markdown]
# ## Three scores
#
# Each score compares the median forecast $f$ with the observed run $o$, and lower is better.
#
# $$
# \begin{aligned}
# \text{RMSE} &= \sqrt{\text{mean}\,(f - o)^2} \\
# \text{MASE} &= \text{mean}\,(\lvert f - o \rvert / d) \\
# \text{MSA} &= 100\,(e^{\text{median}\,\lvert \log(f/o) \rvert} - 1)
# \end{aligned}
# $$
#
# - **RMSE**, the root mean squared error, is in fish, so the largest stocks dominate it.
# - **MASE**, the mean absolute scaled error {cite:p}`hyndman2006`, puts large and small stocks on one
#   scale. It divides each miss by $d$, the mean size of the stock's year-to-year changes until then.
#   If the run usually changes by 10,000, a miss of 7,000 scores 0.7.
# - **MSA**, the median symmetric accuracy {cite:p}`morley2018`, is the typical miss in per cent. A
#   forecast of double the run scores 100%, and so does one of half the run.
#
# We compute them for Willapa Bay in the paper's test. Below, `bay_forecast` holds the ST-IPM's
# medians and `bay_runs` the counted runs, both labelled by year.

# %% tags=["hide-input"]
forecasts = defilippo2021.forecasts()
bay = forecasts.query("model == 'ST-IPM' and stock == 'Willapa Bay'")
counts = data.defilippo_table().query("stock == 'Willapa Bay'").set_index("year")
bay_forecast, bay_runs = bay.set_index("year")["median"], counts["spawners"] + counts["catch"]
package_scores = accuracy(bay)[["mase", "rmse", "msa"]]


# %%
def three_scores(forecast, runs):
    """MASE, RMSE and MSA. The runs start earlier than the forecasts."""
    observed = runs[forecast.index]  # .index holds the years
    error = forecast - observed
    change = runs.diff().abs()  # the size of each year's change from the last
    scaled_errors = []
    for year in forecast.index:
        usual_change = change[change.index < year].mean()
        scaled_errors.append(abs(error[year]) / usual_change)
    mase = np.mean(scaled_errors)
    rmse = np.sqrt((error**2).mean())
    log_error = np.log(forecast / observed)
    msa = 100 * (np.exp(log_error.abs().median()) - 1)
    return mase, rmse, msa


mase, rmse, msa = three_scores(bay_forecast, bay_runs)
agree([mase, rmse, msa], package_scores, "accuracy")
say(
    f"At Willapa Bay, MASE is {mase:.2f}, RMSE is {round(rmse, -2):,.0f} fish, and MSA is {msa:.0f}%."
)

# %% [markdown] tags=["slide"]
# - Slide: Three scores measure a miss in three ways
# - Show: equation
# - Text: $f$ is the forecast, $o$ the observed run, and $d$ the stock's usual yearly change.
# - Say: The forecast is f and the observed run is o. RMSE is in fish, so a few large stocks decide it.
#   MASE divides each miss by d, the stock's usual change from year to year, so small stocks count
#   too. MSA is the typical miss in per cent, and treats double and half as equally bad. Which would
#   you use to protect a small stock?
# - Mistake: Reading an MSA of 100% as perfect accuracy. Zero is perfect, and 100% is a factor of two.

# %% [markdown]
# ## The paper's test
#
# Figure 9.2 shows some of the forecasts, and Table 9.1 scores all stocks and years together.

# %% tags=["hide-input"]
ours = forecasts[forecasts["model"] == "ST-IPM"]
largest = ours.groupby("stock")["observed"].mean().nlargest(6).index
show(
    plots.plot_ribbons(ours[ours["stock"].isin(largest)], columns=2, height=1.65),
    "The ST-IPM's forecasts (lines) tend to follow a change in the run (dots), not to foresee it. "
    "These are the six largest stocks, with 50% and 95% prediction intervals.",
    alt="Six time series of wide forecast bands, with dots scattered through them.",
    number="9.2",
)
scores = accuracy(forecasts).drop(columns="n").rename(columns=str.upper)
table(
    scores.rename(columns={"RMSE": "RMSE (fish)", "MSA": "MSA (%)"}),
    "The ST-IPM leads on each score, but narrowly.",
    {"MSA (%)": ".0f"},
    number="9.1",
)

# %% [markdown] tags=["slide"]
# - Slide: The forecasts follow changes in the run, and seldom foresee them
# - Show: Figure 9.2
# - Say: Each line joins the life-cycle model's forecasts, and the dots are the runs that came. The
#   scale is logarithmic, so these bands are very wide. Find a sharp fall in the dots, and see how the
#   line falls only afterwards. Notice too that the stocks had many of their bad years together.
# - Mistake: Reading the line as a fit. Each point on it was made before its dot was known.

# %% [markdown]
# Could that lead be chance? We subtract the ST-IPM's scaled error from each rival's, forecast by
# forecast, and take the mean. Stocks share their good and bad years, so their forecasts are not
# independent tests. To put 90% confidence limits on the difference, we therefore
# [resample whole years](11_calibration.ipynb#resampling-whole-years), in blocks of two (Figure 9.3, left).
#
# The contest is also uneven. The ST-IPM had last year's spawners. Its rivals need the whole run, and
# last year's catch was not ready, so their data ended a year sooner. On the right of the figure we
# give them that year.

# %% tags=["hide-input"]
sooner = replace(paper.data, lags={"totals": 1})
fresher = pd.concat([ours, backtest(defilippo2021.BASELINES, sooner, paper.years, levels=())])
contests = [forecasts.assign(test="As in the paper"), fresher.assign(test="With last year's run")]
scaled = with_errors(pd.concat(contests, ignore_index=True))
rival_gaps = gaps_from(scaled, "ST-IPM", "scaled_error", by=["test"])
show(
    plot_gaps(rival_gaps, "Rival's MASE minus the ST-IPM's", "test"),
    "By MASE, no rival is clearly worse than the ST-IPM: all the 90% limits include zero. A dot "
    "right of the line favours the ST-IPM. One more year of runs removes its lead, but needs a "
    "catch estimate that is seldom ready in time.",
    alt="Two panels of three intervals, all of which cross zero.",
    number="9.3",
)

# %% [markdown] tags=["slide"]
# - Slide: The life-cycle model's lead could be chance
# - Show: Figure 9.3
# - Say: Each dot is a rival's score minus the life-cycle model's, so a dot to the right of the line is
#   a win for the life-cycle model. On the left it wins three times, but every bar crosses zero. It
#   also had a year of spawners that the rivals lacked. On the right the rivals get that year's run,
#   and the lead disappears.
# - Mistake: Counting each stock and year as a separate test. Stocks share their bad years, so we
#   resample whole years.
# - Mistake: Concluding that the models are equal. The record is too short to show a small difference.

# %% [markdown] tags=["fold"]
# ### Stock by stock, and against the state estimates
#
# Figure 9.4 gives each stock's MASE. The counts have errors, so the paper also scored against
# the **state estimates**: the true runs as the ST-IPM infers them from all the years (Table 9.2,
# and Figures 9.5 and 9.6). These come from one of the models under test, so they may favour it.

# %% tags=["hide-input"]
by_stock = accuracy(forecasts, ["stock", "model"])["mase"].unstack()[scores.index]
show(
    plots.plot_stock_scores(by_stock, "MASE"),
    f"Stocks differ far more than models do. The ST-IPM is best in "
    f"{(by_stock.idxmin(axis=1) == 'ST-IPM').sum()} of the {len(by_stock)}.",
    alt="A row of four close markers for each stock, spreading from low scores to high.",
    number="9.4",
    wide=True,
)
table(
    accuracy(forecasts, against_states=True).drop(columns="n").rename(columns=str.upper),
    "Scores against the state estimates. The ST-IPM's lead is as narrow as before.",
    {"MSA": ".0f"},
    number="9.2",
)
show(
    plots.plot_ribbons(with_errors(ours[ours["stock"].isin(largest)], against_states=True)),
    "The same forecasts of the six largest stocks, with the state estimates as dots (after the "
    "paper's Figure S9). These differ little from the counts.",
    alt="Six time series of wide forecast bands, with dots scattered through them.",
    number="9.5",
    wide=True,
)
by_stock = accuracy(forecasts, ["stock", "model"], against_states=True)["mase"].unstack()[
    scores.index
]
show(
    plots.plot_stock_scores(by_stock, "MASE against the state estimates"),
    "Each stock's MASE against the state estimates (the paper's Figure S10). The ST-IPM is best in "
    f"{(by_stock.idxmin(axis=1) == 'ST-IPM').sum()} of the {len(by_stock)}.",
    alt="A row of four close markers for each stock, spreading from low scores to high.",
    number="9.6",
    wide=True,
)

# %% [markdown]
# ## Do the intervals hold?
#
# A 95% interval should hold 95 outcomes in 100. The share that it does hold is its **coverage**,
# which neither study measured.
#
# The published intervals are for the *true* run, but we can check them only against a count. So we
# add a random counting error to each posterior draw, which gives an interval for the *counted* run.

# %% tags=["hide-input"]
predictive = defilippo2021.forecasts(predictive=True)
limits = {"low": "90% from", "high": "to"}
own = predictive.query("model == 'ST-IPM'").dropna(subset="observed")
held = coverage(own, [0.95]).iloc[0]
rivals_held = coverage(predictive, [0.95]).set_index("model")["rate"]
say(f"""
    In the paper's test, the ST-IPM's 95% intervals of this kind held only **{held["rate"]:.0%}** of the
    counts (90% limits {held["low"]:.0%} to {held["high"]:.0%}).

    Most misses were on the side that harms a stock: {(own["observed"] < own["q025"]).mean():.0%} of
    the counts fell below the interval, and {(own["observed"] > own["q975"]).mean():.0%} above it.
    Each share should be 2.5%.

    Yet the intervals are wide: the top is typically {(own["q975"] / own["q025"]).median():.0f} times
    the bottom. The simple AR(1)'s intervals held {rivals_held["AR(1)"]:.0%} of the counts.
""")

# %% [markdown] tags=["slide"]
# - Slide: Very poor runs come more often than the intervals allow
# - Text: Coverage is the share of outcomes that fall inside their intervals.
# - Text: The life-cycle model's 95% intervals held too few runs, even with counting error added.
# - Text: Most of the misses were runs below the interval.
# - Say: A manager uses the bottom of an interval as the bad case, so it must be tested too. We simply
#   count how often the run fell inside. These intervals are very wide, and still they missed too
#   often. The misses were mostly poor runs, which is when too much fishing does most harm.
# - Mistake: Trusting an interval because it is wide, or because it is Bayesian. It allows only for
#   the kinds of variation that are in the model.

# %% [markdown] tags=["fold"]
# ### Every model's intervals, and ensembles of the four
#
# Table 9.3 gives each model's coverage, with intervals for the true run and for the counted run.
#
# Both studies suggest an **ensemble**, which combines several models, and neither tested one. For
# each stock, we take a weighted mean of the four models' log quantiles. We try four ways to set the
# weights, using only errors that were known at the time:
#
# - **equal** weights;
# - **inverse-error** weights, in inverse proportion to each model's mean squared error;
# - **stacking** {cite:p}`breiman1996`, which finds the weights that would have done best so far;
# - all the weight on the **best** model so far.
#
# Table 9.4 scores them by [CRPS](primer_b_how_sure.ipynb) {cite:p}`gneiting2007`, which
# rewards a forecast for being both narrow and right.

# %% tags=["hide-input"]
covered = {
    f"{width:.0%}, {kind}": coverage(rows, [width]).set_index("model")["rate"]
    for width in (0.5, 0.95)
    for kind, rows in {"true run": forecasts, "counted run": predictive}.items()
}
table(
    pd.DataFrame(covered),
    "The share of counts inside each kind of interval.",
    ".0%",
    number="9.3",
)
ensembles = [ensemble(predictive, w, lag=2) for w in ("equal", "inverse-error", "stacking", "best")]
everything = with_crps(pd.concat([predictive, *ensembles], ignore_index=True))
table(
    gaps_from(everything, "ST-IPM", "log_crps")
    .set_index("model")[["gap", *limits]]
    .rename(columns={"gap": "difference", **limits}),
    f"CRPS on the log scale, minus the ST-IPM's {with_crps(own)['log_crps'].mean():.3f}, with 90% "
    "limits. Below zero is better. No ensemble is clearly better than the ST-IPM alone. By this "
    "score, the ST-IPM does clearly beat the random walk and the MA(1).",
    "+.3f",
    number="9.4",
)

# %% [markdown]
# ## A three-year mean, and an average of two forecasts
#
# The report tried an even plainer rival. The **trailing mean** $T$ is the mean of the three newest
# known runs. At lag $L$, its forecast of year $y$ uses the observed runs $o$ up to year $y - L$.
#
# When two methods make different mistakes, their average can beat both {cite:p}`bates1969`. So we
# also **average** $T$ with the ST-IPM's median $M$. We do so on the log scale, which gives their
# geometric mean $A$: forecasts of 20,000 and 80,000 average to 40,000.
#
# $$
# \begin{aligned}
# T_y &= (o_{y-L} + o_{y-L-1} + o_{y-L-2})\,/\,3 \\
# A_y &= \sqrt{M_y\, T_y}
# \end{aligned}
# $$
#
# In the paper's test, the newest whole run is two years old, so $L$ is 2.

# %% tags=["hide-input"]
simple = backtest([trailing_mean(lag=2)], paper.data, paper.years, levels=())
papers = with_blend(pd.concat([forecasts, simple], ignore_index=True))
package_average = papers.query("model == 'Blend' and stock == 'Willapa Bay'")["median"]


# %%
def averaged(model_median, runs, lag):
    """Each year's average of the model's forecast and the trailing mean."""
    average = {}
    for year in model_median.index:
        newest = year - lag
        trailing = runs.loc[newest - 2 : newest].mean()  # .loc includes both ends
        average[year] = np.sqrt(model_median[year] * trailing)
    return pd.Series(average)


bay_average = averaged(bay_forecast, bay_runs, lag=2)
agree(bay_average, package_average, "with_blend")

# %% [markdown] tags=["slide"]
# - Slide: Two forecasts can be averaged with nothing more to fit
# - Show: equation
# - Text: $T$ is the trailing mean of the runs $o$, of which the newest is $L$ years old.
# - Text: $M$ is the life-cycle model's median, and $A$ the average.
# - Say: T is the trailing mean: the mean of the three newest observed runs, o, when the newest is L
#   years old. M is the life-cycle model's median forecast. A is their geometric mean, which lies
#   halfway between them on the log scale. When one is too high and the other too low, their errors
#   partly cancel.
# - Mistake: Taking the three years just before the forecast. The mean must stop at the newest run
#   that was known.

# %% [markdown]
# Figure 9.7 compares the methods in all three tests. Its score is the **mean absolute log error**,
# the mean of $\lvert\log(f/o)\rvert$, for which 0.69 is a miss by a factor of two. For WDFW's tables
# we take the mean over the three lags, and the last panel joins the report's years to the new ones.

# %% tags=["hide-input"]
report, since = with_blend(auerbach2021.forecasts()), with_blend(auerbach2021.later_forecasts())
wdfw = pd.concat([report, since], ignore_index=True)
tests = [("Paper", papers), ("Report", report), ("New years", since), ("WDFW", wdfw)]
tests = {f"{name}, {rows['year'].min()}–{rows['year'].max()}": rows for name, rows in tests}
misses = pd.concat(tests, names=["test", None]).reset_index(level=0)
misses["miss"] = np.log(misses["median"] / misses["observed"]).abs()
misses["model"] = misses["model"].replace("Blend", "Average")
misses = misses.query("model in ['ST-IPM', 'AR(1)', 'Trailing mean', 'Average']")
misses = misses.groupby(["test", "model", "stock", "year"], sort=False)["miss"].mean().reset_index()
gaps = gaps_from(misses, "ST-IPM", "miss", by=["test"])
show(
    plot_gaps(gaps, "Mean absolute log error, minus the ST-IPM's", "test"),
    "The ST-IPM clearly beats the trailing mean in the paper's test, but not on WDFW's tables. "
    "Left of the line, a method beats the ST-IPM. The bars are 90% limits, rough for four years.",
    alt="Four panels of three intervals. The trailing mean's first interval lies wholly above zero.",
    number="9.7",
)

# %% tags=["hide-input"]
first, _, newest, whole = tests
means = misses.groupby(["test", "model"])["miss"].mean()
gain = gaps.query("model == 'Average'").set_index("test")[["gap", "low", "high"]]
gain = gain.map(lambda value: f"{value:+.3f}".replace("-", "−"))
say(f"""
    In the four new years the ST-IPM's error was {means[newest, "ST-IPM"]:.2f}, and the trailing
    mean's was {means[newest, "Trailing mean"]:.2f}. Their average scored
    {means[newest, "Average"]:.2f}.

    Over all of WDFW's years, averaging changed the ST-IPM's error by **{gain["gap"][whole]}** (90%
    limits {gain["low"][whole]} to {gain["high"][whole]}).

    In the paper's test it changed the error by {gain["gap"][first]} (90% limits {gain["low"][first]}
    to {gain["high"][first]}).
""")

# %% [markdown]
# So averaging lost a little where the ST-IPM did well, and gained more where it did not. Either
# result could be chance, but averaging takes almost no work. If you use the ST-IPM, plan on the
# average, and take the range from the interval for the counted run.
# [`salmonfc coho --predictive`](../docs/coho.md) prints both, and heads the average's column `blend`.
# If you want only next year's run, an AR(1) does about as well for far less work.
#
# Why does the ST-IPM fare worse on WDFW's tables? It may be chance. But those tables give it twelve
# fewer years to learn from, and hold one impossible value, an escapement of 0.01 fish for Area 12A
# in 2005. We have tested neither cause.

# %% [markdown] tags=["slide"]
# - Slide: On the newer data, a three-year mean does as well as the model
# - Show: Figure 9.7
# - Say: A dot to the left of the line beats the life-cycle model. Follow the trailing mean: it clearly
#   loses in the paper's test, and ties on the agency's newer tables. Now follow the average, which
#   loses a little in the first panel and gains in the others. Its gain could be chance, but it takes
#   almost no work, so we would plan on it.
# - Mistake: Counting four panels as four confirmations. They share stocks and years, and we chose to
#   average after seeing the results.

# %% [markdown]
# ## What a delay costs
#
# The report called lag 3 a realistic worst case, and lag 1 a best case that was not yet practical.
# It scored Willapa Bay alone, but each fit forecasts every stock, so we can score them all.
#
# Table 9.5 uses the continuous ranked probability score, or [CRPS](primer_b_how_sure.ipynb), of the
# log run. This extends the absolute error to a whole forecast distribution: it is low when the
# forecast is both narrow and close to the outcome.

# %% tags=["hide-input"]
statewide = with_crps(auerbach2021.forecasts(predictive=True))
table(
    statewide.groupby(["model", "lag"])["log_crps"].mean().unstack().add_prefix("lag "),
    "CRPS for all stocks in the report's years; lower is better. Every method does worse with older "
    "data, and the AR(1) scores best at each lag.",
    ".3f",
    number="9.5",
)
delays = statewide.query("model == 'ST-IPM'").assign(model=lambda rows: rows["lag"].astype(str))
delay = gaps_from(delays, "1", "log_crps").set_index("model").loc["3"]
switch = gaps_from(statewide.query("lag == 3"), "AR(1)", "log_crps").set_index("model")
switch = switch.loc["ST-IPM", ["gap", "low", "high"]].map(lambda x: f"{x:.3f}".replace("-", "−"))
say(f"""
    Suppose that you use the ST-IPM at lag 3. Getting the data two years sooner would lower its CRPS
    by **{delay["gap"]:.3f}** (90% limits {delay["low"]:.3f} to {delay["high"]:.3f}).

    Keeping the old data and changing to the AR(1), the best model in hindsight, would lower it by
    {switch["gap"]} (90% limits {switch["low"]} to {switch["high"]}).
""")

# %% [markdown] tags=["slide"]
# - Slide: Fresher data help the model about as much as replacing it
# - Show: Table 9.5
# - Say: CRPS scores the whole forecast distribution, and lower is better. Read along a row to see what
#   a delay in the data costs. Read down a column to see what the choice of model is worth. Start from
#   the ST-IPM at lag 3, and compare the two moves. Which would be easier in your agency?
# - Mistake: Comparing one model at a short lag with another at a long one. That credits the model
#   with the value of its data.

# %% [markdown] tags=["fold"]
# ### The delay by MSA, and at Willapa Bay alone
#
# Table 9.6 scores the same forecasts by MSA.
#
# Eleven years of one stock give noisy scores (Table 9.7), and the report itself doubts its
# finding that lag 2 was worse than lag 3. Figures 9.8, 9.9 and 9.10 show the years.

# %% tags=["hide-input"]
by_lag = score(statewide, ["model", "lag"], ["msa"]).set_index(["model", "lag"])["msa"]
table(
    by_lag.unstack().add_prefix("lag "),
    "MSA (%) for all stocks in the report's years. Both simple methods score better than the ST-IPM "
    "at every lag.",
    ".0f",
    number="9.6",
)
willapa = auerbach2021.forecasts().query("stock == 'Willapa Bay'")
headings = {"msa": "MSA", "me": "mean error", "median_pe": "median % error", "rmse": "RMSE"}
table(
    auerbach2021.table_one(willapa).sort_index().drop(columns="n").rename(columns=headings),
    "Willapa Bay's scores, as in the report's Table 1. Error is forecast minus observed.",
    ",.0f",
    number="9.7",
)
bayesian = willapa[willapa["model"] != "Trailing mean"]
show(
    plots.plot_ribbons(bayesian[bayesian["lag"] == 3], panel="model", columns=2),
    "Willapa Bay at lag 3, with 50% and 95% intervals. Both models were too low in the first "
    "years, and too high in the last.",
    alt="Two panels of nearly level forecast bands, with runs that fall over the decade.",
    number="9.8",
    wide=True,
)
of_record = beside_council(willapa[willapa["lag"] == 3])
show(
    plots.plot_errors(of_record),
    "Errors at lag 3, in the years that also have the Council's forecast. The methods mostly err "
    "together.",
    alt="Four lines of errors that rise and fall together, from negative to positive.",
    number="9.9",
    wide=True,
)
show(
    plots.plot_lags(bayesian),
    "Median forecasts at each lag. With fresher data a forecast responds sooner to a change in the "
    "run, but still only after it has happened.",
    alt="Bars of runs, with three forecast lines for each of two models.",
    number="9.10",
    wide=True,
)

# %% [markdown]
# ## Against the Council's forecasts
#
# The paper reported that the ST-IPM beat the **forecasts of record**, those that managers issued at
# the time. These are not public for its 36 stocks. But the Pacific Fishery Management Council
# publishes forecasts for ten units, each made of one or more of those stocks {cite:p}`pfmc2022`. The
# comparison favours the ST-IPM, which was fitted to today's revised counts.

# %% tags=["hide-input"]
OWN = "Council, own counts"
council = beside_council(forecasts).query("model in ['ST-IPM', 'AR(1)', 'Council']")
rescored = council.query("model == 'Council'").eval("observed = council_observed")
council = pd.concat([council, rescored.assign(model=OWN)], ignore_index=True)
council["miss"] = np.log(council["median"] / council["observed"]).abs()
overall = score(council, "model", ["msa"]).set_index("model")["msa"].to_frame("MSA")
council_gaps = gaps_from(council, "ST-IPM", "miss").set_index("model")[["gap", "low", "high"]]
lead = council_gaps.loc["Council"].map(lambda value: f"{value:.2f}".replace("-", "−"))
at_bay = score(of_record, "model", ["msa", "rmse"]).set_index("model")
say(f"""
    In the paper's years, the ST-IPM's MSA on these units was {overall["MSA"]["ST-IPM"]:.0f}% and the Council's was
    {overall["MSA"]["Council"]:.0f}%.

    That lead could be chance. In mean absolute log error it is {lead["gap"]}, with 90% limits of
    {lead["low"]} to {lead["high"]}.

    At Willapa Bay, with the report's longest lag, the order was reversed. Over {at_bay["n"].max()}
    years the ST-IPM's MSA was {at_bay["msa"]["ST-IPM"]:.0f}%, and the Council's was
    {at_bay["msa"]["Council"]:.0f}%.
""")

# %% [markdown] tags=["fold"]
# ### Unit by unit
#
# The Council's own counts of the run differ from ours in some early years, so Table 9.8 scores its
# forecasts against both.
#
# Six of the units in Figure 9.11 are single stocks of ours. Four are sums, for which we add our
# medians. Table 9.9 gives the Willapa Bay comparison, which reverses that unit's result in the
# figure: it has other years, and older data for the ST-IPM.

# %% tags=["hide-input"]
unit_msa = score(council, ["stock", "model"], ["msa"]).set_index(["stock", "model"])
unit_msa = unit_msa["msa"].unstack()
overall["units lost to the ST-IPM"] = unit_msa.gt(unit_msa["ST-IPM"], axis=0).sum().drop("ST-IPM")
table(
    overall.join(council_gaps).rename(columns={"gap": "difference", **limits}),
    f"The Council's {len(unit_msa)} units, in the paper's years. The difference is each method's "
    "mean absolute log error minus the ST-IPM's.",
    {"MSA": ".0f", "units lost to the ST-IPM": ".0f"}
    | dict.fromkeys(["difference", *limits.values()], "+.2f"),
    number="9.8",
)
show(
    plots.plot_stock_scores(unit_msa[["ST-IPM", "AR(1)", "Council", OWN]], "MSA (%)"),
    "MSA in the paper's years. Scoring the Council against its own counts helps it in some units, "
    "such as the Hoh and the Quillayute.",
    alt="Four markers for each of the Council's units, with the ST-IPM most often the lowest.",
    number="9.11",
    wide=True,
)
table(
    at_bay.rename(columns={"n": "years", **headings}),
    f"Willapa Bay in {of_record['year'].min()}–{of_record['year'].max()}, with our models at lag 3.",
    ",.0f",
    number="9.9",
)

# %% [markdown]
# ## Limits
#
# - **The data are today's.** A forecaster at the time had rougher counts than these tests allow.
# - **Some choices were made with hindsight.** The model was designed with the paper's years in view,
#   and we chose to average after seeing the later ones.
# - **The record is short,** and the tests share years and stocks. They cannot separate models whose
#   scores differ by a few per cent.
# - **No model here looks at the ocean.** A sudden change in survival is seen only once the adults
#   fail to return.
#
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
key_mase = [three_scores(averaged(bay_forecast, bay_runs, lag), bay_runs)[0] for lag in (0, 1, 2)]
key_held = own["observed"].between(own["q25"], own["q75"]).mean()
expect(
    "coho-evaluation-lag",
    key_mase[1],
    hint="The lag is the age, in years, of the newest run that is known.",
    mistakes={"At lag 0, the mean includes the very run that it forecasts.": key_mase[0]},
    lesson=f"""
        One year less of delay takes the MASE from {key_mase[2]:.2f} to {key_mase[1]:.2f}. At lag 0 it
        would be {key_mase[0]:.2f}, but that is look-ahead: the mean would include the run that it
        forecasts. When a score seems too good, check the lag.
    """,
)
expect(
    "coho-evaluation-coverage",
    key_held,
    hint='Half of the distribution lies between `rows["q25"]` and `rows["q75"]`.',
    mistakes={
        "That is the 95% interval.": held["rate"],
        "That is the share outside.": 1 - key_held,
    },
    lesson=f"""
        The 50% intervals hold {key_held:.0%} of the counts, while the 95% intervals hold
        {held["rate"]:.0%}. A forecast can be right about ordinary years and still underrate the
        extreme ones, so check more than one interval.
    """,
)

# %% [markdown]
# ```{exercise} A faster count
# :label: coho-evaluation-lag
# :class: change
# :minutes: 5
# Suppose that last year's run were ready each January, for the trailing mean to use. How would the
# averaged forecast score at Willapa Bay?
# ```

# %%
my_lag = 2  # change this
my_average = averaged(bay_forecast, bay_runs, my_lag)
my_mase, my_rmse, my_msa = three_scores(my_average, bay_runs)
say(f"MASE is {my_mase:.2f}, RMSE is {my_rmse:,.0f} fish, and MSA is {my_msa:.0f}%.")
check("coho-evaluation-lag", my_mase)

# %% [markdown]
# ```{solution-start} coho-evaluation-lag
# :class: dropdown
# ```

# %%
my_average = averaged(bay_forecast, bay_runs, lag=1)
my_mase, my_rmse, my_msa = three_scores(my_average, bay_runs)
check("coho-evaluation-lag", my_mase)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} The middle half
# :label: coho-evaluation-coverage
# :class: fill
# :minutes: 5
# The 95% intervals held too few counts. What share of the counts do the 50% intervals hold? The table
# `own` has a row for each of the ST-IPM's forecasts in the paper's test, with the count in `observed` and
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


check("coho-evaluation-coverage", share_held, own)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Do smolt traps pay?
# :label: coho-evaluation-traps
# :class: open
# :minutes: 10
# The ST-IPM can use last spring's smolt count, and the AR(1) cannot. Is its lead larger in the
# forecasts that had such a count? The starter marks them in the column `trap`, and finds the lead
# over all forecasts. Split that by adding `by=["trap"]` to `gaps_from`. What can you conclude?
# ```

# %%
# `forecasts` has a row for each model, stock and year of the paper's test.
my_rows = with_errors(forecasts.query("model in ['ST-IPM', 'AR(1)']"))  # adds scaled_error
my_smolts = data.defilippo_table()[["stock", "year", "smolts"]]
my_smolts["year"] = my_smolts["year"] + 1  # smolts inform the next year's forecast
my_rows = my_rows.merge(my_smolts, on=["stock", "year"], how="left")
my_rows["trap"] = np.where(my_rows["smolts"].notna(), "Counted", "Not counted")
my_gaps = gaps_from(my_rows, "ST-IPM", "scaled_error")
table(my_gaps, "The AR(1)'s MASE minus the ST-IPM's (gap), with 90% limits.", "+.3f")

# %% [markdown]
# ```{solution-start} coho-evaluation-traps
# :class: dropdown
# ```

# %%
my_gaps = gaps_from(my_rows, "ST-IPM", "scaled_error", by=["trap"])
table(my_gaps, "The AR(1)'s MASE minus the ST-IPM's (gap), with 90% limits.", "+.3f")

# %% [markdown]
# The lead is a little larger with a count, but each estimate lies well inside the other's limits. So
# this test cannot show that traps improve the forecast. A smolt count has its own error, and says
# nothing of the sea. Rivers with traps also differ in other ways, so this is not an experiment.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} The chance of a poor run
# :label: coho-evaluation-risk
# :class: open
# :minutes: 10
# It is January 2019, and the data are at lag 3. A manager asks for the chance that Willapa Bay's
# counted run will fall below 20,000. The starter shows some of the ST-IPM's quantiles. Find the level
# whose quantile is near 20,000, adding columns if you need them. What do you tell the manager?
# ```

# %%
# `statewide` has the report's forecasts of the counted run, by model, stock, lag and year.
my_row = statewide.query("model == 'ST-IPM' and stock == 'Willapa Bay'")
my_row = my_row.query("lag == 3 and year == 2019")
my_columns = ["q05", "q10", "q25", "median", "q75"]  # every level from q01 to q99 is there
table(my_row[my_columns], "Quantiles of the forecast, in fish.")

# %% [markdown]
# ```{solution-start} coho-evaluation-risk
# :class: dropdown
# ```

# %%
my_levels, my_quantiles = quantile_matrix(my_row)
my_chance = pit(my_quantiles, 20_000, my_levels).item()  # the level whose quantile is 20,000
say(f"""
    The median is {round(my_row["median"].item(), -3):,.0f}, yet the chance of a run below 20,000 is
    **{my_chance:.0%}**. Add that this model has underrated the chance of very poor runs.

    The run turned out to be {round(my_row["observed"].item(), -2):,.0f}. A season planned on the
    median alone makes no room for that; the chapter on [buffers](02_buffers.ipynb) shows how to.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown] tags=["fold"]
# ## Published beside computed
#
# **The refits.** Each year and lag needs a fit of its own. They are stored with the book, and each
# ran until every stock's forecast had converged (Table 9.10). The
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
    number="9.10",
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
# **The paper's numbers** are in Table 9.11. We allow 0.03 in MASE, 5% in RMSE and 5 points in MSA.

# %% tags=["hide-input"]
ledger = defilippo2021.ledger()
show_ledger(ledger[ledger["table"].isin(["S4", "Forecast skill"])], number="9.11")

# %% [markdown]
# **The report's numbers** are in Table 9.12. The trailing mean must match to the last printed
# digit. The two Bayesian models are allowed 5% of the RMSE in RMSE and mean error, a tenth of the
# MSA, and 5 points in the median per cent error.

# %% tags=["hide-input"]
show_ledger(auerbach2021.ledger(), number="9.12")

# %% [markdown]
# ## Key points
#
# - A fair backtest gives each model only the data that were ready at the time, including the delay in
#   compiling them.
# - The life-cycle model does not clearly forecast better than an AR(1) of past runs.
# - Averaging its forecast with the trailing mean takes little work and may help, though the gain
#   could be chance.
# - Its 95% intervals hold too few runs, and most of the misses are runs below the interval.
# - Getting the counts sooner can improve a forecast about as much as changing the model.

# %% [markdown]
# ## Further reading
#
# - {cite:t}`auerbach2021` propose the ST-IPM for Willapa Bay, and test it at three lags.
# - {cite:t}`hyndman2006` compare measures of forecast accuracy, and explain the case for MASE.
# - {cite:t}`clemen1989` reviews the research on combining forecasts.
# - {cite:t}`rupp2012` ask how forecast skill affects the management of a coho fishery.
