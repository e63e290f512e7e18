"""The page speaks the daemon's protocol in JSON. This reads such a message and passes it on."""

from typing import Union

import msgspec

from rooster_client import messages as m
from rooster_client.client import Client
from rooster_client.connection import Monitor
from rooster_school.errors import InputError

# All that the page needs, and no more.
REPLIES: dict[type[m.Message], type[m.Reply]] = {
    m.Adjust: m.AdjustReply,
    m.Amend: m.AdjustReply,
    m.Cancel: m.ProgressReply,
    m.Commit: m.RevisionReply,
    m.EditByHand: m.AdjustReply,
    m.Erase: m.EraseReply,
    m.GetAbsences: m.AbsencesReply,
    m.GetBases: m.BasesReply,
    m.GetCandidates: m.CandidatesReply,
    m.GetDates: m.DatesReply,
    m.GetHistory: m.HistoryReply,
    m.GetPreview: m.PreviewReply,
    m.GetProgress: m.ProgressReply,
    m.GetSchool: m.SchoolReply,
    m.GetStanding: m.StandingReply,
    m.GetStatus: m.StatusReply,
    m.GetTally: m.TallyReply,
    m.GetTimetable: m.TimetableReply,
    m.Lift: m.RevisionReply,
    m.Load: m.LoadReply,
    m.Suggest: m.SuggestReply,
    m.Undo: m.RevisionReply,
    m.UseCalendar: m.CalendarReply,
    m.UseMail: m.MailReply,
    m.UseSettings: m.SettingsReply,
    m.WithdrawBase: m.WithdrawBaseReply,
}
_ENVELOPE = m.Message.__struct_fields__
_decoder = msgspec.json.Decoder(Union[*REPLIES])


def read_message(body: bytes, user: str | None) -> m.Message:
    """A message that writes is signed with the name of whoever is signed in, whatever the page says."""
    try:
        message: m.Message = _decoder.decode(body)
    except (msgspec.DecodeError, RecursionError, UnicodeError) as error:
        raise InputError(f"the request cannot be read: {error}") from None
    return msgspec.structs.replace(message, by=user) if user and writes(message) else message


def writes(message: m.Message) -> bool:
    """Whether it may add a revision. An op such as `calendar` only reads when it is given nothing."""
    fields = msgspec.structs.asdict(message)
    given = [name for name, value in fields.items() if value is not None and name not in _ENVELOPE]
    return "by" in fields and (bool(given) or isinstance(message, m.Undo))


def relay(client: Client, message: m.Message, monitor: Monitor) -> m.Reply:
    return client.call(message, REPLIES[type(message)], monitor=monitor)
