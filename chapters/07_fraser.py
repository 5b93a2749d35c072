# %% [markdown]
# # Fraser River sockeye
#
# **Would ocean and climate data have improved the Fraser sockeye forecasts?** Not clearly.
# Temperature and river flow would have added little. Models that allow for the number of salmon in
# the North Pacific ranked best in 2009–2020, but their lead over the return of four years before is
# within chance. It looks larger in the original study's stored forecasts, which appear to have been
# fitted on the broods that they forecast. We infer that from the study's data and supplement: we
# have not seen its main text.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - forecast a cyclic stock from its spawners and an ocean covariate, with an interval;
# - compute the three numbers of a Taylor diagram, and say what they hide;
# - check a set of forecasts for look-ahead, without the code that made them.
#
# **Time:** about 50 minutes, and 30 more for the exercises.
# ```

# %%
from dataclasses import replace

import numpy as np
import pandas as pd
import statsmodels.api as sm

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
# and returns of the main Fraser stocks since 1948. Nearly all of the fish return at age 4 or 5, and
# several stocks have one huge run in every four (Figure 7.1). The years that are four apart form
# a **cycle line**. Spawners are counted as **effective females**: the females, discounted for those
# that died with their eggs unlaid.
#
# {cite:t}`xu2024` asked which of 37 models would have forecast 18 stocks best in 2009–2020. They
# made their forecasts, covariates and scores public, and that openness is what makes this chapter
# possible. The **official** forecasts are the ones that DFO issued at the time.

# %% tags=["hide-input"]
official = official_forecasts().assign(model="Official forecast")
too_high = (official["forecast"] > official["observed"]).mean()
typical = 1 + score(official, point="forecast")["msa"].item() / 100
three = official.query("stock in ['Chilko', 'Quesnel', 'Late Shuswap']")
show(
    plots.plot_returns(three, "forecast"),
    "The official forecasts follow the cycles, but mostly from above. Over all the stocks they were "
    f"too high {too_high:.0%} of the time, and typically out by a factor of {typical:.1f}.",
    alt="Returns and official forecasts of three stocks from 2009 to 2020, on log scales.",
    number="7.1",
)

# %% [markdown] tags=["fold"]
# ### All eighteen stocks, and other runs

# %% tags=["hide-input"]
runs = study.table_s2().rename(columns={"computed": "difference (%)"})
say(f"""
    Figure 7.2 shows every stock. Other runs miss widely too, and in the next two years mostly the
    other way: {(runs["observed"] > runs["forecast"]).sum()} of the {len(runs)} forecasts in
    Table 7.1 were too *low*, the Fraser's for 2021 among them.
""")
show(
    plots.plot_returns(official, "forecast"),
    "Returns and official forecasts (their Figure S2). The forecasts lie far above the return in "
    "the poorest years.",
    alt="Eighteen small panels of returns and official forecasts from 2009 to 2020, on log scales.",
    number="7.2",
)
table(
    runs[["run", "year", "forecast", "observed", "difference (%)"]],
    "Published forecasts and returns of eight sockeye runs (their Table S2). Their difference "
    "is $100\\,(o-f)/f$, so here a positive number means that the forecast was too low.",
    "+.0f",
    number="7.1",
)

# %% [markdown]
# ## The models
#
# Eleven **naive models** average past returns, or past recruits per spawner. Our yardstick is one
# of the simplest: the return of four years before. The other 26 models build on three curves for
# the recruits $R$ that come from the spawners $S$ of brood year $t$:
#
# $$
# \begin{aligned}
# \text{Ricker:}\quad \log(R_t/S_t) &= a - b S_t \\
# \text{Power:}\quad \log R_t &= a + b \log S_t \\
# \text{Larkin:}\quad \log(R_t/S_t) &= a - \textstyle\sum_{k=0}^{3} b_k S_{t-k}
# \end{aligned}
# $$
#
# The Larkin curve {cite:p}`larkin1971` lets a large brood depress the next three. The Ricker
# {cite:p}`ricker1954` and power curves can also take one **covariate**, as a term $\gamma X_{t+2}$
# from the year in which the brood went to sea. It may be a sea temperature or the river's flow
# (Figure 7.3), or the number of salmon in the North Pacific, which compete for food.

# %% tags=["hide-input"]
show(
    plots.plot_covariate_map(),
    "Smolts leave the Fraser, pass the two islands where spring temperature is measured, and grow "
    "in the Gulf of Alaska. The paper averages the Gulf's temperature over the area where tagged "
    "sockeye were caught (their Figure S1), whose outline we lack. Coastline: Natural Earth.",
    alt="A map from the Fraser River, past Entrance and Pine Islands, to the Gulf of Alaska.",
    number="7.3",
)

# %% [markdown]
# Take the power curve with pink salmon, for Chilko in 2015. Its four-year-olds are the brood of
# 2011. The last brood that had fully returned was that of 2009, so the fit stops there.

# %%
data = study.dataset()
stock, year = "Chilko", 2015
known = data.tables["returns"].query("stock == @stock and year < @year")
broods = age_table(to_broods(known)).dropna()
females = data.tables["spawners"].query("stock == @stock").set_index("year")["fish"]
pinks = data.tables["covariates"].query("stock == @stock and name == 'pink salmon'")
at_sea = pinks["value"].set_axis(pinks["year"] - 2)  # listed under the brood that met them at sea
design = sm.add_constant(pd.DataFrame({"log females": np.log(females), "pinks": at_sea}).dropna())

fit = sm.OLS(np.log(broods.sum(axis=1)), design.loc[broods.index]).fit()
prediction = fit.get_prediction(design.loc[[year - 4]])  # the log recruits of the brood of 2011
limits = prediction.conf_int(obs=True, alpha=0.2)[0]  # for a new brood, leaving 20% outside
share = (broods["age 4"] / broods.sum(axis=1)).mean()  # the share that usually returns at age 4
low, high = share * np.exp(limits)
middle = share * np.exp(prediction.predicted_mean[0])

model = StockRecruit("power", covariates=(Covariate("pink salmon", lag=2),))
age_four = model.forecast(data.known_before(year)[stock]).parts["age 4"]
agree([low, middle, high], age_four.quantile([0.1, 0.5, 0.9]), "StockRecruit")
say(f"""
    The median forecast is **{round(middle, -3):,.0f}** four-year-olds, with an 80% interval from
    {round(low, -3):,.0f} to {round(high, -3):,.0f}. The package adds the five-year-olds likewise.
""")

# %% [markdown] tags=["fold"]
# ### The paper's names for its models
#
# The folded figures below use the paper's codes. Table 7.2 gives the naive ones. The six that
# average recruits per spawner multiply that by the spawners of the brood that is due.

# %% tags=["hide-input"]
table(
    pd.DataFrame({"code": study.NAIVE, "forecast from": map(study.plain_name, study.NAIVE)}),
    "The eleven naive models.",
    number="7.2",
)

# %% [markdown]
# The others are named by a curve and a suffix, as in PowerPink.
#
# | Suffix | Meaning |
# |---|---|
# | Cyc | A form for each cycle line |
# | Ei, Pi | Spring sea temperature at Entrance Island or Pine Island |
# | FRDmean, FRDpeak | The Fraser's mean spring discharge, or its peak |
# | PDO | The winter Pacific Decadal Oscillation, a pattern of ocean temperature {cite:p}`mantua1997` |
# | GOA | Sea temperature in the Gulf of Alaska |
# | Pink, Chum, Sockeye, Salmon | The number of that species in the North Pacific, or of all three |
#
# One more model, Sibling5, forecasts age 5 alone from last year's age 4, as in the
# [last chapter](06_sibling_ricker.ipynb). Cultus is forecast from its smolts instead of its
# spawners.

# %% [markdown]
# ## Which models do best?
#
# We refit every model for every stock and year, using only what was known at the time.
# Figure 7.4 sets the best of them beside the yardstick, by mean absolute error (MAE).

# %% tags=["hide-input"]
paired = study.side_by_side()
issued = paired.query("model == 'Ricker'").eval("refit = official").assign(model="Official")
skill = study.relative_mae_limits(pd.concat([paired, issued]), "refit").sort_values("ratio")
skill = skill.set_index("model", drop=False)
curves = skill[skill.index.isin(study.BIOLOGICAL)]
physical = curves[curves.index.str.contains("Ei|Pi$|FRD|PDO|GOA")]
shown = skill[skill.index.isin([*curves.index[:4], physical.index[0], "Official", "Ricker"])]
show(
    plot_rmse_ratios(
        shown.assign(model=shown["model"].map(study.plain_name)), "the yardstick", measure="MAE"
    ),
    "The four best curves, the official forecast, the best curve with temperature or flow, and the "
    "plain Ricker curve. Left of the line, a model beats the return of four years before. Points are "
    "geometric means over the stocks, and bars are 90% limits from resampling years.",
    alt="Seven intervals of relative error. The best four lie a little below one, and cross it.",
    number="7.4",
)

# %% tags=["hide-input"]
leader = curves.iloc[0]
say(f"""
    The leader, {study.plain_name(leader["model"])}, has **{leader["ratio"]:.2f}** times the
    yardstick's error, with limits of {leader["low"]:.2f} to {leader["high"]:.2f}.

    It wins in {leader["wins"]} of {paired["stock"].nunique()} stocks (Cultus is left out). And it is the best of
    {len(curves)}, picked afterwards, so even that lead is likely to shrink.
""")
refits = study.with_official(study.refits(parts=True))
totals = refits.query("part == 'total'")
intervals = totals.query("model in @study.BIOLOGICAL").dropna(subset="q10")
say(f"""
    Nor did our curves' intervals hold. Returns should fall below an 80% interval one year in ten,
    and did so **{(intervals["observed"] < intervals["q10"]).mean():.0%}** of the time. The intervals
    describe earlier decades, and these years were poorer. [A later chapter](11_calibration.ipynb)
    asks how to repair that.
""")

# %% [markdown] tags=["fold"]
# ### The paper's ranks, stock by stock
#
# The paper ranks a stock's models by four measures: the mean raw error (MRE), MAE, mean percent
# error (MPE) and root mean squared error (RMSE), each by its distance from zero. It averages the
# four ranks, ranks again, and divides by the number of models, so that 0 is best and 1 worst
# (Figure 7.5). Figures 7.6 to 7.9 show the four measures (their Figure S3).

# %% tags=["hide-input"]
scores = study.performance(totals)
order = scores.groupby("model")["relative_rank"].mean().sort_values()
places = order.rank().astype(int)
show(
    heat_maps.plot_by_stock(scores, "relative_rank"),
    f"Overall ranks of our refits, best on average at the top. Of {len(order)} forecasts, the "
    f"yardstick R1C comes in place {places['R1C']} and the official one in place "
    f"{places['Official']}. No row is bright all the way.",
    alt="A heat map of the overall rank of 38 forecasts for each of 18 stocks.",
    number="7.5",
)
show(
    heat_maps.plot_by_stock(scores, "me_rank"),
    "Ranks by MRE. Opposite errors cancel, which flatters LLY even where it misses every year.",
    alt="A heat map of the rank by MRE of 38 forecasts for each of 18 stocks.",
    number="7.6",
)
show(
    heat_maps.plot_by_stock(scores, "mae_rank"),
    "Ranks by MAE. The picture is much like the overall one.",
    alt="A heat map of the rank by MAE of 38 forecasts for each of 18 stocks.",
    number="7.7",
)
show(
    heat_maps.plot_by_stock(scores, "mpe_rank"),
    "Ranks by MPE. The poorest years decide this one, and it favours models that forecast low.",
    alt="A heat map of the rank by MPE of 38 forecasts for each of 18 stocks.",
    number="7.8",
)
show(
    heat_maps.plot_by_stock(scores, "rmse_rank"),
    "Ranks by RMSE. The largest runs decide this one.",
    alt="A heat map of the rank by RMSE of 38 forecasts for each of 18 stocks.",
    number="7.9",
)

# %% [markdown]
# ## Taylor diagrams
#
# One score does not say *how* a forecast goes wrong. Does it rise and fall with the returns? Does it
# swing too much, or too little? Three numbers answer that.


# %%
def taylor_numbers(forecast, observed):
    """The correlation, the relative spread, and the relative error once bias is removed."""
    f, o = forecast - forecast.mean(), observed - observed.mean()
    spread = np.sqrt(np.mean(o**2))  # the returns' standard deviation
    relative_sd = np.sqrt(np.mean(f**2)) / spread
    correlation = np.mean(f * o) / (relative_sd * spread**2)
    centred_rmse = np.sqrt(np.mean((f - o) ** 2)) / spread
    return correlation, relative_sd, centred_rmse


bowron = study.refits().query("stock == 'Bowron' and model == 'R1C'")  # R1C is the yardstick
numbers = taylor_numbers(bowron["median"], bowron["observed"])
agree(numbers, agreement(bowron)[["correlation", "relative_sd", "centred_rmse"]], "agreement")
say(f"""
    For the Bowron stock, the yardstick has a correlation of {numbers[0]:.2f} with the returns. It
    swings {numbers[1]:.2f} times as much, and its **centred RMSE** is {numbers[2]:.2f}.
""")

# %% [markdown]
# Call these $r$, $s$ and $e$. They always obey $e^2 = 1 + s^2 - 2sr$, which is the law of cosines
# for a triangle. So one point can show all three {cite:p}`taylor2001`. In Figure 7.10 its
# distance from the origin is $s$, its angle gives $r$, and its distance from the star is $e$.

# %% tags=["hide-input"]
named = scores.assign(model=scores["model"].map(study.plain_name))
marked = [study.plain_name(code) for code in ("R1C", leader["model"])]
show(
    taylor.plot_taylor(named.query("stock == 'Bowron'"), groups=marked),
    "Bowron's forecasts. Nearer the star is better, and the dashed arcs mark centred RMSE in steps "
    "of 0.5. A forecast that never changed would lie at the origin, on the second arc, so only "
    "points inside that arc do better.",
    alt="A Taylor diagram of 38 forecasts of the Bowron stock, with two of them marked.",
    number="7.10",
)
near = (scores.query("model == @leader.model")["centred_rmse"] < 1).sum()
say(f"""
    The leader lies inside that arc in {near} of the {scores["stock"].nunique()} stocks. But the
    diagram hides bias: a forecast that is always a million too high sits right on the star.
""")

# %% [markdown] tags=["fold"]
# ### Every stock's diagram
#
# Figure 7.11 marks the same two forecasts.

# %% tags=["hide-input"]
show(
    taylor.plot_taylor_panels(named, groups=marked),
    "Few forecasts come near a star, and Gates and Raft defeat all. Hollow points lie beyond the "
    'rim, and those counted as "off" have no positive correlation.',
    alt="Eighteen small Taylor diagrams of the forecasts of the total return, one for each stock.",
    number="7.11",
)

# %% [markdown] tags=["fold"]
# ### Bias, spread, and each age
#
# The paper measures bias by the **normalised forecast metric** (NFM), the sum of $(f-o)/(f+o)$ over
# the years, where $f$ is the forecast and $o$ the return. It calls a sum within ±2 a small bias
# (Figure 7.12). Figure 7.13 shows the spread $s$, and Figures 7.14 and 7.15 the two ages.

# %% tags=["hide-input"]
show(
    heat_maps.plot_by_stock(scores, "nfm"),
    "NFM (their Figure S3e). Red means forecasts that ran high, as nearly all did, and a dot "
    "marks a small bias. The leading stock-recruit models ran high too, but less so.",
    alt="A mostly red heat map of the normalised forecast metric, by model and stock.",
    number="7.12",
)
show(
    heat_maps.plot_by_stock(scores, "relative_sd"),
    "Relative spread (their Figure S4). Blue forecasts vary less than the returns, and red ones "
    "more. TSA, a long-run mean, hardly varies at all.",
    alt="A heat map of the forecasts' standard deviation over the returns', by model and stock.",
    number="7.13",
)
fours, fives = (study.performance(refits[refits["part"] == age]) for age in ("age 4", "age 5"))
show(
    taylor.plot_taylor_panels(fours, groups=["R1C", leader["model"]]),
    "Age 4. In most stocks most fish are this age, so little changes.",
    alt="Eighteen small Taylor diagrams of the forecasts of age 4, one for each stock.",
    number="7.14",
)
show(
    taylor.plot_taylor_panels(fives, groups=["R1C", leader["model"], "Sibling5"]),
    "Age 5. Here the sibling model is usually the nearest to the star.",
    alt="Eighteen small Taylor diagrams of the forecasts of age 5, one for each stock.",
    number="7.15",
)

# %% [markdown]
# ## A test for look-ahead
#
# When we rescore the authors' stored forecasts, their curves do better than our refits. One cause
# could be **look-ahead**: a fit for year $y$ that includes the broods of $y-4$ and $y-5$, whose
# recruits are the very fish being forecast. It is an easy slip, since those rows are complete in
# today's brood table.
#
# The fitting code is not public, but the idea can be tested. Adding those two broods to *our* fit
# moves each forecast by some amount: up after a good brood, down after a poor one. If the stored
# fits held them, the stored forecasts should differ from ours by the same amounts (Figure 7.16).

# %%
show(
    plots.plot_shifts(study.brood_effects().query("model == 'PowerPink'")),
    "Age-4 forecasts of the power curve with pink salmon, one point for each stock and year, with "
    "each stock's mean ratio removed. The points follow the line expected under look-ahead.",
    alt="A scatter of stored against expected shifts, lying along the one-to-one line.",
    number="7.16",
)

# %% [markdown]
# Perhaps *any* extra data would bring us nearer to the stored forecasts. As a control, we go on to
# add the broods of $y-3$ and $y-2$, which are later still but are not being forecast
# (Figure 7.17).

# %%
test = study.look_ahead_test()
show(
    plots.plot_brood_gaps(test.filter(like="y-")),
    "The median gap between the stored forecasts and ours, with a line for each curve. A true "
    "forecast stops at $y-6$. The gap narrows until $y-4$, and then widens again.",
    alt="Lines for 26 models, most of which dip to their lowest at the brood of four years before.",
    number="7.17",
)

# %% tags=["hide-input"]
as_stored = study.relative_mae(paired, "stored")
say(f"""
    The gap is least at $y-4$ for {(test["closest"] == "y-4").sum()} of the {len(test)} curves. We
    infer that the stored fits included both broods.

    That would matter. As stored, the leader's error is {as_stored[leader["model"]]:.2f} times the
    yardstick's, against {leader["ratio"]:.2f} when refitted. The same family of models leads either
    way, but by less.
""")

# %% [markdown] tags=["fold"]
# ### Every curve, with and without look-ahead

# %% tags=["hide-input"]
hindsight = study.with_later_broods(study.BIOLOGICAL).query("part == 'total'")
hindsight = hindsight.rename(columns={"median": "hindsight"}).drop(columns="observed")
both = paired.merge(hindsight, how="left")
both["hindsight"] = both["hindsight"].fillna(both["refit"])
labels = {"refit": "Our refit", "hindsight": "Ours, with look-ahead", "stored": "Stored"}
ratios = pd.DataFrame({label: study.relative_mae(both, key) for key, label in labels.items()})
show(
    plots.plot_model_values(
        ratios.loc[curves.index], "MAE ÷ MAE of R1C (geometric mean over stocks)", reference=1
    ),
    "Giving our fits the two broods brings them close to the stored forecasts' skill.",
    alt="Dot plot of relative MAE for 26 models: refitted, refitted with look-ahead, and stored.",
    number="7.18",
)
stored = study.performance(study.with_official(study.stored_forecasts()))
stored_places = stored.groupby("model")["relative_rank"].mean()[order.index].rank().astype(int)
age_4 = study.side_by_side("age 4")
lower = (age_4["stored"] / age_4["refit"]).groupby(age_4["model"]).median()
say(f"""
    Over all the curves, the scatter of Figure 7.16 has a median slope of
    {test["slope"].median():.2f} and a median correlation of {test["r"].median():.2f}.

    The test says little about RickerPink and RickerSalmon. Their stored age-4 forecasts are
    {lower["RickerPink"]:.2f} and {lower["RickerSalmon"]:.2f} times ours, for a reason that we have
    not found (Figure 7.18).

    The official forecast had no help from later broods. It comes in place
    {stored_places["Official"]} among the stored forecasts, and in place {places["Official"]} among
    the refits (Table 7.3).
""")
table(
    pd.DataFrame({"refitted": places, "stored": stored_places}).nsmallest(10, "refitted"),
    "Places by mean overall rank, for the ten best of our refits.",
    number="7.3",
)

# %% [markdown]
# ## Limits
#
# - **Look-ahead is our inference**, from the numbers alone. The paper's main text may explain the
#   stored fits. Ours also differ in their priors and age shares, and the data have been revised.
# - **Twelve years is three turns of the cycle**, and the stocks share one ocean.
# - **A trend can pass for a cause.** Salmon in the North Pacific increased while Fraser survival
#   fell, so any rising series would have lowered these forecasts. The last exercise tries one.
# - **The covariates are today's series.** We assume that each was in hand by the next spring, and
#   ocean-wide salmon numbers may take longer than that to compile.
#
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
key_model = StockRecruit("power", (Covariate("pink salmon", 3),))
key_stocks = data.select(name for name in data.stocks if name != "Cultus")
expect(
    "fraser-lag",
    1 + score(backtest([key_model], key_stocks, range(2009, 2021)))["msa"].item() / 100,
    hint="The lag counts years from the brood year. The first year at sea is 2.",
)
expect(
    "fraser-cosines",
    numbers[2],
    hint="Solve the text's equation for $e$. A square is `s**2`, and a root is `np.sqrt(x)`.",
    mistakes={"That is the square of the error. Take its root.": numbers[2] ** 2},
)

# %% [markdown]
# ```{exercise} Another year at sea
# :label: fraser-lag
# :class: change
# Sockeye may meet pink salmon mostly in their *second* year at sea. Use that year's pinks. Does the
# power curve improve? Why could you not use the year after that?
# ```

# %%
my_lag = 2  # change this
my_stocks = data.select(name for name in data.stocks if name != "Cultus")
my_model = StockRecruit("power", (Covariate("pink salmon", my_lag),))
my_trial = backtest([my_model], my_stocks, range(2009, 2021))
my_factor = np.exp(np.log(my_trial["median"] / my_trial["observed"]).abs().median())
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
my_stocks = data.select(name for name in data.stocks if name != "Cultus")
my_models = [StockRecruit("power", (Covariate("pink salmon", n),), label=str(n)) for n in (2, 3)]
my_scores = score(backtest(my_models, my_stocks, range(2009, 2021))).set_index("model")
my_factors = 1 + my_scores["msa"] / 100
say(f"""
    With `my_lag = 3` the typical forecast is out by a factor of {my_factors["3"]:.1f},
    against {my_factors["2"]:.1f} before. A lag of 4 is the year of return, which is not
    known in time, so the backtest gives no forecast.
""")
check("fraser-lag", my_factors["3"])

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Two numbers give the third
# :label: fraser-cosines
# :class: fill
# Work out the centred RMSE from the correlation and the relative spread alone.
# ```


# %%
def centred_error(r, s):
    e = ...  # fill in this line
    return e


check("fraser-cosines", centred_error, numbers[0], numbers[1])

# %% [markdown]
# ```{solution-start} fraser-cosines
# :class: dropdown
# ```


# %%
def centred_error(r, s):
    e = np.sqrt(1 + s**2 - 2 * s * r)
    return e


say(f"""
    The error is least when $s = r$. At a correlation of 0.5, a forecast that swings as much as the
    returns has an error of {centred_error(0.5, 1):.2f}, and one that swings half as much has
    {centred_error(0.5, 0.5):.2f}. A weak forecast should be a timid one.
""")
check("fraser-cosines", centred_error, numbers[0], numbers[1])

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Pink salmon, or just a trend?
# :label: fraser-trend
# :class: open
# A manager asks whether the forecast needs ocean-wide pink salmon numbers at all. Compare it with a
# power curve that knows nothing of the ocean but lets productivity [drift](primer_c_drift.ipynb),
# `StockRecruit("power", errors="kalman")`. Try the year itself as a covariate, too. What do you
# advise?
# ```

# %% [markdown]
# ```{solution-start} fraser-trend
# :class: dropdown
# ```

# %%
my_stocks = data.select(name for name in data.stocks if name != "Cultus")
my_series = my_stocks.tables["covariates"].query("name == 'pink salmon'")
my_series = pd.concat([my_series, my_series.assign(name="year", value=my_series["year"])])
my_data = replace(my_stocks, tables={**my_stocks.tables, "covariates": my_series})
my_models = [StockRecruit("power"), StockRecruit("power", errors="kalman", label="Power, drifting")]
for my_name in ("pink salmon", "year"):
    my_models += [StockRecruit("power", (Covariate(my_name, 2),), label=f"Power + {my_name}")]
my_trial = backtest(my_models, my_data, range(2009, 2021))
my_trial["miss"] = np.log(my_trial["median"] / my_trial["observed"]).abs()
table(
    gaps_from(my_trial, "Power + pink salmon", "miss")[["model", "gap", "low", "high"]],
    "Mean absolute log error, minus that with pink salmon, and 90% limits. Below zero is better.",
    "+.2f",
)

# %% [markdown]
# A drift or a plain trend does about as well as the pink salmon. Allowing for the decline is what
# matters. These years cannot show that pink salmon caused it, so keep a model of each kind.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown] tags=["fold"]
# ## Published beside computed
#
# **The curves.** The authors fitted them by Bayesian simulation, with vague priors. As they are
# linear in their parameters, a flat prior gives an exact answer with no simulation: the ordinary
# prediction interval of a regression. The point forecast is the median of the sum of the two ages.
# Age shares are taken as known, so the intervals for age 5 are too narrow.
#
# **Cultus** is left out wherever we set our refits beside the stored forecasts, Figure 7.4
# included, as their models of its smolts and ours do not pair up. It has gaps in its smolt counts,
# so four naive models are ranked there on fewer years.
#
# **The naive models.** The supplement prints geometric means, but the stored forecasts are
# arithmetic means that end some years earlier. We use the forms that were run. Table 7.4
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
    number="7.4",
)

# %% [markdown]
# **The tables.** Their Table S5 scores and ranks the stored forecasts, and we recompute every cell
# of it from them (Table 7.5). We also rebuild each stored naive forecast from the production
# data, to within 0.1%. For that comparison alone we split the ages as the authors did, with shares
# that include the year being forecast.

# %% tags=["hide-input"]
show_ledger(study.ledger(), number="7.5")
