"""Rooms for a whole week: enough of them in the formula, and then the best of them."""
