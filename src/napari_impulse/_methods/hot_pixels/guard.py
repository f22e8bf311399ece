"""Checks on the network's marks, for the scenes that its simulator never drew."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage
from scipy.special import rel_entr

from ..._core.types import Array, Plane
from .gaps import run_starts
from .relief import BLOCK, FAR_ROOT, LEVEL, PRESENT
from .view import View

_EVIDENCE = 12
"""The log-likelihood by which marks must crowd. Marks that fall at random reach about 3."""
_CROWDING = 3
_FEWEST_MARKS = 6
_FLAT_SHARE, _FEWEST_TONES, _BEYOND = 0.75, 3, 0.25


def height_of_signal(view: View, places: Array, heights: Array) -> float:
    """Up to which height bright marks crowd into the bright or busy parts of the scene; or 0.

    Defects know nothing of the scene. So marks of that height are signal, as is all that is lower.
    """
    if places.size < _FEWEST_MARKS:
        return 0.0
    order = np.argsort(heights, kind="stable")
    rows, columns = np.divmod(places[order], view.plane.shape[1])
    held = view.relief.blocks[..., PRESENT] > 0
    # The median, so that the marks themselves make no block bright or busy.
    levels, roots = (
        ndimage.median_filter(view.relief.blocks[..., k], 3) for k in (LEVEL, FAR_ROOT)
    )
    noise = roots**2
    ranked, usual = np.sort(levels[held]), float(noise[held].mean())
    parts = [levels > ranked[int(share * ranked.size)] for share in (0.7, 0.9, 0.97)]
    parts += [noise > factor * usual for factor in (1.5, 3)]
    inside = np.stack(parts) & held
    due = inside.sum((1, 2))[:, None] / ranked.size
    counts = np.arange(1, places.size + 1)
    found = inside[:, rows // BLOCK, columns // BLOCK].cumsum(1) / counts
    evidence = counts * (rel_entr(found, due) + rel_entr(1 - found, 1 - due))
    evidence[found * (1 - due) <= _CROWDING * due * (1 - found)] = 0
    strongest = evidence.max(0)
    return float(heights[order[strongest.argmax()]]) if strongest.max() > _EVIDENCE else 0.0


def at_the_foot(view: View, marks: Array, tops: Array) -> Array:
    """Which `tops` of the marks touch a taller peak that is not marked, and so are part of that."""
    far = view.relief.far
    (height, width), (rows, columns) = far.shape, np.divmod(tops, far.shape[1])
    steps = np.arange(-1, 2)[:, None]
    around = (rows + steps).clip(0, height - 1)[:, None] * width + (columns + steps).clip(
        0, width - 1
    )
    taller = far.take(around) / view.excess(tops) > 1.013
    taller[taller] = ~np.isin(around[taller], marks)
    return np.asarray(taller.any((0, 1)))


def drawn_range(combs: Sequence[Plane]) -> tuple[float, float] | None:
    """The values that belong to a label image or a drawing; None for any other image.

    These consist of flat areas of several tones, and lack the steps of one count that part the
    flat areas of a quiet photograph, unless nearly all of the image is flat.
    """
    flats = [comb[:, 1:] == comb[:, :-1] for comb in combs]
    share = sum(map(np.count_nonzero, flats)) / max(sum(flat.size for flat in flats), 1)
    if share < _FLAT_SHARE:
        return None
    runs = [*map(run_starts, flats)]
    tones = np.unique(
        np.concatenate([c[:, : r.shape[1]][r] for c, r in zip(combs, runs, strict=True)])
    )
    if tones.size < _FEWEST_TONES:
        return None
    steps = np.concatenate([np.abs(np.diff(comb / 2)).ravel() for comb in combs])
    grain = np.count_nonzero((steps > 0) & (steps < 1.5 * np.diff(tones / 2).min())) / steps.size
    if grain > (1 - share) / 3 and share < 0.95:
        return None
    margin = _BEYOND * (float(tones[-1]) - float(tones[0]))
    return float(tones[0]) - margin, float(tones[-1]) + margin
