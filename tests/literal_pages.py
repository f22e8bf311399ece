"""Helpers for the slow, literal transcriptions of the bilevel filters."""

import numpy as np
from images import drawing, flipped

import napari_impulse as impulse

INK = flipped(~drawing((26, 30), seed=2), 0.12)


def run(ink, name, **params):
    return impulse.denoise(ink, name, **params).image


def windows(ink, size, margin):
    """Each window of the mirrored page, with the page position of its top left corner."""
    padded = np.pad(ink, margin, mode="reflect")
    for y, x in np.ndindex(padded.shape[0] - size + 1, padded.shape[1] - size + 1):
        yield y - margin, x - margin, padded[y : y + size, x : x + size]
