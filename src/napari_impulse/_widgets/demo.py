"""The viewer that `napari-impulse demo` opens."""

from typing import Any

import napari

from .denoise import Denoise


def open_demo() -> Any:
    """Open a viewer on a noisy sample and press Clean. The result arrives once Qt's loop runs."""
    viewer = napari.Viewer(title="napari-impulse demo")
    viewer.open_sample("napari-impulse", "photograph")
    denoise = Denoise(viewer)
    viewer.window.add_dock_widget(denoise, name="Denoise (Impulse)")  # As the menus know it.
    denoise.later(viewer.reset_view)  # The dock narrows the canvas, which would crop the picture.
    denoise.clean.native.click()
    return viewer
