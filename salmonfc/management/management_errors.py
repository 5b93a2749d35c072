"""Forecast errors large enough to matter under a control rule (Winship et al. 2013)."""

import pandas as pd
from numpy.typing import ArrayLike

from salmonfc.errors import InputError
from salmonfc.management.control_rule import SACRAMENTO_RULE, ControlRule

__all__ = ["management_errors"]


def management_errors(
    forecast: ArrayLike,
    observed: ArrayLike,
    rule: ControlRule = SACRAMENTO_RULE,
    *,
    escapement_share: float = 0.75,
    rate_share: float = 0.5,
) -> pd.DataFrame:
    """Compare the exploitation rate that each forecast allows with the one the truth allows.

    Args:
        escapement_share: A *conservation error* leaves no more than this share of the spawners
            that a perfect forecast would.
        rate_share: A *fishing opportunity error* allows less than this share of the right rate.

    Returns:
        ``allowed_rate`` and ``right_rate``; the rates at which each error begins,
        ``conservation_rate`` and ``fishing_rate``; and the flags ``conservation`` and
        ``fishing``, which are false where either number is missing. A Series lends its index.
    """
    if not (0 < escapement_share < 1 and 0 < rate_share < 1):
        raise InputError("escapement_share and rate_share must lie between 0 and 1.")
    rates = pd.DataFrame(
        {"allowed_rate": rule.allowed_rate(forecast), "right_rate": rule.allowed_rate(observed)},
        index=forecast.index if isinstance(forecast, pd.Series) else None,
    )
    rates["conservation_rate"] = 1 - escapement_share * (1 - rates["right_rate"])
    rates["fishing_rate"] = rate_share * rates["right_rate"]
    rates["conservation"] = rates["allowed_rate"] >= rates["conservation_rate"]
    rates["fishing"] = rates["allowed_rate"] < rates["fishing_rate"]
    return rates
