import os
import re
import shutil
import subprocess
import sys
from urllib.parse import unquote

import nbformat
import pytest
from fixtures.installing import run, uv

from salmonfc.book.launching import binder_address, buttons
from salmonfc.errors import InputError
from salmonfc.files import PROJECT_ROOT


@pytest.mark.parametrize(
    ("repository", "path"),
    [
        ("https://github.com/a-b/c.d", "gh/a-b/c.d/HEAD"),
        ("https://www.GitHub.com/a/b.git/", "gh/a/b/HEAD"),
        ("git@github.com:a/b.git", "gh/a/b/HEAD"),
        ("https://example.org/a/b/c", "git/https%3A%2F%2Fexample.org%2Fa%2Fb%2Fc.git/HEAD"),
    ],
)
def test_a_repository_has_an_address_on_binder(repository, path):
    assert binder_address(repository) == f"https://mybinder.org/v2/{path}"


@pytest.mark.parametrize(
    "repository",
    [
        "",
        "a/b",
        "https://github.com/a",
        "https://github.com/a/b/tree/main",
        "https://me:secret@github.com/a/b",
        'https://github.com/a/b"><script>',
        "javascript:alert(1)",
    ],
)
def test_anything_else_is_refused_and_not_repeated(repository):
    with pytest.raises(InputError, match="--repository needs") as refused:
        binder_address(repository)
    assert "secret" not in str(refused.value)


def test_without_a_repository_there_is_no_launch_button():
    assert "Binder" not in buttons("01_bias", "{}")


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="Binder runs on Linux")
def test_binders_steps_make_the_notebook_that_a_button_opens(tmp_path):
    unwanted = shutil.ignore_patterns(".git", ".venv*", ".*cache", "_build", "__pycache__")
    home = shutil.copytree(PROJECT_ROOT, tmp_path / "home", ignore=unwanted)
    uv("venv", "--seed", "--python", sys.executable, "env", cwd=tmp_path)
    programs = tmp_path / "env" / "bin"
    path = f"PATH={programs}{os.pathsep}{os.environ['PATH']}"
    run("env", path, home / ".binder" / "postBuild", cwd=home)

    link = buttons("primer_a_first_forecast", "{}", binder_address("https://github.com/a/b"))
    notebook = home / unquote(re.search('urlpath=(.*?)"', link)[1]).removeprefix("lab/tree/")
    execute = [programs / "jupyter", "execute", "--inplace", notebook]
    # Binder would download the data, and the tests have no network.
    notebook.write_text(notebook.read_text().replace('] = \\"0\\"', '] = \\"1\\"'))
    run("env", path, *execute, cwd=home)
    assert "agrees with the package" in nbformat.writes(nbformat.read(notebook, as_version=4))
    assert subprocess.run([programs / "jupyter-lab", "--version"]).returncode == 0
