"""Spoil some clean pixels of a noisy image, so that methods can be scored without a reference."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._core.arrays import finite_range
from .._core.errors import ImpulseError
from .._core.types import Array, Mask, Progress
from .._methods.auto.estimate import KIND_FOR
from .._noise import add_noise
from .denoising import denoise

_SHARE, _FEWEST_PIXELS, _MOST_SHARE = 0.01, 200, 0.1
HELD_OUT_SEED = 20_100  # Not a small one: the image's own noise may have come from that.


def spoil_clean_pixels(
    noisy: Array, channels: Mapping[str, Any], progress: Progress
) -> tuple[Array, Mask]:
    """Add a little more of the noise that the image has, at pixels that `auto` takes as clean."""
    found = denoise(noisy, progress=progress, **channels)
    assert found.noise is not None
    kind = KIND_FOR[found.method]
    if kind == "flip" and len(np.unique(noisy)) > 2:  # Dust on a grey page is a dark spike.
        kind = "hot_pixels"
    levels: dict[str, Any] = {"low": found.noise.low, "high": found.noise.high}
    clean = found.noise_map == 0
    spoiled, hit = add_noise(
        noisy,
        min(_MOST_SHARE, max(_SHARE, _FEWEST_PIXELS / max(int(clean.sum()), 1))),
        kind,
        rng=HELD_OUT_SEED,
        **channels,
        **(levels if kind in ("salt_pepper", "random_valued") else {}),
    )
    where = (hit != 0) & clean
    if not where.any():
        raise ImpulseError("The image has too few clean pixels to hold some out.")
    if kind == "hot_pixels" and not clean.all():
        # Spikes have no set height, so those planted copy the ones found, dark ones too.
        heights = noisy[~clean].astype(float) - found.image[~clean]
        planted = noisy[where] + np.random.default_rng(HELD_OUT_SEED).choice(
            heights, int(where.sum())
        )
        spoiled[where] = planted.clip(*finite_range(noisy)[:2])
    return np.where(where, spoiled, noisy), where
