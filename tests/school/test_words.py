"""Words that only the program knows stay out of its sentences."""

from rooster_school.formats.draft.overlaps import say_overlaps
from rooster_school.model import Resource
from rooster_school.names import unknown
from tests.support.sketch import sketch


def test_a_made_up_group_is_called_by_its_class_and_a_real_one_by_its_name():
    assert Resource("07a/7", "group", "07a part 7", member_of=("07a",)).label == "07a"
    assert Resource("07a/2", "group", "07a boys part 2", member_of=("07a",)).label == "07a boys"
    assert Resource("choir2", "group", "Choir part 2").label == "Choir part 2"


def test_a_suggested_name_keeps_its_and():
    error = unknown("subject", "Art", ["Art and Design", "Arts"])
    assert str(error).endswith("Did you mean Arts or Art and Design?")


def test_overlapping_lessons_without_a_subject_are_counted():
    school = sketch("lesson1 1.1 Ann\nlesson2 1.1 Ann")
    assert say_overlaps(school, {})[0].endswith(": 2 lessons without a subject.")
