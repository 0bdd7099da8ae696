import csv
import json
from dataclasses import replace
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crewiis import Control, check_roster, import_tables, load_month, sample_path
from crewiis.files.editor_cells import add_row, clipboard_text, edit_cell, pasted
from crewiis.files.editor_columns import COLUMNS, summary
from crewiis.files.month.reader import month_from_dict
from crewiis.files.month.writer import month_to_json
from crewiis.month.edits import Table, new_ids, put_row, remove_row, with_pins
from crewiis.month.history import unedited, with_edits_noted
from crewiis.month.records import Breaks, Relaxation
from crewiis.runtime.errors import InputError
from crewiis.workflows.ask import MoveQuestion, answer_to, days_off_question
from crewiis.workflows.changes import changes_made, without_changes
from crewiis.workflows.moves import Move
from tests.builders import activity, at, ceiling, month, person, rostered, rotation, stack
from tests.files.round_trip import validated
from tests.pilots import CAP, capped, out_and_back, trip


def edit(month, table, index, field, text):
    column = next(column for column in COLUMNS[table] if column.field == field)
    return edit_cell(month, table, table.rows(month)[index], column, text)


def test_every_cell_reads_back_as_it_is_shown():
    awkward = month(
        [person('a, "b"', "x y", "D:E"), person("+1")],
        [
            rotation("R", 310.24, 312, requires={"x y": 1, "D:E": 2}, eligible=("+1", 'a, "b"')),
            rotation("S", 300, 301, eligible=()),
        ],
        timezone="America/Toronto",
    )
    for each in (load_month(sample_path("sample")), awkward):
        for table, columns in COLUMNS.items():
            for row in table.rows(each)[:5]:
                for column in columns:
                    assert edit_cell(each, table, row, column, column.text(row, each)) == each


@pytest.mark.parametrize(
    ("table", "field", "text", "message"),
    [
        (Table.CREW, "max_credit", "85", "Max credit: '85' is not H:MM"),
        (Table.CREW, "min_credit", "90:00", "Min credit: the minimum .* is above"),
        (Table.CREW, "min_days_off", "-1", "Days off: expected a whole number"),
        (Table.ROTATIONS, "seats", "0", "Seats: expected a whole number from 1"),
        (Table.ROTATIONS, "end", "2026-01-01 10:00", "End: .* before the start"),
        (Table.ROTATIONS, "end", "2031-01-01 10:00", "the limit is 400"),
        (Table.ROTATIONS, "start", "2027-03-14 02:30", "is skipped when the clocks change"),
        (Table.ROTATIONS, "assigned", "P9", 'Pre-assigned: unknown crew id "P9"'),
    ],
)
def test_a_bad_edit_is_refused_by_column(table, field, text, message):
    with pytest.raises(InputError, match=message):
        edit(replace(ceiling(), timezone="America/Toronto"), table, 0, field, text)


_TYPED = st.one_of(
    st.text(max_size=6),
    st.sampled_from(["", "P1", "P2 P3", "+P3", "JA:2", ":1", "1:30", "7", "999999", "yes"]),
    st.sampled_from(["2027-01-02 06:00", "2027-01-05T10:00:30+02:00", "0001-01-01", "9999-12-31"]),
)


@settings(max_examples=150)
@given(st.data())
def test_whatever_is_typed_the_month_stays_one_that_can_be_saved_and_reverted(data):
    opened = stack().relax(Relaxation("qual:R1:JA")).lock("activity:A1")
    table = data.draw(st.sampled_from(list(Table)))
    column = data.draw(st.sampled_from(COLUMNS[table][1:]))
    try:
        edited = edit_cell(opened, table, table.rows(opened)[0], column, data.draw(_TYPED))
    except InputError:
        return
    assert validated(edited) == edited
    for change in changes_made(opened, edited):
        if change.text.startswith(column.title):
            edited = change.revert(edited)
    assert edited.same_records(opened)


def test_plus_widens_eligibility():
    crew = [person("P1", base="YUL"), person("P2", base="YYZ")]
    widened = edit(
        month(crew, [rotation("R", 1, 2, base="YUL")]), Table.ROTATIONS, 0, "eligible", "+P2"
    )
    assert widened.rotations[0].eligible == ("P1", "P2")


def test_a_new_row_needs_an_id_of_its_own_and_all_its_faults_are_told():
    with pytest.raises(InputError) as refusal:
        add_row(stack(), Table.CREW, {"id": "P1", "max_credit": "lots"})
    assert [problem.place for problem in refusal.value.problems] == ["Max credit", "Id"]


def test_a_removed_person_leaves_nothing_dangling():
    before = edit(stack(), Table.ROTATIONS, 2, "assigned", "P2").relax(Relaxation("activity:A1"))
    after = remove_row(before.lock("assigned:R3:P2"), Table.CREW, "P2")
    assert (after.activities, after.relaxations, after.locked) == ((), (), ())
    assert validated(after) == after


def test_each_change_is_reverted_alone_in_any_order():
    opened = stack()
    now = edit(opened, Table.CREW, 2, "qualifications", "JA de")
    now = edit(edit(now, Table.ROTATIONS, 0, "rest", "10:00"), Table.ROTATIONS, 0, "credit", "1:00")
    now = add_row(now, Table.CREW, {"id": "P4"}).relax(Relaxation("cover:R3")).lock("cover:R1")
    texts = [change.text for change in changes_made(opened, now)]
    assert texts[1:5] == [
        "Qualifications of P3: added JA and de",
        "Added P4",
        "Credit of rotation R1: 10:00 → 1:00",
        "Rest of rotation R1: 12:00 → 10:00",
    ]
    for index in (3, 0, 2, 1, 0, 0):
        now = changes_made(opened, now)[index].revert(now)
        del texts[index]
        assert [change.text for change in changes_made(opened, now)] == texts
    assert now == opened


def test_a_new_start_moves_the_duties_and_is_one_change_to_take_back():
    before = capped()
    after = edit(before, Table.ROTATIONS, 0, "start", "2027-01-09 00:00")
    assert after.rotations[0] == trip("R1", 8)
    (change,) = changes_made(before, after)
    assert change.text.endswith("2027-01-03 00:00 → 2027-01-09 00:00, with its duties")
    assert change.revert(after) == before
    earlier = edit(before, Table.ACTIVITIES, 0, "start", "2026-12-20 00:00")
    assert earlier.activities[0].duties == out_and_back(-12)


def test_a_new_end_moves_the_release_but_never_cuts_a_leg():
    later = validated(edit(capped(), Table.ROTATIONS, 0, "end", "2027-01-04 12:00")).rotations[0]
    assert later.duties[-1].end == later.end == at(3.5)
    with pytest.raises(InputError, match="End: that is before its last leg lands"):
        edit(capped(), Table.ROTATIONS, 0, "end", "2027-01-04 08:00")


def test_new_duties_bring_their_times_and_block_or_are_refused():
    before, duties = capped(), cell(Table.ROTATIONS, "duties")
    assert summary(duties, before.rotations[0], before) == "2 duties: YUL–LIS | LIS–YUL"
    before = replace(before, rotations=(trip("R1", 2, block=720),))
    one = duties.text(replace(trip("R1", 5), duties=out_and_back(5)[:1]), before)
    after = validated(edit(before, Table.ROTATIONS, 0, "duties", one)).rotations[0]
    assert (after.start, after.end, after.flight_minutes) == (at(5), at(5.375), 360)
    for text in ("", "[{}]", "[1]", "3", '[{"start": 1, "end": 2}]', one.replace("T03:", "T23:")):
        with pytest.raises(InputError):
            edit(before, Table.ROTATIONS, 0, "duties", text)
    with pytest.raises(InputError, match="check its year"):
        edit(before, Table.ACTIVITIES, 0, "start", "2016-12-20 00:00")


def test_a_copy_takes_its_models_duties_or_is_refused_under_limits():
    before = capped()
    model = before.rotations[0]
    texts = {c.field: c.text(model, before) for c in COLUMNS[Table.ROTATIONS] if c.copied}
    texts |= {"id": "R3", "start": "2027-01-21 00:00"}
    assert add_row(before, Table.ROTATIONS, texts, model).rotations[-1] == trip("R3", 20)
    with pytest.raises(InputError, match="limits count duties"):
        add_row(before, Table.ROTATIONS, texts | {"end": "2027-01-25 00:00"}, model)


def test_a_removal_cleans_the_kept_roster_and_what_was_lifted_for_it():
    trips = [rotation("R1", 1, 2, seats=2), rotation("R2", 3, 4)]
    before = month([person("A"), person("B")], trips, [activity("L", "A", 0, 9)])
    before = before.with_roster({"R1": ["A", "B"], "R2": ["A"]})
    before = before.relax(Relaxation("activity:L", for_=("R1", "R2")))
    assert validated(remove_row(before, Table.CREW, "A")).roster == {"R1": ("B",)}
    fewer = validated(remove_row(before, Table.ROTATIONS, "R1"))
    assert (fewer.roster, fewer.relaxations[0].for_) == ({"R2": ("A",)}, ("R2",))
    assert not validated(remove_row(fewer, Table.ROTATIONS, "R2")).relaxations


@pytest.mark.parametrize(
    ("field", "text", "value"),
    [
        ("breaks", "3 x 2 days", Breaks(2, 3)),
        ("expires", "JA 2027-01-15", {"JA": date(2027, 1, 15)}),
        ("expires", '{"J,A": "2027-01-15"}', {"J,A": date(2027, 1, 15)}),
        ("bid", "off Sat, Sun; run 4", ("off Sat, Sun", "run 4")),
    ],
)
def test_nested_fields_are_typed_as_words(field, text, value):
    after = edit(month([person("A", "JA", "J,A")], []), Table.CREW, 0, field, text)
    assert getattr(after.crew[0], field) == value
    assert cell(Table.CREW, field).text(after.crew[0], after) == text


def test_a_seniority_number_is_not_given_twice():
    with pytest.raises(InputError, match="A has 1 already"):
        edit(month([person("A", seniority=1), person("B")], []), Table.CREW, 1, "seniority", "1")


def test_changes_of_limits_are_listed_and_can_be_taken_back():
    before = capped()
    for limits, verb in ((), "Removed"), ((replace(CAP, max=60),), "Changed"):
        after = replace(before, limits=limits)
        (change,) = changes_made(before, after)
        assert change.text.startswith(f"{verb} limit FT: Each person may have at most")
        assert change.revert(after) == before


def test_copied_text_stays_text_and_reads_back():
    cells = [["=1+1", 'a\t"b"'], ["", "x\ny"]]
    text = clipboard_text(cells)
    assert text.startswith(" =")
    typed = pasted(text, [(0, 1)], rostered().crew, COLUMNS[Table.CREW])
    assert [each.text.strip() for each in typed] == [*cells[0], *cells[1]]


@pytest.mark.parametrize(
    ("ids", "made"), [([], "P1"), (["0009", "0008"], "0010"), (["FA-7", "Smith"], "FA-8")]
)
def test_a_new_id_follows_the_style_of_the_others(ids, made):
    assert next(new_ids(month(map(person, ids), []), Table.CREW)) == made


def test_a_pin_is_listed_as_a_pin_and_outlasts_the_revert_of_an_edit():
    pinned = with_edits_noted(rostered(), with_pins(rostered(), "A", ["R1"]))
    assert pinned.originals is None
    longer = put_row(pinned, Table.ROTATIONS, replace(pinned.rotations[0], rest=60))
    edited = with_edits_noted(pinned, longer)
    edit, pin = changes_made(unedited(edited), edited)
    assert (edit.text, pin.text) == ("Rest of rotation R1: 0:00 → 1:00", "Pinned R1 to A")
    assert with_edits_noted(edited, edit.revert(edited)) == pinned
    assert with_edits_noted(edited, without_changes(edited)) == rostered()
    assert remove_row(pinned, Table.CREW, "A").pins == {}


def test_a_damaged_original_is_refused_with_its_place():
    edited = with_edits_noted(stack(), remove_row(stack(), Table.ROTATIONS, "R3"))
    document = json.loads(month_to_json(edited))
    assert month_from_dict(document) == edited
    document["originals"]["rotations"][0]["credit"] = "much"
    with pytest.raises(InputError, match=r"originals\.rotations\[0\] \(R3\)\.credit"):
        month_from_dict(document)


@pytest.mark.parametrize(
    ("table", "field", "text"),
    [
        (Table.CREW, "qualifications", "DE/FR"),
        (Table.CREW, "qualifications", 'DE + "CAT 3" | JA'),
        (Table.CREW, "qualifications", "none"),
        (Table.CREW, "fleets", "737 MAX, 787"),
        (Table.ROTATIONS, "requires", "2 x DE / FR"),
        (Table.ROTATIONS, "eligible", "P1/P2"),
    ],
)
def test_a_typed_cell_means_what_it_would_in_a_spreadsheet(table, field, text, tmp_path):
    sheets = {
        Table.CREW: [{"id": "P1"}, {"id": "P2"}],
        Table.ROTATIONS: [
            {"id": "R1", "start": "2027-01-02 08:00", "end": "2027-01-02 18:00", "credit": "6:00"}
        ],
    }
    sheets[table][0][field] = text
    for name, rows in sheets.items():
        with (tmp_path / f"{name}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)
    imported = import_tables(sorted(tmp_path.iterdir()), None, lambda _: None)
    typed = edit(stack(), table, 0, field, text)
    assert getattr(table.rows(typed)[0], field) == getattr(table.rows(imported)[0], field)
    assert edit(stack(), Table.CREW, 0, "qualifications", "DE/FR").crew[0].holds("FR", date.min)


def test_a_move_is_pinned_and_a_day_off_lasts():
    def given(question, made):
        return answer_to(question, made, Control()).outcome.month

    made = rostered()
    [giver] = made.roster["R1"]
    moved = given(MoveQuestion(Move("R1", "B", giver)), made)
    assert (list(moved.roster["R1"]), moved.pins, moved.requests) == (["B"], {"R1": ("B",)}, ())
    day = made.rotation_by_id["R1"].start.date()
    rested = given(days_off_question(giver, day, day), made)
    assert giver not in rested.roster["R1"]
    assert check_roster(rested, made.roster)


def cell(table, field):
    return next(column for column in COLUMNS[table] if column.field == field)
