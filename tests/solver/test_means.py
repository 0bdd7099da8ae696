import pytest

import crewiis
from crewiis.solver import decider, means  # noqa: F401 - the decider registers the proofs
from tests.builders import stack


def test_tries_and_successes_are_counted_and_a_means_that_is_off_fails(monkeypatch):
    monkeypatch.setattr(means, "MEANS", {})
    half = means.means("halving")(lambda number: None if number % 2 else number // 2)
    assert [half(number) for number in (0, 3, 4)] == [0, None, 2]
    totals = means.MEANS["halving"]
    totals.is_off = True
    assert half(4) is None
    assert (totals.tries, totals.successes) == (3, 2)


@pytest.mark.parametrize("name", [name for name in means.MEANS if name.startswith("proof")])
def test_another_proof_stands_in_for_one_that_is_off(name, monkeypatch):
    monkeypatch.setattr(means.MEANS[name], "is_off", True)
    assert [len(c.rules) for c in crewiis.diagnose(stack()).conflicts] == [3]
