"""Questions, error messages and small forms."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import (
    QAbstractScrollArea,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QMessageBox,
    QWidget,
)

from crewiis.gui.state.jobs import error_text
from crewiis.gui.widgets.parts import column
from crewiis.gui.widgets.text import label
from crewiis.runtime.errors import InputError

Role = QMessageBox.ButtonRole
_MOST_LINES = 10
_FRAME = QSize(16, 48)


def fit_on_screen(window: QWidget) -> None:
    """Shrink a window that is not shown yet, so that its title bar and its edges will fit too."""
    window.resize(window.size().boundedTo(window.screen().availableSize() - _FRAME))


def _message_box(parent: QWidget, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "crewiis", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    return box


def tell(parent: QWidget, headline: str, details: str, *, alarming: bool = True) -> None:
    """Show a message. A long list is cut short, and given whole under Show Details."""
    lines = details.splitlines()
    shown = [line[:400] for line in lines[:_MOST_LINES]]
    if len(lines) > _MOST_LINES:
        shown.append(f"… and {len(lines) - _MOST_LINES:,} more.")
    icon = QMessageBox.Icon.Warning if alarming else QMessageBox.Icon.Information
    box = _message_box(parent, icon, "\n".join([headline, "", *shown]))
    if shown != lines:
        box.setDetailedText(details)
    box.addButton(QMessageBox.StandardButton.Ok)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def ask(parent: QWidget, question: str, answers: Mapping[str, Role]) -> Role:
    """Ask, and return the role of the chosen answer. The first is the default; Esc rejects."""
    box = _message_box(parent, QMessageBox.Icon.Question, question)
    buttons = [box.addButton(text, role) for text, role in answers.items()]
    box.setDefaultButton(buttons[0])
    box.exec()
    role = box.buttonRole(box.clickedButton()) if box.clickedButton() else Role.RejectRole
    box.deleteLater()
    return role


class FormDialog(QDialog):
    """Labelled fields. It stays open, showing why, while `submit` raises `InputError`."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        intro: str,
        fields: Sequence[tuple[str, QWidget]],
        verb: str,
        submit: Callable[[], object],
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(460)
        self._submit = submit
        self.problem = label(role="error")
        form = QFormLayout()
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for caption, field in fields:
            if any(caption for caption, _ in fields):
                form.addRow(caption, field)
            else:
                form.addRow(field)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.confirm = buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole)
        self.confirm.setProperty("role", "primary")
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = column(label(intro), form, self.problem, None, buttons, margin=16, spacing=12)
        if any(isinstance(field, QAbstractScrollArea) for _, field in fields):
            layout.setStretchFactor(form, 100)
        self.setLayout(layout)
        self.confirm.setDefault(True)
        self.problem.hide()

    def accept(self) -> None:
        try:
            self._submit()
        except InputError as error:
            self.problem.setText(error_text(error))
            self.problem.show()
            self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))
        else:
            super().accept()
