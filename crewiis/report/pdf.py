"""A document as a PDF."""

import io
import re
import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields, is_dataclass, replace
from itertools import groupby
from typing import Any
from xml.sax.saxutils import escape

from reportlab import rl_config
from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import (
    BaseDocTemplate,
    CondPageBreak,
    Frame,
    Image,
    KeepInFrame,
    KeepTogether,
    PageBreak,
    PageTemplate,
    Paragraph,
    Spacer,
    Table,
)

from crewiis.charts.surface import LIGHT
from crewiis.report.blocks import Banner, Block, Document, Grid, Heading, Items, Picture, Text
from crewiis.report.fonts import (
    BOLD,
    LEFT_OUT,
    REGULAR,
    fallback_font,
    illegible_parts,
    is_drawable,
    legible,
    printable,
    register_fonts,
)
from crewiis.runtime.status import Status
from crewiis.version import __version__

WARNING = (
    f"{LEFT_OUT} stands for a name or other words in a script that this PDF can't print. Go by "
    "the id beside it. The window, and reports in HTML and Excel, show every script."
)
_WIDTH = 504
_SIDE = (A4[0] - _WIDTH) / 2
_TOP, _BOTTOM = 46, 56
_HEIGHT = A4[1] - _TOP - _BOTTOM
_LONGEST_TEXT = 20_000
_CAVEAT = "Only the stated rules were checked"
_TONES = {Status.FEASIBLE: LIGHT.good, Status.INFEASIBLE: LIGHT.conflict}
ONE_AT_A_TIME = threading.Lock()  # reportlab's fonts and settings are global.


def made_legible(document: Document) -> Document:
    """Mark the gaps and warn of them. A name that has its id anywhere gets it everywhere."""
    ids: dict[str, set[str]] = {}

    def note_ids(text: str) -> str:
        for part in illegible_parts(text):
            ids.setdefault(part, set()).update(re.findall(rf"{re.escape(part)} \(([^()]+)\)", text))
        return text

    def mend(text: str) -> str:
        for part in set(illegible_parts(text)):
            if len(ids[part]) == 1 and (own := min(ids[part])) not in text:
                text = text.replace(part, f"{part} ({own})", 1)
        return legible(text)

    _with_texts(document, note_ids)
    if not ids:
        return document
    mended: Document = _with_texts(document, mend)
    return replace(mended, summary=[*mended.summary, Text(WARNING, "warning")])


def _with_texts(value: Any, change: Callable[[str], str]) -> Any:
    if isinstance(value, str):
        return value if value.isascii() else change(value)
    if is_dataclass(value) and not isinstance(value, type):
        changed = {f.name: _with_texts(getattr(value, f.name), change) for f in fields(value)}
        return replace(value, **changed)
    if isinstance(value, list | tuple):
        items = [_with_texts(item, change) for item in value]
        return type(value)(*items) if hasattr(value, "_fields") else items
    return value


def _style(size: float, font: str = REGULAR, colour: str = LIGHT.ink, **more: Any) -> Any:
    return ParagraphStyle(
        "", fontName=font, fontSize=size, leading=size * 1.38, textColor=HexColor(colour), **more
    )


_HEADINGS = {
    1: _style(17, BOLD, spaceAfter=2),
    2: _style(12.5, BOLD, spaceBefore=13, spaceAfter=4),
    3: _style(9.5, BOLD, spaceBefore=8, spaceAfter=3),
}
_TEXTS = {"body": _style(9.2, spaceAfter=3), "note": _style(8, colour=LIGHT.muted, spaceAfter=3)}
_ITEM = _style(
    9, leftIndent=18, bulletIndent=2, bulletFontName=REGULAR, bulletFontSize=9, spaceAfter=3
)


def to_pdf(document: Document) -> bytes:
    """Typeset a document on A4, with its fonts embedded."""
    content = io.BytesIO()
    with ONE_AT_A_TIME:
        register_fonts()
        document = made_legible(document)
        rl_config.useA85 = 0  # Images as text are larger, and take seconds to encode.
        frame = Frame(_SIDE, _BOTTOM, _WIDTH, _HEIGHT, 0, 0, 0, 0)
        pages = _Pages(
            content,
            pagesize=A4,
            pageTemplates=[PageTemplate(frames=[frame], onPage=_footer)],
            title=printable(document.title[:200]),
            author="",
            subject="",
            creator=f"crewiis {__version__}",
            initialFontName=REGULAR,
            lang="en",
        )
        story = [KeepInFrame(_WIDTH, _HEIGHT, list(_flow(document.summary, boxed=True)))]
        for index, section in enumerate([*document.sections, document.closing]):
            # A picture that spills onto a page is not left alone there.
            fresh = PageBreak() if index == 0 else CondPageBreak(_HEIGHT * 0.6)
            story += [fresh] if document.sections else []
            story += _flow(section)
        pages.build(story)
    return content.getvalue()


class _Pages(BaseDocTemplate):  # type: ignore[misc]
    """Adds each section to the viewer's outline."""

    def afterFlowable(self, flowable: Any) -> None:
        if getattr(flowable, "style", None) is _HEADINGS[2]:
            key = f"section-{id(flowable)}"
            self.canv.bookmarkPage(key)
            self.canv.addOutlineEntry(flowable.getPlainText()[:120], key)


def _footer(canvas: Any, pages: Any) -> None:
    title = pages.title if len(pages.title) <= 56 else f"{pages.title[:55]}…"
    line = Paragraph(_markup(" ".join(title.split())), _TEXTS["note"])
    line.wrapOn(canvas, _WIDTH - 180, 20)
    line.drawOn(canvas, _SIDE, 29)
    canvas.setFont(REGULAR, 8)
    canvas.setFillColor(HexColor(LIGHT.muted))
    canvas.drawRightString(_SIDE + _WIDTH, 32, f"{_CAVEAT} · Page {pages.page}")


def _markup(text: str) -> str:
    """Escape text for a paragraph, and give the scripts that DejaVu lacks another font."""
    text = printable(text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}…")
    parts = []
    for drawable, letters in groupby(text, is_drawable):
        run = "".join(letters)
        font = None if drawable else fallback_font(run)
        parts.append(f'<font name="{font}">{escape(run)}</font>' if font else escape(run))
    return "".join(parts).replace("\n", "<br/>")


def _flow(blocks: Iterable[Block], *, boxed: bool = False) -> Iterator[Any]:
    """Turn blocks into flowables. If `boxed`, they share one page and none may ask for another."""
    for block in blocks:
        match block:
            case Heading(text, level, anchor):
                yield from () if boxed else [CondPageBreak(90)]
                mark = f'<a name="{anchor}"/>' if anchor else ""
                yield Paragraph(mark + _markup(text), _HEADINGS[level])
            case Text(text, "warning"):
                yield _panel([Paragraph(_markup(text), _style(8.5))], LIGHT.warning)
            case Text(text, style):
                yield Paragraph(_markup(text), _TEXTS[style])
            case Banner():
                tone = _TONES.get(block.status, LIGHT.warning)
                title = Paragraph(_markup(f"{block.mark} {block.title}"), _style(14, BOLD, tone))
                yield _panel(
                    [title, Spacer(0, 2), Paragraph(_markup(block.text), _style(9.2))], tone
                )
            case Items():
                yield from _items(block)
            case Grid():
                yield _grid(block)
            case Picture():
                yield _picture(block)


def _panel(content: list[Any], tone: str) -> Any:
    whole = (0, 0), (-1, -1)
    style = [
        ("BACKGROUND", *whole, HexColor(LIGHT.tint(tone, 0.09))),
        ("LINEBEFORE", *whole, 3, HexColor(tone), "butt"),
        *((f"{side}PADDING", *whole, 8) for side in ("TOP", "BOTTOM")),
        *((f"{side}PADDING", *whole, 11) for side in ("LEFT", "RIGHT")),
    ]
    return Table([[content]], [_WIDTH], style=style, spaceBefore=9, spaceAfter=2)


def _items(block: Items) -> Iterator[Any]:
    for number, item in enumerate(block.items, block.first_number):
        lead = f"<b>{_markup(item.lead)}</b>" if item.lead else ""
        lead = f'<a href="#{item.anchor}">{lead}</a>' if item.anchor else lead
        note = f'<font color="{LIGHT.muted}">{_markup(item.note)}</font>' if item.note else ""
        lines = "<br/>".join(filter(None, (lead, _markup(item.text), note)))
        yield Paragraph(lines, _ITEM, bulletText=f"{number}." if block.first_number else "•")


def _grid(block: Grid) -> Any:
    words = len(block.widths) - block.figures

    def line(cells: Iterable[str], font: str) -> list[Any]:
        styles = _style(8, font), _style(8, font, alignment=2)
        return [Paragraph(_markup(text), styles[i >= words]) for i, text in enumerate(cells)]

    rows = [line(block.headers, BOLD)] if block.headers else []
    style: list[Any] = [
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("FONTNAME", (0, 0), (-1, -1), REGULAR),
        ("LINEBELOW", (0, 0), (-1, -1), 0.4, HexColor(LIGHT.line)),
    ]
    if block.headers:
        style.append(("BACKGROUND", (0, 0), (-1, 0), HexColor(LIGHT.panel)))
    return Table(
        [*rows, *(line(row, REGULAR) for row in block.rows)],
        [share * _WIDTH for share in block.widths],
        style=style,
        repeatRows=len(rows),
        splitInRow=any(len(text) > 1000 or text.count("\n") > 20 for r in block.rows for text in r),
        spaceAfter=5,
    )


def _picture(block: Picture) -> Any:
    image = Image(io.BytesIO(block.content), block.width * 72, block.height * 72, mask=None)
    title = Paragraph(_markup(block.title), _HEADINGS[3])
    return KeepTogether([title, Paragraph(_markup(block.caption), _TEXTS["note"]), image])
