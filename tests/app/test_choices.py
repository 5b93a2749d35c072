"""From the menus to options, and from options to a command."""

import shlex
from pathlib import Path

import pytest

from salmonfc.app.reading import with_choice, with_offer
from salmonfc.app.task import Task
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
    command = task.command({"goal": {name: 1_250_000}})
    words = ["salmonfc", "forecast", "my file.csv", "--stock", name, "--goal", f"{name}=1250000"]
    assert shlex.split(command) == words
    assert '"$' not in command
    assert '"`' not in command
