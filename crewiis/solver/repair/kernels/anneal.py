"""Simulated annealing, focused on the people and rotations whose rules are broken.

There are two moves. In a *trade*, two people swap some blocks of their lines, a block being a run
of rotations that overlap one another (a Kempe chain). That covers a transfer, a swap and the
exchange of two lines' tails. In a *bump*, someone takes a seat, and whatever they must give up for
it is offered to a few others before it is left open.
"""

import math
from typing import Any

from crewiis.runtime.jit.decorators import inlined, kernel, subroutine
from crewiis.runtime.jit.primitives import random_below
from crewiis.solver.kernels.arrays import NOBODY, Array, Scope, record
from crewiis.solver.kernels.pairs import may_fly, overlaps, serves
from crewiis.solver.repair.kernels.board import (
    FORBIDDEN,
    GUIDE,
    MOST_ENTRIES,
    Board,
    credit_cost,
    demand_amount,
    hand_over,
    is_free,
    make,
    open_seats,
    person_cost,
    rotation_cost,
    settle,
    variable,
)

# Where a block begins and ends in each of the two lines, and the credit that the first gives away.
BLOCK = record("first", "first_end", "second", "second_end", "credit")
MOST_BLOCKS = 60
_FOCUSED_PERCENT = 60
_TRADES_WEIGHED = 8
_HOMES_TRIED = 12
_DRAWS_FOR_A_HOLDER = 30
_MOST_BUMPED = 8
_DRAW = 2**30


@inlined
def _chance(board: Board, percent: int) -> bool:
    return random_below(board.random, variable(100)) < percent


@inlined
def _any_of(board: Board, items: Array, first: int, count: int) -> Any:
    return int(items[first + random_below(board.random, count)]) + 0 if count else NOBODY


@inlined
def _any_candidate(scope: Scope, board: Board, rotation: int) -> Any:
    first = scope.candidates_at[rotation]
    return _any_of(board, scope.candidates, first, scope.candidates_at[rotation + 1] - first)


@inlined
def _any_flown(scope: Scope, board: Board, person: int) -> Any:
    return _any_of(board, board.line, scope.options_at[person], board.people[person]["size"])


@inlined
def _any_leaver(scope: Scope, board: Board, rotation: int) -> Any:
    trip = scope.rotations[rotation]
    if open_seats(scope, board, rotation) and _chance(board, 90):
        return NOBODY
    return _any_of(board, board.team, trip["first_seat"], trip["seats"])


@inlined
def _likely_joiner(scope: Scope, board: Board, rotation: int) -> Any:
    """Draw a candidate: if the rotation lacks someone, preferably of that sort."""
    joiner, first = _any_candidate(scope, board, rotation), scope.demands_at[rotation]
    demand = _any_of(board, scope.demands, first, scope.demands_at[rotation + 1] - first)
    if joiner == NOBODY or demand == NOBODY or demand_amount(scope, board, demand) <= 0:
        return joiner
    named = scope.rules[demand]["person"]
    if named != NOBODY and may_fly(scope, named, rotation):
        return named
    for _ in range(_DRAWS_FOR_A_HOLDER):
        if not serves(scope, scope.rules[demand], joiner):
            joiner = _any_candidate(scope, board, rotation)
    return joiner


@inlined
def _list_blocks(scope: Scope, board: Board, one: int, other: int, focus: int) -> tuple[int, int]:
    """Split two lines into blocks. Return how many there are, and which holds `focus`."""
    first, second = scope.options_at[one], scope.options_at[other]
    first_end, second_end = first + board.people[one]["size"], second + board.people[other]["size"]
    count, focused, until = 0, 0, -FORBIDDEN
    while first < first_end or second < second_end:
        mine = board.line[first] if first < first_end else _DRAW
        theirs = board.line[second] if second < second_end else _DRAW
        if mine == theirs:
            first, second = first + 1, second + 1
            continue
        trip = scope.rotations[min(mine, theirs)]
        if trip["start"] >= until:
            if count == MOST_BLOCKS:
                break
            fresh = board.blocks[count]
            fresh["first"], fresh["second"], fresh["credit"] = first, second, 0
            count += 1
        block, until = board.blocks[count - 1], max(until, trip["until"])
        focused = count - 1 if mine == focus and mine < theirs else focused
        block["credit"] += trip["credit"] if mine < theirs else -trip["credit"]
        first, second = first + (mine < theirs), second + (theirs < mine)
        block["first_end"], block["second_end"] = first, second
    return count, focused


@inlined
def _some_blocks(board: Board, count: int, focused: int) -> Any:
    """Choose, as bits, the focused block: alone, with one or two more, or with a stretch."""
    style, other = random_below(board.random, variable(8)), random_below(board.random, count)
    if style < 2:
        return 1 << focused
    if style < 4:
        return (2 << max(focused, other)) - (1 << min(focused, other))
    third = random_below(board.random, count) if style > 5 else other
    return 1 << focused | 1 << other | 1 << third


@inlined
def _list_transfers(
    scope: Scope, board: Board, start: int, end: int, giver: int, taker: int, count: int
) -> int:
    """Note some of a line's rotations at the journal's far end; -1 if they can't be handed over."""
    for slot in range(start, end):
        if not 0 <= count < MOST_ENTRIES // 3 or not may_fly(scope, taker, board.line[slot]):
            return -1
        count += 1
        entry = board.journal[MOST_ENTRIES - count]
        entry["rotation"], entry["leaver"], entry["joiner"] = board.line[slot], giver, taker
    return count


@subroutine
def _trade(scope: Scope, board: Board, rotation: int, one: int, other: int, tolerance: int) -> None:
    """Weigh a few choices of blocks by credit alone, and try the first that could do."""
    count, focused = _list_blocks(scope, board, one, other, rotation)
    at_stake = board.owners[one]["cost"] + board.owners[other]["cost"] + tolerance
    at_stake += board.owners[len(board.people) + rotation]["cost"]
    for _ in range(_TRADES_WEIGHED if count else 0):
        chosen, given, moved = _some_blocks(board, count, focused), 0, variable(0)
        for index in range(count):
            given += (chosen >> index & 1) * board.blocks[index]["credit"]
        cost = credit_cost(scope, board, one, -given) + credit_cost(scope, board, other, given)
        if cost > at_stake:
            continue
        for index in range(count):
            if chosen >> index & 1:
                block = board.blocks[index]
                start, end = block["first"], block["first_end"]
                moved = _list_transfers(scope, board, start, end, one, other, moved)
                start, end = block["second"], block["second_end"]
                moved = _list_transfers(scope, board, start, end, other, one, moved)
        for index in range(moved):
            entry = board.journal[MOST_ENTRIES - 1 - index]
            make(scope, board, entry["rotation"], entry["leaver"], entry["joiner"])
        if moved > 0:
            settle(scope, board, tolerance)
            return


@inlined
def _rehome(scope: Scope, board: Board, rotation: int, giver: int, first_choice: int) -> None:
    """Give an open seat to whichever of a few people it costs least, if that beats leaving it."""
    guide, nobody = variable(GUIDE), variable(NOBODY)
    best, least = nobody, rotation_cost(scope, board, guide, rotation)
    for attempt in range(_HOMES_TRIED):
        person = _any_candidate(scope, board, rotation) if attempt else first_choice
        if person in (NOBODY, giver) or not is_free(scope, board, person, rotation):
            continue
        if attempt == 0 and not may_fly(scope, person, rotation):
            continue
        before = board.owners[person]["cost"]
        if credit_cost(scope, board, person, scope.rotations[rotation]["credit"]) >= before + least:
            continue
        hand_over(scope, board, rotation, nobody, person)
        cost = rotation_cost(scope, board, guide, rotation) - before
        cost += person_cost(scope, board, guide, person, least - cost)
        hand_over(scope, board, rotation, person, nobody)
        board.clock[0]["moves"] += 1
        if cost < least:
            best, least = person, cost
        if least <= 0:
            break
    if best != NOBODY:
        make(scope, board, rotation, nobody, best)


@subroutine
def _bump(
    scope: Scope, board: Board, rotation: int, leaver: int, joiner: int, tolerance: int
) -> None:
    bumped = 0
    if joiner != NOBODY:
        spare = _any_flown(scope, board, joiner) if _chance(board, 35) else NOBODY
        first = scope.options_at[joiner]
        for slot in range(first + board.people[joiner]["size"] - 1, first - 1, -1):
            flown = int(board.line[slot]) + 0
            is_in_the_way = overlaps(scope.rotations[flown], scope.rotations[rotation])
            if flown == rotation or (is_in_the_way and bumped >= _MOST_BUMPED):
                settle(scope, board, variable(-FORBIDDEN << 16))
                return
            if is_in_the_way or flown == spare:
                make(scope, board, flown, joiner, variable(NOBODY))
                bumped += 1
    make(scope, board, rotation, leaver, joiner)
    for index in range(bumped):
        _rehome(scope, board, board.journal[index]["rotation"], joiner, leaver)
    settle(scope, board, tolerance)


@inlined
def _choose(scope: Scope, board: Board, rotations: Array) -> tuple[int, int, int]:
    """Draw a rotation, someone to leave it and someone to join it."""
    clock, people = board.clock[0], len(board.people)
    owner = people + _any_of(board, rotations, 0, len(rotations))
    if _chance(board, _FOCUSED_PERCENT):
        owner = _any_of(board, board.hurting, 0, clock["hurting"])
    if owner >= people:
        rotation = owner - people
        return rotation, _any_leaver(scope, board, rotation), _likely_joiner(scope, board, rotation)
    if board.people[owner]["size"] and _chance(board, 55):
        rotation = _any_flown(scope, board, owner)
        joiner = NOBODY if _chance(board, 4) else _any_candidate(scope, board, rotation)
        return rotation, owner, joiner
    first = scope.options_at[owner]
    rotation = _any_of(board, scope.options, first, scope.options_at[owner + 1] - first)
    return rotation, owner if rotation == NOBODY else _any_leaver(scope, board, rotation), owner


@kernel
def anneal(
    scope: Scope, board: Board, rotations: Array, until: int, heat: float, trade_percent: int
) -> None:
    """Try moves on some rotations until `clock.moves` reaches `until`, or no rule is broken."""
    clock = board.clock[0]
    while clock["moves"] < until and clock["hurting"]:
        clock["moves"] += 1
        rotation, leaver, joiner = _choose(scope, board, rotations)
        if leaver == joiner:
            continue
        luck = (1 + random_below(board.random, variable(_DRAW))) / _DRAW
        tolerance = int(-heat * math.log(luck))
        if min(leaver, joiner) != NOBODY and _chance(board, trade_percent):
            _trade(scope, board, rotation, leaver, joiner, tolerance)
        else:
            _bump(scope, board, rotation, leaver, joiner, tolerance)
