import numba
import numpy as np
import pytest

from napari_impulse._core.intrinsics import as_float


@pytest.mark.parametrize(("given", "wanted"), [("u2", "f4"), ("f4", "f4"), ("f8", "f8")])
def test_as_float(given, wanted):
    convert = numba.njit(lambda values: as_float(values[0]))
    assert convert(np.array([65535], given)) == 65535
    assert convert.nopython_signatures[0].return_type == numba.from_dtype(np.dtype(wanted))
