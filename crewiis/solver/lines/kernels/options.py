"""One person's rules and rotations, laid out for pricing."""

from crewiis.runtime.jit.decorators import inlined, subroutine
from crewiis.solver.kernels.arrays import (
    CREDIT,
    MAX_DAYS,
    MAX_RUN,
    MIN_TOTAL,
    NO_CAP,
    NOBODY,
    Array,
    Scope,
    is_total,
)
from crewiis.solver.kernels.lines import ceiling_of
from crewiis.solver.lines.kernels.arrays import (
    LONGEST_RUN,
    MOST_DAYS,
    MOST_MINIMUMS,
    NO_LINE,
    Pricing,
)


@inlined
def _is_worth_listing(scope: Scope, pricing: Pricing, person: int, slot: int) -> bool:
    rotation, barred_by = scope.options[slot], pricing.barred_by[slot]
    if pricing.worths[rotation] == NO_LINE or (barred_by != NOBODY and pricing.kept[barred_by]):
        return False
    is_of_use: bool = pricing.worths[rotation] > 0
    for place in range(scope.limits_at[person], scope.limits_at[person + 1]):
        rule = scope.rules[scope.limits[place]]
        if is_total(rule["shape"]) and pricing.kept[scope.limits[place]]:
            share = scope.weights[rule["weight"], rotation]
            if share > ceiling_of(rule):
                return False
            is_of_use |= rule["shape"] == MIN_TOTAL and share > 0
    return is_of_use


@inlined
def _busy_run(busy: Array, day: int, direction: int) -> int:
    length = 0
    while 0 <= day + length * direction < len(busy) and busy[day + length * direction]:
        length += 1
    return length


@inlined
def _lay_out_days(pricing: Pricing, start: int, until: int, days: int, run: int) -> None:
    """Rules that allow too many days for the table are left to the check of the whole line."""
    task = pricing.task[0]
    busy = pricing.busy[task["person"]]
    counts_days, counts_runs = days <= MOST_DAYS, run <= LONGEST_RUN
    for day in range(start, until):
        days -= busy[day]
    task["days"] = max(0, days) if counts_days else 0
    task["runs"] = max(0, run) + 1 if counts_runs else 1
    has_days = counts_days or counts_runs
    task["states"] = 2 * task["runs"] if has_days else 1
    for position in range(task["count"]):
        option = pricing.options[position]
        first = option["first"] = pricing.trip_days[option["rotation"], 0] * has_days
        after = option["after"] = pricing.trip_days[option["rotation"], 1] * has_days
        option["cost"] = option["first_counts"] = 0
        for day in range(max(first, start), min(after, until) if counts_days else 0):
            option["cost"] += not busy[day]
            option["first_counts"] += day == first and not busy[day]
        # A rotation that adds no day to a run is not to blame for it.
        adds_a_day = _busy_run(busy, first, 1) < after - first
        is_limited = counts_runs and adds_a_day and max(first, start) < min(after, until)
        option["longest"] = run if is_limited else NO_CAP
        option["busy_before"] = _busy_run(busy, first - 1, -1) if is_limited else 0
        option["busy_after"] = _busy_run(busy, after, 1) if is_limited else 0
    pricing.options[task["count"]]["first"] = NO_CAP


@inlined
def _measure_reach(scope: Scope, pricing: Pricing, row: int, weight: int) -> None:
    reach, count = pricing.reach[row], pricing.task[0]["count"]
    reach[count] = 0
    for position in range(count - 1, -1, -1):
        option = pricing.options[position]
        taken = scope.weights[weight, option["rotation"]] + reach[option["next"]]
        reach[position] = max(reach[position + 1], taken)


@subroutine
def lay_out(scope: Scope, pricing: Pricing, person: int) -> None:
    """Set up `task`, `options` and, for each minimum, what is in `reach` from each option on."""
    task, options = pricing.task[0], pricing.options
    count = placed = 0
    for slot in range(scope.options_at[person], scope.options_at[person + 1]):
        if _is_worth_listing(scope, pricing, person, slot):
            rotation = options[count]["rotation"] = scope.options[slot]
            options[count]["worth"] = pricing.worths[rotation]
            options[count]["credit"] = scope.weights[CREDIT, rotation]
            while placed <= rotation:
                pricing.places[placed] = count
                placed += 1
            count += 1
    for position in range(count):
        following = pricing.first_after[options[position]["rotation"]]
        options[position]["next"] = pricing.places[following] if following < placed else count
    task["person"], task["count"], task["low"], task["high"] = person, count, 0, NO_CAP
    start = until = minimums = 0
    days = run = NO_CAP
    for slot in range(scope.limits_at[person], scope.limits_at[person + 1]):
        rule = scope.rules[scope.limits[slot]]
        if not pricing.kept[scope.limits[slot]]:
            continue
        if rule["shape"] == MAX_DAYS or rule["shape"] == MAX_RUN:
            start, until = rule["start"], rule["until"]
            days = min(days, rule["bound"] if rule["shape"] == MAX_DAYS else NO_CAP)
            run = min(run, rule["bound"] if rule["shape"] == MAX_RUN else NO_CAP)
        if is_total(rule["shape"]) and rule["weight"] == CREDIT:
            task["high"] = max(0, min(task["high"], ceiling_of(rule)))
            task["low"] = max(task["low"], rule["bound"] if rule["shape"] == MIN_TOTAL else 0)
        if rule["shape"] == MIN_TOTAL and minimums < MOST_MINIMUMS:
            _measure_reach(scope, pricing, minimums, rule["weight"])
            minimums += 1
    _lay_out_days(pricing, start, until, days, run)
    task["work"] += 2 * (scope.options_at[person + 1] - scope.options_at[person])
