"""The rules that come from us and not from the school. A formula outlives a request and its language, so it
holds these as facts, and they are put into words only for an explanation."""

from typing import Literal, NamedTuple, assert_never

from rooster_school.adjustment.sentences import label
from rooster_school.language import tr, trn
from rooster_school.model import School
from rooster_school.words import course_name, listed

Kind = Literal[
    "begun",
    "pinned",
    "preassigned",
    "frozen",
    "keep_hours",
    "after_hours",
    "absent",
    "core_periods",
    "max_idle",
    "rooms",
    "no_clash",
    "cover",
    "cover_travel",
]


class OwnRule(NamedTuple):
    kind: Kind
    about: str = ""  # a course for "pinned", "preassigned" and "cover"; otherwise a resource or a group
    numbers: tuple[int, ...] = ()  # the core periods, or the most idle periods

    def say(self, school: School) -> str:
        who = label(school, self.about)
        match self.kind:
            case "begun":
                return tr("Periods that have begun never change.")
            case "pinned":
                return tr("{lesson} was arranged by hand, and stays as it is.", lesson=self._lesson(school))
            case "preassigned":
                return tr("{lesson} has a preassigned time.", lesson=self._lesson(school))
            case "cover":
                return tr("Nobody who may be asked is free to cover {lesson}.", lesson=self._lesson(school))
            case "cover_travel":
                return tr("{who} needs time to travel between sites for cover too.", who=who)
            case "frozen":
                return tr("The lessons of {who} must not move.", who=who)
            case "keep_hours":
                return tr("{who} is not asked in earlier than usual, or on a day off.", who=who)
            case "after_hours":
                return tr(
                    "{who} does not stay over two periods later than usual, or for another shift.", who=who
                )
            case "absent" if school.kind.get(self.about) == "room":
                return tr("{room} is closed.", room=who)
            case "absent":
                return tr("{who} is absent.", who=who)
            case "core_periods":
                return trn(
                    "{who} must have a lesson in period {periods} each day.",
                    "{who} must have a lesson in periods {periods} each day.",
                    len(self.numbers),
                    who=who,
                    periods=listed(map(str, self.numbers), 9),
                )
            case "max_idle" if not self.numbers[0]:
                return tr("{who} may have no idle period.", who=who)
            case "max_idle":
                return trn(
                    "{who} may have at most {n} idle period a day.",
                    "{who} may have at most {n} idle periods a day.",
                    self.numbers[0],
                    who=who,
                )
            case "rooms":
                return tr("Each lesson needs a suitable room that is free.")
            case "no_clash":
                return tr("{who} can have only one lesson at a time.", who=who)
            case _:
                assert_never(self.kind)

    def _lesson(self, school: School) -> str:
        return course_name(school, school.course[self.about])
