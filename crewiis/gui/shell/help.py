"""The texts of the Help menu."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from crewiis.gui.widgets.dialogs import fit_on_screen, tell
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
        "Kept roster": "The roster that is saved with the month. A change moves few of its lines.",
        "Pin": "Holds a rotation on a person’s line until you take it out.",
        "Policy": "What a repair may never touch, and how far it may relax each kind of rule.",
        "Limits": "Caps on flight and duty time, and least rests, such as a regulation sets.",
        "Thin spot": "A day, base or person with little or nothing to spare.",
        "Award": "The roster that grants the crew’s bids in order of seniority.",
    },
    "Timeline and roster": {
        "Bars": "A thin tail is rest. Solid is in the conflict, striped is an activity, and "
        "dashed is open time or a released activity. ◆ marks a rule of the conflict.",
        "Mouse": "Drag to pan, Ctrl and the wheel to zoom, right-click to ask what if, relax "
        "or lock. Shift and a drag select people and days; Ctrl and a click add a person.",
        "Keys": "Arrows walk the rows and bars, Shift and arrows pan, Enter opens the menu. "
        "Ctrl+Shift and arrows select people and days.",
        "Moving": "In the roster, drag a rotation to another line, or press Ctrl+G. ✓ marks a line "
        "that has room for it, and ✕ one that can’t take it. + marks what a line has just gained.",
    },
    "Data": {
        "Ranges": "Drag, or hold Shift, to select cells. Ctrl+C and Ctrl+V copy and paste, typing "
        "fills those of one column, Backspace empties them, and Delete removes their rows.",
    },
    "Conflict graph": {
        "Mouse": "Double-click for a box’s neighbours or a group’s members, right-click to relax.",
        "Keys": "Arrows move, Enter opens, Space shows the menu.",
    },
    "Anywhere": {
        "Roster": "Ctrl+K asks what if, Ctrl+Enter applies the answer, and Ctrl+L marks people "
        "sick or on leave. Ctrl+U updates from an export, and Ctrl+Shift+E hands the roster out.",
        "The day’s work": "Ctrl+Shift+O covers open time, and Ctrl+Shift+T trades a rotation.",
        "Keys": "F6 goes to the next panel, F8 to the next conflict, and Esc stops.",
    },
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
    fit_on_screen(dialog)
    dialog.open()


def show_about(parent: QWidget) -> None:
    """Say what this is, and what it is not."""
    details = (
        "Finds and explains why an airline crew month has no legal roster, after the methods of "
        "S. Paroz’s doctoral thesis (École Polytechnique de Montréal, 2009).\n\n"
        "It checks the rules in the month file, and only the flight and duty limits listed there. "
        "It is not a flight-time legality check."
    )
    tell(parent, f"crewiis {__version__}", details, alarming=False)
