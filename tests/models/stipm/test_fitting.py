"""Real fits, kept small: recovery of a known truth, the command, and a Dask cluster."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from salmonfc.datasets.practice.coho import monitoring_design
from salmonfc.errors import InputError
from salmonfc.evaluation.backtest import backtest
from salmonfc.inputs.wdfw import coho_dataset
from salmonfc.models.stipm.checks import predictive_ranks
from salmonfc.models.stipm.forecaster import STIPM, read_forecasts
from salmonfc.models.stipm.observations import Observations
from salmonfc.models.stipm.sampler import STATISTICS, Sampler
from salmonfc.models.stipm.settings import Sampling, has_converged
from salmonfc.models.stipm.simulator import World, simulate
from salmonfc.models.time_series.state_space import TRUE_RETURN
from salmonfc.studies.coho import plan, stored
from salmonfc.studies.coho.__main__ import main
from salmonfc.studies.coho.data import Study
from salmonfc.studies.coho.summaries import summarise_parameters, summarise_states
from salmonfc.studies.long_study import LongStudy

BRIEF = STIPM(sampling=Sampling(warmup=20, draws=10, most_draws=10))

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def known(simulation):
    return coho_dataset(simulation.table).known_before(2020)


@pytest.fixture(scope="module")
def fit(known):
    return STIPM(sampling=Sampling(draws=50)).fit(known)


def test_sampling_goes_on_until_the_forecasts_converge(fit):
    details = pd.DataFrame([forecast.details for forecast in read_forecasts(fit).values()])
    assert has_converged(details).all()
    assert 50 < fit.posterior.sizes["draw"] < 2000
    assert fit.sample_stats["diverging"].mean() < 0.01


def test_a_known_truth_is_recovered(fit, simulation):
    parameters = summarise_parameters(fit, simulation.truth)
    states = summarise_states(fit, simulation.truth)
    for rows in (parameters, states):
        assert rows["truth"].between(rows["q025"], rows["q975"]).mean() > 0.88
        assert 0.35 < rows["truth"].between(rows["q25"], rows["q75"]).mean() < 0.7
    survival = np.log(states.query("quantity == 'survival'")[["truth", "median"]])
    assert survival.corr().iloc[0, 1] > 0.75


def test_counts_from_the_model_pass_its_predictive_check(fit, known):
    ranks = predictive_ranks(fit, Observations.from_histories(known), STIPM().priors)
    for kind in ("spawners", "catch", "smolts", "tags"):
        assert ranks[kind].mean() == pytest.approx(0.5, abs=0.08)
        assert 0.1 < ranks[kind].std() < 0.33


def test_the_count_is_less_certain_than_the_true_return(fit):
    extra = [
        np.log(forecast.total.values).var() - np.log(forecast.parts[TRUE_RETURN].values).var()
        for forecast in read_forecasts(fit).values()
    ]
    # A sum of spawners and catch is less noisy than its noisier part.
    assert 0.02 < np.mean(extra) < World().catch_error ** 2


def test_the_seed_decides_the_draws(known):
    other = STIPM(sampling=replace(BRIEF.sampling, seed=1))
    one, two, three = (m.fit(known).posterior["log_forecast"] for m in (BRIEF, BRIEF, other))
    assert one.equals(two)
    assert not one.equals(three)


@pytest.mark.parametrize(
    ("spoiled_blocks", "restarts", "reported"), [(0, 0, 0), (2, 2, 0), (9, 3, 4)]
)
def test_divergences_restart_the_sampling_with_a_shorter_step(
    known, monkeypatch, spoiled_blocks, restarts, reported
):
    sample, steps, ticks = Sampler.sample, [], []

    def with_divergences(sampler, iterations):
        block = sample(sampler, iterations)
        block.statistics[..., STATISTICS.index("diverging")] = 0
        block.statistics[:, 0, STATISTICS.index("diverging")] = len(steps) < spoiled_blocks
        steps.append(sampler.step)
        return block

    monkeypatch.setattr(Sampler, "sample", with_divergences)
    result = BRIEF.fit(known, progress=lambda *tick: ticks.append(tick))
    assert result.sample_stats.attrs["restarts"] == restarts
    assert result.sample_stats["diverging"].sum() == reported
    assert result.posterior.sizes["draw"] == 10
    assert steps == pytest.approx(steps[0] * 0.7 ** np.arange(restarts + 1))
    assert ticks[-1] == (ticks[-2 - restarts][0] + 10 * (1 + restarts),) * 2


def test_the_command_warns_loudly_of_a_fit_that_has_not_converged(cli, joined, fit, tmp_path):
    joined.to_csv(tmp_path / "coho.csv", index=False)
    result = cli("coho", tmp_path / "coho.csv", "--year", 2020, "--max-draws", 25, "--csv")
    table = pd.read_csv(io.StringIO(result.stdout))
    assert result.returncode == 0
    assert (
        ",".join(table)
        == "stock_id,stock,year,median,q025,q25,q75,q975,ess,rhat,trailing_mean,blend"
    )
    assert "WARNING: THE FIT HAS NOT CONVERGED" in result.stderr
    longer = [forecast.parts[TRUE_RETURN].median for forecast in read_forecasts(fit).values()]
    assert table["median"].tolist() == pytest.approx(longer, rel=0.5)
    recent = joined.query("year >= 2017").eval("fish = spwn + hvst").groupby("pop")["fish"].mean()
    assert table["trailing_mean"].tolist() == pytest.approx(recent[table["stock"]].tolist())
    assert table["blend"].tolist() == pytest.approx(table.eval("sqrt(median * trailing_mean)"))


def test_the_results_are_remade_on_a_dask_cluster_and_resume(
    simulation, known, monkeypatch, tmp_path, capsys
):
    distributed = pytest.importorskip("distributed")
    study = Study("small", coho_dataset(simulation.table), range(2020, 2021))
    monkeypatch.setattr(plan, "REFIT_MODEL", BRIEF)
    monkeypatch.setattr(plan, "studies", lambda: [study])
    monkeypatch.setattr(plan, "whole_fits", lambda: [plan.WholeFit("all years", BRIEF, known)])
    monkeypatch.setattr(LongStudy, "folder", tmp_path / "out")
    places = ["--to", str(tmp_path / "out"), "--checkpoints", str(tmp_path / "fits")]
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    local["scheduler_kwargs"] = {"dashboard": False}
    with distributed.LocalCluster(n_workers=1, processes=False, **local) as cluster:
        main([*places, "--dask", cluster.scheduler_address])
    assert "has not converged" in capsys.readouterr().err

    here = backtest([BRIEF], study.data, study.years)
    there = stored.refit_forecasts("small", "total", [0.1])
    np.testing.assert_allclose(there[["median", "q10"]], here[["median", "q10"]], rtol=1e-3)
    assert stored.states("survival").shape[0] == 120

    # The files hold each fit's CPU time, so they would differ had anything been fitted again.
    before = {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()}
    main([*places, "--workers", "1"])
    assert {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()} == before


def test_the_simulator_without_noise_follows_the_life_cycle():
    design = monitoring_design()
    quiet = World(spawner_error=0, catch_error=0, smolt_error=0, mean_log_smolt_sd=-30)
    table, truth = simulate(design, quiet, seed=0)
    alder = table[table["stock"] == "Alder Creek"]
    spawners, smolts = alder["spawners"].to_numpy(), alder["smolts"].to_numpy()
    a, most = np.exp(truth["log_productivity"][0]), np.exp(truth["log_capacity"][0]) * 900
    assert smolts[2:] == pytest.approx(a * spawners[:-2] / (1 + a * spawners[:-2] / most), rel=0.01)
    survival = 1 / (1 + np.exp(-truth["logit_survival"][1:-1, 0]))
    assert (spawners + alder["catch"])[2:].tolist() == pytest.approx(smolts[1:-1] * survival, abs=3)
    assert table.isna().equals(design.isna())


@pytest.mark.parametrize("settings", [{"chains": 1}, {"most_draws": 10}, {"acceptance": 1.0}])
def test_impossible_settings_are_refused(settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        Sampling(**settings)
