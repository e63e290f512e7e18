"""The choices of one senior year, drawn with no regard to whether they can be timetabled."""

from random import Random

from rooster_school.curriculum import Choice, Year
from rooster_school.invented.shares import apportion
from rooster_school.invented.subjects import PROFILES, Profile, SeniorYear

LARGEST_GROUP = 35
_TAKE_THE_FREE_CHOICE = 0.85


def draw_year(year: SeniorYear, students: int, student_groups: int, random: Random) -> Year:
    """A year with exactly that many student groups: different choices, none within another's."""
    packages: dict[frozenset[str], tuple[str, ...]] = {}
    while len(packages) < student_groups:
        unseen = PROFILES[len(packages) : len(packages) + 1]
        (profile,) = unseen or random.choices(PROFILES, [p.share for p in PROFILES])
        package = _draw_package(year, profile, random)
        packages.setdefault(frozenset(package), package)
    sizes = apportion(students, [random.uniform(1, 4) for _ in packages])
    chosen = [
        package if n == 0 or random.random() < _TAKE_THE_FREE_CHOICE else package[:-1]
        for package, size in zip(packages.values(), sizes, strict=True)
        for n in range(size)
    ]
    random.shuffle(chosen)
    digits = len(str(students))
    choices = tuple(
        Choice(f"{year.name}-{n:0{digits}}", (*year.common, *subjects))
        for n, subjects in enumerate(chosen, 1)
    )
    return Year(name=year.name, choices=choices, largest_group=LARGEST_GROUP)


def _draw_package(year: SeniorYear, profile: Profile, random: Random) -> tuple[str, ...]:
    subjects = [random.choice(line) for line in profile.lines]
    return (*subjects, random.choice([s for s in year.free if s not in subjects]))
