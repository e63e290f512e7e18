"""Rooms: counted in the formula, chosen outside it."""
