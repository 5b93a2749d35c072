"""Which models a user has chosen or left out, and what that means for the later steps."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from salmonfc.errors import InputError
from salmonfc.estimation.ensembles import COMBINED, ENSEMBLE, RECORD
from salmonfc.forecasting.candidates import lacking_data, uses_indicators
from salmonfc.forecasting.working import INDICATORS
from salmonfc.history import Dataset
from salmonfc.models.base import Forecaster
from salmonfc.settings import ForecastOptions
from salmonfc.tables.cells import key
from salmonfc.wording import as_spelt, listed, nearest, quoted


class Choice(NamedTuple):
    """One stock's models.

    Attributes:
        unweighted: Those that are only shown, because their indicators correct the ensemble.
        is_most: Whether it holds at least half of the built-in models that the data could feed.
    """

    models: list[Forecaster]
    unweighted: frozenset[str]
    is_most: bool

    @property
    def is_empty(self) -> bool:
        return len(self.models) == len(self.unweighted)


def is_chosen(name: str, fitting: ForecastOptions) -> bool:
    return name not in fitting.skip_model and (fitting.model is None or name in fitting.model)


def choose(candidates: Sequence[Forecaster], data: Dataset, fitting: ForecastOptions) -> Choice:
    """The ``candidates`` and the user's own models, as far as they are chosen."""
    built_in = [model for model in candidates if is_chosen(model.name, fitting)]
    own = [model for model in fitting.extra_models if is_chosen(model.name, fitting)]
    # A model that is asked for by name takes part, whatever it reads.
    unweighted = [] if fitting.model else [m.name for m in built_in if uses_indicators(m)]
    usual = [m for m in candidates if not uses_indicators(m) and not lacking_data(m, data)]
    kept = [model for model in usual if is_chosen(model.name, fitting)]
    return Choice([*built_in, *own], frozenset(unweighted), 2 * len(kept) >= len(usual))


def with_names_as_printed(fitting: ForecastOptions, names: Sequence[str]) -> ForecastOptions:
    """The options, with each chosen or skipped model spelt as it is among ``names``."""
    known = list(dict.fromkeys([*names, INDICATORS]))

    def as_printed(typed: Sequence[str]) -> tuple[str, ...]:
        spelt = tuple(dict.fromkeys(_as_known(name, known) for name in typed))
        for name in (name for name in spelt if name not in known):
            choices = listed([quoted(each) for each in known], most=50)
            raise InputError(
                f"No model named {quoted(str(name))}. The nearest is "
                f"{quoted(nearest(str(name), known))}. Choose from {choices}."
            )
        return spelt

    model = None if fitting.model is None else as_printed(fitting.model)
    fitting = replace(fitting, model=model, skip_model=as_printed(fitting.skip_model))
    if not any(is_chosen(name, fitting) for name in names):
        only = f", and {INDICATORS!r} only corrects one" if model == (INDICATORS,) else ""
        raise InputError(f"No model is left to forecast with{only}. Add --model NAME.")
    return fitting


def _as_known(name: str, known: Sequence[str]) -> str:
    """Unlike a stock's name, a model's may differ in the punctuation after a digit."""
    if key(name) in (ENSEMBLE, COMBINED, RECORD) and name not in known:
        raise InputError(f"No model named {quoted(name)}: that row is not one of the models.")
    alike = [each for each in known if key(each) == key(name)]
    return alike[0] if len(alike) == 1 else as_spelt(name, known)
