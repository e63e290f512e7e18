"""A timetable from nothing, on the encodings that adjustments use."""

from rooster_encodings.building.builder import Built, build

__all__ = ["Built", "build"]
