"""Running the program of one cell on the lessons of its track, as the move that is being weighed has them."""

from rooster_encodings.local_search.kernel.records import (
    BUSY,
    CONSTANT,
    FIRST,
    GUIDE,
    IDLE,
    LAST,
    MINIMUM,
    OUTSIDE,
    PRODUCT,
    REQUIRE,
    RUNNING,
    SQUARE,
    STARTS,
    SUM,
    SUMMARISE,
    SUMMARISE_ALL,
    WISH,
    Instruction,
    Span,
    State,
    Value,
)


def evaluate(s: State, cell: int, key: int, value: Value) -> None:
    spans = gather(s, cell % s.track_count, cell // s.track_count)
    value.key = key
    value.broken = value.guided = value.summary = value.cost = 0
    program = s.programs[s.program_of[cell]]
    part = length = -1
    tally(s, spans, part, length, 1)
    depth = 0
    for n in range(program.first, program.last):
        step = s.code[n]
        if step.op <= LAST:
            if step.part != part or step.length != length:
                tally(s, spans, part, length, -1)
                part = step.part
                length = step.length
                tally(s, spans, part, length, 1)
            s.stack[depth] = measure(s, step)
            depth += 1
        elif step.op <= SQUARE:
            depth = calculate(s, step, depth)
        else:
            depth -= 1
            record(value, step, s.stack[depth])
    tally(s, spans, part, length, -1)


def gather(s: State, track: int, day: int) -> int:
    """Put the track's lessons of that day in `spans`, and count them. The day after the last is the week."""
    count = 0
    has_series = False
    for n in range(s.member_starts[track], s.member_starts[track + 1]):
        member = s.members[n]
        start = s.units[member.unit].to
        if start >= 0 and (day == s.day_count or day == s.day_of[start]):
            span = s.spans[count]
            span.start = start + member.offset
            span.length = member.length
            span.part = member.part
            span.series = member.series
            span.longest = member.longest
            has_series = has_series or member.series >= 0
            count += 1
    if has_series:
        join_series(s, count)
    return count


def join_series(s: State, count: int) -> None:
    """From the start of the week, each period takes in those that follow it. They are left with no length."""
    for slot in range(1, s.slot_count):
        for n in range(count):
            period = s.spans[n]
            if period.start == slot and period.series >= 0 and s.day_of[slot] == s.day_of[slot - 1]:
                for m in range(count):
                    if continues(s.spans[m], period):
                        s.spans[m].length += 1
                        period.length = 0
                        break


def continues(lesson: Span, period: Span) -> bool:
    is_next = lesson.series == period.series and lesson.start + lesson.length == period.start
    return is_next and 0 < lesson.length < lesson.longest


def tally(s: State, spans: int, part: int, length: int, sign: int) -> None:
    """Add the lessons of that part and length to `running` and `starting`, or take them off."""
    for n in range(spans):
        span = s.spans[n]
        if span.length > 0 and (part < 0 or part == span.part) and (length < 0 or length == span.length):
            s.starting[span.start] += sign
            for slot in range(span.start, span.start + span.length):
                s.running[slot] += sign


def measure(s: State, step: Instruction) -> int:
    found = free = 0
    if step.op == IDLE:
        has_begun = False
        for n in range(step.a, step.b):
            slot = s.windows[n]
            if s.running[slot if slot >= 0 else ~slot] > 0:
                found += free
                free = 0
                has_begun = True
            elif has_begun and slot >= 0:
                free += 1
        return found
    for n in range(step.a, step.b):
        slot = s.windows[n]
        if step.op == STARTS:
            found += s.starting[slot]
        elif step.op == RUNNING:
            found += s.running[slot]
        elif s.running[slot] > 0:
            found = found + 1 if step.op == BUSY else n - step.a + 1
            if step.op == FIRST:
                break
    return found


def calculate(s: State, step: Instruction, depth: int) -> int:
    """Returns the stack's new depth."""
    if step.op == CONSTANT:
        s.stack[depth] = step.a
        return depth + 1
    result = s.stack[depth - 1]
    if step.op == OUTSIDE:
        result = step.a - result if result < step.a else result - step.b if result > step.b else 0
    elif step.op == SQUARE:
        result *= result
    else:
        for _ in range(step.a - 1):
            depth -= 1
            other = s.stack[depth - 1]
            if step.op == SUM:
                result += other
            elif step.op == PRODUCT:
                result *= other
            elif step.op == MINIMUM and other < result:
                result = other
    s.stack[depth - 1] = result
    return depth


def record(value: Value, step: Instruction, amount: int) -> None:
    if step.op == REQUIRE:
        value.broken += step.a * amount
    elif step.op == WISH:
        value.cost += step.a * amount
        value.guided += step.a * amount
    elif step.op == GUIDE:
        value.guided += step.a * amount
    elif step.op == SUMMARISE:
        value.summary += step.a * amount
    elif step.op == SUMMARISE_ALL:
        value.summary += value.key
