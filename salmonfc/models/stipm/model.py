"""The ST-IPM, stated plainly in NumPyro. ``density`` is the same model, arranged for speed."""

import jax.numpy as jnp
from jax.nn import log_sigmoid, sigmoid
from numpyro import distributions as dist
from numpyro import sample

from salmonfc.models.stipm.observations import Observations
from salmonfc.models.stipm.priors import DISTANCE_UNIT_KM, Priors
from salmonfc.models.stipm.runtime import jax

__all__ = ["stipm"]

Array = jax.Array


def stipm(data: Observations, priors: Priors) -> None:
    """The whole model. Abundances are logs and rates are logits, by year and stock."""
    survival = marine_survival(data)
    harvest_rate = harvest(data)
    smolts, returns = life_cycle(*freshwater(data, priors), survival, harvest_rate)
    counts(data, priors, smolts, returns, harvest_rate)
    seen = data.tags_released > 0
    alpha, beta = tag_recoveries(data, survival)
    recoveries = dist.BetaBinomial(alpha[seen], beta[seen], data.tags_released[seen])
    sample("tags_counted", recoveries, obs=data.tags_recovered[seen])


def among_stocks(name: str, stocks: int, prior_sd: float) -> Array:
    """One value for each stock, from a normal distribution whose mean and SD are estimated."""
    mean = sample(f"mean_{name}", dist.Normal(0.0, prior_sd))
    sd = sample(f"sd_{name}", dist.HalfNormal(5.0))
    return sample(name, dist.Normal(mean, sd).expand([stocks]))


def marine_survival(data: Observations) -> Array:
    """An AR(1) for each stock, whose yearly shocks are alike in nearby stocks."""
    years, stocks = data.spawners.shape
    first = among_stocks("first_logit_survival", stocks, 10.0)
    usual = among_stocks("usual_logit_survival", stocks, 10.0)
    memory = sample("autocorrelation", dist.Uniform(-1.0, 1.0).expand([stocks]))
    shared = sample("shared_survival_sd", dist.HalfNormal(5.0))
    local = sample("local_survival_sd", dist.HalfNormal(5.0))
    length = sample("length_scale", dist.Gamma(1.0, 0.1)) * DISTANCE_UNIT_KM
    kernel = jnp.exp(-(data.distance_km**2) / (2 * length**2))
    field = dist.MultivariateNormal(0.0, shared**2 * kernel + local**2 * jnp.eye(stocks))
    shocks = sample("survival_shocks", field.expand([years - 1]))

    def next_year(last: Array, shock: Array) -> tuple[Array, Array]:
        now = usual + memory * (last - usual) + shock
        return now, now

    return jnp.vstack([first, jax.lax.scan(next_year, first, shocks)[1]])


def harvest(data: Observations) -> Array:
    """A random walk for each stock, whose steps are equally correlated among all stocks."""
    years, stocks = data.spawners.shape
    first = among_stocks("first_logit_harvest", stocks, 10.0)
    sd = sample("harvest_sd", dist.HalfNormal(5.0))
    correlation = sample("harvest_correlation", dist.Uniform(-1 / (stocks - 1), 1.0))
    covariance = sd**2 * (correlation + (1 - correlation) * jnp.eye(stocks))
    steps = sample("harvest_steps", dist.MultivariateNormal(0.0, covariance).expand([years - 1]))
    return jnp.vstack([first, steps]).cumsum(axis=0)


def freshwater(data: Observations, priors: Priors) -> tuple[Array, Array, Array]:
    """Each stock's Beverton-Holt productivity and capacity, and the yearly departures."""
    years, stocks = data.spawners.shape
    names = ("log_productivity", "log_capacity")
    mean = [sample(f"mean_{n}", dist.Normal(*getattr(priors, f"mean_{n}"))) for n in names]
    a, b = [
        sample(f"sd_{n}", dist.TruncatedNormal(*getattr(priors, f"sd_{n}"), low=0.0)) for n in names
    ]
    # For two variables, LKJ(2) is a Beta(2, 2) stretched over (-1, 1).
    stretch = dist.transforms.AffineTransform(-1.0, 2.0, domain=dist.constraints.unit_interval)
    r = sample("curve_correlation", dist.TransformedDistribution(dist.Beta(2.0, 2.0), stretch))
    covariance = jnp.array([[a * a, r * a * b], [r * a * b, b * b]])
    curves = sample("curves", dist.MultivariateNormal(jnp.array(mean), covariance).expand([stocks]))
    sd = jnp.exp(among_stocks("log_smolt_sd", stocks, 5.0))
    shocks = sample("smolt_shocks", dist.Normal(0.0, sd).expand([years, stocks]))
    return jnp.exp(curves[:, 0]), jnp.exp(curves[:, 1]) * data.habitat_km, shocks


def life_cycle(
    productivity: Array, capacity: Array, shocks: Array, survival: Array, harvest_rate: Array
) -> tuple[Array, Array]:
    """Spawners make smolts two years later, which return the year after that."""
    escaping, surviving = log_sigmoid(-harvest_rate), log_sigmoid(survival)

    def beverton_holt(log_spawners: Array) -> Array:
        return -jnp.log(1 / (productivity * jnp.exp(log_spawners)) + 1 / capacity)

    def next_year(past: tuple[Array, ...], year: Array) -> tuple[tuple[Array, ...], Array]:
        parents, last_spawners, last_smolts = past
        returns = last_smolts + surviving[year - 1]
        smolts = beverton_holt(parents) + shocks[year]
        return (last_spawners, returns + escaping[year], smolts), jnp.stack([smolts, returns])

    # Nothing is known of the first two years' parents: those years' spawners stand in for them.
    returns = sample("first_log_returns", dist.Normal(0.0, 10.0).expand([2, len(capacity)]))
    spawners = returns + escaping[:2]
    smolts = beverton_holt(spawners) + shocks[:2]
    later = jax.lax.scan(next_year, (*spawners, smolts[1]), jnp.arange(2, len(shocks)))[1]
    return jnp.vstack([smolts, later[:, 0]]), jnp.vstack([returns, later[:, 1]])


def counts(data: Observations, priors: Priors, smolts: Array, returns: Array, rate: Array) -> None:
    """Smolts, catch and spawners are each counted with lognormal error."""
    counted = {
        "smolts": (smolts, sample("smolt_error", dist.HalfNormal(5.0))),
        "catch": (returns + log_sigmoid(rate), sample("catch_error", dist.HalfNormal(5.0))),
        "spawners": (returns + log_sigmoid(-rate), priors.spawner_error),
    }
    for kind, (state, error) in counted.items():
        fish = getattr(data, kind)
        seen = fish > 0
        sample(f"{kind}_counted", dist.LogNormal(state[seen], error), obs=fish[seen])


def tag_recoveries(data: Observations, survival: Array) -> tuple[Array, Array]:
    """The beta distribution of the chance that a tag is recovered. Its mode is survival."""
    offset = among_stocks("hatchery_offset", len(data.stocks), 5.0)
    concentration = sample("tag_concentration", dist.Uniform(2.0, 500.0))
    mode = sigmoid(survival + offset * data.hatchery_tags)
    return mode * (concentration - 2) + 1, (1 - mode) * (concentration - 2) + 1
