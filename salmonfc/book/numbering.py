"""Number a chapter's figures and tables.

The numbers are written in the source, so they are the same in the book, in a notebook run in any
order, and in a workshop. An author writes a word for a new one, ``number="5.errors"`` and
"Figure 5.errors", and :func:`renumber` puts both in sequence.
"""

import ast
import re
from collections.abc import Iterator

from salmonfc.errors import InputError

_KINDS = {"show": "Figure", "table": "Table", "show_ledger": "Table"}
_NUMBER = r"(?:\d+|[A-C])\.\w+"
_GAP = r'(?:[\s#]|f?")+'  # a reference may be wrapped, in a comment or in a string
REFERENCE = re.compile(
    rf"\b(?P<kind>Figure|Table)(?:{_GAP}{_NUMBER}"
    rf"|s{_GAP}{_NUMBER}(?:(?:,|–|,?{_GAP}(?:and|to))(?:{_GAP})?{_NUMBER})*)"
)


def chapter_number(stem: str) -> str:
    """The 5 of ``05_name``, the B of ``primer_b_name``, and nothing for any other page."""
    match = re.match(r"0*(\d+)_|primer_([a-z])_", stem)
    return (match[1] or match[2].upper()) if match else ""


def exhibits(code: str) -> Iterator[tuple[str, ast.Constant | None]]:
    """The kind and the ``number`` argument of each figure and table that the code shows."""
    calls = [node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Call)]
    for call in sorted(calls, key=lambda node: node.lineno):
        if isinstance(call.func, ast.Name) and call.func.id in _KINDS:
            given = next((word.value for word in call.keywords if word.arg == "number"), None)
            yield _KINDS[call.func.id], given if isinstance(given, ast.Constant) else None


def references(text: str) -> Iterator[tuple[str, str]]:
    """The kind and number of each figure and table that the text mentions."""
    for match in REFERENCE.finditer(text):
        for number in re.findall(_NUMBER, match[0]):
            yield match["kind"], number


def renumber(source: str, stem: str) -> str:
    """A chapter's source with its numbers in sequence, and its references to them following."""
    lines = source.split("\n")
    new: dict[str, dict[str, str]] = {kind: {} for kind in _KINDS.values()}
    for kind, argument in exhibits(source):
        if argument is not None:
            old, row = str(argument.value), argument.lineno - 1
            if old in new[kind]:
                raise InputError(f"{stem}, line {row + 1}: there is already a {kind} {old}.")
            new[kind][old] = f"{chapter_number(stem)}.{len(new[kind]) + 1}"
            lines[row] = lines[row].replace(f'number="{old}"', f'number="{new[kind][old]}"')
    # A reference to something deleted must not come to mean whatever takes its number.
    for kind, number in references(source):
        if number not in new[kind] and number in new[kind].values():
            raise InputError(f"{stem} mentions {kind} {number}, but none has that number.")

    def follow(reference: re.Match[str]) -> str:
        numbers = new[reference["kind"]]
        return re.sub(_NUMBER, lambda old: numbers.get(old[0], old[0]), reference[0])

    return REFERENCE.sub(follow, "\n".join(lines))
