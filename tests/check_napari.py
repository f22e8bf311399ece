"""Run the viewer's tests on another napari and Qt binding: by default the oldest, with PySide6.

python3 tests/check_napari.py [--napari 0.8.0] [--qt pyqt6] [arguments for pytest]

It installs a second napari, which takes too long for every change.
"""

import argparse
import os
import sys
import venv
from pathlib import Path

from check import ROOT, display_command, install_system_packages, run

OLDEST = "0.7.0"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--napari", default=OLDEST)
    parser.add_argument("--qt", default="pyside6", choices=["pyside6", "pyqt6"])
    parser.add_argument("--environment", type=Path, help="The folder of its virtual environment.")
    options, for_pytest = parser.parse_known_args()
    folder = options.environment or ROOT / f".venv-napari-{options.napari}-{options.qt}"
    python = folder.absolute() / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    install_system_packages()
    if not python.exists():
        venv.create(folder, with_pip=True)
    packages = [f"napari[{options.qt}]=={options.napari}", "hypothesis", "pytest", "pytest-qt"]
    if not run(python, "-m", "pip", "install", "--quiet", *packages, "--editable", ".[formats]"):
        sys.exit("The Python packages could not be installed.")
    # An old napari uses what newer libraries have deprecated.
    pytest = [python, "-m", "pytest", "-q", "-W", "ignore::DeprecationWarning"]
    sys.exit(not run(*display_command(), *pytest, *(for_pytest or ["tests/widgets"])))


if __name__ == "__main__":
    main()
