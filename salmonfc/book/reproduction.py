"""The sections of the reproduction report, made from the papers' ledgers."""

from functools import cache

import pandas as pd

from salmonfc.datasets.practice import practice_mode
from salmonfc.evaluation.ledger import DIFFERS, count_statuses
from salmonfc.notebook import say, show_ledger, table
from salmonfc.studies.sources import SOURCES, errata, reproduce

_ledger = cache(reproduce)


def show_totals() -> None:
    """Counts by paper and status."""
    if not practice_mode():
        ledger = pd.concat(map(_ledger, SOURCES), ignore_index=True)
        papers = ledger.assign(paper=ledger["source"].map(SOURCES))
        table(count_statuses(papers, "paper"), "Printed numbers, by paper and status.")


def show_paper(source: str) -> None:
    """One paper's counts, causes and errata, and each difference in a list that unfolds."""
    if not practice_mode():
        ledger = _ledger(source)
        show_ledger(ledger)
        differences = ledger[ledger["status"] == DIFFERS]
        if len(differences):
            say("**Each difference, by cause**")
        for cause, rows in differences.groupby("reason", sort=False):
            shown = rows[["table", "row", "column"]].assign(
                published=rows["published"].map(_rounded), ours=rows["computed"].map(_rounded)
            )
            table(shown, folded=f"{cause} ({len(rows)})")
    say("**Errata, and steps that the paper leaves out**")
    say("\n".join(f"- {erratum}" for erratum in errata(source)))


def _rounded(value: float) -> str:
    return (f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}").replace("-", "−")
