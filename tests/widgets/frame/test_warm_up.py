import sys
import time

import napari_impulse as impulse
from napari_impulse._methods.hot_pixels import features
from napari_impulse._widgets.frame import warm_up
from napari_impulse._widgets.results.rehearsal import compile_slowest_kernel, usual_images

# It notes its arguments, and the first time then works for longer than any test waits.
HELPER = """
import pathlib, sys, time
log = pathlib.Path(sys.argv[1], sys.argv[2])
first = not log.exists()
with log.open("a") as file:
    print(*sys.argv[2:], file=file)
time.sleep(600 * first)
"""


def test_compiling_gives_way_to_a_job_and_then_goes_on(tmp_path, monkeypatch):
    log = tmp_path / "float32"
    monkeypatch.setattr(warm_up, "_COMMAND", (sys.executable, "-c", HELPER, str(tmp_path)))
    monkeypatch.setattr(warm_up, "_QUIET_SECONDS", 0.01)
    warming, deadline = warm_up.WarmUp(), time.monotonic() + 60
    for _ in range(2):
        warming.begin(["float32"])
    while sum(bool(path.read_text()) for path in tmp_path.iterdir()) < 2:
        assert time.monotonic() < deadline
        time.sleep(0.01)
    first = warming._processes
    with warming.giving_way():
        assert [process.poll() is None for process in first] == [False, False]
        assert not warming._processes
    assert warming.finished.wait(60)
    assert log.read_text().split() == ["float32"] * 2


def test_a_process_that_cannot_start_is_no_error(monkeypatch, tmp_path):
    monkeypatch.setattr(warm_up, "_COMMAND", (str(tmp_path / "gone"),))
    warming = warm_up.WarmUp()
    warming.begin([])
    assert warming.finished.wait(60)


def test_the_rehearsal_reaches_each_usual_method_and_the_kernel_compiled_ahead():
    images = list(usual_images(["float32"]))
    assert images[0].dtype == "float32"
    methods = [impulse.denoise(image).method for image in images]
    assert methods == ["hot_pixels"] * 3 + ["salt_pepper"] + ["despeckle"] * 2
    signatures = features._describe.signatures
    compile_slowest_kernel()
    assert features._describe.signatures == signatures
