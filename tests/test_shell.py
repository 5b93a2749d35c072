"""Each shell must hand a quoted word to the program whole, and run no part of it."""

import os
import re
import shutil
import subprocess
from types import SimpleNamespace

import pytest
import shellingham

from salmonfc import shell
from salmonfc.shell import CMD, POSIX, POWERSHELL, as_typed
from salmonfc.tables.options import Fix

NAMES = [
    "Big $ Creek",
    'Rock "A" & echo x',
    "$(echo x)",
    "`echo x`",
    "%PATH%",
    "a!b",
    "it's",
    "a,b",
    "x\\",
    "~",
    "*",
    "",
    "a;b|c>d",
    "石狩川",
    "“$x”",
]


@pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell")
@pytest.mark.parametrize("program", ["sh", "bash"])
def test_a_real_posix_shell(program, tmp_path):
    command = " ".join(["printf '%s\\n'", *(as_typed(name, POSIX) for name in NAMES)])
    done = subprocess.run(
        [shutil.which(program), "-c", command], cwd=tmp_path, capture_output=True, encoding="utf-8"
    )
    assert done.stdout.splitlines() == NAMES


@pytest.mark.parametrize(
    ("name", "in_cmd", "in_powershell"),
    [
        ("Wood River", '"Wood River"', '"Wood River"'),
        ("Big $ Creek", '"Big $ Creek"', "'Big $ Creek'"),
        ('Rock "A" & echo x', r'^"Rock \^"A\^" ^& echo x^"', """'Rock "A" & echo x'"""),
        ("%PATH%", "^%PATH^%", "'%PATH%'"),
        ("it's $5", '"it\'s $5"', "'it''s $5'"),
        ("my files\\", r'^"my files\\^"', "'my files\\'"),
        ("a\necho x", '"a echo x"', "'a\necho x'"),
    ],
)
def test_windows_shells_by_their_documented_rules(name, in_cmd, in_powershell):
    assert (as_typed(name, CMD), as_typed(name, POWERSHELL)) == (in_cmd, in_powershell)


@pytest.mark.parametrize("name", NAMES)
def test_cmd_sees_no_operator_outside_quotes(name):
    unescaped = re.sub(r'\^.|"[^"%!]*"', "", as_typed(name, CMD))
    assert not set(unescaped) & set('"%!&|<>^()')


@pytest.mark.parametrize(("parent", "kind"), [("cmd", CMD), ("pwsh", POWERSHELL), ("bash", POSIX)])
def test_on_windows_the_shell_is_the_one_that_started_us(monkeypatch, parent, kind):
    monkeypatch.setattr(shell, "os", SimpleNamespace(name="nt"))
    monkeypatch.setattr(shellingham, "detect_shell", lambda: (parent, ""))
    assert shell.shell_in_use.__wrapped__() == kind


def test_a_remedy_is_quoted_too(monkeypatch):
    monkeypatch.setattr(shell, "shell_in_use", lambda: POSIX)
    assert str(Fix("where", "Origin=$(wild)")) == "--where 'Origin=$(wild)'"
