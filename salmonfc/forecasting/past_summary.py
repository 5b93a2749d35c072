"""A record of past forecasts in numbers and words."""

from typing import Any

import numpy as np
import pandas as pd

from salmonfc.forecasting.past_forecasts import Buffer, PastForecasts
from salmonfc.inputs.checks import DataCheck
from salmonfc.inputs.tidy import SIMULATED
from salmonfc.summary import Number, StockSummary, Summary, buffered_number
from salmonfc.wording import percent, rounded_count


def summarise(result: PastForecasts) -> Summary:
    """Every number, sentence and warning of the answer. A buffer is tried on every earlier year."""
    file, buffer = result.file, result.buffer
    if buffer:
        title, memo = "Buffered forecasts", _buffers_in_words(buffer)
        # A stock may await several outcomes. Its last row, the newest, is the one that is kept.
        stocks = {row["stock"]: _buffered(buffer, row) for row in buffer.new.to_dict("records")}
    else:
        title, memo = "Past forecast error", _biases_in_words(result.bias)
        stocks = {row["stock"]: _bias(row) for row in result.bias.to_dict("records")}
    title = file.measures.titled(title)
    return Summary(title, memo, stocks, file.layout, checks_of(result), file.simulated)


def checks_of(result: PastForecasts) -> list[DataCheck]:
    """The summary's notes and warnings, without the cost of its sentences."""
    checks = list(result.file.checks)
    if result.file.simulated:
        checks.insert(0, DataCheck("assumption", SIMULATED))
    if result.buffer:
        new = result.buffer.new
        for row in new[new["warning"] != ""].itertuples():
            message = f"{row.stock} {row.year}: {row.warning}."
            checks.append(DataCheck("short series", message, row.stock))
        return checks
    outcomes = result.file.rows.groupby("stock", sort=False)["observed"].count()
    for stock, count in outcomes.items():
        if count == 0:
            message = f"{stock} has no outcome, so it is left out."
            checks.append(DataCheck("short series", message, stock))
        elif count == 1:
            message = f"{stock} has one outcome, so its spread is unknown."
            checks.append(DataCheck("short series", message, stock))
    return checks


def _bias(row: dict[str, Any]) -> StockSummary:
    words = f"For {row['stock']}, the run has typically been {row['c']:.2f} times its forecast"
    if row["n"] < 2:
        words += ", but one year cannot show a bias."
    else:
        verdict = "no bias is shown"
        if row["ci95_high"] < 1:
            verdict = "the forecasts have run high"
        elif row["ci95_low"] > 1:
            verdict = "the forecasts have run low"
        words += (
            f", over {row['n']} years. The 95% limits are {row['ci95_low']:.2f} and "
            f"{row['ci95_high']:.2f}, so {verdict}. In about one year of three, the ratio strays "
            f"from that by over a factor of {np.exp(row['sigma']):.2f}."
        )
    factor = Number("correction factor", f"{row['c']:.2f}", "the typical ratio of run to forecast")
    return StockSummary("Past forecast error", [factor], words)


def _biases_in_words(bias: pd.DataFrame) -> str:
    if len(bias) == 1:
        return _bias(bias.to_dict("records")[0]).paragraph
    high, low = (bias["ci95_high"] < 1).sum(), (bias["ci95_low"] > 1).sum()
    return (
        f"Forecasts have leant high for {(bias['c'] < 1).sum()} of {len(bias)} stocks. At 95% "
        f"confidence, {high} ran high and {low} ran low; by chance alone, one unbiased stock in "
        "twenty would seem to."
    )


def _buffered(buffer: Buffer, row: dict[str, Any]) -> StockSummary:
    heading = f"Buffered forecast for {row['year']}"
    numbers = [Number("forecast", f"{row['forecast']:,.10g}", "as it was made")]
    if pd.isna(row["adjusted"]):
        return StockSummary(heading, numbers, "It has too few earlier outcomes to be adjusted.")
    numbers.append(
        Number("multiplier", f"× {row['multiplier']:.2f}", f"from {row['n']} earlier years")
    )
    numbers.append(buffered_number(row["adjusted"], buffer.p_star))
    paragraph = (
        f"For a {percent(buffer.p_star)} chance of being too high, the {row['year']} forecast of "
        f"{row['forecast']:,.10g} for {row['stock']} becomes {rounded_count(row['adjusted'])}. "
        f"That rests on {row['n']} earlier years' errors."
    )
    record = ""
    if row["stock"] in buffer.too_high.index:
        years, buffered, raw = buffer.too_high.loc[row["stock"]]
        record = (
            f"Tried on {years} earlier years, each from the errors before it, the buffered "
            f"forecast was too high in {buffered}, where {buffer.p_star * years:.1f} would be "
            f"expected. The raw forecast was too high in {raw}."
        )
    return StockSummary(heading, numbers, paragraph, record=record)


def _buffers_in_words(buffer: Buffer) -> str:
    rows = buffer.new.dropna(subset="adjusted")
    if rows.empty:
        return "No forecast has enough earlier outcomes to be adjusted."
    if len(rows) == 1:
        words = _buffered(buffer, rows.to_dict("records")[0]).paragraph
    else:
        words = (
            f"For a {percent(buffer.p_star)} chance of being too high, the {len(rows)} new "
            f"forecasts are multiplied by {rows['multiplier'].min():.2f} to "
            f"{rows['multiplier'].max():.2f}."
        )
    years, buffered, _ = buffer.too_high.sum()
    if years:
        words += f" Earlier buffers would have been too high {buffered} times in {years}."
    return words
