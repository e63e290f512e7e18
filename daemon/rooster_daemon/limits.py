"""The stated limits. Each is above what a school of 5,000 students needs. docs/operations.md lists them."""

from rooster_daemon.refusal import RefusalError

MIB = 1 << 20

MESSAGE = 1 * MIB  # any request without files
FILES = 64 * MIB  # a `load` or a `preview`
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


def at_most(limit: int, found: int, what: str) -> None:
    if found > limit:
        raise RefusalError("too_large", f"{found:,} {what} is over the limit of {limit:,}.")
