"""Real tables laid out as biologists keep them, to try :func:`salmonfc.forecast` on."""

from typing import Literal

import pandas as pd

from salmonfc.datasets.practice import examples as simulated
from salmonfc.datasets.practice import practice_mode
from salmonfc.datasets.registry import fetch
from salmonfc.errors import InputError

__all__ = ["forecastr_sample", "prize_returns"]

PRIZE_RETURNS = (
    "SOLV-Code/SalmonPrize_Diagnostics/Sockeye_International_2025/CompetitionDataSet/"
    "Original_Data_Pack/Combined_Return_Bristol_Columbia_Fraser.csv"
)
_FORECASTR = "SalmonForecastR/ForecastR-Package/inst/extdata/FinalSampleFile_"
FORECASTR_SAMPLES = {
    "Atnarko": _FORECASTR + "WithAge_exclTotal.csv",
    "Nehalem": _FORECASTR + "WithAge_exclTotal_covariates_Orig.csv",
    "GSQ": _FORECASTR + "WithoutAge.csv",
}


def prize_returns() -> pd.DataFrame:
    """The Salmon Prize 2025 return table: 14 sockeye stocks to 2024, in fish.

    The columns are ``System, River, ReturnYear, Total_Returns``, and one for each European age,
    such as ``AgeClass_1.2``.
    """
    if practice_mode():
        return simulated.prize_returns()
    return pd.read_csv(fetch(PRIZE_RETURNS), index_col=0).reset_index(drop=True)


def forecastr_sample(stock: Literal["Atnarko", "Nehalem", "GSQ"] = "Atnarko") -> pd.DataFrame:
    """One of ForecastR's sample files of Chinook salmon, unchanged.

    Atnarko has ages, and GSQ has totals only. Nehalem has ages, and covariates and predictors
    that are test values, not measurements.
    """
    if stock not in FORECASTR_SAMPLES:
        raise InputError(f"No sample named {stock!r}. Choose from {list(FORECASTR_SAMPLES)}.")
    if practice_mode():
        return simulated.forecastr_sample(stock)
    return pd.read_csv(fetch(FORECASTR_SAMPLES[stock]))
