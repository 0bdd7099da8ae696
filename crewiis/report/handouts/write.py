"""Writes a legal roster's hand-outs into a folder, but for those that it already holds."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from reportlab import rl_config

from crewiis.files.disk import PathLike, read_bytes
from crewiis.files.tables.export.safe_cells import workbook_bytes
from crewiis.month.checker import check_roster
from crewiis.month.month import Month
from crewiis.month.published import Published
from crewiis.month.records import Roster
from crewiis.month.words import counted, listed, verb
from crewiis.report.fonts import register_fonts
from crewiis.report.handouts.calendars import calendar_bytes
from crewiis.report.handouts.grid import grid_bytes, has_mark
from crewiis.report.handouts.lines import PersonMonth, lines_of, period_key, period_text
from crewiis.report.handouts.notices import Notice, who_to_tell
from crewiis.report.handouts.open_list import open_time_page
from crewiis.report.handouts.pages import Page
from crewiis.report.handouts.sheet import Sheet, Tracing
from crewiis.report.handouts.staging import all_or_nothing
from crewiis.report.handouts.told import record_of
from crewiis.report.pdf import ONE_AT_A_TIME
from crewiis.runtime.control import Control
from crewiis.runtime.errors import InputError

_PAGES, _CALENDARS = "pages", "calendars"
_WRITING = "Writing the hand-outs"
_ANY_TIME = datetime(2000, 1, 1, tzinfo=UTC)
_OTHER = (
    "The folder held a hand-out other than the one that this month recorded, so every file was "
    "written. The marks on the pages are against the recorded one: anyone whose last page came "
    "from the other should read all of the new one."
)


@dataclass(frozen=True)
class HandOut:
    """What a folder holds. Paths are within it, and `people` has each one's page and calendar.

    `written` are the people whose files are new, and `published` is for the month to keep.
    `left_over` are files of an earlier hand-out of this period, for people who are no longer in it.
    """

    folder: Path
    grid: str
    people: dict[str, tuple[str, str]]
    left_over: tuple[str, ...]
    open_list: str
    written: tuple[str, ...]
    published: Published
    held_another: bool

    @property
    def sentence(self) -> str:
        """Say what is where."""
        who, rest = counted(len(self.written), "person", "people"), len(self.people)
        own = f"a page and a calendar for {who}, and " if self.written else ""
        also = f" Open time is listed in {self.open_list}." if self.open_list else ""
        if rest := rest - len(self.written):
            also = f" The files of {counted(rest, 'person', 'people')} needed no change.{also}"
        return f"Wrote {own}the grid {self.grid}{',' * bool(own)} in {self.folder}.{also}"

    @property
    def warning(self) -> str:
        """Point out the files that were left over, and a hand-out that was not the recorded one."""
        is_ = verb(len(self.left_over), "is", "are")
        stale = (
            f"{listed(self.left_over, 4)} {is_} from an earlier hand-out, for nobody in this one."
        )
        return " ".join([_OTHER] * self.held_another + [stale] * bool(self.left_over))


def write_hand_outs(
    folder: PathLike, month: Month, roster: Roster, control: Control | None = None
) -> HandOut:
    """Write a page and a calendar for each person, and the grid, in place of earlier ones.

    In the folder of the hand-out that the month has `published`, what is still right is let be.
    Raises `InputError` for an illegal roster, `Stopped` or OSError; the folder is then as it was.
    """
    if faults := check_roster(month, roster):
        raise InputError.at("roster", f"only a legal roster is handed out, but {faults[0]}")
    folder, control, key = Path(folder), control or Control(None), period_key(month)
    if folder.is_file():
        raise InputError.at(folder, "it is a file, and the hand-outs need a folder")
    lines, grid, earlier = lines_of(month, roster), f"roster_{key}.xlsx", month.published
    people = {line.person.id: _names(line) for line in lines}
    record = record_of(month, roster, datetime.now(UTC).replace(microsecond=0))
    notices, written = defaultdict(list), dict[str, None]()
    for notice in who_to_tell(month, roster) if earlier else ():
        notices[notice.person].append(notice)
    with all_or_nothing(folder) as stage:
        is_recorded = earlier is not None and has_mark(folder / grid, earlier.id)
        held_another = earlier is not None and not is_recorded and (folder / grid).exists()
        for done, line in enumerate(lines):
            control.checkpoint()
            control.report(_WRITING, done / len(lines))
            own = notices[line.person.id]
            for file in _own_files(folder, month, line, record.at, own, is_recorded and not own):
                stage(*file)
                written[line.person.id] = None
        control.report("Writing the grid")
        unfilled, open_list = open_time_page(month, roster), f"open-time_{key}.xlsx"
        # An earlier list is emptied, or it would offer trips that are now flown.
        if open_list := open_list if unfilled.rows or (folder / open_list).exists() else "":
            stage(open_list, workbook_bytes([unfilled]))
        stage(grid, grid_bytes(month, roster, lines, control, record.id))
    found = [*folder.glob(f"{_PAGES}/*_{key}.pdf"), *folder.glob(f"{_CALENDARS}/*_{key}.ics")]
    names = {path.relative_to(folder).as_posix() for path in found}
    left_over = tuple(sorted(names.difference(*people.values())))
    return HandOut(folder, grid, people, left_over, open_list, (*written,), record, held_another)


def _names(line: PersonMonth) -> tuple[str, str]:
    return f"{_PAGES}/{line.file_stem}.pdf", f"{_CALENDARS}/{line.file_stem}.ics"


def _own_files(
    folder: Path,
    month: Month,
    line: PersonMonth,
    issued: datetime,
    notices: Sequence[Notice],
    may_stay: bool,
) -> Iterator[tuple[str, bytes]]:
    """Each file holds a digest of the bare page, by which the next hand-out knows it is right."""

    def held(name: str) -> bytes:
        return read_bytes(folder / name) if (folder / name).is_file() else b""

    def stays(content: bytes, ending: bytes) -> bool:
        return may_stay and digest.encode() in content and content.rstrip().endswith(ending)

    (page, calendar), content = _names(line), b""
    with ONE_AT_A_TIME:
        register_fonts()
        rl_config.useA85 = 0
        # A calendar has in full what a page may cut short, and knows its events by their ids.
        tracing = Tracing(line.person.label, [(e.item.id, e.title, e.detail) for e in line.entries])
        Page(tracing, month, line, _ANY_TIME).draw()
        digest = tracing.finished().decode()
        if not (may_stay and stays(held(page), b"%%EOF")):
            sheet = Sheet(f"{line.person.label}, {period_text(month.calendar)}", digest)
            Page(sheet, month, line, issued, notices).draw()
            content = sheet.finished()
    if content:
        yield page, content
    if not stays(earlier := held(calendar), b"END:VCALENDAR"):
        yield calendar, calendar_bytes(month, line, issued, earlier, notices, digest)
