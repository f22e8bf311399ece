import gc

import numba
import numpy as np
import pytest
from numba.core import event

import napari_impulse._core.jit  # noqa: F401
from napari_impulse._core.intrinsics import as_float


class Collector(event.Listener):
    def __init__(self):
        self.enabled = []

    def on_start(self, compiling):
        self.enabled.append(gc.isenabled())

    def on_end(self, compiling):
        pass


def ours(function):
    """Marked as a kernel is, but not cached, so that it does compile."""
    compiled = numba.njit(function)
    compiled.source_digest = ""
    return compiled


@pytest.mark.parametrize(("compiler", "during"), [(ours, False), (numba.njit, True)])
def test_garbage_collection_pauses_for_our_kernels_alone(compiler, during):
    with event.install_listener("numba:compile", Collector()) as collector:
        compiler(lambda: 1)()
    assert collector.enabled == [during]
    assert gc.isenabled()


def test_garbage_collection_resumes_after_a_failed_compilation():
    with pytest.raises(numba.TypingError):
        ours(lambda value: value.missing)(1)
    assert gc.isenabled()


def test_garbage_collection_stays_off_if_the_caller_turned_it_off():
    gc.disable()
    try:
        ours(lambda: 1)()
        assert not gc.isenabled()
    finally:
        gc.enable()


@pytest.mark.parametrize(("given", "wanted"), [("u2", "f4"), ("f4", "f4"), ("f8", "f8")])
def test_as_float(given, wanted):
    convert = numba.njit(lambda values: as_float(values[0]))
    assert convert(np.array([65535], given)) == 65535
    assert convert.nopython_signatures[0].return_type == numba.from_dtype(np.dtype(wanted))
