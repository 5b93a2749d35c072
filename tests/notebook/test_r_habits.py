import pytest
from IPython.core.interactiveshell import InteractiveShell

from salmonfc.notebook import display


@pytest.fixture
def hints(monkeypatch):
    """Run a cell as a notebook does, and return the hints that follow it."""
    shell, said = InteractiveShell(), []
    monkeypatch.setattr(display, "get_ipython", lambda: shell)
    monkeypatch.setattr(display, "say", said.append)
    monkeypatch.setattr(display, "use_book_style", lambda: None)
    display.setup()
    display.setup()  # as on running all of the cells again
    shell.run_cell("import numpy as np, pandas as pd")
    shell.run_cell("x = 1; runs = pd.DataFrame({'fish': [5, 6]}, index=[2020, 2021])")

    def run(code):
        shell.run_cell(code)
        return said

    return run


@pytest.mark.parametrize(
    ("code", "hint"),
    [
        ("x <- 5", "assigns with `=`"),
        ("new <- 5", "assigns with `=`"),
        ("x<-5  # change this\nx", "assigns with `=`"),
        ("runs$fish", 'table["fish"]'),
        ("runs %>% head()", "no pipe"),
        ("y = c(1, 2)", "`[1, 2]`"),
        ("y = TRUE", "`True`"),
        ("length(runs)", "`len(x)`"),
        ("np.ones((2, 2))[, 1]", "a colon"),
        ("runs['fish'][-1]", "counts from the end"),
        ("runs['fish'][1]", "`x.iloc[0]`"),
        ("def f(runs):\n    runs['fish'].mean()\nf(runs)", "`return`"),
        ("runs.median / 2", 'table["median"]'),
        ("np.ones((2, 9))[5]", "`x[:, i]`"),
        ("2.0 ^ 2", "`**`"),
        ("log(2)", "`np.log`"),
    ],
)
def test_a_habit_gets_its_hint_once(hints, code, hint):
    (said,) = hints(code)
    assert hint in said


@pytest.mark.parametrize(
    "code",
    [
        "x < -5",
        "y = x <-5",
        "np.ones(3)[-1]",
        "gone  # x <- c(1, 2)",
        "print('TRUE, or x$y', gone)",
        "text = '''\nx <- 1\n'''",
        "1 / 0",
        "def f(x):\n    print(x)",
    ],
)
def test_python_gets_no_hint_about_r(hints, code):
    assert hints(code) == []
