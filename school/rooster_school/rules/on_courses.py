"""The kinds of rule that apply to each of some courses."""

from rooster_school.grid import Grid
from rooster_school.rules.common import CourseRule, OnDates, Reads, Scope, Traits, Window


class Placed(CourseRule, frozen=True, kw_only=True, tag="placed"):
    """Periods of the course that have no time."""

    traits = Traits(Scope.COURSES, Reads.NOTHING, OnDates.KEPT)


class Filled(CourseRule, frozen=True, kw_only=True, tag="filled"):
    """Periods of the course in which `role` is empty. A course without that role has none."""

    traits = Traits(Scope.COURSES, Reads.NOTHING, OnDates.KEPT)

    role: str


class AllowedTimes(CourseRule, frozen=True, kw_only=True, tag="allowed_times"):
    """Periods of the lessons (of that `duration` only, if given) that start outside `slots`."""

    traits = Traits(Scope.COURSES, Reads.TIMES, OnDates.PER_LESSON)

    slots: Window
    duration: int | None = None

    def adds_up_by_day(self, grid: Grid) -> bool:
        return True


class AllowedResources(CourseRule, frozen=True, kw_only=True, tag="allowed_resources"):
    """Periods of the lessons whose `role` is filled from outside `resources`."""

    traits = Traits(Scope.COURSES, Reads.ROOMS, OnDates.PER_LESSON)

    role: str
    resources: tuple[str, ...]


class RoomSize(CourseRule, frozen=True, kw_only=True, tag="room_size"):
    """Periods of the lessons with a role filled by a room whose known size is below the course's."""

    traits = Traits(Scope.COURSES, Reads.ROOMS, OnDates.PER_LESSON)


class Split(CourseRule, frozen=True, kw_only=True, tag="split"):
    """Lessons with a duration outside `shortest..longest`, plus the number of lessons outside."""

    traits = Traits(Scope.COURSES, Reads.NOTHING, OnDates.KEPT)

    shortest: int
    longest: int
    least: int
    most: int


class SplitCount(CourseRule, frozen=True, kw_only=True, tag="split_count"):
    """The number of lessons of that `duration`, outside."""

    traits = Traits(Scope.COURSES, Reads.NOTHING, OnDates.KEPT)

    duration: int
    least: int
    most: int


class BeginsDay(CourseRule, frozen=True, kw_only=True, tag="begins_day"):
    """Lessons before which one of the course's undivided pupil resources is already busy that day."""

    traits = Traits(Scope.PUPILS, Reads.TIMES, OnDates.WISH)

    def adds_up_by_day(self, grid: Grid) -> bool:
        return True


class EndsDay(CourseRule, frozen=True, kw_only=True, tag="ends_day"):
    """Lessons after which one of the course's undivided pupil resources is still busy that day."""

    traits = Traits(Scope.PUPILS, Reads.TIMES, OnDates.WISH)

    def adds_up_by_day(self, grid: Grid) -> bool:
        return True
