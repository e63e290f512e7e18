"""Nobody is sent from one site to another without time to travel, unless the person in charge says so."""

from msgspec.structs import replace

from rooster_school.adjustment.by_hand import edit
from rooster_school.adjustment.candidates import candidates, room_candidates
from rooster_school.adjustment.judge import Judge
from rooster_school.adjustment.problem import Booking
from rooster_school.adjustment.requests import Absent, Move
from tests.support.solving import MONDAY, posed
from tests.support.two_sites import two_sites

SCHOOL = two_sites(
    """
    maths 1.2 1A Ann R1
    art 1.1 1B Bob R2
    music 1.1 1C Cas R3
    dutch 1.4 1B Cas R2
    """
)
ILL = posed(Absent("Ann"), days=MONDAY, cover=True)


def changed(id_, **change):
    return replace(SCHOOL.lesson[id_], **change)


def covered_by(who):
    return changed("maths", substitute=who, without=("Ann",))


def faults(problem, *changes):
    return Judge(SCHOOL).judge(problem, changes).faults


def test_a_move_or_another_room_must_leave_time():
    day = posed(days=MONDAY)
    assert faults(day, changed("music", slot=1)) == ()
    assert faults(day, changed("music", slot=2)) == (
        "Cas must have 1 period to travel between sites, but goes from North to South on Monday periods 3-4.",
    )
    assert faults(day, changed("music", slot=2, assigned=("R4",))) == ()


def test_a_substitute_must_have_time_also_when_their_own_lesson_moves_later_on():
    assert faults(ILL, covered_by("Cas")) == ()
    assert faults(ILL, covered_by("Bob")) == (
        "Bob would have no time to get from South to North for Monday period 2.",
    )
    later = replace(ILL, published=(covered_by("Cas"),))
    assert faults(later, changed("dutch", slot=2)) == (
        "Cas would have no time to get from North to South for Monday period 3.",
    )


def test_an_outside_teacher_needs_time_too():
    problem = posed(Absent("Ann"), Absent("Bob"), days=MONDAY, cover=True, bookings={"Zoe": Booking((0, 1))})
    art = changed("art", substitute="Zoe", without=("Bob",))
    assert faults(problem, art, covered_by("Zoe")) == (
        "Zoe would have no time to get from South to North for Monday period 2.",
    )


def test_whoever_could_not_get_there_is_no_candidate_but_can_be_chosen():
    assert [candidate.who for candidate in candidates(SCHOOL, ILL, "maths")] == ["Cas"]
    bob = next(c for c in candidates(SCHOOL, ILL, "maths", everyone=True) if c.who == "Bob")
    assert bob.objections == ("Bob would have no time to get from South to North for Monday period 2.",)


def test_a_room_at_another_site_is_offered_only_with_time_to_get_there():
    def offered(*published):
        problem = posed(days=MONDAY, published=published)
        return {candidate.who for candidate in room_candidates(SCHOOL, problem, "dutch", everyone=False)}

    assert offered() == {"R1", "R2", "R3", "R4"}
    assert offered(changed("art", slot=2)) == {"R2", "R4"}


def test_a_move_by_hand_is_made_and_says_what_it_breaks():
    outcome = edit(SCHOOL, posed(days=MONDAY), [Move("music", 1, 3)])
    assert [broken.rule for broken in outcome.broken] == ["travel"]
