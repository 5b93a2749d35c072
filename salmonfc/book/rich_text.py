"""Turn a chapter's Markdown into HTML for printing, or into styled runs of text for a slide."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin

from salmonfc.book.plain_markdown import to_plain_markdown, unlinked

_SYMBOLS = {"times": "×", "le": "≤", "leq": "≤", "ge": "≥", "geq": "≥", "sim": "~", "cdot": "·"}
_SYMBOLS |= {"approx": "≈", "sqrt": "√", "pm": "±", "lambda": "λ", "Phi": "Φ", "sum": "Σ"}
_SYMBOLS |= {"lvert": "|", "rvert": "|", "left": "", "right": "", "ldots": "…", "dots": "…"}
_ACCENTS = {"hat": "\u0302", "bar": "\u0304"}


def to_mathml(latex: str, *, is_block: bool) -> str:
    """Which a browser shows with no script."""
    latex = re.sub(r"\\(begin|end)\{split\}", "", latex)  # Sphinx wraps several lines in this
    latex = re.sub(r"\{(aligned|gathered)\}", "{align*}", latex)
    return convert(latex, display="block" if is_block else "inline")


_MARKDOWN = MarkdownIt().enable("table")
_MARKDOWN.use(
    dollarmath_plugin, renderer=lambda latex, how: to_mathml(latex, is_block=how["display_mode"])
)


def to_html(text: str) -> str:
    return _MARKDOWN.render(_printable(text))


def _printable(text: str) -> str:
    return unlinked(to_plain_markdown(text), remark="")


@dataclass(frozen=True)
class Run:
    """A stretch of text in one style."""

    text: str
    bold: bool = False
    italic: bool = False
    code: bool = False
    script: str = ""  # "_" for a subscript, and "^" for a superscript


def paragraphs(text: str) -> list[list[Run]]:
    """Each paragraph, list item or cell of a table."""
    found = []
    for token in _MARKDOWN.parse(_printable(text)):
        if token.type == "inline":
            found.append(list(_runs(token.children or [])))
        elif token.type == "math_block":
            found.append(list(_maths(token.content)))
    return found


def to_text(text: str) -> str:
    """With no styles, as in speaker notes."""
    lines = []
    for runs in paragraphs(text):
        scripts = groupby(runs, lambda run: run.script)
        lines.append("".join(mark + "".join(run.text for run in some) for mark, some in scripts))
    return "\n".join(lines)


def _runs(tokens: list[Token]) -> Iterator[Run]:
    style = Run("")
    for token in tokens:
        if token.tag == "strong":
            style = replace(style, bold=token.nesting > 0)
        elif token.tag == "em":
            style = replace(style, italic=token.nesting > 0)
        elif token.type == "math_inline":
            yield from _maths(token.content)
        elif token.type == "softbreak":
            yield replace(style, text=" ")
        elif token.type in ("text", "code_inline") and token.content:
            yield replace(style, text=token.content, code=token.type == "code_inline")


def _maths(latex: str) -> Iterator[Run]:
    """Symbols within a sentence: letters, with their subscripts and superscripts."""
    text = re.sub(r"\\(?:text|mathrm)\{([^}]*)\}", r"{\1}", latex).replace("^*", "*")
    text = re.sub(r"\\([A-Za-z]+)", lambda name: _symbol(name[1]), text)
    text = re.sub(r"([\u0302\u0304]) *\{?(\w)\}?", r"\2\1", text)  # an accent follows its letter
    text = re.sub(r"\\[,;!]|\\", "", text).replace("-", "−")
    for script, raised, plain in re.findall(r"([_^])(\{+[^}]*\}+|.)|([^_^]+)", text):
        for piece in re.findall(r"[^\W\d]+|[\W\d]+", re.sub("[{}]", "", raised or plain)):
            yield Run(piece, italic=len(piece) == 1 and piece.isalpha(), script=script)


def _symbol(name: str) -> str:
    if name in _SYMBOLS | _ACCENTS:
        return (_SYMBOLS | _ACCENTS)[name]
    try:
        return unicodedata.lookup(f"GREEK SMALL LETTER {name.removeprefix('var').upper()}")
    except KeyError:
        return name  # as with log and exp
