"""The arrays that the kernels work on. Rotations are numbered in order of start."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crewiis.runtime.jit.decorators import inlined

Array = NDArray[Any]

NOBODY = -1
ANY_SKILL = 0
CREDIT, EVERY = 0, 1  # Rows of `Scope.weights`.
NO_CAP = 2**46
DAYS_A_WORD = 62

# The shapes that rules take. Their numbers mean nothing: ask the predicates below.
DEMAND = 0  # at least `bound` people on `rotation`: `person`, or holders of `skill` on day `until`
MIN_TOTAL = 1  # `person`'s rotations, each by its `weight`, add up to between `bound` and `cap`
MAX_TOTAL = 2
BAN = 3  # no rotation with a `weight` from `start` to `until`; with `detail`, its rest aside
# The rest are read off a whole line. A count that has a floor is negated, as is its `bound`.
MAX_DAYS = 4  # among the days from `start` to `until`
MAX_RUN = 5
MIN_BREAKS = 6  # of `detail` days each
DUTY = 7  # by the limit check numbered `detail`
SPARES_FIXED_RUNS = 2
"""The `detail` of a `MAX_RUN` that lets be the runs to which no rotation adds a day."""
DAY_SHAPES = (MAX_DAYS, MAX_RUN, MIN_BREAKS)
LINE_SHAPES = (*DAY_SHAPES, DUTY)
SHAPES = (DEMAND, MIN_TOTAL, MAX_TOTAL, BAN, *LINE_SHAPES)


def family(*shapes: int) -> Any:
    """Make a set of shapes that kernels can test, with `is_in`."""
    return np.int64(sum(1 << shape for shape in shapes))


TOTALS, DAY_RULES, DUTY_RULES = family(MIN_TOTAL, MAX_TOTAL), family(*DAY_SHAPES), family(DUTY)
_ASKING, _LINE_RULES = family(DEMAND, MIN_TOTAL), family(*LINE_SHAPES)


@inlined
def is_in(shape: Any, shapes: Any) -> Any:
    """Tell whether a shape is in a `family`. Like the tests below, it takes an array too."""
    return shapes >> shape & 1 == 1


@inlined
def asks_for_flying(shape: Any) -> Any:
    """Tell whether flying less can break a rule. Any other is only ever broken by flying more."""
    return is_in(shape, _ASKING)


@inlined
def is_total(shape: Any) -> Any:
    """Tell whether a rule bounds a weighted sum of a person's rotations."""
    return is_in(shape, TOTALS)


@inlined
def reads_whole_line(shape: Any) -> Any:
    """Tell whether a rule is about days or duties, which don't add up rotation by rotation."""
    return is_in(shape, _LINE_RULES)


def record(*names: str) -> np.dtype[Any]:
    """Describe a row of 64-bit integers."""
    return np.dtype([(name, np.int64) for name in names], align=True)


ROTATION = record("start", "end", "until", "credit", "seats", "first_seat")
RULE = record(
    "shape", "rotation", "person", "skill", "weight", "bound", "cap", "start", "until", "detail"
)
LIMIT_CHECK = record(
    "form", "track", "second", "width", "rest", "count", "windows", "marks", "after"
)


class Scope(NamedTuple):
    """A set of rules, with the pairs of rotation and person that could help to meet them.

    Lists are stored end to end: rotation r's are `candidates[candidates_at[r]:candidates_at[r+1]]`.
    The bounds of totals are net of activities. `weights` is by weight and rotation. `holds` gives,
    by skill and person, the last day on which they have it. `tables.py` describes the next four.
    """

    rotations: Array
    rules: Array
    weights: Array
    holds: Array
    day_bits: Array
    checks: Array
    times_at: Array
    times: Array
    candidates_at: Array
    candidates: Array
    options_at: Array
    options: Array
    demands_at: Array
    demands: Array
    limits_at: Array
    limits: Array
