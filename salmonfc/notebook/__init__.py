"""What chapters call, alike in the book and in JupyterLab: prose, tables, figures and checks.

These files write to a notebook's output and nowhere else. They compute no result of their own.
"""

from salmonfc.notebook.checks import agree, check, expect
from salmonfc.notebook.display import say, setup, show, show_ledger, table

__all__ = ["agree", "check", "expect", "say", "setup", "show", "show_ledger", "table"]
