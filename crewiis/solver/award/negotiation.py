"""Mending a roster by whole lines: those in each other's way take turns to choose again.

Each takes their best legal line, at a price for every seat that is full and a reward for every one
that is open. A rotation that stays in dispute grows dearer, until someone who can give way does.
This is the negotiated congestion of McMurchie and Ebeling's PathFinder router (1995). It moves
lines that their own rules leave too little room for the tabu search to move.
"""

import numpy as np

from crewiis.runtime.control import Control
from crewiis.solver.award.markets import LastingProgramme
from crewiis.solver.award.promises import Promises
from crewiis.solver.kernels.arrays import NOBODY, Array
from crewiis.solver.lines.kernels.arrays import EFFORT, SEAT, TERMS, Talks
from crewiis.solver.lines.kernels.negotiation import choose_afresh, take_turns
from crewiis.solver.model.problem import Seating
from crewiis.solver.settings import NEGOTIATING, PRICING


class Negotiation(LastingProgramme):
    """Keeps every line legal, though together they may overfill a rotation.

    It lasts for a whole award, as what was in dispute at one step mostly is at the next.
    """

    def __init__(self, promises: Promises, control: Control) -> None:
        super().__init__(promises, control)
        pools, settings = len(self.pools), NEGOTIATING
        terms = settings.gain, settings.hoped_gain, settings.takers, settings.sample, settings.labelling, settings.most_effort
        self._least = SEAT * (self.rows["lowest"] < 0), SEAT * (self.rows["highest"] > 0)
        self._talks = Talks(
            terms=np.array([(*terms, PRICING.quick_tries, PRICING.quick_work, 0, 0)], TERMS),
            prices=self._least[0].copy(),
            rewards=self._least[1].copy(),
            is_wanted=self.is_wanted,
            choices=np.zeros(pools, np.int64),
            efforts=np.zeros(pools, np.int64),
            asked=np.zeros(pools + settings.takers, np.int64),
            pool_of=self.pool_of,
            effort=np.zeros(1, EFFORT),
        )
        self._has_moved = False

    def open(self, lines: Seating, control: Control) -> None:
        """Start on the newest step, from these lines."""
        self.catch_up(control)
        self.start_again(np.ones(len(self.pools), np.bool_), lines)
        talks = self._talks
        if self._has_moved:
            for stakes, least in zip((talks.prices, talks.rewards), self._least, strict=True):
                stakes[:] = least + NEGOTIATING.memory * np.minimum(stakes - least, NEGOTIATING.most_remembered)
        talks.choices[:] = talks.efforts[:] = talks.terms["next_offer"] = 0
        self._has_moved = False

    def choose_afresh(self, person: int) -> bool | None:
        """Give someone their best legal line. Tell whether there is one, if that is found out."""
        if (pool := int(self.pool_of[person])) == NOBODY:
            return None
        for effort in NEGOTIATING.efforts_afresh:
            self._talks.efforts[pool] = effort
            if found := choose_afresh(self.part.scope, self.pricing, self.master, self._talks, pool):
                return bool(found > 0)
        return None

    def advance(self, until: int) -> bool:
        """Go on until `work` is so much, or no rotation is overfull; tell whether that is so.

        Seats may then be open, which the tabu search fills sooner. May raise `Stopped`.
        """
        self._has_moved = True
        while self.work < until:
            self.control.checkpoint()
            end = min(until, self.work + PRICING.slice)
            if take_turns(self.part.scope, self.pricing, self.master, self._talks, end):
                return True
        return False

    def rivals(self, how_many: int) -> Array:
        """List those who have had to choose again most often at this step."""
        choices = self._talks.choices
        busiest = np.argsort(-choices, kind="stable")[:how_many]
        people: Array = self.people[busiest[choices[busiest] > 0]]
        return people

    def seating(self) -> Seating:
        """Return the lines as they stand."""
        master, columns = self.master, self.master.pools["first"]
        is_used = np.arange(master.entries.shape[1]) < master.columns["size"][columns, None]
        rows, people = master.entries[columns][is_used], self.people[is_used.nonzero()[0]]
        rotations = self.rows["rotation"][rows]
        return np.column_stack([rotations, people])[master.rows_at[rotations] == rows]
