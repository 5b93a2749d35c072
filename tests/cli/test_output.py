import subprocess
import sys

import pandas as pd
import pytest

from salmonfc import errors, notebook
from salmonfc.files import replacing, write_atomically


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    target = tmp_path / "out.txt"
    write_atomically(target, "old")

    def write_half():
        with replacing(target) as temporary:
            temporary.write_text("ne")
            raise OSError(28, "No space left on device")

    with pytest.raises(errors.InputError, match="No space"):
        write_half()
    assert [(path, path.read_text()) for path in tmp_path.iterdir()] == [(target, "old")]


def test_tables_escape_text_and_round_numbers(monkeypatch):
    shown = []
    monkeypatch.setattr(notebook, "display", shown.append)
    notebook.table(pd.DataFrame({"stock": ["<b>"], "year": 2001, "fish": 12345.6, "c": -0.001}))
    for cell in ("&lt;b&gt;", "2001", "12,346", "0.00"):
        assert f">{cell}</td>" in shown[0].data


@pytest.mark.parametrize(
    ("arguments", "extra"), [(["book"], "book"), (["coho", "any.csv", "--year", "2020"], "coho")]
)
def test_a_missing_extra_is_named(cli, monkeypatch, arguments, extra):
    monkeypatch.setattr(errors, "find_spec", lambda _: None)
    result = cli(*arguments)
    assert (result.returncode, f'".[{extra}]"' in result.stderr) == (2, True)


def test_reproduce_refuses_unknown_sources_and_practice_data(cli, practice):
    assert "winship2013" in cli("reproduce", "nobody1999").stderr
    assert "Simulated data cannot" in cli("reproduce", "winship2013").stderr


def test_the_command_line_starts_without_the_numerical_libraries():
    code = "import sys, salmonfc.cli.main; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "typer" in loaded
    assert not {"numpy", "pandas", "matplotlib", "jax"} & set(loaded)
