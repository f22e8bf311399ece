"""Find the pixels of a camera that are bad in every frame."""

from typing import Any

from .._core.layout import Planes
from .._core.types import Progress
from .._methods.common import checked_nodata
from .._methods.stack_outliers.defect_map import DefectMap


def find_defects(
    stack: Any,
    *,
    axis: int = 0,
    channel_axis: int | None = None,
    alpha: bool | None = None,
    nodata: float | None = None,
    progress: Progress | None = None,
) -> DefectMap:
    """Map the hot and dead pixels and lines that stay in place throughout a stack.

    The test of ``hot_pixels`` runs on the mean of up to 32 evenly spaced frames, and a pixel
    must be bad in each of them. Dark frames, flat fields or a moving scene serve best, because
    they hold no sharp detail that stays put.

    Parameters
    ----------
    stack : array
        At least three frames. Of a dask or zarr array, only the frames used are read.
    axis : int
        The axis along which the frames follow each other.
    channel_axis : int, optional
        The axis of colours or channels. A pixel that is bad in any channel is a defect.
    alpha, nodata, progress
        As for `denoise`.

    Returns
    -------
    DefectMap

    Raises
    ------
    ImpulseError
        If there are too few frames along `axis`.

    Examples
    --------
    >>> import numpy as np
    >>> stack = np.full((5, 9, 9), 100)
    >>> stack[:, 2, 3] = stack[1, 6, 6] = 4000
    >>> np.argwhere(find_defects(stack).mask).tolist()
    [[2, 3]]
    """
    from .._methods.stack_outliers.fixed_defects import fixed_defects

    planes = Planes.of(stack, channel_axis, alpha, checked_nodata(nodata), "stack")
    return DefectMap(fixed_defects(planes, axis, progress=progress))
