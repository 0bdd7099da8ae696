"""Bid packets: their times, their checks against their own totals, and damaged copies."""

import random
from datetime import UTC, date, datetime

import pytest

from crewiis import ImportOptions, import_tables
from crewiis.files.packets.recognition import is_packet
from crewiis.runtime.errors import InputError
from tests.files.packets import FIRST, LAST, TURN, as_pdf, duty, fleet, leg, packet_lines, pairing

TEXT = "\r\n".join(packet_lines()) + "\r\n"


@pytest.fixture
def read(tmp_path):
    def read(text=TEXT, encoding="utf-8", on_warning=lambda _: None, **options):
        path = tmp_path / "DENDSL.DAT"
        path.write_bytes((text if isinstance(text, str) else "\n".join(text)).encode(encoding))
        return import_tables([path], ImportOptions(whole_credit=True, **options), on_warning)

    return read


def utc(*parts):
    return datetime(2027, *parts, tzinfo=UTC)


def test_a_rotation_for_each_dated_trip_and_position(read):
    month = read()
    assert (month.name, month.timezone) == ("DEN pilots, Mar 2027", "America/Denver")
    assert (month.period.start, month.period.end, month.crew) == (FIRST, LAST, ())
    assert [trip.id for trip in month.rotations if trip.position == "FO"] == [
        "D5001-02MAR-FO", "D5001-13MAR-FO", "D5001-15MAR-FO", "D5001-02APR-FO",
        "D8001-08MAR-FO", "D8501-08MAR-FO",
    ]  # fmt: skip
    assert len(month.rotations) == 11
    turn = month.rotation_by_id["D5001-02MAR-CA"]
    assert (turn.pairing, turn.base, turn.fleet, turn.name) == ("D5001", "DEN", "737", "ABQ")
    assert (turn.credit, turn.block) == (300, 80)
    assert [flight.deadhead for flight in turn.duties[0].legs] == [False, True]


def test_times_across_a_clock_change_and_the_date_line(read):
    trips = read().rotation_by_id
    assert trips["D5001-13MAR-CA"].start == utc(3, 13, 13)
    assert trips["D5001-15MAR-CA"].start == utc(3, 15, 12)
    out, back = trips["D8001-08MAR-CA"].duties
    assert (out.start, out.legs[0].end, out.end) == (utc(3, 8, 17), utc(3, 9, 6), utc(3, 9, 6, 30))
    assert (back.start, back.end) == (utc(3, 10, 6, 30), utc(3, 10, 19, 30))


def test_clocks_that_change_between_report_and_departure(read):
    night = duty(
        "0130",
        "0715",
        leg("1", "DEN ABQ", "0330 0450", 80, 50),
        leg("2", "ABQ DEN", "0540 0700", 80, duty=285),
    )
    trip = pairing("D1", [date(2027, 3, 14)], [night], 300, 160, 285)
    found = read(fleet("737", "2:40", "5:00", trip)).rotations[0]
    assert (found.start, found.duties[0].legs[0].start) == (utc(3, 14, 8, 30), utc(3, 14, 9, 30))


def test_one_fleet_or_position(read):
    month = read(fleet="787", position="f/o")
    assert [trip.id for trip in month.rotations] == ["D8001-08MAR-FO", "D8501-08MAR-FO"]
    with pytest.raises(InputError, match="320"):
        read(fleet="320")


def test_zones(read):
    told = []
    assert read(timezone="UTC", on_warning=told.append).rotations[0].start == utc(3, 2, 6)
    assert "DEN is in America/Denver" in str(told)
    assert read(TEXT.replace(" DEN 7", " Q00 7")).timezone == "America/Denver"
    assert read(TEXT.replace("DEN", "CUU")).timezone == "America/Chihuahua"
    with pytest.raises(InputError, match="zone of base Q00 is unknown"):
        read(TEXT.replace("DEN", "Q00"))
    with pytest.raises(InputError, match="unknown time zone"):
        read(timezone="Mars")


def test_a_pairing_printed_twice_keeps_both(read):
    trip = pairing("D1", [FIRST], [TURN], 300, 80, 315, "CAP")
    month = read(fleet("737", "2:40", "10:00", trip, trip), on_warning=(told := []).append)
    assert "line 10: trip D1 is printed twice for one day" in str(told[0])
    assert list(month.rotation_by_id) == ["D1-02MAR-CA", "D1-02MAR-CA-2"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_as_an_editor_saves_it(read, tmp_path, encoding):
    lines = [line.replace("\0", "").rstrip() for line in packet_lines()]
    paged = [*lines[:5], " MEAL CODE UPDATES:", *lines[:2], *lines[5:]]
    assert read(paged, encoding) == read()
    assert is_packet(tmp_path / "DENDSL.DAT")


def test_as_a_pdf_without_the_page_mark(read, tmp_path):
    lines = [line.removeprefix("1DSL ") for line in packet_lines()]
    (path := tmp_path / "den.pdf").write_bytes(as_pdf(lines[:11], ["A notice"], lines[11:]))
    assert import_tables([path], ImportOptions(whole_credit=True), lambda _: None) == read()


def test_a_trip_that_starts_away_from_base_is_on_its_own_station_s_clock(read):
    trip = pairing("D1", [FIRST], [TURN], 300, 80, 315, "CAP")
    month = read(fleet("737", "1:20", "5:00", trip, base="ORD"))
    assert (month.timezone, month.rotations[0].start) == ("America/Chicago", utc(3, 2, 13))


def test_what_is_no_packet(tmp_path):
    (tmp_path / "crew.csv").write_text("id,name\n1DSL,x\n")
    assert not any(map(is_packet, (tmp_path, tmp_path / "crew.csv", tmp_path / "missing")))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("   1.20", "   1.25", "line 8: trip D5001: its block time is 1:20, but its legs add up"),
        ("  26.00", "  25.00", "line 21: trip D8001: its time away is 50:30, but"),
        ("20:00", "21:00", r"line 11: the total credit of fleet 737 is 21:00, but .* 20:00"),
        ("|13", "|--", r"line 11: the total block of fleet 737 is 5:20, but .* 4:00"),
        ("|13", "|12", 'line 4: trip D5001: the calendar has "12" in the place of 2027-03-13'),
        ("RPT: 0600", "RPT: 0660", 'line 4: trip D5001: the report is "0660"'),
        ("F/O", "IRO", 'line 23: trip D8501: the position is "IRO"'),
        (packet_lines()[-1], "", "cut short"),
    ],
)
def test_refusals_name_the_line_and_the_cause(read, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(TEXT.replace(old, new, 1))


def test_a_duty_time_that_disagrees_is_doubted(read):
    told = []
    read(TEXT.replace("RPT: 1530", "RPT: 1540", 1), on_warning=told.append)
    assert "line 19: trip D8001: the duty time is 13:00, but report to release is 12:50" in str(
        told[0]
    )


def test_damaged_packets_give_the_same_totals_or_a_refusal(read):
    def totals(month):
        trips = {(trip.pairing, trip.start): trip for trip in month.rotations}.values()
        return sum(trip.credit for trip in trips), sum(trip.block for trip in trips)

    rng, refused = random.Random(13), []
    for _ in range(150):
        lines = packet_lines()
        at = rng.randrange(len(lines))
        line, column = lines[at], rng.randrange(len(lines[at]))
        typed = line[:column] + rng.choice("09 .|-X\t²٣") + line[column + rng.randrange(2) :]
        lines[at : at + 1] = rng.choice([[], [line, line], [line[:column]], *[[typed]] * 5])
        try:
            assert totals(read(lines, on_warning=lambda _: None)) == (3900, 3020)
        except InputError as error:
            refused.append(error.problems[0].place)
    assert 40 < len(refused) < 150
    assert all(", line " in place for place in refused)
