"""What the thesis's three tabu searches share (figures 4.14, 4.16 and 8.1).

A search is two kernels over a `Ledger`: one that prices an assignment from scratch, and one that
makes moves until `must_pause`.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crewiis.iis.arrays import Indices, Mask
from crewiis.iis.landscape import Attempt
from crewiis.runtime.control import Control
from crewiis.runtime.jit.decorators import subroutine
from crewiis.runtime.jit.primitives import RandomState, random_below, random_state

Values = NDArray[np.int32]

# The entries of `Ledger.counters`.
ITERATION, COST, BEST_COST, BROKEN, GIVE_UP_AT, PATIENCE, WORK_LEFT, OFFER, TIES = range(9)
NO_OFFER = 2**62
_TENURE_FACTOR = 1.5
_WORK_A_SLICE = 2_000_000
_MOST_LONE_BYTES = 2**27


class Ledger(NamedTuple):
    """The current and best assignments, and the list of the broken rules that have a weight."""

    values: Values
    best: Values
    weights: Indices
    broken: Indices
    places: Indices
    seen_alone: Mask
    counters: Indices
    random: RandomState


def new_ledger(variable_count: int, rule_count: int, seed: int) -> Ledger:
    """Make the arrays of a search."""
    values = np.zeros(variable_count, np.int32)
    weights, broken, places = (np.zeros(rule_count, np.int64) for _ in range(3))
    seen, counters = np.zeros(rule_count, np.bool_), np.zeros(TIES + 1, np.int64)
    return Ledger(
        values, values.copy(), weights, broken, places, seen, counters, random_state(seed)
    )


def run_search(
    ledger: Ledger,
    price: Callable[[], None],
    advance: Callable[[], None],
    patience: int,
    control: Control,
) -> Attempt[Values]:
    """Search from `ledger.values` until `patience` moves in a row bring nothing new."""
    counters = ledger.counters
    counters[[COST, BROKEN]] = 0
    ledger.places.fill(-1)
    ledger.seen_alone.fill(False)
    price()
    ledger.best[:] = ledger.values
    counters[BEST_COST] = counters[COST]
    counters[PATIENCE] = patience
    counters[GIVE_UP_AT] = counters[ITERATION] + patience
    lone: dict[int, Values] = {}
    while counters[BROKEN] and counters[ITERATION] < counters[GIVE_UP_AT]:
        control.checkpoint()
        counters[WORK_LEFT] = _WORK_A_SLICE
        advance()
        if counters[BROKEN] == 1 and not ledger.seen_alone[ledger.broken[0]]:
            ledger.seen_alone[ledger.broken[0]] = True
            if len(lone) * ledger.values.nbytes < _MOST_LONE_BYTES:
                lone[int(ledger.broken[0])] = ledger.values.copy()
                counters[GIVE_UP_AT] = counters[ITERATION] + patience
    return Attempt(ledger.best.copy(), lone)


@subroutine
def must_pause(ledger: Ledger) -> bool:
    """Tell whether the search is over, has used its slice, or has a lone rule to hand in."""
    counters = ledger.counters
    if counters[BROKEN] == 0 or counters[ITERATION] >= counters[GIVE_UP_AT]:
        return True
    if counters[BROKEN] == 1 and not ledger.seen_alone[ledger.broken[0]]:
        return True
    return bool(counters[WORK_LEFT] <= 0)


@subroutine
def mark(ledger: Ledger, rule: int, is_broken: bool) -> None:
    """Keep the list of broken rules up to date (figure 4.15)."""
    place, count = ledger.places[rule], ledger.counters[BROKEN]
    if is_broken and place < 0:
        ledger.broken[count] = rule
        ledger.places[rule] = count
        ledger.counters[BROKEN] = count + 1
    elif not is_broken and place >= 0:
        last = ledger.broken[count - 1]
        ledger.broken[place] = last
        ledger.places[last] = place
        ledger.places[rule] = -1
        ledger.counters[BROKEN] = count - 1


@subroutine
def prefers(ledger: Ledger, change: int, tabu_until: int) -> bool:
    """Tell whether a move is the one to make so far; ties are drawn by lot.

    A tabu move counts only if it leads below the best cost yet.
    """
    counters = ledger.counters
    if change > counters[OFFER]:
        return False
    if tabu_until >= counters[ITERATION] and counters[COST] + change >= counters[BEST_COST]:
        return False
    counters[TIES] = counters[TIES] + 1 if change == counters[OFFER] else 1
    counters[OFFER] = change
    return random_below(ledger.random, counters[TIES]) == 0


@subroutine
def random_broken(ledger: Ledger) -> int:
    """Draw a broken rule."""
    return ledger.broken[random_below(ledger.random, ledger.counters[BROKEN])]  # type: ignore[no-any-return]


@subroutine
def tenure_end(ledger: Ledger) -> int:
    """Draw the last iteration of a ban: it lasts from r to 2r - 1, r being 1.5 √(broken rules)."""
    least = math.ceil(_TENURE_FACTOR * math.sqrt(max(1, ledger.counters[BROKEN])))
    return ledger.counters[ITERATION] + least + random_below(ledger.random, least)  # type: ignore[no-any-return]


@subroutine
def finish_move(ledger: Ledger) -> None:
    """Count an iteration, and keep the assignment if it is the best yet."""
    counters = ledger.counters
    counters[ITERATION] += 1
    if counters[COST] < counters[BEST_COST]:
        counters[BEST_COST] = counters[COST]
        counters[GIVE_UP_AT] = counters[ITERATION] + counters[PATIENCE]
        counters[WORK_LEFT] -= len(ledger.values)
        for variable in range(len(ledger.values)):
            ledger.best[variable] = ledger.values[variable]
