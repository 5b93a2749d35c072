"""The ST-IPM's posterior density, in coordinates where it is nearly standard normal.

This is ``model.stipm`` after an exact change of variables; a test compares the two. One idea
recurs. A quantity is written as M + z / sqrt(P), where M and P approximate its mean and precision
given the data and the quantities computed before it, and the sampler moves z. The map is
triangular, so its Jacobian is the product of the 1 / sqrt(P). A poor M or P costs speed alone.

Each part returns its quantities, and its share of the log density up to a constant.
"""

import jax.numpy as jnp
import numpy as np

from salmonfc.models.stipm.coordinates import Values, hyperparameters, unpack
from salmonfc.models.stipm.guide import Average, Guide
from salmonfc.models.stipm.priors import Priors
from salmonfc.models.stipm.runtime import jax

Array = jax.Array

# Roughly what one stock-year of data tells us, as precisions.
_ON_SURVIVAL, _ON_TAGGED_SURVIVAL, _ON_LOG_SMOLT_SD = 6.0, 3.0, 0.3


def evaluate(position: Array, guide: Guide, priors: Priors) -> tuple[Array, Values]:
    """The log density at ``position``, and the model's quantities there."""
    z = unpack(position, guide)
    known, total = hyperparameters(z["hyper"], len(guide.hatchery), priors)
    known["spawner_error"] = jnp.asarray(priors.spawner_error)
    for part in (_survival_shocks, _survival, _tags, _curves, _harvest, _abundance):
        found, log_density = part(z, known, guide)
        known |= found
        total += log_density
    return total, known


def potential(position: Array, guide: Guide, priors: Priors) -> Array:
    return -evaluate(position, guide, priors)[0]


def log_gamma(x: Array) -> Array:
    """log Γ(x) − log(2π)/2 for x ≥ 1, by Stirling's series after eight steps up.

    It is good to about 1e-11, and with its derivative is cheaper than the general function.
    """
    pair, shifted = x * (x + 7), x + 8
    steps = pair * (pair + 6) * (pair + 10) * (pair + 12)
    square = shifted**-2
    series = (1 / 12 - square * (1 / 360 - square * (1 / 1260 - square / 1680))) / shifted
    return (shifted - 0.5) * jnp.log(shifted) - shifted + series - jnp.log(steps)


def _normal(
    z: Array, mean: Array | float, sd: Array, evidence: Array, precision: Array
) -> tuple[Array, Array]:
    """A value with a normal prior, given data worth ``evidence / precision``."""
    both = sd**-2 + precision
    value = (mean / sd**2 + evidence) / both + z * jax.lax.rsqrt(both)
    return value, -0.5 * (((value - mean) / sd) ** 2 + jnp.log(both * sd**2)).sum()


def _gap(average: Average, values: Array) -> Array:
    """How far the observed average lies above that of ``values`` in the same years."""
    return average.value - (values * average.weights).sum(axis=0)


def _autoregress(shocks: Array, memory: Array) -> Array:
    """x[t] = memory × x[t − 1] + shocks[t], in a few doubling steps."""
    shift = 1
    while shift < len(shocks):
        shocks = shocks + memory * jnp.pad(shocks[:-shift], ((shift, 0), (0, 0)))
        shift, memory = 2 * shift, memory * memory
    return shocks


def _survival_shocks(z: Values, known: Values, guide: Guide) -> tuple[Values, Array]:
    """Shocks as sums of fixed patterns in time and space. Data pin the broad ones best."""
    space, identity = guide.space_basis, np.eye(len(guide.hatchery))
    kernel = jnp.exp(-guide.squared_distance / (2 * known["length_scale"] ** 2))
    covariance = space.T @ (known["shared_survival_sd"] ** 2 * kernel) @ space
    covariance += known["local_survival_sd"] ** 2 * identity
    root = jax.lax.linalg.cholesky(covariance, symmetrize_input=False)
    variances = (root * identity).sum(axis=0) ** 2
    precision = 1 + _ON_SURVIVAL * guide.survival_information[:, None] * variances
    white = z["survival"] * jax.lax.rsqrt(precision)
    shocks = guide.survival_time_basis @ white @ root.T @ space.T
    return {"survival_shocks": shocks}, -0.5 * (white**2 + jnp.log(precision)).sum()


def _survival(z: Values, known: Values, guide: Guide) -> tuple[Values, Array]:
    share = 1 / (1 + jnp.exp(-z["memory"]))
    memory = 2 * share - 1
    first = known["mean_first_logit_survival"] + known["sd_first_logit_survival"] * z["first"]
    drift = _autoregress(jnp.vstack([first, known["survival_shocks"]]), memory)
    pull = 1 - _autoregress(jnp.zeros_like(drift).at[0].set(1), memory)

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
        "log_survival": -jnp.log(1 + jnp.exp(-logit)),
    }, log_density + (jnp.log(share * (1 - share)) - 0.5 * z["first"] ** 2).sum()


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
    odds = (jnp.exp(-survival) * jnp.exp(-offset * guide.hatchery)).ravel()[guide.tag_cells]
    concentration = known["tag_concentration"]
    alpha = (concentration - 2) / (1 + odds) + 1
    beta, lost = concentration - alpha, guide.released - guide.recovered
    after = log_gamma(alpha + guide.recovered) + log_gamma(beta + lost)
    before = log_gamma(alpha) + log_gamma(beta) + log_gamma(concentration + guide.released)
    log_density += (after - before).sum() + len(odds) * log_gamma(concentration)
    return {"hatchery_offset": offset}, log_density


def _curves(z: Values, known: Values, guide: Guide) -> tuple[Values, Array]:
    """Beverton-Holt curves by their height at the usual spawners, and how near the top that is.

    Returns fix the height, given survival; they say little about the rest. The map to log
    productivity and log capacity has Jacobian 1.
    """
    weight = _ON_LOG_SMOLT_SD * guide.log_return.years
    log_sd, log_density = _normal(
        z["smolt_sd"], known["mean_log_smolt_sd"], known["sd_log_smolt_sd"], -weight, weight
    )
    mean_a, sd_a = known["mean_log_productivity"], known["sd_log_productivity"]
    mean_b, sd_b = known["mean_log_capacity"], known["sd_log_capacity"]
    weight = guide.log_return.years / (jnp.exp(2 * log_sd) + known["spawner_error"] ** 2)
    precision = weight + sd_b**-2
    evidence = weight * _gap(guide.log_return, known["log_survival"])
    level = (evidence + (mean_b + guide.log_habitat) / sd_b**2) / precision
    level += z["level"] * jax.lax.rsqrt(precision)
    saturation = mean_a + guide.log_typical_spawners - level + sd_a * z["saturation"]
    top = level + jnp.log(1 + jnp.exp(-saturation))
    productivity, capacity = top + saturation - guide.log_typical_spawners, top - guide.log_habitat

    a, b, r = (productivity - mean_a) / sd_a, (capacity - mean_b) / sd_b, known["curve_correlation"]
    spread = jnp.log(precision * sd_b**2 * (1 - r**2))
    log_density -= 0.5 * (a**2 + (b - r * a) ** 2 / (1 - r**2) + spread).sum()
    found = {"log_smolt_sd": log_sd, "log_productivity": productivity, "log_capacity": capacity}
    return found, log_density


def _harvest(z: Values, known: Values, guide: Guide) -> tuple[Values, Array]:
    """Harvest rates as sums of patterns that both the walk and the data treat as independent."""
    years, stocks = z["harvest"].shape
    r = known["harvest_correlation"]
    eigenvalues = jnp.where(np.arange(stocks) == 0, 1 + (stocks - 1) * r, 1 - r)
    variances = known["harvest_sd"] ** 2 * eigenvalues
    weight = 1 / (known["spawner_error"] ** 2 + known["catch_error"] ** 2)
    roughness = guide.harvest_roughness[:, None]
    precision = roughness / variances + (1 - roughness) * weight
    scale = jax.lax.rsqrt(precision)
    amounts = scale * (scale * weight * guide.harvest_evidence + z["harvest"])
    logit = guide.harvest_time_basis @ amounts @ guide.contrasts.T

    mean, sd = known["mean_first_logit_harvest"], known["sd_first_logit_harvest"]
    deviance = (roughness / variances * amounts**2 + jnp.log(precision)).sum()
    deviance += ((years - 1) * jnp.log(variances) + ((logit[0] - mean) / sd) ** 2).sum()
    return {"logit_harvest": logit}, -0.5 * deviance - stocks * jnp.log(sd)


def _abundance(z: Values, known: Values, guide: Guide) -> tuple[Values, Array]:
    """Given the rates, each count of a cohort is a noisy reading of its log smolts."""
    surviving, escaping = known["log_survival"], -jnp.log(1 + jnp.exp(known["logit_harvest"]))
    by_spawners = guide.spawners.log - escaping
    by_catch = guide.catch.log - escaping - known["logit_harvest"]
    on_spawners = guide.spawners.seen / known["spawner_error"] ** 2
    on_catch = guide.catch.seen / known["catch_error"] ** 2
    on_smolts = guide.smolts.seen / known["smolt_error"] ** 2
    weight, evidence = on_spawners + on_catch, on_spawners * by_spawners + on_catch * by_catch
    first, log_density = _normal(z["first_returns"], 0, jnp.asarray(10.0), evidence[:2], weight[:2])

    # The first cohort's return is free, and the last one's is yet to come.
    weight, evidence = (jnp.pad(values[2:], ((1, 1), (0, 0))) for values in (weight, evidence))
    on_curve = jnp.exp(-2 * known["log_smolt_sd"])
    precision = on_curve + on_smolts + weight
    scale = jax.lax.rsqrt(precision)
    evidence += on_smolts * guide.smolts.log - weight * surviving
    base, slope = scale * (scale * evidence + z["smolts"]), scale**2 * on_curve
    to_spawners = surviving + jnp.pad(escaping[1:], ((0, 1), (0, 0)))
    expected = _expected_smolts(first + escaping[:2], base + to_spawners, slope, known, guide)
    smolts = base + slope * expected
    returns = jnp.vstack([first, (smolts + surviving)[1:-1]])

    deviance = on_curve * (smolts - expected) ** 2 + jnp.log(precision)
    deviance += on_smolts * (smolts - guide.smolts.log) ** 2
    deviance += on_spawners * (returns - by_spawners) ** 2 + on_catch * (returns - by_catch) ** 2
    log_density -= 0.5 * deviance.sum() + len(smolts) * known["log_smolt_sd"].sum()
    log_density -= guide.smolts.seen.sum() * jnp.log(known["smolt_error"])
    log_density -= guide.catch.seen.sum() * jnp.log(known["catch_error"])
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
        expected = -jnp.log(per_spawner * jnp.exp(-parents) + per_habitat)
        return line[0] + line[1] * expected, expected

    def in_threes(values: Array) -> Array:
        return jnp.pad(values[1:], ((0, -(years - 1) % 3), (0, 0))).reshape(-1, 3, stocks)

    # The first four cohorts come from the spawners of years 0, 1, 0 and 1.
    parents = jnp.stack([first_spawners[1], first_spawners[0], first_spawners[1]])
    expected = jax.lax.scan(generation, parents, (in_threes(base), in_threes(slope)))[1]
    expected = expected.reshape(-1, stocks)
    return jnp.vstack([expected[1], expected[: years - 1]])
