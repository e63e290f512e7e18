"""A timetable from nothing, on the encodings that adjustments use."""

from rooster_encodings.building.builder import Built, build, formula_of, lesson_groups

__all__ = ["Built", "build", "formula_of", "lesson_groups"]
