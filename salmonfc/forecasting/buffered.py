"""Buffer the forecasts in a user's records that await an outcome."""

import pandas as pd

from salmonfc.buffers.methods import buffer_model
from salmonfc.buffers.scenarios import adjust, check_p_star
from salmonfc.errors import InputError
from salmonfc.inputs.records import read_records

__all__ = ["buffer_forecasts"]

_ADVISED_YEARS = 10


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

    Examples:
        >>> import pandas as pd, salmonfc
        >>> records = pd.DataFrame({"stock": "Example", "year": range(2021, 2026)})
        >>> records["forecast"] = 1000
        >>> records["observed"] = [400, 900, 400, 900, None]  # made up
        >>> buffered = salmonfc.buffer_forecasts(records, 0.4, "lognormal")
        >>> buffered[["year", "forecast", "multiplier", "adjusted"]].round(2)
           year  forecast  multiplier  adjusted
        0  2025    1000.0        0.53    532.89
    """
    check_p_star(p_star)
    model = buffer_model(method, p_star, assume_unbiased)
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


def _warning(skipped: str, years: int) -> str:
    if skipped:
        return f"not adjusted ({skipped})"
    return f"rests on only {years} earlier years" if years < _ADVISED_YEARS else ""
