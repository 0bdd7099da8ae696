"""A stop at any stage of any solving command gives a true answer, and whole files or none."""

import importlib
import itertools
import json
import shutil
import sys
import threading
import time
from dataclasses import replace
from types import SimpleNamespace

import pytest

from crewiis import Control, check_roster, load_month, save_month
from crewiis.cli import award, roster, solving
from crewiis.cli.main import _COMMANDS, main
from crewiis.runtime.control import CLOCK
from tests.bids.months import WEEK, contested
from tests.builders import month, person, rostered, rotation, stack

SHARED_PACKAGES = "crewiis.solver", "crewiis.charts"
OUT = ("-o", "out.json")
COMMANDS = {
    "diagnose": ("stack.json", "--all"),
    "repair": ("stack.json", *OUT),
    "plan": ("short.json", *OUT),
    "ask": ("kept.json", "A", "off 2027-01-02"),
    "award": ("bids.json", *OUT),
    "reserves": ("reserves.json", "--need", "1", *OUT),
    "roster": ("open.json", "--hand-out", "pages", *OUT),
    "absent": ("kept.json", "A", "2027-01-02", *OUT),
    "cover": ("dropped.json", "R1", "--chain", *OUT),
    "move": ("kept.json", "R1", "--to", "B", *OUT),
    "thin": ("kept.json",),
    "filter": ("kept.json",),
    "verify": ("stack.json", "answer.json"),
    "report": ("short.json", "-o", "out.html"),
    "sat": ("formula.cnf",),
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    def run(*words, **options):
        code = main([*words, "--json"], **options)
        return code, json.loads(capsys.readouterr().out)

    monkeypatch.chdir(tmp_path)
    trips = [rotation("R1", 1, 3), rotation("R2", 1, 3)]
    reserves = [person(name, reserve=True) for name in "AB"]
    months = {
        "stack": stack(),
        "kept": rostered(),
        "open": replace(rostered(), roster=None),
        "bids": contested(),
        "short": month([person("A")], trips),
        "reserves": month([person("C"), *reserves], trips[:1], period=WEEK),
    }
    for name, each in months.items():
        save_month(each, f"{name}.json")
    (tmp_path / "formula.cnf").write_text("p cnf 2 4\n1 0\n2 0\n-1 -2 0\n1 2 0\n")
    (tmp_path / "answer.json").write_text(json.dumps(run("diagnose", "stack.json")[1]))
    run("absent", "kept.json", "A", "2027-01-02", "-o", "dropped.json")
    return run


class Stages:
    """Notes each report and each module that heeds a stop, and stops on reaching the `last`."""

    def __init__(self, monkeypatch):
        self.reached, self.last, self.command = [], None, None
        start = solving.SolvingCommand.run
        monkeypatch.setattr(
            solving.SolvingCommand, "run", lambda own: setattr(self, "command", own) or start(own)
        )
        for name in ("checkpoint", "report", "announce"):
            monkeypatch.setattr(Control, name, self._noting(getattr(Control, name)))
        monkeypatch.setattr(Control, "expired", property(self._noting(Control.expired.fget)))

    def _noting(self, method):
        def noted(*arguments):
            caller = sys._getframe(1)
            stage = caller.f_globals["__name__"]
            if method.__name__ in ("report", "announce"):
                stage += f" {arguments[1][:20]}"
            elif stage.startswith(SHARED_PACKAGES):
                stage = ".".join(stage.split(".")[:3])
            if threading.current_thread() is not threading.main_thread():
                self.reached.append(stage)
                if stage == self.last:
                    self.command.control.stop()
            return method(*arguments)

        return noted


def outcomes(answer):
    return {step["id"]: step["outcome"] for step in answer.get("steps", ())}


def test_every_solving_command_is_tried():
    names = (name for name in _COMMANDS if name != "import")
    commands = {name: importlib.import_module(f"crewiis.cli.{name}").Command for name in names}
    assert {n for n, c in commands.items() if issubclass(c, solving.SolvingCommand)} == {*COMMANDS}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_stop_at_every_stage(name, run, monkeypatch, tmp_path):
    stages, inputs = Stages(monkeypatch), set(tmp_path.iterdir())
    whole_code, whole = run(name, *COMMANDS[name])
    assert whole_code in (0, 1)
    for stage in dict.fromkeys(stages.reached):
        stages.last = stage
        for made in set(tmp_path.iterdir()) - inputs:
            shutil.rmtree(made) if made.is_dir() else made.unlink()
        code, answer = run(name, *COMMANDS[name])
        assert code in (whole_code, 3), stage
        assert answer["status"] in (whole["status"], "undecided"), stage
        assert not list(tmp_path.rglob(".*")), stage
        assert len(list(tmp_path.glob("pages/*/*"))) in (0, 2 * len(rostered().crew))
        if (tmp_path / "out.json").exists():
            saved = load_month("out.json", lambda _: None)
            assert saved.roster is None or not check_roster(saved, saved.roster), stage
        else:
            assert code == 3 or "out.json" not in COMMANDS[name], stage
        for result in stages.command._proved.values():
            assert answer["status"] != "undecided" or not getattr(result, "conflicts", ())


def test_an_award_keeps_the_steps_that_it_had_settled(run, monkeypatch, tmp_path):
    whole, settled, report = outcomes(run("award", "bids.json")[1]), [], Control.report

    def stop_after_some_lines(control, message, *rest):
        if message.startswith("Awarding") and next(lines_left) == 0:
            control.stop()
        report(control, message, *rest)

    monkeypatch.setattr(Control, "report", stop_after_some_lines)
    for lines in (0, 2, 5, 9):
        lines_left = itertools.count(lines, -1)
        _, answer = run("award", "bids.json", *OUT)
        decided = {step: own for step, own in outcomes(answer).items() if own != "undecided"}
        assert decided.items() <= whole.items()
        granted = [step for step, own in decided.items() if own == "granted"]
        assert bool(load_month("out.json").grants) == bool(granted)
        settled.append(len(decided))
    assert settled == sorted(settled)
    assert 0 < settled[0] < settled[-1] == len(whole)


@pytest.fixture
def released():
    """Ends the work that a command has left behind."""
    before = set(threading.enumerate())
    yield (event := threading.Event())
    event.set()
    for thread in set(threading.enumerate()) - before:
        thread.join(30)
        assert not thread.is_alive()


def test_late_work_that_goes_on_reporting_holds_up_no_answer(run, monkeypatch, released):
    def heedless(found, problem, control):
        control.stop()
        while not released.wait(0.001):
            control.report("Still busy")
        return found

    def answer_after_a_report(command, *rest):
        # On another thread, as the solver's are: it would wait for ever for a lock that is held.
        reporter = threading.Thread(target=command.control.report, args=("Late",), daemon=True)
        reporter.start()
        reporter.join(30)
        assert not reporter.is_alive()
        return cut_short(command, *rest)

    whole, cut_short = run("award", "bids.json")[1], award.Command.cut_short
    monkeypatch.setattr("crewiis.solver.award.causes.with_causes", heedless)
    monkeypatch.setattr(award.Command, "cut_short", answer_after_a_report)
    monkeypatch.setattr(award.Command, "grace", 0.05)
    code, answer = run("award", "bids.json", *OUT, is_program=True)
    assert (code, outcomes(answer)) == (0, outcomes(whole))
    assert load_month("out.json").grants


def test_a_late_hand_out_does_not_deny_the_roster_that_was_saved(run, monkeypatch, released):
    def heedless(folder, kept, lines, control):
        control.stop()
        released.wait()
        control.checkpoint()

    monkeypatch.setattr("crewiis.report.handouts.write.write_hand_outs", heedless)
    monkeypatch.setattr(roster.Command, "grace", 0.05)
    code, answer = run("roster", *COMMANDS["roster"], is_program=True)
    assert (code, answer["status"], "hand_out" in answer) == (3, "feasible", False)
    assert answer["roster"].keys() == load_month("out.json").roster.keys()
    assert "before all its files were written" in answer["warnings"][-1]


@pytest.mark.parametrize("suspensions", [1, 2])
def test_an_award_that_is_suspended_past_its_limit_keeps_its_steps(run, monkeypatch, suspensions):
    """The second suspension comes during the grace."""
    lost, polls, now, wait, report = [], [], CLOCK.now, solving.wait, Control.report

    def suspend_after_a_line(control, message, *rest):
        while message.startswith("Awarding") and len(lost) < suspensions:
            lost.append(3600)
            woken = len(polls) + 4
            while len(polls) < woken and not has_ended:
                time.sleep(0.005)
        report(control, message, *rest)

    monkeypatch.setattr(CLOCK, "now", lambda: now() + sum(lost))
    monkeypatch.setattr(solving, "time", SimpleNamespace(monotonic=CLOCK.now, process_time=float))
    monkeypatch.setattr(solving, "wait", lambda *given: polls.append(wait(*given)))
    monkeypatch.setattr(Control, "report", suspend_after_a_line)
    monkeypatch.setattr(award.Command, "grace", 0)  # All of it must come from the month's size.
    monkeypatch.setattr(award, "_SECONDS_A_BIDDER", 10)
    has_ended = False
    code, answer = run("award", "bids.json", *OUT, is_program=True)
    has_ended = True
    assert (code, answer["status"]) == (3, "feasible")
    assert set(outcomes(answer).values()) == {"granted", "undecided"}
    assert load_month("out.json").grants
