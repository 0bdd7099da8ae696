"""The weight of a rule's neighbourhood (thesis 4.2.2), which steers towards dense conflicts."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from crewiis.iis.arrays import Indices, pairs_within

_MOST_LISTED_PAIRS = 3_000_000


class Neighbourhood:
    """Rule `rules[i]` touches `things[i]`; two rules are neighbours if they touch one thing."""

    def __init__(self, rule_count: int, rules: Indices, things: Indices) -> None:
        self.rule_count = rule_count
        self._rules = rules
        self._things = things

    def weigh(self, weights: NDArray[np.float64]) -> NDArray[np.float64]:
        """Add up, for each rule, the weights of its neighbours."""
        own = weights[self._rules]
        others = np.bincount(self._things, own)[self._things] - own
        rules, neighbours, repeats = self._repeated
        counted = np.bincount(self._rules, others, self.rule_count)
        twice = np.bincount(rules, weights[neighbours] * repeats, self.rule_count)
        return np.subtract(counted, twice, dtype=np.float64)

    @cached_property
    def _repeated(self) -> tuple[Indices, Indices, Indices]:
        """List the neighbours that share several things, and how often they are overcounted.

        Where the pairs are too many to list, a neighbour counts once for each thing shared.
        """
        sizes = np.bincount(self._things)
        if sizes @ sizes > 2 * _MOST_LISTED_PAIRS:
            return (np.zeros(0, np.int64),) * 3
        order = np.lexsort((self._rules, self._things))
        first, second = pairs_within(np.repeat(np.cumsum(sizes), sizes))
        rules = self._rules[order]
        pairs, shared = np.unique(
            rules[first] * self.rule_count + rules[second], return_counts=True
        )
        low, high = np.divmod(pairs[shared > 1], self.rule_count)
        return np.append(low, high), np.append(high, low), np.tile(shared[shared > 1] - 1, 2)
