"""The Python client of roosterd. docs/python.md describes it.

What is named here is public, with the message types in `rooster_client.messages`. The rest is internal.
"""

from rooster_client.client import Client
from rooster_client.connection import Monitor
from rooster_client.errors import DaemonError, NoAnswerError
from rooster_client.keys import Keys
from rooster_client.private import private_daemon
from rooster_client.school_calendar import Calendar, Holiday, Restart, SpecialDay
from rooster_client.settings import BreakDuty, Settings, Teacher
from rooster_school.adjustment.policy import Cap, Policy
from rooster_school.adjustment.requests import (
    Absent,
    Block,
    Change,
    Cover,
    Drop,
    Event,
    Fix,
    Hold,
    Merge,
    Move,
    Note,
    Replace,
    Room,
    Supply,
    Swap,
)
from rooster_school.errors import InputError
from rooster_school.formats.options import ReadOptions

__all__ = [
    "Absent",
    "Block",
    "BreakDuty",
    "Calendar",
    "Cap",
    "Change",
    "Client",
    "Cover",
    "DaemonError",
    "Drop",
    "Event",
    "Fix",
    "Hold",
    "Holiday",
    "InputError",
    "Keys",
    "Merge",
    "Monitor",
    "Move",
    "NoAnswerError",
    "Note",
    "Policy",
    "ReadOptions",
    "Replace",
    "Restart",
    "Room",
    "Settings",
    "SpecialDay",
    "Supply",
    "Swap",
    "Teacher",
    "private_daemon",
]
