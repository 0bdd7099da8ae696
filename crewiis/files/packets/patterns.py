"""A layout's picture of one kind of line, such as "RPT: {report} ...", and matching it."""

import re
from collections.abc import Mapping
from difflib import get_close_matches

from crewiis.files.packets.fields import FIELDS
from crewiis.month.value_types import shown

_TOKEN = re.compile(r"\\.|\{[^{}]*\}|\.\.\.| +|.")
_FIELD = re.compile(r"\{(\w+)(?::(\d{1,3})|=(.+))?\}")
# Words need a space between them. Beside punctuation it may be missing, as in "CRD-10.30".
_SPACE = r" *+(?:(?<![\w.])|(?![\w.]))"
_SIGNS = {"...": ".*?", "[": "(?:", "]": ")?"}
_WILDCARDS = {"?": "[A-Za-z]", "#": r"\d", "@": "[A-Za-z0-9]"}
_WORDS = ("_", "deadhead", "standby", "number", "flight", "day", "base", "fleet")
# These bound the ways in which a line can be tried, and so the time that it takes.
_MOST = {"...": 3, "[": 12}


class Pattern:
    """Raises ValueError for a picture that makes no sense. `shapes` are the layout's own."""

    def __init__(self, text: str, shapes: Mapping[str, str]) -> None:
        self.fields: list[str] = []
        self._shapes = shapes
        self._cells: dict[str, re.Pattern[str]] = {}
        self._padding = ""
        tokens = _TOKEN.findall(text.strip())
        for sign, most in _MOST.items():
            if tokens.count(sign) > most:
                raise ValueError(f"it has {sign} more than {most} times")
        parts, depth = [], 0
        for token in tokens:
            depth += (token == "[") - (token == "]")
            if depth < 0:
                break
            parts.append("|" if depth and token == "|" else self._part(token, bool(depth)))
        if depth:
            raise ValueError("its [ and ] don't pair up; write \\[ for a bracket that is printed")
        self._whole = re.compile(f" *+{''.join(parts)} *+", re.ASCII)
        words = re.split(r"[{[\\]|\.\.\.", text)[0].split()
        self._opening = re.compile(" *" + " +".join(map(re.escape, words)) + "(?![A-Za-z])")
        self._has_opening = bool(words)

    def _part(self, token: str, is_optional: bool) -> str:
        if token.isspace():
            return _SPACE
        if token[0] not in "{}":
            return _SIGNS.get(token) or re.escape(token[-1])
        found = _FIELD.fullmatch(token)
        if found is None:
            raise ValueError(f"{shown(token)} is not {{name}}, {{name=A|B}} or {{name:WIDTH}}")
        name, width, words = found.groups()
        shape = self._shape(name)
        if words:
            choices = sorted(words.split("|"), key=len, reverse=True)
            own = ("".join(_WILDCARDS.get(c) or re.escape(c) for c in word) for word in choices)
            if name not in _WORDS:
                raise ValueError(f"{{{name}}} takes no list of words")
            shape = "|".join(own)
        if width:
            if name != "_":
                self._cells[name] = re.compile(f" *(?:{shape}){'?' * is_optional}", re.ASCII)
            self._padding += " " * int(width)
            shape = f".{{{int(width)}}}"
        return f"(?:{shape})" if name == "_" else f"(?P<{name}>{shape})"

    def _shape(self, name: str) -> str:
        if name == "_":
            return r"\S+?"
        if name not in FIELDS:
            like = "".join(f"; did you mean {{{n}}}?" for n in get_close_matches(name, FIELDS, 1))
            raise ValueError(f"there is no field {{{name}}}{like}")
        if name in self.fields:
            raise ValueError(f"it has {{{name}}} twice; give a list of patterns instead")
        self.fields.append(name)
        return self._shapes.get(FIELDS[name].shape, FIELDS[name].shape)

    def match(self, line: str) -> dict[str, str] | None:
        """Return the fields that are not blank, if the whole line fits."""
        found = self._whole.fullmatch(line + self._padding)
        if found is None:
            return None
        values = {name: text for name, text in found.groupdict().items() if text}
        if not all(cell.fullmatch(values.get(name, "")) for name, cell in self._cells.items()):
            return None
        return {name: text.strip() for name, text in values.items() if not text.isspace()}

    def opens(self, line: str) -> bool:
        """Tell whether a line starts with the words that this pattern starts with."""
        return self._has_opening and bool(self._opening.match(line))
