"""A packet's layout: a short TOML file that says what its lines look like and how to read them."""

import re
import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

import msgspec

from crewiis.files.disk import PathLike, read_bytes
from crewiis.files.packets.fields import CLOCKS, DURATIONS, FIELDS, WEEK, Of
from crewiis.files.packets.pages import decoded
from crewiis.files.packets.patterns import Pattern
from crewiis.month.value_types import find_zone
from crewiis.month.words import listed, parse_hmm
from crewiis.runtime.errors import InputError
from crewiis.runtime.resources import asset_path

_MOST_BYTES = 2**20
_POSITION = r"[A-Z][A-Z0-9/]{0,2}"
_CELL = r"(?:--|\d\d?)"
_CALENDAR = re.compile(rf"(?<![^ |])\|? ?(?:({_CELL}(?:[ |] ?{_CELL}){{0,6}})|{WEEK})[ |]*$")
_LEG = ("from", "to", "departs", "arrives")


class Settings(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """The keys of a layout file, which docs/reference/packets.md explains."""

    lines: dict[str, str | list[str]]
    panels: dict[str, str | list[str]] = {}
    name: str = ""
    columns: Annotated[int, msgspec.Meta(ge=1, le=4)] = 1
    calendar_after: Annotated[int, msgspec.Meta(ge=0)] | None = None
    dates: Literal["mdy", "dmy"] = "mdy"
    dated_by: Literal["report", "departure"] = "report"
    clock: str = "local"
    durations: Literal["h.mm", "hhmm", "hours", "minutes"] = "h.mm"
    credit_unit: Annotated[float, msgspec.Meta(gt=0, le=1440)] | None = None
    brief: str = "1:00"
    debrief: str = "0:15"
    block_has_deadheads: bool = False
    crew: Annotated[list[str], msgspec.Meta(min_length=1)] = msgspec.field(
        default_factory=lambda: ["CA", "FO"]
    )
    positions: dict[str, str | list[str]] = {}


class Match(NamedTuple):
    """How a line was read: the kinds that fit it, their fields, and its cells of a calendar."""

    kinds: tuple[str, ...]
    values: Mapping[str, str]
    cells: tuple[str, ...]

    def tells_of(self, *things: Of) -> bool:
        """Tell whether any of its fields is about one of these."""
        return any(FIELDS[name].of in things for name in self.values)


class Layout:
    """Reads single lines. Raises `InputError` for a description that can't work."""

    def __init__(self, text: str, source: str) -> None:
        try:
            self.settings = settings = msgspec.convert(tomllib.loads(text), Settings)
        except (tomllib.TOMLDecodeError, msgspec.ValidationError, RecursionError) as error:
            fault = str(error).replace("`$.", "`").replace("Object ", "it ").replace("`", '"')
            raise InputError.at(source, f"this is no layout: {fault}") from None
        self.name = settings.name or Path(source).stem
        known = "|".join([*map(re.escape, sorted(settings.positions, reverse=True)), _POSITION])
        shapes = {
            "duration": DURATIONS[settings.durations],
            "credit": DURATIONS["hours" if settings.credit_unit else settings.durations],
            "positions": f"(?:{known})(?: +(?:{known}))*",
        }
        self._lines: list[tuple[str, Pattern]] = []
        self._panels: list[tuple[str, Pattern]] = []
        key = "brief and debrief"
        try:
            self.brief, self.debrief = parse_hmm(settings.brief), parse_hmm(settings.debrief)
            key = f"clock ({listed(CLOCKS, 3)}, or a time zone)"
            if settings.clock not in CLOCKS:
                find_zone(settings.clock)
            for table, own, form in (
                ("lines", self._lines, "{}"),
                ("panels", self._panels, "... {} ..."),
            ):
                for kind, texts in getattr(settings, table).items():
                    key = f"{table}.{kind}"
                    own += [(kind, _pattern(form.format(text), shapes)) for text in as_list(texts)]
        except ValueError as error:
            raise InputError.at(f"{source}, {key}", str(error)) from None
        self.fields = {name for _, own in (*self._lines, *self._panels) for name in own.fields}
        if lacking := [name for name in ("number", "departs") if name not in self.fields]:
            raise InputError.at(source, f"no pattern has {_braced(*lacking)}")
        if settings.calendar_after is None and not self.fields & {"dates", "first_date"}:
            fault = "it gives trips no dates; use {dates}, {first_date} or calendar_after"
            raise InputError.at(source, fault)

    def read(self, line: str) -> Match:
        """Take the first of the lines' patterns that fits, and every panel's that does."""
        body, cells = self._without_calendar(line)
        line = body if body.strip() else line
        kinds, values = [], dict[str, str]()
        for patterns in (self._lines, self._panels) if line.strip() else ():
            for kind, pattern in patterns:
                if (found := pattern.match(line)) is not None:
                    kinds.append(kind)
                    values = found | values
                    if patterns is self._lines:
                        break
        match = Match(tuple(kinds), values, cells)
        # A page's number looks like a day.
        is_furniture = kinds and not match.tells_of(Of.TRIP, Of.DUTY, Of.LEG)
        return match._replace(cells=()) if is_furniture else match

    def _without_calendar(self, line: str) -> tuple[str, tuple[str, ...]]:
        after = self.settings.calendar_after
        found = None if after is None else _CALENDAR.search(line, after)
        if found is None:
            return line, ()
        return line[: found.start()], tuple(re.findall(_CELL, found[1] or ""))

    def meant_as(self, line: str) -> str | None:
        """Name the kind of a trip's line that starts as this one does."""
        for kind, pattern in self._lines:
            if pattern.opens(line) and any(FIELDS[n].of is not Of.PAGE for n in pattern.fields):
                return kind
        return None


def as_list(value: str | list[str]) -> list[str]:
    """A layout may give one value where it takes a list."""
    return [value] if isinstance(value, str) else value


def _pattern(text: str, shapes: Mapping[str, str]) -> Pattern:
    pattern = Pattern(text, shapes)
    is_leg = any(FIELDS[name].of is Of.LEG for name in pattern.fields)
    if is_leg and not set(_LEG) <= set(pattern.fields):
        raise ValueError(f"a leg needs all of {_braced(*_LEG)} on its line")
    return pattern


def _braced(*names: str) -> str:
    return listed([f"{{{name}}}" for name in names], len(names))


@cache
def shipped_layouts() -> Mapping[str, Layout]:
    """The layouts that are recognised without being named."""
    files = sorted(asset_path("layouts").glob("*.toml"))
    return {file.stem: Layout(file.read_text("utf-8"), file.name) for file in files}


def load_layout(path: PathLike) -> Layout:
    """Read a layout file, or take a shipped layout by its name."""
    if not Path(path).is_file() and (own := shipped_layouts().get(str(path).lower())):
        return own
    return Layout(decoded(read_bytes(path, _MOST_BYTES)), str(path))
