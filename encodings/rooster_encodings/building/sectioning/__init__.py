"""Forming lesson groups from the choices of a senior year."""
