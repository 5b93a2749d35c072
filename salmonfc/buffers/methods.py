"""Buffer the forecasts that await an outcome, by a method chosen by name."""

from collections.abc import Callable, Mapping

import pandas as pd

from salmonfc.buffers.drifting_bias import DriftingBias
from salmonfc.buffers.pooled_bias import PooledBias
from salmonfc.buffers.scenarios import adjust, check_p_star
from salmonfc.buffers.track_record import Conformal, PlugInLogNormal, StudentT
from salmonfc.errors import InputError
from salmonfc.inputs.records import read_records
from salmonfc.models.base import Forecaster

__all__ = ["DEFAULT_METHOD", "METHODS", "PAPER_METHOD", "buffer_forecasts"]

# Each takes ``min_years``, the earlier outcomes that a stock must have.
METHODS: Mapping[str, Callable[..., Forecaster]] = {
    "lognormal": PlugInLogNormal,
    "student-t": StudentT,
    "pooled": PooledBias,
    "drift": DriftingBias,
    "conformal": Conformal,
}
PAPER_METHOD = "lognormal"
DEFAULT_METHOD = "drift"  # the lowest pinball loss on the Council's stocks (chapter 11)

_FEWEST_YEARS, _ADVISED_YEARS = 2, 10


def buffer_forecasts(
    records: pd.DataFrame,
    p_star: float,
    method: str | None = None,
    *,
    assume_unbiased: bool = False,
) -> pd.DataFrame:
    """Adjust each forecast that has no outcome yet, from the errors of earlier years.

    Args:
        records: ``stock, year, forecast, observed``, with ``observed`` NaN where it is awaited.
        p_star: The accepted chance that an adjusted forecast is too high.
        method: "drift" (the default), "lognormal" (Satterthwaite and Shelton's), "student-t",
            "pooled" or "conformal".
        assume_unbiased: Use the lognormal method without its bias correction.

    Returns:
        ``stock, year, forecast, multiplier, adjusted``; ``n``, the stock's earlier outcomes;
        ``method``; and ``warning``, which is empty unless the record is short. Where it is too
        short for the method, ``multiplier`` and ``adjusted`` are NaN.
    """
    check_p_star(p_star)
    model = _model(method, p_star, assume_unbiased)
    records = read_records(records)
    pending = records["observed"].isna()
    if not pending.any():
        raise InputError(
            "Every forecast has an outcome, so there is nothing to adjust. "
            "Add a row with the new forecast, and leave its observed value empty."
        )
    records["n"] = (~pending).groupby(records["stock"]).cumsum()
    adjusted = adjust(records, p_star, model, records.loc[pending, "year"])
    adjusted = adjusted[adjusted["observed"].isna()].reset_index(drop=True)
    warnings = [_warning(row.skipped, row.n) for row in adjusted.itertuples()]
    columns = ["stock", "year", "forecast", "multiplier", "adjusted", "n"]
    return adjusted[columns].assign(method=model.name, warning=warnings)


def _model(method: str | None, p_star: float, assume_unbiased: bool) -> Forecaster:
    if method is not None and method not in METHODS:
        raise InputError(f"No method named {method!r}. Choose from {', '.join(METHODS)}.")
    if assume_unbiased:
        if method not in (None, PAPER_METHOD):
            raise InputError(
                f"The {method} method always corrects for bias. "
                f"To assume that there is none, use the {PAPER_METHOD} method."
            )
        return PlugInLogNormal(correct_bias=False, min_years=_FEWEST_YEARS)
    needed = Conformal.years_needed(p_star) if method == "conformal" else 0
    return METHODS[method or DEFAULT_METHOD](min_years=max(needed, _FEWEST_YEARS))


def _warning(skipped: str, years: int) -> str:
    if skipped:
        return f"not adjusted ({skipped})"
    return f"rests on only {years} earlier years" if years < _ADVISED_YEARS else ""
