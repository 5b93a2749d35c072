# %% [markdown]
# # Fraser River sockeye
#
# **Would ocean and climate data have improved the Fraser sockeye forecasts?** Temperature and river
# flow would have added little, but models that allow for the number of salmon in the North Pacific
# ranked best in 2009–2020. Their lead is smaller than the stored forecasts of the original study
# suggest, because those appear to have been fitted on the broods that they forecast. Refitted
# without them, the best beat the return of four years before by about a tenth, and a model with a
# simple trend does as well.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - forecast a cyclic stock from its spawners and an ocean covariate, with an interval;
# - read rank heat maps and Taylor diagrams, and say what each one hides;
# - check a set of forecasts for look-ahead, without the code that made them.
#
# **Time:** about 60 minutes, and 30 more for the exercises.
# ```

# %%
import numpy as np
import pandas as pd
import statsmodels.api as sm

from salmonfc.broods import age_table, to_broods
from salmonfc.datasets.fraser import official_forecasts
from salmonfc.evaluation.backtest import backtest
from salmonfc.evaluation.metrics import score
from salmonfc.models.covariates import Covariate
from salmonfc.models.stock_recruit.single_stock import StockRecruit
from salmonfc.notebook import say, setup, show, show_ledger, table
from salmonfc.plots import heat_maps, taylor
from salmonfc.plots import sockeye as plots
from salmonfc.studies import xu2024 as study

setup()

# %% [markdown]
# ## The data
#
# Fisheries and Oceans Canada (DFO) and the Pacific Salmon Commission have estimated the spawners
# and returns of the main Fraser stocks since 1948. Nearly all of the fish return at age 4 or 5, and
# several stocks have one huge run in every four. The years that are four apart form a **cycle
# line**. Spawners are counted as **effective females**: the females, discounted for those that died
# with their eggs unlaid.
#
# {cite:t}`xu2024` asked which of 37 models would have forecast 18 stocks best in 2009–2020. They
# made their forecasts, covariates and scores public, and that openness is what makes this chapter
# possible. We work from those files and the paper's supplement. The **official** forecasts are the
# ones that DFO issued at the time.

# %%
data = study.dataset()
official = official_forecasts()
show(
    plots.plot_returns(official.assign(model="Official forecast"), "forecast"),
    "Returns and official forecasts (the paper's Figure S2). The forecasts follow the cycles, but "
    "they lie above the return more often than below it, and far above in the poorest years.",
    alt="Eighteen small panels of returns and official forecasts from 2009 to 2020, on log scales.",
)

# %% tags=["hide-input"]
too_high = (official["forecast"] > official["observed"]).mean()
typical = 1 + score(official.assign(model=""), point="forecast")["msa"].iloc[0] / 100
say(f"""
    The official forecast was too high in {too_high:.0%} of these {len(official)} stock-years, and
    typically out by a factor of {typical:.1f}. The Fraser is not alone, as the next two years show.
""")
runs = study.table_s2().rename(columns={"computed": "difference (%)"})
table(
    runs[["run", "year", "forecast", "observed", "difference (%)"]],
    "Published forecasts and returns of eight sockeye runs (the paper's Table S2). Its difference "
    "is $100\\,(o-f)/f$, so here a positive number means that the forecast was too low.",
    "+.0f",
)

# %% [markdown]
# ## The models
#
# **Eleven naive models** average the past. Five average returns: last year's (LLY); the last one,
# two or all on the cycle line (R1C, R2C, RAC); or all years (TSA). Six multiply the spawners by an
# average of recruits per spawner: over one, two or all broods on the cycle line (RS1, RS2, RSC), or
# over four, eight or all broods in a row (RS4yr, RS8yr, MRS). The paper prints geometric means, but
# its stored forecasts are arithmetic means that end some years earlier. We use the forms that were
# run, and try the printed ones in an exercise.
#
# **Twenty-six stock-recruit models** build on three curves for the recruits $R$ that come from the
# spawners $S$ of brood year $t$:
#
# $$
# \begin{aligned}
# \text{Ricker:}\quad \log(R_t/S_t) &= a - b S_t \\
# \text{Power:}\quad \log R_t &= a + b \log S_t \\
# \text{Larkin:}\quad \log(R_t/S_t) &= a - \textstyle\sum_{k=0}^{3} b_k S_{t-k}
# \end{aligned}
# $$
#
# The Larkin curve lets a large brood depress the next three. Each curve has a cycle-line form
# (Cyc). The Ricker and power curves can also take one covariate, as a term $\gamma X_{t+2}$ from
# the year in which the brood went to sea:
#
# | Suffix | Covariate |
# |---|---|
# | Ei, Pi | Spring sea temperature at Entrance Island or Pine Island, on the smolts' way out |
# | FRDmean, FRDpeak | The Fraser's mean spring discharge, or its peak |
# | PDO | The winter Pacific Decadal Oscillation, a pattern of ocean temperature |
# | GOA | Sea temperature in the Gulf of Alaska |
# | Pink, Chum, Sockeye, Salmon | The number of that species in the North Pacific, or of all three |
#
# One more model, Sibling5, forecasts age 5 alone from last year's age 4, as in the
# [last chapter](06_sibling_ricker.ipynb). Cultus is forecast from its smolts instead of its
# spawners.
#
# ### One forecast by hand
#
# Take PowerPink for Chilko in 2015. Its four-year-olds are the brood of 2011. The last brood that
# had fully returned was that of 2009, six years before, so the fit stops there.

# %%
stock, year = "Chilko", 2015
known = data.tables["returns"].query("stock == @stock and year < @year")
broods = age_table(to_broods(known)).dropna()
females = data.tables["spawners"].query("stock == @stock").set_index("year")["fish"]
pinks = data.tables["covariates"].query("stock == @stock and name == 'pink salmon'")
at_sea = pinks["value"].set_axis(pinks["year"] - 2)  # by brood year
terms = {"log females": np.log(females), "pinks": at_sea}
design = sm.add_constant(pd.DataFrame(terms).dropna())

fit = sm.OLS(np.log(broods.sum(axis=1)), design.loc[broods.index]).fit()
brood = fit.get_prediction(design.loc[[year - 4]]).summary_frame(alpha=0.2).iloc[0]
share = (broods["age 4"] / broods.sum(axis=1)).mean()
by_hand = share * np.exp(brood[["obs_ci_lower", "mean", "obs_ci_upper"]].to_numpy())

# %%
model = StockRecruit("power", covariates=(Covariate("pink salmon", lag=2),))
forecast = model.forecast(data.known_before(year)[stock])
levels = [0.1, 0.5, 0.9]
quantiles = {
    "age 4, by hand": by_hand,
    "age 4, package": forecast.parts["age 4"].quantile(levels),
    "ages 4 and 5": forecast.total.quantile(levels),
}
table(
    pd.DataFrame(quantiles, index=["10%", "median", "90%"]).T.rename_axis("forecast").round(-3),
    f"{stock} in {year}: the median forecast and its 80% interval, in fish.",
)

# %% [markdown]
# The authors fitted these models by Bayesian simulation, with vague priors. As the models are
# linear in their parameters, a flat prior gives an exact answer with no simulation: the ordinary
# prediction interval of a regression. The point forecast is the median, and the total's is the
# median of the sum of the two ages.
#
# ## Which models rank best?
#
# We refit every model for every stock and year, using only what was known at the time. The paper
# ranks a stock's models by four measures: the mean raw error (MRE), mean absolute error (MAE), mean
# percent error (MPE) and root mean squared error (RMSE), each by its distance from zero. It averages
# the four ranks, ranks again, and divides by the number of models, so that 0 is best and 1 worst.

# %%
refits = study.with_official(study.refits(parts=True))
scores = study.performance(refits.query("part == 'total'"))
show(
    heat_maps.plot_by_stock(scores, "relative_rank"),
    "Overall ranks of our refits and the official forecast, best on average at the top. Models "
    "with salmon abundance lead, and the naive R1C is close behind. No row is bright all the way.",
    alt="A heat map of the overall rank of 38 forecasts for each of 18 stocks.",
)

# %% tags=["hide-input"]
order = scores.groupby("model")["relative_rank"].mean().sort_values()
places = order.rank().astype(int)
say(f"""
    The leaders are {", ".join(order.index[:3])} and {order.index[3]}. Of {len(order)} forecasts,
    R1C comes in place {places["R1C"]}, the official one in place {places["Official"]}, and the
    plain Ricker curve in place {places["Ricker"]}. The folded cell below has the four measures
    behind that ranking (the paper's Figure S3), with the rows in the same order.
""")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show the four heat maps", "code_prompt_hide": "Hide them"}
for measure, name, lesson in (
    ("me", "MRE", "Opposite errors cancel, which flatters LLY even where it misses every year."),
    ("mae", "MAE", "The picture is much like the overall one."),
    ("mpe", "MPE", "The poorest years decide this one, and it favours models that forecast low."),
    ("rmse", "RMSE", "The largest runs decide this one."),
):
    show(
        heat_maps.plot_by_stock(scores, f"{measure}_rank"),
        f"Ranks by {name}. {lesson}",
        alt=f"A heat map of the rank by {name} of 38 forecasts for each of 18 stocks.",
    )

# %% [markdown]
# ### Bias and spread
#
# A rank does not say whether a model is any good, or which way it errs. The **normalised forecast
# metric** (NFM) adds up $(f-o)/(f+o)$ over the years, where $f$ is the forecast and $o$ the return.
# Each year gives between −1 and 1, and the paper calls a sum within ±2 a small bias. The
# **normalised standard deviation** is that of the forecasts over that of the returns.

# %%
show(
    heat_maps.plot_by_stock(scores, "nfm"),
    "NFM (the paper's Figure S3e). Red means forecasts that ran high, as nearly all did, and a dot "
    "marks a small bias. The leading stock-recruit models ran high too, but less so.",
    alt="A mostly red heat map of the normalised forecast metric, by model and stock.",
)
show(
    heat_maps.plot_by_stock(scores, "relative_sd"),
    "Normalised standard deviation (the paper's Figure S4). Blue forecasts vary less than the "
    "returns, and red ones more. TSA, a long-run mean, hardly varies at all.",
    alt="A heat map of the forecasts' standard deviation over the returns', by model and stock.",
)

# %% [markdown]
# ### Taylor diagrams
#
# A **Taylor diagram** shows three things at once. A forecast's distance from the origin is its
# normalised standard deviation, and its angle gives its correlation with the returns. Its distance
# from the star is then its **centred RMSE**: the error that is left once the mean error is taken
# away. Nearer the star is better, but a forecast that is always a million too high sits right on
# it. Read it together with the NFM.

# %%
show(
    taylor.plot_taylor(scores.query("stock == 'Bowron'"), group="family", groups=study.FAMILIES),
    "Bowron's total return. Dashed arcs mark centred RMSE, in steps of half the returns' standard "
    "deviation. A forecast that never changed would lie at the origin, on the second arc, so only "
    "points inside that arc do better.",
    alt="A Taylor diagram of 38 forecasts of the Bowron stock, coloured by family of model.",
)

# %% tags=["hide-input"]
for part, title, lesson in (
    ("total", "the total return", "Few points come near a star, and Gates and Raft defeat all."),
    ("age 4", "age 4", "In most stocks most fish are this age, so little changes."),
    ("age 5", "age 5", "Here the sibling model is usually the nearest to the star."),
):
    by_part = study.performance(refits[refits["part"] == part])
    show(
        taylor.plot_taylor_panels(by_part, group="family", groups=study.FAMILIES),
        f"Taylor diagrams for {title}. {lesson} Hollow points lie beyond the rim, and those "
        'counted as "off" have no positive correlation.',
        alt=f"Eighteen small Taylor diagrams of the forecasts of {title}, one for each stock.",
    )

# %% [markdown]
# ### Were the intervals honest?

# %%
intervals = refits.query("part == 'total' and model != 'Official'").dropna(subset="q10")
intervals = intervals.merge(scores[["model", "family"]].drop_duplicates())
sides = {
    "below": intervals["observed"] < intervals["q10"],
    "inside": intervals["observed"].between(intervals["q10"], intervals["q90"]),
    "above": intervals["observed"] > intervals["q90"],
}
table(
    pd.DataFrame(sides).groupby(intervals["family"]).mean(),
    "Where returns fell against the 80% intervals. The shares should be 10%, 80% and 10%.",
    ".0%",
)

# %% [markdown]
# They were not. The intervals describe the scatter of the earlier decades, and these years were
# poorer than those. [A later chapter](11_calibration.ipynb) asks how to repair such intervals.
#
# ## The stored forecasts, and a test for look-ahead
#
# Our refits are not the authors' forecasts. When we rescore theirs, the stock-recruit models do
# clearly better than ours. One cause could be **look-ahead**: a fit for year $y$ that includes the
# broods of $y-4$ and $y-5$, whose recruits are the very fish being forecast. It is an easy slip,
# since those rows are complete in today's brood table.
#
# The fitting code is not public, but the idea can be tested. Adding those two broods to *our* fit
# moves each forecast by some amount: up after a good brood, down after a poor one. If the stored
# fits held them, the stored forecasts should differ from ours by the same amounts.

# %%
effects = study.brood_effects()
show(
    plots.plot_shifts(effects.query("model == 'PowerPink'")),
    "PowerPink's age-4 forecasts, one point for each stock and year, with each stock's mean ratio "
    "removed. The points follow the line expected under look-ahead.",
    alt="A scatter of stored against expected shifts, lying along the one-to-one line.",
)

# %% [markdown]
# Perhaps *any* extra data would bring us nearer to the stored forecasts. As a control, we go on to
# add the broods of $y-3$ and $y-2$, which are later still but are not being forecast.

# %%
test = study.look_ahead_test()
show(
    plots.plot_brood_gaps(test.filter(like="y-")),
    "The median gap between the stored age-4 forecasts and ours, for each stock-recruit model. A "
    "true forecast stops at $y-6$. The gap narrows until $y-4$, and then widens again.",
    alt="Lines for 26 models, most of which dip to their lowest at the brood of four years before.",
)

# %% tags=["hide-input"]
paired, odd = study.side_by_side(), ["RickerPink", "RickerSalmon"]
age_four = study.side_by_side("age 4")
low = (age_four["stored"] / age_four["refit"]).groupby(age_four["model"]).median()
say(f"""
    The gap is least at $y-4$ for {(test["closest"] == "y-4").sum()} of the {len(test)} models, and
    at $y-6$ for {(test["closest"] == "y-6").sum()}. The median slope of the scatter is
    {test["slope"].median():.2f}, with a correlation of {test["r"].median():.2f}. We infer that the
    stored fits included both broods. The test says little about {odd[0]} and {odd[1]}, whose stored
    age-4 forecasts are {low[odd[0]]:.2f} and {low[odd[1]]:.2f} times ours, for a reason that we
    have not found.
""")

# %% [markdown]
# ### How much does it matter?

# %%
hindsight = study.with_later_broods(study.BIOLOGICAL).query("part == 'total'")
hindsight = hindsight.rename(columns={"median": "hindsight"}).drop(columns="observed")
paired = paired.merge(hindsight, how="left")
paired["hindsight"] = paired["hindsight"].fillna(paired["refit"])
labels = {"refit": "Our refit", "hindsight": "Ours, with look-ahead", "stored": "Stored"}
skill = pd.DataFrame({label: study.relative_mae(paired, key) for key, label in labels.items()})
skill = skill.loc[list(study.BIOLOGICAL)].sort_values("Our refit")
show(
    plots.plot_model_values(skill, "MAE ÷ MAE of R1C (geometric mean over stocks)", reference=1),
    "Left of the dotted line, a model beats the return of four years before. Giving our fits the "
    "two broods brings them close to the stored forecasts' skill.",
    alt="Dot plot of relative MAE for 26 models: refitted, refitted with look-ahead, and stored.",
)

# %% tags=["hide-input"]
stored = study.performance(study.with_official(study.stored_forecasts()))
stored_order = stored.groupby("model")["relative_rank"].mean()[order.index].sort_values()
stored_places, wins = stored_order.rank().astype(int), (skill < 1).sum()
issued = paired.assign(official=paired["official"].where(paired["model"] != "R1C", paired["refit"]))
say(f"""
    As stored, {wins["Stored"]} stock-recruit models beat R1C on MAE; refitted, {wins["Our refit"]}
    do. PowerPink's MAE goes from {skill.loc["PowerPink", "Stored"]:.2f} times R1C's to
    {skill.loc["PowerPink", "Our refit"]:.2f}. The official forecasts, which had no such help, score
    {study.relative_mae(issued, "official")["Ricker"]:.2f}.

    The order at the top survives: the same family of models leads either way. What changes is
    the size of the lead, and the standing of the official forecast, which rises from place
    {stored_places["Official"]} to place {places["Official"]}.
""")
leaders = pd.DataFrame({"refitted": places, "stored": stored_places}).sort_values("refitted")
table(leaders.head(10), "Places by mean overall rank, for the ten best of our refits.")

# %% [markdown]
# ## Published beside computed
#
# The paper's Table S5 scores and ranks the stored forecasts, and we recompute every cell of it from
# them. We also rebuild each stored naive forecast from the production data, to within 0.1%. For that
# comparison alone we split the ages as the authors did, with shares that include the year being
# forecast.

# %%
ledger = study.ledger()
show_ledger(ledger)

# %% [markdown]
# ## Limits
#
# - **Twelve years is three turns of the cycle**, and the stocks share one ocean. With 37 models on
#   trial, the winner's margin is partly luck.
# - **A trend can pass for a cause.** Salmon in the North Pacific increased while Fraser survival
#   fell, so any rising series would have lowered these forecasts. The last exercise tries one.
# - **Look-ahead is our inference**, from the numbers alone. Our fits also differ from the authors'
#   in their priors and age shares, and the production data have been revised.
# - **Age shares are taken as known**, so the intervals for age 5 are too narrow.
# - **Cultus has gaps in its smolt counts**, so four naive models are ranked there on fewer years.
# - **The covariates are today's series.** We assume that each was in hand by the spring after its
#   year, and ocean-wide salmon numbers may take longer than that to compile.
#
# ## Exercises

# %% [markdown]
# ```{exercise} Another year at sea
# :label: fraser-lag
# Sockeye may meet pink salmon mostly in their second year at sea. Change the lag of the pink
# covariate from 2 to 3. Does the power model improve? Why can the lag not be 4?
# ```

# %% [markdown]
# ```{solution-start} fraser-lag
# :class: dropdown
# ```

# %%
from_spawners = data.select(name for name in data.stocks if name != "Cultus")
lagged = [
    StockRecruit("power", (Covariate("pink salmon", lag),), label=f"lag {lag}") for lag in (2, 3, 4)
]
trial = backtest(lagged, from_spawners, range(2009, 2021))
table(score(trial, metrics=["mpe", "msa"]), "Errors in per cent, over all stock-years.", ".0f")
say(f"""
    MSA, the median symmetric accuracy, is the typical miss in either direction. A lag of 4 is the
    year of return, which is not known in time, so the backtest gives no forecast and says why:
    "{trial.query("model == 'lag 4'")["skipped"].iloc[0]}".
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} The naive models as printed
# :label: fraser-printed
# `study.refits(study.NAIVE, as_run=False)` gives the naive models as the paper prints them, with
# geometric means and more recent broods. Would they have done better than the forms that were run?
# ```

# %% [markdown]
# ```{solution-start} fraser-printed
# :class: dropdown
# ```

# %%
forms = {"as run": study.refits(), "as printed": study.refits(study.NAIVE, as_run=False)}
forms = {k: f.query("stock != 'Cultus' and model in @study.NAIVE") for k, f in forms.items()}
msa = pd.DataFrame({k: score(f).set_index("model")["msa"] for k, f in forms.items()})
table(msa, "Median symmetric accuracy (%), without Cultus.", ".0f")
say(f"""
    The printed form is better for {(msa["as printed"] < msa["as run"]).sum()} of the models, and
    worse for {(msa["as printed"] > msa["as run"]).sum()}. The large gains are in the long
    averages, where an arithmetic mean is pulled up by a few great years. The short ones are noisy
    either way.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Pink salmon, or just a trend?
# :label: fraser-trend
# A manager asks whether the forecast needs ocean-wide pink salmon numbers at all. Compare PowerPink
# with a power model that knows nothing of the ocean but lets productivity drift
# (`errors="kalman"`), and with one whose covariate is simply the year. What do you advise?
# ```

# %% [markdown]
# ```{solution-start} fraser-trend
# :class: dropdown
# ```

# %%
from dataclasses import replace

series = from_spawners.tables["covariates"].query("name == 'pink salmon'")
series = pd.concat([series, series.assign(name="year", value=series["year"])])
with_year = replace(from_spawners, tables={**from_spawners.tables, "covariates": series})
rivals = [StockRecruit("power"), StockRecruit("power", errors="kalman")]
rivals += [StockRecruit("power", (Covariate(name, 2),)) for name in ("pink salmon", "year")]
trial = backtest(rivals, with_year, range(2009, 2021))
result = score(trial, metrics=["mpe", "msa"]).set_index("model")
table(result, "Errors in per cent, over all stock-years.", ".0f")
say(f"""
    With pink salmon the MSA is {result.loc["Power pink salmon", "msa"]:.0f}%, against
    {result.loc["Power year", "msa"]:.0f}% with the year alone and
    {result.loc["Power Kalman", "msa"]:.0f}% with drifting productivity. Allowing for the decline is
    what matters most. These years cannot show that pink salmon caused it, so keep a model of each
    kind.
""")

# %% [markdown]
# ```{solution-end}
# ```
