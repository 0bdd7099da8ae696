"""Evening out a legal roster, by moves that keep it legal and every seat filled."""

from typing import Any, NamedTuple

from crewiis.runtime.jit.decorators import inlined, kernel
from crewiis.runtime.jit.primitives import random_below
from crewiis.solver.kernels.arrays import NOBODY, Array, Scope
from crewiis.solver.kernels.moves import carry_out, plan
from crewiis.solver.kernels.state import JOINER_GAINS, JOINER_LOSES, LEAVER_GAINS, State


class Loads(NamedTuple):
    """What makes a line uneven: the sum of two squares.

    One is its credit above `floor`, over `window`, which is least when everyone has the same share
    of their window. The other is its `busy` days in each part of the month; `days` has each
    rotation's.
    """

    floor: Array
    window: Array
    busy: Array
    days: Array


@inlined
def _gain(state: State, amounts: Array) -> Any:
    """Add up what the planned move takes from the leaver and gives to the joiner."""
    gain = amounts[state.changes[JOINER_GAINS, 1]]
    for index in range(state.changes[JOINER_LOSES, 0]):
        gain -= amounts[state.changes[JOINER_LOSES, index + 1]]
    return gain


@inlined
def _worsening(scope: Scope, state: State, loads: Loads, joiner: int, leaver: int) -> float:
    gain, change = _gain(state, scope.weights[0]), 0.0
    for sign in (1, -1):
        person, more = joiner if sign > 0 else leaver, sign * gain
        above = state.lines[person]["credit"] - loads.floor[person]
        change += more * (2 * above + more) / loads.window[person]
    for part in range(len(loads.days)):
        gain = _gain(state, loads.days[part])
        change += 2 * gain * (loads.busy[part, joiner] - loads.busy[part, leaver] + gain)
    return change


@kernel
def even_out(
    scope: Scope, state: State, loads: Loads, flown: Array, moves: int, allowance: float
) -> None:
    """Try random swaps among the `flown` rotations, taking those no worse than `allowance`."""
    move = state.moves[0]
    for _ in range(moves):
        rotation = flown[random_below(state.random, len(flown))]
        seat = random_below(state.random, state.team_size[rotation])
        leaver = state.team[scope.rotations[rotation]["first_seat"] + seat]
        first, after = scope.candidates_at[rotation], scope.candidates_at[rotation + 1]
        joiner = scope.candidates[first + random_below(state.random, after - first)]
        spare = random_below(state.random, state.lines[joiner]["size"] + 1) - 1
        move["rotation"], move["joiner"], move["leaver"] = rotation, joiner, leaver
        move["spare"] = state.line[scope.options_at[joiner] + spare] if spare >= 0 else NOBODY
        if plan(scope, state, move, 0) > 0:
            continue
        is_swap = state.changes[LEAVER_GAINS, 0] == state.changes[JOINER_LOSES, 0]
        if is_swap and _worsening(scope, state, loads, joiner, leaver) < allowance:
            for part in range(len(loads.days)):
                gain = _gain(state, loads.days[part])
                loads.busy[part, joiner] += gain
                loads.busy[part, leaver] -= gain
            carry_out(scope, state, move)
