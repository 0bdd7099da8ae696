"""The turns of a negotiation. `solver/award/negotiation.py` tells the method."""

from typing import Any

from crewiis.runtime.jit.decorators import inlined, kernel, subroutine
from crewiis.runtime.jit.primitives import random_below
from crewiis.solver.kernels.arrays import NOBODY, Scope
from crewiis.solver.lines.kernels.arrays import NO_LINE, SEAT, Master, Pricing, Talks
from crewiis.solver.lines.kernels.best_line import BRANCHING, LABELLING, best_line
from crewiis.solver.lines.kernels.master import add_share, counts_in, write_line

_SCALE = 2**17  # of a price, under which there is room for noise
_CHOICES_BETWEEN_OFFERS = 30


@inlined
def _has_row(master: Master, column: int, row: int) -> bool:
    for index in range(master.columns[column]["size"]):
        if master.entries[column, index] == row:
            return True
    return False


@subroutine
def _set_worths(scope: Scope, pricing: Pricing, master: Master, talks: Talks, pool: int) -> int:
    """Price a person's options as if they flew nothing, and return the worth of their line.

    With no effort, they look at only a sample of what others hold and they have no `want` for.
    """
    person, column = master.pools[pool]["person"], master.pools[pool]["first"]
    sample = 100 if talks.efforts[pool] else talks.terms[0]["sample"]
    add_share(master, column, -1.0)
    for slot in range(scope.options_at[person], scope.options_at[person + 1]):
        rotation, worth = scope.options[slot], random_below(master.random, _SCALE) - _SCALE // 2
        is_seen = talks.is_wanted[slot] or worth % 100 < sample
        for row in range(master.rows_at[rotation], master.rows_at[rotation + 1]):
            if counts_in(scope, master, row, person):
                is_open = master.rows[row]["missing"] > 0
                is_seen |= is_open
                worth += _SCALE * (talks.rewards[row] if is_open else -talks.prices[row])
        master.prices[master.rows_at[rotation]] = worth
        pricing.worths[rotation] = worth if is_seen else NO_LINE
    add_share(master, column, 1.0)
    now = 0
    for index in range(master.columns[column]["size"]):
        row = master.entries[column, index]
        rotation = master.rows[row]["rotation"]
        if row == master.rows_at[rotation]:
            pricing.worths[rotation] = master.prices[row]
            now += master.prices[row]
    return now


@subroutine
def _choose(
    scope: Scope, pricing: Pricing, master: Master, talks: Talks, pool: int, must_change: bool
) -> Any:
    """Put a person's best line in their second column, if there is a better one than their own.

    Return its gain, or -1 if there is none, and a bound on the worth of any line.
    """
    own, task, terms, effort = master.pools[pool], pricing.task[0], talks.terms[0], talks.effort[0]
    now, level = _set_worths(scope, pricing, master, talks, pool), talks.efforts[pool]
    effort["tries"] = terms["tries"] + 3 * (level > 1)
    effort["work"] = terms["work"] << 2 * max(0, level - 1)
    effort["way"] = LABELLING if level >= terms["labelling"] else BRANCHING
    effort["least_gain"] = _SCALE * terms["gain"] * (effort["way"] == LABELLING)
    task["slope"] = own["slope"]
    most = best_line(scope, pricing, own["person"], NO_LINE if must_change else now, effort)
    own["slope"], gain = task["slope"], -1
    talks.choices[pool] += 1
    terms["made"] += 1
    task["work"] += scope.options_at[own["person"] + 1] - scope.options_at[own["person"]]
    if task["size"] >= 0:
        write_line(scope, master, own["person"], own["first"] + 1, pricing.line, task["size"])
        gain = max(0, task["best"] - now) // _SCALE
    is_in_doubt = level == 0 or (most - now) // _SCALE > terms["hoped_gain"]
    if gain < terms["gain"] and is_in_doubt and random_below(master.random, 10) < 3:
        talks.efforts[pool] = min(level + 1, terms["most_effort"])
    return gain, most


@inlined
def _take_choice(master: Master, pool: int) -> None:
    column = master.pools[pool]["first"]
    add_share(master, column, -1.0)
    master.columns[column] = master.columns[column + 1]
    for index in range(master.columns[column]["size"] + 1):
        master.entries[column, index] = master.entries[column + 1, index]
    add_share(master, column, 1.0)


@inlined
def _any_row(master: Master, talks: Talks, sign: int) -> int:
    """Draw a row that lacks people, or with a negative `sign`, one that has too many."""
    chosen, seen, stakes = NOBODY, 0, talks.rewards if sign > 0 else talks.prices
    for row in range(len(master.rows)):
        if sign * master.rows[row]["missing"] > 0 and stakes[row] > 0:
            seen += 1
            chosen = row if random_below(master.random, seen) == 0 else chosen
    return chosen


@inlined
def _ask_holders(master: Master, talks: Talks, row: int) -> int:
    """List those who are on a row, with the ones who have been asked least first."""
    count = 0
    for pool in range(len(master.pools)):
        if _has_row(master, master.pools[pool]["first"], row):
            place = count
            while place and talks.choices[talks.asked[place - 1]] > talks.choices[pool]:
                talks.asked[place], place = talks.asked[place - 1], place - 1
            talks.asked[place], count = pool, count + 1
    return count


@inlined
def _ask_takers(scope: Scope, master: Master, talks: Talks, row: int) -> int:
    rotation, count = master.rows[row]["rotation"], 0
    first = scope.candidates_at[rotation]
    size = scope.candidates_at[rotation + 1] - first
    for _ in range(8 * talks.terms[0]["takers"] if size else 0):
        person = scope.candidates[first + random_below(master.random, size)]
        pool = talks.pool_of[person]
        is_new = not _has_row(master, master.pools[pool]["first"], row)
        if is_new and counts_in(scope, master, row, person) and count < talks.terms[0]["takers"]:
            talks.asked[count], count = pool, count + 1
    return count


@kernel
def choose_afresh(scope: Scope, pricing: Pricing, master: Master, talks: Talks, pool: int) -> int:
    """Replace a line that may be illegal. Return 1 if that was done, and -1 if none is legal."""
    gain, most = _choose(scope, pricing, master, talks, pool, pool >= 0)
    if gain >= 0:
        _take_choice(master, pool)
    return 1 if gain >= 0 else -1 if most <= NO_LINE // 2 else 0


@kernel
def take_turns(scope: Scope, pricing: Pricing, master: Master, talks: Talks, until: int) -> bool:
    """Go on until work `until`, or the lines are worth offering, and tell whether they are."""
    terms = talks.terms[0]
    while pricing.task[0]["work"] < until:
        pricing.task[0]["work"] += len(master.rows) // 8 + len(master.pools)
        row, stakes = _any_row(master, talks, -1), talks.prices
        if row != NOBODY:
            count = _ask_holders(master, talks, row)
        else:
            row, stakes = _any_row(master, talks, 1), talks.rewards
            if row == NOBODY or terms["made"] >= terms["next_offer"]:
                terms["next_offer"] = terms["made"] + _CHOICES_BETWEEN_OFFERS
                return True
            count = _ask_takers(scope, master, talks, row)
        best, most = NOBODY, -1
        for place in range(count):
            gain, _ = _choose(scope, pricing, master, talks, talks.asked[place], place < 0)
            if gain > most:
                best, most = talks.asked[place], gain
            if most >= terms["hoped_gain"]:
                break
        if best != NOBODY:
            _take_choice(master, best)
        stakes[row] += SEAT * (most < terms["gain"])
    return False
