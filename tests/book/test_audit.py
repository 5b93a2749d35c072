"""Each fault is planted in a sound chapter, to show that the audit would find it."""

import nbformat
import pytest

from salmonfc.book.audit import faults
from salmonfc.files import PROJECT_ROOT

SOURCE = PROJECT_ROOT / "chapters" / "primer_a_first_forecast.py"


@pytest.mark.parametrize(
    ("sound", "broken", "fault"),
    [
        ('"right": false', '"right": true', "untouched starter of first-ratio passes"),
        ('"right": true', '"right": false', "solution of first-ratio fails"),
        ('"right": true', '"right": false', "does not agree with `backtest`"),
        ('"keyed": true', '"keyed": false', "needs an `expect`"),
        ('"exercise": "first-ratio"', '"exercise": "other"', "first-ratio needs a `check`"),
        (":class: open", ":class: hard", "each of these is needed"),
        ("{solution-start} first-blend", "{solution-start} other", "first-blend has no solution"),
        ("number on Figure A.2", "number on Figure A.9", "Figure A.9, which does not exist"),
        ("**Figure A.2.**", "**Figure A.1.**", "Figure A.1 is shown 2 times"),
        ('number=\\"A.1', 'alt2=\\"A.1', "A figure needs a number"),
        ("peterman1982", "nobody1982", "no entry 'nobody1982'"),
        ("The MAE is 2", "The MAE is nan 2", "A number is missing"),
        ("usual * newest", "usual * my_count", "`my_count` is set in an exercise"),
    ],
)
def test_a_planted_fault_is_found(sound, broken, fault):
    stored = SOURCE.with_suffix(".ipynb").read_text(encoding="utf-8")
    notebook = nbformat.reads(stored.replace(sound, broken), as_version=4)
    assert fault in "\n".join(faults(notebook, SOURCE))
