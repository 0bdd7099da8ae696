"""Reading the search's weights: small sets of rules in which a conflict is likely."""

from collections.abc import Iterator

import numpy as np

from crewiis.rostering.kernels import arrays
from crewiis.rostering.kernels.arrays import ANY_SKILL, NOBODY, Array
from crewiis.rostering.subproblem import FORBIDDING, Subproblem

_MOST_SKILLS = 2


def likely_causes(part: Subproblem, weights: Array, most_pairs: int) -> Iterator[Subproblem]:
    """Yield rules that ask for flying, each time with all the rules that hinder them.

    First come the heaviest 2, 4, 8... of all. But a plain seat or a minimum brings a whole base's
    pairs with it, so the demands for particular people get a turn by themselves too.
    """
    asking = part.of_shape(arrays.DEMAND, arrays.MIN_CREDIT)
    ranked = asking[np.argsort(-weights[asking], kind="stable")]
    rows = part.problem.rules[ranked]
    is_particular = (rows["shape"] == arrays.DEMAND) & (
        (rows["skill"] != ANY_SKILL) | (rows["person"] != NOBODY)
    )
    skills = [skill for skill in dict.fromkeys(rows["skill"].tolist()) if skill != ANY_SKILL]
    struggled = weights[ranked] > 1
    families = [
        _doubling(ranked[struggled]),
        _doubling(ranked[is_particular & struggled]),
        *([ranked[rows["skill"] == skill]] for skill in skills[:_MOST_SKILLS]),
    ]
    tried = {frozenset(ranked.tolist())}
    for rules in sorted(_affordable(part, families, most_pairs), key=lambda s: s.pair_count):
        key = frozenset(rules.of_shape(arrays.DEMAND, arrays.MIN_CREDIT).tolist())
        if key not in tried:
            tried.add(key)
            yield rules


def _doubling(ranked: Array) -> list[Array]:
    return [ranked[: 2**power] for power in range(1, len(ranked).bit_length() + 1)]


def _affordable(
    part: Subproblem, families: list[list[Array]], most_pairs: int
) -> Iterator[Subproblem]:
    for growing in families:
        for rules in growing:
            suspects = part.around(rules, *FORBIDDING)
            if suspects.pair_count > most_pairs:
                break
            yield suspects
