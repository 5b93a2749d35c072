"""The README's commands run as typed, and its numbers are those of the stored chapters."""

import re
import shlex

import nbformat
import pytest

from salmonfc.files import PROJECT_ROOT

README = (PROJECT_ROOT / "README.md").read_text(encoding="utf-8")
CHAPTER_LINK = re.compile(r"\(\[[\w ]+\]\((chapters/\w+\.ipynb)\)\)")
CLAIMS = [
    " ".join(bullet.split())
    for bullet in re.findall(r"^- (.*(?:\n  .*)*)", README, re.MULTILINE)
    if CHAPTER_LINK.search(bullet)
]


def numbers(text):
    return re.findall(r"\d+(?:\.\d+)?%?", text)


def unsupported(claim):
    """The sentences whose numbers are not found, in order, in one paragraph of computed prose."""
    notebook = nbformat.read(PROJECT_ROOT / CHAPTER_LINK.search(claim)[1], as_version=4)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    prose = "\n\n".join(output.get("data", {}).get("text/markdown", "") for output in outputs)

    def is_in(sentence, paragraph):
        stored = iter(numbers(paragraph))
        return all(number in stored for number in numbers(sentence))

    sentences = re.split(r"\.\**\s", CHAPTER_LINK.sub("", claim))
    return [s for s in sentences if not any(is_in(s, part) for part in prose.split("\n\n"))]


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim[:30])
def test_a_claim_has_its_chapters_numbers(claim):
    assert numbers(CHAPTER_LINK.sub("", claim))
    assert unsupported(claim) == []


def test_every_headline_is_checked_and_a_wrong_number_is_seen():
    assert sum(claim.startswith("**") for claim in CLAIMS) == README.count("\n- **")
    assert unsupported(re.sub(r"\d\.\d+", "9.87", CLAIMS[0]))


def test_the_commands_run_as_typed(cli, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"^salmonfc (.*)", README, re.MULTILINE)
    assert commands
    for command in commands:
        done = cli(*shlex.split(command))
        assert done.returncode == 0, done.stderr
    assert (tmp_path / "forecast.docx").exists()
