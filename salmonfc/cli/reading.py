"""The options for ambiguous files, shared so that every command offers the same ones."""

from pathlib import Path
from typing import Annotated

import typer

from salmonfc.errors import InputError
from salmonfc.inputs.options import AgeNotation, DecimalMark, LayoutName, ReadOptions

FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help="A CSV, TSV or xlsx file.")]
Encoding = Annotated[
    str | None,
    typer.Option("--encoding", metavar="NAME", help="The text encoding, such as cp1251."),
]
Decimal = Annotated[
    DecimalMark | None,
    typer.Option("--decimal", help="The decimal mark, if 1,234 or 1.234 is ambiguous."),
]
Sheet = Annotated[
    str | None,
    typer.Option("--sheet", metavar="NAME", help="The workbook's sheet, by name or number."),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="ROLE=HEADER",
        help="Say which column plays a role, as in stock=Creek. May be repeated.",
    ),
]
Layout = Annotated[LayoutName | None, typer.Option("--layout", help="How the table is arranged.")]
Ages = Annotated[
    AgeNotation | None, typer.Option("--ages", help="How ages are written: 4, 1.2 or 42.")
]
Covariates = Annotated[
    list[str] | None,
    typer.Option(
        "--covariate", metavar="HEADER", help="Use this column as a covariate. May be repeated."
    ),
]


def read_options(
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    sheet: str | None = None,
    columns: list[str] | None = None,
    layout: LayoutName | None = None,
    ages: AgeNotation | None = None,
    covariates: list[str] | None = None,
) -> ReadOptions:
    """Gather a command's options for the readers."""
    headers = {}
    for pair in columns or ():
        role, _, header = pair.partition("=")
        if not role.strip() or not header.strip():
            raise InputError(f"--column takes ROLE=HEADER, as in stock=Creek, not {pair!r}.")
        headers[role.strip()] = header.strip()
    return ReadOptions(encoding, decimal, sheet, headers, layout, ages, tuple(covariates or ()))
