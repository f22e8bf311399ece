"""The frames from which `hot_pixels` learns: all scenes, crossed with all defects."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from . import defects, sensor_defects
from .chance import Chance, Shape
from .frames import Frame, Planter, exposure, frames
from .sharp_scenes import compressed_exposure, sharp_exposure

_SIDES = {(8, 40): 7, (40, 140): 34, (140, 260): 49, (260, 400): 6, (500, 513): 4}
_EXPOSURES = {exposure: 66, sharp_exposure: 34}
_DEFECTS = {
    defects.bad_pixels: 49,
    defects.radiation: 3,
    sensor_defects.cosmic_rays: 22,
    sensor_defects.warm_pixels: 11,
    sensor_defects.gamma_spots: 5,
    sensor_defects.blinking_pixels: 4,
    sensor_defects.stuck_pixels: 4,
    sensor_defects.on_spots_and_edges: 5,
    sensor_defects.on_slopes: 4,
}
_REGISTERED_SHARE = 0.04


def _any_defects(chance: Chance, shape: Shape) -> Planter:
    return chance.pick(_DEFECTS) if shape[0] > 30 else defects.bad_pixels


def _looks_like_counts(frame: Frame) -> bool:
    """Many equal defects on a blank frame are just what single photons give."""
    hit = frame.defects > 0
    if hit.all() or hit.sum() < max(12, 0.01 * hit.size):
        return False
    return bool(np.ptp(frame.image[hit]) == 0 and np.ptp(frame.image[~hit]) == 0)


def _registered(chance: Chance, frame: Frame) -> Frame:
    """Shift a frame by part of a pixel, which smears each defect over 2 x 2."""
    shift = chance.uniform(-0.5, 0.5, 2)
    image, sizes = (
        ndimage.shift(each, shift, order=1, mode="nearest") for each in (frame.image, frame.defects)
    )
    return Frame(image, sizes, frame.mosaic)


def hot_pixel_frames(seed: int) -> Iterator[Frame]:
    """Yield one scene, as it is and with several sets of defects."""
    chance = Chance(seed, 2)
    expose, is_registered = chance.pick(_EXPOSURES), chance.sometimes(_REGISTERED_SHARE)
    for frame in frames(seed, expose, _any_defects, _SIDES):
        if not _looks_like_counts(frame):
            yield _registered(chance, frame) if is_registered and not frame.mosaic else frame


def compressed_frames(seed: int) -> Iterator[Frame]:
    """As `hot_pixel_frames`, for sharp scenes that were saved as JPEG."""
    return frames(seed, compressed_exposure, _any_defects, _SIDES)
