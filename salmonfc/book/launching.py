"""The buttons under a chapter's title: download its notebook, or run it on Binder."""

import base64
import re
from urllib.parse import quote

from salmonfc.errors import InputError

_BINDER_KIT = "workshop"  # where .binder/postBuild writes the kit

# Nothing else may pass into a page, such as a password in the address.
_REPOSITORY = re.compile(
    r"(?:https://(?P<host>[\w.-]+)/|git@(?P<ssh_host>[\w.-]+):)"
    r"(?P<path>[\w.~-]+(?:/[\w.~-]+?)+?)(?:\.git)?/?",
    re.ASCII,
)


def binder_address(repository: str) -> str:
    """Where mybinder.org serves a public git repository's default branch."""
    found = _REPOSITORY.fullmatch(repository.strip())
    host = (found["host"] or found["ssh_host"]).lower().removeprefix("www.") if found else ""
    if not found or (host == "github.com" and found["path"].count("/") > 1):
        raise InputError(
            "--repository needs the public address of a git repository, with no password, branch "
            "or file in it, as in https://github.com/OWNER/NAME."
        )
    if host == "github.com":
        return f"https://mybinder.org/v2/gh/{found['path']}/HEAD"
    address = f"https://{host}/{found['path']}.git"
    return f"https://mybinder.org/v2/git/{quote(address, safe='')}/HEAD"


def buttons(chapter: str, notebook: str, binder: str = "") -> str:
    """HTML for the chapter of that file name, whose participant's notebook has that text."""
    # In a book that is read from disk, a link to a file would show its JSON, and not save it.
    content = f"data:application/x-ipynb+json;base64,{base64.b64encode(notebook.encode()).decode()}"
    links = [f'<a download="{chapter}.ipynb" href="{content}">Download the notebook</a>']
    if binder:
        opened = quote(f"lab/tree/{_BINDER_KIT}/{chapter}.ipynb", safe="")
        links.append(f'<a href="{binder}?urlpath={opened}">Launch on Binder</a>')
    return f'<p class="salmonfc-buttons">{" ".join(links)}</p>'
