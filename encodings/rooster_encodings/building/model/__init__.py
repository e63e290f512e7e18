"""Giving lessons their times: the layer between a school and a table of literals."""
