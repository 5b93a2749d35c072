# %% [markdown]
# # Fraser River sockeye
#
# **Would ocean and climate data have improved the Fraser sockeye forecasts?** Sea temperature and
# river flow would have added little in 2009–2020. The best model, picked afterwards, used the number
# of salmon in the North Pacific: it beat the official forecasts, but did not clearly beat repeating
# the run of four years before. It looks better in the original study's files, whose forecasts appear
# to have been fitted to the fish that they forecast (our inference, without the study's main text).
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - forecast a cyclic stock from its spawners and an ocean covariate, with a prediction interval;
# - read a Taylor diagram, and say what it hides;
# - check a set of forecasts for look-ahead, without the code that made them.
#
# **Read first:** [chapter 6](06_sibling_ricker.ipynb).
#
# **Time:** about 35 minutes to read, or 25 in class, and 25 more for the exercises.
# ```

# %% tags=["hide-input"]
from dataclasses import replace

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf

from salmonfc.broods import age_table, to_broods
from salmonfc.datasets.fraser import official_forecasts
from salmonfc.evaluation.agreement import agreement
from salmonfc.evaluation.backtest import backtest
from salmonfc.evaluation.metrics import score
from salmonfc.evaluation.ranking import gaps_from
from salmonfc.models.covariates import Covariate
from salmonfc.models.stock_recruit.single_stock import StockRecruit
from salmonfc.notebook import agree, check, expect, say, setup, show, show_ledger, table
from salmonfc.plots import heat_maps, taylor
from salmonfc.plots import sockeye as plots
from salmonfc.plots.model_selection import plot_rmse_ratios
from salmonfc.studies import xu2024 as study

setup()

# %% [markdown]
# ## The data
#
# Fisheries and Oceans Canada (DFO) and the Pacific Salmon Commission have estimated the spawners
# and runs of the main Fraser stocks since 1948. Spawners are counted as **effective females**: the
# females, discounted for those that died with their eggs unlaid.
#
# Nearly all of the fish return at age 4 or 5, and most at 4. So a large run tends to give another
# four years later, and several stocks have one huge run in every four. The **official** forecasts,
# which DFO issued before each season, have to follow these cycles (Figure 7.1).

# %% tags=["hide-input"]
official = official_forecasts().assign(model="Official forecast")
too_high = (official["forecast"] > official["observed"]).mean()
typical = 1 + score(official, point="forecast")["msa"].item() / 100
three = official.query("stock in ['Chilko', 'Quesnel', 'Late Shuswap']")
show(
    plots.plot_returns(three, "forecast", columns=1),
    "The official forecasts follow the cycles, but mostly from above. Over all the stocks they were "
    f"too high {too_high:.0%} of the time, and typically out by a factor of {typical:.1f}.",
    alt="Runs and official forecasts of three stocks from 2009 to 2020, on log scales.",
    number="7.1",
)

# %% [markdown] tags=["slide"]
# - Slide: The official forecasts followed the cycles, but ran high
# - Show: Figure 7.1
# - Say: The black lines are the runs of three Fraser stocks, and the squares are the forecasts issued
#   at the time. Late Shuswap has one huge run in every four, because most of its fish return at age
#   four. The forecasts catch that cycle, but most lie above the run. Our question is whether data on
#   the ocean would have done better.
# - Mistake: Reading a small gap as a small miss. The scale is logarithmic, so read the labels on the
#   axis.

# %% [markdown]
# ## The models
#
# Could ocean data have done better? {cite:t}`xu2024` tried 37 models on 18 stocks, and made their
# forecasts, covariates and scores public. Eleven are naive models, which repeat or average past
# values. One of the simplest is our **benchmark**: the run of four years before.
#
# The other 26 are stock-recruit models. Each uses one of three curves for the recruits $R_t$ that
# come from the effective females $S_t$ of brood year $t$:
#
# $$
# \begin{aligned}
# \text{Ricker:}\quad \log(R_t/S_t) &= a - b S_t + \varepsilon_t \\
# \text{Power:}\quad \log R_t &= a + b \log S_t + \varepsilon_t \\
# \text{Larkin:}\quad \log(R_t/S_t) &= a - b_0 S_t - b_1 S_{t-1} - b_2 S_{t-2} - b_3 S_{t-3}
#   + \varepsilon_t
# \end{aligned}
# $$
#
# Each is a linear regression, with intercept $a$, slopes $b$ and a normal error $\varepsilon_t$. The
# Ricker curve {cite:p}`ricker1954` has a peak, beyond which more spawners give fewer recruits. The
# **power** curve keeps rising, but ever more slowly if $b$ is between 0 and 1. The **Larkin** curve
# {cite:p}`larkin1971` lets a large brood depress the next three as well, which could sustain a cycle.
#
# The Ricker and power curves can also take one **covariate**, by adding $\gamma X_{t+2}$. Here $X$ is
# measured in year $t+2$, when the brood goes to sea, and $\gamma$ is its effect. It may be a sea
# temperature, the river's discharge (its flow), or the number of salmon in the North Pacific, which
# may compete for food.

# %% [markdown] tags=["slide"]
# - Slide: Three curves link a brood's recruits to its spawners
# - Show: equation
# - Text: $R$ is the recruits of brood year $t$, and $S$ the effective females that spawned them.
# - Say: S is the effective females of brood year t, and R is their recruits. Each line is a linear
#   regression, with intercept a, slopes b and error epsilon. The Ricker curve has a peak, the power
#   curve keeps rising, and the Larkin curve lets the three earlier broods depress this one. To the
#   first two we can add one covariate, from the year in which the brood went to sea. All must beat a
#   benchmark: the run of four years before.
# - Mistake: Taking the covariate from the year of the run. That value is not known when the forecast
#   is made.

# %% [markdown]
# ## One forecast by hand
#
# We forecast Chilko's four-year-olds of 2015, using the power curve with pink salmon. They belong to
# the brood of 2011. Table 7.1 has the last rows of `broods`, the brood table as it was known then.

# %% tags=["hide-input"]
data = study.dataset()
stock, year = "Chilko", 2015
known = data.tables["returns"].query("stock == @stock and year < @year")
females = data.tables["spawners"].query("stock == @stock").set_index("year")["fish"]
pinks = data.tables["covariates"].query("stock == @stock and name == 'pink salmon'")
at_sea = pinks["value"].set_axis(pinks["year"] - 2)  # listed under the brood that met them at sea
broods = pd.DataFrame({"females": females, "pinks": at_sea}).dropna().loc[: year - 4]
broods = broods.join(age_table(to_broods(known))).rename_axis("brood")
table(
    broods.tail(4),
    f"{stock}'s latest broods, before the run of {year}. Pinks are the millions in the North Pacific "
    "two years after the brood year. A dash is a class still at sea.",
    ",.0f",
    number="7.1",
)

# %% [markdown]
# We fit the regression to the complete broods, which end with that of 2009. It predicts the log
# recruits of the brood of 2011, $m$. If $p$ is the average share of a brood that returns at age 4,
# the median forecast is $p\,e^m$. Its 80% **prediction interval** is
#
# $$
# p\,\exp(m \pm q \times \text{SE}).
# $$
#
# SE is the standard error for a new brood, which includes the scatter about the curve. The multiplier
# $q$ is the 90% quantile of Student's $t$, about 1.3.


# %%
def four_year_olds(broods, year):
    """The lower bound, median and upper bound for the four-year-olds of `year`."""
    past = broods.dropna().copy()  # the complete broods
    past["recruits"] = past["age 4"] + past["age 5"]
    fit = smf.ols("np.log(recruits) ~ np.log(females) + pinks", past).fit()  # lm() in R
    due = broods.loc[[year - 4]]  # double brackets keep this one row as a table
    # In R: predict(fit, due, interval = "prediction", level = 0.8)
    predicted = fit.get_prediction(due).summary_frame(alpha=0.2)
    logs = predicted[["obs_ci_lower", "mean", "obs_ci_upper"]].iloc[0]  # 0 is the first row
    share = (past["age 4"] / past["recruits"]).mean()
    return share * np.exp(logs)


low, middle, high = four_year_olds(broods, 2015)

# %% tags=["hide-input"]
model = StockRecruit("power", covariates=(Covariate("pink salmon", lag=2),))
age_four = model.forecast(data.known_before(year)[stock]).parts["age 4"]
agree([low, middle, high], age_four.quantile([0.1, 0.5, 0.9]), "StockRecruit")
say(f"""
    The median forecast is **{round(middle, -3):,.0f}** four-year-olds, with an 80% interval from
    {round(low, -3):,.0f} to {round(high, -3):,.0f}. The five-year-olds are forecast in the same way,
    from the brood before. The forecast of the run is the median of the two ages' sum.
""")

# %% [markdown] tags=["slide"]
# - Slide: A forecast is a regression's prediction, times an age share
# - Show: function four_year_olds
# - Say: We keep the complete broods, and regress log recruits on log females and pink salmon. Then we
#   predict the brood that was spawned four years ago, with the usual prediction interval. We undo the
#   log, and multiply by the share that usually returns at age four. The five-year-olds come from the
#   brood before, in the same way.
# - Mistake: Using the confidence limits of the fitted line. They leave out the scatter of broods about
#   it, which is most of the uncertainty.

# %% [markdown]
# ## Which models do best?
#
# We forecast every stock in each year of 2009–2020, refitting each model to what was known at the
# time. In each stock we divide a model's mean absolute error (MAE) by the benchmark's. Then we take
# the geometric mean of those ratios, so that small stocks count as much as large ones (Figure 7.2).

# %% tags=["hide-input"]
paired = study.side_by_side()
issued = paired.query("model == 'Ricker'").eval("refit = official").assign(model="Official")
rivals = pd.concat([paired, issued])
skill = study.relative_mae_limits(rivals, "refit").sort_values("ratio")
skill = skill.set_index("model", drop=False)
curves = skill[skill.index.isin(study.BIOLOGICAL)]
physical = curves[curves.index.str.contains("Ei|Pi$|FRD|PDO|GOA")]
plain = ["Official", "Power", "Larkin", "Ricker"]
shown = skill[skill.index.isin([*curves.index[:4], physical.index[0], *plain])]
show(
    plot_rmse_ratios(
        shown.assign(model=shown["model"].map(study.plain_name)), "the benchmark", measure="MAE"
    ),
    "No model clearly beats the benchmark, which is the vertical line. Shown are the four best models, "
    "the official forecast, the best model with temperature or flow, and the three plain curves. Bars "
    "are 90% confidence limits, from resampling years.",
    alt="Nine intervals of relative error. The best four lie a little below one, and cross it.",
    number="7.2",
)
leader = curves.iloc[0]
versus = {}
for rival in ("Power", "Official"):
    pair = rivals[rivals["model"].isin([leader["model"], rival])]
    row = study.relative_mae_limits(pair, "refit", rival).set_index("model").loc[leader["model"]]
    versus[rival] = f"{row['ratio']:.2f} (90% limits {row['low']:.2f} to {row['high']:.2f})"
say(f"""
    The leader is **{study.plain_name(leader["model"])}**, whose covariate is the total of pink, chum
    and sockeye. The covariate helps: the ratio of its error to the plain power curve's is
    {versus["Power"]}.

    It also beats the official forecast, with a ratio of {versus["Official"]}.

    Against the benchmark the ratio is **{leader["ratio"]:.2f}**, and the limits of
    {leader["low"]:.2f} to {leader["high"]:.2f} include no gain at all. We picked the leader
    afterwards, so each of these leads is likely to shrink in new years.
""")
refits = study.with_official(study.refits(parts=True))
totals = refits.query("part == 'total'")
intervals = totals.query("model in @study.BIOLOGICAL").dropna(subset="q10")
say(f"""
    The stock-recruit models' intervals did poorly. A run should fall below its 80% interval one year
    in ten, but did so **{(intervals["observed"] < intervals["q10"]).mean():.0%}** of the time. The
    curves were fitted mostly to earlier decades, when survival was better.
    [A later chapter](11_calibration.ipynb) asks how to repair such intervals.
""")

# %% [markdown] tags=["slide"]
# - Slide: No model clearly beat the run of four years before
# - Show: Figure 7.2
# - Say: Each dot is a model's error divided by the benchmark's, so left of the line is better. The
#   plain curves do worse than the benchmark, and the best covariate of temperature or flow changes
#   little. Adding the number of salmon in the North Pacific moves a curve left of the official
#   forecast. But even the best bars cross the line. Ask whether the room would switch models on
#   this evidence.
# - Mistake: Taking the leader's score as what it will do next. It is the best of many, picked
#   afterwards, so some of its lead is luck.

# %% [markdown]
# ## How to read a Taylor diagram
#
# One score does not say *how* a forecast goes wrong. Three numbers say more:
#
# - The **correlation** $r$ says whether the forecasts rise and fall with the runs.
# - The **relative spread** $s$ is the forecasts' standard deviation (SD) divided by the runs'. Above
#   1, the forecasts swing more than the runs do.
# - The **centred RMSE** $e$ is the root mean squared error once the bias is taken out. It too is
#   divided by the runs' SD.
#
# Below, `bowron` holds the Ricker model's twelve forecasts of the Bowron stock, and the runs.

# %% tags=["hide-input"]
bowron = totals.query("stock == 'Bowron' and model == 'Ricker'")


# %%
def taylor_numbers(forecast, observed):
    """The correlation, the relative spread and the centred RMSE."""
    r = forecast.corr(observed)
    s = forecast.std() / observed.std()
    errors = forecast - observed
    e = errors.std() / observed.std()  # an SD is taken about the mean, so the bias drops out
    return r, s, e


r, s, e = taylor_numbers(bowron["median"], bowron["observed"])

# %% tags=["hide-input"]
agree([r, s, e], agreement(bowron)[["correlation", "relative_sd", "centred_rmse"]], "agreement")

# %% [markdown]
# The three numbers always obey
#
# $$
# e^2 = 1 + s^2 - 2sr.
# $$
#
# This is the law of cosines, for a triangle with sides 1, $s$ and $e$. So a **Taylor diagram**
# {cite:p}`taylor2001` can show all three with one point. Read Figure 7.3 in three steps:
#
# 1. The point's distance from the origin is $s$.
# 2. Follow that line on to the rim, and read off $r$.
# 3. The point's distance from the star, a perfect forecast, is $e$. Nearer is better.

# %% tags=["hide-input"]
scores = study.performance(totals)
names = {"R1C": "Benchmark", leader["model"]: study.plain_name(leader["model"])}
named = scores.replace({"model": names})
marked = list(names.values())
drawn = [*marked, "Ricker"]
show(
    taylor.plot_taylor(
        named.query("stock == 'Bowron' and model in @drawn"),
        groups=drawn,
        limit=2,
        explain="Ricker",
    ),
    "At Bowron the Ricker forecasts follow the runs fairly well but swing too widely, which puts them "
    "far from the star. The dashed arcs mark the centred RMSE, in steps of 0.5.",
    alt="A Taylor diagram of three forecasts of Bowron, with the Ricker model's triangle drawn in.",
    number="7.3",
)
near = (scores.query("model == @leader.model")["centred_rmse"] < 1).sum()
say(f"""
    A forecast that never changed would lie at the origin, with $e = 1$. So a model follows the runs
    usefully only if it lies inside the arc marked 1, as the leader does in {near} of the
    {scores["stock"].nunique()} stocks.

    The diagram hides bias. A forecast that is always a million fish too high sits right on the star.
""")

# %% [markdown] tags=["slide"]
# - Slide: A Taylor diagram shows how a forecast goes wrong
# - Show: Figure 7.3
# - Say: Start at the Ricker model's point. Its distance from the origin, s, says how widely its
#   forecasts swing, where 1 is as widely as the runs. Follow the line on to the rim to read its
#   correlation, r. Its distance from the star, e, is its error once the bias is removed. Ask how it
#   could come nearer the star with the same correlation: it would have to swing less.
# - Mistake: Taking the point nearest the star for the best forecast. The diagram leaves out bias, and
#   these forecasts mostly ran high.

# %% [markdown]
# ## A test for look-ahead
#
# The authors' **stored forecasts**, those in their public files, are more accurate than ours from the
# same models. One cause could be **look-ahead**, the use of data that were not known at the time.
#
# Look again at Table 7.1. In today's edition its dashes are filled in, so it is easy to fit the
# broods of 2010 and 2011 by mistake. But their recruits include the run of 2015, which is the thing to
# be forecast. For year $y$, a true forecast must stop at the brood of $y-6$.
#
# The authors' fitting code is not public, but we can test the idea by making that mistake on purpose.
# We refit with the broods of $y-5$ and $y-4$ added. A poor brood then pulls our forecast down, and a
# good one pulls it up. If the stored fits included those broods, the stored forecasts should differ
# from our true ones by the same ratios (Figure 7.4).

# %% tags=["hide-input"]
show(
    plots.plot_shifts(study.brood_effects().query("model == 'PowerPink'")),
    "The stored forecasts move much as look-ahead would move them. Each point is one stock's "
    "four-year-olds in one year, from the power curve with pink salmon. Ratios are divided by their "
    "stock's geometric mean, to remove constant differences of method.",
    alt="A scatter of stored against expected shifts, lying along the one-to-one line.",
    number="7.4",
)

# %% [markdown] tags=["slide"]
# - Slide: The stored forecasts move as if they had seen the answer
# - Show: Figure 7.4
# - Say: The authors' stored forecasts beat our refits of the same models. So we made a mistake on
#   purpose, and fitted the two broods that were being forecast. Across is how far that moved our
#   forecast, and up is how far the stored forecast lies from our true one. With no look-ahead, the
#   points would scatter about the flat line. They follow the diagonal.
# - Mistake: Thinking that a fit is safe if its brood years come before the forecast year. The last
#   broods' recruits had not yet returned.

# %% [markdown]
# Perhaps *any* extra broods would bring us nearer to the stored forecasts. As a control, we add broods
# one at a time, and go on past $y-4$. After each, we measure the median gap between the stored
# forecasts and ours. It should be least when our fit ends where theirs did (Figure 7.5).

# %% tags=["hide-input"]
test = study.look_ahead_test()
show(
    plots.plot_brood_gaps(test.filter(like="y-")),
    "The gap narrows until our fit includes the brood of $y-4$, and then widens again. Each thin line "
    "is one stock-recruit model.",
    alt="Lines for 26 models, most of which dip to their lowest at the brood of four years before.",
    number="7.5",
)
as_stored = study.relative_mae_limits(paired, "stored").set_index("model").loc[leader["model"]]
say(f"""
    The gap is least at $y-4$ for {(test["closest"] == "y-4").sum()} of the {len(test)} models. We
    infer that the stored fits included both of the broods that they forecast.

    That changes the conclusion. As stored, the leader's error is {as_stored["ratio"]:.2f} times the
    benchmark's, with 90% limits of {as_stored["low"]:.2f} to {as_stored["high"]:.2f}. It looks like a
    clear win, which our refit is not. The same family of models ranks first either way.
""")

# %% [markdown] tags=["slide"]
# - Slide: The match is closest when our fit ends at the forecast brood
# - Show: Figure 7.5
# - Say: This is the control. A true forecast stops at the left edge, and each step to the right adds
#   one more brood to our fit. If extra data alone explained the match, the lines would keep falling.
#   Most turn at y minus 4, the brood whose four-year-olds are being forecast. We infer that the stored
#   fits ended there.
# - Mistake: Calling this proof. We have seen neither the authors' fitting code nor their main text.

# %% [markdown]
# ## Limits
#
# - **Look-ahead is our inference**, from the numbers alone. The paper's main text may explain the
#   stored fits. Ours also differ in their priors and age shares, and the data have been revised.
# - **The test is short.** Twelve years is only three turns of the cycle, and the stocks share one
#   ocean. One stock, Cultus, is forecast from its smolts, and is left out of Figure 7.2.
# - **A trend can pass for a cause.** Salmon in the North Pacific increased while Fraser survival
#   fell, so any rising series would have lowered these forecasts. The last exercise tries one.
# - **The covariates are today's series.** We assume that each was in hand by the next spring, but
#   ocean-wide salmon numbers may take longer than that to compile.

# %% [markdown] tags=["slide"]
# - Slide: These years cannot show that other salmon caused the decline
# - Text: Twelve years is only three turns of the cycle, and the stocks share one ocean.
# - Text: North Pacific salmon increased while Fraser survival fell, so any rising series might help.
# - Text: Ocean-wide salmon numbers may not be compiled in time for a forecast.
# - Say: The covariate did improve the curves, but be careful about why. One series rose while survival
#   fell, and that alone would have lowered the forecasts in poor years. Ask the room how they would
#   tell competition from a trend. The last exercise uses the calendar year as a rival covariate.
# - Mistake: Taking a better forecast as evidence of a mechanism. Two trends can match for unrelated
#   reasons.

# %% [markdown]
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
key_models = [StockRecruit("power", (Covariate("pink salmon", n),), label=str(n)) for n in (2, 3)]
key_stocks = data.select(name for name in data.stocks if name != "Cultus")
key_scores = score(backtest(key_models, key_stocks, range(2009, 2021))).set_index("model")
key_factors = 1 + key_scores["msa"] / 100
expect(
    "fraser-lag",
    key_factors["3"],
    hint="The lag counts years from the brood year. The first year at sea is 2.",
    mistakes={"A lag of 2 is the first year at sea. Try the next.": key_factors["2"]},
    lesson=f"""
        The first year's pinks gave a factor of {key_factors["2"]:.1f}, so the second year's do
        {"no better" if key_factors["3"] >= key_factors["2"] else "better"} here. A lag of 4 is the
        year in which the four-year-olds return. Its pinks are not known in time, so the backtest
        gives no forecast.
    """,
)
expect(
    "fraser-cosines",
    e,
    hint="Solve the text's equation for $e$. A square is `s**2`, and a root is `np.sqrt(x)`.",
    mistakes={"That is the square of the error. Take its root.": e**2},
    lesson=f"""
        For a given correlation, the error is least when $s = r$. Had the Ricker forecasts swung that
        much, their error would have been {np.sqrt(1 - r**2):.2f} instead of {e:.2f}. The weaker a
        forecast's correlation, the closer it should stay to the average.
    """,
)

# %% [markdown]
# ```{exercise} Another year at sea
# :label: fraser-lag
# :class: change
# :minutes: 5
# Sockeye may meet pink salmon mostly in their *second* year at sea. Run the cell, and then use that
# year's pinks. Does the power curve improve? Why could you not use the year after that? (`data` holds
# every stock's counts and covariates.)
# ```

# %%
my_lag = 2  # years after the brood year; change this
my_stocks = data.select(name for name in data.stocks if name != "Cultus")  # all but Cultus
my_model = StockRecruit("power", (Covariate("pink salmon", my_lag),))  # (x,) is a list of one
my_trial = backtest([my_model], my_stocks, range(2009, 2021))  # 2009 to 2020
my_misses = np.log(my_trial["median"] / my_trial["observed"]).abs()
my_factor = np.exp(my_misses.median())
if np.isnan(my_factor):
    say(f"There is no forecast: {my_trial['skipped'].iloc[0]}.")
else:
    say(f"The typical forecast is out by a factor of {my_factor:.1f}.")
check("fraser-lag", my_factor)

# %% [markdown]
# ```{solution-start} fraser-lag
# :class: dropdown
# ```

# %%
my_lag = 3
my_stocks = data.select(name for name in data.stocks if name != "Cultus")  # all but Cultus
my_model = StockRecruit("power", (Covariate("pink salmon", my_lag),))  # (x,) is a list of one
my_trial = backtest([my_model], my_stocks, range(2009, 2021))  # 2009 to 2020
my_misses = np.log(my_trial["median"] / my_trial["observed"]).abs()
my_factor = np.exp(my_misses.median())
if np.isnan(my_factor):
    say(f"There is no forecast: {my_trial['skipped'].iloc[0]}.")
else:
    say(f"The typical forecast is out by a factor of {my_factor:.1f}.")
check("fraser-lag", my_factor)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Two numbers give the third
# :label: fraser-cosines
# :class: fill
# :minutes: 5
# Work out the centred RMSE from the correlation and the relative spread alone. The check uses the `r`
# and `s` of Bowron's Ricker forecasts.
# ```


# %%
def centred_error(r, s):
    e = ...  # fill in this line
    return e


check("fraser-cosines", centred_error, r, s)

# %% [markdown]
# ```{solution-start} fraser-cosines
# :class: dropdown
# ```


# %%
def centred_error(r, s):
    e = np.sqrt(1 + s**2 - 2 * s * r)
    return e


check("fraser-cosines", centred_error, r, s)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Pink salmon, or just a trend?
# :label: fraser-trend
# :class: open
# :minutes: 15
# A manager asks whether the forecast needs ocean-wide pink salmon numbers at all. The cell below
# compares the power curve with and without them. Add two rivals that know nothing of the ocean: one
# with the covariate `"year"`, and one whose productivity [drifts](primer_c_drift.ipynb), which is
# `StockRecruit("power", errors="kalman")`. What do you advise?
# ```

# %%
# Make a copy of the data with one more covariate, "year", whose value is the year itself.
my_stocks = data.select(name for name in data.stocks if name != "Cultus")
my_pinks = my_stocks.tables["covariates"].query("name == 'pink salmon'")
my_years = my_pinks.assign(name="year", value=my_pinks["year"])
my_tables = dict(my_stocks.tables)
my_tables["covariates"] = pd.concat([my_pinks, my_years])
my_data = replace(my_stocks, tables=my_tables)

my_models = [
    StockRecruit("power", (Covariate("pink salmon", 2),), label="Power + pink salmon"),
    StockRecruit("power"),
    # add your models here
]
my_trial = backtest(my_models, my_data, range(2009, 2021))
my_trial["miss"] = np.log(my_trial["median"] / my_trial["observed"]).abs()
table(
    gaps_from(my_trial, "Power + pink salmon", "miss")[["model", "gap", "low", "high"]],
    "Mean absolute log error, minus that with pink salmon, and 90% limits. Below zero is better.",
    "+.2f",
)

# %% [markdown]
# ```{solution-start} fraser-trend
# :class: dropdown
# ```

# %%
# Make a copy of the data with one more covariate, "year", whose value is the year itself.
my_stocks = data.select(name for name in data.stocks if name != "Cultus")
my_pinks = my_stocks.tables["covariates"].query("name == 'pink salmon'")
my_years = my_pinks.assign(name="year", value=my_pinks["year"])
my_tables = dict(my_stocks.tables)
my_tables["covariates"] = pd.concat([my_pinks, my_years])
my_data = replace(my_stocks, tables=my_tables)

my_models = [
    StockRecruit("power", (Covariate("pink salmon", 2),), label="Power + pink salmon"),
    StockRecruit("power"),
    StockRecruit("power", (Covariate("year", 2),), label="Power + year"),
    StockRecruit("power", errors="kalman", label="Power, drifting"),
]
my_trial = backtest(my_models, my_data, range(2009, 2021))
my_trial["miss"] = np.log(my_trial["median"] / my_trial["observed"]).abs()
table(
    gaps_from(my_trial, "Power + pink salmon", "miss")[["model", "gap", "low", "high"]],
    "Mean absolute log error, minus that with pink salmon, and 90% limits. Below zero is better.",
    "+.2f",
)

# %% [markdown]
# The drifting model and the plain trend both do about as well as the pink salmon, and the limits of
# both differences include zero. So the gain may come from allowing for the decline in any way at all.
# These years cannot show that pink salmon caused it, so keep a model of each kind.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ## The full comparison
#
# These folded sections hold every model and stock, and our versions of the figures and tables in the
# paper's supplement.

# %% [markdown] tags=["fold"]
# ### The paper's models and covariates
#
# The figures below use the paper's codes, and Table 7.2 gives the naive ones. R1C is our benchmark. A
# **cycle line** is a series of years that are four apart. The six models that average recruits per
# spawner multiply that average by the spawners of the brood that is due.

# %% tags=["hide-input"]
naive = [study.plain_name(code) for code in study.NAIVE]
naive = [words.replace("Return", "Run").replace("return", "run") for words in naive]
table(
    pd.DataFrame({"code": study.NAIVE, "forecast from": naive}),
    "The eleven naive models.",
    number="7.2",
)

# %% [markdown]
# The others are named by a curve and a suffix, as in PowerPink. Figure 7.6 shows where the
# covariates are measured.
#
# | Suffix | Meaning |
# |---|---|
# | Cyc | A curve (Ricker) or age shares (power and Larkin) for each cycle line |
# | Ei, Pi | Spring sea temperature at Entrance Island or Pine Island |
# | FRDmean, FRDpeak | The Fraser's mean spring discharge, or its peak |
# | PDO | The winter Pacific Decadal Oscillation, a pattern of ocean temperature {cite:p}`mantua1997` |
# | GOA | Sea temperature in the Gulf of Alaska |
# | Pink, Chum, Sockeye, Salmon | The number of that species in the North Pacific, or of all three |
#
# One more model, Sibling5, forecasts age 5 alone from last year's age 4, as in the
# [last chapter](06_sibling_ricker.ipynb). Cultus is forecast from its smolts instead of its
# spawners.

# %% tags=["hide-input"]
show(
    plots.plot_covariate_map(),
    "Smolts leave the Fraser, pass the two islands where spring temperature is measured, and grow "
    "in the Gulf of Alaska. The paper averages the Gulf's temperature over the area where tagged "
    "sockeye were caught (its Figure S1), whose outline we lack. Coastline: Natural Earth.",
    alt="A map from the Fraser River, past Entrance and Pine Islands, to the Gulf of Alaska.",
    number="7.6",
    wide=True,
)

# %% [markdown] tags=["fold"]
# ### All eighteen stocks, and other runs

# %% tags=["hide-input"]
runs = study.table_s2().rename(columns={"computed": "difference (%)"})
say(f"""
    Figure 7.7 shows every stock. Other runs miss widely too, and in the next two years mostly the
    other way: {(runs["observed"] > runs["forecast"]).sum()} of the {len(runs)} forecasts in
    Table 7.3 were too *low*, the Fraser's for 2021 among them.
""")
show(
    plots.plot_returns(official, "forecast"),
    "Runs and official forecasts (the paper's Figure S2). The forecasts lie far above the run in "
    "the poorest years.",
    alt="Eighteen small panels of runs and official forecasts from 2009 to 2020, on log scales.",
    number="7.7",
    wide=True,
)
table(
    runs[["run", "year", "forecast", "observed", "difference (%)"]],
    "Published forecasts and sizes of eight sockeye runs (the paper's Table S2). Its difference "
    "is $100\\,(o-f)/f$, so here a positive number means that the forecast was too low.",
    "+.0f",
    number="7.3",
)

# %% [markdown] tags=["fold"]
# ### The paper's ranks, stock by stock
#
# The paper ranks a stock's models by four measures: the mean raw error (MRE), MAE, mean percent
# error (MPE) and root mean squared error (RMSE), each by its distance from zero. It averages the
# four ranks, ranks again, and divides by the number of models, so that near 0 is best and 1 worst
# (Figure 7.8). Brighter is better.
# Figures 7.9 to 7.12 show the four measures (the paper's Figure S3).

# %% tags=["hide-input"]
order = scores.groupby("model")["relative_rank"].mean().sort_values()
places = order.rank().astype(int)
show(
    heat_maps.plot_by_stock(scores, "relative_rank"),
    f"Overall ranks of our refits, best on average at the top. Of {len(order)} forecasts, the "
    f"benchmark R1C comes in place {places['R1C']} and the official one in place "
    f"{places['Official']}. No row is bright all the way.",
    alt="A heat map of the overall rank of 38 forecasts for each of 18 stocks.",
    number="7.8",
    wide=True,
)
show(
    heat_maps.plot_by_stock(scores, "me_rank"),
    "Ranks by MRE. Opposite errors cancel, which flatters LLY, last year's run.",
    alt="A heat map of the rank by MRE of 38 forecasts for each of 18 stocks.",
    number="7.9",
    wide=True,
)
show(
    heat_maps.plot_by_stock(scores, "mae_rank"),
    "Ranks by MAE. The picture is much like the overall one. The leader's MAE is below the "
    f"benchmark's in {leader['wins']} of the {paired['stock'].nunique()} stocks other than Cultus.",
    alt="A heat map of the rank by MAE of 38 forecasts for each of 18 stocks.",
    number="7.10",
    wide=True,
)
show(
    heat_maps.plot_by_stock(scores, "mpe_rank"),
    "Ranks by MPE. The poorest years decide this one, and it favours models that forecast low.",
    alt="A heat map of the rank by MPE of 38 forecasts for each of 18 stocks.",
    number="7.11",
    wide=True,
)
show(
    heat_maps.plot_by_stock(scores, "rmse_rank"),
    "Ranks by RMSE. The largest runs decide this one.",
    alt="A heat map of the rank by RMSE of 38 forecasts for each of 18 stocks.",
    number="7.12",
    wide=True,
)

# %% [markdown] tags=["fold"]
# ### Every stock's Taylor diagram
#
# Figure 7.13 has all of the forecasts, with the benchmark and the leader marked.

# %% tags=["hide-input"]
show(
    taylor.plot_taylor_panels(named, groups=marked),
    "Few forecasts come near a star, and Gates and Raft defeat all. Hollow points lie beyond the "
    'rim, and those counted as "off" have no positive correlation.',
    alt="Eighteen small Taylor diagrams of the forecasts of the total run, one for each stock.",
    number="7.13",
    wide=True,
)

# %% [markdown] tags=["fold"]
# ### Bias, spread, and each age
#
# The paper measures bias by the **normalised forecast metric** (NFM), the sum of $(f-o)/(f+o)$ over
# the years, where $f$ is the forecast and $o$ the run. It calls a sum within ±2 a small bias
# (Figure 7.14). Figure 7.15 shows the spread $s$, and Figures 7.16 and 7.17 the two ages.

# %% tags=["hide-input"]
show(
    heat_maps.plot_by_stock(scores, "nfm"),
    "NFM (the paper's Figure S3e). Red means forecasts that ran high, as nearly all did, and a dot "
    "marks a small bias. The leading stock-recruit models ran high too, but less so.",
    alt="A mostly red heat map of the normalised forecast metric, by model and stock.",
    number="7.14",
    wide=True,
)
show(
    heat_maps.plot_by_stock(scores, "relative_sd"),
    "Relative spread (the paper's Figure S4). Blue forecasts vary less than the runs, and red ones "
    "more. TSA, a long-run mean, hardly varies at all.",
    alt="A heat map of the forecasts' standard deviation over the runs', by model and stock.",
    number="7.15",
    wide=True,
)
fours = study.performance(refits.query("part == 'age 4'")).replace({"model": names})
fives = study.performance(refits.query("part == 'age 5'")).replace({"model": names})
show(
    taylor.plot_taylor_panels(fours, groups=marked),
    "Age 4. In most stocks most fish are this age, so little changes.",
    alt="Eighteen small Taylor diagrams of the forecasts of age 4, one for each stock.",
    number="7.16",
    wide=True,
)
show(
    taylor.plot_taylor_panels(fives, groups=[*marked, "Sibling5"]),
    "Age 5. Here the sibling model is usually the nearest to the star.",
    alt="Eighteen small Taylor diagrams of the forecasts of age 5, one for each stock.",
    number="7.17",
    wide=True,
)

# %% [markdown] tags=["fold"]
# ### Every model, with and without look-ahead

# %% tags=["hide-input"]
hindsight = study.with_later_broods(study.BIOLOGICAL).query("part == 'total'")
hindsight = hindsight.rename(columns={"median": "hindsight"}).drop(columns="observed")
both = paired.merge(hindsight, how="left")
both["hindsight"] = both["hindsight"].fillna(both["refit"])
labels = {"refit": "Our refit", "hindsight": "Ours, with look-ahead", "stored": "Stored"}
ratios = pd.DataFrame({label: study.relative_mae(both, key) for key, label in labels.items()})
show(
    plots.plot_model_values(
        ratios.loc[curves.index],
        "MAE ÷ MAE of the benchmark (geometric mean over stocks)",
        reference=1,
    ),
    "Giving our fits the two broods brings them close to the stored forecasts' skill.",
    alt="Dot plot of relative MAE for 26 models: refitted, refitted with look-ahead, and stored.",
    number="7.18",
    wide=True,
)
stored = study.performance(study.with_official(study.stored_forecasts()))
stored_places = stored.groupby("model")["relative_rank"].mean()[order.index].rank().astype(int)
age_4 = study.side_by_side("age 4")
lower = (age_4["stored"] / age_4["refit"]).groupby(age_4["model"]).median()
say(f"""
    Over all the stock-recruit models, the scatter of Figure 7.4 has a median slope
    of {test["slope"].median():.2f} and a median correlation of {test["r"].median():.2f}.

    The test says little about RickerPink and RickerSalmon. Their stored age-4 forecasts are
    {lower["RickerPink"]:.2f} and {lower["RickerSalmon"]:.2f} times ours, for a reason that we have
    not found (Figure 7.18).

    The official forecast had no help from later broods. It comes in place
    {stored_places["Official"]} among the stored forecasts, and in place {places["Official"]} among
    the refits (Table 7.4).
""")
table(
    pd.DataFrame({"refitted": places, "stored": stored_places}).nsmallest(10, "refitted"),
    "Places by mean overall rank, for the ten best of our refits.",
    number="7.4",
)

# %% [markdown] tags=["fold"]
# ### Published beside computed
#
# **The curves.** The authors fitted them by Bayesian simulation, with vague priors. As they are
# linear in their parameters, a flat prior gives an exact answer with no simulation: the ordinary
# prediction interval of a regression. The point forecast is the median of the sum of the two ages.
# Age shares are taken as known, so the intervals for age 5 are too narrow.
#
# **Cultus** is left out wherever we set our refits beside the stored forecasts, Figure 7.2
# included, as their models of its smolts and ours do not pair up. It has gaps in its smolt counts,
# so four naive models are ranked there on fewer years.
#
# **The naive models.** The supplement prints geometric means, but the stored forecasts are
# arithmetic means that end some years earlier. We use the forms that were run. Table 7.5
# scores both by median symmetric accuracy {cite:p}`morley2018`, where 100% is a typical miss by a
# factor of two.

# %% tags=["hide-input"]
forms = {"as run": study.refits(), "as printed": study.refits(study.NAIVE, as_run=False)}
forms = {k: f.query("stock != 'Cultus' and model in @study.NAIVE") for k, f in forms.items()}
table(
    pd.DataFrame({k: score(f).set_index("model")["msa"] for k, f in forms.items()}),
    "The printed form gains most in the long averages, where an arithmetic mean is pulled up by a "
    "few great years.",
    ".0f",
    number="7.5",
)

# %% [markdown]
# **The tables.** The paper's Table S5 scores and ranks the stored forecasts, and we recompute every
# cell of it from them (Table 7.6). We also rebuild each stored naive forecast from the production
# data, to within 0.1%. For that comparison alone we split the ages as the authors did, with shares
# that include the year being forecast.

# %% tags=["hide-input"]
show_ledger(study.ledger(), number="7.6")

# %% [markdown]
# ## Key points
#
# - Ricker, power and Larkin models are linear regressions, so each comes with an ordinary prediction
#   interval.
# - The best model counted North Pacific salmon. It beat the official forecast, but not clearly the run
#   of four years before.
# - A covariate with a trend can improve forecasts without being the cause of anything.
# - A Taylor diagram shows correlation, spread and centred error in one point, but it hides bias.
# - A backtest must leave out every brood whose fish had not all returned, or it will flatter the model.

# %% [markdown]
# ## Further reading
#
# - {cite:t}`xu2024` made the forecasts and scores that this chapter repeats, and their open data made
#   it possible.
# - {cite:t}`taylor2001` introduces the diagram, as a summary of several aspects of a model's
#   performance.
# - {cite:t}`myers1998` asks when correlations between the environment and recruitment work. Read it
#   before you adopt a covariate.
# - {cite:t}`wainwright2021` is a cautionary tale of relationships in salmon forecasting that did not
#   last.
