"""Clauses, the solver and MaxSAT. Nothing here knows of schools."""
