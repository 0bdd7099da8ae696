"""The pages of a PDF as lines of text, with every word in the column where it is printed."""

import ctypes
import re
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from typing import Any, NamedTuple

from crewiis.runtime.control import Control
from crewiis.runtime.errors import InputError

MOST_PAGES = 2_000
_MOST_CHARACTERS_A_PAGE = 100_000
_MOST_COLUMNS = 1_000
_WORD = re.compile(r"\S+")
_TEXT_INSTEAD = "ask for the packet as a PDF with text, or as a text file"
_LIBRARY = threading.Lock()  # PDFium must not be entered by two threads.


class _Word(NamedTuple):
    down: float
    left: float
    right: float
    text: str


def is_pdf(content: bytes) -> bool:
    """Tell a PDF by its first bytes."""
    return content[:1024].lstrip(b"\xef\xbb\xbf\0\t\r\n ").startswith(b"%PDF-")


def pdf_pages(content: bytes, control: Control) -> list[list[str]]:
    """Read every page. Raises `InputError` for a scan, and a locked, damaged or huge file."""
    import pypdfium2

    with _LIBRARY:
        try:
            with closing(pypdfium2.PdfDocument(content)) as document:
                if (count := len(document)) > MOST_PAGES:
                    raise InputError.at("", f"it has {count:,} pages; the limit is {MOST_PAGES:,}")
                pages = []
                for number in range(count):
                    control.checkpoint()
                    with closing(document[number]) as page, closing(page.get_textpage()) as text:
                        pages.append(_lines(list(_words(text, number + 1))))
        except pypdfium2.PdfiumError as error:
            locks = pypdfium2.raw.FPDF_ERR_PASSWORD, pypdfium2.raw.FPDF_ERR_SECURITY
            if error.err_code in locks:
                fault = "this PDF is locked with a password; open it, and save a copy without one"
            else:
                fault = "this PDF is damaged or cut short; get a new copy"
            raise InputError.at("", fault) from None
    if not any(pages):
        raise InputError.at("", f"this PDF is a scan, with pictures and no text; {_TEXT_INSTEAD}")
    return pages


def _words(page: Any, number: int) -> Iterator[_Word]:
    from pypdfium2 import raw

    count, handle = page.count_chars(), page.raw
    if count > _MOST_CHARACTERS_A_PAGE:
        fault = f"it has {count:,} characters; the limit is {_MOST_CHARACTERS_A_PAGE:,} a page"
        raise InputError.at(f"page {number}", fault)
    text = page.get_text_range(errors="replace") if count > 0 else ""
    if len(text) != count:  # The quick way has dropped or joined characters.
        codes = (raw.FPDFText_GetUnicode(handle, index) for index in range(count))
        text = "".join(chr(code) if 0 < code < 0xD800 else " " for code in codes)
    # A hyphen that ends a line is marked as one that breaks a word, and the line break is left out.
    words = list(_WORD.finditer(re.sub("[\x02\ufffe]", "\0", text)))
    sampled = words[:: len(words) // 20 + 1]
    turns = Counter(round(raw.FPDFText_GetCharAngle(handle, w.start()) / 1.571) for w in sampled)
    turn = 1j ** max(turns, key=turns.__getitem__, default=0)  # A page may be printed sideways.
    x, y = ctypes.c_double(), ctypes.c_double()

    def place(index: int) -> complex:
        raw.FPDFText_GetCharOrigin(handle, index, x, y)
        return complex(x.value, y.value) * turn

    for word in words:
        start = word.start()
        for part in re.findall("[^\0]+\0?|\0", word[0]) if "\0" in word[0] else (word[0],):
            first = place(start)
            last = place(start + len(part) - 1) if len(part) > 1 else first
            yield _Word(-first.imag, first.real, last.real, part.replace("\0", "-"))
            start += len(part)


def _lines(words: list[_Word]) -> list[str]:
    """Set words on a grid of the usual character's width, which is exact for a fixed-width font."""
    steps = sorted((w.right - w.left) / (len(w.text) - 1) for w in words if w.right > w.left)
    if not steps:
        return []
    step = steps[len(steps) // 2]
    margin = min(word.left for word in words)
    rows: list[list[_Word]] = []
    for word in sorted(words):
        if rows and word.down - rows[-1][0].down < 0.7 * step:
            rows[-1].append(word)
        else:
            rows.append([word])
    lines = []
    for row in rows:
        line, previous = "", None
        for word in sorted(row, key=lambda word: word.left):
            # Some programs make a bold word by printing it twice.
            if previous and word.text == previous.text and word.left - previous.left < step / 2:
                continue
            column = min(round((word.left - margin) / step), _MOST_COLUMNS)
            line = f"{line:{max(column, len(line) + bool(line))}}{word.text}"
            previous = word
        lines.append(line)
    return lines
