"""Adjust a timetable: `model` turns a problem into clauses, and `search` finds and explains its answer."""
