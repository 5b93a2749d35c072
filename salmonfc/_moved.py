"""Released import paths that have moved. Each still imports, as a view of its new homes."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# An old module, and the modules in which its names now are.
MOVED = {
    "cli.report": ("reports.write",),
    "evaluation.bias": ("buffers.bias",),
    "evaluation.buffer_methods": ("buffers.methods", "forecasting.buffered"),
    "evaluation.buffers": ("buffers.scenarios",),
    "evaluation.calibration": ("evaluation.reliability",),
    "inputs.cells": ("tables.cells",),
    "inputs.delimited": ("tables.delimited",),
    "inputs.grid": ("tables.grid",),
    "inputs.headers": ("tables.headers",),
    "inputs.layouts": ("inputs.describe.annual",),
    "inputs.numerals": ("tables.numerals",),
    "inputs.rows": ("tables.rows",),
    "inputs.sources": ("tables.sources",),
    "inputs.table": ("tables.table",),
    "inputs.wording": ("wording",),
    "inputs.workbook": ("tables.workbook",),
    "models.arima": ("models.time_series.arima",),
    "models.distributions": ("estimation.distributions",),
    "models.drift": ("estimation.drift",),
    "models.drifting_bias": ("buffers.track_record",),
    "models.dynamic": ("models.siblings.dynamic",),
    "models.ensembles": ("estimation.ensembles",),
    "models.mixed": ("models.stock_recruit.multi_stock", "estimation.mixed_effects"),
    "models.partial_least_squares": ("estimation.partial_least_squares",),
    "models.pooled_bias": ("buffers.pooled_bias",),
    "models.predictive": ("estimation.predictive",),
    "models.regression": ("estimation.regression", "estimation.drift"),
    "models.sibling": ("models.siblings.hybrid",),
    "models.sibling_variants": ("models.siblings.regression",),
    "models.splines": ("estimation.splines",),
    "models.state_space": ("models.time_series.state_space",),
    "models.stipm.field": ("models.stipm.density",),
    "models.stipm.metric": ("models.stipm.mass_matrix",),
    "models.subsets": ("estimation.subsets",),
    "models.track_record": ("buffers.track_record",),
    "models.zeros": ("estimation.zeros",),
    "reports.inspection": ("inspection",),
}


class _MovedModules(MetaPathFinder, Loader):
    def find_spec(self, fullname: str, *_: Any, **__: Any) -> ModuleSpec | None:
        package, _dot, name = fullname.partition(".")
        return ModuleSpec(fullname, self) if package == __package__ and name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        paths = MOVED[module.__name__.partition(".")[2]]
        homes = [vars(import_module(f"{__package__}.{path}")) for path in paths]
        for home in reversed(homes):
            vars(module).update({name: home[name] for name in home if not name.startswith("__")})
        public = [name for home in homes for name in home.get("__all__", ())]
        if public:
            vars(module)["__all__"] = public


sys.meta_path.append(_MovedModules())
