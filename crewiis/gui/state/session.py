"""The window's whole state, and every step that changes it."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from crewiis.gui.state.analysis import Analysis
from crewiis.gui.state.case import Case
from crewiis.gui.state.filtering import Filtering
from crewiis.gui.state.jobs import JobRunner, error_text
from crewiis.gui.state.planning import Planning, wants_a_plan
from crewiis.gui.state.repairs import Fixes, Repairs, Suggestion
from crewiis.gui.state.roster import Asking, Kept, Review, lines_changed
from crewiis.gui.state.selection import Selection
from crewiis.gui.state.sharing import Sharing
from crewiis.month.checker import has_legal_roster
from crewiis.month.history import with_edits_noted
from crewiis.month.month import Month
from crewiis.month.past import moved_on
from crewiis.month.records import Relaxation, Roster
from crewiis.month.results.plans import GroupPlan, PlanOption
from crewiis.month.validation import require_valid
from crewiis.runtime.errors import InputError
from crewiis.runtime.status import Status
from crewiis.workflows.ask import Outcome, Question
from crewiis.workflows.changes import cut_to_use
from crewiis.workflows.findings import Options


class Session(QObject):
    """Views read from here and listen to its signals and those of its parts; none owns state.

    By the time `month_changed` is emitted, nothing proved about an older month is left.
    `roster_kept` says that `month` is now the same month with the roster that was found for it.
    `refused` carries the reason why a step was not taken, and `review_wanted` a `Review`.
    Unless the user `holds_now`, a published month follows the clock.
    """

    case_changed = Signal()
    month_changed = Signal()
    roster_kept = Signal()
    saved = Signal()
    activity_changed = Signal()
    refused = Signal(str)
    review_wanted = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.case = Case(Month())
        self.is_open = self.holds_now = False
        self.options = Options()
        self.selection = Selection(self)
        self.analysis = Analysis(self)
        self.fixes = Fixes(self)
        self.repairs = Repairs(self)
        self.planning = Planning(self)
        self.filtering = Filtering(self)
        self.kept = Kept(self)
        self.asking = Asking(self)
        self.sharing = Sharing(self)
        self._runners: list[JobRunner] = []
        self._repair_roster: Roster | None = None
        analysis = self.analysis
        self.watch(analysis.smallest_runner)
        helpers = self.planning, self.repairs, self.fixes, self.kept
        for part in (analysis, self.asking, self.filtering, *helpers):
            self.watch(part.runner)
        self.watch(self.asking.preparing)
        analysis.changed.connect(self._follow_findings)
        analysis.finished.connect(self._keep_roster)
        analysis.finished.connect(self._work_out_fixes)
        analysis.finished.connect(self._follow_verdict)
        self.asking.changed.connect(self._work_out_fixes)
        self.asking.granted.connect(self.grant)
        analysis.smallest_found.connect(self.selection.choose)
        self.selection.finding_changed.connect(self._work_out_fixes)

    @property
    def month(self) -> Month:
        """The present version of the case."""
        return self.case.month

    @property
    def busy(self) -> JobRunner | None:
        """The most important job that is running."""
        return next((runner for runner in self._runners if runner.running), None)

    @property
    def has_roster(self) -> bool:
        """Whether the month keeps a roster that is known to be legal."""
        found = self.analysis.diagnosis
        if found is None or found.month is not self.month or found.roster is None:
            return False
        return has_legal_roster(self.month)

    @property
    def proposal(self) -> Month | None:
        """The month with the nearest legal roster, while the kept one breaks a rule."""
        found = self.analysis.diagnosis
        is_other = found is not None and found.roster is not None and found.month is not self.month
        return found.month if found and is_other else None

    @property
    def can_ask(self) -> bool:
        """Whether the month is known to have a legal roster, so that a no is the question's."""
        return self.has_roster or self.proposal is not None

    def rostered(self) -> tuple[Month, Roster] | None:
        """Return the roster to show and the month that it suits: a preview's, or the legal one."""
        if preview := self.selection.preview:
            return preview.month, preview.repair.roster
        diagnosis = None if self.proposal else self.analysis.diagnosis
        return (
            (self.month, diagnosis.roster) if diagnosis and diagnosis.roster is not None else None
        )

    def watch(self, runner: JobRunner) -> JobRunner:
        """Show a runner's progress in the window, and let Stop reach it."""
        self._runners.append(runner)
        runner.changed.connect(self.activity_changed)
        return runner

    @property
    def writing(self) -> str:
        """A file or a folder that is being written, if any is."""
        return next(filter(None, (runner.writing for runner in self._runners)), "")

    def open(self, case: Case | None) -> None:
        """Turn to another case and diagnose it, or with None close the present one."""
        self.selection.point_at(None)
        self.selection.choose(None)
        self.selection.person = None
        self.asking.close()
        self.analysis.forget()
        self.planning.spare = 0
        self.case, self.is_open = case or Case(Month()), case is not None
        self.holds_now, self.kept.is_draft = False, self.month.roster is None
        self.kept.start_from(self.month)
        self.sharing.follow(case)
        self._month_replaced("")
        self.case_changed.emit()

    def save(self, path: Path, over: str | None = None) -> None:
        """Write the case, as `Case.save` does. Raises OSError, having lost nothing, on failure."""
        self.case.save(path, over)
        self.sharing.follow(self.case)
        self.kept.hold()
        self.saved.emit()

    def change(self, month: Month, step: str, *, by_hand: bool = True) -> None:
        """Take a step that can be undone, and diagnose again. Edits made `by_hand` are noted."""
        month = with_edits_noted(self.month, month) if by_hand else month
        if month != self.month:
            self._take_step(step, partial(self.case.change, month, step))

    def attempt(self, step: str, make: Callable[[Month], Month]) -> None:
        """Take a step that the month may refuse."""
        try:
            self.change(make(self.month), step)
        except InputError as error:
            self.refused.emit(error_text(error))

    def propose(
        self,
        month: Month,
        step: str,
        verb: str,
        *,
        own: Collection[str] = (),
        notes: Sequence[str] = (),
    ) -> None:
        """Take a step, after a review if it has `notes` or changes other lines than `own`."""
        changes = lines_changed(self.month, month)
        if notes or any(change.person.id not in own for change in changes):
            self.review_wanted.emit(Review(month, step, verb, notes, changes))
        else:
            self.change(month, step)

    def review_proposal(self) -> None:
        """Offer the nearest legal roster."""
        if month := self.proposal:
            self.propose(self._cut_to_use(month), "new roster", "Use this roster")

    def set_now(self, now: datetime | None, *, follow: bool = False) -> None:
        """Say what has begun, and stop following the clock or, with `follow`, take that up."""
        month, self.holds_now = self.month.with_now(now), not follow
        require_valid(month)
        self.change(month, "setting now")

    def follow_clock(self) -> None:
        """Let time pass, which is no step. Only a rotation that begins interrupts the user."""
        later = self._by_the_clock()
        is_idle = not self.busy and self.asking.question is None and not self.selection.preview
        if later.begun != self.month.begun or (
            later is not self.month and is_idle and self.has_roster
        ):
            self._month_replaced(self.kept.step)

    def _by_the_clock(self) -> Month:
        with suppress(InputError):
            if not self.holds_now:
                require_valid(later := moved_on(self.month))
                return later
        return self.month

    def relax(self, relaxation: Relaxation) -> None:
        """Loosen or drop one rule."""
        self.attempt("relaxation", lambda month: month.relax(relaxation))

    def apply(self, suggestion: Suggestion) -> None:
        """Make all the changes of a repair in one step."""
        self.analysis.start_next_from(suggestion.month, suggestion.repair.roster)
        self.attempt("repair", lambda month: month.relax(*suggestion.repair.relaxations))
        self._repair_roster = suggestion.repair.roster

    def decide(self, plan: GroupPlan, option: PlanOption) -> None:
        """Take a planner's option as one step."""
        found, trips = self.analysis.diagnosis, {trip.id for trip in plan.group.rotations}
        others = {t: team for t, team in (found.draft if found else {}).items() if t not in trips}
        month, roster = option.choice.made_in(self.month), {**others, **option.roster}
        # Room that open time makes would be lost to a roster that fills more seats.
        is_for_room = plan.status is Status.FEASIBLE and month.open_time
        if is_for_room and has_legal_roster(roomy := month.with_roster(roster)):
            month = roomy
        self.analysis.start_next_from(month, roster)
        self.change(month, "decision", by_hand=False)

    def ask_for_room(self, minutes: int) -> None:
        """Plan from now on for so much unused credit a line holder."""
        self.planning.spare = minutes
        self._work_out_fixes()

    def set_locked(self, rule: str, locked: bool) -> None:
        """Keep a rule from being relaxed, or free it."""
        step = "lock" if locked else "unlock"
        self.attempt(step, lambda month: month.lock(rule) if locked else month.unlock(rule))

    def undo(self) -> None:
        """Take back the last step."""
        if self.case.undo_step:
            self._take_step("undo", self.case.undo)

    def redo(self) -> None:
        """Take an undone step again."""
        if self.case.redo_step:
            self._take_step("redo", self.case.redo)

    def ask(self, question: Question, *, act: bool = False) -> None:
        """Put a question to the kept roster. With `act`, a yes is made to come true at once."""
        if self.can_ask:
            self.kept.hold()
            self.asking.start(question, self.month, self.options, act=act)

    def grant(self, outcome: Outcome) -> None:
        """Make the yes to the open question come true."""
        self.asking.close()
        self.change(outcome.month, outcome.step)

    def apply_answer(self) -> None:
        """Do so, after a review if it changes more than was asked."""
        question, answer = self.asking.question, self.asking.answer
        if question and answer and (outcome := answer.outcome):
            if question.is_all_of(answer.changes):
                self.grant(outcome)
            else:
                self.propose(outcome.month, outcome.step, outcome.button)

    def even_out(self) -> None:
        """Share the kept roster's credit and work more evenly, as a step that can be undone."""
        if self.has_roster:
            self.asking.close()
            self.kept.even_out(self.month, self.options, self._offer_evened)

    def _offer_evened(self, month: Month) -> None:
        own = month.person_by_id if self.is_draft else ()
        self.propose(month, "evening out", "Even it out", own=own)

    @property
    def is_draft(self) -> bool:
        """Whether the roster may change unseen: it was made here, and nothing rests on it."""
        month = self.month
        return self.kept.is_draft and not (month.frozen_until or month.published or month.grants)

    def diagnose(self, options: Options | None = None) -> None:
        """Diagnose again: from scratch under new options, else from what is known."""
        afresh = options is not None or self.analysis.is_settled
        self.options = options or self.options
        if self.is_open:
            self.selection.show_preview(None)
            self.kept.hold()
            self.asking.suspend(self.month)
            self.fixes.forget()
            self.planning.forget()
            self.repairs.forget()
            self.analysis.start(self.month, self.options, afresh=afresh)

    def find_repairs(self) -> None:
        """Look for repairs, or for more of them."""
        if self.analysis.diagnosis is not None:
            self.repairs.start(self.analysis.diagnosis, self.options)

    def stop(self) -> None:
        """End every job soon, keeping what is proved."""
        self.analysis.stop()
        for runner in self._runners:
            runner.stop()
        self.activity_changed.emit()

    def shut_down(self) -> None:
        """Drop every job, and let go of the file."""
        self.sharing.follow(None)
        for runner in self._runners:
            runner.discard()

    def _take_step(self, step: str, take: Callable[[], None]) -> None:
        if self.has_roster:
            self.kept.start_from(self.month)
        take()
        self._month_replaced(step)

    def _month_replaced(self, step: str) -> None:
        if (later := self._by_the_clock()) is not self.month:
            self.case.keep_roster(later)
        self.kept.hold()
        self.kept.compare(self.month, step)
        self.selection.mark(None)
        self.asking.suspend(self.month)
        self._repair_roster = None
        self.fixes.forget()
        self.planning.forget()
        self.repairs.forget()
        self.filtering.forget()
        if self.selection.item and self.selection.item.row(self.month) is None:
            self.selection.point_at(None)
        if self.analysis.carry_over(self.month):
            self._work_out_fixes()
            self._follow_verdict()
        elif self.is_open:
            self.analysis.start(self.month, self.options)
        self.selection.show_preview(None)
        self.month_changed.emit()

    def _follow_findings(self) -> None:
        self.selection.follow(self.analysis.findings)

    def _work_out_fixes(self) -> None:
        finding, found = self.selection.finding, self.analysis.diagnosis
        listed = self.analysis.findings
        if (answer := self.asking.answer) and answer.finding:
            self.fixes.follow(answer.month, answer.finding, self.options)
        else:
            draft = found.draft if found else None
            self.fixes.follow(self.month, finding, self.options, listed, draft)
        if wants_a_plan(finding) if finding else self.planning.spare and self.has_roster:
            self.planning.follow(self.month, finding, listed, self.options)
        else:
            self.planning.leave()

    def _keep_roster(self) -> None:
        found = self.analysis.diagnosis
        if found is not None and found.month is not self.month:
            is_first = self.month.roster is None
            if not (is_first or self.is_draft) and lines_changed(self.month, found.month):
                return  # It is the `proposal`: other people's lines never change unseen.
            self._amend(found.month)
            if self._repair_roster:
                self._take_evened(self._cut_to_use(self.month))
            if is_first and not self.analysis.stopped:
                self.kept.even_out(self.month, self.options, self._take_evened)

    def _cut_to_use(self, month: Month) -> Month:
        before = self._repair_roster
        return cut_to_use(month, before, month.roster or {}) if before else month

    def _take_evened(self, month: Month) -> None:
        self.analysis.take_roster(month)
        self._amend(month)

    def _amend(self, month: Month) -> None:
        is_cut = month.relaxations != self.month.relaxations
        self.case.keep_roster(month)
        self.kept.compare(month)
        self.roster_kept.emit()
        if is_cut:
            self.month_changed.emit()

    def _follow_verdict(self) -> None:
        if self.asking.question is not None and self.can_ask:
            self.ask(self.asking.question)
        else:
            self.asking.close()
            if self.has_roster and not self.analysis.stopped and not self.kept.runner.running:
                self.asking.prepare(self.month)
        if self.analysis.status is Status.INFEASIBLE and not self.analysis.stopped:
            self.find_repairs()
