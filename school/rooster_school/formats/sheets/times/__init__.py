"""Weeks, days and periods as people write them, and the grid that they span."""
