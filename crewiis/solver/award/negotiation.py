"""Mending a roster by whole lines: those in each other's way take turns to choose again.

Each takes their best legal line, at a price for every seat that is full and a reward for every one
that is open. A rotation that stays in dispute grows dearer, until someone who can give way does.
This is the negotiated congestion of McMurchie and Ebeling's PathFinder router (1995). It moves
lines that their own rules leave too little room for the tabu search to move. People remember the
lines that they have had, so most choices take no search.
"""

import numpy as np

from crewiis.runtime.control import Control
from crewiis.solver.award.markets import LastingProgramme, Market
from crewiis.solver.award.promises import Promises
from crewiis.solver.kernels.arrays import NOBODY, Array
from crewiis.solver.lines.kernels.arrays import EFFORT, PARTY, SEAT, TERMS, Talks
from crewiis.solver.lines.kernels.negotiation import borrow, choose_afresh, take_turns
from crewiis.solver.model.problem import Seating
from crewiis.solver.settings import PRICING, Negotiating


class Negotiation(LastingProgramme):
    """Keeps every line legal, though together they may overfill a rotation.

    It lasts for a whole award, as what was in dispute at one step mostly is at the next.
    """

    def __init__(self, promises: Promises, control: Control, settings: Negotiating) -> None:
        super().__init__(promises, control)
        pools, self._settings = len(self.pools), settings
        terms = tuple(getattr(settings, name, 0) for name in TERMS.names or ())
        self._least = SEAT * (self.rows["lowest"] < 0), SEAT * (self.rows["highest"] > 0)
        self._talks = Talks(
            terms=np.array([terms], TERMS),
            prices=self._least[0].copy(),
            rewards=self._least[1].copy(),
            is_wanted=self.is_wanted,
            parties=np.zeros(pools, PARTY),
            asked=np.zeros(pools + settings.takers, np.int64),
            pool_of=self.pool_of,
            effort=np.zeros(1, EFFORT),
        )
        self._first_lines: Seating | None = None
        self._earlier_choices = np.zeros(pools, np.int64)
        self._stint = self._stint_ends = self._offers = 0

    def open(self, lines: Seating, control: Control) -> None:
        """Start on the newest step, from these lines."""
        self._talks.parties["remembered"][self.catch_up(control)] = 0
        self._start(lines)
        self._offers = 0
        self._earlier_choices[:], self._stint = 0, self._settings.first_stint

    def _start(self, lines: Seating) -> None:
        talks = self._talks
        self.take(lines, forgets=True)
        if self._first_lines is not None:
            for stakes, least in zip((talks.prices, talks.rewards), self._least, strict=True):
                rise = np.minimum(stakes - least, self._settings.most_remembered)
                stakes[:] = least + self._settings.memory * rise
        self._earlier_choices += talks.parties["choices"]
        talks.parties["choices"] = talks.parties["effort"] = talks.terms["next_offer"] = 0
        self._first_lines = None

    def choose_afresh(self, person: int) -> bool | None:
        """Give someone their best legal line. Tell whether there is one, if that is found out."""
        if (pool := int(self.pool_of[person])) == NOBODY:
            return None
        for effort in self._settings.efforts_afresh:
            self._talks.parties["effort"][pool] = effort
            if found := choose_afresh(
                self.part.scope, self.pricing, self.master, self._talks, pool
            ):
                return bool(found > 0)
        return None

    def advance(self, until: int) -> bool:
        """Go on until `work` is so much, or no rotation is overfull; tell whether that is so.

        Seats may then be open, which the tabu search fills sooner. May raise `Stopped`.
        """
        while self.work < until:
            self.control.checkpoint()
            if self._first_lines is None:
                self._first_lines, self._stint_ends = self.seating(), self.work + self._stint
            end = min(until, self.work + PRICING.slice)
            if take_turns(self.part.scope, self.pricing, self.master, self._talks, end):
                return True
        return False

    def put_off_next_offer(self) -> None:
        """After lines were offered in vain, go on for longer each time before the next offer."""
        self._offers += 1
        self._talks.terms["next_offer"] += self._offers * self._settings.choices_an_offer

    def start_over(self, market: Market, *, at_once: bool = False) -> None:
        """Go back to the first lines, knowing only those that a market has shared out.

        A long negotiation strays ever further, so many short ones do better.
        """
        if at_once or self.work > self._stint_ends:
            self._start(self.seating() if self._first_lines is None else self._first_lines)
            self._stint = int(self._stint * self._settings.growth)
            self._talks.parties["remembered"] = 0
            borrow(
                self.master,
                self._talks,
                market.master,
                np.flatnonzero(market.are_rivals[self.people]),
            )

    def learn_from(self, market: Market) -> None:
        """Remember the lines that a market has for those who are in dispute."""
        in_dispute = (self._choices > 0) & market.are_rivals[self.people]
        borrow(self.master, self._talks, market.master, np.flatnonzero(in_dispute))

    @property
    def _choices(self) -> Array:
        choices: Array = self._earlier_choices + self._talks.parties["choices"]
        return choices

    def rivals(self, how_many: int) -> Array:
        """List those who have had to choose again most often at this step."""
        choices = self._choices
        busiest = np.argsort(-choices, kind="stable")[:how_many]
        people: Array = self.people[busiest[choices[busiest] >= self._settings.choices_of_a_rival]]
        return people

    def seating(self) -> Seating:
        """Return the lines as they stand."""
        master, columns = self.master, self.master.pools["first"]
        is_used = np.arange(master.entries.shape[1]) < master.columns["size"][columns, None]
        rows, people = master.entries[columns][is_used], self.people[is_used.nonzero()[0]]
        rotations = self.rows["rotation"][rows]
        pairs: Seating = np.column_stack([rotations, people])[master.rows_at[rotations] == rows]
        return pairs
