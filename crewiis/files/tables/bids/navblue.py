"""States a line of NAVBLUE's wording in the bid language: exactly, or not at all."""

import re
from collections.abc import Iterator
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

from crewiis.files.tables.time_cells import possible_dates
from crewiis.month import size_limits
from crewiis.month.bids.language import CLOCKS, COUNTS, DATED, WEEKDAYS, BidError, read_line
from crewiis.month.bids.matching import Matcher
from crewiis.month.month import Month
from crewiis.month.straddling import period_span
from crewiis.month.value_types import shown
from crewiis.month.words import counted, hmm, parse_hmm

OPENING = re.compile(
    r"(prefer off|award|avoid (pairings|pairing if|reserve)|set condition|waive|forget|redo)\b",
    re.IGNORECASE,
)
_OBSTACLES = {
    r"\belse (start|reserve)\b": "it falls back on another bid group, and a bid here has only one",
    r"\ball or nothing\b": 'days are granted one by one; only a range in an "off" line is whole',
    r"\bfollowed by\b": "no bid line asks for one trip after another",
    r"\bordered\b": "the items of a list have no order; give each a line of its own",
    r"^(forget|redo)\b": "no bid line takes back another, so the lines above stay in force",
    r"^waive\b": "a bid can't waive a rule",
    r"^prefer off.*\d:\d\d": "days off are whole days, not hours of a day",
    r"^prefer off.*\bminimum\b": "no bid line asks for some weekends without saying which",
    r"^set condition.*\bcredit\b": 'it gives no hours; write them like "credit 70:00..78:00"',
}
_PROPERTIES = {
    r"(pairing )?check[- ]?in date": "starts",
    r"(pairing )?check[- ]?in( time)?": "report",
    r"(pairing )?check[- ]?out( time)?": "release",
    r"(pairing )?length": "days",
    r"(pairing )?in[- ]period credit": "credit",
    r"(pairing )?(total )?credit": "total credit",
    r"depart(ing)? on": "departs",
    r"landings? in": "flies to",
    r"layovers? in": "layover",
    r"duty on": "duty on",
    r"duty legs": "duty flights",
    r"total legs( in pairing)?": "flights",
    r"tafb|time away from base": "away",
    r"pairing( numbers?)?(?= (between )?\S*\d)|pairing numbers?": "pairing",
}
# NAVBLUE leaves deadheads out unless a line counts them, and a trip departs with its first leg.
_WITH_DEADHEADS = {"flies to": "lands", "flights": "legs", "duty flights": "duty legs"}
_PLAINER = {**_WITH_DEADHEADS, "departs": "starts"}
_COUNTING = re.compile(r" ?\(?counting deadhead(s| legs)\)?")
_SIGNS = {
    r"(?:before |less than )?<|before|less than": "<",
    r"(?:after |greater than )?>|after|greater than": ">",
    r"(?:exactly )?=|exactly": "=",
}
_BETWEEN = re.compile(r"between (.+) (?:and|to) (.+)")
_DATED_PAIRING = re.compile(r"(\S+) (departing on|check[- ]?in date) (.+)")
_SATURDAY = 5


class UnstatableError(ValueError):
    """Why no bid line says what a line does."""


class Statement(NamedTuple):
    """A bid line. If it `recurs`, its wording also holds next month, but perhaps as another."""

    text: str
    recurs: bool = False


class Translator:
    """Reads lines for one month, whose dates and pairing numbers they name."""

    def __init__(self, month: Month) -> None:
        self._month, self._matcher = month, month.derived(Matcher)
        self._period = month.calendar.period

    def state(self, text: str) -> Statement:
        """Raises `UnstatableError` with the cause."""
        text = " ".join(text.lower().replace("–", "-").split()).removesuffix(".")
        for pattern, cause in _OBSTACLES.items():
            if re.search(pattern, text):
                raise UnstatableError(cause)
        try:
            found = self._statement(text)
            read_line(found.text)
        except BidError as error:
            raise UnstatableError(str(error).partition(", ")[2].partition("; ")[0]) from None
        return found

    def _statement(self, text: str) -> Statement:
        if re.fullmatch(r"prefer off weekends?", text):
            return Statement(f"off {', '.join(self._weekends()) or 'Sat, Sun'}", recurs=True)
        if found := re.fullmatch(r"prefer off (?:dates? )?(.+)", text):
            return Statement(f"off {self._days(found[1], one_by_one=True)}")
        if found := re.fullmatch(r"set condition max(?:imum)? days on in a row (\d+)", text):
            return Statement(f"run {found[1]}")
        if found := re.fullmatch(r"set condition (\d+) consecutive days off in a row", text):
            return Statement(f"break {found[1]}")
        found = re.fullmatch(r"(award|avoid) pairings? if (.+?)(?:,? (limit \d+))?", text)
        if not found:
            raise UnstatableError("no bid line says the same")
        exact = [
            test for part in re.split(r",? (?:and )?if ", found[2]) for test in self._tests(part)
        ]
        tests = list(map(self._plainest, exact))
        words = "want" if found[1] == "award" else "avoid", " and ".join(tests), found[3]
        line = " ".join(filter(None, words))
        return Statement(line, recurs=tests != exact and not read_line(line).is_dated)

    def _weekends(self) -> Iterator[str]:
        """A weekend is held whole or not at all, unlike Saturday and Sunday in a list."""
        first = self._period.start - timedelta(1)
        for day in (first + timedelta(n) for n in range(self._period.days + 1)):
            if day.weekday() == _SATURDAY:
                yield f"{day}..{day + timedelta(1)}"

    def _plainest(self, test: str) -> str:
        """Use the more familiar test, where it matches the very same rotations."""
        for word, plain in _PLAINER.items():
            other = re.sub(rf"^(not )?{word} ", rf"\1{plain} ", test)
            if other != test and self._matches(other) == self._matches(test):
                return other
        return test

    def _matches(self, tests: str) -> frozenset[str]:
        return self._matcher.matches(read_line(f"want {tests}").tests)

    def _tests(self, condition: str) -> list[str]:
        text, counts_deadheads = _COUNTING.subn("", condition)
        is_negated, text = text.startswith("not "), text.removeprefix("not ")
        is_every, text = text.startswith("every "), re.sub("^(any|every) ", "", text)
        unknown = UnstatableError(f"no test says the same as {shown(condition)}")
        word, values = _property(text)
        if not word or (counts_deadheads and word not in _WITH_DEADHEADS):
            raise unknown
        word = _WITH_DEADHEADS[word] if counts_deadheads else word
        if word == "departs" and ":" in values:
            word = "departure"
        if word == "total credit":
            word = self._whole_credit()
        try:
            if is_every:
                return _of_every_duty(word, values, is_negated=is_negated)
            if word in ("pairing", "layover", "lands", "flies to", *DATED):
                tests = self._listing(word, values)
            else:
                tests = _comparison(word, values, as_one=is_negated or word.startswith("duty"))
        except UnstatableError:
            raise
        except ValueError:
            raise unknown from None
        return [f"not {test}" if is_negated else test for test in tests]

    def _whole_credit(self) -> str:
        if self._straddling:
            raise UnstatableError(
                'a "credit" test counts only this month\'s share, which may not be the total of'
                f" {counted(self._straddling, 'rotation')} across the period's edge"
            )
        return "credit"

    @cached_property
    def _straddling(self) -> int:
        opens, closes = period_span(self._month)
        return sum(t.bare_span[0] < opens or closes < t.bare_span[1] for t in self._month.rotations)

    def _listing(self, word: str, values: str) -> list[str]:
        if word in DATED:
            return [f"{word} {self._days(values)}"]
        if word == "pairing":
            codes = [code for item in _items(values) for code in self._pairings(item)]
        elif not all(map(str.isalnum, codes := _items(values))):
            raise ValueError(values)
        return [f"{word} {', '.join(dict.fromkeys(codes)).upper()}"]

    def _pairings(self, item: str) -> list[str]:
        """What the month lacks keeps a name, for the warning that it has no such pairing."""
        if found := _DATED_PAIRING.fullmatch(item):
            word, day = "departs" if "depart" in found[2] else "starts", self._date(found[3])
            trips = self._matches(f"pairing {found[1]} and {word} {day}")
            if trips and self._matches(f"pairing {', '.join(trips)}") != trips:
                raise UnstatableError(f"no id names just the {found[1].upper()} of {day}")
            return sorted(trips) or [f"{found[1]} on {day}"]
        if found := re.fullmatch(r"between (\D*)(\d+) (?:and|to) \1(\d+)", item):
            numbers = range(int(found[2]), int(found[3]) + 1)
            names = {(trip.pairing or trip.id).lower() for trip in self._month.rotations}
            own = (name for name in names if re.fullmatch(rf"{re.escape(found[1])}\d+", name))
            inside = [name for name in own if int(name.removeprefix(found[1])) in numbers]
            return sorted(inside) or [f"{found[1]}{found[2]} to {found[1]}{found[3]}"]
        if not item or " " in item or item[0] in "<=>":
            raise ValueError(item)
        return [item]

    def _days(self, text: str, *, one_by_one: bool = False) -> str:
        """Of a range of days off, NAVBLUE grants each day by itself."""
        days = []
        for item in _items(text):
            named = [day for day in WEEKDAYS if len(item) > 2 and f"{day}s".startswith(item)]
            if named:
                days.append(named[0][:3].title())
                continue
            found = _BETWEEN.fullmatch(item) or re.fullmatch(r"(.+?) (?:-|to) (.+)", item)
            first, last = map(self._date, found.groups() if found else (item, item))
            if not 0 <= (last - first).days < size_limits.PERIOD_DAYS:
                raise UnstatableError(f"{shown(item)} is no range of days from first to last")
            if one_by_one or first == last:
                days += (str(first + timedelta(n)) for n in range((last - first).days + 1))
            else:
                days.append(f"{first}..{last}")
        if len({day.isalpha() for day in days}) > 1:
            raise UnstatableError("a weekday beside a date may mean that date, or every such day")
        return ", ".join(days)

    def _date(self, text: str) -> date:
        middle = self._period.start + timedelta(self._period.days // 2)
        days = set() if ":" in text else set(possible_dates(text, middle))
        if len(days) != 1:
            doubt = "could be either of two dates" if days else "is no date or weekday"
            raise UnstatableError(f"{shown(text)} {doubt}")
        return days.pop()


def _property(condition: str) -> tuple[str, str]:
    """Find the test that a condition is about, and what follows its name."""
    for pattern, word in _PROPERTIES.items():
        if found := re.match(rf"(?:{pattern})\b", condition):
            return word, condition[found.end() :].strip()
    return "", condition


def _items(text: str) -> list[str]:
    """The comma before a date's year parts nothing."""
    return [
        item.strip()
        for item in re.sub(r"(\b[a-z]{3,9}\.? \d\d?), ?(\d{4})\b", r"\1 \2", text).split(",")
    ]


def _bounds(word: str, values: str) -> tuple[str, int, int]:
    """Read a sign and its figure, twice; or no sign, and the two ends of a range."""

    def figure(text: str) -> int:
        return int(re.sub(r" ?(days?|legs?)$", "", text)) if word in COUNTS else parse_hmm(text)

    if found := _BETWEEN.fullmatch(values):
        low, high = figure(found[1]), figure(found[2])
        if low > high and word not in CLOCKS:
            raise UnstatableError("its range runs downwards")
        return "", low, high
    for pattern, sign in _SIGNS.items():
        if found := re.fullmatch(rf"(?:{pattern}) ?(\d.*)", values):
            return sign, figure(found[1]), figure(found[1])
    raise ValueError(values)


def _comparison(word: str, values: str, *, as_one: bool) -> list[str]:
    """A range is `as_one` test if it is negated, or if both ends must hold of the same duty."""
    sign, low, high = _bounds(word, values)
    spell = str if word in COUNTS else hmm
    if sign:
        return [f"{word} {sign} {spell(low)}"]
    if as_one or low > high:
        return [f"{word} {spell(low)}..{spell(high)}"]
    return [*[f"{word} > {spell(low - 1)}"] * (low > 0), f"{word} < {spell(high + 1)}"]


def _of_every_duty(word: str, values: str, *, is_negated: bool) -> list[str]:
    """Every duty is within bounds if none is outside them."""
    if word not in ("duty legs", "duty flights"):
        raise ValueError(word)
    sign, low, high = _bounds(word, values)
    outside = {"<": [f"> {high - 1}"], ">": [f"< {low + 1}"]}.get(sign, [f"< {low}", f"> {high}"])
    if is_negated and len(outside) > 1:
        raise ValueError(values)
    return [f"{'' if is_negated else 'not '}{word} {test}" for test in outside]
