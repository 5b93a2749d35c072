"""A simulated stand-in for the Situk's broods."""

import numpy as np
import pandas as pd


def simulate_broods() -> pd.DataFrame:
    """A Ricker curve with ln α = 1.5, whose recruits peak at 80,000 spawners."""
    rng, years = np.random.default_rng(1976), np.arange(1976, 2019)
    spawners = rng.lognormal(np.log(70_000), 0.5, len(years))
    recruits = spawners * np.exp(1.5 - spawners / 80_000 + rng.normal(0, 0.4, len(years)))
    broods = {"stock": "Situk", "brood_year": years, "spawners": spawners, "recruits": recruits}
    return pd.DataFrame(broods).round()
