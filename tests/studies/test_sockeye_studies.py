"""The two papers, on the real data and on practice data with a known truth."""

import io

import numpy as np
import pandas as pd
import pytest

from salmonfc.datasets.fraser import STOCKS, fraser_dataset, official_forecasts
from salmonfc.datasets.north_pacific import north_pacific_dataset
from salmonfc.datasets.practice.north_pacific import SST_EFFECTS
from salmonfc.datasets.registry import fetch
from salmonfc.errors import InputError
from salmonfc.evaluation.backtest import backtest
from salmonfc.models.stock_recruit.multi_stock import MixedRicker
from salmonfc.studies import haeseker2008, xu2024
from salmonfc.studies.xu2024.reproduction import table_s5


def reproduce(cli, source):
    result = cli("reproduce", source, "--csv")
    assert result.returncode == 0
    return pd.read_csv(io.StringIO(result.stdout), dtype={"table": str})


@pytest.mark.real_data
def test_xu_ledger(cli):
    ledger = reproduce(cli, "xu2024")
    printed = ledger[ledger["table"].isin(["S2", "S5"])]
    assert (printed["status"] == "match").all()
    assert printed.groupby("table")["row"].nunique().to_dict() == {"S2": 16, "S5": 647}
    naive = ledger[ledger["table"].str.startswith("Stored") & ~ledger["row"].str.contains("Cultus")]
    matched = (naive["status"] == "match").groupby(naive["column"]).mean()
    assert len(matched) == 11
    assert matched.min() > 0.93
    assert (matched[["R1C", "R2C", "RAC", "TSA"]] == 1).all()


@pytest.mark.real_data
def test_table_s5_rows_are_the_right_models(check_table):
    expected = check_table("xu_tableS5_row_to_model.csv")
    expected = expected.replace({"Stock": {"Upper Barriere(Fennell)": "Fennell"}})
    assert len(expected.merge(table_s5())) == len(table_s5()) == 647


@pytest.mark.real_data
def test_every_fraser_model_is_refitted_with_intervals():
    refits = xu2024.refits(parts=True)
    assert len(xu2024.MODELS) == 37
    totals = refits.query("part == 'total' and stock != 'Cultus'")
    assert len(totals) == 17 * 12 * 37
    assert totals["median"].notna().all()
    assert (totals["q10"] < totals["q90"])[totals["median"] > 0].all()
    assert refits.query("part == 'total' and stock == 'Cultus'")["median"].notna().mean() > 0.95
    sibling = xu2024.side_by_side("age 5").query("model == 'Sibling5'")
    assert (sibling["stored"] / sibling["refit"]).median() == pytest.approx(1, abs=0.05)


@pytest.mark.real_data
def test_the_stored_forecasts_are_closest_to_fits_that_hold_their_brood():
    found = xu2024.look_ahead_test(["Ricker", "PowerPink"])
    assert (found["closest"] == "y-4").all()
    assert (found["r"] > 0.8).all()


def test_the_look_ahead_test_tells_clean_forecasts_from_leaky_ones(practice, monkeypatch):
    paired = xu2024.refits(["Ricker"], parts=True).query("part == 'age 4' and stock != 'Cultus'")
    paired = paired.rename(columns={"median": "refit"})
    leaky = xu2024.with_later_broods(["Ricker"]).drop(columns="observed")
    paired = paired.merge(leaky.rename(columns={"median": "leaky"}))
    noise = np.random.default_rng(0).lognormal(0, 0.01, len(paired))
    for source, closest, slope in (("refit", "y-6", 0), ("leaky", "y-4", 1)):
        stored = paired.assign(stored=paired[source] * noise)
        monkeypatch.setattr(xu2024.look_ahead, "side_by_side", lambda _, frame=stored: frame)
        found = xu2024.look_ahead_test(["Ricker"]).iloc[0]
        assert found["closest"] == closest
        assert found["slope"] == pytest.approx(slope, abs=0.1)


def test_an_unknown_model_is_refused():
    with pytest.raises(InputError, match="No model named 'Riker'"):
        xu2024.refits(["Riker"])


@pytest.mark.real_data
@pytest.mark.slow
def test_haeseker_ledger_and_later_years(cli):
    ledger = reproduce(cli, "haeseker2008")
    assert ledger["computed"].notna().all()
    assert not ledger["reason"].str.contains("not established").any()
    # The data are revisions, so order and rough size are all that can be expected.
    for table in ("Figure 1", "4", "5"):
        rows = ledger[ledger["table"] == table]
        assert rows["published"].corr(rows["computed"], method="spearman") > 0.6
    r2 = ledger[ledger["column"] == "mean r-squared"]
    assert r2["computed"].to_numpy() == pytest.approx(r2["published"].to_numpy(), abs=0.12)
    forecasts = haeseker2008.retrospective()
    assert forecasts.groupby("species")["stock"].nunique().to_dict() == {"sockeye": 35, "chum": 40}
    assert not forecasts["skipped"].str.contains("converge").any()
    last = haeseker2008.dataset().tables["totals"].groupby("stock")["year"].max()
    assert forecasts.groupby("stock")["year"].max().to_dict() == last.to_dict()
    assert haeseker2008.claims("later")["claim"].equals(haeseker2008.claims("paper")["claim"])


@pytest.mark.real_data
def test_stocks_get_their_places_and_sea_temperatures(check_table):
    data = haeseker2008.dataset()
    expected = check_table("haeseker_stock_map.csv").rename(columns={"paper_no": "number"})
    sites = data.sites.merge(expected, on=["species", "number"])
    assert len(sites) == 75
    assert sites["latitude"].to_numpy() == pytest.approx(sites["lat"].to_numpy(), abs=0.01)
    assert sites["longitude"].to_numpy() == pytest.approx(sites["lon"].to_numpy(), abs=0.01)
    files = {
        name: pd.read_csv(fetch(f"{owner}/{name}/data/sst_yr_1_stock_anomalies.csv"))
        for owner, name in (
            ("brendanmichaelconnors", "sockeye-climate-competition"),
            ("Pacific-salmon-assess", "Salmon-warming-crowded-oceans"),
        )
    }
    for site in sites.itertuples():
        series = files[site.sst_file].set_index(["Stock.ID", "Year"])["sst_raw"]
        ours = data.year_tables[site.stock]["covariates"].at([1990], "SST")[0]
        assert ours == pytest.approx(series.sort_index()[site.sst_stock_id, 1990]), site.stock


@pytest.mark.real_data
def test_practice_data_have_the_real_columns(monkeypatch):
    real = [north_pacific_dataset(), fraser_dataset()]
    official = official_forecasts()
    monkeypatch.setenv("SALMONFC_PRACTICE", "1")
    for ours, theirs in zip([north_pacific_dataset(), fraser_dataset()], real, strict=True):
        assert ours.stocks == theirs.stocks
        assert {k: set(t) for k, t in ours.tables.items()} == {
            k: set(t) for k, t in theirs.tables.items()
        }
    assert official_forecasts()[["stock", "year"]].equals(official[["stock", "year"]])
    assert len(official) == 12 * len(STOCKS)


def test_the_mixed_model_finds_the_practice_truth(practice):
    data = north_pacific_dataset()
    effects = backtest([MixedRicker()], data, [2010], levels=()).merge(data.sites)
    found = effects.groupby("area")["shared_effect"].mean().to_dict()
    assert found == pytest.approx(SST_EFFECTS, abs=0.1)


def test_relative_mae_limits_resample_the_same_years_in_every_stock():
    years = pd.DataFrame({"year": range(2000, 2012), "observed": 0.0})
    yardstick = years.assign(model="R1C", refit=1.0)
    rival = years.assign(model="rival", refit=[0.2, 1.4] * 6)
    one, ten = (
        xu2024.relative_mae_limits(
            pd.concat(rows.assign(stock=n) for n in range(count) for rows in (yardstick, rival)),
            "refit",
        ).iloc[1]
        for count in (1, 10)
    )
    # The count of poor years is binomial(12, 1/2), whose 5% and 95% points are 3 and 9.
    assert one[["ratio", "low", "high"]].tolist() == pytest.approx([0.8, 0.5, 1.1])
    assert ten[["ratio", "low", "high", "wins"]].tolist() == pytest.approx([0.8, 0.5, 1.1, 10])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: haeseker2008.models("Sockeye"), "species must be one of"),
        (lambda: haeseker2008.error_correlations("pink"), "species must be one of"),
        (lambda: haeseker2008.stock_scores("paper", "Ricker"), "as a list"),
        (lambda: xu2024.refits("PowerPink"), "as a list"),
        (lambda: xu2024.side_by_side("age4"), "part must be one of"),
        (lambda: xu2024.relative_mae(pd.DataFrame({"stock": []}), "refit"), "no column 'year'"),
    ],
)
def test_a_likely_wrong_call_gets_a_message(call, message):
    with pytest.raises(InputError, match=message):
        call()
