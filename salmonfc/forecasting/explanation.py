"""How one stock's forecast was made, in words: its steps, their record, and the leading fits."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from salmonfc.estimation.ensembles import COMBINED, RECORD
from salmonfc.evaluation.reliability import ratio_over_years
from salmonfc.forecasting.result import ForecastResult
from salmonfc.forecasting.standings import RANKED_YEARS
from salmonfc.forecasting.working import AGENCY, CALIBRATION, INDICATORS, LIKELY_TO_MATTER, MEAN
from salmonfc.models.fits import ModelFit
from salmonfc.summary import Equation, Number
from salmonfc.wording import chance, change, in_full, joined, listed, plural, rounded_count

_LEADING_MODELS = 2  # by each of weight and rank
_FEWEST_TO_COMPARE = 5
_UNEXPLAINED = 0.05
_OFFSETTING = (
    "A rank judges a model alone. A weight also rewards errors that offset the other models', so "
    "a poor model can have weight."
)
_WEIGHTS = {"blend": _OFFSETTING, "stacking": _OFFSETTING, "equal": "Weights ignore the ranks."}
_OTHER_WEIGHTS = "Weights follow squared log errors, and recent ones most, so need not follow rank."


def steps_in_words(result: ForecastResult, stock: str) -> list[Number]:
    """The forecast after each step, with the size of that step and its reason."""
    working = result.working[stock]
    medians = working.medians.iloc[-1]
    models = int((_models(result, stock)["weight"] > 0).sum())
    steps = [Number(MEAN, rounded_count(medians[MEAN]), f"of {models} {plural('model', models)}")]
    reasons = {
        CALIBRATION: lambda: working.calibration_reason,
        INDICATORS: lambda: _indicator_reason(working.indicators, medians),
        AGENCY: lambda: _agency_reason(result, stock),
    }
    for before, (step, after) in zip(medians, medians.iloc[1:].items(), strict=False):
        size = f"{change(after / before - 1)}, " if before > 0 else ""
        steps.append(Number(step, rounded_count(after), size + reasons[step]()))
    return steps


def findings(result: ForecastResult, stock: str) -> list[str]:
    """What each step has done for this stock's earlier forecasts, where that should be known."""
    working, said = result.working[stock], []
    errors = working.errors.groupby("step").tail(RANKED_YEARS)
    of_step = {step: errors[errors["step"] == step] for step in working.medians}
    calibrated = of_step.get(CALIBRATION, errors.iloc[:0])
    if len(calibrated) >= _FEWEST_TO_COMPARE and _difference(calibrated, "before") >= 0.005:
        luck = ", which chance could explain" if _limits(calibrated, "before")[0] < 0 else ""
        said.append(
            f"Calibration has made this stock's own record worse. Over {_years(calibrated)}, it "
            f"changed the mean error by {_compared(calibrated, 'before')}{luck}. It "
            "helps on the coast as a whole; to leave it out, use --no-calibration."
        )
    if INDICATORS in of_step:
        said += _indicators_in_words(working.indicators)
        said.append(_indicators_record(of_step[INDICATORS]))
    if AGENCY in of_step:
        said.append(_agency_record(of_step[AGENCY]))
    return said


def weights_in_words(result: ForecastResult, stock: str) -> str:
    """Why the weights do not follow the ranks."""
    models, working = _models(result, stock), result.working[stock]
    shown = [name for name in models["model"] if name in working.unweighted]
    if len(models) - len(shown) < 2:
        return ""
    why_none = ""
    if shown:
        why_none = "Models that read indicators are shown for comparison, and have no weight."
    return joined(_WEIGHTS.get(result.weighting, _OTHER_WEIGHTS), why_none)


def leading_models(result: ForecastResult, stock: str) -> list[str]:
    """Those with the most weight, and then those with the best rank."""
    weights = _models(result, stock).set_index("model")["weight"].round(9)
    ranked = result.ranking.loc[result.ranking["stock"] == stock, "model"]
    heaviest = weights[weights >= 0.005].nlargest(_LEADING_MODELS).index
    return list(dict.fromkeys([*heaviest, *ranked[ranked.isin(weights.index)][:_LEADING_MODELS]]))


def equations(result: ForecastResult, stock: str) -> list[Equation]:
    """The leading models' fits, with their coefficients written in."""
    return [
        Equation(model, fit.part, equation_in_words(fit))
        for model in leading_models(result, stock)
        for fit in result.fits(model, stock)
    ]


def equation_in_words(fit: ModelFit) -> str:
    """Such as "log(age 4) = 2.31 + 0.78 × log(younger siblings)"."""
    right = ""
    for term, value in fit.coefficients.items():
        words = {"intercept": "", "level": " (today's level)"}.get(term, f" × {term}")
        if right:
            right += f" {'−' if value < 0 else '+'} {_number(abs(value))}{words}"
        else:
            right = _number(value) + words
    parameters = [f"{name} {_number(value)}" for name, value in fit.parameters.items()]
    parts = [f"{fit.response} = {right}"] if right else []
    return "; ".join([*parts, *parameters]) or "no coefficients are estimated"


def _number(value: float | str) -> str:
    if isinstance(value, str):
        return value
    text = rounded_count(value) if abs(value) >= 100 else f"{value:.3g}"
    return text.replace("-", "−")


def _models(result: ForecastResult, stock: str) -> pd.DataFrame:
    return result.forecasts[result.forecasts["stock"] == stock].dropna(subset="weight")


def _likely(indicators: pd.DataFrame) -> list[Any]:
    return list(indicators[indicators["chance"] >= LIKELY_TO_MATTER].itertuples())


def _named(row: Any) -> str:
    how = ", ".join(filter(None, ["in logs" if row.in_logs else "", row.timing]))
    return f"{row.indicator} ({how})" if how else row.indicator


def _indicator_reason(indicators: pd.DataFrame, medians: pd.Series) -> str:
    if indicators["chance"].isna().all():
        return "because none could be used"
    values = [
        f"{row.indicator} is {abs(row.anomaly):.1f} SD {'below' if row.anomaly < 0 else 'above'} "
        "its mean"
        for row in _likely(indicators)[:3]
    ]
    if not values:
        return "as no value in hand is likely to help much"
    # A reader will multiply each effect by its value, and look for the step's size.
    direct = (indicators["chance"] * indicators["anomaly"] * np.log1p(indicators["effect"])).sum()
    before, after = medians.shift()[INDICATORS], medians[INDICATORS]
    if before > 0 and after > 0 and abs(np.log(after / before) - direct) > _UNEXPLAINED:
        return (
            f"given that {listed(values)}. That alone is worth {change(np.expm1(direct))}. The "
            "rest allows for the models' bias, and for what the indicators did to recent runs"
        )
    return f"given that {listed(values)}"


def _indicators_in_words(indicators: pd.DataFrame) -> Iterator[str]:
    """Which were used, in which direction, and how sure that is."""
    likely = _likely(indicators)
    for row in likely:
        yield (
            f"Higher values of {_named(row)} go with {'larger' if row.effect > 0 else 'smaller'} "
            f"runs, by {change(row.effect)} for each SD. On {row.years} years, the chance that it "
            f"helps is {chance(row.chance)}."
        )
    weak = indicators[indicators["chance"] < LIKELY_TO_MATTER]
    if len(weak):
        names, best = listed(weak["indicator"].tolist(), most=4), weak["chance"].max()
        whose = "its chance of helping is" if len(weak) == 1 else "the best one's chance is"
        yield f"Tried, and given little weight: {names}; {whose} {chance(best)}."
    for reason, rows in indicators[indicators["unused"] != ""].groupby("unused", sort=False):
        yield f"Not used: {listed(rows['indicator'].tolist(), most=4)}; {reason}."


def _indicators_record(errors: pd.DataFrame) -> str:
    if len(errors) < _FEWEST_TO_COMPARE:
        return "The indicators have had too few forecasts to show what they buy."
    verdict = "The indicators have bought nothing so far."
    if _difference(errors, "before") <= -0.01:
        is_clear = _limits(errors, "before")[1] < 0
        verdict = (
            f"The indicators have {'paid' if is_clear else 'gained no more than chance could'}."
        )
    return (
        f"{verdict} Over {_years(errors)}, they changed the mean error by "
        f"{_compared(errors, 'before')}."
    )


def _agency_reason(result: ForecastResult, stock: str) -> str:
    theirs, bias = agency_forecast(result, stock), result.working[stock].agency_bias
    if np.isnan(theirs):
        return "because it has no forecast"
    reason = f"the geometric mean of ours and its {in_full(theirs)}"
    if abs(bias) < 0.005:
        return reason
    side, corrected = "high" if bias < 0 else "low", rounded_count(theirs * np.exp(bias))
    return f"{reason}, which is taken as {corrected} because its earlier forecasts ran {side}"


def agency_forecast(result: ForecastResult, stock: str) -> float:
    """This year's forecast of record, or NaN."""
    if result.recommended != COMBINED:
        return np.nan
    rows = result.forecasts[result.forecasts["stock"] == stock]
    return float(rows.loc[(rows["model"] == RECORD) & rows["weight"].isna(), "median"].max())


def _agency_record(errors: pd.DataFrame) -> str:
    if errors.empty:
        return "The agency has no earlier forecasts to score, so no bias was corrected."
    theirs, ours, combined = errors[["record", "before", "after"]].mean()
    scores = (
        f"On the same {_years(errors)}, the mean absolute log error was {theirs:.2f} for the "
        f"agency's forecasts, {ours:.2f} for ours and {combined:.2f} for the two combined."
    )
    if len(errors) < _FEWEST_TO_COMPARE or not theirs > 0:
        return f"{scores} That is too little to judge by."
    return f"{scores} Combining changed the agency's by {_compared(errors, 'record')}."


def _years(errors: pd.DataFrame) -> str:
    return f"{len(errors)} {plural('year', len(errors))}"


def _difference(errors: pd.DataFrame, other: str) -> float:
    """The mean error after a step, as a fraction more than the ``other`` column's."""
    return float(errors["after"].mean() / errors[other].mean() - 1) if errors[other].any() else 0.0


def _limits(errors: pd.DataFrame, other: str) -> tuple[float, float]:
    if not errors[other].any():  # as in _difference, there is no error to compare with
        return 0.0, 0.0
    low, high = ratio_over_years(errors, "after", other).loc[0, ["low", "high"]] - 1
    return max(low, -1), high


def _compared(errors: pd.DataFrame, other: str) -> str:
    """Such as "−12% (90% interval: −20% to +3%)"."""
    difference, (low, high) = _difference(errors, other), _limits(errors, other)
    return f"{change(difference)} (90% interval: {change(low)} to {change(high)})"
