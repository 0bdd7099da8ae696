"""Which files are bid packets, and which layout a packet is in."""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from crewiis.files.disk import PathLike
from crewiis.files.packets.layout import Layout, shipped_layouts
from crewiis.files.packets.pages import Page, in_reading_order, read_pages
from crewiis.files.packets.pdf import is_pdf
from crewiis.runtime.control import Control
from crewiis.runtime.errors import InputError

_OPENING_BYTES = 2**17
_LINES_TRIED = 60
_PAGES_TRIED = 12
NO_PACKETS = (".csv", ".tsv", ".xlsx", ".xlsm", ".json")


def is_packet(path: PathLike, layout: Layout | None = None) -> bool:
    """Tell whether a file is a PDF, or starts as a packet does. One that can't be read is not."""
    try:
        if not Path(path).is_file():  # Peeking would use up a pipe.
            return False
        with Path(path).open("rb") as file:
            opening = file.read(_OPENING_BYTES)
        if is_pdf(opening):
            return True
        if Path(path).suffix.lower() in NO_PACKETS:
            return False
        return bool(layout_of(read_pages(opening, Control(None)), layout))
    except (OSError, ValueError, InputError):
        return False


def layout_of(pages: Sequence[Page], preferred: Layout | None = None) -> Layout | None:
    """Find the layout that reads most of some pages.

    It must read a trip's head and a leg. The `preferred` one may be unfinished, and needs only one.
    """
    parts = [p[at : at + _LINES_TRIED] for p in pages for at in range(0, len(p), _LINES_TRIED)]
    # A packet may be mostly bid lines and notices, so look on until something is found.
    step = len(parts) // _PAGES_TRIED + 1
    for layouts, enough in (
        ([preferred] if preferred else [], any),
        (shipped_layouts().values(), all),
    ):
        for start in range(step):
            counts = {own: _heads_and_legs(own, parts[start::step]) for own in layouts}
            if fitting := [own for own in layouts if enough(counts[own])]:
                return max(fitting, key=lambda own: sum(counts[own]))
    return None


def _heads_and_legs(layout: Layout, pages: Sequence[Page]) -> tuple[int, int]:
    read = cache(layout.read)
    columns = layout.settings.columns
    ordered = (in_reading_order(page, columns, lambda t: len(read(t).values)) for page in pages)
    found = Counter(name for page in ordered for line in page for name in read(line.text).values)
    return found["number"], found["departs"]
