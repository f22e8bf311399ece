"""Find the marks that despeckle kept in doubt: those that only thorough cleaning removes."""

from dataclasses import dataclass

import numpy as np

from ..._core.arrays import load
from ..._core.types import Array, Progress
from ..inputs.settings import Settings
from .outcome import Outcome, PartCleaner


@dataclass(frozen=True)
class Unsure:
    labels: Array
    """Shaped like the overlay: the marks, numbered from 1."""
    centres: Array


def may_have_unsure(outcome: Outcome) -> bool:
    params = outcome.result.params
    judged = outcome.result.method == "despeckle" and params["spare_marks"]
    return judged and params["cleaning"] != "thorough" and not outcome.source.lazy


def find_unsure(outcome: Outcome, progress: Progress) -> Unsure:
    from scipy import ndimage

    source, result = outcome.source, outcome.result
    whole = source.whole or source
    params = result.params | {"cleaning": "thorough"}
    params.pop("channel_axis", None)
    box = source.box or whole.everything
    thorough = PartCleaner(whole).clean(Settings(result.method, params), box, progress)
    more = load(thorough.overlay != 0) & ~load(source.flattened(result.noise_map) != 0)
    touching = np.zeros((3,) * more.ndim, bool)
    in_plane = (slice(None) if a in source.layout.plane_axes else 1 for a in range(more.ndim))
    touching[tuple(in_plane)] = True
    labels = ndimage.label(more, touching)[0]
    centres = [[(s.start + s.stop - 1) / 2 for s in box] for box in ndimage.find_objects(labels)]
    return Unsure(labels, np.reshape(centres, (-1, more.ndim)))
