"""What makes one adjustment better than another. This type is also the wire and configuration format."""

from typing import Annotated, Literal, NamedTuple

from msgspec import Meta, Struct, structs

from rooster_school.adjustment.requests import Position

Term = Literal[
    "class_idle",
    "moved",
    "student_idle",
    "teacher_idle",
    "late_finish",
    "room_changed",
    "covered",
    "cover_rank",
    "dropped",
    "wishes",
]
Amount = Annotated[int, Meta(ge=0, le=1_000_000)]


class Cost(NamedTuple):
    """A term's default weight, and what one of it and several are called."""

    weight: int
    one: str
    several: str


TERMS: dict[Term, Cost] = {
    "class_idle": Cost(36, "more idle period for a class", "more idle periods for classes"),
    "moved": Cost(12, "lesson moved", "lessons moved"),
    "student_idle": Cost(1, "more idle period for a student", "more idle periods for students"),
    "teacher_idle": Cost(2, "more idle period for a teacher", "more idle periods for teachers"),
    "late_finish": Cost(2, "period of later finish", "periods of later finish"),
    "room_changed": Cost(1, "room changed", "rooms changed"),
    "covered": Cost(4, "covered", "covered"),
    "cover_rank": Cost(1, "point for the choice of cover", "points for the choice of cover"),
    "dropped": Cost(24, "dropped", "dropped"),
    "wishes": Cost(2, "point for wishes", "points for wishes"),
}
DEFAULT_WEIGHTS: dict[Term, int] = {term: cost.weight for term, cost in TERMS.items()}

Preset = Literal["move_and_send_home", "cover_everything", "cover_juniors"]
NOTICE = 30  # minutes, where no policy gives a `notice`
JUNIORS = "juniors"  # a group that every school has: see `marks.juniors`


class Cap(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """One teacher's most periods of cover, in place of the school's."""

    day: Amount | None = None
    week: Amount | None = None


class Policy(Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """A field left at None takes its value from the policy underneath: see `over`."""

    preset: Preset | None = None  # a named policy, for the fields that are left at None
    weights: dict[Term, Amount] | None = None  # replaces the whole table: an unnamed term weighs 0
    keep_hours: bool | None = None
    cover: bool | None = None
    drop: bool | None = None
    max_idle: Amount | dict[str, Amount] | None = None  # a day, for every class or for those named
    core_periods: tuple[Position, ...] | None = (
        None  # filled for each class that is in that day and not frozen
    )
    frozen: tuple[str, ...] | None = None  # resources or named groups whose lessons must not move
    cover_cap: Amount | None = None  # periods of cover for one teacher in a day
    never_ask: tuple[str, ...] | None = None
    never_alone: bool | None = None  # first of all, leave no class in school without a teacher
    ask_early: Amount | None = None  # periods before their first lesson from which a teacher may cover
    send_home: bool | None = None  # drop a first or last lesson, of pupils who would have a hole
    split_doubles: bool | None = None  # one that nobody can cover whole is covered in parts
    weekly_cover_cap: Amount | None = None
    teacher_caps: dict[str, Cap] | None = None
    cover_for: tuple[str, ...] | None = None  # the classes or groups for whom cover is sought; empty: all
    catch_up: bool | None = None  # a lesson that its pupils miss may move to the rest of their day
    makeshift_rooms: bool | None = None  # an ordinary room will do for a closed one: see `makeshift`
    notice: Amount | None = None  # minutes that it takes to tell a class that it starts later
    # Each names subjects, classes or groups:
    standby: tuple[str, ...] | None = None
    duties: tuple[str, ...] | None = None
    no_cover: tuple[str, ...] | None = None

    def over(self, other: "Policy") -> "Policy":
        given = {name: value for name, value in structs.asdict(self).items() if value is not None}
        under = other if self.preset is None else PRESETS[self.preset].over(other)
        return structs.replace(under, **given)

    def weight(self, term: Term) -> int:
        return (self.weights or {}).get(term, 0)


DEFAULT = Policy(weights=DEFAULT_WEIGHTS, keep_hours=True, cover=False, drop=False, cover_cap=2)
REFERENCE = Policy(weights={"class_idle": 3, "moved": 1}, keep_hours=False, cover=False, drop=False)
_NO_COVER = Policy(
    cover=False,
    drop=False,
    send_home=False,
    never_alone=False,
    cover_for=(),
    ask_early=0,
    split_doubles=False,
)
_COVER = structs.replace(_NO_COVER, cover=True, ask_early=1, split_doubles=True)
# Each sets the same fields, so that one laid over another replaces it.
PRESETS: dict[Preset, Policy] = {
    "move_and_send_home": structs.replace(_NO_COVER, send_home=True),
    "cover_everything": structs.replace(_COVER, never_alone=True),
    "cover_juniors": structs.replace(_COVER, cover_for=(JUNIORS,)),
}
