"""Make the pictures under docs/images by driving the real viewer on the samples.

Without a display: xvfb-run -a -s "-screen 0 1600x1000x24" python docs/make_screenshots.py
"""

import os
from pathlib import Path

os.environ["NAPARI_CONFIG"] = ""  # napari's defaults, not the developer's preferences.

import napari
from PIL import Image
from qtpy.QtCore import QEventLoop, QTimer
from skimage import data

from napari_impulse import add_noise

IMAGES = Path(__file__).parent / "images"
WINDOW = (1366, 740)


class Scene:
    """A viewer with one dock, and a sample or an array."""

    def __init__(self, sample, dock):
        self.viewer = napari.Viewer()
        self.viewer.window.resize(*WINDOW)
        if isinstance(sample, str):
            self.viewer.open_sample("napari-impulse", sample)
        else:
            self.viewer.add_image(sample, name="cell")
        self.dock = self.viewer.window.add_plugin_dock_widget("napari-impulse", dock)[1]
        self.wait()
        self.viewer.reset_view()

    def wait(self):
        while True:
            loop = QEventLoop()
            QTimer.singleShot(300, loop.quit)
            loop.exec()
            if self.dock.at_rest:
                break
        if self.dock.status.failed:
            raise RuntimeError(self.dock.status.message.value)

    def press(self, *buttons):
        for button in buttons:
            button.native.click()
            self.wait()

    def save(self, name):
        self.wait()
        pixels = self.viewer.window.screenshot(canvas_only=False, flash=False)
        picture = Image.fromarray(pixels).convert("RGB")
        picture = picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1)
        picture.save(IMAGES / f"{name}.png", optimize=True)


def overview():
    cell = data.cell()[240:520, 130:550]
    for kind, density in (("hot_pixels", 0.002), ("tracks", 0.001)):
        cell, _ = add_noise(cell, density, kind, rng=0)
    scene = Scene(cell, "Denoise")
    scene.press(scene.dock.clean)
    scene.viewer.canvas.grid.update({"enabled": True, "shape": (2, 1), "spacing": 4})
    scene.viewer.reset_view()
    scene.save("viewer")


def hot_pixels():
    scene = Scene("fluorescence", "Denoise")
    review = scene.dock.review
    scene.press(scene.dock.clean)
    review.spots.ring.value = True
    scene.press(review.view.buttons["Changes"])
    scene.save("hot-pixels-cleaned")
    scene.press(review.spots.next, review.view.buttons["Before"])
    scene.save("hot-pixels-spot")
    scene.press(review.view.buttons["After"], review.audit.button)
    review.audit.changes.view.selectRow(2)
    scene.press(review.audit.give_back)
    scene.save("hot-pixels-audit")


def scans():
    scene = Scene("dusty_scan", "Denoise")
    review = scene.dock.review
    scene.press(scene.dock.clean, review.view.buttons["Changes"])
    scene.save("scan-changes")
    review.more.unfold()
    scene.press(review.view.buttons["After"], review.unsure.find)
    scene.save("scan-unsure")


def comparing():
    scene = Scene("photograph", "Compare methods")
    scene.press(scene.dock.compare)
    scene.save("compare-grid")
    scene = Scene("photograph", "Sweep density")
    scene.dock.runs.unfold()
    scene.dock.seeds.value = 2
    scene.press(scene.dock.sweep)
    scene.save("compare-sweep")


if __name__ == "__main__":
    IMAGES.mkdir(exist_ok=True)
    for make in (overview, hot_pixels, scans, comparing):
        make()
        napari.Viewer.close_all()
