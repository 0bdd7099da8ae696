"""The ways to relax a rule that the Why panel, the timeline and the graph all offer."""

from collections.abc import Sequence
from datetime import date, timedelta
from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QCheckBox, QLineEdit, QMenu, QWidget

from crewiis.explain.offers import Offer
from crewiis.gui.state.items import Item, rules_about
from crewiis.gui.state.session import Session
from crewiis.gui.widgets.dialogs import FormDialog
from crewiis.gui.widgets.text import label, menu_text
from crewiis.gui.widgets.theme import icon
from crewiis.month import size_limits
from crewiis.month.calendar import Calendar
from crewiis.month.intervals import overlap
from crewiis.month.policy import objection
from crewiis.month.records import Relaxation
from crewiis.month.rules import BanRule, RotationRule, Rule, Unit
from crewiis.month.rules.grants import GrantRule
from crewiis.month.rules.shapes import ALWAYS
from crewiis.month.rules.staffing import CoverRule
from crewiis.month.words import parse_hmm
from crewiis.runtime.errors import InputError
from crewiis.workflows.leave_open import leave_open

_MOST_IN_A_MENU, _MOST_ON_TOP, _MOST_UNFOLDED = 24, 8, 3


def _read_amount(rule: Rule, text: str) -> int:
    if rule.unit is Unit.MINUTES:
        try:
            amount = parse_hmm(text)
        except ValueError:
            raise InputError.at("", "Type the amount as H:MM, such as 0:45.") from None
    elif text.isascii() and text.isdecimal() and len(text) < 10:
        amount = int(text)
    else:
        raise InputError.at("", "Type the amount as a whole number, such as 1.")
    if not 0 < amount <= size_limits.MINUTES:
        bounds = f"{rule.unit.text(1)} to {rule.unit.text(size_limits.MINUTES)}"
        raise InputError.at("", f"The amount must be from {bounds}.")
    return amount


class RelaxDialog(FormDialog):
    """Asks for an amount and a note, and says as they are typed what the change will be."""

    def __init__(self, parent: QWidget, session: Session, rule: Rule) -> None:
        fix = session.fixes.needed.get(rule.id)
        least = fix.relaxation.by if fix else None
        usual = 60 if rule.unit is Unit.MINUTES else 1
        amount = QLineEdit(rule.unit.text(least or usual))
        drop = QCheckBox("&Drop the rule altogether")
        note = QLineEdit(placeholderText="Who agreed, and why")
        outcome = label(role="strong")
        fields: list[tuple[str, QWidget]] = [("&Note", note), ("Change", outcome)]
        if rule.unit is not Unit.NONE:
            fields[:0] = [(f"&By ({rule.unit.caption})", amount), ("", drop)]
        sentence = rule.sentence(session.month.calendar)
        super().__init__(parent, "Relax a rule", sentence, fields, "Relax", self._relax)
        self.amount, self.drop, self.note, self.outcome = amount, drop, note, outcome
        self._session, self._rule = session, rule
        self._least = least if fix and fix.least else None
        outcome.setMinimumHeight(4 * outcome.fontMetrics().lineSpacing())
        outcome.setAlignment(Qt.AlignmentFlag.AlignTop)
        amount.textChanged.connect(self._describe)
        drop.toggled.connect(self._describe)
        drop.setChecked(rule.unit is Unit.NONE or (fix is not None and least is None))
        amount.selectAll()
        self._describe()

    def _by(self) -> int | None:
        return (
            None if self.drop.isChecked() else _read_amount(self._rule, self.amount.text().strip())
        )

    def _describe(self) -> None:
        self.amount.setEnabled(not self.drop.isChecked())
        try:
            by = self._by()
        except InputError:
            self.outcome.clear()
            return
        text = f"{self._rule.change(by, self._session.month.calendar)}."
        if isinstance(self._rule, CoverRule) and self._session.has_roster:
            text += " It comes off the most junior's line, whose minimum gives way if it must."
        if by and self._least and by < self._least:
            text += f" This conflict needs {self._rule.unit.text(self._least)}."
        if reason := objection(self._session.month, Relaxation(self._rule.id, by)):
            text += f" A repair would not do this: {reason}."
        self.outcome.setText(text)

    def _relax(self) -> None:
        month, by, note = self._session.month, self._by(), self.note.text().strip()
        if isinstance(self._rule, CoverRule) and self._session.has_roster:
            opened = leave_open(month, self._rule.rotation.id, by, note=note)
            self._session.change(opened, "leaving open")
        else:
            self._session.change(month.relax(Relaxation(self._rule.id, by, note)), "relaxation")


def take_offer(session: Session, offer: Offer) -> None:
    """Make an offer's changes as one step."""
    step = "relaxation" if offer.rule else "relaxations"
    session.attempt(step, lambda month: month.relax(*offer.relaxations))


def rule_menu(
    parent: QWidget,
    session: Session,
    item: Item | None,
    rules: Sequence[str] = (),
    day: date | None = None,
) -> QMenu:
    """Make the menu for some rules and an item.

    On top are the conflict's rules, the given ones and those of a `day`. Many others are folded.
    """
    month, finding = session.month, session.selection.finding
    menu = QMenu(parent)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    ids = dict.fromkeys((*rules, *(rules_about(month, item) if item else ())))
    at_fault = {*finding.conflict.rules, *finding.explanation.cause} if finding else set()
    guilty, near, others, awarded = list[Rule](), list[Rule](), list[Rule](), list[Rule]()
    for rule in filter(None, map(month.rules.get, ids)):
        if rule.id in at_fault:
            guilty.append(rule)
        elif rule.id in rules or (day and _falls_on(rule, day, month.calendar)):
            near.append(rule)
        else:
            (awarded if isinstance(rule, GrantRule) else others).append(rule)
    if len(guilty) <= 2:
        for rule in guilty:
            _add_choices(menu, session, rule)
            menu.addSeparator()
        guilty = []
    _add_rules(menu, session, [*guilty, *near], _MOST_ON_TOP)
    title = "Rules" if menu.isEmpty() else "Other rules"
    is_few = len(others) <= _MOST_UNFOLDED
    _add_rules(menu if is_few else menu.addMenu(f"{title} ({len(others):,})"), session, others)
    if awarded:
        _add_rules(menu.addMenu(f"Awarded bids ({len(awarded):,})"), session, awarded)
    return menu


def _falls_on(rule: Rule, day: date, calendar: Calendar) -> bool:
    hours = calendar.minute_of(day), calendar.minute_of(day + timedelta(1))
    if isinstance(rule, RotationRule):
        return overlap(rule.rotation.bare_span, hours)
    return isinstance(rule, BanRule) and overlap(rule.span, hours) and rule.span != ALWAYS


def _add_rules(
    menu: QMenu, session: Session, rules: Sequence[Rule], most: int = _MOST_IN_A_MENU
) -> None:
    for rule in rules[:most]:
        sentence = menu_text(rule.sentence(session.month.calendar), 80)
        _add_choices(menu.addMenu(sentence), session, rule)
    if more := rules[most:]:
        # Made when it opens, as a conflict's box may hold thousands.
        folded = menu.addMenu(f"{len(more):,} more")
        fill = partial(_add_rules, folded, session, more)
        folded.aboutToShow.connect(fill, Qt.ConnectionType.SingleShotConnection)


def pop_up(menu: QMenu, position: QPoint) -> None:
    """Show a context menu, unless it has nothing to offer."""
    if menu.isEmpty():
        menu.deleteLater()
    else:
        menu.popup(position)


def _add_choices(menu: QMenu, session: Session, rule: Rule) -> None:
    locked = rule.id in session.month.locked
    fix = session.fixes.by_rule.get(rule.id)
    window = menu.parentWidget()
    while isinstance(window, QMenu):
        window = window.parentWidget()
    assert window is not None
    if locked:
        sentence = menu_text(f"Unlock: {rule.sentence(session.month.calendar)}")
        menu.addAction(icon("unlocked"), sentence, partial(session.set_locked, rule.id, False))
        return
    if fix:
        change = f"{menu_text(fix.sentences(session.month)[0])}: {fix.outcome}"
        menu.addAction(icon("tick"), change, partial(take_offer, session, fix))
    other = "Relax with a note…" if rule.unit is Unit.NONE else "Relax by an amount, with a note…"
    menu.addAction(icon("edit"), other, lambda: RelaxDialog(window, session, rule).open())
    menu.addAction(icon("locked"), "Lock this rule", partial(session.set_locked, rule.id, True))
