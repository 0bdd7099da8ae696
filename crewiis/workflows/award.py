"""Lines awarded by seniority, with a proof for every denial (thesis 7.2 and 8.5)."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from crewiis.explain.plans import ROOM_FOR_BIDS, tight_groups
from crewiis.files.answers.stored import load_answer
from crewiis.files.answers.writer import award_key
from crewiis.files.disk import PathLike
from crewiis.files.month.reader import OnWarning, tell
from crewiis.month.bids.checking import is_about, read_bids
from crewiis.month.bids.steps import LineSteps
from crewiis.month.checker import check_roster
from crewiis.month.month import Month
from crewiis.month.records import Roster
from crewiis.month.results.awards import Award, Decision, Outcome
from crewiis.month.results.plans import GroupPlan
from crewiis.month.rules.bids import BidStep, WantStep
from crewiis.month.validation import require_valid
from crewiis.runtime.control import Control, Stopped
from crewiis.runtime.errors import InputError
from crewiis.runtime.status import Status
from crewiis.workflows.diagnose import diagnose
from crewiis.workflows.findings import Denied, Finding, explained
from crewiis.workflows.plan import plan

SECONDS_TO_NARROW = 3.0
_SHARE_FOR_A_VERDICT = 0.7
_SHARE_FOR_A_PLAN, _SECONDS_FOR_A_PLAN = 0.15, 12.0
_SHARE_FOR_CAUSES, _SECONDS_FOR_CAUSES_A_LINE = 0.1, 0.005
_ANOTHER_MONTH = "that award is of another month, or this one has changed since; award it afresh"


def award(
    month: Month,
    control: Control | None = None,
    *,
    on_warning: OnWarning | None = None,
    after: Award | None = None,
) -> Award:
    """Grant each step of each bid, most senior first, exactly when a roster still exists with it.

    When stopped, the steps that are settled stand, and the others are undecided. Give that award
    as `after` to go on with it. Raises `InputError` with every line that can't be read and every
    seniority that is missing or clashes. What a line names and the month lacks goes to
    `on_warning`, or else is an `InputWarning`. The grants of an earlier award are ignored.
    """
    require_valid(month)
    month, control = month.without_steps.with_grants(()), control or Control()
    if after and award_key(after.month) != award_key(month):
        raise InputError.at("after", _ANOTHER_MONTH)
    with suppress(Stopped):
        bids, warnings = read_bids(month, control)
        tell(warnings, on_warning)
        if after and after.roster is not None:
            return _awarded(month, after.roster, bids, control, after.steps)
        verdict = diagnose(month, control.within(_SHARE_FOR_A_VERDICT * control.remaining))
        if verdict.roster is not None:
            return _awarded(month, verdict.roster, bids, control)
        status = Status.INFEASIBLE if verdict.conflicts else Status.UNDECIDED
        found = Award(month, status, conflicts=verdict.conflicts)
        control.announce("Working out a planner's options", found)
        return replace(
            found, plans=_plans(month, control, ROOM_FOR_BIDS) or _plans(month, control, 0)
        )
    return after or Award(month, Status.UNDECIDED)


def _awarded(
    month: Month,
    roster: Roster,
    bids: Sequence[Sequence[LineSteps]],
    control: Control,
    earlier: Sequence[Decision] = (),
) -> Award:
    from crewiis.explain.denials.reasons import with_reasons
    from crewiis.solver.award import bases
    from crewiis.solver.award.causes import with_causes
    from crewiis.workflows.engine import compile_month

    problem, left = compile_month(month, control), control.remaining
    is_tight = month.frozen_until is None and bool(tight_groups(month, roster))
    kept = min(_SHARE_FOR_CAUSES * left, _SECONDS_FOR_CAUSES_A_LINE * sum(map(len, bids)))
    kept += min(_SHARE_FOR_A_PLAN * left, _SECONDS_FOR_A_PLAN) * is_tight
    roster, steps = bases.award_bases(problem, roster, bids, control.within(left - kept), earlier)
    found = Award(month, Status.FEASIBLE, roster, tuple(steps))
    control.announce("Giving the reasons", found)
    found = with_reasons(with_causes(found, problem, control))
    if found.complete or not is_tight:
        return found
    control.announce("Working out a planner's options", found)
    return replace(found, plans=_plans(month.with_roster(roster), control, ROOM_FOR_BIDS))


def _plans(month: Month, control: Control, spare: int) -> tuple[GroupPlan, ...]:
    groups = plan(month, control.within(_SECONDS_FOR_A_PLAN), spare=spare).groups
    return tuple(group for group in groups if group.options)


def stored_award(month: Month, path: PathLike) -> Award:
    """Read back what `award --json` printed for this month, to go on with it.

    Its roster is checked against its grants. Its denials are taken as they are.
    """
    stored, month = load_answer(path), month.without_steps.with_grants(())
    if stored.complete:
        raise InputError.at(path, "that award is complete, so there is nothing to go on with")
    if stored.steps is None or stored.roster is None or not stored.key:
        raise InputError.at(path, "it is no unfinished award, as `award --json` prints one")
    if stored.key != award_key(month):
        raise InputError.at(path, _ANOTHER_MONTH)
    told, steps, granted = {step.id: step for step in stored.steps}, [], dict[str, BidStep]()
    altered = "it is not as `award --json` printed it"

    def is_granted(step: BidStep) -> bool:
        if (own := told.get(step.id)) is None:
            raise InputError.at(path, f"{altered}: it lacks {step.id}")
        others = [rule for rule in own.conflict if rule != step.id]
        if unknown := [rule for rule in others if rule not in granted and rule not in month.rules]:
            raise InputError.at(path, f"{altered}: {step.id} rests on {unknown[0]}")
        conflict = (step.id, *others) if own.outcome is Outcome.DENIED else ()
        steps.append(Decision(step, own.outcome, conflict))
        if own.outcome is Outcome.GRANTED:
            granted[step.id] = step
        return step.id in granted

    for line in chain(*read_bids(month)[0]):
        line.take(is_granted)
    if faults := check_roster(month.with_steps(granted.values()), stored.roster):
        raise InputError.at(path, f"{altered}: {faults[0]}")
    return Award(month, Status.FEASIBLE, stored.roster, tuple(steps))


def denial_finding(award: Award, decision: Decision, control: Control) -> Finding:
    """Make a denial's conflict irreducible if time allows, and explain it."""
    from crewiis.workflows.engine import narrowed

    month, conflict = award.denial(decision)
    with suppress(Stopped):
        conflict = narrowed(month, conflict, award.roster or {}, control)
        month, _ = award.denial(replace(decision, conflict=conflict.rules))
    finding = explained(month, conflict)
    explanation, step = finding.explanation, decision.step
    if isinstance(step, WantStep):
        # No rule of such a conflict need name a rotation, yet the wanted ones are its subject.
        wanted = (r for r in month.ahead.rotations if is_about(step, r))
        ids = (trip.id for trip in wanted if month.is_eligible(trip, step.person))
        rotations = tuple(dict.fromkeys((*ids, *explanation.rotations)))
        explanation = replace(explanation, rotations=rotations)
    return replace(finding, explanation=explanation, denied=Denied(decision, month))
