"""The ST-IPM's posterior density, in coordinates where it is nearly standard normal.

This is ``model.stipm`` after an exact change of variables; a test compares the two. One idea
recurs. A quantity is written as M + z / sqrt(P), where M and P approximate its mean and precision
given the data and the quantities computed before it, and the sampler moves z. The map is
triangular, so its Jacobian is the product of the 1 / sqrt(P). A poor M or P costs speed alone.

Each part returns its quantities, and its share of the log density up to a constant. That share is a
vector with a term for each stock, and hyperparameters are repeated for each stock: XLA compiles a
kernel for every sum, forward or backward, and this way there are few.
"""

import jax.numpy as jnp
import numpy as np
from jax.numpy import log, reciprocal

from salmonfc.models.stipm.arithmetic import log_gamma_ratio, powers, sd_from, sum_of_logs
from salmonfc.models.stipm.coordinates import Values, autocorrelation, hyperparameters, unpack
from salmonfc.models.stipm.guide import Average, Guide
from salmonfc.models.stipm.priors import Priors
from salmonfc.models.stipm.runtime import jax

Array = jax.Array

# Roughly what one stock-year of data tells us, as precisions.
_ON_TAGGED_SURVIVAL, _ON_LOG_SMOLT_SD = 3.0, 0.3
_FIRST_RETURN_SD = 10.0


def evaluate(position: Array, guide: Guide, priors: Priors) -> tuple[Array, Values]:
    """The log density at ``position``, and the model's quantities there."""
    z = unpack(position, guide)
    known, log_prior = hyperparameters(z["hyper"], len(guide.hatchery), priors)
    known["spawner_error"] = jnp.asarray(priors.spawner_error)
    by_stock = jnp.zeros(len(guide.hatchery))
    for part in (_survival_shocks, _survival, _tags, _curves, _harvest, _abundance):
        found, log_density = part(z, known, guide)
        known |= found
        by_stock += log_density
    return log_prior + by_stock.sum(), known


def potential(position: Array, guide: Guide, priors: Priors) -> Array:
    return -evaluate(position, guide, priors)[0]


def _normal(
    z: Array, mean: Array, sd: Array, evidence: Array, weight: Array
) -> tuple[Array, Array]:
    """A value with a normal prior, given data worth ``evidence / weight``."""
    on_prior = reciprocal(sd) ** 2
    scale, log_scale = sd_from(on_prior + weight)
    value = scale * (scale * (on_prior * mean + evidence) + z)
    return value, log_scale - log(sd) - 0.5 * on_prior * (value - mean) ** 2


def _gap(average: Average, values: Array) -> Array:
    """How far the observed average lies above that of ``values`` in the same years."""
    return average.value - (values * average.weights).sum(axis=0)


def _survival_shocks(z: Values, known: Values, guide: Guide) -> tuple[Values, Array]:
    """Sums of fixed patterns in time and space, of which the data pin the broad ones best.

    With T and U the patterns, and L the Cholesky root of UᵀΣU, the shocks are T W Lᵀ Uᵀ. W is
    standard normal under the prior.
    """
    kernel = jnp.exp(-0.5 * reciprocal(known["length_scale"]) ** 2 * guide.squared_distance)
    covariance = known["shared_survival_sd"] ** 2 * kernel
    covariance += known["local_survival_sd"] ** 2 * np.eye(len(kernel))
    time, space, space_transposed, information = guide.patterns
    root = jax.lax.linalg.cholesky(space_transposed @ covariance @ space, symmetrize_input=False)
    sd, log_sd = sd_from(1 + information[:, None] * (root * np.eye(len(root))).sum(axis=0) ** 2)
    white = z["survival"] * sd
    shocks = time @ (white @ root.T) @ space_transposed
    return {"survival_shocks": shocks}, log_sd - 0.5 * (white**2).sum(axis=0)


def _survival(z: Values, known: Values, guide: Guide) -> tuple[Values, Array]:
    memory, log_slope = autocorrelation(z["memory"])
    # The first year shows in its own tags, and in what later years remember of it.
    weight = _ON_TAGGED_SURVIVAL * (guide.tagged_at_first + memory**2)
    first, of_first = _normal(
        z["first"],
        known["mean_first_logit_survival"],
        known["sd_first_logit_survival"],
        weight * known["mean_usual_logit_survival"],
        weight,
    )
    shocks = jnp.vstack([first, known["survival_shocks"]])
    drift = jax.lax.scan(lambda last, shock: (memory * last + shock,) * 2, 0 * first, shocks)[1]
    pull = 1 - powers(memory, len(drift))

    observed = guide.logit_survival
    slope, weight = (pull * observed.weights).sum(axis=0), _ON_TAGGED_SURVIVAL * observed.years
    usual, log_density = _normal(
        z["usual"],
        known["mean_usual_logit_survival"],
        known["sd_usual_logit_survival"],
        weight * slope * _gap(observed, drift),
        weight * slope**2,
    )
    logit = drift + pull * usual
    return {
        "autocorrelation": memory,
        "first_logit_survival": first,
        "usual_logit_survival": usual,
        "logit_survival": logit,
        "log_survival": -log(1 + jnp.exp(-logit)),
    }, log_density + log_slope + of_first


def _tags(z: Values, known: Values, guide: Guide) -> tuple[Values, Array]:
    """The beta-binomial likelihood, which integrates out each group's chance of recovery."""
    observed, survival = guide.logit_hatchery_survival, known["logit_survival"]
    weight = _ON_TAGGED_SURVIVAL * observed.years
    offset, log_density = _normal(
        z["offset"],
        known["mean_hatchery_offset"],
        known["sd_hatchery_offset"],
        weight * _gap(observed, survival),
        weight,
    )
    odds = jnp.exp(-(survival + offset * guide.hatchery).ravel()[guide.tag_cells])
    concentration = known["tag_concentration"][0]
    alpha = (concentration - 2) * reciprocal(1 + odds) + 1
    beta, lost = concentration - alpha, guide.released - guide.recovered
    terms = [alpha + guide.recovered, beta + lost, alpha, beta, concentration + guide.released]
    likelihood = log_gamma_ratio(jnp.stack(terms), np.c_[[1.0, 1, -1, -1, -1]]).sum()
    likelihood += len(odds) * log_gamma_ratio(concentration[None], np.ones(1))
    return {"hatchery_offset": offset}, log_density + likelihood / len(offset)


def _curves(z: Values, known: Values, guide: Guide) -> tuple[Values, Array]:
    """Beverton-Holt curves by their mean height over the record, and how saturated they are.

    Returns fix the height, given survival; they say little about the rest. The map to log
    productivity and log capacity has Jacobian 1.
    """
    weight = _ON_LOG_SMOLT_SD * guide.log_return.years
    log_sd, log_density = _normal(
        z["smolt_sd"], known["mean_log_smolt_sd"], known["sd_log_smolt_sd"], -weight, weight
    )
    mean_a, sd_a = known["mean_log_productivity"], known["sd_log_productivity"]
    mean_b, sd_b = known["mean_log_capacity"], known["sd_log_capacity"]
    weight = guide.log_return.years * reciprocal(jnp.exp(2 * log_sd) + known["spawner_error"] ** 2)
    scale, log_scale = sd_from(weight + reciprocal(sd_b) ** 2)
    evidence = weight * _gap(guide.log_return, known["log_survival"])
    evidence += (mean_b + guide.log_habitat) * reciprocal(sd_b) ** 2
    level = scale * (scale * evidence + z["level"])
    # Nearly the saturation of a stock with the mean productivity, lest a small sd_a be a funnel.
    expected = mean_a + guide.log_typical_spawners - level
    saturation = expected - log(1 + jnp.exp(-expected)) + sd_a * z["saturation"]
    below_top = sum_of_logs(1 + jnp.exp(-saturation) * guide.shortfall)
    top = level + below_top * guide.log_return.weights.max(axis=0)  # the weights are 1 / years
    productivity, capacity = top + saturation - guide.log_typical_spawners, top - guide.log_habitat

    a, b = (productivity - mean_a) * reciprocal(sd_a), (capacity - mean_b) * reciprocal(sd_b)
    r = known["curve_correlation"]
    log_density += log_scale - log(sd_b)
    log_density -= 0.5 * (a**2 + (b - r * a) ** 2 * reciprocal(1 - r**2) + log(1 - r**2))
    found = {"log_smolt_sd": log_sd, "log_productivity": productivity, "log_capacity": capacity}
    return found, log_density


def _harvest(z: Values, known: Values, guide: Guide) -> tuple[Values, Array]:
    """Harvest rates as sums of patterns that both the walk and the data treat as independent."""
    years, stocks = z["harvest"].shape
    multiples = np.where(np.arange(stocks) == 0, stocks - 1, -1)
    variances = known["harvest_sd"] ** 2 * (1 + multiples * known["harvest_correlation"])
    weight = reciprocal(known["spawner_error"] ** 2 + known["catch_error"] ** 2)
    roughness = guide.harvest_roughness[:, None]
    scale, log_scale = sd_from(roughness * reciprocal(variances) + (1 - roughness) * weight)
    amounts = scale * (scale * weight * guide.harvest_evidence + z["harvest"])
    logit = guide.harvest_time_basis @ amounts @ guide.contrasts.T

    mean, sd = known["mean_first_logit_harvest"], known["sd_first_logit_harvest"]
    deviance = (roughness * amounts**2).sum(axis=0) * reciprocal(variances)
    deviance += (years - 1) * log(variances) + ((logit[0] - mean) * reciprocal(sd)) ** 2
    return {"logit_harvest": logit}, log_scale - log(sd) - 0.5 * deviance


def _abundance(z: Values, known: Values, guide: Guide) -> tuple[Values, Array]:
    """Given the rates, each count of a cohort is a noisy reading of its log smolts."""
    surviving, escaping = known["log_survival"], -log(1 + jnp.exp(known["logit_harvest"]))
    by_spawners = guide.spawners.log - escaping
    by_catch = guide.catch.log - escaping - known["logit_harvest"]
    on_spawners = guide.spawners.seen * reciprocal(known["spawner_error"]) ** 2
    on_catch = guide.catch.seen * reciprocal(known["catch_error"]) ** 2
    on_smolts = guide.smolts.seen * reciprocal(known["smolt_error"]) ** 2
    weight, evidence = on_spawners + on_catch, on_spawners * by_spawners + on_catch * by_catch
    scale, log_density = sd_from(_FIRST_RETURN_SD**-2 + weight[:2])
    first = scale * (scale * evidence[:2] + z["first_returns"])

    # The first cohort's return is free, and the last one's is yet to come.
    weight, evidence = (jnp.pad(values[2:], ((1, 1), (0, 0))) for values in (weight, evidence))
    on_curve = jnp.exp(-2 * known["log_smolt_sd"])
    scale, log_scale = sd_from(on_curve + on_smolts + weight)
    evidence += on_smolts * guide.smolts.log - weight * surviving
    base, slope = scale * (scale * evidence + z["smolts"]), scale**2 * on_curve
    to_spawners = surviving + jnp.pad(escaping[1:], ((0, 1), (0, 0)))
    expected = _expected_smolts(first + escaping[:2], base + to_spawners, slope, known, guide)
    smolts = base + slope * expected
    returns = jnp.vstack([first, (smolts + surviving)[1:-1]])

    deviance = on_curve * (smolts - expected) ** 2 + on_smolts * (smolts - guide.smolts.log) ** 2
    deviance += on_spawners * (returns - by_spawners) ** 2 + on_catch * (returns - by_catch) ** 2
    log_density += log_scale - 0.5 * deviance.sum(axis=0)
    log_density -= 0.5 * ((first / _FIRST_RETURN_SD) ** 2).sum(axis=0)
    log_density -= len(smolts) * known["log_smolt_sd"]
    log_density -= guide.smolts.seen.sum(axis=0) * log(known["smolt_error"])
    log_density -= guide.catch.seen.sum(axis=0) * log(known["catch_error"])
    return {
        "log_smolts": smolts,
        "smolt_shocks": smolts - expected,
        "log_return": returns,
        "log_forecast": smolts[-1] + surviving[-1],
    }, log_density


def _expected_smolts(
    first_spawners: Array, base: Array, slope: Array, known: Values, guide: Guide
) -> Array:
    """The curve's log smolts, where a cohort's log spawners are base + slope × that value.

    A generation is three years, so three cohorts advance together.
    """
    years, stocks = base.shape
    per_spawner = jnp.exp(-known["log_productivity"])
    per_habitat = jnp.exp(-known["log_capacity"] - guide.log_habitat)

    def generation(parents: Array, line: tuple[Array, Array]) -> tuple[Array, Array]:
        expected = -log(per_spawner * jnp.exp(-parents) + per_habitat)
        return line[0] + line[1] * expected, expected

    def in_threes(values: Array) -> Array:
        return jnp.pad(values[1:], ((0, -(years - 1) % 3), (0, 0))).reshape(-1, 3, stocks)

    # The first four cohorts come from the spawners of years 0, 1, 0 and 1.
    parents = jnp.stack([first_spawners[1], first_spawners[0], first_spawners[1]])
    expected = jax.lax.scan(generation, parents, (in_threes(base), in_threes(slope)))[1]
    expected = expected.reshape(-1, stocks)
    return jnp.vstack([expected[1], expected[: years - 1]])
