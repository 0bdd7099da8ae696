"""What every tab can do."""

from collections.abc import Callable

from PySide6.QtCore import QBuffer, QPoint, QRect, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLineEdit, QWidget

from crewiis.gui.state.jobs import error_text
from crewiis.gui.state.selection import Spot
from crewiis.gui.state.session import Session
from crewiis.gui.widgets.parts import LazyWidget, Part, column, framed, icon_button, row
from crewiis.gui.widgets.screen import DrawingArea
from crewiis.gui.widgets.text import label

ZOOM_STEP = 1.4
_PNG_DENSITY = 2


class View(LazyWidget):
    """`search` is where Find goes, in a view that has such a field."""

    title = ""
    zooms = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.setProperty("role", "page")
        self.search: QLineEdit | None = None
        self._content: QWidget = self

    def arrange(self, content: QWidget, *above: Part, below: Part = None) -> None:
        """Give the spare room and the keyboard to the content, for which `excuse` may stand in."""
        self._content, self._stand_in = content, label(role="muted")
        self._stand_in.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._stand_in.setMargin(40)
        layout = column(*above, content, self._stand_in, *filter(None, [below]), spacing=0)
        for widget in (content, self._stand_in):
            layout.setStretchFactor(widget, 1)
        self.setLayout(layout)
        self.setFocusProxy(content)
        self._stand_in.hide()

    def excuse(self, text: str) -> None:
        """Show why there is nothing to show or, given no text, the content."""
        self._stand_in.setText(text)
        self._stand_in.setVisible(bool(text))
        self._content.setVisible(not text)

    def fail(self, error: Exception) -> None:
        """Show why a job gave nothing to show."""
        self.excuse(error_text(error))

    def spot(self) -> Spot:
        """Say what the commands of the Roster menu would be about."""
        return self.session.selection.spot(self.session.month)

    def zoom(self, factor: float) -> None:
        """Magnify, in a view that `zooms`."""

    def fit(self) -> None:
        """Show everything, in a view that `zooms`."""

    def zoom_buttons(self, fit_purpose: str) -> QHBoxLayout:
        """Make the buttons for `zoom` and `fit`."""
        return row(
            icon_button("zoom-out", "Zoom out", lambda: self.zoom(1 / ZOOM_STEP)),
            icon_button("zoom-in", "Zoom in", lambda: self.zoom(ZOOM_STEP)),
            icon_button("fit", fit_purpose, self.fit),
            spacing=0,
        )

    def picture(self, svg: bool) -> Callable[[], bytes]:
        """Capture the view now, and return the rest of the work, which a job thread may do."""
        self.catch_up()
        area = self._content if self._content.isVisible() else None
        size = area.viewport().size() if isinstance(area, DrawingArea) else self.size()
        paint = area.paint if isinstance(area, DrawingArea) else self._paint_whole
        if svg:
            # The default version of SVG has no clipping.
            buffer, generator = QBuffer(), QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
            generator.setOutputDevice(buffer)
            generator.setSize(size)
            generator.setViewBox(QRect(QPoint(), size))
            generator.setResolution(self.logicalDpiY())
            generator.setTitle(self.title)
            with QPainter(generator) as painter:
                paint(painter)
            content = bytes(buffer.data().data())
            return lambda: content
        image = QImage(size * _PNG_DENSITY, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(_PNG_DENSITY)
        with QPainter(image) as painter:
            paint(painter)
        return lambda: png_bytes(image)

    def _paint_whole(self, painter: QPainter) -> None:
        self.render(painter, QPoint())


def png_bytes(image: QImage) -> bytes:
    """Encode a picture."""
    buffer = QBuffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def tool_row(*parts: Part, stretch: int | None = None) -> QFrame:
    """Make the strip of controls above a view. The part at `stretch` takes the spare room."""
    layout = row(*parts)
    if stretch is not None:
        layout.setStretch(stretch, 1)
    layout.setContentsMargins(8, 5, 6, 5)
    return framed("bar", layout)
