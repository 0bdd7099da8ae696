"""A made-up bid packet in United's layout, and a way to print any packet as a PDF."""

import io
import re
from datetime import date, timedelta

from reportlab.pdfgen.canvas import Canvas

FIRST, LAST = date(2027, 3, 2), date(2027, 4, 2)


def _duration(minutes):
    return f"{minutes // 60 or ''}.{minutes % 60:02}"


def leg(flight, route, clocks, block, ground=0, code="", duty=0):
    wait, total = (_duration(minutes) if minutes else "" for minutes in (ground, duty))
    flown = f"{_duration(block):>6}{'':6}{total:>7}"
    return f"    73X {code:2}{flight:>5} {route} {clocks}{wait:>7} B     {flown}"


def duty(report, release, *legs):
    return [f"{'':14}RPT: {report}", *legs, f"{'':14}RLS: {release}      HTL: HÔTEL DU LAC"]


def pairing(number, days, duties, credit, block, away, position=""):
    figures = f"CRD-{_duration(credit):>5}* FTM-{_duration(block):>5}* TAFB-{_duration(away):>6}"
    lines = [f" EFF {days[0]:%m/%d/%y} THRU {days[-1]:%m/%d/%y}{'':46}{position:3} ID {number}"]
    lines += [*(line for lines in duties for line in lines), f"{'':17}DAYS- 1 {figures} INT-"]
    for week in range(5):
        sunday = FIRST + timedelta(7 * week - (FIRST.weekday() + 1) % 7)
        dates = [sunday + timedelta(number) for number in range(7)]
        cells = [f"{d.day:2}" if d in days else "--" if FIRST <= d <= LAST else "  " for d in dates]
        row = f"{cells[0]}{'|' if week else ' '}{' '.join(cells[1:6])}|{cells[6]}"
        lines[week] = f"{lines[week]:109}{row}"
    return [*lines, " " + "-" * 132]


def fleet(name, block, credit, *pairings, base="DEN"):
    return [
        f"1DSL EFF {FIRST:%m/%d/%y} THRU {LAST:%m/%d/%y}    {name}    MADE UP",
        f"{'    EQP    FLT# DPT ARV DPTR ARVL':109}SU|MO TU WE TH FR|SA",
        *(line for lines in pairings for line in lines),
        " MEAL CODE UPDATES:\0\0\0",
        f" {base} {name}  FTM-{block:>9}  TTL-{credit:>9}",
    ]


TURN = duty(
    "0600",
    "1115",
    leg("11", "DEN ABQ", "0700 0820", 80, 75),
    leg("12", "ABQ DEN", "0935 1100", 85, code="UX", duty=315),
)
PACIFIC = [
    duty("1000", "1530", leg("143", "DEN NRT", "1130 1500", 690, 1560, duty=810)),
    duty("1530", "1230", leg("142", "NRT DEN", "1700 1200", 660, duty=780)),
]


def packet_lines():
    """Denver's clocks change on 14 March, and the 2nd occurs twice."""
    turns = [FIRST, date(2027, 3, 13), date(2027, 3, 15), LAST]
    return [
        *fleet("737", "5:20", "20:00", pairing("D5001", turns, [TURN], 300, 80, 315)),
        *fleet(
            "787",
            "45:00",
            "45:00",
            pairing("D8001", [date(2027, 3, 8)], PACIFIC, 1350, 1350, 3030),
            pairing("D8501", [date(2027, 3, 8)], PACIFIC, 1350, 1350, 3030, "F/O"),
        ),
    ]


def as_pdf(*pages, font="Courier", sideways=False, **options):
    """Draw each word by itself, last line first, so that only positions give the order."""
    file = io.BytesIO()
    canvas = Canvas(file, pagesize=(800, 800), **options)
    for lines in pages:
        if sideways:
            canvas.translate(800, 0)
            canvas.rotate(90)
        canvas.setFont(font, 7)
        for number, line in reversed(list(enumerate(lines))):
            for word in re.finditer(r"[^ \0]+", line):
                canvas.drawString(20 + 4.2 * word.start(), 780 - 8 * number, word[0])
        canvas.showPage()
    canvas.save()
    return file.getvalue()
