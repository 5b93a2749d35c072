"""Tell a reader whether an exercise's answer is right, and whether two calculations agree."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from inspect import cleandoc
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import Markdown, display

from salmonfc.errors import SalmonfcError

VERDICT = "salmonfc_verdict"  # the key, in an output's metadata, that the book's tests read

_BLANK = "Replace the three dots, then run the cell again."


@dataclass(frozen=True)
class _Key:
    answer: Any
    hint: str
    mistakes: Mapping[str, Any]
    tolerance: float


_KEYS: dict[str, _Key] = {}


def expect(
    exercise: str,
    answer: Any,
    *,
    hint: str,
    mistakes: Mapping[str, Any] | None = None,
    tolerance: float = 1e-3,
) -> None:
    """Record an exercise's answer, for :func:`check`.

    Args:
        answer: A number, a word, or several of them in order. Or a function that says whether a
            reader's answer is right, if many are.
        hint: What to tell a reader whose answer is wrong.
        mistakes: Likely wrong answers, each under the words that explain it.
        tolerance: The relative difference that still counts as right.
    """
    _KEYS[exercise] = _Key(answer, cleandoc(hint), mistakes or {}, tolerance)


def check(exercise: str, answer: Any, *arguments: Any) -> None:
    """Say whether ``answer`` is right, with a hint if it is not.

    If it is a function, it is called with ``arguments``, and an error in it becomes a message.
    """
    if exercise not in _KEYS:
        text = f"**There is no answer key for '{exercise}' yet.** Run the cells above this one."
        _give_verdict(text, exercise=exercise, right=False, keyed=False)
        return
    fault = _fault(_KEYS[exercise], lambda: answer(*arguments) if callable(answer) else answer)
    text = f"✗ **Not yet.** {fault}" if fault else "✓ **Right.**"
    _give_verdict(text, exercise=exercise, right=not fault, keyed=True)


def agree(ours: Any, packaged: Any, name: str, *, tolerance: float = 1e-6) -> None:
    """Say whether numbers worked out in a chapter equal those of the package's ``name``.

    Args:
        tolerance: The relative difference allowed. Only a simulation should need a wide one.
    """
    same = _same(ours, packaged, tolerance)
    count = np.size(_values(packaged))
    subject = "Our result" if count == 1 else f"Each of our {count:,} values"
    margin = f", to within {100 * tolerance:g}%" if tolerance >= 1e-4 else ""
    text = (
        f"✓ {subject} agrees with the package's `{name}`{margin}."
        if same
        else f"✗ **Our result differs from the package's `{name}`.** Is the input the same?"
    )
    _give_verdict(text, agrees_with=name, right=same)


def _give_verdict(text: str, **verdict: str | bool) -> None:
    display(Markdown(text), metadata={VERDICT: verdict})


def _fault(key: _Key, attempt: Callable[[], Any]) -> str:
    """What to tell the reader, or nothing if the answer is right."""
    hint = f"Hint: {key.hint}"
    try:
        given = attempt()
        if given is None:
            return f"Your code gives nothing back. Is a `return` missing? {hint}"
        if any(value is ... for value in _values(given).flat):
            return f"{_BLANK} {hint}"
        if key.answer(given) if callable(key.answer) else _same(given, key.answer, key.tolerance):
            return ""
    except Exception as error:  # the reader's code may raise anything
        return f"{_explain(error)} {hint}"
    for explanation, mistake in key.mistakes.items():
        if _same(given, mistake, key.tolerance):
            return cleandoc(explanation)
    found, wanted = _values(given).size, _values(key.answer).size
    if found != wanted and not callable(key.answer):
        return f"The answer has {wanted:,} value{'s' * (wanted > 1)}, and yours {found:,}. {hint}"
    return hint


def _explain(error: Exception) -> str:
    if "ellipsis" in str(error).lower():
        return _BLANK
    if isinstance(error, SalmonfcError):
        return str(error)
    if isinstance(error, KeyError):
        return f"Your code asks for a column or row that is not there: `{error}`."
    return f"Your code stopped with `{type(error).__name__}: {error}`."


def _values(answer: Any) -> np.ndarray:
    if isinstance(answer, Mapping):
        answer = list(answer.values())
    return np.atleast_1d(np.asarray(answer, dtype=object).squeeze())


def _same(given: Any, wanted: Any, tolerance: float) -> bool:
    """Whether the values match in order. Row and column labels are ignored."""
    first, second = _values(given), _values(wanted)
    if first.shape != second.shape or pd.isna(second).all():
        return False
    try:
        numbers = first.astype(float), second.astype(float)
    except (TypeError, ValueError):
        words = [[str(word).strip().casefold() for word in each.flat] for each in (first, second)]
        return words[0] == words[1]
    # Rounding error must not part two zeros, whatever the unit of the other values.
    floor = 1e-12 * np.abs(numbers[1][np.isfinite(numbers[1])]).max(initial=1)
    return bool(np.allclose(*numbers, rtol=tolerance, atol=floor, equal_nan=True))
