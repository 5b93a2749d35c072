"""``python -m salmonfc.studies.coho``: remake the stored ST-IPM results."""

import argparse
import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from salmonfc.errors import SalmonfcError, require_extra
from salmonfc.exits import clean_exit
from salmonfc.models.stipm.settings import has_converged
from salmonfc.parallel import process_pool
from salmonfc.progress import progress_bar
from salmonfc.studies.coho.remake import remake
from salmonfc.studies.long_study import COHO


@contextmanager
def open_executor(workers: int | None, scheduler: str | None) -> Iterator[Executor]:
    """Local processes, or the Dask cluster whose scheduler is at the given address."""
    if scheduler is None:
        with process_pool(workers) as pool:
            yield pool
        return
    require_extra("dask", "A Dask cluster", "distributed")
    from distributed import Client, KilledWorker

    try:
        client = Client(scheduler)
    except (OSError, ValueError) as error:
        raise SalmonfcError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from error
    with client:
        try:
            yield client.get_executor(pure=False)
        except KilledWorker as error:
            raise SalmonfcError("A Dask worker died, perhaps for lack of memory.") from error


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Remake the stored ST-IPM results.")
    add = parser.add_argument
    add("--dask", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    add("--to", type=Path, metavar="DIR", help="for the results (default: within data/coho)")
    add("--changed", action="store_true", help="keep the stored results that are still current")
    options = COHO.options(parser, arguments)
    folder = options.to or COHO.folder
    require_extra("coho", "The ST-IPM", "jax", "numpyro", "arviz")
    with open_executor(options.jobs, options.dask) as executor, progress_bar("Fitting") as advance:
        remake(folder, options.checkpoints, executor, advance, only_changed=options.changed)
    refits = pd.read_csv(folder / "refits.csv")
    for study, year in refits.loc[~has_converged(refits), ["study", "year"]].to_numpy():
        print(f"WARNING: the fit for {year} in {study} has not converged.", file=sys.stderr)
    print(f"Wrote {folder}")


if __name__ == "__main__":
    with clean_exit():
        main()
