"""What can be chosen by hand for a lesson on a date."""

from typing import Literal

Aspect = Literal["time", "room", "cover", "held", "dropped"]
