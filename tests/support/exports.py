"""Small invented files as a spreadsheet, Untis and aSc give them, and schools in a form to compare."""

import io
from collections import Counter

from openpyxl import Workbook

from rooster_school.formats.reading import read_files

TIMETABLE = """\
Day,Period,Class,Teacher,Subject,Room
Monday,1,1A,Renée,français,101
Monday,2,1A,Müller,maths,101
Monday,1,1B,Müller,maths,102
Monday,2,1B,Renée,français,102
Tuesday,1,1A,Müller,maths,101
Tuesday,3,1B,Kok,sport,Gym
Wednesday,2,1A,Kok,sport,Gym
Friday,3,1B,Müller,maths,102
"""

# Lesson 3 is a coupling of two classes and two teachers. Lesson 4 is a duty.
GPU001 = """\
1,"5a","Mül","M","R1",1,1,,
1,"5a","Mül","M","R1",1,2,,
2,"5b","Böh","D  G4","R2",1,1,,
2,"5b","Böh","D  G4","R2",2,3,,
3,"5a","Böh","F","R2",2,1,,
3,"5b","Böh","F","R2",2,1,,
3,"5a","Lan","L","R3",2,1,,
3,"5b","Lan","L","R3",2,1,,
4,,"Lan","Aufsicht",,1,3,,
"""

# Renée has 1A in week A and 1B in week B, at one time. 1A is divided by language, and for sport.
ASC = """\
<?xml version="1.0" encoding="UTF-8"?>
<timetable importtype="database" displayname="aSc Timetables 2012 XML">
 <periods>
  <period period="1" name="1" short="1" starttime="8:00" endtime="8:45"/>
  <period period="2" name="2" short="2" starttime="8:50" endtime="9:35"/>
  <period period="3" name="3" short="3" starttime="9:40" endtime="10:25"/>
 </periods>
 <daysdefs>
  <daysdef id="any" name="Any day" days="10000,01000,00100,00010,00001"/>
  <daysdef id="tue" name="Tuesday" days="01000"/>
 </daysdefs>
 <weeksdefs><weeksdef id="all" name="All weeks" weeks="11"/></weeksdefs>
 <subjects>
  <subject id="fr" name="français"/><subject id="de" name="German"/><subject id="pe" name="sport"/>
 </subjects>
 <teachers>
  <teacher id="T1" name="Renée" short="RE" email="renee@school.example"/>
  <teacher id="T2" name="Müller" short="MU"/>
 </teachers>
 <classrooms><classroom id="R1" name="101" capacity="*"/><classroom id="R2" name="102"/></classrooms>
 <classes><class id="C1" name="1A"/><class id="C2" name="1B"/></classes>
 <groups>
  <group id="G0" classid="C1" name="Entire class" entireclass="1" divisiontag="0"/>
  <group id="G1" classid="C1" name="French" entireclass="0" divisiontag="1"/>
  <group id="G2" classid="C1" name="German" entireclass="0" divisiontag="1"/>
  <group id="G3" classid="C1" name="Boys" entireclass="0" divisiontag="2"/>
  <group id="G4" classid="C1" name="Girls" entireclass="0" divisiontag="2"/>
 </groups>
 <lessons>
  <lesson id="L1" subjectid="fr" classids="C1" groupids="G1" teacherids="T1" periodsperweek="0.5"/>
  <lesson id="L2" subjectid="fr" classids="C2" teacherids="T1" periodsperweek="0.5"/>
  <lesson id="L3" subjectid="de" classids="C1" groupids="G2" teacherids="T2" periodsperweek="1.0"/>
  <lesson id="L4" subjectid="pe" classids="C1" groupids="G3" teacherids="T2" periodsperweek="2.0"
    periodspercard="2" daysdefid="tue" classroomids="R1,R2"/>
  <lesson id="L5" subjectid="pe" classids="C1" groupids="G4" periodsperweek="1.0"/>
 </lessons>
 <cards>
  <card lessonid="L1" period="1" days="10000" weeks="10" terms="1" classroomids="R1"/>
  <card lessonid="L2" period="1" days="10000" weeks="01" terms="1" classroomids="R1"/>
  <card lessonid="L3" period="1" days="10000" weeks="11" terms="1" classroomids="R2"/>
  <card lessonid="L4" period="2" days="01000" weeks="11" terms="1" classroomids="R2"/>
  <card lessonid="L4" period="3" days="01000" weeks="11" terms="1" classroomids="R2"/>
  <card lessonid="L5" period="2" days="00100" weeks="11" terms="1" classroomids=""/>
 </cards>
</timetable>
"""


def imported(suffix, **files):
    """Each keyword is a file's name, and its value the text or the bytes."""
    return read_files({name + suffix: t.encode() if isinstance(t, str) else t for name, t in files.items()})


def workbook(edit=lambda book: None, **sheets):
    """Each sheet is CSV text or a list of rows."""
    book, stream = Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in [line.split(",") for line in rows.splitlines()] if isinstance(rows, str) else rows:
            sheet.append(row)
    edit(book)
    book.save(stream)
    return stream.getvalue()


def taught(school, kinds=("class", "teacher", "room"), name=lambda resource: resource.id):
    """Each period of each lesson, as its week, weekday, period, subject, and who and where."""
    grid, found = school.grid, Counter()
    for lesson in school.lessons:
        who = sorted(name(school.resource[id_]) for id_ in school.booked_as(lesson, *kinds))
        for slot in lesson.slots:
            day = grid.days[grid.day_of[slot] - 1]
            found[
                day.week, day.weekday, grid.period_of[slot], school.course[lesson.course].subject, *who
            ] += 1
    return found
