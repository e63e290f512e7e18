"""The op `settings`, and what they add to the school's file."""

from msgspec import structs

from rooster_client import messages as m
from rooster_client.settings import Settings
from rooster_daemon.config import MAIL_ADDRESS
from rooster_daemon.ops.context import Caller, OpContext
from rooster_daemon.ops.day import recorded
from rooster_daemon.record.dated import DatedRecord
from rooster_daemon.record.state import Delta
from rooster_daemon.refusal import RefusalError
from rooster_school.adjustment.validate import check_periods, check_resource, validate_policy
from rooster_school.errors import InputError
from rooster_school.language import catalogue, tr
from rooster_school.model import Resource, School
from rooster_school.words import listed


def settings(context: OpContext, message: m.UseSettings, caller: Caller) -> m.SettingsReply:
    record, new = context.record, message.settings
    old = record.state.settings
    if new is None or new == old:
        hidden = {who: structs.replace(teacher, email=None) for who, teacher in old.teachers.items()}
        shown = old if caller.may_write else structs.replace(old, teachers=hidden)
        return m.SettingsReply(settings=shown, revision=record.state.revision)
    _check(record, old, new)
    event = context.write(
        Delta(settings=new), kind="settings", say=lambda: _say(old, new), by=caller.signed(message.by)
    )
    return m.SettingsReply(settings=new, revision=event.revision)


def outside_teachers(record: DatedRecord, school: School) -> tuple[Resource, ...]:
    known = recorded.bookings(record.state, school)
    return tuple(
        Resource(who, "teacher", subjects=known[who].subjects) for who in known if who not in school.kind
    )


def _check(record: DatedRecord, old: Settings, new: Settings) -> None:
    """Against the base in force, or else against any other: someone may only come next term."""
    for language in (new.language, *(teacher.language for teacher in new.teachers.values())):
        if language is not None:
            catalogue(language)
    for teacher in new.teachers.values():
        if teacher.email is not None and not MAIL_ADDRESS.fullmatch(teacher.email):
            raise RefusalError("invalid", tr("{text} is no mail address.", text=repr(teacher.email)))
    if len({duty.id for duty in new.break_duties}) < len(new.break_duties):
        raise RefusalError("invalid", tr("A teacher has two duties in the same break."))
    errors = []
    for base in dict.fromkeys([record.current, *(record.latest(era.load) for era in record.eras)]):
        try:
            _check_names(record, base.school, old, new)
        except InputError as error:
            errors.append(error)
        else:
            return
    raise errors[0]


def _check_names(record: DatedRecord, school: School, old: Settings, new: Settings) -> None:
    """Only what is new: the rest may name someone who has left since."""
    for name, members in new.groups.items():
        if name in school.kind:
            raise InputError(tr("{name} is somebody's name, and cannot be a group's.", name=name))
        for who in set(members) - set(old.groups.get(name, ())):
            check_resource(school, who, None)
    state = structs.replace(record.state, settings=structs.replace(new, policy=old.policy))
    outside = recorded.bookings(state, school)
    for who, teacher in new.teachers.items():
        if teacher != old.teachers.get(who) and who not in outside:
            check_resource(school, who, "teacher")
    for duty in set(new.break_duties) - set(old.break_duties):
        check_resource(school, duty.who, "teacher")
        if duty.day > len(school.grid.days):
            raise InputError(f"There is no day {duty.day}: the timetable has {len(school.grid.days)}.")
        check_periods(school, duty.day, (duty.after,))
    if new.policy != old.policy:
        validate_policy(school, recorded.policy_in(state, school, new.policy), outside)


def _say(old: Settings, new: Settings) -> str:
    """It names no address."""
    words = {
        "name": tr("the name"),
        "language": tr("the language"),
        "policy": tr("the policy"),
        "groups": tr("the groups"),
        "teachers": tr("the teachers"),
        "break_duties": tr("the break duties"),
    }
    changed = (words[field] for field in new.__struct_fields__ if getattr(old, field) != getattr(new, field))
    return tr("Changed the settings: {what}.", what=listed(changed, most=len(words)))
