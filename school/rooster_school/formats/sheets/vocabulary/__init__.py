"""The words of a spreadsheet, in English, Dutch, German, French, Spanish, Catalan, Italian and Portuguese.

A model compiled these lists. Each word is written as `plain` gives it.
"""

import re
from functools import lru_cache

from rooster_school.formats.day_names import letters


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Lower-case letters and digits only, without accents or remarks in brackets."""
    return letters(re.sub(r"(?s)\(.*?\)|[/*:_-]in(nen)?$|/(a|as|essa)$", "", text.casefold()))


def words_of(text: str) -> list[str]:
    return [word for word in map(letters, re.split(r"[\W_]+", text)) if word]


def meanings(**spellings: str) -> dict[str, str]:
    """From the spellings of each meaning to the meaning of each spelling. Write `class_` for class."""
    return {word: meaning.rstrip("_") for meaning, words in spellings.items() for word in words.split()}


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())
