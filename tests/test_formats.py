"""What the releases stored still opens, and what is damaged or newer is refused."""

import pandas as pd
import pytest

from salmonfc import formats
from salmonfc.files import DATA_DIR
from salmonfc.formats import FormatError, StoredFormat

SCORES = StoredFormat("a table of scores", 1, "Make it again.")


def test_every_format_is_still_at_its_released_version():
    """Raise a version only with a migration, and a test of it."""
    kinds = [kind for kind in vars(formats).values() if isinstance(kind, StoredFormat)]
    assert [kind.version for kind in kinds] == [1] * 8
    assert len(formats.COASTLINE.read_json(DATA_DIR / "coastline.json")["land"]) > 1


@pytest.mark.parametrize("content", [b"", b"\xff{", b"[]", b"{}", b'{"format_version": 1}'])
def test_a_damaged_file_is_named(saved, content):
    with pytest.raises(FormatError, match=r"a\.json is not a table of scores\. Make it again"):
        SCORES.read_json(saved(content, "a.json"), "rows")


def test_a_table_comes_back_whole_unless_it_is_of_a_later_version(saved):
    table = pd.DataFrame({"error": [0.25, 0.5]})
    assert SCORES.read_csv(saved(SCORES.to_csv(table, "%g"))).equals(table)
    with pytest.raises(FormatError, match="version 2, and this one reads 1"):
        SCORES.read_csv(saved(StoredFormat("", 2).to_csv(table, "%g")))
