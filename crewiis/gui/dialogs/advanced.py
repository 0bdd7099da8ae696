"""The settings that most schedulers never need."""

from PySide6.QtWidgets import QCheckBox, QComboBox, QSpinBox, QWidget

from crewiis.gui.state.session import Session
from crewiis.gui.widgets.dialogs import FormDialog
from crewiis.month.results.diagnosis import Level, Method
from crewiis.workflows.findings import Options

_METHODS = {
    Method.AUTO: "Automatic (fastest)",
    Method.INSERTION: "Insertion: build a conflict up, rule by rule",
    Method.REMOVAL: "Removal: take away the rules that play no part",
    Method.HITTING_SET: "Hitting set: the smallest conflict (slow)",
}
_DAY = 86_400
_LEVELS = {Level.RULES: "The month’s own rules", Level.PAIRS: "Pairs of overlapping seats"}


def _choice(titles: list[str], index: int) -> QComboBox:
    box = QComboBox()
    box.addItems(titles)
    box.setCurrentIndex(index)
    return box


class AdvancedDialog(FormDialog):
    """Accepting it diagnoses the month again from scratch."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        options = session.options
        method = _choice(list(_METHODS.values()), list(_METHODS).index(options.method))
        level = _choice(list(_LEVELS.values()), list(_LEVELS).index(options.level))
        time_limit = QSpinBox(
            minimum=1, maximum=_DAY, value=int(min(options.time_limit, _DAY)), suffix=" s"
        )
        seed = QSpinBox(maximum=2**31 - 1, value=options.seed % 2**31)
        prefilter = QCheckBox("Run the &filter before diagnosing")
        prefilter.setChecked(options.prefilter)
        fields: list[tuple[str, QWidget]] = [
            ("&Method", method),
            ("&Level", level),
            ("&Time limit", time_limit),
            ("&Seed", seed),
            ("", prefilter),
        ]
        intro = "These apply until the window is closed. The same seed gives the same answer."
        super().__init__(parent, "Advanced", intro, fields, "Diagnose", self._diagnose)
        self.method, self.level, self.time_limit, self.seed = method, level, time_limit, seed
        self.prefilter = prefilter
        self._session = session

    def _diagnose(self) -> None:
        options = Options(
            list(_METHODS)[self.method.currentIndex()],
            list(_LEVELS)[self.level.currentIndex()],
            self.time_limit.value(),
            self.seed.value(),
            self.prefilter.isChecked(),
        )
        self._session.diagnose(options)
