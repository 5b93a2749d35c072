"""The buffer methods, by name."""

from collections.abc import Callable, Mapping

from salmonfc.buffers.pooled_bias import PooledBias
from salmonfc.buffers.track_record import Conformal, DriftingBias, PlugInLogNormal, StudentT
from salmonfc.errors import InputError
from salmonfc.models.base import Forecaster

__all__ = ["DEFAULT_METHOD", "METHODS", "PAPER_METHOD"]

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

_FEWEST_YEARS = 2


def buffer_model(method: str | None, p_star: float, assume_unbiased: bool) -> Forecaster:
    """The named method, set to work from the shortest record that can attain ``p_star``."""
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
