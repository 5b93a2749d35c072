"""The table of the models that ``salmonfc forecast`` tries, made from the models themselves."""

import pandas as pd

from salmonfc.forecasting.candidates import FromYoungFish, candidate_models, lacking_data
from salmonfc.history import Dataset


def model_index() -> str:
    """Markdown: each model's printed name, what it needs beyond totals, and its class."""
    only_totals = Dataset({"totals": pd.DataFrame({"stock": "", "year": [2000], "fish": 1})})
    lines = ["| Name as printed | Needs, besides totals | Class and equation |", "|---|---|---|"]
    for model in candidate_models(only_totals):
        needs, kind = lacking_data(model, only_totals), type(model)
        if isinstance(model, FromYoungFish):
            needs, kind = f"jacks or {needs}", type(model.model)
        lines.append(f"| {model.name} | {needs} | {{class}}`~{kind.__module__}.{kind.__name__}` |")
    return "\n".join(lines)
