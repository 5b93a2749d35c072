"""Groups of flags. Each becomes one settings value, and one section of a command's ``--help``."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer
from typer.core import TyperCommand

READING, FITTING, ADVICE, OUTPUT = "Reading", "Fitting", "Advice", "Output"
SETTINGS = "Settings"

Command = Callable[..., None]
FileArgument = Annotated[
    Path, typer.Argument(metavar="FILE", help="A text table (CSV) or a workbook (xlsx, xls, ods).")
]
FilesArgument = Annotated[
    list[Path],
    typer.Argument(metavar="FILE...", help="Text tables (CSV) or workbooks, read as one table."),
]


class Flag(NamedTuple):
    """``--name METAVAR``, with a value of this ``kind``. A list may be given many times."""

    name: str
    kind: Any
    metavar: str | None
    help: str

    @property
    def keyword(self) -> str:
        return self.name.replace("-", "_")


STOCK_FLAG = Flag("stock", list[str], "NAME", "Forecast only this stock. May be repeated.")


class Group(NamedTuple):
    """Flags under a ``title``. ``build`` makes their value from those given, as keywords."""

    title: str
    flags: list[Flag]
    build: Callable[..., Any]


SETTINGS_FLAGS = Group(
    SETTINGS,
    [
        Flag("settings", Path, "FILE.toml", "Repeat a saved job. Any other option overrides it."),
        Flag("save-settings", Path, "OUT.toml", "Save every choice but the year and the date."),
    ],
    dict,
)


def with_flags(**groups: Group) -> Callable[[Command], Command]:
    """Give a command these groups of flags. Each reaches it as one parameter, of the same name."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(**arguments: Any) -> None:
            for parameter, group in groups.items():
                typed = {flag.keyword: arguments.pop(flag.keyword) for flag in group.flags}
                given = {name: value for name, value in typed.items() if value not in (None, [])}
                arguments[parameter] = group.build(**given)
            command(**arguments)

        # Typer makes a command's options from its signature.
        own = [p for p in inspect.signature(command).parameters.values() if p.name not in groups]
        added = [_parameter(flag, group.title) for group in groups.values() for flag in group.flags]
        vars(run)["__signature__"] = inspect.Signature(own + added)
        run.__annotations__ = {each.name: each.annotation for each in own + added}
        return run

    return decorate


def _parameter(flag: Flag, title: str) -> inspect.Parameter:
    option = typer.Option(
        f"--{flag.name}", metavar=flag.metavar, help=flag.help, rich_help_panel=title
    )
    annotation = Annotated[flag.kind | None, option]  # type: ignore[name-defined]
    return inspect.Parameter(
        flag.keyword, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


class GroupedHelp(TyperCommand):
    """Plain help in sections. Typer has them only in its slower, boxed form."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {
            title: []
            for title in ("Arguments", READING, FITTING, ADVICE, SETTINGS, OUTPUT, "Options")
        }
        for parameter in self.get_params(ctx):
            usual = "Arguments" if parameter.param_type_name == "argument" else "Options"
            line = parameter.get_help_record(ctx)
            if line:
                sections[getattr(parameter, "rich_help_panel", None) or usual].append(line)
        for title, lines in sections.items():
            if lines:
                with formatter.section(title):
                    formatter.write_dl(lines)
