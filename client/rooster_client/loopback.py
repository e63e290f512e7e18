"""`loopback://PATH`: what takes the place of a socket file on Windows, and works everywhere.

The daemon listens on a free port of 127.0.0.1, which it writes to the file at PATH. Any user of the machine
can reach that port, so it admits one CURVE key, which is kept in the folder of the user who started it.
"""

import contextlib
from pathlib import Path
from typing import Annotated, Literal

from msgspec import DecodeError, Meta, Struct, json

from rooster_client.endpoints import default_state
from rooster_client.keys import Keys, generate
from rooster_school.errors import InputError

HOST = "127.0.0.1"


class PortFile(Struct, frozen=True):
    version: Literal[1]
    port: Annotated[int, Meta(ge=1, le=65535)]


def read_port(path: Path) -> int | None:
    """None if there is no port file at that path, or not yet."""
    with contextlib.suppress(OSError, DecodeError, UnicodeError):
        if path.is_file():
            with path.open("rb") as file:
                return json.decode(file.read(1024), type=PortFile).port
    return None


def write_port(path: Path, port: int) -> None:
    path.write_bytes(json.encode(PortFile(1, port)) + b"\n")


def user_keys() -> Keys:
    """The keys with which this user's clients reach this user's daemons."""
    folder = _folder()
    return Keys.read(folder / "user.key_secret", folder / "daemon.key")


def has_keys() -> bool:
    return _folder().is_dir()


def make_keys() -> tuple[Path, Path]:
    """The files of the daemon's secret key and the user's public key, made if this is the first time."""
    import tempfile

    folder = _folder()
    try:
        if not folder.is_dir():
            folder.parent.mkdir(0o700, parents=True, exist_ok=True)
            # All four files appear at once. Of two daemons that start together, one's keys serve both.
            with tempfile.TemporaryDirectory(dir=folder.parent) as name:
                draft = Path(name) / folder.name
                draft.mkdir(0o700)
                generate(draft / "daemon")
                generate(draft / "user")
                draft.rename(folder)
    except OSError as error:
        if not folder.is_dir():
            raise InputError(f"{folder}: the keys cannot be kept here: {error.strerror}") from None
    return folder / "daemon.key_secret", folder / "user.key"


def _folder() -> Path:
    return default_state() / "keys"
