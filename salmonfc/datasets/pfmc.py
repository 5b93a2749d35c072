"""The Pacific Fishery Management Council's forecast records and Sacramento fishery history."""

from functools import cache
from pathlib import Path

import pandas as pd

from salmonfc.datasets.practice import pfmc as simulated
from salmonfc.datasets.practice import practice_mode
from salmonfc.datasets.preseason_report import parse_forecast_tables, parse_sacramento_table
from salmonfc.datasets.registry import fetch
from salmonfc.datasets.sacramento_figures import sacramento_figure

__all__ = ["report_records", "sacramento_fishery", "sacramento_plans"]

REPORT = (
    "cfree14/wc_mhw_case_studies/data/case_study_data/salmon/raw/"
    "PFMC_2022_preseason_salmon_report1.pdf"
)


@cache
def _parsed(path: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    return parse_forecast_tables(path), parse_sacramento_table(path)


def report_records() -> pd.DataFrame:
    """Forecasts and postseason estimates as Preseason Report I prints them, in fish.

    The columns are ``species, stock, year, forecast, observed, printed_ratio``. Zeros and blanks
    are kept. The report has no such table for Sacramento River fall Chinook.
    """
    return simulated.report_records() if practice_mode() else _parsed(fetch(REPORT))[0].copy()


def sacramento_fishery() -> pd.DataFrame:
    """The report's Table II-1, a row for each ``year``.

    It includes ``index`` (abundance before fishing), ``ocean_harvest``, ``river_harvest`` and
    ``escapement``, in fish, and ``exploitation_rate``.
    """
    return simulated.sacramento_fishery() if practice_mode() else _parsed(fetch(REPORT))[1].copy()


def sacramento_plans() -> pd.DataFrame:
    """What managers worked with in 2014–2021: ``year, forecast, planned_rate, guidance``.

    ``guidance`` is an escapement target above the usual goal, in the years that had one.
    ``planned_rate`` is derived from the escapement that the Council expected.
    """
    plans = {
        "forecast": sacramento_figure("forecast_of_record"),
        "planned_rate": sacramento_figure("planned_exploitation_rate"),
        "guidance": sacramento_figure("escapement_guidance"),
    }
    return pd.DataFrame(plans).rename_axis("year").reset_index()
