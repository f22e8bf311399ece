import sys
import time

from napari_impulse._widgets.frame import warm_up

# It notes its arguments, and the first time then works for longer than any test waits.
HELPER = """
import pathlib, sys, time
log = pathlib.Path(sys.argv[1])
first = not log.exists()
with log.open("a") as file:
    print(*sys.argv[2:], file=file)
time.sleep(600 * first)
"""


def test_compiling_gives_way_to_a_job_and_then_goes_on(tmp_path, monkeypatch):
    log = tmp_path / "log"
    monkeypatch.setattr(warm_up, "_COMMAND", (sys.executable, "-c", HELPER, str(log)))
    monkeypatch.setattr(warm_up, "_QUIET_SECONDS", 0.01)
    warming, deadline = warm_up.WarmUp(), time.monotonic() + 60
    for _ in range(2):
        warming.begin(["float32"])
    while not (log.exists() and log.read_text()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    first = warming._process
    with warming.giving_way():
        assert (first.poll() is not None, warming._process) == (True, None)
    assert warming.finished.wait(60)
    assert log.read_text().split() == ["float32"] * 2


def test_a_process_that_cannot_start_is_no_error(monkeypatch, tmp_path):
    monkeypatch.setattr(warm_up, "_COMMAND", (str(tmp_path / "gone"),))
    warming = warm_up.WarmUp()
    warming.begin([])
    assert warming.finished.wait(60)
