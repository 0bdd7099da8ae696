"""Puts each person's imported lines into the bid language, and lists those that can't be."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

from crewiis.files.tables.bids.navblue import OPENING, Statement, Translator, UnstatableError
from crewiis.files.tables.interpret.entries import BidSource, Entry
from crewiis.files.tables.options import Findings
from crewiis.month import size_limits
from crewiis.month.bids.checking import line_warnings, unranked
from crewiis.month.bids.language import LONGEST_LINE, BidError, read_line
from crewiis.month.imported import Imported, WrittenLine
from crewiis.month.month import Month
from crewiis.month.records import Person
from crewiis.month.words import counted, verb

_NUMBER = re.compile(r"\A\d{1,3}[.):]? +(?=[^\W\d])")
_GOES_ON = re.compile(r"(if|limit|else|all or nothing|followed by)\b", re.IGNORECASE)
_HEADING = re.compile(
    r"(?:start )?(pairing|reserve|blank line)s? (?:bid )?group\b.*"
    r"|start (pairing|reserve)s?( bid)?",
    re.IGNORECASE,
)
_NEXT_GROUP = re.compile(r"clear schedule\b.*|start next\b.*", re.IGNORECASE)
_FILL_UP = re.compile(r"award pairings?", re.IGNORECASE)
_FALLBACK = "it belongs to a fallback bid group, and a bid here has only one"
_OTHER_GROUPS = {
    "reserve": "it belongs to a bid group for reserve, and this person holds a line",
    "pairing": "it belongs to a bid group for a line, and this person is on reserve",
    "blank line": "it belongs to a bid group for a blank line, which no award here gives",
}

_Line = tuple[str, BidSource]
_State = Callable[[str], Statement | str]


def with_stated_bids(month: Month, crew: Mapping[str, Entry], findings: Findings) -> Month:
    """Leave only lines that an award can take. The others are warned of, and kept as written."""
    state: _State = cache(partial(_stated, Translator(month)))
    people, kept, doubts = [], list[WrittenLine](), defaultdict[str, list[str]](list)
    doubts_of = cache(lambda text: list(line_warnings(month, read_line(text))))
    for person in month.crew:
        bid = list[str]()
        for (text, source), found in _outcomes(person, crew[person.id], state):
            place = f"{source.place}, {person.label}, bid line {source.number}"
            if isinstance(found, Statement) and len(bid) == size_limits.BID_LINES:
                found = f"a bid has at most {size_limits.BID_LINES} lines"
            if isinstance(found, str):
                warning = f'"{text[:200]}" is left out of the award: {found}'
                findings.leave_out("bid line", place, [text], found, warning)
                kept.append(WrittenLine(person.id, source.number, text, fault=found))
                continue
            bid.append(found.text)
            if found.recurs:
                kept.append(WrittenLine(person.id, source.number, text, stated=found.text))
            for doubt in doubts_of(found.text) if found.text != text else ():
                doubts[doubt].append(place)
        people.append(person if tuple(bid) == person.bid else replace(person, bid=tuple(bid)))
    month = replace(month, crew=tuple(people))
    for doubt, places in doubts.items():
        more = f" (and {counted(len(places) - 1, 'more line')})" if places[1:] else ""
        findings.warn(places[0], doubt + more)
    _warn_of_seniority(month, crew, findings)
    noted = month.imported or Imported()
    noted = replace(noted, bid_lines=(*noted.bid_lines, *kept))
    return replace(month, imported=noted) if kept else month


def _warn_of_seniority(month: Month, crew: Mapping[str, Entry], findings: Findings) -> None:
    """Last month's bids may come without numbers, and a month need not be awarded at all."""
    faults = [(month.crew[index], cause) for index, cause in unranked(month)]
    faults = [(person, cause) for person, cause in faults if person.seniority]
    if faults and any(person.bid for person in month.crew):
        (person, cause), count = faults[0], len(faults)
        stop = f"{counted(count, 'number')} {verb(count, 'stops', 'stop')} an award like this"
        findings.warn(crew[person.id].place("seniority"), f"{cause}; {stop}")


def _stated(translator: Translator, text: str) -> Statement | str:
    """Return a line's statement, or the cause that it has none."""
    try:
        if len(text) <= LONGEST_LINE and OPENING.match(" ".join(text.split())):
            return translator.state(text)
        read_line(text)
    except (BidError, UnstatableError) as error:
        return str(error)
    return Statement(text)


def _whole_lines(person: Person, entry: Entry) -> list[_Line]:
    """NAVBLUE numbers its lines, and shows each condition of one on a row of its own."""
    sources: Sequence[BidSource] = entry.bid_sources or [
        BidSource(entry.place("bid"), number) for number in range(1, len(person.bid) + 1)
    ]
    lines: list[_Line] = []
    for text, source in zip(person.bid, sources, strict=True):
        if lines and _GOES_ON.match(text) and OPENING.match(lines[-1][0]):
            lines[-1] = f"{lines[-1][0]} {text}", lines[-1][1]
        elif found := _NUMBER.match(text):
            number = int(found[0].rstrip(".): "))
            lines.append((text[found.end() :], source._replace(number=number)))
        else:
            lines.append((text, source))
    return lines


def _groups(lines: Sequence[_Line]) -> list[tuple[str, list[_Line]]]:
    """Split a bid into its groups, each with its kind."""
    groups: list[tuple[str, list[_Line]]] = []
    last, above = (0, 0), ""
    for text, source in lines:
        words = " ".join(text.split())
        heading = _HEADING.fullmatch(words)
        is_past_end = _FILL_UP.fullmatch(above) or _NEXT_GROUP.fullmatch(words)
        if not groups or heading or is_past_end or source.group != last:
            groups.append(((heading[1] or heading[2]).lower() if heading else "pairing", []))
        groups[-1][1].append((text, source))
        last, above = source.group, words
    return groups


def _outcomes(
    person: Person, entry: Entry, state: _State
) -> Iterator[tuple[_Line, Statement | str]]:
    """The bid is a person's first group of their kind.

    Its heading and the closing "Award Pairings" ask for nothing: every award fills up a line.
    """
    groups = _groups(_whole_lines(person, entry))
    kinds = [kind for kind, _ in groups]
    own = "reserve" if person.reserve and "reserve" in kinds else "pairing"
    for index, (kind, lines) in enumerate(groups):
        for line in lines:
            words = " ".join(line[0].split())
            if kind != own:
                yield line, _OTHER_GROUPS[kind]
            elif index != kinds.index(own) or _NEXT_GROUP.fullmatch(words):
                yield line, _FALLBACK
            elif not (_FILL_UP.fullmatch(words) or _is_plain_heading(words)):
                yield line, state(line[0])


def _is_plain_heading(words: str) -> bool:
    """One that goes on, as in "(Reduced Regular Line)", asks for something."""
    return bool(_HEADING.fullmatch(words)) and not re.search(r"(?i)group\W+[^\W\d]", words)
