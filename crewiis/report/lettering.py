"""Users' text in a figure: on one line, cut to fit, and never read as math."""

from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from reportlab.pdfbase.pdfmetrics import stringWidth

from crewiis.charts.palette import LIGHT
from crewiis.report.fonts import BOLD, REGULAR, register_fonts

FONT_SIZE = 7.5
LEGEND_HEIGHT = 0.26
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False, "fontfamily": "DejaVu Sans"}


def text_width(text: str, size: float = FONT_SIZE, *, bold: bool = False) -> float:
    """Measure text in points."""
    register_fonts()
    return float(stringWidth(text, BOLD if bold else REGULAR, size))


def elided(text: str, points: float, size: float = FONT_SIZE, *, bold: bool = False) -> str:
    """Cut text to a width, ending it with an ellipsis if it had to be cut."""
    line = "".join(letter if letter.isprintable() else " " for letter in text[:200])
    if text_width(line, size, bold=bold) <= points:
        return line
    while line and text_width(f"{line}…", size, bold=bold) > points:
        line = line[:-1]
    return f"{line.rstrip()}…"


def add_legend(figure: Figure, handles: Sequence[Artist]) -> None:
    """Put a legend on one line along the top, within `LEGEND_HEIGHT` inches."""
    figure.legend(
        handles=handles,
        loc="upper center",
        ncols=len(handles),
        frameon=False,
        fontsize=FONT_SIZE - (len(handles) > 5) * 0.7,
        labelcolor=LIGHT.ink,
        borderaxespad=0,
        handlelength=1.4,
        handletextpad=0.4,
        columnspacing=1.1,
    )
