"""Sharing out lines so that the rows are met, and pricing the rows that are not.

A row's price is its `centre` plus what it is `missing`, within its limits. Moving shares towards
the lines worth most at those prices minimises an augmented Lagrangian; moving the centres to the
prices is the method of multipliers. Such prices move smoothly, where a simplex's would jump.
"""

from typing import Any

from crewiis.runtime.jit.decorators import inlined, kernel, subroutine
from crewiis.runtime.jit.primitives import random_below
from crewiis.solver.kernels.arrays import Array, Scope
from crewiis.solver.kernels.pairs import serves
from crewiis.solver.lines.kernels.arrays import NO_LINE, TOP_PRICE, Master, Pricing
from crewiis.solver.lines.kernels.best_line import best_line

_FIRST_TRADES = 8


@inlined
def price_of(row: Any) -> Any:
    """Return what one more person on a row is worth."""
    return min(row["highest"], max(row["lowest"], row["centre"] + row["missing"]))


@inlined
def counts_in(scope: Scope, master: Master, row: int, person: int) -> Any:
    """Tell whether a person on a rotation counts in one of its rows."""
    is_first = row == master.rows_at[master.rows[row]["rotation"]]
    return is_first or serves(scope, scope.rules[master.rows[row]["rule"]], person)


@subroutine
def add_share(master: Master, column: int, share: float) -> None:
    master.columns[column]["share"] += share
    for index in range(master.columns[column]["size"]):
        master.rows[master.entries[column, index]]["missing"] -= share


@subroutine
def _trade(master: Master, first: int, second: int) -> None:
    """Move share between two columns until they are worth the same, or one has none."""
    columns, entries = master.columns, master.entries
    here = there = differing = 0
    lead = 0.0
    # Each list ends with a number beyond all rows.
    while here < columns[first]["size"] or there < columns[second]["size"]:
        own, other = entries[first, here], entries[second, there]
        sign = (own < other) - (other < own)
        lead += sign * price_of(master.rows[min(own, other)])
        differing += sign * sign
        here += own <= other
        there += other <= own
    moved = lead / differing if differing else columns[second]["share"]
    moved = max(-columns[first]["share"], min(columns[second]["share"], moved))
    if moved:
        add_share(master, first, moved)
        add_share(master, second, -moved)


@inlined
def _remove(master: Master, pool: Any, column: int) -> None:
    pool["count"] -= 1
    last = pool["first"] + pool["count"]
    master.columns[column] = master.columns[last]
    for index in range(master.columns[last]["size"] + 1):
        master.entries[column, index] = master.entries[last, index]


@inlined
def _dearest(master: Master, pool: Any) -> Any:
    best, most = pool["first"], -1e30
    for column in range(pool["first"], pool["first"] + pool["count"]):
        worth = 0.0
        for index in range(master.columns[column]["size"]):
            worth += price_of(master.rows[master.entries[column, index]])
        if worth > most:
            best, most = column, worth
    return best


@subroutine
def _sweep(master: Master, pool: Any) -> int:
    """Let columns trade, and forget those long unused. Return the work.

    One person's all trade with the best. Many people's would crowd onto it, so they pair off.
    """
    is_alone = pool["size"] == 1
    work, other = 0, _dearest(master, pool) if is_alone else 0
    for column in range(pool["first"], pool["first"] + pool["count"]):
        own = master.columns[column]
        if not is_alone:
            other = pool["first"] + random_below(master.random, pool["count"])
        if other != column and (own["share"] > 0 or not is_alone):
            _trade(master, column, other)
            work += 1 + own["size"]
    for column in range(pool["first"] + pool["count"] - 1, pool["first"] - 1, -1):
        own = master.columns[column]
        work += 1
        own["idle"] = 0 if own["share"] > 0 else own["idle"] + 1
        if own["idle"] > pool["memory"]:
            _remove(master, pool, column)
    return work


@subroutine
def write_line(
    scope: Scope, master: Master, person: int, column: int, line: Array, size: int
) -> None:
    """Fill a column that has no share with the rows in which a person on a line counts."""
    length = 0
    for index in range(size):
        for row in range(master.rows_at[line[index]], master.rows_at[line[index] + 1]):
            if counts_in(scope, master, row, person):
                master.entries[column, length] = row
                length += 1
    master.entries[column, length] = len(master.rows)
    own = master.columns[column]
    own["size"], own["share"], own["idle"] = length, 0.0, 0


@subroutine
def _add_line(scope: Scope, master: Master, pool: Any, line: Array, size: int) -> Any:
    """Make a column of a line. If the pool is full, it takes the place of the least used."""
    column, share = pool["first"] + pool["count"], 0.0 if pool["count"] else float(pool["size"])
    if pool["count"] == pool["room"]:
        column = pool["first"]
        for other in range(pool["first"], pool["first"] + pool["count"]):
            one, least = master.columns[other], master.columns[column]
            if one["share"] - one["idle"] < least["share"] - least["idle"]:
                column = other
        share = master.columns[column]["share"]
        add_share(master, column, -share)
    else:
        pool["count"] += 1
    write_line(scope, master, pool["person"], column, line, size)
    add_share(master, column, share)
    return column


@inlined
def _best_column(master: Master, pool: Any) -> int:
    best = NO_LINE
    for column in range(pool["first"], pool["first"] + pool["count"]):
        worth = 0
        for index in range(master.columns[column]["size"]):
            worth += master.prices[master.entries[column, index]]
        best = max(best, worth)
    return best


@subroutine
def _round_prices(master: Master) -> None:
    top = 1e-9
    for row in master.rows:
        top = max(top, abs(price_of(row)))
    for number in range(len(master.rows)):
        master.prices[number] = int(price_of(master.rows[number]) * (TOP_PRICE / top))


@subroutine
def _price_pool(
    scope: Scope, pricing: Pricing, master: Master, pool: Any, known: int, effort: Any
) -> Any:
    person, task = pool["person"], pricing.task[0]
    for slot in range(scope.options_at[person], scope.options_at[person + 1]):
        rotation, worth = scope.options[slot], 0
        for row in range(master.rows_at[rotation], master.rows_at[rotation + 1]):
            worth += master.prices[row] if counts_in(scope, master, row, person) else 0
        pricing.worths[rotation] = worth
    task["slope"] = pool["slope"]
    most = best_line(scope, pricing, person, known, effort)
    pool["slope"] = task["slope"]
    return most


@kernel
def work_on(
    scope: Scope,
    pricing: Pricing,
    master: Master,
    turns: Array,
    effort: Array,
    sweeps: int,
    found: Array,
) -> None:
    """Price the pools of `turns`, each with the one row of `effort`.

    `found` gets, by turn, the worth of the best line known and a bound on that of any. With
    `sweeps`, prices follow the shares; without, they stay as they are. With fewer than none, no
    column is added, which suits pricing by fewer rules.
    """
    task = pricing.task[0]
    for turn in range(len(turns)):
        pool = master.pools[turns[turn]]
        if sweeps > 0:
            _round_prices(master)
            task["work"] += len(master.rows) // 2
        known = _best_column(master, pool)
        found[turn, 1] = _price_pool(scope, pricing, master, pool, known, effort[0])
        found[turn, 0] = task["best"] if task["size"] >= 0 else known
        pool["misses"] = 0 if task["size"] >= 0 else pool["misses"] + 1
        if task["size"] >= 0 and sweeps >= 0:
            new = _add_line(scope, master, pool, pricing.line, task["size"])
            for _ in range(min(pool["count"] - 1, _FIRST_TRADES) if sweeps else 0):
                other = pool["first"] + random_below(master.random, pool["count"])
                if other != new and pool["size"] > 1:
                    _trade(master, new, other)
        for _ in range(sweeps):
            task["work"] += _sweep(master, pool)


@kernel
def appraise(master: Master, known: Array) -> None:
    """Give `known` the worth of each pool's best column, at `prices`."""
    for number in range(len(master.pools)):
        known[number] = _best_column(master, master.pools[number])


@kernel
def settle(master: Master, sweeps: int, drift: float, known: Array) -> int:
    """Sweep all pools, moving the centres by `drift` each time. Return the work.

    Then `prices` is brought up to date, and `known` gets the worth of each pool's best column.
    """
    work = 0
    for _ in range(sweeps):
        for pool in master.pools:
            work += _sweep(master, pool)
        for row in master.rows:
            row["centre"] += drift * (price_of(row) - row["centre"])
    _round_prices(master)
    appraise(master, known)
    return work


@inlined
def _is_line(master: Master, column: int, line: Array) -> bool:
    """Tell whether a column has just the rotations of a line."""
    place = 0
    for index in range(master.columns[column]["size"]):
        rotation = master.rows[master.entries[column, index]]["rotation"]
        if place < len(line) and rotation == line[place]:
            place += 1
        elif not place or rotation != line[place - 1]:
            return False
    return place == len(line)


@kernel
def offer_lines(
    scope: Scope, master: Master, forgets: Array, trips_at: Array, trips: Array
) -> None:
    """Give each pool its person's line among `trips`: its only one, if it `forgets` the others."""
    for number in range(len(master.pools)):
        pool = master.pools[number]
        line = trips[trips_at[pool["person"]] : trips_at[pool["person"] + 1]]
        is_known = False
        for column in range(pool["first"], pool["first"] + pool["count"]):
            if forgets[number]:
                add_share(master, column, -master.columns[column]["share"])
            else:
                is_known |= _is_line(master, column, line)
        pool["count"] *= not forgets[number]
        if not is_known:
            _add_line(scope, master, pool, line, len(line))
