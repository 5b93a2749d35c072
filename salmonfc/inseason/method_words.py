"""The method in one paragraph. It names only the steps that this update really took."""

from salmonfc.inseason.result import InseasonResult
from salmonfc.wording import for_some, joined

LIMITS = (
    "The intervals assume a season no stranger than recent ones, and take the counts as exact. The "
    "update knows nothing of river flow, temperature, or a change in fishing below the counting "
    "site."
)


def method_in_words(result: InseasonResult) -> str:
    """Where the update started, what it learnt from, and what it had to estimate."""
    trackers = result.trackers
    seasons = sorted(len(tracker.past.years) for tracker in trackers.values())
    how_many = str(seasons[0]) if seasons[0] == seasons[-1] else f"{seasons[0]} to {seasons[-1]}"
    said = [
        f"The update compares this season's counts with those of {how_many} earlier seasons. It "
        "averages two forecasts. One is a regression of the fish still to come on the count so far "
        "and that of the last few days. The other weighs each possible run by how early or late it "
        "would make this season. Recent seasons count for more. Both start from the preseason "
        "forecast, and the counts take over as the fish arrive."
    ]
    made = [stock for stock, tracker in trackers.items() if not tracker.past.run.is_given]
    if made:
        said.append(
            f"None was given{for_some(made, trackers)}, so one was made from the earlier runs."
        )
    indexed = [stock for stock, tracker in trackers.items() if tracker.past.fish_per_count]
    if indexed:
        said.append(
            f"The counts are an index{for_some(indexed, trackers)}, and were turned into fish by "
            "the ratio of recent years."
        )
    with_gaps = [stock for stock, tracker in trackers.items() if tracker.now.estimates.any()]
    if with_gaps:
        said.append(
            f"The days that were not counted were estimated{for_some(with_gaps, trackers)}."
        )
    return joined(*said)
