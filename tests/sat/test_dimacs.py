import gzip
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crewiis import InputError
from crewiis.cli.main import main
from crewiis.files import dimacs
from crewiis.files.dimacs import load_formula
from crewiis.thesis.sat.formula import Formula
from crewiis.workflows.sat import find_sat_iis

PLAIN = b"c a comment\np cnf 3 4\n1 -2 0\n2 0\n3 1 0\n-1 0\n"
FORMULA = Formula(((1, -2), (2,), (3, 1), (-1,)), 3)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    path = tmp_path_factory.mktemp("dimacs") / "formula.cnf"

    def write(content):
        path.write_bytes(content)
        return str(path)

    return write


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.replace(b"\n", b"\r\n"),
        PLAIN.replace(b"\n", b"\r"),
        PLAIN.replace(b" ", b" \t "),
        PLAIN + b"%\n0\n\n",
        PLAIN + b"0\n",
        PLAIN + b"\x1a",
        b"\xef\xbb\xbf" + PLAIN,
        b"c caf\xe9\n" + PLAIN,
        PLAIN.decode().encode("utf-16"),
        gzip.compress(PLAIN),
        b"p cnf 3 4\n1\nc between\n-2\n0 2 0 +3\n\n 1 0 -1 0",
    ],
)
def test_files_as_found_in_the_wild(written, content):
    formula = load_formula(written(content))
    assert formula == FORMULA
    assert not formula.warnings


def test_a_whole_formula_on_one_line(written):
    formula = load_formula(written(b"p cnf 123 30000\n" + b"-123 45 0 " * 30000))
    assert formula.clauses == ((-123, 45),) * 30000


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (PLAIN[:-3], "line 6: the last clause has no closing 0"),
        (
            PLAIN.replace(b"3 4", b"3 2"),
            "line 2: the header declares 2 clauses, but the file has 4",
        ),
    ],
)
def test_harmless_slips_are_warned_about(written, content, warning):
    formula = load_formula(written(content))
    assert formula == FORMULA
    assert list(map(str, formula.warnings)) == [warning]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "line 1: the file has no header"),
        (b"c\n1 0\n", "line 2: the header .* must come first"),
        (b"p wcnf 1 1\n", "line 1: the header should be"),
        (b"p cnf -1 1\n", "line 1: the header should be"),
        (PLAIN + b"p cnf 1 1\n", "line 7: a second header"),
        (PLAIN.replace(b"3 1", b"3 x"), "line 5: 'x' is not a literal"),
        (PLAIN.replace(b"3 1", b"3 1_0"), "line 5: '1_0' is not a literal"),
        (PLAIN.replace(b"3 1", b"9" * 5000), "line 5: '9+' is not a literal"),
        (PLAIN.replace(b"3 1", b"3 -4"), "line 5: variable 4 is beyond the header's 3"),
        (PLAIN[:-5], "line 5: .* may have been cut short"),
        (b"p cnf 99999999999 1\n1 0\n", "line 1: .* limit of 2,000,000 variables"),
        (b"p cnf 1 99999999999\n1 0\n", "line 1: .* limit of 1,000,000 clauses"),
        (gzip.compress(PLAIN)[:-12], "gzip data is damaged"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_malformed_files_are_refused_with_the_line(written, content, message):
    with pytest.raises(InputError, match=message):
        load_formula(written(content))


@pytest.mark.parametrize(
    ("limit", "message"), [("FILE_BYTES", "unpacks to over"), ("MOST_LITERALS", "5 literals")]
)
def test_limits_hold_whatever_the_header_says(written, monkeypatch, limit, message):
    monkeypatch.setattr(dimacs, limit, 5)
    with pytest.raises(InputError, match=message):
        load_formula(written(gzip.compress(PLAIN)))


edits = st.tuples(
    st.integers(0, 70),
    st.integers(0, 3),
    st.binary(max_size=3) | st.sampled_from([b"0", b" 0 ", b"-", b"\n", b"%", b"c", b"2", b""]),
)


@settings(max_examples=300)
@given(st.sampled_from([PLAIN, gzip.compress(PLAIN, mtime=0)]), st.lists(edits, max_size=3))
def test_a_mutated_file_is_solved_or_refused(written, content, mutations):
    for place, cut, inserted in mutations:
        content = content[:place] + inserted + content[place + cut :]
    try:
        formula = load_formula(written(content))
    except InputError:
        return
    result = find_sat_iis(formula)
    assert result.irreducible or all(set(c) & set(result.model) for c in formula.clauses)


def test_the_command_answers_in_json(written, capsys):
    assert main(["sat", written(PLAIN), "--json", "--method", "hitting-set", "--witnesses"]) == 1
    assert json.loads(capsys.readouterr().out) == {
        "status": "infeasible",
        "of": "clauses",
        "clauses": [1, 2, 4],
        "variables": [1, 2],
        "irreducible": True,
        "minimum": True,
        "lower_bound": 3,
        "witnesses": {"1": [-1, 2], "2": [-1, -2], "4": [1, 2]},
    }


@pytest.mark.parametrize(
    ("content", "options", "code", "text"),
    [
        (PLAIN, [], 1, "3 of 4 clauses, over 2 variables.\nIrreducible: each clause is needed."),
        (PLAIN, ["--of", "variables", "--witnesses"], 1, "Without variable 1: 2"),
        (b"p cnf 2 1\n2 0\n", [], 0, "Model: -1 2"),
        (b"p cnf 2 1\n2 0\n", ["--json"], 0, '{"status": "feasible", "model": [-1, 2]}'),
        (PLAIN, ["--time-limit", "0"], 3, "Undecided"),
        (b"p cnf 2 1\nx", [], 2, "formula.cnf: line 2: 'x' is not a literal"),
    ],
)
def test_the_command_tells_its_verdict(written, capsys, content, options, code, text):
    assert main(["sat", written(content), *options]) == code
    assert text in "".join(capsys.readouterr())
