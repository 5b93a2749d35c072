"""``python -m salmonfc.studies.coastwide``: remake the benchmark's scores and the calibration."""

import argparse
import sys

from salmonfc.datasets.practice import practice_mode
from salmonfc.exits import clean_exit
from salmonfc.files import write_atomically
from salmonfc.forecasting import calibration, past_risk
from salmonfc.formats import PAST_RISK
from salmonfc.parallel import process_pool
from salmonfc.progress import progress_bar
from salmonfc.studies.coastwide.remake import backtest_cases, learn_and_score
from salmonfc.studies.coastwide.stocks import benchmark_stocks
from salmonfc.studies.coastwide.summaries import rates_by_span
from salmonfc.studies.long_study import COASTWIDE


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Remake the coastwide scores and calibration.")
    options = COASTWIDE.options(parser, arguments)
    stocks = benchmark_stocks()
    with process_pool(options.jobs) as executor, progress_bar("Backtests", "stock") as advance:
        cases = backtest_cases(stocks, options.checkpoints, executor, advance)
    print("The backtests are saved. Learning the vintages and scoring them.", file=sys.stderr)
    learnt = learn_and_score(stocks, cases, COASTWIDE.folder)
    print(f"Wrote {COASTWIDE.folder}")
    if not practice_mode():  # what is learnt from simulated stocks is never shipped
        write_atomically(calibration.STORED, learnt.to_json())
        write_atomically(
            past_risk.STORED, PAST_RISK.to_csv(rates_by_span(past_risk.LEVELS), "%.5f")
        )
        print(f"Wrote {calibration.STORED} and {past_risk.STORED}")


if __name__ == "__main__":
    with clean_exit():
        main()
