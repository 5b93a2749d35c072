import re

import pytest

from salmonfc.files import PROJECT_ROOT


def test_the_python_beside_the_r_runs():
    page = (PROJECT_ROOT / "docs" / "r-and-pandas.md").read_text(encoding="utf-8")
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    assert names["wide"].loc[2021, "A"] == 150
    assert (names["a"], names["b"]) == pytest.approx((1 / 3, 1.5))


def test_the_plan_for_those_with_no_python_sets_no_line_to_write():
    page = (PROJECT_ROOT / "docs" / "teaching.md").read_text(encoding="utf-8")
    plan = page.partition("No Python is assumed")[2].partition("\n## ")[0]
    exercises = re.findall(r"(\d+)\.(\d)\b", plan)
    assert exercises
    for chapter, number in exercises:
        (source,) = PROJECT_ROOT.glob(f"chapters/{chapter:0>2}_*.py")
        grades = re.findall(":class: (change|fill|open)", source.read_text(encoding="utf-8"))
        assert grades[int(number) - 1] != "fill"
