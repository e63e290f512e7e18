"""Teachers for a set of lessons: who teaches what, and on which days they work."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import cycle
from random import Random
from string import ascii_uppercase

from msgspec import Struct

from rooster_school.invented.shares import apportion
from rooster_school.invented.subjects import DEPARTMENTS, MENTOR

_SURNAMES = """
Aalders Akkerman Amrani Arends Baas Bakker Beekman Blom Boer Bos Bosman Brouwer Claassen Coster Dekker Demir
Dijkstra Doorn Driessen Elzinga Engel Evers Faber Fontein Franken Gerritsen Goossens Groen Haan Hendriks
Hermans Hoekstra Huisman Idrissi Jacobs Jansen Jonker Kaya Keizer Klein Kok Koning Kramer Kuiper Lammers
Linden Maas Martens Meijer Mol Mulder Nijhuis Noorman Oomen Otten Peters Pinas Post Prins Quist Roos Ruiter
Sanders Schouten Smit Snijders Terpstra Timmer Uiterwijk Veenstra Verbeek Vermeer Vink Visser Vos Wever
Willems Wolters Yilmaz Zijlstra
"""
# The most lessons that a contract for this many days holds. Anyone with more works every day.
_LESSONS_FOR_DAYS = ((2, 7), (3, 13), (4, 19))


class Task(Struct, frozen=True):
    """The lessons of one class or lesson group in one subject."""

    audience: str
    subject: str
    lessons: int
    senior: bool


class Teacher(Struct, eq=False):
    name: str
    subjects: tuple[str, ...]
    contract: float  # of a full week
    senior: bool = False  # qualified for the senior years
    tasks: list[Task] = []
    days_off: tuple[int, ...] = ()

    @property
    def load(self) -> int:
        return sum(task.lessons for task in self.tasks)


def hire(tasks: Sequence[Task], teachers: int, senior_teachers: int, random: Random) -> list[Teacher]:
    """That many teachers, each task given to one of them, in proportion to their contracts."""
    work = [[task for task in tasks if task.subject in subjects] for subjects in DEPARTMENTS]
    sizes = apportion(teachers, [sum(task.lessons for task in own) for own in work])
    names = iter(_names(teachers, random))
    departments = [
        [Teacher(next(names), subjects, random.uniform(0.45, 1)) for _ in range(size)]
        for subjects, size in zip(DEPARTMENTS, sizes, strict=True)
    ]
    _qualify(departments, work, senior_teachers)
    for department, own in zip(departments, work, strict=True):
        for task in sorted(random.sample(own, len(own)), key=lambda task: (not task.senior, -task.lessons)):
            _give(task, [teacher for teacher in department if teacher.senior or not task.senior])
    staff = [teacher for department in departments for teacher in department]
    _appoint_mentors([task for task in tasks if task.subject == MENTOR], staff)
    for department in departments:
        _grant_days_off(department, random)
    return sorted(staff, key=lambda teacher: teacher.name)


def _names(number: int, random: Random) -> list[str]:
    surnames = _SURNAMES.split()
    names = random.sample(surnames, min(number, len(surnames)))
    spare = [f"{surname}{initial}" for surname in surnames for initial in ascii_uppercase]
    return names + random.sample(spare, number - len(names))


def _qualify(departments: list[list[Teacher]], work: list[list[Task]], number: int) -> None:
    """Each qualification goes to the department with the most senior lessons a qualified teacher."""
    lessons = [sum(task.lessons for task in own if task.senior) for own in work]
    qualified = [0] * len(departments)
    for _ in range(number):
        wanting = [n for n, department in enumerate(departments) if qualified[n] < len(department)]
        n = max(wanting, key=lambda n: lessons[n] / (qualified[n] + 0.01))
        departments[n][qualified[n]].senior = True
        qualified[n] += 1


def _give(task: Task, teachers: list[Teacher]) -> None:
    min(teachers, key=lambda t: (bool(t.tasks), (t.load + task.lessons) / t.contract)).tasks.append(task)


def _appoint_mentors(tasks: list[Task], staff: list[Teacher]) -> None:
    """A mentor teaches the class already, and has as few other mentor groups as can be."""
    teaching = defaultdict(list)
    for teacher in staff:
        for audience in dict.fromkeys(task.audience for task in teacher.tasks):
            teaching[audience].append(teacher)
    for task in tasks:
        mentor = min(
            teaching[task.audience], key=lambda t: (sum(x.subject == MENTOR for x in t.tasks), t.load)
        )
        mentor.tasks.append(task)


def _grant_days_off(department: list[Teacher], random: Random) -> None:
    """Part-timers of one department take their days off in turn, so that it never shuts."""
    turns = cycle(random.sample(range(1, 6), 5))
    for teacher in department:
        days = next((days for days, most in _LESSONS_FOR_DAYS if teacher.load <= most), 5)
        teacher.days_off = tuple(sorted(next(turns) for _ in range(5 - days)))
