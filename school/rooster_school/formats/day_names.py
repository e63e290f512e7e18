"""Which weekday a name stands for, in any common language. The names are the Unicode CLDR's, through Babel.

Short forms collide: "ma" is Monday in Dutch and Tuesday in French. So the names of one file are read
together, in the first language that knows them all. Monday is 1.
"""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import pairwise

# In the order in which they are tried. Each is loaded when it is first needed.
_TAGS = """en nl de fr es it pt ca ro pl tr ar id ms el ru uk cs sk hu sv da nb fi bg sr sr_Latn hr bs sl sq
mk lt lv et gl eu is ga cy mt af sw fa he ur hi bn ta te ml mr gu kn pa ne si th vi fil km my zh zh_Hant ja ko
mn ka hy az kk uz be am so ckb"""
LANGUAGES = tuple(_TAGS.split())

# What schools write and the CLDR lacks, from Monday on.
_ALSO = {
    "en": ("m", "t", "w weds", "r", "f", "", ""),
    "de": ("", "", "", "", "", "sonnabend", ""),
    "es": ("l", "m", "x", "j", "v", "s", "d"),
    "pt": tuple(f"{n}a {n}f {n}feira {n}afeira" if n < 7 else "" for n in range(2, 9)),
    "vi": tuple(f"thu{n}" if n < 8 else "" for n in range(2, 9)),
    "sq": ("hene", "marte", "merkure", "enjte", "premte", "shtune", "diel"),
    "ar": ("اثنين", "ثلاثاء", "اربعاء", "خميس", "جمعة", "سبت", "احد"),
    "id": ("senen", "", "rebo", "", "", "", "ahad"),
}
_LOOKALIKES = str.maketrans("ıłøđيىكة", "ilodییکه")  # noqa: RUF001
_NUMBERED = re.compile(
    r"(?:day|dag|tag|jour|dia|giorno|ziua|zi|dzien|gun|hari|cycleday|d|j|يوم|اليوم)?0*([1-9][0-9]?)".translate(
        _LOOKALIKES
    )
)


@lru_cache(maxsize=4096)
def letters(text: str) -> str:
    """Lower-case letters and digits only, without accents."""
    parted = unicodedata.normalize("NFKD", text).casefold()
    return "".join(filter(str.isalnum, parted)).translate(_LOOKALIKES)


@cache
def _full_names(language: str) -> dict[str, int]:
    from babel.dates import get_day_names

    names = (get_day_names("wide", use, language) for use in ("format", "stand-alone"))
    return {letters(name): day + 1 for days in names for day, name in days.items()}


@cache
def _names(language: str) -> dict[str, int]:
    """Also abbreviations, and any beginning of two letters or more that fits one day only."""
    from babel.dates import get_day_names

    beginnings: dict[str, set[int]] = defaultdict(set)
    for name, day in _full_names(language).items():
        for length in range(2, len(name)):
            beginnings[name[:length]].add(day)
    names = {name: min(days) for name, days in beginnings.items() if len(days) == 1}
    for width in ("short", "abbreviated"):
        short = get_day_names(width, locale=language).items()
        names |= {letters(name): day + 1 for day, name in short}
        names |= {name.casefold(): day + 1 for day, name in short}  # in Slovak only an accent parts two
    for day, own in enumerate(_ALSO.get(language, ()), 1):
        names |= dict.fromkeys(map(letters, own.split()), day)
    return names | _full_names(language)


def weekday(name: str, language: str) -> int | None:
    names = _names(language)
    return names.get(name.casefold()) or names.get(letters(name))


def is_full_name(name: str, language: str) -> bool:
    return letters(name) in _full_names(language)


def languages(first: Iterable[str] = ()) -> Iterator[str]:
    """All of them, in the order in which to try them."""
    return iter(dict.fromkeys((*first, *LANGUAGES)))


def weekdays(names: Iterable[str], prefer: Sequence[str] = ()) -> dict[str, int]:
    """The weekday of each of a table's names that has one, in the language that knows most of them.

    `prefer` has the languages that the rest of the table points to. A name that is written in full in
    another language is read too.
    """
    asked = [name for name in dict.fromkeys(names) if any(map(str.isalpha, name))]
    best: dict[str, int] = {}
    for language in languages(prefer):
        found = {name: day for name in asked if (day := weekday(name, language))}
        best = max(best, found, key=lambda days: (len(days), len(set(days.values()))))
        if len(best) == len(asked) and len(set(best.values())) >= min(7, len(set(map(str.casefold, asked)))):
            return best
    for language in languages(prefer):
        full = _full_names(language)
        best |= {name: full[letters(name)] for name in asked if name not in best and letters(name) in full}
    return best


def weekdays_in_order(names: Sequence[str]) -> list[int] | None:
    """The weekday of each name in a file's list of days, or None if they are not named after weekdays.

    A name may hold more, as in "Lundi matin" or "Mon A", so a weekday may come twice. Where most names are
    known and follow each other, a misspelt one takes its place in the row.
    """
    if all(day_number(name) for name in names) and not all(weekday(name, "pt") for name in names):
        return None
    best: list[int] = []
    for language in LANGUAGES:
        found = [_weekday_within(name, language) for name in names]
        if all(found) and _steps(found) == len(names) - 1:
            return found
        best = max(best, found, key=lambda days: (len(set(days) - {0}), -days.count(0), _steps(days)))
    if best and all(best) and (2 * _steps(best) >= len(set(best)) or min(map(len, names)) > 2):
        return best
    firsts = Counter((day - 1 - position) % 7 for position, day in enumerate(best) if day)
    if len(firsts) == 1 and 2 * firsts.total() > len(names):
        return [(min(firsts) + position) % 7 + 1 for position in range(len(names))]
    return None


def _weekday_within(name: str, language: str) -> int:
    """0 if there is none. The longest run of words counts: a Persian Sunday holds the word for Saturday."""
    if day := weekday(name, language):
        return day
    words = [word for word in re.split(r"[\s\d_/().,:;-]+", name) if word][:6]
    for length in (3, 2, 1):
        runs = ("".join(words[n : n + length]) for n in range(len(words) - length + 1))
        days = [(is_full_name(run, language), weekday(run, language)) for run in runs if len(run) > 1]
        if known := [(full, day) for full, day in days if day]:
            return max(known, key=lambda pair: pair[0])[1]
    return 0


def _steps(days: Sequence[int]) -> int:
    """How often one day is followed by the next."""
    return sum((b - a) % 7 == 1 for a, b in pairwise(days))


def day_number(name: str) -> int | None:
    """The number in "3", "Day 3" or "Jour 3", which names no weekday."""
    found = _NUMBERED.fullmatch(letters(name))
    return int(found[1]) if found else None
