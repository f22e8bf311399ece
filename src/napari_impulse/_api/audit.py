"""Add up what a method did to an image, and say when that deserves a second look.

An `Audit` takes the image a piece at a time, so it also serves one that is streamed::

    audit = Audit(call.planes, call.noise)  # `call` comes from `prepare`.
    stream(call.job, source, receive, progress, audit)

or, in memory::

    cleaned, noise_map = run_in_memory(call.job, image, progress, audit.remarks)
    show_planes(audit, call.planes.layout, image, cleaned, noise_map)  # From `history`.

Then read `pixels_repaired`, `signal_removed`, `cautions` and `hints`, as on a `Result`.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from .._core.arrays import to_plane
from .._core.layout import Planes, spread
from .._core.remarks import Hint
from .._core.types import Array, Index, Plane, Window
from .._core.wording import percent
from .._engine.tiling import block_shape, grid, shape_of, shifted
from .._methods.auto.estimate import NoiseEstimate
from .crowding import marks_follow_scene
from .pixel_count import PixelCount
from .suspicion import Removal, sample_of

_MUCH_SIGNAL = 0.005
_SOME_SIGNAL = 0.0005
"""Shares of a plane's signal. The second deserves a caution only if its loss follows the scene."""

_DIAGNOSED_KINDS = ("salt_pepper", "random_valued", "flip", "dust")
"""Noise of these kinds explains its own share of the signal."""

_MOST_DUST = 0.1
"""Of a page's signal, which is its ink."""
_SPARSE = 0.1
"""Up to this density, impulses seldom touch, so the shape of their peaks can be tested."""

_EXAMINED_PLANES = 12
"""Of each channel, so many are tested for following the scene, and any that lost much signal."""

_FOLLOWS_SCENE = (
    "The changed pixels follow the scene, which defects do not: they crowd into its bright, dark "
    "or detailed parts, so some are probably real signal."
)
_UNEXPLAINED = "evident defects do not explain it"
_COUNTS = "on a black ground it may have been real counts"
_NO_DUST = "that is more than the dust of a page usually is"
_SPOTS = "its peaks spread both ways, as stars and particles do"


@dataclass
class Sums:
    """What was done to one plane."""

    repaired: int = 0
    removed: float = 0.0
    signal: float = 0.0


class Audit:
    """Its sums cover the pieces added so far. It keeps none of their pixels."""

    def __init__(self, planes: Planes, noise: NoiseEstimate | None = None) -> None:
        self.remarks: set[str] = set()
        self.planes: dict[Index, Sums] = defaultdict(Sums)
        layout = planes.layout
        self._layout, self._nodata = layout, planes.nodata
        self._noise = noise
        self._density = noise.density if noise and noise.kind in _DIAGNOSED_KINDS else 0.0
        self._pixels = PixelCount(layout)
        self._worst = 0.0, ""
        """The largest share that a plane lost under suspicion, and the reason."""
        self._follows_scene = False
        axis, indices = layout.channel_axis, layout.indices()
        firsts = indices if axis is None else [layout.moved(i, axis, 0) for i in indices]
        self._examined = set(spread(sorted(set(firsts)), _EXAMINED_PLANES))

    @property
    def repaired(self) -> int:
        """The values that changed, of which a colour pixel has three."""
        return sum(plane.repaired for plane in self.planes.values())

    @property
    def pixels_repaired(self) -> int:
        return self._pixels.total

    @property
    def signal_removed(self) -> float:
        """The sum of the changes over that of the values' distances from their plane's median."""
        return signal_removed_from(self.planes.values())

    @property
    def cautions(self) -> tuple[str, ...]:
        found = [_FOLLOWS_SCENE] if self._follows_scene else []
        worst_share, reason = self._worst
        if reason:
            share = percent(worst_share)
            alone = share == percent(self.signal_removed)
            found.append(
                f"Much signal was removed, {share}{'' if alone else ' in the worst place'}, and "
                f"{reason}: measured intensities will change."
            )
        return (*found, *sorted(r for r in self.remarks if not isinstance(r, Hint)))

    @property
    def hints(self) -> tuple[str, ...]:
        """None beside a caution: where signal may have gone, more cleaning is poor advice."""
        if self.cautions:
            return ()
        return tuple(sorted(str(r) for r in self.remarks if isinstance(r, Hint)))

    def add(
        self, index: Index, window: Window, before: Array, after: Array, noise_map: Array
    ) -> None:
        """Take a plane, or a block of a huge one, as it is stored."""
        self.planes[index].repaired += int(np.count_nonzero(noise_map))
        self._pixels.add(index, window, noise_map)
        # Always in the blocks that streaming makes, so that every path gives the same figures.
        for block in grid(shape_of(window), block_shape(self._layout.plane_shape)):
            old = self._values(before[block], index, shifted(block, window))
            self._add_block(index, old, after[block], noise_map[block])

    def _values(self, stored: Array, index: Index, window: Window) -> Plane:
        if self._nodata:
            return self._nodata.blank(stored, index, window)
        return to_plane(stored, np.result_type(stored.dtype, np.float32))

    def _add_block(self, index: Index, plane: Plane, after: Array, noise_map: Array) -> None:
        noise_map = noise_map * ~np.isnan(plane)  # Filling a gap removes nothing.
        places = np.flatnonzero(noise_map != 0)
        old, new = plane.ravel()[places], to_plane(after.ravel()[places], plane.dtype)
        with np.errstate(over="ignore"):
            signal, removed = _signal(plane), float(np.abs(new - old).sum(dtype=np.float64))
        self.planes[index].signal += signal
        self.planes[index].removed += removed
        share = _share(removed, signal)
        axis = self._layout.channel_axis
        first = index if axis is None else self._layout.moved(index, axis, 0)
        if self._noise and self._noise.kind == "dust":  # Dirt gathers, so it may follow the scene.
            if share > _MOST_DUST:
                self._worst = max(self._worst, (share, _NO_DUST))
            return
        if share < (_SOME_SIGNAL if first in self._examined else _MUCH_SIGNAL):
            return
        cleaned = plane.copy()
        cleaned.ravel()[places] = new
        follows_scene = marks_follow_scene(cleaned, noise_map)
        self._follows_scene |= follows_scene
        if share < _MUCH_SIGNAL:
            return
        with np.errstate(all="ignore"):  # Huge values overflow.
            reason = self._suspicion(Removal(plane, cleaned, places), signal)
        if reason or follows_scene:
            self._worst = max(self._worst, (share, reason or _UNEXPLAINED))

    def _suspicion(self, removal: Removal, signal: float) -> str:
        if removal.smooths(self._density):
            return _UNEXPLAINED
        if self._density > _SPARSE or (self._noise and self._noise.kind == "flip"):
            return ""
        if not self._density and removal.takes_counts():
            return _COUNTS
        # Dust is dark and blurred too, and a method that was named may have been meant for it.
        if removal.takes_spots(1) or (self._noise and removal.takes_spots(-1)):
            return _SPOTS
        return _UNEXPLAINED if not self._density and removal.cuts_detail(signal) else ""


def signal_removed_in(audits: Sequence[Audit]) -> float:
    """That of several images together."""
    return signal_removed_from(plane for audit in audits for plane in audit.planes.values())


def signal_removed_from(planes: Iterable[Sums]) -> float:
    sums = list(planes)
    return _share(sum(plane.removed for plane in sums), sum(plane.signal for plane in sums))


def _signal(plane: Plane) -> float:
    """The sum is least at the median, so the median of a large sample gives it closely."""
    if not (sample := sample_of(plane)).size:
        return 0.0
    distances = plane - np.partition(sample, sample.size // 2)[sample.size // 2]
    np.fmax(np.abs(distances, out=distances), 0, out=distances)  # NaN becomes 0.
    return float(distances.sum(dtype=np.float64))


def _share(part: float, whole: float) -> float:
    return part / whole if 0 < whole < np.inf else 0.0
