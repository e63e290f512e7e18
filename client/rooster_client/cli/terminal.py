"""All that `rooster` prints goes through here, so that a name can never act as a control sequence."""

import re
import sys

import msgspec

# C0 and C1 controls, line separators, and the overrides of writing direction.
_CONTROLS = "\x7f-\x9f\u2028-\u202e\u2066-\u2069"
_UNSAFE = re.compile(f"[\x00-\x1f{_CONTROLS}\ud800-\udfff]")
_UNSAFE_IN_JSON = re.compile(f"[{_CONTROLS}]")


def plain(text: str) -> str:
    """One line of harmless text."""
    return _UNSAFE.sub(lambda found: " " if found[0] in "\t\r\n" else "\ufffd", text)


def say(text: str = "") -> None:
    print(plain(text))


def warn(text: str) -> None:
    print(plain(text), file=sys.stderr)


def print_json(value: object) -> None:
    """One line of JSON, in UTF-8 whatever the locale."""
    text = _UNSAFE_IN_JSON.sub(lambda found: f"\\u{ord(found[0]):04x}", msgspec.json.encode(value).decode())
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode() + b"\n")
    sys.stdout.buffer.flush()
