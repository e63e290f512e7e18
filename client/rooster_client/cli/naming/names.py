"""People and rooms by id, label or a part of either, in any letter case and with or without accents."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence

from rooster_client.messages import SchoolReply
from rooster_school.errors import UnknownNameError
from rooster_school.model import Kind, Resource
from rooster_school.words import listed

KINDS: dict[Kind, str] = {
    "class": "classes",
    "teacher": "teachers",
    "room": "rooms",
    "group": "groups",
    "student": "students",
    "other": "others",
}


def fold(text: str) -> str:
    if text.isascii():
        return " ".join(text.lower().split())
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", fold(text))


def unknown(what: str, text: str, names: Iterable[str]) -> UnknownNameError:
    from rooster_school.names import nearest

    near = nearest(text, list(dict.fromkeys(names)))
    advice = f"; did you mean {' or '.join(near)}?" if near else ""
    return UnknownNameError(f'there is no {what} "{text}"{advice}')


class Names:
    def __init__(self, school: SchoolReply) -> None:
        self.school = school
        self._by_id = {resource.id: resource for resource in school.resources}

    def label(self, id_: str) -> str:
        return self._by_id[id_].label if id_ in self._by_id else id_

    def labels(self, ids: Iterable[str]) -> list[str]:
        return [self.label(id_) for id_ in ids]

    def named(self, ids: Sequence[str]) -> list[str]:
        """Their labels, without the members of a class that is among them."""
        parents = (self._by_id[id_].member_of if id_ in self._by_id else () for id_ in ids)
        return self.labels(id_ for id_, own in zip(ids, parents, strict=True) if set(own).isdisjoint(ids))

    def short(self, id_: str) -> str:
        """For a narrow cell: the shortest of its names."""
        abbreviation = self._by_id[id_].short if id_ in self._by_id else ""
        return min(self.label(id_), abbreviation or id_, id_, key=len)

    def with_whole_classes(self, id_: str) -> list[str]:
        """A pupil also attends what is planned for their undivided class."""
        return [id_, *(parent for parent in self._by_id[id_].member_of if not self._by_id[parent].divided)]

    def resource(self, text: str, kind: Kind | None = None) -> Resource:
        """The one resource that is meant. `teacher:RIE` names its kind too."""
        found = self.matches(text, kind) or self._partly(text, kind)
        if len(found) == 1:
            return found[0]
        if found:
            choices = listed((self._told_apart(resource) for resource in found), most=6)
            raise UnknownNameError(f'"{text}" fits {choices}: name one of them')
        name, pool = self._pool(text, kind)
        if kind and (other := self.matches(text)):
            raise UnknownNameError(f"{other[0].label} is a {other[0].kind}, not a {kind}")
        everyone = [resource.label for resource in pool] + [r.id for r in pool if r.label not in r.id]
        everyone += [resource.short for resource in pool if resource.short]
        raise unknown(kind or "teacher, class, student or room", name, everyone)

    def matches(self, text: str, kind: Kind | None = None) -> list[Resource]:
        """Those whose whole id, label or abbreviation this is. An exact id wins over all else."""
        name, pool = self._pool(text, kind)
        folded = fold(name)
        return _first_fit(
            pool,
            lambda r: r.id == name,
            lambda r: r.name == name,
            lambda r: folded in (fold(r.id), fold(r.name or r.id)),
            lambda r: bool(r.short) and fold(r.short) == folded,
            lambda r: fold(r.id.partition("_")[2] or r.id) == folded,
        )

    def resource_or_group(self, text: str) -> str:
        """The id of a resource, or the name of a group of them such as the seniors."""
        for group in self.school.groups:
            if fold(group) == fold(text):
                return group
        try:
            return self.resource(text).id
        except UnknownNameError as error:
            groups = f" (the groups are {listed(self.school.groups, most=8)})" if self.school.groups else ""
            raise UnknownNameError(f"{error}{groups}") from None

    def _partly(self, text: str, kind: Kind | None) -> list[Resource]:
        """By whole words, such as a surname. A word's beginning could be a slip for another name."""
        name, pool = self._pool(text, kind)
        words = set(words_of(name))
        return [r for r in pool if words and not r.is_made_up and words <= set(words_of(r.label))]

    def _pool(self, text: str, kind: Kind | None) -> tuple[str, Sequence[Resource]]:
        prefix, colon, name = text.partition(":")
        wanted: str | None = kind
        if colon and fold(prefix) in KINDS and text not in self._by_id:
            text, wanted = name, kind or fold(prefix)
        return text, [resource for resource in self.school.resources if wanted in (None, resource.kind)]

    def _told_apart(self, resource: Resource) -> str:
        label = f" {resource.label}" if resource.label != resource.id else ""
        return f"{resource.id} ({resource.kind}{label})"


def _first_fit(pool: Sequence[Resource], *tests: Callable[[Resource], bool]) -> list[Resource]:
    return next((found for test in tests if (found := [r for r in pool if test(r)])), [])
