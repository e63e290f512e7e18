"""Every number that steers a search, with its reason. None of them can change an optimum, only the time to it.

Read them as `params.NAME` at the moment of use, so that a test or an experiment can set one. No number here is
some machine's speed: time is shared out in parts of what is left, and work is counted in conflicts or lessons.
"""

# Formulas

SWITCHES = 100  # the lowest variables are kept for assumptions, as CaDiCaL takes those first
NEARLY_FULL = 3  # free periods in a week: whoever has no more is told to be busy in nearly every period
KNOWN_DOMAINS = 30  # for each lesson: a day's calls and periods make about this many
KNOWN_LIMITS = 3  # sets of hard limits for which domains are kept: a school has one, and tries another
