"""Reads the manual's pages: their blocks, commands, links and headings."""

import re
import shlex
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BENCHMARK = "python -m tests.benchmarks"
_BLOCK = re.compile(r"(?:as `([\w.]+)`:\n\n)?^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)


class Block(NamedTuple):
    """`file` is the name under which the sentence before the block says to save it."""

    file: str
    language: str
    text: str


class Command(NamedTuple):
    """A line of a shell block. `shown` is the output that a console block gives for it."""

    line: str
    shown: str | None = None

    @property
    def words(self):
        words = shlex.split(self.line, comments=True)
        return words[: words.index(">")] if ">" in words else words

    @property
    def output_file(self):
        words = shlex.split(self.line, comments=True)
        return words[words.index(">") + 1] if ">" in words else None

    @property
    def status(self):
        stated = re.search(r"#.*\bexits (\d)", self.line)
        return int(stated[1]) if stated else 0


def is_slow(line):
    """Tell whether a command installs, builds or measures: `test_docs_slowly.py` runs those."""
    return line.startswith((BENCHMARK, "python3 -m venv ", "pip "))


def page_named(name):
    return next(page for page in PAGES if page.name == name)


def blocks_of(page):
    return [Block(*found) for found in _BLOCK.findall(page.read_text("utf-8"))]


def commands_of(block):
    if block.language == "console":
        parts = re.split(r"^\$ ", block.text, flags=re.MULTILINE)[1:]
        return [Command(*part.split("\n", 1)) for part in parts]
    lines = block.text.replace("\\\n", " ").splitlines() if block.language == "sh" else []
    return [Command(line) for line in lines if shlex.split(line, comments=True)]


def prose_of(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.DOTALL | re.MULTILINE)


def quoted_in(page):
    return re.findall(r"`([^`]+)`", prose_of(page))


def links_of(page):
    """List the file and the anchor of each link within the project."""
    found = re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", prose_of(page))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}
