"""Small FET files for tests, and FET's own verdict on a file."""

import re
import shutil
import subprocess
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import pytest

DAYS, HOURS = ("Lu", "Ma", "Mi"), ("h1", "h2", "h3", "h4", "h5")
BUILDINGS = {"R1": "North", "R2": "South"}
YEARS = {"1A": {}, "2A": {"2A fr": ["2A fr x", "2A fr y"], "2A de": []}}

needs_fet = pytest.mark.skipif(not shutil.which("fet-cl"), reason="needs Debian's package fet")


def node(tag, /, *children, **fields):
    """A list as a field's value repeats the field."""
    element = Element(tag)
    for name, values in fields.items():
        for value in values if isinstance(values, list) else [values]:
            SubElement(element, name).text = str(value).lower() if isinstance(value, bool) else str(value)
    element.extend(children)
    return element


def activity(id_, teacher="Ann", students="1A", duration=1, subject="maths", **fields):
    fields = {"Total_Duration": duration, "Id": id_, "Activity_Group_Id": 0, "Active": True} | fields
    return node("Activity", Teacher=teacher, Subject=subject, Students=students, Duration=duration, **fields)


def constraint(kind, weight=100, *children, **fields):
    return node(f"Constraint{kind}", *children, Weight_Percentage=weight, **fields)


def listing(kind, ids, weight=100, *children, **fields):
    return constraint(kind, weight, *children, Number_of_Activities=len(ids), Activity_Id=list(ids), **fields)


def times(tag, slots, prefix=""):
    """Slots as FET lists them, with their count first."""
    count = Element(f"Number_of_{tag}s")
    count.text = str(len(slots))
    return [count, *(node(tag, **_time(slot, prefix)) for slot in slots)]


def _time(slot, prefix):
    return {f"{prefix}Day": DAYS[slot // len(HOURS)], f"{prefix}Hour": HOURS[slot % len(HOURS)]}


def at(id_, slot, locked=False):
    when = _time(slot, "Preferred_")
    return constraint("ActivityPreferredStartingTime", Activity_Id=id_, **when, Permanently_Locked=locked)


def in_room(id_, room, locked=False, **fields):
    return constraint(
        "ActivityPreferredRoom", Activity_Id=id_, Room=room, **fields, Permanently_Locked=locked
    )


def fet_file(activities, constraints=(), years=YEARS, rooms=(), days=DAYS, hours=HOURS, mode="Official"):
    """Teachers Ann and Bob, rooms R1 and R2 and any others, and ten pupils in each set."""

    def named(tag, names, **fields):
        return [node(tag, Name=name, **fields) for name in names]

    def pupils(tag, name, children):
        return node(tag, *children, Name=name, Number_of_Students=10)

    tree = [
        pupils(
            "Year", year, [pupils("Group", g, [pupils("Subgroup", s, []) for s in groups[g]]) for g in groups]
        )
        for year, groups in years.items()
    ]
    habit = {"Mornings_Afternoons_Behavior": "Unrestricted"} if mode == "Mornings_Afternoons" else {}
    of_space = [c for c in constraints if "Room" in c.tag or "Building" in c.tag]
    root = node(
        "fet",
        node("Days_List", *named("Day", days), Number_of_Days=len(days)),
        node("Hours_List", *named("Hour", hours), Number_of_Hours=len(hours)),
        node("Subjects_List", *named("Subject", ["maths", "français"])),
        node("Activity_Tags_List", *named("Activity_Tag", ["hard"])),
        node("Teachers_List", *named("Teacher", ["Ann", "Bob"], **habit)),
        node("Students_List", *tree),
        node("Activities_List", *activities),
        node("Buildings_List", *named("Building", BUILDINGS.values())),
        node(
            "Rooms_List",
            *(node("Room", Name=r, Building=b, Capacity=30) for r, b in BUILDINGS.items()),
            *rooms,
        ),
        node(
            "Time_Constraints_List",
            constraint("BasicCompulsoryTime"),
            *(c for c in constraints if c not in of_space),
        ),
        node("Space_Constraints_List", constraint("BasicCompulsorySpace"), *of_space),
        Mode=mode,
        Institution_Name="École",
    )
    root.set("version", "6.8.5")
    indent(root)
    return tostring(root, encoding="UTF-8", xml_declaration=True)


def fet_accepts(data, folder, seconds=20):
    """Whether `fet-cl` finds that a fully placed file holds.

    If it does not, it may search for ever. So it gets these seconds of CPU time, which load does not shorten.
    """
    path = folder / "school.fet"
    path.write_bytes(data)
    options = [f"--inputfile={path}", f"--outputdir={folder}"]
    seeds = [f"--randomseeds{row}{column}=1" for row in (1, 2) for column in (0, 1, 2)]
    tables = ["statistics", "xml", "dayshorizontal", "daysvertical", "timehorizontal", "timevertical"]
    quiet = [f"--writetimetables{table}=false" for table in tables]
    limited = ["sh", "-c", f'ulimit -t {seconds} && exec fet-cl "$@"', "sh"]
    said = subprocess.run([*limited, *options, *seeds, *quiet], capture_output=True).stdout
    assert b"Starting timetable generation" in said
    return b"Simulation successful" in said


def fet_finds_a_broken_wish(data, folder):
    """In a fully placed file. Unlike a broken rule, FET reports that at once."""
    assert fet_accepts(data, folder)
    report = (folder / "timetables" / "school" / "school_soft_conflicts.txt").read_text("utf-8-sig")
    return float(re.search(r"Total soft conflicts: (\S+)", report)[1]) > 0
