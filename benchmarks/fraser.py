"""Time the refits of the Fraser sockeye models. Run: python benchmarks/fraser.py

It needs the real data, or SALMONFC_PRACTICE=1.
"""

from threadpoolctl import threadpool_limits
from timing import copies, timed

from salmonfc.studies.xu2024 import refit


def main():
    data, reading = timed("Read the data", refit.dataset)
    _, running = timed("38 models, 18 stocks, 12 years, with intervals", lambda: refit.run(data))
    print(f"  {reading + running:.1f} s CPU in all")

    from_spawners = data.select(stock for stock in data.stocks if stock != refit.SMOLT_STOCK)
    few, many, years = copies(from_spawners, 1), copies(from_spawners, 10), range(2017, 2021)
    _, small = timed("17 stocks, 4 years", lambda: refit.run(few, years=years))
    _, large = timed("170 stocks, 4 years", lambda: refit.run(many, years=years))
    print(f"  ten times the stocks costs {large / small:.1f} times the time")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
