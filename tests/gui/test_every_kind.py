"""Every kind of rule through every command, export and view: one that lacks a piece fails."""

import json

import pytest

import crewiis
from crewiis.cli.main import main
from crewiis.month.policy import Policy, harm_of
from crewiis.month.rules import KINDS, Rule, kind_of
from tests.kinds import example


@pytest.mark.parametrize("kind", KINDS)
def test_a_kind_goes_through_everything(kind, tmp_path, capsys, ui):
    rule_id, month = example(kind)
    path = tmp_path / "month.json"
    crewiis.save_month(month, path)

    def run(*words):
        code = main([str(word) for word in words])
        return code, capsys.readouterr().out

    check_words(month, month.rules[rule_id])
    check_harm(month, month.rules[rule_id])
    check_files(month, path, run)
    check_answers(month, rule_id, path, run)
    check_reports(month, rule_id, path, run)
    check_window(month, rule_id, ui)


def check_words(month, rule):
    calendar = month.calendar
    assert rule.sentence(calendar).endswith(".")
    assert rule.summary([rule, rule], calendar).endswith(".")
    assert all((rule.title, rule.plural, *rule.caption(calendar)))
    assert all(rule.action(by) and rule.change(by, calendar) for by in (None, 1))


def check_harm(month, rule):
    assert rule.harms is not Rule.harms
    assert rule.harm.name in [harm.name for harm in rule.harms]
    slight, whole = (harm_of(month, crewiis.Relaxation(rule.id, by)) for by in (1, None))
    dearer = month.with_policy(Policy(costs={rule.harm.name: 300}))
    assert 0 < slight <= whole
    assert harm_of(dearer, crewiis.Relaxation(rule.id, 1)) == 3 * slight


def check_files(month, path, run):
    workbook, imported = path.with_suffix(".xlsx"), path.with_name("imported.json")
    assert run("export", path, "-o", workbook)[0] == 0
    assert run("import", workbook, "-o", imported)[0] == 0
    for read in map(crewiis.load_month, (path, imported)):
        assert (read.rules, read.locked) == (month.rules, month.locked)


def check_answers(month, rule_id, path, run):
    stored, fixed = path.with_name("answer.json"), path.with_name("fixed.json")
    for method in crewiis.Method:
        code, answer = run("diagnose", path, "--method", method, "--witnesses", "--json")
        [conflict] = json.loads(answer)["conflicts"]
        assert (code, rule_id in conflict["rules"], conflict["irreducible"]) == (1, True, True)
    stored.write_text(answer, "utf-8")
    assert run("verify", path, stored)[0] == 0
    # What the thesis's model can't state must be refused, never passed over.
    assert run("verify", path, stored, "--checker", "dsatur")[0] in (0, 2)
    assert run("diagnose", path, "--level", "pairs")[0] in (1, 2)
    assert run("filter", path)[0] in (0, 1)
    code, text = run("diagnose", path, "--all")
    assert (code, rule_id in text) == (1, True)
    code, answer = run("repair", path, "-o", fixed, "--json")
    [relaxation] = json.loads(answer)["repairs"][0]["relaxations"]
    assert (code, relaxation["rule"]) == (0, rule_id)
    assert run("diagnose", fixed)[0] == 0


def check_reports(month, rule_id, path, run):
    for source in (path, path.with_name("fixed.json")):
        for suffix in (".pdf", ".xlsx", ".html"):
            report = source.with_name(f"report{suffix}")
            assert run("report", source, "-o", report)[0] == 0
        [relaxation] = crewiis.load_month(path.with_name("fixed.json")).relaxations
        change = month.rules[rule_id].change(relaxation.by, month.calendar)
        assert change in report.read_text("utf-8")


def check_window(month, rule_id, ui):
    ui.open(month)
    for view in ui.bench.views:
        assert not ui.show(view).grab().isNull()
    # A reserve is called out for one rotation at a time.
    for _ in month.rotations:
        if ui.session.analysis.findings:
            ui.click(ui.cards()[rule_id].fix)
            ui.settle()
    assert ui.headline == "A legal roster exists"


def test_an_unknown_kind_raises():
    with pytest.raises(crewiis.InputError, match="no kind of rule 'nap'"):
        kind_of("nap:P1")
