"""Ids and the references to them."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element

from rooster_school.formats.xml_input import ContentError


def id_of(element: Element) -> str:
    id_ = element.get("Id", "").strip()
    if not id_:
        raise ContentError(f"a {element.tag} has no Id")
    return id_


def by_id(parent: Element, path: str) -> dict[str, Element]:
    found: dict[str, Element] = {}
    for element in parent.iterfind(path):
        if found.setdefault(id_of(element), element) is not element:
            raise ContentError(f"the {element.tag} Id {id_of(element)!r} is used twice")
    return found


def reference(element: Element, known: Mapping[str, object]) -> str:
    id_ = element.get("Reference", "").strip()
    if id_ not in known:
        raise ContentError(
            f"there is no {element.tag} {id_!r}" if id_ else f"a {element.tag} has no Reference"
        )
    return id_


def references(parent: Element, tag: str, known: Mapping[str, object]) -> list[str]:
    """The ids in a list such as <Times><Time Reference=…/></Times>, given the tag Times."""
    return [reference(element, known) for listing in parent.findall(tag) for element in listing]


def optional_reference(parent: Element, tag: str, known: Mapping[str, object]) -> str | None:
    element = parent.find(tag)
    return None if element is None else reference(element, known)


def members(
    parent: Element, noun: str, known: Mapping[str, object], groups: Mapping[str, list[str]]
) -> list[str]:
    """The times, resources or events that an element lists, directly or by group, each once."""
    grouped = (id_ for group in references(parent, f"{noun}Groups", groups) for id_ in groups[group])
    return list(dict.fromkeys([*references(parent, f"{noun}s", known), *grouped]))
