"""A report's surface for charts: a matplotlib figure, drawn when it is saved."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from matplotlib.artist import Artist
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox
from reportlab.pdfbase.pdfmetrics import stringWidth

from crewiis.charts.surface import LEFT, LIGHT, SMALL, Box, Font, Look, Point, Surface
from crewiis.report.fonts import BOLD, REGULAR, legible, printable, register_fonts

INCHES, PIXELS = 7.0, 784
_NARROWING = 0.9  # DejaVu runs wider than a screen's font.


class Paper(Surface, Artist):
    """Is `INCHES` wide, which is `across` of the pixels in which pictures are laid out."""

    palette, line_height = LIGHT, 13

    def __init__(self, across: float = PIXELS) -> None:
        Artist.__init__(self)
        register_fonts()
        self._inches_a_pixel = INCHES / across

    def painted(self, height: float, paint: Callable[[], None]) -> Figure:
        """Make a figure, `height` pixels tall, that calls `paint` to draw itself."""
        self._paint, self._figure = paint, Figure((INCHES, height * self._inches_a_pixel))
        self._figure.add_artist(self)
        return self._figure

    def draw(self, renderer: Any) -> None:
        self._renderer, self._clip = renderer, self._figure.bbox
        dots = self._inches_a_pixel * self._figure.dpi
        self._to_dots = Affine2D().scale(dots, -dots).translate(0, self._figure.bbox.height)
        self._paint()

    def box(self, box: tuple[float, float, float, float], look: Look) -> None:
        x, y, width, height = box
        self.path(((x, y), (x + width, y), (x + width, y + height), (x, y + height), (x, y)), look)

    def path(self, points: Sequence[Point], look: Look) -> None:
        pen = self._pen(look.outline or look.fill)
        pen.set_linewidth(max(look.weight, 0.8) * self._inches_a_pixel * 72 if look.outline else 0)
        pen.set_dashes(0, (2.5, 1.5) if look.dashed else None)
        if look.hatch:
            pen.set_hatch("/////")
            pen.set_hatch_color(to_rgba(look.hatch))
        path = Path([*points, points[0]], closed=True) if look.fill else Path(points)
        self._renderer.draw_path(pen, path, self._to_dots, to_rgba(look.fill or "none"))

    def text(self, at: Point, text: str, ink: str, font: Font = SMALL, align: float = LEFT) -> None:
        start = at[0] - align * self.width(text, font), at[1] + font.pixels / 3
        x, y = self._to_dots.transform(start)
        size = font.pixels * _NARROWING * self._inches_a_pixel * 72
        face = FontProperties(
            family=["DejaVu Sans"], weight="bold" if font.bold else "normal", size=size
        )
        words, top = " ".join(legible(printable(text)).split()), self._figure.bbox.height
        if words:
            self._renderer.draw_text(self._pen(ink), x, top - y, words, face, 0, ismath=False)

    def width(self, text: str, font: Font = SMALL) -> float:
        face = BOLD if font.bold else REGULAR
        return float(stringWidth(legible(text), face, font.pixels * _NARROWING))

    def clip(self, box: Box) -> None:
        upside_down = Bbox.from_bounds(box.x, box.y + box.height, box.width, -box.height)
        self._clip = upside_down.transformed(self._to_dots)

    @contextmanager
    def placed(self, origin: Point, across: float, down: float) -> Iterator[None]:
        usual = self._to_dots
        self._to_dots = Affine2D(
            (Affine2D().scale(across, down).translate(*origin) + usual).get_matrix()
        )
        yield
        self._to_dots = usual

    def _pen(self, colour: str) -> Any:
        pen = self._renderer.new_gc()
        pen.set_foreground(colour)
        pen.set_clip_rectangle(self._clip)
        return pen
