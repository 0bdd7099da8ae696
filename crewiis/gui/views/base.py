"""What every tab can do."""

from collections.abc import Callable

from PySide6.QtCore import QBuffer, QPoint, QRect, QSize, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QLineEdit, QWidget

from crewiis.gui.state.session import Session
from crewiis.gui.widgets.lazy import LazyWidget
from crewiis.gui.widgets.parts import Part, framed, icon_button, row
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
        size = self.picture_size()
        if svg:
            # The default version of SVG has no clipping.
            buffer, generator = QBuffer(), QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
            generator.setOutputDevice(buffer)
            generator.setSize(size)
            generator.setViewBox(QRect(QPoint(), size))
            generator.setResolution(self.logicalDpiY())
            generator.setTitle(self.title)
            with QPainter(generator) as painter:
                self.paint_picture(painter)
            content = bytes(buffer.data().data())
            return lambda: content
        image = QImage(size * _PNG_DENSITY, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(_PNG_DENSITY)
        with QPainter(image) as painter:
            self.paint_picture(painter)
        return lambda: png_bytes(image)

    def picture_size(self) -> QSize:
        """Measure what `paint_picture` draws."""
        return self.size()

    def paint_picture(self, painter: QPainter) -> None:
        """Draw the view for export."""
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


def placeholder() -> QLabel:
    """Make the label that stands in for a view with nothing to show."""
    text = label(role="muted")
    text.setAlignment(Qt.AlignmentFlag.AlignCenter)
    text.setMargin(40)
    return text


def show_either(content: QWidget, stand_in: QLabel, excuse: str) -> None:
    """Show the content, or in its place the reason why there is none."""
    stand_in.setText(excuse)
    stand_in.setVisible(bool(excuse))
    content.setVisible(not excuse)
