"""What goes on paper or into a spreadsheet: its title and its tables. The board and `export` share these."""

import datetime as dt
from collections.abc import Sequence

from msgspec import Struct

from rooster_client.messages import SchoolReply
from rooster_client.publishing import clock, cover, notices
from rooster_client.publishing.days import Publication
from rooster_school.language import tr
from rooster_school.language.dates import long_date, month_name, short_date
from rooster_school.publish.page import Layout, Link, as_page
from rooster_school.publish.tables import Table

LISTS = {"pupils": notices.for_pupils, "staff": notices.for_staff}


class Paper(Struct, frozen=True):
    title: str
    school: SchoolReply
    tables: Sequence[Table]
    layout: Layout
    empty: str = ""  # what stands in for a table without rows

    def page(self, links: Sequence[Link] | None = None) -> bytes:
        now = clock.now(self.school)
        printed = tr("printed {date}, {time}", date=short_date(now), time=f"{now:%H:%M}")
        return as_page(
            self.title,
            self.school.name,
            self.tables,
            layout=self.layout,
            printed=printed,
            links=links,
            empty=self.empty,
        )


def changes(publication: Publication, date: dt.date, readers: Sequence[str]) -> Paper:
    """`readers` are keys of LISTS."""
    day = publication.day(date)
    tables = [LISTS[reader](day) for reader in readers]
    empty = "" if day.is_school_day else tr("There is no school on this date.")
    return Paper(tr("Changes for {date}", date=long_date(date)), day.school, tables, "list", empty)


def slips(publication: Publication, date: dt.date) -> Paper:
    day, title = publication.day(date), tr("Cover on {date}", date=long_date(date))
    return Paper(title, day.school, cover.slips(day), "slip", tr("Nobody covers anything on this date."))


def statement(publication: Publication, date: dt.date, who: str | None = None) -> Paper:
    """For the month of that date: one teacher's, or the totals and then everyone's."""
    days = list(cover.month(publication, date))
    totals, own = cover.statements(days, who)
    tables = own if who and own else [totals, *own]
    title = tr("Cover in {month}", month=month_name(date))
    return Paper(title, days[-1].school, tables, "statement", tr("No cover in this month."))
