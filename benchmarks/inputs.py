"""Time the reader on simulated files just inside and just beyond its limits."""

import sys
from contextlib import suppress
from pathlib import Path
from subprocess import run
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from timing import timed

from salmonfc.errors import InputError
from salmonfc.inputs.records import read_records
from salmonfc.inputs.stocks import read_stocks


def refusal(path: Path) -> None:
    with suppress(InputError):
        read_stocks(path)
        raise SystemExit(f"{path.name} was not refused")


def main(folder: Path) -> None:
    rng = np.random.default_rng(1)
    rows = np.arange(1_000_000)
    stocks = [f"Stock {number}" for number in rows // 200]
    fish = rng.lognormal(9, 1, (2, len(rows))).round(2)
    records = {"stock": stocks, "year": 1825 + rows % 200, "forecast": fish[0], "observed": fish[1]}
    long = {"stock": stocks, "run_year": 1975 + rows % 200 // 4, "age": 3 + rows % 4, "n": fish[0]}
    brood = {"stock": stocks, "brood_year": records["year"], "age4": fish[0], "age5": fish[1]}
    pd.DataFrame(brood).round().to_csv(folder / "brood.csv", index=False)
    pd.DataFrame(records).to_csv(folder / "records.csv", index=False)
    pd.DataFrame(long).to_csv(folder / "long.csv", index=False)
    pd.DataFrame(long).head(50_000).to_excel(folder / "long.xlsx", index=False)
    pd.DataFrame(long).head(1000).to_csv(folder / "small.csv", index=False)
    (folder / "large.csv").write_bytes(b"year,total\n" + b"2000,1000000\n" * 4_100_000)
    (folder / "tall.csv").write_bytes(b"year,total\n" + b"2000,1\n" * 1_000_001)

    timed("1,000,000 forecast records, CSV", lambda: read_records(folder / "records.csv"))
    timed("1,000,000 rows by age, CSV", lambda: read_stocks(folder / "long.csv"))
    timed("1,000,000 broods, CSV", lambda: read_stocks(folder / "brood.csv"))
    timed("50,000 rows by age, xlsx", lambda: read_stocks(folder / "long.xlsx"))
    command = [sys.executable, "-m", "salmonfc", "inspect", str(folder / "small.csv")]
    timed("salmonfc inspect, 1,000 rows", lambda: run(command, capture_output=True, check=True))
    timed("Refusing 51 MB", lambda: refusal(folder / "large.csv"))
    timed("Refusing 1,000,001 rows", lambda: refusal(folder / "tall.csv"))


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        main(Path(name))
