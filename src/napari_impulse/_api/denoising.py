"""Find bad pixels and repair them."""

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.arrays import is_lazy
from .._core.layout import Layout, PlaneMasks, Planes
from .._core.nodata import masked_like
from .._core.types import Progress, Sliceable
from .._engine.tiling import is_huge
from .._methods.auto.estimate import NoiseEstimate
from .._methods.common import checked_nodata
from .._methods.table import METHODS
from .history import Kept, Rerun
from .results import MethodInfo, Result

if TYPE_CHECKING:
    from .._engine.job import Job


def denoise(
    image: Any,
    method: str = "auto",
    *,
    channel_axis: int | None = None,
    progress: Progress | None = None,
    **params: Any,
) -> Result:
    """Find impulse noise and repair only the pixels that it hit.

    Parameters
    ----------
    image : array
        Booleans, integers or floats, with two or more axes. Planes are the last two axes other
        than `channel_axis`. A dask or zarr array gives a lazy result. It is never modified.
        A masked array gives a masked one, and its masked values are treated as NaN is.
    method : str
        A name from `methods`.
    channel_axis : int, optional
        The axis of colours or channels: -1 for an RGB image.
    progress : callable, optional
        Called with the steps done and the steps in all. Raise `Cancelled` in it to stop.
    **params
        The method's parameters. Every method also takes `nodata`, `repair_nan`, `alpha` and
        `protect`.

    Returns
    -------
    Result

    Raises
    ------
    ImpulseError
        If the image, the method or a parameter cannot be used.

    Examples
    --------
    >>> import numpy as np
    >>> image = np.full((9, 9), 100, np.uint16)
    >>> image[4, 4] = 4095
    >>> result = denoise(image)
    >>> int(result.image[4, 4]), int(result.noise_map.sum())
    (100, 1)
    """
    from .prepare import prepare

    prepared = prepare(image, method, channel_axis, params)
    _warn_of_undeclared_colour(prepared.planes.layout)
    planes, remarks = prepared.planes, set[str]()
    cleaned, noise_map = _run(prepared.job, planes.source, progress, remarks)
    history = (
        Rerun(planes, prepared.job, remarks)
        if is_lazy(cleaned)
        else Kept.of(planes, cleaned, noise_map, remarks)
    )
    cleaned = masked_like(image, cleaned, noise_map)
    return Result(
        cleaned, noise_map, prepared.method, prepared.params, prepared.noise, _history=history
    )


def detect(
    image: Any,
    method: str = "auto",
    *,
    channel_axis: int | None = None,
    progress: Progress | None = None,
    **params: Any,
) -> Any:
    """Return the noise map that `denoise` gives with the same arguments.

    Most methods test a pixel against its repaired value, so this is no quicker.
    """
    return denoise(image, method, channel_axis=channel_axis, progress=progress, **params).noise_map


def restore(
    image: Any,
    mask: Any,
    *,
    channel_axis: int | None = None,
    alpha: bool | None = None,
    nodata: float | None = None,
    progress: Progress | None = None,
) -> Any:
    """Interpolate exactly the masked pixels from the others.

    Parameters
    ----------
    image, channel_axis, alpha, nodata, progress
        As for `denoise`.
    mask : array
        Non-zero where a pixel is to be repaired, as in a noise map. It has the shape of the
        image, of the image without its channel axis, or of one plane. A pixel without data
        is filled only if it is marked here.

    Returns
    -------
    array
        Of the image's shape and dtype; lazy if the image is.

    Examples
    --------
    >>> import numpy as np
    >>> image = np.array([[5, 5, 5], [5, 90, 5], [5, 5, 5]])
    >>> int(restore(image, image == 90)[1, 1])
    5
    """
    from .._engine.job import Job
    from .._kernels.interpolation.masked import masked_plan

    planes = Planes.of(image, channel_axis, alpha, checked_nodata(nodata))
    layout = planes.layout
    plan = masked_plan(PlaneMasks.of(mask, layout))
    # A painted hole may be wider than any halo, so only huge planes are cut into tiles.
    whole = not is_huge(layout.plane_shape)
    job = Job(layout, plan, whole_planes=whole, fill_missing=True, nodata=planes.nodata)
    return masked_like(image, *_run(job, planes.source, progress, set()))


def estimate_noise(
    image: Any,
    *,
    channel_axis: int | None = None,
    alpha: bool | None = None,
    nodata: float | None = None,
) -> NoiseEstimate:
    """Tell which kind of impulse noise an image has, and how much, from a fixed sample of it.

    Parameters
    ----------
    image, channel_axis, alpha, nodata
        As for `denoise`.

    Returns
    -------
    NoiseEstimate
    """
    from .._methods.auto.choice import choose

    choice, _ = choose(Planes.of(image, channel_axis, alpha, checked_nodata(nodata)))
    return choice.noise


def methods() -> dict[str, MethodInfo]:
    """Describe every method that `denoise` accepts, by name.

    Examples
    --------
    >>> methods()["salt_pepper"].parameters[0].allowed
    'one of fast, balanced, best'
    """
    return {
        name: MethodInfo(method.description, method.parameters, method.citation, method.standing)
        for name, method in METHODS.items()
    }


def _run(
    job: "Job", source: Sliceable, progress: Progress | None, remarks: set[str]
) -> tuple[Any, Any]:
    if is_lazy(source):
        from .._engine.lazy import run_lazily

        return run_lazily(job, source, remarks)
    from .._engine.in_memory import run_in_memory

    return run_in_memory(job, np.asarray(source), progress, remarks)


def _warn_of_undeclared_colour(layout: Layout) -> None:
    shape = layout.shape
    undeclared = layout.channel_axis is None and len(shape) > 2 and shape[-1] in (3, 4)
    if undeclared and min(shape[-3:-1]) > 16:
        warnings.warn(
            f"An image of shape {shape} is filtered as planes {shape[-1]} pixels wide. "
            "If it is a colour image, pass channel_axis=-1.",
            stacklevel=3,
        )
