"""Checking stored answers at the pair level, and by the thesis's own exact method."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, lru_cache, partial
from itertools import combinations

import numpy as np

from crewiis.month.checker import past_changed
from crewiis.month.intervals import overlap
from crewiis.month.month import Month
from crewiis.month.records import Roster
from crewiis.month.results.diagnosis import Level
from crewiis.month.seats import (
    Seat,
    overlap_id,
    overlap_seats,
    require_pair_level,
    seat_domains,
    side_rules,
)
from crewiis.month.words import counted
from crewiis.runtime.control import Control, Stopped
from crewiis.runtime.errors import InputError
from crewiis.runtime.status import Status
from crewiis.thesis.dsatur import is_colourable
from crewiis.thesis.exact import solve_tasks
from crewiis.thesis.pair_model import PairModel
from crewiis.thesis.tasks import Tasks, pair_tasks, rule_tasks


def is_pair_rule(month: Month, rule_id: str) -> bool:
    """Tell whether an id names a rule of the month at the pair level."""
    try:
        overlap_seats(month, rule_id)
    except InputError:
        return False
    return True


def check_pair_roster(
    month: Month, roster: Roster, rules: Sequence[str] | None = None
) -> list[str]:
    """List, in words, what is wrong with a roster under pair-level `rules` (by default all).

    Raises `InputError` for an id that is no pair-level rule.
    """
    return _checker(month).faults(roster, rules)


@lru_cache(maxsize=1)
def _checker(month: Month) -> "_PairChecker":
    """Keep the last month's domains, as a conflict may have thousands of witnesses."""
    return _PairChecker(month)


class _PairChecker:
    """Checks many rosters of one month by plain counting."""

    def __init__(self, month: Month) -> None:
        require_pair_level(month)
        self._month = month.ahead
        domains = seat_domains(month)
        shared = {people: frozenset(people) for people in set(domains.values())}
        self._domains = {seat: shared[people] for seat, people in domains.items()}
        self._seats_of = cache(partial(overlap_seats, month))

    def faults(self, roster: Roster, rules: Sequence[str] | None = None) -> list[str]:
        """Do as `check_pair_roster`."""
        month = self._month
        if faults := list(self._seating_faults(roster)):
            return faults
        if rules is None:
            rules = [*side_rules(month), *self._shared_overlaps(roster)]
        tally = month.tally(roster)
        for rule in rules:
            if seats := self._seats_of(rule):
                (first, its_seat), (second, other_seat) = seats
                if (person := roster[first][its_seat - 1]) == roster[second][other_seat - 1]:
                    faults.append(f"{rule} is broken: {person} is on both seats")
            elif month.rules[rule].shortfall(tally):
                faults.append(f"{rule} is broken: {month.rules[rule].sentence(month.calendar)}")
        return faults

    def _seating_faults(self, roster: Roster) -> Iterator[str]:
        for unknown in sorted(roster.keys() - self._month.rotation_by_id.keys()):
            yield f"there is no rotation {unknown}"
        yield from past_changed(self._month, roster)
        for rotation in self._month.rotations:
            team = roster.get(rotation.id, ())
            if len(team) != rotation.seats:
                people = counted(len(team), "person", "people")
                yield f"{rotation.id} has {people} for {counted(rotation.seats, 'seat')}"
                continue
            for number, person in enumerate(team, 1):
                if person not in self._domains[rotation.id, number]:
                    yield f"{person} may not take seat {number} of {rotation.id}"

    def _shared_overlaps(self, roster: Roster) -> Iterator[str]:
        """Name the overlaps among each person's seats; no other can be broken."""
        lines: dict[str, list[Seat]] = defaultdict(list)
        for rotation in self._month.rotations:
            for number, person in enumerate(roster[rotation.id], 1):
                lines[person].append((rotation.id, number))
        spans = {rotation.id: rotation.span for rotation in self._month.rotations}
        for line in lines.values():
            for first, second in combinations(line, 2):
                if overlap(spans[first[0]], spans[second[0]]):
                    yield overlap_id(first, second)


def decide_pairs(month: Month, rules: Sequence[str], control: Control) -> Status:
    """Tell by CP-SAT whether pair-level rules can hold. Raises `InputError` for another id."""
    return _decide_pairs(month, rules, control, lambda t: solve_tasks(t, control, None).status)


def decide_by_dsatur(month: Month, rules: Sequence[str], level: Level, control: Control) -> Status:
    """Tell by DSATUR whether rules can hold. Raises `InputError` for one that it can't take."""

    def decide(tasks: Tasks) -> Status:
        return Status.FEASIBLE if is_colourable(tasks, control) else Status.INFEASIBLE

    if Level(level) is Level.PAIRS:
        return _decide_pairs(month, rules, control, decide)
    with suppress(Stopped):
        return decide(rule_tasks(month.ahead, rules, control))
    return Status.UNDECIDED


def _decide_pairs(
    month: Month, rules: Sequence[str], control: Control, decide: Callable[[Tasks], Status]
) -> Status:
    with suppress(Stopped):
        model = PairModel(month.ahead, control, rules)
        everything = np.ones(model.rule_count, np.bool_)
        if decide(pair_tasks(model, everything, relaxed=True)) is Status.INFEASIBLE:
            return Status.INFEASIBLE
        return decide(pair_tasks(model, everything))
    return Status.UNDECIDED
