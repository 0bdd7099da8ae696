from crewiis import Relaxation
from crewiis.month.roster_figures import credit_spread, crew_groups
from tests.builders import activity, month, person, rotation


def test_credit_is_a_share_of_each_persons_own_window():
    crew = [
        person("full", base="YUL", min_credit=600, max_credit=1200),
        person("part", base="YUL", min_credit=300, max_credit=600),
        person("away", base="YUL", min_credit=600, max_credit=1200),
        person("reserve", base="YUL", max_credit=1200, reserve=True),
        person("fixed", base="YUL", min_credit=600, max_credit=600),
        person("open", base="YYZ", min_credit=600),
    ]
    given = month(crew, [rotation("R", 1, 2, seats=4)], [activity("A", "away", 3, 4, credit=750)])
    roster = {"R": ["full", "part", "fixed", "open"], "gone": ["full"]}
    (spread,) = credit_spread(given, roster)
    assert spread.sentence == (
        "YUL: 3 people are 0% to 100% of the way from their minimum credit to their maximum"
        " (median 25%; 10:00 to 12:30)."
    )
    (eased,) = credit_spread(given.relax(Relaxation("max:part", 300)), roster)
    assert eased.highest == 0.5


def test_a_position_is_named_only_where_a_base_has_several():
    pairs = [("YUL", "CA"), ("YUL", "FO"), ("YYZ", "CA"), ("", "")]
    crew = [person(str(n), base=base, position=seat) for n, (base, seat) in enumerate(pairs)]
    assert list(crew_groups(crew)) == ["No base", "YUL CA", "YUL FO", "YYZ"]
    assert list(crew_groups([person("1")])) == ["All crew"]
