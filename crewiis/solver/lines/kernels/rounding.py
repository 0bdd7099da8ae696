"""From shares of lines to one line each.

People take turns to choose their best line at the rows' prices, and move a little of their shares
to it. Each also leans towards the rotations of which they already have most, and ever more so,
until the choices stop changing. The rows' centres meanwhile settle who gives way to whom.
"""

from typing import Any

from crewiis.runtime.jit.decorators import inlined, kernel
from crewiis.runtime.jit.primitives import random_below
from crewiis.solver.kernels.arrays import Array, Scope
from crewiis.solver.lines.kernels.arrays import NO_LINE, TOP_PRICE, Master, Pricing, Shares
from crewiis.solver.lines.kernels.best_line import best_line
from crewiis.solver.lines.kernels.master import counts_in, price_of

_HIGHEST = 64
_NOISE = 2**14


@inlined
def _set_worths(
    scope: Scope, pricing: Pricing, master: Master, shares: Shares, person: int
) -> None:
    leaning = shares.course[0]["leaning"]
    for slot in range(scope.options_at[person], scope.options_at[person + 1]):
        rotation, worth = scope.options[slot], leaning * (shares.by_pair[slot] - 0.5)
        for row in range(master.rows_at[rotation], master.rows_at[rotation + 1]):
            worth += price_of(master.rows[row]) if counts_in(scope, master, row, person) else 0
        worth = max(-_HIGHEST, min(_HIGHEST, worth)) * (TOP_PRICE // _HIGHEST)
        pricing.worths[rotation] = int(worth) + random_below(master.random, _NOISE)


@inlined
def _follow(scope: Scope, pricing: Pricing, master: Master, shares: Shares, person: int) -> None:
    """Move a person's shares towards the line just found, or else the last one."""
    size, index = pricing.task[0]["size"], 0
    for slot in range(scope.options_at[person], scope.options_at[person + 1]):
        rotation = scope.options[slot]
        if size >= 0:
            shares.chosen[slot] = index < size and pricing.line[index] == rotation
            index += shares.chosen[slot]
        change = shares.course[0]["pace"] * (shares.chosen[slot] - shares.by_pair[slot])
        shares.by_pair[slot] += change
        for row in range(master.rows_at[rotation], master.rows_at[rotation + 1]):
            if counts_in(scope, master, row, person):
                master.rows[row]["missing"] -= change
                shares.levels[row] += shares.chosen[slot]
    pricing.task[0]["work"] += scope.options_at[person + 1] - scope.options_at[person]


@inlined
def _end_pass(master: Master, shares: Shares, course: Any) -> None:
    amiss = 0
    for number in range(len(master.rows)):
        row, missing = master.rows[number], shares.targets[number] - shares.levels[number]
        row["centre"] += course["drift"] * (price_of(row) - row["centre"])
        if missing > 0 and row["highest"] > 0:
            amiss += missing
        elif missing < 0 and row["lowest"] < 0:
            amiss -= missing * course["minds_excess"]
        shares.levels[number] = 0
    if amiss < course["least_amiss"]:
        course["least_amiss"] = amiss
        for slot in range(len(shares.chosen)):
            shares.best[slot] = shares.chosen[slot]
    course["leaning"] += course["growth"]
    course["passes_left"] = course["passes_left"] - 1 if amiss else 0


@kernel
def take_turns(
    scope: Scope, pricing: Pricing, master: Master, shares: Shares, effort: Array, work: int
) -> None:
    """Go on until no pass is left, or `task.work` reaches `work`."""
    course, task = shares.course[0], pricing.task[0]
    while course["passes_left"] and task["work"] < work:
        person = shares.people[course["turn"]]
        _set_worths(scope, pricing, master, shares, person)
        task["slope"] = shares.slopes[person]
        best_line(scope, pricing, person, NO_LINE, effort[0])
        shares.slopes[person] = task["slope"]
        _follow(scope, pricing, master, shares, person)
        task["work"] += 10
        course["turn"] = (course["turn"] + 1) % len(shares.people)
        if course["turn"] == 0:
            _end_pass(master, shares, course)
