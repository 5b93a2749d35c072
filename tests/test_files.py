import pytest

from salmonfc import errors
from salmonfc.files import check_output, replacing, write_atomically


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


@pytest.mark.parametrize("name", ["runs.csv/out.html", "runs.csv/a/out.html", "x" * 300 + ".html"])
def test_an_unwritable_place_is_refused_beforehand(tmp_path, name):
    (tmp_path / "runs.csv").touch()
    with pytest.raises(errors.InputError, match="Cannot write"):
        check_output(tmp_path / name, [".html"])


def test_checking_a_place_leaves_no_trace(tmp_path):
    check_output(tmp_path / "new" / "out.HTML", [".html"])
    assert list(tmp_path.iterdir()) == []
