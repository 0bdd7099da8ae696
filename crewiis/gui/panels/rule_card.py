"""One rule of a conflict, with the button that resolves the conflict through it."""

from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QFrame

from crewiis.gui.state.items import Item, items_of
from crewiis.gui.state.session import Session
from crewiis.gui.widgets.icons import icon
from crewiis.gui.widgets.parts import button, column, icon_button, restyle, row
from crewiis.gui.widgets.relaxing import RelaxDialog
from crewiis.gui.widgets.text import OneLine, label, menu_text, tooltip
from crewiis.month.rules import Rule


class RuleCard(QFrame):
    """The button shows the least amount once that is worked out, and asks for one until then."""

    def __init__(self, session: Session, rule: Rule, sentence: str) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.rule = rule
        self._session = session
        self.fix = button("", self._relax)
        self.other = icon_button("edit", "Relax by another amount, or with a note", self._ask)
        self.lock = icon_button("unlocked", "Lock: never relax this rule", self._toggle_lock)
        self.lock.setCheckable(True)
        self._remark = OneLine("muted")
        controls = row(self.fix, spacing=2)
        controls.addSpacing(6)
        controls.addWidget(self._remark, 1)
        controls.addWidget(self.other)
        controls.addWidget(self.lock)
        self.setLayout(column(label(sentence), controls, margin=7, spacing=4))
        session.fixes.changed.connect(self._show_fix)
        session.selection.item_changed.connect(self._show_selection)
        self._show_fix()
        self._show_selection()

    def is_about(self, item: Item | None) -> bool:
        """Tell whether the rule concerns a person, a rotation or an activity."""
        return item in items_of(self.rule)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._session.selection.point_at(items_of(self.rule)[0])

    def _show_selection(self) -> None:
        restyle(self, "current", self.is_about(self._session.selection.item))

    def _show_fix(self) -> None:
        month, fixes = self._session.month, self._session.fixes
        locked = self.rule.id in month.locked
        fix = fixes.by_rule.get(self.rule.id)
        if fix:
            change = self.rule.change(fix.relaxation.by, month.calendar)
            self.fix.setText(menu_text(self.rule.action(fix.relaxation.by)))
            self.fix.setToolTip(tooltip([change]))
            self.fix.setAccessibleName(change)
            remark = "" if fix.least else "Less may do"
        else:
            self.fix.setText("Relax…")
            self.fix.setToolTip("")
            self.fix.setAccessibleName("")
            remark = "Working it out…" if fixes.runner.running else fixes.error
        self._remark.show_text("Locked" if locked else remark)
        restyle(self.fix, "role", "fix" if fix else "")
        self.fix.setEnabled(not locked)
        self.other.setEnabled(not locked)
        self.lock.setChecked(locked)
        self.lock.setIcon(icon("locked" if locked else "unlocked"))

    def _relax(self) -> None:
        if fix := self._session.fixes.by_rule.get(self.rule.id):
            self._session.relax(fix.relaxation)
        else:
            self._ask()

    def _ask(self) -> None:
        RelaxDialog(self.window(), self._session, self.rule).open()

    def _toggle_lock(self) -> None:
        self._session.set_locked(self.rule.id, self.lock.isChecked())
