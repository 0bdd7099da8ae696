"""A4 pages that are drawn on directly: typesetting a thousand of them would take minutes."""

import hashlib
import io
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from itertools import groupby

from reportlab.lib.pagesizes import A4
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas

from crewiis.charts.surface import LIGHT
from crewiis.report.fonts import BOLD, REGULAR, fallback_font, is_drawable, legible, printable
from crewiis.version import __version__

WIDTH = 520.0
_SIDE = (A4[0] - WIDTH) / 2
_TOP, _BOTTOM = 40, 52
_LONGEST_TEXT = 300
_HEIGHT = A4[1] - _TOP - _BOTTOM


@cache
def _fill_operator(colour: str) -> str:
    return " ".join(f"{channel / 255:.3f}" for channel in bytes.fromhex(colour[1:])) + " rg"


@lru_cache(1 << 14)
def _runs(text: str, bold: bool) -> tuple[tuple[str, str, float], ...]:
    """Split a line by the font that can draw each part, with that part's width at size 1."""
    text = legible(printable(text[:_LONGEST_TEXT]).replace("\n", " "))
    usual = BOLD if bold else REGULAR
    parts = [text] if is_drawable(text) else ["".join(run) for _, run in groupby(text, is_drawable)]
    fonts = (usual if is_drawable(part) else fallback_font(part) or usual for part in parts)
    return tuple((p, font, stringWidth(p, font, 1)) for p, font in zip(parts, fonts, strict=True))


def width(text: str, size: float, bold: bool = False) -> float:
    """Measure a line, in points."""
    return size * sum(run[2] for run in _runs(text, bold))


def elided(text: str, room: float, size: float, bold: bool = False) -> str:
    """Cut a line to a width, with an ellipsis if it had to be cut."""
    shown, kept = text, min(len(text), _LONGEST_TEXT)
    while kept and (full := width(shown, size, bold)) > room:
        kept = max(0, min(kept - 1, int(kept * room / full)))
        shown = f"{text[:kept].rstrip()}…" if kept else ""
    return shown


def folded(parts: Iterable[str], joiner: str, room: float, size: float) -> Iterator[str]:
    """Join parts into lines of a width, breaking only between them."""
    line = ""
    for part in parts:
        if line and width(line, size) + width(joiner, size) + width(part, size) > room:
            yield line
            line = ""
        line = f"{line}{joiner}{part}" if line else part
    if line:
        yield line


class Sheet:
    """A PDF. Positions are points from the top left margin; `y` is how far the page is filled."""

    def __init__(self, title: str, keywords: str = "") -> None:
        self._content = io.BytesIO()
        self._canvas = Canvas(self._content, A4, initialFontName=REGULAR, lang="en")
        self._canvas.setTitle(printable(title[:200]))
        self._canvas.setAuthor("")
        self._canvas.setSubject("")
        self._canvas.setKeywords(keywords)
        self._canvas.setCreator(f"crewiis {__version__}")
        self._fill, self._font = "", ("", 0.0)
        self.y, self.height = 0.0, _HEIGHT

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float,
        ink: str = LIGHT.ink,
        *,
        bold: bool = False,
        room: float = WIDTH,
        align: float = 0,
    ) -> None:
        """Write a line on the baseline `y`. An `align` of 1 puts its end at `x`."""
        if text := elided(text, room, size, bold):
            left = _SIDE + x - align * width(text, size, bold)
            self._fill_with(ink)
            for part, font, across in _runs(text, bold):
                if (font, size) != self._font:
                    self._canvas.setFont(font, size)
                    self._font = font, size
                self._canvas.drawString(left, A4[1] - _TOP - y, part)
                left += across * size

    def box(self, x: float, y: float, across: float, down: float, fill: str) -> None:
        """Fill a rectangle. A thin one is a line."""
        self._fill_with(fill)
        # The canvas's own `rect` spends five times as long on writing the numbers.
        corner = f"{_SIDE + x:.2f} {A4[1] - _TOP - y - down:.2f}"
        self._canvas.addLiteral(f"{corner} {across:.2f} {down:.2f} re f")

    def _fill_with(self, colour: str) -> None:
        if colour != self._fill:
            self._canvas.addLiteral(_fill_operator(colour))
            self._fill = colour

    def end_page(self) -> None:
        """Go to the top of a new page."""
        self._canvas.showPage()
        self.y, self._fill, self._font = 0, "", ("", 0)

    def finished(self) -> bytes:
        """Return the file."""
        self._canvas.save()
        return self._content.getvalue()


class Tracing(Sheet):
    """Takes a digest of what is drawn, and makes no file. Equal digests mean equal pages."""

    def __init__(self, *unseen: object) -> None:
        self._drawn = [unseen]
        self.y, self.height = 0.0, _HEIGHT

    def text(self, *what: object, **how: object) -> None:
        self._drawn.append((what, how))

    def box(self, *what: object) -> None:
        self._drawn.append(what)

    def end_page(self) -> None:
        self.y = 0

    def finished(self) -> bytes:
        return hashlib.sha256(ascii(self._drawn).encode()).hexdigest()[:24].encode()
