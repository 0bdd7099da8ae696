"""How a trip or an activity differs from what was handed out, in words and with its times."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from zoneinfo import ZoneInfo

from crewiis.month.calendar import local_time
from crewiis.month.intervals import Span
from crewiis.month.published import Told, ToldLeg
from crewiis.month.stations import station_zone
from crewiis.month.words import listed
from crewiis.report.handouts.lines import span_texts, weekday_text, zone_text

_Leg = tuple[str, str, str, bool, int]
"""Flight, from, to, deadhead, and its number among a trip's legs that are alike in those."""
_Placed = tuple[int, ZoneInfo]
"""A minute, and the zone of the station where it is spent."""


class Difference(NamedTuple):
    """A line to read out, and the minutes that it is about. A `retiming` adds and drops nothing."""

    text: str
    minutes: Sequence[int]
    retiming: bool = False


def span_text(told: Told, zone: ZoneInfo) -> str:
    """Write "Tue 12 Jan 14:05 EST to Wed 13 Jan 09:30 EST", with a single day named once."""
    start, end = span_texts(told.bare_span, zone)
    return f"{start} to {end.removeprefix(start.rsplit(' ', 2)[0] + ' ')}"


def differences(
    old: Sequence[Told], new: Sequence[Told], is_trip: bool, zone: ZoneInfo
) -> list[Difference]:
    """Compare what was told with what it became. Either may be in several parts."""
    before, after = _legs(old), _legs(new)
    found = list(_leg_differences(before, after, zone))
    if is_trip and len(old) == len(new) == 1:
        (was,), (now,) = old, new
        ends = (_placed(told.bare_span, told.legs, zone) for told in (was, now))
        for word, *pair in zip(("Report", "Release"), *ends, strict=True):
            found += _moved(word, *pair)
        if was.name != now.name and not after:
            route = f"Route now {now.name or 'not given'}, was {was.name or 'not given'}"
            found.append(Difference(route, now.bare_span))
    elif edges := _edges(old) ^ _edges(new):
        minutes = sorted(minute for _, minute in edges)
        for word, parts in (("Now", new), ("Was", old)):
            found += (Difference(f"{word} {span_text(p, zone)}", minutes) for p in parts)
    found += _duty_differences(old, new, zone)
    found.sort(key=lambda each: min(each.minutes))
    if is_trip and (ids := [told.id for told in old]) != [told.id for told in new]:
        # A new name matters from the first real change, if there is one.
        first = found[0].minutes if found else new[0].bare_span
        found.insert(0, Difference(f"In place of {listed(ids)}", first))
    return found


def _edges(parts: Sequence[Told]) -> set[tuple[int, int]]:
    return {edge for told in parts for edge in enumerate(told.bare_span)}


def _legs(parts: Sequence[Told]) -> dict[_Leg, Span]:
    """Key the legs by what they are, so that a retimed one is still the same leg."""
    legs, seen = {}, Counter[object]()
    for told in parts:
        zero = told.bare_span[0]
        for leg in told.legs:
            seen[what := leg[2:]] += 1
            legs[*what, seen[what]] = zero + leg[0], zero + leg[1]
    return legs


def _leg_differences(
    before: dict[_Leg, Span], after: dict[_Leg, Span], zone: ZoneInfo
) -> Iterator[Difference]:
    # A flight of two days may have lost its first: what is unchanged is no retiming of that.
    same = {(leg[:4], span) for leg, span in before.items()}
    same &= {(leg[:4], span) for leg, span in after.items()}
    for leg in before | after:
        was, now = (
            None if (leg[:4], span := side.get(leg)) in same else span for side in (before, after)
        )
        flight, from_, to, deadhead, _ = leg
        words = "Deadhead" if deadhead else "Flight", flight, "–".join(filter(None, (from_, to)))
        name = " ".join(filter(None, words))
        there, back = (station_zone(code) or zone for code in (from_, to))
        if was and now:
            yield from _moved(f"{name} departs", (was[0], there), (now[0], there))
            yield from _moved(f"{name} arrives", (was[1], back), (now[1], back))
        elif span := was or now:
            when = f"{_moment(span[0], there)} to {_moment(span[1], back, span[0], there)}"
            yield Difference(f"{name} {'removed' if was else 'added'}: {when}", span)


def _duty_differences(
    old: Sequence[Told], new: Sequence[Told], zone: ZoneInfo
) -> Iterator[Difference]:
    """Give the reports and releases that the ends of the whole, or a dropped leg, don't tell."""
    before, after = _duties(old, zone), _duties(new, zone)
    if len(before) == len(after):
        for number, (was, now) in enumerate(zip(before, after, strict=True)):
            for side, word in enumerate(("report", "release")):
                ends = was[side][0], now[side][0]
                if (side, ends[0]) not in _edges(old) or (side, ends[1]) not in _edges(new):
                    yield from _moved(f"Duty {number + 1} {word}", was[side], now[side])
        return
    for own, others, word in ((before, after, "removed"), (after, before, "added")):
        for (start, there), (end, back) in (duty for duty in own if duty not in others):
            when = f"{_moment(start, there)} to {_moment(end, back, start, there)}"
            yield Difference(f"Duty {word}: {when}", (start, end))


def _duties(parts: Sequence[Told], zone: ZoneInfo) -> list[tuple[_Placed, ...]]:
    """List each duty's report and release, with the zones of their stations."""
    duties = []
    for told in parts:
        for duty in told.duties:
            legs = [leg for leg in told.legs if duty[0] <= leg[0] < duty[1]]
            duties.append(_placed([told.bare_span[0] + minute for minute in duty], legs, zone))
    return duties


def _placed(ends: Sequence[int], legs: Sequence[ToldLeg], zone: ZoneInfo) -> tuple[_Placed, ...]:
    stations = (legs[0][3], legs[-1][4]) if legs else ("", "")
    return tuple(zip(ends, (station_zone(code) or zone for code in stations), strict=True))


def _moved(what: str, was: _Placed, now: _Placed) -> Iterator[Difference]:
    if was[0] != now[0]:
        text = f"{what} {_moment(*now)}, was {_moment(*was, *now)}"
        yield Difference(text, (was[0], now[0]), retiming=True)


def _moment(minute: int, zone: ZoneInfo, after: int = 0, its_zone: ZoneInfo | None = None) -> str:
    """Write "Tue 12 Jan 14:05 EST", without the day if a time just named is on it too."""
    moment = local_time(minute, zone)
    is_named = its_zone and local_time(after, its_zone).date() == moment.date()
    return f"{'' if is_named else weekday_text(moment) + ' '}{moment:%H:%M} {zone_text(moment)}"
