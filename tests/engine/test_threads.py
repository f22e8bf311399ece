import os
import subprocess
import sys
import threading
import time

import pytest

import napari_impulse as impulse
from napari_impulse._engine.threads import run_each, serial, thread_count


def test_every_item_is_done_once_and_reported_on_the_calling_thread(threads):
    threads(3)
    done, reporters = [], []
    run_each(done.append, range(50), lambda: reporters.append(threading.current_thread()))
    assert sorted(done) == list(range(50))
    assert reporters == [threading.current_thread()] * 50


@pytest.mark.parametrize("count", [1, 3])
def test_results_come_in_the_order_of_the_items(count, threads):
    threads(count)
    assert run_each(lambda item: time.sleep(item / 100) or item, [3, 0, 1]) == [3, 0, 1]


def test_an_error_in_a_worker_reaches_the_caller(threads):
    threads(2)
    with pytest.raises(ZeroDivisionError):
        run_each(lambda item: 1 / item, [3, 2, 0, 1])


def test_work_inside_a_worker_or_a_serial_block_adds_no_threads(threads):
    threads(4)
    counts = []
    run_each(lambda _: counts.append(thread_count()), range(4))
    with serial():
        counts.append(thread_count())
    assert counts == [1] * 5


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="needs CPU affinity")
def test_the_callers_cores_are_left_as_they_were():
    before = os.sched_getaffinity(0)
    run_each(abs, range(64))
    assert os.sched_getaffinity(0) == before


def test_the_count_comes_from_the_environment_and_is_checked(monkeypatch):
    monkeypatch.setenv("NAPARI_IMPULSE_THREADS", "5")
    assert thread_count() == 5
    monkeypatch.setenv("NAPARI_IMPULSE_THREADS", "many")
    with pytest.raises(impulse.ImpulseError, match="whole number"):
        thread_count()
    with pytest.raises(impulse.ImpulseError, match="whole number"):
        impulse.set_threads(0)


def test_work_goes_on_in_a_thread_that_outlives_the_main_one():
    script = """
import threading
import dask.array as da
import numpy as np
import napari_impulse as impulse

def late():
    threading.main_thread().join()
    stack = np.full((4, 9, 9), 100, np.uint8)
    stack[:, 4, 4] = 255
    print(impulse.denoise(stack, "median").image.max())
    print(len(impulse.denoise(da.from_array(stack), "median").changes()))

impulse.set_threads(2)
threading.Thread(target=late).start()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.split() == ["100", "4"], done.stderr
