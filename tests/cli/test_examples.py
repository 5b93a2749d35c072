

from salmonfc.datasets.example_files import EXAMPLE_FILES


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
