"""``salmonfc app``."""

from typing import Annotated

import typer

from salmonfc.errors import require_extra


def command(
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="The default is any free port.")
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Print the address, and do not open it.")
    ] = False,
) -> None:
    """Forecast, update and buffer in a browser. Nothing leaves this machine."""
    require_extra("app", "The browser page", "shiny")
    import webbrowser

    from salmonfc.app.serving import serve

    def announce(address: str) -> None:
        print(f"salmonfc is at {address} (press Ctrl-C to stop it)", flush=True)
        if not no_browser:
            webbrowser.open(address)

    serve(port, announce)
