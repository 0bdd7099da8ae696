"""Small sets of rules in which a conflict is likely: by the search's weights, or near another."""

from collections.abc import Iterator

import numpy as np

from crewiis.solver.kernels import arrays
from crewiis.solver.kernels.arrays import ANY_SKILL, Array
from crewiis.solver.model.problem import is_cover
from crewiis.solver.model.subproblem import FORBIDDING, Subproblem
from crewiis.solver.settings import SUSPECTS


def likely_causes(part: Subproblem, weights: Array, most_pairs: int) -> Iterator[Subproblem]:
    """Yield rules that ask for flying, each time with all the rules that hinder them.

    First come the heaviest 2, 4, 8... of all. But a plain seat or a minimum brings a whole base's
    pairs with it, so the demands for particular people get a turn by themselves too, as does
    the stack in which the heaviest meet.
    """
    asking = part.of_shape(arrays.DEMAND, arrays.MIN_TOTAL)
    ranked = asking[np.argsort(-weights[asking], kind="stable")]
    rows = part.problem.rules[ranked]
    is_particular = (rows["shape"] == arrays.DEMAND) & ~is_cover(rows)
    skills = [skill for skill in dict.fromkeys(rows["skill"].tolist()) if skill != ANY_SKILL]
    struggled = weights[ranked] > 1
    families = [
        _doubling(ranked[struggled]),
        _doubling(ranked[is_particular & struggled]),
        [
            _busiest_stack(
                part,
                rows[: SUSPECTS.heaviest][rows[: SUSPECTS.heaviest]["shape"] == arrays.DEMAND],
            )
        ],
        *_critical_periods(part, weights),
        *([ranked[rows["skill"] == skill]] for skill in skills[: SUSPECTS.most_skills]),
    ]
    tried = {frozenset(ranked.tolist())}
    for rules in sorted(_affordable(part, families, most_pairs), key=lambda s: s.pair_count):
        key = frozenset(rules.of_shape(arrays.DEMAND, arrays.MIN_TOTAL).tolist())
        if key not in tried:
            tried.add(key)
            yield rules


def hardest_skills(part: Subproblem, weights: Array) -> list[int]:
    """List the qualifications with which the search has struggled, the hardest first."""
    demands = part.scope.demands
    blame = np.bincount(part.problem.rules["skill"][demands], weights[demands] - 1, ANY_SKILL + 1)
    blame[ANY_SKILL] = 0
    return [skill for skill in np.argsort(-blame, kind="stable").tolist() if blame[skill]]


def holders_of(part: Subproblem, skill: int) -> Subproblem:
    """Narrow to the demands for a qualification, and all that binds the people who hold it."""
    rows = part.problem.rules[part.rules]
    is_own = np.append(part.problem.holds[skill] > 0, False)[rows["person"]]
    return part.around(part.rules[is_own | (rows["skill"] == skill)])


def _doubling(ranked: Array) -> list[Array]:
    return [ranked[: 2**power] for power in range(1, len(ranked).bit_length() + 1)]


def _critical_periods(part: Subproblem, weights: Array) -> Iterator[list[Array]]:
    """For each instant around which the search struggled most, the demands ever farther from it."""
    problem, demands = part.problem, part.scope.demands
    trips = problem.rotations[problem.rules["rotation"][demands]]
    blame = weights[demands] - 1
    by_end = np.argsort(trips["until"])
    ended = np.searchsorted(trips["until"][by_end], trips["start"], "right")
    for _ in range(SUSPECTS.most_periods):
        if np.count_nonzero(blame) < SUSPECTS.heaviest:
            return
        # Demands are in order of start, so this is the blame of those under way as each begins.
        under_way = np.cumsum(blame) - np.append(0, np.cumsum(blame[by_end]))[ended]
        instant = trips["start"][np.argmax(under_way)]
        distance = np.maximum(trips["start"] - instant, instant - trips["until"])
        yield [demands[distance < hours * 60] for hours in SUSPECTS.period_hours]
        blame = np.where(distance < SUSPECTS.period_hours[-1] * 60, 0, blame)


def _affordable(
    part: Subproblem, families: list[list[Array]], most_pairs: int
) -> Iterator[Subproblem]:
    for growing in families:
        for rules in growing:
            suspects = part.around(rules, *FORBIDDING)
            if suspects.pair_count > most_pairs:
                break
            yield suspects


def with_relatives(part: Subproblem, conflict: Array) -> Array:
    """Add to a conflict the rules that are likely to clash next, once it is resolved.

    That is the other demands for the same rare skill or, if seats are short, all the demands at the
    conflict's busiest instant.
    """
    problem, demands = part.problem, part.scope.demands
    asking = conflict[problem.asks_for_flying(conflict)]
    rows = problem.rules[asking[problem.rules["shape"][asking] == arrays.DEMAND]]
    if is_cover(rows).any():
        choices = [
            (part.around(_busiest_stack(part, rows), arrays.BAN), SUSPECTS.most_pairs_in_a_stack)
        ]
    else:
        kin = demands[
            np.isin(problem.rules["skill"][demands], rows["skill"][rows["skill"] != ANY_SKILL])
        ]
        families = np.union1d(asking, kin), asking
        choices = [
            (part.around(rules, *FORBIDDING), SUSPECTS.most_pairs_of_kin) for rules in families
        ]
    wider = next((found.binding for found, most in choices if found.pair_count <= most), conflict)
    return np.union1d(conflict, wider)


def _busiest_stack(part: Subproblem, rows: Array) -> Array:
    """List the demands on these demands' rotations, and on all that fly when most of those do."""
    problem, demands = part.problem, part.scope.demands
    trips, all_trips = problem.rotations[rows["rotation"]], problem.rules["rotation"][demands]
    instant = max(trips["start"], key=lambda at: _under_way(trips, at).sum(), default=0)
    in_stack = _under_way(problem.rotations[all_trips], instant)
    stack: Array = demands[in_stack | np.isin(all_trips, rows["rotation"])]
    return stack


def _under_way(trips: Array, instant: int) -> Array:
    under_way: Array = (trips["start"] <= instant) & (instant < trips["until"])
    return under_way
