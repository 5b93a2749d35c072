"""``salmonfc app``."""

from typing import Annotated

import typer

from salmonfc.cli.output import note
from salmonfc.errors import require_extra


def command(
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, metavar="N", help="The default is 18642, if that is free."),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Print the address, and do not open it.")
    ] = False,
) -> None:
    """Do the yearly job in a browser. Nothing leaves this machine."""
    require_extra("app", "The browser page", "shiny")
    import webbrowser

    from salmonfc.app.serving import USUAL_PORT, serve

    def announce(address: str) -> None:
        print(f"salmonfc is at {address} (press Ctrl-C to stop it)", flush=True)
        if port is None and not address.endswith(f":{USUAL_PORT}"):
            note("The usual port is busy, so the browser will not find the choices that it kept.")
        if not no_browser:
            webbrowser.open(address)

    serve(port, announce)
