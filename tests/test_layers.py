"""Imports point down the list of layers and form no circle. The backend knows no viewer."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import napari_impulse

PACKAGE = Path(napari_impulse.__file__).parent
LAYERS = [
    {"_core"},
    {"_engine"},
    {"_kernels", "_noise", "_metrics"},
    {"_methods"},
    {"_api"},
    {"_io", "_report", "_samples"},
    {"_batch"},
    {"_document"},
    {"_widgets", "_cli"},
    {"__init__", "__main__"},
]
HEIGHT = {name: height for height, names in enumerate(LAYERS) for name in names}
WIDGET_FOLDERS = ["results", "layers", "controls", "frame", "sections"]
VIEWER = {"napari", "magicgui", "qtpy", "superqt", "PyQt6"}


def imports(path):
    """The absolute name of each module or object that a file imports, as a list of its parts."""
    package = list(path.relative_to(PACKAGE.parent).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            base += node.module.split(".") if node.module else []
            yield from ([*base, alias.name] for alias in node.names)


def test_imports_point_down():
    upward = []
    for path in PACKAGE.rglob("*.py"):
        layer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for name in imports(path):
            if name[0] == "napari_impulse":
                height = HEIGHT.get(name[1], len(LAYERS))
            else:
                height = HEIGHT["_widgets"] if name[0] in VIEWER else 0
            if height > HEIGHT[layer]:
                upward.append(f"{path.relative_to(PACKAGE)} imports {'.'.join(name)}")
    assert not upward


def module_name(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(
        ".__init__"
    )


def test_imports_form_no_circle():
    """Those inside functions and under TYPE_CHECKING count too."""
    paths = {module_name(path): path for path in PACKAGE.rglob("*.py")}
    graph = TopologicalSorter()
    for module, path in paths.items():
        for name in imports(path):
            is_module = ".".join(name) in paths
            graph.add(module, ".".join(name if is_module else name[:-1]))
    graph.prepare()  # Raises a CycleError that names the modules.


def test_a_folder_of_the_widgets_uses_only_those_below_it():
    wrong = []
    for height, folder in enumerate(WIDGET_FOLDERS):
        for path in (PACKAGE / "_widgets" / folder).glob("*.py"):
            for name in imports(path):
                upward = name[1:2] == ["_widgets"] and name[2] not in WIDGET_FOLDERS[: height + 1]
                if upward or (name[0] in VIEWER and folder == "results"):
                    wrong.append(f"{folder}/{path.name} imports {'.'.join(name)}")
    assert not wrong


def test_importing_and_listing_methods_loads_no_heavy_library():
    script = "import sys, napari_impulse as i; i.methods(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not set(loaded) & {"numba", "dask", "scipy", "skimage", "matplotlib", *VIEWER}
