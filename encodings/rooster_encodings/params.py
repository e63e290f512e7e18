"""Every number that steers a search, with its reason. None changes an optimum, only the time to it.

Read them as `params.NAME` at the moment of use, so that a test or an experiment can set one. None is some
machine's speed: time is shared out in parts of what is left, and work is counted in conflicts or lessons.
"""

from dataclasses import replace

from rooster_encodings.local_search.kernel.records import AS_IT_STANDS, FROM_BEST, FROM_ORIGIN
from rooster_encodings.local_search.stages import Stage, Ways
from rooster_encodings.sat.effort import Budget, Shrinking

# Calls of the solver

SLICE_SECONDS = 0.05  # between two looks at the deadline: CaDiCaL cannot be interrupted
LONGEST_SLICE_SECONDS = 0.25  # with a distant deadline, fewer restarts are worth a slower stop
SLICES = 50  # into which the time left is cut, within those two limits
FIRST_SLICE_CONFLICTS = 300  # later slices are sized by how long the last one took,
LEAST_SLICE_CONFLICTS = 100  # but with fewer the solver would do little but start

# Cores. The values were fitted to real schools' mornings, by the time to a proof.

PART_BUDGET = Budget(10, 1)  # a lesson's own literals conflict by propagation, or not at all
NEAR_BUDGET = Budget(50, 30)  # looking near the request only pays while it is quick
STRATUM_BUDGET = Budget(300, 300)  # a stratum that needs more is left to the complete search
DISJOINT_CONFLICTS = 200  # for one more core before counters are built
EAGER_CORES = 12  # that get their counter at once, before weights are taken stratum by stratum
STRATA = (1, 2, 3, 4, 6, 12)  # a day's strata each weigh a move divided by this: the default weights
STRATUM_WIDTH = 4  # elsewhere, weights within this factor go together: each stratum costs a model
HEAVY_STRATA = 3  # down to a move divided by this, a literal less in a core is worth many calls
SHRINK_HEAVY = Shrinking(4, 30)
SHRINK_LIGHT = Shrinking(1, 8, 8)  # light cores are many, and each matters little
SHRINK_PROBE = Shrinking(0, 0)  # with the heavy literals fixed, it costs more calls than it saves
SHRINK_GUIDED = Shrinking(1, 12)  # where there are no strata
SHRINK_UNGUIDED = Shrinking(4, 4, 1, Budget(20, 5))  # such a search is after good models, not a proof
PROBE_STEPS = 100  # a probe that needs more is as hard as the whole
SMALL_FORMULA = 6000  # variables: up to here, assuming everything costs no more than choosing what is near

# Turns between the proof and the search for answers. Seconds here are a user's patience.

FIRST_TURN_SECONDS = 0.5  # of the proof, before time goes into an answer to fall back on
DAY_PROOF_SHARE = 0.85  # of the time: a day's proof has good answers on its way, so it is left alone,
DAY_PROOF_SECONDS = 1  # though not for longer than this
TURN_GROWTH = 1.5
LONGEST_TURN_SECONDS = 2
POLISHING_SHARE = 0.5  # of the time left, for the rooms and cover of an answer of the local search
BEST_ANSWER_SHARE = 0.7  # of the time, when alternatives are wanted too
DAY_BY_DAY_SHARE = 0.5  # of the time, before lessons move between days: that search improves on its answer
SUGGESTING_SHARE = 0.5  # of the time left, for each kind of open period in the first round
DAY_ALONE_SECONDS = 0.1  # before the local search joins in: most days are proven by then, and need no model
GLANCE_SECONDS = 0.1  # for a week's first answer, before the solver asks whether there is any,
GLANCE_SHARE = 0.4  # and at most this share of the time
CHAINS_LEAD = 4  # their turn against the solver's: in a week they prove more, and ten times sooner
TIE_SECONDS = 0.25  # for choosing among equally good answers, once the cost is proven
HASTY_SECONDS = 0.3  # for the first answer to each of several days
HASTY_RESERVE = 0.1  # of the time that loading the formula took: about what any answer then takes

# Any answer at all

FIRST_ANSWER_CONFLICTS = 20  # in the first call: each can cost a pass over the whole formula
MOST_ANSWER_CONFLICTS = 300
RELEASE_SHARE = 0.15  # of the lessons that are kept in place, let go after each call without a verdict
RELEASES = 8  # such calls before every lesson is let go
STALLS = 5  # such calls before a plain solver takes over

# Formulas

SWITCHES = 100  # the lowest variables are kept for assumptions, as CaDiCaL takes those first
SPARE_SWITCHES = 6  # what one request takes: with fewer left, the solver is replaced in idle time
NEARLY_FULL = 3  # free periods in a week: whoever has no more is told to be busy in nearly every period
SCARCE = 8  # pools of up to this many rooms are counted from the start; larger ones once they run short
SCARCE_ON_DATES = 3  # few lessons move there, and each counter slows every call of the solver
PAIRWISE = 6  # at-most-one over this many literals or fewer needs no extra variable
DIRECT_CLAUSES = 35  # nor does any other limit, if so few clauses can list all the ways to pass it
KNOWN_DOMAINS = 30  # for each lesson: a day's calls and periods make about this many
KNOWN_LIMITS = 3  # sets of hard limits for which domains are kept: a school has one, and tries another
WORN = 0.15  # growth of a formula's variables at which its solver is replaced in idle time
WORN_OUT = 0.6  # and at which a request waits for that: each call would take longer than the wait
LOADED_AT_ONCE = 20_000  # clauses: the solver holds the GIL meanwhile, so background work cannot pause
IDLE_STEP_SECONDS = 0.02  # of background work: a request that arrives waits for no more than this
OTHER_POLICIES = 3  # whose models and layouts are kept beside the school's own: a few are being tried
OTHER_WEEK_FORMULAS = 1  # kept beside the base week's: each takes as much memory as all the days
MOST_LESSON_STARTS = 400_000  # lessons times periods: each takes 2 to 8 kB, so a larger week gets no formula

# Chains

SMALL_DESCENT = 10  # drafts: after a descent this small, the ceiling rises by one move and not by two
VAIN_DESCENTS = 12  # in a row that are no larger than the last: there may then be no answer at all

# Explaining a conflict

FEW_REQUESTS = 6  # of so few, every set can be tried
MANY_REASONS = 8  # nobody reads more: beyond that, those of one rule are one line
ONE_BY_ONE_SECONDS = 0.5  # to find out whether fewer than many will do
QUICK_SECONDS = 0.1  # to judge a line at first, so that a slow one does not hold up the others
PART_PATIENCE = 10  # a trial of some lessons gets this many times what the whole takes to build
STAFFING_CONFLICTS = 5000  # for whether one period can be staffed: it is a short cut, and may fail

# Local search. The stages' values were fitted to real schools, by the cost or the time that they reached.

SLICE_STEPS = 20_000  # between two looks at the deadline, on the caller's own thread
TURN_SECONDS = 0.1  # between two looks at a search on another thread: sooner than anyone would notice

# Repairing

TRADE_SECONDS = 0.005  # between two looks at the second core: a proof tries less once it has an answer
FIRST_STEPS = 4000  # on the caller's thread: most answers come this soon, and then never depend on timing
REMODELLING_SHARE = 0.2  # of the first core's time, for new models after the solver has changed the cover
TIES_A_COST = 16  # needless moves or changes of room that weigh one unit of cost, where they have no weight
FIRST_TIER = 20  # times the heaviest weight: a class's idle period under `never_alone`
_NEAR = Stage(  # in units of what it costs to move a lesson, with those that are linked to it on average
    steps=4000,
    begin=FROM_ORIGIN,
    temperature=0.25,
    penalty=2,
    increment=0.03,
    relief=0.5,
    decay=0.02,
    mending=0.7,
    aiming=1,
    homing=0.5,
    slack=1,
    longest_chain=12,
    ways=Ways(4, 2, 1, 1, 2),
)
_AROUND_BEST = replace(_NEAR, steps=10_000, begin=FROM_BEST, temperature=0.4, increment=0.02)
_AFRESH = replace(_NEAR, steps=20_000, increment=0.1)
_FAR = replace(_NEAR, steps=60_000, temperature=0.55, penalty=4.5, increment=0.045, longest_chain=60)
_FAR_FROM_BEST = replace(_FAR, steps=20_000, begin=FROM_BEST, temperature=0.5, penalty=4)
_COOL = replace(_AROUND_BEST, steps=3000, begin=AS_IT_STANDS, temperature=0.1)
REPAIRING = (  # short restarts suit most weeks; one of large linked blocks needs the long and hot ones
    *(_NEAR, _AROUND_BEST, _AFRESH, _AROUND_BEST, _COOL, _AFRESH, _FAR_FROM_BEST, _COOL),
    *(_FAR, _FAR_FROM_BEST, _COOL, _FAR, _FAR_FROM_BEST, _COOL),
)
_BRIEF_COOLING = (replace(_AROUND_BEST, steps=3000, temperature=0.7), replace(_COOL, temperature=0.4), _COOL)
_SLOW_COOLING = (
    replace(_AROUND_BEST, steps=15_000, temperature=0.55, penalty=1, increment=0.01, slack=3),
    *(replace(_COOL, steps=15_000, temperature=temperature) for temperature in (0.4, 0.25, 0.1)),
)
REPAIRING_DATES = (  # absences cost in many places, and only cooling has all of those at their best at once
    *(*_BRIEF_COOLING, *_BRIEF_COOLING, *_BRIEF_COOLING, *_SLOW_COOLING) * 4,
    *REPAIRING,
)

# Building: a first timetable

_MENDING = Stage(  # in units of one broken rule
    steps=1_500_000,
    counts_cost=False,
    temperature=0.1,
    penalty=1,
    increment=0.02,
    relief=0,
    decay=0.012,
    mending=1,
    aiming=0,
    slack=0,
    longest_chain=18,
    ways=Ways(3, 3, 1.5, 0.6, 0.8),
)
MENDING = (  # what suits most schools; then a gentler search, and one that stirs all the lessons
    _MENDING,
    replace(_MENDING, begin=FROM_BEST, increment=0.004, temperature=0.14),
    replace(_MENDING, mending=0.4, increment=0.05),
)
MENDING_STEPS_A_LESSON = (
    1000  # before the solver joins in: most schools are done by then, and need no formula
)
ATTEMPT_CONFLICTS = 6000  # of the solver's first attempt: one that stalls is better begun again
ATTEMPT_GROWTH = 1.4  # of both, with each attempt: without limit, so that the search is complete
ATTEMPT_SLICE = 1500  # conflicts between two looks at the deadline
FREED_OF_CORE = (
    4  # one in so many of a core's lessons is set free at a time: all at once would lose the draft
)
SECTIONINGS = 8  # that may prove impossible before the school is refused
SECTIONING_SHARE = 0.4  # of the time left: good groups are worth it, but the timetable needs the larger part
BLAMING_SHARE = 0.9  # of the time left, for saying why there is no timetable,
BLAMING_SECONDS = 30  # and at the most: nobody waits longer for a shorter explanation
ONE_PERSON_SHARE = 0.3  # of that, for finding someone whose own lessons do not fit: the plainest reason,
ONE_PERSON_CONFLICTS = 1500  # each within these
ONE_QUESTION_SHARE = 0.1  # for whether one more cause can be left out: a hard one must not stop the rest
SECTIONING_CONFLICTS = 3000  # for whether sizes can be met, or one band fewer will do: undecided counts as no
SPARE_PERIODS = 2  # with no more, it pays to tell the solver how many periods a resource must fill

# Building: wishes

ANNEALING = Stage(  # in units of the temperature
    temperature=1,
    penalty=10,
    increment=0.1,
    relief=0.3,
    decay=0.02,
    mending=0.5,
    aiming=0.3,
    slack=5,
    longest_chain=12,
    ways=Ways(8, 1, 0, 0, 0),
)
HOT = 0.3  # the first temperature, times the heaviest wish's weight: that wish can then still be traded
COLD = 0.3  # the last, times the lightest's: hardly any wish is given up any more
COOLING_STEPS = 50  # temperatures in one cooling, at the least
FIRST_COOLING_SHARE = 0.05  # of the time, for a result to fall back on
GUIDING = 0.33  # of a wish's weight, for each further lesson on a day too many
PROVABLE_LESSONS = 60  # in a larger school the solver's bound never meets the cost, so both cores anneal
ROOM_SHARE = 0.01  # of the time left, for choosing the best rooms,
ROOM_OVERTIME = 0.2  # and seconds that this gets even after the deadline
HOUSING_OVERTIME = 5  # seconds after the deadline in which an annealed timetable may still get its rooms
