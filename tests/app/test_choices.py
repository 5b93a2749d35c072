"""From the controls to a task, and from a task to a command or a settings file."""

import shlex
from pathlib import Path

import pytest

from salmonfc.app import repeating
from salmonfc.app.changes import Change, changed
from salmonfc.app.corrections import as_fixes, with_remedy
from salmonfc.app.folder import Folder
from salmonfc.app.saved import with_settings
from salmonfc.app.task import Task
from salmonfc.errors import InputError
from salmonfc.inputs.options import ReadOptions
from salmonfc.shell import POSIX
from salmonfc.tables.options import Fix


def after(*changes, task=None):
    task = task or Task()
    for change in changes:
        task = changed(task, Change(*change))
    return task


def test_two_columns_of_fish_are_added_and_other_roles_move():
    roles = [("Catch", "fish"), ("Esc", "fish"), ("Yr", "year"), ("Run yr", "year")]
    task = after(*(("role", role, header) for header, role in roles))
    assert task.options.columns == {"fish": "Catch+Esc", "year": "Run yr"}
    options = after(("role", "covariate", "Catch"), task=task).options
    assert (options.columns["fish"], options.covariates) == ("Esc", ("Catch",))


def test_a_role_leaves_the_other_columns_as_they_were_saved():
    saved = ReadOptions(columns={"fish": "Catch+Esc", "spawners": "Esc", "age_columns": "4++5+"})
    task = after(("role", "year", "Yr"), task=Task(fixes=tuple(as_fixes(saved))))
    assert task.options.columns == {**saved.columns, "year": "Yr"}


def test_a_menu_replaces_its_own_choice_alone():
    fixes = (Fix("layout", "brood"), Fix("where", "Origin=Wild"), Fix("where", "Sex=F"))
    task = after(("where", {"on": [], "off": ["Wild"]}, "Origin"), task=Task(fixes=fixes))
    assert task.fixes == (fixes[0], fixes[2])
    assert with_remedy(fixes, [Fix("layout", "return")]) == (*fixes[1:], Fix("layout", "return"))


def test_every_option_for_reading_survives_as_corrections():
    options = ReadOptions(
        *("cp1251", "comma", "North", {"fish": "A+B", "record": "C"}, "totals", "european"),
        *(("SST", "PDO"), {"Origin": ("Wild", "")}, "brood+2", 2, "day-first", "daily"),
        *(("-99",), {"": "run", "Mill": "escapement"}, 3),
    )
    assert Task(fixes=tuple(as_fixes(options))).options == options


@pytest.mark.parametrize("text", ["20000-40000", "20,000 to 40,000", " 20 000 – 40 000 "])
def test_a_goal_may_be_a_range(text):
    assert after(("goal", text, "A")).advice["goal"] == {"A": (20_000, 40_000)}


@pytest.mark.parametrize(
    ("name", "good", "bad", "cause"),
    [
        ("goal", "100", "30-60,000", "both in full"),
        ("goal", "100", "nan", "above zero"),
        ("goal", "100", "1.2.3", "“Escapement goal” takes a number of fish"),
        ("goal", "1.25", "30.000", "may mark thousands"),
        ("caught", "100", "-5", "0 or more"),
        ("loss", "20", "0.2", "Type 20"),
        ("max_rate", "60%", "160", "takes a percentage"),
        ("year", "2020", "20", "takes a year"),
        ("season", ["2025-03-01", "2025-06-15"], ["2025-03-01", ""], "both its first day"),
    ],
)
def test_a_slip_is_named_and_no_earlier_value_is_used(name, good, bad, cause):
    task = after((name, good))
    assert (bool(task.get(name)), task.slips) == (True, [])
    task = after((name, bad), task=task)
    assert task.get(name) is None
    assert cause in task.slips[0]


def test_shares_are_in_per_cent_and_wait_for_a_goal():
    task = after(("catch_bias", "10"), ("loss", "0.5%"), ("caught", "7", "A"))
    assert task.advice_for(["A"]) == {"p_star": 0.25}
    assert after(("goal", "9", "A"), ("goal", "8", "B"), task=task).advice_for(["A"]) == {
        "p_star": 0.25,
        "catch_bias": 0.1,
        "loss": 0.005,
        "caught": {"A": 7},
        "goal": {"A": 9},
    }


def test_a_totals_goal_follows_its_name():
    task = after(("total", "Bay"), ("goal", "900", "Bay"), ("total", "Sound"))
    assert task.advice["goal"] == {"Sound": 900}


def test_a_total_that_passes_through_a_stocks_name_leaves_its_goal():
    task = after(("goal", "400", "Heron"))
    for name in ("Heron", "Heron system"):
        task = changed(task, Change("total", name), ["Heron", "Loon"])
    assert task.advice["goal"] == {"Heron": 400}


def test_what_was_given_for_one_stock_or_date_does_not_pass_to_another():
    task = Task("inseason", fitting={"stocks": ["A"]}, advice={"rule": Path("a"), "goal": {"": 5}})
    task = after(("preseason", "900", "2024"), ("caught", "7", "A"), ("goal", "4x", "A"), task=task)
    assert (task.get("preseason"), bool(task.slips)) == ({"2024": 900}, True)
    assert after(("date", "2025-07-01"), task=task).get("caught") is None
    task = after(("stocks", {"on": ["B"], "off": ["A"]}), task=task)
    assert (task.fitting, task.advice_for(["B"]), task.slips) == ({"stocks": ["B"]}, {}, [])
    assert "goal" not in task.advice


def test_ticking_one_stocks_models_leaves_the_others_alone():
    task = Task(fitting={"skip_model": ["Ricker", "ARIMA"]})
    task = after(("models", {"on": ["ARIMA"], "off": ["Last year"]}), task=task)
    assert task.fitting == {"skip_model": ["Ricker", "Last year"]}
    assert after(("only_model", "ARIMA"), task=task).fitting == {"model": ["ARIMA"]}


@pytest.mark.parametrize("name", ["Wood River", "$(x)", "a\"b'c", "`x`; y", "石狩川"])
def test_a_shell_gets_each_name_back_whole(name):
    keywords = {"stocks": [name], "goal": {name: (1_250_000.0, 2e6)}, "calibrate": False}
    command = repeating.command(Task(files=(Path("my file.csv"),)), keywords, POSIX)
    words = ["salmonfc", "forecast", "my file.csv", "--stock", name]
    assert shlex.split(command) == [*words, "--goal", f"{name}=1250000-2000000", "--no-calibration"]
    assert '"$' not in command
    assert '"`' not in command


def test_a_file_whose_name_starts_with_a_dash_is_not_taken_for_an_option():
    task = Task("inseason", (Path("-counts.csv"),))
    command = repeating.command(task, {"runs": Path("up/-runs.csv")})
    assert command == "salmonfc inseason ./-counts.csv --runs ./-runs.csv"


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


def test_a_file_that_settings_name_is_asked_for_and_never_opened(tmp_path):
    (tmp_path / "runs.csv").write_text("year,run\n")
    lines = ["version = 1", 'command = "inseason"', "[fitting]", f"runs = '{tmp_path}/runs.csv'"]
    (tmp_path / "a.toml").write_text("\n".join(lines))
    task = with_settings(Task(), tmp_path / "a.toml")
    assert (task.job, task.fitting, task.awaited) == ("inseason", {}, {"runs": "runs.csv"})
    assert after(("leave_out", "runs"), task=task).awaited == {}


def test_settings_for_a_job_that_the_page_lacks_are_refused(tmp_path):
    (tmp_path / "a.toml").write_text('version = 1\ncommand = "coho"')
    with pytest.raises(InputError, match="this page cannot do"):
        with_settings(Task(), tmp_path / "a.toml")
