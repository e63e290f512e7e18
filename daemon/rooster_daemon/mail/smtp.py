"""Handing one letter to an SMTP server. It blocks, so it runs on a thread, and touches no record."""

import contextlib
import re
import smtplib
import ssl
from email.charset import QP, Charset
from email.header import Header
from email.message import Message
from email.utils import format_datetime, formataddr
from pathlib import Path
from typing import Literal

from msgspec import Struct

from rooster_daemon.config import MailServer
from rooster_daemon.record.outbox import Letter
from rooster_school.formats.text_input import clean

TIMEOUT = 60  # seconds that the server may be silent
PORTS = {"starttls": 587, "tls": 465, "none": 25}
CLOSING, SIGN_IN_FIRST = 421, 530  # replies that are about the connection, whichever command they answer
LONGEST_CAUSE = 200
_PLAIN = re.compile(r"[ -~]{0,200}")


class Outcome(Struct, frozen=True):
    # "deferred" and "refused" are about this letter, and "down" and "denied" about the server.
    kind: Literal["sent", "deferred", "refused", "down", "denied"]
    cause: str = ""


class Session:
    """A connection that is made when it is needed, and kept for the next letter. One thread at a time."""

    def __init__(self, server: MailServer) -> None:
        self.server = server
        self._smtp: smtplib.SMTP | None = None

    def send(self, letter: Letter, address: str, *, is_last: bool) -> Outcome:
        outcome = self._send(letter, address)
        if is_last or outcome.kind != "sent":
            self.close()
        return outcome

    def close(self) -> None:
        """Without waiting for the answer to QUIT: a letter that is sent must be recorded at once."""
        if self._smtp is not None:
            with contextlib.suppress(OSError):
                self._smtp.putcmd("quit")
            self._smtp.close()
            self._smtp = None

    def _send(self, letter: Letter, address: str) -> Outcome:
        try:
            address = _in_ascii(address)
        except UnicodeError:
            return Outcome("refused", address)
        try:
            sender = _in_ascii(self.server.sender)
            smtp = self._smtp or self._connect(sender.rpartition("@")[2])
            smtp.sendmail(sender, [address], as_message(letter, sender, address))
        except smtplib.SMTPRecipientsRefused as error:
            return _about_letter(*error.recipients[address])
        except smtplib.SMTPDataError as error:
            return _about_letter(error.smtp_code, error.smtp_error)
        except smtplib.SMTPResponseException as error:
            kind: Literal["denied", "down"] = "denied" if error.smtp_code >= 500 else "down"
            return Outcome(kind, _reply(error.smtp_code, error.smtp_error))
        except (smtplib.SMTPNotSupportedError, ssl.SSLError, UnicodeError) as error:
            return Outcome("denied", clean(str(error))[:LONGEST_CAUSE])
        except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
            return Outcome("denied", ": ".join(filter(None, (error.filename, error.strerror))))
        except OSError as error:
            return Outcome("down", clean(error.strerror or str(error))[:LONGEST_CAUSE])
        return Outcome("sent")

    def _connect(self, domain: str) -> smtplib.SMTP:
        server = self.server
        port = server.port or PORTS[server.security]
        tls = None if server.security == "none" else ssl.create_default_context(cafile=server.ca_file)
        if server.security == "tls":
            self._smtp = smtplib.SMTP_SSL(server.host, port, domain, timeout=TIMEOUT, context=tls)
        else:
            self._smtp = smtplib.SMTP(server.host, port, domain, timeout=TIMEOUT)
        if server.security == "starttls":
            self._smtp.starttls(context=tls)
        if server.user and server.password_file:
            self._smtp.login(server.user, Path(server.password_file).read_text("utf-8-sig").strip("\r\n"))
        return self._smtp


def as_message(letter: Letter, sender: str, address: str) -> bytes:
    """A letter keeps its Message-ID, by which mail programs know one that had to be sent twice."""
    message, charset = Message(), Charset("utf-8")
    charset.body_encoding = QP
    message["From"] = _mailbox(letter.school, sender)
    message["To"] = _mailbox(letter.name, address)
    message["Subject"] = _as_text(letter.subject)
    message["Date"] = format_datetime(letter.written)
    message["Message-ID"] = f"<{letter.id}@{sender.rpartition('@')[2]}>"
    message["Auto-Submitted"] = "auto-generated"
    message.set_payload(letter.body, charset)
    return message.as_bytes(policy=message.policy.clone(linesep="\r\n"))


def _as_text(text: str) -> str:
    """What is not ASCII, or only looks like an encoded word, is encoded, and so reads as it was written."""
    text = clean(text)
    return text if _PLAIN.fullmatch(text) and "=?" not in text else Header(text, "utf-8").encode()


def _mailbox(name: str, address: str) -> str:
    text = _as_text(name)
    return f"{text} <{address}>" if text.startswith("=?") else formataddr((text, address))


def _in_ascii(address: str) -> str:
    """Raises UnicodeError."""
    local, _, domain = address.rpartition("@")
    return (local.encode("ascii") + b"@" + domain.encode("idna")).decode()


def _about_letter(code: int, text: bytes | str) -> Outcome:
    if code in (CLOSING, SIGN_IN_FIRST):
        return Outcome("down" if code == CLOSING else "denied", _reply(code, text))
    return Outcome("refused", _reply(code, text)) if code >= 500 else Outcome("deferred", str(code))


def _reply(code: int, text: bytes | str) -> str:
    words = text.decode(errors="replace") if isinstance(text, bytes) else text
    return clean(f"{code} {words}")[:LONGEST_CAUSE]
