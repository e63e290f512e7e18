"""The Python client of roosterd."""
