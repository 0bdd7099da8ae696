"""Finds a conflict's whole cause: each recogniser in turn, from the plainest reason on."""

from collections import deque
from collections.abc import Sequence
from functools import cached_property

from crewiis.explain.causes.ceilings import read_ceiling, read_no_split
from crewiis.explain.causes.days import read_working_days
from crewiis.explain.causes.facts import ConflictFacts
from crewiis.explain.causes.floors import read_floor
from crewiis.explain.causes.forced_line import read_forced_line
from crewiis.explain.causes.key_people import read_key_people
from crewiis.explain.causes.minimums import read_minimums_no_split, read_surplus, read_whole_trips
from crewiis.explain.causes.rulebook import FoundCause, Rulebook
from crewiis.explain.causes.seats import read_clashing_assignment, read_too_few_seats, read_too_long
from crewiis.explain.causes.sharing import read_chain, read_sharing
from crewiis.explain.causes.stacks import read_stack
from crewiis.explain.causes.weighted_sum import read_certificate
from crewiis.explain.causes.whole_trips import read_whole_trips_under_maximums
from crewiis.month.month import Month
from crewiis.month.results.diagnosis import Conflict, Level
from crewiis.month.rules import Rule

_BY_COUNTING = (
    read_clashing_assignment,
    read_too_long,
    read_stack,
    read_too_few_seats,
    read_key_people,
    read_ceiling,
    read_forced_line,
    read_floor,
    read_surplus,
    read_whole_trips,
    read_chain,
    read_working_days,
    read_whole_trips_under_maximums,
)
_BY_TRYING_ALL = (read_no_split, read_minimums_no_split, read_sharing)
_MOST_WITHOUT_A_SUM = 12
_CAUSES_KEPT = 12


class Cause:
    """A conflict in its month. `found` is None if nothing but its rules explains it."""

    def __init__(self, month: Month, conflict: Conflict) -> None:
        self.conflict, self.rulebook = conflict, Rulebook(ConflictFacts(month, conflict.rules))
        # The recognisers count on the overlap and seat limits, which the pair level makes rules of.
        self.found = self._read() if conflict.level is Level.RULES else None

    def _read(self) -> FoundCause | None:
        rulebook, certificate = self.rulebook, self.conflict.certificate
        readers = [*_BY_COUNTING, *_BY_TRYING_ALL]
        if len(rulebook.able(rulebook.facts.needs)) == 1:
            # What only one person can fly is told by that person's rule, not as a head count.
            readers.insert(0, read_forced_line if not rulebook.facts.ceilings else read_ceiling)
        if certificate is not None:
            is_large = len(self.conflict.rules) > _MOST_WITHOUT_A_SUM
            place = len(readers) - len(_BY_TRYING_ALL) * is_large
            readers.insert(place, lambda rulebook: read_certificate(rulebook, certificate))
        return next(filter(None, (read(rulebook) for read in readers)), None)

    @cached_property
    def rules(self) -> list[Rule]:
        """The rules that the explanation is about."""
        rules = (self.found and self.found.rules) or self.rulebook.facts.rules
        return list({rule.id: rule for rule in rules}.values())

    @property
    def nearby(self) -> Sequence[Rule]:
        """The demands of the same cause at other times than its worst."""
        return self.found.nearby if self.found else ()

    @cached_property
    def setting(self) -> list[Rule]:
        """All that a fix must meet: the cause's flying, and whatever else binds its people."""
        rulebook = self.rulebook
        rules = [*self.rules, *rulebook.facts.rules, *self.nearby]
        for person in ConflictFacts(rulebook.month, dict.fromkeys(rule.id for rule in rules)).crew:
            rules += [*rulebook[person].limits, *rulebook[person].pins]
        return list({rule.id: rule for rule in rules}.values())


_recent: deque[tuple[Month, Cause]] = deque(maxlen=_CAUSES_KEPT)


def cause_of(month: Month, conflict: Conflict) -> Cause:
    """Recognise a conflict once for its explanation, its figures and its offers."""
    month = month.ahead
    for own, cause in tuple(_recent):
        if own is month and cause.conflict is conflict:
            return cause
    _recent.append((month, cause := Cause(month, conflict)))
    return cause
