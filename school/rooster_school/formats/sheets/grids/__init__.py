"""Timetables laid out as a grid: a lesson's day, its period and whose it is are told by where its cell is."""
