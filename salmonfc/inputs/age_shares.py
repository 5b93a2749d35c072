"""Find ages that were assigned by fixed shares and not observed.

Such ages make each class a multiple of its younger sibling, so sibling models seem faultless.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from salmonfc.broods import RARE_SHARE

_FEWEST_YEARS = 5
_LEAST_PART = 1 / 3
# Rounding to whole fish moves a share a little. Sampling moves it far more.
_RELATIVE_TOLERANCE, _TOLERANCE = 0.01, 0.0005


class FixedShares(NamedTuple):
    """The ``years``, out of ``of`` complete ones, whose age shares are those of a neighbour.

    They are brood years if ``by_brood``, and otherwise return years. ``shares`` are those of the
    last such year, youngest class first.
    """

    by_brood: bool
    years: tuple[int, ...]
    of: int
    shares: tuple[float, ...]


def fixed_age_shares(returns: pd.DataFrame) -> dict[str, FixedShares]:
    """The stocks whose age shares repeat in at least a third of their years, and at least five.

    Args:
        returns: ``stock, year, age, fish``, with ``freshwater_age`` where it is known.
    """
    returns = returns.dropna(subset="fish")
    if returns.empty:
        return {}
    stocks, names = pd.factorize(returns["stock"])
    ages, fish = returns["age"].to_numpy(np.int64), returns["fish"].to_numpy(float)
    freshwater = returns.reindex(columns=["freshwater_age"]).fillna(0).to_numpy(np.int64)[:, 0]
    classes, labels = pd.factorize(100 * ages + freshwater, sort=True)
    sums = np.bincount(stocks * len(labels) + classes, fish, len(names) * len(labels))
    sums = sums.reshape(len(names), -1)
    common = (sums > 0) & (sums >= RARE_SHARE * sums.sum(axis=1, keepdims=True))

    found: dict[str, FixedShares] = {}
    for by_brood in (False, True):
        years = returns["year"].to_numpy(np.int64) - by_brood * ages
        keys, rows = np.unique(10_000 * stocks + years, return_inverse=True)
        wide = np.full((len(keys), len(labels)), np.nan)
        wide[rows, classes] = fish
        wide = np.where(common[keys // 10_000], wide, 0.0)
        usable = ~np.isnan(wide).any(axis=1) & ((wide > 0).sum(axis=1) > 1)
        shares = wide[usable] / wide[usable].sum(axis=1, keepdims=True)
        owners, years = np.divmod(keys[usable], 10_000)
        close = np.isclose(shares[1:], shares[:-1], rtol=_RELATIVE_TOLERANCE, atol=_TOLERANCE)
        pairs = np.flatnonzero(close.all(axis=1) & (owners[1:] == owners[:-1]))
        repeats = np.union1d(pairs, pairs + 1)
        complete = np.bincount(owners, minlength=len(names))
        repeated = np.bincount(owners[repeats], minlength=len(names))
        for stock in np.flatnonzero(repeated >= np.maximum(_FEWEST_YEARS, _LEAST_PART * complete)):
            at = repeats[owners[repeats] == stock]
            last = tuple(shares[at[-1], common[stock]].tolist())
            found[names[stock]] = FixedShares(
                by_brood, tuple(years[at].tolist()), int(complete[stock]), last
            )
    return found
