"""Measure, explain and make Pacific salmon forecasts.

The stable interface is listed in ``__init__.pyi``. Each name is imported on first use, so that the
command line starts quickly.
"""

import lazy_loader

from salmonfc import _moved  # noqa: F401 (importing it keeps the released paths working)

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
