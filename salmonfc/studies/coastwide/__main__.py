"""``python -m salmonfc.studies.coastwide``: remake the benchmark's scores and the calibration."""

import argparse
import os
import sys
from pathlib import Path

from salmonfc.datasets.practice import practice_mode
from salmonfc.datasets.registry import cache_dir
from salmonfc.exits import clean_exit
from salmonfc.files import write_atomically
from salmonfc.forecasting import calibration, past_risk
from salmonfc.parallel import process_pool
from salmonfc.progress import progress_bar
from salmonfc.studies.coastwide.remake import backtest_cases, learn_and_score
from salmonfc.studies.coastwide.stocks import benchmark_stocks
from salmonfc.studies.coastwide.stored import results_folder
from salmonfc.studies.coastwide.summaries import rates_by_span


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        prog="python -m salmonfc.studies.coastwide",
        description="Remake the coastwide scores and the calibration. A stopped run resumes.",
    )
    add = parser.add_argument
    add("--jobs", type=int, metavar="N", help="processes (default: one for each core)")
    add("--checkpoints", type=Path, metavar="DIR", help="for finished stocks (default: the cache)")
    add("--practice", action="store_true", help="remake only the scores on the practice data")
    options = parser.parse_args(arguments)
    if options.jobs is not None and options.jobs < 1:
        parser.error("--jobs must be at least 1")
    if options.practice:
        os.environ["SALMONFC_PRACTICE"] = "1"

    stocks, checkpoints = benchmark_stocks(), options.checkpoints or cache_dir() / "coastwide"
    with process_pool(options.jobs) as executor, progress_bar("Backtests", "stock") as advance:
        cases = backtest_cases(stocks, checkpoints, executor, advance)
    print("The backtests are saved. Learning the vintages and scoring them.", file=sys.stderr)
    folder = results_folder()
    learnt = learn_and_score(stocks, cases, folder)
    print(f"Wrote {folder}")
    if not practice_mode():  # what is learnt from simulated stocks is never shipped
        write_atomically(calibration.STORED, learnt.to_json())
        write_atomically(past_risk.STORED, past_risk.to_csv(rates_by_span(past_risk.LEVELS)))
        print(f"Wrote {calibration.STORED} and {past_risk.STORED}")


if __name__ == "__main__":
    with clean_exit():
        main()
