"""The mail that tells teachers of their changes."""

from msgspec import Struct

from rooster_client.messages.envelope import Message, Reply


class UseMail(Message, frozen=True, kw_only=True, tag="mail"):
    """The state of the mail to teachers."""

    retry: bool = False  # try now what is waiting, and what has failed
    test: str | None = None  # the teacher to whom a test message goes


class Undelivered(Struct, frozen=True):
    who: str
    text: str


class MailReply(Reply, frozen=True, kw_only=True):
    configured: bool
    sender: str = ""
    waiting: int = 0
    sent: int = 0
    problem: str | None = None  # why mail is waiting
    failed: tuple[Undelivered, ...] = ()  # shown to read-write clients only
