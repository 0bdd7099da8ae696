"""The thesis's model of a month as its algorithms see it."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from crewiis.iis.arrays import Indices, Mask, mask_of, members
from crewiis.iis.landscape import Attempt, Neighbourhood, ShownWitnesses
from crewiis.iis.oracle import Check, Subset
from crewiis.iis.shrink import shrink
from crewiis.month.records import Roster
from crewiis.month.results.diagnosis import Conflict, Level
from crewiis.month.rules import RotationRule, TotalRule
from crewiis.runtime.control import Control, Stopped
from crewiis.runtime.jit.cache import load_kernels
from crewiis.runtime.status import Status
from crewiis.thesis.exact import solve_tasks
from crewiis.thesis.pair_model import Colouring, PairModel
from crewiis.thesis.pair_search import PairSearch, swapped_witnesses
from crewiis.thesis.rule_level import RuleLevel
from crewiis.thesis.tasks import filled, pair_tasks

_PATIENCE = 1500
_QUICK_PATIENCE = 300
_EXACT_WORK = 1.0
_GUIDE_ROUNDS = 1
_GUIDE_TRIES = 3
_LARGEST_TO_LIFT = 30
# From this many pairs of seat and person on, CP-SAT is not worth asking.
_LARGE = 10_000


class PairLevel:
    """The search of 8.2 is HMIN, and CP-SAT the exact check.

    CP-SAT can't take a whole month, so the `guide` locates conflicts among the month's own rules:
    each is a conflict here too, once all the overlaps among its seats are added.
    """

    def __init__(self, model: PairModel, guide: RuleLevel) -> None:
        self.model = model
        self.rule_count = model.rule_count
        self._guide = guide
        self._counterparts = guide.problem.numbers(model.side_ids)
        self._random = np.random.default_rng(guide.control.seed % 2**64)
        self._cores: list[Indices] = []

    @property
    def control(self) -> Control:
        """What stops the present work, here and in the guide."""
        return self._guide.control

    @control.setter
    def control(self, control: Control) -> None:
        self._guide.control = control

    @cached_property
    def _search(self) -> PairSearch:
        load_kernels("crewiis.thesis.kernels", self.control)
        return PairSearch(self.model, self.control.seed)

    @cached_property
    def _latest(self) -> Colouring:
        """Where the next check starts."""
        return self._draft

    @cached_property
    def _draft(self) -> Colouring:
        """Where HMIN starts: its last answer, and at first the guide's best roster."""
        everything = np.ones(self._guide.rule_count, np.bool_)
        return self._from_guide(self._guide.minimise(~everything, everything).best)

    def _from_guide(self, seating: Indices) -> Colouring:
        return self.model.colouring(self._guide.problem.roster(seating), self._random)

    def broken_by(self, witness: Colouring) -> Mask:
        """Mark the rules that a colouring breaks."""
        return self.model.broken_by(witness)

    @cached_property
    def neighbourhood(self) -> Neighbourhood:
        """Rules that bear on one seat."""
        model = self.model
        quotas, quota_seats = model.quota_seats
        limits, limit_seats = model.allowed.T[model.owner[model.first_limit :]].nonzero()
        overlaps = np.tile(np.arange(model.first_overlap, model.rule_count), 2)
        rules = np.concatenate([quotas, model.first_limit + limits, overlaps])
        seats = np.concatenate([quota_seats, limit_seats, model.overlaps.ravel()])
        return Neighbourhood(self.rule_count, rules, seats)

    def minimise(
        self, hard: Mask, soft: Mask, start: Colouring | None = None
    ) -> Attempt[Colouring]:
        """Run the tabu search, and rotate what it sees broken alone."""
        start = self._draft if start is None else start
        attempt = self._search.minimise(hard, soft, start, _PATIENCE, self.control)
        self._draft = self._latest = attempt.best
        lone = attempt.witnesses
        for rule, witness in attempt.witnesses.items():
            lone |= self.rotate(rule, witness, hard | soft, lone)
        return Attempt(attempt.best, lone)

    def rotate(
        self, rule: int, witness: Colouring, rules: Mask, known: Collection[int]
    ) -> Mapping[int, Colouring]:
        """Swap seats within rotations: like seats have like witnesses."""
        return swapped_witnesses(self.model, rule, witness, rules, known, self.control)

    def check(self, rules: Sequence[int]) -> Check[Colouring]:
        """Try the proofs at hand, then `decide`, and at last the guide."""
        mask = mask_of(rules, self.rule_count)
        for core in self._cores:
            if mask[core].all():
                return Check(Status.INFEASIBLE, core=tuple(core.tolist()))
        answer = self.decide(mask)
        if answer.status is not Status.UNDECIDED:
            return answer
        found = self.settle(mask, _GUIDE_ROUNDS)
        return Check(Status.INFEASIBLE, core=found.rules) if isinstance(found, Subset) else found

    def decide(self, rules: Mask) -> Check[Colouring]:
        """Try a short search, then CP-SAT on a relaxation, then on the rules as they are."""
        if answer := self._searched(rules, self._latest, _QUICK_PATIENCE):
            return answer
        for relaxed in (True, False):
            tasks = pair_tasks(self.model, rules, relaxed)
            work = _EXACT_WORK if tasks.pair_count < _LARGE else 0
            solved = solve_tasks(tasks, self.control, work)
            if solved.status is Status.INFEASIBLE:
                return Check(Status.INFEASIBLE, core=tuple(members(rules)))
            start = self._latest
            if solved.witness is not None:
                start = filled(self.model, rules, tasks, solved.witness, start)
            if answer := self._searched(rules, start, _PATIENCE):
                return answer
        return Check(Status.UNDECIDED)

    def _search_evenly(self, rules: Mask, start: Colouring, patience: int) -> Attempt[Colouring]:
        return self._search.minimise(np.zeros_like(rules), rules, start, patience, self.control)

    def _searched(self, rules: Mask, start: Colouring, patience: int) -> Check[Colouring] | None:
        best = self._search_evenly(rules, start, patience).best
        if (self.broken_by(best) & rules).any():
            return None
        self._latest = best
        return Check(Status.FEASIBLE, best)

    def settle(
        self, rules: Mask, rounds: int | None = None
    ) -> Subset[Colouring] | Check[Colouring]:
        """Find a conflict the quickest way, or else return a check's answer."""
        in_force = np.ones(self._guide.rule_count, np.bool_)
        in_force[self._counterparts] = rules[: self.model.first_overlap]
        start = None
        for _ in range(_GUIDE_TRIES):
            located = self._guide.settle(in_force, rounds, _LARGEST_TO_LIFT if rounds else None)
            if isinstance(located, Check):
                start = None if located.witness is None else self._from_guide(located.witness)
                break
            lifted = self.lifted(located)
            if rules[lifted].all() or self.decide(lifted & rules).core:
                return self.reduced(lifted & rules)
            # That conflict rests on overlaps that are left out here, so look past it.
            in_force[list(located.rules)] = False
        if start is not None:
            self._latest = start
        answer = self.decide(rules)
        return self.reduced(rules) if answer.status is Status.INFEASIBLE else answer

    def lifted(self, conflict: Subset[Indices]) -> Mask:
        """Mark the rules that make a conflict of the guide a conflict here.

        A colouring that met them would, on the seats involved, be a roster that met the guide's.
        """
        model = self.model
        involved = np.zeros(len(model.credits), np.bool_)
        for rule in map(self._guide.problem.rule, conflict.rules):
            if isinstance(rule, RotationRule):
                involved |= model.rotation_of == model.rotation_number[rule.rotation.id]
            elif isinstance(rule, TotalRule) and not rule.is_ceiling:
                involved |= model.allowed[:, model.person_number[rule.person.id]]
        side = np.isin(self._counterparts, conflict.rules)
        return np.append(side, involved[model.overlaps].all(axis=0))

    def reduced(self, core: Mask) -> Subset[Colouring]:
        """Shrink a proved set, starting from the witnesses that one search comes across."""
        subset: Subset[Colouring] = Subset(tuple(members(core)))
        first_overlap = self.model.first_overlap
        with suppress(Stopped):
            side = core & (np.arange(len(core)) < first_overlap)
            if self.decide(side).status is Status.INFEASIBLE:
                core, subset = side, Subset(tuple(members(side)))
            witnesses = self._search_evenly(core, self._latest, _PATIENCE).witnesses
            # The overlaps of two rotations tend to go or stay together, so they are tried in a row.
            overlaps = core[first_overlap:].nonzero()[0]
            by_rotations = np.lexsort(self.model.rotation_of[self.model.overlaps[:, overlaps]])
            order = [*members(side), *(first_overlap + overlaps[by_rotations]).tolist()]
            subset = shrink(_Narrowing(self, core), order, self.control, witnesses)
        self._cores.append(np.array(subset.rules, np.int64))
        return subset

    def named(self, subset: Subset[Colouring]) -> Conflict:
        """Give a subset its ids, and check its witnesses."""
        ids = {rule: self.model.rule_id(rule) for rule in sorted(subset.rules)}
        witnesses = {ids[rule]: subset.witnesses[rule] for rule in ids if subset.irreducible}
        return Conflict(
            tuple(ids.values()),
            subset.irreducible,
            self._checked(witnesses) if witnesses else {},
            Level.PAIRS,
            subset.minimum,
            subset.lower_bound,
        )

    def _checked(self, witnesses: Mapping[str, Colouring]) -> Mapping[str, Roster]:
        model = PairModel(self.model.month, Control(None), list(witnesses))
        for place, witness in enumerate(witnesses.values()):
            if members(model.broken_by(witness)) != [place]:
                raise RuntimeError("a witness failed its check")
        return ShownWitnesses(witnesses, model.roster)


class _Narrowing:
    """An oracle for ever smaller parts of one proved set, which reuses what rotation finds."""

    def __init__(self, level: PairLevel, core: Mask) -> None:
        self._level = level
        self._core = core
        self._witnesses: dict[int, Colouring] = {}

    def check(self, rules: Sequence[int]) -> Check[Colouring]:
        mask = mask_of(rules, len(self._core))
        for missing in members(self._core & ~mask):
            if missing in self._witnesses:
                return Check(Status.FEASIBLE, self._witnesses[missing])
        answer = self._level.decide(mask)
        if answer.status is Status.INFEASIBLE:
            self._core = mask
        elif answer.witness is not None:
            broken = members(self._level.broken_by(answer.witness) & self._core)
            if len(broken) == 1:
                known = self._witnesses
                known[broken[0]] = answer.witness
                known |= self._level.rotate(broken[0], answer.witness, self._core, known)
        return answer
