"""One method's work on a box of a channel."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._api.audit import Audit
from .._api.history import read_pieces
from .._api.results import Result
from .._core.arrays import load
from .._core.errors import ImpulseError
from .._core.layout import Planes
from .._core.types import Index, Progress, Window
from .._engine.tiling import shifted, within
from .._methods.auto.estimate import NoiseEstimate
from .boxes import Box, box_shape, contains, cut, relative
from .document import Channel
from .repairs import NO_REPAIRS, RepairedPixels
from .settings import CleaningSettings

_LEAST_FREE_BYTES = 2**28
_SPARSE_SHARE = 0.005


@dataclass(frozen=True, eq=False)
class Findings:
    """What a run did inside a box."""

    box: Box
    repairs: Mapping[Index, RepairedPixels]
    signal: Mapping[Index, float]
    """Of each plane, as `Audit` measures it."""
    cautions: tuple[str, ...]
    hints: tuple[str, ...]


def examine(
    channel: Channel,
    box: Box,
    given: Any,
    result: Result,
    remarks: Collection[str],
    progress: Progress,
) -> Findings:
    """Go through a result a piece at a time. It and the image it was `given` hold the box."""
    from psutil import virtual_memory

    layout, sides = channel.layout, channel.with_colours(box)
    has_alpha = result.params.get("alpha")
    has_alpha = layout.alpha if has_alpha is None else has_alpha
    has_alpha = has_alpha and given.shape[-1] == layout.shape[-1]
    planes = Planes.of(given, channel.channel_axis, has_alpha, result.params.get("nodata"))
    audit, pieces = Audit(planes, result.noise), dict[Index, list[RepairedPixels]]()
    first = np.array([sides[axis].start for axis in layout.index_axes], int)
    arrays = given, result.image, result.noise_map
    for index, window, piece in read_pieces(planes.layout, progress, *arrays):
        audit.add(index, window, *piece)
        if found := RepairedPixels.of(shifted(window, channel.window_in(box)), *piece):
            pieces.setdefault(tuple((first + index).tolist()), []).append(found)
            if virtual_memory().available < _LEAST_FREE_BYTES:
                raise ImpulseError(
                    "Its changes are too many to hold in memory: save it, and open that file."
                )
    audit.remarks.update(remarks)  # Last, since a lazy result adds to them as it is read.
    signal = {tuple((first + at).tolist()): sums.signal for at, sums in audit.planes.items()}
    repairs = {index: RepairedPixels.joined(found) for index, found in pieces.items()}
    return Findings(box, repairs, signal, audit.cautions, audit.hints)


@dataclass(frozen=True, eq=False)
class Pending:
    """A lazy result, which is computed as it is read."""

    given: Any
    result: Result
    remarks: Collection[str]


@dataclass(eq=False, kw_only=True)
class Run:
    """Its pixels never change, but more of a lazy one becomes known as it is examined."""

    channel: Channel
    box: Box
    asked: CleaningSettings
    method: str
    params: dict[str, Any]
    noise: NoiseEstimate | None
    findings: Findings
    pending: Pending | None = None
    adds: bool = False
    """Whether it cleaned the result of earlier runs, and so does not take their place."""
    in_context: bool = True
    """Whether a part was cleaned along with the rest of its image, not cut out first."""
    click: object = None
    """The same for all the runs that were started together."""
    found: Mapping[str, float] = field(default_factory=dict)
    """Values for the parameters that were left automatic."""

    @property
    def complete(self) -> bool:
        return self.findings.box == self.box

    def window_on(self, index: Index) -> Window | None:
        window = self.channel.window_in(self.box)
        return window if contains(self.box, self.channel.box_of(index, window)) else None

    def known(self, index: Index) -> RepairedPixels:
        return self.findings.repairs.get(index, NO_REPAIRS)

    def repairs(self, index: Index, window: Window) -> RepairedPixels:
        """Return those in a window that lies in the box, computing them if need be."""
        channel, findings = self.channel, self.findings
        if self.pending is None or contains(findings.box, channel.box_of(index, window)):
            return findings.repairs.get(index, NO_REPAIRS).inside(window)
        sides, layout = channel.with_colours(self.box), channel.layout
        own = tuple(at - sides[a].start for at, a in zip(index, layout.index_axes, strict=True))
        key = layout.key(own, within(window, channel.window_in(self.box)))
        arrays = self.pending.given, self.pending.result.image, self.pending.result.noise_map
        return RepairedPixels.of(window, *(load(array[key]) for array in arrays))

    def examine(self, box: Box, progress: Progress) -> None:
        """Learn what a lazy run does in a part of its box, unless that is known."""
        if self.pending and not contains(self.findings.box, box):
            self.findings = examine_pending(self.channel, self.box, self.pending, box, progress)


def are_sparse(runs: Sequence[Run]) -> bool:
    """Whether so few pixels changed that a map of them does not hide the result."""
    changed = sum(len(repairs) for run in runs for repairs in run.findings.repairs.values())
    return changed <= _SPARSE_SHARE * sum(math.prod(box_shape(run.findings.box)) for run in runs)


def examine_pending(
    channel: Channel, whole: Box, pending: Pending, box: Box, progress: Progress
) -> Findings:
    result, part = pending.result, relative(box, whole)
    image, noise_map = result.image[part], result.noise_map[part]
    result = Result(image, noise_map, result.method, result.params, result.noise)
    return examine(channel, box, cut(pending.given, part), result, pending.remarks, progress)
