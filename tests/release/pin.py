"""Writes `pinned/`. It was run once, by the Python of an environment that has release 0.1.0 (e93dca2):

    python -m tests.release.pin

Never run it on later code: what it writes is the promise that later code has to keep. Every date lies far
ahead, and every request has one best answer, unless `loose` names the fields that may differ.
"""

import contextlib
import datetime as dt
import json
import re
import shlex
import shutil
import tempfile

from rooster_school.formats import native
from rooster_school.rules import Unavailable
from tests.release import observing
from tests.release.observing import PINNED, Conversation, pinned_daemon
from tests.support.board import Board
from tests.support.command import Command
from tests.support.lyceum import absent, lyceum, move

MON, TUE, WED, THU, FRI, SAT, _, NEXT_MON = (str(dt.date(2091, 1, 8 + n)) for n in range(8))
HOLIDAY, NEXT_TERM = "2091-02-19", "2091-03-05"
COMMIT = {"op": "commit", "proposal": "$proposal", "by": "office"}
CALENDAR = {
    "time_zone": "Europe/Amsterdam",
    "cycle_start": MON,
    "holidays": [{"from": HOLIDAY, "to": "2091-02-23", "name": "Spring break"}],
    "bells": [["08:30", "09:20"], ["09:20", "10:10"]],
}
CONFIGURATION = """\
school = "school.json"
state = "state"
bind = "ipc://socket"
time_zone = "Europe/Amsterdam"
time_limit = 60
build_time = 5
proposal_lifetime = 600
workers = 2
log_level = "info"

[policy]
weights = { class_idle = 3, moved = 1 }
keep_hours = false
cover = false
drop = false
cover_cap = 2
never_ask = []
never_alone = false
"""


def adjust(date, *requests, **fields):
    return {"op": "adjust", "requests": list(requests), **({"from": date} if date else {}), **fields}


# Every kind of revision: adjust (on dates and on the week), edit, amend, lift, undo, calendar and load.
REVISIONS = [
    adjust(None, move("choir53", 5, 2), {"kind": "block", "who": "Dee", "day": 5, "periods": [6]}),
    COMMIT,
    adjust(MON, absent("Bob", reason="flu"), to=TUE),
    COMMIT,
    adjust(WED, absent("Bob"), {"kind": "cover", "lesson": "dutch31", "who": "Dee"}),
    COMMIT,
    {"op": "edit", "date": THU, "edits": [{"kind": "room", "lesson": "art41", "room": "R4"}]},
    COMMIT,
    {"op": "amend", "absence": "a2", "to": MON},
    COMMIT,
    adjust(FRI, {"kind": "fix", "lesson": "maths51"}, {"kind": "drop", "lesson": "art51"}),
    COMMIT,
    {"op": "lift", "rule": "s1", "by": "office"},
    adjust(NEXT_MON, absent("Ann", periods=[1], reason="dentist")),
    COMMIT,
    {"op": "undo", "by": "office"},
    adjust(THU, move("choir43", 5, 3), to=FRI),
    COMMIT,
    {"op": "calendar", "calendar": CALENDAR, "by": "office"},
    {"op": "load", "files": ["next-term.json"], "from": NEXT_TERM},
    COMMIT,
]
LISTS = [{"op": "absences"}, {"op": "standing"}, {"op": "tally"}, {"op": "calendar"}]


def timetables(*dates):
    return [{"op": "timetable", "date": date} for date in dates]


RECORD = [
    {"op": "history"},
    *LISTS,
    *timetables(MON, TUE, WED, THU, FRI, NEXT_MON, HOLIDAY, NEXT_TERM),
    {"op": "export", "date": MON},
    *[{"op": "undo"}] * 5,
    *LISTS,
    *timetables(THU, FRI, NEXT_TERM),
    *[{"op": "undo"}] * 6,
    *LISTS,
    *timetables(MON, FRI),
]
CONVERSATION = [
    {"op": "status", "id": "first", "loose": ["events"]},
    {"op": "school"},
    {"op": "timetable", "who": "1C"},
    {"op": "export"},
    {"op": "suggest", "lesson": "choir13", "date": MON, "loose": ["changes", "conflict"]},
    adjust(MON, absent("Bob"), policy={"weights": {"class_idle": 3, "moved": 1}}, time_limit=60),
    {"op": "timetable", "date": MON, "proposal": "$proposal", "who": "1A"},
    {"op": "candidates", "lesson": "dutch11", "date": MON, "proposal": "$proposal", "loose": ["candidates"]},
    adjust(MON, {"kind": "change", "who": "1C", "day": 1}, alternatives=2)
    | {"loose": ["changes", "alternatives", "idle"]},
    adjust(MON, {"kind": "hold", "lesson": "art11"}, {"kind": "room", "lesson": "art11", "room": "R4"}),
    adjust(MON, to=TUE, afresh=True, across_days=True),
    adjust(None, {"kind": "fix", "lesson": "art11"}, move("art11", 1, 4)) | {"loose": ["give_up"]},
    {"op": "edit", "edits": [{"kind": "swap", "lesson": "music13", "other": "choir13"}], "accept": True},
    {"op": "edit", "edits": [move("art11", 1, 1)]},
    {"op": "progress", "target": "none"},
    {"op": "cancel", "target": "none"},
    {"op": "undo"},
    *REVISIONS,
    COMMIT,
    {"op": "history", "since": 1, "date": MON, "limit": 5},
    *LISTS,
    {"op": "amend", "absence": "a2", "withdraw": True},
    {"op": "backup"},
    {"op": "undo", "revision": 1},
    {"op": "commit", "proposal": "none"},
    {"op": "nothing"},
    {"op": "status", "misspelt": 1},
    {"op": "status", "v": 2},
    adjust(MON, absent("Nobody")),
    adjust(SAT, absent("Bob")),
]
# Run in order, in a folder that has the two schools. Each has the fields of its JSON that may differ.
COMMAND_LINES = {
    "status --json": ["events"],
    f"absent Bob {MON} --reason flu --by office --commit --json": [],
    f"show 1A {MON} --json": [],
    f"cover dutch11 --on {MON} --json": ["candidates"],
    f"extend Bob --to {TUE} --json": [],
    "absences --json": [],
    f"move choir13 mon2 --on {MON} --json": [],
    f"swap music13 choir13 --on {MON} --json": [],
    "move art11 mon1 --by-hand --json": [],
    "block Dee fri6 --by office --commit --json": [],
    "standing --json": [],
    "history --json": [],
    f"export changes --on {MON} -o changes.html": [],
    f"export calendar Ann --from {MON} --to {FRI} -o ann.ics": [],
    "export week teachers -o teachers.xlsx": [],
    f"load next-term.json --from {NEXT_TERM} --json": [],
    "backup copy.sqlite --json": [],
    "undo --json": [],
    "absent Nobody tomorrow --json": [],
    "check school.json --json": ["violations"],
    "convert school.json school.xml": [],
    "build school.json -o built.json --first --json": ["status", "wish_cost"],
    "cnf school.json -o week.cnf --json": [],
}


def write(name, value):
    lines = value if name.endswith(".jsonl") else [value]
    text = "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines)
    (PINNED / name).write_text(re.sub(r'ipc://[^"]*/', "ipc://", text), "utf-8")  # no temporary folders


def converse(daemon, requests):
    conversation, steps = Conversation(daemon.wire), []
    for entry in requests:
        request = {name: value for name, value in entry.items() if name != "loose"}
        steps.append(
            {"request": request, "loose": entry.get("loose", []), "reply": conversation.ask(request)}
        )
    return steps


def pin_command_lines(daemon):
    command, steps = Command(daemon.endpoint), []
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(PINNED, ".", dirs_exist_ok=True)
        for line, loose in COMMAND_LINES.items():
            process = command.start(line)
            output = process.communicate()[0]
            printed = json.loads(output) if "--json" in shlex.split(line) else None
            if printed:
                printed.pop("id", None)  # the client makes one up
            steps.append({"line": line, "loose": loose, "exit": process.returncode, "json": printed})
        shutil.copy("week.cnf.map.json", PINNED)
    write("command-lines.jsonl", steps)


def pin_board(daemon):
    (PINNED / "secrets.json").unlink(missing_ok=True)
    with Board(daemon, f"--secrets={PINNED / 'secrets.json'}") as board:
        cookie, addresses = board.cookie(), board.addresses()
        display = addresses["display"].removeprefix(board.url)
        routes = [
            {"path": "/"},
            {"path": board.address.removeprefix(board.url)},
            {"path": "/", "cookie": cookie},
            {"path": "/api/sign-in", "body": "guess"},
            {"path": "/api/status"},
            {"path": "/api/status", "cookie": cookie, "loose": ["events", "id"]},
            {"path": "/api/addresses", "cookie": cookie},
            {"path": "/api/call", "cookie": cookie, "body": {"v": 1, "op": "absences"}, "loose": ["id"]},
            {"path": display},
            {"path": f"{display}/changes", "loose": ["sheets"]},
            {"path": addresses["calendars"]["Ann"].removeprefix(board.url)},
            {"path": "/static/logo.svg"},
        ]
        write("routes.jsonl", [route | {"seen": observing.visit(board, route)} for route in routes])


def main():
    wish = Unavailable(id="cas-home", required=False, resources=("Cas",), slots=(5,))
    (PINNED / "school.json").write_bytes(native.dumps(lyceum(rules=(wish,))))
    next_term = lyceum(edit=lambda text: text.replace("Dee", "Eve"))
    (PINNED / "next-term.json").write_bytes(native.dumps(next_term))
    (PINNED / "roosterd.toml").write_text(CONFIGURATION)
    with pinned_daemon() as daemon:
        assert all(step["reply"]["ok"] for step in converse(daemon, REVISIONS))
        daemon.stop()
        shutil.copy(daemon.state / "record.sqlite", PINNED)
    with pinned_daemon(on_record=True) as daemon:
        pin_board(daemon)
        write("record.jsonl", converse(daemon, RECORD))
    with pinned_daemon() as daemon:
        write("conversation.jsonl", converse(daemon, CONVERSATION))
    with pinned_daemon() as daemon:
        pin_command_lines(daemon)
    write("flags.jsonl", [[command, observing.flags(command)] for command in observing.commands()])
    write("exports.jsonl", [[name, observing.signature(name)] for name in observing.exports()])


if __name__ == "__main__":
    main()
