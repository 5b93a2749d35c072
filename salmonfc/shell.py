"""Quote a word for a command that the user will paste, so that their shell runs no part of it."""

import os
import re
import shlex
from contextlib import suppress
from functools import cache
from subprocess import list2cmdline

POSIX, CMD, POWERSHELL = "a terminal", "the Command Prompt", "PowerShell"

_ONE_WORD = re.compile(r"[\w./][\w=+.:/-]*")
# What some shell acts on even between double quotes. PowerShell takes curly quotes as quotes.
_SPECIAL = re.compile('["$`!%\n\r\\\\\u201c\u201d\u201e]')


@cache
def shell_in_use() -> str:
    """The kind of shell from which this program was started."""
    if os.name != "nt":
        return POSIX
    import shellingham

    with suppress(OSError):  # it could not tell
        name = shellingham.detect_shell()[0]
        return {"cmd": CMD, "powershell": POWERSHELL, "pwsh": POWERSHELL}.get(name, POSIX)
    return CMD


def as_typed(text: str, shell: str | None = None) -> str:
    """``text`` as one word. Double quotes suit every shell, so they are used where they can be."""
    if _ONE_WORD.fullmatch(text):
        return text
    if not _SPECIAL.search(text):
        return f'"{text}"'
    shell = shell or shell_in_use()
    if shell == POSIX:
        return shlex.quote(text)
    if shell == POWERSHELL:
        return "'" + re.sub("(['\u2018-\u201b])", r"\1\1", text) + "'"
    text = " ".join(text.splitlines())  # cmd.exe cannot quote a line break
    if not re.search(r'["%!]|\\$', text):
        return f'"{text}"'
    # The program undoes the quotes and backslashes. Before that, cmd.exe undoes the carets.
    return re.sub(r'([()%!^"<>&|])', r"^\1", list2cmdline([text]))


def path_as_typed(path: object, shell: str | None = None) -> str:
    """A file's name as one word, which no command will take for an option."""
    text = str(path)
    return as_typed(f"./{text}" if text.startswith("-") else text, shell)
