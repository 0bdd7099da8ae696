"""Mending a roster by whole lines: those in each other's way take turns to choose again.

Each takes their best legal line, at a price for every seat that is full and a reward for every one
that is open. A rotation that stays in dispute grows dearer, until someone who can give way does.
This is the negotiated congestion of McMurchie and Ebeling's PathFinder router (1995). It moves
lines that their own rules leave too little room for the tabu search to move.
"""

from collections import Counter

import numpy as np

from crewiis.runtime.control import Control
from crewiis.solver.kernels.arrays import Array
from crewiis.solver.lines.kernels.best_line import BRANCHING
from crewiis.solver.lines.programme import Effort, programme_for
from crewiis.solver.model.problem import Seating
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.settings import NEGOTIATING, PRICING

_SEAT, _SCALE = 100, 2**17


class Negotiation:
    """Starts from lines that are each legal, and keeps them so. They may overfill a rotation."""

    def __init__(self, part: Subproblem, control: Control, start: Seating) -> None:
        self._programme = programme = programme_for(part, control)
        self._random = np.random.default_rng(control.seed % 2**64)
        self._on = np.zeros((part.problem.person_count, len(programme.rows)), np.bool_)
        self._on[programme.rows_of(start)] = True
        self._missing = programme.targets - self._on.sum(axis=0)
        self._prices = _SEAT * (programme.rows["lowest"] < 0)
        self._rewards = _SEAT * (programme.rows["highest"] > 0)
        self._efforts = Counter[int]()
        self._next_offer = 0
        self.choices = Counter[int]()

    @property
    def work(self) -> int:
        """The effort so far, in the programme's steps."""
        return self._programme.work + self.choices.total() * NEGOTIATING.work_of_a_choice

    @property
    def is_met(self) -> bool:
        """Whether the lines make a legal roster."""
        return not len(self._overfull) and not len(self._open)

    @property
    def _overfull(self) -> Array:
        return np.flatnonzero((self._missing < 0) & (self._prices > 0))

    @property
    def _open(self) -> Array:
        return np.flatnonzero((self._missing > 0) & (self._rewards > 0))

    def seating(self) -> Seating:
        """Return the lines as they stand."""
        programme = self._programme
        people, rotations = np.nonzero(self._on[:, programme.master.rows_at[:-1]])
        return np.column_stack([rotations, people])

    def advance(self, until: int) -> bool:
        """Go on until `work` is so much, or no rotation is overfull; tell whether that is so.

        Seats may then be open, which the tabu search fills sooner. May raise `Stopped`.
        """
        while self.work < until:
            if len(overfull := self._overfull):
                row = self._random.choice(overfull)
                self._settle(row, np.flatnonzero(self._on[:, row]), self._prices)
            elif self.choices.total() >= self._next_offer or self.is_met:
                self._next_offer = self.choices.total() + NEGOTIATING.choices_between_offers
                return True
            elif len(takers := self._takers(row := self._random.choice(self._open))):
                self._settle(row, self._random.choice(takers, NEGOTIATING.takers), self._rewards)
            else:
                break
        return False

    def _takers(self, row: int) -> Array:
        scope, rotation = self._programme.part.scope, self._programme.rows["rotation"][row]
        people = scope.candidates[slice(*scope.candidates_at[rotation : rotation + 2])]
        takers: Array = people[self._programme.counts(people, row) & ~self._on[people, row]]
        return takers

    def _settle(self, row: int, people: Array, stakes: Array) -> None:
        """Let the one who gains most by it choose again."""
        offers = (self._choice(person) for person in people.tolist())
        gain, person, line = max(offers, key=lambda offer: offer[0])
        self._missing += self._on[person]
        self._on[person] = False
        self._on[person, line] = True
        self._missing -= self._on[person]
        stakes[row] += _SEAT * (gain < NEGOTIATING.gain)

    def _choice(self, person: int) -> tuple[float, int, Array]:
        """Return what a person's best line would gain, with them and its rows."""
        programme, line = self._programme, np.flatnonzero(self._on[person])
        prices = np.where(self._missing + self._on[person] > 0, self._rewards, -self._prices)
        noise = self._random.uniform(-NEGOTIATING.noise, NEGOTIATING.noise, len(prices))
        programme.prices[:] = (prices + noise) * _SCALE
        self.choices[person] += 1
        now, effort = programme.prices[line].sum(), self._efforts[person]
        tries = NEGOTIATING.careful_tries if effort else PRICING.quick_tries
        how = Effort(BRANCHING, tries, PRICING.quick_work * 4**effort)
        found, worth, bound = programme.better_line(person, line, how)
        gain, hope = (worth - now) / _SCALE, (bound - now) / _SCALE
        if gain < NEGOTIATING.gain and hope > NEGOTIATING.hoped_gain:
            more = self._random.random() < NEGOTIATING.odds_of_more_effort
            self._efforts[person] = min(effort + more, NEGOTIATING.most_efforts)
        return gain, person, found
