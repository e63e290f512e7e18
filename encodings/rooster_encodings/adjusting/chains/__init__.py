"""Proofs for a week by chains of moves, on sets of lessons held as integers: one bit a lesson.

A satisfiable call of the solver costs time for every variable, however little moves. A chain costs time only
for the lessons in it. It knows less than the formula, so its bound is valid, and the checker has the last
word on each timetable that it finds.
"""
