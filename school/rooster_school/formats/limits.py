"""How large a school may be. Readers check this as soon as they can count, before the costly steps."""

from rooster_school.errors import FileError
from rooster_school.model import School

RESOURCES = 50_000
LESSONS = 100_000
PERIODS = 2_000
ROWS = 400_000  # in one table: a list with a row for each student has many more rows than lessons


class TooLargeError(FileError):
    """A school that is past a limit."""


def check_limit(file: str, found: int, limit: int, what: str) -> None:
    if found > limit:
        raise TooLargeError(file, "", f"{found:,} {what} is over the limit of {limit:,}")


def check_lessons(file: str, found: int) -> None:
    check_limit(file, found, LESSONS, "lessons")


def check_size(file: str, resources: int, lessons: int, periods: int) -> None:
    check_limit(file, resources, RESOURCES, "people and rooms")
    check_lessons(file, lessons)
    check_limit(file, periods, PERIODS, "periods in a cycle")


def check_school(file: str, school: School) -> None:
    check_size(file, len(school.resources), max(len(school.lessons), len(school.courses)), school.grid.size)
