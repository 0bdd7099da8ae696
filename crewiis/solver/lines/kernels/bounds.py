"""Two tables that bound what the rest of a line can be worth, from any option on.

`by_days` knows working days and runs, and puts a price on credit (a Lagrangian relaxation).
`by_credit` knows the window of credit, in steps that are rounded in the line's favour.

A state tells how many days in a row were worked before an option's first day. It is higher by
`runs` if that day is worked already. States may understate a run, and never overstate one.
"""

from typing import Any

from crewiis.runtime.jit.decorators import inlined, subroutine
from crewiis.solver.kernels.arrays import NO_CAP, Array
from crewiis.solver.lines.kernels.arrays import CREDIT_STEPS, NO_LINE, Pricing

BARRED = -1
_LARGEST_TERM = 2**52


@inlined
def _state_at(option: Any, runs: int, run: int, last_day: int) -> int:
    if option["first"] == last_day:
        return runs + max(0, min(run, runs) - 1)
    return min(run, runs - 1) if option["first"] == last_day + 1 else 0


@inlined
def after_skipping(options: Array, runs: int, position: int, state: int) -> int:
    """Return the state at the next option."""
    today = options[position]["first"]
    if state >= runs:
        return _state_at(options[position + 1], runs, state - runs + 1, today)
    return state if options[position + 1]["first"] == today else 0


@inlined
def after_taking(options: Array, runs: int, position: int, state: int) -> tuple[int, int]:
    """Return the state at the first option that can follow, or `BARRED`, and the days used."""
    option, shares_a_day = options[position], state >= runs
    before = max(state - runs * shares_a_day, option["busy_before"])
    run = before + option["after"] - option["first"]
    if run + option["busy_after"] > option["longest"]:
        return BARRED, 0
    cost = option["cost"] - shares_a_day * option["first_counts"]
    return _state_at(options[option["next"]], runs, run, option["after"] - 1), cost


@inlined
def cell(task: Any, position: int, state: int, days: int) -> Any:
    """Locate an entry of `by_days`."""
    return (position * task["states"] + state) * (task["days"] + 1) + days


@inlined
def by_credit(pricing: Pricing, position: int, credit: int) -> Any:
    """Bound what the options from `position` on can add to a line, by its credit alone."""
    task = pricing.task[0]
    if task["steps"] == 0:
        return -NO_LINE
    return pricing.by_credit[position, min(credit // task["step"], task["steps"] - 1)]


@inlined
def wanted_bound(pricing: Pricing, position: int, label: Any) -> Any:
    """Do as `bound` for the start of a line, which may still lack something of its wants."""
    task, state, days, credit = pricing.task[0], label["state"], label["days"], label["credit"]
    if not task["wants"]:
        return bound(pricing, position, state, days, credit)
    most = pricing.by_wants[(position * task["states"] + state) * task["wants"] + label["lacks"]]
    most += task["slope"] * ((task["high"] if task["slope"] > 0 else task["low"]) - credit)
    return min(most + task["day_price"] * days, by_credit(pricing, position, credit))


@inlined
def bound(pricing: Pricing, position: int, state: int, days: int, credit: int) -> Any:
    """Bound what the options from `position` on can add to a line, with `days` left to work."""
    task = pricing.task[0]
    edge = task["high"] if task["slope"] > 0 else task["low"]
    by_days = pricing.by_days[cell(task, position, state, days)] + task["slope"] * (edge - credit)
    return min(by_days, by_credit(pricing, position, credit))


@subroutine
def _fill_by_days(pricing: Pricing) -> None:
    task, options, table = pricing.task[0], pricing.options, pricing.by_days
    width, runs = task["days"] + 1, task["runs"]
    for index in range(cell(task, task["count"], 0, 0), cell(task, task["count"] + 1, 0, 0)):
        table[index] = 0
    for position in range(task["count"] - 1, -1, -1):
        option = options[position]
        gain = option["worth"] - task["slope"] * option["credit"]
        for state in range(task["states"]):
            here = table[cell(task, position, state, 0) :]
            later = after_skipping(options, runs, position, state)
            skipped = table[cell(task, position + 1, later, 0) :]
            later, cost = after_taking(options, runs, position, state)
            cost = width if later == BARRED else min(cost, width)
            for days in range(cost):
                here[days] = skipped[days]
            taken = table[cell(task, option["next"], max(0, later), 0) :]
            here, skipped = here[cost:], skipped[cost:]
            for days in range(width - cost):
                here[days] = max(skipped[days], gain + taken[days])
    task["work"] += task["count"] * task["states"] * (width + 12) // 24


@inlined
def _best_by_days(pricing: Pricing) -> tuple[int, int]:
    """Follow the table's best line; return its worth and credit."""
    task, options, table = pricing.task[0], pricing.options, pricing.by_days
    position = state = worth = credit = 0
    days = task["days"]
    while position < task["count"]:
        later = after_skipping(options, task["runs"], position, state)
        if table[cell(task, position, state, days)] == table[cell(task, position + 1, later, days)]:
            position, state = position + 1, later
        else:
            option = options[position]
            state, cost = after_taking(options, task["runs"], position, state)
            worth, credit = worth + option["worth"], credit + option["credit"]
            position, days = option["next"], days - cost
    return worth, credit


@subroutine
def fill_by_days(pricing: Pricing, tries: int) -> None:
    """Fill the table, moving `slope` towards the price of credit that gives the lowest bound.

    Any price gives a true bound. The best lies where the worths of a line with too much credit and
    of one with too little cross.
    """
    task = pricing.task[0]
    total, largest = task["low"] + (task["high"] if task["high"] < NO_CAP else 0) + 1, 0
    for position in range(task["count"]):
        total += pricing.options[position]["credit"]
        largest = max(largest, abs(pricing.options[position]["worth"]))
    highest = _LARGEST_TERM // total if task["high"] < NO_CAP else 0
    lowest = -(_LARGEST_TERM // total) if task["low"] > 0 else 0
    slope = task["slope"]
    stride = abs(slope) // 16 + largest // (16 * min(total, task["high"] + 1)) + 1
    over_worth = over_credit = under_worth = under_credit = -1
    for attempt in range(tries):
        slope = max(lowest, min(highest, slope))
        if attempt and slope == task["slope"]:
            return
        task["slope"] = slope
        _fill_by_days(pricing)
        worth, credit = _best_by_days(pricing)
        if credit > (task["low"] if slope < 0 else task["high"]):
            over_worth, over_credit, wanted = worth, credit, slope + stride
        elif credit < (task["high"] if slope > 0 else task["low"]):
            under_worth, under_credit, wanted = worth, credit, slope - stride
        else:
            return
        if over_credit > under_credit >= 0:
            wanted = (over_worth - under_worth) // (over_credit - under_credit)
        crosses_zero = (wanted < 0 < slope) or (slope < 0 < wanted)
        slope, stride = 0 if crosses_zero else wanted, min(4 * stride, _LARGEST_TERM)


@subroutine
def fill_by_credit(pricing: Pricing) -> None:
    """Fill the table. With no maximum, its last step stands for all that meets the minimum."""
    task, table = pricing.task[0], pricing.by_credit
    is_capped = task["high"] < NO_CAP
    top = task["high"] if is_capped else task["low"]
    step = task["step"] = top // CREDIT_STEPS + 1
    steps = task["steps"] = top // step + 1 if is_capped or top else 0
    for index in range(steps):
        table[task["count"], index] = 0 if (index + 1) * step > task["low"] else NO_LINE
    for position in range(task["count"] - 1 if steps else -1, -1, -1):
        option = pricing.options[position]
        here, skipped, taken = table[position], table[position + 1], table[option["next"]]
        worth, least = option["worth"], min(option["credit"] // step, steps)
        most = min(-(-option["credit"] // step), steps)
        nearer, farther = taken[least:], taken[most:]
        for index in range(steps - most):
            here[index] = max(skipped[index], worth + max(nearer[index], farther[index]))
        for index in range(steps - most, steps):
            fits = index + least < steps or not is_capped
            here[index] = max(skipped[index], worth + taken[steps - 1] if fits else NO_LINE)
    task["work"] += task["count"] * steps // 24
