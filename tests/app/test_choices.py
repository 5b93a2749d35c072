"""From the menus to options, and from options to a command."""

import shlex
from pathlib import Path

import pandas as pd
import pytest

from salmonfc.app.folder import Folder
from salmonfc.app.reading import read, with_choice, with_offer
from salmonfc.app.task import Task, catch_error
from salmonfc.datasets.example_files import EXAMPLE_FILES
from salmonfc.errors import InputError
from salmonfc.shell import POSIX
from salmonfc.tables.options import Fix


def test_two_columns_of_fish_are_added_and_other_roles_move():
    fixes = ()
    for header, role in [("Catch", "fish"), ("Esc", "fish"), ("Yr", "year"), ("Run yr", "year")]:
        fixes = with_choice(fixes, "role", role, header)
    assert Task("forecast", Path("a"), fixes).options.columns == {
        "fish": "Catch+Esc",
        "year": "Run yr",
    }
    fixes = with_choice(fixes, "role", "covariate", "Catch")
    options = Task("forecast", Path("a"), fixes).options
    assert (options.columns["fish"], options.covariates) == ("Esc", ("Catch",))


def test_a_menu_replaces_its_own_choice_alone():
    fixes = (Fix("layout", "brood"), Fix("where", "Origin=Wild"), Fix("where", "Sex=F"))
    assert with_choice(fixes, "where", "", "Origin") == (fixes[0], fixes[2])
    assert with_offer(fixes, Fix("layout", "return")) == (*fixes[1:], Fix("layout", "return"))


@pytest.mark.parametrize("name", ["Wood River", "$(x)", "a\"b'c", "`x`; y", "石狩川"])
def test_a_shell_gets_each_name_back_whole(name):
    task = Task("forecast", Path("my file.csv"), (), {"stocks": [name]})
    command = task.command({"goal": {name: 1_250_000}}, POSIX)
    words = ["salmonfc", "forecast", "my file.csv", "--stock", name, "--goal", f"{name}=1250000"]
    assert shlex.split(command) == words
    assert '"$' not in command
    assert '"`' not in command


def test_a_file_whose_name_starts_with_a_dash_is_not_taken_for_an_option():
    task = Task("inseason", Path("-counts.csv"), (), {"runs": Path("up/-runs.csv")})
    assert task.command({"goal": None}) == "salmonfc inseason ./-counts.csv --runs ./-runs.csv"


@pytest.mark.parametrize(
    ("name", "kept"), [("x" * 200 + ".csv",) * 2, ("../a.csv", ".._a.csv"), ("..", "table")]
)
def test_an_upload_keeps_its_name_and_stays_in_its_folder(name, kept):
    folder = Folder()
    path = folder.path(name)
    path.touch()
    assert path.name == kept
    folder.remove()
    assert not path.exists()


def test_a_sheet_with_headers_of_its_own_can_be_chosen(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        for sheet, header in (("North", "Year"), ("South", "Year"), ("Mine", "When")):
            table = pd.DataFrame(
                {header: ["2020", "2021"], "Run" if header == "Year" else "Weir": 5}
            )
            table.to_excel(book, sheet_name=sheet, index=False)
    reading = read(Task("forecast", tmp_path / "a.xlsx"))
    assert reading.refusal
    assert reading.sheets == ("North", "South", "Mine")


@pytest.mark.parametrize(
    ("job", "name", "suits"),
    [("forecast", "daily_counts.csv", "inseason"), ("inseason", "totals.csv", "forecast")],
)
def test_a_file_for_another_job_is_sent_there(tmp_path, job, name, suits):
    (tmp_path / name).write_text(EXAMPLE_FILES[name].text(), encoding="utf-8")
    assert read(Task(job, tmp_path / name)).suits == suits


def test_a_record_with_nothing_to_buffer_is_refused_before_any_download(tmp_path):
    rows = [f"{year},100,{90 + year % 7}" for year in range(2000, 2020)]
    (tmp_path / "a.csv").write_text("\n".join(["year,forecast,observed", *rows]))
    fitted = Task("buffer", tmp_path / "a.csv").fit(print)
    with pytest.raises(InputError, match="nothing to adjust"):
        fitted.advised(0.25)


def test_a_catch_error_is_in_per_cent():
    assert catch_error(10, None) == {"catch_bias": 0.1}
    with pytest.raises(InputError, match="in per cent"):
        catch_error(0, -5)
