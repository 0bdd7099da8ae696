"""Made-up bids."""

from dataclasses import replace

import pytest

from crewiis import generate_month, load_month, sample_path
from crewiis.cli.main import main
from crewiis.month.bids.checking import read_bids


@pytest.mark.parametrize(
    "options",
    [{}, {"pilots": True}, {"recipe": "natural"}, {"recipe": "bids-days", "bids": 12}],
    ids=str,
)
def test_bids_are_valid_and_change_nothing_else(options):
    plain, bidding = generate_month(**options), generate_month(**options, with_bids=True)
    crew = tuple(replace(person, seniority=None, bid=()) for person in bidding.crew)
    assert replace(bidding, crew=crew) == plain
    bids, warnings = read_bids(bidding)
    assert (len(bids) > 0.8 * len(crew), warnings) == (True, [])


def test_bids_come_in_the_proportions_of_real_ones(tmp_path):
    path = str(tmp_path / "month.json")
    assert main(["generate", "--crew", "400", "--rotations", "500", "--with-bids", "-o", path]) == 0
    bids = [{line.split()[0] for line in person.bid} for person in load_month(path).crew]
    for verbs, share in (("want", 0.89), ("off", 0.84), ("avoid", 0.7), ("run break credit", 0.38)):
        found = sum(not bid.isdisjoint(verbs.split()) for bid in bids) / len(bids)
        assert found == pytest.approx(share, abs=0.07), verbs


@pytest.mark.parametrize("name", ["sample", "feasible", "pilots"])
def test_the_samples_have_bids_without_warnings(name):
    bids, warnings = read_bids(load_month(sample_path(name)))
    assert (len(bids) > 20, warnings) == (True, [])
