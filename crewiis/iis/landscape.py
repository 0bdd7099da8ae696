"""What the thesis's algorithms ask of a problem beyond the exact check (thesis 4.1.1)."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from crewiis.iis.arrays import Indices, Mask, members, pairs_within
from crewiis.iis.oracle import Check, Oracle, Witness
from crewiis.runtime.control import Control

_MOST_LISTED_PAIRS = 3_000_000
_Key = TypeVar("_Key")
_Shown = TypeVar("_Shown")
_SPARE_SHARE = 0.1
_MOST_SPARE_SECONDS = 10.0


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


@dataclass(frozen=True)
class Attempt(Generic[Witness]):
    """The cheapest assignment that a search saw.

    `lone` has each rule that was seen as the only one broken, with that assignment if it was
    kept. Such a rule is in every conflict among the rules searched (thesis 4.2.3).
    """

    best: Witness
    lone: Mapping[int, Witness | None] = field(default_factory=dict)

    @property
    def witnesses(self) -> dict[int, Witness]:
        """The lone rules whose assignment was kept."""
        return {rule: witness for rule, witness in self.lone.items() if witness is not None}


class Landscape(Oracle[Witness], Protocol[Witness]):
    """An oracle that can also search. Every method may raise `Stopped`."""

    @property
    def neighbourhood(self) -> Neighbourhood:
        """Which rules are near each other."""

    def broken_by(self, witness: Witness) -> Mask:
        """Mark every rule that an assignment breaks."""

    def minimise(self, hard: Mask, soft: Mask, start: Witness | None = None) -> Attempt[Witness]:
        """Try to break no hard rule, and few soft ones: the thesis's HMIN. It proves nothing."""

    def rotate(
        self, rule: int, witness: Witness, rules: Mask, known: Collection[int]
    ) -> Mapping[int, Witness]:
        """Turn one rule's witness among `rules` into witnesses of others that are not `known`."""


def meet_hard_rules(
    problem: Landscape[Witness], hard: Mask, soft: Mask
) -> Attempt[Witness] | Check[Witness]:
    """Return an attempt that meets every hard rule, or else the exact check's answer on them.

    The thesis takes a failed search for infeasibility. Here the exact check decides, and if it
    finds an assignment the search starts again from there.
    """
    attempt = problem.minimise(hard, soft)
    if not (problem.broken_by(attempt.best) & hard).any():
        return attempt
    answer = problem.check(members(hard))
    if answer.witness is None:
        return answer
    again = problem.minimise(hard, soft, answer.witness)
    strayed = (problem.broken_by(again.best) & hard).any()
    return Attempt(answer.witness if strayed else again.best, {**attempt.lone, **again.lone})


def with_time_to_spare(control: Control) -> Control:
    """End a method a little before the deadline, so that its answer is written out in time."""
    remaining = control.remaining
    return control.within(remaining - min(_SPARE_SHARE * remaining, _MOST_SPARE_SECONDS))


class ShownWitnesses(Mapping[_Key, _Shown]):
    """Witnesses that are put in the user's terms only when read, as there may be thousands."""

    def __init__(self, found: Mapping[_Key, Witness], show: Callable[[Witness], _Shown]) -> None:
        self._keys = dict.fromkeys(found)
        self._read: Callable[[_Key], _Shown] = lambda key: show(found[key])

    def __getitem__(self, key: _Key) -> _Shown:
        return self._read(key)

    def __contains__(self, key: object) -> bool:
        return key in self._keys

    def __iter__(self) -> Iterator[_Key]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)
