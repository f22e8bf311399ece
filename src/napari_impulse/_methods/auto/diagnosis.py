"""The learned diagnosis: what a plane shows, and which noise lies on it.

`training/make_diagnosis_weights.py` has the same network in PyTorch.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from ..._core.types import Array
from ..._engine.survey import Survey
from ..._kernels.network import load_network
from .views import hue_of, views_of

WEIGHTS_PATH = Path(__file__).with_name("diagnosis.npz")

KINDS = ("frame", "counts", "graphic", "page", "flip", "salt_pepper", "random_valued")
"""A frame is any camera's or detector's. Masks, drawings and dithered pictures are graphics."""
_GENTLE_KINDS = 3
"""The first so many get the gentlest method."""
_PLAINLY_NOT = 0.08
"""With a lower chance of the gentle kinds, or of the others, one look is enough."""
_PLAINLY_PAGE = 0.98
"""A grey page gets no proof, so one look is enough only above this."""

WINDOWS = ((4, 4), (1, 1), (3, 2), (3, 2), (3, 1))
"""The side and the stride of each convolution that a view goes through."""
FIRST_POOLED = 1
"""From this convolution on, the mean of each is passed to the last layers."""


def diagnose(survey: Survey, colours: Array | None = None, alone: bool = True) -> dict[str, float]:
    """Return the chance of each kind, for a plane that is not constant.

    If the plane is the mean of three colours, `colours` has a row of values for each. A plane that
    is judged `alone`, and not with several others, is looked at again if it leaves doubt.
    """
    hue = hue_of(colours)
    chances = _chances(survey, hue)
    drastic, page = chances[_GENTLE_KINDS:].sum(), chances[KINDS.index("page")]
    if alone and (_PLAINLY_NOT < drastic < 1 - _PLAINLY_NOT or _PLAINLY_NOT < page < _PLAINLY_PAGE):
        # A few small views are a chance selection, and each orientation gives another.
        chances = np.mean([chances, *(_chances(each, hue) for each in _turned(survey))], 0)
    return dict(zip(KINDS, chances.tolist(), strict=True))


def _turned(survey: Survey) -> Iterator[Survey]:
    """Yield the seven other turns and mirror images of a plane's sample."""
    for mirrored, turns in list(product((False, True), range(4)))[1:]:
        sample = np.rot90(
            survey.stored_sample[:, ::-1] if mirrored else survey.stored_sample, turns
        )
        shape = survey.shape[::-1] if turns % 2 else survey.shape
        yield replace(survey, shape=shape, stored_sample=sample)


def _chances(survey: Survey, hue: Array) -> Array:
    layers, depth = load_network(WEIGHTS_PATH).layers, len(WINDOWS)
    *pictures, histogram = views_of(survey)
    summaries = [
        _summary(views, layers[number * depth : (number + 1) * depth])
        for number, views in enumerate(pictures)
    ]
    values = np.concatenate([*summaries, histogram, hue])
    *hidden, last = layers[len(pictures) * depth :]
    for layer in hidden:
        values = np.maximum(values @ layer[:-1] + layer[-1], 0)
    scores = values @ last[:-1] + last[-1]
    odds = np.exp(scores - scores.max())
    return np.asarray(odds / odds.sum())


def _summary(views: Array, layers: Sequence[Array]) -> Array:
    means = []
    for (side, stride), layer in zip(WINDOWS, layers, strict=True):
        windows = np.lib.stride_tricks.sliding_window_view(views, (side, side), (1, 2))
        windows = windows[:, ::stride, ::stride].transpose(0, 1, 2, 4, 5, 3)
        # A row of windows at a time is so little that BLAS starts no threads beside ours.
        views = windows.reshape(*windows.shape[:3], -1) @ layer[:-1]
        views += layer[-1]
        np.maximum(views, 0, out=views)
        means.append(views.mean((0, 1, 2)))
    return np.concatenate(means[FIRST_POOLED:])
