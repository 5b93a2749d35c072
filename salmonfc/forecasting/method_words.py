"""The method in one paragraph. It names only the steps that this forecast really took."""

import pandas as pd

from salmonfc.forecasting.explanation import agency_forecast
from salmonfc.forecasting.result import ForecastResult
from salmonfc.wording import for_some, joined, listed

LIMITS = (
    "The intervals assume that next year will be no more surprising than the recent past, and take "
    "the counts as exact. The forecast knows nothing that is not in the table, such as a "
    "landslide, a marine heatwave or a change in hatchery releases."
)
_WEIGHTS = {
    "blend": "weights that follow their earlier errors, alone and in mixture",
    "equal": "equal weights",
    "inverse-error": "weights in inverse proportion to their earlier squared log errors",
    "stacking": "the weights of the mixture that would have done best so far",
    "best": "all the weight on the one with the smallest log errors so far",
}


def method_in_words(result: ForecastResult) -> str:
    """What was fitted, how it was combined and adjusted, and where its interval comes from."""
    models = result.forecasts.dropna(subset="weight")
    is_shown_only = [
        row.model in result.working[row.stock].unweighted for row in models.itertuples()
    ]
    models = models[~pd.Series(is_shown_only, models.index, dtype=bool)]
    total = ""
    if result.total:
        total = (
            f"The interval for {result.total} allows for its stocks' errors moving together, so "
            "its median need not be the sum of theirs."
        )
    interval = ""
    if result.ensemble["q10"].notna().any():
        interval = "The interval comes from the ratios of earlier forecasts to their outcomes."
    return joined(
        _models(result, models), _overruled(result), *_adjustments(result), interval, total
    )


def _models(result: ForecastResult, models: pd.DataFrame) -> str:
    counts = models.groupby("stock").size()
    if result.track_record["observed"].isna().all():
        names = listed(models["model"].unique(), "model")
        return f"The forecast is from the {names}. There were no earlier years to test on."
    backtest = "refitted for each past year, using only what was known before that year"
    if models["model"].nunique() == 1:
        return f"One model, {models['model'].iloc[0]}, was {backtest}."
    fewest, most = counts.min(), counts.max()
    how_many = str(most) if fewest == most else f"{fewest} to {most}"
    whose = "For each stock, " if len(counts) > 1 else "In all, "
    words = (
        f"{whose}{how_many} models were {backtest}. Their forecasts were combined as a geometric "
        f"mean, with {_WEIGHTS[result.weighting]}."
    )
    if len(counts) > 1 or result.weighting == "equal":
        return words
    heaviest = models[models["weight"] >= 0.005].nlargest(3, "weight")
    named = [f"{row.model} ({row.weight:.0%})" for row in heaviest.itertuples()]
    return f"{words} The most weight went to {listed(named)}."


def _overruled(result: ForecastResult) -> str:
    chosen, skipped = (result.provenance.options.get(name) for name in ("model", "skip_model"))
    if not chosen and not skipped:
        return ""
    acts = []
    if chosen:
        acts.append(f"chose to use only {listed(chosen, most=30)}")
    if skipped:
        acts.append(f"left out {listed(skipped, most=30)}")
    return (
        f"The analyst {', and '.join(acts)}. If that was decided after seeing the models' scores, "
        "the track record is too good."
    )


def _adjustments(result: ForecastResult) -> list[str]:
    said, everyone = [], result.working
    calibrated = [*result.vintages]
    if calibrated:
        said.append(
            f"The result was calibrated{for_some(calibrated, everyone)}, by what earlier errors on "
            "stocks along the whole coast have taught."
        )
    else:
        said.append("No coastwide calibration was applied.")
    used = result.indicators.reindex(columns=["stock", "indicator", "chance"]).dropna()
    if len(used):
        names, stocks = used["indicator"].unique(), [*used["stock"].unique()]
        said.append(
            f"It was then corrected{for_some(stocks, everyone)} by {listed(names, 'indicator')}, "
            "in proportion to the evidence."
        )
    combined = [stock for stock in result.working if agency_forecast(result, stock) > 0]
    if combined:
        said.append(
            f"The answer{for_some(combined, everyone)} is the geometric mean of that and the "
            "agency's own forecast, less part of any earlier bias in the agency's."
        )
    return said
