"""An image's neutrosophic sets, for the viewer."""

from typing import Any

import numpy as np

from .._core.arrays import as_image, finite_range, to_plane, working_dtype
from .._core.layout import Layout, Planes
from .._core.types import Array, Progress


def neutrosophic_sets(
    image: Any, *, channel_axis: int | None = None, progress: Progress | None = None
) -> dict[str, Array]:
    """The sets "T", "I" and "F" of each plane, from 0 to 1, in float32 and the image's shape.

    They are NaN where the image has no finite value. Alpha is 1 in all, so that each is opaque.
    """
    from .._kernels.indeterminacy import SET_NAMES, neutrosophic_image

    source = as_image(image)
    layout = Layout.of(source.shape, channel_axis)
    planes, indices = Planes(source, layout), layout.indices()
    sets = {name: np.ones(source.shape, np.float32) for name in SET_NAMES}
    for done, index in enumerate(indices):
        if progress:
            progress(done, len(indices))
        stored = planes[index][layout.whole_plane]
        plane = to_plane(stored, working_dtype(stored.dtype, *finite_range(stored)[:2]))
        for name, values in neutrosophic_image(plane).items():
            sets[name][layout.key(index)] = values
    if progress:
        progress(len(indices), len(indices))
    return sets
