"""A build leaves time to travel between sites."""

from msgspec.structs import replace

from rooster_school.checker import check
from rooster_school.model import Resource
from rooster_school.rules import AllowedResources, SiteChanges, Travel
from tests.support.curricula import built, refusal
from tests.support.sketch import sketch

ROOMS = (Resource("R1", "room", site="North"), Resource("R2", "room", site="South"))
TRAVEL = Travel(id="travel", resources=("Ann",))


def school_of(periods, *rules, only=()):
    """Ann has two lessons, and each class a room of its own at another site."""
    homes = [Resource("1A", "class", home="R1"), Resource("1B", "class", home="R2")]
    kept = [AllowedResources(id=course, courses=(course,), role="room", resources=(r,)) for course, r in only]
    text = "maths 1.1 1A Ann R1\nart 1.2 1B Ann R2"
    return sketch(text, days=(periods,), rules=(*rules, *kept), extra=(*ROOMS, *homes))


def rooms(school):
    return [lesson.assigned[0] for lesson in school.lessons]


def test_lessons_at_two_sites_get_a_free_period_between_them():
    only = [("maths", "R1"), ("art", "R2")]
    assert sorted(lesson.slot for lesson in built(school_of(3, TRAVEL, only=only)).lessons) == [0, 2]
    assert "Ann must have 1 period to travel between sites" in refusal(school_of(2, TRAVEL, only=only))
    assert rooms(built(school_of(2, replace(TRAVEL, after_break=(1,)), only=only))) == ["R1", "R2"]


def test_home_rooms_give_way_to_the_rules_and_wishes_on_sites():
    assert rooms(built(school_of(2))) == ["R1", "R2"]
    stay = SiteChanges(id="stay", resources=("Ann",), windows=((0, 1),), most=0)
    for rule in (TRAVEL, stay, replace(stay, required=False)):
        school = built(school_of(2, rule))
        assert len(set(rooms(school))) == 1 and check(school).violations == ()
