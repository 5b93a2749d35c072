"""The paper's conclusions, each put as a test that our forecasts can fail."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product

import numpy as np
import pandas as pd

from salmonfc.evaluation.metrics import score
from salmonfc.evaluation.ranking import rank_models
from salmonfc.studies.haeseker2008 import results
from salmonfc.studies.haeseker2008.forecasts import (
    AVERAGE,
    HYBRID,
    MODELS,
    NAIVE,
    PAPERS_PAIR,
    PAPERS_PAIRS,
    STANDARD,
    STOCK_RECRUIT,
)
from salmonfc.studies.haeseker2008.results import MEASURES

# A claim, the evidence, and whether it holds.
Verdicts = Iterator[tuple[str, str, bool]]


def claims(period: str = "paper") -> pd.DataFrame:
    """A row for each ``claim`` and ``species``, with our ``evidence`` and whether it ``holds``."""
    rows = [
        (claim, species, period, evidence, bool(holds))
        for species in PAPERS_PAIRS
        for test in (_rankings, _percent_errors, _head_to_head, _correlations, _variance_explained)
        for claim, evidence, holds in test(species, period)
    ]
    return pd.DataFrame(rows, columns=["claim", "species", "period", "evidence", "holds"])


def _of(frame: pd.DataFrame, species: str) -> pd.DataFrame:
    return frame[frame["species"] == species].set_index("model")


def _rankings(species: str, period: str) -> Verdicts:
    most = _of(results.first_places(period), species)["rmse"].max()
    yield "No model has the least RMSE in most stocks", f"{most:.0%} at most", most < 0.5
    ranks = _of(results.mean_ranks(period), species)[list(MEASURES)].mean(axis=1)
    places = ranks.rank(method="min").astype(int)
    for subject, models in (
        ("The hybrid sibling model", [HYBRID]),
        ("A naive model", list(NAIVE)),
        ("The average of a pair", [AVERAGE]),
    ):
        place = places[models].min()
        yield f"{subject} is in the top three by mean rank", f"place {place}", place <= 3
    curves, others = ranks[list(STOCK_RECRUIT)].mean(), ranks.drop(list(STOCK_RECRUIT)).mean()
    evidence = f"{curves:.1f} against {others:.1f}"
    yield "Stock-recruit models rank below the others", evidence, curves > others
    stock_ranks = _of(rank_models(results.stock_scores(period), MEASURES), species)
    alike = {
        (a, b): stock_ranks[a].corr(stock_ranks[b]) for a, b in combinations(sorted(MEASURES), 2)
    }
    evidence = f"r = {alike['mae', 'rmse']:.2f}"
    closest = alike["mae", "rmse"] == max(alike.values())
    yield "MAE and RMSE are the two measures that rank most alike", evidence, closest


def _percent_errors(species: str, period: str) -> Verdicts:
    overall = results.overall_errors(period)
    mpe = _of(overall, species)["mpe"]
    eleven = mpe[list(MODELS)]
    place = int(eleven.abs().rank()[HYBRID])
    yield "The hybrid sibling model is in the top three by MPE", f"place {place}", place <= 3
    evidence = f"{mpe[HYBRID]:.0f}% against {mpe[STANDARD]:.0f}%"
    better = abs(mpe[HYBRID]) < abs(mpe[STANDARD])
    yield "The hybrid has a smaller MPE than the standard sibling model", evidence, better
    curves = results.compared(period).query("species == @species and model in @STOCK_RECRUIT")
    all_ran = curves.groupby("stock")["model"].transform("nunique") == len(STOCK_RECRUIT)
    alike = score(curves[all_ran], "model", ["mpe"], point="mean").set_index("model")["mpe"]
    place = int(alike.abs().rank()["Kalman"])
    yield "Kalman has the smallest MPE of the stock-recruit models", f"place {place}", place == 1
    if species == "chum":
        sockeye = _of(overall, "sockeye")["mpe"][list(MODELS)].mean()
        evidence = f"{eleven.mean():.0f}% against {sockeye:.0f}%"
        yield "MPE is smaller for chum than for sockeye", evidence, eleven.mean() < sockeye


def _head_to_head(species: str, period: str) -> Verdicts:
    scores = _of(results.stock_scores(period, (*MODELS, PAPERS_PAIR)), species).reset_index()
    rmse = scores.pivot(index="stock", columns="model", values="rmse")
    newer = rmse[[model for model in STOCK_RECRUIT if model != "Ricker"]].min(axis=1)
    for claim, winner, loser in (
        ("Some extension beats the plain Ricker model", newer, rmse["Ricker"]),
        ("Mixed effects beats Ricker SST", rmse["Mixed effects"], rmse["Ricker SST"]),
        (
            "The paper's pair beats both of its parts",
            rmse[PAPERS_PAIR],
            rmse[list(PAPERS_PAIRS[species])].min(axis=1),
        ),
    ):
        share = ((winner - loser).dropna() < 0).mean()
        yield f"{claim} in most stocks, by RMSE", f"{share:.0%}", share > 0.5
    if species == "chum":
        firsts = results.first_places(period, STOCK_RECRUIT)
        chum, sockeye = (_of(firsts, s)["rmse"]["Ricker pink"] for s in ("chum", "sockeye"))
        claim = "The pink index wins more often for chum than for sockeye"
        yield claim, f"{chum:.0%} against {sockeye:.0%}", chum > sockeye


def _correlations(species: str, period: str) -> Verdicts:
    matrix = results.error_correlations(species, period)
    within = _mean_of(matrix, list(combinations(STOCK_RECRUIT, 2)))
    between = _mean_of(matrix, list(product(STOCK_RECRUIT, NAIVE)))
    claim = "Stock-recruit models err more like each other than like naive ones"
    yield claim, f"{within:.2f} against {between:.2f}", within > between
    singles = {pair: matrix.loc[pair] for pair in combinations(MODELS[:-1], 2)}
    least = min(singles, key=lambda pair: singles[pair])
    claim = "The paper's pair is the least correlated"
    yield claim, " + ".join(least), least == PAPERS_PAIRS[species]


def _mean_of(matrix: pd.DataFrame, pairs: Sequence[tuple[str, str]]) -> float:
    return float(np.mean([matrix.loc[pair] for pair in pairs]))


def mean_r2(species: str, period: str) -> dict[str, float]:
    """The mean r² of the stocks' best models: in all, by area, and by whether fish were aged."""
    best = _of(results.best_models(period), species)
    groups = {
        "all": best["r2"].notna(),
        "south": best["area"] == "south",
        "north": best["area"] == "north",
        "aged": best["aged"],
        "not aged": ~best["aged"],
    }
    return {name: float(best.loc[rows, "r2"].mean()) for name, rows in groups.items()}


def _variance_explained(species: str, period: str) -> Verdicts:
    r2 = mean_r2(species, period)
    explained = _of(results.best_models(period), species)["explained"].median()
    claim = "The best model's squared correlation is under one half"
    evidence = f"mean {r2['all']:.2f} (median variance explained {explained:z.2f})"
    yield claim, evidence, r2["all"] < 0.5
    if species == "sockeye":
        contrasts = {
            "in the south than in Alaska": (r2["south"], r2["north"]),
            "for sockeye than for chum": (r2["all"], mean_r2("chum", period)["all"]),
        }
    else:
        contrasts = {"where fish were aged": (r2["aged"], r2["not aged"])}
    for where, (more, less) in contrasts.items():
        yield (
            f"That squared correlation is higher {where}",
            f"{more:.2f} against {less:.2f}",
            more > less,
        )
