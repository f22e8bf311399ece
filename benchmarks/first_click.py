"""Time the first click on Clean after installation, and print the table of docs/viewer.md.

Each run has a new viewer and an empty cache. The dock opens, the image follows after eight seconds
and the click after ten. Needs a display and an idle machine, for about ten minutes.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

import napari_impulse as impulse
from napari_impulse._samples import SAMPLES

RUNS = 5
OPEN_AT, CLICK_AT = 8, 10

OTHERS = {
    "The photograph as float64": lambda clean, noisy: noisy / 255,
    "The photograph with random-valued noise": lambda clean, noisy: impulse.add_noise(
        clean, 0.3, "random_valued", rng=0
    )[0],
}


def wait_for(case: str) -> float:
    import napari
    from qtpy.QtCore import QEventLoop, QTimer

    def pause(seconds: float) -> None:
        loop = QEventLoop()
        QTimer.singleShot(max(int(1000 * seconds), 0), loop.quit)
        loop.exec()

    viewer = napari.Viewer()
    pause(0.5)
    dock = viewer.window.add_plugin_dock_widget("napari-impulse", "Denoise")[1]
    opened = time.perf_counter()
    pause(OPEN_AT)
    if case in SAMPLES:
        viewer.open_sample("napari-impulse", case)
    else:
        viewer.add_image(OTHERS[case](*SAMPLES["photograph"].load()))
    pause(opened + CLICK_AT - time.perf_counter())
    layers, clicked = len(viewer.layers), time.perf_counter()
    dock.clean.native.click()
    while dock.runner.busy:
        pause(0.01)
    waited = time.perf_counter() - clicked
    assert len(viewer.layers) > layers
    viewer.close()
    return waited


def in_new_process(case: str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache, "NAPARI_CONFIG": ""}
        return float(subprocess.check_output([sys.executable, __file__, case], env=environment))


def main() -> None:
    print("| Image | Median wait (s) | Longest |\n|---|---|---|")
    for case in (*SAMPLES, *OTHERS):
        waits = [in_new_process(case) for _ in range(RUNS)]
        title = SAMPLES[case].title if case in SAMPLES else case
        print(f"| {title} | {statistics.median(waits):.1f} | {max(waits):.1f} |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:]:
        print(wait_for(sys.argv[1]))
    else:
        main()
