import pytest

from salmonfc.book.numbering import chapter_number, renumber
from salmonfc.errors import InputError

SOURCE = """\
# Figures 5.new and 5.1, Table 5.1, and Figure
# 5.1. But their Table 2, Table S.2, Figure 6.1 and 5.1 million fish.
show(a, number="5.new")
show(b, "Like Figure "
    f"5.new.", number="5.1")
table(c, number="5.1")
"""


def test_references_follow_a_figure_that_moves_down():
    numbered = renumber(SOURCE, "05_index")
    assert numbered.splitlines() == [
        "# Figures 5.1 and 5.2, Table 5.1, and Figure",
        "# 5.2. But their Table 2, Table S.2, Figure 6.1 and 5.1 million fish.",
        'show(a, number="5.1")',
        'show(b, "Like Figure "',
        '    f"5.1.", number="5.2")',
        'table(c, number="5.1")',
    ]
    assert renumber(numbered, "05_index") == numbered


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ('show(a, number="5.1")\nshow(b, number="5.1")', "line 2: there is already a Figure 5.1"),
        ('# Figure 5.1\nshow(b, number="5.2")', "mentions Figure 5.1, but none"),
    ],
)
def test_a_reference_is_never_left_to_mean_another_figure(source, message):
    with pytest.raises(InputError, match=message):
        renumber(source, "05_index")


def test_chapters_have_numbers_and_primers_letters():
    assert list(map(chapter_number, ["05_a", "10_b", "primer_c_d", "api"])) == ["5", "10", "C", ""]
