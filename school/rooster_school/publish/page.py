"""Pages that load nothing: tables to print, and whatever else has a template here."""

import base64
import hashlib
import re
from collections.abc import Sequence
from functools import cache
from typing import Literal

from jinja2 import Environment, PackageLoader, StrictUndefined
from msgspec import Struct

from rooster_school.formats.text_input import clean
from rooster_school.language import spoken, tr, trn
from rooster_school.publish.tables import Table, shown

# Lists and statements get a sheet of paper each, grids one that lies flat, and slips are cut apart.
Layout = Literal["list", "grid", "slip", "statement"]


class Link(Struct, frozen=True):
    text: str
    address: str


def as_page(
    title: str,
    school: str,
    tables: Sequence[Table],
    *,
    layout: Layout = "list",
    printed: str = "",
    links: Sequence[Link] | None = None,
    empty: str = "",
) -> bytes:
    """`empty` stands in for a table without rows. Only a page with `links` has a script: its print button."""
    return render(
        "tables.html",
        title=title,
        school=school,
        tables=tables,
        layout=layout,
        printed=printed,
        links=links,
        empty=empty or tr("No changes."),
    )


def render(template: str, **values: object) -> bytes:
    return _jinja().get_template(template).render(language=spoken().replace("_", "-"), **values).encode()


def content_policy(page: bytes) -> str:
    """For an HTTP header: it lets the page have its own style and script, and nothing else."""

    def own(tag: bytes) -> str:
        parts = re.findall(rb"<%s>(.*?)</%s>" % (tag, tag), page, re.DOTALL)
        digests = (base64.b64encode(hashlib.sha256(part).digest()).decode() for part in parts)
        return " ".join(f"'sha256-{digest}'" for digest in digests) or "'none'"

    return (
        f"default-src 'none'; style-src {own(b'style')}; script-src {own(b'script')}; img-src data:; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )


@cache
def _jinja() -> Environment:
    loader = PackageLoader("rooster_school.publish")
    jinja = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    jinja.filters["clean"] = lambda value: clean(str(value))
    jinja.filters["lines"] = lambda cell: [clean(line) for line in shown(cell).split("\n") if line]
    jinja.filters["css_text"] = lambda text: "".join(f"\\{ord(letter):06x}" for letter in text)
    jinja.globals.update(tr=tr, trn=trn)
    return jinja
