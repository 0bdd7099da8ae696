import json
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pytest
from icalendar import Calendar
from openpyxl import load_workbook

from crewiis import Control, InputError, Relaxation, load_month, save_month
from crewiis.cli.main import main
from crewiis.month.duties import Duty, Leg
from crewiis.month.records import Period
from crewiis.report.handouts.calendars import calendar_bytes
from crewiis.report.handouts.lines import lines_of
from crewiis.report.handouts.sheet import Sheet
from crewiis.report.handouts.write import write_hand_outs
from crewiis.runtime.control import Stopped
from tests.builders import activity, at, month, person, rotation

# Toronto's clocks go forward at 07:00 UTC on day 72, which is 14 March.
LEG = Leg(at(72.25), at(72.375), "123", "YUL", "LAX", deadhead=True)
MARCH = month(
    [person("A", name="=Ann <b>"), person("B", name="Bea")],
    [
        rotation("R1", 72, 72.5, duties=[Duty(at(72), at(72.5), [LEG])], seats=2),
        rotation("R2", 80, 81, name="a,b;c\nEND:VEVENT"),
    ],
    [activity("S", "B", 60 + 5 / 24, 62 + 5 / 24, kind="maternity", credit=300)],
    timezone="America/Toronto",
    period=Period(date(2027, 3, 1), date(2027, 3, 31)),
)
ROSTER = {"R1": ["A", "B"], "R2": ["A"]}


def events(content):
    return {str(event["uid"]): event for event in Calendar.from_ical(content).walk("VEVENT")}


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def written_words(monkeypatch):
    """Collect each PDF's lines of text, which must all be on the paper."""
    sheets, write = {}, Sheet.text

    def text(sheet, x, y, words, *more, **options):
        assert 0 <= y <= sheet.height + 25
        sheets.setdefault(sheet, []).append(words)
        write(sheet, x, y, words, *more, **options)

    monkeypatch.setattr(Sheet, "text", text)
    return lambda: ["\n".join(lines) for lines in sheets.values()]


def test_a_page_has_its_own_line_and_nothing_about_colleagues(tmp_path, written_words):
    write_hand_outs(tmp_path, MARCH, ROSTER)
    ann, bea = written_words()
    for words in ("=Ann <b>", "Sat 13 Mar 19:00 EST", "Sun 14 Mar 08:00 EDT", "20:00"):
        assert words in ann
    assert "123 YUL 01:00+1 → LAX 01:00+1 (deadhead)" in ann  # Its clocks change later.
    assert "Sat 13 Mar 19:00–05:00+1" in ann
    assert "Duties and legs are in station time" in ann
    assert "Bea" not in ann
    assert "Maternity" not in ann
    assert "Maternity\nTue 2 Mar 00:00 EST\nWed 3 Mar 24:00 EST\n5:00" in bea


def test_a_crowded_line_goes_on_overleaf_and_loses_no_trip(tmp_path, written_words):
    trips = [rotation(f"T{n}", n / 3, n / 3 + 0.2) for n in range(90)]
    write_hand_outs(tmp_path, month([person("A")], trips), {trip.id: ["A"] for trip in trips})
    (page,) = written_words()
    assert "continued overleaf" in page
    assert all(page.split("\n").count(trip.id) >= 2 for trip in trips)


def test_cancelled_leave_is_not_shown_as_leave(tmp_path, written_words):
    write_hand_outs(tmp_path, MARCH.relax(Relaxation("activity:S", note="private")), ROSTER)
    assert "Not kept on these dates" in written_words()[1]
    assert "private" not in written_words()[1]
    assert len(events((tmp_path / "calendars/B_2027-03.ics").read_bytes())) == 1


def test_a_new_calendar_updates_and_cancels_the_old_events():
    def issue(given, roster, day, earlier=b""):
        issued = datetime(2027, 2, day, tzinfo=UTC)
        return calendar_bytes(given, lines_of(given, roster)[0], issued, earlier)

    first = issue(MARCH, ROSTER, 1)
    (kept, old), (lost, other) = events(first).items()
    assert (old.decoded("dtstart"), old.decoded("dtend")) == (at(72), at(72.5))
    assert other["summary"] == "R2: a,b;c END:VEVENT"
    later = replace(MARCH, rotations=[rotation("R1", 73, 74, seats=2), MARCH.rotations[1]])
    second = issue(later, {"R1": ["A"]}, 2, first)
    third = events(issue(later, {"R1": ["A"]}, 3, second))
    assert third[kept].decoded("dtstart") == at(73)
    assert third[kept]["sequence"] > old["sequence"]
    assert third[lost]["status"] == "CANCELLED"
    assert third[lost]["summary"] == "Cancelled: R2: a,b;c END:VEVENT"
    assert events(issue(MARCH, ROSTER, 4, second))[lost]["status"] == "CONFIRMED"
    assert len(events(issue(MARCH, ROSTER, 4, b"\xff not a calendar"))) == 2


def test_whole_days_of_leave_are_all_day_events():
    content = calendar_bytes(MARCH, lines_of(MARCH, ROSTER)[1], at(0))
    leave = next(iter(events(content).values()))
    assert (leave.decoded("dtstart"), leave.decoded("dtend")) == (
        date(2027, 3, 2),
        date(2027, 3, 4),
    )


def test_any_id_gets_a_safe_file_name_of_its_own():
    ids = ["ab", "AB", "../x", "..\\x", "x", "CON", "é", "è", "a" * 99, "a" * 100, "-", "a.b"]
    given = month(map(person, ids), [rotation("R", 1, 2)])
    stems = [line.file_stem for line in lines_of(given, {})]
    assert len({stem.casefold() for stem in stems}) == len(ids)
    assert all(stem.translate(dict.fromkeys(b"+-_")).isalnum() for stem in stems)
    assert all(stem.isascii() and stem[0].isalnum() and len(stem) < 70 for stem in stems)


def test_the_grid_has_people_by_days_and_open_time(tmp_path):
    given = MARCH.relax(Relaxation("cover:R1", 1))
    written = write_hand_outs(tmp_path, given, {"R1": ["A"], "R2": ["A"]})
    sheet = load_workbook(tmp_path / written.grid).active
    head, ann, bea, open_time = sheet.values
    days = {when.day: column for column, when in enumerate(head) if isinstance(when, datetime)}
    assert [day for day, column in days.items() if ann[column] == "R1"] == [13, 14]
    assert [day for day, column in days.items() if bea[column] == "away"] == [2, 3]
    assert ann[-3:] == (timedelta(hours=20), 2, 27)
    assert open_time[:2] == ("Open time", "R1: 1 of 2")
    assert (sheet["B2"].value, sheet["B2"].data_type) == ("=Ann <b>", "s")


def test_a_refusal_or_a_stop_leaves_the_earlier_hand_out_whole(tmp_path):
    write_hand_outs(tmp_path, MARCH, ROSTER)
    before = files(tmp_path)
    with pytest.raises(InputError, match="only a legal roster"):
        write_hand_outs(tmp_path, MARCH, {"R1": ["A"]})
    control = Control(None, on_progress=lambda progress: progress.fraction and control.stop())
    with pytest.raises(Stopped):
        write_hand_outs(tmp_path, MARCH, ROSTER | {"R2": ["B"]}, control)
    assert files(tmp_path) == before


def test_the_files_of_someone_who_left_are_pointed_out(tmp_path):
    write_hand_outs(tmp_path, replace(MARCH, crew=[*MARCH.crew, person("C")]), ROSTER)
    left_over = write_hand_outs(tmp_path, MARCH, ROSTER).left_over
    assert left_over == ("calendars/C_2027-03.ics", "pages/C_2027-03.pdf")


def test_the_command_makes_keeps_mends_and_refuses(tmp_path, capsys):
    path, folder = tmp_path / "month.json", tmp_path / "out"

    def run(given, *flags):
        save_month(given, path)
        code = main(["roster", str(path), "--json", "--time-limit", "600", *map(str, flags)])
        return code, json.loads(capsys.readouterr().out)

    code, first = run(MARCH, "-o", path)
    kept = load_month(path)
    assert (code, first["origin"]) == (0, "new")
    code, again = run(kept, "--hand-out", folder)
    assert (code, again["origin"], again["roster"]) == (0, "kept", first["roster"])
    assert (folder / again["hand_out"]["people"]["A"]["page"]).read_bytes().startswith(b"%PDF")
    sick = replace(MARCH, activities=[activity("X", "A", 80, 81)]).with_roster(ROSTER)
    assert run(sick)[1]["changes"] == [
        {"person": "A", "gained": [], "lost": ["R2"]},
        {"person": "B", "gained": ["R2"], "lost": []},
    ]
    hopeless = replace(sick, activities=[activity("X", "A", 72, 73)])
    code, answer = run(hopeless, "--hand-out", tmp_path / "never")
    assert (code, answer["status"]) == (1, "infeasible")
    assert not (tmp_path / "never").exists()
    assert run(kept, "--hand-out", path)[0] == 2


def test_a_call_out_replaces_the_standby_in_a_calendar():
    standby = activity("S", "A", 79.5, 82, standby="home")
    crew = person("A", reserve=True), person("B")
    case = replace(MARCH, crew=crew, activities=(standby,))
    found = events(calendar_bytes(case, lines_of(case, ROSTER)[0], at(0))).values()
    spans = [(e["dtstart"].dt, e["dtend"].dt) for e in found if e["summary"] == "Standby"]
    assert spans == [(at(79.5), at(80)), (at(81), at(82))]


THREE = replace(MARCH, crew=[*MARCH.crew, person("C")])
MOVED = ROSTER | {"R2": ["C"]}


def handed_out(folder, given=THREE):
    return given.with_published(write_hand_outs(folder, given, ROSTER).published)


def test_a_second_hand_out_rewrites_and_marks_only_what_changed(tmp_path, written_words):
    given, before = handed_out(tmp_path), files(tmp_path)
    again = write_hand_outs(tmp_path, given, MOVED)
    changed = {path.name[0] for path, content in files(tmp_path).items() if before[path] != content}
    assert (again.written, changed, again.warning) == (("A", "C"), {"A", "C", "r"}, "")
    *first, ann, cy = written_words()
    assert "Changes since the roster of" not in "".join(first)
    assert "Changes since the roster of" in ann
    assert ("REMOVED\nR2" in ann, cy.count("NEW\nR2")) == (True, 2)
    path = tmp_path / "calendars/A_2027-03.ics"
    old, new = events(before[path]), events(path.read_bytes())
    assert all(new[uid]["sequence"] > event["sequence"] for uid, event in old.items())


@pytest.mark.parametrize(
    "change", [{"name": "Beatrice"}, {"base": "YUL"}, {"max_credit": 6000}, "credit", "lost", "cut"]
)
def test_a_page_is_never_left_stale_or_missing(tmp_path, change):
    given, page = handed_out(tmp_path), tmp_path / "pages/B_2027-03.pdf"
    if change == "lost":
        page.unlink()
    elif change == "cut":
        page.write_bytes(page.read_bytes()[:-40])
    elif change == "credit":
        given = replace(given, activities=[replace(given.activities[0], credit=1)])
    else:
        given = replace(
            given, crew=[given.crew[0], replace(given.crew[1], **change), given.crew[2]]
        )
    assert write_hand_outs(tmp_path, given, ROSTER).written == ("B",)
    assert page.read_bytes().rstrip().endswith(b"%%EOF")


def test_a_folder_with_another_hand_out_is_written_whole(tmp_path):
    given = handed_out(tmp_path)
    write_hand_outs(tmp_path, given, MOVED)
    again = write_hand_outs(tmp_path, given, ROSTER)
    assert again.written == ("A", "B", "C")
    assert "other than the one that this month recorded" in again.warning


def test_a_lost_trip_is_cancelled_in_a_new_folder_too(tmp_path):
    again = write_hand_outs(tmp_path / "new", handed_out(tmp_path / "old"), MOVED)
    old, new = (events((tmp_path / f / again.people["A"][1]).read_bytes()) for f in ("old", "new"))
    assert [new[uid]["status"] for uid in old] == ["CONFIRMED", "CANCELLED"]
    assert all(new[uid]["sequence"] > old[uid]["sequence"] for uid in old)
    assert (again.written, again.warning) == (("A", "B", "C"), "")


def test_an_empty_line_has_a_valid_calendar():
    content = calendar_bytes(THREE, lines_of(THREE, ROSTER)[2], at(0))
    (zone,) = Calendar.from_ical(content).subcomponents
    assert (zone.name, zone.to_tz().utcoffset(at(0))) == ("VTIMEZONE", timedelta())


def test_a_backslash_before_an_n_is_no_line_break():
    trips = [MARCH.rotations[0], replace(MARCH.rotations[1], name=r"a\Nb\nc")]
    given = replace(MARCH, crew=[person("A", name=r"O\Neil"), person("B")], rotations=trips)
    first = calendar_bytes(given, lines_of(given, ROSTER)[0], at(0))
    assert rb"X-WR-CALNAME:O\\Neil (A)\, 1 Mar" in first
    assert rb"SUMMARY:R2: a\\Nb\\nc" in first
    second = calendar_bytes(given, lines_of(given, {})[0], at(1), first)
    assert rb"SUMMARY:Cancelled: R2: a\\Nb\\nc" in second


def test_a_time_at_an_unknown_station_names_its_zone(tmp_path, written_words):
    for to in ("LAX", "AIR2"):
        duty = Duty(at(72), at(72.5), [replace(LEG, from_="AIR1", to=to)])
        given = replace(MARCH, rotations=[replace(MARCH.rotations[0], duties=[duty])])
        write_hand_outs(tmp_path, given, {"R1": ["A", "B"]})
    mixed, _, plain, _ = written_words()
    assert "AIR1 01:00+1 EST → LAX 01:00+1" in mixed
    assert "AIR1 01:00+1 → AIR2 05:00+1" in plain
    assert "All times are America/Toronto time" in plain
