"""Each of the method's rules on periods: a school that only just fits, and one that only just does not."""

import pytest
from msgspec.structs import replace

from rooster_encodings.building import build
from rooster_school.curriculum import Core, Late
from rooster_school.errors import InputError
from rooster_school.rules import NoClash
from tests.support.curricula import (
    a_day,
    away,
    built,
    curriculum,
    lessons_of,
    offer,
    patience,
    refusal,
    room,
    slots_of,
    year,
)


def test_each_lesson_happens_once_and_nothing_else_does():
    school = built(curriculum(offer("1A", "maths", 3, "Ann"), offer("1A", "art", 2, "Bob")))
    subjects = sorted(school.course[lesson.course].subject for lesson in school.lessons)
    assert subjects == ["art", "art", "maths", "maths", "maths"]


def test_building_a_built_school_replaces_its_courses_and_rules():
    once = built(curriculum(offer("1A", "maths", 3, "Ann")))
    twice = built(once)
    assert (twice.courses, twice.rules, len(twice.lessons)) == (once.courses, once.rules, 3)


def test_a_teacher_has_one_lesson_at_a_time():
    offers = [offer(name, "maths", 1, "Ann") for name in ("1A", "1B", "1C")]
    assert slots_of(built(curriculum(*offers, days=(3,))), "Ann") == [0, 1, 2]
    assert "Ann has 3 periods of lessons, but only 2 periods" in refusal(curriculum(*offers, days=(2,)))


def test_a_class_has_one_lesson_at_a_time():
    offers = [offer("1A", f"with {name}", 1, name) for name in ("Ann", "Bob", "Cas")]
    assert slots_of(built(curriculum(*offers, days=(3,))), "1A") == [0, 1, 2]
    assert "1A has 3 periods of lessons" in refusal(curriculum(*offers, days=(2,)))


def test_a_teacher_teaches_only_when_available():
    maths = offer("1A", "maths", 1, "Ann")
    assert slots_of(built(curriculum(maths, days=(3,), rules=[away("Ann", 0, 2)])), "Ann") == [1]
    assert "Ann" in refusal(curriculum(maths, days=(3,), rules=[away("Ann", 0, 1, 2)]))


def test_doubles_are_pairs_and_a_single_on_different_days():
    art = offer("1A", "art", 5, "Ann", double=True)
    school = built(curriculum(art))
    assert sorted(x.duration for x in school.lessons) == sorted(a_day(school, "1A")) == [1, 2, 2]
    assert "art of 1A" in refusal(curriculum(art, days=(6, 6)))


def test_a_double_does_not_run_over_the_end_of_a_day():
    art = offer("1A", "art", 2, "Ann", double=True)
    assert "art of 1A" in refusal(curriculum(art, days=(2, 2), rules=[away("Ann", 0, 3)]))


def test_special_rooms_limit_the_lessons_at_once_across_departments_and_subjects():
    offers = offer("1A", "PE", 1, "Ann", room_kind="gym"), offer("V4", "dance", 1, "Bob", room_kind="gym")
    school = {"years": (year("V4", {"dance": 5}),), "extra": [room("Gym", kind="gym"), room("R1")]}
    assert slots_of(built(curriculum(*offers, days=(2,), **school)), "Gym") == [0, 1]
    assert "2 periods need Gym, where only 1 fit" in refusal(curriculum(*offers, days=(1,), **school))


def test_a_subjects_lessons_fall_on_different_days():
    assert a_day(built(curriculum(offer("1A", "maths", 3, "Ann"))), "1A") == [1, 1, 1]


def test_more_lessons_than_the_teacher_has_days_are_shared_evenly():
    school = built(curriculum(offer("1A", "maths", 5, "Ann"), rules=[away("Ann", 0, 1, 2, 3)]))
    assert sorted(a_day(school, "1A")) == [0, 2, 3]


def test_an_even_share_gives_way_to_a_days_available_periods():
    school = built(curriculum(offer("1A", "maths", 5, "Ann"), days=(4, 4), rules=[away("Ann", 0, 1, 2)]))
    assert a_day(school, "1A") == [1, 4]


GAPPED = offer("1A", "maths", 1, "Ann"), offer("1A", "art", 1, "Bob")
APART = away("Ann", 1, 2), away("Bob", 0, 1)


def test_juniors_have_no_idle_period():
    text = refusal(curriculum(*GAPPED, days=(3,), rules=APART))
    assert "1A must have no idle period" in text and "maths of 1A" in text and "art of 1A" in text


def test_core_periods_replace_that_rule_for_one_class_and_day():
    def with_core(core):
        return curriculum(*GAPPED, offer("1B", "art", 1, "Cas"), days=(3,), rules=APART, core=(core,))

    assert slots_of(built(with_core(Core(who="1A", day=1, periods=(1,)))), "1A") == [0, 2]
    assert "1A" in refusal(with_core(Core(who="1A", periods=(1, 2))))
    assert "1A must have no idle period" in refusal(with_core(Core(who="1B", periods=(1,))))


def test_seniors_may_have_idle_periods():
    offers = offer("V4", "maths", 1, "Ann"), offer("V4", "art", 1, "Bob")
    school = built(curriculum(*offers, days=(3,), rules=APART, years=(year("V4", {"maths art": 2}),)))
    assert slots_of(school, "V4-00") == [0, 2]


def test_disjoint_lesson_groups_run_at_once_but_those_that_share_a_student_do_not():
    def v4(packages):
        offers = offer("V4", "maths", 1, "Ann"), offer("V4", "art", 1, "Bob")
        return curriculum(*offers, days=(1,), years=(year("V4", packages),))

    school = built(v4({"maths": 3, "art": 2}))
    assert [len(school.booked_as(x, "student")) for x in lessons_of(school, "V4")] == [3, 2]
    as_a_class = NoClash(id="from-the-file", resources=("V4", "Ann"))
    assert len(built(replace(v4({"maths": 3, "art": 2}), rules=(as_a_class,))).lessons) == 2
    assert "V4-05 has 2 periods" in refusal(v4({"maths": 3, "art": 2, "maths art": 1}))


@pytest.mark.parametrize(
    ("audience", "lessons", "last"),
    [("V4", 25, 7), ("V4", 26, 8), ("V4", 30, 8), ("V4", 31, 9), ("1A", 31, 8)],
)
def test_light_timetables_end_early(audience, lessons, last):
    def school(period):
        offers = offer(audience, "maths", lessons - 1, "Ann"), offer(audience, "art", 1, "Bob")
        only_then = away("Bob", *(slot for slot in range(45) if slot != period - 1))
        years = (year("V4", {"maths art": 1}),) * (audience == "V4")
        return curriculum(*offers, days=(9,) * 5, rules=[only_then], years=years)

    assert slots_of(built(school(last)), "Bob") == [last - 1]
    if last < 9:
        assert "art of" in refusal(school(last + 1))


def test_the_thresholds_for_late_periods_can_be_set():
    school = built(curriculum(offer("1A", "maths", 2, "Ann"), days=(9, 9), late=(Late(2, 1),)))
    assert slots_of(school, "1A") == [0, 9]


@pytest.mark.parametrize(
    ("school", "message"),
    [
        (curriculum(offer("1A", "maths", 1, "")), "maths for 1A: .* does not choose teachers"),
        (curriculum(offer("1A", "maths", 0, "Ann")), "at least one lesson"),
        (curriculum(offer("1A", "PE", 1, "Ann", room_kind="gym")), "room of the kind"),
        (curriculum(offer("V4", "maths", 1, "Ann"), years=(year("V4", {"mats": 1}),)), "V4-00 chose mats"),
        (curriculum(offer("1A", "maths", 1, "Ann"), core=(Core(day=9),)), "there is no day 9"),
    ],
)
def test_a_curriculum_that_makes_no_sense_is_refused_with_its_place(school, message):
    with pytest.raises(InputError, match=message):
        build(school, patience())
