"""Tables as one printable page that loads nothing and runs nothing."""

from collections.abc import Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined

from rooster_school.formats.text_input import clean
from rooster_school.publish.tables import Table


def as_page(title: str, school: str, tables: Sequence[Table], *, grids: bool = False) -> bytes:
    """With `grids`, each table is a week and gets a sheet of paper to itself."""
    loader = PackageLoader("rooster_school.publish", "")
    jinja = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    jinja.filters["clean"] = lambda value: clean(str(value))
    return (
        jinja.get_template("page.html")
        .render(title=title, school=school, tables=tables, grids=grids)
        .encode()
    )
