"""What every op works with: the record, the configuration and the open proposals."""

import copy
import datetime as dt
from collections.abc import Callable

from msgspec import Struct

from rooster_client.messages import Event
from rooster_daemon import limits
from rooster_daemon.config import Config
from rooster_daemon.ops.proposals import Proposals
from rooster_daemon.record.dated import DatedRecord
from rooster_daemon.record.state import Delta, State
from rooster_daemon.record.store import Store
from rooster_school.adjustment.policy import DEFAULT, Policy
from rooster_school.language import in_each_language


class Caller(Struct, frozen=True):
    name: str | None = None  # of its key
    may_write: bool = True

    def signed(self, by: str | None) -> str | None:
        """Who the history names. A key's name is always part of it, since `by` is only a claim."""
        limits.at_most(limits.TEXT, len(by or ""), "characters in `by`")
        return f"{by} ({self.name})" if by and self.name and by != self.name else by or self.name


class OpContext:
    def __init__(
        self, store: Store, config: Config, announce: Callable[[Event, Policy | None], None]
    ) -> None:
        self.store, self._announce = store, announce
        self.proposals = Proposals(lambda: self.config.proposal_lifetime)
        self.configure(config)

    def configure(self, config: Config) -> None:
        self.config = config
        self.refresh()

    def refresh(self) -> None:
        self._look_at(self.store.state)

    def at(self, state: State) -> "OpContext":
        """For reading the record as it was."""
        then = copy.copy(self)
        then._look_at(state)
        return then

    def _look_at(self, state: State) -> None:
        self.record = DatedRecord(state, self.store, self.config.time_zone)
        self._policy = state.settings.policy.over(self.config.policy.over(DEFAULT))

    def policy(self, given: Policy | None = None) -> Policy:
        return self._policy if given is None else given.over(self._policy)

    def write(
        self,
        delta: Delta,
        *,
        kind: str,
        say: Callable[[], str],
        by: str | None,
        dates: tuple[dt.date, ...] = (),
        misfits: tuple[str, ...] = (),
        proposal: str | None = None,
        undoes: int | None = None,
        week_policy: Policy | None = None,
        erased: dict[int, Delta] | None = None,
    ) -> Event:
        """Write one revision and announce it.

        `say` gives the history's sentence, and is called for each language. `week_policy` is what work on the
        base week goes on with.
        """
        texts = in_each_language(say)
        at = self.record.now().astimezone(self.record.zone).isoformat(timespec="seconds")
        revision = self.store.state.revision + 1
        event = Event(
            revision=revision, at=at, by=by, kind=kind, text=texts.pop("en"), dates=dates, misfits=misfits
        )
        self.store.commit(delta, event, proposal, undoes, texts, erased, by_mail=self.config.mail is not None)
        self.refresh()
        self._announce(event, week_policy)
        return event
