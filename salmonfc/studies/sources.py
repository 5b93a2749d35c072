"""The papers that the book reproduces.

Each has a module or package of its name here, which gives ``ledger()`` and ``ERRATA``.
"""

from importlib import import_module

import pandas as pd

from salmonfc.datasets.practice import practice_mode
from salmonfc.errors import InputError

__all__ = ["SOURCES", "errata", "reproduce"]

SOURCES = {
    "satterthwaite2023": "Satterthwaite and Shelton (2023)",
    "winship2013": "Winship et al. (2013)",
    "haeseker2008": "Haeseker et al. (2008)",
    "xu2024": "Xu et al. (2024)",
    "defilippo2021": "DeFilippo et al. (2021)",
    "auerbach2021": "Auerbach et al. (2021)",
}


def reproduce(source: str | None = None) -> pd.DataFrame:
    """Set a paper's printed numbers beside ours. This needs the public data: see ``salmonfc data``.

    Args:
        source: "satterthwaite2023", "winship2013", "haeseker2008", "xu2024", "defilippo2021" or
            "auerbach2021". The default is all of them.

    Returns:
        The ledger: ``source, table, row, column, published, computed, tolerance, status, reason``.
        The status is "match", "differs" or "no data".

    Examples:
        >>> import salmonfc
        >>> ledger = salmonfc.reproduce("auerbach2021")
        >>> sorted(set(ledger["status"]))
        ['differs', 'match', 'no data']
    """
    if source is not None and source not in SOURCES:
        raise InputError(f"No source named {source!r}. Choose from {', '.join(SOURCES)}.")
    if practice_mode():
        raise InputError("Simulated data cannot reproduce a paper. Unset SALMONFC_PRACTICE.")
    names = [source] if source else list(SOURCES)
    ledgers = [import_module(f"salmonfc.studies.{name}").ledger() for name in names]
    return pd.concat(ledgers, ignore_index=True)


def errata(source: str) -> tuple[str, ...]:
    """Where a paper's text and its numbers disagree, or where it leaves out a needed step."""
    return tuple(import_module(f"salmonfc.studies.{source}").ERRATA)
