"""The pages of `bias` and `buffer`, against a record whose answers are known."""

from urllib.parse import unquote
from xml.etree import ElementTree

import numpy as np
import pytest
from fixtures.pages import cells, numbers, shown, written
from scipy.stats import norm

NAME = "石狩川 <b>$x^$"
# Twelve ratios of 0.4 and 0.9 in turn: C is 0.6.
SIGMA = np.log(1.5) * np.sqrt(12 / 11)


@pytest.fixture
def report(cli, saved):
    rows = "".join(f"{NAME},{2000 + n},1000,{(400, 900)[n % 2]}\n" for n in range(12))
    path = saved(f"stock,year,forecast,observed\n{rows}{NAME},2012,2000,\n")
    return lambda command, *options: written(
        lambda out: cli(command, path, *options, "--report", out), path.with_suffix(".html")
    )


def test_the_bias_page(report):
    page = report("bias")
    limits = (0.6 * np.exp(np.array([-1.96, 1.96]) * SIGMA / np.sqrt(12))).round(2).tolist()
    assert cells(page.select_one("#bias tbody tr")) == [12, 0.6, *limits, round(SIGMA, 2)]
    memo = page.select_one(".memo")
    assert numbers(memo) == [0.6, 12, 95, *limits, round(np.exp(SIGMA), 2)]
    assert "have run high" in memo.text
    assert NAME in memo.text
    assert NAME in ElementTree.fromstring(unquote(page.img["src"].partition(",")[2])).itertext()


def test_the_buffer_page(report):
    page = report("buffer", "--p-star", 0.3, "--method", "lognormal")
    multiplier = 0.6 * np.exp(SIGMA * norm.ppf(0.3))
    row = [2012, 2000, round(multiplier, 2), *shown(2000 * multiplier), 12]
    assert cells(page.select_one("#buffers tbody tr")) == row
    # Of the last seven years, the buffer is too high in the three poor ones.
    assert numbers(page.select_one(".memo")) == [30, 2012, 2000, row[3], 12, 3, 7]
    assert numbers(page.select_one(".stock > p")) == [7, 3, 2.1, 7]
