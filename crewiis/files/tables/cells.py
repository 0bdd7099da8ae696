"""The syntax of a cell, for tables and the editor. Each reader raises ValueError with the cause.

Text in double quotes is a JSON string and is taken exactly, so that any id can be written.
"""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from decimal import Decimal
from typing import Any

from crewiis.files.tables.sheet import UNCALCULATED, UNSPLIT, DateCell, fold, tidy
from crewiis.month.value_types import shown

NOBODY = "(nobody)"
DASHES = ("-", "--", "–", "—")

_QUOTED = r'"(?:[^"\\]|\\.)*"'
_ITEM = re.compile(rf"{_QUOTED}|[^\s,;/|+&]+")
_COUNTED = re.compile(rf'({_QUOTED}|[^\s,;/|+&:=()"]+)(?: ?[:=] ?(\d+)| ?\((\d+)\))?')
_NOTHING = (*DASHES, "n/a", "none", "aucun", "aucune")
_YES = ("yes", "y", "true", "t", "1", "1.0", "x", "oui", "o", "vrai", "✓", "✔")
_NO = ("no", "n", "false", "f", "0", "0.0", "non", "faux", *DASHES)
_PLAIN_KINDS = ("leave", "vacation", "training")
_SHORT_CODE = 4
SPREADSHEET_ERRORS = frozenset(
    ("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!")
) | {"#VALEUR!", "#NOM?", "#NOMBRE!", UNCALCULATED, UNSPLIT}
_PLAIN_ITEM = re.compile(r"\w+([-.]\w+)*")
_EXCEL_ESCAPE = re.compile("x[0-9A-Fa-f]{4}_")


class Exact(str):
    """Text that was in double quotes, and so is never respelt."""


def read_text(cell: str) -> str:
    """Read a text, without the marks by which people make Excel keep leading zeros."""
    if cell[0] not in "\"='":
        return cell
    if guarded := re.fullmatch(r"""="([^"]+)"|'(\d+)""", cell):
        return guarded[1] or guarded[2]
    if re.fullmatch(_QUOTED, cell):
        try:
            text: str = json.loads(cell)
            text.encode()
        except ValueError:
            return cell
        return Exact(text)
    return cell


def read_id(cell: str) -> str:
    """Read an id, unless a spreadsheet has turned it into something else."""
    if isinstance(cell, DateCell) or re.fullmatch(r"\d[.,]\d+[Ee]\+\d+", cell):
        advice = "format the column as text and enter the id again"
        raise ValueError(f"{shown(cell)} is a date or a rounded number, not an id; {advice}")
    return read_text(cell)


def read_whole(cell: str) -> int:
    """Read 4, 4.0, 4,0 or 4E+00."""
    text = fold(cell).replace(",", ".")
    if re.fullmatch(r"\+?\d{1,12}(\.\d{1,2}|\.\d{4,20})?|\d(\.\d{1,20})?e[-+]?\d\d?", text):
        number = Decimal(text)
        if number == number.to_integral_value():
            return int(number)
    raise ValueError(f"expected a whole number, got {shown(cell)}")


def is_flag(cell: str) -> bool:
    """Tell whether a cell says yes or no."""
    return fold(cell) in (*_YES, *_NO)


def read_flag(cell: str) -> bool:
    """Read yes or no."""
    if not is_flag(cell):
        raise ValueError(f"expected yes or no, got {shown(cell)}")
    return fold(cell) in _YES


def read_json(cell: str, expected: type = object) -> Any:
    """Read a value that is written as in the month file, such as a record's unknown keys."""
    with suppress(ValueError, RecursionError):
        value = json.loads(cell)
        json.dumps(value, ensure_ascii=False, allow_nan=False).encode()
        if isinstance(value, expected):
            return value
    raise ValueError(
        f"expected {'a JSON object' if expected is dict else 'JSON'}, got {shown(cell)}"
    )


def read_people(cell: str, known: Collection[str]) -> list[str]:
    """Read a list of crew ids, some of which may contain spaces or slashes."""
    if cell == NOBODY:
        return []
    if '"' in cell and not cell.startswith('="'):
        return [read_text(item) for item in _ITEM.findall(cell)]
    chunks = [cell] if cell in known else [chunk.strip() for chunk in re.split("[,;|\n]", cell)]
    return [
        read_id(item)
        for chunk in chunks
        for item in ([chunk] if chunk in known else _ITEM.findall(chunk))
    ]


def read_codes(cell: str) -> list[str]:
    """Read the qualifications that a person holds."""
    if fold(cell) in _NOTHING:
        return []
    items = _ITEM.findall(cell)
    if len(items) > 1 and " " in cell and any(re.fullmatch(r"\d\d?", item) for item in items):
        advice = 'write a code that has a space in double quotes, as in "CAT 3"'
        raise ValueError(f"{shown(cell)} has a number on its own; {advice}")
    return [read_text(item) for item in items]


def read_fleets(cell: str) -> list[str]:
    """Read fleets, of which "737 787" is two and "737 MAX" is one."""
    if '"' in cell or fold(cell) in (*_NOTHING, "all", "any"):
        return read_codes(cell) if '"' in cell else []
    chunks = filter(None, map(str.strip, re.split("[,;/|+&\n]", cell)))
    return [
        fleet
        for chunk in chunks
        for fleet in (
            chunk.split() if all(re.search(r"\d\d", word) for word in chunk.split()) else [chunk]
        )
    ]


def read_counts(cell: str, *, joined: bool = False) -> list[tuple[str, int]]:
    """Read `DE:1 FR:2`, `DE, FR` or `2 x DE`; if `joined`, also `1CA 4FA` and `CA1 FA4`."""
    if fold(cell) in _NOTHING:
        return []
    text = cell if '"' in cell else _with_colons(unicodedata.normalize("NFKC", cell), joined)
    found = _COUNTED.findall(text)
    stray = _COUNTED.sub("", text).strip(" \n,;/|+&")
    lone = any(re.fullmatch(r"\d\d?", code) and not a + b for code, a, b in found)
    lone = lone or (joined and any(re.search(r"\d.", code) and not a + b for code, a, b in found))
    if stray or lone or not found or any(len(a + b) > 9 for _, a, b in found):
        example = "CA:1 FO:1 FA:4, or a whole number" if joined else "DE:1 FR:2"
        raise ValueError(f"expected codes with head counts such as {example}, got {shown(cell)}")
    return [(read_text(code), int(a or b or 1)) for code, a, b in found]


def is_complement(cell: str) -> bool:
    """Tell whether a cell gives head counts of several positions."""
    with suppress(ValueError):
        counts = read_counts(cell, joined=True)
        return len(counts) > 1 and len(re.findall(r"\d+", cell)) >= len(counts)
    return False


def _with_colons(text: str, joined: bool) -> str:
    """Rewrite the other ways to give a count, where the whole cell keeps to one of them."""
    if joined and re.fullmatch(r"([^\W\d]+(\d0\d|\d\d?)[ ,;/|+&]*)+", text):  # CA01FO01, F101F201
        return re.sub(r"(\d\d?)(?!\d)", r":\1 ", text)
    if joined and re.fullmatch(r"(\d\d?[^\W\dxX]+)+", text):  # 1CA1FO
        return re.sub(r"(\d+)(\D+)", r"\2:\1 ", text)
    word, gap = (r"[^\W\d]+", " ?") if joined else (r"[^\W\d]\w*", " ")
    for pattern in (
        rf"(?P<count>\d\d?)(?: ?[x×*] ?|{gap})(?P<code>{word})",
        rf"(?P<code>{word})(?: [x×*] ?|[×*]|{gap})(?P<count>\d\d?)",
    ):
        item = rf"\b{pattern}\b"
        if not re.sub(item, "", text).strip(" \n,;/|+&"):
            return re.sub(item, r"\g<code>:\g<count>", text)
    return re.sub(rf"\b(\d\d?) ?[x×*] ?({word})", r"\2:\1", text)


def codes_in(value: Any) -> list[str]:
    """List the texts in a value. Those of a mapping are its keys."""
    if isinstance(value, list | tuple | dict):
        return [code for member in value for code in codes_in(member)]
    return [value] if isinstance(value, str) else []


def code_spellings(codes: Iterable[str], *, capitals: bool = True) -> dict[str, str]:
    """Choose one spelling for codes that differ only by case, width or a closing full stop.

    With `capitals`, short codes and those with a digit are capitalised. Other words take their
    most common spelling.
    """
    counts = Counter(code for code in codes if not isinstance(code, Exact))
    chosen: dict[str, str] = {}
    spellings = {}
    for code, _ in counts.most_common():
        plain = unicodedata.normalize("NFKC", code).rstrip(".") or code
        spelling = code
        if capitals and (len(plain) <= _SHORT_CODE or any(map(str.isdigit, plain))):
            spelling = plain.upper()
        elif not capitals and plain.lower() in _PLAIN_KINDS:
            spelling = plain.lower()
        spellings[code] = chosen.setdefault(plain.casefold(), spelling)
    return spellings


def quoted(value: Any) -> str:
    """Escape whatever the import would tidy away or Excel would decode."""
    text = json.dumps(value, ensure_ascii=False)
    if tidy(text) != text or not text.isprintable():
        text = json.dumps(value).replace("  ", " \\u0020").replace("\x7f", "\\u007f")
    return _EXCEL_ESCAPE.sub(lambda found: f"{found[0][:-1]}\\u005f", text)


def reads_back(text: str, reader: Callable[[str], Any]) -> bool:
    """Tell whether a text can stand in a cell without quotes."""
    if tidy(text) != text or not text.isprintable() or _EXCEL_ESCAPE.search(text):
        return False
    try:
        same = reader(text) == text and not text.startswith('"')
    except ValueError:
        return False
    return same and text not in SPREADSHEET_ERRORS and text not in DASHES


def write_item(text: str) -> str:
    """Write one id of a list."""
    is_plain = _PLAIN_ITEM.fullmatch(text) and reads_back(text, read_id)
    return text if is_plain else quoted(text)


def write_code(code: str) -> str:
    """Write one code of a list."""
    is_plain = write_item(code) == code and not re.fullmatch(r"\d\d?", code)
    is_plain = is_plain and read_codes(code) == [code] == read_fleets(code)
    return code if is_plain else quoted(code)
