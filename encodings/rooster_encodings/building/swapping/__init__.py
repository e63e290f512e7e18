"""Local search, for the two things that a SAT solver is slow at: very full weeks, and cheap gains.

It only proposes times. The formula gives them rooms, mends what is left and finds every proof.
"""
