"""The errors that salmonfc raises on purpose. The command line shows them without a traceback."""

from importlib.util import find_spec

__all__ = [
    "CannotForecastError",
    "InputError",
    "MissingDataError",
    "MissingExtraError",
    "SalmonfcError",
]


class SalmonfcError(Exception):
    """A problem that the user can put right; the message says how."""


class InputError(SalmonfcError, ValueError):
    """A file, table or argument cannot be used as it is."""


class MissingDataError(SalmonfcError):
    """A public data file is unavailable, or is not the pinned version."""


class MissingExtraError(SalmonfcError, ImportError):
    """A feature needs an optional extra that is not installed."""


class CannotForecastError(SalmonfcError):
    """A model cannot forecast from the data that it was given; the message says why."""


def require_extra(extra: str, purpose: str, *modules: str) -> None:
    """Raise an error that names ``extra`` unless all of ``modules`` can be imported."""
    missing = [module for module in modules if find_spec(module) is None]
    if missing:
        raise MissingExtraError(
            f"{purpose} needs the optional extra '{extra}' (missing: {', '.join(missing)}). "
            f'In a copy of the salmonfc source, run: pip install ".[{extra}]"'
        )
