# %% [markdown]
# # Choosing a forecast model for the Sacramento Index
#
# **Would a cleverer model, or data on the ocean, give us a better forecast?** Carrying last year's
# error forward has probably helped. Ocean variables seem to help a great deal, but much of that
# gain can vanish once choosing them is made part of the test. Since the Council adopted a simple
# model, none of the others has clearly beaten it, although it still misses widely.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - forecast adults from jacks, and carry last year's error into this year's forecast;
# - compare models by leave-one-out and one-year-ahead validation;
# - show why variables must be chosen *inside* the validation;
# - tell a large forecast error from one that matters to management.
#
# **Read first:** [primer B](primer_b_how_sure.ipynb).
#
# **Time:** about 50 minutes to read, or 25 in class, and 35 more for the exercises.
# ```

# %%
import numpy as np
import pandas as pd

from salmonfc.datasets.ocean import LOCAL_SERIES, ocean_covariates
from salmonfc.datasets.sacramento import sacramento_dataset, sacramento_index
from salmonfc.datasets.sacramento_figures import sacramento_figure
from salmonfc.evaluation.backtest import backtest
from salmonfc.evaluation.metrics import score
from salmonfc.management.control_rule import SACRAMENTO_RULE
from salmonfc.management.management_errors import management_errors
from salmonfc.models.jack_index.autocorrelated import AutocorrelatedJacks
from salmonfc.models.jack_index.selection import SelectedCovariates
from salmonfc.models.jack_index.trend import trend_surface
from salmonfc.notebook import agree, check, expect, say, setup, show, show_ledger, table
from salmonfc.plots import jack_index as plots
from salmonfc.plots import model_selection
from salmonfc.studies import winship2013 as study

setup()

# %% [markdown]
# ## The data
#
# Sacramento River fall Chinook are the mainstay of the ocean fisheries off California and Oregon.
# The **Sacramento Index** measures their adult run: it is the year's ocean harvest, river
# harvest and spawners, added up {cite:p}`ofarrell2013`. The Pacific Fishery Management Council
# compiles it, largely from surveys by the California Department of Fish and Wildlife.
#
# **Jacks** are the fish that come back at age two. They have lived through the same early months at
# sea as their siblings, who will be next year's three-year-olds, so they give a preview of the
# index (Figure 5.1). {cite:t}`winship2013` compared 13 ways of using that preview, on the years
# 1983–2012. We repeat their comparison, and then see how the winner has fared.

# %% tags=["hide-input"]
record = sacramento_index().set_index("year")
pairs = record[["index"]].assign(jacks=record["jacks"].shift(1)).dropna().reset_index()
show(
    plots.plot_index_against_jacks(pairs, through=2012, labelled=[1988, 1995, 2005, 2009, 2012]),
    "More jacks mean more adults, but only roughly. The most jacks on record were followed, in "
    "2012, by a middling index, and most later years lie below the line of "
    "1983–2012.",
    alt="The Sacramento Index against the previous year's jacks, scattered about a rising line.",
    number="5.1",
)

# %% [markdown] tags=["slide"]
# - Slide: This year's jacks give a rough preview of next year's adults
# - Show: Figure 5.1
# - Say: Each point sets one year's adult run against the jacks of the year before. Jacks are
#   two-year-olds from the brood that supplies most of next year's adults. The line assumes a fixed
#   number of adults for each jack. Point at 2012, on the far right, and ask what the line would have
#   forecast. Then point at the hollow circles: the later years mostly fall below the line.
# - Mistake: Pairing jacks with the adults of the same year. Those adults come from older broods, and
#   the count would arrive too late for a forecast.

# %% [markdown]
# ## Two forecasts by hand
#
# Write $N_y$ for the index in year $y$, $J_{y-1}$ for the jacks of the year before, and $f_y$ for the
# forecast. The Council once used the **ratio** of adults to jacks, each summed over past years. The
# paper calls this Model 2:
#
# $$f_y = \beta J_{y-1}, \qquad \beta = \frac{\sum N}{\sum J}.$$

# %% tags=["hide-input"]
past, target = pairs[pairs["year"] < 2012], pairs.set_index("year").loc[2012]
ratio = past["index"].sum() / past["jacks"].sum()
say(f"""
    Up to 2011 there were {ratio:.1f} adults for each jack. That gives a forecast of
    **{round(ratio * target["jacks"], -3):,.0f}** fish for 2012, when only
    {round(target["index"], -3):,.0f} came.

    The Council's technical team did not believe such a number. They fitted the latest three years
    alone, and issued about {sacramento_figure("issued_forecast")[2012]:,.0f}. This chapter scores
    models as they stand, without such judgement.
""")

# %% [markdown]
# The team had a warning: the last few years had brought few adults for each jack. The **carry-over
# model** (Model 8) uses such warnings automatically. It is a regression in logs, so twice the jacks
# need not mean twice the adults. Its residuals follow an **AR(1)** process, which means that a share
# $\rho$ of last year's residual is expected again this year:
#
# $$
# \begin{aligned}
# \log N_y &= \beta_0 + \beta_1 \log J_{y-1} + \varepsilon_y \\
# \varepsilon_y &= \rho\,\varepsilon_{y-1} + v_y \\
# f_y &= \exp(\beta_0 + \beta_1 \log J_{y-1} + \rho\,\varepsilon_{y-1} + \sigma^2/2).
# \end{aligned}
# $$
#
# Here $\beta_0$ and $\beta_1$ are the line's intercept and slope, and $\varepsilon_y$ is the residual
# from it. The new part of the residual, $v_y$, is the **innovation**. It is normal, with mean zero and
# variance $\sigma^2$.
#
# Undoing a log gives the median. The term $\sigma^2/2$ raises that to the mean, which is the forecast
# throughout this chapter. An 80% prediction interval is the median times $e^{\pm 1.28\sigma}$.
#
# The four parameters are fitted by maximum likelihood, as R's `arima` would fit them. Below, `fit`
# holds the estimates from the years before 2012, and `record` has each year's `index` and `jacks`.

# %% tags=["hide-input"]
packaged = AutocorrelatedJacks().forecast(sacramento_dataset().known_before(2012)["SRFC"])
fit = packaged.details


# %%
def line(year):
    """The log index that the regression line gives for a year."""
    return fit["intercept"] + fit["slope"] * np.log(record.loc[year - 1, "jacks"])


last_residual = np.log(record.loc[2011, "index"]) - line(2011)
log_median = line(2012) + fit["rho"] * last_residual
by_hand = np.exp(log_median + fit["variance"] / 2)
agree(by_hand, packaged.total.mean, "AutocorrelatedJacks")

# %% tags=["hide-input"]
say(f"""
    The line alone gives {round(np.exp(line(2012)), -3):,.0f} fish for 2012. But the 2011 index was
    only {np.exp(last_residual):.2f} times the line's value.

    With $\\rho$ = {fit["rho"]:.2f}, most of that shortfall is expected again, which brings the median down
    to {round(np.exp(log_median), -3):,.0f}.

    With $\\sigma^2$ = {fit["variance"]:.2f}, the mean is a little higher, and the forecast is
    **{round(by_hand, -3):,.0f}**.
""")

# %% [markdown] tags=["slide"]
# - Slide: The carry-over model expects part of last year's error again
# - Show: equation
# - Text: $N$ is the index, $J$ the jacks, and $f$ the forecast.
# - Text: A share $\rho$ of last year's residual $\varepsilon$ is expected again.
# - Say: N is the index, J is the jacks of the year before, and f is the forecast. The first line is an
#   ordinary regression in logs, with residual epsilon. The second says that a share rho of last
#   year's residual returns, plus a new error v with variance sigma squared. The third puts them
#   together, and half the variance turns the median into a mean. Ask what the model becomes when rho
#   is zero.
# - Mistake: Carrying over the error of last year's forecast. What carries over is the residual from
#   the line, before any adjustment.

# %% [markdown]
# ## Which model wins?
#
# One good year proves little, so we test these two models over many years, with five more from the
# paper. Four of the five differ only in what they add to one regression:
#
# $$\log N_y = \beta_0 + \beta_1 \log J_{y-1} + \text{extra} + \varepsilon_y.$$
#
# Their residuals $\varepsilon_y$ are taken to be independent, so nothing carries over.
#
# - **Plain line** (Model 7) adds nothing.
# - **Older jacks** (Model 9) adds $\beta_2 \log J_{y-2}$. The siblings of those jacks are now four.
# - **Smooth trend** (Model 10) adds $s(y)$, a curve through the years. It is a spline that may bend
#   once, and it carries on in a straight line beyond the last year.
# - **Search** (Model 11) adds $\gamma_1 X_1 + \gamma_2 X_2$, two variables with their slopes. The
#   candidates are the older jacks, and 13 ocean variables from the year before. Those are temperature,
#   wind, upwelling and sea level in each of spring, summer and fall, and the date on which upwelling
#   began. We try every possible pair and keep the one that fits best, afresh for each forecast.
#
# The fifth, **components** (Model 13), keeps all the candidates and condenses them by **partial least
# squares** {cite:p}`mevik2007`:
#
# $$\log N_y = \beta_0 + \beta_1 T_1 + \beta_2 T_2 + \beta_3 T_3 + \varepsilon_y.$$
#
# Each component $T$ is a weighted sum of the log jacks and all the candidates, each scaled to an SD of 1.
# The first is the sum that covaries most with $\log N$, and each later one does the same for what is still unexplained.
#
# A model must be tested on years that it was not fitted to, which is called **cross-validation**.
# **Leave-one-out** validation hides each year in turn and fits to all the others. That makes the most
# of a short record, but lets the model learn from later years. **One-year-ahead** validation is the
# backtest of [primer A](primer_a_first_forecast.ipynb): it fits only to earlier years, as a forecaster
# must. Figure 5.2 compares the models that way, by their root mean squared error (RMSE).

# %% [markdown] tags=["slide"]
# - Slide: Test every model on years that it was not fitted to
# - Text: The rivals add older jacks, a smooth trend, or ocean variables to a regression on jacks.
# - Text: Leave-one-out: hide one year, fit to all the others, and predict the hidden year.
# - Text: One-year-ahead: fit only to earlier years, as a forecaster must.
# - Say: The search model tries every pair of extra variables and keeps the best. The components model
#   keeps them all, condensed into three weighted sums. Any of these extras will improve the fit to
#   the past, so fit cannot choose among them. We hide a year and predict it instead. Ask which of
#   the two tests a forecaster could have run at the time.
# - Mistake: Treating the two tests as the same. Leave-one-out learns from later years, which is a great
#   help to a model with a trend.

# %% tags=["hide-input"]
forecasts = study.cross_validation()
ahead = forecasts.query("validation == 'one-ahead'")
early = study.featured(study.against_model_8(ahead)).query("number != 8")
show(
    model_selection.plot_rmse_ratios(early, "the carry-over model"),
    "In 1995–2012, all six rivals have a larger RMSE than the carry-over model. Bars are 90% "
    "confidence limits, from resampling the years. Where a bar crosses 1, the gap could be chance.",
    alt="Six models' RMSE relative to the carry-over model's, all above one, with wide limits.",
    number="5.2",
)
plain = early.set_index("number").loc[7]
say(f"""
    The plain line shows what happens without the carry-over. Its RMSE is {plain["ratio"]:.1f} times
    as large, but the 90% limits run from {plain["low"]:.1f} to {plain["high"]:.1f}. They are so wide
    because a few big misses decide an RMSE. Always look at the years behind a score (Figure 5.3).
""")

# %% [markdown] tags=["slide"]
# - Slide: The carry-over model led up to 2012, but the limits are wide
# - Show: Figure 5.2
# - Say: Each dot is a rival's RMSE divided by the carry-over model's, so right of the line is worse.
#   All six dots lie to the right, including the two models that use ocean data. Now look at the bars,
#   which show how the ratio changes when we resample the years. Most of them cross the line.
# - Mistake: Reading the order of the dots as a settled ranking. Other years could easily reorder them.

# %% tags=["hide-input"]
RATIO, CARRY_OVER, TREND = (study.FEATURED[f"Model {number}"] for number in (2, 8, 10))
show(
    plots.plot_predictions(study.featured(ahead), [CARRY_OVER, TREND], RATIO),
    "All three models overshoot in 2005, after very many jacks. In 2012 only the ratio does, because "
    "the other two have adjusted to the poor years before it.",
    alt="Observed and forecast index by year, for the carry-over, smooth-trend and ratio models.",
    number="5.3",
)

# %% [markdown] tags=["slide"]
# - Slide: A few large misses decide the scores
# - Show: Figure 5.3
# - Say: The line is the run that came, and the circles are the ratio's forecasts. The crosses are the
#   carry-over model above, and the smooth trend below. In 2005 the jacks misled all three, since the
#   year before gave no warning. By 2012 there had been several poor years, and the two models that
#   can adjust had done so. Ask whether the ranking would survive without 2012, which is an exercise.
# - Mistake: Assuming that the model with the lowest RMSE is closest in most years. Squaring lets one
#   large miss outweigh many small wins.

# %% [markdown] tags=["fold"]
# ### All thirteen models, under both tests
#
# Models 1–5 work in fish, and 6–13 in logs.
#
# | In fish | In logs | What the forecast rests on |
# |---|---|---|
# | 1 | 6 | The average index, ignoring jacks |
# | 2 | 7 | Last year's jacks |
# | | 8 | Last year's jacks and last year's error |
# | 3 | 9 | Also the older jacks |
# | 4 | 10 | Last year's jacks, and a smooth trend over the years |
# | 5 | 11 | Last year's jacks, and the best few of the older jacks and ocean variables |
# | | 12 | As Model 11, but each ocean effect may curve |
# | | 13 | All the variables, condensed into a few components by partial least squares |
#
# The trends and curves are **penalised splines** {cite:p}`wood2006`: they may bend once, and do so
# only as far as the data justify. "Model 11 (3)" has three variables, counting last year's jacks.
# To choose the other two we fit every possible pair, and keep the one with the lowest **AICc**
# {cite:p}`hurvich1989`, a score of fit that charges for each of the $k$ parameters estimated from
# $n$ years:
#
# $$\mathrm{AICc} = -2\log(\text{likelihood}) + \frac{2kn}{n-k-1}.$$
#
# We can also **average** the forecasts of all the pairs, with weights in proportion to
# $e^{-\mathrm{AICc}/2}$ {cite:p}`burnham2002`.
#
# Table 5.1 and Figure 5.4 use the paper's scores. Error is forecast minus observed, and ME
# is its mean. MAPE is its mean size, in per cent of the index. **Percent variance explained** (PVE)
# is how much lower the mean squared error is than that of the average index. On the log scale a
# miss counts by its ratio, so that big years do not dominate.

# %% tags=["hide-input"]
scores = study.performance(forecasts)
headings = {"me": "ME", "rmse": "RMSE", "mape": "MAPE", "pve": "PVE", "log_rmse": "log RMSE"}
followed = study.featured(scores.query("validation == 'one-ahead'")).set_index("model")
table(
    followed[list(headings)].rename(columns=headings),
    "The seven models that we follow, one year ahead. ME and RMSE are in fish.",
    {"MAPE": ".0f", "PVE": ".0f"},
    number="5.1",
)
show(
    model_selection.plot_performance(scores, ["me", "mape", "rmse"]),
    "Shorter bars are better, and arrowheads mark those off the scale. Nearly every model "
    "forecasts too high on average. Adding variables brings no steady gain, though choosing them "
    "on all the data (circles) makes it look so. Model 8 is run only one year ahead.",
    alt="Bars of mean error, percent error and RMSE for 13 models under two kinds of validation.",
    number="5.4",
    wide=True,
)

# %% tags=["hide-input"]
wildest = forecasts.loc[(forecasts["mean"] - forecasts["observed"]).idxmax()]
say(f"""
    The bars that run off the scale carry a warning too. The worst miss of all is
    {wildest["model"]}'s forecast of {wildest["mean"] / 1e6:.1f} million fish for {wildest["year"]},
    when {wildest["observed"] / 1e6:.1f} million came. Upwelling in the spring before was more than
    twice the strongest in the training years, and the model followed its curve far beyond the data.

    Figure 5.5 shows what the smooth-trend model learns.
""")
studied = pairs[pairs["year"] <= 2012]
jack_counts = np.linspace(studied["jacks"].min(), studied["jacks"].max(), 40)
history = study.study_data().known_before(2013)["SRFC"]
show(
    plots.plot_trend_surface(trend_surface(history, studied["year"], jack_counts), studied),
    "The smooth-trend model, fitted to 1983–2012, with the observed jacks as dots. A given number of "
    "jacks promised the most adults in the mid-1990s, and far fewer by 2012.",
    alt="Contours of expected index by year and jacks, highest for many jacks in the mid-1990s.",
    number="5.5",
)

# %% [markdown]
# ## The price of choosing variables
#
# Here is a tempting way to work. Search all the years for the best variables, and then
# cross-validate the model that has them. Every year is hidden when it is predicted, so the test
# looks fair. But the hidden year helped to choose the variables, and they were chosen partly
# because they happen to fit it {cite:p}`chatfield1996`. The fair way chooses *inside* the validation:
# it repeats the whole search each time a year is hidden.
#
# To measure the difference, we offer candidates that we *know* to be useless: 22 series of random
# numbers, as many as the paper had ocean variables. `log_index` holds the 30 years' log index, and
# `log_jacks` the log jacks of the year before each. First we need a regression, and a search.

# %% tags=["hide-input"]
as_in_2013 = sacramento_index(vintage=2013).set_index("year")
log_index = np.log(as_in_2013.loc[1983:2012, "index"].to_numpy())
log_jacks = np.log(as_in_2013.loc[1982:2011, "jacks"].to_numpy())


# %%
def errors(series, used):
    """Every year's error, from a regression on jacks and one series in the `used` years."""
    design = np.column_stack([np.ones(30), log_jacks, series])  # like cbind
    coefficients = np.linalg.lstsq(design[used], log_index[used])[0]  # [0]: its first result
    return design @ coefficients - log_index  # @ is R's %*%


def best_series(noise, used):
    """The column of `noise` that fits the `used` years best."""
    sums_of_squares = []
    for series in noise.T:  # each column in turn
        residuals = errors(series, used)[used]
        sums_of_squares.append(np.sum(residuals**2))
    return noise[:, np.argmin(sums_of_squares)]


# %% [markdown]
# Now we run leave-one-out validation both ways. They differ only in which years the search sees.


# %%
def noise_trial(noise):
    """Leave-one-out RMSE, with the series chosen on all the data, and then fairly."""
    years = np.arange(30)  # 0, 1, ..., 29
    chosen_once = best_series(noise, years)  # this search sees every year
    flattering, fair = [], []
    for hidden in years:
        rest = years[years != hidden]
        chosen_again = best_series(noise, rest)  # this one cannot see the hidden year
        flattering.append(errors(chosen_once, rest)[hidden] ** 2)
        fair.append(errors(chosen_again, rest)[hidden] ** 2)
    return np.sqrt(np.mean(flattering)), np.sqrt(np.mean(fair))


random_series = np.random.default_rng(1).normal(size=(30, 22))  # 30 years by 22 series
flattering, fair = noise_trial(random_series)

# %% tags=["hide-input"]
noise = study.noise_experiment(covariates=22, replicates=20, seed=1)
first = noise.query("replicate == 1 and variables == 2").set_index("selection")["log_rmse"]
agree([flattering, fair], first[["all data", "inside"]], "noise_experiment")
by_size = noise.pivot(index="replicate", columns=["selection", "variables"], values="log_rmse")
jacks_alone = by_size["inside", 1].median()
say(f"""
    Jacks alone have an RMSE of {jacks_alone:.2f} on the log scale. Adding the best noise series seems
    to lower it to {flattering:.2f}, but the fair test shows that it rises to {fair:.2f}. Figure 5.6
    repeats this on fresh noise, and lets the search take up to five series.
""")

# %% [markdown] tags=["slide"]
# - Slide: A fair test repeats the search each time a year is hidden
# - Show: function noise_trial
# - Say: We offer the model series of random numbers, so we know that none of them can help. The
#   function best_series picks the one that fits a given set of years best. Point at the two calls to
#   it: one is above the loop and sees every year, and the other is inside and never sees the hidden
#   year. Everything else about the two tests is the same. Ask the room which score will be lower.
# - Mistake: Believing that refitting the coefficients is enough. Choosing a variable is part of
#   fitting, so it too must be done without the hidden year.

# %% tags=["hide-input"]
model_11 = "number == 11 and validation == 'leave-one-out'"
cases = {
    "22 series\nof noise": noise,
    "The paper's 22\nocean variables": study.published_performance().query(model_11),
    "Our 13\nocean variables": scores.query(model_11),
}
show(
    model_selection.plot_optimism(cases, "log_rmse"),
    "Chosen on all the data, even noise seems to improve the forecast. Chosen inside the "
    "validation, it does harm. Bands hold the middle 80% of the simulations.",
    alt="Three panels of error against number of variables. The two ways of choosing diverge.",
    number="5.6",
)
change = (by_size / jacks_alone).median() - 1
say(f"""
    The best five of 22 noise series, chosen on all the data, seem to cut the log-scale RMSE of
    jacks alone by **{-change["all data", 6]:.0%}**. Tested fairly, they raise it by
    **{change["inside", 6]:.0%}**. These are medians of {len(by_size)} simulations.
""")

# %% [markdown]
# The other two panels search real ocean variables, along with the older jacks. With the paper's
# variables, most of the apparent gain disappears in the fair test. With our shorter list, more of it
# survives. So when someone shows you a good predictor, ask how many others were tried.

# %% [markdown] tags=["slide"]
# - Slide: Chosen on all the data, even noise looks like skill
# - Show: Figure 5.6
# - Say: Lower is better, and the dashed line is jacks alone. Start on the left, where every candidate
#   is noise. The circles fall as we add series, which looks like skill, while the squares show the
#   forecast really getting worse. The paper's ocean variables, in the middle, show the same gap. On
#   the right, with fewer candidates, the gap is smaller and some gain survives.
# - Mistake: Concluding that the ocean does not matter. The lesson is that a search through many
#   candidates, on few years, overstates what it finds.

# %% [markdown] tags=["fold"]
# ### Which variables does the search choose?
#
# Not every variable need be useless: with ours, the fair leave-one-out test beats jacks alone. To see
# which ones help, give each subset of variables a weight in proportion to $e^{-\mathrm{AICc}/2}$. A
# variable's **relative importance** is the total weight of the subsets that contain it. One that
# matters should stay important whichever years we fit to (Figure 5.7).

# %% tags=["hide-input"]
show(
    model_selection.plot_importance(study.importance_by_year(variables=4)),
    "Relative importance in models of four variables. Fall sea level and the older jacks stand "
    "out, as they do in the paper, while the others come and go. Even those two are fragile: "
    "leave out 1983 and sea level fades, and Models 11 and 12 find the older jacks only in 2010.",
    alt="Heat maps of each variable's importance by year, for Models 5, 11 and 12.",
    number="5.7",
    wide=True,
)

# %% [markdown]
# ## Which errors matter?
#
# The Council's [control rule](03_retrospective.ipynb) turns the forecast into a ceiling on the
# **exploitation rate**. That is the share of the run that is caught, which other chapters call the
# harvest rate. When fish are plentiful the ceiling is fixed, so even a huge miss changes nothing. The
# paper therefore counts two kinds of **management error** (Figure 5.8):
#
# - A **conservation error** allows so much fishing that it leaves 75% or less of the spawners that a
#   perfect forecast would leave.
# - A **fishing opportunity error** allows less than half the rate that a perfect forecast would.

# %% tags=["hide-input"]
abundance = pd.RangeIndex(0, 600_001, 1000).to_series()
thresholds = management_errors(abundance, abundance)
example = thresholds.loc[200_000]
say(f"""
    For example, if the true index is 200,000, the right rate is {example["right_rate"]:.0%}. A
    forecast high enough to allow {example["conservation_rate"]:.0%} makes a conservation error.
""")
safe = thresholds.index[thresholds["conservation_rate"] > SACRAMENTO_RULE.max_rate][0]
show(
    plots.plot_error_thresholds(thresholds),
    f"The rule never allows more than {SACRAMENTO_RULE.max_rate:.0%}, so no forecast can cause a "
    f"conservation error once the true index passes about {round(safe, -5):,} fish.",
    alt="The control rule, with a shaded region of error above it and another below it.",
    number="5.8",
)

# %% [markdown] tags=["slide"]
# - Slide: A forecast error matters most when the run is small
# - Show: Figure 5.8
# - Say: The solid line is the exploitation rate that a perfect forecast would allow. A forecast that is
#   too high moves the allowed rate up, and in the upper shaded region too few fish are left to spawn.
#   One that is too low moves it down, and in the lower region the fleet loses over half its fishing.
#   On the right, the upper region lies above the rule's cap, so no forecast can reach it.
# - Mistake: Judging a miss by its size in fish. A huge over-forecast of a large run may change nothing,
#   while a modest one of a small run costs spawners.

# %% [markdown] tags=["fold"]
# ### The errors in the collapse of 2007–2009
#
# Figure 5.9 applies the rule to each model's one-year-ahead forecasts.

# %% tags=["hide-input"]
judged = study.featured(ahead.query("year >= 2005"))
judged = judged.join(management_errors(judged["mean"], judged["observed"]))
show(
    plots.plot_allowed_rates(judged, [CARRY_OVER, TREND], RATIO),
    "Forecast errors began to matter when the stock collapsed in 2007. In 2011 all three models "
    "would have allowed too much.",
    alt="Allowed exploitation rate from 2005 to 2012 for three models, with errors boxed.",
    number="5.9",
    wide=True,
)
caught = record["exploitation_rate"]
say(f"""
    Figure 5.9 shows ceilings, and real fishing can fall far from them. In the collapse the
    fishery took {caught[2008]:.0%} of the run in 2008 and {caught[2009]:.1%} in 2009. In 2022 it
    took {caught[2022]:.0%}, more than the rule ever allows.
""")

# %% [markdown]
# ## Has the choice held up?
#
# The carry-over model had the paper's lowest RMSE one year ahead, and the Council has used it since
# 2014. But it was picked as the best of many, so its score up to 2012 probably flatters it, just as
# the best noise series was flattered. The later years had no part in that ranking, so they are a fair
# test (Figure 5.10).

# %% tags=["hide-input"]
later = study.later_forecasts()
rivals = study.against_model_8(later).query("number != 8")
show(
    model_selection.plot_rmse_ratios(study.featured(rivals), "the carry-over model"),
    "In 2013–2022, no rival is clearly better than the carry-over model. Most of the 90% limits "
    "include 1, because a decade is a short test.",
    alt="Six models' RMSE relative to the carry-over model's since 2013. Five exceed one.",
    number="5.10",
)
rivals = rivals.query("variables > 1 or selection == 'none'")  # without repeats of Models 2 and 7
long_run, short_run = rivals[rivals["n"] >= 8], rivals[rivals["n"] < 8]
clear = (long_run["high"] < 1).sum()
recent = study.featured(study.performance(later)).set_index("model")
say(f"""
    Counting every variant of the paper's models, {len(long_run)} rivals can be run for eight years or
    more. Of these, **{clear or "none"}** beat the carry-over model by more than chance could explain.

    Yet it made {recent["conservation"][CARRY_OVER]} conservation errors in {recent["n"][CARRY_OVER]}
    years (Table 5.2). It adjusts only after a poor year, so it cannot foresee the first one.
""")
counts = {"conservation": "conservation errors", "fishing": "fishing errors"}
table(
    recent[["n", "me", "rmse", *counts]].rename(columns={"n": "years", **headings, **counts}),
    "Scores since 2013. ME is the mean of forecast minus observed. ME and RMSE are in fish. The last "
    "two models lack the ocean data for one year.",
    number="5.2",
)

# %% [markdown]
# The smooth trend made no conservation errors, because it extended its decline and forecast too low.
# That would have protected spawners and cost fishing. Whether to forecast low on purpose is a policy
# choice, and the subject of [chapter 2](02_buffers.ipynb).

# %% [markdown] tags=["slide"]
# - Slide: No rival has clearly beaten the carry-over model since 2013
# - Show: Figure 5.10
# - Say: This is the earlier comparison, on years that came after the model was chosen. Only the
#   components model lies left of the line, and its bar reaches far to the right. So the Council's
#   choice has held up, as far as a decade can show. It has still made conservation errors in several
#   of those years, so a manager needs a plan for being wrong.
# - Mistake: Switching to whichever model leads now. With so many rivals, one is likely to lead by luck.

# %% [markdown] tags=["fold"]
# ### Every rival, and every year, since 2013
#
# Models that need the ocean series stop in 2021, and those tied to sea level stop in 2016. So
# Figure 5.11 compares each with Model 8 over the years that it can forecast.

# %% tags=["hide-input"]
show(
    model_selection.plot_rmse_ratios(rivals.query("selection in ('none', 'inside')"), "Model 8"),
    "One-year-ahead forecasts from 2013, with 90% limits. Nearly every model lies to the right "
    "of the line, and so did worse than Model 8.",
    alt="Each model's RMSE relative to Model 8's since 2013, with wide limits. Most exceed one.",
    number="5.11",
)
say(f"""
    Left out of the figure are {len(short_run)} models that keep the variables that were best up to
    2012, sea level among them. Of those, {(short_run["ratio"] < 1).sum()} beat Model 8, but on only
    {short_run["n"].max()} years. Figure 5.12 follows two models year by year.
""")
show(
    plots.plot_predictions(study.featured(later), [CARRY_OVER, TREND], RATIO),
    "The ratio would have gone on forecasting too high. The carry-over model follows the index "
    "down, but late.",
    alt="Observed index and forecasts for 2013 to 2022, for the carry-over and smooth-trend models.",
    number="5.12",
)

# %% [markdown]
# ## Limits
#
# - **Our ocean variables are not the paper's.** Of its 22 we have seven, and substitutes for six more. With ours, Model 13
#   with one or two components has a lower RMSE than the carry-over model before 2013. With the
#   paper's it does not, and these are two of many models tried.
# - **Some hindsight remains.** We use revised counts, and the models were proposed by people who had
#   seen the years up to 2012.
# - **The record is short.** Management errors are too rare to rank models by. Our confidence limits
#   treat years as independent, so they are probably too narrow.
# - **Management errors are judged by the ceiling.** Real fishing has been far below it, and above it.
# - **The index and the jacks are estimates**, made by methods that changed over time. The jacks of
#   1981 and 1982 are our own estimates.
#
# ## Exercises


# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
def key_scores(candidates):
    draws = np.random.default_rng(5).normal(size=(10, 30, candidates))
    return np.mean([noise_trial(draw) for draw in draws], axis=0)


def key_rmse(rows):
    return np.sqrt(((rows["mean"] - rows["observed"]) ** 2).groupby(rows["model"]).mean())


key_few, key_many = key_scores(5), key_scores(60)
expect(
    "sacramento-haystack",
    key_many[1] - key_many[0],
    hint="Change the number of candidates, and no more.",
    mistakes={"That is still 5 candidates.": key_few[1] - key_few[0]},
    lesson=f"""
        With more candidates, the flattering score goes from {key_few[0]:.2f} to {key_many[0]:.2f}.
        The fair score goes from {key_few[1]:.2f} to {key_many[1]:.2f}. The more series you try, the
        better the luckiest one looks, although it is still only noise.
    """,
)
two_models = ahead.query("model in ['Model 2', 'Model 10']")
key_without = key_rmse(two_models.query("year != 2012"))
expect(
    "sacramento-one-year",
    key_without,
    hint='Keep the rows whose `rows["year"]` is not `year`. "Is not" is written `!=`.',
    mistakes={
        "That keeps every year.": key_rmse(two_models),
        "That keeps 2012 alone.": key_rmse(two_models.query("year == 2012")),
    },
    lesson=f"""
        Without 2012 the ratio's RMSE is {round(key_without["Model 2"], -3):,.0f} fish, and the smooth
        trend's is {round(key_without["Model 10"], -3):,.0f}. Before you trust a ranking, see whether
        it survives the loss of its most dramatic year.
    """,
)

# %% [markdown]
# ```{exercise} A bigger haystack
# :label: sacramento-haystack
# :class: change
# :minutes: 5
# This cell averages ten noise trials, each with 5 candidate series. Give it 60. What happens to each
# score?
# ```

# %%
my_candidates = 5  # change this
my_rng = np.random.default_rng(5)
my_scores = []
for _ in range(10):
    my_noise = my_rng.normal(size=(30, my_candidates))
    my_scores.append(noise_trial(my_noise))
my_flattering, my_fair = np.mean(my_scores, axis=0)  # like colMeans
say(f"Flattering score: {my_flattering:.2f}. Fair score: {my_fair:.2f}.")
check("sacramento-haystack", my_fair - my_flattering)

# %% [markdown]
# ```{solution-start} sacramento-haystack
# :class: dropdown
# ```

# %%
my_candidates = 60
my_rng = np.random.default_rng(5)
my_scores = []
for _ in range(10):
    my_noise = my_rng.normal(size=(30, my_candidates))
    my_scores.append(noise_trial(my_noise))
my_flattering, my_fair = np.mean(my_scores, axis=0)  # like colMeans
check("sacramento-haystack", my_fair - my_flattering)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} One year's weight
# :label: sacramento-one-year
# :class: fill
# :minutes: 5
# In 1995–2012 the smooth trend (Model 10) had a lower RMSE than the ratio (Model 2). Does it still,
# without 2012? The table `ahead` holds the one-year-ahead forecasts. Its columns include `model`,
# `year`, `mean` (the forecast) and `observed`.
# ```


# %%
def rmse_without(rows, year):
    kept = ...  # fill in: the rows of every other year
    squared = (kept["mean"] - kept["observed"]) ** 2
    return np.sqrt(squared.groupby(kept["model"]).mean())


my_rows = ahead.query("model in ['Model 2', 'Model 10']")
check("sacramento-one-year", rmse_without, my_rows, 2012)

# %% [markdown]
# ```{solution-start} sacramento-one-year
# :class: dropdown
# ```


# %%
def rmse_without(rows, year):
    kept = rows[rows["year"] != year]
    squared = (kept["mean"] - kept["observed"]) ** 2
    return np.sqrt(squared.groupby(kept["model"]).mean())


my_rows = ahead.query("model in ['Model 2', 'Model 10']")
check("sacramento-one-year", rmse_without, my_rows, 2012)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Two more indices
# :label: sacramento-basin
# :class: open
# :minutes: 15
# A colleague wants to offer the search two ocean-wide indices as well: the Pacific Decadal Oscillation
# (`"PDO"`) and the North Pacific Gyre Oscillation (`"NPGO"`). The cell below backtests a search for
# three variables besides jacks, repeating the search each year. Add the two indices. How often is one
# of them chosen, and does the forecast improve?
# ```

# %%
my_extra = []  # put further names in the brackets, each in quotes
my_data = sacramento_dataset(2013, ocean_covariates(list(LOCAL_SERIES) + my_extra))
my_trial = backtest([SelectedCovariates("log", variables=4)], my_data, range(1995, 2013))
my_rmse = score(my_trial, point="mean")["rmse"].item()
say(f"The RMSE is {round(my_rmse, -3):,.0f} fish.")
table(my_trial[["year", "chosen"]], folded="The variables chosen each year")

# %% [markdown]
# ```{solution-start} sacramento-basin
# :class: dropdown
# ```

# %%
my_rmses = []
for my_extra in [[], ["PDO", "NPGO"]]:
    my_data = sacramento_dataset(2013, ocean_covariates(list(LOCAL_SERIES) + my_extra))
    my_trial = backtest([SelectedCovariates("log", variables=4)], my_data, range(1995, 2013))
    my_rmses.append(round(score(my_trial, point="mean")["rmse"].item(), -3))
my_count = my_trial["chosen"].str.contains("PDO|NPGO").sum()
say(f"""
    One of the new indices is chosen in {my_count} of {len(my_trial)} years, so they fit the past well.

    Yet the RMSE goes from {my_rmses[0]:,.0f} to {my_rmses[1]:,.0f} fish, so there is no sign that they
    forecast better. Had you tried ten such ideas and reported the best, you would be choosing on all
    the data again.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Advice for 2023
# :label: sacramento-advice
# :class: open
# :minutes: 10
# It is early 2023. The cell below gives the carry-over model's forecast, and the rate that the rule
# allows. One year in ten, the run should fall below `my_outlook["q10"]`. How many spawners would that
# run leave at the allowed rate? Compare this with the escapement goal, `SACRAMENTO_RULE.s_msy`. Would
# you fish up to the ceiling?
# ```

# %%
my_outlook = backtest([AutocorrelatedJacks()], sacramento_dataset(), [2023]).iloc[0]  # the one row
my_rate = SACRAMENTO_RULE.allowed_rate(my_outlook["mean"])
say(f"The forecast is {round(my_outlook['mean'], -3):,.0f} fish, and the ceiling is {my_rate:.0%}.")

# %% [markdown]
# ```{solution-start} sacramento-advice
# :class: dropdown
# ```

# %%
my_outlook = backtest([AutocorrelatedJacks()], sacramento_dataset(), [2023]).iloc[0]
my_rate = SACRAMENTO_RULE.allowed_rate(my_outlook["mean"])
my_spawners = my_outlook["q10"] * (1 - my_rate)
my_issued = sacramento_figure("issued_forecast")
say(f"""
    The rule allows a rate of {my_rate:.0%}. One year in ten, the model expects
    {round(my_outlook["q10"], -3):,.0f} fish or fewer.

    Fishing up to the ceiling would then leave {round(my_spawners, -3):,.0f} spawners, against a goal of
    {SACRAMENTO_RULE.s_msy:,.0f}. The year before had left only
    {round(record.loc[2022, "escapement"], -2):,.0f}, so there is a strong case for fishing less.

    The Council's forecasts were reported as {my_issued[2023]:,.0f} for 2023 and
    {my_issued[2024]:,.0f} for 2024.
""")

# %% [markdown]
# We take those two forecasts from one news report {cite:p}`fishbio2024`, and have not checked them
# against the Council's own documents. The rule is only a ceiling, and the Council did not fish up to
# it: California's ocean salmon fisheries were closed in both years.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown] tags=["fold"]
# ## Published beside computed
#
# **The ocean variables.** All but one of the paper's 22 are means for spring (March–May), summer
# (June–August) or fall (September–November) of the jacks' year. We take what we can from NOAA's
# California Current Integrated Ecosystem Assessment.
#
# | The paper's series | Variables | Here |
# |---|---|---|
# | Sea level at San Francisco | 3 | The same measure, to 2015 |
# | Upwelling at 39°N | 3 | The same measure |
# | Day of the spring transition to upwelling | 1 | The same measure |
# | Sea surface temperature over a coastal grid | 3 | **Substituted:** buoy 46014 |
# | North–south wind stress over that grid | 3 | **Substituted:** northward wind at the buoy |
# | East–west wind stress, wind speed, wind-stress curl | 9 | **Missing** |
#
# The buoy has gaps. A model fills each with the mean of its own training years, so that no later
# value leaks in, and it drops a series that has been silent for two years.
#
# **The jacks.** Our source starts in 1983. Our estimate for 1981 comes from the state's spawner
# totals, and that for 1982 from a figure in the Council's report {cite:p}`pfmc2022`. We use the last
# jack count and index as they were first published, but the rest of the record is today's.
#
# **The comparison** is in Tables 5.3 and 5.4. We allow each score 1%, plus its rounding,
# and require the error counts to be equal. (For a mean error, which can be near zero, that is 1% of
# the mean absolute error.) Rows that search the ocean variables cannot be checked, except where we
# can infer the paper's choice on all the data: the older jacks for Model 11 (2), and those with
# fall sea level for the models of three variables.

# %% tags=["hide-input"]
in_2022 = backtest([AutocorrelatedJacks()], sacramento_dataset(vintage=2022), [2022]).iloc[0]
say(f"""
    Our Model 8 is the Council's. From the figures that they had in the spring of 2022 we get
    {round(in_2022["mean"], -1):,.0f} fish, to the nearest ten, and they published
    {sacramento_figure("council_forecast")[2022]:,.0f}.
""")
beside = study.published_performance().merge(
    scores, on=["validation", "number", "variables", "selection"], suffixes=("_paper", "")
)
beside = beside.query("validation == 'one-ahead' and selection == 'none' and number < 13")
beside = beside.set_index("model")[["rmse_paper", "rmse"]].set_axis(["published", "ours"], axis=1)
table(
    beside.assign(difference=beside["ours"] / beside["published"] - 1),
    "One-year-ahead RMSE, in fish, of the models that need no ocean variables.",
    {"difference": "+.1%"},
    number="5.3",
)
show_ledger(study.ledger(), number="5.4")

# %% [markdown]
# ## Key points
#
# - Jacks give a rough preview of next year's adults, but the number of adults for each jack changes.
# - The carry-over model expects part of last year's residual again, and no rival has clearly beaten it.
# - Variables chosen on all the data look skilful even when they are noise, so repeat the search inside the validation.
# - A few years can decide an RMSE, so look at the years and at the confidence limits.
# - An over-forecast does most harm when the run is small, where it changes the allowed exploitation rate.

# %% [markdown]
# ## Further reading
#
# - {cite:t}`winship2013` give the full comparison of the 13 models, and discuss why ocean variables
#   disappoint.
# - {cite:t}`ofarrell2013` describe the Sacramento Index itself.
# - {cite:t}`chatfield1996` explains how uncertainty about the model affects a forecast's accuracy.
# - {cite:t}`wainwright2021` tells a cautionary tale of relationships in salmon forecasting that do not
#   last.
