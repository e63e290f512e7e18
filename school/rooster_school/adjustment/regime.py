"""The former names of `active_rules`, until the encodings use the new ones."""

from rooster_school.adjustment.active_rules import ActiveRules as Regime
from rooster_school.adjustment.active_rules import Mode, mode_of, severity
from rooster_school.adjustment.active_rules import scope as watched

__all__ = ["Mode", "Regime", "mode_of", "severity", "watched"]
