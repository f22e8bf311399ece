"""The filters that people use today, each as a function of the noisy image."""

from collections.abc import Callable

import cv2
import numpy as np
from scipy import ndimage
from skimage.morphology import remove_small_objects
from skimage.restoration import inpaint_biharmonic

from napari_impulse._core.types import Array

Peer = Callable[[Array], Array]
_SPIKE_COUNTS = 500


def _extremes(noisy: Array) -> Array:
    return (noisy == 0) | (noisy == 255)


def biharmonic(noisy: Array) -> Array:
    filled = inpaint_biharmonic(noisy / 255, _extremes(noisy))
    return np.rint(255 * filled).clip(0, 255).astype(np.uint8)


def fsr(noisy: Array) -> Array:
    out = np.zeros_like(noisy)
    intact = (~_extremes(noisy)).astype(np.uint8)
    cv2.xphoto.inpaint(noisy, intact, out, cv2.xphoto.INPAINT_FSR_FAST)
    return out


def _thresholded(median: Peer) -> Peer:
    def remove_spikes(noisy: Array) -> Array:
        smooth = median(noisy)
        return np.where(cv2.subtract(noisy, smooth) > _SPIKE_COUNTS, smooth, noisy)

    return remove_spikes


def area_filter(noisy: Array) -> Array:
    page = remove_small_objects(noisy != 0, max_size=6)
    return ~remove_small_objects(~page, max_size=6) * noisy.max()


PEERS: dict[str, Peer] = {
    "SciPy median 3x3": lambda noisy: ndimage.median_filter(noisy, 3),
    "SciPy median 5x5": lambda noisy: ndimage.median_filter(noisy, 5),
    "OpenCV median 3x3": lambda noisy: cv2.medianBlur(noisy, 3),
    "OpenCV median 7x7": lambda noisy: cv2.medianBlur(noisy, 7),
    "SciPy median and threshold": _thresholded(lambda noisy: ndimage.median_filter(noisy, 3)),
    "OpenCV median and threshold": _thresholded(lambda noisy: cv2.medianBlur(noisy, 3)),
    "scikit-image biharmonic": biharmonic,
    "OpenCV FSR": fsr,
    "scikit-image area filter": area_filter,
}
