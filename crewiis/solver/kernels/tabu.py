"""Weighted tabu search: take a broken rule at random and make the best move that addresses it.

When no such move helps, the rule's weight goes up. On an impossible month the heaviest rules are
therefore those of a conflict.
"""

from typing import Any

from crewiis.runtime.jit.decorators import inlined, kernel, subroutine
from crewiis.runtime.jit.primitives import random_below
from crewiis.solver.kernels.arrays import (
    Array,
    Scope,
)
from crewiis.solver.kernels.listing import list_moves
from crewiis.solver.kernels.moves import IMPOSSIBLE, carry_out, plan
from crewiis.solver.kernels.settings import SEARCH
from crewiis.solver.kernels.state import State


@subroutine
def _address(scope: Scope, state: State, rule: int, constructing: bool) -> Any:
    """Make the best move for a broken rule unless it raises the cost; tell whether it fell."""
    clock = state.clock[0]
    count = list_moves(scope, state, rule, not constructing, True)
    clock["work"] += count + SEARCH.step_work
    # A rule that every move makes worse stays broken at any weight, so now and then one is forced.
    chances = min(state.rule_states[rule]["weight"] - SEARCH.stuck_weight, SEARCH.most_kick_chances)
    is_kick = random_below(state.random, SEARCH.kick_odds) < chances
    if is_kick and count > 1:
        state.moves[0], count = state.moves[random_below(state.random, count)], 1
    best, best_cost, best_tie = 0, IMPOSSIBLE, 0
    # The extra turn plans the winner again, so that `plan` is compiled in only once.
    for index in range(count + 1 if count else 0):
        move = state.moves[index if index < count else best]
        cost = plan(scope, state, move, best_cost)
        if cost <= best_cost and index < count:
            load = state.lines[move["joiner"]]["credit"]
            tie = load if constructing else random_below(state.random, 2**30)
            if cost < best_cost or tie < best_tie:
                best, best_cost, best_tie = index, cost, tie
    if (
        best_cost < 0
        or (best_cost == 0 and not constructing)
        or (is_kick and best_cost < IMPOSSIBLE)
    ):
        carry_out(scope, state, state.moves[best])
    return best_cost < 0


@inlined
def _is_first_alone(state: State) -> bool:
    """Note a rule that is the only one broken; tell whether it never was before."""
    if state.clock[0]["broken"] != 1 or state.rule_states[state.broken[0]]["seen_alone"]:
        return False
    state.rule_states[state.broken[0]]["seen_alone"] = 1
    return True


@inlined
def _keep_if_cheapest(state: State, best_team: Array, best_size: Array) -> None:
    clock = state.clock[0]
    if len(best_size) and clock["price"] < clock["best_price"]:
        clock["best_price"] = clock["price"]
        for seat in range(len(best_team)):
            best_team[seat] = state.team[seat]
        for rotation in range(len(best_size)):
            best_size[rotation] = state.team_size[rotation]


@inlined
def blame(scope: Scope, state: State, rule: int) -> None:
    """Raise the weight of a rule that a step failed to help.

    Fading keeps old struggles from hiding new ones, and keeps every cost far below 2**63.
    """
    state.rule_states[rule]["weight"] += 1
    state.rule_states[rule]["blame"] += 1
    state.clock[0]["failures"] += 1
    if state.clock[0]["failures"] % SEARCH.failures_a_fade == 0:
        for rules in (scope.demands, scope.limits):
            for other in rules:
                state.rule_states[other]["weight"] -= (state.rule_states[other]["weight"] + 2) // 4


@kernel
def advance(
    scope: Scope, state: State, order: Array, work: int, best_team: Array, best_size: Array
) -> None:
    """Meet the demands of `order` greedily, then search until `clock.work` reaches `work`.

    The cheapest roster seen is copied to `best_team` and `best_size`, unless those are empty. With
    `clock.pauses_alone`, it also returns when a rule is for the first time the only one broken.
    """
    clock = state.clock[0]
    while True:
        constructing = clock["cursor"] < len(order) and clock["broken"] > 0
        if not constructing:
            clock["fewest_broken"] = min(clock["fewest_broken"], clock["broken"])
            _keep_if_cheapest(state, best_team, best_size)
            if _is_first_alone(state) and clock["pauses_alone"]:
                return
        if clock["broken"] == 0 or clock["work"] >= work:
            return
        pick = random_below(state.random, clock["broken"])
        rule = order[clock["cursor"]] if constructing else state.broken[pick]
        clock["steps"] += 1
        if state.rule_states[rule]["gap"] == 0 or not _address(scope, state, rule, constructing):
            if constructing:
                clock["cursor"] += 1
            else:
                blame(scope, state, rule)
