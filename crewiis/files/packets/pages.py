"""A packet's file as pages of numbered lines, and a page's columns in reading order."""

import codecs
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, groupby, pairwise
from typing import NamedTuple

from crewiis.files.packets.pdf import is_pdf, pdf_pages
from crewiis.runtime.control import Control
from crewiis.runtime.errors import InputError

MOST_BYTES = 100 * 2**20
MOST_LINES = 500_000
_LONGEST_LINE = 400
_GUTTERS_TRIED = 6
_PLAIN = str.maketrans({"\0": " ", "\xa0": " "} | dict.fromkeys("\u2010\u2011\u2012–—−\xad", "-"))


class Line(NamedTuple):
    """A text file's lines are numbered through it, a PDF's on each page. Page 0 means no pages."""

    page: int
    number: int
    text: str

    @property
    def place(self) -> str:
        """How messages name it."""
        return f"page {self.page}, line {self.number}" if self.page else f"line {self.number}"


Page = Sequence[Line]


def decoded(content: bytes) -> str:
    """Read text as an editor saves it. Only names of hotels are ever anything but ASCII."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        is_cut = error.reason == "unexpected end of data"
        return content.decode("utf-8-sig" if is_cut else "cp1252", "replace")


def read_pages(content: bytes, control: Control) -> list[Page]:
    """Split a PDF, or text at its form feeds. Blank lines are left out. Raises `InputError`."""
    if is_pdf(content):
        lines = [
            Line(page, number, text)
            for page, texts in enumerate(pdf_pages(content, control), 1)
            for number, text in enumerate(texts, 1)
        ]
    else:
        lines = list(_text_lines(decoded(content)))
    if len(lines) > MOST_LINES:
        raise InputError.at("", f"it has more than the limit of {MOST_LINES:,} lines")
    plain = (
        line._replace(text=line.text[:_LONGEST_LINE].translate(_PLAIN).expandtabs().rstrip())
        for line in lines
    )
    return [list(own) for _, own in groupby((x for x in plain if x.text), lambda x: x.page)]


def _text_lines(text: str) -> Iterator[Line]:
    page = int("\f" in text)
    for number, whole in enumerate(re.split(r"\r?\r?\n|\r", text, maxsplit=MOST_LINES), 1):
        for index, part in enumerate(whole.split("\f")):
            page += bool(index) and (number, index) != (1, 1)
            yield Line(page, number, part)


def in_reading_order(page: Page, columns: int, worth: Callable[[str], int]) -> Page:
    """Cut a page at the gutters that let the most be read. `worth` counts a line's fields."""
    if columns == 1:
        return page
    gutters = _gutters(page, columns)
    ways = (cuts for count in range(columns) for cuts in combinations(gutters, count))
    orders = (list(_cut(page, cuts, worth)) for cuts in ways)
    return max(orders, key=lambda lines: sum(worth(line.text) for line in lines))


def _gutters(page: Page, columns: int) -> list[int]:
    """Find the blank strips, nearest to where equal columns would meet. A title may cross them."""
    width = max(len(line.text) for line in page)
    texts = (line.text.ljust(width) for line in page)
    inked = [len(page) - column.count(" ") for column in zip(*texts, strict=True)]
    few, found = 2 + len(page) // 10, []
    for is_blank, run in groupby(range(width), lambda at: inked[at] <= few):
        if is_blank and (at := min(reversed(list(run)), key=inked.__getitem__)):
            found.append(at)
    evenly = [width * part / columns for part in range(1, columns)]
    found.sort(key=lambda at: min(abs(at - even) for even in evenly) + 5 * inked[at])
    return sorted(found[:_GUTTERS_TRIED])


def _cut(page: Page, cuts: Sequence[int], worth: Callable[[str], int]) -> Iterator[Line]:
    spans = list(pairwise([0, *cuts, None]))
    rows = [[line.text[start:end].rstrip() for start, end in spans] for line in page]
    for line, parts in zip(page, rows, strict=True):
        if not any(map(worth, parts)) and worth(line.text):  # It heads the whole page.
            parts[:] = [line.text, *[""] * len(cuts)]
    for index in range(len(spans)):
        for line, parts in zip(page, rows, strict=True):
            if parts[index]:
                yield line._replace(text=parts[index])
