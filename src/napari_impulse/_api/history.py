"""What a result remembers, so that it can show later what was changed."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from .._core.layout import Layout, Planes
from .._core.types import Array

if TYPE_CHECKING:
    from .._engine.job import Job
    from .._engine.streaming import Witness

_SPARSE = 1 / 32
"""Above this share of changed pixels, copying the input is quicker than picking them out."""


def show_planes(
    witness: "Witness", layout: Layout, before: Array, after: Array, noise_map: Array
) -> None:
    """Show a witness an image that was cleaned in memory."""
    for index in layout.indices():
        key = layout.key(index)
        witness.add(index, layout.whole_plane, before[key], after[key], noise_map[key])


@dataclass(frozen=True, eq=False)
class Kept:
    """The old values of an image in memory. The caller may overwrite the image itself."""

    planes: Planes
    """Of the result."""
    noise_map: Array
    places: Array | None
    old: Array
    """At the flat `places`, or without them the whole input."""
    method_cautions: set[str]

    @classmethod
    def of(cls, planes: Planes, cleaned: Array, noise_map: Array, cautions: set[str]) -> "Kept":
        image, planes = np.asarray(planes.source), replace(planes, source=cleaned)
        if np.count_nonzero(noise_map) > _SPARSE * image.size:
            return cls(planes, noise_map, None, image.copy(), cautions)
        places = np.flatnonzero(noise_map.view(bool))  # Several times as fast as on bytes.
        return cls(planes, noise_map, places, image.flat[places], cautions)

    def replay(self, witness: "Witness") -> None:
        before, after = self.old, np.asarray(self.planes.source)
        if self.places is not None:
            before = after.copy()
            before.flat[self.places] = self.old
        witness.method_cautions.update(self.method_cautions)
        show_planes(witness, self.planes.layout, before, after, self.noise_map)


@dataclass(frozen=True, eq=False)
class Rerun:
    """A lazy image, which is cleaned again, a few pieces at a time."""

    planes: Planes
    job: "Job"
    method_cautions: set[str]
    """On the pieces of the lazy result that have been computed so far."""

    def replay(self, witness: "Witness") -> None:
        from .._engine.streaming import stream

        stream(self.job, self.planes.source, _ignore, _ignore, witness)


def _ignore(*_: object) -> None:
    pass
