"""What a bare list of lessons is taken to mean, so that repairs stay sensible."""

from itertools import combinations

from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from rooster_school.checker import check
from rooster_school.inferred import inferred_rules, unproven_bands
from tests.support.exports import ASC, GPU001, imported

WEEK = ("Mon", "Tue", "Wed", "Thu", "Fri")


def read(lines, **tables):
    return imported(".csv", plan="\n".join(["Day,Period,Class,Teacher,Subject,Room,Group", *lines]), **tables)


def taught_in(class_, periods, days=WEEK):
    return [f"{day},{n},{class_},T{class_},{day}{n},," for day in days for n in periods]


def bells(*times):
    return "Period,Start,End\n" + "".join(f"{n},{t.replace('-', ',')}\n" for n, t in enumerate(times, 1))


def closed(school, who):
    return {school.grid.period_of[slot] for slot in school.unavailable[who]}


def after(school, id_, **change):
    lessons = [replace(x, **change) if x.id == id_ else x for x in school.lessons]
    return {violation.rule for violation in check(school, lessons).violations}


def test_a_period_that_a_class_always_skips_is_its_break():
    school = read(taught_in("1A", [1, 2, 4]) + taught_in("1B", [1, 2, 4], WEEK[:2])).school
    assert (closed(school, "1A"), closed(school, "1B")) == ({3}, set())


def test_a_class_stays_in_its_shift():
    times = bells("8:00-9:00", "9:00-10:00", "13:00-14:00", "14:00-15:00")
    school = read(taught_in("1A", [1]) + taught_in("1B", [3, 4]), bells=times).school
    assert (closed(school, "1A"), closed(school, "1B")) == ({3, 4}, {1, 2})


def test_a_double_does_not_span_a_long_break():
    times = bells("8:00-9:00", "9:00-10:00", "13:00-14:00", "14:00-15:00")
    school = read(["Mon,1-2,1A,Ann,art,,"], bells=times).school
    assert [after(school, "1A-art#1", slot=slot) for slot in (1, 2)] == [{"unbroken-2"}, set()]


def test_a_teacher_is_not_in_two_periods_that_overlap_on_the_clock():
    lines = ["Mon,1,1A,Ann,art,,", "Mon,3,1B,Ann,art,,", "Tue,2,1B,Bob,law,,"]
    school = read(lines, bells=bells("8:00-9:00", "8:30-9:30", "10:00-11:00")).school
    assert after(school, "1B-art#1", slot=1) == {"overlapping-periods"}


def test_an_overlap_that_classes_sit_through_is_a_slip_in_the_bells():
    found = read(taught_in("1A", [1, 2]), bells=bells("8:00-9:45", "9:00-9:45"))
    assert check(found.school).violations == () and any("check the bells" in s for s in found.assumed)


def test_duties_and_large_events_keep_their_time_of_day():
    everyone = ";".join(f"{n}A" for n in range(1, 8))
    lines = ["Mon,2,,Ann,lunch duty,,", f"Mon,3,{everyone},Bob,assembly,,", "Tue,2,1A,Cas,art,,"]
    school = read(lines).school
    ids = {school.course[x.course].subject: x.id for x in school.lessons}
    assert [len(after(school, ids[what], slot=0)) for what in ("lunch duty", "assembly", "art")] == [1, 1, 0]
    assert after(school, ids["assembly"], slot=5) == set()


def test_a_late_period_that_few_classes_have_is_closed_to_the_others():
    def school(juniors):
        lines = [line for n in range(juniors) for line in taught_in(f"1-{n}", [1, 2], ["Mon"])]
        return read([*lines, *taught_in("6V", [1, 2, 3], ["Mon"])]).school

    assert (closed(school(9), "1-0"), closed(school(9), "6V"), closed(school(3), "1-0")) == (
        {3},
        set(),
        set(),
    )


def test_a_room_that_one_subject_uses_is_kept_for_it():
    lines = [
        f"Mon,{n},1A,Ann,{subject},{room},"
        for n, (subject, room) in enumerate(
            [("sport", "Gym"), ("art", "R1"), ("law", "R1"), ("art", "R2"), ("law", "R2")], 1
        )
    ]
    school = read(lines).school
    moves = [("1A-art#1", "R2"), ("1A-art#1", "Gym"), ("1A-sport#1", "R1")]
    assert [len(after(school, id_, assigned=(room,))) for id_, room in moves] == [0, 1, 1]


def test_the_shape_of_a_course_is_wished_for():
    school = read(["Mon,1,1A,Ann,art,,", "Mon,2,1A,Ann,art,,", "Tue,4,1A,Ann,art,,"]).school
    assert after(school, "1A-art#2", slot=3) == {"together"}
    assert after(school, "1A-art#3", slot=2) == {"spread-2"}
    assert check(school).violations == ()


@settings(max_examples=30)
@given(st.lists(st.integers(2, 5), min_size=1, max_size=4))
def test_two_parts_of_a_class_share_a_group_unless_they_are_of_one_division(sizes):
    parts = [(division, n) for division, size in enumerate(sizes) for n in range(size)]
    school = read([f"Mon,1,1A,T{d}{n},{d}{n},,{d}:{n}" for d, n in parts]).school
    groups = {
        part: set(school.booked_as(school.lesson["1A-{}{}#1".format(*part)], "group")) for part in parts
    }
    for a, b in combinations(parts, 2):
        assert groups[a].isdisjoint(groups[b]) == (a[0] == b[0])


def as_the_release_stored_it(school):
    return replace(school, rules=tuple(replace(rule, inferred=False) for rule in school.rules))


def test_guesses_are_told_from_what_the_file_states_also_where_they_are_not_marked():
    school = imported(".TXT", GPU001=GPU001, GPU016='"L","Mül",2,3,-3').school
    guessed = inferred_rules(school)
    assert {"rooms-1", "stays-1", "spread-1", "together"} <= guessed
    assert {rule.id for rule in school.rules} - guessed == {
        "placed",
        "no-clash",
        "linked",
        "has-room",
        "request-3-Mül",
    }
    assert inferred_rules(as_the_release_stored_it(school)) == guessed
    assert not inferred_rules(replace(as_the_release_stored_it(school), origin=None))


def test_two_option_bands_may_share_pupils_though_some_of_their_lessons_share_no_group():
    rows = [f'{n},"Q1","T{n}{k}","S{k}",,1,{n},,' for n in (1, 2) for k in range(5)]
    school = imported(".TXT", GPU001="\n".join(rows)).school
    first, second = unproven_bands(school)["Q1"]
    assert (first, second) == tuple({f"{n}.{k}" for k in range(1, 6)} for n in (1, 2))
    assert any(
        {*school.course[a].resources} & {*school.course[b].resources} == {"Q1"} for a in first for b in second
    )


def test_the_divisions_that_a_file_states_need_no_bands():
    assert unproven_bands(imported(".xml", school=ASC).school) == {}
