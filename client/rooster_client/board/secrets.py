"""The secrets in the board's addresses. They are kept in a file, so that bookmarks and subscriptions last."""

import hmac
import os
from pathlib import Path
from secrets import token_urlsafe
from typing import Annotated, Literal

import msgspec
from msgspec import Meta, Struct, field

from rooster_school.errors import FileError

Secret = Annotated[str, Meta(pattern=r"^[A-Za-z0-9_-]{20,}$")]


def _new() -> str:
    return token_urlsafe(18)


class Secrets(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    version: Literal[1] = 1
    board: Secret = field(default_factory=_new)
    display: Secret = field(default_factory=_new)
    calendars: Secret = field(default_factory=_new)

    def calendar(self, who: str) -> str:
        """One for each calendar: a pupil's address must not open a teacher's."""
        return _derive(self.calendars, who)

    def session(self, password: str | None) -> str:
        """What a signed-in browser holds. A new password signs everyone out."""
        return _derive(self.board, password or "")


def _derive(secret: str, purpose: str) -> str:
    return hmac.new(secret.encode(), purpose.encode(), "sha256").hexdigest()[:32]


def matches(given: str, expected: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), expected.encode())


def keep_secrets(path: Path) -> Secrets:
    """Read the file, and make up and save whichever secrets it lacks."""
    content = path.read_bytes() if path.exists() else b"{}"
    try:
        secrets = msgspec.json.decode(content, type=Secrets)
    except (msgspec.DecodeError, UnicodeError) as error:
        raise FileError(str(path), "", f"not a file of the board's secrets ({error})") from None
    if msgspec.json.decode(content) != msgspec.to_builtins(secrets):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        draft = path.with_name(f".{path.name}.{_new()}")
        with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
            file.write(msgspec.json.format(msgspec.json.encode(secrets)) + b"\n")
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    return secrets


def read_password(path: Path) -> str:
    try:
        password = path.read_text(encoding="utf-8-sig").strip()
    except UnicodeError:
        raise FileError(str(path), "", "the password must be saved as UTF-8") from None
    if len(password) < 8 or "\n" in password:
        raise FileError(str(path), "", "it must hold the password alone, of 8 characters or more")
    return password
