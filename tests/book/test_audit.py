"""Each fault is planted in a sound chapter, to show that the audit would find it."""

import nbformat
import pytest

from salmonfc.book.audit import faults
from salmonfc.book.cells import exercises, has_tag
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
        ('"lesson": "The', '"lesson": "", "was": "The', "first-average needs a lesson"),
        (":minutes: 10", ":minutes: 15", "must add to the opening's 20"),
        ("**Read first:**", "Needs:", "The first cell needs"),
        ("## Key points", "## Summary", "The last two cells"),
        ('"points": 9.0', '"points": 8.0', "On a phone, the smallest text of Figure A.1"),
        ("Show: Figure A.2", "Show: Figure A.1", "Figure A.2 has no slide"),
        ("Show: function backtest", "Show: function gone", "there is no 'function gone'"),
        ("- Mistake:", "- Aside:", "it needs Slide, Say and Mistake"),
        ("- Slide: ", "- Slide: " + "Very " * 15, "its point is over"),
        ("varepsilon_y", "nonsense", "matplotlib cannot draw"),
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


@pytest.mark.parametrize(
    ("part", "fault"), [("starter", "needs starter code"), ("solution", "has no solution")]
)
def test_an_open_exercise_needs_a_start_and_a_solution(part, fault):
    notebook = nbformat.read(SOURCE.with_suffix(".ipynb"), as_version=4)
    for cell in getattr(exercises(notebook.cells)[-1], part):
        notebook.cells.remove(cell)
    assert fault in "\n".join(faults(notebook, SOURCE))


def test_only_figures_in_view_are_counted():
    source = SOURCE.with_name("07_fraser.py")
    notebook = nbformat.read(source.with_suffix(".ipynb"), as_version=4)
    for cell in notebook.cells:
        if has_tag(cell, "fold"):
            cell.metadata.tags.remove("fold")
    assert "figures are in view" in "\n".join(faults(notebook, source))
