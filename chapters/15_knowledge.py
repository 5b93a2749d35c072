# %% [markdown]
# # What else do you know?
#
# **We have a survey of juveniles, some ocean indices and a forecast of our own. Should they change
# the number?** Only if they would have improved earlier forecasts: a survey and sea temperatures
# together seem to help with Southeast Alaska's pinks, while ocean indices added nothing for Sacramento
# Chinook. Keep your own forecast, and average it with this book's. That average had about a sixth
# less error than the agencies' forecasts, but showed no gain for Sacramento, Klamath and Columbia
# Chinook.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - test an indicator against a forecast's errors, and say how sure you are that it helps;
# - say how long a new survey must run before it pays;
# - average two forecasts, and judge whether the comparison with each is fair.
#
# **Read first:** [chapter 10](10_own_stock.ipynb).
#
# **Time:** about 45 minutes to read, or 25 in class, and 25 more for the exercises.
# ```

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import salmonfc
from salmonfc.datasets.examples import prize_returns
from salmonfc.datasets.ocean import ocean_covariates
from salmonfc.datasets.pinks import southeast_pinks
from salmonfc.datasets.sacramento import sacramento_dataset
from salmonfc.notebook import agree, check, expect, say, setup, show, table
from salmonfc.plots import style
from salmonfc.plots.coastwide import plot_ratios
from salmonfc.studies.knowledge import ADFG_2026, agency_errors, error_ratio, survey_errors

setup()

# %% [markdown]
# ## A survey of juvenile pinks
#
# Pink salmon all return at age two, so no younger siblings come back first to foretell the run.
# Instead, NOAA's Southeast Alaska Coastal Monitoring survey trawls for the juveniles each summer as
# they head to sea. The Alaska Department of Fish and Game (ADF&G) uses the survey to forecast the
# next year's harvest ([source](../docs/data.md)).
#
# An **indicator** is any such measurement that is known before the run. The table `pinks` has 18 of
# them. `CPUE` is the survey's catch per unit of effort, already in logs, and the rest are sea
# temperatures.
#
# An indicator is useful only if it tells us something that past harvests have not. So we first
# forecast each year from earlier harvests alone, with the ensemble of
# [chapter 10](10_own_stock.ipynb). Then we look at what that forecast missed. Its **residual** is
# $r = \log(o/f)$, where $o$ is the observed harvest and $f$ the forecast. A positive residual means
# more fish than forecast.

# %%
pinks = southeast_pinks()


def forecast_pinks(indicators):
    options = salmonfc.ReadOptions(columns={"fish": "Harvest"}, covariates=indicators)
    # "run-0" says that each indicator is already in the row of the harvest that it foretells.
    return salmonfc.forecast(pinks, options=options, covariate_lag="run-0")


no_indicator = forecast_pinks([])  # [] is an empty list
backtest = no_indicator.ensemble_record.droplevel("stock")  # a row for each year, ending with 2026

years = pinks.set_index("Year").loc[backtest.index]
years["log_forecast"] = np.log(backtest["median"])
years["residual"] = np.log(backtest["observed"] / backtest["median"])

# %% tags=["hide-input"]
figure, ax = plt.subplots(figsize=(style.WIDTH, 3.4))
known = years.dropna(subset="residual")
line = np.polynomial.Polynomial.fit(known["CPUE"], known["residual"], 1)
ax.axhline(0, color=style.REFERENCE, lw=0.8)
ax.plot(known["CPUE"], known["residual"], "o", color=style.OBSERVED, label="One year")
ax.plot(*line.linspace(), color=style.FORECAST, label="Least squares")
ax.axvline(years["CPUE"].iloc[-1], color=style.VERMILION, ls="--", label="Survey for 2026")
ax.set(xlabel="Juvenile pinks in the survey (log CPUE)", ylabel="Residual, log(harvest ÷ forecast)")
ax.legend(ncols=3, loc="lower left", bbox_to_anchor=(0, 1), columnspacing=1)
show(
    figure,
    "After a summer with many juveniles, the harvest tended to beat the forecast from past harvests.",
    alt="Points that rise loosely from left to right, with a line through them.",
    number="15.1",
)

# %% [markdown]
# The residuals rise with the survey's catch (Figure 15.1), so the survey carries new information.
# A plot of the harvest itself would flatter it. Many parents tend to leave many juveniles, and the
# forecast has already seen the parents' harvest.

# %% [markdown] tags=["slide"]
# - Slide: Test an indicator against what the forecast missed
# - Show: Figure 15.1
# - Say: Each point is a year of Southeast Alaska's pink harvest. Along the bottom is a trawl survey of
#   the juveniles, made the summer before. Up the side is the residual of a forecast from past harvests
#   alone: above zero, more fish came than forecast. The line rises, so the survey tells us something
#   new. Would you bet on that slope, with this much scatter?
# - Mistake: Plotting the run itself against the indicator. That credits the indicator with what the
#   forecast already knew.

# %% [markdown]
# ## Let the indicator correct the forecast
#
# We can use such a line to predict next year's residual, and adjust the forecast by that much. The
# package's regression has one more predictor, the forecast itself:
#
# $$
# \begin{aligned}
# r &= a + c\,g + b\,x + \varepsilon \\
# \text{corrected forecast} &= f\,e^{\hat r}
# \end{aligned}
# $$
#
# Here $x$ is the indicator less its mean, divided by its standard deviation (SD). Likewise $g$ is
# $\log f$ less its mean, divided by the root mean square of the residuals. The intercept is $a$, the
# slopes are $b$ and $c$, and $\varepsilon$ is normal noise. The predicted residual is $\hat r$.
#
# Why include the forecast? Suppose that a survey counted the fish perfectly. We should then discard
# the old forecast, and not merely add to it. A negative $c$ does that, by cancelling the forecast's
# own ups and downs.

# %% [markdown] tags=["slide"]
# - Slide: Predict the residual, and adjust the forecast by it
# - Show: equation
# - Text: $r$ is log(run ÷ forecast), and $f$ the forecast.
# - Text: $x$ is the indicator and $g$ the log forecast, both centred and scaled.
# - Say: The residual r is the log of the run over the forecast f. We regress it on the indicator x, and
#   on g, which is the log forecast itself. Both are centred and scaled. With c at zero, the indicator
#   only adds to the forecast, and with c negative it starts to replace it. The second line turns the
#   predicted residual back into fish.
# - Mistake: Expecting c to be positive. The forecast is already inside the residual, so a negative c
#   means that we trust the forecast less.

# %% [markdown]
# ### Guard against a chance slope
#
# With only a few dozen years, least squares finds some slope in any noise. A Bayesian regression
# guards against that in two ways.
#
# First, each coefficient has a **prior**: a normal distribution around zero that says which values we
# think plausible beforehand. This pulls the estimates towards zero, which is called **shrinkage**. We
# start with prior SDs of 0.3 for $a$ and 1 for each slope, as multiples of the SD of $\varepsilon$.
#
# Second, we get a **Bayes factor**, $B$. It says how many times more probable the residuals are under
# the regression than if they were pure noise. A value above 1 favours the regression.
#
# $$
# \begin{aligned}
# A &= X^\top X + I \\
# \hat\theta &= A^{-1} X^\top r \\
# B &= \left(1 - \frac{r^\top X \hat\theta}{r^\top r}\right)^{-n/2} \div \sqrt{\det A}
# \end{aligned}
# $$
#
# The matrix $X$ has a row for each of the $n$ past years. Its columns are 1, $g$ and $x$, each
# multiplied by its prior SD. The coefficients $\hat\theta$ are those of least squares, except that
# adding the identity matrix $I$ shrinks them.
#
# The bracket is much like $1 - R^2$, so the first part of $B$ rewards a good fit. The divisor is a
# penalty that grows with every term. A needless term therefore tends to lower $B$.


# %%
def regress(residuals, terms, prior_sds):
    """`terms` has a row for each residual, and a last row for the year to forecast."""
    scaled = terms * prior_sds  # multiplies each column by its prior SD
    past = scaled[:-1]  # all rows but the last
    new = scaled[-1]  # the last row (in R, -1 would drop the first)

    precision = past.T @ past + np.eye(3)  # A above; .T is R's t(), and @ is %*%
    coefficients = np.linalg.solve(precision, past.T @ residuals)
    fitted = past @ coefficients

    share_left = 1 - np.sum(residuals * fitted) / np.sum(residuals**2)
    reward = share_left ** (-len(residuals) / 2)
    penalty = np.sqrt(np.linalg.det(precision))
    return new @ coefficients, reward / penalty


earlier = years.loc[:2025]  # every year up to and including 2025
residuals = earlier["residual"].to_numpy()
usual_residual = np.sqrt(np.mean(residuals**2))
g = (years["log_forecast"] - earlier["log_forecast"].mean()) / usual_residual
x = (years["CPUE"] - earlier["CPUE"].mean()) / earlier["CPUE"].std()
terms = np.column_stack([np.ones(len(years)), g, x])  # R's cbind()

predicted, bayes_factor = regress(residuals, terms, prior_sds=[0.3, 1, 1])

# %% tags=["hide-input"]
say(f"""
    The Bayes factor is about {float(f"{bayes_factor:.2g}"):,.0f}. The predicted residual for 2026 is
    {f"{predicted:.2f}".replace("-", "−")}, which would multiply the forecast by {np.exp(predicted):.2f}.
""")

# %% [markdown]
# That is a smaller cut than the line in Figure 15.1 suggests. The survey's catch was low, but so was the
# forecast, and the term in $c$ keeps us from counting the same bad news twice.

# %% [markdown]
# ### How likely is it to help?
#
# That regression rested on two choices, so the package tries three options for each.
#
# - **The prior SDs of $c$ and $b$.** They are 0 and 1 if the indicator only adds to the forecast, 1 and
#   1 for a fair indicator, and 4 and 4 for a superb one. These get 45%, 45% and 10% of the prior weight.
# - **The means that are subtracted.** They may cover the whole record, as above. Or they may be recent
#   means of the log harvest and the indicator, in which each year counts 0.9 or 0.6 times as much as the
#   next. These three get equal weight.
#
# That makes nine regressions. Call their weighted mean Bayes factor $B_1$, and call it $B_0$ when the
# indicator is left out of them all. Before seeing the data, we give the indicator a 25% chance of
# helping. Bayes' rule updates that to
#
# $$
# P = \frac{0.25\,B_1}{0.25\,B_1 + 0.75\,(1 + B_0)/2} .
# $$
#
# The last term covers the two ways in which it might not help. The forecast may be right as it is,
# which has a Bayes factor of 1. Or it may need only $a$ and $c$, to mend a bias.
#
# Finally, we average the nine predicted residuals, each weighted by its prior weight times its Bayes
# factor. We multiply that average by $P$ to get $\hat r$, so a doubtful indicator hardly moves the
# forecast. The prediction interval is rescaled to match the variance that the regressions leave
# unexplained, plus the disagreement among them.

# %%
with_survey = forecast_pinks(["CPUE"])
survey_chance = with_survey.indicators["chance"].item()  # .item() takes out the single value

# %% tags=["hide-input"]
say(f"""
    The chance that the survey helps is {"over 99%" if survey_chance > 0.99 else f"{survey_chance:.0%}"}.
    It moves the forecast for 2026 from {backtest["median"].iloc[-1]:.1f} to
    {with_survey.ensemble["median"].item():.1f} million fish.

    Given several indicators, the package tries them alone, in pairs and in threes. All those sets share
    the one prior chance of 25%. So the more indicators you offer, the more evidence each one needs.
""")

# %% [markdown] tags=["slide"]
# - Slide: An indicator counts only as far as it is likely to help
# - Show: equation
# - Text: $P$ is the chance that the indicator helps.
# - Text: $B_1$ is the Bayes factor with it, and $B_0$ the factor without it.
# - Say: A Bayes factor says how much better a regression explains the residuals than pure noise does,
#   after a penalty for each term. B1 is the factor with the indicator, and B0 the factor without it.
#   We start with one chance in four that the indicator helps, and Bayes' rule updates that to P. The
#   correction is then multiplied by P. If we offer many indicators, they must share that one chance in
#   four.
# - Mistake: Screening many series and offering only the best. P is then far too high, because the
#   method cannot allow for a search that it was not shown.

# %% [markdown] tags=["fold"]
# ### The nine regressions in code
#
# This repeats the package's calculation for the survey, from the function `regress`.


# %%
def terms_for(indicator, discount):
    """The columns 1, g and x. With no discount, the means are of the whole record."""
    log_forecast, values = years["log_forecast"], years[indicator]
    if discount is None:
        forecast_mean = earlier["log_forecast"].mean()
        indicator_mean = earlier[indicator].mean()
    else:
        # ewm() makes a discounted mean, and shift() keeps each year out of its own mean.
        log_harvest = log_forecast + years["residual"]
        forecast_mean = log_harvest.ewm(alpha=1 - discount).mean().shift().fillna(log_forecast)
        indicator_mean = values.ewm(alpha=1 - discount).mean().shift().fillna(values)
    g = (log_forecast - forecast_mean) / usual_residual
    x = (values - indicator_mean) / earlier[indicator].std()
    return np.column_stack([np.ones(len(years)), g, x])


b_1, b_0, weighted_sum = 0, 0, 0
for discount in [None, 0.9, 0.6]:
    terms = terms_for("CPUE", discount)
    for c_sd, b_sd, weight in [(0, 1, 0.45), (1, 1, 0.45), (4, 4, 0.1)]:
        prediction, factor = regress(residuals, terms, [0.3, c_sd, b_sd])
        _, factor_without = regress(residuals, terms, [0.3, c_sd, 0])  # an SD of 0 drops a term
        b_1 += weight / 3 * factor
        b_0 += weight / 3 * factor_without
        weighted_sum += weight / 3 * factor * prediction

chance = 0.25 * b_1 / (0.25 * b_1 + 0.75 * (1 + b_0) / 2)
corrected = backtest.at[2026, "median"] * np.exp(chance * weighted_sum / b_1)

packaged = [survey_chance, with_survey.ensemble["median"].item()]
agree([chance, corrected], packaged, "salmonfc.forecast")

# %% [markdown]
# ## Does it forecast better?
#
# A slope can be real and still do little for the forecast, so we need a backtest. The package waits
# for six residuals before it uses an indicator, so its first corrected forecast is for 2005. Each
# correction is fitted to earlier years only.
#
# Throughout this chapter, a method's **error** is its mean absolute residual. We divide one method's
# error by another's, so a ratio below 1 is a gain. In brackets are 90% confidence limits, from
# resampling the years as in [primer B](primer_b_how_sure.ipynb).

# %% tags=["hide-input"]
offered = {
    "Survey": ["CPUE"],
    "Survey and its temperature": ["CPUE", "ISTI20_JJ"],
    "All 18 indicators": list(pinks.columns[2:]),
}
results = {name: forecast_pinks(indicators) for name, indicators in offered.items()}
log_harvests = np.log(pinks.set_index("Year")["Harvest"])
scored = pd.DataFrame({"none": years["residual"].abs()})
scored["Harvest of two years before"] = log_harvests.diff(2).abs()
for name, result in results.items():
    medians = result.ensemble_record.droplevel("stock")["median"]
    scored[name] = (np.log(medians) - log_harvests).abs()
scored = scored.loc[2005:2025]
ratios = {
    name: error_ratio(scored.reset_index(names="year"), name, "none") for name in scored.columns[1:]
}
show(
    plot_ratios(
        pd.DataFrame(ratios).T.reset_index(names="method"),
        "method",
        "Error ÷ error with no indicator",
    ),
    "In 2005–25 the survey gained most together with temperatures. Alone, it did about as "
    "well as repeating the harvest of two years before. Bars are 90% limits.",
    alt="Four points with wide bars, all below 1. Only the bars with temperatures stop short of 1.",
    number="15.2",
)


def in_words(rows, error, other):
    if "year" not in rows:
        rows = rows.reset_index(names="year")
    return "{:.2f} ({:.2f} to {:.2f})".format(*error_ratio(rows, error, other))


say(f"""
    Offered all 18 indicators, the forecast has {in_words(scored, "All 18 indicators", "none")} times the
    error that it has with none (Figure 15.2). The survey with its own water temperature does a little
    better, but we picked that pair with hindsight. The row for all 18 is the fairer one.

    That gain is not secure. In 2013–25 alone, the ratio is
    {in_words(scored.loc[2013:], "All 18 indicators", "none")}. Against simply repeating the harvest of two
    years before, over all the years, it is
    {in_words(scored, "All 18 indicators", "Harvest of two years before")}.

    Whatever the survey alone gained, it gained early. Its ratio was
    {in_words(scored.loc[:2012], "Survey", "none")} in 2005–12, and
    {in_words(scored.loc[2013:], "Survey", "none")} in 2013–25. We made that split after seeing the
    results, but it shows that a sure slope can buy nothing for over a decade.
""")

# %% [markdown]
# One caution applies to the whole figure. These pinks were among the stocks on which we designed the
# method, so a new stock may gain less.

# %% [markdown] tags=["slide"]
# - Slide: For the pinks, the survey did best with temperatures beside it
# - Show: Figure 15.2
# - Say: This is a backtest, in which each correction uses only earlier years. Left of the dotted line is
#   better than using no indicator. The survey alone has a bar that crosses the line, and does about as
#   well as repeating the parents' harvest. With temperatures, the bars stop short of it. We designed
#   the method partly on this stock, so expect less elsewhere.
# - Mistake: Quoting the lowest point. That pair was picked with hindsight, whereas with all 18 the
#   method had to choose for itself each year.

# %% [markdown] tags=["fold"]
# ### Beside ADF&G's model
#
# ADF&G's model for 2026 regresses the log harvest on the survey, a term for odd years, and the
# spring temperature of the northern inside waters, `NSEAK_SST_AMJ`. We refit it by least squares
# (Table 15.1).


# %%
def adfg_model(rows):
    """Fit all the rows but the last, and forecast that one."""
    odd = rows["Year"] % 2  # the remainder, as R's %%
    design = np.column_stack([np.ones(len(rows)), rows["CPUE"], odd, rows["NSEAK_SST_AMJ"]])
    logs = np.log(rows["Harvest"].iloc[:-1])
    coefficients, squares, _, _ = np.linalg.lstsq(design[:-1], logs)
    variance = squares[0] / (len(logs) - len(coefficients))
    return coefficients, design[-1] @ coefficients, variance


coefficients, log_median, variance = adfg_model(pinks)
refitted = [*coefficients, np.exp(log_median + variance / 2)]  # ADF&G gives the mean

adfg_backtest = pd.Series(dtype=float)
for year in range(2013, 2027):  # stops before 2027
    _, log_median, _ = adfg_model(pinks[pinks["Year"] <= year])
    adfg_backtest.loc[year] = np.exp(log_median)

# %% tags=["hide-input"]
compared = pd.DataFrame(
    {"Published": ADFG_2026, "Refitted": dict(zip(ADFG_2026, refitted, strict=True))}
)
table(
    compared.rename(index={"forecast": "forecast (millions)"}).rename_axis("Term"),
    "ADF&G's model for 2026, as published and as refitted here. Its forecast was published to one "
    "decimal.",
    ".3f",
    number="15.1",
)
lately = scored.assign(adfg=(np.log(adfg_backtest) - log_harvests).abs()).loc[2013:]
say(f"""
    With all 18 indicators, our forecast for 2026 is
    {results["All 18 indicators"].ensemble["median"].item():.1f} million. In a backtest of 2013–25, our
    error is {in_words(lately, "All 18 indicators", "adfg")} times that of ADF&G's model.

    That model's terms were picked with all of these years in view, which flatters it. These are not the
    forecasts that ADF&G issued at the time.
""")

# %% [markdown]
# ## When indicators add nothing
#
# [Chapter 5](05_sacramento_index.ipynb) showed how easily ocean series fake skill for Sacramento
# River fall Chinook. Here we offer that chapter's local series of sea level, wind, upwelling and
# temperature, each at lags of one to four years. The forecast already uses the count of jacks.

# %% tags=["hide-input"]
with_ocean = salmonfc.forecast(sacramento_dataset(covariates=ocean_covariates()), 2020)
without = salmonfc.forecast(sacramento_dataset(), 2020)
both = pd.DataFrame()
for name, result in {"with": with_ocean, "without": without}.items():
    record = result.ensemble_record.droplevel("stock").tail(20)
    both[name] = np.log(record["median"] / record["observed"]).abs()
best = with_ocean.indicators.iloc[0]
say(f"""
    Of the {len(with_ocean.indicators)} series, the likeliest to help is {best["indicator"]}, with a
    chance of {best["chance"]:.0%}. In {both.index[0]}–{both.index[-1]}, the error with them is
    {in_words(both, "with", "without")} times the error without.
""")

# %% [markdown]
# So the method does little harm when it finds nothing. This does not show that the ocean is
# unimportant. The jacks have already lived through their first year at sea, so their count probably
# holds much of what those series measure. [Across the coast](13_coastwide.ipynb#which-data-buy-skill),
# two basin-wide indices also add little.
#
# ## How long must a survey run?
#
# A new survey is of little use until we have learnt how far to trust it. To see how long that takes,
# we give the real sockeye stocks of [chapter 10](10_own_stock.ipynb) a **simulated** survey:
#
# $$
# \text{survey} = \log(\text{run}) + \text{noise}, \qquad \text{noise} \sim \text{Normal}(0,\ k\,s) .
# $$
#
# Here $s$ is the SD of the stock's residuals, and $k$ sets the survey's quality. At $k = 1$ the survey
# is as precise as the forecast. We forecast up to 15 recent years of each stock, as if the survey had
# begun 6 to 30 years earlier, and repeat that with five sets of noise (Figure 15.3).

# %% tags=["hide-input"]
sockeye = salmonfc.forecast(prize_returns()).ensemble_record
trials = pd.concat(survey_errors(sockeye, [0.5, 1, 2], [6, 10, 20, 30], seed) for seed in range(5))
paid = trials.groupby(["noise", "length"]).apply(error_ratio, "with", "without")
figure, ax = plt.subplots(figsize=(style.WIDTH, 3.6))
labels = {2: "Poor, k = 2", 1: "Fair, k = 1", 0.5: "Precise, k = 0.5"}
for (noise, label), marker in zip(labels.items(), "^so", strict=True):
    rows = paid.loc[noise]
    (drawn,) = ax.plot(rows.index, rows["ratio"], marker=marker, label=label)
    ax.fill_between(
        rows.index, rows["low"], rows["high"], color=drawn.get_color(), alpha=0.15, lw=0
    )
ax.axhline(1, color=style.REFERENCE, lw=0.8)
ax.set(xlabel="Years that the survey has run", ylabel="Error ÷ error with no survey")
ax.set_ylim(bottom=0)
ax.legend(title="Simulated survey", loc="lower left", alignment="left")
show(
    figure,
    "A precise survey pays within a few years of its first use, and a poor one gains little even after "
    "30. The surveys are simulated, and the runs are real. Bands are 90% limits.",
    alt="Three falling lines. The top stays near 1, and the lowest falls steeply to about a half.",
    number="15.3",
)
say(f"""
    A survey that is as precise as the forecast cuts the error by {1 - paid.at[(1, 10), "ratio"]:.0%} after
    ten years, and by {1 - paid.at[(1, 30), "ratio"]:.0%} after thirty. That approaches the
    {1 - np.sqrt(0.5):.0%} that comes from averaging two equally good, independent measurements.
""")

# %% [markdown] tags=["slide"]
# - Slide: A new survey needs years, and precision, before it pays
# - Show: Figure 15.3
# - Say: We gave real sockeye stocks an invented survey: the true run plus noise. In the middle line, the
#   survey is as noisy as the forecast. Its gain builds slowly, since we must learn how far to trust it.
#   A survey with half that noise pays much sooner, and one with twice the noise hardly pays. Would you
#   fund a rough survey for thirty years, or a precise one for ten?
# - Mistake: Taking these as promises. The simulated survey never changes its gear, and its errors are
#   independent of the forecast's. A real one may take longer.

# %% [markdown]
# ## The forecast of record
#
# The **forecast of record** is the one that an agency issued. It may draw on knowledge that is in no
# table of ours. Two forecasts that err in different years partly cancel each other's errors, so their
# average often beats both {cite:p}`bates1969`.
#
# Suppose that the agency's runs have usually come in below its forecasts. We first lower its new
# forecast by part of that bias, and then average the two forecasts in logs:
#
# $$
# \begin{aligned}
# m &= \frac{\sum_j 0.9^{\,j}\,r_j}{\sum_j 0.9^{\,j} + 5} \\
# \log f &= \frac{\log f_\text{ours} + (\log f_\text{agency} + m)}{2}
# \end{aligned}
# $$
#
# Here $r_j$ is the agency's residual $j$ years before its latest one, so recent years count most in
# the correction $m$. The 5 acts like five more years with no bias, which shrinks the correction from
# a short record. The 80% interval is ours, rescaled by how the average's past errors compare with ours.


# %%
def average(ours, theirs, their_residuals):
    """`their_residuals` are the agency's earlier log(run / forecast), oldest first."""
    years_ago = np.arange(len(their_residuals))[::-1]  # [::-1] reverses: ..., 2, 1, 0
    weights = 0.9**years_ago
    correction = np.sum(weights * their_residuals) / (np.sum(weights) + 5)
    their_log = np.log(theirs) + correction
    return np.exp((np.log(ours) + their_log) / 2)


example = average(ours=8000, theirs=20_000, their_residuals=[-0.4, -0.1, -0.5])

# %% tags=["hide-input"]
say(f"""
    In this invented example the agency has been too high three years running. The average is
    {round(example, -2):,.0f} fish, where it would have been {round(average(8000, 20_000, []), -2):,.0f}
    without the correction.
""")

# %% [markdown] tags=["slide"]
# - Slide: Correct the agency's bias, then average in logs
# - Show: equation
# - Text: $r_j$ is the agency's log(run ÷ forecast), $j$ years before its latest.
# - Text: $m$ is the correction, and $f$ the averaged forecast.
# - Say: The first line is a weighted mean of the agency's past residuals r, in which each year counts
#   nine-tenths as much as the next. The five in the divisor shrinks that correction, m, when the record
#   is short. We add m to the agency's log forecast, and average the result with ours. Averaging helps
#   because two forecasts seldom make the same mistake.
# - Mistake: Trying to fit the best weight for each forecast. A few noisy years say little about it, so
#   we keep to a half.

# %% [markdown]
# ### Does the average beat the agency?
#
# We test it on real forecasts of record since 2000 (Figure 15.4). Bristol Bay's sockeye were forecast by
# ADF&G and by the Fisheries Research Institute (FRI), and the Fraser's by Fisheries and Oceans Canada.
# The Chinook and coho are the Pacific Fishery Management Council's stocks, which we forecast from total
# runs alone.

# %% tags=["hide-input"]
SOUTH, PUGET = "Sacramento, Klamath,\nColumbia Chinook", "Puget Sound Chinook"
records = agency_errors()
group = records["forecaster"].replace({"Council, coho": "Coho", "Fraser, DFO": "Fraser sockeye"})
is_chinook = records["forecaster"] == "Council, Chinook"
is_south = records["stock"].str.startswith(("SRFC", "KRFC", "Columbia"))
group = group.mask(is_chinook, np.where(is_south, SOUTH, PUGET))
groups = dict(list(records.groupby(group))) | {"All": records}

figure, ax = plt.subplots(figsize=(style.WIDTH, 4))
positions = -np.arange(len(groups))
for key, label, offset, colour, marker in [
    ("ours", "Ours alone", 0.15, style.VERMILION, "s"),
    ("combined", "Average", -0.15, style.BLUE, "o"),
]:
    found = pd.DataFrame([error_ratio(rows, key, "theirs") for rows in groups.values()])
    ax.hlines(positions + offset, found["low"], found["high"], color=colour)
    ax.plot(found["ratio"], positions + offset, marker, color=colour, label=label)
ax.axvline(1, color=style.INK, lw=1, ls=":")
ax.set_yticks(positions, list(groups))
ax.set_xlabel("Error ÷ the agency's error")
ax.legend(ncols=2, loc="lower left", bbox_to_anchor=(0, 1))
show(
    figure,
    "The average beat the agency everywhere but for Sacramento, Klamath and Columbia Chinook, where our "
    "forecast alone did worse. Bars are 90% limits. We split the Chinook after seeing the results.",
    alt="Pairs of points for seven groups. All are left of 1, except ours alone for southern Chinook.",
    number="15.4",
)
say(f"""
    Over all {len(records):,} forecasts, the average has {in_words(records, "combined", "theirs")} times
    the agency's error. For Sacramento, Klamath and Columbia Chinook it shows no gain, at
    {in_words(groups[SOUTH], "combined", "theirs")}. The test also favours us, since we had counts that
    the agencies lacked.

    Why not simply use ours? Overall, the average has {in_words(records, "combined", "ours")} times our
    error, which is a small gain. Its main use is as insurance. For those southern Chinook, ours alone has
    {in_words(groups[SOUTH], "ours", "theirs")} times the agency's error, and the average is about level with it.
""")

# %% [markdown] tags=["slide"]
# - Slide: The average usually beats the agency, but not everywhere
# - Show: Figure 15.4
# - Say: Each row is a group of real agency forecasts, and left of the dotted line is better than the
#   agency. The squares are our forecast alone, and the circles are the average of the two. Look at the
#   two rows of Chinook. Ours alone is far ahead in Puget Sound, and behind for the Sacramento, Klamath
#   and Columbia. The average gives up part of that lead, and avoids that loss.
# - Mistake: Reading only the bottom row. A pooled gain does not promise a gain for your stock.

# %% [markdown]
# ### Is that test fair?
#
# Three things make the gain look larger than an agency should expect.

# %% tags=["hide-input"]
# The Council's report of 2022 has no returns for 2021 for these stocks.
is_council = records["forecaster"].str.startswith("Council")
last_years = records[is_council].groupby("stock")["year"].transform("max")
is_late = (last_years < last_years.max()).reindex(records.index, fill_value=False)
records["in time"] = records["combined late"].where(is_late, records["combined"])
gains = (records["theirs"] - records["combined"]).groupby(records["stock"]).sum()
others = records[records["stock"] != gains.idxmax()]
held = {name.replace("\n", " "): rows["held"].mean() for name, rows in groups.items()}
held = pd.Series(held)
say(f"""
    **We had later counts.** Ours are today's revised numbers. Also, the Council's report for 2022 has no
    2021 return for Puget Sound Chinook or Washington coho, so their forecasters may often lack last year's
    run. To imitate that, we reuse our forecast and correction of a year earlier for those stocks.

    The average's ratio is then {in_words(groups[PUGET], "combined late", "theirs")} for Puget Sound
    Chinook, and {in_words(records[is_late & ~is_chinook], "combined late", "theirs")} for Washington coho,
    which is no clear gain. Over all stocks it is {in_words(records, "in time", "theirs")}.

    **Part of the gain needs no second forecast.** The agency could correct its own bias. Against its
    corrected forecast, the average's ratio is {in_words(records, "combined", "corrected")}.

    **One stock supplies far more than its share.** Of {len(gains)} stocks, {gains.idxmax()} gives
    {gains.max() / gains.sum():.0%} of the gain. Without it, the ratio is
    {in_words(others, "combined", "theirs")}.

    Overall, the average stays ahead after each of these checks. Its 80% interval held
    {held["All"]:.0%} of all runs, but only {held.min():.0%} for {held.idxmin()}.
""")

# %% [markdown] tags=["slide"]
# - Slide: A backtest against an agency is tilted in our favour
# - Text: We use revised counts, and sometimes a last year's run that the agency did not yet have.
# - Text: Part of the gain comes from correcting a bias, which the agency could do alone.
# - Text: One hatchery stock supplies far more than its share. Overall, a gain survives each check.
# - Say: The agency made its forecast in real time, and we made ours years later. Ask the room what we
#   knew that the agency did not. For several Washington stocks, the Council's report lacks the previous
#   year's return. Each check trims the gain, and none removes it.
# - Mistake: Thinking that a backtest has no look-ahead because it uses only earlier years. Those years
#   must also have been counted in time.

# %% [markdown]
# To try your own data, use `--covariate HEADER` for an indicator and `--record HEADER` for the agency's
# forecasts. A column of smolts is used without asking. The [manual](../docs/forecast.md#indicators) has
# the details.

# %% [markdown] tags=["fold"]
# ### Every group's numbers, and a check of the function

# %% tags=["hide-input"]
columns = {"corrected": "Agency, corrected", "ours": "Ours", "combined": "Average"}
board = {
    name.replace("\n", " "): {
        "Forecasts": len(rows),
        **{label: in_words(rows, key, "theirs") for key, label in columns.items()},
        "Interval held": rows["held"].mean(),
    }
    for name, rows in (
        groups
        | {"All, before 2015": records.query("year < 2015")}
        | {"All, from 2015": records.query("year >= 2015")}
    ).items()
}
table(
    pd.DataFrame(board).T.infer_objects().rename_axis("Group"),
    "Each error as a ratio to the agency's, with 90% limits, and how often the average's 80% interval "
    "held. Below 1 is better than the agency.",
    {"Interval held": ".0%"},
    number="15.2",
)

# %% [markdown]
# To check `average` against the package, we treat `adfg_backtest` as a forecast of record for the pinks.
# It holds the forecasts of ADF&G's model since 2013, from the fold "Beside ADF&G's model".

# %%
their_residuals = np.log(years["Harvest"] / adfg_backtest).dropna()
by_hand = average(backtest.at[2026, "median"], adfg_backtest[2026], their_residuals)

with_record = pinks[["Year", "Harvest"]].assign(Agency=pinks["Year"].map(adfg_backtest))
options = salmonfc.ReadOptions(columns={"fish": "Harvest"})
averaged = salmonfc.forecast(with_record, options=options, record="Agency")
agree(by_hand, averaged.ensemble["median"], "salmonfc.forecast")

# %% [markdown]
# ## Limits
#
# - **We had seen the test years when we designed both methods.** The rule of half and half was chosen
#   with the forecasts of Figure 15.4 in view. The regression was first tried on the pinks, and its prior
#   for pairs and threes was raised after we had seen their result.
# - **The regression's priors were tuned on simulated indicators** in 40 stocks, which may include those
#   of Figure 15.3. The [manual](../docs/forecast.md#indicators) gives a test on 40 others.
# - **The simulated survey is well behaved.** Its noise is independent from year to year, and its
#   gear never changes. A real one may take longer to pay.
# - **The chance that an indicator helps assumes that you did not pick it by looking.** If you
#   screened fifty series and offer the best, the chance and the backtest are both too good. Offer
#   all fifty.
# - **Relationships fade**, but the regression takes the slope $b$ to be constant.
# - **The pinks are a harvest, and not a run**, so their forecast includes the fleet's behaviour.
#
# ## Exercises


# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
alone = forecast_pinks(["ISTI20_JJ"]).indicators["chance"].item()
paired = results["Survey and its temperature"].indicators.set_index("indicator")["chance"]
expect(
    "knowledge-alone",
    alone,
    hint="The survey's own temperature is the column `ISTI20_JJ`.",
    mistakes={
        "That is the chance for the trawl catch, `CPUE`.": survey_chance,
        "That is its chance beside the trawl catch. Offer it alone.": paired["ISTI20_JJ"],
    },
    lesson=f"""
        Alone its chance is {alone:.0%}, and beside the trawl catch it is {paired["ISTI20_JJ"]:.0%}. An
        indicator's worth depends on what else is in the regression, which is why the package tries sets.
    """,
)
expect(
    "knowledge-share",
    8000**0.75 * 20_000**0.25,
    hint="Weight the logs, add them, and undo the log with `np.exp`.",
    mistakes={
        "That weights the fish. Weight their logs.": 0.75 * 8000 + 0.25 * 20_000,
        "That gives the larger share to the agency.": 8000**0.25 * 20_000**0.75,
        "That is still a log.": 0.75 * np.log(8000) + 0.25 * np.log(20_000),
    },
    lesson=f"""
        It is {8000**0.75 * 20_000**0.25:,.0f}, against {np.sqrt(8000 * 20_000):,.0f} for half of each. The
        package keeps to a half, since twenty years of errors say little about the best share.
    """,
)

# %% [markdown]
# ```{exercise} Temperature alone
# :label: knowledge-alone
# :class: change
# :minutes: 5
# Suppose that the trawl survey lost its funding, and only its thermometer, `ISTI20_JJ`, was left.
# What is the chance that it helps alone?
# ```

# %%
my_indicator = "CPUE"  # change this
my_chance = forecast_pinks([my_indicator]).indicators["chance"].item()
say(f"The chance is {my_chance:.2%}.")
check("knowledge-alone", my_chance)

# %% [markdown]
# ```{solution-start} knowledge-alone
# :class: dropdown
# ```

# %%
my_chance = forecast_pinks(["ISTI20_JJ"]).indicators["chance"].item()
check("knowledge-alone", my_chance)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Another share
# :label: knowledge-share
# :class: fill
# :minutes: 5
# Our forecast is 8,000 fish, and the agency's corrected forecast is 20,000. Finish the function, so that
# it averages them in logs with any share of the weight on ours. The check gives ours three quarters.
# ```


# %%
def weighted(ours, theirs, our_share):
    weighted_forecast = ...  # fill in this line
    return weighted_forecast


check("knowledge-share", weighted, 8000, 20_000, 0.75)

# %% [markdown]
# ```{solution-start} knowledge-share
# :class: dropdown
# ```


# %%
def weighted(ours, theirs, our_share):
    weighted_forecast = np.exp(our_share * np.log(ours) + (1 - our_share) * np.log(theirs))
    return weighted_forecast


check("knowledge-share", weighted, 8000, 20_000, 0.75)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Screen, and be fooled
# :label: knowledge-screen
# :class: open
# :minutes: 15
# The code below makes 200 series of pure noise, and finds the one that is most correlated with the pinks'
# residuals. Offer that series alone, and then among all 200. What chance of helping does it get each
# time? Which would you report?
# ```

# %%
draws = np.random.default_rng(15).normal(size=(len(pinks), 200))
noise = pd.DataFrame(draws, index=pinks["Year"]).add_prefix("Noise ")
all_names = list(noise.columns)
luckiest = noise.corrwith(years["residual"]).abs().idxmax()  # the name of the best series
with_noise = pinks[["Year", "Harvest"]].join(noise, on="Year")


def chances_given(names):
    """The chance that each series helps, by name, when this list of them is offered."""
    options = salmonfc.ReadOptions(columns={"fish": "Harvest"}, covariates=names)
    result = salmonfc.forecast(with_noise, options=options, covariate_lag="run-0")
    return result.indicators.set_index("indicator")["chance"]


my_chances = chances_given(["Noise 0"])  # try [luckiest], and then all_names
say(f"The highest chance is {my_chances.max():.0%}, for {my_chances.idxmax()}.")

# %% [markdown]
# ```{solution-start} knowledge-screen
# :class: dropdown
# ```

# %%
chance_alone = chances_given([luckiest])[luckiest]
chance_among_all = chances_given(all_names)[luckiest]
say(f"""
    Alone, the luckiest series gets a chance of {chance_alone:.0%}, though it is pure noise. Among all 200
    it gets {chance_among_all:.0%}. Report the second: the method can allow for a search only if it is
    shown the whole search.
""")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ## Key points
#
# - Judge an indicator by whether it explains the forecast's residuals, and then by a backtest.
# - Offer every series that you looked at, because the best of many will look good by luck.
# - In simulation, a survey as precise as the forecast gives a modest gain after a decade, and more later.
# - Averaging our forecast with an agency's usually beat the agency, and protected us where ours was worse.
# - A pooled gain can hide a group with none, and a backtest may use counts that the agency lacked.

# %% [markdown]
# ## Further reading
#
# - {cite:t}`myers1998` asks when correlations between the environment and recruitment work. Read it before
#   you adopt an ocean index.
# - {cite:t}`wainwright2021` is a cautionary tale of relationships in salmon forecasting that did not last.
# - {cite:t}`bates1969` is the classic paper on combining forecasts.
# - {cite:t}`clemen1989` reviews the work on combining that followed, with an annotated bibliography.
