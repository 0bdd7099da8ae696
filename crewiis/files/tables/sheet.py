"""A grid of text: what a CSV file and a workbook's sheet both become."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import NamedTuple

MOST_ROWS = 250_000
MOST_CELLS = 5_000_000
HEADER_DEPTH = 50
UNCALCULATED = "#FORMULA!"
UNSPLIT = "#SPLIT!"

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\xad\u200b\u200e\u200f\ufeff]")


class DateCell(str):
    """The ISO text of a cell that a workbook stores as a date."""


class SheetRow(NamedTuple):
    """A row that is not empty, with the number that a spreadsheet shows beside it."""

    number: int
    cells: Sequence[str]

    def cell(self, column: int) -> str:
        """Return a cell's text; a short row ends in empty cells."""
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """The rows of a text file or, if it has a `title`, of one sheet of a workbook.

    `merged` gives the last column of each cell, by row and column, that is merged sideways.
    `exported` marks a sheet that crewiis wrote from a month, in which nothing is to be inferred.
    """

    file: str
    rows: Sequence[SheetRow] = field(repr=False)
    title: str | None = None
    merged: Mapping[tuple[int, int], int] = field(default_factory=dict, repr=False, hash=False)
    exported: bool = False

    @property
    def name(self) -> str:
        """The sheet's title, or the text file's name."""
        return self.title or PurePath(self.file).name

    @property
    def place(self) -> str:
        """How messages name it."""
        return self.file if self.title is None else f'{self.file}, sheet "{self.title}"'


def tidy(text: str) -> str:
    """Remove what nobody sees: padding, control codes and differences between kinds of space."""
    if text.isascii() and text.isprintable() and "  " not in text:
        return text.strip()
    lines = unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).splitlines()
    return "\n".join(" ".join(line.split()) for line in lines).strip()


def fold(text: str) -> str:
    """Drop case, accents and width, for comparing words."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def column_letters(column: int) -> str:
    """Write column 0 as "A" and column 26 as "AA"."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)
