"""Mending a roster by many short attempts, each from the kept one, to change the fewest lines.

The main search samples a few moves and wanders freely. This one weighs nearly every move for a
broken rule, charges for each further line that it touches, and takes everything back to try again.
"""

from typing import Any, NamedTuple

from crewiis.runtime.jit.decorators import inlined, kernel, subroutine
from crewiis.runtime.jit.primitives import random_below
from crewiis.solver.kernels.arrays import NOBODY, Array, Scope, record
from crewiis.solver.kernels.listing import list_moves
from crewiis.solver.kernels.moves import IMPOSSIBLE, carry_out, plan
from crewiis.solver.kernels.state import (
    JOINER_GAINS,
    JOINER_LOSES,
    LEAVER_GAINS,
    LEAVER_LOSES,
    State,
    review_limits,
    set_on_board,
)

# `changed` counts the lines that differ now, and `fewest` those of the best legal roster so far.
SCORE = record("changed", "fewest", "logged", "work", "charge", "most_weighed")
MOST_LOGGED_A_MOVE = 20
_LISTED_IN_A_MOVE = 8  # in the time that it takes to weigh one


class Trail(NamedTuple):
    """The kept roster and the best one, by seat. `differs` counts each line's changed pairs."""

    kept_team: Array
    kept_size: Array
    best_team: Array
    best_size: Array
    differs: Array
    log: Array
    score: Array


@inlined
def _count(scope: Scope, trail: Trail, rotation: int, person: int, joins: Any) -> None:
    first, was_kept = scope.rotations[rotation]["first_seat"], False
    for seat in range(first, first + trail.kept_size[rotation]):
        was_kept |= trail.kept_team[seat] == person
    trail.score[0]["changed"] -= trail.differs[person] > 0
    trail.differs[person] += -1 if was_kept == joins else 1
    trail.score[0]["changed"] += trail.differs[person] > 0


@inlined
def _best_move(scope: Scope, state: State, trail: Trail, count: int) -> int:
    """Choose among the listed moves that could still change fewer lines; plan it, if any."""
    score, best, best_cost = trail.score[0], NOBODY, IMPOSSIBLE
    until = score["work"] + score["most_weighed"]
    # The extra turn plans the winner again, so that `plan` is compiled in only once.
    for index in range(count + 1):
        is_last = index == count or score["work"] > until
        if is_last and best == NOBODY:
            break
        move, touched = state.moves[best if is_last else index], 0
        for person in (move["joiner"], move["leaver"]):
            touched += person != NOBODY and trail.differs[person] == 0
        if score["changed"] + touched >= score["fewest"]:
            continue
        score["work"] += 1
        cost = plan(scope, state, move, best_cost)
        if is_last:
            break
        if cost < best_cost:
            cost += touched * score["charge"] + random_below(state.random, score["charge"] + 1)
            if cost < best_cost:
                best, best_cost = index, cost
    return best


@subroutine
def _step(scope: Scope, state: State, trail: Trail) -> bool:
    """Make the best move for a broken rule, even one that costs; tell whether there was any."""
    score, clock = trail.score[0], state.clock[0]
    number = state.broken[random_below(state.random, clock["broken"])]
    clock["steps"] += 1
    state.rule_states[number]["weight"] += 1
    count = list_moves(scope, state, number, True, False)
    score["work"] += 1 + count // _LISTED_IN_A_MOVE
    best = _best_move(scope, state, trail, count)
    if best == NOBODY:
        return False
    move = state.moves[best]
    carry_out(scope, state, move)
    for row in (LEAVER_LOSES, JOINER_LOSES, JOINER_GAINS, LEAVER_GAINS):
        person = move["joiner"] if row <= JOINER_LOSES else move["leaver"]
        for index in range(state.changes[row, 0] if person != NOBODY else 0):
            rotation, entry = state.changes[row, index + 1], score["logged"]
            _count(scope, trail, rotation, person, row % 2 == 0)
            trail.log[entry, 0], trail.log[entry, 1], trail.log[entry, 2] = (
                rotation,
                person,
                row % 2,
            )
            score["logged"] += 1
    return True


@inlined
def _take_all_back(scope: Scope, state: State, trail: Trail) -> None:
    for entry in range(trail.score[0]["logged"] - 1, -1, -1):
        rotation, person, had_left = trail.log[entry, 0], trail.log[entry, 1], trail.log[entry, 2]
        set_on_board(scope, state, rotation, person, had_left == 1)
        review_limits(scope, state, person)
        _count(scope, trail, rotation, person, had_left == 1)
    trail.score[0]["logged"] = 0
    state.clock[0]["steps"] += MOST_LOGGED_A_MOVE  # That ends every tabu.
    for rules in (scope.demands, scope.limits):
        for rule in rules:
            state.rule_states[rule]["weight"] = 1


@kernel
def attempt(scope: Scope, state: State, trail: Trail, steps: int, until: int) -> None:
    """Make attempts of so many steps, until one is the best so far or `work` reaches `until`."""
    score = trail.score[0]
    fewest = score["fewest"]
    while score["work"] < until and score["fewest"] == fewest:
        for _ in range(steps):
            if state.clock[0]["broken"] == 0 or not _step(scope, state, trail):
                break
        if state.clock[0]["broken"] == 0 and score["changed"] < fewest:
            score["fewest"] = score["changed"]
            for seat in range(len(state.team)):
                trail.best_team[seat] = state.team[seat]
            for rotation in range(len(state.team_size)):
                trail.best_size[rotation] = state.team_size[rotation]
        score["work"] += len(scope.limits) // 20 + 1
        _take_all_back(scope, state, trail)
