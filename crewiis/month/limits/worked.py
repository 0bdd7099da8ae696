"""An item's duties, each with where it is, and whether it is of a kind that a limit names."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from zoneinfo import ZoneInfo

from crewiis.month.calendar import local_time, minute_at
from crewiis.month.duties import Clock, Duty, DutyKind, Night
from crewiis.month.intervals import Span
from crewiis.month.records import Activity, Rotation
from crewiis.month.stations import airport, station_zone

Item = Rotation | Activity
_DAY = 24 * 60
_DEGREES_OF_ONE_CITY = 1.5


def offset_at(minute: int, zone: ZoneInfo) -> int:
    """Return a zone's minutes ahead of UTC."""
    return (local_time(minute, zone).utcoffset() or timedelta()) // timedelta(minutes=1)


def _apart(first: float, second: float, circle: int) -> float:
    return min((first - second) % circle, (second - first) % circle)


def _on(day: date, hours: Clock | Night, zone: ZoneInfo) -> Span:
    """Place some hours so that they end on a day."""
    eve = day - timedelta(hours.from_ >= hours.to)
    return minute_at(eve, hours.from_, zone), minute_at(day, hours.to, zone)


def two_nights(night: Night, zone: ZoneInfo, days: Iterable[date]) -> tuple[Span, ...]:
    """For each day, the least time that holds the night before it and the night after it."""
    return tuple(
        (
            _on(day, night, zone)[1] - night.minutes,
            _on(day + timedelta(1), night, zone)[0] + night.minutes,
        )
        for day in days
    )


def after_nights(free_from: int, count: int, night: Night, zone: ZoneInfo) -> int:
    """Find the earliest end of a rest that holds so many local nights."""
    day, end = local_time(free_from, zone).date(), free_from
    while count:
        opens, closes = _on(day, night, zone)
        # A clock change can make a night's hours fewer than it needs: all of them will do.
        needed = min(night.minutes, closes - opens)
        if max(opens, free_from) + needed <= closes:
            count, end = count - 1, max(opens, free_from) + needed
        day += timedelta(1)
    return end


@dataclass(frozen=True)
class Worked:
    """The duty at a `place` among an item's `duties`. `zone` stands for an unknown station's."""

    item: Item
    duties: tuple[Duty, ...]
    place: int
    zone: ZoneInfo

    @property
    def span(self) -> Span:
        """From report to release."""
        return self.duties[self.place].bare_span

    @property
    def standby(self) -> str | None:
        """Where the person is on call, if they are."""
        return getattr(self.item, "standby", None)

    def _stations(self, before: int) -> list[str]:
        legs = [leg for duty in self.duties[:before] for leg in duty.legs]
        return [legs[0].from_, *(leg.to for leg in legs)] if legs else []

    def _zone_after(self, count: int) -> ZoneInfo:
        stations = self._stations(count)[-1:] or self._stations(len(self.duties))[:1]
        return (station_zone(stations[0]) if stations else None) or self.zone

    @property
    def home_zone(self) -> ZoneInfo:
        """That of the item's first departure."""
        return self._zone_after(0)

    @property
    def end_zone(self) -> ZoneInfo:
        """That of the station where the rest after it is spent."""
        return self._zone_after(self.place + 1)

    def _shift(self, first: ZoneInfo, second: ZoneInfo) -> float:
        return _apart(offset_at(self.span[1], first), offset_at(self.span[1], second), _DAY)

    def _degrees(self) -> float:
        found = filter(None, map(airport, set(self._stations(self.place + 1))))
        longitudes = [known["lon"] for known in found]
        return max((_apart(a, b, 360) for a in longitudes for b in longitudes), default=0)

    def _farthest(self) -> float:
        zones = map(self._zone_after, range(1, self.place + 1))
        return max((self._shift(self.home_zone, zone) for zone in zones), default=0)

    def _ends_away(self) -> bool:
        """Tell whether a trip stops far from its base, as the first part of a split one does."""
        trip, stations = getattr(self.item, "trip", self.item), self._stations(len(self.duties))
        if not isinstance(trip, Rotation) or not stations or stations[0] == stations[-1]:
            return False
        base, last = airport(trip.base), airport(stations[-1])
        sides = ("lat", "lon") if base and last else ()
        return any(_apart(base[side], last[side], 360) > _DEGREES_OF_ONE_CITY for side in sides)

    def night_of(self, hours: Clock, span: Span | None = None) -> int | None:
        """Number the first day on which the duty, or some span, touches those hours at home."""
        (start, end), zone = span or self.span, self.home_zone
        first, last = (local_time(minute, zone).date() for minute in (start, end))
        for day in (first + timedelta(n) for n in range((last - first).days + 2)):
            opens, closes = _on(day, hours, zone)
            if opens < end and start < closes:
                return day.toordinal()
        return None

    def is_a(self, kind: DutyKind, *, is_next: bool = False) -> bool:
        """Tell whether it meets all of a kind's conditions. If it `is_next`, `at` is its start."""
        duty, (start, end) = self.duties[self.place], self.span
        is_flight = duty.counted("flight") or self.standby == "airport"
        is_added = (kind.deadhead and duty.legs) or (kind.standby and self.standby)
        is_home = self.place == (0 if is_next else len(self.duties) - 1)
        is_home = is_home and (is_next or not kind.at or not self._ends_away())
        if not (kind.of == "duty" or is_flight or is_added) or (
            kind.at and is_home != (kind.at == "home")
        ):
            return False
        amounts = (
            (kind.over, lambda: end - start),
            (kind.away_over, lambda: end - self.duties[0].bare_span[0]),
            (kind.shift_over, lambda: self._shift(self._zone_after(self.place), self.end_zone)),
            (kind.farthest_over, self._farthest),
            (kind.degrees_over, self._degrees),
        )
        hours = (kind.starts, (start, start + 1)), (kind.ends, (end, end + 1)), (kind.touches, None)
        near = kind.near_home
        return (
            all(least is None or amount() > least for least, amount in amounts)
            and all(own is None or self.night_of(own, span) for own, span in hours)
            and (near is None or self._shift(self.home_zone, self.end_zone) <= near)
        )

    def rest_ends(self, kinds: Iterable[DutyKind], night: Night | None) -> int | None:
        """Find when the longest of the rests that these kinds are owed after it ends, if any is."""
        (start, end), ends = self.span, []
        for kind in filter(self.is_a, kinds):
            ends += [end + kind.rest, *[2 * end - start] * kind.as_long]
            if kind.nights and night:
                ends.append(after_nights(end, kind.nights, night, self.end_zone))
        return max(ends, default=None)


def worked(item: Item, zone: ZoneInfo) -> list[Worked]:
    """List an item's duties. Work without any is one."""
    is_bare_work = not item.duties and isinstance(item, Activity) and item.is_work
    duties = (Duty(item.start, item.end),) if is_bare_work else item.duties
    return [Worked(item, duties, place, zone) for place in range(len(duties))]
