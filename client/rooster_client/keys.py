"""CURVE key files, in ZeroMQ's certificate format: NAME.key is public, NAME.key_secret holds both halves."""

import os
from pathlib import Path

import zmq
from msgspec import Struct

from rooster_school.errors import FileError, InputError


class Keys(Struct, frozen=True):
    """What a client needs for CURVE: its own pair, and the daemon's public key. Each is 40 bytes of Z85."""

    public: bytes
    secret: bytes
    server: bytes

    @classmethod
    def read(cls, own: str | Path, server: str | Path) -> "Keys":
        """From the client's `.key_secret` file and the daemon's `.key` file."""
        return cls(*read_pair(Path(own)), read_public(Path(server)))

    def __repr__(self) -> str:
        return f"Keys(public={self.public!r}, server={self.server!r})"


def read_public(path: Path) -> bytes:
    return _read(path)[0]


def read_pair(path: Path) -> tuple[bytes, bytes]:
    """The public and the secret key."""
    public, secret = _read(path)
    if secret is None:
        raise FileError(str(path), "", "holds only a public key; the secret one is in the .key_secret file")
    return public, secret


def generate(stem: Path) -> tuple[Path, Path]:
    """Write a new pair and return the public and the secret file. No key is ever overwritten."""
    public_file, secret_file = (stem.with_name(stem.name + end) for end in (".key", ".key_secret"))
    for path in (public_file, secret_file):
        if path.exists():
            raise InputError(f"{path} exists already: choose another name, or remove it first")
    public, secret = (key.decode() for key in zmq.curve_keypair())
    shared = f'metadata\ncurve\n    public-key = "{public}"\n'
    _create(
        secret_file, 0o600, f'# Secret CURVE key: keep it to yourself.\n{shared}    secret-key = "{secret}"\n'
    )
    _create(public_file, 0o644, f"# Public CURVE key.\n{shared}")
    return public_file, secret_file


def _create(path: Path, mode: int, text: str) -> None:
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "w") as file:
        file.write(text)


def _read(path: Path) -> tuple[bytes, bytes | None]:
    from zmq.auth.certs import load_certificate
    from zmq.utils import z85

    try:
        public, secret = load_certificate(path)
    except OSError as error:
        raise FileError(str(path), "", error.strerror or "no such key file") from None
    except (ValueError, IndexError):
        raise FileError(str(path), "", "not a key file; `rooster keygen` makes one") from None
    for key in (public, secret):
        if key is not None and (len(key) != 40 or not set(key) <= set(z85.Z85CHARS)):
            raise FileError(str(path), "", "the key is damaged: it must be 40 characters of Z85")
    return public, secret
