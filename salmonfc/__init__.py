"""Measure, explain and make Pacific salmon forecasts.

The names here are the stable interface. Each is imported on first use, so that the command line
starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from salmonfc import _moved  # noqa: F401 (importing it keeps the released paths working)

if TYPE_CHECKING:
    from salmonfc import inseason
    from salmonfc.buffers.bias import bias_summary
    from salmonfc.errors import CannotForecastError, InputError, SalmonfcError
    from salmonfc.estimation.distributions import LogNormal, Point
    from salmonfc.evaluation.backtest import backtest
    from salmonfc.evaluation.metrics import score
    from salmonfc.forecasting.buffered import buffer_forecasts
    from salmonfc.forecasting.result import ForecastResult
    from salmonfc.forecasting.workflow import forecast
    from salmonfc.history import Dataset, History
    from salmonfc.inputs.options import ReadOptions
    from salmonfc.inputs.records import read_records
    from salmonfc.inputs.stocks import read_stocks
    from salmonfc.models.base import Forecast, StockForecaster
    from salmonfc.reports.write import write_report, write_workbook
    from salmonfc.studies.sources import reproduce

__all__ = [
    "CannotForecastError",
    "Dataset",
    "Forecast",
    "ForecastResult",
    "History",
    "InputError",
    "LogNormal",
    "Point",
    "ReadOptions",
    "SalmonfcError",
    "StockForecaster",
    "backtest",
    "bias_summary",
    "buffer_forecasts",
    "forecast",
    "inseason",
    "read_records",
    "read_stocks",
    "reproduce",
    "score",
    "write_report",
    "write_workbook",
]

_MODULES = {
    "errors": ("CannotForecastError", "InputError", "SalmonfcError"),
    "evaluation.backtest": ("backtest",),
    "buffers.bias": ("bias_summary",),
    "forecasting.buffered": ("buffer_forecasts",),
    "evaluation.metrics": ("score",),
    "forecasting.result": ("ForecastResult",),
    "forecasting.workflow": ("forecast",),
    "history": ("Dataset", "History"),
    "inputs.options": ("ReadOptions",),
    "inputs.records": ("read_records",),
    "inputs.stocks": ("read_stocks",),
    "models.base": ("Forecast", "StockForecaster"),
    "estimation.distributions": ("LogNormal", "Point"),
    "reports.write": ("write_report", "write_workbook"),
    "studies.sources": ("reproduce",),
}


def __getattr__(name: str) -> Any:
    if name == "inseason":  # a package that can be called
        return import_module(f"{__name__}.{name}")
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
