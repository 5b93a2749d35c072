"""The book's Sphinx extension: alt text, captions and links to them, folds, offline pages."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

from salmonfc.book.folding import FOLD_MARK
from salmonfc.book.numbering import REFERENCE, references
from salmonfc.datasets.practice import PRACTICE_NOTICE, practice_mode

_WIDE = 620  # pixels: `notebook.show` draws nothing wider, unless it is asked to
_CAPTION = re.compile(r"(Figure|Table)(?: (\w+\.\d+))?(, continued)?(?: \(simulated data\))?\.")


def _round_brackets() -> BracketStyle:
    return BracketStyle(left="(", right=")", sep="; ")


@dataclass
class _RoundAuthorYear(AuthorYearReferenceStyle):
    """Citations as fisheries journals print them."""

    bracket_textual: BracketStyle = field(default_factory=_round_brackets)
    bracket_parenthetical: BracketStyle = field(default_factory=_round_brackets)


def _describe_outputs(_app: Sphinx, doctree: nodes.document) -> None:
    # `notebook.show` stores the alt text as the image's plain-text alternative.
    for bundle in doctree.findall(nodes.container):
        if bundle.get("nb_element") == "mime_bundle":
            forms = {form["mime_type"]: form for form in bundle if isinstance(form, nodes.Element)}
            if {"image/png", "text/plain"} <= forms.keys():
                for image in forms["image/png"].findall(nodes.image):
                    image["alt"] = forms["text/plain"].astext()
                    if float(image.get("width", "0").removesuffix("px")) > _WIDE:
                        image["classes"].append("salmonfc-wide")


def _link_to_captions(_app: Sphinx, doctree: nodes.document) -> None:
    anchors: dict[tuple[str, str], str] = {}
    for label in doctree.findall(nodes.strong):
        caption = _CAPTION.fullmatch(label.astext())
        if caption:
            kind, number, continued = caption.groups()
            label.parent["classes"].append("salmonfc-caption")
            if number and not continued:
                anchors[kind, number] = nodes.make_id(f"{kind} {number}")
                label.parent["ids"].append(anchors[kind, number])
    for paragraph in list(doctree.findall(nodes.paragraph)):
        pieces: list[nodes.Node] = []
        # Each line of the source is a node of its own, and a mention may span two.
        for is_text, run in groupby(paragraph.children, lambda node: isinstance(node, nodes.Text)):
            if is_text:
                pieces += _linked("".join(map(str, run)), anchors)
            else:
                pieces += run
        paragraph[:] = pieces


def _linked(text: str, anchors: dict[tuple[str, str], str]) -> Iterator[nodes.Node]:
    done = 0
    for mention in REFERENCE.finditer(text):
        anchor = anchors.get(next(references(mention[0])))
        if anchor:
            yield nodes.Text(text[done : mention.start()])
            yield nodes.reference("", mention[0], refid=anchor)
            done = mention.end()
    yield nodes.Text(text[done:])


def _fold_sections(_app: Sphinx, doctree: nodes.document) -> None:
    for mark in list(doctree.findall(nodes.raw)):
        if mark.astext().strip() == FOLD_MARK:
            opening = '<details class="salmonfc-fold"><summary>Show this section</summary>'
            mark.parent.append(nodes.raw("", "</details>", format="html"))
            mark.replace_self(nodes.raw("", opening, format="html"))


def _announce_practice(_app: Sphinx, config: Any) -> None:
    if practice_mode():
        config.html_theme_options["announcement"] = PRACTICE_NOTICE


def _drop_live_code(
    _app: Sphinx, _page: str, _template: str, context: dict[str, Any], _doctree: object
) -> None:
    # Thebe runs cells on a remote server. We never use it, and its script is declared twice.
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes}"
    ]


def setup(app: Sphinx) -> dict[str, bool]:
    register_plugin("sphinxcontrib.bibtex.style.referencing", "round", _RoundAuthorYear)
    app.connect("config-inited", _announce_practice)
    app.connect("doctree-read", _describe_outputs)
    app.connect("doctree-read", _link_to_captions)
    app.connect("doctree-read", _fold_sections)
    app.connect("html-page-context", _drop_live_code)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
