# %% [markdown]
# # Sibling and Ricker models across the North Pacific
#
# **Is there one forecasting method that we should use for all our sockeye and chum?** No: none of
# eleven models has the least squared error in even half of the stocks. Forecasting from the fish
# that came back young gives the smallest typical miss for sockeye, but for chum a plain average of
# recent runs does about as well. Even a stock's best model usually explains little of the variation
# in its runs.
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
# **Read first:** [primer B](primer_b_how_sure.ipynb) and [primer C](primer_c_drift.ipynb).
#
# **Time:** about 40 minutes to read, or 25 in class, and 35 more for the exercises.
# ```

# %% tags=["hide-input"]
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
# north-west Alaska. Their database is not public, so we use later revisions of the same series, for
# all but two of the stocks. These come from the Alaska Department of Fish and Game, Fisheries and
# Oceans Canada, the Pacific Salmon Commission and the Washington Department of Fish and Wildlife.
#
# A year's **run** is its catch plus its spawners. Scales tell each fish's age, so the run can be
# split into age classes. Age 1.2 means one winter in fresh water after hatching and two at sea. Add
# the winter in the gravel, and that fish is four years old. Chum go to sea as fry, so chum of ages
# 0.2, 0.3 and 0.4 are three, four and five years old.
#
# Suppose that we must forecast a chum run for the year 2000. Table 6.1 is the **return table** that
# we would have had, with a row for each year's run.

# %% tags=["hide-input"]
data = study.dataset()
stock, year = "South Sound fall chum", 2000
known = data.tables["returns"].query("year < @year")
histories = data.known_before(year)
table(
    age_table(known.query("stock == @stock")).tail(4),
    f"{stock}: the latest runs known in {year}, in fish.",
    ",.0f",
    number="6.1",
)

# %% [markdown]
# A **brood** is all the offspring of one year's spawners, and those that come back as adults are
# its **recruits**. The three-year-olds of 1996 and the four-year-olds of 1997 both belong to the
# brood of 1993. Subtracting each fish's age from its year of return puts them in one row, and gives
# the **brood table** (Table 6.2).

# %% tags=["hide-input"]
broods = age_table(to_broods(known.query("stock == @stock")))
kotzebue = age_table(to_broods(known.query("stock == 'Kotzebue chum'")))
spawners = data.tables["spawners"].query("stock == @stock").set_index("year")["fish"]
table(
    broods.tail(4).rename_axis("brood year"),
    "The same fish by brood year. A dash is a class still at sea.",
    ",.0f",
    number="6.2",
)

# %% [markdown]
# The run of 2000 will come from the broods of 1995 to 1997, and the last complete brood is that of
# 1994. Adding up an unfinished row would understate its recruits. Finishing it from a later edition
# of the table would be **look-ahead**: using what nobody knew at the time.

# %% [markdown] tags=["slide"]
# - Slide: The broods that make up next year's run are still incomplete
# - Show: Table 6.2
# - Say: Each row is the offspring of one year's spawners, and each column is an age. Ages 0.2, 0.3
#   and 0.4 are chum of three, four and five years. One year's run lies along a diagonal, and the
#   dashes are fish still at sea. Ask the room which cells will make up the run of 2000, and which is
#   the last row that we may add up.
# - Mistake: Treating a dash as zero. That makes the latest broods look poor, and drags the forecast
#   down.

# %% [markdown]
# ## A sibling forecast
#
# If many fish of a brood came back at age 3, the brood probably survived well, and many will come
# back at age 4. A **sibling model** {cite:p}`peterman1982` makes that a regression:
#
# $$
# \log N_{d,y} = a + b \log N_{d-1,y-1} + \varepsilon_y.
# $$
#
# Here $N_{d,y}$ is the number of fish of age $d$ in year $y$, and $a$ and $b$ are the intercept and
# slope. The error $\varepsilon_y$ is normal, with variance $\sigma^2$. We use logs because survival
# at sea varies by multiples, and is roughly lognormal {cite:p}`peterman1981`.
#
# Undoing the log gives the *median* number of fish. The paper forecasts the *mean*, so we add
# $\sigma^2/2$ first. We try it on `kotzebue`, the brood table of Kotzebue chum (Figure 6.1).


# %%
def sibling_forecast(younger, older):
    """The mean forecast of the older class, from two columns of a brood table."""
    usable = (younger > 0) & (older > 0)  # leaves out dashes, and zeros, which have no log
    x = np.log(younger[usable])
    y = np.log(older[usable])
    line = stats.linregress(x, y)  # lm(y ~ x) in R
    residuals = y - (line.intercept + line.slope * x)
    variance = (residuals**2).sum() / (len(y) - 2)
    latest = younger.dropna().iloc[-1]  # -1 picks the last count: last year's younger fish
    predicted = line.intercept + line.slope * np.log(latest)
    return np.exp(predicted + variance / 2)


age_four = sibling_forecast(kotzebue["age 0.2"], kotzebue["age 0.3"])

# %% tags=["hide-input"]
agree(age_four, Sibling().forecast(histories["Kotzebue chum"]).parts["age 0.3"].mean, "Sibling")
figure, axes = plt.subplots(1, 2, figsize=(5.2, 3))
for ax, (name, rows) in zip(axes, {"Kotzebue chum": kotzebue, stock: broods}.items(), strict=True):
    pairs = rows[["age 0.2", "age 0.3"]].where(rows > 0).dropna()
    line = stats.linregress(np.log(pairs["age 0.2"]), np.log(pairs["age 0.3"]))
    plots.plot_power_law(pairs["age 0.2"], pairs["age 0.3"], line.intercept, line.slope, ax)
    ax.set(title=f"{name}\nslope {line.slope:.2f} ± {2 * line.stderr:.2f}", xlabel="", ylabel="")
figure.supxlabel("Three-year-olds (fish, log scale)")
figure.supylabel("Four-year-olds (fish, log scale)")
show(
    figure,
    "Young fish foretell their siblings in some stocks only. Each point is a brood, and ± is two "
    f"standard errors. Kotzebue's line forecasts {round(age_four, -3):,.0f} four-year-olds for "
    f"{year}. At South Sound the slope could be zero.",
    alt="Four-year-old against three-year-old chum: a clear rise at Kotzebue, and a loose cloud.",
    number="6.1",
)

# %% [markdown] tags=["slide"]
# - Slide: Fish that come back young can foretell the rest of their brood
# - Show: Figure 6.1
# - Say: Each point is one brood: its three-year-olds across, and its four-year-olds a year later up.
#   Both axes are logarithmic, and the line is an ordinary regression. To forecast, find last year's
#   three-year-olds on the bottom axis and read off the line. At Kotzebue that tells us something. At
#   South Sound the slope could be zero.
# - Mistake: Thinking that the young fish cause the older ones. Both reflect how well one brood
#   survived.

# %% [markdown]
# Each age class gets its own regression, and the forecasts are added up. The youngest class has no
# younger sibling, so we repeat its count of four years ago. The **hybrid sibling model** does the
# same for any class whose regression is too noisy. Its forecast $f$ of a class is
#
# $$
# \begin{aligned}
# f_{d,y} &= \exp(a + b \log N_{d-1,y-1} + \sigma^2/2) && \quad \text{if } \sigma^2 \le \tau, \\
# f_{d,y} &= N_{d,y-4} && \quad \text{otherwise.}
# \end{aligned}
# $$
#
# The paper's threshold $\tau$ is 1.09 for chum and 2.53 for sockeye.

# %% [markdown] tags=["slide"]
# - Slide: The hybrid sibling model uses a regression only if it is precise
# - Show: equation
# - Text: $N$ is the fish of age $d$ in year $y$, and $f$ their forecast.
# - Text: $\sigma^2$ is the regression's residual variance, and $\tau$ a threshold.
# - Say: N is the number of fish of age d in year y, and f is its forecast. The first line is the
#   regression on last year's younger siblings, with intercept a, slope b and residual variance sigma
#   squared. If that variance is above a threshold, tau, we repeat the count of four years ago. We do
#   this for each age, and add up.
# - Mistake: Leaving out half the variance. Undoing a log gives the median, which is below the mean.

# %% [markdown]
# ## A Ricker forecast
#
# A **stock-recruit model** forecasts a brood from its parents instead. The **Ricker model**
# {cite:p}`ricker1954` says that recruits per spawner fall as the spawning grounds fill:
#
# $$
# \log(R_t/S_t) = a - b S_t + \varepsilon_t.
# $$
#
# Here $S_t$ is the spawners of brood year $t$, and $R_t$ their recruits. The intercept $a$ is the
# stock's **productivity**: its log recruits per spawner when spawners are few. The slope $b$ is the
# effect of crowding. We fit this regression to the complete broods (Figure 6.2).
#
# A brood's mean forecast is then $S_t \exp(a - b S_t + \sigma^2/2)$ recruits, but only some of them
# are due next year. So we multiply by the average share that returns at that age, and add over the
# broods (Table 6.3). Below, `broods` and `spawners` are South Sound's.


# %%
def ricker_forecast(broods, spawners, year, ages):
    """A row for each brood that sends fish back in `year`."""
    complete = broods.dropna()  # the rows with no dash
    recruits = complete.sum(axis=1)  # rowSums in R
    x = spawners[complete.index]  # the spawners of those brood years
    y = np.log(recruits / x)
    line = stats.linregress(x, y)  # its slope is -b
    residuals = y - (line.intercept + line.slope * x)
    variance = (residuals**2).sum() / (len(y) - 2)

    rows = []
    for column, age in ages.items():  # each column's name, with its age in years
        parents = spawners[year - age]
        expected = parents * np.exp(line.intercept + line.slope * parents + variance / 2)
        share = (complete[column] / recruits).mean()
        rows.append([year - age, parents, expected, share, share * expected])
    return pd.DataFrame(rows, columns=["brood", "spawners", "recruits", "share due", "forecast"])


due = ricker_forecast(broods, spawners, 2000, ages={"age 0.2": 3, "age 0.3": 4, "age 0.4": 5})

# %% tags=["hide-input"]
agree(due["forecast"].sum(), StockRecruit().forecast(histories[stock]).total.mean, "StockRecruit")
recruits = broods.dropna().sum(axis=1)
parents = spawners[recruits.index]
minus_b, a = np.polyfit(parents, np.log(recruits / parents), 1)
show(
    plots.plot_ricker(parents, recruits, a, -minus_b, due=due["spawners"]),
    "At South Sound, similar numbers of spawners gave very different numbers of recruits. The curve "
    "is the median. One brood to forecast had more spawners than any in the fit, so its forecast "
    "rests on the curve's shape alone.",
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

# %% [markdown] tags=["slide"]
# - Slide: A Ricker model forecasts each brood from its parents
# - Show: Figure 6.2
# - Say: Each dot is a complete brood. The curve comes from regressing log recruits per spawner on
#   spawners, and it bends over because of crowding. The diamonds are the three broods that will send
#   fish back next year. We take from each the share that usually returns at that age, and add up.
#   Ask which diamond the room trusts least, and why.
# - Mistake: Taking one brood's recruits as next year's run. They return over three years, and each
#   run mixes three broods.

# %% [markdown]
# ## The other models
#
# Five more models try to predict some of the scatter about the Ricker curve, in three ways:
#
# $$
# \begin{aligned}
# \text{AR(1):}\quad \log(R_t/S_t) &= a - b S_t + \varepsilon_t,
#   \quad \varepsilon_t = \phi\,\varepsilon_{t-1} + v_t \\
# \text{Kalman:}\quad \log(R_t/S_t) &= a_t - b S_t + \varepsilon_t, \quad a_t = a_{t-1} + w_t \\
# \text{Covariate:}\quad \log(R_t/S_t) &= a - b S_t + \gamma X_t + \varepsilon_t
# \end{aligned}
# $$
#
# **Ricker AR(1)** has first-order autoregressive errors: each brood keeps a share $\phi$ of the last
# brood's error, and adds a new one, $v_t$. If $\phi$ is 0.5 and the last complete brood lay 0.4 above
# the line, we expect the next to lie 0.2 above it, and the one after that 0.1.
#
# The **Kalman-filter Ricker** {cite:p}`peterman2000` lets productivity [drift](primer_c_drift.ipynb)
# as a random walk, with a normal step $w_t$ for each brood. We forecast with the filter's latest
# estimate of $a_t$, so a change does not fade as it does under AR(1). Both models are fitted by
# maximum likelihood.
#
# A **covariate** $X_t$ measures the conditions that the brood met on going to sea, and $\gamma$ is
# its effect. **Ricker SST** uses the sea surface temperature. **Ricker pink** uses the survival of
# pink salmon that went to sea with the brood and came back sooner. The **mixed effects** model is
# Ricker SST with AR(1) errors, fitted to many stocks together so that they inform each other's $a$
# and $\gamma$.
#
# Three **naive models** fit nothing. They repeat the run of **last year**, repeat that of **four
# years ago**, or take the **4-year mean** of the latest runs. Lastly, the **pair average** is the
# mean of the two models whose past errors are least correlated, since such errors tend to cancel
# {cite:p}`bates1969`.

# %% [markdown] tags=["slide"]
# - Slide: Three extensions try to predict the scatter about the Ricker curve
# - Show: equation
# - Text: $R$ is recruits, $S$ spawners, $a$ productivity and $b$ crowding.
# - Text: $\phi$ is the share of an error that carries over, $w$ a lasting step, and $X$ a covariate.
# - Say: R is recruits and S is spawners, a is productivity and b is crowding. With AR(1) errors, each
#   brood keeps a share phi of the last brood's error, epsilon. In the Kalman-filter model,
#   productivity itself takes a random step w with each brood. The third line adds a covariate X, such
#   as sea temperature, with effect gamma. Their rivals are naive rules, such as repeating last
#   year's run, and an average of two models.
# - Mistake: Taking AR(1) and the Kalman filter for the same thing. An AR(1) error fades back to zero,
#   but a step of a random walk stays.

# %% [markdown]
# ## Which model wins?
#
# We compare the models in a **backtest**. After a stock's first ten broods, we forecast each year's
# run with every model, refitted to what was known at the time (Figure 6.3). We score the **paper's
# years** apart from the **later years**, which its authors never saw.

# %% tags=["hide-input"]
forecasts = study.retrospective()
shown = forecasts.query("stock == 'Chilko sockeye' and model in ['Ricker', 'Hybrid sibling']")
twofold = (np.log(shown["mean"] / shown["observed"]).abs() > np.log(2)).mean()
show(
    plots.plot_returns(shown, "mean"),
    "Large misses are common. For Chilko sockeye, both models follow some of the swings, but "
    f"{twofold:.0%} of their forecasts are more than double the run or less than half of it.",
    alt="Chilko sockeye runs on a log scale, with Ricker and hybrid sibling forecasts.",
    number="6.3",
)

# %% [markdown] tags=["slide"]
# - Slide: A backtest forecasts each past year from the years before it
# - Show: Figure 6.3
# - Say: The black line is the run of Chilko sockeye, on a log scale. Each coloured marker is a
#   forecast from a model that was fitted to earlier years only. Both models catch some swings and
#   miss others badly. Ask the room which model looks better. It is hard to say by eye, so we need a
#   score.
# - Mistake: Reading the markers as fitted values. A fit has seen the year that it describes, and
#   these forecasts have not.

# %% [markdown]
# With forecast $f$ and observed run $o$, the paper scores each stock in four ways. Zero is best for
# all four, and Table 6.4 gives the model that most often comes nearest to it.
#
# | Measure | Definition | What it shows |
# |---|---|---|
# | Mean raw error (MRE) | mean of $f - o$ | Bias, in fish |
# | Mean percent error (MPE) | mean of $100\,(f-o)/o$ | Bias, in per cent |
# | Mean absolute error (MAE) | mean of $\lvert f - o\rvert$ | The size of the misses |
# | Root mean squared error (RMSE) | $\sqrt{\text{mean of }(f - o)^2}$ | The same, stressing the largest |

# %% tags=["hide-input"]
plain = {"R(yr-1)": "Last year", "R(yr-4)": "Four years ago", "Kalman": "Kalman Ricker"}
periods = ["paper", "later"]
firsts = pd.concat(study.first_places(period).assign(period=period) for period in periods)
firsts = firsts.replace({"model": plain})
leaders = {}
for species, rows in firsts.query("period == 'paper'").groupby("species", sort=False):
    shares = rows.set_index("model")[["me", "mpe", "mae", "rmse"]]
    leaders[species] = shares.idxmax() + shares.max().map(" ({:.0%})".format)
table(
    pd.DataFrame(leaders).rename(heat_maps.MEASURE_LABELS).rename_axis("measure"),
    "The winner changes with the measure. Each cell has the model that is best in the most stocks, "
    "and its share of the stocks, in the paper's years.",
    number="6.4",
)
most = firsts.groupby("period")["rmse"].max()
say(f"""
    By RMSE, no model wins more than {most["paper"]:.0%} of a species' stocks in the paper's years,
    or more than {most["later"]:.0%} in the later years.
""")

# %% [markdown] tags=["slide"]
# - Slide: No model wins most stocks, and the measure changes the winner
# - Show: Table 6.4
# - Say: We score eleven models in every stock, and count first places. MRE and MPE are the mean error
#   in fish and in per cent, so they measure bias. MAE and RMSE measure the size of the misses. Read
#   down a column, and the name changes. Ask why repeating last year's run has so little bias: its
#   errors are the yearly changes, and those cancel.
# - Mistake: Taking a small bias for a good forecast. Large errors in both directions average to zero.

# %% [markdown]
# Repeating last year's run wins on MRE only because its errors cancel. If the run rises by 400 fish
# and then falls back, the errors are −400 and +400: two bad forecasts, and no bias at all.
#
# Counting wins does not say how large a lead is. For that we use the absolute
# [log error](primer_b_how_sure.ipynb), $\lvert\log(f/o)\rvert$, which treats large and small stocks
# alike. We subtract the hybrid sibling model's error from each other model's, and average over stocks
# and years (Figure 6.4). The later years are the fair test, as the hybrid's thresholds were tuned on
# the paper's years.

# %% tags=["hide-input"]
scored = pd.concat(study.compared(period) for period in periods).query("model in @study.MODELS")
scored = scored.replace({"model": plain}).assign(panel=scored["species"].str.capitalize())
scored["miss"] = np.log(scored["mean"] / scored["observed"]).abs()
gaps = gaps_from(scored, "Hybrid sibling", "miss", by=["period", "panel"])
gap_label = "Mean absolute log error, minus the hybrid sibling model's"
show(
    plot_gaps(gaps.query("period == 'later'"), gap_label, "panel"),
    "In the later years, the hybrid sibling model beats every rival for sockeye, but not for chum. "
    "Right of the line a model is worse: at 0.1 it misses by a factor about 10% larger. Bars are 90% "
    "confidence limits, from resampling years. Only stocks with ages are compared.",
    alt="Intervals for ten models: right of zero for sockeye, and mostly across zero for chum.",
    number="6.4",
)

# %% [markdown] tags=["slide"]
# - Slide: Siblings beat every rival for sockeye, but not for chum
# - Show: Figure 6.4
# - Say: The vertical line is the hybrid sibling model, and anything to its right has larger errors.
#   These are the years after the paper, so nothing was tuned on them. For sockeye every bar lies to
#   the right. For chum nearly all cross the line, and a mean of the last four runs does about as
#   well. Notice how little the extensions of the Ricker model gain over the plain one.
# - Mistake: Ranking the chum models by their dots. Where a bar crosses the line, we cannot tell that
#   model from the sibling model.

# %% [markdown]
# ## How good is the best?
#
# Now take each stock's model of least RMSE. That flatters it, as nobody knew the winner beforehand.
# The paper reports the **squared correlation** of its forecasts with the runs. But a forecast that is
# always double the run has a perfect correlation. The **variance explained** counts such errors too:
#
# $$1 - \frac{\sum (f - o)^2}{\sum (o - \bar{o})^2},$$
#
# where $\bar{o}$ is the mean run of the years scored. It is 1 for perfect forecasts, and below zero
# for forecasts that do worse than $\bar{o}$ would. For a regression's fitted values the two measures
# are equal, but for forecasts they are not (Figure 6.5).

# %% tags=["hide-input"]
best = study.best_models("paper")
show(
    plots.plot_explained(best),
    "The squared correlation overstates what forecasts explain. Each point is a stock's best model, "
    "in the paper's years. On the dotted line the two measures would be equal.",
    alt="Two scatter plots in which the points lie below the one-to-one line, many below zero.",
    number="6.5",
)
r2, explained = best.groupby("species")["r2"].mean(), best.groupby("species")["explained"].median()
winners = study.switching_test()
say(f"""
    The mean squared correlation is {r2["sockeye"]:.2f} for sockeye and {r2["chum"]:.2f} for chum,
    much as in the paper.

    The median variance explained is only **{explained["sockeye"]:.2f}** for sockeye and
    **{explained["chum"]:.2f}** for chum. It is below zero in {(best["explained"] < 0).mean():.0%} of
    the stocks.

    Most winners did not last, either. A stock's best model came first again in the later years in
    {(winners["later_rank"] == 1).sum()} of {len(winners)} stocks, where chance would give about
    {(1 / winners["models"]).sum():.0f}.
""")

# %% [markdown] tags=["slide"]
# - Slide: Even a stock's best model explains little of its variation
# - Show: Figure 6.5
# - Say: Each point is one stock's best model, picked with hindsight. Across is the squared
#   correlation of forecasts with runs. Up is the share of the variance that the forecasts explain,
#   which also counts bias and swings of the wrong size. No point can lie above the dotted line. In
#   the shaded part, the best model did worse than the mean run of those years.
# - Mistake: Reading a squared correlation as variance explained. A forecast that is always double the
#   run has a perfect correlation.

# %% [markdown]
# ## Limits
#
# - **The data are today's.** No model sees a later year, but each sees revised counts, which are
#   probably better than those that a forecaster had at the time.
# - **The stocks are not all the paper's.** Six are stand-ins, such as Late Shuswap for Adams. More
#   than half of the chum stocks have no ages, and so no sibling forecast.
# - **The covariates are patchy.** Where pink survival is unknown we use its mean, so in many later
#   years Ricker pink has nothing to add.
# - **Stocks are not independent trials.** Sixteen of the sockeye stocks share the Fraser River and
#   its ocean, so a count of stocks overstates the evidence.
#
# Like the paper, we scored only point forecasts. The [next chapter](07_fraser.ipynb) adds prediction
# intervals, and [a later one](10_own_stock.ipynb) runs these models on your own stock.
#
# ## Exercises

# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
key_three = data.select(["Chilko sockeye", "Stellako sockeye", "Birkenhead sockeye"])
key_models = [Sibling(2.53, label="usual"), Sibling(0.5, label="strict")]
key_trial = backtest(key_models, key_three, range(2001, 2019))
key_trial["miss"] = np.log(key_trial["mean"] / key_trial["observed"]).abs()
key_share = key_trial.groupby("model")["sibling_share"].mean()
key_gap = gaps_from(key_trial, "usual", "miss").iloc[0]
expect(
    "sibling-threshold",
    key_share["strict"],
    hint="Change the threshold alone. A strict one is small.",
    mistakes={"That is still the paper's threshold. Set it to 0.5.": key_share["usual"]},
    lesson=f"""
        The error {"rises" if key_gap["gap"] > 0 else "falls"} by {abs(key_gap["gap"]):.2f} (90%
        limits on the change: {key_gap["low"]:+.2f} to {key_gap["high"]:+.2f}). A strict threshold
        rejects regressions, and repeats the counts of four years ago instead. Three stocks are too
        few to choose a threshold from: one picked here would need new years to test it.
    """,
)
key_five = Sibling().forecast(histories["Kotzebue chum"]).parts["age 0.4"].mean
expect(
    "sibling-older",
    key_five,
    hint="Give `sibling_forecast` two columns of `broods`, the younger class first.",
    mistakes={
        "Those are the four-year-olds. Five-year-olds are age 0.4.": age_four,
        "The younger class goes first.": sibling_forecast(kotzebue["age 0.4"], kotzebue["age 0.3"]),
    },
    lesson=f"""
        Last year's four-year-olds point to {round(key_five, -3):,.0f} five-year-olds. Add the
        {round(age_four, -3):,.0f} four-year-olds and the other ages, and you have the whole run.
    """,
)

# %% [markdown]
# ```{exercise} Move the threshold
# :label: sibling-threshold
# :class: change
# :minutes: 5
# The hybrid model uses a sockeye regression if its residual variance is at most 2.53. Run the cell,
# and then make the threshold stricter, at 0.5. Do the forecasts of three Fraser stocks improve?
# (`data` holds every stock's counts, and `Sibling` is the package's hybrid model.)
# ```

# %%
my_threshold = 2.53  # change this
my_stocks = data.select(["Chilko sockeye", "Stellako sockeye", "Birkenhead sockeye"])
my_trial = backtest([Sibling(my_threshold)], my_stocks, range(2001, 2019))  # 2001 to 2018
my_share = my_trial["sibling_share"].mean()
my_miss = np.log(my_trial["mean"] / my_trial["observed"]).abs().mean()
say(f"Regressions supply {my_share:.0%} of the forecast. Mean absolute log error: {my_miss:.2f}.")
check("sibling-threshold", my_share)

# %% [markdown]
# ```{solution-start} sibling-threshold
# :class: dropdown
# ```

# %%
my_threshold = 0.5
my_stocks = data.select(["Chilko sockeye", "Stellako sockeye", "Birkenhead sockeye"])
my_trial = backtest([Sibling(my_threshold)], my_stocks, range(2001, 2019))  # 2001 to 2018
my_share = my_trial["sibling_share"].mean()
my_miss = np.log(my_trial["mean"] / my_trial["observed"]).abs().mean()
say(f"Regressions supply {my_share:.0%} of the forecast. Mean absolute log error: {my_miss:.2f}.")
check("sibling-threshold", my_share)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} The five-year-olds
# :label: sibling-older
# :class: fill
# :minutes: 5
# Use `sibling_forecast` to forecast Kotzebue's five-year-old chum in 2000. The check gives your
# function the brood table `kotzebue`.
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


check("sibling-older", five_year_olds, kotzebue)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Mean or median?
# :label: sibling-median
# :class: open
# :minutes: 10
# `study` is the package's module for this paper. The cell below uses it to score two models' mean
# forecasts, by MPE and by median symmetric accuracy (MSA). An MSA of 60% is a typical miss by a
# factor of 1.6, either way. Score their medians too. Which measure changes more, and why?
# ```

# %%
my_rows = study.compared("paper")  # a row for each stock, year and model
my_rows = my_rows.query("model in ['Ricker', 'Hybrid sibling']")
my_scores = score(my_rows, ["species", "model"], ["mpe", "msa"], point="mean")  # or "median"
table(my_scores[["species", "model", "mpe", "msa"]], "The paper's years, in per cent.", ".0f")

# %% [markdown]
# ```{solution-start} sibling-median
# :class: dropdown
# ```

# %%
my_rows = study.compared("paper").query("model in ['Ricker', 'Hybrid sibling']")
my_tables = []
for my_point in ["mean", "median"]:
    my_scores = score(my_rows, ["species", "model"], ["mpe", "msa"], point=my_point)
    my_scores["forecast"] = my_point
    my_tables.append(my_scores[["species", "model", "forecast", "mpe", "msa"]])
my_scores = pd.concat(my_tables).sort_values(["species", "model"])  # concat is rbind in R
table(my_scores, "The paper's years, in per cent.", ".0f")

# %% [markdown]
# The MPE falls by half or more, and the MSA changes far less. A forecast can be at most 100% too low
# but any amount too high, so MPE rewards the median for being lower than the mean. Much of the Ricker
# model's poor MPE comes from forecasting the mean, and not from its biology.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} One model for all, or each stock's own?
# :label: sibling-policy
# :class: open
# :minutes: 15
# It is the end of the paper's years. Your manager can give each stock its own best model so far, or
# give every stock the pair average. The cell below finds each stock's RMSE in the later years under
# both policies. Which did better, and could the difference be chance? Stocks differ greatly in size,
# so work with the log of each stock's ratio.
# ```

# %%
my_later = study.stock_scores("later")  # a row for each stock and model
my_winners = study.best_models("paper")[["stock", "model"]]
my_own = my_later.merge(my_winners).set_index("stock")["rmse"]
my_average = my_later.query("model == 'Pair average'").set_index("stock")["rmse"]
my_rmse = pd.DataFrame({"own": my_own, "average": my_average}).dropna()  # matched by stock
table(my_rmse.head(), "The later RMSE of the first five stocks, in fish.")
# For 90% limits on the mean of x, use stats.ttest_1samp(x, 0).confidence_interval(0.9).

# %% [markdown]
# ```{solution-start} sibling-policy
# :class: dropdown
# ```

# %%
my_later = study.stock_scores("later")  # a row for each stock and model
my_winners = study.best_models("paper")[["stock", "model"]]
my_own = my_later.merge(my_winners).set_index("stock")["rmse"]
my_average = my_later.query("model == 'Pair average'").set_index("stock")["rmse"]
my_rmse = pd.DataFrame({"own": my_own, "average": my_average}).dropna()  # matched by stock
my_logs = np.log(my_rmse["own"] / my_rmse["average"])
my_low, my_high = np.exp(stats.ttest_1samp(my_logs, 0).confidence_interval(0.9))
say(f"""
    As a geometric mean over the stocks, the RMSE of a stock's own winner was
    {np.exp(my_logs.mean()):.2f} times the pair average's. The 90% limits are {my_low:.2f} to
    {my_high:.2f}, and would be wider if we allowed for stocks that share an ocean. Choosing a model
    for each stock gained little or nothing over one rule for all.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ## The full comparison
#
# These folded sections hold the models' details, and our versions of the paper's figures and tables.

# %% [markdown] tags=["fold"]
# ### More about the models
#
# **Broods and siblings.** A brood counts as complete once every class that makes up 1% of the runs
# has come back. A sibling regression needs five pairs of counts, and pairs sockeye of the same
# freshwater age, such as 1.2 with 1.3. Rare classes repeat their count of four years ago. With no
# threshold, the hybrid becomes the **standard sibling model**.
#
# **Covariates.** The temperature is that of early summer, near the river's mouth. For pink survival
# we fit a Ricker model to each nearby pink stock, scale its residuals to a standard deviation of 1,
# and average over the stocks. Sockeye go to sea at more than one age, so both covariates are averaged
# over a brood's years of ocean entry, weighted by the stock's usual freshwater ages.
#
# **Mixed effects.** The stocks of one species are fitted together, in Alaska or south of it. For
# stock $i$,
#
# $$
# \log(R_{i,t}/S_{i,t}) = \alpha + a_i - b_i S_{i,t} + (\gamma + g_i) X_{i,t} + \varepsilon_{i,t}.
# $$
#
# The group shares the productivity $\alpha$ and the temperature effect $\gamma$. Each stock's
# departures from them, $a_i$ and $g_i$, are random effects, which shrinkage draws towards zero. The
# errors are AR(1).
#
# **The pair.** The paper picked its pair after seeing all of its years. Ours is picked afresh each
# year, from all of a species' earlier errors. Some results show the **paper's pair** too: the 4-year
# mean with the Kalman-filter Ricker for sockeye, and last year's run with Ricker pink for chum.
#
# **Names.** The paper and the package write R(yr-1) for last year's run, and R(yr-4) for that of four
# years ago.

# %% [markdown] tags=["fold"]
# ### First places and mean ranks
#
# Figure 6.6 has every model's share of first places. Counting them rewards a model that is sometimes
# excellent, while the mean rank (Figure 6.7) rewards one that is seldom bad. Figure 6.8 leaves out
# all but the stock-recruit models. In each, brighter is better.

# %% tags=["hide-input"]
show(
    heat_maps.plot_by_measure(firsts, ["species", "period"], spec=".0%", high_is_good=True),
    "The share of stocks in which each model is best, among stocks with five years or more. The wins "
    "are spread widely, and they change with the measure. The paper has this as its "
    "Figures 2 to 5.",
    alt="Heat maps of first-place shares for 11 models, by measure, species and period.",
    number="6.6",
    wide=True,
)
ranks = pd.concat(study.mean_ranks(period).assign(period=period) for period in periods)
show(
    heat_maps.plot_by_measure(ranks.replace({"model": plain}), ["species", "period"]),
    "Mean ranks, where 1 is best (the paper's Figure 6). By RMSE and MAE, the 4-year mean and the "
    "pair average are near the top in every panel. The hybrid sibling model joins them, except for "
    "chum in the later years.",
    alt="Heat maps of mean ranks for 11 models, by measure, species and period.",
    number="6.7",
    wide=True,
)
curves = pd.concat(study.first_places(p, study.STOCK_RECRUIT).assign(period=p) for p in periods)
curves = curves.replace({"model": plain})
show(
    heat_maps.plot_by_measure(curves, ["species", "period"], spec=".0%", high_is_good=True),
    "First places among the stock-recruit models (by RMSE, the paper's Figure 7). The plain "
    "Ricker curve seldom wins, but chance alone would give it only one stock in six.",
    alt="Heat maps of first-place shares among six stock-recruit models.",
    number="6.8",
    wide=True,
)

# %% [markdown] tags=["fold"]
# ### Log errors in the paper's years

# %% tags=["hide-input"]
closest = gaps.query("period == 'paper' and panel == 'Sockeye'").nsmallest(1, "gap").iloc[0]
show(
    plot_gaps(gaps.query("period == 'paper'"), gap_label, "panel"),
    "The paper's years look much like the later ones (Figure 6.4), but the lead for sockeye is less "
    f"sure. The nearest rival, '{closest['model']}', is behind by {closest['gap']:.2f}, with "
    f"90% limits of {closest['low']:z.2f} to {closest['high']:.2f}.",
    alt="Intervals for ten models: mostly right of zero for sockeye, and across zero for chum.",
    number="6.9",
)

# %% [markdown] tags=["fold"]
# ### Percent errors, and why they mislead
#
# Table 6.5 counts the forecasts that are scored. Of the paper's measures only MPE can be pooled
# over large and small stocks, but it is lopsided. A forecast can be at most 100% too low, and any
# amount too high. So Figure 6.10 adds the **median symmetric accuracy** (MSA)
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
    number="6.5",
)
errors = {
    "Paper's years": study.overall_errors("paper"),
    "Later years": study.overall_errors("later"),
    "Published": study.published_errors(),
}
show(
    plots.plot_overall_errors({k: e.replace({"model": plain}) for k, e in errors.items()}),
    "Errors over all stock-years (the paper's Figure 1, with the values that its text quotes). "
    "By MPE the sockeye models differ tenfold or more; by MSA they differ far less.",
    alt="Dot plots of MPE and MSA for 13 models, for sockeye and chum, in two periods.",
    number="6.10",
    wide=True,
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
# ### Do the models make the same mistakes?
#
# Averaging two models helps most if their errors are unrelated. Figures 6.11 and 6.12 give the
# correlation of the errors $f - o$ for every pair of models.

# %% tags=["hide-input"]
show(
    heat_maps.plot_correlations(
        study.error_correlations("sockeye").rename(index=plain, columns=plain)
    ),
    "Correlations among the raw errors for sockeye, in the paper's years (its Table 4). The "
    "stock-recruit models form a red block: they miss together. The naive ones miss differently.",
    alt="A triangular heat map of error correlations among 11 sockeye models.",
    number="6.11",
    wide=True,
)
show(
    heat_maps.plot_correlations(
        study.error_correlations("chum").rename(index=plain, columns=plain)
    ),
    "The same for chum (the paper's Table 5). All of the models miss together, which leaves less for an "
    "average to cancel.",
    alt="A triangular heat map of error correlations among 11 chum models, all of them positive.",
    number="6.12",
    wide=True,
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

# %% [markdown] tags=["fold"]
# ### Stock by stock
#
# Table 6.6 lists the stocks (the paper's Tables 1 and 2). Figures 6.13 and 6.14 show each one's
# best model, and Figures 6.15 and 6.16 show every model. The paper's own results by stock are
# in an appendix that we do not have.

# %% tags=["hide-input"]
overall = study.best_models(None)
stocks = study.stock_list().merge(overall[["stock", "model", "r2", "explained"]], how="left")
stocks = stocks.replace({"model": plain})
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
    number="6.6",
)
show(
    plots.plot_r2(best),
    "The squared correlation of each stock's best model, in the paper's years (its Figures 8 and "
    "9). Stocks run from south to north, and the grey line is their mean. Most of the high sockeye "
    "values are from the Fraser, where many stocks cycle.",
    alt="The squared correlation of each stock's best model, mostly below one half.",
    number="6.13",
    wide=True,
)
show(
    plots.plot_best_models(overall),
    "The family of each stock's best model over all years, drawn off its river mouth. Neighbours "
    "often have different winners. Coastline: Natural Earth.",
    alt="Maps of the north-east Pacific with a marker for the best model of each stock.",
    number="6.14",
    wide=True,
)
by_model = study.stock_scores(None).replace({"model": plain})
by_model["stock"] = by_model["stock"].map(overall.set_index("stock")["name"])
show(
    heat_maps.plot_relative_rmse(by_model.query("species == 'sockeye'")),
    "Sockeye: each model's RMSE over all years, divided by the least for that stock. Brighter is "
    "better, and grey has no forecast. In most stocks several models are close to the best.",
    alt="A grid of relative RMSE for sockeye stocks and 11 models.",
    number="6.15",
    wide=True,
)
show(
    heat_maps.plot_relative_rmse(by_model.query("species == 'chum'")),
    "The same for chum. Stocks without ages have no sibling forecast.",
    alt="A grid of relative RMSE for chum stocks and 11 models.",
    number="6.16",
    wide=True,
)

# %% [markdown] tags=["fold"]
# ### Published beside computed
#
# **The conclusions.** We put each of the paper's conclusions as a test that could fail, and run it
# twice (Table 6.7). The paper's years show whether it survives the revision of the data. The
# later years are a true trial. Not all of the tests are hard: with five extensions of the Ricker
# curve, one would beat the plain curve in five stocks out of six by chance alone.

# %% tags=["hide-input"]
claims = pd.concat([study.claims("paper"), study.claims("later")])
claims["verdict"] = np.where(claims["holds"], "Yes: ", "No: ") + claims["evidence"]
verdicts = claims.pivot_table("verdict", ["species", "claim"], "period", "first", sort=False)
held = claims.groupby("period")["holds"].sum()
say(f"""
    Of these {len(verdicts)} tests, {held["paper"]} pass in the paper's years and {held["later"]}
    in the later ones. The broad conclusions hold in both. Some of the finer ones, such as which pair
    of models is least correlated, do not.
""")
table(
    verdicts[periods].set_axis(["Paper's years", "Later years"], axis=1),
    "The paper's conclusions.",
    number="6.7",
)

# %% [markdown]
# **The numbers.** With different data we should not expect the paper's digits, and we do not get
# them. What can be asked is whether they have the same order and rough size (Tables 6.8 and
# 6.9).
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
    number="6.8",
)
show_ledger(ledger, number="6.9")
cells = ledger[ledger["table"].isin(["4", "5"])]
apart = (cells["computed"] - cells["published"]).abs().groupby(cells["table"]).median()
say(f"""
    Our error correlations typically lie {apart["4"]:.2f} from the paper's for sockeye, and
    {apart["5"]:.2f} for chum. The sockeye gap is no surprise, when three forecasts carry so much of
    the error.
""")

# %% [markdown]
# ## Key points
#
# - A forecast may use only the fish that had returned by then, so the latest broods are always
#   incomplete.
# - A sibling model forecasts from a brood's younger fish, and a Ricker model from its parents.
# - No model has the least RMSE in most stocks, and the winner changes with the measure of error.
# - The hybrid sibling model had the smallest log errors for sockeye, but for chum a mean of recent
#   runs did about as well.
# - Judge forecasts by their errors, because a squared correlation ignores bias and swings of the
#   wrong size.

# %% [markdown]
# ## Further reading
#
# - {cite:t}`haeseker2008` made the comparison that this chapter repeats, and discuss each model.
# - {cite:t}`peterman1982` models salmon age structure for preseason forecasts, and is the source of
#   the sibling regression.
# - {cite:t}`peterman2000` compare ways to detect changes in productivity, the Kalman filter among
#   them.
# - {cite:t}`clemen1989` reviews the work on combining forecasts, which lies behind the pair average.
