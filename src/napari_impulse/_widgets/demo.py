"""The viewer that `napari-impulse demo` opens."""

from typing import Any

import napari


def open_demo() -> Any:
    """Open a viewer on a noisy sample and press Clean. The result arrives once Qt's loop runs."""
    viewer = napari.Viewer(title="napari-impulse demo")
    viewer.open_sample("napari-impulse", "photograph")
    _, denoise = viewer.window.add_plugin_dock_widget("napari-impulse", "Denoise")
    denoise.clean.native.click()
    return viewer
