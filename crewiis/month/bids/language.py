"""Reading a bid line. Letter case and spacing are free."""

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from typing import NamedTuple

from crewiis.month import size_limits
from crewiis.month.words import listed, parse_hmm

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
EXAMPLES = {
    "off": "off 2027-03-14, 2027-03-20..2027-03-23, Sat",
    "avoid": "avoid report < 6:00",
    "want": "want layover LIS limit 2",
    "credit": "credit 70:00..78:00",
    "run": "run 4",
    "break": "break 5",
}
LONGEST_LINE = 10_000  # characters
RANGE = ".."
TESTS = {
    "pairing": "pairing V5127, V5130",
    "starts": "starts 2027-03-14, Mon",
    "departs": "departs 2027-03-14, Mon",
    "duty on": "duty on 2027-03-14, Sun",
    "lands": "lands LIS, OPO",
    "flies to": "flies to LIS, OPO",
    "layover": "layover LIS, OPO",
    "days": "days < 4",
    "legs": "legs > 2",
    "flights": "flights < 5",
    "duty legs": "duty legs > 3",
    "duty flights": "duty flights 2..3",
    "report": "report > 8:00",
    "departure": "departure 22:00..2:00",
    "release": "release < 18:00",
    "credit": "credit > 20:00",
    "away": "away > 72:00",
}
COUNTS = ("days", "legs", "flights", "duty legs", "duty flights")
CLOCKS, DURATIONS = ("report", "departure", "release"), ("credit", "away")
DATED = ("starts", "departs", "duty on")
_PAIRED = {test.split()[0] for test in TESTS if " " in test}

Days = tuple[date, date] | int
"""A first and a last day, or a weekday numbered from Monday as 0."""


class BidError(ValueError):
    """A line that can't be read. `column` counts from 1."""

    def __init__(self, piece: "_Piece", fault: str, suggestion: str) -> None:
        self.column = piece.start + 1
        super().__init__(f"at character {self.column}, {fault}; {suggestion}")


class Test(NamedTuple):
    """One test of a filter. `values` are codes in lower case, `Days`, or the figures of `sign`."""

    word: str
    values: tuple[str | Days, ...]
    sign: str = ""
    negated: bool = False


@dataclass(frozen=True)
class BidLine:
    """`days` are those of `off`, `tests` those of a filter, and `numbers` are the rest."""

    verb: str
    text: str
    days: tuple[Days, ...] = ()
    tests: tuple[Test, ...] = ()
    numbers: tuple[int, ...] = ()

    @cached_property
    def trips(self) -> str:
        """The words of its filter."""
        return re.sub(r"(?i)\s+limit\s*\d+$", "", self.text[len(self.verb) :]).strip()

    @property
    def is_dated(self) -> bool:
        """Whether it names a date, or a pairing, whose number means another trip next month."""
        values = (*self.days, *(value for test in self.tests for value in test.values))
        return any(type(v) is tuple for v in values) or any(t.word == "pairing" for t in self.tests)


class _Piece(NamedTuple):
    """Some of the line, and where it begins."""

    text: str
    start: int

    def part(self, first: int, after: int | None = None) -> "_Piece":
        text = self.text[first:after]
        return _Piece(text.strip(), self.start + first + len(text) - len(text.lstrip()))

    def split(self, pattern: str) -> list["_Piece"]:
        cuts = [end for found in re.finditer(pattern, self.text, re.I) for end in found.span()]
        ends = [0, *cuts, len(self.text)]
        return [self.part(first, after) for first, after in zip(ends[::2], ends[1::2], strict=True)]

    def first_word(self) -> tuple[str, "_Piece"]:
        word = re.split(r"[^a-zA-Z]", self.text, maxsplit=1)[0]
        return word.lower(), self.part(len(word))

    def expected(self, what: str, example: str) -> BidError:
        found = f'"{self.text[:40]}"' if self.text else "nothing"
        return BidError(self, f"expected {what} but found {found}", f'write it like "{example}"')

    def unknown(self, word: str, known: Iterable[str], what: str) -> BidError:
        close = difflib.get_close_matches(word, list(known), n=1, cutoff=0.55)
        choices = listed(known, len(TESTS), "or")
        advice = f'did you mean "{close[0]}"?' if close else f"use {choices}"
        found = (
            f'"{(word or self.text)[:40]}" is no {what}' if self.text else f"a {what} is missing"
        )
        return BidError(self, found, advice)


@lru_cache(maxsize=16_384)  # Many people bid the same, and each grant is a line.
def read_line(text: str) -> BidLine:
    """Read a line. Raises `BidError` with the place and a suggestion."""
    if len(text) > LONGEST_LINE:
        too_long = f"the line is longer than {LONGEST_LINE:,} characters"
        raise BidError(_Piece("", LONGEST_LINE), too_long, "split it in two")
    line = _Piece(text, 0).part(0)
    verb, rest = line.first_word()
    text = " ".join(text.split())
    if verb not in EXAMPLES:
        raise line.unknown(verb, EXAMPLES, "bid word")
    example = EXAMPLES[verb]
    if verb == "off":
        items, most = rest.split(","), size_limits.PERIOD_DAYS
        if len(items) > most:
            raise BidError(items[most], f"the line has more than {most} items", "use ranges")
        return BidLine(verb, text, days=tuple(_days(item, example) for item in items))
    if verb == "credit":
        return BidLine(verb, text, numbers=_range(verb, rest, example))
    if verb in ("run", "break"):
        return BidLine(verb, text, numbers=(_number(rest, int(verb == "break"), example),))
    tests, *limits = rest.split(r"(?<!\S)limit(?=[\s\d]|$)")
    if len(limits) > (verb == "want"):
        raise BidError(limits[-1], 'only a "want" has a limit, and just one', "take this one out")
    numbers = tuple(_number(limit, 1, example) for limit in limits)
    return BidLine(verb, text, (), tuple(map(_test, tests.split(r"(?<!\S)and(?!\S)"))), numbers)


def _number(piece: _Piece, least: int, example: str) -> int:
    most = size_limits.PERIOD_DAYS
    if not re.fullmatch(r"[0-9]{1,9}", piece.text) or not least <= int(piece.text) <= most:
        raise piece.expected(f"a whole number from {least} to {most}", example)
    return int(piece.text)


def _minutes(piece: _Piece, example: str) -> int:
    try:
        return min(parse_hmm("".join(piece.text.split())), size_limits.MINUTES)
    except ValueError:
        raise piece.expected("hours and minutes as H:MM", example) from None


def _figure(word: str, piece: _Piece, example: str) -> int:
    return _number(piece, 0, example) if word in COUNTS else _minutes(piece, example)


def _range(word: str, piece: _Piece, example: str) -> tuple[int, int]:
    ends = piece.split(r"\.\.")
    if len(ends) != 2:
        raise piece.expected("a range with two dots", example)
    low, high = (_figure(word, end, example) for end in ends)
    if low > high and word not in CLOCKS:
        raise BidError(piece, "the range runs downwards", "put the lower figure first")
    return low, high


def _days(piece: _Piece, example: str) -> Days:
    name = piece.text.lower()
    for number, weekday in enumerate(WEEKDAYS):
        if len(name) >= 3 and weekday.startswith(name):
            return number
    if name.isalpha():
        raise piece.unknown(name.title(), [day[:3].title() for day in WEEKDAYS], "weekday")
    ends = [_date(end, example) for end in piece.split(r"\.\.")]
    if len(ends) > 2 or ends[0] > ends[-1]:
        raise piece.expected("a range from its first day to its last", example)
    return ends[0], ends[-1]


def _date(piece: _Piece, example: str) -> date:
    try:
        day = date.fromisoformat(piece.text if re.fullmatch(r"\d+-\d+-\d+", piece.text) else "")
    except ValueError:
        raise piece.expected("a date as year-month-day, or a weekday", example) from None
    if not size_limits.FIRST_YEAR <= day.year <= size_limits.LAST_YEAR:
        raise piece.expected("a date in this era", example)
    return day


def _test(piece: _Piece) -> Test:
    word, rest = piece.first_word()
    if negated := word == "not":
        piece, (word, rest) = rest, rest.first_word()
    if word in _PAIRED:
        second, rest = rest.first_word()
        word = f"{word} {second}".strip()
    if word not in TESTS:
        raise piece.unknown(word, TESTS, "test")
    example = TESTS[word]
    if word in (*COUNTS, *CLOCKS, *DURATIONS):
        sign, value = rest.text[:1], rest.part(1)
        if sign.isdigit() and RANGE in rest.text:
            return Test(word, _range(word, rest, example), RANGE, negated)
        if sign not in ("<", "=", ">") or value.text[:1] in ("<", "=", ">"):
            raise rest.expected("one of <, = and >, then a figure, or a range", example)
        return Test(word, (_figure(word, value, example),), sign, negated)
    items = rest.split(",")
    if word in DATED:
        return Test(word, tuple(_days(item, example) for item in items), "", negated)
    for item in items:
        if not item.text or (word != "pairing" and len(item.text.split()) > 1):
            raise item.expected(f"one {'pairing' if word == 'pairing' else 'station'}", example)
    return Test(word, tuple(" ".join(item.text.lower().split()) for item in items), "", negated)
