"""Listing the moves that address a broken rule: a sample, or as many as there is room for."""

from typing import Any

from crewiis.runtime.jit.decorators import inlined
from crewiis.runtime.jit.primitives import random_below
from crewiis.solver.kernels.arrays import (
    BAN,
    CREDIT,
    DEMAND,
    MIN_TOTAL,
    NOBODY,
    Scope,
    asks_for_flying,
)
from crewiis.solver.kernels.moves import is_barred
from crewiis.solver.kernels.pairs import forbids, overlaps, serves
from crewiis.solver.kernels.settings import SEARCH
from crewiis.solver.kernels.state import State


@inlined
def _offer(state: State, rotation: int, joiner: int, leaver: int, spare: int) -> None:
    clock = state.clock[0]
    if clock["moves"] < len(state.moves):
        move = state.moves[clock["moves"]]
        move["rotation"], move["joiner"] = rotation, joiner
        move["leaver"], move["spare"] = leaver, spare
        clock["moves"] += 1


@inlined
def _may_overflow(scope: Scope, state: State, person: int, credit_change: int) -> bool:
    """Tell whether a change of credit may break one of a person's limits."""
    credit = state.lines[person]["credit"] + credit_change
    for slot in range(scope.limits_at[person], scope.limits_at[person + 1]):
        rule = scope.rules[scope.limits[slot]]
        if rule["shape"] == MIN_TOTAL and rule["weight"] != CREDIT:
            if credit_change < 0:
                return True
        elif rule["shape"] == MIN_TOTAL:
            if (credit_change < 0 and credit < rule["bound"]) or credit > rule["cap"]:
                return True
        elif credit_change > 0 and (rule["weight"] != CREDIT or credit > rule["bound"]):
            return True
    return False


@inlined
def _offer_seat(
    scope: Scope, state: State, rotation: int, joiner: int, leaver: int, with_spares: bool
) -> None:
    _offer(state, rotation, joiner, leaver, NOBODY)
    trip = scope.rotations[rotation]
    if with_spares and (
        _may_overflow(scope, state, joiner, trip["credit"])
        or (leaver != NOBODY and _may_overflow(scope, state, leaver, -trip["credit"]))
    ):
        first = scope.options_at[joiner]
        for slot in range(first, first + state.lines[joiner]["size"]):
            if not overlaps(scope.rotations[state.line[slot]], trip):
                _offer(state, rotation, joiner, leaver, state.line[slot])


@inlined
def _offer_joining(
    scope: Scope, state: State, rule: Any, with_spares: bool, is_sample: bool
) -> None:
    """Offer some people who serve a demand, or some rotations for a person short of credit."""
    by_rotation = rule["shape"] == DEMAND
    owner = rule["rotation"] if by_rotation else rule["person"]
    starts = scope.candidates_at if by_rotation else scope.options_at
    first, count = starts[owner], starts[owner + 1] - starts[owner]
    spare_odds = SEARCH.spare_odds_for_a_seat if by_rotation else SEARCH.spare_odds_for_credit
    offset, tried = random_below(state.random, count), 0
    for index in range(count):
        slot = first + offset + index - (count if offset + index >= count else 0)
        rotation = owner if by_rotation else scope.options[slot]
        joiner = scope.candidates[slot] if by_rotation else owner
        helps = (
            serves(scope, rule, joiner)
            if by_rotation
            else scope.weights[rule["weight"], rotation] > 0
        )
        if not helps or is_barred(state, rotation, joiner):
            continue
        trip = scope.rotations[rotation]
        is_full = state.team_size[rotation] == trip["seats"]
        for seat in range(trip["seats"] if is_full else 1):
            leaver = state.team[trip["first_seat"] + seat] if is_full else NOBODY
            if by_rotation and is_full and serves(scope, rule, leaver):
                continue
            tries_spares = with_spares and (
                not is_sample or random_below(state.random, spare_odds) == 0
            )
            _offer_seat(scope, state, rotation, joiner, leaver, tries_spares)
        tried += 1
        if (is_sample and tried == SEARCH.joiners) or state.clock[0]["moves"] == len(state.moves):
            return


@inlined
def _offer_leaving(scope: Scope, state: State, rule: Any, is_sample: bool) -> None:
    """Offer ways to take a rotation off a person who flies too much."""
    leaver = rule["person"]
    size = state.lines[leaver]["size"]
    turn = random_below(state.random, size)
    for place in range(size):
        rotation = state.line[scope.options_at[leaver] + (place + turn) % size]
        if rule["shape"] == BAN and not forbids(scope, rule, rotation):
            continue
        _offer(state, rotation, NOBODY, leaver, NOBODY)
        first = scope.candidates_at[rotation]
        count = scope.candidates_at[rotation + 1] - first
        offset = random_below(state.random, count)
        for index in range(min(count, SEARCH.replacements) if is_sample else count):
            joiner = scope.candidates[first + (offset + index) % count]
            if joiner != leaver and not is_barred(state, rotation, joiner):
                _offer_seat(scope, state, rotation, joiner, leaver, size > 0)


@inlined
def list_moves(scope: Scope, state: State, number: int, with_spares: bool, is_sample: bool) -> int:
    """Fill `state.moves` for a broken rule, and return how many there are."""
    rule, state.clock[0]["moves"] = scope.rules[number], 0
    if asks_for_flying(rule["shape"]) and state.rule_states[number]["level"] <= rule["cap"]:
        _offer_joining(scope, state, rule, with_spares, is_sample)
    else:
        _offer_leaving(scope, state, rule, is_sample)
    count: int = state.clock[0]["moves"]
    return count
