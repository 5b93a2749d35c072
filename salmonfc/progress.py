"""A progress bar on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(description: str, unit: str = "fit") -> Iterator[Callable[[int, int], None]]:
    """Yield a ``(done, total)`` callback. The bar appears only if the work takes a while."""
    from tqdm import tqdm

    interval = 0.2 if sys.stderr.isatty() else 5
    with tqdm(desc=description, unit=unit, delay=2, mininterval=interval, leave=False) as bar:

        def update(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield update
