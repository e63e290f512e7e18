"""The messages that the source marks with tr, trn and trc.

`python -m tests.support.marked_messages [messages] [board]` brings the catalogues up to date: it adds new
messages with an empty translation, removes those that are gone, and lists what is left to translate.
"""

import ast
import json
import re
import sys
from pathlib import Path
from typing import NamedTuple

from babel.messages import Catalog, pofile

from rooster_school.language.catalogues import OURS

ROOT = Path(__file__).parents[2]
PACKAGES = ("school", "encodings", "daemon", "client")
LANGUAGES = ("nl", "de")
DOMAINS = ("messages", "board")
HEADER = "# roosterd. The translations were made by a language model, and no translator has checked them."
_LITERAL = r'"(?:[^"\\\n]|\\.)*"'
_CALL = re.compile(rf"(?<![\w.])(?<!function )(tr[nc]?)\(\s*({_LITERAL})?(?:\s*,\s*({_LITERAL}))?")


class Marked(NamedTuple):
    place: str
    context: str | None
    texts: tuple[str, ...]  # the singular, and the plural if there is one
    given: set[str] | None  # the fields that the call fills, where that can be read off

    @property
    def key(self):
        return f"{self.context}\x04{self.texts[0]}" if self.context else self.texts[0]


def marked(domain):
    """Scripts are in the domain `board`, Python and page templates in `messages`."""
    suffixes = (".js",) if domain == "board" else (".py", ".html")
    paths = sorted(p for package in PACKAGES for p in (ROOT / package).rglob("*") if p.suffix in suffixes)
    return [found for path in paths for found in (_in_python if path.suffix == ".py" else _in_text)(path)]


def _in_python(path):
    source = path.read_text(encoding="utf-8")
    nodes = ast.walk(ast.parse(source)) if _CALL.search(source) else ()
    for call in sorted((node for node in nodes if isinstance(node, ast.Call)), key=lambda node: node.lineno):
        if getattr(call.func, "id", None) in ("tr", "trn", "trc"):
            names = {keyword.arg for keyword in call.keywords}
            texts = [arg.value if isinstance(arg, ast.Constant) else None for arg in call.args]
            yield _message(path, call.lineno, call.func.id, texts, None if None in names else names)


def _in_text(path):
    source = path.read_text(encoding="utf-8")
    for call in _CALL.finditer(source):
        texts = [text and json.loads(text) for text in call.groups()[1:]]
        yield _message(path, source.count("\n", 0, call.start()) + 1, call[1], texts, None)


def _message(path, line, function, texts, given):
    place, texts = f"{path.relative_to(ROOT).as_posix()}:{line}", texts[: 1 if function == "tr" else 2]
    if not all(texts):
        raise ValueError(f"{place}: {function} takes literal texts, in double quotes")
    if function == "trc":
        return Marked(place, texts[0], (texts[1],), given)
    return Marked(place, None, tuple(texts), given)


def update(domain, language):
    """Rewrite one catalogue, and give the messages that it does not translate."""
    path, lacking = OURS / language / f"{domain}.po", {}
    with path.open("rb") as file:
        old = pofile.read_po(file)
    new = Catalog(language)
    for found in marked(domain):
        known = old.get(found.texts[0], found.context)
        plural = len(found.texts) > 1
        string = known.string if known and known.pluralizable == plural else ("", "") if plural else ""
        entry = new.add(found.texts if plural else found.texts[0], string, context=found.context)
        entry.flags.clear()
        if not (all(string) if plural else string):
            lacking.setdefault(found.key, found)
    charset = "Content-Type: text/plain; charset=utf-8"
    settings = (f"Language: {language}", charset, f"Plural-Forms: {new.plural_forms}")
    header = [HEADER, 'msgid ""', 'msgstr ""', *(f'"{line}\\n"' for line in settings), "", ""]
    with path.open("wb") as file:
        file.write("\n".join(header).encode())
        pofile.write_po(file, new, width=0, omit_header=True)
    return list(lacking.values())


if __name__ == "__main__":
    for domain in sys.argv[1:] or DOMAINS:
        for language in LANGUAGES:
            for found in update(domain, language):
                print(f"{language}/{domain}.po lacks {found.place}: {' | '.join(found.texts)}")
