"""Build a folder that runs crewiis with no Python installed, for the system that this runs on."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from licences import write_licences

from crewiis.runtime.errors import InputError
from crewiis.runtime.visual_cpp import load_visual_cpp

HERE = Path(__file__).resolve().parent
ASSETS, CHECKOUT = HERE.parents[:2]
# Libraries name these, but crewiis never gets to them.
LEFT_OUT = ("pandas", "scipy", "tkinter", "readline", "IPython", "pytest", "setuptools")
BACKENDS = ("matplotlib.backends.backend_agg", "matplotlib.backends.backend_svg")
WITH_DATA = ("airportsdata", "icalendar", "pypdfium2", "pypdfium2_raw", "tzdata")
VISUAL_CPP = ("vcruntime140", "vcruntime140_1", "msvcp140", "msvcp140_1", "msvcp140_2")
ICON_PIXELS = 256


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "-o", "--output", type=Path, default=Path("dist"), help="where `crewiis` goes (dist)"
    )
    parser.add_argument(
        "--without-kernels", action="store_true", help="leave compiling to the first start"
    )
    parser.add_argument(
        "--licences",
        nargs="+",
        type=Path,
        default=[],
        metavar="FILE",
        help="more licence texts to include, such as the LGPL, which Qt's package lacks",
    )
    arguments = parser.parse_args()
    if missing := [str(file) for file in arguments.licences if not file.is_file()]:
        parser.error(f"no such file: {', '.join(missing)}")
    bundle = arguments.output.resolve() / "crewiis"
    if bundle.exists() and not (bundle / "_internal").is_dir():
        parser.error(f"{bundle} is in the way, and is not an earlier bundle")
    try:
        runtime = load_visual_cpp()
    except InputError as error:
        parser.error(str(error))
    with tempfile.TemporaryDirectory(prefix="crewiis-bundle-") as scratch:
        icon = draw_icon(Path(scratch, "crewiis.png"))
        freeze(Path(scratch), icon, bundle)
        shutil.copy(icon, bundle)
    shutil.copy(HERE / "crewiis.desktop", bundle)
    shutil.copytree(ASSETS / "samples", bundle / "samples")
    shutil.copy(ASSETS / "template.xlsx", bundle / "samples")
    if runtime:
        add_visual_cpp(runtime[-1].parent, bundle / "_internal")
    write_licences(bundle / "licences", LEFT_OUT)
    for file in arguments.licences:
        shutil.copy(file, bundle / "licences")
    if not arguments.without_kernels:
        compile_kernels(bundle)
    size = sum(path.lstat().st_size for path in bundle.rglob("*"))
    print(f"Built {bundle}: {size / 1e6:.0f} MB.")


def draw_icon(path: Path) -> Path:
    from PySide6.QtGui import QImage, QPainter
    from PySide6.QtSvg import QSvgRenderer

    image = QImage(ICON_PIXELS, ICON_PIXELS, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(ASSETS / "icon.svg")).render(painter)
    image.save(str(path))
    return path


def freeze(scratch: Path, icon: Path, bundle: Path) -> None:
    """The sources go in as data too, since the kernels' cache is named after them."""
    package = scratch / "code" / "crewiis"
    leftovers = shutil.ignore_patterns("__pycache__", "bundle")
    shutil.copytree(CHECKOUT / "crewiis", package, ignore=leftovers)
    shutil.copytree(ASSETS, package / "assets", ignore=leftovers)
    # Commands and kernels are imported by name, which PyInstaller can't see.
    files = (path.relative_to(package.parent).with_suffix("") for path in package.rglob("*.py"))
    modules = [".".join(file.parts) for file in files if not file.name.startswith("__")]
    options = [
        *("--name=crewiis", "--onedir", "--noconfirm", "--noupx", "--log-level=WARN"),
        *(f"--distpath={bundle.parent}", f"--workpath={scratch}/work", f"--specpath={scratch}"),
        *(f"--paths={package.parent}", f"--add-data={package}:crewiis", f"--icon={icon}"),
        "--hide-console=hide-early",  # On Windows, unless it was started from one.
        *(f"--hidden-import={module}" for module in (*modules, *BACKENDS, "tzdata")),
        *(f"--collect-data={library}" for library in WITH_DATA),
        *(f"--exclude-module={module}" for module in LEFT_OUT),
    ]
    if sys.platform == "win32":
        options.append("--collect-binaries=ortools")  # It loads them by path, from a hidden folder.
    from PyInstaller.__main__ import run  # A command line this long would not fit on Windows.

    sys.path.insert(0, str(package.parent))
    run([*options, str(HERE / "launch.py")])


def add_visual_cpp(source: Path, internal: Path) -> None:
    """Leave one copy of Microsoft's runtime, in place of Qt's, which is older than OR-Tools."""
    for name in VISUAL_CPP:
        for copy in list(internal.rglob(f"{name}.dll")):
            copy.unlink()
        shutil.copy(source / f"{name}.dll", internal)


def compile_kernels(bundle: Path) -> None:
    """Have the bundle fill the cache that it looks in first."""
    print("Compiling the solver, which takes a few minutes.", flush=True)
    cache = bundle / "_internal" / "crewiis" / "compiled"
    environment = {**os.environ, "CREWIIS_CACHE_DIR": str(cache), "NUMBA_CPU_NAME": "generic"}
    subprocess.run([bundle / "crewiis", "prepare"], env=environment, check=True)


if __name__ == "__main__":
    main()
