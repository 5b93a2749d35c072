"""Assemble the commands, and turn our errors into short messages."""

import io
import pkgutil
import sys
from importlib import import_module

import typer

from salmonfc.cli import commands
from salmonfc.cli.flags import GroupedHelp
from salmonfc.exits import clean_exit

app = typer.Typer(
    help="Measure, explain and make Pacific salmon forecasts.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _module in pkgutil.iter_modules(commands.__path__):
    _command = import_module(f"{commands.__name__}.{_module.name}").command
    app.command(_module.name, cls=GroupedHelp)(_command)


def main() -> None:
    """Run a command. A problem that the user can fix exits with status 2."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Windows would write redirected output in a code page that lacks some stock names.
        sys.stdout.reconfigure(encoding="utf-8")
    with clean_exit():
        app(prog_name="salmonfc")
