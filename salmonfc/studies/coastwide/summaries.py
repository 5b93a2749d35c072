"""The stored scores, summed up. Stocks share their luck, so limits come from resampling years."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from salmonfc.datasets.practice import practice_mode
from salmonfc.errors import InputError
from salmonfc.evaluation.reliability import mean_over_years, ratio_over_years
from salmonfc.forecasting import past_risk
from salmonfc.models.base import Forecaster
from salmonfc.studies.coastwide.benchmark import FIRST_YEAR, TRAINING_YEARS, model_errors
from salmonfc.studies.coastwide.scoring import CALIBRATED, EARLIEST_YEAR, NEW_REGION, UNCALIBRATED
from salmonfc.studies.coastwide.stocks import (
    AGES,
    COUNCIL,
    ESCAPEMENT,
    FRASER,
    LADDER,
    SHORT,
    SPAWNERS,
    TOTALS,
)
from salmonfc.studies.coastwide.stored import ensemble_forecasts, read_table

HELD_OUT_FROM = 2015
# The values of ``region`` that are in Alaska. The others are in British Columbia and Washington.
ALASKA = ("Bering Sea", "Gulf of Alaska", "Southeast Alaska")
_SPAN = 5
_FORECAST = ["stock", "year"]
# The forecasts of record were far off for these two, which would flatter ours.
_ODD_STOCKS = ("Skagit Hatchery", "CA+OR Co S of Blanco")
# How the names of the Council's southern Chinook begin. The rest are of Puget Sound and its strait.
_SOUTHERN_CHINOOK = ("SRFC", "KRFC", "Columbia")


def scores(method: str = CALIBRATED, data: str = SPAWNERS, since: int = FIRST_YEAR) -> pd.DataFrame:
    """The ensemble's forecasts by one ``method`` from one kind of ``data``, each with its scores.

    Ten totals come before each, except in the "short record". :func:`ensemble_forecasts` explains
    the choices and the columns; ``miss`` is the size of the ``error``.
    """
    rows = ensemble_forecasts()
    for column, choice in (("method", method), ("data", data)):
        choices = list(rows[column].unique())
        if choice not in choices:
            raise InputError(f"Choose {column} from {choices}, not {choice!r}.")
        rows = rows[rows[column] == choice]
    rows = rows[(rows["year"] >= since) & ((rows["record"] >= TRAINING_YEARS) | (data == SHORT))]
    return rows.assign(miss=rows["error"].abs()).reset_index(drop=True)


def score_model(model: Forecaster, stocks: Iterable[str] | None = None) -> pd.DataFrame:
    """Backtest a model on the benchmark, and set it beside the default forecast.

    Args:
        model: Your model.
        stocks: The benchmark's stocks to try it on. The default is all of them.

    Returns:
        One row: the model's mean absolute log ``error``, the default's on the same ``n``
        forecasts, and their ``ratio`` with 90% limits. Below 1, the model is the better.
    """
    errors = model_errors([model], stocks)
    if errors.empty:
        raise InputError(f"{model.name} made no forecast of those stocks.")
    return _against_default(errors)


def value_of_data() -> pd.DataFrame:
    """By species, the error with each kind of ``data`` as a ``ratio`` to that from totals alone.

    Stocks whose ages were assumed are left out.
    """
    plain = scores(data=TOTALS)[[*_FORECAST, "miss"]].rename(columns={"miss": "plain"})
    richer = pd.concat(scores(data=data) for data in LADDER[1:]).query("not assumed_ages")
    return ratio_over_years(richer.merge(plain), "miss", "plain", ["species", "data"])


def rivals() -> pd.DataFrame:
    """Other ways to forecast, each beside the default as in :func:`score_model`, the best first."""
    plain = scores(UNCALIBRATED)
    errors = [read_table("models"), plain.assign(method="Uncalibrated", error=plain["miss"])]
    if not practice_mode():
        peers = read_table("statsforecast")
        errors.append(peers.assign(method=peers["method"] + " (statsforecast)"))
    return _against_default(pd.concat(errors)).sort_values("ratio")


def combining() -> pd.DataFrame:
    """The stored models and weightings, each beside the ensemble before calibration."""
    return _against_default(read_table("models"), UNCALIBRATED)


def rate_too_high(rows: pd.DataFrame, level: float) -> pd.DataFrame:
    """The ``rate`` at which runs fell below the quantile at ``level``, with 90% limits."""
    return mean_over_years(rows.assign(rate=(rows["pit"] < level).astype(float)), "rate")


def stated_risk(levels: Sequence[float]) -> pd.DataFrame:
    """For each ``group`` of forecasts, how often the quantile at each level was too high.

    ``ratio`` is the pinball loss over that of the uncalibrated forecast, with its limits.
    """
    rows = _risk_groups()
    rates = pd.DataFrame({level: rows["pit"] < level for level in levels}).groupby(rows["group"])
    losses = ratio_over_years(rows, "loss", "loss_before", ["group"]).set_index("group")
    return losses.assign(n=rates.size()).join(rates.mean())


def rates_with_limits(levels: Sequence[float], *, calibrated: bool = True) -> pd.DataFrame:
    """For each ``group`` of :func:`stated_risk` and each ``level``, the ``rate`` with 90% limits.

    Args:
        calibrated: If false, give the rates of the same forecasts before calibration.
    """
    rows, pit = _risk_groups(), "pit" if calibrated else "pit_before"
    rows = rows[["group", "year", pit]].dropna()
    below = [rows.assign(level=level, rate=(rows[pit] < level).astype(float)) for level in levels]
    rates = mean_over_years(pd.concat(below), "rate", ["group", "level"])
    return rates.assign(low=rates["low"].clip(lower=0), high=rates["high"].clip(upper=1))


def against_agencies(*, split_chinook: bool = False) -> pd.DataFrame:
    """Our error as a ``ratio`` to each ``forecaster``'s, from year ``first`` to ``last``.

    Args:
        split_chinook: Add rows for the Council's Chinook of the "south" (the Sacramento, Klamath
            and Columbia) and of "Puget Sound". This split was chosen after seeing the errors.
    """
    rows = read_table("agencies")
    if split_chinook:
        chinook = rows[rows["forecaster"] == "Council, Chinook"]
        south = chinook["stock"].str.startswith(_SOUTHERN_CHINOOK)
        areas = south.map({True: ", south", False: ", Puget Sound"})
        rows = pd.concat([rows, chinook.assign(forecaster=chinook["forecaster"] + areas)])
        rows = rows.reset_index(drop=True)
    odd = rows["stock"].isin(_ODD_STOCKS)
    usual = rows[rows["forecaster"].isin(rows.loc[odd, "forecaster"]) & ~odd]
    rows = pd.concat([rows, usual.assign(forecaster=usual["forecaster"] + ", less one stock")])
    rows = rows.sort_values("forecaster", kind="stable", ignore_index=True)
    extent = rows.groupby("forecaster", as_index=False).agg(
        first=("year", "min"), last=("year", "max"), stocks=("stock", "nunique")
    )
    return ratio_over_years(rows, "ours", "theirs", ["forecaster"]).merge(extent)


def sums_of_stocks() -> pd.DataFrame:
    """For each ``group`` and ``method``, how often the 80% interval of the sum ``held`` the run.

    ``span`` is the typical ratio of its ends, and ``loss`` is the pinball loss of the log sum.
    """
    rows = read_table("totals")
    rows["held"] = rows["pit"].between(0.1, 0.9).astype(float)
    means = rows.groupby(["group", "method"], as_index=False)[["width", "loss"]].mean()
    table = mean_over_years(rows, "held", ["group", "method"]).merge(means)
    return table.assign(span=np.exp(table.pop("width")), high=table["high"].clip(upper=1))


def expected_errors() -> pd.DataFrame:
    """By the data in hand, the factor within which ``half`` and ``most`` (80%) of forecasts fell.

    Pinks, with their spawners, have a row of their own, and assumed ages are left out.
    """
    views = pd.concat(scores(data=data) for data in (SHORT, TOTALS, AGES))
    others = views.query("species != 'pink' and not assumed_ages")
    rows = pd.concat([others, scores().query("species == 'pink'").assign(data="pink")])
    misses = rows.groupby("data", sort=False)["miss"]
    factors = {"half": np.exp(misses.median()), "most": np.exp(misses.quantile(0.8))}
    return pd.DataFrame({"n": misses.size(), **factors})


def rates_by_span(levels: Sequence[float]) -> pd.DataFrame:
    """How often each quantile was too high: in all, by region, for Chinook, and by five years."""
    records: list[dict[str, object]] = []
    for method in (CALIBRATED, UNCALIBRATED):
        rows = scores(method)
        in_alaska = rows["region"].isin(ALASKA)
        with_limits = {
            past_risk.CHINOOK: rows[rows["species"] == "Chinook"],
            past_risk.NORTH: rows[in_alaska],
            past_risk.SOUTH: rows[~in_alaska],
        }
        spans = [(past_risk.SPAN, span) for _, span in rows.groupby(rows["year"] // _SPAN)]
        for group, some in [(past_risk.ALL_YEARS, rows), *with_limits.items(), *spans]:
            about = {
                "calibrated": method == CALIBRATED,
                "group": group,
                "years": f"{some['year'].min()}-{some['year'].max()}",
                "stocks": some["stock"].nunique(),
            }
            found = pd.DataFrame(
                {str(level): rate_too_high(some, level).iloc[0] for level in sorted(levels)}
            ).clip(0, 1)
            records.append(about | found.loc["rate"].to_dict())
            if group in with_limits:
                for limit in past_risk.LIMITS:
                    records.append(
                        about | {"group": f"{group} {limit}"} | found.loc[limit].to_dict()
                    )
    return pd.DataFrame(records)


def _risk_groups() -> pd.DataFrame:
    """The forecasts of each ``group`` in turn. The groups overlap."""
    whole = _before_and_after(CALIBRATED, SPAWNERS)
    groups = {
        "Uncalibrated": _before_and_after(UNCALIBRATED, SPAWNERS),
        "Calibrated": whole,
        f"Before {HELD_OUT_FROM}": whole[whole["year"] < HELD_OUT_FROM],
        f"From {HELD_OUT_FROM}": whole[whole["year"] >= HELD_OUT_FROM],
        "Own region left out": _before_and_after(NEW_REGION, SPAWNERS),
        "Alaska": whole[whole["region"].isin(ALASKA)],
        "BC and Washington": whole[~whole["region"].isin(ALASKA)],
        **{str(name): rows for name, rows in whole.groupby("region")},
        "Without assumed ages": whole[~whole["assumed_ages"]],
        **{name[0].upper() + name[1:]: rows for name, rows in whole.groupby("species")},
        "In long decline": whole[whole["declining"]],
        "After three too high": whole.merge(_after_too_high(3)),
        "Totals only": _before_and_after(CALIBRATED, TOTALS),
        "Under ten totals": _before_and_after(CALIBRATED, SHORT),
        "Other stocks' escapements": _before_and_after(CALIBRATED, ESCAPEMENT),
        "The Council's stocks": _before_and_after(CALIBRATED, COUNCIL),
        "Fraser sockeye": _before_and_after(CALIBRATED, FRASER),
    }
    return pd.concat(rows.assign(group=name) for name, rows in groups.items()).reset_index()


def _before_and_after(method: str, data: str) -> pd.DataFrame:
    before = scores(UNCALIBRATED, data)[[*_FORECAST, "loss", "pit"]]
    return scores(method, data).merge(before, on=_FORECAST, suffixes=("", "_before"))


def _after_too_high(count: int) -> pd.DataFrame:
    """The forecasts that came after so many uncalibrated ones in a row had been too high."""
    rows = scores(UNCALIBRATED, since=EARLIEST_YEAR)
    errors = rows.groupby("stock")["error"]
    streak = pd.concat([errors.shift(back) > 0 for back in range(1, count + 1)], axis=1)
    return rows.loc[streak.all(axis=1), _FORECAST]


def _against_default(errors: pd.DataFrame, method: str = CALIBRATED) -> pd.DataFrame:
    default = scores(method)[[*_FORECAST, "miss"]].rename(columns={"miss": "default"})
    both = errors[["method", *_FORECAST, "error"]].merge(default)
    means = both.groupby("method", as_index=False, sort=False)[["error", "default"]].mean()
    return means.merge(ratio_over_years(both, "error", "default", ["method"])).drop(columns="years")
