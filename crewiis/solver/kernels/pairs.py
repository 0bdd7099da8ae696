"""Which pairs of rotation and person matter, and small questions about one pair."""

from typing import Any

from crewiis.runtime.jit.decorators import inlined, kernel
from crewiis.runtime.jit.primitives import ABSENT, find_slot
from crewiis.solver.kernels.arrays import BAN, MIN_TOTAL, NOBODY, Array, Scope


@inlined
def overlaps(first: Any, second: Any) -> Any:
    """Tell whether two rotations share an instant."""
    return first["start"] < second["until"] and second["start"] < first["until"]


@inlined
def forbids(scope: Scope, ban: Any, rotation: int) -> Any:
    """Tell whether a ban keeps its person off a rotation."""
    trip = scope.rotations[rotation]
    until = trip["end"] if ban["detail"] else trip["until"]
    meets = trip["start"] < ban["until"] and ban["start"] < until
    return meets and scope.weights[ban["weight"], rotation] > 0


@inlined
def serves(scope: Scope, demand: Any, person: int) -> Any:
    """Tell whether a person on board counts towards a demand."""
    if demand["person"] != NOBODY:
        return demand["person"] == person
    return scope.holds[demand["skill"], person] >= demand["until"]


@inlined
def may_fly(scope: Scope, person: int, rotation: int) -> Any:
    """Tell whether a pair is in the scope."""
    return find_slot(scope.options, scope.options_at, person, rotation) != ABSENT


@inlined
def _is_demanded(scope: Scope, rotation: int, person: int) -> bool:
    for slot in range(scope.demands_at[rotation], scope.demands_at[rotation + 1]):
        if serves(scope, scope.rules[scope.demands[slot]], person):
            return True
    return False


@inlined
def _adds_to_a_minimum(scope: Scope, rotation: int, person: int) -> bool:
    for slot in range(scope.limits_at[person], scope.limits_at[person + 1]):
        rule = scope.rules[scope.limits[slot]]
        if rule["shape"] == MIN_TOTAL and scope.weights[rule["weight"], rotation]:
            return True
    return False


@inlined
def _mark_bans(scope: Scope, rotation: int, person: int, blocking: Array) -> bool:
    banned = False
    for slot in range(scope.limits_at[person], scope.limits_at[person + 1]):
        rule = scope.rules[scope.limits[slot]]
        if rule["shape"] == BAN and forbids(scope, rule, rotation):
            blocking[scope.limits[slot]] = banned = True
    return banned


@kernel
def select_pairs(
    scope: Scope,
    eligible_at: Array,
    eligible: Array,
    worth_scanning: Array,
    needs_credit: Array,
    drop_banned: bool,
    blocking: Array,
) -> None:
    """Fill `candidates` with the eligible pairs that some rule asks for; mark the bans they hit."""
    count = 0
    for rotation in range(len(scope.rotations)):
        scope.candidates_at[rotation] = count
        if not worth_scanning[rotation]:
            continue
        for slot in range(eligible_at[rotation], eligible_at[rotation + 1]):
            person = eligible[slot]
            is_wanted = needs_credit[person] or _is_demanded(scope, rotation, person)
            if is_wanted or _adds_to_a_minimum(scope, rotation, person):
                banned = _mark_bans(scope, rotation, person, blocking)
                if not (banned and drop_banned):
                    scope.candidates[count] = person
                    scope.options_at[person + 1] += 1
                    count += 1
    scope.candidates_at[len(scope.rotations)] = count


@kernel
def list_options(scope: Scope, filled: Array) -> None:
    """Fill `options` from `candidates`."""
    for rotation in range(len(scope.rotations)):
        for slot in range(scope.candidates_at[rotation], scope.candidates_at[rotation + 1]):
            person = scope.candidates[slot]
            scope.options[scope.options_at[person] + filled[person]] = rotation
            filled[person] += 1


@inlined
def _root(parent: Array, person: int) -> int:
    while parent[person] != person:
        parent[person] = parent[parent[person]]
        person = parent[person]
    return person


@kernel
def link_colleagues(eligible_at: Array, eligible: Array, parent: Array) -> None:
    """Give the same `parent` to people whom a chain of shared rotations connects."""
    for rotation in range(len(eligible_at) - 1):
        for slot in range(eligible_at[rotation] + 1, eligible_at[rotation + 1]):
            first = _root(parent, eligible[slot - 1])
            second = _root(parent, eligible[slot])
            parent[max(first, second)] = min(first, second)
    for person in range(len(parent)):
        parent[person] = parent[parent[person]]
