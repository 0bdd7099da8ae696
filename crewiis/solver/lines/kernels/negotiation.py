"""The turns of a negotiation. `solver/award/negotiation.py` tells the method."""

from typing import Any

from crewiis.runtime.jit.decorators import inlined, kernel, subroutine
from crewiis.runtime.jit.primitives import random_below
from crewiis.solver.kernels.arrays import NOBODY, Array, Scope
from crewiis.solver.lines.kernels.arrays import NO_LINE, SEAT, Master, Pricing, Talks
from crewiis.solver.lines.kernels.best_line import BRANCHING, FILLING, MAXIMUM_ALONE, best_line
from crewiis.solver.lines.kernels.master import add_share, counts_in, write_line

_SCALE = 2**17  # of a price, under which there is room for noise
_MOST_EFFORT = 3
_CHOICES_BETWEEN_OFFERS = 30


@inlined
def _has_row(master: Master, column: int, row: int) -> bool:
    for index in range(master.columns[column]["size"]):
        if master.entries[column, index] == row:
            return True
    return False


@inlined
def _copy(source: Master, column: int, target: Master, place: int) -> None:
    target.columns[place]["size"] = source.columns[column]["size"]
    for index in range(source.columns[column]["size"] + 1):
        target.entries[place, index] = source.entries[column, index]


@inlined
def _memory(master: Master, talks: Talks, pool: int) -> Any:
    first = master.pools[pool]["first"] + 2
    return range(
        first, first + min(talks.parties[pool]["remembered"], master.pools[pool]["room"] - 2)
    )


@inlined
def _next_slot(master: Master, talks: Talks, pool: int) -> Any:
    talks.parties[pool]["remembered"] += 1
    own = master.pools[pool]
    return own["first"] + 2 + (talks.parties[pool]["remembered"] - 1) % (own["room"] - 2)


@inlined
def _worth(master: Master, column: int) -> int:
    worth = 0
    for index in range(master.columns[column]["size"]):
        worth += master.prices[master.entries[column, index]]
    return worth


@subroutine
def _set_worths(
    scope: Scope, pricing: Pricing, master: Master, talks: Talks, pool: int, way: int
) -> None:
    """Price a person's options as if they flew nothing, each on its first row.

    With no effort, they look at only a sample of what others hold and they have no `want` for.
    """
    person, column = master.pools[pool]["person"], master.pools[pool]["first"]
    sample = 100 if talks.parties[pool]["effort"] else talks.terms[0]["sample"]
    add_share(master, column, -1.0)
    for slot in range(scope.options_at[person], scope.options_at[person + 1]):
        rotation, noise, worth = scope.options[slot], random_below(master.random, _SCALE), 0
        is_seen = talks.is_wanted[slot] or noise % 100 < sample
        for row in range(master.rows_at[rotation], master.rows_at[rotation + 1]):
            if counts_in(scope, master, row, person):
                is_open = master.rows[row]["missing"] > 0
                is_seen |= is_open
                worth += talks.rewards[row] if is_open else -talks.prices[row]
        # Noise gives lines of equal worth their turns, but labels are few only if worths are.
        worth = (
            worth * _SCALE + noise - _SCALE // 2
            if way == BRANCHING
            else (worth - worth % SEAT) * _SCALE
        )
        master.prices[master.rows_at[rotation]] = worth
        pricing.worths[rotation] = worth if is_seen else NO_LINE
    add_share(master, column, 1.0)
    for index in range(master.columns[column]["size"]):
        rotation = master.rows[master.entries[column, index]]["rotation"]
        pricing.worths[rotation] = master.prices[master.rows_at[rotation]]


@inlined
def _plan_search(master: Master, talks: Talks, pool: int, must_change: bool) -> Any:
    """Set the effort of a search for a new line, and tell whether to make one.

    The dearer it is, and the more lines a person has seen by now, the rarer it is.
    """
    terms, effort, party = talks.terms[0], talks.effort[0], talks.parties[pool]
    level, odds = party["effort"], min(terms["rarest"], 1 + party["choices"] // terms["eager"])
    odds *= terms["odds"] if level > 1 else 1
    is_searching = must_change or random_below(master.random, odds) == 0
    effort["way"], effort["tries"] = BRANCHING, terms["tries"] + 3 * (level > 1)
    effort["work"] = terms["work"] << 2 * max(0, level - 1)
    if is_searching and level == _MOST_EFFORT:
        draw = 0 if must_change else random_below(master.random, 4)
        effort["way"] = MAXIMUM_ALONE if draw == 0 else FILLING if draw == 1 else BRANCHING
        effort["work"] <<= 2 * (draw < 2)
    return is_searching


@subroutine
def _choose(
    scope: Scope, pricing: Pricing, master: Master, talks: Talks, pool: int, must_change: bool
) -> Any:
    """Put a person's best line in their second column, if there is a better one than their own.

    Return its gain, or -1 if there is none, and a bound on the worth of any line.
    """
    own, party, task, terms = (
        master.pools[pool],
        talks.parties[pool],
        pricing.task[0],
        talks.terms[0],
    )
    is_searching = _plan_search(master, talks, pool, must_change)
    _set_worths(scope, pricing, master, talks, pool, talks.effort[0]["way"])
    now, most = _worth(master, own["first"]), -NO_LINE
    # A whim leads out of a deadlock. While many seats are in dispute, it would only add to them.
    if random_below(master.random, 100 * max(1, terms["overfull"]) ** 2) < terms["whims"]:
        now = NO_LINE
    best, party["slot"] = NO_LINE if must_change else now, NOBODY
    for column in _memory(master, talks, pool):
        if _worth(master, column) > best:
            best, party["slot"] = _worth(master, column), column
    party["choices"] += 1
    terms["made"] += 1
    task["work"] += scope.options_at[own["person"] + 1] - scope.options_at[own["person"]]
    has_choice, hoped = party["slot"] != NOBODY, terms["hoped_gain"] * _SCALE
    if has_choice:
        _copy(master, party["slot"], master, own["first"] + 1)
    if is_searching and best - now < hoped:
        task["slope"] = own["slope"]
        most = best_line(scope, pricing, own["person"], best, talks.effort[0])
        own["slope"] = task["slope"]
        if task["size"] >= 0:
            write_line(scope, master, own["person"], own["first"] + 1, pricing.line, task["size"])
            best, party["slot"], has_choice = task["best"], NOBODY, True
        is_in_doubt = best - now < hoped // 2 and (party["effort"] == 0 or most - best > hoped)
        if is_in_doubt and random_below(master.random, 100) < terms["doubt"]:
            party["effort"] = min(party["effort"] + 1, _MOST_EFFORT)
    return max(0, best - now) // _SCALE if has_choice else -1, most


@inlined
def _take_choice(master: Master, talks: Talks, pool: int, was_legal: bool) -> None:
    column, slot = master.pools[pool]["first"], talks.parties[pool]["slot"]
    add_share(master, column, -1.0)
    if was_legal:
        _copy(master, column, master, _next_slot(master, talks, pool) if slot == NOBODY else slot)
    _copy(master, column + 1, master, column)
    add_share(master, column, 1.0)


@kernel
def borrow(master: Master, talks: Talks, other: Master, pools: Array) -> None:
    """Remember the lines that have a share in another programme, for some pools."""
    for pool in pools:
        first = other.pools[pool]["first"]
        for column in range(first, first + other.pools[pool]["count"]):
            is_new, size = other.columns[column]["share"] > 0, other.columns[column]["size"]
            for known in _memory(master, talks, pool):
                index = 0
                while (
                    index <= size and master.entries[known, index] == other.entries[column, index]
                ):
                    index += 1
                is_new &= index <= size
            if is_new:
                _copy(other, column, master, _next_slot(master, talks, pool))


@inlined
def _any_row(master: Master, talks: Talks, sign: int) -> int:
    """Draw a row that lacks people, or with a negative `sign`, one that has too many."""
    chosen, seen, stakes = NOBODY, 0, talks.rewards if sign > 0 else talks.prices
    for row in range(len(master.rows)):
        if sign * master.rows[row]["missing"] > 0 and stakes[row] > 0:
            seen += 1
            chosen = row if random_below(master.random, seen) == 0 else chosen
    talks.terms[0]["overfull"] = seen if sign < 0 else 0
    return chosen


@inlined
def _ask_holders(master: Master, talks: Talks, row: int) -> int:
    """List those who are on a row, with the ones who have been asked least first."""
    count, parties = 0, talks.parties
    for pool in range(len(master.pools)):
        if _has_row(master, master.pools[pool]["first"], row):
            place = count
            while place and parties[talks.asked[place - 1]]["choices"] > parties[pool]["choices"]:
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


@inlined
def _raise_stakes(talks: Talks, stakes: Array, row: int) -> None:
    """Old disputes fade, or they would keep people from seats that have long been settled."""
    terms = talks.terms[0]
    stakes[row] += SEAT
    terms["rises"] += 1
    if terms["rises"] % terms["fade_every"] == 0:
        for other in range(len(stakes)):
            talks.prices[other] -= max(0, talks.prices[other] - SEAT) // terms["fade"]


@kernel
def choose_afresh(scope: Scope, pricing: Pricing, master: Master, talks: Talks, pool: int) -> int:
    """Replace a line that may be illegal. Return 1 if that was done, and -1 if none is legal."""
    # A flag that is a constant would have `_choose` compiled once more.
    gain, most = _choose(scope, pricing, master, talks, pool, pool >= 0)
    if gain >= 0:
        _take_choice(master, talks, pool, False)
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
            _take_choice(master, talks, best, True)
        if most < terms["gain"]:
            _raise_stakes(talks, stakes, row)
    return False
