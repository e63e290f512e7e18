import pytest
from babel.dates import get_day_names

from rooster_school.formats.day_names import LANGUAGES, day_number, weekdays, weekdays_in_order


@pytest.mark.parametrize("width", ["wide", "abbreviated"])
def test_a_week_from_sunday_keeps_its_weekdays_in_every_language(width):
    for language in LANGUAGES:
        names = [get_day_names(width, locale=language)[day] for day in (6, 0, 1, 2, 3)]
        assert weekdays_in_order(names) == [7, 1, 2, 3, 4], language
        assert weekdays(names) == dict(zip(names, (7, 1, 2, 3, 4), strict=True)), language


@pytest.mark.parametrize(
    ("names", "days"),
    [
        ("السبت|الاحد|الإثنين", [6, 7, 1]),
        ("شنبه|يک شنبه|دو شنبه|سه شنبه", [6, 7, 1, 2]),
        ("PAZARTESİ|SALI|CARSAMBA", [1, 2, 3]),
        ("Segunda|Terça|Quarta", [1, 2, 3]),
        ("2ª|3ª|4ª", [1, 2, 3]),
        ("L|M|X|J|V", [1, 2, 3, 4, 5]),
        ("Dimanche matin|Dimanche soir|Lundi matin|Lundi soir", [7, 7, 1, 1]),
        ("Thu A|Fri A|Mon B|Tue B", [4, 5, 1, 2]),
        ("Monday|Wednesday|Friday", [1, 3, 5]),
        ("Sunday|Monday|Tuseday|Wednesday", [7, 1, 2, 3]),
        ("Day 1|Day 2|Day 3", None),
        ("1|2|3", None),
        ("A|B|C|D", None),
        ("Red|Green|Blue", None),
    ],
)
def test_a_list_of_days_as_schools_write_it(names, days):
    assert weekdays_in_order(names.split("|")) == days


def test_a_short_name_is_read_in_the_language_of_the_others():
    assert weekdays(["Ma", "Di", "Wo"])["Ma"] == 1
    assert weekdays(["Lu", "Ma", "Me"])["Ma"] == weekdays(["Ma"], prefer=["fr"])["Ma"] == 2
    assert weekdays(["Monday", "dinsdag", "Funday"]) == {"Monday": 1, "dinsdag": 2}


def test_numbered_days():
    assert [day_number(name) for name in ("Day 7", "Día 02", "3", "Monday", "0")] == [7, 2, 3, None, None]
