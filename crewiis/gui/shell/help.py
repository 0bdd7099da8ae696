"""The texts of the Help menu."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from crewiis.gui.widgets.dialogs import tell
from crewiis.gui.widgets.parts import Scroller, column
from crewiis.gui.widgets.text import label
from crewiis.version import __version__

_GUIDE = {
    "Words": {
        "Conflict": "Rules that no roster can meet together. A month may have several.",
        "Relax": "Loosen or drop a rule. Each button shows the least that resolves its conflict.",
        "Lock": "Keep a rule as it is. No suggested repair will touch it.",
        "Repair": "Relaxations that together give the whole month a legal roster.",
        "Stack": "Rotations that all overlap, so that each needs other people.",
        "Critical period": "The time at which all the rotations of a stack meet.",
        "Open time": "Seats that are left unfilled.",
    },
    "Timeline and roster": {
        "Bars": "A thin tail is rest. Solid is in the conflict, striped is an activity, and "
        "dashed is open time or a released activity. ◆ marks a rule of the conflict.",
        "Mouse": "Drag to pan, Ctrl and the wheel to zoom, right-click to relax or lock.",
        "Keys": "Arrows walk the rows and bars, Shift and arrows pan, Enter opens the menu.",
    },
    "Conflict graph": {
        "Mouse": "Double-click for a box’s neighbours or a group’s members, right-click to relax.",
        "Keys": "Arrows move, Enter opens, Space shows the menu.",
    },
    "Anywhere": {"Keys": "F6 goes to the next panel, F8 to the next conflict, and Esc stops."},
}


def show_guide(parent: QWidget) -> None:
    """Explain the words, the marks and the keys."""
    form = QFormLayout()
    form.setHorizontalSpacing(16)
    for heading, entries in _GUIDE.items():
        form.addRow(label(heading, "title"))
        for name, meaning in entries.items():
            form.addRow(label(name, "strong", wrap=False), label(meaning))
    dialog = QDialog(parent)
    dialog.setWindowTitle("Quick guide")
    page, buttons = Scroller((0, 0, 8, 0)), QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    page.fill([form])
    buttons.rejected.connect(dialog.reject)
    dialog.finished.connect(dialog.deleteLater)
    dialog.setLayout(column(page, buttons, margin=16))
    dialog.resize(700, 560)
    dialog.open()


def show_about(parent: QWidget) -> None:
    """Say what this is, and what it is not."""
    details = (
        "Finds and explains why an airline crew month has no legal roster, after the methods of "
        "S. Paroz’s doctoral thesis (École Polytechnique de Montréal, 2009).\n\n"
        "It checks the rules in the month file. It is not a flight-time legality check."
    )
    tell(parent, f"crewiis {__version__}", details, alarming=False)
