"""The project's shape: its layers, its public names, and docs that must follow the code."""

import ast
import re
import runpy
import subprocess
import sys
from unittest.mock import MagicMock

import pytest

from salmonfc.datasets.registry import data_files
from salmonfc.files import PROJECT_ROOT


def page(name):
    return (PROJECT_ROOT / "docs" / name).read_text(encoding="utf-8")


def test_imports_run_one_way():
    check = "from importlinter.cli import lint_imports_command as check; check()"
    command = [sys.executable, "-X", "utf8", "-c", check, "--no-cache"]
    result = subprocess.run(command, cwd=PROJECT_ROOT, capture_output=True, encoding="utf-8")
    assert re.search(r"[1-9] kept, 0 broken", result.stdout), result.stdout + result.stderr


def test_the_code_is_plain():
    """No walrus operators, and no text or list that is kept or dropped by multiplying it."""
    dense = []
    for path in [*PROJECT_ROOT.glob("salmonfc/**/*.py"), *PROJECT_ROOT.glob("chapters/*.py")]:
        lines = [node.lineno for node in ast.walk(ast.parse(path.read_bytes())) if is_dense(node)]
        dense += [f"{path.name}:{line}" for line in lines]
    assert dense == []
    for code in ("(a := 1)", "'s' * (n > 1)", "[a] * bool(b)", "f'{a}' * is_b"):
        assert is_dense(ast.parse(code, mode="eval").body)


def is_dense(node):
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
        is_text = isinstance(node.left, ast.Constant) and isinstance(node.left.value, str)
        is_sequence = is_text or isinstance(node.left, ast.List | ast.JoinedStr)
        is_named_truth = re.match(r"(bool|any|all)\(|not |is_|has_|may_", ast.unparse(node.right))
        return is_sequence and (is_named_truth or isinstance(node.right, ast.Compare | ast.BoolOp))
    return isinstance(node, ast.NamedExpr)


def test_every_data_file_is_credited_with_its_licence():
    for file in data_files().values():
        source = f"From the GitHub repository {file.repo}. Licence: {file.licence}."
        assert f": {file.credit.rstrip('.')}.\n  {source}" in page("data.md")


def test_the_example_model_runs():
    namespace = {"__name__": __name__}
    exec(re.search(r"```python\n(.*?)```", page("contributing.md"), re.DOTALL)[1], namespace)
    scores = namespace["scores"].iloc[0]
    # Three of the five years are always the other kind of year.
    assert scores["n"] == 15
    assert scores["msa"] == pytest.approx(100 * ((1250 / 800) ** 0.6 - 1))


@pytest.mark.parametrize(
    ("length", "long_paths", "refused"), [(97, 0, False), (98, 0, True), (98, 1, False)]
)
def test_on_windows_too_deep_a_folder_is_refused_before_installing(
    monkeypatch, length, long_paths, refused
):
    is_too_deep = runpy.run_path(PROJECT_ROOT / "tasks.py")["is_too_deep"]
    registry = MagicMock(QueryValueEx=lambda *_: (long_paths, 4))
    monkeypatch.setitem(sys.modules, "winreg", registry)
    monkeypatch.setattr(sys, "platform", "win32")
    assert is_too_deep("x" * length) == refused
