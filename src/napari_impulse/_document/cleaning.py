"""All that was done to one channel, and the pixels that come of it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._core.arrays import OnDemand, is_lazy, load
from .._core.progress import share
from .._core.types import Array, Index, Progress, Window
from .._engine.tiling import block_shape, overlap
from .boxes import Box, box_shape, contains, cut
from .document import Channel
from .repairs import NO_PLACES, NO_REPAIRS, RepairedPixels, lie_in, rows_and_columns
from .run import Run
from .totals import Totals


@dataclass(frozen=True, eq=False)
class Cleaning:
    """The corrections lie on top of every run, so they outlast cleaning again."""

    channel: Channel
    runs: tuple[Run, ...] = ()
    """The oldest first."""
    painted: Mapping[Index, RepairedPixels] = field(default_factory=dict)
    given_back: Mapping[Index, Array] = field(default_factory=dict)
    """The places that keep their original values."""
    _totals: dict[object, Totals] = field(default_factory=dict, init=False)

    def with_run(self, run: Run, instead_of: Run | None = None) -> "Cleaning":
        if instead_of in self.runs:
            return replace(self, runs=tuple(run if r is instead_of else r for r in self.runs))
        left = (old for old in self.runs if run.adds or not contains(run.box, old.box))
        return replace(self, runs=(*left, run))

    @property
    def complete(self) -> bool:
        """Whether all its repairs are known. Those of a lazy run are not, until it is examined."""
        return all(run.complete for run in self.runs)

    @property
    def corrected(self) -> bool:
        return any(self.painted.values()) or any(map(len, self.given_back.values()))

    @property
    def sources_of_repairs(self) -> list[object]:
        """While these stay the same, so does what is `proposed`."""
        return [*(run.findings for run in self.runs), *self.painted.values()]

    def repairs(self, index: Index, window: Window) -> RepairedPixels:
        """Return those that stand in a window of a plane. A lazy run is computed there."""
        found = self._stacked(index, window, lambda run, part: run.repairs(index, part))
        return found.without(self.given_back.get(index, NO_PLACES))

    def proposed(self) -> dict[Index, RepairedPixels]:
        """Return the known repairs of each plane, with those that were given back."""
        planes = {index for run in self.runs for index in run.findings.repairs} | {*self.painted}
        return {index: found for index in sorted(planes) if (found := self.proposed_on(index))}

    def proposed_on(self, index: Index) -> RepairedPixels:
        return self._stacked(index, self.channel.layout.whole_plane, lambda r, _: r.known(index))

    def standing(self) -> dict[Index, RepairedPixels]:
        """Return the known repairs of each plane, without those that were given back."""
        return {
            index: repairs.without(self.given_back.get(index, NO_PLACES))
            for index, repairs in self.proposed().items()
        }

    @property
    def totals(self) -> Totals:
        """Of the known repairs. They are counted again when more of a lazy run is known."""
        if (known := tuple(run.findings for run in self.runs)) not in self._totals:
            signal = {index: each for findings in known for index, each in findings.signal.items()}
            self._totals.clear()
            self._totals[known] = Totals.of(self.channel, self.standing(), signal)
        return self._totals[known]

    def image(self, *, lazy: bool = False) -> Any:
        """Return the cleaned pixels in a new array, which is lazy if the channel is."""
        return self._array(self.read, self.channel.data.dtype, lazy)

    def noise_map(self, *, lazy: bool = False) -> Any:
        return self._array(self._read_map, np.dtype(np.uint8), lazy)

    def given_back_mask(self) -> Any:
        return self._array(self._read_given_back, np.dtype(bool), False)

    def _stacked(
        self, index: Index, window: Window, repairs_of: Callable[[Run, Window], RepairedPixels]
    ) -> RepairedPixels:
        found = NO_REPAIRS
        for run in self.runs:
            if (own := run.window_on(index)) and (part := overlap(own, window)):
                if run.adds:
                    found = found.then(repairs_of(run, part))
                else:
                    found = found.where(~lie_in(found.places, part)).under(repairs_of(run, part))
        return found.under(self.painted.get(index, NO_REPAIRS).inside(window))

    def _array(self, read: Callable[[Box], Any], dtype: np.dtype[Any], lazy: bool) -> Any:
        channel = self.channel
        if not (lazy or channel.lazy):
            return read(channel.with_colours(channel.everything))
        import dask.array as da

        layout = channel.layout
        piece = block_shape(layout.plane_shape)
        sides = dict(zip(layout.plane_axes, piece, strict=True))
        chunks = [sides.get(axis, 1) for axis in range(len(channel.shape))] + [-1] * channel.rgb
        source, meta = _Boxes(read, layout.shape, dtype), np.empty((0,) * len(chunks), dtype)
        # With a function of its own, dask asks only for whole chunks.
        return da.from_array(source, tuple(chunks), name=False, getitem=_read_chunk, meta=meta)

    def read(self, box: Box) -> Any:
        """Return the cleaned pixels in a box."""
        box = self.channel.with_colours(box)
        part, window = cut(self.channel.data, box), self.channel.window_in(box)
        pixels = (load(part) if is_lazy(part) else part).copy()  # With its mask, if it has one.
        for index in self.channel.planes_in(box):
            if repairs := self.repairs(index, window):
                pixels[self._subscript(box, index, repairs.places)] = repairs.after
        return pixels

    def _read_map(self, box: Box) -> Array:
        classes, window = np.zeros(box_shape(box), np.uint8), self.channel.window_in(box)
        for index in self.channel.planes_in(box):
            if repairs := self.repairs(index, window):
                classes[self._subscript(box, index, repairs.places)] = repairs.classes
        return classes

    def _read_given_back(self, box: Box) -> Array:
        mask, window = np.zeros(box_shape(box), bool), self.channel.window_in(box)
        for index in self.channel.planes_in(box):
            places = self.given_back.get(index, NO_PLACES)
            mask[self._subscript(box, index, places[lie_in(places, window)])] = True
        return mask

    def _subscript(self, box: Box, index: Index, places: Array) -> tuple[Any, ...]:
        """Return where pixels of a plane lie in an array that holds the box."""
        layout = self.channel.layout
        along: dict[int, Any] = dict(zip(layout.index_axes, index, strict=True))
        along |= dict(zip(layout.plane_axes, rows_and_columns(places), strict=True))
        return tuple(along[axis] - side.start for axis, side in enumerate(box))


def examine_all(cleanings: Iterable[Cleaning], progress: Progress) -> None:
    """Compute every lazy run, and keep its repairs."""
    runs = [run for cleaning in cleanings for run in cleaning.runs if not run.complete]
    for number, run in enumerate(runs):
        run.examine(run.box, share(progress, number, len(runs)))


@dataclass(frozen=True, eq=False)
class _Boxes(OnDemand):
    read: Callable[[Box], Any]
    shape: tuple[int, ...]
    dtype: np.dtype[Any]

    @property
    def ndim(self) -> int:
        return len(self.shape)


def _read_chunk(array: _Boxes, box: Box) -> Any:
    return array.read(box)
