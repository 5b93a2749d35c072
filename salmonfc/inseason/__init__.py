"""From the run so far to the whole run. Only ``workflow`` reads files, and nothing prints or plots.

The package is also the call: ``salmonfc.inseason(FILE, ...)`` is :func:`workflow.inseason`.
"""

import sys
from types import ModuleType

from salmonfc.inseason.result import InseasonResult
from salmonfc.inseason.workflow import inseason

__all__ = ["InseasonResult", "inseason"]


class _CallablePackage(ModuleType):
    """Importing a package binds its name in the parent, and would hide a function so named."""

    __call__ = staticmethod(inseason)


sys.modules[__name__].__class__ = _CallablePackage
sys.modules[__name__].__doc__ = inseason.__doc__  # for help(salmonfc.inseason)
