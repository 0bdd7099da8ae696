"""One layout decides what a timeline shows, in the window and on paper."""

import io
from dataclasses import replace
from datetime import date
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest

from crewiis.charts.surface import Box
from crewiis.charts.timeline.axis import DAY, Axis
from crewiis.charts.timeline.lanes import Lane, Mark, Scope, packed, rotation_bar
from crewiis.charts.timeline.month_lanes import month_sections
from crewiis.charts.timeline.painting import TimelinePainter
from crewiis.charts.timeline.roster_lanes import roster_sections
from crewiis.charts.timeline.strips import conflict_strip, fixed_strip, load_strip
from crewiis.explain.explain import explain_conflict
from crewiis.month.duties import Duty, Leg
from crewiis.month.records import OpenTime, Relaxation, epoch_minutes
from crewiis.month.results.diagnosis import Conflict
from crewiis.report.content import Cause, Outcome
from crewiis.report.paper import Paper
from crewiis.report.pictures import open_time_pictures, sections_on_paper, timeline_figure
from tests.builders import activity, at, month, person, rotation
from tests.pilots import CAP, capped


def cause_of(case, *rules):
    conflict = Conflict(rules, True)
    return Cause(1, case, conflict, explain_conflict(case, conflict))


def marks(sections):
    return {b.item.id: b.mark for section in sections for lane in section.lanes for b in lane.bars}


def test_a_minimum_is_drawn_with_the_rotations_open_to_that_person_alone():
    case = month(
        [person("short", min_credit=1200), person("speaker", "PL")],
        [
            rotation("taken", 1, 2, requires={"PL": 1}),
            rotation("open", 3, 4),
            rotation("on leave", 5, 6),
            rotation("not eligible", 7, 8, eligible=("speaker",)),
        ],
        [activity("leave", "short", 5, 6)],
    )
    cause = cause_of(case, "min:short", "qual:taken:PL", "activity:leave")
    window = month_sections(case, Scope(only_conflict=True), cause.conflict, cause.explanation)
    expected = {"taken": Mark.AT_FAULT, "leave": Mark.ACTIVITY_AT_FAULT, "open": Mark.ROTATION}
    assert marks(window) == marks(sections_on_paper(cause)) == expected


def test_a_large_conflict_keeps_every_rotation_on_half_a_page_and_tells_who_is_left_out():
    crew = [person(f"P{n}") for n in range(70)]
    away = [activity(f"A{n}", f"P{n}", 1, 2) for n in range(11)]
    case = month(crew, [rotation(f"R{n}", 1, 2) for n in range(60)], away)
    cause = cause_of(case, *case.rules)
    rotations, people = sections_on_paper(cause)
    assert len(marks([rotations])) == 60
    assert people.title == "People involved (70), 8 shown"
    figure, _ = timeline_figure(cause)
    assert figure.get_figheight() < 5


def test_text_is_cut_to_its_room():
    paper = Paper()
    assert paper.elided("training", paper.width("training")) == "training"
    assert paper.elided("training", paper.width("train…")) == "train…"
    assert paper.elided("training", 1) == ""


def test_packing_uses_as_few_rows_as_the_busiest_instant_needs():
    spans = [(0, 2), (1, 3), (2, 5), (2.5, 4), (5, 6)]
    lanes = packed(rotation_bar(rotation(str(span), *span)) for span in spans)
    assert (len(lanes), sum(len(lane.bars) for lane in lanes)) == (3, 5)
    assert all(a.free <= b.start for lane in lanes for a, b in pairwise(lane.bars))


def test_the_ruler_follows_a_clock_change():
    start = epoch_minutes(at(72.5))
    axis = Axis(ZoneInfo("America/Toronto"), (start, start + DAY), start, width=900)
    day = next(axis.days())
    assert (day.date, day.end - day.start) == (date(2027, 3, 14), 23 * 60)
    assert [hour for hour, _ in axis.hours(day, 1)][:3] == [0, 1, 3]


def bars_of(sections, who):
    return next(n.bars for s in sections for n in s.lanes if n.item and n.item.id == who)


def test_last_months_flying_has_its_duties_and_its_rest_and_can_be_panned_to():
    case = capped()
    (bar,) = bars_of(month_sections(case, Scope()), "A")
    assert (bar.mark, len(bar.duties), bar.free - bar.end) == (Mark.FLOWN, 2, 720)
    axis = Axis.of(case)
    assert axis.extent[0] < bar.start < axis.home[0] == epoch_minutes(at(0))


def test_a_fleet_keeps_its_own_rotations_and_people():
    sections = month_sections(capped(), Scope(fleet="320"))
    assert [section.title for section in sections] == ["Rotations, 320 (1)", "Crew (1)"]
    assert set(marks(sections)) == {"R2"}


def test_a_ban_lifted_for_a_rotation_gives_way_there_alone():
    case = month(
        [person("P"), person("Q", reserve=True)],
        [rotation("R1", 2, 3), rotation("R2", 6, 7)],
        [activity("L", "P", 1, 9, kind="leave")],
    ).relax(Relaxation("activity:L", for_=("R1",)), Relaxation("reserve:Q", for_=("R2",)))
    for who, trip in ("P", "R1"), ("Q", "R2"):
        whole, gap = bars_of(month_sections(case, Scope()), who)
        assert (whole.mark, gap.mark) == (Mark.ACTIVITY, Mark.RELEASED)
        assert (gap.start, gap.end) == case.rotation_by_id[trip].span
    lines = roster_sections(case, {"R1": ["P"], "R2": ["Q"]}, Scope())
    assert marks(lines)["R1"] == marks(lines)["R2"] == Mark.AT_FAULT


@pytest.mark.parametrize("window", [{"hours": 168}, {"hours": None, "days": 7}])
def test_a_rolling_total_is_drawn_against_its_cap(window):
    case = replace(capped(), limits=(replace(CAP, **window),))
    cause = cause_of(case, "cover:R1", "limit:FT:A")
    strip = conflict_strip(case, cause.conflict, cause.explanation)
    assert "peaks at 24:00 on 4 Jan, which is 4:00 over the cap, with R1" in strip.caption
    totals = [strip.words_at(epoch_minutes(at(day))).split()[-3] for day in (-4, 0, 3.5, 7, 20)]
    assert totals == ["0:00", "12:00", "24:00", "12:00", "0:00"]
    assert not fixed_strip(case, case.crew[0]).is_over
    figure, caption = timeline_figure(cause)
    figure.savefig(io.BytesIO(), format="svg")
    assert "4:00 over the cap" in caption


def test_legs_and_layovers_are_named_once_there_is_room():
    class Words(Paper):
        box = path = clip = lambda *_: None

        def text(self, at, text, *_, **__):
            written.append(text)

    case = capped()
    lane = Lane("", bars=[rotation_bar(case.rotations[0])])
    for days, expected in (31, set()), (2, {"11 YUL–LIS", "layover LIS 15:00", "12 LIS–YUL"}):
        written, axis = [], Axis.of(case)
        axis.width = 1000
        axis.show(epoch_minutes(at(1.8)), days * DAY)
        TimelinePainter(Words(), axis, None, None).paint([(lane, Box(0, 40, 1000, 20))], 100)
        assert {text for text in written if "LIS" in text} == expected


def short_base():
    crew = [person(f"C{n}", max_credit=600, reserve=n == 0) for n in range(7)]
    trips = [rotation(f"R{n}", n, n + (2.5 if n == 8 else 0.5), 200) for n in range(20)]
    return month(crew, trips, [activity("L", "C1", 25, 26, kind="leave", credit=60)])


def test_a_short_base_marks_its_reserves_and_its_tightest_days_and_no_trip():
    case = short_base()
    conflict = Conflict(tuple(case.rules), False)
    told = explain_conflict(case, conflict)
    lanes = [lane for part in month_sections(case, Scope(), conflict, told) for lane in part.lanes]
    assert [lane.caption for lane in lanes if lane.flagged] == [lanes[0].caption] == ["C0"]
    assert Mark.AT_FAULT not in {bar.mark for lane in lanes for bar in lane.bars}
    strip = load_strip(case, told.rotations, None, None, told.is_broad)
    assert strip.caption == "Tightest days: 10–11 Jan; at worst 2 needed at once, with 6 not away"


def test_open_seats_come_first_whether_allowed_or_relaxed():
    trips = [rotation("R", 0, 1, seats=2, base="X"), rotation("S", 0, 1, base="Y")]
    case = month([person("P")], trips, open_time=(OpenTime(2, "X"),)).relax(Relaxation("cover:S"))
    first, *_ = roster_sections(case, {"R": ["P"]}, Scope())
    assert first.title == "Open time: 2 seats, 20:00 of credit"
    assert [(lane.detail, lane.bars[0].mark) for lane in first.lanes] == [
        ("X", Mark.OPEN),
        ("Y", Mark.OPEN),
    ]
    assert len(list(open_time_pictures(Outcome(case, {"R": ["P"]}, ""), "svg"))) == 1


def test_a_bar_falls_back_on_its_pairing_number_and_then_its_layover():
    duties = [Duty(at(n), at(n + 0.2), [Leg(at(n), at(n + 0.2), "1", "A", "DEN")]) for n in (0, 1)]
    bar = rotation_bar(rotation("V51-01JAN-CA", 0, 1.2, pairing="V51", duties=duties))
    assert bar.labels == ("V51-01JAN-CA", "V51", "DEN")
