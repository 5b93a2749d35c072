# %% [markdown]
# # Choosing a forecast model for the Sacramento Index
#
# **Would a cleverer model, or data on the ocean, give us a better forecast?** Carrying last year's
# error forward has probably helped. Ocean variables seem to help a great deal, but much of that
# gain vanishes once choosing them is made part of the test. Nothing has since clearly beaten the
# simple model that the Council adopted, and it still misses widely.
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
# **Time:** about 50 minutes, and 35 more for the exercises.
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
# The **Sacramento Index** measures their adult abundance: it is the year's ocean harvest, river
# harvest and spawners, added up {cite:p}`ofarrell2013`. The Pacific Fishery Management Council
# compiles it, largely from surveys by the California Department of Fish and Wildlife.
#
# **Jacks** are the fish that come back at age two. They have lived through the same early months at
# sea as their siblings, who will be next year's three-year-olds, so they give a preview of the
# index (Figure 5.1). {cite:t}`winship2013` compared 13 ways of using that preview, on the years
# 1983–2012. Some also use the ocean's temperature, winds, upwelling and sea level in the jacks'
# year. We repeat their comparison, and then see how the winner has fared.

# %%
record = sacramento_index().set_index("year")
pairs = record[["index"]].assign(jacks=record["jacks"].shift(1)).dropna().reset_index()
show(
    plots.plot_index_against_jacks(pairs, through=2012, labelled=[1988, 1995, 2005, 2009, 2012]),
    "More jacks mean more adults, but only roughly. The most jacks on record were followed, in "
    "2012, by a middling index, and most later years lie below the old line.",
    alt="The Sacramento Index against the previous year's jacks, scattered about a rising line.",
    number="5.1",
)

# %% [markdown]
# ## Two forecasts by hand
#
# Write $N_y$ for the index in year $y$, and $J_{y-1}$ for the jacks of the year before. The
# Council's usual method was once a **ratio**, which the paper calls Model 2:
#
# $$f_y = \beta J_{y-1}, \qquad \beta = \frac{\sum N}{\sum J}.$$

# %%
past, target = pairs[pairs["year"] < 2012], pairs.set_index("year").loc[2012]
ratio = past["index"].sum() / past["jacks"].sum()
say(f"""
    At {ratio:.1f} adults a jack, it gives **{round(ratio * target["jacks"], -3):,.0f}** fish for
    2012, when the index was {round(target["index"], -3):,.0f}. Nobody acted on such a number. The
    Council's technical team did not believe it, fitted the latest three years alone, and issued
    about {sacramento_figure("issued_forecast")[2012]:,.0f}. Their judgement removed most of the
    error, and the scores below give it no credit.
""")

# %% [markdown]
# The **carry-over** model, Model 8, makes two changes. It works in logs, so that twice the jacks
# need not mean twice the adults. And its errors are **autocorrelated**: a share $\rho$ of last
# year's error is expected again this year.
#
# $$\log N_y = \beta_0 + \beta_1 \log J_{y-1} + \varepsilon_y$$
#
# $$\varepsilon_y = \rho\,\varepsilon_{y-1} + v_y$$
#
# The fresh part of the error, $v_y$, is normal with variance $\sigma^2$. Undoing a log gives the
# *median*. Multiplying that by $e^{\sigma^2/2}$ gives the *mean*, which is the forecast throughout
# this chapter. The package fits $\beta_0$, $\beta_1$, $\rho$ and $\sigma^2$, and we do the rest.

# %%
packaged = AutocorrelatedJacks().forecast(sacramento_dataset().known_before(2012)["SRFC"])
fit = packaged.details
line = fit["intercept"] + fit["slope"] * np.log(record["jacks"].shift(1))
last_error = np.log(record["index"][2011]) - line[2011]
by_hand = np.exp(line[2012] + fit["rho"] * last_error + fit["variance"] / 2)
agree(by_hand, packaged.total.mean, "AutocorrelatedJacks")
say(f"""
    The line alone gives {round(np.exp(line[2012]), -3):,.0f}. But the 2011 index was only
    {np.exp(last_error):.2f} times the line's value, so the forecast becomes
    **{round(by_hand, -3):,.0f}**.
""")

# %% [markdown]
# ## Which model wins?
#
# One good year proves little, so we widen the field. We follow five more of the paper's models,
# all in logs.
#
# | Name | Model | What the forecast rests on |
# |---|---|---|
# | Plain line | 7 | Last year's jacks |
# | Older jacks | 9 | Also the jacks of two years ago, whose siblings are now four |
# | Drift | 10 | Last year's jacks, in a relationship that changes smoothly with time |
# | Search | 11 | Last year's jacks, and the best two of the older jacks and ocean variables |
# | Blends | 13 | All the variables, condensed into three blends {cite:p}`mevik2007` |
#
# A model must be tested on years that it has not seen, which is **cross-validation**.
# **Leave-one-out** hides each year in turn and fits to all the others. It makes the most of a short
# record, but lets the model see the future. **One-year-ahead** fits only to earlier years, as a
# forecaster must: it is the backtest of the [first primer](primer_a_first_forecast.ipynb).
# Figure 5.2 compares the models that way, by their root mean squared error (RMSE).

# %%
forecasts = study.cross_validation()
ahead = forecasts.query("validation == 'one-ahead'")
early = study.featured(study.against_model_8(ahead)).query("number != 8")
show(
    model_selection.plot_rmse_ratios(early, "the carry-over model"),
    "One year ahead in 1995–2012, all six have a larger RMSE than the carry-over model. The "
    "bars are 90% intervals from resampling the years. Where a bar crosses 1, the gap could be "
    "chance.",
    alt="Six models' RMSE relative to the carry-over model's, all above one, with wide intervals.",
    number="5.2",
)

# %% [markdown]
# A score hides *when* a model goes wrong, so always look at the years (Figure 5.3).

# %% tags=["hide-input"]
RATIO, CARRY_OVER, DRIFT = (study.FEATURED[f"Model {number}"] for number in (2, 8, 10))
show(
    plots.plot_predictions(study.featured(ahead), [CARRY_OVER, DRIFT], RATIO),
    "All three models overshoot in 2005, after very many jacks. In 2012 only the ratio does: the "
    "other two have learnt from the run of low returns.",
    alt="Observed and forecast index by year, for the carry-over and drift models and the ratio.",
    number="5.3",
)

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
# | 4 | 10 | Last year's jacks, in a relationship that drifts smoothly with time |
# | 5 | 11 | Last year's jacks, and the best few of the older jacks and ocean variables |
# | | 12 | As Model 11, but each ocean effect may curve |
# | | 13 | All the variables, condensed into a few blends by partial least squares |
#
# The drifts and curves are **penalised splines** {cite:p}`wood2006`: they may bend once, and do so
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

# %%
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
)

# %% tags=["hide-input"]
wildest = forecasts.loc[(forecasts["mean"] - forecasts["observed"]).idxmax()]
say(f"""
    The bars that run off the scale carry a warning too. The worst miss of all is
    {wildest["model"]}'s forecast of {wildest["mean"] / 1e6:.1f} million fish for {wildest["year"]},
    when {wildest["observed"] / 1e6:.1f} million came. Upwelling in the spring before was more than
    twice the strongest in the training years, and the model followed its curve far beyond the data.

    What the drift model learns is shown in Figure 5.5.
""")
studied = pairs[pairs["year"] <= 2012]
jack_counts = np.linspace(studied["jacks"].min(), studied["jacks"].max(), 40)
history = study.study_data().known_before(2013)["SRFC"]
show(
    plots.plot_trend_surface(trend_surface(history, studied["year"], jack_counts), studied),
    "The drift model, fitted to 1983–2012, with the observed jacks as dots. A given number of "
    "jacks promised the most adults in the mid-1990s, and far fewer by 2012.",
    alt="Contours of expected index by year and jacks, highest for many jacks in the mid-1990s.",
    number="5.5",
)

# %% [markdown]
# ## The price of choosing variables
#
# Here is a tempting way to work. Search all the years for the best variables, and then
# cross-validate the model that has them. Every year is hidden when it is predicted, so the test
# looks fair. It is not: the hidden year helped to choose the variables, and they were chosen partly
# because they happen to fit it {cite:p}`chatfield1996`. The fair way repeats the whole search each
# time a year is hidden.
#
# To see the difference, we offer candidates that we *know* to be useless: 22 series of random
# numbers, as many as the paper had ocean variables. This function adds the best one to the jacks,
# and scores the result both ways.


# %%
def noise_trial(log_index, log_jacks, noise):
    """Leave-one-out RMSE, with the best series chosen on all the data, and then fairly."""
    years = np.arange(len(log_index))
    designs = [np.column_stack([np.ones(len(years)), log_jacks, series]) for series in noise.T]

    def errors(design, fitted):  # in every year, from a regression on the fitted years
        return design @ np.linalg.lstsq(design[fitted], log_index[fitted])[0] - log_index

    def best(fitted):
        return min(designs, key=lambda design: np.sum(errors(design, fitted)[fitted] ** 2))

    favourite = best(years)  # this search sees every year
    flattering, fair = [], []
    for hidden in years:
        rest = years != hidden
        flattering.append(errors(favourite, rest)[hidden])
        fair.append(errors(best(rest), rest)[hidden])  # this one does not see the hidden year
    return np.sqrt(np.mean(np.square([flattering, fair]), axis=1))


# %%
as_in_2013 = sacramento_index(vintage=2013).set_index("year")
log_index = np.log(as_in_2013.loc[1983:2012, "index"].to_numpy())
log_jacks = np.log(as_in_2013.loc[1982:2011, "jacks"].to_numpy())
flattering, fair = noise_trial(log_index, log_jacks, np.random.default_rng(1).normal(size=(30, 22)))

noise = study.noise_experiment(covariates=22, replicates=20, seed=1)
first = noise.query("replicate == 1 and variables == 2").set_index("selection")["log_rmse"]
agree([flattering, fair], first[["all data", "inside"]], "noise_experiment")
say(f"""
    The flattering score is {flattering:.3f} on the log scale, and the fair one is {fair:.3f}. The
    package repeats this on fresh noise, and lets the search take up to five series
    (Figure 5.6).
""")

# %% tags=["hide-input"]
model_11 = "number == 11 and validation == 'leave-one-out'"
cases = {
    "22 of simulated noise": noise,
    "The paper's 22 variables": study.published_performance().query(model_11),
    "Our 13 variables": scores.query(model_11),
}
show(
    model_selection.plot_optimism(cases, "log_rmse"),
    "Chosen on all the data, even noise seems to improve the forecast; chosen inside the "
    "validation, it does harm. The band holds the middle 80% of the simulations. Real variables "
    "show a gap too.",
    alt="Three panels of error against number of variables. The two ways of choosing diverge.",
    number="5.6",
)
by_size = noise.pivot(index="replicate", columns=["selection", "variables"], values="log_rmse")
change = (by_size / by_size["inside", 1].median()).median() - 1
say(f"""
    The best five of 22 noise series, chosen on all the data, seem to cut the log-scale RMSE of
    jacks alone by **{-change["all data", 6]:.0%}**. Tested fairly, they raise it by
    **{change["inside", 6]:.0%}**. These are medians of {len(by_size)} simulations. It is the search
    that does the harm, so ask of any predictor how many others were tried.
""")

# %% [markdown] tags=["fold"]
# ### Which variables does the search choose?
#
# Not every variable need be useless. The real searches also offer the older jacks, and with our
# variables the fair test beats jacks alone. A variable's **relative importance** is the total
# averaging weight of the subsets that contain it. One that matters should stay important whichever
# years we fit to (Figure 5.7).

# %%
show(
    model_selection.plot_importance(study.importance_by_year(variables=4)),
    "Relative importance in models of four variables. Fall sea level and the older jacks stand "
    "out, as they do in the paper, while the others come and go. Even those two are fragile: "
    "leave out 1983 and sea level fades, and Models 11 and 12 find the older jacks only in 2010.",
    alt="Heat maps of each variable's importance by year, for Models 5, 11 and 12.",
    number="5.7",
)

# %% [markdown]
# ## Which errors matter?
#
# The forecast sets a ceiling on the share of the run that may be caught, through the
# [control rule](03_retrospective.ipynb). When fish are plentiful the rule is flat, and even a huge
# miss changes nothing. The paper therefore counts two kinds of **management error**
# (Figure 5.8):
#
# - a **conservation error** allows so much fishing that the spawners are 75% or less of those that
#   a perfect forecast would leave;
# - a **fishing opportunity error** allows less than half of the rate that a perfect forecast would.

# %% tags=["hide-input"]
abundance = pd.RangeIndex(0, 600_001, 1000).to_series()
thresholds = management_errors(abundance, abundance)
safe = thresholds.index[thresholds["conservation_rate"] > SACRAMENTO_RULE.max_rate][0]
show(
    plots.plot_error_thresholds(thresholds),
    f"The rule never allows more than {SACRAMENTO_RULE.max_rate:.0%}, so no forecast can cause a "
    f"conservation error once the true index passes about {round(safe, -5):,} fish.",
    alt="The control rule, with a shaded region of error above it and another below it.",
    number="5.8",
)
judged = study.featured(ahead.query("year >= 2005"))
judged = judged.join(management_errors(judged["mean"], judged["observed"]))
show(
    plots.plot_allowed_rates(judged, [CARRY_OVER, DRIFT], RATIO),
    "Forecast errors began to matter when the stock collapsed in 2007. In 2011 all three models "
    "would have allowed too much.",
    alt="Allowed exploitation rate from 2005 to 2012 for three models, with errors boxed.",
    number="5.9",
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
# The paper recommended the carry-over model, and the Council has used it since 2014. It was picked
# from many, so its score up to 2012 is likely to flatter it. The years since are a test that nobody
# could tune (Figure 5.10).

# %%
later = study.later_forecasts()
rivals = study.against_model_8(later).query("number != 8")
show(
    model_selection.plot_rmse_ratios(study.featured(rivals), "the carry-over model"),
    "The same comparison from 2013. Most of the 90% intervals cross 1, because a decade is a short "
    "test.",
    alt="Six models' RMSE relative to the carry-over model's since 2013. Five exceed one.",
    number="5.10",
)

# %% tags=["hide-input"]
rivals = rivals.query("variables > 1 or selection == 'none'")  # without repeats of Models 2 and 7
long_run, short_run = rivals[rivals["n"] >= 8], rivals[rivals["n"] < 8]
clear = (long_run["high"] < 1).sum()
recent = study.featured(study.performance(later)).set_index("model")
say(f"""
    Of all {len(long_run)} rivals that can be run for eight years or more, **{clear or "none"}** beat
    it by more than chance could explain. Yet it made {recent["conservation"][CARRY_OVER]}
    conservation errors in {recent["n"][CARRY_OVER]} years (Table 5.2). It has to make an error
    before it can learn from one.
""")
counts = {"conservation": "conservation errors", "fishing": "fishing errors"}
table(
    recent[["n", "me", "rmse", *counts]].rename(columns={"n": "years", **headings, **counts}),
    "Scores since 2013. ME, the mean of forecast minus observed, and RMSE are in fish.",
    number="5.2",
)

# %% [markdown]
# The drift model carried its decline forward and forecast low. That would have protected spawners
# and cost fishing. Whether to lean low on purpose is a policy choice, and the subject of
# [buffers](02_buffers.ipynb).

# %% [markdown] tags=["fold"]
# ### Every rival, and every year, since 2013
#
# Models that need the ocean series stop in 2021, and those tied to sea level stop in 2016. So
# Figure 5.11 compares each with Model 8 over the years that it can forecast.

# %% tags=["hide-input"]
show(
    model_selection.plot_rmse_ratios(rivals.query("selection in ('none', 'inside')"), "Model 8"),
    "One-year-ahead forecasts from 2013, with 90% intervals. Nearly every model lies to the right "
    "of the line, and so did worse than Model 8.",
    alt="Each model's RMSE relative to Model 8's since 2013, with wide intervals. Most exceed one.",
    number="5.11",
)
say(f"""
    Left out of the figure are {len(short_run)} models that keep the variables that were best up to
    2012, sea level among them. Of those, {(short_run["ratio"] < 1).sum()} beat Model 8, but on only
    {short_run["n"].max()} years. Figure 5.12 follows two models year by year.
""")
show(
    plots.plot_predictions(study.featured(later), [CARRY_OVER, DRIFT], RATIO),
    "The ratio would have gone on forecasting too high. The carry-over model follows the index "
    "down, but late.",
    alt="Observed index and forecasts for 2013 to 2022, for the carry-over and drift models.",
    number="5.12",
)

# %% [markdown]
# ## Limits
#
# - We lack nine of the paper's ocean variables and substitute six, so our searches and blends are
#   the paper's methods on other inputs. With ours, one or two blends beat the carry-over model
#   before 2013; with the paper's they do not. They are two of many models tried.
# - The test is not wholly free of hindsight. We use revised counts, and the models were proposed by
#   people who had seen these years.
# - A few years decide the RMSE, and management errors are too rare to rank models by. The intervals
#   treat years as independent, so they are probably too narrow.
# - The index and the jacks are estimates, made by methods that changed over time. The jacks of 1981
#   and 1982 are **our own estimates**.
#
# ## Exercises


# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
def key_gap(candidates):
    draws = np.random.default_rng(5).normal(size=(10, 30, candidates))
    return np.mean([np.diff(noise_trial(log_index, log_jacks, draw)) for draw in draws])


def key_rmse(rows):
    return [np.sqrt(((own["mean"] - own["observed"]) ** 2).mean()) for _, own in rows]


two_models = ahead.query("model in ['Model 2', 'Model 10']")
expect("sacramento-haystack", key_gap(60), hint="Change the number of candidates, and no more.")
expect(
    "sacramento-one-year",
    key_rmse(two_models.query("year != 2012").groupby("model")),
    hint='Keep the rows whose `rows["year"]` is not `year`. "Is not" is written `!=`.',
    mistakes={
        "That keeps every year.": key_rmse(two_models.groupby("model")),
        "That keeps 2012 alone.": key_rmse(two_models.query("year == 2012").groupby("model")),
    },
)

# %% [markdown]
# ```{exercise} A bigger haystack
# :label: sacramento-haystack
# :class: change
# This cell runs ten noise trials with 5 candidates. Give it 60. What happens to each score?
# ```

# %%
my_candidates = 5  # change this
my_noise = np.random.default_rng(5).normal(size=(10, 30, my_candidates))
my_flattering, my_fair = np.mean([noise_trial(log_index, log_jacks, n) for n in my_noise], axis=0)
say(f"Flattering score: {my_flattering:.3f}. Fair score: {my_fair:.3f}.")
check("sacramento-haystack", my_fair - my_flattering)

# %% [markdown]
# ```{solution-start} sacramento-haystack
# :class: dropdown
# ```

# %%
my_noise = np.random.default_rng(5).normal(size=(10, 30, 60))
my_flattering, my_fair = np.mean([noise_trial(log_index, log_jacks, n) for n in my_noise], axis=0)
say(f"""
    The flattering score falls to {my_flattering:.3f}, and the fair one is {my_fair:.3f}. The more
    places you look, the better the luckiest variable appears, and it is still only noise.
""")
check("sacramento-haystack", my_fair - my_flattering)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} One year's weight
# :label: sacramento-one-year
# :class: fill
# The drift model (10) had a lower RMSE than the ratio (2). Does it still, without 2012?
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
my_rmse = rmse_without(my_rows, 2012).round(-3)
say(f"""
    Without 2012 the ratio's RMSE is {my_rmse["Model 2"]:,.0f} fish, and the drift model's is
    {my_rmse["Model 10"]:,.0f}. Before you trust a ranking, see whether it survives the loss of its
    most dramatic year.
""")
check("sacramento-one-year", rmse_without, my_rows, 2012)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Two more indices
# :label: sacramento-basin
# :class: open
# A colleague wants the search to be offered two ocean-wide indices too, `"PDO"` and `"NPGO"`. Test
# the idea fairly. `sacramento_dataset(2013, ocean_covariates([*LOCAL_SERIES, "PDO", "NPGO"]))`
# gives the data, and `SelectedCovariates("log", variables=4)` is a model for `backtest`.
# ```

# %% [markdown]
# ```{solution-start} sacramento-basin
# :class: dropdown
# ```

# %%
my_rmse = {}
for my_case, my_names in {"local": LOCAL_SERIES, "wider": [*LOCAL_SERIES, "PDO", "NPGO"]}.items():
    my_data = sacramento_dataset(2013, ocean_covariates(my_names))
    my_trial = backtest([SelectedCovariates("log", variables=4)], my_data, range(1995, 2013))
    my_rmse[my_case] = round(score(my_trial, point="mean")["rmse"].item(), -3)
say(f"""
    The Pacific Decadal Oscillation or the North Pacific Gyre Oscillation is chosen in
    {my_trial["chosen"].str.contains("PDO|NPGO").sum()} of {len(my_trial)} years, yet the RMSE goes
    from {my_rmse["local"]:,.0f} to {my_rmse["wider"]:,.0f}. Had you tried ten such ideas and
    reported the best, you would be choosing on all the data again.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Advice for 2023
# :label: sacramento-advice
# :class: open
# It is early 2023. What does the carry-over model forecast, how much fishing does the rule allow,
# and what would be left to spawn if the run came in low? Would you fish to the ceiling? Start from
# `backtest([AutocorrelatedJacks()], sacramento_dataset(), [2023])` and
# `SACRAMENTO_RULE.allowed_rate`.
# ```

# %% [markdown]
# ```{solution-start} sacramento-advice
# :class: dropdown
# ```

# %%
my_outlook = backtest([AutocorrelatedJacks()], sacramento_dataset(), [2023]).iloc[0]
my_rate = SACRAMENTO_RULE.allowed_rate(my_outlook["mean"])
my_issued = sacramento_figure("issued_forecast")
say(f"""
    The forecast is {round(my_outlook["mean"], -3):,.0f} fish, which allows a rate of {my_rate:.0%}.
    One year in ten, the model expects {round(my_outlook["q10"], -3):,.0f} or fewer.

    Fishing to the ceiling would then leave {round(my_outlook["q10"] * (1 - my_rate), -3):,.0f}
    spawners, against a goal of {SACRAMENTO_RULE.s_msy:,.0f}. And 2022 had just left only
    {round(record["escapement"][2022], -2):,.0f}.

    The Council's own forecasts were {my_issued[2023]:,.0f} for 2023 and {my_issued[2024]:,.0f} for
    2024.
""")

# %% [markdown]
# The rule is only a ceiling, and the Council did not fish to it. California's ocean salmon
# fisheries were closed in both years. We have those forecasts and closures from press reports of
# its decisions {cite:p}`fishbio2024`.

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
