"""What a school says about itself beside its timetable. It is kept in the record, and set by `settings`."""

from msgspec import Struct

from rooster_school.adjustment.policy import Policy
from rooster_school.adjustment.requests import Name
from rooster_school.day.break_duty import BreakDuty

__all__ = ["BreakDuty", "Settings", "Teacher"]


class _Setting(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    pass


class Teacher(_Setting, frozen=True):
    """What the school's file does not say about a teacher."""

    email: Name | None = None  # shown to read-write clients only
    language: Name | None = None  # by default the school's
    subjects: tuple[Name, ...] = ()  # that they can teach, beyond their courses
    outside: bool = False  # not on the staff: asked only when booked


class Settings(_Setting, frozen=True):
    name: Name | None = None  # in place of the file's
    language: Name | None = None
    policy: Policy = Policy()  # over the configuration's, and under a request's
    groups: dict[Name, tuple[str, ...]] = {}  # beside the file's, such as "juniors"
    teachers: dict[Name, Teacher] = {}  # by id
    break_duties: tuple[BreakDuty, ...] = ()
