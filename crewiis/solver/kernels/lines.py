"""How far a person's line is from meeting a rule: every search and the pricing ask here.

These work in a scratch array with four rows. `TRIPS` holds the line, in order. The line's spans of
time go to `STARTS` and, one place later, to `ENDS`, each sorted by itself, between endless ones.
So the k-th span is `STARTS[k]` to `ENDS[k + 1]`, and the k-th gap is `ENDS[k]` to `STARTS[k]`.
"""

from typing import Any

from crewiis.runtime.jit.decorators import inlined, kernel, subroutine
from crewiis.runtime.jit.primitives import trailing_zeros
from crewiis.solver.kernels.arrays import (
    BAN,
    DAYS_A_WORD,
    DUTY,
    MAX_DAYS,
    MAX_RUN,
    MIN_TOTAL,
    Array,
    Scope,
    reads_whole_line,
)
from crewiis.solver.kernels.pairs import forbids

TRIPS, STARTS, ENDS, MARKS = range(4)
# As in `month.limits.checks.Form` and `month.duties.MEASURES`.
ROLLING_SUM, CALENDAR_SUM, BETWEEN_RESTS, FREE_DAYS_SPREAD = range(4)
REST_BEFORE_DUTY, CALENDAR_REST, FREE_DAYS = range(4, 7)
_FLIGHT_DUTY = 1
_NEVER = 2**40
MINUTES_FOR_A_DAY = 240


@inlined
def insert(work: Array, row: int, first: int, size: int, value: int) -> None:
    """Add a value to the `size` sorted ones that begin at `first`."""
    slot = first + size
    while slot > first and work[row, slot - 1] > value:
        work[row, slot] = work[row, slot - 1]
        slot -= 1
    work[row, slot] = value


@inlined
def share(scope: Scope, rule: Any, rotation: int) -> Any:
    """Return what a rotation adds to the level of a total or a ban."""
    if rule["shape"] == BAN:
        return 1 if forbids(scope, rule, rotation) else 0
    return scope.weights[rule["weight"], rotation]


@inlined
def level_of(scope: Scope, work: Array, rule: Any, size: int) -> int:
    """Add up a total or a ban over the line in `TRIPS`."""
    level = 0
    for index in range(size):
        level += share(scope, rule, work[TRIPS, index])
    return level


@inlined
def ceiling_of(rule: Any) -> Any:
    """Return the most that a total or a ban allows."""
    return rule["cap"] if rule["shape"] == MIN_TOTAL else rule["bound"]


@inlined
def total_gap(rule: Any, level: int) -> Any:
    """Measure how far the level of a total or a ban is outside its bounds."""
    lacking = rule["bound"] - level if rule["shape"] == MIN_TOTAL else 0
    return max(0, lacking, level - ceiling_of(rule))


@inlined
def day_gap(scope: Scope, work: Array, rule: Any, size: int) -> int:
    """Walk along the runs of worked days, and count the days or breaks that are amiss."""
    level = carry = opened = 0
    free_from = rule["start"]
    for word in range(scope.day_bits.shape[1]):
        bits = scope.day_bits[len(scope.rotations) + rule["person"], word]
        for index in range(size):
            bits |= scope.day_bits[work[TRIPS, index], word]
        edges = (bits ^ (bits << 1 | carry)) & ((1 << DAYS_A_WORD) - 1)
        carry = bits >> (DAYS_A_WORD - 1)
        while edges:
            bit = trailing_zeros(edges)
            day, edges = word * DAYS_A_WORD + bit, edges & (edges - 1)
            first, after = max(opened, rule["start"]), min(day, rule["until"])
            if bits >> bit & 1:
                opened = day
            elif first < after and rule["shape"] == MAX_DAYS:
                level += after - first
            elif first < after and rule["shape"] == MAX_RUN:
                level += max(0, day - opened - rule["bound"])
            elif first < after:
                level, free_from = level - (first - free_from) // rule["detail"], after
    if rule["shape"] == MAX_RUN:
        return level
    if rule["shape"] != MAX_DAYS:
        level -= (rule["until"] - free_from) // rule["detail"]
    gap: int = max(0, level - rule["bound"])
    return gap


@inlined
def _lay_out_spans(scope: Scope, work: Array, measure: int, person: int, size: int) -> int:
    count = 0
    for index in range(-1, size):
        item = work[TRIPS, index] if index >= 0 else len(scope.rotations) + person
        item += measure * len(scope.day_bits)
        for slot in range(scope.times_at[item], scope.times_at[item + 1]):
            insert(work, STARTS, 0, count, scope.times[slot, 0])
            insert(work, ENDS, 1, count, scope.times[slot, 1])
            count += 1
    work[ENDS, 0], work[STARTS, count], work[ENDS, count + 1] = -_NEVER, _NEVER, _NEVER
    return count


@inlined
def _most_in_any_window(work: Array, count: int, width: int) -> int:
    """Slide the window from one edge of a span to the next. Its front and its back each pass."""
    begun = ended = leaving = gone = inside = most = 0
    now = work[STARTS, 0]
    while ended < count:
        front = min(work[STARTS, begun], work[ENDS, ended + 1])
        back = min(work[STARTS, leaving], work[ENDS, gone + 1]) + width
        inside += (begun - ended - leaving + gone) * (min(front, back) - now)
        now, most = min(front, back), max(most, inside)
        begun += work[STARTS, begun] == now
        ended += work[ENDS, ended + 1] == now
        leaving += work[STARTS, leaving] + width == now
        gone += work[ENDS, gone + 1] + width == now
    return most


@inlined
def _first_unfinished(work: Array, count: int, minute: int) -> int:
    low, high = 0, count
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if work[ENDS, middle + 1] <= minute else (low, middle)
    return low


@subroutine
def _busy_inside(work: Array, count: int, start: int, end: int) -> int:
    span, minutes = _first_unfinished(work, count, start), 0
    while work[STARTS, span] < end:
        minutes += min(end, work[ENDS, span + 1]) - max(start, work[STARTS, span])
        span += 1
    return minutes


@subroutine
def _longest_free(work: Array, count: int, start: int, end: int) -> int:
    gap, longest = _first_unfinished(work, count, start), 0
    while work[ENDS, gap] < end:
        longest = max(longest, min(end, work[STARTS, gap]) - max(start, work[ENDS, gap]))
        gap += 1
    return longest


@inlined
def _longest_between_rests(times: Array, work: Array, check: Any, count: int) -> int:
    mark, rested, longest = check["marks"], _NEVER, 0
    for gap in range(count + 1):
        start, end = work[ENDS, gap], work[STARTS, gap]
        while mark < check["after"] and times[mark, 0] < start:
            mark += 1
        has_nights = mark < check["after"] and times[mark, 1] <= end
        if end - start >= max(1, check["rest"]) and (
            has_nights or check["marks"] == check["after"]
        ):
            longest, rested = max(longest, start - rested), end
    return longest


@inlined
def _list_free_marks(times: Array, work: Array, check: Any, count: int) -> int:
    free = 0
    for mark in range(check["marks"], check["after"]):
        work[MARKS, free] = mark
        free += _busy_inside(work, count, times[mark, 0], times[mark, 1]) == 0
    return free


@inlined
def _worst_window(times: Array, work: Array, check: Any, count: int) -> int:
    free, worst = _list_free_marks(times, work, check, count), -_NEVER
    for window in range(check["windows"], check["marks"]):
        start, end = times[window, 0], times[window, 1]
        level = 0
        if check["form"] == CALENDAR_SUM:
            level = _busy_inside(work, count, start, end)
        elif check["form"] == CALENDAR_REST:
            level = -_longest_free(work, count, start, end)
        for index in range(free):
            level -= start <= times[work[MARKS, index], 0] < end
        worst = max(worst, level)
    for index in range(free - check["count"] if check["form"] == FREE_DAYS_SPREAD else 0):
        first, last = work[MARKS, index], work[MARKS, index + check["count"]]
        worst = max(worst, times[last, 1] - times[first, 0])
    return worst


@inlined
def _worst_rest_before_duty(scope: Scope, work: Array, width: int, count: int, size: int) -> int:
    worst = -_NEVER
    for index in range(size):
        item = _FLIGHT_DUTY * len(scope.day_bits) + work[TRIPS, index]
        for slot in range(scope.times_at[item], scope.times_at[item + 1]):
            report = scope.times[slot, 0]
            worst = max(worst, -_longest_free(work, count, report - width, report))
    return worst


@subroutine
def duty_gap(scope: Scope, work: Array, rule: Any, size: int) -> Any:
    """Measure how far the line is from keeping to a limit, on the scale of minutes."""
    check = scope.checks[rule["detail"]]
    count = _lay_out_spans(scope, work, check["measure"], rule["person"], size)
    if check["form"] == ROLLING_SUM:
        level = _most_in_any_window(work, count, check["width"])
    elif check["form"] == REST_BEFORE_DUTY:
        level = _worst_rest_before_duty(scope, work, check["width"], count, size)
    elif check["form"] == BETWEEN_RESTS:
        level = _longest_between_rests(scope.times, work, check, count)
    else:
        level = _worst_window(scope.times, work, check, count)
    return max(0, level - rule["bound"]) * (MINUTES_FOR_A_DAY if check["form"] == FREE_DAYS else 1)


@inlined
def line_gap(scope: Scope, work: Array, rule: Any, size: int) -> Any:
    """Measure how far the line in `TRIPS` is from meeting a rule of one of the `LINE_SHAPES`."""
    if rule["shape"] == DUTY:
        return duty_gap(scope, work, rule, size)
    return day_gap(scope, work, rule, size)


@inlined
def person_gap(scope: Scope, work: Array, rule: Any, size: int) -> Any:
    """Measure how far the line in `TRIPS` is from meeting any rule about its person."""
    if reads_whole_line(rule["shape"]):
        return line_gap(scope, work, rule, size)
    return total_gap(rule, level_of(scope, work, rule, size))


@kernel
def measure_alone(scope: Scope, work: Array, rules: Array, rotations: Array, gaps: Array) -> None:
    """Measure each rule on a line of one rotation or, where that is negative, of none."""
    for index in range(len(rules)):
        work[TRIPS, 0] = rotations[index]
        gaps[index] = line_gap(scope, work, scope.rules[rules[index]], int(rotations[index] >= 0))
