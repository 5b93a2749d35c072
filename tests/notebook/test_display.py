import matplotlib.pyplot as plt
import pandas as pd
import pytest

from salmonfc.notebook import display, show, table


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr(display, "display", lambda output, **_: outputs.append(output))
    return outputs


def test_tables_escape_text_and_round_numbers(shown):
    table(pd.DataFrame({"stock": ["<b>"], "year": 2001, "fish": 12345.6, "c": -0.001}))
    for cell in ("&lt;b&gt;", "2001", "12,346", "0.00"):
        assert f">{cell}</td>" in shown[0].data


def test_a_simulated_table_says_so_beside_its_number(shown, practice):
    table(pd.DataFrame({"fish": [1]}), "Runs.", number="5.2")
    assert shown[0].data == "**Table 5.2 (simulated data).** Runs."


@pytest.mark.parametrize(("number", "label"), [("5.2", "Figure 5.2"), ("", "Figure")])
def test_a_figure_keeps_its_number_when_shown_again(shown, number, label):
    for _ in range(2):
        show(plt.figure(figsize=(1, 1)), "Runs.", alt="Nothing", number=number)
        assert "image/png" in shown[-2]
        assert shown[-1].data == f"**{label}.** Runs."
