"""Take a broken rule at random, choose a group around it, and split its flying afresh."""

from typing import Any

import numpy as np

from crewiis.runtime.jit.decorators import inlined, kernel, subroutine
from crewiis.runtime.jit.primitives import random_below
from crewiis.solver.kernels.arrays import DEMAND, MAX_TOTAL, NOBODY, Array, Scope
from crewiis.solver.kernels.pairs import serves
from crewiis.solver.kernels.state import State, review_limits, set_on_board
from crewiis.solver.kernels.tabu import blame
from crewiis.solver.search.kernels.arrays import Split
from crewiis.solver.search.kernels.best_split import best_split
from crewiis.solver.search.kernels.group import lay_out

_WORK_OF_A_STEP = 20


@inlined
def _is_member(split: Split, person: int) -> bool:
    for number in range(split.group[0]["members"]):
        if split.members[number]["person"] == person:
            return True
    return False


@inlined
def _enrol(split: Split, person: int) -> None:
    if person != NOBODY and not _is_member(split, person):
        split.members[split.group[0]["members"]]["person"] = person
        split.group[0]["members"] += 1


@inlined
def _is_on_board(scope: Scope, state: State, rotation: int, person: int) -> bool:
    first = scope.rotations[rotation]["first_seat"]
    for seat in range(first, first + state.team_size[rotation]):
        if state.team[seat] == person:
            return True
    return False


@subroutine
def _candidate(
    scope: Scope, state: State, split: Split, rotation: Any, demand: Any, needs_room: bool
) -> Any:
    """Draw someone who could join a rotation: for a demand, if given; with spare credit, if any."""
    first = scope.candidates_at[rotation]
    count = scope.candidates_at[rotation + 1] - first
    offset, found = random_below(state.random, count), NOBODY
    for index in range(count):
        person = scope.candidates[first + offset + index - count * (offset + index >= count)]
        has_room = state.lines[person]["credit"] < split.ceilings[person] or not needs_room
        if not has_room and found != NOBODY:
            continue
        if _is_member(split, person) or _is_on_board(scope, state, rotation, person):
            continue
        if demand == NOBODY or serves(scope, scope.rules[demand], person):
            found = person
            if has_room:
                break
    return found


@inlined
def _colleague(scope: Scope, state: State, split: Split, needs_room: bool) -> Any:
    """Draw someone who could take over from a member, or who flies what the first one could."""
    group = split.group[0]
    person = split.members[random_below(state.random, group["members"])]["person"]
    first, size = scope.options_at[person], state.lines[person]["size"]
    if size and (needs_room or random_below(state.random, 2)):
        rotation = state.line[first + random_below(state.random, size)]
        return _candidate(scope, state, split, np.int64(rotation), np.int64(NOBODY), needs_room)
    count = scope.options_at[person + 1] - first
    if count == 0:
        return NOBODY
    return _someone_on(scope, state, scope.options[first + random_below(state.random, count)])


@inlined
def _someone_on(scope: Scope, state: State, rotation: int) -> Any:
    seat = random_below(state.random, state.team_size[rotation])
    return (
        state.team[scope.rotations[rotation]["first_seat"] + seat]
        if state.team_size[rotation]
        else NOBODY
    )


@inlined
def _gather(scope: Scope, state: State, split: Split, broken: int, tuning: Any) -> Any:
    """Choose the members; return a rotation whose open seat they should fill, if any."""
    rule, group, open_seat = scope.rules[broken], split.group[0], NOBODY
    group["members"] = 0
    needs_room = random_below(state.random, tuning["odds_of_any"]) > 0
    if rule["shape"] == DEMAND:
        rotation = rule["rotation"]
        _enrol(split, _candidate(scope, state, split, rotation, broken, needs_room))
        if state.team_size[rotation] < scope.rotations[rotation]["seats"]:
            open_seat = rotation
        elif group["members"]:
            _enrol(split, _someone_on(scope, state, rotation))
    else:
        _enrol(split, rule["person"])
        needs_room &= rule["shape"] == MAX_TOTAL
    size = 2 + (random_below(state.random, tuning["odds_of_three"]) == 0)
    size = 4 if random_below(state.random, tuning["odds_of_four"]) == 0 else size
    for _ in range(2 * size if group["members"] else 0):
        if group["members"] < size:
            _enrol(split, _colleague(scope, state, split, needs_room))
            needs_room = False
    return open_seat


@inlined
def _carry_out(scope: Scope, state: State, split: Split) -> None:
    group = split.group[0]
    for joins in (False, True):
        for index in range(group["items"]):
            item = split.items[index]
            changed = (item["now"] ^ item["best"]) & (item["best"] if joins else item["now"])
            for number in range(group["members"]):
                if changed >> number & 1:
                    person = split.members[number]["person"]
                    set_on_board(scope, state, item["rotation"], person, joins)
    for number in range(group["members"]):
        review_limits(scope, state, split.members[number]["person"])


@kernel
def split_afresh(scope: Scope, state: State, split: Split, tuning: Array, work: int) -> None:
    """Make steps until no rule is broken or `group.work` reaches `work`."""
    clock, group = state.clock[0], split.group[0]
    while clock["broken"] and group["work"] < work:
        group["work"] += _WORK_OF_A_STEP
        broken = state.broken[random_below(state.random, clock["broken"])]
        open_seat = _gather(scope, state, split, broken, tuning[0])
        now = lay_out(scope, state, split, open_seat) if group["members"] else -1
        cost = best_split(scope, state, split, now, tuning[0]["work_a_split"]) if now >= 0 else -1
        if cost >= 0:
            _carry_out(scope, state, split)
            clock["fewest_broken"] = min(clock["fewest_broken"], clock["broken"])
        if (cost < 0 or cost == now) and random_below(
            state.random, tuning[0]["odds_of_blame"]
        ) == 0:
            blame(scope, state, broken)
