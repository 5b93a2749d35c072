import re

import pytest

from salmonfc.files import PROJECT_ROOT


def test_the_python_beside_the_r_runs():
    page = (PROJECT_ROOT / "docs" / "r-and-pandas.md").read_text(encoding="utf-8")
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    assert names["wide"].loc[2021, "A"] == 150
    assert (names["a"], names["b"]) == pytest.approx((1 / 3, 1.5))
