"""The method's rules and wishes on rooms."""

from msgspec.structs import replace

from rooster_school.model import Resource
from rooster_school.rules import AllowedResources, Exclusive, Group, SameResource
from tests.support.curricula import away, built, curriculum, lessons_of, offer, refusal, room, slots_of
from tests.support.sketch import sketch

MATHS = offer("1A", "maths", 3, "Ann")


def rooms_of(school, who):
    return {lesson.assigned[0] for lesson in lessons_of(school, who)}


def test_a_room_holds_one_lesson_at_a_time():
    offers = offer("1A", "maths", 1, "Ann"), offer("1B", "art", 1, "Bob")
    assert slots_of(built(curriculum(*offers, days=(2,), extra=[room("R1")])), "R1") == [0, 1]
    assert "need R1" in refusal(curriculum(*offers, days=(1,), extra=[room("R1")]))


def test_a_room_holds_one_lesson_in_periods_that_overlap_on_the_clock():
    offers = offer("1A", "maths", 1, "Ann"), offer("1B", "art", 1, "Ann")
    clock = Exclusive(id="clock", resources=("R1", "R2"), windows=((0, 1),))
    school = built(curriculum(*offers, days=(2,), extra=[room("R1"), room("R2")], rules=[clock]))
    assert rooms_of(school, "Ann") == {"R1", "R2"}
    assert "room" in refusal(
        curriculum(*offers, days=(2,), extra=[room("R1")], rules=[replace(clock, resources=("R1",))])
    )


def test_a_room_is_large_enough():
    assert rooms_of(built(curriculum(MATHS, extra=[room("R1", 24), room("R2", 90)])), "1A") == {"R2"}
    assert "No room suits maths of 1A, with its 25 pupils" in refusal(
        curriculum(MATHS, extra=[room("R1", 24)])
    )


def test_a_special_room_serves_its_own_subjects_and_no_others():
    pe, gym = offer("1A", "PE", 1, "Bob", room_kind="gym"), room("Gym", 25, "gym")
    school = built(curriculum(MATHS, pe, extra=[gym, room("R1", 90)]))
    assert (rooms_of(school, "Ann"), rooms_of(school, "Bob")) == ({"R1"}, {"Gym"})
    assert "No room suits maths of 1A" in refusal(curriculum(MATHS, pe, extra=[gym]))


def test_a_closed_room_is_not_used():
    school = curriculum(
        offer("1A", "maths", 1, "Ann"), days=(3,), extra=[room("R1")], rules=[away("R1", 0, 2)]
    )
    assert slots_of(built(school), "R1") == [1]


def test_the_wishes_come_in_order_class_then_teacher_then_smallest():
    rooms = [room("Own", 90), room("Anns", 60), room("Loose", 30), room("Snug", 25)]
    ann, class_ = Resource("Ann", "teacher", home="Anns"), Resource("1A", "class", size=25, home="Own")
    for owners, best in (([ann, class_], "Own"), ([ann], "Anns"), ([], "Snug")):
        assert rooms_of(built(curriculum(MATHS, extra=rooms + owners)), "1A") == {best}


def test_a_teacher_stays_in_one_room_rather_than_take_the_smallest():
    extra = [room("Small", 10), room("Large", 30), Resource("1B", "class", size=8)]
    assert rooms_of(built(curriculum(MATHS, offer("1B", "maths", 3, "Ann"), extra=extra)), "Ann") == {"Large"}


def test_rooms_are_found_where_a_class_in_its_own_room_would_leave_none():
    extra = [room("Large", 30), room("Small", 10), Resource("1B", "class", size=8, home="Large")]
    offers = offer("1A", "maths", 1, "Ann"), offer("1B", "art", 1, "Bob")
    assert rooms_of(built(curriculum(*offers, days=(1,), extra=extra)), "1B") == {"Small"}


def allowed(course, *rooms):
    return AllowedResources(id=f"rooms-{course}", courses=(course,), role="room", resources=rooms)


def test_times_leave_enough_rooms_where_the_choices_only_overlap():
    """No one lesson's choice of rooms is short, but the four lessons have three rooms among them."""
    choices = {"a": ("R1", "R2"), "b": ("R2", "R3"), "c": ("R1", "R3"), "d": ("R1", "R2")}
    text = "\n".join(f"{name} 1.1 {n}A R1" for n, name in enumerate(choices, 1))
    rules = [allowed(name, *rooms) for name, rooms in choices.items()]
    assert "room" in refusal(sketch(text, days=(1,), rules=rules, extra=["R2", "R3"]))
    school = built(sketch(text, days=(2,), rules=rules, extra=["R2", "R3"]))
    assert {lesson.slot for lesson in school.lessons} == {0, 1}


def test_courses_that_must_share_a_room_get_one():
    same = SameResource(id="same", role="room", groups=(Group("both", ("a", "b")),))
    rules = [same, allowed("a", "R1", "R2"), allowed("b", "R2", "R3")]
    school = sketch("a 1.1 1A R1\nb 1.1 1B R3", days=(2,), rules=rules, extra=["R2"])
    assert slots_of(built(school), "R2") == [0, 1]
    assert "room" in refusal(replace(school, grid=sketch("", days=(1,)).grid))
