"""A Sphinx extension that gives code-made figures their alt text and marks their captions."""

from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from salmonfc.datasets.practice import PRACTICE_NOTICE, practice_mode


def _describe_outputs(_app: Sphinx, doctree: nodes.document) -> None:
    # `notebook.show` stores the alt text as the image's plain-text alternative.
    for bundle in doctree.findall(nodes.container):
        if bundle.get("nb_element") == "mime_bundle":
            forms = {form["mime_type"]: form for form in bundle if isinstance(form, nodes.Element)}
            if {"image/png", "text/plain"} <= forms.keys():
                for image in forms["image/png"].findall(nodes.image):
                    image["alt"] = forms["text/plain"].astext()
            for paragraph in bundle.findall(nodes.paragraph):
                if paragraph.astext().startswith(("Figure. ", "Table. ", "Table (simulated")):
                    paragraph["classes"].append("salmonfc-caption")


def _announce_practice(_app: Sphinx, config: Any) -> None:
    if practice_mode():
        config.html_theme_options["announcement"] = PRACTICE_NOTICE


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", _announce_practice)
    app.connect("doctree-read", _describe_outputs)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
