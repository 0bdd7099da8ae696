"""Where compiled kernels are kept. Every file has a checksum, and a damaged one counts as absent.

A package's folder is named after all that its machine code depends on. It holds a file for each
kernel, and `ready`, which lists them once all are there.
"""

import atexit
import hashlib
import os
import re
import secrets
import shutil
import sys
import time
import zlib
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path

import platformdirs

from crewiis.runtime.scratch import scratch_folder, try_writing_in

CACHE_VARIABLE = "CREWIIS_CACHE_DIR"
KERNEL_SUFFIX = ".kernel"
_ROOT = Path(__file__).resolve().parents[3]
SHIPPED = _ROOT / "crewiis" / "compiled"  # A bundle brings a cache of its own.
_STALE_SECONDS = 30 * 24 * 3600
_CHECKSUM_BYTES = 4
_IMPORT = re.compile(rb"^ *(?:from|import) (crewiis[\w.]*)(?: import (\([^)]*|.*))?", re.MULTILINE)


def kernel_packages() -> list[str]:
    """List all packages of kernels, those of the default method first."""
    folders = (path.parent.relative_to(_ROOT) for path in _ROOT.glob("crewiis/**/warm_up.py"))
    ranked = sorted(("solver" not in f.parts, len(f.parts), ".".join(f.parts)) for f in folders)
    return [name for *_, name in ranked]


@cache
def cache_root() -> Path:
    """Return a writable folder for kernels, even if the install and the home are read-only."""
    root = Path(os.environ.get(CACHE_VARIABLE) or platformdirs.user_cache_dir("crewiis"))
    try:
        try_writing_in(root / "kernels")
    except OSError:
        until_exit = ExitStack()
        atexit.register(until_exit.close)
        root = until_exit.enter_context(scratch_folder())
    return root.absolute()


@cache
def cache_folder(package: str) -> Path:
    """Locate a package's compiled kernels, or the place for them."""
    name = f"{package}-{_fingerprint(package)}"
    shipped = SHIPPED / "kernels" / name
    return shipped if _is_complete(shipped) else cache_root() / "kernels" / name


def _fingerprint(package: str) -> str:
    import llvmlite.binding as llvm
    import numba

    processor = [numba.config.CPU_NAME, numba.config.CPU_FEATURES]
    if None in processor:
        processor += [llvm.get_host_cpu_name(), numba.core.codegen.get_host_cpu_features()]
    options = numba.config.BOUNDSCHECK, numba.config.DISABLE_JIT
    tools = sys.version, numba.__version__, llvm.get_process_triple()
    digest = hashlib.sha256(repr((tools, processor, options)).encode())
    for _, source in sorted(sources_of(package).items()):
        digest.update(source)
    return digest.hexdigest()[:16]


def sources_of(package: str) -> dict[Path, bytes]:
    """Read a package's files and whatever they import: callees and constants are compiled in."""
    sources: dict[Path, bytes] = {}
    waiting = list(_ROOT.joinpath(*package.split(".")).glob("*.py"))
    while waiting:
        path = waiting.pop()
        if path in sources or not path.is_file():
            continue
        sources[path] = path.read_bytes()
        # These two import what runs the kernels, and nothing that the kernels run.
        if path.name not in ("warm_up.py", "decorators.py"):
            for module, names in _IMPORT.findall(sources[path]):
                place = _ROOT.joinpath(*module.decode().split("."))
                waiting += [place.with_suffix(".py"), place / "__init__.py"]
                if place.is_dir():
                    waiting += [place / f"{n.decode()}.py" for n in re.findall(rb"\w+", names)]
    return sources


def read_checked(path: Path) -> bytes | None:
    """Return what `write_checked` wrote, unless it is missing or damaged."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
    return payload if checksum == _checksum(path, payload) else None


def write_checked(path: Path, payload: bytes) -> None:
    """Write a file in one step, with its checksum. Raises OSError."""
    draft = path.with_name(f"{secrets.token_hex(8)}.tmp")
    try:
        draft.write_bytes(_checksum(path, payload) + payload)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _checksum(path: Path, payload: bytes) -> bytes:
    """The name counts too, so that a sound file in the wrong place is not trusted."""
    of_name = zlib.crc32(f"{path.parent.name}/{path.name}".encode())
    return zlib.crc32(payload, of_name).to_bytes(_CHECKSUM_BYTES)


def is_ready(package: str) -> bool:
    """Tell whether all of a package's kernels are compiled and undamaged."""
    return _is_complete(cache_folder(package))


def _is_complete(folder: Path) -> bool:
    names = read_checked(folder / "ready")
    return names is not None and all(read_checked(folder / n) for n in names.decode().split())


def mark_ready(package: str) -> None:
    """Record that a package is compiled, and remove what older versions of it left."""
    folder = cache_folder(package)
    names = [path.name for path in folder.glob(f"*{KERNEL_SUFFIX}") if read_checked(path)]
    write_checked(folder / "ready", "\n".join(names).encode())
    for other in folder.parent.glob(f"{package}-*"):
        with suppress(OSError):
            if time.time() - other.stat().st_mtime > _STALE_SECONDS:
                shutil.rmtree(other)
