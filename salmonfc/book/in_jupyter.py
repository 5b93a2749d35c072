"""Let the built book be read inside JupyterLab, where a notebook's link opens it.

JupyterLab's viewer refuses a page its styles, scripts and images. So each page carries its own
images, its equations as MathML, and a plain style that applies only in that viewer.
"""

import base64
import mimetypes
import re
from html import unescape
from pathlib import Path

from salmonfc.book.rich_text import to_mathml

_STYLE = Path(__file__).with_name("templates") / "in_jupyter.css"
_NOTICE = (
    '<p class="salmonfc-in-jupyter">This is a plain view of one page. For the whole book, with its '
    "links and search, open <code>book/index.html</code> from your computer's file manager.</p>"
)
_MATHS = re.compile(
    r'<(?P<tag>span|div) class="math [^>]*>\s*\\[(\[](?P<latex>.*?)\\[)\]]</\1>', re.S
)


def make_readable_in_jupyter(html: Path) -> None:
    """Rewrite the pages of a built book. In a browser they look as they did."""

    def embedded(image: re.Match[str]) -> str:
        path = html / "_images" / image[1]
        data = base64.b64encode(path.read_bytes()).decode()
        return f'src="data:{mimetypes.guess_type(path)[0]};base64,{data}"'

    style = f"<style>{_STYLE.read_text(encoding='utf-8')}</style>"
    for page in [*html.glob("chapters/*.html"), *html.glob("docs/*.html")]:
        text = page.read_text(encoding="utf-8").replace("</head>", f"{style}</head>", 1)
        text = re.sub("<article[^>]*>", lambda article: article[0] + _NOTICE, text, count=1)
        text = _MATHS.sub(_with_mathml, text)
        page.write_text(re.sub(r'src="\.\./_images/([^"]+)"', embedded, text), encoding="utf-8")


def _with_mathml(maths: re.Match[str]) -> str:
    mathml = to_mathml(unescape(maths["latex"]), is_block=maths["tag"] == "div")
    return f'{maths[0]}<span class="salmonfc-in-jupyter">{mathml}</span>'
