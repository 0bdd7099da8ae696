"""Lines awarded by seniority, with a proof for every denial (thesis 7.2 and 8.5)."""

from contextlib import suppress
from dataclasses import replace

from crewiis.files.month.reader import OnWarning, tell
from crewiis.month.bids.checking import is_about, read_bids
from crewiis.month.month import Month
from crewiis.month.results.awards import Award, Decision
from crewiis.month.rules.bids import WantStep
from crewiis.month.validation import require_valid
from crewiis.runtime.control import Control, Stopped
from crewiis.runtime.status import Status
from crewiis.workflows.diagnose import diagnose
from crewiis.workflows.findings import Denied, Finding, explained

SECONDS_TO_NARROW = 3.0


def award(
    month: Month, control: Control | None = None, *, on_warning: OnWarning | None = None
) -> Award:
    """Grant each step of each bid, most senior first, exactly when a roster still exists with it.

    When stopped, the steps that are settled stand, and the others are undecided. Raises
    `InputError` with every line that can't be read and every missing or repeated seniority. What
    a line names and the month lacks goes to `on_warning`, or else is an `InputWarning`. The
    grants of an earlier award are ignored.
    """
    require_valid(month)
    month, control = month.without_steps.with_grants(()), control or Control()
    bids, warnings = read_bids(month)
    tell(warnings, on_warning)
    verdict = diagnose(month, control)
    if verdict.roster is not None:
        from crewiis.explain.denials.reasons import with_reasons
        from crewiis.solver.award.bases import award_bases
        from crewiis.solver.award.causes import with_causes
        from crewiis.workflows.engine import compile_month

        with suppress(Stopped):
            problem = compile_month(month, control)
            roster, decisions = award_bases(problem, verdict.roster, bids, control)
            found = Award(month, Status.FEASIBLE, roster, tuple(decisions))
            return with_reasons(with_causes(found, problem, control))
    status = Status.INFEASIBLE if verdict.conflicts else Status.UNDECIDED
    return Award(month, status, conflicts=verdict.conflicts)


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
