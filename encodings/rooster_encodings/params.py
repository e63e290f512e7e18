"""Every number that steers a search, with its reason. None changes an optimum, only the time to it.

Read them as `params.NAME` at the moment of use, so that a test or an experiment can set one. None is some
machine's speed: time is shared out in parts of what is left, and work is counted in conflicts or lessons.
"""

# Formulas

SWITCHES = 100  # the lowest variables are kept for assumptions, as CaDiCaL takes those first
NEARLY_FULL = 3  # free periods in a week: whoever has no more is told to be busy in nearly every period
KNOWN_DOMAINS = 30  # for each lesson: a day's calls and periods make about this many
KNOWN_LIMITS = 3  # sets of hard limits for which domains are kept: a school has one, and tries another
WORN = 0.15  # growth of a formula's variables at which its solver is replaced in idle time
WORN_OUT = 0.6  # and at which a request waits for that: each call would take longer than the wait
WEEK_CLAUSES_A_LESSON = 400  # kept beside the week's latest formula: a clause takes some 400 bytes
SMALL_SCHOOL = 1000  # lessons: a smaller school may keep as much as one of this size
LAYOUTS = 4  # for chains: the school's own policy, and a few that are being tried
