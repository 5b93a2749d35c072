"""Tell a reader whether an exercise's answer is right, and whether two calculations agree."""

from collections.abc import Mapping
from dataclasses import dataclass
from inspect import cleandoc, getsource, isfunction
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import Markdown, display

from salmonfc.errors import SalmonfcError
from salmonfc.notebook.r_habits import NEGATIVE_INDEX, has_negative_index, r_habit
from salmonfc.wording import plural

RIGHT = "✓ **Right.**"
VERDICT = "salmonfc_verdict"  # the key, in an output's metadata, that the book's tests read


@dataclass(frozen=True)
class _Key:
    answer: Any
    hint: str
    mistakes: Mapping[str, Any]
    tolerance: float
    lesson: str


_KEYS: dict[str, _Key] = {}


def expect(
    exercise: str,
    answer: Any,
    *,
    hint: str,
    mistakes: Mapping[str, Any] | None = None,
    tolerance: float = 1e-3,
    lesson: str = "",
) -> None:
    """Record an exercise's answer, for :func:`check`.

    Args:
        answer: A number, a word, or several of them in order. Or a function that says whether a
            reader's answer is right, if many are.
        hint: What to tell a reader whose answer is wrong.
        mistakes: Likely wrong answers, each under the words that explain it.
        tolerance: The relative difference that still counts as right.
        lesson: What the right answer shows, told to a reader who finds it.
    """
    _KEYS[exercise] = _Key(answer, cleandoc(hint), mistakes or {}, tolerance, cleandoc(lesson))


def check(exercise: str, answer: Any, *arguments: Any) -> None:
    """Say whether ``answer`` is right, with a hint if it is not.

    If it is a function, it is called with ``arguments``, and an error in it becomes a message.
    """
    if exercise not in _KEYS:
        text = f"**There is no answer key for '{exercise}' yet.** Run the cells above this one."
        _give_verdict(text, exercise=exercise, right=False, keyed=False)
        return
    key = _KEYS[exercise]
    fault = _fault(key, answer, arguments)
    text = f"✗ **Not yet.** {fault}" if fault else f"{RIGHT} {key.lesson}".rstrip()
    for_instructor = {"lesson": key.lesson, "mistakes": [cleandoc(words) for words in key.mistakes]}
    _give_verdict(text, exercise=exercise, right=not fault, keyed=True, **for_instructor)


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


def _give_verdict(text: str, **verdict: Any) -> None:
    display(Markdown(text), metadata={VERDICT: verdict})


def _fault(key: _Key, answer: Any, arguments: tuple[Any, ...]) -> str:
    """What to tell the reader, or nothing if the answer is right."""
    code = _source(answer)
    try:
        given = answer(*arguments) if callable(answer) else answer
        if key.answer(given) if callable(key.answer) else _same(given, key.answer, key.tolerance):
            return ""
        for explanation, mistake in key.mistakes.items():
            if _same(given, mistake, key.tolerance):
                return cleandoc(explanation)
        trouble = _wrong_shape(given, key.answer)
        if trouble and has_negative_index(code):
            trouble += f" {NEGATIVE_INDEX}"
        trouble = r_habit(code) or trouble
    except Exception as error:  # the reader's code may raise anything
        trouble = r_habit(code, error) or _explain(error)
    if _is_blank(answer):
        trouble = "Replace the three dots, then run the cell again."
    # Folded, so that running every cell gives nothing away.
    return f"{trouble}\n\n<details><summary>Hint</summary>\n\n{key.hint}\n\n</details>"


def _source(answer: Any) -> str:
    try:
        return getsource(answer) if isfunction(answer) else ""
    except OSError:
        return ""


def _is_blank(answer: Any) -> bool:
    # Three dots are legal in many places, so the errors that they cause are no guide.
    constants = answer.__code__.co_consts if isfunction(answer) else [answer]
    return any(value is ... for value in constants)


def _wrong_shape(given: Any, answer: Any) -> str:
    if given is None:
        return "Your code gives nothing back. Is a `return` missing?"
    found, wanted = _values(given).size, _values(answer).size
    if found == wanted or callable(answer):
        return ""
    return f"The answer has {wanted:,} {plural('value', wanted)}, and yours {found:,}."


def _explain(error: Exception) -> str:
    if isinstance(error, SalmonfcError):
        return str(error)
    if isinstance(error, KeyError):
        return f"Your code asks for a column or row that is not there: `{error}`."
    if isinstance(error, NameError) and error.name:
        name = error.name
        return f'Nothing is called `{name}`. If it is a column, write `table["{name}"]`.'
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
