"""The policy dialog, and turning down a step of a suggested repair."""

import crewiis
from crewiis.gui.dialogs.policy import PolicyDialog
from crewiis.month.policy import Policy
from tests.builders import activity, month, person, rotation


def short_of_an_hour():
    crew = [person("a", max_credit=540), person("b", reserve=True), person("c")]
    return month(crew, [rotation("R", 0, 1)], [activity("A", "c", 0, 1, kind="Sick <b>")])


def suggested(ui):
    return [r.rule for s in ui.session.repairs.suggestions for r in s.repair.relaxations]


def policy_dialog(ui):
    ui.press(ui.bench.repairs, "Policy…")
    assert isinstance(ui.dialog(), PolicyDialog)
    return ui.dialog()


def test_not_this_one_previews_the_next_best_until_none_is_left(ui):
    ui.open(short_of_an_hour())
    panel = ui.bench.repairs
    assert suggested(ui) == ["reserve:b"]
    ui.press(panel, "Preview")
    for rule in ("max:a", "cover:R"):
        ui.press(panel, "Not this one")
        assert suggested(ui) == [rule]
        assert ui.session.selection.preview is ui.session.repairs.suggestions[0]
    ui.press(panel, "Not this one")
    assert "No repair exists" in ui.text(panel)
    assert "the policy protects Sick <b>" in ui.text(panel)
    assert "Ruled out: Call out reserve b for R" in ui.text(panel)
    ui.press(panel, "Allow again")
    assert suggested(ui) == ["reserve:b"]
    assert ui.session.month == short_of_an_hour()
    ui.open(short_of_an_hour())
    assert "Ruled out" not in ui.text(panel)


def test_a_policy_is_edited_undone_and_reused(ui, tmp_path):
    ui.open(short_of_an_hour())
    dialog = policy_dialog(ui)
    assert "This month: Sick <b> (1)." in dialog.effect.text()
    dialog.bars["reserve"][0].setChecked(True)
    dialog.weights["cover"].show_percent(200)
    ui.type_in(dialog.ceilings["max"], "soon")
    ui.click(dialog.confirm)
    assert "H:MM" in dialog.problem.text()
    ui.type_in(dialog.ceilings["max"], "2:00")
    dialog.keep.setChecked(True)
    ui.press(dialog, "Use this policy")
    ceilings = {"max": 120, "days_off": 2, "run": 1, "reserve": 0}
    policy = Policy(ceilings=ceilings, costs={"cover": 200})
    assert (ui.session.month.policy, suggested(ui)) == (policy, ["max:a"])
    ui.session.undo()
    ui.settle()
    assert suggested(ui) == ["reserve:b"]

    dialog = policy_dialog(ui)
    ui.press(dialog, "My saved policy")
    ui.press(dialog, "Use this policy")
    assert ui.session.month.policy == policy

    earlier = Policy(protected=("training",), costs={"max": 35, "block": 50})
    crewiis.save_month(month([], [], policy=earlier), tmp_path / "earlier.json")
    dialog = policy_dialog(ui)
    dialog.copy_from(tmp_path / "missing.json")
    assert "missing.json" in dialog.problem.text()
    dialog.copy_from(tmp_path / "earlier.json")
    ui.press(dialog, "Use this policy")
    assert ui.session.month.policy == earlier
