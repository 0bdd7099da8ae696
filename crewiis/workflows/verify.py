"""Checking a stored diagnosis, repair or award: rosters are recounted, conflicts proved again."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from functools import cache
from itertools import chain

from crewiis.files.answers.stored import StoredAnswer, StoredConflict, StoredRepair, StoredStep
from crewiis.month.bids.checking import read_bids
from crewiis.month.checker import check_roster
from crewiis.month.month import Month
from crewiis.month.policy import harm_of, objection
from crewiis.month.records import Relaxation, Roster
from crewiis.month.results.awards import Award, Decision, Outcome
from crewiis.month.results.diagnosis import Level
from crewiis.month.results.repairs import Goal, RepairResult
from crewiis.month.rules import split_rule_id
from crewiis.month.rules.bids import BidStep
from crewiis.month.rules.harm import HARM_SCALE
from crewiis.month.words import counted, listed, verb
from crewiis.runtime.control import Control, Stopped
from crewiis.runtime.errors import InputError
from crewiis.runtime.status import Status
from crewiis.workflows.repair import repair, weighed_for

_SHARES_OF_A_DENIAL = 10


class Checker(StrEnum):
    """What proves a conflict: counters and CP-SAT, or the thesis's modified DSATUR."""

    CP_SAT = "cp-sat"
    DSATUR = "dsatur"


@dataclass(frozen=True)
class Verification:
    """`holds` is None if time ran out. `findings` say what was confirmed, then what went wrong."""

    holds: bool | None
    findings: tuple[str, ...]


class _Refuted(Exception):
    """The answer is false."""


def verify(
    month: Month,
    answer: StoredAnswer,
    control: Control | None = None,
    *,
    checker: Checker | str = Checker.CP_SAT,
) -> Verification:
    """Check an answer of `diagnose`, `repair` or `award` against its month.

    Raises `InputError` for an award whose month's bids can't be read, or that asks for DSATUR.
    """
    if answer.is_award and checker != Checker.CP_SAT:
        raise InputError.at("--checker", f"an award is checked by {Checker.CP_SAT} alone")
    audit = _Audit(month, answer, control or Control(), Checker(checker))
    try:
        audit.run()
    except _Refuted as fault:
        return Verification(False, (*audit.findings, str(fault)))
    except Stopped as late:
        rest = str(late) or "The rest could not be decided in time."
        return Verification(None, (*audit.findings, rest))
    return Verification(True, tuple(audit.findings))


def _require(faults: Sequence[str], subject: str) -> None:
    if faults:
        more = f" (and {counted(len(faults) - 1, 'more fault')})" if len(faults) > 1 else ""
        raise _Refuted(f"{subject}: {faults[0]}{more}")


class _Audit:
    def __init__(self, month: Month, answer: StoredAnswer, control: Control, checker: Checker):
        self.findings: list[str] = []
        self._month = month
        self._answer = answer
        self._control = control
        self._checker = checker
        self._harms: list[int] = []

    def run(self) -> None:
        answer = self._answer
        if answer.is_award:
            self._check_award(_claimed(self._month.without_steps.with_grants(()), answer))
            return
        if answer.status is Status.FEASIBLE and not (answer.repairs and answer.roster is None):
            if answer.roster is None:
                raise _Refuted("It says feasible but gives no roster.")
            _require(check_roster(self._month, answer.roster), "The roster")
            self.findings.append("The roster meets every rule.")
        if answer.status is Status.INFEASIBLE and not answer.conflicts and not answer.repairs:
            raise _Refuted("It says infeasible but gives no conflict and no repair.")
        if len({frozenset(c.rules) for c in answer.conflicts}) < len(answer.conflicts):
            raise _Refuted("A conflict is listed twice.")
        for number, conflict in enumerate(answer.conflicts, start=1):
            self._check_conflict(conflict, f"Conflict {number}")
        for number, stored in enumerate(answer.repairs or (), start=1):
            self._check_repair(stored, f"Repair {number}")
        if answer.repairs:
            self._check_claims_of_repairs(answer.repairs)
        if not self.findings:
            self.findings.append("It is undecided, and so claims nothing.")

    def _check_award(self, award: Award) -> None:
        """Prove each outcome: a grant by the roster, and a denial by its conflict."""
        note, counts = self.findings.append, award.counts
        note(f"Its {counted(len(award.steps), 'step')} follow the bids, by seniority.")
        granted = (d.step for d in award.steps if d.outcome is Outcome.GRANTED)
        _require(check_roster(award.month.with_steps(granted), award.roster or {}), "The roster")
        grants = counted(counts[Outcome.GRANTED], "granted step")
        note(f"The roster meets every rule and the {grants}.")
        _check_grounds(award)
        unproved = _unproved_denials(award, self._control)
        if proved := counts[Outcome.DENIED] - len(unproved):
            is_, rests = verb(proved, "is", "are"), verb(proved, "rests", "rest")
            note(
                f"{counted(proved, 'denial')} {rests} on earlier grants and the month's rules "
                f"alone, and {is_} proved again. The wording of reasons was not checked."
            )
        if undecided := counts[Outcome.UNDECIDED]:
            note(f"With {counted(undecided, 'step')} undecided, it may not be the best award.")
        if unproved:
            left = f"{counted(len(unproved), 'denial')} could not be proved again in time"
            raise Stopped(f"{left}: {listed(unproved)}.")

    def _check_conflict(self, conflict: StoredConflict, name: str) -> None:
        rules = conflict.rules
        if len(set(rules)) < len(rules):
            raise _Refuted(f"{name} lists a rule twice.")
        _require([f"the month has no rule {r} in force" for r in rules if not self._knows(r)], name)
        if self._decide(rules) is Status.FEASIBLE:
            raise _Refuted(f"{name}: its rules can all be met.")
        for rule in rules if conflict.irreducible else ():
            self._control.checkpoint()
            others = [other for other in rules if other != rule]
            if rule in conflict.witnesses:
                faults = self._faults(conflict.witnesses[rule], others)
                _require(faults, f"{name}, the witness of {rule}")
            elif self._decide(others) is Status.INFEASIBLE:
                raise _Refuted(f"{name} is not irreducible: it has no need of {rule}.")
        how = "infeasible and irreducible" if conflict.irreducible else "infeasible"
        unchecked = " That none is smaller was not checked." if conflict.minimum else ""
        self.findings.append(f"{name}, of {counted(len(rules), 'rule')}, is {how}.{unchecked}")

    def _knows(self, rule: str) -> bool:
        if self._answer.level is Level.RULES:
            return rule in self._month.rules
        from crewiis.thesis.verify import is_pair_rule

        return is_pair_rule(self._month, rule)

    def _faults(self, roster: Roster, rules: Sequence[str]) -> list[str]:
        if self._answer.level is Level.RULES:
            return check_roster(self._month, roster, rules)
        from crewiis.thesis.verify import check_pair_roster

        return check_pair_roster(self._month, roster, rules)

    def _decide(self, rules: Sequence[str]) -> Status:
        month, level, control = self._month, self._answer.level, self._control
        if self._checker is Checker.DSATUR:
            from crewiis.thesis.verify import decide_by_dsatur

            status = decide_by_dsatur(month, rules, level, control)
        elif level is Level.PAIRS:
            from crewiis.thesis.verify import decide_pairs

            status = decide_pairs(month, rules, control)
        else:
            from crewiis.workflows.engine import compile_month, decide

            status = decide(compile_month(month, control), rules, control)
        if status is Status.UNDECIDED:
            raise Stopped
        return status

    def _check_repair(self, stored: StoredRepair, name: str) -> None:
        relaxations = [
            Relaxation(r.rule, r.by, for_=None if r.for_ is None else tuple(r.for_))
            for r in stored.relaxations
        ]
        try:
            relaxed = self._month.relax(*relaxations)
        except InputError as error:
            raise _Refuted(f"{name}: {error}") from error
        harm = self._harm(relaxations, name)
        _require(check_roster(relaxed, stored.roster), f"{name}, its roster")
        self._harms.append(harm)
        rules = counted(len(relaxations), "rule")
        within = "keeps to the policy and " if self._answer.goal is Goal.LEAST_HARM else ""
        self.findings.append(f"{name}, of {rules}, {within}gives a roster that meets every rule.")

    def _harm(self, relaxations: Sequence[Relaxation], name: str) -> int:
        """Add up the harm of relaxations, checking that each is allowed on top of those before."""
        answer, harm = self._answer, 0
        month, seen = weighed_for(self._month, answer.goal, answer.costs), set[str]()
        for place, relaxation in enumerate(relaxations):
            rule = relaxation.rule
            before = month.relax(*relaxations[:place]) if rule in seen else month
            fault = objection(before, relaxation) if answer.goal is Goal.LEAST_HARM else ""
            fault = "it is law" if month.rules[rule].is_law else fault
            if fault or rule in answer.without:
                raise _Refuted(f"{name} relaxes {rule}, but {fault or 'that was ruled out'}.")
            harm += harm_of(before, relaxation)
            seen.add(rule)
        return harm

    def _afresh(self, goal: Goal) -> RepairResult:
        answer = self._answer
        without = answer.without if goal is answer.goal else ()
        return repair(
            self._month, self._control, count=1, costs=answer.costs, goal=goal, without=without
        )

    def _check_claims_of_repairs(self, repairs: Sequence[StoredRepair]) -> None:
        """Repair the month afresh, to test the verdict and any claim to be the best."""
        answer, afresh = self._answer, cache(self._afresh)
        fresh = afresh(answer.goal)
        if {answer.status, fresh.status} == {Status.FEASIBLE, Status.INFEASIBLE}:
            raise _Refuted(f"It says {answer.status}, but the month is {fresh.status}.")
        if fresh.status is Status.UNDECIDED and answer.status is Status.INFEASIBLE:
            raise Stopped
        if prices := [self._price([r.rule for r in s.relaxations]) for s in repairs if s.optimal]:
            self._check_fewest_rules(max(prices), afresh(Goal.FEWEST_RULES))
        if answer.harm_scale != HARM_SCALE:
            if any(stored.least_harm or stored.harm is not None for stored in repairs):
                self.findings.append("Its harm is in another release's points, and is not checked.")
            return
        if harms := [harm for harm, s in zip(self._harms, repairs, strict=True) if s.least_harm]:
            self._check_least_harm(max(harms), afresh(Goal.LEAST_HARM))
        for number, (stored, harm) in enumerate(zip(repairs, self._harms, strict=True), start=1):
            if stored.harm not in (None, harm):
                raise _Refuted(f"Repair {number} has a harm of {harm:,}, not {stored.harm:,}.")

    def _check_least_harm(self, claimed: int, fresh: RepairResult) -> None:
        if fresh.status is not Status.FEASIBLE and not fresh.repairs:
            raise Stopped
        if (least := fresh.repairs[0].harm if fresh.repairs else 0) < claimed:
            raise _Refuted(f"Its harm of {claimed:,} is not the least: a repair does {least:,}.")
        if fresh.repairs and not fresh.repairs[0].least_harm:
            raise Stopped
        self.findings.append("No repair that the policy allows does less harm.")

    def _check_fewest_rules(self, claimed: float, fresh: RepairResult) -> None:
        best = fresh.repairs[0].relaxations if fresh.repairs else ()
        if fresh.status is not Status.FEASIBLE and not fresh.repairs:
            raise Stopped
        if self._price([relaxation.rule for relaxation in best]) < claimed:
            raise _Refuted(f"It is not optimal: a repair of {counted(len(best), 'rule')} exists.")
        if fresh.repairs and not fresh.repairs[0].optimal:
            raise Stopped
        self.findings.append("No repair touches fewer rules.")

    def _price(self, rules: Sequence[str]) -> float:
        return round(sum(self._answer.costs.get(split_rule_id(r)[0], 1) for r in set(rules)), 2)


def _unproved_denials(award: Award, control: Control) -> list[str]:
    """Prove each denial again. Each gets a share of the time before any gets more."""
    from crewiis.workflows.engine import compile_month, decide

    left = {d.id: d for d in award.steps if d.outcome is Outcome.DENIED}
    total, cited = len(left), {rule for denial in left.values() for rule in denial.conflict}
    steps = [step for step in award.step_by_id.values() if step.id in cited]
    with suppress(Stopped):
        problem = compile_month(award.month.with_steps(steps), control) if left else None
        while problem and left:
            queue = sorted(left.values(), key=lambda denial: len(denial.conflict))
            for place, denial in enumerate(queue):
                control.checkpoint()
                control.report("Proving the denials again", 1 - len(left) / total)
                share = min(1, _SHARES_OF_A_DENIAL / (len(queue) - place + _SHARES_OF_A_DENIAL - 1))
                with suppress(Stopped):
                    status = decide(
                        problem, denial.conflict, control.within(share * control.remaining)
                    )
                    if status is Status.FEASIBLE:
                        raise _Refuted(f"The denial of {denial.id}: its rules can all be met.")
                    if status is Status.INFEASIBLE:
                        del left[denial.id]
    return list(left)


def _claimed(month: Month, answer: StoredAnswer) -> Award:
    if answer.status is not Status.FEASIBLE or answer.roster is None:
        raise _Refuted("It lists an award, but not the status feasible and a roster.")
    decisions = tuple(_decisions(month, answer.steps or ()))
    award = Award(month, Status.FEASIBLE, answer.roster, decisions)
    if answer.complete and not award.complete:
        raise _Refuted("It says that it is complete, but has undecided steps.")
    return award


def _decisions(month: Month, steps: Sequence[StoredStep]) -> list[Decision]:
    """Pair the stored steps with those that the bids stand for."""
    stored, decisions = iter(steps), list[Decision]()

    def is_granted(step: BidStep) -> bool:
        found = next(stored, None)
        if found is None or found.id != step.id:
            instead = f"has {found.id}" if found else "ends"
            raise _Refuted(f"The step {step.id} is due, but there the list {instead}.")
        decisions.append(Decision(step, found.outcome, tuple(found.conflict)))
        return found.outcome is Outcome.GRANTED

    for line in chain.from_iterable(read_bids(month)[0]):
        line.take(is_granted)
    if extra := next(stored, None):
        raise _Refuted(f"The step {extra.id} comes after the last one that the bids stand for.")
    return decisions


def _check_grounds(award: Award) -> None:
    """Check what each denial rests on. The roster meets all that, so it must break the step."""
    binding, tally = set(award.month.rules), award.month.tally(award.roster or {})
    for decision in award.steps:
        if decision.outcome is Outcome.GRANTED:
            binding.add(decision.id)
        elif decision.outcome is Outcome.DENIED:
            name = f"The denial of {decision.id}"
            if decision.id not in decision.conflict:
                raise _Refuted(f"{name} has no conflict with that step in it.")
            if foreign := sorted(set(decision.conflict) - binding - {decision.id}):
                neither = "neither a rule in force nor a step granted earlier"
                raise _Refuted(f"{name} rests on {foreign[0]}, which is {neither}.")
            if not decision.step.shortfall(tally):
                raise _Refuted(f"{name} is false: the award's own roster meets that step.")
