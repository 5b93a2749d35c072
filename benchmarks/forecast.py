"""Time ``salmonfc forecast`` from start to exit, beside an earlier commit, and at 140 stocks.

Run it in a checkout, on a quiet machine: python benchmarks/forecast.py [--against COMMIT]
"""

import argparse
import io
import os
import subprocess
import sys
import time
import zipfile
from contextlib import suppress
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import psutil
from timing import cpu_seconds

from salmonfc.datasets.examples import FORECASTR_SAMPLES, PRIZE_RETURNS, prize_returns
from salmonfc.datasets.registry import fetch
from salmonfc.parallel import available_cores

CHECKOUT = Path(__file__).resolve().parents[1]


def run(source: Path, *arguments: object) -> tuple[float, float, float]:
    """Wall seconds, CPU seconds, and the most megabytes that all its processes held at once."""
    line = [sys.executable, "-P", "-m", "salmonfc", *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(source)}
    wall, cpu, most = time.perf_counter(), cpu_seconds() - time.process_time(), 0
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    command = psutil.Popen(line, env=environment, **quiet)
    while command.poll() is None:
        with suppress(psutil.Error):
            family = [command, *command.children(recursive=True)]
            most = max(most, sum(process.memory_info().rss for process in family))
            command.wait(0.1)
    if command.returncode:
        raise SystemExit(f"This failed: {' '.join(line)}")
    return time.perf_counter() - wall, cpu_seconds() - time.process_time() - cpu, most / 1e6


def compare(label: str, runs: dict[str, tuple], repeats: int) -> None:
    """Take turns, so that a change in the machine's load falls on every version alike."""
    rounds = [[run(*arguments) for arguments in runs.values()] for _ in range(repeats)]
    results = [list(map(median, zip(*each, strict=True))) for each in zip(*rounds, strict=True)]
    print(label, flush=True)
    for name, (wall, cpu, memory) in zip(runs, results, strict=True):
        gain = f"{results[0][0] / wall:5.2f} times as fast" if len(runs) > 1 else ""
        print(
            f"  {name:<22} {wall:7.2f} s wall {cpu:7.2f} s CPU {memory:5.0f} MB {gain}", flush=True
        )


def unpack(commit: str, folder: Path) -> Path:
    archive = subprocess.check_output(["git", "archive", "--format=zip", commit], cwd=CHECKOUT)
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    return folder


def many_stocks(path: Path) -> Path:
    """The Prize stocks ten times over, with noise so that no fit repeats another."""
    table, rng = prize_returns().drop(columns="Total_Returns"), np.random.default_rng(1)
    ages = table.filter(like="AgeClass")
    copies = [
        table.assign(River=table["River"] + f" {n}", **ages * rng.lognormal(0, 0.1, ages.shape))
        for n in range(10)
    ]
    pd.concat(copies).round().to_csv(path, index=False)
    return path


def main(folder: Path) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default="58a94d0", metavar="COMMIT")
    parser.add_argument("--repeats", type=int, default=3, help="of each run but the 140 stocks")
    parser.add_argument("--quick", action="store_true", help="leave out the 140 stocks")
    given = parser.parse_args()
    versions = {given.against: unpack(given.against, folder / "earlier"), "now": CHECKOUT}
    prize, atnarko = fetch(PRIZE_RETURNS), fetch(FORECASTR_SAMPLES["Atnarko"])
    report = folder / "report.html"
    for source in versions.values():
        run(source, "forecast", atnarko)  # compiles its modules
    print(f"{available_cores()} cores; medians of {given.repeats} runs")

    for label, arguments in {
        "salmonfc --help": ["--help"],
        "Atnarko, 28 years": ["forecast", atnarko],
        "Atnarko, with a report": ["forecast", atnarko, "--report", report],
        "The 14 Salmon Prize stocks": ["forecast", prize],
    }.items():
        runs = {name: (source, *arguments) for name, source in versions.items()}
        if prize in arguments:
            runs["now, --jobs 1"] = (CHECKOUT, *arguments, "--jobs", 1)
        compare(label, runs, given.repeats)
    if not given.quick:
        many = (CHECKOUT, "forecast", many_stocks(folder / "many.csv"))
        compare("140 stocks", {"now": many}, 1)
        compare("140 stocks, with a report", {"now": (*many, "--report", report)}, 1)
        print(f"  The report is {report.stat().st_size / 1e6:.1f} MB.")


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        main(Path(name))
