"""What pictures are painted on, in the window or in a report, and their colours.

The hues follow Okabe and Ito's "Color Universal Design" set, darkened or lightened until they also
read as text. Nothing is marked by colour alone: each mark has a shape, a pattern or a word too.
"""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

Point = tuple[float, float]
LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0


@dataclass(frozen=True)
class Palette:
    """Colours as "#rrggbb", named for what they mean."""

    background: str
    panel: str
    line: str
    ink: str
    muted: str
    accent: str
    conflict: str
    good: str
    warning: str
    activity: str

    def tint(self, colour: str, strength: float) -> str:
        """Thin a colour with the background: 0 is the background and 1 the colour itself."""
        return _mixed(self.background, colour, strength)


@cache
def _mixed(ground: str, colour: str, strength: float) -> str:
    channels = zip(bytes.fromhex(ground[1:]), bytes.fromhex(colour[1:]), strict=True)
    return "#" + bytes(round(low + (high - low) * strength) for low, high in channels).hex()


LIGHT = Palette(
    background="#ffffff",
    panel="#f3f5f8",
    line="#d3d9e0",
    ink="#1b2430",
    muted="#586474",
    accent="#0a66b0",
    conflict="#bc4400",
    good="#00745a",
    warning="#866000",
    activity="#9c4680",
)
DARK = Palette(
    background="#171b21",
    panel="#20262e",
    line="#3a434f",
    ink="#e7ebf0",
    muted="#a0abb9",
    accent="#62b4ee",
    conflict="#ff9052",
    good="#43caa0",
    warning="#e9c349",
    activity="#df9ac5",
)


class Box(NamedTuple):
    """A rectangle, in pixels from the top left."""

    x: float
    y: float
    width: float
    height: float


class Look(NamedTuple):
    """Colours as "#rrggbb" or "#rrggbbaa", and empty for none. A `weight` of 0 is a hairline."""

    fill: str = ""
    outline: str = ""
    weight: float = 0
    dashed: bool = False
    hatch: str = ""


class Font(NamedTuple):
    """12 pixels are the usual size. Unless it is `fixed`, the window follows the user's font."""

    pixels: int
    bold: bool = False
    fixed: bool = False


NORMAL, BOLD, SMALL = Font(12), Font(12, bold=True), Font(11)


class Surface(ABC):
    """A few ways to draw. Text is never read as markup or math, and is `line_height` tall."""

    palette: Palette
    line_height: int

    @abstractmethod
    def box(self, box: tuple[float, float, float, float], look: Look) -> None:
        """Draw a rectangle."""

    @abstractmethod
    def path(self, points: Sequence[Point], look: Look) -> None:
        """Draw a polygon or, if it has no fill, a line."""

    @abstractmethod
    def text(self, at: Point, text: str, ink: str, font: Font = SMALL, align: float = LEFT) -> None:
        """Write a line whose middle is level with `at`."""

    @abstractmethod
    def width(self, text: str, font: Font = SMALL) -> float:
        """Measure text."""

    @abstractmethod
    def clip(self, box: Box) -> None:
        """Draw only within a box from now on."""

    @abstractmethod
    def placed(self, origin: Point, across: float, down: float) -> AbstractContextManager[None]:
        """Move the origin and scale the axes for a while."""

    def elided(self, text: str, room: float, font: Font = SMALL) -> str:
        """Cut text to a width, ending it with an ellipsis if it had to be cut."""
        if self.width(text, font) <= room:
            return text
        fitting = bisect_right(range(200), room, key=lambda n: self.width(f"{text[:n]}…", font))
        return f"{text[: fitting - 1].rstrip()}…" if fitting else ""

    def diamond(self, x: float, y: float, radius: float) -> None:
        """Draw the mark of a rule that is in the conflict, or relaxed."""
        corners = (x - radius, y), (x, y - radius), (x + radius, y), (x, y + radius)
        self.path(corners, Look(self.palette.conflict, self.palette.background))
