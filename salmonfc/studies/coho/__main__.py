"""``python -m salmonfc.studies.coho``: remake the stored ST-IPM results."""

import argparse
import os
import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from salmonfc.datasets.registry import cache_dir
from salmonfc.errors import SalmonfcError, require_extra
from salmonfc.exits import clean_exit
from salmonfc.models.stipm.settings import has_converged
from salmonfc.parallel import process_pool
from salmonfc.progress import progress_bar
from salmonfc.studies.coho.remake import remake
from salmonfc.studies.coho.stored import results_folder


@contextmanager
def open_executor(workers: int | None, scheduler: str | None) -> Iterator[Executor]:
    """Local processes, or the Dask cluster whose scheduler is at the given address."""
    if scheduler is None:
        with process_pool(workers) as pool:
            yield pool
        return
    require_extra("dask", "A Dask cluster", "distributed")
    from distributed import Client

    try:
        client = Client(scheduler)
    except (OSError, ValueError) as error:
        raise SalmonfcError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from error
    with client:
        yield client.get_executor(pure=False)


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m salmonfc.studies.coho",
        description="Remake the stored ST-IPM results. A stopped run resumes where it left off.",
    )
    add = parser.add_argument
    add("--workers", type=int, metavar="N", help="local processes (default: one for each core)")
    add("--dask", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    add("--checkpoints", type=Path, metavar="DIR", help="for finished fits (default: the cache)")
    add("--to", type=Path, metavar="DIR", help="for the results (default: within data/coho)")
    add("--changed", action="store_true", help="keep the stored results that are still current")
    add("--practice", action="store_true", help="remake the results on the practice data")
    options = parser.parse_args(arguments)
    if options.workers is not None and options.workers < 1:
        parser.error("--workers must be at least 1")
    if options.practice:
        os.environ["SALMONFC_PRACTICE"] = "1"
    folder = options.to or results_folder()
    try:
        require_extra("coho", "The ST-IPM", "jax", "numpyro", "arviz")
        with (
            open_executor(options.workers, options.dask) as executor,
            progress_bar("Fitting") as advance,
        ):
            checkpoints = options.checkpoints or cache_dir() / "coho"
            remake(folder, checkpoints, executor, advance, only_changed=options.changed)
    except SalmonfcError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    refits = pd.read_csv(folder / "refits.csv")
    for study, year in refits.loc[~has_converged(refits), ["study", "year"]].to_numpy():
        print(f"WARNING: the fit for {year} in {study} has not converged.", file=sys.stderr)
    print(f"Wrote {folder}")
    return 0


if __name__ == "__main__":
    with clean_exit():
        sys.exit(main())
