"""The paper's printed numbers and conclusions, beside ours."""

from collections.abc import Iterator

import pandas as pd

from salmonfc.datasets.published import published_table
from salmonfc.evaluation.ledger import Entry, compare, printed_tolerance, to_ledger
from salmonfc.studies.haeseker2008 import results
from salmonfc.studies.haeseker2008.conclusions import claims, mean_r2
from salmonfc.studies.haeseker2008.forecasts import PAPERS_PAIR

ERRATA = (
    "The paper does not say how it treats zero counts, or broods that have not fully returned. We "
    "leave zeros out of every regression, and fit a brood once each age class that makes up 1% of "
    "the returns has come back.",
    "The averaged pair and the hybrid model's thresholds were chosen with all of the paper's years "
    "in view, and its age shares and pink index may have been too. We keep the thresholds, and "
    "recompute the rest each year from the data known by then.",
    "The paper does not say what stands in for the pink index in years without a pink run. We use "
    "the index's mean, zero.",
    "The mixed model's northern and southern areas are defined only by citation. We take Alaska as "
    "the north, treat the two random effects as independent, and fit by REML.",
    "Table 2 gives 20 brood years for Kodiak, Perryville and the three Chignik stocks, whose span, "
    "1962–1991, holds 30.",
)

_PRINTED_NAMES = {
    "lag1": "R(yr-1)",
    "lag4": "R(yr-4)",
    "mean4": "4-year mean",
    "ricker": "Ricker",
    "ricker_sst": "Ricker SST",
    "ricker_ar1": "Ricker AR(1)",
    "kalman": "Kalman",
    "mixed": "Mixed effects",
    "ricker_pink": "Ricker pink",
    "hybrid_sibling": "Hybrid sibling",
    "average": PAPERS_PAIR,
}
_REVISED = "The authors' database is not public, and ours are later revisions of its series"
_REASONS = {
    "Figure 1": f"{_REVISED}. A mean percent error hangs on a few near-zero returns.",
    "correlations": f"{_REVISED}. Raw errors are dominated by a few years of the largest stocks.",
    "r2": f"{_REVISED}, some shorter and some without ages.",
    "Methods": "Two sockeye stocks are missing from the public data, and many series start later.",
    "Conclusions": "The conclusion does not hold here (1 is true, 0 is false). The likely causes "
    "are revised data, and that our averaged pair is chosen without hindsight.",
}


def ledger() -> pd.DataFrame:
    """Overall MPEs, error correlations, mean r², sample sizes, and each conclusion as 1 or 0."""
    return to_ledger("haeseker2008", [*_quoted(), *_correlations(), *_conclusions()])


def published_errors() -> pd.DataFrame:
    """The overall MPEs that the paper's text quotes: ``species, model, mpe``."""
    quoted = published_table("haeseker2008_results").query("table == 'Figure 1'")
    return quoted.rename(columns={"row": "model", "value": "mpe"})[["species", "model", "mpe"]]


def _quoted() -> Iterator[Entry]:
    overall = results.overall_errors().set_index(["species", "model"])
    for table, species, row, printed in published_table(
        "haeseker2008_results", as_printed=True
    ).itertuples(index=False):
        if table == "Figure 1":
            column, computed = "overall MPE (%)", overall.loc[(species, row), "mpe"]
        elif table == "Methods":
            column, computed = "count", overall.loc[species, "n"].max()
        else:
            column, computed = "mean r-squared", mean_r2(species, "paper")[row]
        yield compare(
            table,
            f"{species}: {row}",
            column,
            float(printed),
            computed,
            tolerance=printed_tolerance(printed),
            reason=_REASONS.get(table, _REASONS["r2"]),
        )


def _correlations() -> Iterator[Entry]:
    printed = published_table("haeseker2008_table4_5", as_printed=True)
    for table, species in (("4", "sockeye"), ("5", "chum")):
        matrix = results.error_correlations(species, models=list(_PRINTED_NAMES.values()))
        for cell in printed[printed["species"] == species].itertuples():
            row, column = _PRINTED_NAMES[cell.model_a], _PRINTED_NAMES[cell.model_b]
            yield compare(
                table,
                row,
                column,
                float(cell.error_correlation),
                matrix.loc[row, column],
                tolerance=printed_tolerance(cell.error_correlation),
                reason=_REASONS["correlations"],
            )


def _conclusions() -> Iterator[Entry]:
    reason = _REASONS["Conclusions"]
    for row in claims("paper").itertuples():
        yield compare("Conclusions", row.claim, row.species, 1, row.holds, reason=reason)
