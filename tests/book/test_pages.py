"""The course plans agree with the chapters."""

import re
from itertools import pairwise

from salmonfc.book.cells import exercises
from salmonfc.book.contents import chapters
from salmonfc.files import PROJECT_ROOT

PAGE = (PROJECT_ROOT / "docs" / "teaching.md").read_text(encoding="utf-8")
BOOK = {chapter.name: chapter for chapter in chapters()}
SLOT = re.compile(r"\| (\d+) \| \[(.*)\]\(\.\./chapters/(\w+)\.ipynb\) \| ([\w., ]+) \|")


def slots(plan):
    """Each chapter in a plan, with its minutes and the exercises that are set."""
    for minutes, heading, name, numbers in SLOT.findall(plan):
        chapter = BOOK[name]
        assert heading == chapter.heading
        places = [number.removeprefix(f"{chapter.number}.") for number in numbers.split(", ")]
        yield chapter, int(minutes), [exercises(chapter.cells)[int(at) - 1] for at in places]


def test_a_slot_is_its_chapters_slides_and_exercises():
    found = list(slots(PAGE))
    assert len(found) == len(re.findall(r"^\|.*\.\./chapters/", PAGE, re.MULTILINE))
    assert {"15", "16"} <= {chapter.number for chapter, *_ in found}
    for chapter, minutes, those_set in found:
        assert minutes == chapter.opening.class_minutes + sum(each.minutes for each in those_set)


def test_each_slot_starts_as_the_last_one_ends():
    rows = re.findall(r"^\| (\d+):(\d\d) \| (\d*)", PAGE, re.MULTILINE)
    assert len(rows) > 30
    for (hour, minute, length), (next_hour, next_minute, _) in pairwise(rows):
        if length:
            ends = 60 * int(hour) + int(minute) + int(length)
            assert ends == 60 * int(next_hour) + int(next_minute)


def test_the_two_days_teach_each_chapter_after_those_that_it_needs():
    taught = {"primer_a_first_forecast", "primer_c_drift"}  # beforehand
    for chapter, *_ in slots(PAGE.partition("### Two days")[2]):
        assert set(chapter.opening.needs) <= taught
        taught.add(chapter.name)
    assert len(taught) > 10


def test_the_plan_for_those_with_no_python_sets_no_line_to_write():
    plan = PAGE.partition("No Python is assumed")[2].partition("\n### ")[0]
    those_set = [exercise for *_, some in slots(plan) for exercise in some]
    assert those_set
    for exercise in those_set:
        has_code = any(cell.cell_type == "code" for cell in exercise.starter)
        assert exercise.grade == "change" or not has_code
