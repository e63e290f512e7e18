"""Whatever a cell holds, the file is refused with a message or gives a school that can be used."""

import csv
import io
import re

from hypothesis import given, settings
from hypothesis import strategies as st

from rooster_school.checker import check
from rooster_school.errors import InputError
from rooster_school.formats.reading import read_files
from rooster_school.formats.sheets.example import example
from rooster_school.formats.sheets.writing import tables
from rooster_school.formats.untis.writing import write
from rooster_school.publish.tables import as_csv
from tests.support.exports import ASC, GPU001

ODD = (
    *("", "-", "0", "-1", "7", "99", "999999999999", "1.5", "²", "٣", "3-1", "1-99", "8:30", "25:00", "11"),
    *(
        "2027-02-01",
        "1/2/27",
        "31 feb 2027",
        "Sun",
        "Mon-Fri",
        "B",
        "Z",
        "odd",
        "yes",
        "X",
        "a;b",
        "a:b",
        "~",
    ),
    *("1A", "VIS", "Lab", "Year 4", "S01", "room:Lab", "5a", "Mül", "R1", "C1", "G1", "T1", "L1", "00000"),
)
SHEETS = {
    f"{table.name}.csv": as_csv(table).decode("utf-8-sig")
    for table in (*example(curriculum=False), *example(curriculum=True))
} | {
    "Timetable.csv": "Day,Period,Class,Teacher,Subject,Room,Group,Link,Week,Student,Length,Size,Course\n"
    "Mon,1,1A,VIS,art,101,,,A,,,,\nMon,2,1B,BAK,law,Lab,fr,k,,,2,9,c\nMon,2,1B,VIS,gym,,de,k,,,2,,\n",
    "Students.csv": "Student,Class\nS01,2A\nEva,1A\nJan,1A\n",
    "Groups.csv": "Group,Class\ng1,2A\ng2,2A\n",
}
UNTIS = {
    "GPU001.TXT": GPU001,
    "GPU002.TXT": "".join(
        f'{n},2,2,2,"5a","{teacher}","M","R1",,20,,"{week}",,,,,0.1,,,,,,,"X",,,,1,1{"," * 18}\n'
        for n, teacher, week in ((1, "Mül", "A"), (3, "Böh", "B"))
    ),
    "GPU003.TXT": '"5a",,,"R1",,,4,6,,,,,1,,,,9,9\n"5b",,,,,,,,,,,,2\n',
    "GPU004.TXT": '"Mül","Müller",,,"R1",,,1,6,0,2,,,4\n',
    "GPU005.TXT": '"R1",,"R2",,,,,30\n"R2",,"R1"\n',
    "GPU006.TXT": '"M",,,"R1","D"\n',
    "GPU008.TXT": '"Mül","*"\n',
    "GPU016.TXT": '"L","Mül",1,3,-3\n"F","M",2,1,-2\n',
}


def with_odd_cells(files, rng):
    rows = {name: list(csv.reader(text.splitlines())) for name, text in files.items()}
    for _ in range(rng.randint(1, 3)):
        row = rng.choice(rows[rng.choice([*files, *[next(iter(files))] * 4])][:4])
        row[rng.randrange(len(row))] = rng.choice(ODD)
    streams = {name: io.StringIO() for name in files}
    for name, stream in streams.items():
        csv.writer(stream).writerows(rows[name])
    return {name: stream.getvalue() for name, stream in streams.items()}


def with_odd_attributes(text, rng):
    for _ in range(rng.randint(1, 3)):
        value = rng.choice(list(re.finditer(r'(?<==")[^"]*', text))[4:])
        text = text[: value.start()] + rng.choice(ODD) + text[value.end() :]
    return {"asc.xml": text}


def use(files):
    school = read_files({name: text.encode() for name, text in files.items()}).school
    assert check(school).lessons == len(school.lessons) and tables(school)
    write(school)


def test_the_undamaged_files_are_schools():
    for files in (SHEETS, UNTIS, {"asc.xml": ASC}):
        use(files)


@settings(max_examples=200)
@given(st.randoms(use_true_random=True), st.sampled_from([SHEETS, UNTIS, ASC]))
def test_odd_cells_never_crash_a_reader(rng, source):
    try:
        use(with_odd_attributes(source, rng) if source is ASC else with_odd_cells(source, rng))
    except InputError as error:
        assert re.search(r"\.(csv|TXT|xml)\b", str(error))
