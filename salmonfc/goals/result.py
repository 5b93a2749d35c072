"""What :func:`salmonfc.goal` returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from salmonfc.inputs.checks import DataCheck
from salmonfc.management.reference_points import RickerPosterior
from salmonfc.provenance import Provenance
from salmonfc.wording import rounded_count

RANGE_CHANCES = (0.5, 0.8)


@dataclass(frozen=True, eq=False, repr=False)
class GoalResult:
    """Each stock's reference points, and the evidence behind them. Counts are in the file's unit.

    Attributes:
        posteriors: Each stock's fitted curves. Their ``draws`` have a column for each quantity.
        checks: What was assumed or noticed about the data, and the doubts about each curve.
        layout: The layout that was recognised, in words.
        subset: The part of the file's fish that was read, if it was not all of them.
        simulated: Whether the file says that its numbers are simulated.
        provenance: The file's hash, and the arguments that decided the result.

    Examples:
        >>> import salmonfc
        >>> from salmonfc.datasets.practice.layouts import spawner_recruit
        >>> result = salmonfc.goal(spawner_recruit())  # a simulated stock
        >>> list(result.estimates["quantity"][:4])
        ['s_msy', 'u_msy', 's_max', 's_gen']
    """

    posteriors: Mapping[str, RickerPosterior]
    checks: tuple[DataCheck, ...]
    layout: str
    subset: str = ""
    simulated: bool = False
    provenance: Provenance = field(default_factory=Provenance)

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """The answer: ``stock, quantity, median, q05, q95``. The manual explains each quantity."""
        return self._stacked(lambda posterior: posterior.estimates.reset_index())

    @cached_property
    def ranges(self) -> pd.DataFrame:
        """The escapements, ``low`` to ``high``, with a ``chance`` of 90% of the maximum yield."""
        return self._stacked(
            lambda posterior: pd.DataFrame(
                [(chance, *posterior.likely_range(chance)) for chance in RANGE_CHANCES],
                columns=["chance", "low", "high"],
            )
        )

    @cached_property
    def profile(self) -> pd.DataFrame:
        """The ``chance`` of 90% of the maximum yield, at each number of ``spawners``."""
        rows = self._stacked(lambda posterior: posterior.profile.iloc[::10].reset_index())
        return rows.dropna().reset_index(drop=True)

    @cached_property
    def halves(self) -> pd.DataFrame:
        """The ``estimates`` from each ``half`` of the broods, from ``first`` to ``last``."""
        rows = [
            (stock, name, half.broods["year"].min(), half.broods["year"].max(), *estimate)
            for stock, posterior in self.posteriors.items()
            for name, half in zip(("earlier", "later"), posterior.halves, strict=False)
            for estimate in half.estimates.itertuples()
        ]
        return pd.DataFrame(
            rows, columns=["stock", "half", "first", "last", *self.estimates.columns[1:]]
        )

    @cached_property
    def broods(self) -> pd.DataFrame:
        """The data: each brood ``year``'s ``spawners``, ``recruits`` and log ``residual``."""
        return self._stacked(
            lambda posterior: posterior.broods.assign(residual=posterior.residuals)
        )

    def _stacked(self, table: Callable[[RickerPosterior], pd.DataFrame]) -> pd.DataFrame:
        tables = {stock: table(posterior) for stock, posterior in self.posteriors.items()}
        return pd.concat(tables, names=["stock"]).reset_index("stock").reset_index(drop=True)

    def __repr__(self) -> str:
        shown = self.estimates.query("quantity in ('s_msy', 'u_msy', 's_max', 's_gen')")
        return shown.to_string(index=False, float_format=rounded_count, na_rep="–")
