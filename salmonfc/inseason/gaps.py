"""Estimate the fish that passed while nobody was counting.

A season is an array with a count for each day, and NaN where there is none.
"""

from dataclasses import dataclass

import numpy as np

from salmonfc.arrays import Floats

__all__: list[str] = []

_FLANK_DAYS = 3
# Steadies the estimate where the days beside a gap usually hold next to no fish.
_FLANK_PRIOR = 0.002
# Counting starts and stops when few fish are passing. Less than this share of a run is ignored.
_SMALLEST_END = 0.03
_MOST_ESTIMATED, _MOST_UNCOUNTED = 0.25, 0.5


@dataclass(frozen=True, eq=False)
class GapFiller:
    """Gives a gap the usual shape of the run, scaled to the counts on either side of it.

    Attributes:
        shape: The share of the run that usually passes on each day.
        size: A typical season's total.
        trickle: A gap between counts no larger than this is taken to have had no fish.
    """

    shape: Floats
    size: float
    trickle: float

    @classmethod
    def learn(cls, seasons: Floats) -> "GapFiller":
        """From a row for each season, all of which have fish."""
        days = np.arange(seasons.shape[1])
        bridged = np.array(
            [np.interp(days, days[row == row], row[row == row], 0, 0) for row in seasons]
        ).clip(0)
        totals = bridged.sum(axis=1)
        # A file with no zero at all may list only the days on which fish came.
        trickle = 0 if (seasons == 0).any() else 3.5 * np.nanmin(np.abs(seasons))
        return cls((bridged / totals[:, None]).mean(axis=0), float(np.median(totals)), trickle)

    def estimates(self, season: Floats) -> Floats:
        """The fish on each day without a count, and 0 on the other days."""
        missing = np.isnan(season)
        counted = np.flatnonzero(~missing)
        fish = np.zeros(len(season))
        edges = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2)
        for first, end in edges.tolist():
            after = int(np.searchsorted(counted, first))
            flanks = counted[max(after - _FLANK_DAYS, 0) : after + _FLANK_DAYS]
            level = max(season[flanks].sum(), 0)
            if level <= self.trickle * len(flanks):
                continue
            scale = (level + _FLANK_PRIOR * self.size) / (self.shape[flanks].sum() + _FLANK_PRIOR)
            guess = scale * self.shape[first:end]
            if 0 < after < len(counted) or guess.sum() > _SMALLEST_END * self.size:
                fish[first:end] = guess
        return fish

    def is_whole(self, season: Floats, estimates: Floats) -> bool:
        """Whether enough of a season was counted to learn from it."""
        return bool(
            self.shape[np.isnan(season)].sum() <= _MOST_UNCOUNTED
            and estimates.sum() <= _MOST_ESTIMATED * (np.nansum(season) + estimates.sum())
        )

    def padding_starts(self, season: Floats) -> int | None:
        """The first of the zeros that fill the rest of a season from mid-run, if they do."""
        fish = np.nan_to_num(season)
        first = int(np.flatnonzero(fish)[-1]) + 1 if fish.any() else 0
        end = int(np.flatnonzero(~np.isnan(season))[-1]) + 1
        if self.shape[first:end].sum() < 0.1 or self.shape[end:].sum() > 0.05:
            return None
        pace = np.convolve(fish[: max(first, 1)], np.ones(_FLANK_DAYS))[: max(first, 1)]
        return first if pace[-1] >= 0.2 * pace.max() else None
