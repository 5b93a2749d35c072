# %% [markdown]
# # What else do you know?
#
# **We have a survey of juveniles, some ocean indices and a forecast of our own. Should they change
# the number?** In simulation, a good survey pays once it has run for eight or ten years, but one real
# survey has lately needed a temperature beside it. A pile of ocean indices often adds nothing, so let
# each earn its place by explaining earlier errors. And bring your own forecast: half of it and half
# of ours has had about a sixth less error than the agencies' alone, and about the same as ours alone.
#
# ```{admonition} Learning goals
# :class: tip
# After this chapter you can:
#
# - test an indicator against a forecast's errors, and say how sure you are that it helps;
# - say how long a new survey must run before it pays;
# - combine two forecasts, and score the result on the same years.
#
# **Time:** about 45 minutes, and 30 more for the exercises.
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
# Pink salmon all return at age two, so they have no younger siblings to foretell them. Instead,
# NOAA's Southeast Alaska Coastal Monitoring survey trawls for the juveniles each summer, as they
# head to sea. The Alaska Department of Fish and Game (ADF&G) uses it to forecast the next year's
# harvest ([source](../docs/data.md)).
#
# An **indicator** is any such measurement that is known before the run. This table has 18. `CPUE`
# is the survey's catch per unit of effort, already in logs, and the other 17 are sea temperatures.
# Each stands in the row of the harvest that it foretells, which `covariate_lag="run-0"` says.
#
# We start with no indicator, and keep the log of each year's harvest over its forecast. We call
# that the **surprise**. It is the log error with its sign turned, so a big harvest is positive.

# %%
pinks = southeast_pinks()


def forecast_pinks(indicators):
    options = salmonfc.ReadOptions(columns={"fish": "Harvest"}, covariates=indicators)
    return salmonfc.forecast(pinks, options=options, covariate_lag="run-0")


blind = forecast_pinks([]).ensemble_record.droplevel("stock")
years = pd.DataFrame({"forecast": np.log(blind["median"]), "run": np.log(blind["observed"])})
years["surprise"] = years["run"] - years["forecast"]
years = years.join(pinks.set_index("Year"))

# %% tags=["hide-input"]
figure, ax = plt.subplots(figsize=(style.WIDTH, 3.4))
past = years.dropna(subset="surprise")
line = np.polynomial.Polynomial.fit(past["CPUE"], past["surprise"], 1)
ax.axhline(0, color=style.REFERENCE, lw=0.8)
ax.plot(past["CPUE"], past["surprise"], "o", color=style.OBSERVED, label="Earlier years")
ax.plot(*line.linspace(), color=style.FORECAST, label="Least squares")
ax.axvline(years["CPUE"].iloc[-1], color=style.VERMILION, ls="--", label="Survey for 2026")
ax.set(xlabel="Juvenile pinks in the survey (log CPUE)", ylabel="Surprise, log(harvest / forecast)")
ax.legend(ncols=3, loc="lower left", bbox_to_anchor=(0, 1))
show(
    figure,
    "The survey knows something that past harvests do not. After a summer with many juveniles, the "
    "harvest tended to beat its forecast.",
    alt="Points that rise loosely from left to right, with a line through them.",
    number="15.1",
)

# %% [markdown]
# Figure 15.1 is the right test of an indicator. A plot of the harvest itself would flatter the
# survey, by crediting it with what last generation's harvest had already told us.
#
# ## Let the indicator correct the forecast
#
# So we regress the surprise on the indicator $x$, measured in standard deviations (SD). We add the
# log forecast $f$ as a second predictor:
#
# $$
# \text{surprise} = a + c\,f + b\,x + \varepsilon .
# $$
#
# If $c$ is 0, the indicator only adds to the forecast. If $c$ is −1, the forecast cancels out, and
# the indicator takes its place. That matters for a good survey, since the survey and the forecast
# are then two measurements of the same fish.
#
# With a few dozen years, least squares finds a slope in any noise. A Bayesian regression guards
# against that in two ways. Each coefficient has a normal **prior** around zero, which draws its
# estimate in. And the regression has a **marginal likelihood**: the chance of the surprises that we
# saw, averaged over all the coefficients that the prior allows. A needless term spreads that chance
# thinly, so it lowers the marginal likelihood.
#
# The function returns the predicted surprise, and the marginal likelihood as a multiple of that of
# no regression at all. Such a ratio is a **Bayes factor**. With normal errors it has two parts. The
# reward grows as the regression leaves less of the squared surprises unexplained, and faster with more
# years. The cost is the factor by which the data have narrowed the prior, over all the coefficients.


# %%
def regress(surprises, terms, prior_sds):
    """`terms` has a row for each surprise, and a last row for the year to forecast."""
    scaled = terms * prior_sds  # now every prior SD is 1, in units of the residual SD
    past, new = scaled[:-1], scaled[-1]
    precision = past.T @ past + np.eye(len(prior_sds))  # least squares, plus the prior
    coefficients = np.linalg.solve(precision, past.T @ surprises)

    share_left = 1 - (past @ coefficients) @ surprises / (surprises @ surprises)
    reward = share_left ** (-len(surprises) / 2)  # for a better fit
    cost = np.sqrt(np.linalg.det(precision))  # of the terms that it took
    return new @ coefficients, reward / cost


# %% [markdown]
# Two choices remain. The first is the baseline from which $f$ and $x$ are measured. It may be their
# long-run means. Or it may be a [level that drifts](primer_c_drift.ipynb), slowly or quickly: that of
# the recent runs for $f$, and of its own recent values for $x$.
#
# The second is the prior, whose SDs are multiples of the SD of $\varepsilon$. The intercept gets 0.3,
# since the forecast should have little bias. The slopes get one of three pairs. In the first $c$ is
# 0, and the indicator only adds. In the second both have an SD of 1, which suits a fair indicator. In
# the third both have 4, which suits a superb one, and we believe that least. Three baselines and
# three priors make nine forms, and the marginal likelihoods weigh them.


# %%
def terms_for(indicator, discount):
    """A column of ones, the forecast and the indicator, each less its baseline."""
    f, x = years["forecast"], years[indicator]
    if discount is None:
        f_base, x_base = f.iloc[:-1].mean(), x.iloc[:-1].mean()
    else:
        f_base = years["run"].ewm(alpha=1 - discount).mean().shift().fillna(f)
        x_base = x.ewm(alpha=1 - discount).mean().shift().fillna(x)
    usual_surprise = np.sqrt(np.mean(years["surprise"] ** 2))
    columns = [np.ones(len(x)), (f - f_base) / usual_surprise, (x - x_base) / x.iloc[:-1].std()]
    return np.column_stack(columns)


surprises = years["surprise"].iloc[:-1].to_numpy()
forms = []
for discount in [None, 0.9, 0.6]:
    terms = terms_for("CPUE", discount)
    # The prior SDs of c and b, and the share of our belief that each pair gets.
    for c_sd, b_sd, share in [(0, 1, 0.45), (1, 1, 0.45), (4, 4, 0.1)]:
        shift, factor = regress(surprises, terms, [0.3, c_sd, b_sd])
        _, factor_without = regress(surprises, terms, [0.3, c_sd, 0])
        forms.append([shift, share / 3 * factor, share / 3 * factor_without])
forms = pd.DataFrame(forms, columns=["shift", "support", "support without"])

# %% [markdown]
# Last, we weigh all this against the view that the indicator is no help. That view starts with a
# chance of 75%. Half of it says that the forecast is right as it is, which has a Bayes factor of 1.
# The other half says that it needs only $a$ and $c$, so that the indicator gets no credit for mending
# a mere bias.

# %%
helps = 0.25 * forms["support"].sum()
no_help = 0.75 * (1 + forms["support without"].sum()) / 2
chance = helps / (helps + no_help)
shift = chance * np.average(forms["shift"], weights=forms["support"])
corrected = np.exp(years["forecast"].iloc[-1] + shift)

with_survey = forecast_pinks(["CPUE"])
packaged = [with_survey.indicators["chance"].item(), with_survey.ensemble["median"].item()]
agree([chance, corrected], packaged, "salmonfc.forecast")

# %% tags=["hide-input"]
say(f"""
    The chance that the survey helps is {"over 99%" if chance > 0.99 else f"{chance:.0%}"}. It moves
    the forecast for 2026 from {blind["median"].iloc[-1]:.1f} to {corrected:.1f} million. Given more
    indicators, the package does the same for sets of up to three. They all share the prior chance of
    25%, so the more that you offer, the more evidence each one needs.
""")

# %% [markdown]
# ## Beside ADF&G's model
#
# ADF&G's model for 2026 regresses the log harvest on the survey, a term for odd years, and the
# spring temperature of the northern inside waters. We refit it by least squares (Table 15.1).


# %%
def adfg_model(rows):
    """Fit all the rows but the last, and forecast that one."""
    odd = rows["Year"] % 2
    design = np.column_stack([np.ones(len(rows)), rows["CPUE"], odd, rows["NSEAK_SST_AMJ"]])
    logs = np.log(rows["Harvest"].iloc[:-1])
    coefficients, squares, _, _ = np.linalg.lstsq(design[:-1], logs)
    variance = squares[0] / (len(logs) - len(coefficients))
    return coefficients, design[-1] @ coefficients, variance


coefficients, log_median, variance = adfg_model(pinks)
refitted = [*coefficients, np.exp(log_median + variance / 2)]  # ADF&G gives the mean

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

# %% [markdown]
# To be sure of a slope is one thing, and to forecast better is another, so we need a backtest. Each
# forecast in Figure 15.2 uses only the years before it, and so does our choice among the indicators.

# %% tags=["hide-input"]
offered = {
    "Survey": ["CPUE"],
    "Survey and its temperature": ["CPUE", "ISTI20_JJ"],
    "All 18 indicators": list(pinks.columns[2:]),
}
results = {name: forecast_pinks(indicators) for name, indicators in offered.items()}
scored = pd.DataFrame({"year": range(2013, 2026)}, index=range(2013, 2026))
scored["none"] = years["surprise"].abs()
for name, result in results.items():
    medians = result.ensemble_record.droplevel("stock")["median"]
    scored[name] = (np.log(medians) - years["run"]).abs()
theirs = {year: adfg_model(pinks[pinks["Year"] <= year])[1] for year in scored.index}
scored["ADF&G's 2026 model"] = (pd.Series(theirs) - years["run"]).abs()
ratios = pd.DataFrame({name: error_ratio(scored, name, "none") for name in scored.columns[2:]}).T
show(
    plot_ratios(ratios.reset_index(names="method"), "method", "Error ÷ error with no indicator"),
    "In 2013–25 the survey alone gained nothing, and with a temperature it did. Thirteen years are too "
    "few to be sure of that: every 90% bar crosses 1.",
    alt="Four points with wide bars. The survey alone is near 1, and the others are lower.",
    number="15.2",
)


def in_words(ratio):
    return "{:.2f} ({:.2f} to {:.2f})".format(*ratio[["ratio", "low", "high"]])


survey = results["Survey"].ensemble_record.droplevel("stock")["median"]
before = pd.DataFrame(
    {"survey": (np.log(survey) - years["run"]).abs(), "none": years["surprise"].abs()}
)
early = error_ratio(before.loc[2005:2012].reset_index(), "survey", "none")
mean_error = scored.mean()
against = error_ratio(scored, "All 18 indicators", "ADF&G's 2026 model")
say(f"""
    In 2005–12 the error with the survey alone was {in_words(early)} times the error without. So a
    slope can be sure, and still buy nothing for a decade.

    With no indicator, the mean absolute log error is {mean_error["none"]:.2f}. With all 18 it is
    {mean_error["All 18 indicators"]:.2f}, and the forecast for 2026 is
    {results["All 18 indicators"].ensemble["median"].item():.1f} million.

    ADF&G's model scores {mean_error["ADF&G's 2026 model"]:.2f}, so our error is {in_words(against)}
    times its own. But its terms were picked with all of these years in view, which flatters it.
    These are not the forecasts that ADF&G issued at the time.
""")

# %% [markdown]
# ## When indicators add nothing
#
# [Chapter 5](05_sacramento_index.ipynb) showed how easily ocean series fake skill for Sacramento
# River fall Chinook. Here we offer the forecast that chapter's local series, each at lags of one to
# four years. The forecast already has the jacks.

# %%
ocean = ocean_covariates()
with_ocean = salmonfc.forecast(sacramento_dataset(covariates=ocean), 2020)
without = salmonfc.forecast(sacramento_dataset(), 2020)

# %% tags=["hide-input"]
both = (
    pd.DataFrame(
        {
            name: np.log(
                result.ensemble_record["median"] / result.ensemble_record["observed"]
            ).abs()
            for name, result in {"with": with_ocean, "without": without}.items()
        }
    )
    .reset_index()
    .tail(20)
)
best = with_ocean.indicators.iloc[0]
say(f"""
    Of {len(with_ocean.indicators)} series, the likeliest to help in 2020 is {best["indicator"]},
    with a chance of {best["chance"]:.0%}. Over the last 20 years, the error with them is
    {in_words(error_ratio(both, "with", "without"))} times the error without.
""")

# %% [markdown]
# That does not mean that the ocean is unimportant. A likely reason is that the jacks have
# already lived through their first year at sea, so their count holds much of what those series measure. An indicator pays when it
# sees something that the forecast has not. [Across the coast](13_coastwide.ipynb#which-data-buy-skill),
# two basin-wide indices add as little.
#
# ## How long must a survey run?
#
# A new survey has no record, and the package needs six years before it uses one at all. To see what
# comes next, we give the real sockeye stocks of [chapter 10](10_own_stock.ipynb) a **simulated**
# survey. It is the log of the run, plus noise. We forecast the same recent years as if the survey
# had begun 6 to 30 years before each (Figure 15.3).

# %%
sockeye = salmonfc.forecast(prize_returns()).ensemble_record
trials = survey_errors(sockeye, noises=[0.5, 1, 2], lengths=[6, 8, 10, 15, 20, 30])

# %% tags=["hide-input"]
paid = trials.groupby(["noise", "length"]).apply(error_ratio, "with", "without")
figure, ax = plt.subplots(figsize=(style.WIDTH, 3.6))
labels = {2: "Twice the forecast's", 1: "As large as the forecast's", 0.5: "Half the forecast's"}
for (noise, label), marker in zip(labels.items(), "^so", strict=True):
    rows = paid.loc[noise]
    (drawn,) = ax.plot(rows.index, rows["ratio"], marker=marker, label=label)
    ax.fill_between(
        rows.index, rows["low"], rows["high"], color=drawn.get_color(), alpha=0.15, lw=0
    )
ax.axhline(1, color=style.REFERENCE, lw=0.8)
ax.set(
    xlabel="Years that the survey has run", ylabel="Error ÷ error with no survey", ylim=(0, None)
)
ax.legend(title="Error of the simulated survey", ncols=3, loc="lower left", alignment="left")
show(
    figure,
    "A precise survey pays almost at once, and a poor one hardly ever. The surveys are simulated, "
    "and the runs are not. Bands are 90% limits.",
    alt="Three falling lines. The top stays near 1, and the lowest falls steeply to about a half.",
    number="15.3",
)
say(f"""
    Take a survey that is as precise as the forecast. After 8 years it cuts the error by
    {1 - paid.at[(1, 8), "ratio"]:.0%}, and after 30 by {1 - paid.at[(1, 30), "ratio"]:.0%}. The mean
    of two equally good, independent measurements would cut it by {1 - np.sqrt(0.5):.0%}, if we knew
    from the start how good each was.
""")

# %% [markdown]
# ## The forecast of record
#
# The **forecast of record** is the one that an agency issued. It may hold knowledge that is in
# no table, and the mean of two forecasts often beats both. We first correct it for
# part of its past bias, and then take the mean of the two logs {cite:p}`bates1969`.


# %%
def combine(ours, theirs, their_surprises):
    """`their_surprises` are the agency's earlier log(run / forecast), oldest first."""
    years_ago = np.arange(len(their_surprises))[::-1]
    weights = 0.9**years_ago
    # Five imagined years with no bias keep a short record from being taken too seriously.
    bias = weights @ their_surprises / (weights.sum() + 5)
    return np.exp((np.log(ours) + np.log(theirs) + bias) / 2)


# %% [markdown]
# Any column of forecasts will do. To check the function, we let ADF&G's model stand in for a record,
# with a forecast of each year since 2013 from the years before it.

# %%
stand_in = pd.Series(
    {year: np.exp(adfg_model(pinks[pinks["Year"] <= year])[1]) for year in range(2013, 2027)}
)
their_surprises = (years["run"] - np.log(stand_in)).dropna()
by_hand = combine(blind["median"].iloc[-1], stand_in[2026], their_surprises)

with_record = pinks[["Year", "Harvest"]].assign(Agency=pinks["Year"].map(stand_in))
options = salmonfc.ReadOptions(columns={"fish": "Harvest"})
combined = salmonfc.forecast(with_record, options=options, record="Agency")
agree(by_hand, combined.ensemble["median"], "salmonfc.forecast")

# %% [markdown]
# Table 15.2 tests this on real forecasts of record since 2000: those for Bristol Bay by ADF&G and
# by the Fisheries Research Institute (FRI), for the Fraser by Fisheries and Oceans Canada (DFO), and for the Pacific Fishery Management Council's stocks.

# %% tags=["hide-input"]
records = agency_errors()
held = records.groupby("forecaster")["held"].mean()
columns = {"corrected": "Theirs, corrected", "ours": "Ours", "combined": "Combined"}
board = {
    name: {
        "Forecasts": len(rows),
        **{label: in_words(error_ratio(rows, key, "theirs")) for key, label in columns.items()},
        "Interval held": rows["held"].mean(),
    }
    for name, rows in [*records.groupby("forecaster"), ("All", records)]
}
table(
    pd.DataFrame(board).T.infer_objects().rename_axis("Forecaster"),
    "Each error as a ratio to the agency's, with 90% limits, and how often the combined forecast's "
    "80% interval held. Below 1 is better than the agency.",
    {"Interval held": ".0%"},
    number="15.2",
)
say(f"""
    Over all of them, the combined error is {in_words(error_ratio(records, "combined", "theirs"))}
    times the agency's. Most of that gain is there in our forecast alone: the combined error is
    {in_words(error_ratio(records, "combined", "ours"))} times ours. But we had today's revised
    counts, and the agencies did not.

    The interval is right on average, but not everywhere. It held {held.min():.0%} of the time for
    {held.idxmin()}, and {held.max():.0%} for {held.idxmax()}.
""")

# %% [markdown]
# To try your own, use `--covariate HEADER` and `--record HEADER`. A column of smolts is used without
# asking. The [manual](../docs/forecast.md#indicators) has the details.
#
# ## Limits
#
# - **What was tuned on what.** The regression's form was first tried on these pinks, among other
#   stocks, so Figure 15.2 is no independent test. Its priors and baselines were then chosen on
#   simulated indicators in 40 of the coast's stocks, which may include those of Figure 15.3. The prior
#   for sets of two and three was raised in that way, after the pinks' result had been seen. The
#   [manual](../docs/forecast.md#indicators) gives a test on 40 others. The half-and-half rule was
#   chosen with the forecasts of Table 15.2 in view.
# - **The simulated survey is well behaved.** Its noise is independent from year to year, and its
#   gear never changes. A real one may take longer to pay.
# - **The chance that an indicator helps assumes that you did not pick it by looking.** If you
#   screened fifty series and offer the best, the chance and the backtest are both too good. Offer
#   all fifty.
# - **Relationships fade.** The slope $b$ is taken to be constant, and every year counts alike.
# - The pinks are a harvest, and not a run, so their forecast includes the fleet's behaviour.
#
# ## Exercises


# %% tags=["answer-key"]
# The answer key. Run this cell without reading it.
def chance_of(indicator):
    return forecast_pinks([indicator]).indicators["chance"].item()


expect(
    "knowledge-alone",
    chance_of("ISTI20_JJ"),
    hint="The survey's own temperature is the column `ISTI20_JJ`.",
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
)

# %% [markdown]
# ```{exercise} Temperature alone
# :label: knowledge-alone
# :class: change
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
together = forecast_pinks(["CPUE", "ISTI20_JJ"]).indicators.set_index("indicator")["chance"]
say(f"""
    Alone its chance is {my_chance:.0%}, and beside the survey it is {together["ISTI20_JJ"]:.0%}. An
    indicator's worth depends on its company, which is why the package tries them in sets.
""")
check("knowledge-alone", my_chance)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Another share
# :label: knowledge-share
# :class: fill
# Ours is 8,000 fish, and the agency's corrected forecast is 20,000. Finish the function, so that
# ours can have any share of the weight. The check gives it three quarters.
# ```


# %%
def weighted(ours, theirs, our_share):
    combined_forecast = ...  # fill in this line
    return combined_forecast


check("knowledge-share", weighted, 8000, 20_000, 0.75)

# %% [markdown]
# ```{solution-start} knowledge-share
# :class: dropdown
# ```


# %%
def weighted(ours, theirs, our_share):
    return np.exp(our_share * np.log(ours) + (1 - our_share) * np.log(theirs))


say(f"""
    It is {weighted(8000, 20_000, 0.75):,.0f}, against {weighted(8000, 20_000, 0.5):,.0f} for half of
    each. The package keeps to a half, since twenty years of errors say little about the best share.
""")
check("knowledge-share", weighted, 8000, 20_000, 0.75)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Screen, and be fooled
# :label: knowledge-screen
# :class: open
# Make 200 series of pure noise, and keep the one that is most correlated with the pinks' surprises.
# Offer it alone, and then offer it among all 200. What does each forecast say of it?
# ```

# %% [markdown]
# ```{solution-start} knowledge-screen
# :class: dropdown
# ```

# %%
draws = np.random.default_rng(15).normal(size=(len(pinks), 200))
noise = pd.DataFrame(draws, index=pinks["Year"]).add_prefix("Noise ")
luckiest = noise.corrwith(years["surprise"]).abs().idxmax()
padded = pinks[["Year", "Harvest"]].join(noise, on="Year")
chances = []
for names in ([luckiest], list(noise)):
    options = salmonfc.ReadOptions(columns={"fish": "Harvest"}, covariates=names)
    found = salmonfc.forecast(padded, options=options, covariate_lag="run-0").indicators
    chances.append(found.set_index("indicator").at[luckiest, "chance"])
say(f"""
    Alone, the luckiest series is given a {chances[0]:.0%} chance of helping. Among all 200 it is given
    {chances[1]:.0%}. The method can allow for a search only if it is shown the whole search.
""")

# %% [markdown]
# ```{solution-end}
# ```
