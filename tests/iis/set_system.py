"""A problem given by its conflicts alone, whose MIN is exact or errs on purpose."""

import random
from itertools import combinations

import numpy as np

from crewiis.iis.arrays import mask_of, members
from crewiis.iis.landscape import Attempt, Neighbourhood
from crewiis.iis.oracle import Check
from crewiis.runtime.status import Status


class SetSystem:
    """An assignment is the set of rules that it breaks, which must hit every conflict."""

    def __init__(self, rule_count, conflicts, sloppiness=0.0, seed=0):
        self.rule_count = rule_count
        self.conflicts = [set(conflict) for conflict in conflicts]
        self.everything = np.ones(rule_count, np.bool_)
        links = np.array([(rule, n) for n, rules in enumerate(conflicts) for rule in rules])
        self.neighbourhood = Neighbourhood(rule_count, *links.T)
        self.searches = 0
        self._sloppiness = sloppiness
        self._random = random.Random(seed)
        self._assignments = [
            set(broken)
            for size in range(rule_count + 1)
            for broken in combinations(range(rule_count), size)
            if all(conflict.intersection(broken) for conflict in self.conflicts)
        ]

    def check(self, rules):
        if any(conflict <= set(rules) for conflict in self.conflicts):
            return Check(Status.INFEASIBLE, core=tuple(rules))
        return Check(Status.FEASIBLE, set(range(self.rule_count)) - set(rules))

    def broken_by(self, witness):
        return mask_of(witness, self.rule_count)

    def minimise(self, hard, soft, start=None):
        self.searches += 1
        if self._random.random() < self._sloppiness:
            return Attempt(self._random.choice(self._assignments))
        hard, soft = set(members(hard)), set(members(soft))
        return Attempt(min(self._assignments, key=lambda e: (len(e & hard), len(e & soft))))

    def rotate(self, rule, witness, rules, known):
        return {}
