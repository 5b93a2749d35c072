import shlex

import pytest

from salmonfc.datasets.example_files import EXAMPLE_FILES


@pytest.mark.slow
def test_every_suggested_command_runs_as_typed_and_says_that_it_is_simulated(
    cli, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    lines = cli("examples", "my examples").stdout.splitlines()
    commands = [shlex.split(line.replace("\\", "/")) for line in lines if "salmonfc" in line]
    assert len(commands) == sum(bool(example.command) for example in EXAMPLE_FILES.values())
    for _, *arguments in commands:
        done = cli(*arguments)
        assert done.returncode == 0, done.stderr
        assert "simulated" in (done.stdout + done.stderr).lower(), arguments
        assert "Warning" not in done.stderr, arguments
        assert "Not used" not in done.stderr, arguments


def test_the_label_reaches_the_report(cli, tmp_path):
    cli("examples", tmp_path)
    cli("forecast", tmp_path / "odd_year_pinks.csv", "--report", tmp_path / "pinks.html")
    assert "no real stock" in (tmp_path / "pinks.html").read_text(encoding="utf-8")


def test_a_file_that_is_there_is_kept(cli, tmp_path):
    (tmp_path / "totals.csv").write_text("mine")
    done = cli("examples", tmp_path)
    assert (tmp_path / "totals.csv").read_text() == "mine"
    assert "Kept the existing totals.csv" in done.stderr
    assert "totals.csv" not in done.stdout
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(EXAMPLE_FILES)


def test_a_folder_that_cannot_be_made_is_a_message(cli, tmp_path):
    (tmp_path / "taken").write_text("")
    done = cli("examples", tmp_path / "taken")
    assert (done.returncode, "Cannot write" in done.stderr) == (2, True)
