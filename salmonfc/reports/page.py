"""What every report shares: one self-contained page."""

import datetime
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from salmonfc.files import write_atomically
from salmonfc.plain import for_a_reader
from salmonfc.provenance import Provenance
from salmonfc.summary import SIMULATED, Summary
from salmonfc.wording import long_date, rounded_count


def write_page(
    template: str,
    path: Path,
    summary: Summary,
    provenance: Provenance,
    progress: Callable[[int, int], None] | None = None,
    **values: Any,
) -> None:
    """Fill a template that extends ``page.html``. Every value is escaped."""

    def drawn(stocks: int) -> str:
        """The figures are drawn as the template reaches them, so it reports the progress."""
        if progress:
            progress(stocks, len(summary.stocks))
        return ""

    environment = Environment(
        loader=PackageLoader("salmonfc.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "fish": rounded_count,
        "for_a_reader": lambda note: for_a_reader(str(note)),
    }
    environment.tests["known"] = pd.notna
    environment.globals |= {"drawn": drawn, "SIMULATED": SIMULATED}
    values |= {"summary": summary, "provenance": provenance}
    page = environment.get_template(template).render(values, today=long_date(datetime.date.today()))
    write_atomically(path, page)
