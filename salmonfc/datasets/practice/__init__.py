"""Seeded simulations with the columns of the real data, for use where those are unavailable."""

import os

__all__ = ["PRACTICE_NOTICE", "practice_mode"]

PRACTICE_NOTICE = "Simulated practice data: these results describe no real stock."


def practice_mode() -> bool:
    """Whether the user asked for practice data. They never stand in unasked."""
    return os.environ.get("SALMONFC_PRACTICE", "").strip().lower() in ("1", "true", "yes")
