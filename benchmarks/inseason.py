"""Time an in-season update from start to exit, and a season's replay, on simulated counts."""

import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from timing import timed

from salmonfc.datasets.practice.daily import simulate_counts

REPLAY = "import sys, salmonfc.inseason; salmonfc.inseason(sys.argv[1]).replay"


def python(*arguments: object) -> None:
    subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)


def main(folder: Path) -> None:
    for seasons in (40, 400):
        file, year = folder / f"{seasons}.csv", 1800 + seasons
        counts = simulate_counts(["Steelhead"], range(1801, year + 1))
        counts.to_csv(file, index=False)
        update = ("-m", "salmonfc", "inseason", file, "--date", f"{year}-08-15")
        jobs = {
            "one update": update,
            "one update, as CSV": (*update, "--csv"),
            "a whole season's replay": ("-c", REPLAY, file),
            "an update with its report": (*update, "--report", folder / "report.html"),
        }
        for job, arguments in jobs.items():
            timed(f"{seasons} seasons of 200 days: {job}", partial(python, *arguments))


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        main(Path(name))
