"""Microsoft's Visual C++ runtime, which OR-Tools, numba and Qt need and Windows may lack."""

import ctypes
import struct
import sys
from pathlib import Path

from crewiis.runtime.errors import InputError, InputProblem

_LIBRARIES = "vcruntime140_1.dll", "msvcp140.dll"
_OLDEST = 14, 40  # OR-Tools' users report that it crashes without a word on older ones.
_VERSION_RECORD = struct.pack("<II", 0xFEEF04BD, 0x10000)  # How a VS_FIXEDFILEINFO begins.
_LONGEST_PATH = 32_768
_ERROR_ICON = 0x10
_INSTALL = (
    'install "Microsoft Visual C++ Redistributable (x64)", which is free, from '
    "https://aka.ms/vs/17/release/vc_redist.x64.exe, and start crewiis again",
    "that needs an administrator; the crewiis bundle has the runtime inside, and needs none",
)
_UNPACK = ("this copy of crewiis is incomplete; copy or unzip its whole folder again",)


def load_visual_cpp(*, for_window: bool = False) -> list[Path]:
    """Load the runtime and list its files, or raise `InputError`. Only Windows has any.

    Call this before importing Qt, whose own older copy would otherwise serve the whole process.
    """
    try:
        files = [file for name in _LIBRARIES if (file := _load(name))]
    except OSError as error:
        raise _refusal("which is missing", for_window) from error
    for version in filter(None, map(_version, files)):
        if version < _OLDEST:
            fault = "version {}.{} or later, and found {}.{}".format(*_OLDEST, *version)
            raise _refusal(fault, for_window)
    return files


def _load(name: str) -> Path | None:
    if sys.platform == "win32":
        library, path = ctypes.WinDLL(name), ctypes.create_unicode_buffer(_LONGEST_PATH)
        ctypes.windll.kernel32.GetModuleFileNameW(ctypes.c_void_p(library._handle), path, len(path))
        return Path(path.value)
    return None


def _version(file: Path) -> tuple[int, int] | None:
    if record := file.read_bytes().partition(_VERSION_RECORD)[2]:
        minor, major = struct.unpack_from("<HH", record)
        return major, minor
    return None


def _refusal(fault: str, for_window: bool) -> InputError:
    advice = _UNPACK if getattr(sys, "frozen", False) else _INSTALL
    lines = f"this program needs Microsoft's Visual C++ runtime, {fault}", *advice
    if for_window:
        _show_box("\n\n".join(f"{line[0].upper()}{line[1:]}." for line in lines))
    return InputError(InputProblem("", line) for line in lines)


def _show_box(text: str) -> None:
    """After a double click, the console closes before it can be read."""
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, text, "crewiis", _ERROR_ICON)
