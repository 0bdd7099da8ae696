"""The credit chart as pixels or SVG. For job threads: matplotlib is slow to import and to draw."""

import io
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from PySide6.QtGui import QImage

from crewiis.charts.palette import Palette
from crewiis.control import Control
from crewiis.explain.explanation import CreditRow
from crewiis.gui.state.solving import Finding
from crewiis.month.month import Month
from crewiis.month.records import Roster
from crewiis.month.rules import CreditRule, rule_id

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ROW_PIXELS = 24
FRAME_PIXELS = 84
_DPI = 100
_ROOMIEST_ROW = 44
# A job that was replaced may still be drawing, and matplotlib is not made for two at once.
_drawing = threading.Lock()


def conflict_rows(month: Month, finding: Finding) -> list[CreditRow]:
    """List the people of a conflict, those with an offending limit first."""
    from crewiis.explain.figures import credit_rows

    return sorted(credit_rows(month, finding.conflict), key=lambda row: not row.offending)


def roster_rows(month: Month, roster: Roster) -> list[CreditRow]:
    """List everyone's credit in a roster against their usual window, relaxed limits first."""
    tally, relaxed = month.tally(roster), {relaxation.rule for relaxation in month.relaxations}
    rows = []
    for person in month.crew:
        ids = [rule_id(kind, person.id) for kind in ("min", "max")]
        floor = month.stated_rules.get(ids[0])
        minimum, credit = (
            floor.limit if isinstance(floor, CreditRule) else 0,
            tally.credit(person.id),
        )
        eased = tuple(rule for rule in ids if rule in relaxed)
        rows.append(CreditRow(person.id, minimum, person.max_credit, credit, credit, eased))
    return sorted(rows, key=lambda row: not row.offending)


@dataclass(frozen=True)
class Picture:
    """A drawn chart. The first row's middle is at `top`, and each next one `step` lower."""

    image: QImage
    people: tuple[str, ...]
    top: float
    step: float


@dataclass(frozen=True)
class Chart:
    """One page of rows, and the room for it in pixels."""

    month: Month
    rows: Sequence[CreditRow]
    rostered: bool
    palette: Palette
    width: int
    height: int

    def picture(self, density: float, control: Control) -> Picture:
        """Draw for the screen, unless the job was replaced while it waited its turn."""
        from matplotlib.backends.backend_agg import FigureCanvasAgg

        with _drawing:
            control.checkpoint()
            figure = self._figure(density)
            canvas = FigureCanvasAgg(figure)
            pixels, (width, height) = canvas.print_to_buffer()  # type: ignore[no-untyped-call]
            first, second = figure.axes[0].transData.transform([(0, 0), (0, 1)])[:, 1]
        image = QImage(pixels, width, height, QImage.Format.Format_RGBA8888).copy()
        image.setDevicePixelRatio(density)
        people = tuple(row.person for row in self.rows)
        return Picture(image, people, (height - first) / density, (first - second) / density)

    def file(self, svg: bool) -> bytes:
        """Draw for export."""
        content = io.BytesIO()
        with _drawing:
            self._figure(2).savefig(content, format="svg" if svg else "png")
        return content.getvalue()

    def _figure(self, density: float) -> "Figure":
        from matplotlib.figure import Figure

        from crewiis.charts.credits import draw_credits

        height = min(self.height, FRAME_PIXELS + _ROOMIEST_ROW * len(self.rows))
        size = max(self.width, 480) / _DPI, max(height, FRAME_PIXELS + ROW_PIXELS) / _DPI
        background = self.palette.background
        figure = Figure(size, _DPI * density, facecolor=background, layout="constrained")
        figure.set_layout_engine("constrained", w_pad=0.12, h_pad=0.05)
        ax = figure.add_subplot()
        draw_credits(ax, self.month, self.rows, self.palette, rostered=self.rostered)
        return figure
