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
    """A problem that the user can put right; the message says how.

    Every error that salmonfc raises on purpose is one of these.

    Examples:
        >>> import salmonfc
        >>> try:
        ...     salmonfc.forecast("absent.csv")
        ... except salmonfc.SalmonfcError as error:
        ...     print(error)
        absent.csv: there is no such file. Check its name and folder.
    """


class InputError(SalmonfcError, ValueError):
    """A file, table or argument cannot be used as it is.

    Examples:
        >>> import salmonfc
        >>> salmonfc.ReadOptions(return_age=40)
        Traceback (most recent call last):
        salmonfc.errors.InputError: The age at return is from 1 to 12, not 40.
    """


class MissingDataError(SalmonfcError):
    """A public data file is unavailable, or is not the pinned version."""


class MissingExtraError(SalmonfcError, ImportError):
    """A feature needs an optional extra that is not installed."""


class CannotForecastError(SalmonfcError):
    """A model cannot forecast from the data that it was given; the message says why.

    A backtest catches it, and puts the message in its column ``skipped``.

    Examples:
        >>> import salmonfc
        >>> salmonfc.History("Example", 2025, tables={})["spawners"]
        Traceback (most recent call last):
        salmonfc.errors.CannotForecastError: no data on spawners
    """


def require_extra(extra: str, purpose: str, *modules: str) -> None:
    """Raise an error that names ``extra`` unless all of ``modules`` can be imported."""
    missing = [module for module in modules if find_spec(module) is None]
    if missing:
        raise MissingExtraError(
            f"{purpose} needs the optional extra '{extra}' (missing: {', '.join(missing)}). "
            f'In a copy of the salmonfc source, run: pip install ".[{extra}]"'
        )
