"""What an import has to tell: its problems and warnings, and everything that it leaves out."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStyle, QTabWidget, QWidget

from crewiis.files.tables.options import LeftOut, Omitted, Unsettled
from crewiis.gui.widgets.parts import Paged, Scroller, column, framed
from crewiis.gui.widgets.text import label
from crewiis.month.words import counted, listed
from crewiis.runtime.errors import InputProblem

Shorten = Callable[[str], str]
"""Names a place without the folder that all the files share."""

_NOUNS: dict[Omitted, tuple[str, str]] = {
    "bid line": ("bid line", "bid lines"),
    "person": ("person", "people"),
    "trip": ("trip", "trips"),
    "file": ("file", "files"),
    "sheet": ("sheet", "sheets"),
    "column": ("column", "columns"),
    "row": ("row", "rows"),
    "page": ("page", "pages"),
}
_BID_LINES_NOTE = "They take no part in the award. Edit bid… shows each as it was written."
_FIRST_CARDS = 10
_MOST_NAMES = 2_000


def left_out_counts(left_out: Sequence[LeftOut]) -> dict[Omitted, str]:
    """Word how many there are of each kind, as in "3 columns"."""
    counts = {what: sum(len(o.names) for o in left_out if o.what == what) for what in _NOUNS}
    return {what: counted(count, *_NOUNS[what]) for what, count in counts.items() if count}


class FindingsPanel(QTabWidget):
    """Opens on what matters most, until the user picks a tab."""

    def __init__(self, shorten: Shorten) -> None:
        super().__init__()
        self._shorten, self._is_picked = shorten, False
        self._shown: Sequence[LeftOut] | None = None
        self.messages = QListWidget()
        self.messages.setAccessibleName("Problems and warnings")
        self.messages.setWordWrap(True)
        self.messages.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.messages.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.messages.setLayoutMode(QListWidget.LayoutMode.Batched)
        self.messages.setSpacing(3)
        self.left_out = Scroller((0, 6, 6, 0))
        self.left_out.setAccessibleName("Left out")
        self.addTab(self.messages, "Problems and warnings")
        self.addTab(self.left_out, "Left out")
        self.tabBarClicked.connect(self._pick)

    def _pick(self) -> None:
        self._is_picked = True

    def show_findings(
        self,
        problems: Sequence[InputProblem],
        warnings: Sequence[InputProblem],
        left_out: Sequence[LeftOut],
    ) -> None:
        """Replace what is listed."""
        self._show_messages(problems, warnings)
        if left_out != self._shown:
            self._shown = left_out
            groups = [self._group(*pair, left_out) for pair in left_out_counts(left_out).items()]
            self.left_out.fill(groups or [label("Nothing is left out.", "muted")], spacing=12)
        counts = len(problems) + len(warnings), sum(len(own.names) for own in left_out)
        for index, title in enumerate(("Problems and warnings", "Left out")):
            self.setTabText(index, f"{title} ({counts[index]:,})" if counts[index] else title)
        has_bids = any(own.what == "bid line" for own in left_out)
        if problems or not self._is_picked:
            self.setCurrentIndex(
                int(not problems and bool(has_bids or (left_out and not warnings)))
            )

    def _show_messages(
        self, problems: Sequence[InputProblem], warnings: Sequence[InputProblem]
    ) -> None:
        self.messages.clear()
        for found, picture in (
            (problems, QStyle.StandardPixmap.SP_MessageBoxCritical),
            (warnings, QStyle.StandardPixmap.SP_MessageBoxWarning),
        ):
            icon = self.style().standardIcon(picture)
            for message in found:
                text = message.cause if isinstance(message, Unsettled) else message.message
                parts = self._shorten(message.place), text
                self.messages.addItem(QListWidgetItem(icon, ": ".join(filter(None, parts))))
        if not self.messages.count():
            self.messages.addItem("None.")

    def _group(self, what: Omitted, title: str, left_out: Sequence[LeftOut]) -> QWidget:
        cards = Paged([own for own in left_out if own.what == what], self._card, _FIRST_CARDS)
        notes = [label(_BID_LINES_NOTE, "muted")] if what == "bid line" else []
        return framed("", column(label(title, "strong"), *notes, cards, spacing=4))

    def _card(self, own: LeftOut) -> QWidget:
        names = listed((name[:200] for name in own.names), _MOST_NAMES)
        reason = f"{own.reason[:1].upper()}{own.reason[1:]}"
        lines = [label(f"“{names}”" if own.what == "bid line" else names), label(reason, "muted")]
        if (place := self._shorten(own.place)) and place != names:
            lines.insert(0, label(place, "muted"))
        return framed("card", column(*lines, margin=8, spacing=2))
