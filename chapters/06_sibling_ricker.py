# %% [markdown]
# # Sibling and Ricker models across the North Pacific
#
# **Is there one forecasting method that we should use for all our sockeye and chum?** No. No model
# has the least root mean squared error in even half of the stocks, and simple averages are hard to
# beat. Counting the fish that came back young clearly helps for sockeye, but not clearly for chum.
# Even a stock's best model typically explains little of the variation in its returns.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - turn a return table into a brood table, and say which broods were known in a given year;
# - make a sibling forecast and a Ricker forecast by hand;
# - compare models over many stocks, and see how the measure of error changes the winner;
# - tell a squared correlation from the variance that a forecast explains.
#
# **Time:** about 50 minutes, and 30 more for the exercises.
# ```

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

from salmonfc.broods import age_table, to_broods
from salmonfc.evaluation.backtest import backtest
from salmonfc.evaluation.metrics import score
from salmonfc.evaluation.ranking import gaps_from
from salmonfc.models.siblings.hybrid import Sibling
from salmonfc.models.stock_recruit.single_stock import StockRecruit
from salmonfc.notebook import agree, check, expect, say, setup, show, show_ledger, table
from salmonfc.plots import heat_maps
from salmonfc.plots import sockeye as plots
from salmonfc.plots.model_selection import plot_gaps
from salmonfc.studies import haeseker2008 as study

setup()

# %% [markdown]
# ## The data
#
# {cite:t}`haeseker2008` compared 11 models on 37 sockeye and 40 chum stocks, from Washington to
# Kotzebue Sound. Their database is not public. We use later revisions of the same series, which
# come from the Alaska Department of Fish and Game, Fisheries and Oceans Canada, the Pacific Salmon
# Commission and the Washington Department of Fish and Wildlife. They hold all but two of the
# stocks, and run on for up to two decades after the paper stops.
#
# A **return** is the catch plus the spawners of one calendar year. Scales tell each fish's age, so
# a return can be split into age classes. An age of 1.2 means one winter in fresh water after
# hatching and two at sea. Add the winter in the gravel, and that fish is four years old. Chum go
# to sea as fry, so a four-year-old chum is age 0.3. Table 6.1 is a **return table**, as it
# stood when the run of 2000 was being forecast.

# %%
data = study.dataset()
stock, year = "South Sound fall chum", 2000
known = data.tables["returns"].query("year < @year")
table(
    age_table(known.query("stock == @stock")).tail(4),
    f"{stock}: the latest returns known in {year}, in fish.",
    ",.0f",
    number="6.1",
)

# %% [markdown]
# A **brood** is all the offspring of one year's spawners, and those that come back as adults are
# its **recruits**. Sliding each column up by its age gives the **brood table** (Table 6.2).

# %%
broods = age_table(to_broods(known.query("stock == @stock")))
table(
    broods.tail(4).rename_axis("brood year"),
    "The same fish by brood year. A dash is a class still at sea.",
    ",.0f",
    number="6.2",
)

# %% [markdown]
# The ragged corner is the forecaster's problem. The run of 2000 will be made of the broods of 1995,
# 1996 and 1997, and the last brood whose size we know is that of 1994. To add up an unfinished row,
# or to finish it from a later edition of the table, is to cheat. We count a brood as complete once
# every class that makes up 1% of the returns has come back.
#
# ## A sibling forecast
#
# If many fish of a brood came back at age 3, that brood probably survived well, and many more will
# come back at age 4. A **sibling model** {cite:p}`peterman1982` regresses the return $N$ of each
# class $d$ in year $y$ on that of the class one year younger, a year earlier:
#
# $$
# \log N_{d,y} = a + b \log N_{d-1,y-1} + \varepsilon.
# $$
#
# The line predicts a logarithm, and undoing that gives the *median* return. The paper forecasts
# the *mean*, which is larger by a factor of $e^{\sigma^2/2}$, where $\sigma^2$ is the variance of
# the residuals. We try it first on Kotzebue chum, and then on South Sound (Figure 6.1).


# %%
def sibling_forecast(younger, older):
    """The mean return of the older class, from two columns of a brood table."""
    both = (younger > 0) & (older > 0)  # a zero has no log
    x, y = np.log(younger[both]), np.log(older[both])
    slope, intercept = np.polyfit(x, y, 1)
    variance = ((y - intercept - slope * x) ** 2).sum() / (both.sum() - 2)
    latest = younger.dropna().iloc[-1]  # the brood whose older fish are due
    return np.exp(intercept + slope * np.log(latest) + variance / 2)


histories = data.known_before(year)
kotzebue = age_table(to_broods(known.query("stock == 'Kotzebue chum'")))
age_four = sibling_forecast(kotzebue["age 0.2"], kotzebue["age 0.3"])
agree(age_four, Sibling().forecast(histories["Kotzebue chum"]).parts["age 0.3"].mean, "Sibling")

# %% tags=["hide-input"]
figure, axes = plt.subplots(1, 2, figsize=(7.5, 3.4))
for ax, (name, rows) in zip(axes, {"Kotzebue chum": kotzebue, stock: broods}.items(), strict=True):
    pairs = rows[["age 0.2", "age 0.3"]].where(rows > 0).dropna()
    line = stats.linregress(np.log(pairs["age 0.2"]), np.log(pairs["age 0.3"]))
    plots.plot_power_law(pairs["age 0.2"], pairs["age 0.3"], line.intercept, line.slope, ax)
    ax.set_title(f"{name}\nslope {line.slope:.2f} ± {2 * line.stderr:.2f} (two standard errors)")
show(
    figure,
    "Each point is a brood. At Kotzebue, more three-year-olds meant more four-year-olds, and the "
    f"line forecasts {round(age_four, -3):,.0f} of them for {year}. At South Sound the slope could "
    "be zero, so that regression has little to offer.",
    alt="Four-year-old against three-year-old chum: a clear rise at Kotzebue, and a loose cloud.",
    number="6.1",
)

# %% [markdown]
# The youngest class has no younger sibling, so it is taken to equal its own number four years ago.
# That completes the **standard sibling model**. The **hybrid** one also falls back on that value
# wherever the regression is noisy: where $\sigma^2$ is above 1.09 for chum, or 2.53 for sockeye.
#
# ## A Ricker forecast
#
# The **Ricker curve** {cite:p}`ricker1954` is a **stock-recruit model**. It says that recruits per
# spawner fall as the spawning grounds fill. For the brood of year $t$, with $S$ spawners and $R$
# recruits,
#
# $$
# \log(R_t/S_t) = a - b S_t + \varepsilon_t.
# $$
#
# We fit it to the complete broods (Figure 6.2), predict the three broods that are due, and
# take from each the share that usually returns at that age (Table 6.3).


# %%
def ricker_forecast(broods, spawners, year, ages):
    """A row for each brood that is due. `ages` are the total ages of the brood table's columns."""
    complete = broods.dropna()
    recruits, parents = complete.sum(axis=1), spawners[complete.index]
    productivity = np.log(recruits / parents)
    minus_b, a = np.polyfit(parents, productivity, 1)
    variance = ((productivity - a - minus_b * parents) ** 2).sum() / (len(complete) - 2)

    due = spawners[[year - age for age in ages]].rename_axis("brood").to_frame("spawners")
    due["recruits"] = due["spawners"] * np.exp(a + minus_b * due["spawners"] + variance / 2)
    due["share due"] = complete.div(recruits, axis=0).mean().to_numpy()
    due["forecast"] = due["recruits"] * due["share due"]
    return due


spawners = data.tables["spawners"].query("stock == @stock").set_index("year")["fish"]
due = ricker_forecast(broods, spawners, year, ages=[3, 4, 5])
agree(due["forecast"].sum(), StockRecruit().forecast(histories[stock]).total.mean, "StockRecruit")

# %% tags=["hide-input"]
recruits = broods.dropna().sum(axis=1)
parents = spawners[recruits.index]
minus_b, a = np.polyfit(parents, np.log(recruits / parents), 1)
show(
    plots.plot_ricker(parents, recruits, a, -minus_b, due=due["spawners"]),
    f"{stock}: broods with much the same number of spawners gave very different numbers of "
    "recruits. That scatter is what a Ricker forecast cannot see. One brood that is due had more "
    "spawners than any in the fit, so its forecast rests on the curve's shape alone.",
    alt="Recruits against spawners, widely scattered about a fitted Ricker curve.",
    number="6.2",
)
observed = data.year_tables[stock]["totals"].at([year])[0]
table(
    due,
    f"The Ricker forecast for {year} adds up to {due['forecast'].sum():,.0f} fish. In the event, "
    f"{observed:,.0f} came back.",
    number="6.3",
)

# %% [markdown]
# ## The other models
#
# Three **naive models** use past returns alone. Five try to explain the scatter about the Ricker
# curve. The last is an average, since errors that are unrelated tend to cancel {cite:p}`bates1969`.
#
# | Model | What it uses |
# |---|---|
# | R(yr-1) | Last year's return |
# | R(yr-4) | The return of four years ago, which suits a stock with a four-year cycle |
# | 4-year mean | The mean of the last four returns |
# | Ricker SST | The sea surface temperature near the river mouth, when the brood went to sea |
# | Ricker pink | The survival of pink salmon that went to sea with the brood, and came back sooner |
# | Ricker AR(1) | Luck that lingers from one brood to the next |
# | Kalman | Productivity $a$ that [drifts](primer_c_drift.ipynb) {cite:p}`peterman2000` |
# | Mixed effects | Temperature and lingering luck, with many stocks fitted together |
# | Pair average | The two models whose errors so far are least correlated |

# %% [markdown] tags=["fold"]
# ### More about these models
#
# Ricker SST adds a term $\gamma\,\text{SST}$ for early summer. The pink index is the mean of the
# nearby pink stocks' own Ricker residuals, each scaled to a standard deviation of 1. Sockeye go to
# sea at more than one age, so their SST and pink index are averages over the years of ocean entry,
# weighted by the stock's usual freshwater ages.
#
# Ricker AR(1) has $\varepsilon_t = \phi\,\varepsilon_{t-1} + v_t$, and Kalman has
# $a_t = a_{t-1} + v_t$. The mixed model fits the stocks of a species together, in Alaska or south
# of it, and draws each one's $a$ and $\gamma$ towards its group's mean.
#
# The paper picked its pair after seeing all of its years. Ours is picked afresh each year. Some
# figures show the **paper's pair** too: the 4-year mean with Kalman for sockeye, and R(yr-1) with
# Ricker pink for chum.

# %% [markdown]
# ## Which model wins?
#
# Each stock gets ten broods to start with. From then on, every model is refitted each year on what
# was known at the time, as in Figure 6.3. We split the results into the **paper's years** and
# the **later years**, which its authors never saw.

# %%
forecasts = study.retrospective()
shown = forecasts.query("stock == 'Chilko sockeye' and model in ['Ricker', 'Hybrid sibling']")
show(
    plots.plot_returns(shown, "mean"),
    "Two models' forecasts of Chilko sockeye. Each follows some of the swings, and each has years "
    "in which it is out by a factor of three or more.",
    alt="Chilko sockeye returns on a log scale, with Ricker and hybrid sibling forecasts.",
    number="6.3",
)

# %% [markdown]
# With forecast $f$ and observed return $o$, the paper uses four measures. The mean raw error (MRE)
# is the mean of $f - o$, and the mean percent error (MPE) is that of $100\,(f-o)/o$: both measure
# bias. The mean absolute error (MAE) and the root mean squared error (RMSE) measure the size of the
# misses, and RMSE dwells on the largest. Figure 6.4 counts the winners by each.

# %% tags=["hide-input"]
periods = ["paper", "later"]
firsts = pd.concat(study.first_places(period).assign(period=period) for period in periods)
show(
    heat_maps.plot_by_measure(firsts, ["species", "period"], spec=".0%", high_is_good=True),
    "The share of stocks in which each model is best. The wins are spread widely, and they change "
    "with the measure.",
    alt="Heat maps of first-place shares for 11 models, by measure, species and period.",
    number="6.4",
)

# %% tags=["hide-input"]
best = study.best_models("paper")
most = firsts.groupby("period")["rmse"].max()
say(f"""
    Among the {len(best)} stocks with five or more of the paper's years, no model has the least RMSE
    in more than {most["paper"]:.0%} of a species' stocks. In the later years the most is
    {most["later"]:.0%}.
""")

# %% [markdown]
# R(yr-1) does so well on MRE for a dull reason. Its errors are the changes from one year to the
# next, and their sum is just the first return minus the last. It can be badly wrong every year and
# still show almost no bias.
#
# Counting wins does not say how large a lead is. For that we take the size of each
# [log error](primer_b_how_sure.ipynb), which treats large and small runs alike. Figure 6.5
# compares every model with the hybrid sibling one, in the stocks that have ages.

# %%
scored = pd.concat(study.compared(period) for period in periods)
scored["miss"] = np.log(scored["mean"] / scored["observed"]).abs()
when = scored["period"].map({"paper": "paper's years", "later": "later years"})
scored["group"] = scored["species"].str.capitalize() + ",\n" + when
gaps = gaps_from(scored.query("model in @study.MODELS"), "Hybrid sibling", "miss", by=["group"])
show(
    plot_gaps(gaps, "Mean absolute log error, minus the hybrid sibling model's", "group"),
    "Right of the line, a model is worse than the hybrid sibling model; at 0.1 it misses by about a "
    "tenth more. Bars are 90% limits from resampling years. Siblings clearly help for sockeye, where "
    "only R(yr-4) comes close. For chum, the 4-year mean does about as well.",
    alt="Intervals for ten models: right of zero for sockeye, and mostly across zero for chum.",
    number="6.5",
)

# %% [markdown] tags=["fold"]
# ### Percent errors, and why they mislead
#
# Table 6.4 counts the forecasts that are scored. Of the paper's measures only MPE can be pooled
# over large and small stocks, but it is lopsided. A forecast can be at most 100% too low, and any
# amount too high. So Figure 6.6 adds the **median symmetric accuracy** (MSA)
# {cite:p}`morley2018`: an MSA of 60% means that the typical forecast is out by a factor of 1.6, in
# either direction.

# %% tags=["hide-input"]
extent = scored.drop_duplicates(["stock", "year"]).groupby(["species", "period"], sort=False)
table(
    extent.agg(
        stocks=("stock", "nunique"),
        first=("year", "min"),
        last=("year", "max"),
        **{"stock-years": ("year", "size")},
    ),
    "The forecasts that are scored. Within a stock, all of its models cover the same years.",
    number="6.4",
)
errors = {
    "Paper's years": study.overall_errors("paper"),
    "Later years": study.overall_errors("later"),
    "Published": study.published_errors(),
}
show(
    plots.plot_overall_errors(errors),
    "Errors over all stock-years (their Figure 1, with the values that their text quotes). "
    "By MPE the sockeye models differ tenfold or more; by MSA they differ far less.",
    alt="Dot plots of MPE and MSA for 13 models, for sockeye and chum, in two periods.",
    number="6.6",
)
means = study.compared("later").query("species == 'sockeye' and model == '4-year mean'")
percent = 100 * (means["mean"] / means["observed"] - 1)
worst = means.loc[percent.idxmax()]
say(f"""
    In the later years the 4-year mean has an MPE of {percent.mean():,.0f}% for sockeye, yet its
    median percent error is {percent.median():.0f}%.

    One forecast, of {worst["stock"]} in {worst["year"]}, supplies
    {percent.max() / percent.sum():.0%} of that MPE. It was for {worst["mean"]:,.0f} fish, and
    {worst["observed"]:,.0f} came. A mean over the whole cycle is hopeless in a weak year of a cyclic
    stock.
""")

# %% [markdown] tags=["fold"]
# ### Mean ranks, and the stock-recruit models alone
#
# Counting first places rewards a model that is sometimes brilliant. The mean rank
# (Figure 6.7) rewards one that is seldom bad. Figure 6.8 leaves out all but the
# stock-recruit models.

# %% tags=["hide-input"]
ranks = pd.concat(study.mean_ranks(period).assign(period=period) for period in periods)
show(
    heat_maps.plot_by_measure(ranks, ["species", "period"]),
    "Mean ranks, where 1 is best (their Figure 6). By RMSE and MAE, the 4-year mean and the "
    "pair average are near the top in every panel. The hybrid sibling model joins them, except for "
    "chum in the later years.",
    alt="Heat maps of mean ranks for 11 models, by measure, species and period.",
    number="6.7",
)
curves = pd.concat(study.first_places(p, study.STOCK_RECRUIT).assign(period=p) for p in periods)
show(
    heat_maps.plot_by_measure(curves, ["species", "period"], spec=".0%", high_is_good=True),
    "First places among the stock-recruit models (the RMSE columns are their Figure 7). The plain "
    "Ricker curve seldom wins, but chance alone would give it only one stock in six.",
    alt="Heat maps of first-place shares among six stock-recruit models.",
    number="6.8",
)

# %% [markdown] tags=["fold"]
# ### Do the models make the same mistakes?
#
# An average helps most where they do not. Compare Figures 6.9 and 6.10.

# %% tags=["hide-input"]
show(
    heat_maps.plot_correlations(study.error_correlations("sockeye")),
    "Correlations among the raw errors for sockeye, in the paper's years (their Table 4). The "
    "stock-recruit models form a red block: they miss together. The naive ones miss differently.",
    alt="A triangular heat map of error correlations among 11 sockeye models.",
    number="6.9",
)
show(
    heat_maps.plot_correlations(study.error_correlations("chum")),
    "The same for chum (their Table 5). All of the models miss together, which leaves less for an "
    "average to cancel.",
    alt="A triangular heat map of error correlations among 11 chum models, all of them positive.",
    number="6.10",
)
ricker = study.compared("paper").query("species == 'sockeye' and model == 'Ricker'")
squared = (ricker["mean"] - ricker["observed"]) ** 2
largest = ricker.loc[squared.nlargest(3).index]
say(f"""
    Read these with care, as raw errors belong to the largest runs. Three forecasts, of
    {" and ".join(largest["stock"].unique())}, hold {squared.nlargest(3).sum() / squared.sum():.0%}
    of the Ricker model's squared error for sockeye. The worst was for
    {largest["mean"].iloc[0] / 1e6:,.0f} million fish, and {largest["observed"].iloc[0] / 1e6:,.0f}
    million came. In a stock that is rebuilding, the fitted $b$ can be negative, and the curve then
    explodes beyond the range of past spawners.
""")

# %% [markdown]
# ## How good is the best?
#
# Take each stock's model of least RMSE. That flatters it, as nobody knew the winner beforehand.
# The paper reports the **squared correlation** of its forecasts with the returns. But a forecast
# that is always double the truth has a correlation of 1. The **variance explained** does not
# forgive that:
#
# $$1 - \frac{\sum (f - o)^2}{\sum (o - \bar{o})^2}.$$
#
# It is below zero when the forecasts do worse than $\bar{o}$, the mean return of those same years.

# %%
show(
    plots.plot_explained(best),
    "Each stock's best model, in the paper's years. The variance explained can never be above the "
    "squared correlation (dotted), and is often far below it.",
    alt="Two scatter plots in which the points lie below the one-to-one line, many below zero.",
    number="6.11",
)

# %% tags=["hide-input"]
r2, explained = best.groupby("species")["r2"].mean(), best.groupby("species")["explained"].median()
winners = study.switching_test()
say(f"""
    The mean squared correlation is {r2["sockeye"]:.2f} for sockeye and {r2["chum"]:.2f} for chum,
    much as in the paper.

    The median variance explained is only **{explained["sockeye"]:.2f}** and
    **{explained["chum"]:.2f}**, and it is below zero in {(best["explained"] < 0).sum()} of the
    stocks (Figure 6.11).

    A winner lasts only in part. It came first again in the later years in
    {(winners["later_rank"] == 1).sum()} of {len(winners)} stocks, where chance would give about
    {(1 / winners["models"]).sum():.0f}.
""")

# %% [markdown] tags=["fold"]
# ### Stock by stock
#
# Table 6.5 lists the stocks (their Tables 1 and 2). Figures 6.12 and 6.13 show each one's best
# model, and Figures 6.14 and 6.15 show every model. The paper's own results by stock are
# in an appendix that we do not have.

# %% tags=["hide-input"]
overall = study.best_models(None)
stocks = study.stock_list().merge(overall[["stock", "model", "r2", "explained"]], how="left")
stocks["name"] += np.where(stocks["match"] == "proxy", "*", "")
stocks["broods"] = stocks["first_brood"].astype(str) + "–" + stocks["last_brood"].astype(str)
stocks["years"] = stocks["paper_years"].astype(str) + " + " + stocks["later_years"].astype(str)
table(
    stocks[["species", "name", "region", "broods", "years", "model", "r2", "explained"]].rename(
        columns={"name": "stock", "model": "best model", "r2": "r²"}
    ),
    "The paper's brood years, the years that we score (the paper's + later), and the model of least "
    "RMSE over them all, with its squared correlation and variance explained. A star marks a stock "
    "for which another series stands in.",
    number="6.5",
)
show(
    plots.plot_r2(best),
    "The squared correlation of each stock's best model, in the paper's years (their Figures 8 and "
    "9). Stocks run from south to north, and the grey line is their mean. Most of the high sockeye "
    "values are from the Fraser, where many stocks cycle.",
    alt="The squared correlation of each stock's best model, mostly below one half.",
    number="6.12",
)
show(
    plots.plot_best_models(overall),
    "The family of each stock's best model over all years, drawn off its river mouth. Neighbours "
    "often have different winners. Coastline: Natural Earth.",
    alt="Maps of the north-east Pacific with a marker for the best model of each stock.",
    number="6.13",
)
by_model = study.stock_scores(None)
by_model["stock"] = by_model["stock"].map(overall.set_index("stock")["name"])
show(
    heat_maps.plot_relative_rmse(by_model.query("species == 'sockeye'")),
    "Sockeye: each model's RMSE over all years, divided by the least for that stock. Brighter is "
    "better, and grey has no forecast. In most stocks several models are close to the best.",
    alt="A grid of relative RMSE for sockeye stocks and 11 models.",
    number="6.14",
)
show(
    heat_maps.plot_relative_rmse(by_model.query("species == 'chum'")),
    "The same for chum. Stocks without ages have no sibling forecast.",
    alt="A grid of relative RMSE for chum stocks and 11 models.",
    number="6.15",
)

# %% [markdown]
# ## Limits
#
# - **The data are today's.** No model sees a later year, but each sees revised counts, which are
#   probably better than those that a forecaster had at the time.
# - **The stocks are not all the paper's.** Six are stand-ins, such as Late Shuswap for Adams. More
#   than half of the chum stocks have no ages, and so no sibling forecast.
# - **The covariates are patchy.** Where the pink index is unknown we use its mean, so in many later
#   years Ricker pink has nothing to add.
# - **The hybrid model's thresholds** were tuned by its authors on the paper's years. Only the later
#   years test them fairly.
# - **Stocks are not independent trials.** Sixteen of the sockeye stocks share the Fraser River and
#   its ocean, so a count of stocks overstates the evidence.
#
# The [next chapter](07_fraser.ipynb) looks closely at the Fraser, and
# [a later one](10_own_stock.ipynb) runs these models on your own stock.
#
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
key_three = data.select(["Chilko sockeye", "Stellako sockeye", "Birkenhead sockeye"])
key_trial = backtest([Sibling(0.5)], key_three, range(2001, 2019))
expect(
    "sibling-threshold",
    key_trial["sibling_share"].mean(),
    hint="Change the threshold alone. A strict one is small.",
)
expect(
    "sibling-older",
    Sibling().forecast(histories["Kotzebue chum"]).parts["age 0.4"].mean,
    hint="Give `sibling_forecast` two columns of `broods`, the younger class first.",
    mistakes={"Those are the four-year-olds. Five-year-olds are age 0.4.": age_four},
)

# %% [markdown]
# ```{exercise} Move the threshold
# :label: sibling-threshold
# :class: change
# The hybrid model trusts a sockeye regression whose residual variance is below 2.53. Make it
# stricter, at 0.5. Do the forecasts of three Fraser stocks improve?
# ```

# %%
my_threshold = 2.53  # change this
my_stocks = data.select(["Chilko sockeye", "Stellako sockeye", "Birkenhead sockeye"])
my_trial = backtest([Sibling(my_threshold)], my_stocks, range(2001, 2019))
my_miss = np.log(my_trial["mean"] / my_trial["observed"]).abs().mean()
say(f"""
    Regressions supply {my_trial["sibling_share"].mean():.0%} of the forecast, and the mean absolute
    log error is {my_miss:.2f}.
""")
check("sibling-threshold", my_trial["sibling_share"].mean())

# %% [markdown]
# ```{solution-start} sibling-threshold
# :class: dropdown
# ```

# %%
my_stocks = data.select(["Chilko sockeye", "Stellako sockeye", "Birkenhead sockeye"])
my_usual, my_trial = (backtest([Sibling(t)], my_stocks, range(2001, 2019)) for t in (2.53, 0.5))
my_before, my_miss = (np.log(t["mean"] / t["observed"]).abs().mean() for t in (my_usual, my_trial))
say(f"""
    They get {"worse" if my_miss > my_before else "better"}: the error goes from {my_before:.2f} to
    {my_miss:.2f}. Regressions now supply {my_trial["sibling_share"].mean():.0%} of the forecast, so
    the model is close to R(yr-4). Three stocks are too few to choose a threshold from: one picked
    here would need new years to test it.
""")
check("sibling-threshold", my_trial["sibling_share"].mean())

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} The five-year-olds
# :label: sibling-older
# :class: fill
# Use `sibling_forecast` to forecast Kotzebue's five-year-old chum in 2000.
# ```


# %%
def five_year_olds(broods):
    forecast = ...  # fill in; a column is written broods["age 0.2"]
    return forecast


check("sibling-older", five_year_olds, kotzebue)

# %% [markdown]
# ```{solution-start} sibling-older
# :class: dropdown
# ```


# %%
def five_year_olds(broods):
    forecast = sibling_forecast(broods["age 0.3"], broods["age 0.4"])
    return forecast


say(f"""
    Five-year-olds are age 0.4, and last year's age 0.3 points to
    {round(five_year_olds(kotzebue), -3):,.0f} of them. The whole forecast is the sum over the ages.
""")
check("sibling-older", five_year_olds, kotzebue)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Mean or median?
# :label: sibling-median
# :class: open
# The paper's forecasts are means, but `scored` also has a `median` column. Score the Ricker and
# hybrid sibling models both ways, with `score(rows, by, ["mpe", "msa"], point="median")`. How much
# of their error comes from forecasting the mean?
# ```

# %% [markdown]
# ```{solution-start} sibling-median
# :class: dropdown
# ```

# %%
my_rows = scored.query("period == 'paper' and model in ['Ricker', 'Hybrid sibling']")
my_scores = {
    point: score(my_rows, ["species", "model"], ["mpe", "msa"], point=point)
    for point in ("mean", "median")
}
my_scores = pd.concat(my_scores, names=["forecast", None]).reset_index(level=0)
table(
    my_scores.set_index(["species", "model", "forecast"]).sort_index()[["mpe", "msa"]],
    "The paper's years, in per cent. An MSA of 60% is a typical miss by a factor of 1.6.",
    ".0f",
)

# %% [markdown]
# Percent error rewards low forecasts, so much of the Ricker model's poor MPE comes from the choice
# of a mean, and not from its biology. The size of the typical miss changes far less.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} One model for all, or each stock's own?
# :label: sibling-policy
# :class: open
# It is the end of the paper's years. Your manager offers two policies: give each stock its own best
# model so far, from `study.best_models("paper")`, or give every stock the pair average. Use
# `study.stock_scores("later")` to see which would have done better.
# ```

# %% [markdown]
# ```{solution-start} sibling-policy
# :class: dropdown
# ```

# %%
my_later = study.stock_scores("later")
my_own = my_later.merge(best[["stock", "model"]]).set_index("stock")["rmse"]
my_average = my_later.query("model == 'Pair average'").set_index("stock")["rmse"]
my_logs = np.log(my_own / my_average).dropna()
my_low, my_high = np.exp(stats.ttest_1samp(my_logs, 0).confidence_interval(0.9))
say(f"""
    As a geometric mean over the stocks, the own winners' RMSE was {np.exp(my_logs.mean()):.2f} times
    the average's (90% limits {my_low:.2f} to {my_high:.2f}, if stocks were independent). Decades of
    each stock's own record bought little or nothing over one rule for all.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown] tags=["fold"]
# ## Published beside computed
#
# **The conclusions.** We put each of the paper's conclusions as a test that could fail, and run it
# twice (Table 6.6). The paper's years show whether it survives the revision of the data. The
# later years are a true trial. Not all of the tests are hard: with five extensions of the Ricker
# curve, one would beat the plain curve in five stocks out of six by chance alone.

# %% tags=["hide-input"]
claims = pd.concat([study.claims("paper"), study.claims("later")])
claims["verdict"] = np.where(claims["holds"], "Yes: ", "No: ") + claims["evidence"]
verdicts = claims.pivot_table("verdict", ["species", "claim"], "period", "first", sort=False)
held = claims.groupby("period")["holds"].sum()
say(f"""
    Of these {len(verdicts)} tests, {held["paper"]} pass in the paper's years and {held["later"]}
    in the later ones. The broad conclusions last. The fine ones, such as which pair of models is
    least correlated, do not.
""")
table(
    verdicts[periods].set_axis(["Paper's years", "Later years"], axis=1),
    "The paper's conclusions.",
    number="6.6",
)

# %% [markdown]
# **The numbers.** With different data we should not expect the paper's digits, and we do not get
# them. What can be asked is whether they have the same order and rough size (Tables 6.7 and
# 6.8).
#
# Many of our series start later, and we keep years that their compilers doubt. The SST series end
# in 2016, so the last three Fraser years are not compared. A model that misses over a quarter of a
# stock's years is left out for that stock: for sockeye in the paper's years, Ricker pink's scores
# rest on about half of the stock-years.

# %% tags=["hide-input"]
ledger = study.ledger()
quoted = ledger[ledger["table"].str.startswith("Figure")]
table(
    quoted[["row", "column", "published", "computed"]].rename(columns={"column": "quantity"}),
    "The overall MPEs and mean squared correlations that the paper quotes, and ours for its years.",
    ".3g",
    number="6.7",
)
show_ledger(ledger, number="6.8")
cells = ledger[ledger["table"].isin(["4", "5"])]
apart = (cells["computed"] - cells["published"]).abs().groupby(cells["table"]).median()
say(f"""
    Our error correlations typically lie {apart["4"]:.2f} from the paper's for sockeye, and
    {apart["5"]:.2f} for chum. The sockeye gap is no surprise, when three forecasts carry so much of
    the error.
""")
