"""The judge of every timetable: plain Python that shares no logic with the encodings."""

from rooster_school.checker.deviations import deviation
from rooster_school.checker.report import Report, Violation, check
from rooster_school.checker.sentences import say_rule
from rooster_school.checker.violations import say_violation

__all__ = ["Report", "Violation", "check", "deviation", "say_rule", "say_violation"]
