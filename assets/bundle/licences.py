"""Gathers the licences of what a bundle contains."""

import re
import shutil
import sys
import sysconfig
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

_LICENCE_FILE = re.compile(r"(?i)licen[cs]e|copying|notice")
_PREFACE = """\
The libraries in this bundle, each with the licence that its package declares. Their texts are in
the folders beside this file. Qt and PySide6 are separate files in _internal, which may be replaced.
Shared libraries at the top of _internal that belong to none of these came from the system on which
the bundle was built, and keep that system's terms. Of PyInstaller only the launcher is here,
which its licence exempts from the GPL.
"""
_MICROSOFT = """\
Microsoft Visual C++ runtime (vcruntime140*.dll, msvcp140*.dll, vcomp140.dll): not open source. Its
  use is under the "Microsoft Software License Terms, Microsoft Visual C++ 2015 - 2022 Runtime" or
  their successor. Those alone give no right to pass it on; a licence of Visual Studio can.
  See https://visualstudio.microsoft.com/license-terms/
Microsoft Universal C Runtime (ucrtbase.dll and api-ms-win-*.dll, if present): not open source. It
  is under the Microsoft Software License Terms of the Windows SDK."""


def write_licences(folder: Path, left_out: Iterable[str]) -> None:
    """Copy each library's licence files into a folder of its own, and list them all."""
    folder.mkdir()
    lines = [_PREFACE, f"Python {sys.version.split()[0]}: PSF-2.0{_copy_pythons(folder)}"]
    if sys.platform == "win32":
        lines.append(_MICROSOFT)
    libraries = [*_needed_by("crewiis", set(left_out)), metadata.distribution("pyinstaller")]
    for library in sorted(libraries, key=lambda library: library.name.lower()):
        files = [file for file in library.files or () if _is_licence(file)]
        for file in files:
            inner = [part for part in file.parts[1:] if part != "licenses"]
            _copy(Path(file.locate()), folder.joinpath(library.name, *inner))
        remark = "" if files else f" (its package has no text; see {_home_page(library)})"
        lines.append(f"{library.name} {library.version}: {_declared(library)}{remark}")
    (folder / "README.txt").write_text("\n".join(lines) + "\n", "utf-8")


def _needed_by(name: str, left_out: set[str]) -> list[metadata.Distribution]:
    found: dict[str, metadata.Distribution] = {}
    waiting = [metadata.distribution(name)]
    while waiting:
        for requirement in map(Requirement, waiting.pop().requires or ()):
            applies = requirement.marker is None or requirement.marker.evaluate({"extra": ""})
            if applies and requirement.name not in left_out:
                library = metadata.distribution(requirement.name)
                if library.name not in found:
                    found[library.name] = library
                    waiting.append(library)
    return list(found.values())


def _is_licence(file: metadata.PackagePath) -> bool:
    is_named_so = _LICENCE_FILE.search(file.name) or "licenses" in file.parts
    return (
        bool(is_named_so) and file.suffix not in (".py", ".pyc", ".pyi") and ".." not in file.parts
    )


def _declared(library: metadata.Distribution) -> str:
    fields = library.metadata
    classes = [
        c.rpartition(":: ")[2] for c in fields.get_all("Classifier", []) if "License ::" in c
    ]
    stated = fields.get("License-Expression") or ", ".join(classes) or fields.get("License")
    return (stated or "not declared").strip().splitlines()[0]


def _home_page(library: metadata.Distribution) -> str:
    addresses = [entry.rpartition(" ")[2] for entry in library.metadata.get_all("Project-URL", [])]
    return library.metadata.get("Home-page") or next(iter(addresses), "its project")


def _copy_pythons(folder: Path) -> str:
    for place in (sysconfig.get_path("stdlib"), sys.base_prefix):
        for file in Path(place).glob("LICENSE*.txt"):  # Conda's is LICENSE_PYTHON.txt.
            _copy(file, folder / "Python" / file.name)
            return ""
    return " (this Python has no text; see https://docs.python.org/3/license.html)"


def _copy(file: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(file, target)
