"""What the benchmarks share."""

import os
import time

import pandas as pd

from salmonfc.history import Dataset


def cpu_seconds():
    """Includes finished child processes, except on Windows."""
    spent = os.times()
    return time.process_time() + spent.children_user + spent.children_system


def timed(label, work):
    """Print how long ``work()`` takes, and return its result and its CPU seconds."""
    wall, cpu = time.perf_counter(), cpu_seconds()
    result = work()
    wall, cpu = time.perf_counter() - wall, cpu_seconds() - cpu
    print(f"{label:<64} {wall:7.3f} s wall {cpu:7.3f} s CPU")
    return result, cpu


def copies(data, count):
    """The same stocks, ``count`` times over under new names."""

    def repeat(frame):
        return pd.concat(frame.assign(stock=frame["stock"] + f" {n}") for n in range(count))

    sites = None if data.sites is None else repeat(data.sites)
    return Dataset({kind: repeat(frame) for kind, frame in data.tables.items()}, sites=sites)
