"""What every report shares: one self-contained page."""

from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from salmonfc.files import write_atomically
from salmonfc.provenance import Provenance
from salmonfc.summary import SIMULATED, Summary
from salmonfc.wording import interval, rounded_count


def write_page(
    template: str, path: Path, summary: Summary, provenance: Provenance, **values: Any
) -> None:
    """Fill a template that extends ``page.html``. Every value is escaped."""
    environment = Environment(
        loader=PackageLoader("salmonfc.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"fish": rounded_count, "interval": interval}
    environment.tests["known"] = pd.notna
    page = environment.get_template(template)
    write_atomically(
        path, page.render(values, summary=summary, provenance=provenance, SIMULATED=SIMULATED)
    )
