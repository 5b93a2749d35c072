# %% [markdown]
# # Choosing a forecast model for the Sacramento Index
#
# **Would a cleverer model, or data on the ocean, give us a better forecast?** Letting the
# relationship between jacks and adults change over time helps. Ocean variables seem to help a
# great deal, but much of that gain vanishes once choosing them is made part of the test. The simple
# model that the Council adopted has since done about as well as any, and it still misses widely.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - forecast adults from jacks, and carry last year's error into this year's forecast;
# - compare models by leave-one-out and one-year-ahead validation;
# - explain why variables must be chosen *inside* the validation;
# - tell a large forecast error from one that matters to management.
#
# **Time:** about 60 minutes, and 35 more for the exercises.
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
from salmonfc.models.jack_index.simple import JackRatio
from salmonfc.models.jack_index.trend import trend_surface
from salmonfc.notebook import say, setup, show, show_ledger, table
from salmonfc.plots import jack_index as plots
from salmonfc.plots import model_selection
from salmonfc.studies import winship2013 as study

setup()

# %% [markdown]
# ## The data
#
# Sacramento River fall Chinook are the mainstay of the ocean fisheries off California and Oregon.
# The **Sacramento Index** measures their adult abundance: it is the year's ocean harvest, river
# harvest and spawners, added up. The Pacific Fishery Management Council compiles it, largely from
# surveys by the California Department of Fish and Wildlife {cite:p}`pfmc2022`.
#
# **Jacks** are the fish that come back at age two. They have lived through the same early months at
# sea as their siblings, who will be next year's three-year-olds, so they give a preview of the
# index. {cite:t}`winship2013` compared 13 ways of using that preview, on the years 1983–2012. We
# repeat their comparison, and then see how the winner has fared.

# %%
record = sacramento_index().set_index("year")
pairs = record[["index"]].assign(jacks=record["jacks"].shift(1)).dropna().reset_index()
show(
    plots.plot_index_against_jacks(pairs, through=2012, labelled=[1988, 1995, 2005, 2009, 2012]),
    "More jacks mean more adults, but only roughly. The most jacks on record were followed, in "
    "2012, by a middling index, and most later years lie below the old line.",
    alt="The Sacramento Index against the previous year's jacks, scattered about a rising line.",
)

# %% [markdown]
# ```{note}
# The jack counts of 1981 and 1982 are **our estimates**, because our source starts in 1983. One
# comes from the state's spawner totals, and the other from a figure in the Council's report.
# ```
#
# The paper also tried 22 ocean variables. All but one are means for spring (March–May), summer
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
# ## Two forecasts by hand
#
# Write $N_y$ for the index in year $y$, and $J_{y-1}$ for the jacks of the year before. In 2013 the
# Council's method was a ratio, which the paper calls Model 2:
#
# $$f_y = \beta J_{y-1}, \qquad \beta = \frac{\sum N}{\sum J}.$$
#
# Here is its forecast of 2012, from the earlier years alone.

# %%
past, target = pairs[pairs["year"] < 2012], pairs.set_index("year").loc[2012]
ratio = past["index"].sum() / past["jacks"].sum()
say(f"""
    With {ratio:.1f} adults a jack and {target["jacks"]:,.0f} jacks, the forecast is
    **{round(ratio * target["jacks"], -3):,.0f}**. The index was {round(target["index"], -3):,.0f}.
""")

# %% [markdown]
# Model 8 makes two changes. It works in logs, so that twice the jacks need not mean twice the
# adults. And its errors are **autocorrelated**: a share $\rho$ of last year's error is expected
# again this year.
#
# $$\log N_y = \beta_0 + \beta_1 \log J_{y-1} + \varepsilon_y$$
#
# $$\varepsilon_y = \rho\,\varepsilon_{y-1} + v_y$$
#
# The fresh part of the error, $v_y$, is normal with variance $\sigma^2$. Undoing a log gives the
# *median*, and multiplying that by $e^{\sigma^2/2}$ gives the *mean*, which is the forecast
# throughout this chapter. We let the package fit the four parameters, and do the rest ourselves.

# %%
fit = AutocorrelatedJacks().forecast(sacramento_dataset().known_before(2012)["SRFC"]).details
line = fit["intercept"] + fit["slope"] * np.log(record["jacks"].shift(1))
last_error = np.log(record["index"][2011]) - line[2011]
by_hand = np.exp(line[2012] + fit["rho"] * last_error + fit["variance"] / 2)
say(f"""
    The line alone gives {round(np.exp(line[2012]), -3):,.0f}. But the 2011 index was
    {np.exp(last_error):.2f} times the line's value, and $\\rho$ is {fit["rho"]:.2f}. With the
    correction to the mean, the forecast becomes **{round(by_hand, -3):,.0f}**.
""")

# %% [markdown]
# ## Thirteen models and two tests
#
# One good year proves little, so we widen the field. Models 1–5 work in fish, and 6–13 in logs.
#
# | In fish | In logs | What the forecast rests on |
# |---|---|---|
# | 1 | 6 | The average index, ignoring jacks |
# | 2 | 7 | Last year's jacks |
# | | 8 | Last year's jacks and last year's error |
# | 3 | 9 | Also the *older jacks* of two years ago, whose siblings are now four |
# | 4 | 10 | Last year's jacks, in a relationship that drifts smoothly with time |
# | 5 | 11 | Last year's jacks, and the best few of the older jacks and ocean variables |
# | | 12 | As Model 11, but each ocean effect may curve |
# | | 13 | All the variables, condensed into a few blends by partial least squares |
#
# The drifts and curves are **penalised splines**: they may bend once, and do so only as far as the
# data justify. "Model 11 (3)" has three variables, counting last year's jacks. To choose the other
# two we fit every possible pair, and keep the one with the lowest **AICc**, a score of fit that
# charges for each of the $k$ parameters estimated from $n$ years:
#
# $$\mathrm{AICc} = -2\log(\text{likelihood}) + \frac{2kn}{n-k-1}.$$
#
# We can also **average** the forecasts of all the pairs, with weights in proportion to
# $e^{-\mathrm{AICc}/2}$.
#
# A model must be tested on years that it has not seen, which is **cross-validation**.
# **Leave-one-out** hides each year in turn and fits to all the others. It makes the most of a short
# record, but lets the model see the future. **One-year-ahead** fits only to earlier years, as a
# forecaster must, starting with 1995. One function does both, for any model.

# %%
data = study.study_data()
models = [JackRatio(), AutocorrelatedJacks(), SelectedCovariates("log", variables=3)]
trial = backtest(models, data, range(1995, 2013), validation="one-ahead")
table(
    score(trial, metrics=["me", "mae", "rmse", "mpe", "mape"], point="mean").set_index("model"),
    "Three models, one year ahead. Error is forecast minus observed. `me` and `mpe` are its mean "
    "in fish and in per cent, and measure bias. `mae` and `mape` ignore its sign. `rmse`, the root "
    "of its mean square, punishes large misses most.",
    ",.0f",
)

# %% [markdown]
# The paper's sixth metric is **percent variance explained** (PVE): how much lower the mean squared
# error is than that of Model 1. It also scores Models 6–13 on the log scale, where a miss counts by
# its ratio, so that big years do not dominate.
#
# ## Which model wins?
#
# Now for every model, at every size, under both tests.

# %%
forecasts = study.cross_validation()
scores = study.performance(forecasts)
show(
    model_selection.plot_performance(scores, ["me", "mape", "rmse"]),
    "Shorter bars are better, and arrowheads mark those off the scale. Nearly every model "
    "forecasts too high on average. Adding variables brings no steady gain, though choosing them "
    "on all the data (circles) makes it look so. Model 8 is run only one year ahead.",
    alt="Bars of mean error, percent error and RMSE for 13 models under two kinds of validation.",
)

# %% tags=["hide-input"]
featured = [f"Model {name}" for name in (2, 7, 8, 9, 10, "11 (3)", "13 (3)")]
ahead = scores[scores["validation"] == "one-ahead"].set_index("model")
table(
    ahead.loc[featured, ["me", "mape", "rmse", "pve", "log_me", "log_rmse", "log_pve"]],
    "The models that we follow below, one year ahead, in fish and on the log scale.",
    {"mape": ".0f", "pve": ".0f", "log_pve": ".0f"},
)
simple = scores[scores["number"].isin([1, 2, 3, 4, 6, 7, 8, 9, 10])].sort_values("rmse")
winners = simple.groupby("validation")["model"].first()
say(f"""
    Of the models without ocean variables, {winners["leave-one-out"]} has the lowest RMSE under
    leave-one-out, and {winners["one-ahead"]} one year ahead. Even the latter explains only
    {ahead["pve"][winners["one-ahead"]]:.0f}% of the variance.
""")

# %% [markdown]
# Summary scores hide *when* a model goes wrong, so always look at the years.

# %%
show(
    plots.plot_predictions(forecasts, featured[1:]),
    "Model 2 (circles) overshoots badly in 2005 and 2012, both after very many jacks. "
    "Models 8 and 10 learn from the run of low returns, and come far closer in 2012.",
    alt="Panels of observed and predicted index by year, for six models and two validations.",
)

# %% tags=["hide-input"]
wildest = forecasts.loc[(forecasts["mean"] - forecasts["observed"]).idxmax()]
say(f"""
    The RMSE bars that ran off the scale carry a warning too. The worst miss of all is
    {wildest["model"]}'s forecast of {wildest["mean"] / 1e6:.1f} million fish for {wildest["year"]},
    when {wildest["observed"] / 1e6:.1f} million came.
""")

# %% [markdown]
# Upwelling in the spring of 1999 was more than twice the strongest in the training years, and the
# model followed its fitted curve far beyond the data.
#
# What is it that Model 10 learns? Its surface shows the index expected from any number of jacks in
# any year.

# %%
studied = pairs[pairs["year"] <= 2012]
jack_counts = np.linspace(studied["jacks"].min(), studied["jacks"].max(), 40)
surface = trend_surface(data.known_before(2013)["SRFC"], studied["year"], jack_counts)
show(
    plots.plot_trend_surface(surface, studied),
    "Model 10, fitted to 1983–2012, with the observed jacks as dots. A given number of jacks "
    "promised the most adults in the mid-1990s, and far fewer by 2012.",
    alt="Contours of expected index by year and jacks, highest for many jacks in the mid-1990s.",
)

# %% [markdown]
# ## The price of choosing variables
#
# Here is a tempting way to work. Search all the years for the best variables, and then
# cross-validate the model that has them. Every year is hidden when it is predicted, so the test
# looks fair. It is not: the hidden year helped to choose the variables, and they were chosen partly
# because they happen to fit it. The fair way repeats the whole search each time a year is hidden.
#
# To see the size of the difference, we give Model 11 candidates that we *know* to be useless:
# 22 series of random numbers. The index and the jacks stay as they are.

# %%
noise = study.noise_experiment(covariates=22, replicates=20, seed=1)
model_11 = "number == 11 and validation == 'leave-one-out'"
cases = {
    "The paper's 22 variables": study.published_performance().query(model_11),
    "Our 13 variables": scores.query(model_11),
    "22 of simulated noise": noise,
}
show(
    model_selection.plot_optimism(cases, "log_rmse"),
    "Model 11 under leave-one-out validation. Chosen on all the data, even noise seems to improve "
    "the forecast; chosen inside the validation, it does harm. The noise panel shows the median "
    "and middle 80% of 20 simulations. The other two also offer the older jacks.",
    alt="Three panels of error against number of variables. The two ways of choosing diverge.",
)

# %% tags=["hide-input"]
by_size = noise.pivot(index="replicate", columns=["selection", "variables"], values="log_rmse")
share = by_size / by_size["inside", 1].median()
paper = cases["The paper's 22 variables"].set_index(["selection", "variables"])["rmse"]
say(f"""
    With five noise variables chosen on all the data, the log-scale RMSE is typically
    **{share["all data", 6].median():.0%}** of that for jacks alone, and noise seems to help in
    {(share["all data", 6] < 1).sum()} of the {len(share)} simulations. The fair test puts it at
    **{share["inside", 6].median():.0%}**. The paper's real variables show a gap too: its
    Model 11 (6) has an RMSE of {round(paper["all data", 6], -3):,.0f} fish when they are chosen on
    all the data, and {round(paper["inside", 6], -3):,.0f} when they are chosen inside.
""")

# %% [markdown]
# This does not make every variable useless. In the middle panel the fair test also beats jacks
# alone, so something in our set is informative. A variable's **relative importance** is the total
# averaging weight of the subsets that contain it. One that matters should stay important whichever
# years we fit to.

# %%
show(
    model_selection.plot_importance(study.importance_by_year(variables=4)),
    "Relative importance in models of four variables. Fall sea level and the older jacks stand "
    "out, as they do in the paper, while the others come and go. Even those two are fragile: "
    "leave out 1983 and sea level fades, and Models 11 and 12 find the older jacks only in 2010.",
    alt="Heat maps of each variable's importance by year, for Models 5, 11 and 12.",
)

# %% [markdown]
# ## Which errors matter?
#
# The forecast sets the allowed exploitation rate $F$ through the
# [control rule](03_retrospective.ipynb). When fish are plentiful the rule is flat, and even a huge
# miss changes nothing. The paper therefore counts two kinds of **management error**:
#
# - a **conservation error** allows so much fishing that the spawners are 75% or less of those that
#   a perfect forecast would leave;
# - a **fishing opportunity error** allows less than half of the rate that a perfect forecast would.

# %%
abundance = pd.RangeIndex(0, 600_001, 1000).to_series()
thresholds = management_errors(abundance, abundance)
safe = thresholds.index[thresholds["conservation_rate"] > SACRAMENTO_RULE.max_rate][0]
show(
    plots.plot_error_thresholds(thresholds),
    f"The rule never allows more than {SACRAMENTO_RULE.max_rate:.0%}, so no forecast can cause a "
    f"conservation error once the true index passes about {round(safe, -5):,} fish.",
    alt="The control rule, with a shaded region of error above it and another below it.",
)

# %%
judged = forecasts.join(management_errors(forecasts["mean"], forecasts["observed"]))
show(
    plots.plot_allowed_rates(judged, featured[1:]),
    "For decades the index was high enough for forecast errors to be harmless. They began to "
    "matter when the stock collapsed in 2007–2011, and in 2011 all these models allowed too much.",
    alt="Panels of allowed exploitation rate by year for six models, with errors boxed.",
)

# %% [markdown]
# ## Has the choice held up?
#
# The paper recommended Model 8, and the Council has used it since 2014. First we check that our
# version is theirs, by forecasting 2022 from the figures that they had that spring.

# %%
in_2022 = backtest([AutocorrelatedJacks()], sacramento_dataset(vintage=2022), [2022]).iloc[0]
say(f"""
    We get **{round(in_2022["mean"], -1):,.0f}** fish, to the nearest ten. The Council published
    {sacramento_figure("council_forecast")[2022]:,.0f}.
""")

# %% [markdown]
# Model 8 was itself picked from many, on evidence to 2012, so its score for those years is likely
# to flatter it. The years since are a test that nobody could tune. Models that need the ocean
# series stop in 2021, and those tied to sea level stop in 2016, so we compare each with Model 8
# over the years that it can forecast.

# %%
later = study.later_forecasts()
rivals = study.against_model_8(later).query(
    "number != 8 and (variables > 1 or selection == 'none')"
)
show(
    model_selection.plot_rmse_ratios(rivals.query("selection in ('none', 'inside')"), "Model 8"),
    "One-year-ahead forecasts from 2013. Nearly every model lies to the right of the line, and so "
    "did worse than Model 8. The bars are 90% intervals from resampling the years: most cross the "
    "line, because a decade is a short test.",
    alt="Each model's RMSE relative to Model 8's since 2013, with wide intervals. Most exceed one.",
)

# %% tags=["hide-input"]
recent = study.performance(later).set_index("model")
table(
    recent.loc[featured, ["n", "me", "rmse", "mape", "log_rmse", "conservation", "fishing"]],
    "Scores since 2013, over `n` years, with the counts of each kind of management error.",
    {"mape": ".0f"},
)
long_run, short_run = rivals[rivals["n"] >= 8], rivals[rivals["n"] < 8]
better = long_run.loc[long_run["ratio"] < 1, "model"]
say(f"""
    Of the {len(long_run)} rivals that run for eight years or more, averaged ones included,
    {len(better)} beat Model 8's RMSE ({", ".join(better) or "none"}), and
    {(long_run["high"] < 1).sum()} did so by more than chance could explain. Another
    {len(short_run)} keep the variables that were best up to 2012, sea level among them.
    {(short_run["ratio"] < 1).sum()} of those beat it, but in only {short_run["n"].max()} years.
    Model 8 still made {recent["conservation"]["Model 8"]} conservation errors in
    {recent["n"]["Model 8"]} years, against {recent["conservation"]["Model 10"]} for Model 10.
""")

# %%
show(
    plots.plot_predictions(later, ["Model 8", "Model 10", "Model 13 (3)"]),
    "Model 2 would have gone on forecasting too high. Model 8 follows the index down, but late: "
    "it has to make an error before it can learn from one.",
    alt="Observed index and forecasts for 2013 to 2022, in panels for Models 8, 10 and 13.",
)

# %% [markdown]
# So the choice held up on the terms by which it was made: Model 8 has the lowest RMSE of the models
# that use jacks alone, and little bias in fish. It was not best at everything. Model 10 carried its
# downward drift forward and forecast low. That would have protected spawners and cost fishing. It
# also flatters the MAPE, because a forecast can never be more than 100% too low. Whether to lean
# low on purpose is a policy choice, and the subject of [buffers](02_buffers.ipynb).
#
# ## Published beside computed
#
# We allow each score 1%, plus its rounding, and require the error counts to be equal. (For a mean
# error, which can be near zero, that is 1% of the mean absolute error.) We use the last jack count
# and index as they were first published, but the rest of the record is today's.
#
# Rows that search the ocean variables cannot be checked, with a few exceptions where we can infer
# the paper's choice on all the data: the older jacks for Model 11 (2), and those with fall sea
# level for the models of three variables.

# %% tags=["hide-input"]
ledger = study.ledger()
beside = study.published_performance().merge(
    scores, on=["validation", "number", "variables", "selection"], suffixes=("_paper", "")
)
beside = beside.query("validation == 'one-ahead' and selection == 'none' and number < 13")
beside = beside.set_index("model")[["rmse_paper", "rmse"]].set_axis(["published", "ours"], axis=1)
table(
    beside.assign(difference=beside["ours"] / beside["published"] - 1),
    "One-year-ahead RMSE, in fish, of the models that need no ocean variables.",
    {"difference": "+.1%"},
)
show_ledger(ledger)

# %% [markdown]
# ## Limits
#
# - We lack nine of the paper's ocean variables and substitute six, so our Models 5 and 11–13 are
#   the paper's methods on other inputs. With our inputs, Model 13 with one or two blends has a
#   lower RMSE one year ahead than Model 8; with the paper's it does not. It is one of many tried.
# - The test is not wholly free of hindsight. We use revised estimates of jacks and the index, and
#   the models and ocean variables were proposed by people who had seen these years.
# - A few years decide the RMSE, and management errors are too rare to rank models by. The intervals
#   since 2013 treat years as independent, so they are probably too narrow.
# - The index and the jacks are both estimates, made by methods that changed over time. The index
#   also mixes ages three to five, so no count of jacks can explain all of it.
#
# ## Exercises

# %% [markdown]
# ```{exercise} A bigger haystack
# :label: sacramento-haystack
# Repeat the noise experiment for a model of three variables, with 5 candidates and then with 60.
# What happens to each way of scoring it?
# ```

# %% [markdown]
# ```{solution-start} sacramento-haystack
# :class: dropdown
# ```

# %%
runs = {count: study.noise_experiment(count, variables=[3], replicates=15) for count in (5, 60)}
medians = pd.concat(runs, names=["candidates"]).groupby(["candidates", "selection"])["log_rmse"]
medians = medians.median().unstack()
table(medians, "Median log-scale RMSE, with simulated candidates.")
gap = medians["inside"] - medians["all data"]
say(f"""
    The gap between the fair score and the flattering one goes from {gap[5]:.2f} to {gap[60]:.2f}.
    The more places you look, the better the luckiest variable appears, and it is still only noise.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} One year's weight
# :label: sacramento-one-year
# Score the one-year-ahead forecasts again without 2012. Does Model 10 still beat Model 2?
# ```

# %% [markdown]
# ```{solution-start} sacramento-one-year
# :class: dropdown
# ```

# %%
rest = study.performance(forecasts.query("validation == 'one-ahead' and year != 2012"))
both = pd.DataFrame({"all years": ahead["rmse"], "without 2012": rest.set_index("model")["rmse"]})
table(both.loc[featured].rename_axis("model"), "RMSE in fish.")
lower = both.loc[["Model 2", "Model 10"]].idxmin()
say(f"""
    With all years {lower["all years"]} has the lower RMSE of the two, and without 2012
    {lower["without 2012"]} does. Before you trust a ranking, see whether it survives the loss of
    its most dramatic year.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Two more indices
# :label: sacramento-basin
# A colleague suggests offering Model 11 (4) two basin-wide indices too: the Pacific Decadal
# Oscillation (`"PDO"`) and the North Pacific Gyre Oscillation (`"NPGO"`). Test the idea fairly.
# ```

# %% [markdown]
# ```{solution-start} sacramento-basin
# :class: dropdown
# ```

# %%
wider = sacramento_dataset(2013, ocean_covariates([*LOCAL_SERIES, "PDO", "NPGO"]))
tried = backtest([SelectedCovariates("log", variables=4)], wider, range(1995, 2013))
with_basin = score(tried, point="mean")["rmse"].item()
say(f"""
    A basin-wide index is chosen in {tried["chosen"].str.contains("PDO|NPGO").sum()} of
    {len(tried)} years, and the RMSE goes from {round(ahead["rmse"]["Model 11 (4)"], -3):,.0f} to
    {round(with_basin, -3):,.0f}. Model 8 has {round(ahead["rmse"]["Model 8"], -3):,.0f}. Had you
    tried ten such ideas and reported the best, you would be choosing on all the data again.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Advice for 2023
# :label: sacramento-advice
# It is early 2023, and a manager asks what Model 8 forecasts, how much fishing the rule allows,
# and what would be left to spawn if the run came in low. Use the 10th percentile for "low".
# ```

# %% [markdown]
# ```{solution-start} sacramento-advice
# :class: dropdown
# ```

# %%
outlook = backtest([AutocorrelatedJacks()], sacramento_dataset(), [2023]).iloc[0]
rate = SACRAMENTO_RULE.allowed_rate(outlook["mean"])
say(f"""
    The forecast is {round(outlook["mean"], -3):,.0f} fish, which allows an exploitation rate of
    {rate:.0%}. One year in ten, the model expects {round(outlook["q10"], -3):,.0f} or fewer. That
    rate would then leave {round(outlook["q10"] * (1 - rate), -3):,.0f} spawners, against a goal of
    {SACRAMENTO_RULE.s_msy:,.0f}. The true risk is somewhat higher, because this percentile treats
    the model's parameters as known.
""")

# %% [markdown]
# ```{solution-end}
# ```
