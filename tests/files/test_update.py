"""Updates of a month that is running, and of one that was edited at random."""

import os
import random
import re
from dataclasses import replace
from datetime import timedelta

import pytest

from crewiis import export_workbook, import_tables
from crewiis.files.month.reader import month_from_dict
from crewiis.files.month.update import carry_over
from crewiis.files.month.update_edits import label
from crewiis.files.month.writer import month_to_dict
from crewiis.month import edits
from crewiis.month.checker import check_roster
from crewiis.month.edits import Table
from crewiis.month.history import unedited, with_edits_noted
from crewiis.month.imported import Imported
from crewiis.month.records import Grant, OpenTime, Relaxation
from crewiis.month.retiming import moved
from crewiis.runtime.errors import InputError
from crewiis.workflows.trips import cancel_trip, split_trip
from tests.builders import activity, at, month, person, rotation
from tests.files.round_trip import validated

DONE, UNDER_WAY, AHEAD = rotation("R1", 1, 2), rotation("R2", 4, 7), rotation("R3", 10, 12)
LATE = rotation("R9", 20, 21)
EXPORT = month([person("A"), person("B", min_credit=60), person("C")], [DONE, UNDER_WAY, AHEAD])
HANDED_OUT = month_to_dict(EXPORT) | {
    "version": 3,
    "published": {"id": "H", "at": "2027-01-01T00:00Z"},
}
RUNNING = replace(
    EXPORT,
    roster={"R1": ("A",), "R2": ("B",), "R3": ("B",)},
    frozen_until=at(5),
    grants=(Grant("G1", "B", "off 2027-01-09"), Grant("G2", "C", "off 2027-01-09")),
    published=month_from_dict(HANDED_OUT, lambda _: None).published,
    open_time=(OpenTime(1),),
).relax(Relaxation("grant:G2"))


def updated(old=RUNNING, **lists):
    """Update twice: the second time must find nothing to do."""
    update = carry_over(old, replace(EXPORT, **lists))
    again = carry_over(validated(update.month), replace(EXPORT, **lists))
    assert (again.month, again.changes) == (update.month, ())
    return update


def test_an_unchanged_export_leaves_a_running_month_as_it_is():
    update = updated()
    assert (update.month, update.sections()) == (RUNNING, {"Changes in the data": ("None.",)})


@pytest.mark.parametrize(
    ("trip", "words"),
    [
        (None, "Kept though the export lacks it: R2."),
        (moved(UNDER_WAY, timedelta(2)), "Not moved, though the export has it starting after now"),
        (replace(UNDER_WAY, assigned=("C",)), "Crew not changed"),
    ],
)
def test_the_export_cannot_undo_what_has_begun(trip, words):
    update = updated(rotations=tuple(filter(None, (DONE, trip, AHEAD))))
    assert update.month == RUNNING
    assert [line[: len(words)] for line in update.past] == [words]


def test_actual_times_and_credit_are_taken_and_told():
    actual = replace(DONE, start=at(1.1), end=at(2.2), credit=700)
    update = updated(rotations=(actual, UNDER_WAY, AHEAD))
    assert (update.month.rotations[0], update.month.begun) == (actual, RUNNING.begun)
    assert update.past == ("Times or credit corrected, as the export has it: R1.",)


def test_what_is_newly_before_now_is_told():
    extra = rotation("R4", 3, 4, assigned=("C",))
    update = updated(rotations=(DONE, UNDER_WAY, moved(AHEAD, timedelta(-9)), extra))
    assert update.month.begun == {**RUNNING.begun, "R3": ("B",), "R4": ("C",)}
    assert [line.split(" before ")[0] for line in update.past] == [
        "R3 now starts",
        "R4 is new, and starts",
    ]


def test_who_has_left_keeps_what_they_flew_and_flies_no_more():
    update = updated(crew=EXPORT.crew[:1])
    new = update.month
    assert ([p.id for p in new.crew], new.roster, new.grants) == (["A", "B"], RUNNING.begun, ())
    assert "1 awarded bid of B, who is not in the export." in update.lapsed
    assert "B on R3" in update.lapsed[-1]
    assert check_roster(new, {**new.roster, "R3": ["A"]}) == []
    assert check_roster(new, {**new.roster, "R3": ["B"]})
    assert new.locked == ("activity:LEFT-B",)
    back = carry_over(new, EXPORT).month
    assert (back.crew, back.activities, back.locked) == (EXPORT.crew, (), ())


def test_renumbered_trips_keep_their_crews():
    routes = [replace(trip, name=f"via {trip.id}") for trip in EXPORT.rotations]
    shifted = [replace(trip, id=f"R{number}") for number, trip in enumerate(routes, 2)]
    update = updated(replace(RUNNING, rotations=routes), rotations=shifted)
    assert update.month.roster == {"R2": ("A",), "R3": ("B",), "R4": ("B",)}
    assert update.past == ()


def test_a_trip_keeps_its_id_when_its_pairing_gains_a_date():
    copies = [replace(t, id=f"R3-{n}", pairing="R3") for n, t in enumerate((AHEAD, LATE))]
    new = updated(rotations=(DONE, UNDER_WAY, *copies)).month
    assert (list(new.rotation_by_id), new.roster) == (["R1", "R2", "R3", "R3-1"], RUNNING.roster)


def test_the_number_of_a_trip_that_was_flown_can_be_used_again():
    new = updated(rotations=(replace(LATE, id="R1"), UNDER_WAY, AHEAD)).month
    assert (new.rotation_by_id["R1"], new.rotation_by_id["R1-2"].start) == (DONE, LATE.start)
    assert new.roster == RUNNING.roster


def edited(**lists):
    return with_edits_noted(RUNNING, replace(RUNNING, **lists))


def test_a_split_trip_is_not_flown_twice_when_the_export_retimes_it():
    halves = replace(UNDER_WAY, end=at(5), credit=200), rotation("R2B", 6, 7, 400)
    old = edited(rotations=(DONE, *halves, AHEAD))
    update = updated(old, rotations=(DONE, replace(UNDER_WAY, end=at(7.1), credit=650), AHEAD))
    assert update.month == old
    assert "R2 as it was split by hand" in update.kept[0]


def test_the_days_work_outlives_an_unchanged_export():
    old = with_edits_noted(RUNNING, cancel_trip(split_trip(RUNNING, "R2", at(6), "B"), "R3"))
    update = updated(old)
    assert (update.month, update.changes, update.lapsed) == (old, (), ())


def test_a_trip_added_by_hand_outlives_another_that_takes_its_id():
    old = edited(rotations=(*EXPORT.rotations, rotation("R4", 8, 9)))
    old = old.with_roster({**old.roster, "R4": ("C",)})
    new = updated(old, rotations=(*EXPORT.rotations, rotation("R4", 20, 21))).month
    assert (new.rotation_by_id["R4-2"].start, new.roster["R4-2"]) == (at(8), ("C",))
    assert "R4" not in new.roster


def test_a_paid_sick_call_keeps_its_credit_when_the_export_lists_it_without():
    old = edited(activities=(activity("A1", "C", 8, 9, kind="sick", credit=300),))
    new = updated(old, activities=(activity("S7", "C", 8, 9, kind="SCK"),)).month
    assert [(own.id, own.credit) for own in new.activities] == [("S7", 300)]


def test_next_month_is_no_update():
    later = replace(EXPORT, rotations=[moved(trip, timedelta(31)) for trip in EXPORT.rotations])
    with pytest.raises(InputError, match=r"another period.*--after"):
        carry_over(RUNNING, later)


def test_the_workbook_holds_a_running_month_and_notes_too_long_for_a_cell(tmp_path):
    answers = {f"code:{n} é =": "work" for n in range(4000)}
    old = replace(RUNNING, timezone="Asia/Tokyo", imported=Imported(rest=720, answers=answers))
    export_workbook(old, tmp_path / "m.xlsx")
    back = import_tables([tmp_path / "m.xlsx"], on_warning=lambda _: None)
    assert (back, back.imported) == (old, old.imported)
    assert carry_over(old, back).month == old


def random_export(rng):
    crew = [person(f"P{n}", max_credit=rng.choice((None, 4000))) for n in range(5)]
    days = rng.sample(range(26), 10)
    trips = [rotation(f"R{n}", day, day + rng.choice((1, 2))) for n, day in enumerate(days, 1)]
    away = [
        activity("", rng.choice(crew).id, day, day + 2, kind=rng.choice(("off", "sick", "leave")))
        for day in rng.sample(range(26), 6)
    ]
    return shuffled(rng, month(crew, trips, away))


def shuffled(rng, export):
    """Export the rows in another order, so that the import numbers the activities anew."""
    crew, trips, away = (rng.sample(rows, len(rows)) for rows in (t.rows(export) for t in Table))
    return month(crew, trips, [replace(own, id=f"A{n}") for n, own in enumerate(away, 1)])


def random_edit(rng, old):
    who, trip = rng.choice(old.crew), rng.choice(old.rotations)
    new_id = {table: next(edits.new_ids(old, table)) for table in Table}
    paid = replace(
        activity(new_id[Table.ACTIVITIES], who.id, 0, 1, kind="sick", credit=trip.credit),
        start=trip.start,
        end=trip.end,
    )
    middle = trip.start + (trip.end - trip.start) / 2
    halves = (
        replace(trip, end=middle, credit=100),
        replace(trip, id=new_id[Table.ROTATIONS], start=middle, assigned=()),
    )
    away = rng.choice(old.activities or [paid])
    ways = [
        lambda: edits.put_row(old, Table.ACTIVITIES, paid),
        lambda: edits.put_row(old, Table.ACTIVITIES, replace(away, id=paid.id)),
        lambda: edits.put_row(old, Table.ACTIVITIES, replace(away, end=away.end + timedelta(1))),
        lambda: edits.remove_row(old, Table.ACTIVITIES, away.id),
        lambda: edits.put_rows(old, Table.ROTATIONS, halves),
        lambda: edits.put_row(
            edits.remove_row(old, Table.ROTATIONS, trip.id), Table.ACTIVITIES, paid
        ),
        lambda: edits.put_row(old, Table.ROTATIONS, moved(trip, timedelta(hours=3))),
        lambda: edits.put_row(old, Table.ROTATIONS, replace(trip, rest=600)),
        lambda: edits.put_row(old, Table.CREW, replace(who, max_credit=rng.choice((None, 99)))),
        lambda: edits.put_row(old, Table.CREW, replace(who, bid=("off Sat",))),
        lambda: edits.put_row(old, Table.CREW, person(new_id[Table.CREW])),
        lambda: edits.with_pins(
            old, who.id, [] if trip.id in old.begun or trip.assigned else [trip.id]
        ),
        lambda: old.lock(rng.choice(sorted(old.rules))),
        lambda: old.relax(Relaxation(rng.choice(sorted({*old.rules} - {*old.locked})), note="OK")),
    ]
    if len(old.crew) > 3:
        ways.append(lambda: edits.remove_row(old, Table.CREW, who.id))
    try:
        return with_edits_noted(old, rng.choice(ways)())
    except InputError:
        assert old.begun  # Only the past refuses any of these.
        return old


def random_change(rng, export):
    crew, trips, away = (list(table.rows(export)) for table in Table)
    for _ in range(4):
        index, way = rng.randrange(len(trips)), rng.randrange(7)
        if way == 0:
            del trips[index]
        elif way == 1:
            trips[index] = moved(trips[index], timedelta(rng.choice((-3, 0.1, 3))))
        elif way == 2:
            trips[index] = replace(trips[index], credit=777, assigned=(crew[0].id,))
        elif way == 3:
            trips.append(rotation(f"R{max(int(t.id[1:]) for t in trips) + 1}", index, index + 1))
        elif way == 4:
            gone = crew.pop().id
            away = [own for own in away if own.crew != gone]
        elif way == 5:
            away = [*away[1:], activity("", crew[0].id, index, index + 1, kind="sick")]
        else:
            crew[-1] = replace(crew[-1], max_credit=5000)
    return shuffled(rng, month(crew, trips, away))


def by_id(month):
    return [{row.id: row for row in table.rows(month)} for table in Table]


@pytest.mark.parametrize("seed", range(int(os.environ.get("CREWIIS_TEST_MONTHS", "100"))))
def test_nothing_entered_by_hand_is_lost_without_a_word(seed):
    rng = random.Random(seed)
    export = old = random_export(rng)
    old = old.with_roster({trip.id: (rng.choice(old.crew).id,) for trip in old.rotations})
    old = replace(old, frozen_until=rng.choice((None, at(12.3))))
    for _ in range(6):
        old = random_edit(rng, old)
    old = old.with_roster(old.roster)

    same = carry_over(old, shuffled(rng, export))
    assert (same.changes, same.lapsed, same.past) == ((), (), ())
    assert same.month.with_originals(old.originals) == old
    assert by_id(unedited(same.month)) == by_id(unedited(old))

    changed = random_change(rng, export)
    update = carry_over(old, changed)
    new, said = update.month, "\n".join((*update.lapsed, *update.past))
    assert sorted(old.begun.values()) == sorted(
        team
        for trip, team in new.begun.items()
        if f"\n{trip} now " not in f"\n{said}"
        if f"\n{trip} is new" not in f"\n{said}"
    )
    renamed = dict(re.findall(r"(\w+) is now ([\w-]+)", " ".join(update.changes)))
    for table, before, mine in zip(Table, by_id(unedited(old)), by_id(old), strict=True):
        now = [vars(row) for row in table.rows(new)]
        for key, row in mine.items():
            names = [n for n in row.__dataclass_fields__ if n not in ("id", "pairing", "assigned")]
            own = {n for n in names if getattr(before.get(key), n, ...) != getattr(row, n)}
            name = renamed.get(key, key)
            alike = (other for other in now if key not in before or other["id"] == name)
            is_kept = any(all(other[n] == getattr(row, n) for n in own) for other in alike)
            assert not own or is_kept or label(row, old) in said or label(before[key], old) in said
        for key in before.keys() - mine.keys():
            is_back = any(other["id"] == key for other in now) and key not in renamed.values()
            assert not is_back or label(before[key], old) in said
    assert len(new.relaxations) + sum("Note: OK" in line for line in update.lapsed) == len(
        old.relaxations
    )
    assert sum(map(len, new.pins.values())) + said.count("The pin of") >= sum(
        map(len, old.pins.values())
    )
    again = carry_over(new, shuffled(rng, changed))
    assert (again.changes, again.month.roster) == ((), new.roster)
