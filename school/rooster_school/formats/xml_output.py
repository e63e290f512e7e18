"""Writing XML that any reader accepts, whatever the names in it."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def add(parent: Element, tag: str, attributes: dict[str, str] | None = None, **texts: object) -> Element:
    """A new child, with a child of its own for each text that is not None."""
    element = SubElement(parent, tag, attributes or {})
    for name, text in texts.items():
        if text is not None:
            SubElement(element, name).text = str(text)
    return element


def fragment(element: Element, level: int = 0) -> str:
    indent(element, "\t", level)
    return _UNWRITABLE.sub("\ufffd", tostring(element, encoding="unicode"))


def serialise(root: Element | str) -> bytes:
    """A whole file, from its root or from its text after the declaration."""
    text = root if isinstance(root, str) else fragment(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text.strip()}\n'.encode()
