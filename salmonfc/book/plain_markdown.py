"""Rewrite the MyST features that chapters use as Markdown that JupyterLab shows well."""

import re
from functools import cache

from pybtex.database import BibliographyData, parse_file

from salmonfc.files import PROJECT_ROOT

_DIRECTIVE = re.compile(
    r"^(?P<fence>`{3,})\{(?P<kind>admonition|note|warning)\} *(?P<title>[^\n]*)\n"
    r"(?::[\w-]+:[^\n]*\n)*(?P<body>.*?)^(?P=fence)$",
    re.MULTILINE | re.DOTALL,
)
_CITATION = re.compile(r"\{cite:(?P<form>[tp])\}`(?P<keys>[^`]+)`")
_BOOK_LINK = re.compile(
    r"\[(?P<text>[^\]]+)\]"
    r"\((?:(?P<folder>\.\./docs/)?(?P<page>[\w-]+)\.(?P<kind>md|ipynb))?(?P<anchor>#[\w-]+)?\)"
)


def to_plain_markdown(text: str) -> str:
    """Convert one cell."""

    def directive(match: re.Match[str]) -> str:
        body = match["body"].strip()
        title = match["title"] or match["kind"].capitalize()
        return "\n".join(f"> {line}".rstrip() for line in [f"**{title}**", "", *body.splitlines()])

    text = _DIRECTIVE.sub(directive, text)
    return _CITATION.sub(_citation, text)


def linked_in_kit(text: str, chapter: str) -> str:
    """Link to the kit's notebooks, and to its book for other pages and for a chapter's sections."""

    def link(match: re.Match[str]) -> str:
        if match["kind"] == "ipynb" and not (match["folder"] or match["anchor"]):
            return match[0]
        page = f"{'docs' if match['folder'] else 'chapters'}/{match['page'] or chapter}.html"
        return f"[{match['text']}](book/{page}{match['anchor'] or ''})"

    return _BOOK_LINK.sub(link, text)


def unlinked(text: str, remark: str = " (in the book)") -> str:
    """With the words of each link to a page of the book, and then the ``remark``."""
    return _BOOK_LINK.sub(lambda link: link["text"] + (remark if link["page"] else ""), text)


def unknown_citations(text: str) -> list[str]:
    """The keys that the text cites and the bibliography lacks."""
    keys = {key.strip() for match in _CITATION.finditer(text) for key in match["keys"].split(",")}
    return sorted(key for key in keys if key not in _bibliography().entries)


@cache
def _bibliography() -> BibliographyData:
    return parse_file(str(PROJECT_ROOT / "references.bib"), encoding="utf-8")


def _citation(match: re.Match[str]) -> str:
    cited = []
    for key in match["keys"].split(","):
        entry = _bibliography().entries[key.strip()]
        names = [" ".join(person.last_names).strip("{}") for person in entry.persons["author"]]
        authors = " and ".join(names) if len(names) <= 2 else f"{names[0]} et al."
        year = entry.fields["year"]
        cited.append(f"{authors} ({year})" if match["form"] == "t" else f"{authors}, {year}")
    return " and ".join(cited) if match["form"] == "t" else f"({'; '.join(cited)})"
