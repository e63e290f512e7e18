"""The TOML configuration file, and the command line laid over it."""

import re
import tomllib
import zoneinfo
from pathlib import Path
from typing import Annotated, Literal

import msgspec
from msgspec import Meta, Struct, field, structs

from rooster_client.messages import Seconds
from rooster_school.adjustment.policy import Policy
from rooster_school.errors import FileError, InputError
from rooster_school.formats.options import ReadOptions

LogLevel = Literal["debug", "info", "warning", "error"]
MAIL_ADDRESS = re.compile(r"[^\s@<>,;\"]+@[^\s@<>,;\"]+")


class MailServer(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    host: Annotated[str, Meta(min_length=1)]
    sender: str
    security: Literal["starttls", "tls", "none"] = "starttls"
    port: Annotated[int, Meta(ge=1, le=65_535)] | None = None  # by default the usual one for `security`
    user: str | None = None
    password_file: str | None = None
    ca_file: str | None = None  # in place of the system's certificates

    def __post_init__(self) -> None:
        if not MAIL_ADDRESS.fullmatch(self.sender):
            raise ValueError("`sender` must be a bare mail address, such as timetable@school.example")
        if bool(self.user) != bool(self.password_file):
            raise ValueError("`user` and `password_file` go together")
        if self.user and self.security == "none":
            raise ValueError('a password is not sent in the clear: set `security` to "starttls" or "tls"')


class ClientKey(Struct, frozen=True, forbid_unknown_fields=True):
    key: str  # the path of its public key file
    access: Literal["read-only", "read-write"] = "read-only"


class Config(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    school: str | None = None
    state: str | None = None
    bind: str | None = None
    events: str | None = None
    time_zone: str | None = None
    time_limit: Seconds = 10
    build_time: Seconds = 20
    proposal_lifetime: Seconds = 3600
    retention_days: Annotated[int, Meta(ge=0, le=36_500)] | None = None  # of the reasons for absences
    workers: Annotated[int, Meta(ge=1, le=64)] = 8
    log_level: LogLevel = "info"
    policy: Policy = Policy()
    secret_key: str | None = None
    clients: dict[str, ClientKey] = {}
    mail: MailServer | None = None
    # How to read the school's file, as in ReadOptions:
    solution: str | None = None
    encoding: str | None = None
    columns: dict[str, str] = {}
    codes: dict[str, str] = {}
    days: dict[str, str] = {}
    cells: tuple[str, ...] = ()


class Flags(Struct, frozen=True):
    """What the command line gave."""

    config: Path | None = None
    school: str | None = None
    state: str | None = None
    bind: str | None = None
    log_level: LogLevel | None = None
    reading: ReadOptions = field(default_factory=ReadOptions)


def configure(flags: Flags) -> Config:
    """Raises InputError."""
    config = Config() if flags.config is None else _read(flags.config)
    reading = {name: value for name, value in structs.asdict(flags.reading).items() if value}
    return structs.replace(
        config,
        **reading,
        school=flags.school or config.school,
        state=flags.state or config.state,
        bind=flags.bind or config.bind,
        log_level=flags.log_level or config.log_level,
    )


def find_zone(name: str) -> zoneinfo.ZoneInfo:
    try:
        return zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError, TypeError, ImportError):
        raise InputError(f"{name[:60]!r} is not a time zone: write one such as Europe/Amsterdam") from None


def _read(path: Path) -> Config:
    try:
        config = msgspec.convert(tomllib.loads(path.read_text("utf-8-sig")), Config)
        if config.time_zone is not None:
            find_zone(config.time_zone)
    except OSError as error:
        raise FileError(str(path), "", error.strerror or str(error)) from None
    except UnicodeDecodeError:
        raise FileError(str(path), "", "a TOML file must be saved as UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        raise FileError(str(path), "", str(error)) from None
    except msgspec.ValidationError as error:
        cause, _, place = str(error).partition(" - at ")
        raise FileError(str(path), re.sub(r"`|\$\.?", "", place), cause) from None
    except InputError as error:
        raise FileError(str(path), "time_zone", str(error)) from None

    def beside(name: str | None) -> str | None:
        return name and str(path.parent / name)

    mail = config.mail
    if mail is not None:
        mail = structs.replace(mail, password_file=beside(mail.password_file), ca_file=beside(mail.ca_file))
    return structs.replace(
        config,
        mail=mail,
        school=beside(config.school),
        state=beside(config.state),
        secret_key=beside(config.secret_key),
        clients={name: ClientKey(str(path.parent / c.key), c.access) for name, c in config.clients.items()},
    )
