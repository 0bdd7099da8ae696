"""Why the month does not work, and what each rule would have to give."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QWidget

from crewiis.explain.changes import repair_proof
from crewiis.explain.open_seats import open_total
from crewiis.explain.plans import tight_groups
from crewiis.explain.undecided import doubts
from crewiis.gui.panels.banners import verdict_of
from crewiis.gui.panels.plan_cards import OptionCard, plan_parts, room_field
from crewiis.gui.panels.rule_card import RuleCard, offer_parts
from crewiis.gui.state.planning import wants_a_plan
from crewiis.gui.state.repairs import Suggestion
from crewiis.gui.state.session import Session
from crewiis.gui.widgets.parts import LazyWidget, Paged, Part, Scroller, button, column, framed, row
from crewiis.gui.widgets.text import label
from crewiis.month.limits.findings import rest_warning
from crewiis.month.month import Month
from crewiis.month.open_time import open_seats
from crewiis.month.records import Roster
from crewiis.month.results.awards import Decision
from crewiis.month.results.diagnosis import Level
from crewiis.month.words import counted
from crewiis.runtime.status import Status
from crewiis.workflows.findings import Finding

_FEW_RULES = 12
_FEW_BESIDE_A_PLAN = 3
_HEADINGS = (
    "To resolve it, least harm first",
    "Closes this gap, but more may be needed",
    "Helps, but is not enough",
)


class WhyPanel(LazyWidget):
    """Shows the repair being previewed, or else the selected conflict, or else the verdict."""

    roster_wanted = Signal()
    report_wanted = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._heading = label(role="heading")
        self._heading.setContentsMargins(12, 10, 12, 0)
        self.page = Scroller((12, 0, 12, 12))
        self.page.setAccessibleName("Why")
        self._remark = label(role="muted")
        self.smallest = button("Find the smallest", self._find_smallest, "link")
        self.smallest.setToolTip("Look for the conflict with the fewest rules in the whole month")
        self._footer = QWidget()
        self._footer.setLayout(column(self._remark, row(self.smallest, None), spacing=0))
        self._footer.setContentsMargins(8, 0, 8, 4)
        self._remark.setContentsMargins(4, 0, 4, 0)
        self.setLayout(column(self._heading, self.page, self._footer))
        self.setFocusProxy(self.page)
        self._subject: object = None
        self._details: object = None
        selection, analysis = session.selection, session.analysis
        self.follow(selection.finding_changed, selection.preview_changed, analysis.changed)
        self.follow(
            session.month_changed, analysis.runner.changed, analysis.smallest_runner.changed
        )
        self.follow(session.fixes.changed, session.planning.changed)
        selection.item_changed.connect(self._scroll_to_item)

    def refresh(self) -> None:
        selection, analysis = self.session.selection, self.session.analysis
        verdict = verdict_of(analysis, self.session.month)
        subject = selection.preview or selection.finding or (verdict, analysis.diagnosis)
        fixes, planning = self.session.fixes, self.session.planning
        shown = [option.text for plan in planning.plans for option in plan.options]
        details: object = shown, planning.spare, planning.runner.running, planning.error
        if isinstance(subject, Finding):
            locked = self.session.month.locked
            details = details, fixes.offers, fixes.runner.running, fixes.error, locked
        if (subject, details) != (self._subject, self._details):
            self._fill(is_same=subject == self._subject)
            self._subject, self._details = subject, details
        searching = analysis.smallest_runner.running
        self._footer.setVisible(isinstance(subject, Finding) and not subject.denied)
        self._remark.setText("Looking for the smallest conflict…" if searching else analysis.remark)
        self._remark.setVisible(bool(self._remark.text()))
        self.smallest.setEnabled(analysis.diagnosis is not None and not searching)

    def _fill(self, is_same: bool) -> None:
        """Replace the page. The focus stays in it and, if the subject does too, on its control."""
        focus, scrolled = self.window().focusWidget(), self.page.verticalScrollBar().value()
        controls = self._controls()
        focused = next((key for key, own in controls.items() if own is focus), None)
        # Qt would hand the focus to another panel as soon as the old page is taken out.
        if focus is not None and self.page.isAncestorOf(focus):
            self.page.setFocus()
        self.page.fill(self._parts(), spacing=8)
        if is_same:
            self.page.verticalScrollBar().setValue(scrolled)
            if focused and (control := self._controls().get(focused)):
                control.setFocus()

    def _controls(self) -> dict[tuple[str, str], QWidget]:
        page = self.page.widget() or self.page
        controls: dict[tuple[str, str], QWidget] = {
            (card.rule.id, name): control
            for card in self._cards()
            for name, control in (("fix", card.fix), ("other", card.other), ("lock", card.lock))
            if control.isEnabled()
        }
        controls |= {(c.option.kind, "take"): c.take for c in page.findChildren(OptionCard)}
        return controls | {(f.accessibleName(), "ask"): f for f in page.findChildren(QComboBox)}

    def _cards(self) -> list[RuleCard]:
        page = self.page.widget()
        return page.findChildren(RuleCard) if page else []

    def _parts(self) -> list[Part]:
        selection, analysis = self.session.selection, self.session.analysis
        if selection.preview:
            self._heading.setText("Preview of a repair")
            return self._preview(selection.preview)
        if selection.finding and selection.finding.denied:
            decision = selection.finding.denied.decision
            self._heading.setText("Why no more" if decision.ends_a_want else "Why it was denied")
            return self._denial(selection.finding, decision)
        if selection.finding:
            self._heading.setText("Why")
            return self._conflict(selection.finding)
        self._heading.setText("Verdict")
        verdict = verdict_of(analysis, self.session.month)
        parts: list[Part] = [label(verdict.headline, "title"), label(verdict.detail, "lead")]
        if rostered := self.session.rostered():
            see = button("See the roster", self.roster_wanted.emit, "primary")
            report = button("Export a report…", self.report_wanted.emit)
            parts += [label(_coverage(*rostered)), row(see, report, None)]
            if warning := rest_warning(self.session.month):
                parts.append(label(warning, "strong"))
            is_planned = self.session.has_roster and self.session.month.frozen_until is None
            parts += self._room(*rostered) if is_planned else []
        elif self.session.proposal:
            review = button("Review the legal roster…", self.session.review_proposal, "primary")
            parts.append(row(review, button("See the kept one", self.roster_wanted.emit), None))
        elif analysis.diagnosis and analysis.status is Status.UNDECIDED:
            parts.append(label("No roster was found, and no conflict was proved either.", "muted"))
            parts += [label(doubt.text) for doubt in doubts(analysis.diagnosis)]
        return parts

    def _conflict(self, finding: Finding) -> list[Part]:
        explanation, conflict = finding.explanation, finding.conflict
        text = label(explanation.text, "lead")
        text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        parts: list[Part] = [label(explanation.title, "title"), text, *self._offers(finding)]
        parts += [label("The proof", "heading"), label(explanation.proof, "muted")]
        first = _FEW_RULES if len(conflict.rules) <= _FEW_RULES else 3
        offered = self.session.fixes.by_rule
        if not offered.keys().isdisjoint(conflict.rules):
            parts.append(label("Those of its rules that have a button are above.", "muted"))
        # The few rules that stand out are likelier ways out than the many that are alike.
        for group in sorted(explanation.groups, key=lambda group: len(group.rules)):
            if rules := [rule for rule in group.rules if rule not in offered]:
                parts += [label(group.summary, "muted")] if len(rules) > 1 else []
                parts.append(Paged(rules, lambda rule: self._rule(finding, rule), first))
        return parts

    def _denial(self, finding: Finding, decision: Decision) -> list[Part]:
        """Unlike the reason, the rules name the colleagues: they are for the scheduler alone."""
        reason, rules = label(decision.reason, "lead"), finding.conflict.rules
        reason.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        others = [rule for rule in rules if rule != decision.id]
        others.sort(key=lambda rule: rule in self.session.month.rules)
        has_grants = any(rule not in self.session.month.rules for rule in others)
        close = button("Back to the verdict", lambda: self.session.selection.choose(None), "link")
        return [
            label(finding.sentences[decision.id].removesuffix("."), "title"),
            label("What they are told", "heading"),
            reason,
            label("The proof", "heading"),
            label(finding.explanation.proof, "muted"),
            *[label("The other requests below were granted earlier.", "muted")] * has_grants,
            Paged([decision.id, *others], lambda r: _card(label(finding.sentences[r])), _FEW_RULES),
            row(close, None),
        ]

    def _offers(self, finding: Finding) -> list[Part]:
        """Lead with a planner's options if the cause is wide, and else with single changes."""
        session, fixes = self.session, self.session.fixes
        is_planned = any(plan.options for plan in session.planning.plans)
        leads = wants_a_plan(finding) and finding.explanation.spans_a_group
        parts = offer_parts(session, _HEADINGS, _FEW_BESIDE_A_PLAN if leads else _FEW_RULES)
        if fixes.runner.running or fixes.error:
            parts.append(label(fixes.error or "Working out what would help…", "muted"))
        elif not any(o.resolves for o in fixes.offers) and finding.conflict.level is Level.RULES:
            advice = "No one click was found that resolves this. See the suggested repairs."
            if not is_planned and not session.planning.runner.running:
                parts.insert(0, label(advice, "muted"))
        if not (leads or is_planned):
            return parts
        heading = label("Decide" if leads else "Or decide for the whole month", "heading")
        plan = [heading, *plan_parts(session), room_field(session)]
        return [*plan, *parts] if leads else [*parts, *plan]

    def _room(self, month: Month, roster: Roster) -> list[Part]:
        """Say which groups of a month with a roster have next to no room, and plan for more."""
        planning = self.session.planning
        parts: list[Part] = [label(text) for text in tight_groups(month, roster)]
        parts += [room_field(self.session), *plan_parts(self.session)]
        if planning.spare and not (planning.plans or planning.runner.running or planning.error):
            parts.append(label("Every group can have that much room.", "muted"))
        return [label("Room for bids and sick calls", "heading"), *parts]

    def _rule(self, finding: Finding, rule_id: str) -> QWidget:
        rule, sentence = self.session.month.rules.get(rule_id), finding.sentences[rule_id]
        if rule is not None:
            return RuleCard(self.session, rule, sentence, None)
        return _card(label(sentence), label("This is never relaxed.", "muted"))

    def _preview(self, suggestion: Suggestion) -> list[Part]:
        apply = button("Apply", lambda: self.session.apply(suggestion), "primary")
        close = button("End preview", lambda: self.session.selection.show_preview(None))
        repair = suggestion.repair
        proof = repair_proof(repair)
        return [
            label(suggestion.title, "title"),
            label(f"With these changes the month has a legal roster. {proof}", "lead"),
            label(_coverage(suggestion.month, repair.roster), "muted"),
            *(label(warning, "strong") for warning in suggestion.warnings),
            row(apply, close, None),
            Paged(suggestion.sentences, lambda sentence: _card(label(sentence)), 25),
        ]

    def _find_smallest(self) -> None:
        self.session.analysis.find_smallest(self.session.options)

    def _scroll_to_item(self) -> None:
        chosen = [card for card in self._cards() if card.is_about(self.session.selection.item)]
        if chosen and all(card.visibleRegion().isEmpty() for card in chosen):
            self.page.ensureWidgetVisible(chosen[0])


def _card(*parts: Part) -> QWidget:
    return framed("card", column(*parts, margin=7, spacing=2))


def _coverage(month: Month, roster: Roster) -> str:
    seats = sum(rotation.seats for rotation in month.rotations)
    filled = sum(map(len, roster.values()))
    people = counted(
        len({person for team in roster.values() for person in team}), "person", "people"
    )
    rotations = counted(len(month.rotations), "rotation")
    if filled == seats:
        return f"The roster fills every seat of {rotations} with {people}."
    text = f"The roster fills {filled:,} of {counted(seats, 'seat')} with {people}."
    # The verdict tells of the open time that a month allows.
    return text if month.open_time else f"{text} {open_total(month, open_seats(month, roster))}."
