"""`napari-impulse demo`."""

import os
import subprocess
import sys
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from .._api.denoising import denoise
from .._core.atomic import atomic_path
from .._core.errors import ImpulseError
from .._core.layout import Layout
from .._metrics import evaluate
from .._samples import SAMPLES
from .._widgets.layers.versions import version_obstacle
from .console import say, say_scores
from .options import Overwrite
from .outputs import prepare_outputs

# Qt aborts the process when it cannot start, so it is tried in another.
_PROBE = """
from qtpy.QtGui import QOpenGLContext
from qtpy.QtWidgets import QApplication
app = QApplication([])
if not QOpenGLContext().create():
    raise SystemExit("OpenGL is not available")
"""


def demo(
    picture: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Write this PNG instead of opening the viewer."),
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Open the viewer on a cleaned sample, or draw the result where there is no display."""
    if picture is None:
        if not (obstacle := _viewer_obstacle()):
            _open_viewer()
            return
        say(f"The viewer cannot open: {obstacle}. Writing a picture instead.")
        names = (Path(f"impulse-demo{f'-{n}' * (n > 1)}.png") for n in count(1))
        picture = next(name for name in names if overwrite or not name.exists())
    if picture.suffix.lower() != ".png":
        raise ImpulseError(f"{picture}: the picture is a .png file.")
    prepare_outputs([picture], overwrite)
    _draw(picture)


def _viewer_obstacle() -> str:
    has_display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    hidden = os.environ.get("QT_QPA_PLATFORM") in ("offscreen", "minimal")
    if hidden or (sys.platform == "linux" and not has_display):
        return "there is no display"
    if find_spec("napari") is None:
        return 'napari is not installed (pip install ".[app]" in the checkout adds it)'
    if obstacle := version_obstacle():
        return obstacle
    probe = subprocess.run([sys.executable, "-c", _PROBE], capture_output=True, text=True)
    if probe.returncode == 0:
        return ""
    lines = [line for line in probe.stderr.splitlines() if line.strip()] or ["it gave no reason"]
    cause = lines[-1] if lines[0].startswith("Traceback") else lines[0]
    return f"Qt does not start ({cause.strip()})"


def _open_viewer() -> None:
    import napari

    from .._widgets.demo import open_demo

    viewer = open_demo()  # noqa: F841  The window closes if nothing holds the viewer.
    napari.run()


def _draw(path: Path) -> None:
    from .._report.pictures import Crop, triptych, triptych_figure

    clean, noisy = SAMPLES["photograph"].load()
    result = denoise(noisy)
    pictures = triptych(
        Crop.middle_plane(Layout(noisy.shape)), noisy, result.image, result.noise_map
    )
    with atomic_path(path) as partial:
        triptych_figure(pictures, result.summary).savefig(partial, format="png")
    say(f"{result.summary}. Before, after and the changed pixels: {path}")
    maps = {"true_map": noisy != clean, "noise_map": result.noise_map}
    say_scores(evaluate(clean, result.image, noisy=noisy, **maps))
