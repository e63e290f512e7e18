"""Invented Dutch secondary schools, for the demo, the tests and the benchmarks."""

from pathlib import Path

# The 1x school of seed 0, with a timetable.
DEMO = Path(__file__).with_name("demo.json")
