"""A random, fully placed FET school with one constraint of a chosen kind."""

from tests.support.fet import HOURS, activity, at, constraint, fet_file, in_room, listing, node, times

SLOTS = range(15)
SETS = {"1A": {"a"}, "2A": {"x", "y", "d"}, "2A fr": {"x", "y"}, "2A fr x": {"x"}, "2A de": {"d"}}


def _some(rng, size=11):
    return sorted(rng.sample(SLOTS, size))


def _filter(rng):
    """The last activity fits each of these: FET refuses a constraint that fits none."""
    choices = {
        "Teacher_Name": "Ann",
        "Students_Name": "2A fr",
        "Subject_Name": "maths",
        "Activity_Tag_Name": "hard",
    }
    chosen = rng.sample(sorted(choices), rng.randint(1, 2))
    return {field: value if field in chosen else "" for field, value in choices.items()}


def _starts(rng):
    return times("Preferred_Starting_Time", _some(rng), "Preferred_Starting_")


def _slots(rng):
    return times("Preferred_Time_Slot", _some(rng), "Preferred_")


def _selected(kind, rng, size, **limit):
    slots = times("Selected_Time_Slot", _some(rng, size), "Selected_")
    return listing(kind, range(1, 6), 100, *slots, **limit)


def _pair(kind, *ordinals):
    return constraint(kind, **{f"{word}_Activity_Id": n for n, word in enumerate(ordinals, 1)})


def _min_days(weight, together, ids, days=1):
    return listing("MinDaysBetweenActivities", ids, weight, Consecutive_If_Same_Day=together, MinDays=days)


CASES = {
    "min days": lambda rng: _min_days(100, True, [1, 2], rng.randint(1, 2)),
    "min days wished": lambda rng: _min_days(95, False, range(1, 6)),
    "min days together": lambda rng: _min_days(rng.choice([0, 95]), True, [1, 2, 3]),
    "same start": lambda rng: listing("ActivitiesSameStartingTime", [3, 4]),
    "not overlapping": lambda rng: listing("ActivitiesNotOverlapping", range(1, 6)),
    "consecutive": lambda rng: _pair("TwoActivitiesConsecutive", "First", "Second"),
    "two grouped": lambda rng: _pair("TwoActivitiesGrouped", "First", "Second"),
    "three grouped": lambda rng: _pair("ThreeActivitiesGrouped", "First", "Second", "Third"),
    "begins day": lambda rng: constraint("ActivityBeginsStudentsDay", Activity_Id=3),
    "begin day": lambda rng: constraint("ActivitiesBeginStudentsDay", **_filter(rng)),
    "ends day": lambda rng: constraint("ActivityEndsStudentsDay", Activity_Id=1),
    "end day": lambda rng: constraint("ActivitiesEndStudentsDay", **_filter(rng)),
    "starts": lambda rng: constraint("ActivityPreferredStartingTimes", 100, *_starts(rng), Activity_Id=4),
    "slots": lambda rng: constraint("ActivityPreferredTimeSlots", 100, *_slots(rng), Activity_Id=4),
    "many starts": lambda rng: constraint(
        "ActivitiesPreferredStartingTimes", 100, *_starts(rng), **_filter(rng)
    ),
    "many slots": lambda rng: constraint("ActivitiesPreferredTimeSlots", 100, *_slots(rng), **_filter(rng)),
    "part slots": lambda rng: constraint(
        "SubactivitiesPreferredTimeSlots", 100, *_slots(rng), Component_Number=1, **_filter(rng)
    ),
    "occupy max": lambda rng: _selected(
        "ActivitiesOccupyMaxTimeSlotsFromSelection", rng, 6, Max_Number_of_Occupied_Time_Slots=2
    ),
    "occupy min": lambda rng: _selected(
        "ActivitiesOccupyMinTimeSlotsFromSelection", rng, 6, Min_Number_of_Occupied_Time_Slots=2
    ),
    "simultaneous": lambda rng: _selected(
        "ActivitiesMaxSimultaneousInSelectedTimeSlots", rng, 12, Max_Number_of_Simultaneous_Activities=1
    ),
    "teacher away": lambda rng: constraint(
        "TeacherNotAvailableTimes", 100, *times("Not_Available_Time", _some(rng, 3)), Teacher="Ann"
    ),
    "students away": lambda rng: constraint(
        "StudentsSetNotAvailableTimes", 100, *times("Not_Available_Time", _some(rng, 3)), Students="2A fr"
    ),
    "room closed": lambda rng: constraint(
        "RoomNotAvailableTimes", 100, *times("Not_Available_Time", _some(rng, 3)), Room="R1"
    ),
    "subject room": lambda rng: constraint("SubjectPreferredRoom", Subject="français", Room="R1"),
    "tag room": lambda rng: constraint("ActivityTagPreferredRoom", Activity_Tag="hard", Room="R1"),
    "one room": lambda rng: listing(
        "ActivitiesOccupyMaxDifferentRooms", [1, 2], Max_Number_of_Different_Rooms=1
    ),
    "early": lambda rng: constraint(
        "StudentsEarlyMaxBeginningsAtSecondHour", Max_Beginnings_At_Second_Hour=1
    ),
    "min days a week": lambda rng: constraint(
        "TeacherMinDaysPerWeek", Teacher_Name="Ann", Minimum_Days_Per_Week=2
    ),
}
# FET takes these as wishes too, and then says whether a timetable breaks them.
AS_WISHES = {
    "min gaps": lambda rng: listing("MinGapsBetweenActivities", [1, 4, 5], MinGaps=rng.randint(1, 2)),
    "same day": lambda rng: listing("ActivitiesSameStartingDay", [4, 5]),
    "same hour": lambda rng: listing("ActivitiesSameStartingHour", [3, 4]),
    "ordered": lambda rng: constraint("TwoActivitiesOrdered", First_Activity_Id=4, Second_Activity_Id=5),
    "ordered if same day": lambda rng: constraint(
        "TwoActivitiesOrderedIfSameDay", First_Activity_Id=4, Second_Activity_Id=3
    ),
    "sets ordered": lambda rng: constraint(
        "TwoSetsOfActivitiesOrdered",
        100,
        node("First_Activities_Ids_Set", Number_of_Activities=2, Activity_Id=[1, 2]),
        node("Second_Activities_Ids_Set", Number_of_Activities=2, Activity_Id=[4, 5]),
    ),
}
ON_BUILDINGS = {
    "teachers travel": lambda rng: constraint(
        "TeachersMinGapsBetweenBuildingChanges", Min_Gaps_Between_Building_Changes=rng.randint(1, 2)
    ),
    "students travel": lambda rng: constraint(
        "StudentsSetMinGapsBetweenBuildingChanges", Students="2A", Min_Gaps_Between_Building_Changes=1
    ),
    "changes a day": lambda rng: constraint(
        "StudentsMaxBuildingChangesPerDay", Max_Building_Changes_Per_Day=0
    ),
    "changes a week": lambda rng: constraint(
        "TeacherMaxBuildingChangesPerWeek", Teacher="Ann", Max_Building_Changes_Per_Week=0
    ),
}
CASES |= AS_WISHES | ON_BUILDINGS
_LIMITS = {
    "MaxGapsPerWeek": {"Max_Gaps": 0},
    "MaxGapsPerDay": {"Max_Gaps": 0},
    "MaxDaysPerWeek": {"Max_Days_Per_Week": 2},
    "MaxHoursDaily": {"Maximum_Hours_Daily": 2},
    "MinHoursDaily": {"Minimum_Hours_Daily": 2, "Allow_Empty_Days": True},
    "MaxHoursContinuously": {"Maximum_Hours_Continuously": 2},
    "MaxSpanPerDay": {"Max_Span": 3},
    "MinRestingHours": {"Minimum_Resting_Hours": 3, "Circular": True},
    "IntervalMaxDaysPerWeek": {
        "Interval_Start_Hour": "h2",
        "Interval_End_Hour": "h4",
        "Max_Days_Per_Week": 1,
    },
    "ActivityTagMaxHoursContinuously": {"Maximum_Hours_Continuously": 1},
}
for _scope, _who in (("Teachers", {}), ("StudentsSet", {"Students": "2A"})):
    for _limit, _fields in _LIMITS.items():
        _tag = {"Activity_Tag" if _who else "Activity_Tag_Name": "hard"} if "Tag" in _limit else {}
        _all = _who | _tag | _fields
        CASES[_scope + _limit] = lambda rng, kind=_scope + _limit, fields=_all: constraint(kind, **fields)


def placed_school(rng, case, weight=None, **week):
    """Five activities, placed without a clash around a break and an absence. Their times lean together."""
    pause, away = 2, rng.choice([1, 3, 6])
    taken = {(who, pause) for who in ("Ann", "Bob", *"axyd")} | {("Bob", away), ("x", away)}
    activities, pins, slot = [], [], rng.randrange(5)
    for id_ in range(1, 6):
        while True:
            teacher, students, room = (
                rng.choice(["Ann", "Bob"]),
                rng.choice(list(SETS)),
                rng.choice(["R1", "R2"]),
            )
            subject, tags = rng.choice(["maths", "français"]), ["hard"] * rng.randint(0, 1)
            if id_ == 5:
                teacher, students, subject, tags = "Ann", rng.choice(["2A", "2A fr x"]), "maths", ["hard"]
            duration = rng.choice([1, 2]) if id_ > 3 else 1
            slot = (slot + rng.choice([0, 1, 1, 1, 2, -1, 5, rng.randrange(15)])) % 15
            needs = {(who, slot + n) for who in (teacher, room, *SETS[students]) for n in range(duration)}
            if slot % len(HOURS) + duration <= len(HOURS) and taken.isdisjoint(needs):
                break
        taken |= needs
        activities.append(activity(id_, teacher, students, duration, subject, Activity_Tag=tags))
        pins += [at(id_, slot), in_room(id_, room)]
    closed = [
        constraint("BreakTimes", 100, *times("Break_Time", [pause])),
        constraint("TeacherNotAvailableTimes", 100, *times("Not_Available_Time", [away]), Teacher="Bob"),
        constraint(
            "StudentsSetNotAvailableTimes", 100, *times("Not_Available_Time", [away]), Students="2A fr x"
        ),
    ]
    tested = CASES[case](rng)
    if weight is not None:
        tested.find("Weight_Percentage").text = str(weight)
    return fet_file(activities, [*closed, tested, *pins], **week)
