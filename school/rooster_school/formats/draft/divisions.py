"""Classes that have several lessons at once, as groups that clash like any other resource.

Files say only how a class is divided, never who is in which part. So each group stands for pupils who
*could* exist: it is in one part of each division, and any two parts of different divisions share a group.
That takes about as many groups as the two largest divisions have pairs of parts, not their full product.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import combinations, product

from msgspec import structs

from rooster_school.errors import InputError
from rooster_school.formats.draft.lines import Line, Part
from rooster_school.model import Resource

_LINK = "\0"  # opens the name of a division that only a link makes
# Two links can overlap wrongly only once they have both lost lines. That is ruled out for small links;
# a large one would have to lose most of its teachers, and is not worth a hundred more groups.
_FEW_PAIRS = 9
_FEW_LINKS = 50  # of one class, beyond which it is not ruled out for any
_MOST_PAIRS = 20_000


def divide(resources: Sequence[Resource], lines: Sequence[Line]) -> tuple[list[Resource], list[Line]]:
    """The resources with their groups, and the lines with the groups that attend."""
    known = {resource.id: resource for resource in resources}
    given: dict[str, list[str]] = defaultdict(list)
    for resource in resources:
        if resource.kind == "group":
            for parent in resource.member_of:
                given[parent].append(resource.id)
    classes = {r.id for r in resources if r.kind == "class" and r.id not in given and not r.divided}
    parts = _parts(lines, classes)
    divisions: dict[str, dict[str, dict[Part, None]]] = defaultdict(lambda: defaultdict(dict))
    for part in sorted(part for own in parts for part in own):
        divisions[part.of][part.division][part] = None
    members: dict[Part | str, list[str]] = defaultdict(list)
    for class_, own in divisions.items():
        for group, attends in _groups(known[class_], [list(d) for d in own.values()]):
            while group.id in known:
                group = structs.replace(group, id=f"{group.id}'")
            known[group.id] = group
            members[class_].append(group.id)
            for part in attends:
                members[part].append(group.id)

    def attending(line: Line, own: list[Part]) -> Line:
        who = list(line.who)
        for class_ in line.who:
            if class_ in given and set(given[class_]).isdisjoint(line.who):
                who += given[class_]
            elif class_ in members:
                named = [part for part in own if part.of == class_]
                who += [g for part in named for g in members.get(part) or members[class_]] or members[class_]
        return structs.replace(line, who=tuple(dict.fromkeys(who)))

    attended = [attending(line, own) for line, own in zip(lines, parts, strict=True)]
    split = {*given, *members}
    return [structs.replace(r, divided=True) if r.id in split else r for r in known.values()], attended


def _parts(lines: Sequence[Line], classes: set[str]) -> list[list[Part]]:
    """Each line's parts. Linked lines that share a whole class divide it between them.

    A part that is alone in its division excludes nobody, and so stands for the whole class.
    """
    sizes = Counter((part.of, part.division) for part in {part for line in lines for part in line.parts})
    stated = []
    for line in lines:
        lone = {part.of for part in line.parts if sizes[part.of, part.division] == 1}
        stated.append([part for part in line.parts if part.of in classes and part.of not in lone])
    whole = [
        [c for c in line.who if c in classes and all(part.of != c for part in own)]
        for line, own in zip(lines, stated, strict=True)
    ]
    sharing = Counter(
        (line.link, c) for line, own in zip(lines, whole, strict=True) for c in own if line.link
    )
    return [
        [
            *parts,
            *(Part(c, f"{_LINK}{line.link}", line.id) for c in own if sharing[line.link or "", c] > 1),
        ]
        for line, parts, own in zip(lines, stated, whole, strict=True)
    ]


def _groups(class_: Resource, divisions: list[list[Part]]) -> list[tuple[Resource, list[Part]]]:
    divisions = sorted((parts for parts in divisions if len(parts) > 1), key=len, reverse=True)
    stated = [not parts[0].division.startswith(_LINK) for parts in divisions]
    sizes = [len(parts) for parts in divisions]
    few = _FEW_PAIRS if stated.count(False) <= _FEW_LINKS else 0
    pairs = [
        (a, b)
        for a, b in combinations(range(len(sizes)), 2)
        if stated[a] or stated[b] or sizes[a] * sizes[b] <= few
    ]
    if sum(sizes[a] * sizes[b] for a, b in pairs) > _MOST_PAIRS:
        raise InputError(
            f"{class_.label} is divided into {sum(sizes)} groups, which is more than can be used"
        )
    groups = []
    for number, choice in enumerate(_cover(sizes, pairs), 1):
        parts = [division[n] for division, n in zip(divisions, choice, strict=True)]
        name = " + ".join(part.name for part, said in zip(parts, stated, strict=True) if said)
        name = name if all(stated) else f"{name} part {number}".strip()
        group = Resource(f"{class_.id}/{number}", "group", f"{class_.label} {name}", member_of=(class_.id,))
        groups.append((group, parts))
    return groups


def _cover(sizes: list[int], pairs: list[tuple[int, int]]) -> list[list[int]]:
    """Choices of a part from each division, so that each part, and each two parts of `pairs`, occur."""
    missing = dict.fromkeys(
        (a, x, b, y) for a, b in pairs for x, y in product(range(sizes[a]), range(sizes[b]))
    )
    used = [[0] * size for size in sizes]
    choices: list[list[int]] = []
    while missing or any(0 in counts for counts in used):
        chosen: dict[int, int] = {}
        if missing:
            a, x, b, y = next(iter(missing))
            chosen = {a: x, b: y}
        for d, size in enumerate(sizes):
            if d not in chosen:
                gains = [
                    sum(((d, n, e, m) if d < e else (e, m, d, n)) in missing for e, m in chosen.items())
                    for n in range(size)
                ]
                chosen[d] = min((-gains[n], used[d][n], n) for n in range(size))[2]
            used[d][chosen[d]] += 1
        for a, b in pairs:
            missing.pop((a, chosen[a], b, chosen[b]), None)
        choices.append([chosen[d] for d in range(len(sizes))])
    return choices
