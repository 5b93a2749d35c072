# %% [markdown]
# # Sibling and Ricker models across the North Pacific
#
# **Is there one forecasting method that we should use for all our sockeye and chum?** No. Across 75
# stocks no model is the most accurate in even half, simple averages of past returns are hard to
# beat, and the best model for a stock typically explains a third of the variation or less. Counting
# the fish that came back young helps, above all for sockeye. Most of these conclusions, published
# in 2008, still hold in the years that the paper never saw.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - turn a return table into a brood table, and say which broods were known in a given year;
# - make a sibling forecast and a Ricker forecast by hand;
# - compare models over many stocks, and see how the measure of error changes the winner;
# - test a published conclusion on years that its authors never saw.
#
# **Time:** about 60 minutes, and 30 more for the exercises.
# ```

# %%
import numpy as np
import pandas as pd

from salmonfc.broods import age_table, to_broods
from salmonfc.evaluation.backtest import backtest
from salmonfc.evaluation.metrics import score
from salmonfc.models.siblings.haeseker import Sibling
from salmonfc.models.stock_recruit.single_stock import StockRecruit
from salmonfc.notebook import say, setup, show, show_ledger, table
from salmonfc.plots import heat_maps
from salmonfc.plots import sockeye as plots
from salmonfc.studies import haeseker2008 as study

setup()

# %% [markdown]
# ## The data
#
# {cite:t}`haeseker2008` compared 11 models on 37 sockeye and 40 chum stocks, from Washington to
# Kotzebue Sound. Their database is not public. We use later revisions of the same series, which
# come from the Alaska Department of Fish and Game, Fisheries and Oceans Canada, the Pacific Salmon
# Commission and the Washington Department of Fish and Wildlife. They hold all but two of the
# sockeye stocks, and they run on for up to two decades after the paper stops.
#
# A **return** is the catch plus the spawners of one calendar year. Scales tell each fish's age, so
# a return can be split into age classes. An age of 1.2 means one winter in fresh water after
# hatching and two at sea. Add the winter in the gravel, and that fish is four years old. Chum go
# to sea as fry, so a four-year-old chum is age 0.3. Here is a **return table**, as it stood when
# the run of 2000 was being forecast.

# %%
data = study.dataset()
stock, year = "South Sound fall chum", 2000
known = data.tables["returns"].query("stock == @stock and year < @year")
returns = age_table(known)
table(returns.tail(4), f"{stock}: the latest returns known in {year}, in fish.", ",.0f")

# %% [markdown]
# A **brood** is all the offspring of one year's spawners, and those that come back as adults are
# its **recruits**. Sliding each column up by its age gives the **brood table**.

# %%
broods = age_table(to_broods(known))
table(broods.tail(4), "The same fish by brood year. A dash is a class still at sea.", ",.0f")

# %% [markdown]
# The ragged corner is the forecaster's problem. The run of 2000 will be made of the broods of 1995,
# 1996 and 1997, and the last brood whose size we know is that of 1994. To add up an unfinished row,
# or to finish it from a later edition of the table, is to cheat. We count a brood as complete once
# every class that makes up 1% of the returns has come back.
#
# ## Three kinds of model
#
# ### Naive models
#
# A **naive model** uses past returns and nothing else. The paper tries last year's return,
# R(yr-1); the return of four years ago, R(yr-4), which suits stocks with a four-year cycle; and the
# mean of the last four years.
#
# ### Sibling models
#
# If many fish of a brood came back at age 3, that brood probably survived well, and many more will
# come back at age 4. A **sibling model** regresses each class $d$ in year $y$ on the class one year
# younger, a year earlier:
#
# $$
# \log R_{d,y} = a + b \log R_{d-1,y-1} + \varepsilon.
# $$
#
# The line predicts a logarithm, and undoing that gives the *median* return. The paper forecasts
# the *mean*, which is larger by a factor of $e^{\sigma^2/2}$, where $\sigma^2$ is the variance of
# the residuals.

# %%
pairs = broods[["age 0.2", "age 0.3"]].dropna()
pairs = pairs[(pairs > 0).all(axis=1)]
x, y = np.log(pairs["age 0.2"]), np.log(pairs["age 0.3"])
slope, intercept = np.polyfit(x, y, 1)
variance = ((y - intercept - slope * x) ** 2).sum() / (len(pairs) - 2)
younger = returns.loc[year - 1, "age 0.2"]
age_four = np.exp(intercept + slope * np.log(younger) + variance / 2)

history = data.known_before(year)[stock]
package_age_four = Sibling().forecast(history).parts["age 0.3"].mean

# %% tags=["hide-input"]
show(
    plots.plot_power_law(pairs["age 0.2"], pairs["age 0.3"], intercept, slope),
    f"{stock}: each point is a brood. Those that sent back more three-year-olds (age 0.2) tended "
    "to send more four-year-olds (age 0.3), but the link is loose.",
    alt="Four-year-old against three-year-old chum on log axes, with a rising fitted line.",
)
say(f"""
    Last year's {younger:,.0f} three-year-olds point to {age_four:,.0f} four-year-olds. The package
    says {package_age_four:,.0f}, and the residual variance is {variance:.2f}.
""")

# %% [markdown]
# The youngest class has no younger sibling, so it is taken to equal its own number four years ago.
# That completes the **standard sibling model**. The **hybrid** one also falls back on that naive
# value wherever the regression is weak: where $\sigma^2$ is above 1.09 for chum, or 2.53 for
# sockeye.
#
# ### Stock-recruit models
#
# The **Ricker curve** says that recruits per spawner fall as the spawning grounds fill. For the
# brood of year $t$, with $S$ spawners and $R$ recruits,
#
# $$
# \log(R_t/S_t) = a - b S_t + \varepsilon_t.
# $$
#
# We fit it to the complete broods, predict the three broods that are due, and take from each the
# share that usually returns at that age.

# %%
spawners = data.tables["spawners"].query("stock == @stock").set_index("year")["fish"]
complete = broods.dropna()
recruits, parents = complete.sum(axis=1), spawners[complete.index]
productivity = np.log(recruits / parents)
minus_b, a = np.polyfit(parents, productivity, 1)
variance = ((productivity - a - minus_b * parents) ** 2).sum() / (len(complete) - 2)

due = pd.DataFrame({"spawners": spawners[[year - 3, year - 4, year - 5]]}).rename_axis("brood")
due["recruits"] = due["spawners"] * np.exp(a + minus_b * due["spawners"] + variance / 2)
due["share due"] = complete.div(recruits, axis=0).mean().to_numpy()
due["forecast"] = due["recruits"] * due["share due"]
table(due, f"The Ricker forecast of {stock} in {year}, brood by brood.")

# %% tags=["hide-input"]
observed = data.year_tables[stock]["totals"].at([year])[0]
say(f"""
    The three add up to {due["forecast"].sum():,.0f} fish, and the package's `StockRecruit()` gives
    {StockRecruit().forecast(history).total.mean:,.0f}. In the event, {observed:,.0f} came back.
""")
show(
    plots.plot_ricker(parents, recruits, a, -minus_b),
    f"{stock}: broods with much the same number of spawners gave very different numbers of "
    "recruits. That scatter is what a Ricker forecast cannot see.",
    alt="Recruits against spawners, widely scattered about a fitted Ricker curve.",
)

# %% [markdown]
# Five more models try to explain some of that scatter.
#
# | Model | What it adds to the Ricker curve |
# |---|---|
# | Ricker SST | A term $\gamma\,\text{SST}$: the early-summer sea surface temperature near the river mouth, in the year that the brood went to sea. |
# | Ricker pink | A term for the survival of nearby pink salmon that went to sea in the same year. Pinks return at age 2, so their fate is known first. |
# | Ricker AR(1) | Luck that lingers: $\varepsilon_t = \phi\,\varepsilon_{t-1} + v_t$. |
# | Kalman | Productivity that drifts: $a_t = a_{t-1} + v_t$, followed with a Kalman filter. |
# | Mixed effects | SST and AR(1) errors, with all the stocks of a species fitted together, in Alaska or south of it. Each stock's $a$ and $\gamma$ are drawn towards its group's mean. |
#
# The pink index is the mean of the nearby pink stocks' own Ricker residuals, each scaled to a
# standard deviation of 1. Sockeye go to sea at more than one age, so their SST and pink index are
# averages over the years of ocean entry, weighted by the stock's usual freshwater ages.
#
# ### The average of a pair
#
# Errors that are unrelated tend to cancel, so the eleventh model averages the two models whose
# errors are least correlated. The paper picked its pair after seeing all of its years. Our **pair
# average** is picked afresh each year, from the errors made so far. We show the **paper's pair**
# too: the 4-year mean with Kalman for sockeye, and R(yr-1) with Ricker pink for chum.
#
# ## The retrospective test
#
# Each stock gets ten broods to start with. From then on, every model is refitted each year on what
# was known at the time, and its forecast is set beside the return. We split the results into the
# **paper's years** and the **later years**.

# %%
forecasts = study.retrospective()
shown = forecasts.query("stock == 'Chilko sockeye' and model in ['Ricker', 'Hybrid sibling']")
show(
    plots.plot_returns(shown, "mean"),
    "Two models' forecasts of Chilko sockeye. Each follows some of the swings, and each has years "
    "in which it is out by a factor of three or more.",
    alt="Chilko sockeye returns on a log scale, with Ricker and hybrid sibling forecasts.",
)

# %% tags=["hide-input"]
scored = pd.concat([study.compared("paper"), study.compared("later")])
extent = scored.drop_duplicates(["stock", "year"]).groupby(["species", "period"], sort=False)
table(
    extent.agg(
        stocks=("stock", "nunique"),
        first=("year", "min"),
        last=("year", "max"),
        **{"stock-years": ("year", "size")},
    ),
    "The forecasts that are scored. Within a stock, all of its models cover the same years.",
)

# %% [markdown]
# ### How large are the errors?
#
# With forecast $f$ and observed return $o$, the paper uses four measures. The mean raw error (MRE)
# is the mean of $f - o$, and the mean percent error (MPE) is that of $100\,(f-o)/o$: both measure
# bias. The mean absolute error (MAE) and the root mean squared error (RMSE) measure the size of the
# misses, and RMSE dwells on the largest.
#
# Only MPE can be pooled over large and small stocks, but it is lopsided. A forecast can be at most
# 100% too low, and any amount too high. So we add the **median symmetric accuracy** (MSA): an MSA
# of 60% means that the typical forecast is out by a factor of 1.6, in either direction.

# %%
errors = {
    "Paper's years": study.overall_errors("paper"),
    "Later years": study.overall_errors("later"),
    "Published": study.published_errors(),
}
show(
    plots.plot_overall_errors(errors),
    "Errors over all stock-years (the paper's Figure 1, with the values that its text quotes). "
    "By MPE the sockeye models differ tenfold or more; by MSA they differ far less.",
    alt="Dot plots of MPE and MSA for 13 models, for sockeye and chum, in two periods.",
)

# %% tags=["hide-input"]
means = study.compared("later").query("species == 'sockeye' and model == '4-year mean'")
percent = 100 * (means["mean"] / means["observed"] - 1)
worst = means.loc[percent.idxmax()]
msa = errors["Paper's years"].query("species == 'sockeye'").set_index("model")["msa"]
say(f"""
    In the later years the 4-year mean has an MPE of {percent.mean():,.0f}% for sockeye, yet its
    median percent error is {percent.median():.0f}%. One forecast, of {worst["stock"]} in
    {worst["year"]}, supplies {percent.max() / percent.sum():.0%} of that MPE: it was for
    {worst["mean"]:,.0f} fish, and {worst["observed"]:,.0f} came. A mean over the whole cycle is
    hopeless in a weak year of a cyclic stock. By MSA, the best sockeye model in the paper's years
    is the {msa.idxmin().lower()}, whose typical forecast is still out by a factor of
    {1 + msa.min() / 100:.1f}.
""")

# %% [markdown]
# ### Do the models make the same mistakes?

# %%
show(
    heat_maps.plot_correlations(study.error_correlations("sockeye")),
    "Correlations among the raw errors for sockeye, in the paper's years (its Table 4). The "
    "stock-recruit models form a red block: they miss together. The naive ones miss differently.",
    alt="A triangular heat map of error correlations among 11 sockeye models.",
)
show(
    heat_maps.plot_correlations(study.error_correlations("chum")),
    "The same for chum (its Table 5). All of the models miss together, which leaves less for an "
    "average to cancel.",
    alt="A triangular heat map of error correlations among 11 chum models, all of them positive.",
)

# %% tags=["hide-input"]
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
# ### Which model wins?
#
# We rank the models within each stock that has at least five years of forecasts, by how near each
# measure is to zero. Counting first places rewards a model that is sometimes brilliant. The mean
# rank rewards one that is seldom bad.

# %%
periods = ["paper", "later"]
firsts = pd.concat(study.first_places(period).assign(period=period) for period in periods)
show(
    heat_maps.plot_by_measure(firsts, ["species", "period"], spec=".0%", high_is_good=True),
    "The share of stocks in which each model is best (the paper's Figures 2–5). The wins are "
    "spread widely, and they change with the measure.",
    alt="Heat maps of first-place shares for 11 models, by measure, species and period.",
)

# %%
ranks = pd.concat(study.mean_ranks(period).assign(period=period) for period in periods)
show(
    heat_maps.plot_by_measure(ranks, ["species", "period"]),
    "Mean ranks, where 1 is best (the paper's Figure 6). By RMSE and MAE, the 4-year mean and the "
    "pair average are near the top in every panel. The hybrid sibling model joins them, except for "
    "chum in the later years.",
    alt="Heat maps of mean ranks for 11 models, by measure, species and period.",
)

# %% [markdown]
# R(yr-1) does so well on MRE for a dull reason. Its errors are the changes from one year to the
# next, and their sum is just the first return minus the last. It can be badly wrong every year and
# still show almost no bias.

# %%
curves = pd.concat(study.first_places(p, study.STOCK_RECRUIT).assign(period=p) for p in periods)
show(
    heat_maps.plot_by_measure(curves, ["species", "period"], spec=".0%", high_is_good=True),
    "First places among the stock-recruit models alone (the RMSE columns are the paper's Figure "
    "7). The plain Ricker curve is seldom the best of them.",
    alt="Heat maps of first-place shares among six stock-recruit models.",
)

# %% [markdown]
# ### How good is the best?
#
# For each stock we take the model with the least RMSE, and find $r^2$, the squared correlation of
# its forecasts with the returns. This flatters the models, as nobody knew the winner beforehand.

# %%
best = study.best_models("paper")
show(
    plots.plot_r2(best),
    "The share of the variation in returns that each stock's best model explains, in the paper's "
    "years (its Figures 8 and 9). Stocks run from south to north, and the grey line is their mean. "
    "Most of the high sockeye values are from the Fraser, where many stocks cycle.",
    alt="The r-squared of each stock's best model, mostly below one half, for sockeye and chum.",
)

# %%
show(
    plots.plot_best_models(study.best_models(None)),
    "Each stock's best model by RMSE over all years, where it enters the sea. Crowded stocks are "
    "fanned out. Neighbours often have different winners. Coastline: Natural Earth.",
    alt="Maps of the north-east Pacific with a marker for the best model of each stock.",
)

# %% [markdown]
# ## Do the conclusions hold?
#
# We put each of the paper's conclusions as a test that could fail, and run it twice. The paper's
# years show whether it survives the revision of the data. The later years are a true trial. Not all
# of the tests are hard: with five extensions of the Ricker curve, one would beat the plain curve in
# five stocks out of six by chance alone.

# %%
claims = pd.concat([study.claims("paper"), study.claims("later")])
claims["verdict"] = np.where(claims["holds"], "Yes: ", "No: ") + claims["evidence"]
for species, rows in claims.groupby("species", sort=False):
    verdicts = rows.pivot(index="claim", columns="period", values="verdict")
    verdicts = verdicts.loc[rows["claim"].unique(), periods]
    verdicts.columns = ["Paper's years", "Later years"]
    table(verdicts, f"The paper's conclusions for {species}.")

# %% tags=["hide-input"]
held = claims.groupby("period")["holds"].sum()
winners = study.switching_test()
say(f"""
    Of these {len(claims) // 2} tests, {held["paper"]} pass in the paper's years and {held["later"]}
    in the later ones. The broad conclusions last. The fine ones, such as which pair of models is
    least correlated, do not.

    A stock's own winner lasts only in part. The model with the least RMSE in the paper's
    years was first again in {(winners["later_rank"] == 1).sum()} of {len(winners)} stocks. Its mean
    later rank was {winners["later_rank"].mean():.1f}, where picking at random would give
    {(winners["models"].mean() + 1) / 2:.1f}.
""")

# %% [markdown]
# ## Published beside computed
#
# With different data we should not expect the paper's digits, and we do not get them. What can be
# asked is whether the numbers have the same order and rough size.

# %%
ledger = study.ledger()
quoted = ledger[ledger["table"].str.startswith("Figure")]
table(
    quoted[["row", "column", "published", "computed"]].rename(columns={"column": "quantity"}),
    "The overall MPEs and mean $r^2$ that the paper quotes, and ours for its years.",
    ".3g",
)
show_ledger(ledger)

# %% tags=["hide-input"]
cells = ledger[ledger["table"].isin(["4", "5"])]
gaps = (cells["computed"] - cells["published"]).abs().groupby(cells["table"]).median()
say(f"""
    Our error correlations typically lie {gaps["4"]:.2f} from the paper's for sockeye, and
    {gaps["5"]:.2f} for chum. The sockeye gap is no surprise, when three forecasts carry so much of
    the error.
""")

# %% [markdown]
# ## Limits
#
# - **The data are today's.** No model sees a later year, but each sees revised counts, which are
#   probably better than those that a forecaster had at the time.
# - **The stocks are not all the paper's.** Five sockeye stocks and Kodiak chum are stand-ins, such
#   as Late Shuswap for Adams. Many series start later, and we keep years that their compilers
#   doubt.
# - **More than half of the chum stocks have no ages.** The public file puts all of their recruits
#   at age 4, so they have no sibling forecast.
# - **The covariates are patchy.** Many regions have pinks only every other year, and their series
#   start late and stop early. Where the index is unknown we use its mean, so in many later years
#   Ricker pink has nothing to add. A model that misses over a quarter of a stock's years is left
#   out for that stock: for sockeye in the paper's years, Ricker pink's MPE and correlations rest on
#   about half of the stock-years. The SST series end in 2016, so the last three Fraser years are not compared.
# - **The hybrid model's thresholds** were tuned by its authors on the paper's years. Only the later
#   years test them fairly.
# - **Stocks are not independent trials.** Sixteen of the sockeye stocks share the Fraser River and
#   its ocean, so a count of stocks overstates the evidence.
#
# The [next chapter](07_fraser.ipynb) looks closely at the Fraser, and
# [a later one](10_own_stock.ipynb) runs these models on your own stock.
#
# ## Exercises

# %% [markdown]
# ```{exercise} Move the threshold
# :label: sibling-threshold
# The hybrid model trusts a sockeye regression whose residual variance is below 2.53. Try thresholds
# of 0.5 and 1, and none at all, on the Chilko, Stellako and Birkenhead stocks from 2001 to 2018.
# Does the choice matter?
# ```

# %% [markdown]
# ```{solution-start} sibling-threshold
# :class: dropdown
# ```

# %%
three = data.select(["Chilko sockeye", "Stellako sockeye", "Birkenhead sockeye"])
variants = [Sibling(limit, label=f"threshold {limit}") for limit in (0.5, 1, 2.53)] + [Sibling()]
trial = backtest(variants, three, range(2001, 2019))
scores = score(trial, metrics=["mpe", "msa"], point="mean").set_index("model")
scores["share from siblings"] = trial.groupby("model")["sibling_share"].mean()
table(scores, "Errors in per cent, and the mean share of the forecast that came from regressions.")
say(f"""
    The least MSA is {scores["msa"].min():.0f}% ({scores["msa"].idxmin().lower()}), and the greatest
    is {scores["msa"].max():.0f}%. A low threshold turns the model into R(yr-4). Three stocks are
    too few to choose a threshold from: one picked here would need new years to test it.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Mean or median?
# :label: sibling-median
# The paper's forecasts are means, but the backtest also has a `median` column. Score the Ricker and
# hybrid sibling models both ways in the paper's years. How much of their MPE comes from forecasting
# the mean?
# ```

# %% [markdown]
# ```{solution-start} sibling-median
# :class: dropdown
# ```

# %%
two = study.compared("paper").query("model in ['Ricker', 'Hybrid sibling']")
both = {p: score(two, ["species", "model"], ["mpe"], point=p) for p in ("mean", "median")}
both = pd.concat(both, names=["point"]).reset_index()
both = both.pivot(index=["species", "model"], columns="point", values="mpe")
table(both, "MPE (%) when the forecast is the mean, and when it is the median.", ".0f")
as_mean, as_median = both.loc["sockeye"].loc["Ricker"]
say(f"""
    For sockeye, forecasting the median lowers the Ricker model's MPE from {as_mean:.0f}% to
    {as_median:.0f}%.
    Percent error rewards low forecasts, so much of that model's poor MPE comes from the choice of a
    mean, and not from its biology.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} One model for all, or each stock's own?
# :label: sibling-policy
# It is the end of the paper's years, and your manager offers two policies: give each stock the
# model that has had the least RMSE for it, or give every stock the pair average. Which would have
# done better in the later years?
# ```

# %% [markdown]
# ```{solution-start} sibling-policy
# :class: dropdown
# ```

# %%
later = study.stock_scores("later")
own = later.merge(study.best_models("paper")[["stock", "model"]]).set_index("stock")["rmse"]
average = later.query("model == 'Pair average'").set_index("stock")["rmse"]
ratio = (own / average).dropna()
say(f"""
    The stock's own winner had the smaller RMSE in {(ratio < 1).sum()} of {len(ratio)} stocks, the
    average in {(ratio > 1).sum()}, and in the rest the winner was the average. As a geometric mean,
    the own winners' RMSE was {np.exp(np.log(ratio).mean()):.2f} times the average's. There is
    little to choose between the policies: decades of each stock's own record bought almost nothing
    over one rule for all.
""")

# %% [markdown]
# ```{solution-end}
# ```
