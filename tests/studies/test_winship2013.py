import io

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from salmonfc.errors import InputError
from salmonfc.management.management_errors import management_errors
from salmonfc.plots.model_selection import plot_performance
from salmonfc.studies import winship2013 as study


def test_management_errors_by_hand():
    # At 200,000 fish the rule leaves 122,000, so errors begin at rates of 54.25% and 19.5%.
    forecast = pd.Series([266_000, 267_000, 102_000, 100_000, -5, np.nan], index=list("abcdef"))
    errors = management_errors(forecast, np.full(6, 200_000))
    assert errors["conservation_rate"]["a"] == pytest.approx(0.5425)
    assert errors["fishing_rate"]["a"] == pytest.approx(0.195)
    assert errors.index[errors["conservation"]].tolist() == ["b"]
    assert errors.index[errors["fishing"]].tolist() == ["d", "e"]
    assert management_errors([9e9] * 2, [304_000, 306_000])["conservation"].tolist() == [
        True,
        False,
    ]
    with pytest.raises(InputError, match="between 0 and 1"):
        management_errors([1], [1], escapement_share=75)


@pytest.fixture
def three_years():
    """Models 1, 6 and 8 are out by 100, a factor of two and 20. Model 9 misses a year."""
    observed = np.array([100.0, 200, 400])
    points = {1: observed + 100, 6: observed * 2, 8: observed + 20, 9: [110, 190, np.nan]}
    return pd.concat(
        (
            pd.DataFrame({"year": [1, 2, 3], "mean": f, "median": f, "observed": observed}).assign(
                validation="one-ahead", model=f"Model {n}", number=n, variables=1, selection="none"
            )
            for n, f in points.items()
        ),
        ignore_index=True,
    )


def test_scores_by_hand(three_years):
    scores = study.performance(three_years).set_index("number")
    assert scores.loc[9, ["n", "me", "mae", "mpe", "pve"]].tolist() == pytest.approx(
        [2, 0, 10, 2.5, 99]
    )
    assert scores.loc[6, ["log_me", "log_pve"]].tolist() == pytest.approx([np.log(2), 0])
    assert np.isnan(scores["log_rmse"][1])
    rivals = study.against_model_8(three_years).set_index("number")
    assert rivals.loc[9, ["n", "ratio", "low", "high", "wins"]].tolist() == [2, 0.5, 0.5, 0.5, 2]


def test_noise_flatters_only_when_chosen_on_all_the_data(practice):
    noise = study.noise_experiment(covariates=30, variables=[1, 4], replicates=6)
    typical = noise.groupby(["variables", "selection"])["log_rmse"].median()
    assert typical[4, "all data"] < typical[1, "all data"] == typical[1, "inside"]
    assert typical[4, "inside"] > typical[1, "inside"]


def test_the_published_tables_take_our_signs_and_can_be_drawn():
    printed = study.published_performance()
    model_8 = printed[printed["number"] == 8].iloc[0]
    assert len(printed) == 131
    assert model_8[["me", "rmse", "conservation", "fishing"]].tolist() == [9105, 279_596, 2, 1]
    figure = plot_performance(printed, ["pve", "log_me"])
    assert [len(ax.patches) for ax in figure.axes] == [31, 32, 31, 32]
    plt.close(figure)


@pytest.fixture(scope="module")
def ledger():
    return study.ledger()


@pytest.mark.real_data
@pytest.mark.slow
class TestWithTheRealData:
    def test_every_printed_number_has_a_row(self, ledger):
        printed = study.published_performance().drop(columns=["number", "variables"])
        tables = ledger[ledger["table"].isin(["S1.1", "S1.2", "S1.3"])]
        assert len(tables) == printed.select_dtypes("number").count().sum()
        assert not ledger.duplicated(["table", "row", "column"]).any()
        assert ledger["computed"].notna().all()

    def test_models_without_ocean_variables_match(self, ledger):
        rows = ledger[ledger["row"].str.fullmatch(r"Model \d+")]
        assert set(rows["status"]) == {"match"}
        rmse, counts = rows[rows["column"] == "rmse"], rows[rows["table"] == "S1.3"]
        assert (len(rmse), len(counts)) == (17, 34)
        np.testing.assert_allclose(rmse["computed"], rmse["published"], rtol=0.01)
        assert counts["computed"].equals(counts["published"])

    def test_the_rest_match_or_need_the_missing_variables(self, ledger):
        unmatched = ledger[ledger["status"] != "match"]
        assert set(unmatched["status"]) == {"no data"}
        assert unmatched["reason"].str.contains("22 ocean variables").all()
        assert unmatched["row"].str.match("Model (5|11|12|13),").all()

    def test_the_inferred_choices_are_the_ones_that_we_make(self):
        chosen = study.cross_validation().query("selection == 'all data' and variables == 3")
        assert set(chosen["chosen"]) == {"older jacks, fall sea level"}

    def test_the_councils_2022_forecast(self, ledger):
        council = ledger[ledger["table"] == "Council 2022"].set_index("column")["computed"]
        assert council["forecast"] == pytest.approx(396_458, rel=0.002)
        assert council["rho"] == pytest.approx(0.7478184, abs=1e-3)

    def test_model_2s_second_conservation_error_is_one_year_ahead(self):
        model_2 = study.cross_validation().query("number == 2 and year == 2010")
        errors = management_errors(model_2["mean"], model_2["observed"])
        assert model_2.loc[errors["conservation"], "validation"].tolist() == ["one-ahead"]

    def test_later_forecasts_run_as_far_as_their_inputs(self):
        later = study.later_forecasts()
        last_years = later.dropna(subset="mean").groupby("model")["year"].max()
        assert later["model"].nunique() == len(last_years) == 66
        assert last_years[["Model 8", "Model 11 (3)", "Model 11 (3, fixed)"]].tolist() == [
            2022,
            2021,
            2016,
        ]

    def test_importance_sums_to_the_number_of_chosen_variables(self):
        totals = study.importance_by_year(2).groupby(["validation", "number", "year"])["importance"]
        np.testing.assert_allclose(totals.sum(), np.ones(3 * (30 + 18)))

    def test_the_command_prints_the_ledger(self, cli, ledger):
        result = cli("reproduce", "winship2013", "--csv")
        assert result.returncode == 0
        assert pd.read_csv(io.StringIO(result.stdout))["table"].equals(ledger["table"])
