"""Open a sample and the Denoise dock, press Clean, and print how long each took.

python benchmarks/first_click.py SECONDS_BEFORE_THE_CLICK SAMPLE

It needs a display. start_up.py runs it in a new process, with and without compiled kernels.
"""

import sys
import time

import napari
from numba.core.event import install_recorder
from qtpy.QtCore import QEventLoop, QTimer

from napari_impulse._samples import SAMPLES


def pause(seconds: float = 0.01) -> None:
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def main(delay: float, sample: str) -> None:
    viewer = napari.Viewer()
    viewer.open_sample("napari-impulse", sample)
    pause()
    start = time.perf_counter()
    with install_recorder("numba:compile") as compiled:
        dock = viewer.window.add_plugin_dock_widget("napari-impulse", "Denoise")[1]
        pause()
        opening = time.perf_counter() - start
        pause(delay)
    if compiled.buffer:
        sys.exit("Opening the dock compiled a kernel.")
    clicked = time.perf_counter()
    dock.clean.native.click()
    while dock.runner.busy:
        pause()
    pause()
    if dock.status.failed:
        sys.exit(f"Cleaning {SAMPLES[sample].title} failed.")
    print(opening, time.perf_counter() - clicked)
    viewer.close()


if __name__ == "__main__":
    main(float(sys.argv[1]), sys.argv[2])
