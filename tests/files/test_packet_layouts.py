"""Every layout, as text and as PDF, gives the same trips, or says what is wrong and where."""

import json
import random
import re
from datetime import UTC, date, datetime
from pathlib import Path

import pytest

from crewiis import ImportOptions, InputError, Period, import_tables, load_month
from crewiis.cli.main import main
from crewiis.files.packets import pdf
from tests.files import airlines
from tests.files.packets import as_pdf

MANUAL = (Path(__file__).parents[2] / "docs/reference/packets.md").read_text("utf-8")
EXAMPLE = dict(re.findall(r"```(text|toml)\n(.*?)```", MANUAL, re.DOTALL)[:2])
PACKETS = {
    "american": ([airlines.AMERICAN], None),
    "delta": ([airlines.DELTA_COVER, airlines.DELTA], None),
    "freight": ([airlines.FREIGHT], airlines.FREIGHT_LAYOUT),
    "one zone": ([airlines.ONE_ZONE], airlines.ONE_ZONE_LAYOUT),
}


@pytest.fixture
def read(tmp_path):
    def read(pages, layout=None, form="txt", told=None, **options):
        path = tmp_path / f"trips.{form}"
        if isinstance(pages, bytes):
            path.write_bytes(pages)
        elif form == "pdf":
            path.write_bytes(as_pdf(*([x.replace("−", "-") for x in page] for page in pages)))
        else:
            path.write_text("\f".join("\n".join(page) + "\n" for page in pages), "utf-8")
        if layout:
            (tmp_path / "own.toml").write_text(layout)
            options["layout"] = str(tmp_path / "own.toml")
        told = [] if told is None else told
        month = import_tables([path], ImportOptions(rest=600, **options), told.append)
        told[:] = [str(warning) for warning in told if "has no crew" not in warning.message]
        return month

    return read


def utc(*parts):
    return datetime(2027, 3, *parts, tzinfo=UTC)


def flying(month):
    return sorted(
        (
            (trip.pairing, trip.position, trip.start, trip.credit, trip.block),
            [
                (duty.start, duty.end, [(leg.start, leg.end, leg.deadhead) for leg in duty.legs])
                for duty in trip.duties
            ],
        )
        for trip in month.rotations
    )


def changed(pages, old, new):
    assert any(old in line for page in pages for line in page)
    return [[line.replace(old, new) for line in page] for page in pages]


def test_times_are_on_each_station_s_clock_before_and_after_it_changes(read):
    month = read([airlines.AMERICAN])
    assert (month.name, month.timezone) == ("BOS 737 pilots, Mar 2027", "America/New_York")
    assert month.period == Period(date(2027, 3, 2), date(2027, 4, 1))
    assert {t.id: (t.start, t.end) for t in month.rotations if t.position == "CA"} == {
        "11-02MAR-CA": (utc(2, 11), utc(4, 2, 20)),
        "11-09MAR-CA": (utc(9, 11), utc(11, 2, 20)),
        "11-23MAR-CA": (utc(23, 10), utc(25, 1, 20)),
        "12-04MAR-CA": (utc(5, 2), utc(5, 7, 10)),
    }
    trip = month.rotation_by_id["11-02MAR-FO"]
    assert (trip.credit, trip.block, trip.name, trip.fleet) == (630, 310, "DEN", "737")
    (ride,) = trip.duties[1].legs
    assert (ride.flight, ride.deadhead, ride.start) == ("103", True, utc(3, 22))


@pytest.mark.parametrize("form", ["txt", "pdf"])
@pytest.mark.parametrize("name", PACKETS)
def test_every_layout_gives_the_same_flying(read, name, form):
    month = read(*PACKETS[name], form, told := [])
    assert flying(month) == flying(read([airlines.AMERICAN]))
    assert {(t.base, t.fleet) for t in month.rotations} == {("BOS", "737")}
    assert ["8:00 or more on the ground" in text for text in told] == [True] * (name == "one zone")


@pytest.mark.parametrize("options", [{"sideways": True}, {"font": "Helvetica"}])
def test_a_pdf_that_is_turned_or_has_no_fixed_width(read, options):
    month = read(as_pdf(airlines.FREIGHT, **options), airlines.FREIGHT_LAYOUT, "pdf")
    assert flying(month) == flying(read([airlines.AMERICAN]))


def test_the_manual_s_example(read):
    month = read([EXAMPLE["text"].splitlines()], EXAMPLE["toml"], told=(told := []))
    assert [t.id for t in month.rotations if t.position == "CA"] == ["41-01MAR-CA", "41-08MAR-CA"]
    assert (month.rotations[0].start, month.rotations[0].credit, told) == (utc(1, 8), 720, [])


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("american", "3 OPS", "4 OPS", "page 1, line 3: trip 11: it is said to fly 4 times"),
        ("american", "10.30", "10.40", "line 12: trip 11: its credit is 10:40, but .* 10:30"),
        ("american", "26.15", " 2.15", "line 12: trip 11: its time away is 39:20, but .* 15:20"),
        ("american", "103D", "103 ", "trip 11: a duty has 0 legs"),
        ("american", "SEQ    12", "SQE    12", "trip 11: it has a second"),
        ("american", "RLS 0110", "RSL 0110", "line 16: trip 12: the duty .* has no release"),
        ("delta", "B DH", "B   ", "page 2, line 3: trip 11: its block time is 5:10, but .* 9:00"),
        ("delta", "EXCEPT MAR 16", "EXCEPT MAR 9 16", "line 4: trip 11: .* can't be read as one"),
        ("delta", "EXCEPT MAR 16", "NOT ON MAR 16", "line 4: trip 11: .* has a date"),
        ("delta", "MAR02-MAR. 23", "MAR03-MAR. 08", "trip 11: its dates and weekdays leave no day"),
        ("delta", "TOTAL CREDIT  5.15", "                  ", "trip 12: no line gives its credit"),
        ("delta", "March 2, 2027", "", "expected a year, .* give --period"),
        ("freight", "Fri 05", "Sat 05", "trip 12: 2027-03-05 is a Friday"),
    ],
)  # fmt: skip
def test_a_trip_that_does_not_add_up_is_named_with_its_page(read, name, old, new, cause):
    pages, layout = PACKETS[name]
    with pytest.raises(InputError, match=cause):
        read(changed(pages, old, new), layout, "pdf")


def test_an_unsound_trip_is_left_out_or_kept_only_when_the_user_says_so(read):
    pages = changed([airlines.AMERICAN], "3 OPS", "4 OPS")
    with pytest.raises(InputError, match=r"1 trip of 2 did not add up\. It can be: left out"):
        read(pages)
    left = read(pages, told=(told := []), unsound_trips="leave")
    assert {trip.pairing for trip in left.rotations} == {"12"}
    assert told[0].endswith(
        "trip 11: it is said to fly 4 times, but has 3 dates; the trip is left out"
    )
    assert len(read(pages, told=(told := []), unsound_trips="keep").rotations) == 8
    assert told[0].endswith("has 3 dates")


@pytest.mark.parametrize(
    ("old", "new", "doubt"),
    [
        ("ORD 0840/0940", "ORD 0740/0940", "the arrival at ORD is printed as 0740, but .* 08:40"),
        ("ORD 0945/1045", "ORD 0945/1145", "the departure at ORD is printed as 1145, but .* 10:45"),
        ("102  ORD", "102  MSP", "a leg leaves MSP, but the last ended in ORD"),
        ("MSP", "Q00", "no time zone is known for Q00"),
    ],
)
def test_a_local_time_that_the_lengths_contradict_is_named(read, old, new, doubt):
    month = read(changed([airlines.AMERICAN], old, new), told=(told := []))
    assert re.search(rf"line \d+: (trip 11: )?{doubt}", told[0])
    assert flying(month) == flying(read([airlines.AMERICAN]))


def test_the_period_and_a_station_s_zone_can_be_given(read):
    pages = changed([airlines.DELTA], "ORD", "Q00")
    period = Period(date(2027, 3, 2), date(2027, 4, 1))
    month = read(pages, period=period, answers={"station:Q00": "America/Chicago"})
    assert flying(month) == flying(read([airlines.AMERICAN]))


@pytest.mark.parametrize("name", PACKETS)
def test_a_mutated_packet_gives_the_same_flying_a_warning_or_a_refusal(read, name):
    pages, layout = PACKETS[name]
    right, rng, refused = read(pages, layout, told=(usual := [])), random.Random(26), 0
    for _ in range(60):
        lines = list(pages[-1])
        at = rng.randrange(len(lines))
        line = lines[at]
        column = rng.choice([index for index, sign in enumerate(line) if sign != " "])
        typed = line[:column] + rng.choice("079 .|-X\t²") + line[column + rng.randrange(2) :]
        lines[at : at + 1] = rng.choice([[], [line, line], [line[:column]], *[[typed]] * 5])
        try:
            month = read([*pages[:-1], lines], layout, told=(told := []))
        except InputError as error:
            refused += all(problem.place for problem in error.problems[:1])
            continue
        # Nothing repeats a trip's number or dates, nor in every layout its credit.
        shapes = [{(t.block, t.end - t.start) for t in m.rotations} for m in (month, right)]
        assert told != usual or shapes[0] == shapes[1], lines
    assert 10 < refused < 60


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: as_pdf([]), "this PDF is a scan"),
        (lambda: as_pdf(airlines.DELTA, encrypt="secret"), "locked with a password"),
        (lambda: as_pdf(airlines.DELTA)[:900], "damaged or cut short"),
        (lambda: as_pdf(["Crew list"]), "holds no trips in the layout of American Airlines, Delta"),
        (lambda: as_pdf([], [], []), "it has 3 pages; the limit is 2"),
    ],
)
def test_a_pdf_that_gives_no_trips_says_why(read, monkeypatch, content, cause):
    monkeypatch.setattr(pdf, "MOST_PAGES", 2)
    with pytest.raises(InputError, match=f"trips.pdf: .*{cause}"):
        read(content(), form="pdf")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("credit_unit", "credit_units", 'own.toml: .*unknown field "credit_units"'),
        ("[lines]", "[lines", r"own.toml: this is no layout: .*line 5"),
        ("{away}", "{awya}", r"lines.totals: there is no field \{awya\}; did you mean \{away\}"),
        ("[{block}]", "[{block}", "lines.leg: its . and . don't pair up"),
        (" {arrives}", "", "lines.leg: a leg needs all of"),
        ("America/Chicago", "Central", "own.toml, clock"),
        ("{dates}", "...", "it gives trips no dates"),
        ("CHECK-IN", "REPORT", "no line is a trip's head of the layout own"),
    ],
)
def test_a_layout_that_can_t_work_says_why(read, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read([airlines.ONE_ZONE], airlines.ONE_ZONE_LAYOUT.replace(old, new))


def test_a_folder_s_other_pdfs_are_named_and_left_out(tmp_path):
    (tmp_path / "trips.pdf").write_bytes(as_pdf(airlines.DELTA_COVER, airlines.DELTA))
    (tmp_path / "notice.pdf").write_bytes(as_pdf(["Bids close on Friday."]))
    month = import_tables([tmp_path], on_warning=(told := []).append)
    assert len(month.rotations) == 8
    assert "notice.pdf: left out: it holds no trips" in str(told[0])


def test_the_command_takes_a_layout_and_shows_how_each_line_was_read(tmp_path, capsys):
    packet, layout, output = (tmp_path / name for name in ("trips.txt", "own.toml", "month.json"))
    packet.write_text("\n".join([*airlines.ONE_ZONE, "A remark"]))
    layout.write_text(airlines.ONE_ZONE_LAYOUT)
    command = ["import", str(packet), "--layout", str(layout), "-o", str(output)]
    assert main([*command, "--preview"]) == 0
    shown = capsys.readouterr().out
    assert "day WE; deadhead AA; flight 103; from DEN; departs 1600; to BOS; arrives 1950" in shown
    assert re.search(r"line 11 +\(not used\) +A remark", shown)
    assert not output.exists()
    assert main([*command, "--json"]) == 0
    assert (
        json.loads(capsys.readouterr().out)["rotations"] == len(load_month(output).rotations) == 8
    )
