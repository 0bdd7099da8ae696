"""Standby is work, and a reserve's gives way to the trips that they are called out for."""

from dataclasses import replace

import pytest

import crewiis
from crewiis.charts.timeline.lanes import Mark, Scope
from crewiis.charts.timeline.month_lanes import month_sections
from crewiis.charts.timeline.roster_lanes import roster_sections
from crewiis.files.month.update import carry_over
from crewiis.month.duties import Duty
from crewiis.month.edits import Table, put_row
from crewiis.month.records import Relaxation
from crewiis.report.handouts.grid import _person_row
from crewiis.report.handouts.lines import lines_of
from tests.builders import activity, at, month, person, rotation

ROSTER = {"R1": ["P"]}


def on_call(start=1, end=5, reserve=True, **fields):
    standby = activity("S", "P", start, end, standby="home", **fields)
    return month([person("P", reserve=reserve)], [rotation("R1", 2.25, 2.75, rest=360)], [standby])


def called_out(*ends, **fields):
    return on_call(*ends, **fields).relax(Relaxation("reserve:P", for_=("R1",)))


def entries(case):
    (line,) = lines_of(case, ROSTER)
    return line.entries


@pytest.mark.parametrize(("most", "status"), [(3, "infeasible"), (4, "feasible")])
def test_days_on_call_are_working_days(most, status):
    standby = activity("S", "P", 0, 3, standby="airport")
    case = month([person("P", max_consecutive_days=most)], [rotation("R1", 3.2, 3.6)], [standby])
    assert case.tally(ROSTER).all_days_worked("P") == {-3, -2, -1, 0}
    assert crewiis.diagnose(case).status == status


def test_only_a_line_holders_standby_is_a_rule():
    holder = on_call(reserve=False)
    assert "is on standby from" in holder.rules["activity:S"].sentence(holder.calendar)
    assert "activity:S" not in on_call().stated_rules
    assert crewiis.diagnose(called_out()).status == "feasible"
    moved = put_row(holder.lock("activity:S"), Table.CREW, person("P", reserve=True))
    assert not moved.locked


def test_a_hand_out_has_the_standby_that_a_trip_leaves():
    before, trip, after = entries(called_out(credit=60))
    assert (before.title, before.stands, trip.is_trip) == ("Standby", True, True)
    assert (before.item.end, after.item.start, after.item.end) == (at(2.25), at(3), at(5))
    assert before.item.id != after.item.id
    assert (before.item.credit, after.item.credit) == (60, 0)
    assert [entry.title for entry in entries(called_out(2.3, 2.9))] == ["R1"]
    case = called_out()
    assert "R1" in [text for text, _ in _person_row(case, *lines_of(case, ROSTER))]


def test_a_part_with_no_duty_left_is_no_standby():
    duties = [Duty(at(day + 0.375), at(day + 0.7)) for day in (2, 3)]
    trip, standby = entries(called_out(2, 4, duties=duties))
    assert (trip.title, standby.item.duties) == ("R1", (duties[1],))


def test_the_timeline_draws_a_reserves_standby():
    case = called_out()
    for sections, count in (
        (month_sections(case, Scope()), 1),
        (roster_sections(case, ROSTER, Scope()), 2),
    ):
        bars = [bar for bar in sections[-1].lanes[0].bars if bar.item is case.activities[0]]
        assert [(bar.labels, bar.mark) for bar in bars] == [(("standby",), Mark.ACTIVITY)] * count


def test_an_update_keeps_hours_flown_that_the_export_lacks():
    new = replace(on_call(), crew=(person("P", reserve=True), person("Q")))
    old = replace(called_out(), crew=(person("P", reserve=True, flown={"2026-11": 60}),))
    assert [p.flown for p in carry_over(old, new).month.crew] == [{"2026-11": 60}, {}]
