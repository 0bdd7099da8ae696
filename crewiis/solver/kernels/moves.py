"""The one move of the search, and what it costs.

A joiner takes a seat, from a leaver or from open time. They give up whatever overlaps it, and
perhaps one spare rotation. The leaver takes over what they can of those; the rest goes open.
This covers a plain reassignment, a swap and the first link of an ejection chain.
"""

from typing import Any

from crewiis.runtime.jit.decorators import inlined, subroutine
from crewiis.solver.kernels.arrays import NOBODY, Scope, reads_whole_line, record
from crewiis.solver.kernels.lines import line_gap
from crewiis.solver.kernels.pairs import may_fly, overlaps, serves
from crewiis.solver.kernels.settings import SEARCH
from crewiis.solver.kernels.state import (
    JOINER_GAINS,
    JOINER_LOSES,
    LEAVER_GAINS,
    LEAVER_LOSES,
    MOST_CHANGES,
    State,
    is_free,
    lay_out_line,
    review_limits,
    set_on_board,
    sum_gap,
)

MOVE = record("rotation", "joiner", "leaver", "spare")
IMPOSSIBLE = 2**62


@inlined
def _cost_change(rule_state: Any, gap: int) -> Any:
    return rule_state["weight"] * rule_state["slope"] * (gap - rule_state["gap"])


@inlined
def _seat_cost(scope: Scope, state: State, rotation: int, joiner: int, leaver: int) -> int:
    cost = 0
    for slot in range(scope.demands_at[rotation], scope.demands_at[rotation + 1]):
        demand, rule_state = (
            scope.rules[scope.demands[slot]],
            state.rule_states[scope.demands[slot]],
        )
        level = rule_state["level"]
        level += joiner != NOBODY and serves(scope, demand, joiner)
        level -= leaver != NOBODY and serves(scope, demand, leaver)
        if level != rule_state["level"]:
            cost += _cost_change(rule_state, max(0, demand["bound"] - level))
    return cost


@inlined
def _sums_cost(scope: Scope, state: State, person: int, gains: int, loses: int) -> int:
    """Reading a whole line is slow, so this takes the rules that need it as met."""
    credit = state.lines[person]["credit"]
    for index in range(state.changes[gains, 0]):
        credit += scope.rotations[state.changes[gains, index + 1]]["credit"]
    for index in range(state.changes[loses, 0]):
        credit -= scope.rotations[state.changes[loses, index + 1]]["credit"]
    cost = 0
    for slot in range(scope.limits_at[person], scope.limits_at[person + 1]):
        limit = scope.limits[slot]
        is_sum = not reads_whole_line(scope.rules[limit]["shape"])
        gap = sum_gap(scope, state, limit, credit, gains, loses) if is_sum else 0
        cost += _cost_change(state.rule_states[limit], gap)
    return cost


@inlined
def _line_cost(scope: Scope, state: State, person: int, gains: int, enough: int) -> int:
    """Add up what `_sums_cost` left out, until that is more than `enough`."""
    cost, size = 0, -1
    for slot in range(scope.limits_at[person], scope.limits_at[person + 1]):
        rule, rule_state = scope.rules[scope.limits[slot]], state.rule_states[scope.limits[slot]]
        if reads_whole_line(rule["shape"]) and cost <= enough:
            size = lay_out_line(scope, state, person, gains, gains + 1) if size < 0 else size
            cost += (
                rule_state["weight"] * rule_state["slope"] * line_gap(scope, state.work, rule, size)
            )
    return cost


@inlined
def _note(state: State, row: int, rotation: int) -> None:
    state.changes[row, 0] += 1
    state.changes[row, state.changes[row, 0]] = rotation


@inlined
def _bar_slot(state: State, rotation: int, person: int) -> int:
    """Hash a pair into the tabu list; a rare collision only bars one more move."""
    return (rotation * 7919 + person) & (len(state.barred_until) - 1)


@inlined
def is_barred(state: State, rotation: int, person: int) -> Any:
    """Tell whether the person left the rotation too recently to return."""
    return state.barred_until[_bar_slot(state, rotation, person)] > state.clock[0]["steps"]


@inlined
def plan(scope: Scope, state: State, move: Any, to_beat: int) -> int:
    """Write a move's effects to `state.changes`; return its cost, exactly if within `to_beat`."""
    rotation, joiner, leaver = move["rotation"], move["joiner"], move["leaver"]
    for row in range(LEAVER_LOSES + 1):
        state.changes[row, 0] = 0
    _note(state, JOINER_GAINS, rotation)
    _note(state, LEAVER_LOSES, rotation)
    cost = _seat_cost(scope, state, rotation, joiner, leaver)
    first = scope.options_at[joiner]
    for slot in range(first, first + (state.lines[joiner]["size"] if joiner != NOBODY else 0)):
        flown = state.line[slot]
        if flown == move["spare"] or overlaps(scope.rotations[flown], scope.rotations[rotation]):
            if flown == rotation or state.changes[JOINER_LOSES, 0] == MOST_CHANGES:
                return IMPOSSIBLE
            _note(state, JOINER_LOSES, flown)
            swaps = leaver != NOBODY and is_free(scope, state, leaver, flown, rotation)
            swaps = swaps and may_fly(scope, leaver, flown)
            if swaps:
                _note(state, LEAVER_GAINS, flown)
            cost += _seat_cost(scope, state, flown, leaver if swaps else NOBODY, joiner)
    for gains in (JOINER_GAINS, LEAVER_GAINS):
        person = joiner if gains == JOINER_GAINS else leaver
        if person != NOBODY:
            cost += _sums_cost(scope, state, person, gains, gains + 1)
    for gains in (JOINER_GAINS, LEAVER_GAINS):
        person = joiner if gains == JOINER_GAINS else leaver
        if person != NOBODY and cost <= to_beat and (scope.day_bits.shape[1] or len(scope.checks)):
            cost += _line_cost(scope, state, person, gains, to_beat - cost)
    return cost


@subroutine
def carry_out(scope: Scope, state: State, move: Any) -> None:
    """Make the move that was planned last."""
    clock = state.clock[0]
    for row in (LEAVER_LOSES, JOINER_LOSES, JOINER_GAINS, LEAVER_GAINS):
        person = move["joiner"] if row <= JOINER_LOSES else move["leaver"]
        gains = row % 2 == 0
        for index in range(state.changes[row, 0] if person != NOBODY else 0):
            rotation = state.changes[row, index + 1]
            set_on_board(scope, state, rotation, person, gains)
            if not gains:
                until = clock["steps"] + SEARCH.tenure + clock["work"] % SEARCH.tenure
                state.barred_until[_bar_slot(state, rotation, person)] = until
    for person in (move["leaver"], move["joiner"]):
        if person != NOBODY:
            review_limits(scope, state, person)
