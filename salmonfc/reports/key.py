"""What each sheet of a workbook holds, and what each of its headings means."""

SHEETS = {
    "Answer": "The answer, with every digit",
    "Ages": "The forecast by total age",
    "Models": "What each model or method says, and how it has done",
    "Track record": "Earlier years' forecasts, each made only from what was known before it",
    "Day by day": "The update as it could have been made on each day of this season",
    "Bias": "How far past forecasts have run high or low",
    "Ranges": "The escapements that are likely to give 90% of the maximum yield",
    "Halves": "The reference points from each half of the broods",
    "Yield profile": "The chance of 90% of the maximum yield, at each escapement",
    "Data": "The numbers as they were read",
    "Checks": "What was assumed or noticed",
    "About": "The files and options that made this workbook",
    "Working": "The steps from the models to the answer, and the fitted equations",
    "Timing": "The final run from the count alone, if the fish are early, on time or late",
    "Goal dates": "When the count passed the goal, or is likely to",
    "Plans": "Each way of fishing, with its catch and its risks",
    "Replay": "Each way of fishing, replayed on earlier years",
    "Shared rate": "Each stock's risks, at each harvest rate that they might share",
    "Your table": "The rows of your table that were read, laid out as you had them",
}
# Headings that need no key.
PLAIN = frozenset(
    {"stock", "year", "date", "age", "model", "method", "topic", "message", "item", "value"}
    | {"detail", "kind", "name", "warning", "spawners", "recruits", "plan", "escapement", "half"}
)
# Headings that are explained together share a line.
HEADINGS = {
    "median": "The forecast or estimate. The truth is as likely to be above it as below",
    "mean": "The average of the possible runs. Big runs pull it above the median",
    "q10, q90": "The 80% interval. The truth should be between them four times in five",
    "q25, q75": "The 50% interval",
    "q05, q95": "The 90% interval",
    "q025, q975": "The 95% interval",
    "observed": "What was counted, once the year was over",
    "buffered, adjusted": "The number that has the accepted risk of being too high",
    "goal, goal_top": "The escapement goal, and the top of its range",
    "p_short": "The chance of falling short of the goal, with no fishing beyond the counts'",
    "p_over": "The chance of leaving more than the top of the goal range",
    "rate": "The harvest rate. In the answer, the largest that is within the accepted risk",
    "catch": "The catch. In the answer, the largest fixed one that is within the accepted risk",
    "catch_left": "What is left of that, after the catch so far",
    "rule_rate": "The harvest rate that the control rule allows",
    "p_miss": "The chance of missing the goal",
    "p_half, p_none": "The chances of leaving under half the goal, and no fish. In the answer, "
    "they are the fixed catch's",
    "size": "A plan's harvest rate, or its number of fish",
    "rule": "The way of fishing",
    "run": "The whole run",
    "missed, deep, over": "Whether the escapement was under the goal, under half, or over a range",
    "weight": "The model's share in the ensemble, which is the models combined",
    "rank": "The model's place by the four measures of error. 1 is best",
    "n": "The number of years behind a score",
    "factor, msa": "The typical ratio between forecast and run, either way, and that in per cent",
    "mape": "The mean absolute error, in per cent of the run",
    "mae, rmse": "The mean absolute error, and the root mean squared error, in fish",
    "msa_rank, mape_rank, mae_rank, rmse_rank": "The model's place by each of those",
    "bias": "The typical forecast ÷ run. Above 1 is too high",
    "skipped": "Why the model has no forecast",
    "table": "The kind of number, such as totals, returns by age or spawners",
    "freshwater_age": "The winters that the fish spent in fresh water",
    "fish, days": "The count, and the number of days that it covers",
    "data": "Whether the numbers are simulated",
    "to_date, estimated": "The count so far, and the part that is estimated for missed days",
    "share_in": "The share of the season's count that is probably in",
    "timing, days_early": "Whether the run looks early or late, and by how many days",
    "preseason": "The preseason forecast",
    "has_passed, earliest, latest": "Whether the count has passed the goal, and the 80% interval "
    "of the date",
    "forecast, multiplier": "The forecast as it was made, and what the buffer multiplies it by",
    "c": "The typical run ÷ forecast. Below 1, the forecasts have run high",
    "ci80_low, ci80_high, ci95_low, ci95_high": "Its 80% and 95% limits",
    "sigma, sigma0": "The standard deviation of the log of run ÷ forecast, and the same if the "
    "forecasts are taken to be unbiased",
    "cv": "The coefficient of variation of run ÷ forecast",
    "first_year, last_year": "The first and last years with an outcome",
    "quantity": "s_msy is the escapement, and u_msy the harvest rate, for maximum sustained yield. "
    "s_max gives the most recruits. The manual has the rest",
    "chance, low, high": "The chance of 90% of the maximum yield, and the escapements that have it",
    "first, last": "The first and last brood years",
    "residual": "The log of a brood's recruits ÷ the curve's",
}
