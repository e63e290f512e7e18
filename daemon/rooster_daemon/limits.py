"""The stated limits. Each is above what a school of 5,000 students needs. docs/operations.md lists them."""

from rooster_daemon.refusal import RefusalError
from rooster_school.model import School

MIB = 1 << 20

MESSAGE = 1 * MIB  # any request but `load`
FILES = 64 * MIB  # a `load`
FRAME = 128 * MIB  # past this ZeroMQ drops the connection, and no reply is possible
ENVELOPE = 4_096  # the frames that say where a reply goes; ZeroMQ limits each frame, but not their sum
TEXT = 500  # characters in `by` and `reason`
REQUESTS = 5_000  # in one `adjust`, or edits in one `edit`
DATES = 400  # in one range
QUEUE = 1_000  # for one key, as are the proposals
UNREAD_REPLIES = 4_096  # for one connection
PROPOSALS = 2_000
PROPOSED_SCHOOLS = 4
HOLIDAYS = 2_000

RESOURCES = 50_000
LESSONS = 100_000
PERIODS = 2_000


def at_most(limit: int, found: int, what: str) -> None:
    if found > limit:
        raise RefusalError("too_large", f"{found:,} {what} is over the limit of {limit:,}.")


def check_school(school: School) -> None:
    at_most(RESOURCES, len(school.resources), "people and rooms")
    at_most(LESSONS, max(len(school.lessons), len(school.courses)), "lessons")
    at_most(PERIODS, school.grid.size, "periods in a cycle")
