import json
import os
import signal
import subprocess
import sys

import pytest

from crewiis import load_month, sample_path, save_month
from crewiis.cli.main import main
from tests.builders import month, person, rotation

SAMPLE, FEASIBLE, SIX = (str(sample_path(name)) for name in ("sample", "feasible", "six-rotations"))


@pytest.fixture
def run(capsys):
    def run_json(*words):
        code = main([*map(str, words), "--json"])
        return code, json.loads(capsys.readouterr().out)

    return run_json


@pytest.fixture
def verify(run, tmp_path):
    def check(path, answer, *options):
        (tmp_path / "answer.json").write_text(json.dumps(answer))
        code, verdict = run("verify", path, tmp_path / "answer.json", *options)
        return code, " ".join(verdict.get("findings") or verdict["errors"])

    return check


def test_exit_codes_tell_the_verdict(run):
    assert run("diagnose", FEASIBLE)[0] == 0
    assert run("diagnose", SAMPLE)[0] == 1
    assert run("diagnose", SAMPLE, "--time-limit", 0) == (3, {"status": "undecided"})
    assert run("repair", SAMPLE, "--time-limit", 0)[0] == 3


def test_the_text_explains_and_offers_fixes(capsys):
    assert main(["diagnose", "--all", SAMPLE]) == 1
    text = capsys.readouterr().out
    assert all(part in text for part in ("Conflict 3", "one short", "Call out", ": resolves this."))


def test_bad_input_exits_2_and_names_each_problem(tmp_path, capsys):
    (tmp_path / "bad.json").write_text('{"crew": [{"id": 1}, {}], "rotations": []}')
    assert main(["diagnose", str(tmp_path / "bad.json")]) == 2
    lines = capsys.readouterr().err.splitlines()
    assert ["crew[0].id" in lines[0], "crew[1].id" in lines[1]] == [True, True]


@pytest.mark.parametrize(
    "words",
    [
        ["frobnicate"],
        ["diagnose"],
        ["diagnose", SIX, "--time-limit", "nan"],
        ["repair", SIX, "--cost", "max"],
    ],
)
def test_bad_usage_exits_2(words):
    assert main(words) == 2


def test_an_internal_error_exits_4_without_a_traceback(monkeypatch, capsys):
    monkeypatch.setattr("crewiis.cli.diagnose.diagnose", lambda *_, **__: 1 / 0)
    assert main(["diagnose", SIX]) == 4
    assert capsys.readouterr().err.startswith("crewiis: internal error: ZeroDivisionError")


def test_repair_writes_a_month_that_is_feasible(run, tmp_path):
    code, answer = run("repair", SAMPLE, "-o", tmp_path / "fixed.json")
    assert (code, answer["status"]) == (0, "infeasible")
    assert len(load_month(tmp_path / "fixed.json").relaxations) == 3
    kept = {trip: list(team) for trip, team in load_month(tmp_path / "fixed.json").roster.items()}
    assert kept == answer["repairs"][0]["roster"]
    code, again = run("repair", tmp_path / "fixed.json")
    assert again["roster"] == kept
    assert (code, again["status"], again["repairs"]) == (0, "feasible", [])


def test_locks_that_allow_no_repair_are_shown(run, verify, tmp_path):
    made = month([person("a", max_credit=1)], [rotation("R", 0, 1)], locked=("cover:R", "max:a"))
    save_month(made, tmp_path / "locked.json")
    code, answer = run("repair", tmp_path / "locked.json", "-o", tmp_path / "fixed.json")
    assert (code, answer["repairs"], answer["conflicts"][0]["rules"]) == (1, [], list(made.locked))
    assert not (tmp_path / "fixed.json").exists()
    assert verify(tmp_path / "locked.json", answer)[0] == 0


@pytest.mark.parametrize(
    "words",
    [
        ("diagnose", FEASIBLE),
        ("diagnose", SAMPLE, "--all", "--witnesses"),
        ("diagnose", SAMPLE),
        ("diagnose", SIX, "--level", "pairs", "--witnesses"),
        ("repair", SAMPLE, "--count", "2"),
        ("repair", SAMPLE, "--cost", "qual=4"),
        ("repair", FEASIBLE),
    ],
    ids=lambda words: " ".join((words[0], *words[2:])),
)
def test_verify_accepts_true_answers(run, verify, words):
    assert verify(words[1], run(*words)[1])[0] == 0


@pytest.mark.parametrize("checker", ["cp-sat", "dsatur"])
def test_verify_refutes_false_conflicts(run, verify, checker):
    answer = run("diagnose", SIX, "--witnesses")[1]
    [conflict] = answer["conflicts"]
    rules = conflict["rules"]
    assert verify(SIX, answer, "--checker", checker)[0] == 0
    for change, finding in [
        ({"rules": rules[1:]}, "can all be met"),
        ({"rules": [*rules, "max:nobody"]}, "no rule max:nobody"),
        ({"rules": [*rules, "cover:A"], "witnesses": {}}, "not irreducible"),
        ({"witnesses": dict.fromkeys(rules, {})}, "the witness of"),  # noqa: RUF024
    ]:
        code, findings = verify(
            SIX, answer | {"conflicts": [conflict | change]}, "--checker", checker
        )
        assert (code, finding in findings) == (1, True), findings


def test_verify_refutes_false_rosters_and_repairs(run, verify):
    assert verify(SIX, {"status": "feasible", "roster": {}})[0] == 1
    assert verify(SIX, {"status": "infeasible", "conflicts": []})[0] == 1
    answer = run("repair", SIX)[1]
    [found] = answer["repairs"]
    too_little = [found["relaxations"][0] | {"by": 1}]
    padded = [*found["relaxations"], {"rule": "cover:A"}]
    for relaxations, finding in ((too_little, "is broken"), (padded, "not optimal")):
        code, findings = verify(SIX, answer | {"repairs": [found | {"relaxations": relaxations}]})
        assert (code, finding in findings) == (1, True), findings


@pytest.mark.parametrize(
    "answer", [[], {}, {"status": "maybe"}, {"status": "feasible", "roster": 3}]
)
def test_verify_refuses_what_is_no_answer(verify, answer):
    assert verify(SIX, answer)[0] == 2


@pytest.mark.skipif(os.name != "posix", reason="needs signals and named pipes")
def test_ctrl_c_gives_what_is_proved_so_far(tmp_path):
    pipe = tmp_path / "month.json"
    os.mkfifo(pipe)
    command = [sys.executable, "-m", "crewiis", "diagnose", pipe, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        with pipe.open("wb") as writer:  # Opens once the command has begun to read.
            child.send_signal(signal.SIGINT)
            writer.write(sample_path().read_bytes())
        output, errors = child.communicate()
    assert (child.returncode, json.loads(output), errors) == (3, {"status": "undecided"}, b"")


def test_kernels_are_cached_elsewhere_if_the_cache_folder_is_unwritable(tmp_path):
    (tmp_path / "a file").touch()
    script = (
        "from crewiis.runtime.jit.store import cache_root as c; (c() / 'x').touch(); print(c())"
    )
    environment = os.environ | {"CREWIIS_CACHE_DIR": str(tmp_path / "a file" / "cache")}
    folder = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert str(tmp_path) not in folder
