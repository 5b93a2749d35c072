import numpy as np
import pandas as pd

from salmonfc.inputs.stocks import read_stocks


def test_later_years_cannot_decide_which_earlier_totals_exist():
    table = pd.DataFrame(
        {"ReturnYear": range(2000, 2006), "Age4": 1000, "Age5": [5, np.nan, 5, 5, 9000, 9000]}
    )

    def totals(frame, **options):
        return read_stocks(frame, **options).dataset.tables["totals"].set_index("year")["fish"]

    assert 2001 not in totals(table)
    pd.testing.assert_series_equal(totals(table, as_of=2004).loc[:2003], totals(table.head(4)))
    assert totals(table, as_of=2004)[2004] == 10_000
