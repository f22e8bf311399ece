"""Type aliases shared by the whole backend."""

from collections.abc import Callable
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

Plane: TypeAlias = NDArray[Any]
"""A C-contiguous 2-D float32 or float64 array in the image's units. NaN means "no value"."""

Mask: TypeAlias = NDArray[np.bool_]

Index: TypeAlias = tuple[int, ...]
"""Names one plane: its position along each axis that is not a plane axis."""

Window: TypeAlias = tuple[slice, slice]
"""Rows and columns of a plane, with explicit starts and stops."""

Progress: TypeAlias = Callable[[int, int], object]
"""Called with the steps done and the steps in all. An exception it raises stops the work."""


class Sliceable(Protocol):
    """A NumPy, dask or zarr array, or anything else that reads the part it is sliced to."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    @property
    def dtype(self) -> np.dtype[Any]: ...

    def __getitem__(self, key: Any, /) -> Any: ...
