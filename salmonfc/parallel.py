"""Worker processes that start alike on every system, and never outlive their parent."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Any

from salmonfc.errors import SalmonfcError

_MOST_ON_WINDOWS = 61
_TASKS_FOR_A_WORKER = 2  # starting one takes about as long as forecasting this many stocks


def available_cores() -> int:
    """The cores that this process may use, which in a container can be fewer than there are."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def process_pool(jobs: int | None = None) -> Iterator[Executor]:
    """``jobs`` workers, or one for each core. An error or Ctrl-C ends them at once."""
    jobs = jobs or available_cores()
    if os.name == "nt":
        jobs = min(jobs, _MOST_ON_WINDOWS)
    others = set(multiprocessing.active_children())
    # Windows cannot fork, and JAX's threads make forking unsafe elsewhere.
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), start_worker)
    try:
        yield pool
    except BaseException as error:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        if isinstance(error, BrokenProcessPool):
            raise SalmonfcError(
                "A worker process was killed, perhaps for lack of memory. Try --jobs 1."
            ) from error
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def map_in_processes(
    jobs: int | None, work: Callable[..., Any], *columns: Collection[Any]
) -> Iterator[Any]:
    """Like ``map``, in ``jobs`` processes. The default is as many as would pay for their start."""
    tasks = len(columns[0])
    if jobs is None:
        jobs = min(available_cores(), tasks // _TASKS_FOR_A_WORKER)
    if min(jobs, tasks) > 1:
        with process_pool(min(jobs, tasks)) as pool:
            yield from pool.map(work, *columns)
    else:
        yield from map(work, *columns)


def start_worker() -> None:
    """Call it first in a new process."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the parent too, which decides
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent:
        parent.join()
        os._exit(1)
