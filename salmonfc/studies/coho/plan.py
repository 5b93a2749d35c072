"""Every long fit whose results are stored: its model and its data."""

from dataclasses import dataclass, field

from salmonfc.arrays import Floats
from salmonfc.history import History
from salmonfc.inputs.wdfw import coho_dataset
from salmonfc.models.stipm.forecaster import STIPM
from salmonfc.models.stipm.priors import VAGUE_PRIORS
from salmonfc.models.stipm.settings import Sampling
from salmonfc.models.stipm.simulator import simulate
from salmonfc.studies.coho.data import LAGS, Study, auerbach, defilippo, defilippo_table, later

REFIT_MODEL = STIPM()
LEVELS = (0.01, 0.025, *(n / 20 for n in range(1, 20) if n != 10), 0.975, 0.99)


@dataclass(frozen=True)
class WholeFit:
    """A fit to all the years at once. Simulated data come with their ``truth``."""

    name: str
    model: STIPM
    histories: dict[str, History]
    truth: dict[str, Floats] = field(default_factory=dict)


def studies() -> list[Study]:
    return [defilippo(), *map(auerbach, LAGS), *map(later, LAGS)]


def whole_fits() -> list[WholeFit]:
    table = defilippo_table()
    simulated = simulate(table, seed=1)
    after = int(table["year"].max()) + 1
    real, made_up = (coho_dataset(t).known_before(after) for t in (table, simulated.table))
    return [
        WholeFit("all years", STIPM(sampling=Sampling(warmup=300, draws=2000)), real),
        WholeFit("vague priors", STIPM(VAGUE_PRIORS), real),
        WholeFit("recovery", STIPM(), made_up, simulated.truth),
    ]
