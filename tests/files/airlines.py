"""Two made-up trips, as other airlines' packets would print them.

Trip 11 flies Boston to Chicago and Denver, rests for over a day, and rides home, on 2, 9 and 23
March 2027. Trip 12 is a turn from Chicago that ends after midnight, on 4 March.
"""

# ruff: noqa: E501

from itertools import zip_longest

AMERICAN = """\
   DAY          −−DEPARTURE−−    −−−ARRIVAL−−−                GRND/        REST/
DP D/A EQ FLT#  STA DLCL/DHBT ML STA ALCL/AHBT  BLOCK  SYNTH   TPAY   DUTY  TAFB   FDP CALENDAR 03/02−04/01
SEQ    11   3 OPS   POSN CA FO                                                         MO TU WE TH FR SA SU
                RPT 0600/0600                                                              2 −− −− −− −− −−
1  1/1 65  101  BOS 0700/0700  B ORD 0840/0940   2.40          1.05X                   −−  9 −− −− −− −− −−
1  1/1 65  102  ORD 0945/1045    DEN 1115/1315   2.30                                  −− −− −− −− −− −− −−
                                 RLS 1145/1345   5.10   0.00   5.10   7.45        7.15 −− 23 −− −− −− −− −−
                DEN MADE−UP INN 2                           15550100       26.15       −− −− −− −−
                RPT 1400/1600
2  2/2 45  103D DEN 1500/1700    BOS 2050/2050    AA    3.50
                                 RLS 2120/2120   0.00   3.50   3.50   5.20        0.00
TTL                                              5.10   5.20  10.30        39.20
−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−−
SEQ    12   1 OPS   POSN CA FO                  SPANISH OPERATION                      MO TU WE TH FR SA SU
                RPT 2000/2100                                                             −− −−  4 −− −− −−
1  1/1 65  201  ORD 2100/2200    MSP 2230/2330   1.30          0.45                    −− −− −− −− −− −− −−
1  1/2 65  201  MSP 2315/0015    ORD 0040/0140   1.25                                  −− −− −− −− −− −− −−
                                 RLS 0110/0210   2.55   0.00   2.55   5.10        4.40 −− −− −− −− −− −− −−
TTL                                              2.55   2.20   5.15         5.10       −− −− −− −−
COCKPIT  ISSUED 08FEB2027  EFF 02MAR2027               BOS 737  DOM                              PAGE     1
""".splitlines()

DELTA_COVER = ["MADE-UP PILOT BID PACKAGE", "March 2, 2027 – April 1, 2027 (31 days)"]
_DELTA = """\
 BOS BASE               737 PILOT PAIRINGS
#11    TU              EFFECTIVE MAR02-MAR. 23               CHECK-IN AT  6.00
                 EXCEPT MAR 16
DAY   FLIGHT T  DEPARTS   ARRIVES C BLK.  TURN BLK/MAX FDP/MAX PWA FDP/MAX
 A       101    BOS 0700  ORD 0840  2.40  1.05 221 M                         2
         102    ORD 0945  DEN 1115* 2.30              7.15/13.00  7.15/12.30 2
         DEN 26.15/MADE-UP INN                   5.10/ 9.00  .00CRD  5.10TL
 B DH    103   *DEN 1500  BOS 2050  3.50       DCI    0.00/ 0.00  4.50/11.30
 TOTAL CREDIT 10.30TL   5.10BL    5.20CR    7.15FDP                TAFB  39.20
 TOTAL PAY    10:30TL    .00SIT    .00EDP    .00HOL    .00CARVE
------------------------------------------------------------------------------
#12    EXCPT FR SA     EFFECTIVE MAR04-MAR. 06               CHECK-IN AT 20.00
DAY   FLIGHT T  DEPARTS   ARRIVES C BLK.  TURN BLK/MAX FDP/MAX PWA FDP/MAX
 A       201    ORD 2100  MSP 2230  1.30   .45 221                           2
                MSP 2315  ORD 0040  1.25              4.40/12.00  4.40/11.30 2
 TOTAL CREDIT  5.15TL   2.55BL    2.20CR    4.40FDP                TAFB   5.10
------------------------------------------------------------------------------
""".splitlines()


def side_by_side(lines, rows, width):
    pairs = zip_longest(lines[:rows], lines[rows:], fillvalue="")
    return [f"{left:{width}}{right}" for left, right in pairs]


DELTA = ["A TITLE THAT RUNS ACROSS BOTH COLUMNS".rjust(100), *side_by_side(_DELTA, 7, 84)]

# Times in UTC after the local hour, totals in a panel, and two columns.
FREIGHT_LAYOUT = """
columns = 2
clock = "utc"
positions = { "1/1/0" = ["CA", "FO"] }
[lines]
page = "Period: {period_start} to {period_end} Domicile: {base} Fleet: {fleet}"
trip = [
  "Trip Id: {number} {first_date} - {last_date} {weekdays} ({count} trips)",
  "Trip Id: {number} Only on {weekdays} {dates}",
]
except = "Not on {except_dates}"
report = "Briefing ({report_local}){report} ..."
leg = "{day} [{deadhead=DH|GT}] [{_=??|???}] {flight} {from}-{to} ({departs_local}){departs} ({arrives_local}){arrives} {block} ..."
release = "Debriefing ({release_local}){release} ..."
[panels]
credit = "Credit Time: {credit}[{_=?}]"
block = "Block Time: {trip_block}"
away = "TAFB: {away}"
crew = "Crew: {positions}"
"""
FREIGHT = [
    "Period: 02Mar2027 to 01Apr2027" + " " * 38 + "Domicile: BOS      Fleet: 737",
    *side_by_side(
        """\
Trip Id: 11   02Mar2027 - 09Mar2027  .2.....  (2 trips)
    Briefing          (06)11:00                    Crew: 1/1/0
1   UPS 101   BOS-ORD (07)12:00 (08)14:40 2h40     Credit Time: 10h30M
1   UPS 102   ORD-DEN (09)15:45 (11)18:15 2h30     Block Time: 5h10
    Debriefing        (11)18:45                    TAFB: 39h20
    Briefing          (14)21:00
2   DH AA 103 DEN-BOS (15)22:00 (20)01:50 3h50
    Debriefing        (21)02:20
Trip Id: 11   Only on Tue 23Mar2027
    Briefing          (06)10:00                    Crew: 1/1/0
1   UPS 101   BOS-ORD (07)11:00 (08)13:40 2h40     Credit Time: 10h30M
1   UPS 102   ORD-DEN (09)14:45 (11)17:15 2h30     Block Time: 5h10
    Debriefing        (11)17:45                    TAFB: 39h20
    Briefing          (14)20:00
2   DH AA 103 DEN-BOS (15)21:00 (20)00:50 3h50
    Debriefing        (21)01:20
Trip Id: 12   Only on Fri 05Mar2027
    Briefing          (20)02:00                    Crew: 1/1/0
1   UPS 201   ORD-MSP (21)03:00 (22)04:30 1h30     Credit Time: 5h15M
1   UPS 201   MSP-ORD (23)05:15 (00)06:40 1h25     Block Time: 2h55
    Debriefing        (01)07:10                    TAFB: 5h10
""".splitlines(),
        12,
        76,
    ),
]

# One zone for all stations, credit in pay units, weekdays for days, and no block time on a ride.
ONE_ZONE_LAYOUT = """
clock = "America/Chicago"
credit_unit = 50
debrief = "0:30"
[lines]
page = "{base} {fleet} {period_start} THRU {period_end}"
trip = "{number} {weekdays} CHECK-IN AT {report} EFFECTIVE {dates}"
leg = "{day} [{deadhead=??}]{flight} {from} {departs} {to} {arrives} [{block}]"
totals = "Trip Credit {credit} BLK {trip_block} TAFB {away}"
"""
ONE_ZONE = """\
BOS 737  3/2/27 THRU 4/1/27
11 TU  CHECK-IN AT 5:00  EFFECTIVE MARCH 2, MARCH 9, MARCH 23
TU    101 BOS 0600 ORD 0840 02:40
TU    102 ORD 0945 DEN 1215 02:30
WE  AA103 DEN 1600 BOS 1950
Trip Credit 12.60  BLK 05:10  TAFB 39:20
12 TH  CHECK-IN AT 20:00  EFFECTIVE MARCH 4
TH    201 ORD 2100 MSP 2230 01:30
TH    201 MSP 2315 ORD 0040 01:25
Trip Credit 6.30  BLK 02:55  TAFB 5:10
""".splitlines()
