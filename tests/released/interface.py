"""Describes the public interface of whichever crewiis is imported, and compares descriptions."""

import argparse
import dataclasses
import enum
import inspect
import io
import json
import shlex
import shutil
from contextlib import redirect_stdout
from pathlib import Path
from unittest import mock

import crewiis
from crewiis.cli.main import main

DATA = Path(__file__).parent / "data"
FIRST, SECOND = RELEASES = DATA / "c2bb6cc", DATA / "762e301"
REQUIRED = "required"
# Their keys are the user's ids, not the interface's names.
ID_MAPS = {"*", "roster", "witnesses", "removed", "forced", "undecided", "domains", "reasons"}
ID_MAPS |= {"people"}
_FIRST_LINES = (
    "diagnose month.json",
    "diagnose six.json --all --witnesses",
    "diagnose six.json --method hitting-set",
    "diagnose six.json --level pairs",
    "diagnose six.json --time-limit 0",
    "diagnose missing.json",
    "repair month.json",
    "repair over.json --cost cover=5",
    "repair locked.json",
    "filter month.json --reasons",
    "filter graph.json --reasons",
    "filter clash.json",
    "verify six.json wrong.json",
    "report month.json -o roster.csv",
    "import month.xlsx -o imported.json",
    "export six.json -o six.xlsx",
    "generate six-rotations -o made.json",
    "sat satisfiable.cnf",
    "sat unsatisfiable.cnf --method hitting-set --witnesses",
    "gui six.json --screenshot window.png --time-limit 0",
)
_SECOND_LINES = (
    *_FIRST_LINES,
    "diagnose over.json",
    "repair over.json --goal least-harm --without max:P -o fixed.json",
    "ask kept.json A1 'off 2027-01-05'",
    "ask kept.json C3 'want pairing LIS5'",
    "award kept.json -o awarded.json --reasons reasons",
    "award six.json",
    "verify kept.json award.json",
    "roster kept.json --even -o even.json --hand-out handed",
    "roster six.json",
    "thin kept.json",
    "import month.xlsx --update month.json --limits far117 -o updated.json",
    "prepare",
)
COMMAND_LINES = {FIRST: _FIRST_LINES, SECOND: _SECOND_LINES}
_OVER = {
    "crew": [{"id": "P", "max_credit": 60}],
    "rotations": [
        {"id": "R", "start": "2027-01-01T08:00", "end": "2027-01-01T12:00", "credit": 240}
    ],
}
_INPUTS = {
    "over.json": json.dumps(_OVER),
    "locked.json": json.dumps(_OVER | {"locked": ["cover:R", "max:P"]}),
    "clash.json": '{"domains": {"v": [1], "w": [1]}, "edges": [["v", "w"]]}',
    "wrong.json": '{"status": "feasible", "roster": {}}',
    "satisfiable.cnf": "p cnf 1 1\n1 0\n",
    "unsatisfiable.cnf": "p cnf 1 2\n1 0\n-1 0\n",
}


def names():
    """Describe each public name and each public member, under a key such as "Month.relax"."""
    found = {}
    for name in crewiis.__all__:
        thing = getattr(crewiis, name)
        if not inspect.isclass(thing):
            found[name] = _callable(thing) if callable(thing) else {"is": "value"}
            continue
        found[name] = {"bases": [b.__name__ for b in thing.__mro__ if b.__module__ == "builtins"]}
        if issubclass(thing, enum.Enum):
            found[name]["members"] = [f"{member.name} = {member.value}" for member in thing]
        elif inspect.isfunction(thing.__init__):
            found[name] |= _callable(thing)
        if dataclasses.is_dataclass(thing):
            found[name]["fields"] = _public(field.name for field in dataclasses.fields(thing))
        found |= {f"{name}.{member}": what for member, what in _members(thing)}
    for instance in (crewiis.Control(), crewiis.InputError([])):
        for member in _public(vars(instance)):
            found[f"{type(instance).__name__}.{member}"] = {"is": "value"}
    return found


def _public(members):
    return [member for member in members if not member.startswith("_")]


def _members(kind):
    own = (name for base in kind.__mro__ if "crewiis" in base.__module__ for name in vars(base))
    skipped = {*getattr(kind, "__dataclass_fields__", ()), *getattr(kind, "__members__", ())}
    for name in sorted(set(_public(own)) - skipped):
        member = getattr(kind, name)
        yield name, _callable(member) if callable(member) else {"is": "value"}


def _callable(thing):
    described = {"is": "callable", "positional": [], "keywords": []}
    for name, parameter in inspect.signature(thing).parameters.items():
        field = getattr(thing, "__dataclass_fields__", {}).get(name)
        default = parameter.default
        if field and field.default_factory is not dataclasses.MISSING:
            default = field.default_factory()
        default = repr(default.value if isinstance(default, enum.Enum) else default)
        is_variadic = parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
        if parameter.default is parameter.empty:
            default = "any number" if is_variadic else REQUIRED
        group = "keywords" if parameter.kind >= parameter.KEYWORD_ONLY else "positional"
        if not name.startswith("_"):
            described[group].append(f"{name}, {parameter.kind.description}: {default}")
    return described


def flags(release):
    """Describe each command's arguments, under a key such as "diagnose --method"."""
    found = {}
    for command in dict.fromkeys(line.split()[0] for line in COMMAND_LINES[release]):
        found[command] = {"positional": [], "keywords": []}
        for action in _actions(command):
            need = REQUIRED if action.required else "optional"
            if not action.option_strings:
                found[command]["positional"].append(f"{action.nargs or 1}: {need}")
            elif action.required:
                found[command]["keywords"].append(f"{action.option_strings[0]}: {need}")
            for flag in action.option_strings or [f"#{len(found[command]['positional'])}"]:
                found[f"{command} {flag}"] = {
                    "takes": str(action.nargs),
                    "default": str(action.default),
                    "choices": sorted(map(str, action.choices or ())),
                }
    return found


def _actions(command):
    stop = {"autospec": True, "side_effect": SystemExit(0)}
    with mock.patch.object(argparse.ArgumentParser, "parse_args", **stop) as parse:
        main([command])
    [commands] = [action for action in parse.call_args.args[0]._actions if action.choices]
    return commands.choices[command]._actions


def write_inputs(folder, release):
    """Fill the folder that `answer` is to be called in."""
    for path in (FIRST / "graph.json", *release.glob("*.*")):
        shutil.copy(path, folder)
    shutil.copy(crewiis.sample_path("six-rotations"), Path(folder, "six.json"))
    for name, text in _INPUTS.items():
        Path(folder, name).write_text(text)


def answer(line, run=None):
    """Give a command line's exit status, and the path and type of each value in its JSON."""
    code, output = (run or _run)([*shlex.split(line), "--json"])
    return {"exit": int(code), "keys": sorted(set(_paths(json.loads(output), "", "")))}


def _run(words):
    with redirect_stdout(io.StringIO()) as output:
        return main(words), output.getvalue()


def _paths(value, path, key):
    if path:
        yield f"{path}: {type(value).__name__}"
    if isinstance(value, dict):
        for name, inner in value.items():
            name = "*" if key in ID_MAPS else name
            yield from _paths(inner, f"{path}.{name}", name)
    elif isinstance(value, list):
        for inner in value:
            yield from _paths(inner, f"{path}[]", "")


def breaks(released, current):
    """List what a program written against one description would miss in another."""
    faults = [f"{name} is gone" for name in released if name not in current]
    for name in released.keys() & current.keys():
        for aspect, old in released[name].items():
            new = current[name].get(aspect)
            if not _keeps(aspect, old, new):
                faults.append(f"{name}: {aspect} was {old}, and is {new}")
    return sorted(faults)


def _keeps(aspect, old, new):
    if not isinstance(old, list) or new is None:
        return old == new
    if aspect == "choices" and not (old and new):
        return not new  # No choices means that any value is taken.
    if aspect == "positional" and new[: len(old)] != old:
        return False
    added = [entry for entry in new if entry not in old]
    in_order = [entry for entry in new if entry in old][: len(old)] == old
    return in_order and not any(entry.endswith(f": {REQUIRED}") for entry in added)
