"""The answer to a question: yes and what would change, or no and what would help."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from crewiis.gui.panels.roster import FIRST_LINES, LineCard
from crewiis.gui.panels.rule_card import RuleCard, offer_parts
from crewiis.gui.state.session import Session
from crewiis.gui.widgets.parts import (
    LazyWidget,
    Paged,
    Part,
    Scroller,
    button,
    column,
    framed,
    icon_button,
    row,
)
from crewiis.gui.widgets.text import label
from crewiis.month.words import counted
from crewiis.workflows.ask import Answer, Outcome
from crewiis.workflows.findings import Finding

_FIRST_RULES = 6
_HEADINGS = "To allow it, least harm first", "May be enough", "To help"


class AnswerPanel(LazyWidget):
    """Stands in for Why while a question is open."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        close = icon_button("cross", "Close the question", session.asking.close)
        top = row(label("What if", "heading", wrap=False), None, close)
        top.setContentsMargins(12, 6, 6, 0)
        self.page = Scroller((12, 0, 12, 12))
        self.page.setAccessibleName("Answer")
        self.setLayout(column(top, self.page, spacing=2))
        self.setFocusProxy(self.page)
        self.follow(session.asking.changed, session.fixes.changed)

    def refresh(self) -> None:
        asking, focus = self.session.asking, self.window().focusWidget()
        if focus is not None and self.page.isAncestorOf(focus):
            self.page.setFocus()
        parts: list[Part] = []
        if asking.question is not None:
            parts.append(label(asking.question.text(self.session.month), "lead"))
            if asking.answer is None:
                parts.append(label(asking.error or "Working it out…", "muted"))
            else:
                parts += self._answer(asking.answer)
                parts[2:2] = [label(warning, "error") for warning in asking.answer.warnings]
        self.page.fill(parts, spacing=8)

    def _answer(self, answer: Answer) -> list[Part]:
        if answer.outcome:
            return self._yes(answer, answer.outcome)
        if answer.finding:
            return self._no(answer.finding, self._forced(answer))
        if answer.refusal:
            return [label("No", "title"), label(answer.refusal)]
        question = self.session.asking.question
        again = button("Ask again", lambda: self.session.ask(question) if question else None)
        words = "It was stopped, or time ran out, before a yes or a no was proved."
        return [label("Undecided", "title"), label(words), row(again, None)]

    def _yes(self, answer: Answer, outcome: Outcome) -> list[Part]:
        session, lines = self.session, counted(len(answer.changes), "line")
        parts: list[Part] = [
            label(f"Yes, by changing {lines}" if answer.changes else "Yes, as it stands", "title")
        ]
        if outcome.month != session.month:
            question = session.asking.question
            dots = "" if question and question.is_all_of(answer.changes) else "…"
            apply = button(outcome.button + dots, session.apply_answer, "primary")
            parts += [row(apply, None), label(outcome.remark, "muted")]
        cards = Paged(answer.changes, lambda each: LineCard(session, each), FIRST_LINES)
        return [*parts, *self._forced(answer), cards]

    def _forced(self, answer: Answer) -> list[Part]:
        if (way := answer.forced) is None:
            return []
        outcome = Outcome(way.month, "move", "", "")
        take = button("Move it that way", lambda: self.session.grant(outcome))
        heading = label("Or change nobody else’s line", "strong")
        return [framed("card", column(heading, *map(label, way.costs), row(take, None), margin=7))]

    def _no(self, finding: Finding, forced: list[Part]) -> list[Part]:
        fixes, text = self.session.fixes, label(finding.explanation.text)
        text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        parts: list[Part] = [label("No: the rules forbid it", "title"), text, *forced]
        if (question := self.session.asking.question) and question.premise:
            parts.insert(1, label(question.premise, "muted"))
        parts += offer_parts(self.session, _HEADINGS, _FIRST_RULES)
        if fixes.runner.running or fixes.error:
            parts.append(label(fixes.error or "Working out what would help…", "muted"))
        elif fixes.offers:
            parts.append(label("After a change, the question is asked again.", "muted"))
        rules = [rule for rule in finding.conflict.rules if rule not in fixes.by_rule]
        heading = "The other rules involved" if fixes.by_rule else "The rules involved"
        cards = Paged(rules, lambda rule: self._rule(finding, rule), _FIRST_RULES)
        return [*parts, label(heading, "heading"), cards] if rules else parts

    def _rule(self, finding: Finding, rule_id: str) -> QWidget:
        sentence = finding.sentences[rule_id]
        if rule := self.session.month.rules.get(rule_id):
            return RuleCard(self.session, rule, sentence, None)
        return framed("card", column(label(sentence), margin=7))
