"""CSV and TSV files, whatever their encoding, separator and line ends."""

import codecs
import csv
import io
import json
import re
import unicodedata
from collections import Counter
from itertools import islice

from crewiis.files.tables.columns import is_known_header
from crewiis.files.tables.options import Findings, Question
from crewiis.files.tables.sheet import HEADER_DEPTH, MOST_CELLS, MOST_ROWS, Sheet, SheetRow, tidy
from crewiis.month.value_types import shown
from crewiis.runtime.control import Control
from crewiis.runtime.errors import InputError

_USUAL = "cp1252"
_CODE_PAGES = {
    _USUAL: "Western European", "mac_roman": "Macintosh", "cp850": "DOS",
    "cp1250": "Central European", "cp1254": "Turkish", "cp1251": "Cyrillic", "cp1253": "Greek",
    "cp1255": "Hebrew", "cp1256": "Arabic", "gbk": "Chinese", "cp950": "traditional Chinese",
    "cp932": "Japanese", "cp949": "Korean",
}  # fmt: skip
_ACCENTED = "àáâãäåæçèéêëìíîïðñòóôõöøùúûüýþÿœšž"
_WESTERN = frozenset(f"{_ACCENTED}{_ACCENTED.upper()}ßºª")
_PUNCTUATION = re.compile("[\xa0’\u2018“”«»–—°€…]")
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")
_SAMPLE_BYTES = 200_000
_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=([,;\t|])"?[,;\t]*(?=\n)', re.IGNORECASE)
_SAMPLE_CHARACTERS = 100_000


def decode(content: bytes, file: str, findings: Findings) -> str | None:
    """Return the text, or None while its encoding is an open question."""
    marked = json.detect_encoding(content)  # By byte-order mark, or by the zero bytes of UTF-16.
    if marked != "utf-8":
        return _decode_as(content, marked, file)
    try:
        return content.decode()
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
    given = findings.given("encoding", file)
    if given is None and _is_mostly_utf8(content):
        return _decode_as(content, "utf-8", file)
    readings = _readings(content)
    chosen = _evident(readings)
    if chosen and not given:
        sample = shown(readings[chosen][0])
        advice = f"if {sample} is misspelt, save the file as UTF-8 or give --encoding"
        findings.warn(file, f"read as {_CODE_PAGES[chosen]} text ({chosen}); {advice}")
    elif readings and (given is None or given in readings):
        ways = {page: shown(" ".join(words[:3])) for page, words in readings.items()}
        text = "the text is not UTF-8, and its encoding is not evident. It can read"
        given = findings.ask(Question("encoding", file, f"{file}, line {line}", text, ways))
        if given is None:
            return None
    return _decode_as(content, given or chosen or "utf-8", file)


def _decode_as(content: bytes, encoding: str, file: str) -> str:
    try:
        text = content.decode(encoding)
        text.encode()
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        fault = f"the byte 0x{content[error.start]:02X} is not {encoding.removesuffix('-sig')} text"
        advice = "correct it and save the file as UTF-8, or give the right --encoding"
        raise InputError.at(f"{file}, line {line}", f"{fault}; {advice}") from None
    except (LookupError, UnicodeError):
        raise InputError.at(file, f"can't be read in the encoding {shown(encoding)}") from None
    return text


def _is_mostly_utf8(content: bytes) -> bool:
    """Tell a UTF-8 file with a few stray bytes from one in a code page."""
    text = content[:_SAMPLE_BYTES].decode(errors="replace")
    return sum(letter in _WESTERN for letter in text) >= max(1, text.count("\ufffd"))


def _readings(content: bytes) -> dict[str, list[str]]:
    """List the words beyond ASCII under each code page that gives other words than the rest."""
    start = re.search(rb"[\x80-\xff]", content)
    first = max(0, start.start() - 40) if start else 0
    readings: dict[str, list[str]] = {}
    for page in _CODE_PAGES:
        try:
            text = codecs.getincrementaldecoder(page)().decode(content[first:][:_SAMPLE_BYTES])
        except UnicodeDecodeError:
            continue
        words = [word for word in dict.fromkeys(_WORD.findall(text)) if not word.isascii()]
        if words and words not in readings.values():
            readings[page] = words
    sound = {page: words for page, words in readings.items() if all(map(_is_word, words))}
    return sound or readings


def _evident(readings: dict[str, list[str]]) -> str | None:
    """Pick Windows-1252 if it reads well, or else the one Western code page, or one, that does."""
    sound = [page for page, words in readings.items() if all(map(_is_word, words))]
    western = [page for page in sound if all(map(_is_western, readings[page]))]
    if _USUAL in western:
        return _USUAL
    candidates = western or sound
    return candidates[0] if len(candidates) == 1 else None


def _is_western(word: str) -> bool:
    return all(letter.isascii() or letter in _WESTERN for letter in _PUNCTUATION.sub("", word))


def _is_word(text: str) -> bool:
    """Tell whether text is cased and spelt as words are, in a single script."""
    if re.search("[A-Za-z][\u2018“”°€…][a-z]|^[^A-Za-z]*[\u2018’“”–—…][a-z]", text):
        return False
    return all(_is_plain_word(word) for word in _PUNCTUATION.split(text) if not word.isascii())


def _is_plain_word(word: str) -> bool:
    if not word.isalpha():
        return False
    scripts = {unicodedata.name(letter, "?").split()[0] for letter in word if letter not in "ºª"}
    if "LATIN" in scripts:
        accented = sum(not letter.isascii() for letter in word)
        if len(scripts) > 1 or accented > max(2, len(word) * 0.6):
            return False
    odd_capital = any(letter.isupper() and not letter.isascii() for letter in word[1:])
    return "HALFWIDTH" not in scripts and (not odd_capital or word.replace("ß", "").isupper())


def read_text(text: str, file: str, control: Control) -> Sheet:
    """Split text into cells. Raises `InputError` if it is too large or its quotes are broken."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\0", "").rstrip("\x1a")
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda s: _fit(text[:_SAMPLE_CHARACTERS], s))
    for count, most, what in (
        (text.count("\n"), MOST_ROWS, "lines"),
        (text.count(separator), MOST_CELLS, "cells"),
    ):
        if count > most:
            raise InputError.at(file, f"{count:,} {what}; the limit is {most:,}")
    try:
        return Sheet(file, _rows(text, separator, file, control))
    except InputError:
        unpadded = re.sub(f'" +(?=[{separator}\n]|$)', '"', text)
        return Sheet(file, _rows(unpadded, separator, file, control))


def _fit(sample: str, separator: str) -> tuple[int, int]:
    """Score a separator by the headers that it brings out, then by how even its rows are."""
    reader = csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True)
    rows = [row for row in islice(filter(any, reader), HEADER_DEPTH) if len(row) > 1]
    headers = max((sum(map(is_known_header, row[:200])) for row in rows), default=0)
    return headers if headers > 1 else 0, max(Counter(map(len, rows)).values(), default=0)


def _rows(text: str, separator: str, file: str, control: Control) -> list[SheetRow]:
    # Strict, or a stray quote would swallow the rows after it without a word.
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows, number = [], 0
    try:
        for number, raw in enumerate(reader, 1):
            if number % 1000 == 0:
                control.checkpoint()
            cells = [tidy(cell) for cell in raw]
            if any(cells):
                rows.append(SheetRow(number, cells))
    except csv.Error as error:
        fault = 'a quotation mark (") is not closed, or text follows it'
        if "field limit" in str(error):
            fault = f"a cell has over {csv.field_size_limit():,} characters, or {fault}"
        raise InputError.at(f"{file}, row {number + 1}", fault) from None
    return rows
