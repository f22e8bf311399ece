"""Measure a cleaned image against its clean reference."""

import math
from typing import Any

import numpy as np

from ._core.arrays import as_image, finite_range, to_plane
from ._core.errors import ImpulseError
from ._core.layout import Layout, PlaneMasks, Planes
from ._core.parameter import Parameter
from ._core.types import Mask, Plane, Progress
from ._noise import nominal_range

METRICS = {
    "mse": "Mean squared error",
    "psnr": "Peak signal-to-noise ratio (dB)",
    "ssim": "Structural similarity",
    "ief": "Image enhancement factor: squared error before / after",
    "noisy_restored": "Noisy pixels given their true value (%)",
    "noisy_attenuated": "Noisy pixels brought closer to it, those restored included (%)",
    "clean_modified": "Clean pixels changed (%)",
    "missed": "Noisy pixels not flagged",
    "false_alarms": "Clean pixels flagged",
    "precision": "Share of flagged pixels that were noisy",
    "recall": "Share of noisy pixels that were flagged",
}

_DATA_RANGE = Parameter(name="data_range", kind="float", default=None, minimum=0, help="")
_SSIM_WINDOW = 7


def evaluate(
    reference: Any,
    image: Any,
    *,
    noisy: Any = None,
    true_map: Any = None,
    noise_map: Any = None,
    data_range: float | None = None,
    channel_axis: int | None = None,
    alpha: bool | None = None,
    progress: Progress | None = None,
) -> dict[str, float]:
    """Compare a cleaned image with the clean reference, in floating point.

    Alpha, and pixels that are not finite in every image given, are left out. Lazy arrays are read
    one plane at a time.

    Parameters
    ----------
    reference, image : array
        The clean image, and the one to judge.
    noisy : array, optional
        Adds `ief` and the percentages of Alajlan (2010): `noisy_restored`, `noisy_attenuated` and
        `clean_modified`. A pixel counts as noisy where it differs from the reference.
    true_map, noise_map : array, optional
        Together they add the counts `missed` and `false_alarms`, and `precision` and `recall`.
    data_range : float, optional
        The peak of PSNR and SSIM. By default the range that the reference seems to be stored in:
        255 for 8 bits, 4095 for 12 bits in uint16, 1 for floats from 0 to 1.
    channel_axis, alpha, progress
        As for `denoise`.

    Returns
    -------
    dict
        `mse`, `psnr`, `ssim` (the mean over planes) and those above. A ratio of nothing to
        nothing is NaN, as is the SSIM of planes under 3 pixels wide.

    Examples
    --------
    >>> reference = np.zeros((8, 8), np.uint8)
    >>> evaluate(reference, reference + 2)["mse"]
    4.0
    """
    from skimage.metrics import peak_signal_noise_ratio

    if (true_map is None) != (noise_map is None):
        raise ImpulseError("Give both true_map and noise_map, or neither.")
    source = as_image(reference, "reference")
    layout = Layout.of(source.shape, channel_axis, alpha)
    images = [Planes(source, layout), _matching(image, "image", layout)]
    images += [] if noisy is None else [_matching(noisy, "noisy image", layout)]
    maps = [
        PlaneMasks.of(given, layout, name)
        for given, name in ((true_map, "true map"), (noise_map, "noise map"))
        if given is not None
    ]
    peak = _DATA_RANGE.check(data_range)
    if peak == 0:
        raise ImpulseError("data_range must be more than 0.")
    peak = peak or default_range(images[0])

    indices, window = layout.indices(), layout.whole_plane
    sums: dict[str, float] = {}
    for done, index in enumerate(indices, 1):
        planes = [to_plane(each[index][window], np.dtype(np.float64)) for each in images]
        valid = ~np.logical_or.reduce([np.isnan(plane) for plane in planes])
        found = _plane_sums(planes, [each.read(index, window) for each in maps], valid, peak)
        sums = {name: sums.get(name, 0) + value for name, value in found.items()}
        if progress:
            progress(done, len(indices))
    if not sums.get("pixels"):
        raise ImpulseError("The images have no finite pixel in common to compare.")

    mse = sums["error"] / sums["pixels"]
    with np.errstate(divide="ignore"):
        psnr = peak_signal_noise_ratio(np.zeros(1), np.array([math.sqrt(mse)]), data_range=peak)
    scores = {"mse": mse, "psnr": float(psnr), "ssim": _ratio(sums["ssim"], sums["windows"])}
    if noisy is not None:
        scores |= {
            "ief": _ratio(sums["noise"], sums["error"]),
            "noisy_restored": 100 * _ratio(sums["restored"], sums["noisy"]),
            "noisy_attenuated": 100 * _ratio(sums["attenuated"], sums["noisy"]),
            "clean_modified": 100 * _ratio(sums["modified"], sums["pixels"] - sums["noisy"]),
        }
    if maps:
        scores |= {
            "missed": sums["missed"],
            "false_alarms": sums["false_alarms"],
            "precision": _ratio(sums["hits"], sums["hits"] + sums["false_alarms"]),
            "recall": _ratio(sums["hits"], sums["hits"] + sums["missed"]),
        }
    return scores


def default_range(reference: Planes) -> float:
    """The peak that PSNR and SSIM use when none is given."""
    layout, dtype = reference.layout, reference.source.dtype
    ranges = [finite_range(reference[index][layout.whole_plane]) for index in layout.indices()]
    ends = [end for low, high, _ in ranges if low <= high for end in (low, high)]
    if dtype.kind in "iu" and ends and (min(ends), max(ends)) == (0, 1):
        return 1.0
    low, high = nominal_range(np.array(ends).astype(dtype))
    return high - low


def _matching(image: Any, name: str, layout: Layout) -> Planes:
    source = as_image(image, name)
    if tuple(source.shape) != layout.shape:
        raise ImpulseError(
            f"The {name} has shape {source.shape}, but the reference has {layout.shape}."
        )
    return Planes(source, layout)


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else (math.inf if part else math.nan)


def _plane_sums(
    planes: list[Plane], maps: list[Mask], valid: Mask, peak: float
) -> dict[str, float]:
    def count(where: Mask) -> int:
        return int(np.count_nonzero(where & valid))

    reference, image, *noisy = planes
    error = np.abs(image - reference)
    sums: dict[str, float] = {"pixels": count(valid), "error": float(np.sum(error**2, where=valid))}
    sums["ssim"], sums["windows"] = _ssim_sum(reference, image, valid, peak)
    if noisy:
        noise = np.abs(noisy[0] - reference)
        sums |= {
            "noise": float(np.sum(noise**2, where=valid)),
            "noisy": count(noise > 0),
            "restored": count((noise > 0) & (error == 0)),
            "attenuated": count(error < noise),
            "modified": count((noise == 0) & (error > 0)),
        }
    if maps:
        true, found = maps
        sums |= {
            "hits": count(true & found),
            "missed": count(true & ~found),
            "false_alarms": count(~true & found),
        }
    return sums


def _ssim_sum(reference: Plane, image: Plane, valid: Mask, peak: float) -> tuple[float, int]:
    """The sum of SSIM over the windows that hold only valid pixels, and their number."""
    from scipy import ndimage
    from skimage.metrics import structural_similarity

    size = min(_SSIM_WINDOW, (min(reference.shape) - 1) // 2 * 2 + 1)
    if size < 3:
        return 0.0, 0
    pair = (np.where(valid, plane, 0) for plane in (reference, image))
    _, local = structural_similarity(*pair, win_size=size, data_range=peak, full=True)
    whole = ndimage.minimum_filter(valid, size, mode="constant", cval=False)
    return float(np.sum(local, where=whole)), int(np.count_nonzero(whole))
