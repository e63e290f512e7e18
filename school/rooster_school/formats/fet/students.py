"""FET's tree of years, groups and subgroups as classes and their groups.

Only the leaves clash. Schools put their classes at any level. So a year counts as one class unless its groups
share no pupils and have more periods apart than together, or its subgroups are mostly taught alone.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element

from rooster_school.formats.fet.names import Names, names_in
from rooster_school.formats.xml_input import optional_number
from rooster_school.model import Resource

_MOSTLY = 0.6  # of their periods alone make subgroups classes: half classes have far fewer


class Students:
    def __init__(self, root: Element, taken: set[str]) -> None:
        levels = [root.findall(f"Students_List/Year{path}") for path in ("", "/Group", "/Group/Subgroup")]
        sets = [element for level in levels for element in level]
        self.names = Names("students set", names_in(sets), taken)
        self.size: dict[str, int] = {}
        self._children: dict[str, dict[str, None]] = defaultdict(dict)
        for element in sets:
            id_ = self.names[element.findtext("Name")]
            self.size.setdefault(id_, optional_number(element, "Number_of_Students") or 0)
            below = names_in([*element.findall("Group"), *element.findall("Subgroup")])
            self._children[id_] |= {self.names[name]: None for name in below if self.names[name] != id_}
        self._years = list(dict.fromkeys(self.names[name] for name in names_in(levels[0])))
        self.leaves = {id_: self._leaves_of(id_) for id_ in self.size}
        self.resources: list[Resource] = []
        self._resource_of: dict[str, str] = {}
        self._classes_of: dict[str, list[str]] = defaultdict(list)

    def _leaves_of(self, id_: str) -> tuple[str, ...]:
        found = (leaf for child in self._children[id_] for leaf in self._children[child] or [child])
        return tuple(dict.fromkeys(found)) or (id_,)

    def form_classes(self, activities: Iterable[tuple[Sequence[str], int]]) -> None:
        """Choose the classes, given each activity's sets and duration."""
        periods: Counter[str] = Counter()  # that name each set
        taught: Counter[frozenset[str]] = Counter()  # by the leaves that attend
        for sets, duration in activities:
            periods.update(dict.fromkeys(sets, duration))
            taught[frozenset(leaf for id_ in sets for leaf in self.leaves[id_])] += duration
        classes = dict.fromkeys(c for year in self._years for c in self._classes_in(year, periods, taught))
        for class_ in classes:
            for leaf in self.leaves[class_]:
                self._classes_of[leaf].append(class_)
        for class_ in classes:
            first, *others = self.leaves[class_]
            divided = first != class_ and (bool(others) or len(self._classes_of[first]) > 1)
            size = self.size[class_] or sum(self.size[leaf] for leaf in self.leaves[class_])
            self.resources.append(Resource(class_, "class", size=size or None, divided=divided))
            if not divided:
                self._resource_of[first] = class_
        for leaf, parents in self._classes_of.items():
            if self._resource_of.setdefault(leaf, leaf) not in classes:
                size = self.size[leaf]
                self.resources.append(Resource(leaf, "group", size=size or None, member_of=tuple(parents)))

    def _classes_in(self, year: str, periods: Counter[str], taught: Counter[frozenset[str]]) -> list[str]:
        groups, leaves = list(self._children[year]), self.leaves[year]
        if sum(len(self.leaves[group]) for group in groups) != len(leaves):
            return [year]
        classes = groups
        if _are_mostly_alone(set(leaves), taught):
            classes = [found for group in groups for found in self._named_most(group, periods)]
        return classes if sum(periods[c] for c in classes) > periods[year] * len(classes) else [year]

    def _named_most(self, group: str, periods: Counter[str]) -> Sequence[str]:
        """The group, or its subgroups."""
        leaves = self.leaves[group]
        return leaves if sum(periods[leaf] for leaf in leaves) > periods[group] * len(leaves) else [group]

    def pupils(self, sets: Iterable[str]) -> tuple[str, ...]:
        """The resources on which these sets clash."""
        return tuple(dict.fromkeys(self._resource_of[leaf] for id_ in sets for leaf in self.leaves[id_]))

    def attending(self, sets: Iterable[str]) -> tuple[str, ...]:
        """The classes that any of these pupils are in, then the groups."""
        sets = list(sets)
        classes = (class_ for id_ in sets for leaf in self.leaves[id_] for class_ in self._classes_of[leaf])
        return tuple(dict.fromkeys((*classes, *self.pupils(sets))))

    def whole(self, id_: str) -> tuple[str, ...]:
        """The classes and groups that lie entirely within the set."""
        inside = set(self.leaves[id_])
        return tuple(r for r in self.attending([id_]) if inside.issuperset(self.leaves[r]))


def _are_mostly_alone(leaves: set[str], taught: Counter[frozenset[str]]) -> bool:
    alone = sum(taught[frozenset([leaf])] for leaf in leaves)
    attended = sum(periods * len(leaves & who) for who, periods in taught.items())
    return alone > _MOSTLY * attended
