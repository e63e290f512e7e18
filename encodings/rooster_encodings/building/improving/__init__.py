"""Lowering the cost of the wishes, one neighbourhood at a time."""
