"""How far a person's line is from meeting a rule: every search and the pricing ask here."""

from typing import Any

from crewiis.runtime.jit.decorators import inlined, kernel
from crewiis.runtime.jit.primitives import trailing_zeros
from crewiis.solver.kernels.arrays import (
    BAN,
    DAYS_A_WORD,
    DUTY,
    MAX_DAYS,
    MAX_RUN,
    MIN_TOTAL,
    SPARES_FIXED_RUNS,
    Array,
    Scope,
    reads_whole_line,
)
from crewiis.solver.kernels.duties import TRIPS, duty_gap
from crewiis.solver.kernels.pairs import forbids


@inlined
def share(scope: Scope, rule: Any, rotation: int) -> Any:
    """Return what a rotation adds to the level of a total or a ban."""
    if rule["shape"] == BAN:
        return 1 if forbids(scope, rule, rotation) else 0
    return scope.weights[rule["weight"], rotation]


@inlined
def level_of(scope: Scope, work: Array, rule: Any, size: int) -> int:
    """Add up a total or a ban over the line in `TRIPS`."""
    level = 0
    for index in range(size):
        level += share(scope, rule, work[TRIPS, index])
    return level


@inlined
def ceiling_of(rule: Any) -> Any:
    """Return the most that a total or a ban allows."""
    return rule["cap"] if rule["shape"] == MIN_TOTAL else rule["bound"]


@inlined
def total_gap(rule: Any, level: int) -> Any:
    """Measure how far the level of a total or a ban is outside its bounds."""
    lacking = rule["bound"] - level if rule["shape"] == MIN_TOTAL else 0
    return max(0, lacking, level - ceiling_of(rule))


@inlined
def _is_spared(scope: Scope, rule: Any, first: int, after: int) -> bool:
    is_spared: bool = rule["detail"] == SPARES_FIXED_RUNS
    while is_spared and first < after:
        bits = scope.day_bits[len(scope.rotations) + rule["person"], first // DAYS_A_WORD]
        is_spared, first = bits >> (first % DAYS_A_WORD) & 1 == 1, first + 1
    return is_spared


@inlined
def day_gap(scope: Scope, work: Array, rule: Any, size: int) -> int:
    """Walk along the runs of worked days, and count the days or breaks that are amiss."""
    level = carry = opened = 0
    free_from = rule["start"]
    for word in range(scope.day_bits.shape[1]):
        bits = scope.day_bits[len(scope.rotations) + rule["person"], word]
        for index in range(size):
            bits |= scope.day_bits[work[TRIPS, index], word]
        edges = (bits ^ (bits << 1 | carry)) & ((1 << DAYS_A_WORD) - 1)
        carry = bits >> (DAYS_A_WORD - 1)
        while edges:
            bit = trailing_zeros(edges)
            day, edges = word * DAYS_A_WORD + bit, edges & (edges - 1)
            first, after = max(opened, rule["start"]), min(day, rule["until"])
            if bits >> bit & 1:
                opened = day
            elif first < after and rule["shape"] == MAX_DAYS:
                level += after - first
            elif first < after and rule["shape"] == MAX_RUN:
                if day - opened > rule["bound"] and not _is_spared(scope, rule, opened, day):
                    level += day - opened - rule["bound"]
            elif first < after:
                level, free_from = level - (first - free_from) // rule["detail"], after
    if rule["shape"] == MAX_RUN:
        return level
    if rule["shape"] != MAX_DAYS:
        level -= (rule["until"] - free_from) // rule["detail"]
    gap: int = max(0, level - rule["bound"])
    return gap


@inlined
def line_gap(scope: Scope, work: Array, rule: Any, size: int) -> Any:
    """Measure how far the line in `TRIPS` is from meeting a rule of one of the `LINE_SHAPES`."""
    if rule["shape"] == DUTY:
        return duty_gap(scope, work, rule, size)
    return day_gap(scope, work, rule, size)


@inlined
def person_gap(scope: Scope, work: Array, rule: Any, size: int) -> Any:
    """Measure how far the line in `TRIPS` is from meeting any rule about its person."""
    if reads_whole_line(rule["shape"]):
        return line_gap(scope, work, rule, size)
    return total_gap(rule, level_of(scope, work, rule, size))


@kernel
def measure_alone(scope: Scope, work: Array, rules: Array, rotations: Array, gaps: Array) -> None:
    """Measure each rule on a line of one rotation or, where that is negative, of none."""
    for index in range(len(rules)):
        work[TRIPS, 0] = rotations[index]
        gaps[index] = line_gap(scope, work, scope.rules[rules[index]], int(rotations[index] >= 0))
