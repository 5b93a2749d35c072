"""Reading WDFW's joined table, and deciding what can be fitted."""

import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from salmonfc.errors import InputError
from salmonfc.inputs.wdfw import COUNTS, coho_dataset, read_joined_table, wdfw_lags
from salmonfc.models.stipm.observations import Observations, distances_km


@pytest.fixture
def check(cli, tmp_path):
    def run(table, *options, year=2020):
        table.to_csv(tmp_path / "coho.csv", index=False)
        return cli("coho", tmp_path / "coho.csv", "--year", year, "--check", "--csv", *options)

    return run


@pytest.mark.parametrize(
    "options",
    [{"na_rep": "NA"}, {"sep": ";", "decimal": ","}, {"sep": "\t", "encoding": "utf-16"}],
)
def test_saved_files_give_back_the_counts(simulation, joined, tmp_path, options):
    joined.sample(frac=1, random_state=0).to_csv(tmp_path / "coho.csv", index=False, **options)
    table = read_joined_table(tmp_path / "coho.csv")
    expected = simulation.table.reset_index(drop=True)
    pd.testing.assert_frame_equal(table[list(expected)], expected, check_dtype=False)
    assert table["stock_id"].iloc[0] == "100"


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("spwn", -5, "negative"),
        ("hvst", "lots", "not a number"),
        ("est_n_rec", 1e6, "more than the tags released"),
        ("lat", 147.0, "not a latitude"),
        ("lat", 47.3, "differs from an earlier row"),
        ("lon", 124.1, "West is negative"),
        ("hab_km", 0, "not a length"),
        ("hat", 2, "neither 0 nor 1"),
        ("hat", 1, "differs from an earlier row"),
        ("StockID", 7, "differs from an earlier row"),
    ],
)
def test_a_bad_cell_is_named(joined, check, column, value, message):
    joined = joined.astype({column: object})
    joined.loc[3, column] = value
    result = check(joined)
    assert (result.returncode, result.stdout) == (2, "")
    assert all(part in result.stderr for part in ("coho.csv", "row 5", column, message))


def test_a_misspelt_name_does_not_become_a_new_stock(joined):
    joined.loc[3, "pop"] = "Alder Crek"
    with pytest.raises(InputError, match="another name"):
        read_joined_table(joined)


def test_repeated_rows_and_missing_columns_are_refused(joined):
    with pytest.raises(InputError, match="duplicate"):
        read_joined_table(pd.concat([joined, joined.head(1)]))
    with pytest.raises(InputError, match="habitat_km"):
        read_joined_table(joined.drop(columns="hab_km"))


@pytest.mark.parametrize(
    ("rows", "options", "year", "message"),
    [
        ("StockID < 102", (), 2020, "at least 3 stocks"),
        ("year > 0", ("--first-year", 2016), 2020, "fewer than 5 years"),
        ("year > 0", ("--first-year", 2030), 2020, "before the first year"),
        ("year > 0", (), 2005, "no spawners or catch"),
        ("year > 0", (), 20200, "years earlier"),
        ("smolt.isna() and est_n_rel.isna()", (), 2020, "marine survival is unknown"),
    ],
)
def test_too_little_data_is_explained(joined, check, rows, options, year, message):
    result = check(joined.query(rows), *options, year=year)
    assert result.returncode == 2
    assert message in result.stderr


def test_the_inventory_follows_the_lag_and_says_what_is_left_out(joined, check):
    joined.loc[joined["pop"] == "Fern Creek", ["spwn", "hvst"]] = np.nan
    joined.loc[0, "hvst"] = 0
    result = check(joined, "--lag", 3, "--first-year", 2008, year=2019)
    alder = pd.read_csv(io.StringIO(result.stdout)).iloc[0]
    assert alder.filter(like="_years").tolist() == [9, 8, 11, 10]
    assert "Fern Creek" in result.stderr
    assert "Fern Creek" not in result.stdout
    assert "Counts of zero" in result.stderr


def test_nothing_later_than_the_lags_reaches_the_model(simulation):
    def shown(table):
        return Observations.from_histories(coho_dataset(table, wdfw_lags(3)).known_before(2018))

    altered = simulation.table.copy()
    for kind in COUNTS:
        altered.loc[altered["year"] > 2018 - wdfw_lags(3)[kind], kind] = 123.0
    for kind in COUNTS:
        np.testing.assert_array_equal(
            getattr(shown(altered), kind), getattr(shown(simulation.table), kind)
        )


def test_distances_follow_the_utm_grid():
    # On a zone's central meridian, the grid is 0.9996 times the WGS 84 meridian arc.
    assert distances_km([0, 45], [-123, -123])[0, 1] == pytest.approx(
        0.9996 * 4984.944378, abs=1e-3
    )
    # A zone's edge lies at easting 833,978.6 m on the equator.
    assert distances_km([0, 0], [-123, -120])[0, 1] == pytest.approx(333.9786, abs=1e-3)


def test_jax_is_not_loaded_until_a_fit():
    modules = "salmonfc.cli.main, salmonfc.forecasting.coho, salmonfc.studies.auerbach2021"
    code = f"import sys, {modules}; sys.exit('jax' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
