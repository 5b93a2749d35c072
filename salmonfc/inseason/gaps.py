"""Estimate the fish that passed while nobody was counting.

A season is an array with a count for each day, and NaN where there is none.
"""

from dataclasses import dataclass

import numpy as np

from salmonfc.arrays import Floats, Integers

_FLANK_DAYS = 3
# Steadies the estimate where the days beside a gap usually hold next to no fish.
_FLANK_PRIOR = 0.002
# Counting starts and stops when few fish are passing. Less than this share of a run is ignored.
_SMALLEST_END = 0.03
_MOST_ESTIMATED, _MOST_UNCOUNTED = 0.25, 0.5
_MOST_TIMES_COUNTED = 3
_FEW_FISH = 15
_WEEKEND = 2
_OVERDUE = 0.15  # of a usual run


@dataclass(frozen=True, eq=False)
class GapFiller:
    """Gives a gap the usual shape of the run, scaled to the counts on either side of it.

    Attributes:
        shape: The share of the run that usually passes on each day.
        size: A typical season's total.
        one_fish: The smallest count above zero, in whatever unit the counts have.
        trickle: A gap between counts no larger than this is taken to have had no fish.
    """

    shape: Floats
    size: float
    one_fish: float
    trickle: float

    @classmethod
    def learn(cls, seasons: Floats) -> "GapFiller":
        """From a row for each season, all of which have fish."""
        days = np.arange(seasons.shape[1])
        bridged = np.array(
            [np.interp(days, days[row == row], row[row == row], 0, 0) for row in seasons]
        ).clip(0)
        totals = bridged.sum(axis=1)
        one_fish = float(seasons[seasons > 0].min())
        # A file with no zero at all may list only the days on which fish came.
        trickle = 0 if (seasons == 0).any() else 3.5 * one_fish
        shape = (bridged / totals[:, None]).mean(axis=0)
        return cls(shape, float(np.median(totals)), one_fish, trickle)

    def estimates(self, season: Floats) -> Floats:
        """The fish on each day without a count, and 0 on the other days."""
        counted = np.flatnonzero(~np.isnan(season))
        fish = np.zeros(len(season))
        for first, end in _gaps(season):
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
        uncounted = np.isnan(season)
        if self.trickle:  # only the days before the first count and after the last are in doubt
            first, last = np.flatnonzero(~uncounted)[[0, -1]]
            uncounted[first:last] = False
        guessed = _in_long_gaps(season, estimates)
        unwritten = self._fish_missed_after_last_count(season)
        total = np.nansum(season) + estimates.sum() + unwritten
        return bool(
            self.shape[uncounted].sum() <= _MOST_UNCOUNTED
            and guessed + unwritten <= _MOST_ESTIMATED * total
        )

    def is_mostly_guessed(self, so_far: Floats, estimates: Floats) -> bool:
        """Whether a season under way has estimates that outweigh its counts, and matter."""
        guessed, counted = _in_long_gaps(so_far, estimates), np.nansum(so_far)
        if guessed <= max(counted, _SMALLEST_END * self.size):
            return False
        to_come = self.size * self.shape[len(so_far) :].sum()
        is_too_much = guessed > _MOST_ESTIMATED * (counted + estimates.sum() + to_come)
        return bool(is_too_much or guessed > _MOST_TIMES_COUNTED * counted)

    def padding_starts(self, season: Floats) -> int | None:
        """The first of the zeros that fill the rest of a season from mid-run, if they do."""
        zeros = _last_zeros(season)
        if self.shape[zeros.stop :].sum() > 0.05:
            return None
        is_abrupt = self._fish_missed_after_last_count(season) > _SMALLEST_END * np.nansum(season)
        return zeros.start if is_abrupt or self.shape[zeros].sum() > _MOST_UNCOUNTED else None

    def doubtful_zeros(self, so_far: Floats) -> Integers:
        """The days of zero whose neighbours had so many fish that they may not be counts."""
        if not so_far.any():
            return np.zeros(0, dtype=np.int64)
        guess = self.estimates(np.where(so_far == 0, np.nan, so_far))
        days = np.flatnonzero(guess > _FEW_FISH * self.one_fish)
        if not self.starts_abruptly(so_far):
            days = days[days > np.flatnonzero(so_far)[0]]
        return days if guess[days].sum() > _SMALLEST_END * so_far.sum() else days[:0]

    def starts_abruptly(self, season: Floats) -> bool:
        """Whether the first fish came all at once and overdue, as when counting starts late."""
        first = np.flatnonzero(season)[0]
        is_many = season[first] > max(_SMALLEST_END / 3 * self.size, _FEW_FISH * self.one_fish)
        return bool(is_many and self.shape[:first].sum() > _OVERDUE)

    def _fish_missed_after_last_count(self, season: Floats) -> float:
        """The fish that a season's last counts promised for the days of zeros that follow it."""
        zeros = _last_zeros(season)
        last = max(zeros.start - 1, 0)
        usual = self.shape[max(last - _FLANK_DAYS, 0) : last + _FLANK_DAYS + 1].mean()
        # The last day may be a lump, which stands for the rest of the run.
        recent = np.nan_to_num(season[max(last + 1 - _FLANK_DAYS, 0) : last + 1])
        pace = min(recent[-1], np.median(recent))
        fish = pace * self.shape[zeros].sum() / (usual + _FLANK_PRIOR)
        # In a small run, a few fish may fail to come by chance.
        return float(fish) if fish > _FEW_FISH * self.one_fish else 0.0


def _gaps(season: Floats) -> Integers:
    """A row for each stretch without counts: its first day, and the day after its last."""
    return np.flatnonzero(np.diff(np.isnan(season), prepend=False, append=False)).reshape(-1, 2)


def _in_long_gaps(season: Floats, estimates: Floats) -> float:
    """A weekend between two counts is estimated well enough."""
    return float(sum(estimates[a:b].sum() for a, b in _gaps(season) if b - a > _WEEKEND))


def _last_zeros(season: Floats) -> slice:
    """The days from a season's last fish to its last count."""
    with_fish = np.flatnonzero(np.nan_to_num(season))
    end = int(np.flatnonzero(~np.isnan(season))[-1]) + 1
    return slice(int(with_fish[-1]) + 1 if len(with_fish) else 0, end)
