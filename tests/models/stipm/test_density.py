"""The tuned density is the plain model's, after a change of variables."""

import numpy as np
import pytest
from numpyro.infer.util import log_density

from salmonfc.datasets.practice.coho import monitoring_design
from salmonfc.inputs.wdfw import coho_dataset, wdfw_lags
from salmonfc.models.stipm import density
from salmonfc.models.stipm.coordinates import HYPERPARAMETERS, starting_point
from salmonfc.models.stipm.guide import make_guide
from salmonfc.models.stipm.model import stipm
from salmonfc.models.stipm.observations import Observations
from salmonfc.models.stipm.priors import VAGUE_PRIORS, Priors
from salmonfc.models.stipm.runtime import compiled, jax
from salmonfc.models.stipm.simulator import simulate

jnp = jax.numpy
SAME_NAME = (
    *("first_logit_survival", "usual_logit_survival", "autocorrelation", "survival_shocks"),
    *("log_smolt_sd", "smolt_shocks", "hatchery_offset"),
)


def gappy_observations():
    """Five stocks with every kind of gap, the first year's included."""
    table = simulate(monitoring_design(), seed=1).table
    table = table[table["stock"] < "F"]
    gaps = np.random.default_rng(0).random((len(table), 3)) < 0.15
    table[["spawners", "catch", "smolts"]] = table[["spawners", "catch", "smolts"]].mask(gaps)
    table.loc[(table["stock"] == "Cedar Fork") & (table["year"] < 2003), "spawners"] = np.nan
    return Observations.from_histories(coho_dataset(table, wdfw_lags(3)).known_before(2009))


def plain_sites(position, guide, priors):
    values = density.evaluate(position, guide, priors)[1]
    sites = {name: values[name][0] for name in HYPERPARAMETERS}
    return sites | {
        **{name: values[name] for name in SAME_NAME},
        "curves": jnp.stack([values["log_productivity"], values["log_capacity"]], axis=1),
        "first_logit_harvest": values["logit_harvest"][0],
        "harvest_steps": jnp.diff(values["logit_harvest"], axis=0),
        "first_log_returns": values["log_return"][:2],
    }


@pytest.mark.slow
def test_the_tuned_density_is_the_plain_one_times_the_jacobian():
    data = gappy_observations()
    guide = make_guide(data)

    def flat(position, priors):
        sites = plain_sites(position, guide, priors)
        return jnp.concatenate([value.ravel() for value in sites.values()])

    @jax.jit
    def parts(position, priors):
        sites = plain_sites(position, guide, priors)
        plain, trace = log_density(stipm, (data, priors), {}, sites)
        assert {name for name, site in trace.items() if not site["is_observed"]} == set(sites)
        tuned, values = density.evaluate(position, guide, priors)
        catch = trace["catch_counted"]["fn"].loc
        own_catch = values["log_return"] + jax.nn.log_sigmoid(values["logit_harvest"])
        mismatch = catch - own_catch[data.catch > 0]
        return plain, tuned, jax.jacrev(flat)(position, priors), mismatch

    rng = np.random.default_rng(0)
    for priors in (Priors(), VAGUE_PRIORS._replace(spawner_error=0.35)):
        gaps, tuned_values = [], []
        for _ in range(8):
            position = starting_point(guide, rng)
            position += rng.normal(0, 0.4, len(position))
            plain, tuned, jacobian, mismatch = parts(position, priors)
            gaps.append(plain + np.linalg.slogdet(jacobian)[1] - tuned)
            tuned_values.append(tuned)
            assert np.abs(mismatch).max() < 1e-10
        assert np.ptp(tuned_values) > 10
        assert np.ptp(gaps) < 1e-6


@pytest.mark.slow
def test_the_gradient_agrees_with_differences_of_the_density():
    guide, rng = make_guide(gappy_observations()), np.random.default_rng(1)
    both = compiled(jax.value_and_grad(density.potential))
    position = starting_point(guide, rng)
    differences = [
        (both(position + h, guide, Priors())[0] - both(position - h, guide, Priors())[0]) / 2e-4
        for h in 1e-4 * np.eye(len(position))
    ]
    assert both(position, guide, Priors())[1] == pytest.approx(np.array(differences), abs=1e-3)
