"""Whether an answer of today keeps the promise of a pinned one. New fields are always allowed."""

# Only the form of these is promised: sentences, what depends on the moment, and what a policy may tune.
WORDING = {"text", "message", "explanation", "warnings", "reasons", "misfits", "alone"}
WORDING |= {"read", "assumed", "tolerated", "unsupported", "left_out"}
PASSING = {"at", "today", "proposal", "applies_from", "latency", "warm", "workers", "queue", "solving"}
PASSING |= {"seconds", "seconds_to_first", "variables", "clauses"}
TUNED = {"policy", "rank", "teacher_idle", "student_idle", "late_finish", "cover_rank"}
FORM_ONLY = WORDING | PASSING | TUNED
NAMING_FIELDS = ("id", "lesson", "revision", "who", "request")


def breaks(pinned, found, loose=(), place="reply"):
    """A sentence for each difference. Of the fields in `loose`, too, only the form counts."""
    if isinstance(pinned, dict) and isinstance(found, dict):
        for name, value in pinned.items():
            if name not in found:
                yield f"{place}.{name} is gone"
            elif name in FORM_ONLY or name in loose:
                yield from _breaks_of_form(value, found[name], f"{place}.{name}")
            else:
                yield from breaks(value, found[name], loose, f"{place}.{name}")
    elif isinstance(pinned, list) and isinstance(found, list) and len(pinned) == len(found):
        for n, (old, new) in enumerate(zip(_in_order(pinned), _in_order(found), strict=True)):
            yield from breaks(old, new, loose, f"{place}[{n}]")
    elif pinned != found:
        yield f"{place} was {pinned!r:.200}, and is {found!r:.200}"


def _breaks_of_form(pinned, found, place, may_be_nil=False):
    if pinned is None or (found is None and may_be_nil):
        return
    if _kind(pinned) != _kind(found):
        yield f"{place} was a {_kind(pinned)}, and is a {_kind(found)}"
    elif isinstance(pinned, dict):
        for name, value in pinned.items():
            if name in found:
                yield from _breaks_of_form(value, found[name], f"{place}.{name}", may_be_nil=True)
            elif name not in ("request", "rule"):  # a cause has one of the two
                yield f"{place}.{name} is gone"
    elif isinstance(pinned, list) and pinned and found:
        yield from _breaks_of_form(pinned[0], found[0], f"{place}[0]")


def _kind(value):
    return "number" if type(value) in (int, float) else type(value).__name__


def _in_order(items):
    """Lessons of one period may come in any order, so things that have a name are compared by it."""
    for name in NAMING_FIELDS:
        if all(isinstance(item, dict) and name in item for item in items):
            return sorted(items, key=lambda item: str(item[name]))
    return items


def breaks_of_signature(pinned, found):
    """A call that fitted the pinned parameters must fit those found, and mean the same."""
    now = {parameter["name"]: parameter for parameter in found}
    for old in pinned:
        new = now.pop(old["name"], None)
        if new is None:
            yield f"{old['name']} is gone"
        elif old["position"] not in (None, new["position"]):
            yield f"{old['name']} has moved"
        elif not old["required"] and (new["required"] or new["default"] != old["default"]):
            yield f"{old['name']} has another default"
    yield from (f"{name} is new and required" for name, new in now.items() if new["required"])
